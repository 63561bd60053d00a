//! Which files of a folder or of a ZIP archive make up a network.

use std::path::{Path, PathBuf};

use super::import::kind_by_name;
use super::{DOCUMENT_EXTENSION, Error, ErrorKind, READ_EXTENSIONS, extension, foreign};

pub(super) const CLEAN_FILES: [&str; 4] = ["towers.csv", "links.csv", "demands.csv", "network.csv"];
/// With more files whose names say nothing, the folder is not one network's.
const MOST_UNNAMED: usize = 20;

pub(super) struct Bundle {
    /// Their names say that they hold towers, links or demands, so a fault in one is an error.
    pub named: Vec<PathBuf>,
    /// Their columns must tell what they hold.
    pub unnamed: Vec<PathBuf>,
}

/// The path without `.gz`.
pub(super) fn unpacked(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.into() }
}

/// In lower case, and without `.gz`.
pub(super) fn plain_name(path: &Path) -> String {
    unpacked(path).file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// What systems and editors leave behind.
pub(super) fn is_litter(path: &Path) -> bool {
    plain_name(path).starts_with(['.', '~']) || path.iter().any(|part| part == "__MACOSX")
}

/// Those of `files` that have a name of the clean form, in its order. A packed copy gives way to a plain one.
pub(super) fn clean_form(files: &[PathBuf]) -> Vec<PathBuf> {
    let is_copy = |file: &PathBuf| extension(file) == "gz" && files.contains(&unpacked(file));
    let called = |name| files.iter().filter(move |file| plain_name(file) == name && !is_copy(file));
    CLEAN_FILES.into_iter().flat_map(called).cloned().collect()
}

impl Bundle {
    /// `noun` is what holds the `files`.
    pub fn of(files: &[PathBuf], noun: &str) -> Result<Self, Error> {
        let clean = clean_form(files);
        if CLEAN_FILES[..2].iter().all(|wanted| clean.iter().any(|file| plain_name(file) == *wanted)) {
            return Ok(Self { named: clean, unnamed: Vec::new() });
        }
        let mut readable: Vec<PathBuf> = files.iter().filter(|file| may_hold_a_network(file, files)).cloned().collect();
        if readable.len() > 1 {
            readable.retain(|file| extension(&unpacked(file)) != DOCUMENT_EXTENSION);
        }
        let (named, mut unnamed): (Vec<_>, Vec<_>) =
            readable.into_iter().partition(|file| kind_by_name(&plain_name(file)).is_some());
        if unnamed.len() > MOST_UNNAMED {
            unnamed.clear();
        } else if named.is_empty() && unnamed.is_empty() {
            for file in files {
                foreign::refuse_name(&unpacked(file)).map_err(|error| error.in_file(file.display()))?;
            }
        }
        if named.is_empty() && unnamed.is_empty() {
            let cause = format!(
                "the {noun} holds no towers.csv and links.csv, nor other files that are clearly a network's; \
                 open the file that holds it"
            );
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        Ok(Self { named, unnamed })
    }
}

fn may_hold_a_network(file: &Path, files: &[PathBuf]) -> bool {
    let (name, path) = (plain_name(file), unpacked(file));
    let is_companion = name.ends_with(".shp.xml") || name.ends_with(".aux.xml");
    let is_prose = ["readme", "license", "licence"].iter().any(|word| name.starts_with(word));
    let is_copy = path != file && files.contains(&path);
    READ_EXTENSIONS.contains(&extension(&path).as_str()) && !is_companion && !is_prose && !is_copy
}
