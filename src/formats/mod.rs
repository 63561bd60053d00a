//! Networks in files. `docs/formats.md` describes each format.
//!
//! Each reader turns its syntax into plain tables, and one importer turns those into a network.

mod archive;
mod balloon;
mod binary;
mod bundle;
mod catalogue;
mod container;
mod contents;
pub(crate) mod csv;
mod disk;
mod document;
mod error;
mod fibre_map;
pub(crate) mod flags;
mod foreign;
pub(crate) mod geojson;
mod gis;
mod gml;
mod graphml;
pub(crate) mod http;
pub(crate) mod import;
mod import_report;
mod json;
pub(crate) mod kml;
mod kmz;
mod limits;
mod nested;
mod ofds;
mod output;
pub(crate) mod place;
pub(crate) mod records;
pub(crate) mod roads;
pub mod samples;
mod sndlib;
pub(crate) mod source;
pub(crate) mod table;
pub(crate) mod terrain;
mod text;
pub(crate) mod wkt;
pub(crate) mod workbook;
pub(crate) mod xml;

use std::io::{self, Write};
use std::path::Path;

pub use catalogue::read_radios;
pub(crate) use document::{PlanRecord, RequirementsRecord};
pub(crate) use error::Skip;
pub use error::{Error, ErrorKind};
pub use fibre_map::read_fibre_map;
pub use import::{Colocated, Decimal, Directions, ImportOptions};
pub use import_report::{ImportReport, Note, NoteKind, Severity, Tally};
pub use output::write_atomically;
pub(crate) use output::{plain_text, spreadsheet_text};
pub use roads::{RoadOptions, read_roads};
use source::Source;
pub(crate) use terrain::terrain_of_rules;
pub use terrain::{FetchedTerrain, TerrainService, read_terrain, terrain_of};

use crate::hierarchy::Quote;
use crate::network::{Demand, Network};
pub use crate::planning::{Fingerprint, Question, SavedPlan};

/// The extension of Backhaul's own document, the only format that holds plans.
pub const DOCUMENT_EXTENSION: &str = "ron";
/// The extensions that a file dialog should offer for [`open`].
pub const READ_EXTENSIONS: &[&str] = &[
    "ron", "csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "fods", "geojson", "json", "kml", "kmz", "shp", "gpkg",
    "graphml", "gml", "xml", "zip", "gz",
];
/// The formats of [`write()`], each as its name and its extension. The CSV folder has no extension.
pub const WRITE_FORMATS: &[(&str, &str)] = &[
    ("Backhaul document", "ron"),
    ("CSV folder", ""),
    ("Excel workbook", "xlsx"),
    ("GeoJSON", "geojson"),
    ("KML", "kml"),
    ("GraphML", "graphml"),
];

/// All that a file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Opened {
    /// It is valid.
    pub network: Network,
    /// Only a document has any.
    pub plans: Vec<SavedPlan>,
    /// What was read, kept, merged, skipped and assumed.
    pub report: ImportReport,
}

/// Reads a file in any known format, or a folder of such files, as that of `towers.csv` and `links.csv`.
///
/// All is guessed, and the report says how. [`ImportOptions`] can choose otherwise.
///
/// # Errors
/// If it cannot be read, or does not hold a valid network.
pub fn open(path: &Path) -> Result<Opened, Error> {
    ImportOptions::default().open(path)
}

/// Reads a file that is in memory. `name` serves the messages, and tells the format where the content does not.
///
/// # Errors
/// If it does not hold a valid network.
pub fn open_bytes(name: &str, bytes: &[u8]) -> Result<Opened, Error> {
    Source::from_bytes(Path::new(name), bytes)?.into_opened(&import::Options::default())
}

/// The network alone, for callers that show no report.
///
/// # Errors
/// As [`open`].
pub fn read(path: &Path) -> Result<Network, Error> {
    Ok(open(path)?.network)
}

/// Reads quotes for a backbone's trunks: a table with the columns `from` and `to`, and any of `level`, `status`, `setup`
/// and `flow`. The report warns of other columns.
///
/// The table may call the towers of `network` by id or by name; the result has their ids.
///
/// # Errors
/// If the file cannot be read, lists no quotes, names a tower that `network` lacks, or has a pair and level twice.
pub fn read_quotes(path: &Path, network: &Network) -> Result<(Vec<Quote>, ImportReport), Error> {
    Source::load(path, &import::Options::default())?.quotes(network)
}

/// Reads a table with the columns `from`, `to` and `demand` (Mbit/s), or the demands in any network's file.
///
/// The table may call the towers of `network` by id or by name; the result has their ids.
///
/// # Errors
/// If the file cannot be read, lists no demands, or names a tower that `network` lacks.
pub fn read_demands(path: &Path, network: &Network) -> Result<Vec<Demand>, Error> {
    Source::load(path, &import::Options::default())?.demands(network)
}

/// Writes a network in the format of the path's extension. A path with none is a CSV folder.
///
/// # Errors
/// If the extension is unknown, the network is invalid, or the system fails.
pub fn write(network: &Network, path: &Path) -> Result<(), Error> {
    network.validate().map_err(|fault| Error::invalid(fault).in_file(path.display()))?;
    let write: fn(&Network, &mut dyn Write) -> io::Result<()> = match extension(path).as_str() {
        "" => return csv::write_folder(network, path),
        DOCUMENT_EXTENSION => return save(network, &[], path),
        "xlsx" => workbook::write,
        "geojson" => geojson::write,
        "kml" => kml::write,
        "graphml" => graphml::write,
        _ => {
            let known = WRITE_FORMATS.iter().filter(|(_, extension)| !extension.is_empty());
            let known: Vec<String> = known.map(|(_, extension)| format!(".{extension}")).collect();
            let cause = format!(
                "a network's file must end in one of {}; with no extension it is a CSV folder",
                known.join(", ")
            );
            return Err(Error::new(ErrorKind::Unsupported, cause).in_file(path.display()));
        }
    };
    write_atomically(path, |out| write(network, out))
}

/// Writes a document with its plans, whatever the path's extension.
///
/// # Errors
/// If the network is invalid, or the system fails.
pub fn save(network: &Network, plans: &[SavedPlan], path: &Path) -> Result<(), Error> {
    network.validate().map_err(|fault| Error::invalid(fault).in_file(path.display()))?;
    write_atomically(path, |out| document::write(network, plans, path, out))
}

/// In lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
