//! Links that are planned. They carry nothing today, but stay as routes where both their towers are read.

use std::collections::HashSet;

use super::cells::Cells;
use super::{Layout, Mapping, Options, links, twins};
use crate::formats::table::Row;
use crate::formats::{ImportReport, NoteKind};
use crate::network::{Figure, HasFigures, Link, Network, Provenance};

/// The attribute that keeps what the file says of the capacity.
const PLANNED_CAPACITY: &str = "planned capacity (Mbit/s)";

/// Adds the links of `planned`, a part of the layout's table of links. `rows` stay in step with the network's links.
pub(super) fn add<'a>(
    planned: &'a Mapping<'a>,
    layout: &Layout,
    options: &Options,
    network: &mut Network,
    rows: &mut Vec<Row<'a>>,
    report: &mut ImportReport,
) {
    let (built, mut quiet) = (std::mem::take(&mut network.links), ImportReport::default());
    // A plan is often a sketch, so a fault in it leaves the planned links out and is no error.
    let options = Options { skip_unknown: true, ..options.clone() };
    let cells = Cells::new(planned, &Vec::from_iter(layout.mappings()), &options, &mut quiet);
    let mut found = cells.and_then(|mut cells| links::read(&mut cells, true, &options, network)).unwrap_or_default();
    twins::merge(layout, options.directions, &mut network.links, &mut found, &mut quiet);

    let joined: HashSet<_> = built.iter().map(Link::pair).collect();
    let mut all: Vec<(Link, Row)> = built.into_iter().zip(rows.drain(..)).collect();
    let (before, mut kept) = (all.len(), HashSet::new());
    for (mut link, row) in network.links.drain(..).zip(found) {
        if !link.capacity_assumed {
            link.attributes.insert(PLANNED_CAPACITY.into(), link.capacity.mbps().to_string());
        } else if link.options.is_empty() && joined.contains(&link.pair()) {
            // With no figures of its own, it is one more channel of a link that stands.
            continue;
        }
        link.set_figure(Figure::Capacity, 0.0, Provenance::Stated).ok();
        kept.insert(row.number());
        all.push((link, row));
    }
    let (added, read) = (all.len() - before, planned.table.row_count().max(all.len() - before));
    (report.links.read, report.links.skipped) = (report.links.read + read, report.links.skipped + read - added);
    all.sort_by_key(|(_, row)| row.number());
    (network.links, *rows) = all.into_iter().unzip();

    for row in planned.table.rows() {
        let fate = if kept.contains(&row.number()) { "got no capacity" } else { "was left out" };
        let note = format!("a link that is only planned {fate}; such links can be kept as if built (--keep-inactive)");
        report.warn_of(NoteKind::Inactive, &note).add_place(|| row.place());
    }
}
