//! A table's bare lines, row by row.

use std::collections::HashSet;

use super::cells::Cells;
use super::lines::{self, Drawing, Path};
use super::{Kind, Mapping, Options};
use crate::formats::table::{Origin, Row, Table};
use crate::formats::{Error, ImportReport};
use crate::network::Coordinates;

/// For each row, the parts of its line.
type Lines = Vec<Vec<Path>>;

/// Nothing if the table draws no lines.
pub(in crate::formats) fn drawn_lines(
    table: &Table,
    report: &mut ImportReport,
) -> Result<Option<(Coordinates, Lines)>, Error> {
    if matches!(table.origin, Origin::Structured(kind) if kind != Kind::Links) {
        return Ok(None);
    }
    let (options, rows) = (Options::default(), table.rows().collect::<Vec<Row>>());
    let mapping = Mapping::guess(table, Kind::Links, &options, &HashSet::new());
    let mut cells = Cells::new(&mapping, &[&mapping], &options, report)?;
    let parts = |Drawing { ends, parts }| match ends {
        [Some(from), Some(to)] if parts.is_empty() => vec![vec![from, to]],
        _ => parts,
    };
    let read = lines::read(&rows, &mut cells, &options)?;
    Ok(read.map(|(drawings, coordinates)| (coordinates, drawings.into_iter().map(parts).collect())))
}
