//! The ends of links among towers that have a list of their own.
//!
//! A line that names no ends joins the nearest tower within 100 m of each end, or is skipped with a warning. It is cut
//! at each tower within 10 m of a vertex. The distance to snap takes the place of those 10 m if the user gives one, or
//! if every vertex is near a tower.

use super::ends::{Match, Names, Places};
use super::lines::{Path, stitch};
use super::links::{End, Finder};
use super::{Mapping, Options};
use crate::formats::table::Row;
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, Skip};
use crate::network::{Network, Position};

/// A route with bends of its own stops at a tower only where a vertex is this close to it.
const ON_TOWER_M: f64 = 10.0;

pub(super) struct Listed<'t> {
    network: &'t Network,
    options: &'t Options,
    names: Names<'t>,
    spots: Places,
    snap_m: f64,
}

impl<'t> Listed<'t> {
    pub fn new(network: &'t Network, links: &Mapping, options: &'t Options) -> Self {
        let spots = Places::new(network.coordinates, if links.has_positions() { &network.towers } else { &[] });
        let snap_m = options.snap_m.unwrap_or(Options::SNAP_M);
        Self { network, options, names: Names::new(&network.towers, links), spots, snap_m }
    }

    /// The inner vertices at which a path stops at a tower: of several near one tower, the nearest.
    fn stops(&mut self, path: &[Position], row: Row, report: &mut ImportReport) -> Vec<usize> {
        let near: Vec<_> = path.iter().map(|&at| self.spots.within(at, self.snap_m)).collect();
        let is_all_towers = near.iter().all(Option::is_some);
        let reach_m = if is_all_towers || self.options.snap_m.is_some() { self.snap_m } else { ON_TOWER_M };
        let passed: Vec<_> = near.iter().zip(0..).filter_map(|(near, index)| Some((near.as_ref()?, index))).collect();
        let mut stops = Vec::new();
        for visit in passed.chunk_by(|a, b| a.0.tower == b.0.tower) {
            let is_end = visit[0].1 == 0 || visit[visit.len() - 1].1 == path.len() - 1;
            match visit.iter().min_by(|a, b| a.0.distance_m.total_cmp(&b.0.distance_m)).filter(|_| !is_end) {
                Some(&(near, index)) if near.distance_m <= reach_m => stops.push(index),
                Some((near, _)) => {
                    let text = format!(
                        "a line passes a tower without stopping; to stop at all within {0} m, say so (--snap {0})",
                        self.snap_m
                    );
                    let tower = quoted(self.network.towers[near.tower].label());
                    report.warn_at(&text, || row.place().with(format!("{:.0} m from {tower}", near.distance_m)));
                }
                None => {}
            }
        }
        stops
    }
}

impl<'a> Finder<'a> for Listed<'_> {
    fn find(&mut self, End { row, name, at, .. }: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error> {
        if let Some((tower, how)) = name.and_then(|name| self.names.find(name)) {
            match how {
                Match::Id => {}
                Match::Name => report.inform("links name towers by their names rather than their ids"),
                Match::Index => report.inform("links name towers by their places in the list, from 0"),
                Match::Whole => report.warn_at("an end such as 7.0 was read as the id 7", || row.place()),
                Match::Loose => {
                    report.warn_at("an end differs from its tower in letter case, spaces or accents", || row.place())
                }
            }
            return Ok(Some(tower));
        }
        let (nearest, snap_m) = (at.and_then(|at| self.spots.nearest(at)), self.snap_m);
        match (name, nearest) {
            (_, Some(near)) if near.distance_m <= snap_m => {
                report.inform(format!("lines were joined to the nearest tower within {snap_m} m of each end"));
                if name.is_some() {
                    report.warn_at(
                        "an end names no tower, or several, and was joined to the tower at its position",
                        || row.place(),
                    );
                } else if near.is_shared {
                    report.warn_at("several towers stand at a line's end, and it was joined to the first", || {
                        row.place()
                    });
                }
                Ok(Some(near.tower))
            }
            (Some(name), _) if self.options.skip_unknown => {
                report.warn_at("a link to an unknown tower was skipped", || row.place().with(quoted(name)));
                Ok(None)
            }
            (Some(name), _) => Err(row
                .invalid(format!(
                    "no tower has the id {}{}; mend it, or skip such links (--skip-unknown)",
                    quoted(name),
                    self.names.advice(name)
                ))
                .or_skip(Skip::LinksToUnknownTowers)),
            (None, nearest) => {
                let mirrored = at.and_then(|at| self.spots.nearest(Position { x: at.y, y: at.x }));
                if mirrored.is_some_and(|near| near.distance_m <= snap_m) {
                    report.warn("the lines would meet the towers if the axes of one or the other were swapped");
                }
                let text = format!(
                    "a line that ends more than {snap_m} m from any tower was skipped; allow more (--snap METRES)"
                );
                report.warn_at(&text, || match nearest {
                    Some(near) => row.place().with(format!("{:.0} m away", near.distance_m)),
                    None => row.place(),
                });
                Ok(None)
            }
        }
    }

    fn position_of(&self, name: &str) -> Option<Position> {
        self.network.towers[self.names.find(name)?.0].position
    }

    /// Parts go on from each other where no tower stands, and a line is cut at each tower that it runs through.
    fn hops(&mut self, parts: Vec<Path>, row: Row, report: &mut ImportReport) -> Vec<Path> {
        let snap_m = self.snap_m;
        let mut hops = Vec::new();
        for path in stitch(parts, self.network.coordinates, snap_m, |at| {
            self.spots.within(at, ON_TOWER_M.min(snap_m)).is_none()
        }) {
            let mut start = 0;
            for stop in self.stops(&path, row, report) {
                report.warn_at("a line passes through towers, and became a link from each to the next", || row.place());
                hops.push(path[start..=stop].to_vec());
                start = stop;
            }
            hops.push(path[start..].to_vec());
        }
        hops
    }
}
