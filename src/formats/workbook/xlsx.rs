//! XLSX, cell by cell, since one cell in a far corner would make a whole sheet huge.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use calamine::{DataRef, DataType, Reader, SheetType, SheetVisible, Xlsx};

use super::damaged;
use super::grid::{Grid, Shown};
use super::number_format::NumberFormat;
use crate::formats::Error;
use crate::formats::archive::Archive;
use crate::formats::contents::Contents;
use crate::formats::import::Options;
use crate::formats::limits::Allowance;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(in crate::formats) fn read(
    bytes: &[u8],
    archive: &mut Archive,
    options: &Options,
    contents: &mut Contents,
) -> Result<(), Error> {
    // Merged cells and formulas each take a pass over a sheet, which most workbooks can do without. Unpacking every
    // member here also holds it to its stated size, which the reader trusts.
    let [has_merges, is_uncalculated, formula_ends @ ..] =
        archive.mentions(["mergeCell", "fullCalcOnLoad", "</f>", ":f>"])?;
    let has_formulas = formula_ends.contains(&true);
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut allowance, mut formats, is_1904) =
        (Allowance::new(bytes.len()), HashMap::new(), workbook.has_1904_epoch());
    for sheet in workbook.sheets_metadata().to_vec().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let name = &sheet.name;
        let merges = if has_merges { workbook.merge_cells_by_sheet_name(name).map_err(damaged)? } else { Vec::new() };
        let last_rows: HashMap<_, _> = merges.iter().map(|merge| (merge.start, merge.end.0)).collect();
        let no_result =
            if has_formulas { without_result(&mut workbook, name, is_uncalculated)? } else { HashSet::new() };

        let mut grid = Grid::new(name, sheet.visible != SheetVisible::Visible, &mut allowance, contents);
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let position @ (row, column) = cell.get_position();
            let at = (row as usize, column as usize);
            if no_result.contains(&position) {
                grid.put_formula_without_result(at)?;
                continue;
            }
            let format: &NumberFormat = formats.entry(style).or_insert_with(|| {
                match cells.styles().get(style).and_then(|style| style.number_format.as_ref()) {
                    Some(format) if format.format_code != "General" => NumberFormat::parse(&format.format_code),
                    format => NumberFormat::built_in(format.and_then(|format| format.format_id).unwrap_or(0) as u16),
                }
            });
            let shown = Shown::of(&cell.get_value().clone().into(), Some(format), is_1904);
            let height = last_rows.get(&position).map_or(1, |last| last.saturating_sub(row) as usize + 1);
            grid.put(at, height, shown)?;
        }
        grid.finish(options)?;
    }
    Ok(())
}

/// Some writers store no result. Others store 0 for every formula, and ask for the workbook to be calculated.
fn without_result(workbook: &mut Workbook, sheet: &str, is_uncalculated: bool) -> Result<HashSet<(u32, u32)>, Error> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut empty, mut zeros) = (HashSet::new(), is_uncalculated.then(Vec::new));
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        match (cell.formula, cell.value) {
            (None, _) => {}
            (_, DataRef::Empty) => _ = empty.insert(cell.pos),
            (_, value) if value.get_float() == Some(0.0) => zeros.iter_mut().for_each(|zeros| zeros.push(cell.pos)),
            _ => zeros = None,
        }
    }
    empty.extend(zeros.into_iter().flatten());
    Ok(empty)
}
