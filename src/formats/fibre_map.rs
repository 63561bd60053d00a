//! A file of points and lines as the places where fibre can be had.

use std::path::Path;

use super::import::{Options, Shapes};
use super::source::Source;
use super::{Error, ImportReport};
use crate::network::{Coordinates, FibreMap, Network};

const NAME: &str = "a map of fibre";

/// Reads where fibre can be had, from any file with points or lines, and says how the file was read.
///
/// # Errors
/// If the file cannot be read, holds no positions, or has degrees where `network` has metres or the reverse.
pub fn read_fibre_map(path: &Path, network: &Network) -> Result<(FibreMap, ImportReport), Error> {
    let options = Options::default();
    let read = Source::load(path, &options).and_then(|source| source.shapes(&options));
    let Shapes { coordinates, shapes, mut report } =
        read.map_err(|error| Error { cause: without_flags(&error.cause, NAME), ..error })?;
    report.notes.iter_mut().for_each(|note| note.text = without_flags(&note.text, NAME));
    if coordinates != network.coordinates {
        let [own, other] = [coordinates, network.coordinates]
            .map(|it| if it == Coordinates::Degrees { "degrees" } else { "metres with no place on Earth" });
        let cause = format!("its positions are in {own}, but those of the network are in {other}");
        return Err(Error::invalid(cause).in_file(path.display()));
    }
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    Ok((FibreMap::new(name, shapes), report))
}

/// The flags that a message advises describe the network's file, and do not reach this one.
pub(super) fn without_flags(message: &str, what: &str) -> String {
    let Some((before, _)) = message.split_once(" (--") else { return message.into() };
    let finding = before.rsplit_once("; ").map_or(before, |(finding, _advice)| finding);
    format!("{finding}; {what} is read with no options, so any change must be made in the file")
}
