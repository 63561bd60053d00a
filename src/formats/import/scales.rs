//! Figures that are estimated as a column times a rate, such as 2.5 Mbit/s for each household.
//!
//! The column's numbers stay as an attribute, from which the network's rule can make the estimates again.

use super::heading::ATTRIBUTE_PREFIX;
use super::{Field, Layout, Mapping, Options};
use crate::estimate::{self, Stated};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport};
use crate::network::{Attributes, Figure, Network, Provenance, Rule};

/// The attribute that keeps what a figure was, where the figure itself is scaled.
fn unscaled(figure: Figure) -> String {
    format!("unscaled {}", figure.name())
}

/// The attribute that keeps the numbers of a scaled field.
pub(super) fn key(mapping: &Mapping, field: Field) -> Option<String> {
    let (name, figure) = (mapping.name_of(field)?.trim_start_matches(ATTRIBUTE_PREFIX), field.figure()?);
    Some(if name.eq_ignore_ascii_case(figure.name()) { unscaled(figure) } else { name.into() })
}

/// With three decimals, a point could be taken to set off thousands.
pub(super) fn text(number: f64) -> String {
    let text = number.to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

fn attributes(network: &mut Network, figure: Figure, index: usize) -> &mut Attributes {
    match figure.attribute().is_of_links() {
        true => &mut network.links[index].attributes,
        false => &mut network.towers[index].attributes,
    }
}

fn apply(
    network: &mut Network,
    figure: Figure,
    column: String,
    rate: f64,
    stated: Stated,
    report: &mut ImportReport,
) -> Result<(), Error> {
    let (name, words) = (figure.name(), quoted(&column));
    let summary = estimate::apply(network, Rule::Scaled { figure, column, rate }, stated).map_err(Error::invalid)?;
    report.inform(format!("the {name} is estimated as {rate} times {words}"));
    if summary.stated > 0 {
        report.warn(format!(
            "the stated {name} of {} {}s stays; the estimate can replace it (--replace)",
            summary.stated,
            figure.owner()
        ));
    }
    Ok(())
}

/// Gives a network whose rows were scaled as they were read the rules for that.
pub(super) fn remember(
    layout: &Layout,
    options: &Options,
    network: &mut Network,
    report: &mut ImportReport,
) -> Result<(), Error> {
    for (&figure, &rate) in &options.scales {
        let (name, field) = (figure.name(), Field::of(figure));
        let Some(column) = layout.mappings().find_map(|mapping| key(mapping, field)) else {
            return Err(Error::invalid(format!(
                "no column holds a {name} to scale; choose one (--column {name}=NAME)"
            )));
        };
        for index in 0..figure.owners(network).count() {
            let owner = figure.owner_mut(network, index);
            let estimate = owner.figure(figure).filter(|_| owner.provenance(figure) == Provenance::Estimated);
            // Where rows were merged, the figure is their sum or their least.
            let kept = attributes(network, figure, index);
            let base = kept.get(&column).and_then(|base| base.parse::<f64>().ok());
            if let Some(estimate) = estimate.filter(|own| base.is_none_or(|base| (base * rate - own).abs() > 1e-3)) {
                kept.insert(column.clone(), text(if rate > 0.0 { (estimate / rate * 1e6).round() / 1e6 } else { 0.0 }));
            }
        }
        for mapping in layout.mappings().filter(|mapping| mapping.has(field)) {
            if let Some(own) = mapping.table.column_named(name).filter(|&own| !mapping.is_used(own)) {
                let (own, chosen) = (quoted(&mapping.table.columns[own].name), quoted(&column));
                report.warn(format!("the column {own} is only kept as text, since {chosen} was chosen for the {name}"));
            }
        }
        apply(network, figure, column, rate, Stated::Keep, report)?;
    }
    Ok(())
}

/// Scales a document's kept columns, or else its stated figures.
pub(super) fn in_document(options: &Options, network: &mut Network, report: &mut ImportReport) -> Result<(), Error> {
    for (&figure, &rate) in &options.scales {
        let chosen = options.columns.get(&Field::of(figure)).filter(|name| !name.eq_ignore_ascii_case(figure.name()));
        for index in (0..figure.owners(network).count()).filter(|_| chosen.is_none()) {
            let owner = figure.owner_mut(network, index);
            if let (Some(number), Provenance::Stated) = (owner.figure(figure), owner.provenance(figure)) {
                owner.mark(figure, Provenance::Estimated);
                attributes(network, figure, index).insert(unscaled(figure), text(number));
            }
        }
        let stated = if options.replace_stated { Stated::Replace } else { Stated::Keep };
        apply(network, figure, chosen.cloned().unwrap_or_else(|| unscaled(figure)), rate, stated, report)?;
    }
    Ok(())
}
