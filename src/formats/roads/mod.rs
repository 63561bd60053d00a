//! The roads around a network's towers, from OpenStreetMap or from a map's lines. `docs/roads.md` has the limits.

mod lines;
mod osm;
mod pbf;
mod stream;
mod tags;
mod xml;

use std::path::Path;

use super::{Error, ImportReport};
use crate::estimate::roads::Area;
use crate::network::{Network, RoadMap};
use crate::search::Cancel;
use stream::{Encoding, Stream};

/// The extensions that a file dialog should offer for [`read_roads`].
pub(crate) const EXTENSIONS: &[&str] =
    &["pbf", "osm", "gz", "xml", "geojson", "json", "kml", "kmz", "shp", "gpkg", "zip"];

/// How [`read_roads`] reads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RoadOptions {
    /// How far beyond the towers roads are kept, in metres. By default it is a quarter of the distance across the
    /// towers, but at least 10 km and at most 50 km.
    pub margin_m: Option<f64>,
    /// Stops the reading from another thread, with an error.
    pub cancel: Cancel,
}

/// Reads the roads around the network's towers, and says how the file was read.
///
/// `on_progress` gets the share of the file that has been read. [`estimate::roads::keep`](crate::estimate::roads::keep)
/// gives the roads to the network.
///
/// # Errors
/// If no tower has a position, the file cannot be read, or it holds no road near the towers.
pub fn read_roads(
    path: &Path,
    network: &Network,
    options: &RoadOptions,
    on_progress: impl Fn(f64) + Sync,
) -> Result<(RoadMap, ImportReport), Error> {
    let area = Area::around(network, options.margin_m).map_err(Error::invalid)?;
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let (mut map, mut report) = (RoadMap::new(name, network.coordinates), ImportReport::default());
    let stream = Stream { path, cancel: &options.cancel, on_progress: &on_progress };
    let read = match Encoding::of(path) {
        Some(encoding) => osm::read(&stream, encoding, area, &mut map, &mut report),
        None => lines::read(path, area, &mut map, &mut report),
    };
    let cause = match read.map_err(|error| error.in_file(path.display()))? {
        _ if map.vertex_count() > 0 => return Ok((map, report)),
        0 => "it holds no roads".into(),
        1 => "its one road is not near the towers; is it a file of another region?".into(),
        count => format!("none of its {count} roads is near the towers; is it a file of another region?"),
    };
    Err(Error::invalid(cause).in_file(path.display()))
}

/// Whether a file that is opened is meant for its roads: it is OpenStreetMap's, or a map whose name says so.
pub(crate) fn is_road_file(path: &Path) -> bool {
    let name = super::bundle::plain_name(path);
    let says_so = name.split(|letter: char| !letter.is_alphabetic()).any(|word| matches!(word, "roads" | "highways"));
    // A network that was exported under such a name begins with its towers.
    let has_no_points = || !String::from_utf8_lossy(&stream::head(path)).contains("Point");
    match name.rsplit('.').next() {
        Some("shp" | "gpkg") => says_so,
        Some("geojson" | "kml") => says_so && has_no_points(),
        _ => Encoding::of(path).is_some(),
    }
}

fn other_coordinates(file_is_on_earth: bool) -> Error {
    let names = ["degrees", "metres with no place on Earth"];
    let [own, other] = if file_is_on_earth { names } else { [names[1], names[0]] };
    Error::invalid(format!("its positions are in {own}, but those of the network are in {other}"))
}
