//! Which table holds the towers, and which the links.

use std::collections::HashSet;

use super::heading::kind_by_name;
use super::{Field, Kind, Mapping, Options};
use crate::formats::source::Source;
use crate::formats::table::{Origin, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind};

/// How many links are asked what they call their ends.
const LINKS_SAMPLED: usize = 100;

/// The tables in use, each with its columns' meaning.
#[derive(Debug, Default)]
pub(crate) struct Layout<'a> {
    pub towers: Option<Mapping<'a>>,
    pub links: Option<Mapping<'a>>,
    pub(super) demands: Option<Mapping<'a>>,
    /// What only the user can settle.
    pub(super) doubt: Option<Error>,
}

impl Source {
    /// The user's choices, with a guess for all else.
    pub fn layout(&self, options: &Options) -> Layout<'_> {
        let (mut layout, nothing) = (Layout::default(), HashSet::new());
        let split = self.links_file_start.unwrap_or(0);
        let (main, second) = self.tables().split_at(split);
        let main = if self.links_file_start.is_some() { main } else { second };

        let listed = |table: &&Table| declared(table) == Some(Kind::Demands);
        let demands =
            self.tables().iter().filter(listed).map(|table| Mapping::guess(table, Kind::Demands, options, &nothing));
        layout.demands = demands.into_iter().find(|mapping| mapping.names_ends() && mapping.has(Field::Traffic));
        layout.links = layout.pick(Kind::Links, second, options, &nothing, self.links_file_start.is_some());

        let mut named_ends = HashSet::new();
        if let Some(links) = &layout.links {
            let ends = [Field::From, Field::To].into_iter().filter_map(|end| links.column(end));
            named_ends.extend(ends.flat_map(|end| links.table.cells_of(end).take(LINKS_SAMPLED)).map(|cell| cell.text));
        }
        let must_have_towers = layout.links.is_none() || self.links_file_start.is_some();
        layout.towers = layout.pick(Kind::Towers, main, options, &named_ends, must_have_towers);
        if let (Some(towers), Some(links)) = (&mut layout.towers, &layout.links)
            && !options.columns.contains_key(&Field::Id)
        {
            towers.follow_heading(links.heading(Field::From), &named_ends);
        }
        layout.find_ends(options);
        layout
    }
}

fn declared(table: &Table) -> Option<Kind> {
    match table.origin {
        Origin::Structured(kind) => Some(kind),
        _ => kind_by_name(&table.name),
    }
}

impl<'a> Layout<'a> {
    pub(super) fn mappings(&self) -> impl Iterator<Item = &Mapping<'a>> {
        [&self.towers, &self.links, &self.demands].into_iter().flatten()
    }

    /// Looks among the towers for the links, or for their ends, that no column's name gave.
    fn find_ends(&mut self, options: &Options) {
        let Some(towers) = &mut self.towers else { return };
        match self.links.as_mut().filter(|links| links.table.row_count() > 0) {
            Some(links) if towers.has(Field::Parent) => {
                let cause =
                    format!("the links are in {}, so a column of parents cannot give them too", links.table.title());
                self.doubt = Some(Error::new(ErrorKind::Ambiguous, cause));
            }
            Some(links) if !links.has(Field::From) && !links.has(Field::To) && !links.has_positions() => {
                links.find_ends_among(towers)
            }
            Some(_) => {}
            None => {
                if !options.columns.contains_key(&Field::Parent) {
                    towers.set(Field::Parent, towers.guess_parent());
                }
                if let Some(parent) = towers.column(Field::Parent) {
                    if !options.columns.contains_key(&Field::Id) {
                        let parents = towers.table.cells_of(parent).map(|cell| cell.text).collect();
                        towers.follow_heading(towers.headings[parent].clone().as_ref(), &parents);
                    }
                    self.links = Some(towers.of_parents(options));
                }
            }
        }
    }

    pub(super) fn uses(&self, table: &Table) -> bool {
        self.mappings().any(|mapping| std::ptr::eq(mapping.table, table))
    }

    /// With `is_needed`, a table is picked even if none looks right, so that the error can list its columns.
    fn pick(
        &mut self,
        kind: Kind,
        tables: &'a [Table],
        options: &Options,
        named_ends: &HashSet<&str>,
        is_needed: bool,
    ) -> Option<Mapping<'a>> {
        let (chosen, noun) =
            (if kind == Kind::Towers { &options.towers_sheet } else { &options.links_sheet }, kind.noun());
        let guess = |table| Mapping::guess(table, kind, options, named_ends);
        if let Some(name) = chosen {
            let found = tables.iter().find(|table| table.name.to_lowercase() == name.to_lowercase());
            if found.is_none() && !name.is_empty() {
                let names: Vec<String> = tables.iter().map(|table| quoted(&table.name)).collect();
                self.doubt = Some(Error::invalid(format!(
                    "no sheet is called {}; there are {}",
                    quoted(name),
                    names.join(", ")
                )));
            }
            return found.map(guess);
        }
        let is_free = |table: &&Table| {
            let is_other_kind = matches!(table.origin, Origin::Structured(own) if own != kind);
            let is_chosen = kind == Kind::Links && options.towers_sheet.as_ref() == Some(&table.name);
            !self.uses(table) && !is_other_kind && !is_chosen
        };
        let is_alone = tables.len() == 1;
        let mut ranked: Vec<_> =
            tables.iter().filter(is_free).map(guess).map(|mapping| (merit(&mapping, is_alone), mapping)).collect();
        ranked.retain(|(merit, _)| merit.is_some() || is_needed);
        ranked.sort_by_key(|(merit, _)| std::cmp::Reverse(*merit));
        if let [(first @ Some(_), best), (second, next), ..] = &ranked[..]
            && first == second
            && best.table.row_count() > 0
        {
            let (best, next) = (quoted(&best.table.name), quoted(&next.table.name));
            let cause = format!("both {best} and {next} could hold the {noun}; choose one (--{noun}-sheet NAME)");
            self.doubt = Some(Error::new(ErrorKind::Ambiguous, cause));
        }
        ranked.into_iter().next().map(|(_, mapping)| mapping)
    }
}

/// How well a table fits its mapping's kind, most telling mark first; nothing if it does not.
fn merit(mapping: &Mapping, is_alone: bool) -> Option<[usize; 6]> {
    let (table, kind) = (mapping.table, mapping.kind);
    let (is_named, is_exact) = (declared(table) == Some(kind), table.name.eq_ignore_ascii_case(kind.noun()));
    let has_rows = table.row_count() > 0;
    let fields = kind.fields().iter().filter(|&&field| mapping.has(field) && !field.is_lenient()).count();
    let marks = |marks: [bool; 4]| {
        let [fits, first, second, third] = marks.map(usize::from);
        Some([fits, (!table.is_spare).into(), first, second, third, fields])
    };
    if table.is_headerless && !is_alone && !is_named && !mapping.has_positions() {
        // It may be any list of notes.
        None
    } else if kind == Kind::Links {
        // A table of sites may have dates called From and To.
        let is_usable =
            (mapping.names_ends() || mapping.has_positions()) && (declared(table) != Some(Kind::Towers) || is_alone);
        let is_meant = is_named && has_rows && !is_alone || is_exact && has_rows;
        marks([is_usable, has_rows, is_named, is_exact]).filter(|_| is_usable || is_meant)
    } else {
        let is_usable = mapping.has_positions() || mapping.has(Field::Id) && (fields > 1 || is_named || is_alone);
        let is_meant = is_named && (has_rows || !matches!(table.origin, Origin::Structured(_)));
        let is_usable = is_usable && (has_rows || is_meant);
        marks([is_usable || is_exact, is_named, has_rows, is_exact]).filter(|_| is_usable || is_meant)
    }
}
