//! From tables to a network: the one path that every format but the document takes.
//!
//! [`Source::layout`] picks the tables and maps their columns; [`Source::import`] reads the rows. Whatever is
//! guessed, merged, skipped or assumed goes into the report, and what cannot be guessed is an error with a way out.

mod advice;
mod angles;
mod catalogue;
mod cells;
mod colocated;
mod crs;
mod defaults;
mod demands;
mod drawn;
mod ends;
mod field;
mod filter;
mod header;
mod heading;
mod inferred;
mod keys;
mod layout;
mod lines;
mod links;
mod listed;
mod mapping;
mod misfit;
mod options;
mod places;
mod planned;
mod positions;
mod quotes;
mod radio_cells;
mod radio_names;
mod radios;
mod scales;
mod selection;
mod shapes;
mod status;
mod towers;
mod twins;
mod units;
mod update;
mod upgrades;
mod values;
mod vocabulary;

use cells::Cells;
use colocated::Merging;
pub(super) use crs::Conversion;
pub(crate) use crs::Crs;
pub(super) use drawn::drawn_lines;
pub(crate) use field::{Field, Kind};
pub(crate) use filter::Filter;
pub(super) use header::{adopt_header, header_strength};
pub(crate) use heading::ATTRIBUTE_PREFIX;
pub(super) use heading::{classify_keys, could_be_mistaken, kind_by_name, names_a_figure};
pub(crate) use layout::Layout;
pub(crate) use mapping::Mapping;
pub(crate) use options::ImportOptions as Options;
pub use options::{Colocated, Directions, ImportOptions};
pub(super) use radios::read_kept_radios;
pub(crate) use selection::Selection;
pub(super) use shapes::Shapes;
pub(crate) use units::{Quantity, Unit};
pub(crate) use upgrades::parse_options;

use super::source::Source;
use super::table::{Origin, Table};
use super::text::quoted;
use super::{Error, ImportReport, Opened};
pub use crate::network::numbers::Decimal;
use crate::network::{Network, numbers};

/// An update says nothing of what its file lacks.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Open,
    Update,
}

impl Source {
    /// The network that the files hold.
    pub fn import(&self, options: &Options) -> Result<Opened, Error> {
        self.build(options, Purpose::Open)
    }

    /// The same, without a copy of a document.
    pub fn into_opened(mut self, options: &Options) -> Result<Opened, Error> {
        self.document.take().map_or_else(|| self.import(options), |document| self.finish_document(document, options))
    }

    fn finish_document(&self, mut document: Opened, options: &Options) -> Result<Opened, Error> {
        if !options.filters.is_empty() {
            let cause = "a Backhaul document has no rows to filter; filter the file that it came from, or a CSV folder written from it";
            return Err(Error::invalid(cause).in_file(self.path.display()));
        }
        let scaled = scales::in_document(options, &mut document.network, &mut document.report);
        scaled.map_err(|error| error.in_file(self.path.display()))?;
        defaults::apply(options, &mut document.network);
        Ok(document)
    }

    fn build(&self, options: &Options, purpose: Purpose) -> Result<Opened, Error> {
        if let Some(document) = self.document.clone() {
            return self.finish_document(document, options);
        }
        let (layout, mut report) = (self.layout(options), self.contents.report.clone());
        let built = self.check(&layout, options).and_then(|()| {
            self.describe(&layout, &mut report);
            let selection = Selection::of(&layout, options, &mut report)?;
            selection.count(&mut report);
            self.read(&selection.narrow(&layout), selection.planned.as_ref(), options, purpose, &mut report)
        });
        let network = built.map_err(|error| error.in_file(self.path.display()))?;
        Ok(Opened { network, plans: Vec::new(), report })
    }

    fn check(&self, layout: &Layout, options: &Options) -> Result<(), Error> {
        if let Some(doubt) = layout.doubt.iter().chain(layout.mappings().flat_map(|mapping| &mapping.doubt)).next() {
            return Err(doubt.clone());
        }
        let Some(any) = layout.mappings().next() else { return Err(Error::invalid("it holds no towers or links")) };
        for (field, name) in options.columns.iter().filter(|(_, name)| !name.is_empty()) {
            let own = layout.mappings().find(|mapping| mapping.kind.fields().contains(field));
            if !layout.mappings().any(|mapping| mapping.has(*field)) {
                let what = match any.table.column_named(name) {
                    Some(_) if own.is_none() => format!("there is no table that could have a {}", field.name()),
                    _ => format!("there is no column {}", quoted(name)),
                };
                return Err(own.unwrap_or(any).lacks(&what));
            }
        }
        filter::check(layout, &options.filters)
    }

    /// Tells which columns and tables were used.
    fn describe(&self, layout: &Layout, report: &mut ImportReport) {
        for mapping in layout.mappings() {
            mapping.warnings.iter().for_each(|warning| report.warn(warning));
            let used = mapping.kind.fields().iter().filter_map(|&field| {
                let column = &mapping.table.columns[mapping.column(field)?];
                let is_rate_without_unit = field.quantity() == Some(Quantity::Rate)
                    && column.name != field.name()
                    && !mapping.has(Field::LoadUnit)
                    && !mapping.has(Field::CapacityUnit);
                let unit = match mapping.unit(field).zip(field.quantity()) {
                    Some((unit, quantity)) if unit.apply(1.0) != 1.0 => format!(" in {}", unit.label(quantity)),
                    None if is_rate_without_unit => " in Mbit/s unless a cell says otherwise".into(),
                    _ => String::new(),
                };
                let is_plain = column.field.is_some() || Field::named(&column.name) == Ok(field) && unit.is_empty();
                let meaning = if field == Field::Sink { "has fibre" } else { field.name() };
                (!is_plain).then(|| format!("{meaning} = {}{unit}", quoted(&column.name)))
            });
            let used: Vec<String> = used.collect();
            if !used.is_empty() {
                let text = format!("{} in {}: {}", mapping.kind.noun(), mapping.table.title(), used.join(", "));
                if mapping.table.is_headerless { report.warn(text) } else { report.inform(text) }
            }
        }
        let is_left = |table: &&_| !layout.uses(table);
        for table in self.tables().iter().filter(is_left).filter(|table| table.row_count() > 0) {
            match table.origin {
                Origin::Structured(Kind::Facts) => {}
                Origin::Structured(_) => report.warn(format!("the {} in {} were not used", table.name, table.title())),
                _ => report.warn_at("a table was not used", || table.title()),
            }
        }
    }

    fn read(
        &self,
        layout: &Layout,
        planned: Option<&Table>,
        options: &Options,
        purpose: Purpose,
        report: &mut ImportReport,
    ) -> Result<Network, Error> {
        let (mut network, all) = (self.contents.facts.clone(), layout.mappings().collect::<Vec<_>>());
        let planned = layout.links.as_ref().zip(planned).map(|(links, table)| links.over(table));
        let (mut tower_rows, mut link_rows) = (Vec::new(), Vec::new());
        let merging =
            layout.towers.as_ref().map_or(Merging::None, |towers| Merging::of(towers, layout.links.as_ref(), options));
        if let Some(mapping) = &layout.towers {
            let mut cells = Cells::new(mapping, &all, options, report)?;
            tower_rows = towers::read(&mut cells, layout.links.as_ref(), options, &mut network)?;
        }
        if merging != Merging::None {
            colocated::merge(true, &mut network, [&mut tower_rows, &mut link_rows], report);
        }
        if let Some(mapping) = &layout.links {
            let mut cells = Cells::new(mapping, &all, options, report)?;
            link_rows = links::read(&mut cells, layout.towers.is_some(), options, &mut network)?;
            twins::merge(layout, options.directions, &mut network.links, &mut link_rows, report);
        }
        if let Some(mapping) = &planned {
            planned::add(mapping, layout, options, &mut network, &mut link_rows, report);
        }
        if let Some(mapping) = &layout.demands {
            network.demands = demands::read(&mut Cells::new(mapping, &all, options, report)?)?;
            if purpose == Purpose::Open {
                demands::tell_strays(&network, mapping, report);
            }
            if !network.demands.is_empty() && layout.towers.as_ref().is_none_or(|towers| !towers.has(Field::LOAD)) {
                demands::give_loads(&mut network, report)?;
            }
        }
        // Links and demands may name any of the rows that become one tower, so those are read first.
        if merging == Merging::All {
            colocated::merge(false, &mut network, [&mut tower_rows, &mut link_rows], report);
        }
        for (mapping, rows) in [(&layout.towers, &tower_rows), (&layout.links, &link_rows)] {
            mapping.iter().for_each(|mapping| radios::fill(mapping, rows, options, &mut network, report));
        }
        scales::remember(layout, options, &mut network, report)?;
        defaults::apply(options, &mut network);
        (report.towers.kept, report.links.kept) = (network.towers.len(), network.links.len());
        if purpose == Purpose::Open {
            for (field, attribute) in Field::attributes().filter(|(field, _)| field.has_default()) {
                let (mapping, rows) =
                    if attribute.is_of_links() { (&layout.links, &link_rows) } else { (&layout.towers, &tower_rows) };
                defaults::tell(field, &network, mapping.as_ref(), rows, report);
            }
            tell_lacks(layout, options, &network, report);
        }
        Ok(network)
    }
}

/// Points out what a table of towers did not give, with the way to get it.
fn tell_lacks(layout: &Layout, options: &Options, network: &Network, report: &mut ImportReport) {
    let Some(towers) = layout.towers.as_ref().filter(|_| network.towers.len() > 1) else { return };
    if options.colocated.is_none() {
        colocated::tell(network, report);
    }
    let ends = layout.links.is_none().then(|| towers.flags_for_ends()).flatten();
    if let Some(flags) = ends {
        report.warn(format!("each row was read as a tower; if the rows are links, choose their ends ({flags})"));
    } else if report.links.read == 0 {
        let or_rows = "; if the rows are links, choose their ends (--column from=NAME --column to=NAME)";
        let is_bare = !towers.has_positions() && !towers.has(Field::LOAD) && towers.table.columns.len() > 1;
        let or_rows = if is_bare && layout.links.is_none() { or_rows } else { "" };
        let text = format!("there are no links; if they are in another file, name it (--links FILE){or_rows}");
        report.warn_of(super::NoteKind::NoLinks, &text);
    }
    if !towers.has_positions() {
        towers.advice_on_positions().into_iter().for_each(|advice| report.warn(advice));
    }
}
