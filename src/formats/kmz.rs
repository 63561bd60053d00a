//! KMZ: a main KML file, with those that it links to inside its archive. Any others are no part of the map.

use std::path::{Component, Path, PathBuf};

use super::archive::Archive;
use super::contents::Contents;
use super::text::Decoder;
use super::{Error, bundle, extension, kml};

pub(super) fn read(archive: &mut Archive, decoder: &mut Decoder, contents: &mut Contents) -> Result<(), Error> {
    let names: Vec<PathBuf> = archive.names().map(PathBuf::from).collect();
    let mut strays: Vec<usize> = (0..names.len())
        .filter(|&index| extension(&names[index]) == "kml" && !bundle::is_litter(&names[index]))
        .collect();
    // The main file is doc.kml by custom. With none, all those at the top count.
    let rank = |index: usize| (names[index].components().count(), bundle::plain_name(&names[index]) != "doc.kml");
    let best = strays.iter().copied().map(rank).min();
    let mut wanted: Vec<usize> = strays.extract_if(.., |index| Some(rank(*index)) == best).collect();

    let mut reader = kml::Reader::new(archive.unpacked_bytes() as usize);
    let mut title = None;
    while !wanted.is_empty() {
        let index = wanted.remove(0);
        let (name, bytes) = (&names[index], archive.read(index)?);
        let text = decoder.decode(&bytes, &name.to_string_lossy(), &mut contents.report)?;
        reader.read(&text, contents)?;
        // A linked file names only its own layer.
        contents.facts.name = title.get_or_insert(std::mem::take(&mut contents.facts.name)).clone();
        reader.links.retain(|(address, _)| {
            // Programs differ on whether an address starts from its own file or from the top.
            let address = address.replace("%20", " ").replace('\\', "/");
            let targets = [name.with_file_name(&address), address.into()].map(|target| normal(&target));
            wanted.extend(strays.extract_if(.., |index| targets.contains(&normal(&names[*index]))));
            !names.iter().any(|name| extension(name) == "kml" && targets.contains(&normal(name)))
        });
    }
    for index in strays {
        let text = "a KML file that the map does not link to was not read; to read it, unpack the archive and open it";
        contents.report.warn_at(text, || names[index].display().to_string());
    }
    reader.finish(contents)
}

/// In lower case, and without `.` and `..`.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => normal.push(name.to_ascii_lowercase()),
            Component::ParentDir => _ = normal.pop(),
            _ => {}
        }
    }
    normal
}
