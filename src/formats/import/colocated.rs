//! Tables with a row for each cell, sector or antenna, of which several stand on one tower.
//!
//! Rows at one position are one tower if they share an id, or if there are neither ids nor links. The user may decide
//! otherwise.

use std::collections::HashMap;

use super::heading::has_word;
use super::{Colocated, Field, Mapping, Options};
use crate::formats::ImportReport;
use crate::formats::table::{Origin, Row};
use crate::network::{Figure, HasFigures, Network, Position, Role, Tower};

/// The things that a tower has several of.
const PARTS: &str = "cell cellid sector azimuth antenna band carrier technology radio frequency tenant";
/// The differing texts of merged rows are joined up to this length.
const JOINED_BYTES: usize = 500;

/// Which rows at one position are one tower.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Merging {
    None,
    SameId,
    All,
}

impl Merging {
    pub fn of(towers: &Mapping, links: Option<&Mapping>, options: &Options) -> Self {
        let names_part = |name: &str| has_word(name, PARTS);
        let has_links = links.is_some_and(|links| links.table.row_count() > 0);
        let is_table = !matches!(towers.table.origin, Origin::Structured(_));
        match options.colocated {
            Some(Colocated::Merge) => Self::All,
            Some(Colocated::Keep) => Self::None,
            None if !is_table || options.skip_repeated => Self::None,
            None if !towers.table.columns.iter().any(|column| names_part(&column.name)) => Self::None,
            None if !has_links && towers.name_of(Field::Id).is_none_or(names_part) => Self::All,
            None => Self::SameId,
        }
    }
}

/// Nothing for 0, 0, which stands for no position.
pub(super) fn spot(at: Option<Position>) -> Option<[u64; 2]> {
    at.map(|at| [at.x, at.y].map(|figure| (figure + 0.0).to_bits())).filter(|&bits| bits != [0, 0])
}

/// Points out many towers at shared positions, where no link shows that they are meant to be several.
pub(super) fn tell(network: &Network, report: &mut ImportReport) {
    let firsts = first_at_each_spot(if network.links.is_empty() { &network.towers } else { &[] }, false);
    let later = firsts.iter().enumerate().filter(|(own, first)| own != *first).count();
    if later > 0 && 4 * later >= firsts.len() {
        report.warn(format!(
            "{later} of the {} towers share a position with an earlier one; \
             if they are the cells or sectors of one site, merge them (--colocated merge)",
            firsts.len()
        ));
    }
}

/// Makes one tower of the rows at each position, or of those that share an id too. The rows stay in step.
pub(super) fn merge(
    by_id: bool,
    network: &mut Network,
    [tower_rows, link_rows]: [&mut Vec<Row>; 2],
    report: &mut ImportReport,
) {
    let firsts = first_at_each_spot(&network.towers, by_id);
    let (mut towers, mut rows, mut indices) = (Vec::<Tower>::new(), Vec::new(), Vec::new());
    let mut renamed = HashMap::new();
    for ((tower, row), first) in network.towers.drain(..).zip(tower_rows.drain(..)).zip(firsts) {
        if let Some(&index) = indices.get(first) {
            let note = "rows at the same position became one tower, and any loads were added up; \
                        they can be kept apart (--colocated keep)";
            report.warn_at(note, || row.place());
            report.towers.merged += 1;
            indices.push(index);
            renamed.insert(tower.id.clone(), index);
            absorb(&mut towers[index], tower);
        } else {
            indices.push(towers.len());
            towers.push(tower);
            rows.push(row);
        }
    }
    for end in network.demands.iter_mut().flat_map(|demand| [&mut demand.from, &mut demand.to]) {
        if let Some(&index) = renamed.get(end.as_str()) {
            end.clone_from(&towers[index].id);
        }
    }
    (network.towers, *tower_rows) = (towers, rows);

    let mut links: Vec<_> = network.links.drain(..).zip(link_rows.drain(..)).collect();
    links.retain_mut(|(link, row)| {
        (link.from, link.to) = (indices[link.from], indices[link.to]);
        if link.from == link.to {
            report.links.skipped += 1;
            report.warn_at("a link between rows that became one tower was skipped", || row.place());
        }
        link.from != link.to
    });
    (network.links, *link_rows) = links.into_iter().unzip();
}

/// For each tower, the index of the first that stands where it does.
fn first_at_each_spot(towers: &[Tower], by_id: bool) -> Vec<usize> {
    let mut firsts = HashMap::new();
    let mut found = Vec::with_capacity(towers.len());
    for (index, tower) in towers.iter().enumerate() {
        let key = spot(tower.position).map(|spot| (spot, by_id.then_some(tower.id.as_str())));
        found.push(key.map_or(index, |key| *firsts.entry(key).or_insert(index)));
    }
    found
}

/// Stated loads add up. Of each other figure, the first that is stated counts.
fn absorb(tower: &mut Tower, other: Tower) {
    if let (Some(own), Some(theirs)) =
        (tower.value(Figure::Load.attribute()).given(), other.value(Figure::Load.attribute()).given())
    {
        tower.set_figure(Figure::Load, own + theirs, tower.provenance(Figure::Load)).ok();
    }
    tower.complete_from(&other);
    if tower.role == Role::Candidate || other.role == Role::Existing {
        tower.role = other.role;
    }
    for (name, text) in other.attributes {
        let own = tower.attributes.entry(name).or_insert_with(|| text.clone());
        if own.len() < JOINED_BYTES && own.split("; ").all(|part| part != text) {
            own.extend(["; ", &text]);
        }
    }
}
