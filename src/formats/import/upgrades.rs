//! The column of what can be bought on a link.

use super::cells::{Cells, ROUNDED, keep_as_text};
use super::numbers::{Evidence, Written, plain_letter};
use super::{Decimal, Field, Mapping, Quantity, Unit};
use crate::formats::Error;
use crate::formats::table::Row;
use crate::formats::text::quoted;
use crate::network::{Bandwidth, Link, LinkOption, check_money};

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

pub(super) fn are_options(text: &str) -> bool {
    pairs(text, Decimal::Point, Unit::BPS).all(|pair| pair.is_ok())
}

/// Options do not follow the unit of the capacities beside them, which a user may expect.
pub(super) fn unit_warning(mapping: &Mapping) -> Option<String> {
    let unit = mapping.unit(Field::CAPACITY).filter(|unit| unit.factor != 1.0)?.label(Quantity::Rate);
    (mapping.has(Field::Options) && mapping.unit(Field::Options).is_none()).then(|| {
        format!(
            "the options were read as Mbit/s; if they are in {unit} like the capacities, say so (--unit options={unit})"
        )
    })
}

pub(super) fn fill_options<'a>(link: &mut Link, row: Row<'a>, cells: &mut Cells<'a, '_>) -> Result<(), Error> {
    let Some(cell) = cells.given(row, Field::Options) else { return Ok(()) };
    for pair in pairs(cell.text, cells.decimal, cells.mapping.unit(Field::Options).unwrap_or(Unit::MBPS)) {
        let pair =
            pair.map_err(|fault| row.invalid(format!("in the options, {fault}; {}", keep_as_text(Field::Options))))?;
        cells.note_currency(row, cell, pair.currency)?;
        if pair.was_rounded {
            cells.report.warn_at(ROUNDED, || row.place());
        }
        link.options.push(pair.option);
    }
    link.options.shrink_to_fit();
    Ok(())
}
