//! A user's catalogue of radios: a table with the columns of `assets/radios.csv`.

use std::path::Path;

use super::import::Options;
use super::source::Source;
use super::{Error, ImportReport};
use crate::network::Radio;

/// Reads a table of radios, from text or a workbook, and says what it left out or filled in.
///
/// A row needs a name and a frequency. What else it leaves empty is that of the generic radio of its name, or else of
/// the nearest in frequency; but a row with no price is never offered.
///
/// # Errors
/// If the file cannot be read, lists no radio, or has a cell that is no such figure.
pub fn read_radios(path: &Path) -> Result<(Vec<Radio>, ImportReport), Error> {
    let read = Source::load(path, &Options::default()).and_then(|source| source.radios());
    read.map_err(|error| error.in_file(path.display()))
}
