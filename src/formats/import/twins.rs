//! Tables that list each link several times: once for each direction, or in a register for each channel too.
//!
//! With no table of towers and no capacity, the table is a register, and all rows with the same two ends are one link.
//! Otherwise rows are merged only if every one has a reverse twin, and the lower capacity counts.

use std::collections::{HashMap, HashSet};

use super::{Directions, Field, Layout, Mapping};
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
    let pairs = pairs(links, &among);
    let (twinned, all) = (2 * pairs.len(), among.len());

    // For each row, the first of those that are the same link.
    let mut firsts: Vec<usize> = (0..links.len()).collect();
    if is_register(layout, mapping, links) {
        let mut seen = HashMap::new();
        for (link, first) in links.iter().zip(&mut firsts) {
            *first = *seen.entry(link.pair()).or_insert(*first);
        }
        if twinned < all || seen.len() < pairs.len() {
            let note = "rows with the same two ends and no capacities were merged, as the directions and channels of \
                        one link; if they are parallel links, keep them (--directions keep)";
            let later = rows.iter().zip(&firsts).enumerate().filter(|(own, (_, first))| own != *first);
            later.for_each(|(_, (row, _))| report.warn_at(note, || row.place()));
            return absorb(&firsts, links, rows, report);
        }
    }
    if chosen.is_none() && (twinned < all || !is_mixed && lists_each_link_once(layout, mapping)) {
        if 2 * twinned > all || twinned > 0 && (is_mixed || mapping.table.directed == Some(true)) {
            report.warn(format!(
                "{twinned} of the {all} links have a twin in the other direction, and were kept as parallel links; \
                 if each two are one link, merge them (--directions merge)"
            ));
        }
    } else if twinned > 0 {
        report.warn(format!(
            "there is a record for each direction, so {twinned} records were merged in pairs; \
             if they are parallel links, keep them (--directions keep)"
        ));
        pairs.into_iter().for_each(|[first, second]| firsts[second] = first);
        absorb(&firsts, links, rows, report);
    }
}

/// Gives each first link what its other rows say, and removes those. Different texts are joined with `; `.
///
/// A row in the other direction may mean the other end, so its texts go under `reverse` and the column's name.
fn absorb(firsts: &[usize], links: &mut Vec<Link>, rows: &mut Vec<Row>, report: &mut ImportReport) {
    let mut order: Vec<_> =
        firsts.iter().zip(0..).map(|(&first, own)| (links[own].from != links[first].from, own, first)).collect();
    order.sort_unstable();
    let mut said = HashSet::new();
    for (is_reversed, own, first) in order {
        if let Ok([link, other]) = links.get_disjoint_mut([first, own]) {
            for (what, kept) in take_figures(link, other) {
                report.warn_at(&format!("the rows of one link differ in {what}, and the {kept} was kept"), || {
                    rows[own].place()
                });
            }
        }
        for (name, text) in std::mem::take(&mut links[own].attributes) {
            let is_known = is_reversed && said.contains(&(first, name.clone(), text.clone()));
            let name = if is_reversed { format!("reverse {name}") } else { name };
            if !is_known && said.insert((first, name.clone(), text.clone())) {
                let texts = links[first].attributes.entry(name).or_default();
                texts.extend([if texts.is_empty() { "" } else { "; " }, &text]);
            }
        }
    }
    let all = links.drain(..).zip(rows.drain(..)).enumerate().filter(|(own, _)| firsts[*own] == *own);
    (*links, *rows) = all.map(|(_, kept)| kept).unzip();
    report.links.merged += firsts.len() - links.len();
}

/// Returns what the two differ in, each with which one was kept. A value that is lost stays among `other`'s texts.
fn take_figures(link: &mut Link, other: &mut Link) -> Vec<(&'static str, &'static str)> {
    let mut differences = Vec::new();
    for attribute in link.complete_from(other) {
        if attribute.figure == Some(Figure::Capacity) {
            link.capacity = link.capacity.min(other.capacity);
            differences.push((attribute.name, "lower"));
        } else {
            let number = other.value(attribute).or_zero();
            let text = attribute.choice(number).map_or_else(|| number.to_string(), String::from);
            other.attributes.insert(format!("other {}", attribute.name), text);
            differences.push((attribute.name, "first"));
        }
    }
    if link.course.is_empty() {
        link.course.extend(other.course.iter().rev());
    }
    if link.options.is_empty() {
        link.options.clone_from(&other.options);
    } else if !other.options.is_empty() && other.options != link.options {
        differences.push(("options", "first"));
    }
    differences
}
