//! A file of points and lines as the places where fibre can be had.

use std::path::Path;

use super::flags::Audience;
use super::import::{Options, Shapes};
use super::source::Source;
use super::{Error, ImportReport};
use crate::network::{Coordinates, FibreMap, Network};

const AUDIENCE: Audience = Audience::NoOptions("a map of fibre");

/// Reads where fibre can be had, from any file with points or lines, and says how the file was read.
///
/// # Errors
/// If the file cannot be read, holds no positions, or has degrees where `network` has metres or the reverse.
pub fn read_fibre_map(path: &Path, network: &Network) -> Result<(FibreMap, ImportReport), Error> {
    let options = Options::default();
    let read = Source::load(path, &options).and_then(|source| source.shapes(&options));
    let Shapes { coordinates, shapes, mut report } = read.map_err(|error| error.without_flags(AUDIENCE))?;
    report.drop_flags(AUDIENCE);
    if coordinates != network.coordinates {
        let [own, other] = [coordinates, network.coordinates]
            .map(|it| if it == Coordinates::Degrees { "degrees" } else { "metres with no place on Earth" });
        let cause = format!("its positions are in {own}, but those of the network are in {other}");
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    Ok((FibreMap::new(name, shapes), report))
}
