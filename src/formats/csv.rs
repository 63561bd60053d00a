//! Delimited text as people save it, and the clean form: a folder with `towers.csv` and `links.csv`.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::contents::Contents;
use super::import::{Options, adopt_header, header_strength};
use super::output::plain_text;
use super::records::{Records, Value};
use super::table::{Origin, Row, Table};
use super::text::Lines;
use super::{Error, ErrorKind, limits, spreadsheet_text, write_atomically};
use crate::network::Network;

/// Of those that fit equally the first counts, since a comma in every row may be a decimal mark.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// How much of a file decides its separator.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 30;

pub(super) fn write_folder(network: &Network, folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, &error))?;
    let path_of = |records: &Records| folder.join(records.name).with_extension("csv");
    let tables = Records::all(network);
    if let Some(path) = tables[2..].iter().map(path_of).find(|path| is_someone_elses(path)) {
        let cause = "the folder needs this name for a table of its own; write to another folder";
        return Err(Error::new(ErrorKind::Io, cause).in_file(path.display()));
    }
    for records in tables {
        let path = path_of(&records);
        // A table left from an earlier network would be read as part of this one.
        if records.is_needed() || path.exists() {
            write_atomically(&path, |out| write_table(&records, out))?;
        }
    }
    Ok(())
}

/// `network.csv` and `demands.csv` are names that a user's own files may have.
fn is_someone_elses(path: &Path) -> bool {
    let ours = ["", "name", "description", "currency", "synthetic"];
    csv::Reader::from_path(path).is_ok_and(|mut reader| {
        !reader.headers().is_ok_and(|names| {
            names.iter().eq(["from", "to", "traffic"]) || names.iter().all(|name| ours.contains(&name))
        })
    })
}

pub(crate) fn write_table(records: &Records, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(records.columns.iter().map(|column| spreadsheet_text(&column.name).into_owned()))?;
    for row in 0..records.rows {
        writer.write_record(records.columns.iter().map(|column| match (column.value)(row) {
            Value::Empty => String::new(),
            Value::Number(number) => number.to_string(),
            Value::Text(text) => spreadsheet_text(&text).into_owned(),
        }))?;
    }
    writer.flush()
}

pub(super) fn read(text: &str, path: &Path, options: &Options, contents: &mut Contents) -> Result<(), Error> {
    let (stated, text, rows_before) = match separator_line(text) {
        Some((separator, rest)) => (Some(separator), rest, 1),
        None => (None, text, 0),
    };
    if text.len() > limits::LINE_BYTES
        && text.as_bytes().split(|byte| matches!(byte, b'\r' | b'\n')).any(|line| line.len() > limits::LINE_BYTES)
    {
        return Err(limits::exceeded("a row is longer than 16 MiB"));
    }
    let separator = options.separator.or(stated).unwrap_or_else(|| guess_separator(text, path));
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut table = Table::new(&name, Origin::Delimited(separator), "row", text.len());
    table.file = path.display().to_string();
    let widths = fill(&mut table, &without_spaces_before_quotes(text, separator), separator, rows_before)?;
    let width_of = |row: usize| widths[widths.partition_point(|&(first, _)| first <= row) - 1].1;

    if let Some(header) = adopt_header(&mut table, options.header_row, &mut contents.report)? {
        let short = if table.is_headerless {
            "a row has fewer cells than another"
        } else {
            "a row has fewer cells than the header"
        };
        for row in table.rows() {
            // A separator too many shifts every cell after it into the wrong column.
            if row.cells().any(|cell| cell.column >= width_of(header.row)) {
                return Err(row.invalid(format!(
                    "it has more cells than the header in row {}; if a text or a number holds {:?}, put it in quotes",
                    header.row,
                    char::from(separator)
                )));
            } else if width_of(row.number()) < header.width {
                contents.report.warn_at(short, || row.place());
            }
        }
    }
    contents.tables.extend(take_lines(&mut table));
    contents.tables.push(table);
    Ok(())
}

/// A GIS may export points and lines as one table. This leaves the points, and returns the lines.
fn take_lines(table: &mut Table) -> Option<Table> {
    let has_shape = |row: Row, shape: &str| {
        row.cells().any(|cell| cell.text.ends_with(')') && cell.text.trim_start_matches("MULTI").starts_with(shape))
    };
    if !["LINESTRING", "POINT"].iter().all(|shape| table.rows().any(|row| has_shape(row, shape))) {
        return None;
    }
    let mut lines = table.clone();
    lines.retain_rows(|_, row| has_shape(row, "LINESTRING"));
    table.retain_rows(|_, row| !has_shape(row, "LINESTRING"));
    lines.name += " lines";
    table.name += " points";
    Some(lines)
}

/// `="007"` is how people keep Excel from dropping zeros.
fn cell_text(field: &str) -> Cow<'_, str> {
    let constant = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    constant.filter(|text| !text.contains('"')).map_or_else(|| plain_text(field), Cow::Borrowed)
}

/// Excel's `sep=;`, and the text after it.
fn separator_line(text: &str) -> Option<(u8, &str)> {
    let line = text.strip_prefix('"').unwrap_or(text);
    let separator = *line.as_bytes().get(4).filter(|separator| separator.is_ascii())?;
    let rest = &line[line.find(['\r', '\n']).filter(|&end| end > 4)?..];
    let rest = rest.strip_prefix("\r\n").unwrap_or(&rest[1..]);
    line.get(..4)?.eq_ignore_ascii_case("sep=").then_some((separator, rest))
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// The one that shows the most known column names, and then the most rows of one width.
fn guess_separator(text: &str, path: &Path) -> u8 {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let merit = |separator: &u8| {
        let rows: Vec<_> = reader(sample, *separator).into_records().flatten().take(SAMPLE_ROWS).collect();
        let known = rows.iter().map(|row| header_strength(row.iter().take(limits::COLUMNS))).max();
        let alike = |width| rows.iter().filter(|row| row.len() == width).count();
        (known, rows.iter().filter(|row| row.len() > 1).map(|row| alike(row.len())).max())
    };
    // A list of edges has spaces, and a single column has no separator at all.
    let has_spaces = || {
        let rows = sample.lines().filter(|line| !line.is_empty()).take(SAMPLE_ROWS).count();
        super::extension(path) != "csv" && rows > 1 && merit(&b',').0 == Some(0) && merit(&b' ').1 == Some(rows)
    };
    let best = SEPARATORS.into_iter().rev().max_by_key(merit).filter(|best| merit(best).1.is_some());
    best.unwrap_or_else(|| if has_spaces() { b' ' } else { b',' })
}

/// In `a, "b, c"` the quotes are meant to count, although the space comes first.
fn without_spaces_before_quotes(text: &str, separator: u8) -> Cow<'_, str> {
    if separator == b' ' || !text.contains(" \"") {
        return text.into();
    }
    let (mut mended, mut in_quotes) = (String::with_capacity(text.len()), false);
    let mut just_closed = false;
    for letter in text.chars() {
        let was_in_quotes = in_quotes;
        if letter == '"' && (in_quotes || just_closed) {
            in_quotes = !in_quotes;
        } else if letter == '"' {
            let bare = mended.trim_end_matches(' ');
            in_quotes = bare.is_empty() || bare.ends_with([char::from(separator), '\r', '\n']);
            mended.truncate(if in_quotes { bare.len() } else { mended.len() });
        }
        just_closed = was_in_quotes && !in_quotes;
        mended.push(letter);
    }
    mended.into()
}

/// Numbers the rows as a spreadsheet would. Returns each row at which the count of fields changes, and the count.
fn fill(table: &mut Table, text: &str, separator: u8, mut number: usize) -> Result<Vec<(usize, usize)>, Error> {
    let (mut reader, mut record, mut lines) = (reader(text, separator), csv::StringRecord::new(), Lines::new(text));
    let (mut widths, mut start) = (Vec::<(usize, usize)>::new(), 0);
    while reader.read_record(&mut record).map_err(Error::invalid)? {
        let end = reader.position().byte() as usize;
        let raw = text.get(start..end).unwrap_or_default().trim_start_matches(['\r', '\n']);
        if start + raw.len() < end {
            let before = lines.at(start);
            number += lines.at(end - raw.len()) - before;
        }
        (number, start) = (number + 1, end);
        let at_row = |error: Error| error.at(format!("row {number}"));
        if record.len() > 10 * limits::COLUMNS {
            return Err(at_row(limits::exceeded(format!("it has more than {} columns", limits::COLUMNS))));
        } else if raw.contains('"') && record.iter().any(|field| swallows_lines(field, raw)) {
            return Err(at_row(Error::invalid("a quote mark opens a cell, and is not closed at the cell's end")));
        }
        table.start_row(number)?;
        for (column, field) in record.iter().enumerate() {
            table.push(column, &cell_text(field), false).map_err(at_row)?;
        }
        table.drop_empty_row();
        if widths.last().is_none_or(|&(_, width)| width != record.len()) {
            widths.push((number, record.len()));
        }
    }
    Ok(widths)
}

/// Whether a field runs over several lines without standing whole between quotes.
fn swallows_lines(field: &str, raw: &str) -> bool {
    field.contains(['\r', '\n'])
        && ![field, field.trim_end_matches(' ')]
            .iter()
            .any(|text| raw.contains(&format!("\"{}\"", text.replace('"', "\"\""))))
}
