//! Figures that a file lacks.

use super::{Field, Mapping, Options};
use crate::formats::table::Row;
use crate::formats::{ImportReport, NoteKind};
use crate::network::{Network, Provenance, Role};

/// Gives every assumed figure the user's default, where there is one.
pub(super) fn apply(options: &Options, network: &mut Network) {
    for (&figure, &number) in &options.defaults {
        for index in 0..figure.owners(network).count() {
            let owner = figure.owner_mut(network, index);
            if owner.provenance(figure) == Provenance::Assumed {
                owner.set_figure(figure, number, Provenance::Assumed).ok();
            }
        }
    }
}

/// Says where a figure is assumed. `rows` are those of its towers or links, or empty where they have none.
pub(super) fn tell(
    field: Field,
    network: &Network,
    mapping: Option<&Mapping>,
    rows: &[Row],
    report: &mut ImportReport,
) {
    let Some(figure) = field.figure() else { return };
    let is_junction = |index: usize| !figure.attribute().is_of_links() && network.towers[index].role == Role::Junction;
    let assumed = figure
        .owners(network)
        .enumerate()
        .filter(|(index, owner)| owner.provenance(figure) == Provenance::Assumed && !is_junction(*index));
    let assumed: Vec<(usize, f64)> =
        assumed.filter_map(|(index, owner)| Some((index, owner.figure(figure)?))).collect();
    let Some(&(_, first)) = assumed.first() else { return };
    let (all, name, noun) = (figure.owners(network).count(), figure.name(), figure.owner());
    let unit = format!(" {}", figure.attribute().unit_name(""));
    let unit = unit.trim_end();
    let number = if assumed.iter().all(|own| own.1 == first) { format!(" to be {first}{unit}") } else { String::new() };
    if assumed.len() < all && !rows.is_empty() {
        let text = format!("the {name} is assumed{number} for {} of the {all} {noun}s", assumed.len());
        let note = report.warn_of(NoteKind::Assumed(figure), &text);
        assumed.iter().for_each(|&(index, _)| note.add_place(|| rows[index].place()));
    } else {
        let advice = mapping.filter(|mapping| !mapping.has(field)).map(|mapping| mapping.advice_on(field));
        let (advice, likely_column) = advice.unwrap_or_default();
        let text = format!("the {name} is assumed{number} for every {noun}{advice}");
        report.warn_of(NoteKind::Assumed(figure), &text).likely_column = likely_column;
    }
}
