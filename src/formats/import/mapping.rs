//! Which column holds which field, and in what unit.

use std::collections::{BTreeMap, HashSet};

use super::heading::{ATTRIBUTE_PREFIX, Heading, has_word, tokens};
use super::misfit::SAMPLE;
use super::vocabulary::{PLACES, SIDES};
use super::{Crs, Field, Kind, Options, Quantity, Unit, upgrades, values};
use crate::formats::table::{Cell, Origin, Row, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind};
use crate::network::Attribute;

/// From this rank on, a column only stands in for a better one, and the first of equals will do.
const LAST_RESORT: usize = 8 * 22;
/// Each field of a link's first end, and the same of its second.
const END_FIELDS: [(Field, Field); 4] = [
    (Field::From, Field::To),
    (Field::FromX, Field::ToX),
    (Field::FromY, Field::ToY),
    (Field::FromPosition, Field::ToPosition),
];

#[derive(Clone, Debug)]
pub(crate) struct Mapping<'a> {
    pub table: &'a Table,
    pub kind: Kind,
    columns: BTreeMap<Field, usize>,
    /// Those of radios and masts, which are kept as text too, and so do not count as used.
    radio_columns: BTreeMap<Field, usize>,
    pub(super) units: BTreeMap<Field, Unit>,
    pub(super) headings: Vec<Option<Heading>>,
    /// The columns that go on with a coordinate: its minutes, seconds and hemisphere.
    pub(super) sequels: Vec<(Field, usize)>,
    /// The columns that are not what their names suggest.
    pub(super) refused: Vec<usize>,
    /// The columns that hold a status, after the first.
    pub(super) more_statuses: Vec<usize>,
    /// Its rows are towers, and each gives the link to its parent.
    pub(super) is_of_parents: bool,
    /// Guesses that the user should check.
    pub(super) warnings: Vec<String>,
    /// What only the user can settle.
    pub(super) doubt: Option<Error>,
}

/// A column that may hold a field. The lowest rank wins.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub field: Field,
    pub rank: usize,
    pub column: usize,
}

impl<'a> Mapping<'a> {
    fn empty(table: &'a Table, kind: Kind) -> Self {
        let headings = match table.is_headerless {
            true => values::names(table).into_iter().map(|name| Heading::read(name?)).collect(),
            false => table.columns.iter().map(|column| Heading::read(&column.name)).collect(),
        };
        let (columns, radio_columns, units, sequels, refused, more_statuses, warnings) = Default::default();
        Self {
            table,
            kind,
            columns,
            radio_columns,
            units,
            headings,
            sequels,
            refused,
            more_statuses,
            is_of_parents: false,
            warnings,
            doubt: None,
        }
    }

    /// `named_ends` are ids that links use, which tell the id from other columns.
    pub(super) fn guess(table: &'a Table, kind: Kind, options: &Options, named_ends: &HashSet<&str>) -> Self {
        let mut mapping = Self::empty(table, kind);
        let settled = mapping.take_given(options);
        let is_open = |field: Field| kind.fields().contains(&field) && !settled.contains(&field);

        let (hosts, mut candidates) = (mapping.candidates(true), mapping.candidates(false));
        candidates.retain(|candidate| !settled.contains(&candidate.field));
        if is_open(Field::Id) {
            mapping.rank_ids(&mut candidates, named_ends);
        }
        candidates.sort_by_key(|candidate| (candidate.field, candidate.rank));
        for rivals in candidates.chunk_by(|a, b| a.field == b.field) {
            mapping.choose(rivals);
        }
        if is_open(Field::Id) && !mapping.has(Field::Id) && named_ends.is_empty() {
            mapping.set(Field::Id, mapping.place_names());
        }
        if [Field::From, Field::To].into_iter().all(|end| is_open(end) && !mapping.has(end)) {
            mapping.guess_ends(&hosts);
        }
        for field in [Field::Status, Field::Sight].into_iter().filter(|&field| is_open(field)) {
            let mut found = mapping.guess_statuses(field).into_iter();
            mapping.set(field, found.next());
            mapping.more_statuses.extend(found.filter(|_| field == Field::Status));
        }
        if [Field::FromX, Field::FromY, Field::ToX, Field::ToY].into_iter().all(is_open) && !mapping.has_positions() {
            mapping.guess_unsided_places();
        }
        mapping.set_units(options);
        mapping.find_sequels();
        mapping.guess_radios(&settled, options);
        mapping.warnings.extend(upgrades::unit_warning(&mapping));
        if table.is_headerless && options.header_row.is_none() {
            mapping.warnings.insert(
                0,
                format!(
                    "there is no header in {}, so its columns were told by their values; \
                 choose others (--column FIELD=#3), or name the header's row (--header-row N)",
                    table.title()
                ),
            );
        }
        mapping
    }

    /// A column such as `Village`, if it tells the rows apart.
    fn place_names(&self) -> Option<usize> {
        let is_place = |name: &str| {
            has_word(name, PLACES) && tokens(name).iter().all(|word| word == "name" || has_word(word, PLACES))
        };
        let fits = |&column: &usize| is_place(&self.table.columns[column].name) && values::is_key(self.table, column);
        (0..self.table.columns.len()).filter(|&column| !self.is_used(column)).find(fits)
    }

    /// Takes the columns that the format or the user gives, and returns which fields those settle.
    fn take_given(&mut self, options: &Options) -> Vec<Field> {
        let (table, kind) = (self.table, self.kind);
        self.columns.extend(table.columns.iter().zip(0..).filter_map(|(column, index)| Some((column.field?, index))));
        // The shapes of a map with none must not hide coordinates among its properties.
        for (x, y) in [(Field::X, Field::Y), (Field::FromX, Field::FromY), (Field::ToX, Field::ToY)] {
            if table.has_shapes && self.is_empty(x) {
                self.columns.retain(|field, _| ![x, y].contains(field));
            }
        }
        let mut settled: Vec<Field> = self.columns.keys().copied().collect();
        for (&field, name) in options.columns.iter().filter(|(field, _)| kind.fields().contains(field)) {
            let column = table.column_named(name);
            // Towers and links both have a status, and the name may be the other table's.
            if field != Field::Status || column.is_some() || name.is_empty() {
                self.set(field, column);
                settled.push(field);
            }
        }
        settled
    }

    /// The links from each of these towers to its parent. A capacity in a tower's row is that link's.
    pub(super) fn of_parents(&self, options: &Options) -> Self {
        let mut links = Self::guess(self.table, Kind::Links, options, &HashSet::new());
        for &field in Kind::Links.fields() {
            let is_figure = matches!(field, Field::Attribute(_) | Field::CapacityUnit | Field::Options | Field::Radio);
            links.set(field, links.column(field).filter(|&column| is_figure && !self.is_used(column)));
        }
        links.set(Field::From, self.column(Field::Id));
        links.set(Field::To, self.column(Field::Parent));
        Self { is_of_parents: true, warnings: Vec::new(), sequels: Vec::new(), ..links }
    }

    /// The same columns of a part of its table.
    pub(super) fn over(&self, table: &'a Table) -> Self {
        Self { table, ..self.clone() }
    }

    pub(super) fn set(&mut self, field: Field, column: Option<usize>) {
        let columns = if field.is_lenient() { &mut self.radio_columns } else { &mut self.columns };
        match column {
            Some(column) => columns.insert(field, column),
            None => columns.remove(&field),
        };
    }

    pub(super) fn text(&self, row: Row<'a>, field: Field) -> Option<&'a str> {
        Some(row.get(self.column(field)?)?.text)
    }

    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns.get(&field).or_else(|| self.radio_columns.get(&field)).copied()
    }

    /// That of the cells that state none.
    pub fn unit(&self, field: Field) -> Option<Unit> {
        self.units.get(&field).copied()
    }

    pub fn is_used(&self, column: usize) -> bool {
        self.columns.values().any(|&own| own == column) || self.sequels.iter().any(|sequel| sequel.1 == column)
    }

    pub(super) fn describes_radios(&self, column: usize) -> bool {
        self.radio_columns.values().any(|&own| own == column)
    }

    /// Whether a column's cells stay as text.
    pub(super) fn keeps(&self, column: usize) -> bool {
        // These say more than the yes or no that is taken from them.
        let is_told = [Field::Status, Field::Sight].iter().any(|&field| self.column(field) == Some(column))
            || self.headings[column].as_ref().is_some_and(|heading| heading.is_medium);
        // Our own writers put the odd cells of such a column in a second one, which is kept under the same name.
        let marked = format!("{ATTRIBUTE_PREFIX}{}", self.table.columns[column].name);
        let has_twin = self.describes_radios(column) && self.table.columns.iter().any(|other| other.name == marked);
        !self.is_of_parents && (!self.is_used(column) && !has_twin || is_told)
    }

    /// The attributes that have a column, but for those of radios and masts.
    pub(super) fn attributes(&self) -> impl Iterator<Item = (Field, &'static Attribute)> {
        self.columns.keys().filter_map(|&field| Some((field, field.attribute()?)))
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    pub(super) fn name_of(&self, field: Field) -> Option<&'a str> {
        Some(&self.table.columns[self.column(field)?].name)
    }

    pub(super) fn heading(&self, field: Field) -> Option<&Heading> {
        self.headings[self.column(field)?].as_ref()
    }

    pub(super) fn names_ends(&self) -> bool {
        self.has(Field::From) && self.has(Field::To)
    }

    pub(super) fn has_positions(&self) -> bool {
        use Field::*;
        let ways: [&[Field]; 5] =
            [&[X, Y], &[Position], &[FromX, FromY, ToX, ToY], &[FromPosition, ToPosition], &[Line]];
        ways.iter().any(|fields| fields.iter().all(|&field| self.has(field)))
    }

    /// The system that a header names, as in `X (EPSG:25833)` or `Lon (ED50)`.
    pub(super) fn crs_in_header(&self) -> Option<Crs> {
        let axis = if self.has(Field::X) { Field::X } else { Field::FromX };
        let remark = &self.heading(axis)?.remark;
        let is_datum = self.unit(axis) == Some(Unit::DEGREES) && remark.starts_with(char::is_alphabetic);
        Crs::named(remark).filter(|crs| remark.to_uppercase().contains("EPSG") || is_datum && crs.needs_shift())
    }

    /// An error that lists the columns.
    pub(super) fn lacks(&self, what: &str) -> Error {
        let names: Vec<String> = self.table.columns.iter().take(20).map(|column| quoted(&column.name)).collect();
        let more = if self.table.columns.len() > names.len() { ", …" } else { "" };
        self.table.blame(Error::invalid(format!("{what}; the columns are {}{more}", names.join(", "))))
    }

    fn is_empty(&self, field: Field) -> bool {
        self.column(field)
            .is_some_and(|column| self.table.row_count() > 0 && self.table.cells_of(column).next().is_none())
    }

    /// Equipment stands for the ends of links only with `hosts`.
    fn candidates(&self, hosts: bool) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            let is_free =
                !self.is_used(column) && !self.describes_radios(column) && self.table.columns[column].field.is_none();
            let meanings = heading.iter().filter(|_| is_free).flat_map(|heading| heading.meanings(self.kind));
            found.extend(meanings.map(|meaning| Candidate { field: meaning.field, rank: meaning.rank, column }));
        }
        let has_capacity = found.iter().any(|candidate| candidate.field == Field::CAPACITY);
        let heading = |candidate: &Candidate| self.headings[candidate.column].as_ref();
        // Alone, a header `A,B` is more likely the first link of a table without one.
        let slight_counts = has_capacity || matches!(self.table.origin, Origin::Structured(_));
        found.retain(|candidate| slight_counts || !heading(candidate).is_some_and(Heading::is_slight));

        found.retain(|candidate| {
            candidate.field != Field::From || heading(candidate).is_some_and(Heading::is_host) == hosts
        });

        // Both ends must come from one pair of words: beside `Site A` and `Site B`, `Source` is no end.
        for (first, second) in END_FIELDS {
            let (ends, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|candidate| candidate.field == first);
            let of_side = |words: &'static str, field| {
                let is_on_side = move |end: &&Candidate| {
                    heading(end).is_some_and(|own| words.split(' ').any(|word| own.side == Some(word)))
                };
                ends.iter().filter(is_on_side).map(move |end| Candidate { field, ..*end })
            };
            let is_whole = |(from, to): &&(&'static str, &'static str)| {
                (self.has(first) || of_side(from, first).next().is_some())
                    && (self.has(second) || of_side(to, second).next().is_some())
            };
            found = others;
            if let Some((from, to)) = SIDES
                .iter()
                .filter(is_whole)
                .find(|(from, to)| of_side(from, first).chain(of_side(to, second)).next().is_some())
            {
                found.extend(of_side(from, first).chain(of_side(to, second)));
            }
        }
        found
    }

    /// `rivals` are for one field, best first.
    fn choose(&mut self, rivals: &[Candidate]) {
        let field = rivals[0].field;
        let is_place = matches!(field, Field::Position | Field::FromPosition | Field::ToPosition);
        if (is_place || field == Field::Line && self.table.has_shapes) && self.has_positions() {
            return;
        }
        let table = self.table;
        let name = |candidate: &Candidate| quoted(&table.columns[candidate.column].name);
        let mut fit = Vec::new();
        let is_optional = field == Field::Options || field.attribute().is_some() && !field.has_default();
        for rival in rivals.iter().filter(|rival| !self.is_used(rival.column)).collect::<Vec<_>>() {
            let misfit = match is_optional {
                true => self.optional_misfit(field, rival.column),
                false => self.misfit(field, rival.column).map(String::from),
            };
            match misfit {
                Some(why) if !why.is_empty() => {
                    self.refused.push(rival.column);
                    self.warnings.push(format!(
                        "the column {} was not read as the {}, since {why}",
                        name(rival),
                        field.name()
                    ));
                }
                Some(_) => {}
                None => fit.push(rival),
            }
        }
        let is_filled = |rival: &&Candidate| table.cells_of(rival.column).next().is_some();
        if fit.iter().any(is_filled) {
            fit.retain(is_filled);
        }
        let Some(best) = fit.first() else { return };
        self.set(field, Some(best.column));
        if field == Field::CAPACITY && self.is_channel_width(best.column).is_none() {
            self.warnings.push(format!(
                "{} was read as Mbit/s; if it is the width of a channel in MHz, keep it as text (--column capacity=)",
                name(best)
            ));
        }
        let texts = |rival: &Candidate| {
            table.rows().map(move |row| row.get(rival.column).map(|cell| cell.text)).collect::<Vec<_>>()
        };
        let Some(next) = fit.get(1).filter(|next| field != Field::Name && texts(next) != texts(best)) else { return };
        let way_out = format!("choose its column ({})", self.column_flag(field, next.column));
        if next.rank == best.rank
            && !matches!(field, Field::Assumed | Field::Estimated | Field::Crs)
            && best.rank < LAST_RESORT
        {
            let cause = format!("both {} and {} could be the {}; {way_out}", name(best), name(next), field.name());
            self.doubt.get_or_insert(table.blame(Error::new(ErrorKind::Ambiguous, cause)));
        } else if field.has_default() && best.rank > 0 && self.stated_unit(field, best.column) != Some(Unit::BPS) {
            let (best, next, field) = (name(best), name(next), field.name());
            self.warnings
                .push(format!("the {field} was read from {best}, not from {next}; if that is wrong, {way_out}"));
        }
    }

    fn find_sequels(&mut self) {
        let is_hemisphere = |text: &str| matches!(text, "N" | "S" | "E" | "W" | "n" | "s" | "e" | "w");
        for &field in self.kind.fields() {
            let Some(first) = self.column(field).filter(|_| self.unit(field) == Some(Unit::DEGREES)) else { continue };
            let in_parts = self.table.columns[first].name.to_lowercase().contains("deg");
            for (column, own) in self.table.columns.iter().enumerate().skip(first + 1).take(3) {
                let (name, mut cells) = (own.name.to_lowercase(), self.table.cells_of(column).take(SAMPLE).peekable());
                let is_part = in_parts && ["min", "minutes", "sec", "seconds"].iter().any(|part| name.ends_with(part));
                // A sector's bearing may be N or E too.
                let is_letter = ["n/s", "ns", "e/w", "ew"].contains(&name.as_str())
                    || ["lat", "lon", "hem"].iter().any(|word| name.contains(word));
                if self.is_used(column)
                    || !(is_part || is_letter && cells.peek().is_some() && cells.all(|cell| is_hemisphere(cell.text)))
                {
                    break;
                }
                self.sequels.push((field, column));
            }
        }
    }

    /// A column that the user chose may have any name before its unit.
    pub(super) fn unit_at_end(&self, column: usize, quantity: Quantity) -> Option<Unit> {
        let end = self.table.columns[column].name.rsplit(['(', '[', '_', ' ']).next()?;
        Unit::parse(end.trim_end_matches([')', ']']), quantity).filter(|_| end.len() > 1 && !self.table.is_headerless)
    }

    fn set_units(&mut self, options: &Options) {
        for (field, column) in self.columns.clone() {
            let (heading, own) = (self.headings[column].as_ref(), &self.table.columns[column]);
            let quantity = field.quantity().unwrap_or(Quantity::Coordinate);
            let mut stated = own.unit.or_else(|| {
                heading.map_or_else(|| self.unit_at_end(column, quantity), |heading| heading.unit(quantity))
            });
            // A column that the user calls a latitude is one, whatever its own name.
            let is_small = |cell: Cell| cell.text.parse().is_ok_and(|figure: f64| figure.abs() <= 180.0);
            if field.quantity() == Some(Quantity::Coordinate)
                && options.columns.contains_key(&field)
                && !options.columns_on_plane
                && (stated.is_none() && options.crs.is_none() || self.table.cells_of(column).all(is_small))
                && options.crs != Some(Crs::Metres)
            {
                stated = Some(Unit::DEGREES);
            }
            // A spreadsheet stores what it shows as 80% as 0.8.
            let is_fraction = || {
                self.table
                    .cells_of(column)
                    .all(|cell| cell.is_number && cell.text.parse().is_ok_and(|figure: f64| figure <= 1.0))
            };
            if stated == Some(Unit::PERCENT) && self.table.origin == Origin::Sheet && is_fraction() {
                stated = None;
            }
            let chosen =
                options.units.get(&field).or(options.units.get(&Field::X).filter(|_| quantity == Quantity::Coordinate));
            self.units.extend(chosen.copied().or(stated).map(|unit| (field, unit)));
            let is_huge = |cell: Cell| cell.text.parse().is_ok_and(|mbps: f64| mbps >= 5e6);
            if quantity == Quantity::Rate
                && self.unit(field).is_none()
                && own.field.is_none()
                && own.name != field.name()
                && self.table.cells_of(column).take(SAMPLE).any(is_huge)
            {
                let (name, field) = (quoted(&own.name), field.name());
                self.warnings.push(format!(
                    "{name} was read as Mbit/s, but looks like bit/s; if it is, say so (--unit {field}=bit/s)"
                ));
            }
            let remark = heading.map_or("", |heading| heading.remark.as_str());
            if field.has_default() && self.unit(field).is_none() && !remark.is_empty() && !Unit::is_any(remark) {
                let (name, field) = (quoted(&own.name), field.name());
                self.warnings
                    .push(format!("{name} names no known unit; if it has one, choose it (--unit {field}=UNIT)"));
            }
        }
    }
}
