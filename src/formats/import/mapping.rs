//! Which column holds which field, and in what unit.

use std::collections::HashSet;

use super::angles::{parse_line, parse_pair};
use super::cells::{parse_flag, unit_in_cell};
use super::heading::Heading;
use super::numbers::{Written, is_missing};
use super::vocabulary::SIDES;
use super::{Crs, Decimal, Field, Kind, Options, Quantity, Unit, upgrades};
use crate::formats::table::{Cell, Origin, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind};

/// How many cells decide whether a column can be what its name says.
const SAMPLE: usize = 100;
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
    columns: [Option<usize>; Field::COUNT],
    units: [Option<Unit>; Field::COUNT],
    headings: Vec<Option<Heading>>,
    /// The columns that go on with a coordinate: its minutes, seconds and hemisphere.
    pub(super) sequels: Vec<(Field, usize)>,
    /// Guesses that the user should check.
    pub(super) warnings: Vec<String>,
    /// What only the user can settle.
    pub(super) doubt: Option<Error>,
}

#[derive(Clone, Copy)]
struct Candidate {
    field: Field,
    rank: usize,
    column: usize,
}

impl<'a> Mapping<'a> {
    /// `named_ends` are ids that links use, which tell the id from other columns.
    pub(super) fn guess(table: &'a Table, kind: Kind, options: &Options, named_ends: &HashSet<&str>) -> Self {
        let headings = table.columns.iter().map(|column| Heading::read(&column.name)).collect();
        let (columns, units) = ([None; Field::COUNT], [None; Field::COUNT]);
        let mut mapping =
            Self { table, kind, columns, units, headings, sequels: Vec::new(), warnings: Vec::new(), doubt: None };
        let mut settled = [false; Field::COUNT];
        for (index, column) in table.columns.iter().enumerate() {
            if let Some(field) = column.field {
                (mapping.columns[field as usize], settled[field as usize]) = (Some(index), true);
            }
        }
        for (&field, name) in options.columns.iter().filter(|(field, _)| kind.fields().contains(field)) {
            (mapping.columns[field as usize], settled[field as usize]) = (mapping.column_named(name), true);
        }
        // The shapes of a map with none must not hide coordinates among its properties.
        for &(x, y) in &[(Field::X, Field::Y), (Field::FromX, Field::FromY), (Field::ToX, Field::ToY)] {
            if table.has_shapes && !options.columns.contains_key(&x) && mapping.is_empty(x) {
                [x, y]
                    .map(|axis| axis as usize)
                    .into_iter()
                    .for_each(|axis| (mapping.columns[axis], settled[axis]) = (None, false));
            }
        }

        let mut candidates = mapping.candidates();
        candidates.retain(|candidate| !settled[candidate.field as usize]);
        mapping.prefer_named_ends(&mut candidates, named_ends);
        candidates.sort_by_key(|candidate| (candidate.field, candidate.rank));
        for rivals in candidates.chunk_by(|a, b| a.field == b.field) {
            mapping.choose(rivals);
        }
        mapping.set_units(options);
        mapping.find_sequels();
        mapping.warnings.extend(upgrades::unit_warning(&mapping));
        mapping
    }

    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    /// That of the cells that state none.
    pub fn unit(&self, field: Field) -> Option<Unit> {
        self.units[field as usize]
    }

    pub fn is_used(&self, column: usize) -> bool {
        self.columns.contains(&Some(column)) || self.sequels.iter().any(|sequel| sequel.1 == column)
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

    /// The system that a header names, as in `X (EPSG:25833)`.
    pub(super) fn crs_in_header(&self) -> Option<Crs> {
        let remark = &self.heading(Field::X).or(self.heading(Field::FromX))?.remark;
        Crs::named(remark).filter(|_| remark.to_uppercase().contains("EPSG"))
    }

    pub(super) fn column_named(&self, name: &str) -> Option<usize> {
        let names = || self.table.columns.iter().map(|column| column.name.as_str());
        names()
            .position(|own| own == name)
            .or_else(|| names().position(|own| own.to_lowercase() == name.to_lowercase()))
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

    fn candidates(&self) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            let is_free = !self.is_used(column) && self.table.columns[column].field.is_none();
            let meanings = heading.iter().filter(|_| is_free).flat_map(|heading| heading.meanings(self.kind));
            found.extend(meanings.map(|meaning| Candidate { field: meaning.field, rank: meaning.rank, column }));
        }
        let has_capacity = found.iter().any(|candidate| candidate.field == Field::Capacity);
        let heading = |candidate: &Candidate| self.headings[candidate.column].as_ref();
        // Alone, a header `A,B` is more likely the first link of a table without one.
        let slight_counts = has_capacity || matches!(self.table.origin, Origin::Structured(_));
        found.retain(|candidate| slight_counts || !heading(candidate).is_some_and(Heading::is_slight));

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

    /// The id is the best column that holds what links call their ends. Names stay names, since links may use those too.
    fn prefer_named_ends(&self, candidates: &mut [Candidate], named_ends: &HashSet<&str>) {
        let mut ids: Vec<&mut Candidate> =
            candidates.iter_mut().filter(|candidate| candidate.field == Field::Id).collect();
        if ids.len() < 2 || named_ends.is_empty() {
            return;
        }
        ids.sort_by_key(|candidate| candidate.rank);
        let holds_all = |column| {
            let cells = self.table.cells_of(column).map(|cell| cell.text);
            cells.filter(|text| named_ends.contains(text)).collect::<HashSet<_>>().len() == named_ends.len()
        };
        if let Some(used) = ids.iter().position(|candidate| holds_all(candidate.column))
            && !self.headings[ids[used].column].as_ref().is_some_and(Heading::is_name)
        {
            ids.iter_mut().for_each(|candidate| candidate.rank += 1);
            ids[used].rank = 0;
        }
    }

    /// `rivals` are for one field, best first.
    fn choose(&mut self, rivals: &[Candidate]) {
        let field = rivals[0].field;
        if matches!(field, Field::Position | Field::FromPosition | Field::ToPosition | Field::Line)
            && self.has_positions()
        {
            return;
        }
        let table = self.table;
        let name = |candidate: &Candidate| quoted(&table.columns[candidate.column].name);
        let mut fit = Vec::new();
        let is_upgrade = Field::UPGRADES.contains(&field);
        for rival in rivals.iter().filter(|rival| !self.is_used(rival.column)).collect::<Vec<_>>() {
            let misfit = match is_upgrade {
                true => upgrades::misfit(self, field, rival.column),
                false => self.misfit(rival).map(String::from),
            };
            match misfit {
                Some(why) if Field::FIGURES.contains(&field) || field.is_flag() || is_upgrade => {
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
        self.columns[field as usize] = Some(best.column);
        let texts = |rival: &Candidate| {
            table.rows().map(move |row| row.get(rival.column).map(|cell| cell.text)).collect::<Vec<_>>()
        };
        let Some(next) = fit.get(1).filter(|next| field != Field::Name && texts(next) != texts(best)) else { return };
        let way_out = format!("choose its column (--column {}=NAME)", field.name());
        if next.rank == best.rank && !matches!(field, Field::Assumed | Field::Crs) {
            let cause = format!("both {} and {} could be the {}; {way_out}", name(best), name(next), field.name());
            self.doubt.get_or_insert(table.blame(Error::new(ErrorKind::Ambiguous, cause)));
        } else if Field::FIGURES.contains(&field) && best.rank > 0 && self.stated_unit(best) != Some(Unit::BPS) {
            let (best, next, field) = (name(best), name(next), field.name());
            self.warnings
                .push(format!("the {field} was read from {best}, not from {next}; if that is wrong, {way_out}"));
        }
    }

    fn stated_unit(&self, candidate: &Candidate) -> Option<Unit> {
        self.headings[candidate.column].as_ref()?.unit(candidate.field.quantity()?)
    }

    /// Why a column cannot be what its name suggests. One with the clean form's name always is, so faults in it are errors.
    fn misfit(&self, candidate: &Candidate) -> Option<&'static str> {
        let Candidate { field, column, .. } = *candidate;
        let remark = self.headings[column].as_ref().map_or("", |heading| heading.remark.as_str());
        let is_other_unit = Unit::is_any(remark) && self.stated_unit(candidate).is_none();
        if Field::FIGURES.contains(&field) && (is_other_unit || field == Field::Cost && Unit::is_foreign(remark)) {
            return Some("its unit does not fit");
        }
        let is_clean_name = self.table.columns[column].name.eq_ignore_ascii_case(field.name());
        let is_structured = matches!(self.table.origin, Origin::Structured(_));
        let is_share = |text: &str| {
            let figure = Written::parse(text)
                .and_then(|written| written.value(Decimal::Point).or(written.value(Decimal::Comma)));
            figure.is_some_and(|figure| figure <= 1.0 || text.contains('%') || self.stated_unit(candidate).is_some())
        };
        let (fits, why): (&dyn Fn(&str) -> bool, _) = match field {
            Field::Position | Field::FromPosition | Field::ToPosition => {
                (&|text| parse_pair(text).is_some() && text.contains(['.', '°', '[', '(', ';']), "")
            }
            Field::Line => (&|text| parse_line(text).is_some(), ""),
            Field::LoadUnit | Field::CapacityUnit => (&|text| Unit::parse(text, Quantity::Rate).is_some(), ""),
            Field::Crs => (&|text| Crs::named(text).is_some(), ""),
            Field::Assumed => {
                (&|text| text.split(' ').all(|word| Field::FIGURES.iter().any(|own| own.name() == word)), "")
            }
            Field::Value | Field::Potential if is_structured => (&is_share, "its numbers are not from 0 to 1"),
            _ if is_clean_name => return None,
            _ if field.is_flag() => (&|text| parse_flag(text, field).is_some(), "it does not hold yes or no"),
            Field::Load | Field::Capacity | Field::Cost | Field::Value | Field::Potential => (
                &|text| Written::parse(text).is_some_and(|written| unit_in_cell(&written, field).is_ok()),
                "it does not hold such numbers",
            ),
            _ => return None,
        };
        let cells = self.table.cells_of(column).filter(|cell| !is_missing(cell.text)).take(SAMPLE);
        let (good, all) = cells.fold((0, 0), |(good, all), cell| (good + usize::from(fits(cell.text)), all + 1));
        (2 * good < all || all == 0 && why.is_empty()).then_some(why)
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

    fn set_units(&mut self, options: &Options) {
        let fields = self.kind.fields().iter().chain(&[Field::Traffic]);
        for (&field, column) in fields.filter_map(|field| Some((field, self.columns[*field as usize]?))) {
            let (heading, own) = (self.headings[column].as_ref(), &self.table.columns[column]);
            let quantity = field.quantity().unwrap_or(Quantity::Coordinate);
            // A column that the user chose may have any name before its unit.
            let at_end = || {
                own.name
                    .rsplit(['(', '[', '_', ' '])
                    .next()
                    .and_then(|end| Unit::parse(end.trim_end_matches([')', ']']), quantity).filter(|_| end.len() > 1))
            };
            let mut stated = own.unit.or_else(|| heading.map_or_else(at_end, |heading| heading.unit(quantity)));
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
            self.units[field as usize] = chosen.copied().or(stated);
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
            if Field::FIGURES.contains(&field)
                && self.units[field as usize].is_none()
                && !remark.is_empty()
                && !Unit::is_any(remark)
            {
                let (name, field) = (quoted(&own.name), field.name());
                self.warnings
                    .push(format!("{name} names no known unit; if it has one, choose it (--unit {field}=UNIT)"));
            }
        }
    }
}
