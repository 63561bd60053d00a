//! Rows of text under named columns: what every reader makes, and the importer reads.
//!
//! Only cells with something in them are stored, all in one string, so memory follows the size of the file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::import::{ATTRIBUTE_PREFIX, Crs, Field, Kind, Unit};
use super::place::{Place, RowNumber};
use super::{Error, limits};

const MAX_NAME_BYTES: usize = 200;

/// Where a table comes from, which says how far its numbers may follow local custom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// Text with this separator.
    Delimited(u8),
    Sheet,
    /// A format that says itself which records are towers and which are links.
    Structured(Kind),
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// Its meaning, where the format fixes that.
    pub(super) field: Option<Field>,
    pub(super) unit: Option<Unit>,
    /// How many rows there were when it was last set.
    last_row: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The path, as the user gave it.
    pub file: String,
    /// Its sheet, its file's name, or what its format calls it.
    pub name: String,
    pub(super) origin: Origin,
    /// What a row's number counts, such as `row` or `feature`.
    pub noun: &'static str,
    pub columns: Vec<Column>,
    /// Whether the format says that links have a direction.
    pub(super) directed: Option<bool>,
    pub(super) crs: Option<Crs>,
    /// Whether rows of one number are parts of one shape.
    pub(super) has_shapes: bool,
    /// It is used only if it is chosen, or if no other fits, as a hidden sheet is.
    pub(super) is_spare: bool,
    /// Whether its first row is data, so that its columns are only numbered.
    pub(super) is_headerless: bool,
    rows: Vec<Span>,
    slots: Vec<Slot>,
    text: String,
    by_name: HashMap<String, usize>,
    bytes_left: u64,
}

#[derive(Clone, Debug)]
struct Span {
    number: u32,
    slots: Range<u32>,
}

#[derive(Clone, Debug)]
struct Slot {
    column: u16,
    is_number: bool,
    text: Range<u32>,
}

/// Trimmed, and never empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    pub column: usize,
    pub text: &'a str,
    /// The format stored a number, so the text has a decimal point, and after it at most a unit.
    pub(super) is_number: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    span: &'a Span,
}

impl Table {
    /// `source_bytes` is the size of what it is read from.
    pub(super) fn new(name: &str, origin: Origin, noun: &'static str, source_bytes: usize) -> Self {
        Self {
            file: String::new(),
            name: name.into(),
            origin,
            noun,
            columns: Vec::new(),
            directed: None,
            crs: None,
            has_shapes: false,
            is_spare: false,
            is_headerless: false,
            rows: Vec::new(),
            slots: Vec::new(),
            text: String::new(),
            by_name: HashMap::new(),
            bytes_left: limits::growth(source_bytes).min(u32::MAX.into()),
        }
    }

    /// The index of the column of this name, which is added if it is new.
    pub(super) fn column(&mut self, name: &str) -> Result<usize, Error> {
        let name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].trim();
        if let Some(&index) = self.by_name.get(name) {
            return Ok(index);
        }
        check_width(self.columns.len())?;
        self.by_name.insert(name.into(), self.columns.len());
        self.columns.push(Column { name: name.into(), field: None, unit: None, last_row: 0 });
        Ok(self.columns.len() - 1)
    }

    /// Adds a column, with a number after its name if that is taken.
    pub(super) fn add_column(&mut self, name: &str) -> Result<usize, Error> {
        let (stem, new) = (&name[..name.floor_char_boundary(MAX_NAME_BYTES - 10)], self.columns.len());
        let mut found = self.column(stem)?;
        for copy in 2.. {
            if found == new {
                break;
            }
            found = self.column(&format!("{stem} ({copy})"))?;
        }
        Ok(new)
    }

    /// Adds columns whose meaning the format fixes, with the indices that follow the columns so far.
    pub(super) fn with_fixed(mut self, columns: &[(&str, Field, Option<Unit>)]) -> Self {
        for &(name, field, unit) in columns {
            self.by_name.insert(name.into(), self.columns.len());
            self.columns.push(Column { name: name.into(), field: Some(field), unit, last_row: 0 });
        }
        self
    }

    pub(super) fn start_row(&mut self, number: usize) -> Result<(), Error> {
        if self.rows.len() == limits::ROWS {
            return Err(limits::exceeded(format!("it has more than {} records", limits::ROWS)));
        }
        let at = self.slots.len() as u32;
        self.rows.push(Span { number: number as u32, slots: at..at });
        Ok(())
    }

    /// Forgets the last row if nothing was put in it.
    pub(super) fn drop_empty_row(&mut self) {
        self.rows.pop_if(|row| row.slots.is_empty());
    }

    /// Puts a cell in the last row.
    pub(super) fn push(&mut self, column: usize, text: &str, is_number: bool) -> Result<(), Error> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}'));
        if text.is_empty() {
            return Ok(());
        }
        check_width(column)?;
        self.spend(text.len() + size_of::<Slot>())?;
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.slots.push(Slot { column: column as u16, is_number, text: start..self.text.len() as u32 });
        self.rows.last_mut().expect("a row is started before its cells").slots.end += 1;
        Ok(())
    }

    /// Puts a cell in the last row by its column's name. A second value for one name is kept too.
    pub(super) fn set(&mut self, name: &str, text: &str, is_number: bool) -> Result<(), Error> {
        if text.trim().is_empty() {
            return Ok(());
        }
        let (column, rows) = (self.column(name)?, self.rows.len());
        if std::mem::replace(&mut self.columns[column].last_row, rows) != rows {
            return self.push(column, text, is_number);
        }
        let is_fixed = self.columns[column].field.is_some();
        let row = self.row(rows - 1);
        if !is_fixed && row.slots().last().is_some_and(|last| usize::from(last.column) == column) {
            return self.extend_last_cell(text);
        }
        match row.get(column) {
            Some(earlier) if earlier.text == text.trim() => Ok(()),
            _ if name.len() < MAX_NAME_BYTES => self.set(&format!("{name} (2)"), text, is_number),
            _ => Err(limits::exceeded("one record repeats a key too often")),
        }
    }

    /// GML writes a list as one key many times.
    fn extend_last_cell(&mut self, text: &str) -> Result<(), Error> {
        self.spend(text.len() + 2)?;
        self.text.extend(["; ", text.trim()]);
        if let Some(last) = self.slots.last_mut() {
            (last.text.end, last.is_number) = (self.text.len() as u32, false);
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes_left = self.bytes_left.checked_sub(bytes as u64).ok_or_else(limits::grows_too_much)?;
        Ok(())
    }

    /// Keeps the rows for which `keep` holds. It gets each row's index too.
    pub(super) fn retain_rows(&mut self, mut keep: impl FnMut(usize, Row) -> bool) {
        let kept = self.rows().enumerate().filter(|&(index, row)| keep(index, row));
        self.rows = kept.map(|(_, row)| row.span.clone()).collect();
    }

    /// A copy with the rows at the indices for which `keep` holds.
    pub(super) fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let mut subset = self.clone();
        subset.retain_rows(|index, _| keep(index));
        subset
    }

    /// The column that a user means: by its name, in any letter case, or as `#3` for the third.
    pub fn column_named(&self, name: &str) -> Option<usize> {
        let is_alike =
            |column: &Column| column.name.trim_start_matches(ATTRIBUTE_PREFIX).to_lowercase() == name.to_lowercase();
        let by_number = || name.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1);
        let by_name = self.columns.iter().position(|column| column.name == name);
        by_name
            .or_else(|| self.columns.iter().position(is_alike))
            .or_else(by_number)
            .filter(|&index| index < self.columns.len())
    }

    /// The first different texts of a column, up to `most`.
    pub fn values_of(&self, column: usize, most: usize) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.cells_of(column).map(|cell| cell.text).filter(|text| seen.insert(*text)).take(most).collect()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { table: self, span: &self.rows[index] }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.rows.iter().map(|span| Row { table: self, span })
    }

    pub(super) fn cells_of(&self, column: usize) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.rows().filter_map(move |row| row.get(column))
    }

    /// What people call it: its sheet, or its file.
    pub fn title(&self) -> String {
        match self.origin {
            Origin::Sheet => format!("sheet \"{}\"", self.name),
            _ => self.file.rsplit(['/', '\\']).next().unwrap_or_default().into(),
        }
    }

    /// An error about the table as a whole.
    pub(super) fn blame(&self, error: Error) -> Error {
        let error = if self.origin == Origin::Sheet { error.at(self.title()) } else { error };
        error.in_file(&self.file)
    }
}

fn check_width(column: usize) -> Result<(), Error> {
    match column < limits::COLUMNS {
        true => Ok(()),
        false => Err(limits::exceeded(format!("it has more than {} columns or keys", limits::COLUMNS))),
    }
}

impl<'a> Row<'a> {
    /// Its row, line or feature in the file, from 1.
    pub fn number(self) -> usize {
        self.span.number as usize
    }

    fn slots(self) -> &'a [Slot] {
        &self.table.slots[self.span.slots.start as usize..self.span.slots.end as usize]
    }

    fn cell(self, slot: &Slot) -> Cell<'a> {
        let text = &self.table.text[slot.text.start as usize..slot.text.end as usize];
        Cell { column: slot.column.into(), text, is_number: slot.is_number }
    }

    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> + Clone {
        self.slots().iter().map(move |slot| self.cell(slot))
    }

    pub fn get(self, column: usize) -> Option<Cell<'a>> {
        self.slots().iter().find(|slot| usize::from(slot.column) == column).map(|slot| self.cell(slot))
    }

    /// For a note, such as `towers.csv row 7`.
    pub(super) fn place(self) -> Place {
        let (table, noun, number) = (self.table.title(), self.table.noun, self.number());
        Place { text: format!("{table} {noun} {number}"), row: Some(RowNumber { table, noun, number }) }
    }

    /// An error about this row.
    pub(super) fn blame(self, error: Error) -> Error {
        let Place { text, row } = self.place();
        let place = match self.table.origin {
            Origin::Sheet => text,
            _ => format!("{} {}", self.table.noun, self.number()),
        };
        Error { place, row: row.map(Box::new), ..error }.in_file(&self.table.file)
    }

    pub(super) fn invalid(self, cause: impl std::fmt::Display) -> Error {
        self.blame(Error::invalid(cause))
    }
}
