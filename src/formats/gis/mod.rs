//! The binary formats of GIS programs. Each layer becomes tables under its own name.

pub(super) mod dbase;
pub(super) mod geopackage;
pub(super) mod shapefile;
mod wkb;

use super::contents::{Contents, Layers};
use super::import::Crs;
use super::ofds;
use super::text::quoted;

/// A layer's coordinate system, as its file describes it.
enum System<'a> {
    Unstated,
    Known(Crs),
    /// With its well-known text, which begins with its name.
    Unknown(&'a str),
}

impl<'a> System<'a> {
    fn of_wkt(wkt: &'a str) -> Self {
        match wkt.trim() {
            "" | "undefined" => Self::Unstated,
            wkt => Crs::from_wkt(wkt).map_or(Self::Unknown(wkt), Self::Known),
        }
    }
}

/// `file` is how messages will name the layer.
fn add_layer(name: &str, file: &str, layers: Layers, system: System, contents: &mut Contents) {
    let mut tables = Vec::from_iter(layers.into_tables().into_iter().filter(|table| table.row_count() > 0));
    let is_mixed = tables.len() > 1;
    for table in &mut tables {
        table.name = if is_mixed { format!("{name} {}", table.name) } else { name.into() };
        table.file = file.into();
        ofds::recognise(table, name == "spans");
        match system {
            System::Unstated => {}
            System::Known(ref crs) => table.crs = Some(crs.clone()),
            System::Unknown(wkt) => {
                let system = quoted(wkt.split('"').nth(1).unwrap_or(wkt));
                contents.report.warn(format!("the coordinate system {system} is unknown; name it (--crs EPSG:CODE)"));
            }
        }
    }
    contents.tables.extend(tables);
}
