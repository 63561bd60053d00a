//! A table's rows as towers.

use std::collections::{HashMap, HashSet};

use super::cells::{Cells, is_total};
use super::colocated::{Merging, spot};
use super::{Field, Mapping, Options, positions};
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, Skip, limits};
use crate::network::{Network, Position, Role, Tower};

/// Each flag, and the role that it gives. Where several are set, the first counts.
pub(super) const ROLES: [(Field, Role); 4] = [
    (Field::Sink, Role::Existing),
    (Field::Junction, Role::Junction),
    (Field::Required, Role::Required),
    (Field::Forbidden, Role::Forbidden),
];

/// Fills the network's towers, and returns their rows.
pub(super) fn read<'a>(
    cells: &mut Cells<'a, '_>,
    links: Option<&Mapping>,
    options: &Options,
    network: &mut Network,
) -> Result<Vec<Row<'a>>, Error> {
    let mapping = cells.mapping;
    limits::check_towers(mapping.table.row_count()).map_err(|error| mapping.table.blame(error))?;
    let mut rows: Vec<Row> = mapping.table.rows().collect();
    cells.report.towers.read += rows.len();
    let last = rows.last().map(|row| row.number());
    let totals: Vec<Row> =
        rows.extract_if(.., |row| is_total_row(*row, Some(row.number()) == last, cells, links)).collect();
    cells.report.towers.skipped += totals.len();
    totals.iter().for_each(|total| cells.report.warn_at("a row of totals was skipped", || total.place()));
    if options.skip_repeated && !may_repeat(mapping) {
        skip_repeated(&mut rows, cells);
    }
    for (x, y) in [(Field::X, Field::Y), (Field::Y, Field::X)] {
        if let (Some(name), false) = (mapping.name_of(x), mapping.has(y)) {
            let (name, other) = (quoted(name), y.name());
            cells
                .report
                .warn(format!("{name} has no second coordinate beside it; choose its column (--column {other}=NAME)"));
        }
    }

    let places = rows.iter().map(|&row| cells.position(row, [Field::X, Field::Y, Field::Position]));
    let mut places = places.collect::<Result<Vec<_>, _>>()?;
    let may_share_id = Merging::of(mapping, links, options) != Merging::None;
    let ids = ids(&rows, may_share_id.then_some(&places), cells, links)?;
    network.towers.reserve_exact(rows.len());
    for (&row, id) in rows.iter().zip(ids) {
        network.towers.push(tower(id, row, cells)?);
    }
    if let Some(coordinates) = positions::settle(&mut places, &|index| rows[index], &rows, cells, options)? {
        network.coordinates = coordinates;
        network.towers.iter_mut().zip(places).for_each(|(tower, at)| tower.position = at);
    } else if mapping.unit(Field::X) == Some(super::Unit::DEGREES) && !mapping.table.has_shapes {
        network.coordinates = crate::network::Coordinates::Degrees;
    }
    if network.currency.is_empty() {
        network.currency = cells.currency.into();
    }
    Ok(rows)
}

/// A tower may be called Total, but then a link says so, or above the last row its position does.
fn is_total_row<'a>(row: Row<'a>, is_last: bool, cells: &Cells<'a, '_>, links: Option<&Mapping>) -> bool {
    let is_linked = |id| links.is_some_and(|links| links.table.rows().flat_map(Row::cells).any(|cell| cell.text == id));
    let label = cells.text(row, Field::Id).or_else(|| row.cells().map(|cell| cell.text).find(|text| is_total(text)));
    let is_table = !matches!(cells.mapping.table.origin, Origin::Structured(_));
    let is_placed = || [Field::X, Field::Position].iter().any(|&field| cells.given(row, field).is_some());
    let adds_up = |label: &str| {
        let lower = label.to_lowercase();
        let is_subtotal =
            ["subtotal", "sub-total", "sub total", "zwischensumme"].iter().any(|word| lower.contains(word));
        is_subtotal || cells.mapping.has_positions() && lower.split(' ').any(is_total)
    };
    let is_sum = |label| is_last && is_total(label) || !is_placed() && adds_up(label);
    is_table && row.cells().len() > 1 && label.is_some_and(|label| is_sum(label) && !is_linked(label))
}

/// Pins on a map often share a name, or have none.
fn may_repeat(mapping: &Mapping) -> bool {
    mapping.table.has_shapes && mapping.heading(Field::Id).is_some_and(|heading| heading.is_name())
}

fn skip_repeated<'a>(rows: &mut Vec<Row<'a>>, cells: &mut Cells<'a, '_>) {
    let mut seen = HashSet::with_capacity(rows.len());
    rows.retain(|&row| {
        let Some(id) = cells.text(row, Field::Id).filter(|&id| !seen.insert(id)) else { return true };
        cells.report.towers.skipped += 1;
        let place = || row.place().with(quoted(id));
        cells.report.warn_at("a tower with the id of an earlier one was skipped", place);
        false
    });
}

/// Ids are made up only where nothing can refer to them: on a map, or beside links that name no ends.
///
/// With `places`, rows at one position may share an id, since they are about to be merged.
fn ids<'a>(
    rows: &[Row<'a>],
    places: Option<&[Option<Position>]>,
    cells: &mut Cells<'a, '_>,
    links: Option<&Mapping>,
) -> Result<Vec<String>, Error> {
    let mapping = cells.mapping;
    let is_map = mapping.table.has_shapes;
    if !mapping.has(Field::Id) && !rows.is_empty() {
        let by_index = links.is_some_and(super::ends::may_be_indices);
        if !by_index && (!mapping.has_positions() || !is_map && links.is_some_and(Mapping::names_ends)) {
            return Err(mapping.lacks_id(links.is_some()));
        }
        let first = usize::from(!by_index);
        cells.report.warn(format!("the towers have no ids, and were numbered from {first}"));
        return Ok((first..).take(rows.len()).map(|number| number.to_string()).collect());
    }
    let may_repeat = may_repeat(mapping);
    // For each id, the index of its first row, and whether another tower has it too.
    let mut first_rows: HashMap<&str, (usize, bool)> = HashMap::with_capacity(rows.len());
    for (index, &row) in rows.iter().enumerate() {
        let id = match cells.text(row, Field::Id) {
            Some(id) => id,
            None if is_map => continue,
            None => {
                let name = mapping.name_of(Field::Id).unwrap_or("id");
                return Err(row.invalid(format!("it has no {name}{}", mapping.advice_on_id(links))));
            }
        };
        let (first, is_shared) = first_rows.entry(id).or_insert((index, false));
        let is_same_tower =
            places.is_some_and(|places| spot(places[index]).is_some_and(|own| Some(own) == spot(places[*first])));
        *is_shared |= *first != index && !is_same_tower;
        if *is_shared && !may_repeat {
            let (id, noun, first) = (quoted(id), mapping.table.noun, rows[*first].number());
            let advice = mapping.advice_on_id(links);
            let cause = format!(
                "the id {id} is repeated; {noun} {first} has it too{advice}; mend it, or keep only the first (--skip-repeated)"
            );
            return Err(row.invalid(cause).or_skip(Skip::RepeatedTowers));
        }
    }
    let id = |(&row, number): (&Row<'a>, usize)| match cells.text(row, Field::Id) {
        Some(id) if !may_repeat || !first_rows[id].1 => id.to_owned(),
        name => {
            cells.report.warn_at("a tower with no name, or a shared one, got a number in its id", || row.place());
            let mut id = format!("{} #{number}", name.unwrap_or("Tower"));
            while first_rows.contains_key(id.as_str()) {
                id.push('+');
            }
            id
        }
    };
    Ok(rows.iter().zip(1..).map(id).collect())
}

fn tower<'a>(id: String, row: Row<'a>, cells: &mut Cells<'a, '_>) -> Result<Tower, Error> {
    let mut tower = Tower::new(id);
    tower.name = cells.text(row, Field::Name).filter(|name| *name != tower.id).map(String::from);
    cells.fill(&mut tower, row)?;
    for (field, role) in ROLES {
        match (cells.flag(row, field)?, tower.role, role) {
            (false, ..) | (_, Role::Junction, Role::Forbidden) => {}
            (_, Role::Candidate, _) => tower.role = role,
            (_, Role::Existing, Role::Required | Role::Forbidden) => {
                cells.report.warn_at("a tower has fibre already, so its other marks do not count", || row.place());
            }
            (_, earlier, _) => {
                let first = ROLES.iter().find(|(_, role)| *role == earlier).map_or("", |(field, _)| field.name());
                return Err(row.invalid(format!("a tower cannot be marked both {first} and {}", field.name())));
            }
        }
    }
    tower.attributes = cells.attributes(row);
    Ok(tower)
}
