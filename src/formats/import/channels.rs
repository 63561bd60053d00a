//! Registers of licences, which have a row for each direction and channel of a link.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use crate::formats::ImportReport;
use crate::formats::table::Row;
use crate::network::{Attribute, HasFigures, Link};

/// For each link, the first one between the same two towers, in either direction.
pub(super) fn firsts(links: &[Link]) -> Vec<usize> {
    let mut seen = HashMap::new();
    let first = |(link, index): (&Link, usize)| match seen.entry((link.from.min(link.to), link.from.max(link.to))) {
        Entry::Occupied(first) => *first.get(),
        Entry::Vacant(none) => *none.insert(index),
    };
    links.iter().zip(0..).map(first).collect()
}

/// For a value that its link is about to lose in a merger.
pub(super) fn keep_as_text(link: &mut Link, attribute: &Attribute) {
    let number = link.value(attribute).or_zero();
    let text = attribute.choice(number).map_or_else(|| number.to_string(), String::from);
    link.attributes.insert(format!("other {}", attribute.name), text);
}

/// Gives each first link what its other rows say: the different values of a column, with `; ` between them.
///
/// A row in the other direction may mean the other end, so its values go under `reverse` and the column's name.
pub(super) fn merge(links: &mut [Link], firsts: &[usize], rows: &[Row], report: &mut ImportReport) {
    let mut said = HashSet::new();
    let mut order: Vec<(bool, usize)> =
        firsts.iter().zip(0..).map(|(&first, index)| (links[index].from != links[first].from, index)).collect();
    order.sort_unstable();
    for (is_reversed, index) in order {
        let first = firsts[index];
        if let Ok([link, channel]) = links.get_disjoint_mut([first, index]) {
            link.complete_from(channel).into_iter().for_each(|attribute| keep_as_text(channel, attribute));
        }
        for (name, text) in std::mem::take(&mut links[index].attributes) {
            if is_reversed && said.contains(&(first, name.clone(), text.clone())) {
                continue;
            }
            let name = if is_reversed { format!("reverse {name}") } else { name };
            if said.insert((first, name.clone(), text.clone())) {
                let values = links[first].attributes.entry(name).or_default();
                values.extend([if values.is_empty() { "" } else { "; " }, &text]);
            }
        }
    }
    for (row, _) in rows.iter().zip(firsts.iter().zip(0..)).filter(|(_, (first, index))| *first != index) {
        let text = "rows with the same two ends and no capacities were merged, as the directions and channels of one \
                    link; if they are parallel links, keep them (--directions keep)";
        report.warn_at(text, || row.place());
    }
}
