//! A table's rows as links. Without a table of towers, their ends become the towers.

use super::cells::{Cells, is_total, same_currency};
use super::heading::Heading;
use super::inferred::Inferred;
use super::lines::{self, Drawing, Path};
use super::listed::Listed;
use super::{Crs, Field, Mapping, Options, upgrades};
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, Skip};
use crate::network::{Coordinates, Link, Network, Position, Stretch, Tower};

const ENDS: [Field; 2] = [Field::From, Field::To];

/// What a row says of one end.
#[derive(Clone, Copy)]
pub(super) struct End<'a> {
    pub row: Row<'a>,
    pub name: Option<&'a str>,
    pub at: Option<Position>,
    /// How far from its tower the position may be: a line that was drawn may stop well short.
    pub slack_m: f64,
}

/// What turns ends into towers.
pub(super) trait Finder<'a> {
    /// The tower of an end; nothing if the link must be skipped, which it reports.
    fn find(&mut self, end: End<'a>, report: &mut ImportReport) -> Result<Option<usize>, Error>;

    /// Where the tower of this name stands, if that is known beforehand.
    fn position_of(&self, name: &str) -> Option<Position>;

    /// The links in a shape that names no ends.
    fn hops(&mut self, parts: Vec<Path>, row: Row, report: &mut ImportReport) -> Vec<Path>;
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
        let flags = mapping.flags_for_ends().unwrap_or("--column from=NAME --column to=NAME".into());
        let what = &format!(
            "there are no columns for a link's two ends; call them \"from\" and \"to\", or choose them ({flags})"
        );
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
        cells.report.links.read += 1;
        cells.report.links.skipped += 1;
        cells.report.warn_at("a row of totals was skipped", || total.place());
    }

    let names = |row| ENDS.map(|end| cells.text(row, end));
    let named: Vec<_> = if mapping.has_positions() { rows.iter().copied().map(names).collect() } else { Vec::new() };
    // WKT does not say what its figures measure, so beside towers on a plane it is on that plane.
    let is_on_plane =
        network.coordinates == Coordinates::Metres && network.towers.iter().any(|tower| tower.position.is_some());
    let crs = options
        .crs
        .clone()
        .or((is_on_plane && !mapping.has(Field::FromX) && mapping.names_ends()).then_some(Crs::Metres));
    let (mut drawings, coordinates) =
        lines::read(&rows, cells, &Options { crs, ..options.clone() })?.unwrap_or((Vec::new(), network.coordinates));
    if !has_towers {
        network.coordinates = coordinates;
    } else if coordinates != network.coordinates {
        drawings.clear();
        cells
            .report
            .warn("the links' positions were left out, since the towers have none, or not in the same coordinates");
    }
    for (drawing, names) in drawings.iter_mut().zip(&named) {
        if *names != [None; 2] || drawing.ends != [None; 2] {
            drawing.parts = Vec::from_iter(lines::as_one(std::mem::take(&mut drawing.parts), coordinates));
        }
    }
    let (links, rows) = if has_towers {
        join(&rows, drawings, coordinates, cells, options, &mut Listed::new(network, mapping, options))?
    } else {
        if mapping.names_ends() {
            lines::orient_by_names(&named, &mut drawings, coordinates);
        }
        let is_drawn =
            mapping.table.has_shapes || drawings.iter().any(|drawing| drawing.parts.iter().any(|part| part.len() > 2));
        let mut finder = Inferred::new(coordinates, options, is_drawn);
        let joined = join(&rows, drawings, coordinates, cells, options, &mut finder)?;
        network.towers = finder.into_towers();
        name_towers(&mut network.towers, &joined, mapping);
        cells.report.towers.read = network.towers.len();
        if !network.towers.is_empty() {
            cells.report.inform("there is no list of towers, so the ends of the links became the towers");
        }
        joined
    };
    network.links = links;
    for (link, row) in network.links.iter_mut().zip(&rows).filter(|(link, _)| !link.course.is_empty()) {
        let towers = [link.from, link.to].map(|end| network.towers[end].position);
        if !lines::anchor(&mut link.course, towers, network.coordinates) {
            cells
                .report
                .warn_at("a line lies far from the towers that it names, so its link is straight", || row.place());
        }
    }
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

/// Gives inferred towers the names that stand beside their ids.
fn name_towers(towers: &mut [Tower], (links, rows): &(Vec<Link>, Vec<Row>), mapping: &Mapping) {
    for end in ENDS {
        let Some(side) = mapping.heading(end).filter(|own| !own.is_name()).and_then(|own| own.side) else { continue };
        let is_name = |heading: &Heading| heading.side == Some(side) && heading.is_name() && !heading.is_host();
        let Some(column) = mapping.headings.iter().position(|own| own.as_ref().is_some_and(is_name)) else { continue };
        for (link, name) in links.iter().zip(rows).filter_map(|(link, row)| Some((link, row.get(column)?.text))) {
            let tower = &mut towers[if end == Field::From { link.from } else { link.to }];
            tower.name = tower.name.take().or((name != tower.id).then(|| name.into()));
        }
    }
}

/// `drawings` has one for each row, or none at all.
fn join<'a>(
    rows: &[Row<'a>],
    drawings: Vec<Drawing>,
    coordinates: Coordinates,
    cells: &mut Cells<'a, '_>,
    options: &Options,
    finder: &mut impl Finder<'a>,
) -> Result<(Vec<Link>, Vec<Row<'a>>), Error> {
    let (mut links, mut kept) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
    let (has_drawings, mut drawings) = (!drawings.is_empty(), drawings.into_iter());
    for &row in rows {
        let (names, drawing) = (ENDS.map(|end| cells.text(row, end)), drawings.next().unwrap_or_default());
        // A survey of lines of sight has a row for each site that sees nothing.
        let may_lack_end = options.skip_unknown || has_drawings && drawing.is_empty();
        let Drawing { ends: stated, parts } = drawing;
        let paths =
            if names == [None; 2] && stated == [None; 2] { finder.hops(parts, row, cells.report) } else { parts };
        let undrawn = paths.is_empty().then(Path::new);
        for mut path in paths.into_iter().chain(undrawn) {
            cells.report.links.read += 1;
            let mut ends = [0, 1].map(|end| End { row, name: names[end], at: stated[end], slack_m: 0.0 });
            if !path.is_empty() {
                lines::orient(&mut path, ends.map(|end| end.at.or_else(|| finder.position_of(end.name?))), coordinates);
                let tips = lines::tips(&path);
                for (end, tip) in ends.iter_mut().zip(tips).filter(|(end, _)| end.at.is_none()) {
                    (end.at, end.slack_m) = (Some(tip), coordinates.distance_m(tips[0], tips[1]));
                }
            }
            match link(ends, may_lack_end, cells, finder)? {
                Some(link) => {
                    links.push(Link { course: if path.len() > 2 { path } else { Path::new() }, ..link });
                    kept.push(row);
                }
                None => cells.report.links.skipped += 1,
            }
        }
    }
    Ok((links, kept))
}

/// Nothing if it is skipped, which is reported.
fn link<'a>(
    ends: [End<'a>; 2],
    may_lack_end: bool,
    cells: &mut Cells<'a, '_>,
    finder: &mut impl Finder<'a>,
) -> Result<Option<Link>, Error> {
    let row = ends[0].row;
    if let Some(lacking) = ends.iter().position(|end| end.name.is_none() && end.at.is_none()) {
        if may_lack_end {
            cells.report.warn_at("a row that lacks an end is no link, and was skipped", || row.place());
            return Ok(None);
        }
        let column = cells.mapping.name_of(ENDS[lacking]).map_or("position".into(), quoted);
        return Err(row.invalid(format!(
            "one end of the link is missing: it has no usable {column}; mend it, or skip such links (--skip-unknown)"
        )).or_skip(Skip::LinksToUnknownTowers));
    }
    let mut link = Link::with_default_capacity(0, 0);
    cells.fill(&mut link, row)?;
    let Some(from) = finder.find(ends[0], cells.report)? else { return Ok(None) };
    let Some(to) = finder.find(ends[1], cells.report)? else { return Ok(None) };
    if from == to {
        cells.report.warn_at("a link from a tower to itself was skipped", || row.place());
        return Ok(None);
    }
    upgrades::fill_options(&mut link, row, cells)?;
    link.attributes = cells.attributes(row);
    if let Some(stretches) = link.attributes.get(Stretch::COLUMN).and_then(|text| Stretch::parse(text)) {
        link.attributes.remove(Stretch::COLUMN);
        link.stretches = stretches;
    }
    Ok(Some(Link { from, to, ..link }))
}
