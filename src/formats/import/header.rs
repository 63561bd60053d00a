//! Finding the header of a sheet or a text table, below titles and above units.

use std::collections::{BTreeSet, HashSet};

use super::heading::{ATTRIBUTE_PREFIX, Heading, kind_by_name};
use super::numbers::Written;
use super::{Field, Kind, Unit, values};
use crate::formats::table::{Cell, Origin, Row, Table};
use crate::formats::{Error, ImportReport, ofds};

/// The header is among this many rows that are not empty.
const ROWS_SEARCHED: usize = 50;

pub(in crate::formats) struct Header {
    /// Its number in the file. In a table with no header, the widest row stands in.
    pub row: usize,
    /// The columns up to its last name.
    pub width: usize,
}

fn is_numeric(text: &str) -> bool {
    Written::parse(text).is_some_and(|written| written.unit.is_empty())
}

/// How many different known things these cells name.
pub(in crate::formats) fn header_strength<'a>(cells: impl Iterator<Item = &'a str>) -> usize {
    // A row that is cut at the wrong separator must not pass for one long name.
    let names =
        cells.filter(|cell| !cell.split(['(', '[']).next().unwrap_or(cell).trim().contains([',', ';', '\t', '|']));
    let headings = names.filter_map(Heading::read).filter(|heading| !heading.is_slight());
    let meanings = headings.filter_map(|heading| {
        let meaning = [Kind::Towers, Kind::Links].into_iter().find_map(|kind| heading.meanings(kind).pop())?;
        Some((meaning.field, heading.side))
    });
    meanings.collect::<BTreeSet<_>>().len()
}

/// Names the columns of a grid and takes out all that is not data. An empty grid has no header.
pub(in crate::formats) fn adopt_header(
    table: &mut Table,
    chosen_row: Option<usize>,
    report: &mut ImportReport,
) -> Result<Option<Header>, Error> {
    let chosen = chosen_row.and_then(|number| table.rows().position(|row| row.number() >= number));
    let Some(index) = chosen.or_else(|| find(table)) else { return Ok(None) };
    if chosen_row == Some(0) {
        return number_columns(table, 0, report).map(Some);
    } else if chosen_row.is_none() && is_data(table, index) {
        let width = table.row(index).cells().len();
        let first = table.rows().position(|row| 2 * row.cells().len() > width).unwrap_or(index);
        return number_columns(table, first, report).map(Some);
    }
    let row = table.row(index);
    let header = Header { row: row.number(), width: row.cells().map(|cell| cell.column + 1).max().unwrap_or(0) };
    let width = table.rows().skip(index).flat_map(Row::cells).map(|cell| cell.column + 1).max().unwrap_or(0);
    let mut names = vec![String::new(); width];
    row.cells().for_each(|cell| names[cell.column] = cell.text.split_whitespace().collect::<Vec<_>>().join(" "));

    let mut first_used = index;
    if index > 0 && has_repeats(row) && table.row(index - 1).cells().len() > 1 {
        first_used -= 1;
        add_groups(&mut names, table.row(first_used));
    }
    let mut first_data = index + 1;
    if let Some(units) = table.rows().nth(first_data).filter(|&row| is_units(row)) {
        for cell in units.cells().filter(|cell| bare(cell) != "-") {
            names[cell.column] += &format!(" ({})", bare(&cell));
        }
        first_data += 1;
    }
    let title = if table.origin == Origin::Sheet { format!("sheet \"{}\"", table.name) } else { table.title() };
    if first_used > 0 {
        report.inform(format!("in {title}, the rows above the header in row {} were skipped", header.row));
    }

    if row.cells().any(|cell| is_numeric(cell.text))
        && row
            .cells()
            .all(|cell| is_numeric(cell.text) || Heading::read(cell.text).is_some_and(|heading| heading.side.is_some()))
    {
        report.warn(format!(
            "in {title}, row {} was taken as the header; if it is data, say so (--header-row 0)",
            header.row
        ));
    }

    let own: Vec<(usize, String)> = row.cells().map(|cell| (cell.column, cell.text.into())).collect();
    table.retain_rows(|index, row| {
        let is_header_again = own.len() > 1
            && row.cells().map(|cell| (cell.column, cell.text)).eq(own.iter().map(|(c, t)| (*c, t.as_str())));
        let is_comment = own.len() > 1 && is_comment(row);
        if index >= first_data && (is_header_again || is_comment) {
            report.warn_at("a comment or a repeated header was skipped", || row.place());
        }
        index >= first_data && !is_header_again && !is_comment
    });
    let has_spans = names.iter().any(|name| name.ends_with("spans/0/start"));
    unnest(&mut names);
    for (column, name) in names.iter().enumerate() {
        table.add_column(&if name.is_empty() { format!("column {}", column + 1) } else { name.clone() })?;
    }
    ofds::recognise(table, has_spans);
    Ok(Some(header))
}

/// Whether the row that comes nearest to a header is data: it has a position, or it is like the rows below.
fn is_data(table: &Table, index: usize) -> bool {
    let row = table.row(index);
    let texts: Vec<&str> = row.cells().map(|cell| cell.text).collect();
    let is_other = |other: &Row| !other.cells().map(|cell| cell.text).eq(texts.iter().copied());
    let below = || table.rows().skip(index + 1).take(ROWS_SEARCHED).filter(is_other);
    // A year may head a column of figures.
    let is_figure = |cell: Cell| {
        is_numeric(cell.text)
            && !cell.text.parse().is_ok_and(|year: u16| (1990..2100).contains(&year))
            && below().next().and_then(|next| next.get(cell.column)).is_some_and(|next| is_numeric(next.text))
    };
    let recurs = || below().flat_map(Row::cells).any(|cell| texts.contains(&cell.text));
    texts.iter().filter(|text| values::angle(text).is_some()).count() > 1
        || texts.len() > 1 && header_strength(texts.iter().copied()) == 0 && (row.cells().any(is_figure) || recurs())
}

/// Takes the rows from `first` on as data.
fn number_columns(table: &mut Table, first: usize, report: &mut ImportReport) -> Result<Header, Error> {
    let width_of = |row: Row| row.cells().map(|cell| cell.column + 1).max().unwrap_or(0);
    let widest = table.rows().skip(first).max_by_key(|&row| width_of(row));
    let header = widest.map_or(Header { row: 1, width: 0 }, |row| Header { row: row.number(), width: width_of(row) });
    table.retain_rows(|index, row| {
        let is_remark = index < first || header.width > 1 && is_comment(row);
        if is_remark {
            report.warn_at("a title or a comment was skipped", || row.place());
        }
        !is_remark
    });
    table.is_headerless = true;
    (1..=header.width).try_for_each(|number| table.add_column(&format!("column {number}")).map(drop))?;
    Ok(header)
}

/// The row that names the most known things, above the first full row of data; or else the first of the widest.
fn find(table: &Table) -> Option<usize> {
    let rows: Vec<Row> = table.rows().take(ROWS_SEARCHED).collect();
    let widest = rows.iter().map(|row| row.cells().len()).max()?;
    let mut best = (1, None);
    for (index, row) in rows.iter().enumerate() {
        let (strength, is_full) = (header_strength(row.cells().map(|cell| cell.text)), row.cells().len() == widest);
        let has_numbers = row.cells().any(|cell| is_numeric(cell.text));
        let is_under_groups = best.1.is_some_and(|above: usize| rows[above].cells().len() < row.cells().len());
        if is_full && !has_numbers && strength > 0 && best.1.is_none() && !has_repeats(*row) {
            return Some(index);
        } else if strength > best.0 || strength > 1 && !has_numbers && is_under_groups {
            best = (strength, Some(index));
        } else if is_full && has_numbers {
            break;
        }
    }
    let is_wide = |row: &Row| 2 * row.cells().len() > widest;
    let known =
        || rows.iter().position(|row| row.cells().any(|cell| names_an_id(cell.text)) && (is_wide(row) || widest <= 2));
    best.1.or_else(known).or_else(|| rows.iter().position(is_wide))
}

/// A footnote, or a rule across the table.
fn is_comment(row: Row) -> bool {
    let is_remark = |text: &str| text.contains(": ") || ["# ", "* ", "```"].iter().any(|mark| text.starts_with(mark));
    row.cells().len() == 1 && row.cells().all(|cell| is_remark(cell.text))
        || row.cells().all(|cell| cell.text.trim_matches(['-', '=']).is_empty())
}

fn names_an_id(text: &str) -> bool {
    Heading::read(text)
        .is_some_and(|heading| heading.meanings(Kind::Towers).iter().any(|meaning| meaning.field == Field::Id))
}

fn has_repeats(row: Row) -> bool {
    row.cells().map(|cell| cell.text).collect::<HashSet<_>>().len() < row.cells().len()
}

/// Puts a group's name, such as `Site A`, before each name under it that stands twice.
fn add_groups(names: &mut [String], groups: Row) {
    let repeated: Vec<bool> =
        names.iter().map(|name| names.iter().filter(|other| *other == name).count() > 1).collect();
    let mut group = "";
    for (column, name) in names.iter_mut().enumerate() {
        group = groups.get(column).map_or(group, |cell| cell.text);
        if repeated[column] && !name.is_empty() {
            *name = format!("{} {name}", &group[..group.floor_char_boundary(100)]);
        }
    }
}

fn bare<'a>(cell: &Cell<'a>) -> &'a str {
    cell.text.trim_matches(['(', ')', '[', ']'])
}

fn is_units(row: Row) -> bool {
    let is_unit = |cell: Cell| Unit::is_any(bare(&cell)) && !is_numeric(cell.text);
    // A tower may well be called M, or EUR.
    let is_telling = |cell: Cell| is_unit(cell) && (cell.column > 0 || cell.text.contains(['/', '(', '[']));
    let is_filler = |cell: Cell| cell.text == "-" || bare(&cell).len() + 2 == cell.text.len() && !is_numeric(cell.text);
    let is_short = row.cells().all(|cell| cell.text.len() <= 2 && cell.text != "%") && row.get(0).is_some();
    let is_pair_of_ids = row.get(0).is_some_and(|first| is_unit(first) && !is_telling(first));
    !is_short
        && !is_pair_of_ids
        && row.cells().any(is_telling)
        && row.cells().all(|cell| is_unit(cell) || is_filler(cell))
}

/// In a flattened table the columns are like `nodes/0/id`, and a bare `id` belongs to the network.
fn unnest(names: &mut [String]) {
    let inner = |name: &str| {
        let (list, rest) = name.split_once("/0/")?;
        kind_by_name(list).map(|_| rest.to_owned())
    };
    if 2 * names.iter().filter(|name| inner(name).is_some()).count() > names.len() {
        names.iter_mut().for_each(|name| *name = inner(name).unwrap_or(format!("{ATTRIBUTE_PREFIX}parent {name}")));
    }
}
