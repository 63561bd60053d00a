//! Spreadsheets: XLSX in and out, and ODS and XLS in.
//!
//! A cell is read as people see it: with the unit of its number format, and on every row that it is merged over.
//!
//! A hidden sheet is used only if no other fits, or if the user names it. Hidden rows and columns are read like any
//! others. A formula gives its stored result. One with no result is an empty cell, with a warning, and so are all of a
//! sheet's formulas if they give 0 and the workbook asks to be calculated.

mod grid;
mod number_format;
pub(super) mod ods;
pub(super) mod xls;
pub(super) mod xlsx;

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::records::{COURSE, Records, Value};
use super::{Error, ErrorKind};
use crate::formats::wkt;
use crate::network::Network;

/// A sheet's rows, less the header.
const MAX_SHEET_ROWS: usize = 1_048_575;
const MAX_COLUMN_PIXELS: u32 = 400;
const MAX_CELL_LETTERS: usize = 32_767;

pub(super) fn write(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let mut workbook = Workbook::new();
    for records in Records::all(network).iter().filter(|records| records.is_needed()) {
        workbook.push_worksheet(sheet(records)?);
    }
    out.write_all(&workbook.save_to_buffer().map_err(io::Error::other)?)
}

/// A table with a frozen header, in which numbers are numbers and text is never a formula.
pub(crate) fn sheet(records: &Records) -> io::Result<Worksheet> {
    if records.rows > MAX_SHEET_ROWS {
        let (rows, name) = (records.rows, records.name);
        return Err(io::Error::other(format!("a sheet holds {MAX_SHEET_ROWS} rows, too few for {rows} {name}")));
    }
    fill_sheet(records).map_err(io::Error::other)
}

fn fill_sheet(records: &Records) -> Result<Worksheet, XlsxError> {
    let (mut sheet, bold) = (Worksheet::new(), Format::new().set_bold());
    sheet.set_name(records.name)?.set_freeze_panes(1, 0)?;
    for (column, index) in records.columns.iter().zip(0..) {
        sheet.write_string_with_format(0, index, &column.name, &bold)?;
        for (record, row) in (0..records.rows).zip(1..) {
            match (column.value)(record) {
                Value::Empty => continue,
                Value::Number(number) => sheet.write_number(row, index, number)?,
                Value::Text(text) if column.name == COURSE => {
                    sheet.write_string(row, index, wkt::thinned(&text, MAX_CELL_LETTERS))?
                }
                Value::Text(text) => sheet.write_string(row, index, text)?,
            };
        }
    }
    sheet.set_autofit_max_width(MAX_COLUMN_PIXELS).autofit();
    Ok(sheet)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the workbook is damaged or cut short: {cause}"))
}

fn encrypted() -> Error {
    Error::new(ErrorKind::Unsupported, "the workbook has a password; save a copy with none")
}
