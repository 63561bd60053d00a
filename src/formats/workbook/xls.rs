//! XLS, of Excel 5 to 2003. Calamine reads the cells, but keeps their number formats to itself, so those are looked up
//! here in the records of \[MS-XLS\].

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions};
use encoding_rs::WINDOWS_1252;

use super::grid::{Grid, Shown};
use super::number_format::NumberFormat;
use super::{damaged, encrypted};
use crate::formats::binary::Bytes;
use crate::formats::contents::Contents;
use crate::formats::import::Options;
use crate::formats::limits::{self, Allowance};
use crate::formats::{Error, foreign};

const FORMULA: u16 = 0x06;
const EOF: u16 = 0x0a;
const BOUND_SHEET: u16 = 0x85;
const MUL_RK: u16 = 0xbd;
const XF: u16 = 0xe0;
const NUMBER: u16 = 0x203;
const RK: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const BOF: u16 = 0x809;

/// The number formats of a workbook, by their ids.
#[derive(Default)]
struct Formats {
    by_id: HashMap<u16, NumberFormat>,
    /// The id for each number in each sheet, by row and column.
    of_cells: Vec<HashMap<(usize, usize), u16>>,
}

pub(in crate::formats) fn read(bytes: &[u8], options: &Options, contents: &mut Contents) -> Result<(), Error> {
    let (stream, mut allowance) = (workbook_stream(bytes)?, Allowance::new(bytes.len()));
    let mut limit = XlsOptions::default();
    limit.max_cells = allowance.left() as usize / size_of::<Data>();
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), limit).map_err(|error| match error {
        XlsError::Password => encrypted(),
        XlsError::CellLimitExceeded { .. } => limits::grows_too_much(),
        error => damaged(error),
    })?;
    let formats = Formats::read(&stream).ok_or_else(|| damaged("a record lacks some of its parts"))?;
    let (sheets, is_1904) = (workbook.sheets_metadata().to_vec(), workbook.has_1904_epoch());
    for (sheet, ids) in sheets.iter().zip(&formats.of_cells).filter(|(sheet, _)| sheet.typ == SheetType::WorkSheet) {
        let name = &sheet.name;
        let mut grid = Grid::new(name, sheet.visible != SheetVisible::Visible, &mut allowance, contents);
        let merges = workbook.merge_cells_by_sheet_name(name).map_err(damaged)?;
        let last_rows: HashMap<_, _> = merges.iter().map(|merge| (merge.start, merge.end.0)).collect();
        let (cells, formulas) = (workbook.worksheet_range(name), workbook.worksheet_formula(name));
        let (cells, formulas) = (cells.map_err(damaged)?, formulas.map_err(damaged)?);

        // A program that cannot calculate stores an empty text for every formula.
        let (top, left) = formulas.start().unwrap_or_default();
        let mut places = formulas.used_cells().map(|(row, column, _)| (top + row as u32, left + column as u32));
        if places.clone().all(|at| cells.get_value(at).is_none_or(|value| value.to_string().is_empty())) {
            places.try_for_each(|(row, column)| grid.put_formula_without_result((row as usize, column as usize)))?;
        }
        let (top, left) = cells.start().unwrap_or_default();
        for (row, column, value) in cells.used_cells() {
            let at @ (row, column) = (top as usize + row, left as usize + column);
            let format = ids.get(&at).and_then(|id| formats.by_id.get(id));
            let last_row = last_rows.get(&(row as u32, column as u32)).map_or(row, |&last| last as usize);
            grid.put(at, last_row.saturating_sub(row) + 1, Shown::of(value, format, is_1904))?;
        }
        grid.finish(options)?;
    }
    Ok(())
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        return Err(if file.is_stream("EncryptedPackage") { encrypted() } else { foreign::office_document() });
    };
    let mut stream = Vec::new();
    file.open_stream(name).map_err(damaged)?.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
    Ok(stream)
}

/// The kind and the content of each record from a `BOF` up to its `EOF`, or up to the charts that follow the cells.
fn records(stream: &[u8]) -> impl Iterator<Item = (u16, Bytes<'_>)> {
    let mut rest = Bytes::new(stream);
    let all = std::iter::from_fn(move || {
        let (kind, length) = (rest.u16()?, rest.u16()?);
        Some((kind, Bytes::new(rest.take(length.into())?)))
    });
    all.skip(1).take_while(|(kind, _)| ![BOF, EOF].contains(kind))
}

impl Formats {
    fn read(stream: &[u8]) -> Option<Self> {
        let (mut formats, mut styles, mut sheets) = (Self::default(), Vec::new(), Vec::new());
        let has_unicode = Bytes::new(stream).skip(4)?.u16()? >= 0x600;
        for (kind, mut record) in records(stream) {
            match kind {
                FORMAT => _ = formats.by_id.insert(record.u16()?, NumberFormat::parse(&code(record, has_unicode)?)),
                XF => styles.push(record.skip(2)?.u16()?),
                BOUND_SHEET => sheets.push(stream.get(record.u32()? as usize..)?),
                _ => {}
            }
        }
        for &id in &styles {
            formats.by_id.entry(id).or_insert_with(|| NumberFormat::built_in(id));
        }
        for sheet in sheets {
            let mut ids = HashMap::new();
            for (kind, mut record) in records(sheet).filter(|(kind, _)| [NUMBER, RK, MUL_RK, FORMULA].contains(kind)) {
                let (row, first) = (record.u16()?.into(), usize::from(record.u16()?));
                // Each cell begins with its style. In a run of them, a cell takes six bytes.
                let count = if kind == MUL_RK { record.rest.len() / 6 } else { 1 };
                for (cell, column) in record.rest.chunks(6).take(count).zip(first..) {
                    ids.extend(styles.get(usize::from(Bytes::new(cell).u16()?)).map(|&id| ((row, column), id)));
                }
            }
            formats.of_cells.push(ids);
        }
        Some(formats)
    }
}

/// A length, and from Excel 97 on a flag that says whether a letter takes one byte or two.
fn code(mut record: Bytes, has_unicode: bool) -> Option<String> {
    let (length, flags) = if has_unicode { (record.u16()?, record.u8()?) } else { (record.u8()?.into(), 0) };
    if flags & 1 == 0 {
        return Some(WINDOWS_1252.decode_without_bom_handling(record.take(length.into())?).0.into());
    }
    Some(String::from_utf16_lossy(&(0..length).map(|_| record.u16()).collect::<Option<Vec<_>>>()?))
}
