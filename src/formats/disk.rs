//! Files and folders on the disk, within the limit on size.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::container::Container;
use super::limits::{self, Allowance};
use super::{Error, archive, bundle, extension, text};

/// Refuses what cannot be read before all of it is in memory.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    read_checked(path, |head| Container::of(path, head).map(drop))
}

/// A file that goes with another, as a `.dbf` does with its `.shp`. It may be packed, or named in other letter case.
pub(super) fn companion(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    let neighbours = files_in(path.parent().unwrap_or(path)).unwrap_or_default();
    let by_name = || neighbours.into_iter().find(|file| bundle::plain_name(file) == bundle::plain_name(path));
    let Some(file) = path.is_file().then(|| path.into()).or_else(by_name) else { return Ok(None) };
    let bytes = read_checked(&file, |_| Ok(()))?;
    if extension(&file) != "gz" {
        return Ok(Some(bytes));
    }
    archive::gunzip(&bytes, &mut Allowance::new(bytes.len())).map(Some).map_err(|error| error.in_file(file.display()))
}

fn read_checked(path: &Path, check_head: impl Fn(&[u8]) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
    let failed = |error| Error::io(path, &error);
    let too_large = || limits::exceeded("it is larger than 2 GiB").in_file(path.display());
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > limits::FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    (&file).take(text::HEAD_BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    check_head(&bytes).map_err(|error| error.in_file(path.display()))?;
    bytes.try_reserve_exact(size as usize).map_err(|_| failed(std::io::ErrorKind::OutOfMemory.into()))?;
    // A pipe has no size to ask for.
    file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Sorted by name. A folder that holds only another one, as unpacking often leaves it, stands for that one.
pub(super) fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let listing = std::fs::read_dir(Path::new(".").join(folder)).map_err(|error| Error::io(folder, &error))?;
    let mut entries: Vec<PathBuf> = listing.flatten().map(|entry| folder.join(entry.file_name())).collect();
    entries.retain(|entry| !bundle::is_litter(entry));
    if let [only] = &entries[..]
        && only.is_dir()
        && !only.is_symlink()
    {
        return files_in(only);
    }
    entries.retain(|entry| entry.is_file());
    entries.sort();
    Ok(entries)
}
