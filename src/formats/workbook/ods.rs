//! OpenDocument spreadsheets, packed or flat. Calamine leaves out their merged cells, currencies and units.

use std::collections::HashSet;

use quick_xml::events::Event;

use super::grid::{Grid, Shown};
use super::number_format::NumberFormat;
use super::{damaged, encrypted};
use crate::formats::Error;
use crate::formats::archive::Archive;
use crate::formats::contents::Contents;
use crate::formats::import::Options;
use crate::formats::limits::Allowance;
use crate::formats::xml::{self, Element};

/// A run of spaces is stored as its length.
const MAX_SPACES: usize = 100;

type Reader<'a> = quick_xml::Reader<&'a [u8]>;

/// A run of equal cells.
struct Run {
    columns: std::ops::Range<usize>,
    height: usize,
    /// Nothing for a formula with no result.
    shown: Option<Shown>,
}

pub(in crate::formats) fn read(
    archive: &mut Archive,
    content: usize,
    options: &Options,
    contents: &mut Contents,
) -> Result<(), Error> {
    if archive.mentions(["manifest:encryption-data"])? == [true] {
        return Err(encrypted());
    }
    read_flat(&String::from_utf8_lossy(&archive.read(content)?), options, contents)
}

pub(in crate::formats) fn read_flat(text: &str, options: &Options, contents: &mut Contents) -> Result<(), Error> {
    let (mut reader, mut allowance) = (Reader::from_str(text), Allowance::new(text.len()));
    reader.config_mut().expand_empty_elements = true;
    let (mut hiding_styles, mut style) = (HashSet::new(), String::new());
    loop {
        let tag = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::End(tag) if tag.local_name().as_ref() == "spreadsheet" => return Ok(()),
            Event::Eof => return Err(damaged("its sheets have no end")),
            _ => continue,
        };
        let attributes = Element::of(&tag)?;
        match tag.local_name().as_ref() {
            "style" => style = attributes.get("name").into(),
            "table-properties" if attributes.get("display") == "false" => _ = hiding_styles.insert(style.clone()),
            "table" => {
                let is_hidden = hiding_styles.contains(attributes.get("style-name"));
                let mut grid = Grid::new(attributes.get("name"), is_hidden, &mut allowance, contents);
                read_rows(&mut reader, &mut grid)?;
                grid.finish(options)?;
            }
            _ => {}
        }
    }
}

fn next<'a>(reader: &mut Reader<'a>) -> Result<Event<'a>, Error> {
    match reader.read_event().map_err(damaged)? {
        Event::Eof => Err(damaged("it ends inside a sheet")),
        event => Ok(event),
    }
}

fn read_rows(reader: &mut Reader, grid: &mut Grid) -> Result<(), Error> {
    let (mut rows, mut column, mut runs) = (0..0_usize, 0_usize, Vec::new());
    loop {
        match next(reader)? {
            Event::Start(tag) => match (tag.local_name().as_ref(), Element::of(&tag)?) {
                ("table-row", row) => {
                    (rows, column) = (rows.end..rows.end.saturating_add(count(&row, "number-rows-repeated")), 0);
                }
                (name @ ("table-cell" | "covered-table-cell"), cell) => {
                    let columns = column..column.saturating_add(count(&cell, "number-columns-repeated"));
                    let shown = shown(&cell, read_text(reader)?);
                    column = columns.end;
                    if name == "table-cell" && shown.as_ref().is_none_or(|shown| !shown.text.trim().is_empty()) {
                        runs.push(Run { columns, height: count(&cell, "number-rows-spanned"), shown });
                    }
                }
                // A drawing may hold a table of its own.
                ("shapes", _) => _ = reader.read_to_end(tag.name()).map_err(damaged)?,
                _ => {}
            },
            Event::End(tag) if tag.local_name().as_ref() == "table-row" && !runs.is_empty() => {
                put_rows(rows.clone(), &std::mem::take(&mut runs), grid)?;
            }
            Event::End(tag) if tag.local_name().as_ref() == "table" => return Ok(()),
            _ => {}
        }
    }
}

fn put_rows(rows: std::ops::Range<usize>, runs: &[Run], grid: &mut Grid) -> Result<(), Error> {
    let width = runs.iter().fold(0_usize, |sum, run| sum.saturating_add(run.columns.len()));
    grid.check_room(width.max(1).saturating_mul(rows.len()))?;
    for (row, run) in rows.flat_map(|row| runs.iter().map(move |run| (row, run))) {
        run.columns.clone().try_for_each(|column| match &run.shown {
            Some(shown) => grid.put((row, column), run.height, shown.clone()),
            None => grid.put_formula_without_result((row, column)),
        })?;
    }
    Ok(())
}

/// The paragraphs up to the end of the open cell, if it has any, without its comments and drawings.
fn read_text(reader: &mut Reader) -> Result<Option<String>, Error> {
    let (mut text, mut depth, mut has_paragraph) = (String::new(), 0_usize, false);
    loop {
        match next(reader)? {
            Event::Start(tag) => {
                match tag.local_name().as_ref() {
                    "p" | "line-break" if !text.is_empty() => text.push('\n'),
                    "s" => text += &" ".repeat(count(&Element::of(&tag)?, "c").min(MAX_SPACES)),
                    "tab" => text.push('\t'),
                    name if depth == 0 && name != "p" => {
                        reader.read_to_end(tag.name()).map_err(damaged)?;
                        continue;
                    }
                    _ => {}
                }
                (depth, has_paragraph) = (depth + 1, true);
            }
            Event::End(_) if depth == 0 => return Ok(has_paragraph.then_some(text)),
            Event::End(_) => depth -= 1,
            Event::Text(words) if depth > 0 => text += &words.xml10_content(),
            Event::CData(words) => text += &words.xml10_content(),
            Event::GeneralRef(name) => text += &xml::unescape(&format!("&{};", &*name)),
            _ => {}
        }
    }
}

/// Nothing for a formula with no result.
fn shown(cell: &Element, text: Option<String>) -> Option<Shown> {
    let (has_paragraph, text) = (text.is_some(), text.unwrap_or_default());
    let in_format = |code: &str, value| NumberFormat::parse(code).show(value, false);
    Some(match (cell.get("value-type"), cell.get("value").parse::<f64>(), days(cell.get("time-value"))) {
        ("percentage", Ok(value), _) => in_format("0%", value),
        ("currency", Ok(value), _) if !cell.get("currency").is_empty() => {
            in_format(&format!("#[${}]", cell.get("currency")), value)
        }
        ("float" | "currency" | "", Ok(value), _) => NumberFormat::showing(value, &text).show(value, false),
        ("time", _, Some(days)) if text.contains(['°', 'º']) => {
            in_format(&format!("[h]°\"{}\"", text.replace('"', "")), days)
        }
        ("time", _, Some(days)) => in_format("[h]", days),
        ("date", ..) => Shown::text(cell.get("date-value").replace("T00:00:00", "")),
        ("boolean", ..) => Shown::text(cell.get("boolean-value")),
        _ if !cell.get("string-value").is_empty() => Shown::text(cell.get("string-value")),
        ("" | "float", ..) if !has_paragraph && !cell.get("formula").is_empty() => return None,
        _ => Shown::text(text),
    })
}

/// Of a duration such as `PT48H12M36S`.
fn days(duration: &str) -> Option<f64> {
    let (whole, clock) = duration.trim_start_matches('-').strip_prefix('P')?.split_once('T')?;
    let parts = whole.split_inclusive('D').chain(clock.split_inclusive(['H', 'M', 'S']));
    let in_days = |part: &str| {
        let units = [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86_400.0)];
        units.into_iter().find_map(|(unit, in_a_day)| Some(part.strip_suffix(unit)?.parse::<f64>().ok()? / in_a_day))
    };
    let size: f64 = parts.map(in_days).sum::<Option<f64>>()?;
    Some(if duration.starts_with('-') { -size } else { size })
}

/// How often something is repeated, or over how many rows it reaches.
fn count(element: &Element, name: &str) -> usize {
    element.get(name).parse().unwrap_or(1)
}
