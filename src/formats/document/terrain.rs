//! A document's terrain. Its paths are relative to the document in the file, and absolute in memory, so that saving
//! into another folder keeps them right.

use std::io;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::formats::{ImportReport, NoteKind, samples, terrain};
use crate::network::TerrainFiles;

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct TerrainRecord {
    files: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    clutter: f64,
}

impl TerrainRecord {
    pub fn of(terrain: &TerrainFiles, document: &Path) -> io::Result<Self> {
        let written = |path: &PathBuf| {
            let is_built_in = samples::terrain(path).is_some();
            let relative = if is_built_in { path.clone() } else { relative(path, &folder_of(document)) };
            let text = relative.to_str().map(|text| text.replace(std::path::MAIN_SEPARATOR, "/"));
            text.ok_or_else(|| io::Error::other(format!("the terrain's path, {}, is not Unicode", path.display())))
        };
        Ok(Self { files: terrain.paths.iter().map(written).collect::<Result<_, _>>()?, clutter: terrain.clutter_m })
    }

    pub fn into_files(self, document: &Path, report: &mut ImportReport) -> TerrainFiles {
        let resolved = |path: PathBuf| match samples::terrain(&path) {
            Some(_) => path,
            None => joined(folder_of(document), &path),
        };
        let paths: Vec<PathBuf> = self.files.into_iter().map(PathBuf::from).map(resolved).collect();
        for missing in paths.iter().filter(|path| terrain::is_missing(path)) {
            report
                .warn_of(NoteKind::MissingTerrain, "terrain is missing, so the line of sight over it is unknown")
                .add_place(|| missing.display().to_string());
        }
        TerrainFiles { paths, clutter_m: self.clutter }
    }
}

/// Without symbolic links, as far as it exists, since `..` leads out of the folder that a link points to.
fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let existing = |start: &Path| Some(joined(start.canonicalize().ok()?, path.strip_prefix(start).ok()?));
    path.ancestors().find_map(existing).unwrap_or(path)
}

fn folder_of(document: &Path) -> PathBuf {
    joined(real(document), Path::new(".."))
}

fn joined(mut folder: PathBuf, path: &Path) -> PathBuf {
    for part in path.components() {
        match part {
            Component::ParentDir => drop(folder.pop()),
            Component::CurDir => {}
            part => folder.push(part),
        }
    }
    folder
}

/// It stays absolute only on another drive.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    // A link inside the document's folder moves with the document, so it is not followed.
    let is_plain = |inside: &&Path| inside.components().all(|part| matches!(part, Component::Normal(_)));
    let path = if path.strip_prefix(folder).ok().filter(is_plain).is_some() { path.into() } else { real(path) };
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    match up.chain(path.components().skip(shared)).collect::<PathBuf>() {
        _ if shared == 0 => path,
        relative if relative.as_os_str().is_empty() => ".".into(),
        relative => relative,
    }
}
