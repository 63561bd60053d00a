//! Spreadsheets: XLSX in and out, and ODS in.

use std::io::{self, Cursor, Write};

use calamine::{Data, Ods, Reader, Xlsx};
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::archive::Archive;
use super::contents::Contents;
use super::import::{Options, adopt_header};
use super::records::{Records, Value};
use super::table::{Origin, Table};
use super::{Error, ImportReport, limits, xml};
use crate::network::Network;

/// A sheet's rows, less the header.
const MAX_SHEET_ROWS: usize = 1_048_575;
const MAX_COLUMN_PIXELS: u32 = 400;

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
                Value::Text(text) => sheet.write_string(row, index, text)?,
            };
        }
    }
    sheet.set_autofit_max_width(MAX_COLUMN_PIXELS).autofit();
    Ok(sheet)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the workbook cannot be read: {cause}"))
}

/// Cell by cell, since one cell in a far corner would make a whole sheet huge.
pub(super) fn read_xlsx(
    bytes: &[u8],
    archive: &mut Archive,
    options: &Options,
    contents: &mut Contents,
) -> Result<(), Error> {
    archive.verify()?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut allowance = Allowance::new(bytes.len());
    for name in names {
        let mut table = Table::new(&name, Origin::Sheet, "row", bytes.len());
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let ((row, column), value) = (cell.get_position(), cell.get_value().clone().into());
            allowance.spend(put(&mut table, row as usize, column as usize, &value)? as u64)?;
        }
        finish(table, options, contents)?;
    }
    Ok(())
}

pub(super) fn read_ods(
    bytes: &[u8],
    archive: &mut Archive,
    content: usize,
    options: &Options,
    contents: &mut Contents,
) -> Result<(), Error> {
    archive.verify()?;
    check_repeats(&String::from_utf8_lossy(&archive.read(content)?))?;
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    for name in workbook.sheet_names() {
        let mut table = Table::new(&name, Origin::Sheet, "row", archive.unpacked_bytes() as usize);
        let range = workbook.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            put(&mut table, top as usize + row, left as usize + column, value)?;
        }
        finish(table, options, contents)?;
    }
    Ok(())
}

/// The memory that a file's sheets may take together.
struct Allowance(u64);

impl Allowance {
    fn new(source_bytes: usize) -> Self {
        Self(limits::growth(source_bytes))
    }

    fn spend(&mut self, bytes: u64) -> Result<(), Error> {
        self.0 = self.0.checked_sub(bytes).ok_or_else(limits::grows_too_much)?;
        Ok(())
    }
}

/// ODS writes a run of equal cells or rows once, and the reader spells them all out: so measure them first.
fn check_repeats(content: &str) -> Result<(), Error> {
    const CELL_BYTES: u64 = 64;
    let count =
        |element: &xml::Element, name| element.attribute(name).and_then(|text| text.parse().ok()).unwrap_or(1_u64);
    let mut allowance = Allowance::new(content.len());
    let (mut rows, mut height, mut width) = (0_u64, 0_u64, 0_u64);
    let measure = |element: xml::Element, _: &[xml::Element], _: &mut ImportReport| {
        if element.name == "table" {
            let cells = height.saturating_mul(width);
            (rows, height, width) = (0, 0, 0);
            return allowance.spend(cells.saturating_mul(CELL_BYTES));
        }
        let (copies, mut columns) = (count(&element, "number-rows-repeated"), 0_u64);
        rows = rows.saturating_add(copies);
        for cell in &element.children {
            let run = count(cell, "number-columns-repeated");
            columns = columns.saturating_add(run);
            let values =
                ["value-type", "value", "string-value", "date-value", "time-value", "boolean-value", "formula"];
            let stated: Vec<u64> = values.iter().filter_map(|name| Some(cell.attribute(name)?.len() as u64)).collect();
            if !stated.is_empty() {
                (height, width) = (rows, width.max(columns));
                let written = cell.descendants().map(|part| count(part, "c").saturating_add(part.text().len() as u64));
                let bytes = written.chain(stated).fold(0, u64::saturating_add);
                allowance.spend(bytes.saturating_mul(run).saturating_mul(copies))?;
            }
        }
        Ok(())
    };
    xml::walk(content, &["table", "table-row"], &mut ImportReport::default(), measure).map(drop)
}

/// Returns the bytes that the cell takes.
fn put(table: &mut Table, row: usize, column: usize, value: &Data) -> Result<usize, Error> {
    let (text, is_number) = match value {
        Data::Empty => return Ok(0),
        Data::Int(_) | Data::Float(_) => (value.to_string(), true),
        Data::DateTime(moment) if moment.is_datetime() && (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}").replace(" 00:00", ""), false)
        }
        _ => (value.to_string(), false),
    };
    if table.row_count() == 0 || table.row(table.row_count() - 1).number() != row + 1 {
        table.drop_empty_row();
        table.start_row(row + 1)?;
    }
    table.push(column, &text, is_number)?;
    Ok(text.len())
}

fn finish(mut table: Table, options: &Options, contents: &mut Contents) -> Result<(), Error> {
    table.drop_empty_row();
    if adopt_header(&mut table, options.header_row, &mut contents.report)?.is_some() {
        contents.tables.push(table);
    }
    Ok(())
}
