//! A sheet's cells on their way into a table, whichever format they come from.

use std::collections::BTreeMap;

use calamine::Data;

use super::number_format::NumberFormat;
use crate::formats::contents::Contents;
use crate::formats::import::{Options, Unit, adopt_header};
use crate::formats::limits::Allowance;
use crate::formats::table::{Origin, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport};

/// What a cell takes beside its text.
const CELL_BYTES: usize = 16;
/// Of the number formats with words that are no units, this many in a sheet get a warning each.
const UNKNOWN_UNITS_TOLD: usize = 10;

/// A cell as people see it, but with all its digits.
#[derive(Clone, Default)]
pub(super) struct Shown {
    pub text: String,
    pub is_number: bool,
    /// Words of its number format that were left out.
    pub unknown_unit: Option<String>,
}

impl Shown {
    pub fn of(value: &Data, format: Option<&NumberFormat>, is_1904: bool) -> Self {
        let number = match value {
            Data::Float(number) => *number,
            Data::Int(number) => *number as f64,
            Data::DateTime(moment) => moment.as_f64(),
            other => return Self::text(other.to_string()),
        };
        format.map_or_else(|| Self::number(number), |format| format.show(number, is_1904))
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn number(value: f64) -> Self {
        Self::with_unit(value.to_string())
    }

    /// The number in `text` has a decimal point.
    pub fn with_unit(text: String) -> Self {
        Self { is_number: true, ..Self::text(text) }
    }
}

/// Takes one sheet's cells row by row. Rows and columns count from 0.
pub(super) struct Grid<'a> {
    table: Table,
    contents: &'a mut Contents,
    /// Shared by the sheets of a workbook.
    allowance: &'a mut Allowance,
    row: usize,
    cells: BTreeMap<usize, (String, bool)>,
    /// By column: the rows below a merged cell that it covers, and the cell.
    merged: BTreeMap<usize, (std::ops::Range<usize>, (String, bool))>,
    unknown_units: Vec<String>,
}

impl<'a> Grid<'a> {
    pub fn new(name: &str, is_hidden: bool, allowance: &'a mut Allowance, contents: &'a mut Contents) -> Self {
        let mut table = Table::new(name, Origin::Sheet, "row", allowance.source_bytes());
        table.is_spare = is_hidden;
        let (cells, merged) = (BTreeMap::new(), BTreeMap::new());
        Self { table, contents, allowance, row: 0, cells, merged, unknown_units: Vec::new() }
    }

    /// `height` is the number of rows that the cell is merged over. It is not repeated sideways, where it is a title.
    pub fn put(&mut self, (row, column): (usize, usize), height: usize, shown: Shown) -> Result<(), Error> {
        if shown.text.trim().is_empty() {
            return Ok(());
        } else if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        self.allowance.spend(shown.text.len() + CELL_BYTES)?;
        if let Some(unit) = shown.unknown_unit
            && self.unknown_units.len() < UNKNOWN_UNITS_TOLD
            && !self.unknown_units.contains(&unit)
        {
            let text = format!("a number format shows {}, which is no known unit and was left out", quoted(&unit));
            warn(&mut self.contents.report, &text, &self.table, (row, column));
            self.unknown_units.push(unit);
        }
        let cell = (shown.text, shown.is_number);
        if height > 1 {
            self.merged.insert(column, (row + 1..row.saturating_add(height), cell.clone()));
        }
        self.cells.insert(column, cell);
        Ok(())
    }

    /// Programs that only write workbooks leave the calculating to the one that opens them.
    pub fn put_formula_without_result(&mut self, at: (usize, usize)) -> Result<(), Error> {
        let text = "a formula has no stored result, and counts as an empty cell; \
                    open the workbook in a spreadsheet program, recalculate it and save it";
        warn(&mut self.contents.report, text, &self.table, at);
        self.allowance.spend(CELL_BYTES)
    }

    /// Refuses a run of repeated cells before it is spelled out.
    pub fn check_room(&self, cells: usize) -> Result<(), Error> {
        self.allowance.clone().spend(cells.saturating_mul(CELL_BYTES))
    }

    fn end_row(&mut self) -> Result<(), Error> {
        let (row, mut cells) = (self.row, std::mem::take(&mut self.cells));
        if cells.is_empty() {
            return Ok(());
        }
        self.merged.retain(|_, (rows, _)| row < rows.end);
        // A header that is merged down beside a row of units is no part of that row.
        if !self.merged.is_empty() && !cells.values().all(|(text, _)| is_unit(text)) {
            for (&column, (_, cell)) in self.merged.iter().filter(|(_, (rows, _))| rows.contains(&row)) {
                self.allowance.spend(cell.0.len() + CELL_BYTES)?;
                if cell.1 {
                    let text = "a number in a merged cell was given in full to each of its rows";
                    warn(&mut self.contents.report, text, &self.table, (row, column));
                }
                cells.insert(column, cell.clone());
            }
        }
        self.table.start_row(row.saturating_add(1))?;
        cells.iter().try_for_each(|(&column, (text, is_number))| self.table.push(column, text, *is_number))?;
        self.table.drop_empty_row();
        Ok(())
    }

    pub fn finish(mut self, options: &Options) -> Result<(), Error> {
        self.end_row()?;
        let Self { mut table, contents, .. } = self;
        if adopt_header(&mut table, options.header_row, &mut contents.report)?.is_some() {
            if table.is_spare {
                let text = "a hidden sheet is used only where no other fits, or if you choose it (--towers-sheet, --links-sheet)";
                contents.report.warn_at(text, || table.title());
            }
            contents.tables.push(table);
        }
        Ok(())
    }
}

/// A tower may well be called M, or E1.
fn is_unit(text: &str) -> bool {
    let is_word = text.len() > 2 && !text.contains(char::is_numeric);
    is_word && Unit::is_any(text.trim_matches(['(', ')', '[', ']'])) || ["%", "$", "°"].contains(&text)
}

fn warn(report: &mut ImportReport, text: &str, table: &Table, (row, column): (usize, usize)) {
    let letters = || rust_xlsxwriter::column_number_to_name(column.min(16_383) as u16);
    report.warn_at(text, || format!("{} cell {}{}", table.title(), letters(), row.saturating_add(1)));
}
