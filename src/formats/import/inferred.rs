//! Towers inferred from the ends of links, for files that have no list of towers.
//!
//! Names that differ only in letter case, spaces or Unicode form are one tower if they lie within 2 km. One name at
//! places farther apart is several towers, with a warning. So are different names at one position, until the user
//! merges them.
//!
//! Ends with no name are one tower at one position. On a map they may be 100 m apart. In a table, ends that close stay
//! separate, with a warning, until the user gives a distance to snap.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::ends::{Places, loosened};
use super::lines::{Path, stitch};
use super::links::{End, Finder};
use super::numbers::is_missing;
use super::{Colocated, Options};
use crate::formats::table::Row;
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, NoteKind, limits};
use crate::network::{Coordinates, Position, Tower};

/// Ends of one name are one tower up to this far apart, which allows for positions rounded to a minute of arc.
const SAME_SITE_M: f64 = 2_000.0;
/// How many of the latest towers of one name an end is compared with.
const NAMESAKES: usize = 1_000;

pub(super) struct Inferred<'a> {
    /// One without a name of its own has an empty id until the end.
    towers: Vec<Tower>,
    /// The towers that share a name, apart from letter case, spaces and the way that accents are stored.
    namesakes: Vec<Vec<usize>>,
    by_loose_name: HashMap<String, usize>,
    /// A spelling's namesakes, and the tower that it last meant.
    by_spelling: HashMap<&'a str, (usize, usize)>,
    spots: Places,
    coordinates: Coordinates,
    snap_m: f64,
    /// Whether to point out ends that stay apart although they are close.
    tells_near_misses: bool,
    colocated: Option<Colocated>,
}

impl<'a> Inferred<'a> {
    /// Figures in a table are copied from one list of sites, while lines on a map are drawn by hand.
    pub fn new(coordinates: Coordinates, options: &Options, is_drawn: bool) -> Self {
        let chosen_snap_m = options.snap_m;
        Self {
            towers: Vec::new(),
            namesakes: Vec::new(),
            by_loose_name: HashMap::new(),
            by_spelling: HashMap::new(),
            spots: Places::new(coordinates, &[]),
            coordinates,
            snap_m: chosen_snap_m.unwrap_or(if is_drawn { Options::SNAP_M } else { 0.0 }),
            tells_near_misses: chosen_snap_m.is_none() && !is_drawn,
            colocated: options.colocated,
        }
    }

    pub fn into_towers(mut self) -> Vec<Tower> {
        let mut numbers: HashMap<Option<String>, usize> = HashMap::new();
        let mut made = HashSet::new();
        for tower in self.towers.iter_mut().filter(|tower| tower.id.is_empty()) {
            let number = numbers.entry(tower.name.clone()).or_insert(tower.name.is_some().into());
            while tower.id.is_empty() || self.by_spelling.contains_key(&*tower.id) || !made.insert(tower.id.clone()) {
                *number += 1;
                tower.id = tower.name.as_ref().map_or_else(|| format!("T{number}"), |name| format!("{name} #{number}"));
            }
        }
        self.towers
    }

    fn add(&mut self, tower: Tower, row: Row) -> Result<usize, Error> {
        let index = self.towers.len();
        limits::check_towers(index + 1).map_err(|error| row.blame(error))?;
        tower.position.into_iter().for_each(|at| self.spots.add(at, index));
        self.towers.push(tower);
        Ok(index)
    }

    fn by_position(&mut self, at: Position, row: Row, report: &mut ImportReport) -> Result<usize, Error> {
        let snap_m = self.snap_m;
        match self.spots.nearest(at) {
            Some(near) if near.distance_m == 0.0 => return Ok(near.tower),
            Some(near) if near.distance_m <= snap_m => {
                let text = format!(
                    "ends within {snap_m} m of each other became one tower; to part them, allow less (--snap METRES)"
                );
                report.warn_at(&text, || row.place());
                return Ok(near.tower);
            }
            Some(near) if self.tells_near_misses && near.distance_m <= Options::SNAP_M => {
                let text = format!(
                    "ends within {0} m of each other stay separate towers; if they are one site, join them (--snap {0})",
                    Options::SNAP_M
                );
                report
                    .warn_of(NoteKind::NearEnds, &text)
                    .add_place(|| row.place().with(format!("{:.0} m apart", near.distance_m)));
            }
            _ => {}
        }
        self.add(Tower { position: Some(at), ..Tower::new("") }, row)
    }

    fn by_name(&mut self, name: &'a str, end: End, report: &mut ImportReport) -> Result<usize, Error> {
        let (End { row, at, .. }, known) = (end, self.by_spelling.get(name).copied());
        if let Some((_, last)) = known.filter(|&(_, last)| at.is_none() || self.towers[last].position == at) {
            return Ok(last);
        }
        let next = self.namesakes.len();
        let group = known.map_or_else(|| *self.by_loose_name.entry(loosened(name)).or_insert(next), |known| known.0);
        self.namesakes.resize(next.max(group + 1), Vec::new());

        // Where a position is lacking, only the spelling can show that two ends are one tower.
        let distance = |tower: usize| match at.zip(self.towers[tower].position) {
            Some((at, there)) => Some((self.coordinates.distance_m(at, there), tower)),
            None => self.towers[tower].label().nfc().eq(name.nfc()).then_some((0.0, tower)),
        };
        let nearest = self.namesakes[group].iter().rev().take(NAMESAKES).filter_map(|&tower| distance(tower));
        let nearest = nearest.min_by(|a, b| a.0.total_cmp(&b.0));
        let place = || row.place().with(quoted(name));
        let on_spot = at.and_then(|at| self.spots.at(at)).map(|near| near.tower);
        let tower = match (nearest, on_spot) {
            (Some((distance_m, tower)), _) if distance_m <= SAME_SITE_M.max(self.snap_m).max(end.slack_m) => {
                let own = &mut self.towers[tower];
                own.position = own.position.or(at);
                if own.label() != name {
                    report.warn_at("ends that differ only in letter case, spaces or accents became one tower", place);
                }
                if distance_m > 0.0 {
                    report.warn_at("a tower has another position than in an earlier link, and keeps the first", place);
                }
                tower
            }
            (_, Some(tower)) if self.colocated == Some(Colocated::Merge) => {
                report.warn_at("ends with different names at one position became one tower", place);
                tower
            }
            _ => {
                if on_spot.is_some() && self.colocated.is_none() {
                    let text = "ends with different names at one position stay separate towers; \
                                if they are one site, merge them (--colocated merge)";
                    report.warn_at(text, place);
                }
                if nearest.is_some() {
                    let text = "one name is used at places far apart, which became separate towers; \
                                if they are one, mend the position, or allow that distance (--snap METRES)";
                    report.warn_at(text, place);
                } else if group < next {
                    report.warn_at("names that differ only in letter case or spaces stay separate towers", place);
                }
                let tower = match known {
                    Some(_) => Tower { name: Some(name.into()), ..Tower::new("") },
                    None => Tower::new(name),
                };
                let tower = self.add(Tower { position: at, ..tower }, row)?;
                self.namesakes[group].push(tower);
                tower
            }
        };
        self.by_spelling.insert(name, (group, tower));
        Ok(tower)
    }
}

impl<'a> Finder<'a> for Inferred<'a> {
    fn find(&mut self, end: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error> {
        match (end.name.filter(|name| end.at.is_none() || !is_missing(name)), end.at) {
            (Some(name), _) => self.by_name(name, end, report).map(Some),
            (None, at) => at.map(|at| self.by_position(at, end.row, report)).transpose(),
        }
    }

    fn position_of(&self, _: &str) -> Option<Position> {
        None
    }

    /// Parts meet in towers, except where GeoJSON cuts a line that crosses 180°.
    fn hops(&mut self, parts: Vec<Path>, _: Row, _: &mut ImportReport) -> Vec<Path> {
        stitch(parts, self.coordinates, 0.0, |at| self.coordinates == Coordinates::Degrees && at.x.abs() == 180.0)
    }
}
