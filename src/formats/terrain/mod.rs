//! Terrain in files: `.hgt` tiles and GeoTIFF. Opening reads only their headers, and heights are read as they are needed.
//!
//! Where files overlap, the finest wins, and its voids fall through to the next. Besides a file's own mark for a void,
//! NaN, −9999, −99999, −32768, ±32767 and 65535 are voids. Only packed `.hgt` and Deflate have checksums; elsewhere,
//! damage shows only as a short file or an impossible height.

mod fetch;
mod geokeys;
mod geotiff;
mod hgt;
mod tiles;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

pub use fetch::{FetchedTerrain, TerrainService};

use super::{Error, ErrorKind, READ_EXTENSIONS, bundle, extension, limits, samples};
use crate::estimate::terrain::{self, Raster, Terrain};
use crate::network::Network;

/// The extensions that a file dialog should offer.
pub(crate) const EXTENSIONS: &[&str] = &["tif", "tiff", "hgt", "zip", "gz"];
/// A text beside terrain files, whose first line says whom to credit.
const CREDITS_FILE: &str = "credits.txt";
const MOST_FILES: usize = 100_000;
/// How far folders inside a folder are searched.
const MOST_LEVELS: usize = 3;

/// Opens terrain from files and folders: `.hgt` tiles, plain or packed with ZIP or gzip, and GeoTIFF.
///
/// # Errors
/// If a path is missing or holds no terrain, or a file's header is damaged or past the limits. Damage further inside a
/// file is an error of the reading that meets it.
pub fn read_terrain(paths: &[impl AsRef<Path>]) -> Result<Terrain, Error> {
    let mut found = Found::default();
    for path in paths.iter().map(AsRef::as_ref) {
        found.add(path).map_err(|error| error.in_file(path.display()))?;
    }
    let mut terrain = Terrain::new(found.rasters);
    terrain.warnings = found.warnings;
    let credits: BTreeSet<String> = found.folders.iter().filter_map(|folder| credit_in(folder)).collect();
    terrain.credits = credits.into_iter().collect();
    Ok(terrain)
}

/// Opens the terrain that a network refers to, without any files that are missing. It is empty if there is none.
///
/// # Errors
/// As [`read_terrain`], for the files that are there.
pub fn terrain_of(network: &Network) -> Result<Terrain, Error> {
    let files = &network.estimates.terrain;
    let present: Vec<&PathBuf> = files.paths.iter().filter(|path| !is_missing(path)).collect();
    Ok(read_terrain(&present)?.with_clutter(files.clutter_m))
}

/// The terrain that the network's estimates depend on. It is empty if they depend on none, or if it cannot be read.
pub(crate) fn terrain_of_rules(network: &Network) -> Terrain {
    let is_needed = network.estimates.rules().contains(&crate::network::Rule::Radios);
    is_needed.then(|| terrain_of(network).ok()).flatten().unwrap_or_default()
}

pub(crate) fn is_missing(path: &Path) -> bool {
    samples::terrain(path).is_none() && !path.exists()
}

#[derive(Default)]
struct Found {
    rasters: Vec<Raster>,
    warnings: Vec<String>,
    folders: BTreeSet<PathBuf>,
}

impl Found {
    fn add(&mut self, path: &Path) -> Result<(), Error> {
        let before = self.rasters.len();
        let facts = || fs::metadata(path).map_err(|error| Error::io(path, &error));
        if let Some(bytes) = samples::terrain(path) {
            self.rasters.push(geotiff::open_bytes(path, bytes, &mut self.warnings)?);
        } else if facts()?.is_dir() {
            self.add_folder(path, MOST_LEVELS)?;
        } else if facts()?.is_file() {
            self.add_file(path)?;
        }
        if self.rasters.len() == before {
            let cause = "it holds no terrain: Backhaul reads .hgt tiles, also in .zip or .gz, and unpacked GeoTIFF";
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, levels: usize) -> Result<(), Error> {
        let entries = fs::read_dir(folder).and_then(|list| list.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(|error| Error::io(folder, &error))?;
        entries.sort();
        for entry in entries.iter().filter(|entry| !bundle::is_litter(entry)) {
            if entry.is_dir() && levels > 0 {
                self.add_folder(entry, levels - 1)?;
            } else if entry.is_file() && is_terrain_file(entry) {
                self.add_file(entry).map_err(|error| error.in_file(entry.display()))?;
            }
        }
        Ok(())
    }

    fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        match (extension(path).as_str(), extension(&bundle::unpacked(path)).as_str()) {
            ("zip", _) => self.rasters.extend(hgt::open_zip(path)?),
            (_, "hgt") => self.rasters.push(hgt::open(path)?),
            ("gz", _) => return Ok(()),
            _ => self.rasters.push(geotiff::open(path, &mut self.warnings)?),
        }
        self.folders.extend(path.parent().map(Path::to_owned));
        if self.rasters.len() > MOST_FILES {
            return Err(limits::exceeded(format!("with it, the terrain has more than {MOST_FILES} files")));
        }
        Ok(())
    }
}

/// By its name, or for an archive, by the names inside.
fn is_terrain_file(path: &Path) -> bool {
    match extension(path).as_str() {
        "tif" | "tiff" => true,
        "zip" => bundle::plain_name(path).ends_with(".hgt.zip") || hgt::is_in_zip(path),
        _ => extension(&bundle::unpacked(path)) == "hgt",
    }
}

/// Whether a file that the user opens is terrain rather than a network. A folder is if it holds nothing else to read.
pub(crate) fn is_terrain(path: &Path) -> bool {
    let Ok(entries) = fs::read_dir(path) else { return is_terrain_file(path) };
    let (terrain, others): (Vec<_>, Vec<_>) = entries.flatten().map(|it| it.path()).partition(|it| is_terrain_file(it));
    let may_be_a_network = |file: &PathBuf| {
        READ_EXTENSIONS.contains(&extension(file).as_str()) && !matches!(extension(file).as_str(), "txt" | "xml")
    };
    !terrain.is_empty() && !others.iter().any(may_be_a_network)
}

fn credit_in(folder: &Path) -> Option<String> {
    let file =
        Some(folder.join(CREDITS_FILE)).filter(|it| it.metadata().is_ok_and(|it| it.is_file() && it.len() < 1 << 16));
    let line: String = fs::read_to_string(file?).ok()?.lines().next()?.trim().chars().take(200).collect();
    (!line.is_empty()).then_some(line)
}

/// No ground lies outside these heights, so such a number is damage, or not a height in metres.
fn check_height(metres: f64) -> Result<(), Error> {
    match (-11_500.0..=9_500.0).contains(&metres) {
        true => Ok(()),
        false => {
            Err(Error::invalid(format!("it holds a height of {metres:.0} m, so it is damaged, or is not terrain")))
        }
    }
}

/// The numbers that stand for a void in many files that do not say so.
fn is_usual_void(number: f64) -> bool {
    [-32_768.0, -32_767.0, -9_999.0, -99_999.0, 32_767.0, 65_535.0].contains(&number)
        || !(-1e30..1e30).contains(&number)
}

fn unreadable(file: &Path, error: Error) -> terrain::Error {
    let Error { file, place, cause, .. } = error.in_file(file.display());
    terrain::Error::Unreadable { file: if place.is_empty() { file } else { format!("{file}, {place}") }, cause }
}
