//! Tables that list each link once for each direction.

use super::{Directions, Field, Layout, Mapping, channels};
use crate::formats::ImportReport;
use crate::formats::contents::DIRECTED;
use crate::formats::table::Row;
use crate::network::{Figure, HasFigures, Link};

/// In the clean form, and in a graph that calls itself undirected, every row is a link.
fn lists_each_link_once(layout: &Layout, links: &Mapping) -> bool {
    let is_called =
        |mapping: &Mapping, field: Field| mapping.name_of(field).map(|name| name.eq_ignore_ascii_case(field.name()));
    let is_clean = [Field::From, Field::To].into_iter().all(|end| is_called(links, end) == Some(true))
        && is_called(links, Field::CAPACITY) != Some(false)
        && layout.towers.as_ref().is_some_and(|towers| is_called(towers, Field::Id) == Some(true));
    links.table.directed.map_or(is_clean, |directed| !directed)
}

/// Each link with its reverse, the earlier first. Among parallel links, like capacities are paired.
fn pairs(links: &[Link], among: &[usize]) -> Vec<[usize; 2]> {
    let key = |index: usize| {
        let Link { from, to, capacity, .. } = links[index];
        (from.min(to), from.max(to), from > to, capacity, index)
    };
    let mut keys: Vec<_> = among.iter().copied().map(key).collect();
    keys.sort_unstable();
    let between_two = keys.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).flat_map(|group| {
        let (forth, back) = group.split_at(group.partition_point(|key| !key.2));
        forth.iter().zip(back).map(|(a, b)| [a.4.min(b.4), a.4.max(b.4)])
    });
    between_two.collect()
}

/// A bare list of licences says nothing that could tell parallel links from the channels of one.
fn is_register(layout: &Layout, mapping: &Mapping, links: &[Link]) -> bool {
    layout.towers.is_none()
        && mapping.table.directed != Some(false)
        && links.iter().all(|link| link.course.is_empty())
        && links.iter().all(|link| link.capacity_assumed && link.options.is_empty() && link.stated_class.is_none())
}

/// Merges the rows that are one link: the channels in a register, and twins if every link has one or the user says
/// so. `rows` stay in step with `links`.
pub(super) fn merge(
    layout: &Layout,
    chosen: Option<Directions>,
    links: &mut Vec<Link>,
    rows: &mut Vec<Row>,
    report: &mut ImportReport,
) {
    // In a mixed graph, only the edges that have a direction can be twins.
    let marks: Vec<_> =
        links.iter_mut().map(|link| link.attributes.remove(DIRECTED).map(|mark| mark == "true")).collect();
    let (Some(mapping), false) = (&layout.links, chosen == Some(Directions::Keep)) else { return };
    let is_mixed = chosen.is_none() && marks.iter().any(Option::is_some);
    let may_be_twin = |&link: &usize| !is_mixed || marks[link].or(mapping.table.directed) == Some(true);
    let among: Vec<usize> = (0..links.len()).filter(may_be_twin).collect();
    let mut pairs = pairs(links, &among);
    let (twinned, all) = (2 * pairs.len(), among.len());
    if is_register(layout, mapping, links) {
        let firsts = channels::firsts(links);
        let is_merged: Vec<bool> = firsts.iter().zip(0..).map(|(&first, index)| first != index).collect();
        if twinned < all || is_merged.iter().filter(|&&is_merged| is_merged).count() > pairs.len() {
            channels::merge(links, &firsts, rows, report);
            return remove(&is_merged, links, rows, report);
        }
    }
    if twinned == 0 {
        return;
    } else if chosen.is_none() && (twinned < all || !is_mixed && lists_each_link_once(layout, mapping)) {
        if 2 * twinned > all || is_mixed || mapping.table.directed == Some(true) {
            report.warn(format!(
                "{twinned} of the {all} links have a twin in the other direction, and were kept as parallel links; \
                 if each two are one link, merge them (--directions merge)"
            ));
        }
        return;
    }
    report.warn(format!(
        "there is a record for each direction, so {twinned} records were merged in pairs; \
         if they are parallel links, keep them (--directions keep)"
    ));
    pairs.sort_unstable();
    let mut is_merged = vec![false; links.len()];
    for [first, second] in pairs {
        is_merged[second] = true;
        let Ok([link, twin]) = links.get_disjoint_mut([first, second]) else { continue };
        for attribute in link.complete_from(twin) {
            let is_capacity = attribute.figure == Some(Figure::Capacity);
            if is_capacity {
                link.capacity = link.capacity.min(twin.capacity);
            } else {
                channels::keep_as_text(twin, attribute);
            }
            let (name, kept) = (attribute.label.to_lowercase(), if is_capacity { "lower" } else { "first" });
            let note = format!("the two directions of a link differ in {name}, and the {kept} was kept");
            report.warn_at(&note, || rows[second].place());
        }
        if link.course.is_empty() {
            link.course.extend(twin.course.iter().rev());
        }
        if link.options.is_empty() {
            link.options.clone_from(&twin.options);
        }
        if !twin.options.is_empty() && twin.options != link.options {
            report.warn_at("the two directions of a link differ in options, and the first was kept", || {
                rows[second].place()
            });
        }
        for (name, text) in std::mem::take(&mut twin.attributes) {
            if link.attributes.get(&name) != Some(&text) {
                link.attributes.insert(format!("reverse {name}"), text);
            }
        }
    }
    remove(&is_merged, links, rows, report);
}

fn remove(is_merged: &[bool], links: &mut Vec<Link>, rows: &mut Vec<Row>, report: &mut ImportReport) {
    report.links.merged += is_merged.iter().filter(|&&is_merged| is_merged).count();
    let (mut for_links, mut for_rows) = (is_merged.iter(), is_merged.iter());
    links.retain(|_| for_links.next() == Some(&false));
    rows.retain(|_| for_rows.next() == Some(&false));
}
