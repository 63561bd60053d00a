//! Roads from the lines of any map that Backhaul reads, with their classes where a column has them.

use std::collections::BTreeSet;
use std::path::Path;

use super::other_coordinates;
use super::tags::{Highway, Tags};
use crate::estimate::roads::Area;
use crate::formats::flags::Audience;
use crate::formats::import::{Options, drawn_lines};
use crate::formats::source::Source;
use crate::formats::table::{Row, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, limits};
use crate::network::roads::Vertex;
use crate::network::{Coordinates, RoadClass, RoadMap};

/// The first two are OpenStreetMap's own, and Geofabrik's.
const CLASS_COLUMNS: [&str; 8] =
    ["highway", "fclass", "class", "road_class", "roadclass", "road_type", "type", "category"];

fn plain(text: &str) -> String {
    text.to_lowercase().replace([' ', '-'], "_")
}

/// The first column of such a name that holds a known class.
fn class_column(table: &Table) -> Option<usize> {
    let is_class = |text: &str| matches!(Highway::of(&plain(text)), Highway::Class(_)) && text != "unknown";
    let mut columns = CLASS_COLUMNS.iter().filter_map(|name| table.column_named(name));
    columns.find(|&column| table.cells_of(column).any(|cell| is_class(cell.text)))
}

/// Returns how many roads the file has in all.
pub(super) fn read(path: &Path, area: Area, map: &mut RoadMap, report: &mut ImportReport) -> Result<usize, Error> {
    const AUDIENCE: Audience = Audience::NoOptions("a map of roads");
    let plainly = |error: Error| error.without_flags(AUDIENCE);
    let source = Source::load(path, &Options::default()).map_err(plainly)?;
    report.clone_from(&source.contents.report);
    let tables: Vec<(&Table, Option<usize>)> = source.tables().iter().map(|it| (it, class_column(it))).collect();
    // Beside a layer of roads, the others are rivers and railways.
    let has_classes = tables.iter().any(|it| it.1.is_some());
    let (mut roads, mut unknown) = (0, BTreeSet::new());
    for &(table, column) in &tables {
        if has_classes && column.is_none() {
            report.inform(format!("the layer {} has no classes of road, and was left out", quoted(&table.name)));
            continue;
        }
        let Some((coordinates, lines)) = drawn_lines(table, report).map_err(plainly)? else { continue };
        if coordinates != area.coordinates {
            return Err(other_coordinates(coordinates == Coordinates::Degrees));
        }
        let is_tag = column.is_some() && column == table.column_named("highway");
        map.from_openstreetmap |=
            is_tag || ["osm_id", "osmid", "@id"].iter().any(|it| table.column_named(it).is_some());
        let tags_of = tag_reader(table);
        for (row, parts) in table.rows().zip(lines) {
            let (mut tags, text) = (tags_of(row), column.and_then(|column| row.get(column)).map(|cell| cell.text));
            tags.class = match text.map(|text| Highway::of(&plain(text))) {
                Some(Highway::Class(class)) => Some(class),
                // Among OpenStreetMap's lines, those with no such tag are streams, fences and borders.
                _ if is_tag => None,
                Some(Highway::NoRoad) => None,
                _ => (unknown.extend(text), Some(RoadClass::Road)).1,
            };
            let Some(way) = tags.way().filter(|_| !parts.is_empty()) else { continue };
            roads += 1;
            for part in parts {
                let line: Option<Vec<Vertex>> = part.into_iter().map(|at| Vertex::of(at, coordinates)).collect();
                let line = line.ok_or_else(|| row.invalid("a position is over 200,000 km from the origin"))?;
                if area.meets(&line) {
                    map.push(way, line);
                }
            }
            limits::check_road_vertices(map.vertex_count())?;
        }
    }
    if let Some(first) = unknown.first() {
        let others = if unknown.len() > 1 { format!(" and {} more", unknown.len() - 1) } else { String::new() };
        report.warn(format!("unknown classes were read as \"road\": {}{others}", quoted(first)));
    } else if !has_classes {
        report.inform("no column holds classes of road, so every line was read as \"road\"");
    }
    report.drop_flags(AUDIENCE);
    Ok(roads)
}

/// Bridges and tunnels are in columns of their own, or among the `other_tags` that GDAL writes.
fn tag_reader(table: &Table) -> impl Fn(Row) -> Tags {
    let columns = ["bridge", "tunnel"].map(|key| (key, table.column_named(key)));
    let others = table.column_named("other_tags");
    move |row| {
        let (mut tags, text) = (Tags::default(), |column: Option<usize>| Some(row.get(column?)?.text));
        columns.iter().for_each(|&(key, column)| tags.add(key, &plain(text(column).unwrap_or_default())));
        let pairs = text(others).unwrap_or_default().trim_matches('"').split("\",\"");
        pairs.filter_map(|pair| pair.split_once("\"=>\"")).for_each(|(key, value)| tags.add(key, value));
        tags
    }
}
