//! The columns that a file had besides Backhaul's own, read as numbers or as categories.

use std::collections::{BTreeMap, BTreeSet};

use super::{Error, place};
use crate::network::numbers::{Decimal, Evidence, Written, is_missing};
use crate::network::{ATTRIBUTES, Attribute, Figure, HasFigures, Network};

/// The figures of radios and masts that any tower or link states. They can serve as columns, as kept ones can.
fn stated(network: &Network, figure: Figure) -> impl Iterator<Item = &'static Attribute> {
    let of_radios = ATTRIBUTES.iter().filter(|it| it.is_lenient());
    of_radios.filter(move |it| figure.owners(network).any(|owner| owner.value(it).is_given()))
}

/// The stated figure of a radio or a mast that goes by this name.
pub(super) fn stated_figure(owner: &dyn HasFigures, key: &str) -> Option<f64> {
    Attribute::named(key).filter(|it| it.is_lenient() && it.choices().is_empty())?.written(owner)
}

/// The key of the attribute with this name, which may differ in letter case.
pub(super) fn find<'a>(network: &'a Network, figure: Figure, column: &str) -> Result<&'a str, Error> {
    let kept = figure.owners(network).flat_map(|it| it.attributes().keys()).map(String::as_str);
    let keys: BTreeSet<&str> = kept.chain(stated(network, figure).map(|it| it.name)).collect();
    let exact = keys.iter().find(|key| **key == column);
    exact.or_else(|| keys.iter().find(|key| key.to_lowercase() == column.to_lowercase())).copied().ok_or_else(|| {
        Error::NoColumn {
            owner: figure.owner(),
            column: column.into(),
            known: keys.iter().map(|&key| key.into()).collect(),
        }
    })
}

/// A column's numbers, where they are wanted. One decimal mark holds for the whole column, as in an import.
pub(super) fn numbers(
    network: &Network,
    figure: Figure,
    column: &str,
    is_wanted: &[bool],
) -> Result<Vec<Option<f64>>, Error> {
    let key = find(network, figure, column)?;
    let cells = figure.owners(network).map(|it| it.attributes().get(key).filter(|text| !is_missing(text)));
    let evidence = cells.clone().flatten().filter_map(|text| Written::parse(text)).map(|written| written.evidence());
    let mut proofs = evidence.filter_map(|it| if let Evidence::Proves(mark) = it { Some(mark) } else { None });
    let (proven, mut unit) = (proofs.next(), None);
    let read = |(index, (text, owner)): (usize, (Option<&String>, &dyn HasFigures))| {
        let Some(text) = text.filter(|_| is_wanted[index]) else { return Ok(stated_figure(owner, key)) };
        let refuse =
            |cause| Error::Cell { place: place(network, figure, index), column: key.into(), text: text.clone(), cause };
        let written = Written::parse(text).filter(has_plain_unit).ok_or_else(|| refuse("is not a number"))?;
        if *unit.get_or_insert_with(|| written.unit.clone()) != written.unit {
            return Err(refuse("has another unit than the cells before it"));
        } else if proven.is_none() && is_ambiguous(&written, text) {
            return Err(refuse("may have a decimal mark or a mark for thousands; write it without one"));
        }
        let number = written.value(proven.unwrap_or(Decimal::Point));
        number.map(Some).ok_or_else(|| refuse("is not a number with the decimal mark of the other cells"))
    };
    cells.zip(figure.owners(network)).enumerate().map(read).collect()
}

/// "56 MHz" is a number, but "56; 28", "2 of 3" and "12k" are not plain ones.
fn has_plain_unit(written: &Written) -> bool {
    !written.unit.contains(|letter: char| letter.is_ascii_digit()) && !matches!(&*written.unit, "k" | "K" | "M")
}

/// `1,234` counts things far more often than it measures them, so only `1.234` leaves a doubt.
fn is_ambiguous(written: &Written, text: &str) -> bool {
    written.evidence() == Evidence::Either(Decimal::Point) && !text.starts_with('0')
}

/// The columns from which this figure could be estimated: those in which most cells are numbers.
pub(crate) fn numeric_columns(network: &Network, figure: Figure) -> Vec<String> {
    const ROWS_READ: usize = 2000;
    let mut balance: BTreeMap<&String, isize> = BTreeMap::new();
    for (key, text) in figure.owners(network).take(ROWS_READ).flat_map(|it| it.attributes()) {
        let is_number = Written::parse(text).is_some_and(|written| has_plain_unit(&written))
            && !text.starts_with(char::is_alphabetic);
        *balance.entry(key).or_default() += if is_number { 1 } else { -isize::from(!is_missing(text)) };
    }
    let kept = balance.into_iter().filter(|&(_, balance)| balance > 0).map(|(key, _)| key.as_str());
    let stated = stated(network, figure).filter(|it| it.choices().is_empty()).map(|it| it.name);
    BTreeSet::from_iter(kept.chain(stated)).into_iter().map(String::from).collect()
}

/// The different texts in a column of the towers, in order.
pub(super) fn column_values(network: &Network, key: &str) -> Vec<String> {
    let texts: BTreeSet<&String> = network.towers.iter().filter_map(|tower| tower.attributes.get(key)).collect();
    texts.into_iter().cloned().collect()
}

/// The columns of the towers that hold at most `most` different texts, each with those.
pub(crate) fn categories(network: &Network, most: usize) -> Vec<(String, Vec<String>)> {
    let mut columns: BTreeMap<&String, BTreeSet<&String>> = BTreeMap::new();
    for (key, text) in network.towers.iter().flat_map(|tower| &tower.attributes) {
        let texts = columns.entry(key).or_default();
        texts.extend((texts.len() <= most).then_some(text));
    }
    let few = columns.into_iter().filter(|(_, texts)| texts.len() <= most);
    few.map(|(key, texts)| (key.clone(), texts.into_iter().cloned().collect())).collect()
}
