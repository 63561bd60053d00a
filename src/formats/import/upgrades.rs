//! The columns of link upgrades: a link's class and options, and a tower's prizes and set-up cost.

use super::cells::{Cells, ROUNDED, unit_in_cell};
use super::numbers::{Evidence, Written, is_missing, plain_letter};
use super::{Decimal, Field, Kind, Mapping, Quantity, Unit};
use crate::formats::Error;
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::network::{Bandwidth, Figure, HasFigures, Link, LinkClass, LinkOption, Tower, check_money};

const UNLIMITED: [&str; 4] = ["inf", "infinity", "unlimited", "∞"];

/// An option as it was written.
struct Pair {
    option: LinkOption,
    was_rounded: bool,
    currency: &'static str,
}

/// Options as a planner types them. The error is a clause that names the part at fault.
pub(crate) fn parse_options(text: &str) -> Result<Vec<LinkOption>, Error> {
    pairs(text, Decimal::Point, Unit::MBPS).map(|pair| Ok(pair?.option)).collect()
}

/// `rate` is the unit of a capacity that states none.
fn pairs(text: &str, decimal: Decimal, rate: Unit) -> impl Iterator<Item = Result<Pair, Error>> {
    let parts = text.split(|letter| plain_letter(letter) == '|').map(str::trim).filter(|part| !part.is_empty());
    parts.map(move |part| {
        let halves: Vec<&str> = part.split(|letter| plain_letter(letter) == ':').map(str::trim).collect();
        let [added, price] = halves[..] else {
            let form = "an added capacity and a price, as in 1000:25000|inf:90000";
            return Err(Error::invalid(format!("{} is not {form}", quoted(part))));
        };
        let blame =
            |name: &str, text: &str, fault: Error| Error::invalid(format!("the {name} {} {fault}", quoted(text)));
        let capacity = || {
            let (figure, unit) = number(added, Quantity::Rate, decimal)?;
            let mbps = unit.unwrap_or(rate).apply(figure);
            let rounded = Bandwidth::from_mbps(mbps).map_err(Error::invalid)?;
            Ok((Some(rounded), (rounded.mbps() - mbps).abs() > 1e-13 * mbps))
        };
        let (added, was_rounded) = match UNLIMITED.iter().any(|word| word.eq_ignore_ascii_case(added)) {
            true => (None, false),
            false => capacity().map_err(|fault| blame("capacity", added, fault))?,
        };
        let (figure, unit) = number(price, Quantity::Money, decimal).map_err(|fault| blame("price", price, fault))?;
        let unit = unit.unwrap_or(Unit::PLAIN);
        let price =
            check_money(unit.apply(figure) + 0.0).map_err(|fault| blame("price", price, Error::invalid(fault)))?;
        Ok(Pair { option: LinkOption::new(added, price), was_rounded, currency: unit.currency() })
    })
}

/// A number that shows its own decimal mark keeps it, whatever the table's.
fn number(text: &str, quantity: Quantity, decimal: Decimal) -> Result<(f64, Option<Unit>), Error> {
    if let (Ok(figure), Decimal::Point) = (text.parse(), decimal) {
        return Ok((figure, None));
    }
    let no_number = || Error::invalid("is not a number");
    let written = Written::parse(text).ok_or_else(no_number)?;
    let mark = match written.evidence() {
        Evidence::Proves(mark) => mark,
        Evidence::Either(Decimal::Point) if decimal == Decimal::Comma => {
            return Err(Error::invalid("has a point that may set off thousands or decimals"));
        }
        _ => decimal,
    };
    let unit = Unit::parse(&written.unit, quantity);
    if unit.is_none() && !written.unit.is_empty() {
        return Err(Error::invalid("is not a number with a known unit"));
    }
    Ok((written.value(mark).ok_or_else(no_number)?, unit))
}

/// Why a column is not the field that it is named after. In the clean form it is, so that a slip there is an error.
pub(super) fn misfit(mapping: &Mapping, field: Field, column: usize) -> Option<String> {
    let fits = |text: &str| match field {
        Field::Class => LinkClass::named(text).is_some(),
        Field::Options => pairs(text, Decimal::Point, Unit::BPS).all(|pair| pair.is_ok()),
        _ => Written::parse(text).is_some_and(|written| {
            let figure = written.value(Decimal::Point).or(written.value(Decimal::Comma));
            unit_in_cell(&written, field).is_ok() && figure.is_some_and(|figure| check_money(figure).is_ok())
        }),
    };
    let table = mapping.table;
    let mut texts = table.cells_of(column).map(|cell| cell.text).filter(|text| !is_missing(text));
    let keys: &[Field] = if mapping.kind == Kind::Towers { &[Field::Id] } else { &[Field::From, Field::To] };
    let is_clean = !matches!(table.origin, Origin::Structured(_))
        && table.name.eq_ignore_ascii_case(mapping.kind.noun())
        && keys.iter().all(|key| mapping.table.column_named(key.name()).is_some());
    // Many operators class their links in ways of their own.
    let is_meant = is_clean && (field != Field::Class || texts.clone().any(fits));
    // A lone `10:30` may be a time, but nothing else looks like a list of options.
    let is_list = |text: &str| (text.contains('|') || text.starts_with("inf:")) && text.contains(':') && fits(text);
    if is_meant || field == Field::Options && texts.clone().any(is_list) {
        return None;
    }
    let wanted = match field {
        Field::Class => "fibre or legacy",
        Field::Options => "pairs of capacity and price, as in 1000:25000|inf:90000",
        _ => "an amount of money",
    };
    texts.find(|text| !fits(text)).map(|text| format!("{} is not {wanted}", quoted(text)))
}

/// Options do not follow the unit of the capacities beside them, which a user may expect.
pub(super) fn unit_warning(mapping: &Mapping) -> Option<String> {
    let unit = mapping.unit(Field::Capacity).filter(|unit| unit.factor != 1.0)?.label(Quantity::Rate);
    (mapping.has(Field::Options) && mapping.unit(Field::Options).is_none()).then(|| {
        format!(
            "the options were read as Mbit/s; if they are in {unit} like the capacities, say so (--unit options={unit})"
        )
    })
}

pub(super) fn fill_tower<'a>(tower: &mut Tower, row: Row<'a>, cells: &mut Cells<'a, '_>) -> Result<(), Error> {
    tower.stated_prize = cells.figure(row, Field::Prize, check_money)?;
    if tower.stated_prize.is_some() {
        tower.mark(Figure::Prize, cells.provenance(row, Figure::Prize));
    }
    tower.stated_legacy_prize = cells.figure(row, Field::LegacyPrize, check_money)?;
    tower.setup_cost = cells.figure(row, Field::SetupCost, check_money)?.unwrap_or(0.0);
    Ok(())
}

pub(super) fn fill_link<'a>(link: &mut Link, row: Row<'a>, cells: &mut Cells<'a, '_>) -> Result<(), Error> {
    let way_out =
        |field: Field| format!("if the column means something else, keep it as text (--column {}=)", field.name());
    if let Some(cell) = cells.given(row, Field::Class) {
        let fault = || cells.fault(row, cell, format!("is neither fibre nor legacy; {}", way_out(Field::Class)));
        link.stated_class = Some(LinkClass::named(cell.text).ok_or_else(fault)?);
    }
    let Some(cell) = cells.given(row, Field::Options) else { return Ok(()) };
    for pair in pairs(cell.text, cells.decimal, cells.mapping.unit(Field::Options).unwrap_or(Unit::MBPS)) {
        let pair =
            pair.map_err(|fault| row.invalid(format!("in the options, {fault}; {}", way_out(Field::Options))))?;
        cells.note_currency(row, cell, pair.currency)?;
        if pair.was_rounded {
            cells.report.warn_at(ROUNDED, || row.place());
        }
        link.options.push(pair.option);
    }
    link.options.shrink_to_fit();
    Ok(())
}
