//! A table's rows as links. Without a table of towers, their ends become the towers.

use std::collections::HashMap;

use super::cells::{Cells, PlaceFields, is_total, same_currency};
use super::ends::{Match, Names, Places};
use super::{Field, Options, positions, upgrades};
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, limits};
use crate::network::{Link, Network, Position, Tower};

const END_PLACES: [PlaceFields; 2] =
    [[Field::FromX, Field::FromY, Field::FromPosition], [Field::ToX, Field::ToY, Field::ToPosition]];

/// What a row says of one end.
#[derive(Clone, Copy)]
struct End<'a> {
    row: Row<'a>,
    name: Option<&'a str>,
    at: Option<Position>,
}

/// Finds the tower of an end; nothing if the link must be skipped, which it reports.
trait Finder<'a> {
    fn find(&mut self, end: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error>;

    /// Whether a line that pauses here goes on, since there is no tower.
    fn is_open_ground(&mut self, at: Position) -> bool;
}

/// Fills the network's links, and returns their rows.
pub(super) fn read<'a>(
    cells: &mut Cells<'a, '_>,
    has_towers: bool,
    options: &Options,
    network: &mut Network,
) -> Result<Vec<Row<'a>>, Error> {
    let mapping = cells.mapping;
    if !mapping.names_ends() && !mapping.has_positions() && mapping.table.row_count() > 0 {
        let what = "there are no columns for a link's two ends; call them \"from\" and \"to\", or choose them (--column from=NAME --column to=NAME)";
        return Err(mapping.lacks(what));
    }
    let mut rows: Vec<Row> = mapping.table.rows().collect();
    let is_sum = |row: &mut Row<'a>| {
        let ends = [Field::From, Field::To].map(|end| cells.text(*row, end));
        !matches!(mapping.table.origin, Origin::Structured(_))
            && row.cells().any(|cell| is_total(cell.text))
            && (ends.contains(&None) || ends[0] == ends[1])
    };
    if let Some(total) = rows.pop_if(is_sum) {
        (cells.report.links.read, cells.report.links.skipped) = (1, 1);
        cells.report.warn_at("a row of totals was skipped", || total.place());
    }

    let mut places = Vec::new();
    for &row in rows.iter().filter(|_| mapping.has_positions()) {
        let ends = [cells.position(row, END_PLACES[0])?, cells.position(row, END_PLACES[1])?];
        places.extend(cells.line(row)?.map_or(ends, |line| line.map(Some)));
    }
    match positions::settle(&mut places, &rows, cells, options)? {
        Some(own) if !has_towers => network.coordinates = own,
        Some(own) if own != network.coordinates => places.clear(),
        _ => {}
    }

    let snap_m = options.snap_m.unwrap_or(Options::SNAP_M);
    let spots = Places::new(network.coordinates, if places.is_empty() { &[] } else { &network.towers });
    let (links, rows) = if has_towers {
        let mut finder =
            Known { names: Names::new(&network.towers, mapping), spots, snap_m, skips_unknown: options.skip_unknown };
        join(&rows, &places, cells, &mut finder)?
    } else {
        // Figures in a table are copied from one list of sites, while lines on a map are drawn by hand.
        let snap_m = options.snap_m.unwrap_or(if mapping.table.has_shapes { snap_m } else { 0.0 });
        let mut finder = Made { towers: Vec::new(), ids: HashMap::new(), spots, snap_m };
        let joined = join(&rows, &places, cells, &mut finder)?;
        network.towers = finder.into_towers();
        cells.report.towers.read = network.towers.len();
        if !network.towers.is_empty() {
            cells.report.inform("there is no list of towers, so the ends of the links became the towers");
        }
        joined
    };
    network.links = links;
    if network.currency.is_empty() {
        network.currency = cells.currency.into();
    } else if !same_currency(&network.currency, cells.currency) {
        let (own, other) = (cells.currency, &network.currency);
        cells
            .report
            .warn(format!("the options are priced in {own}, but the network is in {other}; nothing was converted"));
    }
    Ok(rows)
}

fn join<'a>(
    rows: &[Row<'a>],
    places: &[Option<Position>],
    cells: &mut Cells<'a, '_>,
    finder: &mut impl Finder<'a>,
) -> Result<(Vec<Link>, Vec<Row<'a>>), Error> {
    let place = |row: usize, end: usize| places.get(2 * row + end).copied().flatten();
    let (mut links, mut kept, mut next) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()), 0);
    while let Some(&row) = rows.get(next) {
        let names = [Field::From, Field::To].map(|end| cells.text(row, end));
        let (start, mut stop) = (place(next, 0), place(next, 1));
        next += 1;
        // The parts of one shape are one link if it names its ends, or if they meet where no tower is.
        while cells.mapping.table.has_shapes && rows.get(next).is_some_and(|part| part.number() == row.number()) {
            let goes_on = stop == place(next, 0) && stop.is_some_and(|at| finder.is_open_ground(at));
            if !goes_on && names.contains(&None) {
                break;
            }
            stop = place(next, 1);
            next += 1;
        }
        cells.report.links.read += 1;
        let mut ends = [None; 2];
        for (end, (field, at)) in [(Field::From, start), (Field::To, stop)].into_iter().enumerate() {
            if names[end].is_none() && at.is_none() {
                let column = cells.mapping.name_of(field).map_or("position".into(), quoted);
                return Err(row.invalid(format!("one end of the link is missing: it has no usable {column}")));
            }
            ends[end] = finder.find(End { row, name: names[end], at }, cells.report)?;
            if ends[end].is_none() {
                break;
            }
        }
        let capacity = cells.bandwidth(row, Field::Capacity)?;
        match ends {
            [Some(from), Some(to)] if from != to => {
                let mut link =
                    capacity.map_or(Link::with_default_capacity(from, to), |given| Link::new(from, to, given));
                link.capacity_assumed |= cells.is_marked_assumed(row, Field::Capacity);
                upgrades::fill_link(&mut link, row, cells)?;
                links.push(Link { attributes: cells.attributes(row), ..link });
                kept.push(row);
                continue;
            }
            [Some(_), Some(_)] => cells.report.warn_at("a link from a tower to itself was skipped", || row.place()),
            _ => {}
        }
        cells.report.links.skipped += 1;
    }
    Ok((links, kept))
}

/// The towers have a table of their own.
struct Known<'t> {
    names: Names<'t>,
    skips_unknown: bool,
    spots: Places,
    snap_m: f64,
}

impl<'a> Finder<'a> for Known<'_> {
    fn find(&mut self, End { row, name, at }: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error> {
        if let Some((tower, how)) = name.and_then(|name| self.names.find(name)) {
            match how {
                Match::Id => {}
                Match::Name => report.inform("links name towers by their names rather than their ids"),
                Match::Index => report.inform("links name towers by their places in the list, from 0"),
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
                    report
                        .warn_at("an end names no tower, and was joined to the tower at its position", || row.place());
                } else if near.is_shared {
                    report.warn_at("several towers stand at a line's end, and it was joined to the first", || {
                        row.place()
                    });
                }
                Ok(Some(near.tower))
            }
            (Some(name), _) if self.skips_unknown => {
                report
                    .warn_at("a link to an unknown tower was skipped", || format!("{}, {}", row.place(), quoted(name)));
                Ok(None)
            }
            (Some(name), _) => Err(row.invalid(format!(
                "no tower has the id {}{}; mend it, or skip such links (--skip-unknown)",
                quoted(name),
                self.names.advice(name)
            ))),
            (None, nearest) => {
                let mirrored = at.and_then(|at| self.spots.nearest(Position { x: at.y, y: at.x }));
                if mirrored.is_some_and(|near| near.distance_m <= snap_m) {
                    report.warn("the lines would meet the towers if the axes of one or the other were swapped");
                }
                let gap = nearest.map(|near| format!(", {:.0} m away", near.distance_m)).unwrap_or_default();
                let text = format!(
                    "a line that ends more than {snap_m} m from any tower was skipped; allow more (--snap METRES)"
                );
                report.warn_at(&text, || row.place() + &gap);
                Ok(None)
            }
        }
    }

    fn is_open_ground(&mut self, at: Position) -> bool {
        self.spots.nearest(at).is_none_or(|near| near.distance_m > self.snap_m)
    }
}

/// The towers are made from the links' ends.
struct Made<'a> {
    /// One without a name has an empty id until the end.
    towers: Vec<Tower>,
    ids: HashMap<&'a str, usize>,
    spots: Places,
    snap_m: f64,
}

impl Made<'_> {
    fn into_towers(mut self) -> Vec<Tower> {
        let mut free = (1..).map(|number: usize| format!("T{number}")).filter(|id| !self.ids.contains_key(id.as_str()));
        self.towers.iter_mut().filter(|tower| tower.id.is_empty()).zip(&mut free).for_each(|(tower, id)| tower.id = id);
        self.towers
    }
}

impl<'a> Finder<'a> for Made<'a> {
    fn find(&mut self, End { row, name, at }: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error> {
        if let Some(&tower) = name.and_then(|name| self.ids.get(name)) {
            let known = &mut self.towers[tower].position;
            if at.is_some_and(|at| *known.get_or_insert(at) != at) {
                report.warn_at("a tower has another position than in an earlier link, and keeps the first", || {
                    row.place()
                });
            }
            return Ok(Some(tower));
        }
        if let (None, Some(at)) = (name, at) {
            let near = if self.snap_m > 0.0 { self.spots.nearest(at) } else { self.spots.at(at) };
            if let Some(near) = near.filter(|near| near.distance_m <= self.snap_m) {
                if near.distance_m > 0.0 {
                    let text = format!(
                        "ends within {} m of each other became one tower; to part them, allow less (--snap METRES)",
                        self.snap_m
                    );
                    report.warn_at(&text, || row.place());
                }
                return Ok(Some(near.tower));
            }
        }
        let tower = self.towers.len();
        limits::check_towers(tower + 1).map_err(|error| row.blame(error))?;
        self.towers.push(Tower { position: at, ..Tower::new(name.unwrap_or_default()) });
        self.ids.extend(name.map(|name| (name, tower)));
        at.into_iter().for_each(|at| self.spots.add(at, tower));
        Ok(Some(tower))
    }

    fn is_open_ground(&mut self, _: Position) -> bool {
        false
    }
}
