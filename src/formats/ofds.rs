//! What the Open Fibre Data Standard (OFDS) fixes about its spans, in JSON, GeoJSON and flattened tables.

use super::import::{Field, Quantity, Unit};
use super::table::Table;

/// Members that a span has in this standard, and a link elsewhere hardly does.
const MARKS: [&str; 10] = [
    "start/location/",
    "network/id",
    "physicalInfrastructureProvider",
    "networkProviders",
    "transmissionMedium",
    "capacityDetails",
    "readyForServiceDate",
    "darkFibre",
    "fibreCount",
    "route/coordinates",
];

/// If the table lists spans, marks the columns whose meaning and unit the standard fixes.
///
/// `is_called_spans` says that its file calls it so.
pub(super) fn recognise(table: &mut Table, is_called_spans: bool) {
    let names: Vec<String> = table.columns.iter().map(|column| column.name.clone()).collect();
    let has = |member: &str| names.iter().any(|name| name.split('/').next() == Some(member));
    let is_marked = is_called_spans || names.iter().any(|name| MARKS.iter().any(|mark| name.starts_with(mark)));
    if !is_marked || !has("start") || !has("end") {
        return;
    }
    let has_course = table.columns.iter().any(|column| column.field == Some(Field::Line));
    for (column, name) in table.columns.iter_mut().zip(&names) {
        match name.as_str() {
            "capacity" => column.unit = Unit::parse("Gbit/s", Quantity::Rate),
            "start/location/coordinates" => column.field = Some(Field::FromPosition),
            "end/location/coordinates" => column.field = Some(Field::ToPosition),
            "route/coordinates" if !has_course => column.field = Some(Field::Line),
            _ => {}
        }
    }
    let directed = names.iter().position(|name| name == "directed");
    let is_directed = |column| table.cells_of(column).any(|cell| matches!(cell.text, "true" | "TRUE" | "1"));
    table.directed = Some(directed.is_some_and(is_directed));
}
