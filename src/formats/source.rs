//! From paths to tables: which files belong together, and which reader each needs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::archive::Archive;
use super::contents::Contents;
use super::import::{Kind, Options, kind_by_name};
use super::table::{Origin, Table};
use super::text::{self, Decoder, quoted};
use super::{Error, ErrorKind, Opened, READ_EXTENSIONS, csv, document, extension, gml, graphml, json, kml, limits};
use super::{sndlib, workbook, xml};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const CLEAN_FILES: [&str; 4] = ["towers.csv", "links.csv", "demands.csv", "network.csv"];

/// Files whose syntax has been read. What their columns mean can still be chosen.
#[derive(Debug, Default)]
pub(crate) struct Source {
    pub(super) contents: Contents,
    /// A document needs no importing.
    pub(super) document: Option<Opened>,
    /// The path, as the user gave it.
    pub(super) path: PathBuf,
    /// The index of the first table from the file that was named for the links.
    pub(super) links_file_start: Option<usize>,
}

struct Loader<'a> {
    source: Source,
    options: &'a Options,
    decoder: Decoder,
}

impl Source {
    /// Of the options, only the links' file, the encoding, the separator and the header row count here.
    pub fn load(path: &Path, options: &Options) -> Result<Self, Error> {
        let mut loader = Loader::new(path, options);
        for file in files_of(path, options.links.is_some())? {
            loader.add(&file, &read_file(&file)?)?;
        }
        if let Some(links) = &options.links {
            loader.source.links_file_start = Some(loader.source.tables().len());
            loader.add(links, &read_file(links)?)?;
        }
        loader.finish()
    }

    pub(super) fn from_bytes(name: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let options = Options::default();
        let mut loader = Loader::new(name, &options);
        loader.add(name, bytes)?;
        loader.finish()
    }

    /// None for a document.
    pub fn tables(&self) -> &[Table] {
        &self.contents.tables
    }
}

/// The files that make up the network at `path`.
fn files_of(path: &Path, links_are_named: bool) -> Result<Vec<PathBuf>, Error> {
    let name = |file: &Path| file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_folder = path.is_dir();
    let is_half_of_clean_form = CLEAN_FILES[..2].contains(&name(path).as_str()) && path.is_file();
    if !is_folder && !is_half_of_clean_form {
        return Ok(vec![path.into()]);
    }
    let folder = if is_folder { path } else { path.parent().unwrap_or(path) };
    let listing = std::fs::read_dir(Path::new(".").join(folder)).map_err(|error| Error::io(path, &error))?;
    let mut files: Vec<PathBuf> = listing.flatten().map(|entry| folder.join(entry.file_name())).collect();
    files.retain(|file| file.is_file() && !name(file).starts_with(['.', '~']));
    files.retain(|file| !links_are_named || kind_by_name(&name(file)) != Some(Kind::Links));
    files.sort();
    let clean = |wanted: &&str| files.iter().find(|file| name(file) == *wanted).cloned();
    if !is_folder || CLEAN_FILES[..2].iter().all(|wanted| clean(wanted).is_some()) {
        return Ok(CLEAN_FILES.iter().filter_map(clean).collect());
    }
    files.retain(|file| READ_EXTENSIONS.contains(&extension(file).as_str()) && kind_by_name(&name(file)).is_some());
    match files.is_empty() {
        true => Err(Error::invalid("the folder holds no towers.csv and links.csv").in_file(path.display())),
        false => Ok(files),
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |error| Error::io(path, &error);
    let too_large = || limits::exceeded("it is larger than 2 GiB").in_file(path.display());
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > limits::FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    (&file).take(text::HEAD_BYTES as u64).read_to_end(&mut bytes).map_err(failed)?;
    if !bytes.starts_with(ZIP_MARK) {
        text::refuse_binary(&bytes).map_err(|error| error.in_file(path.display()))?;
    }
    bytes.try_reserve_exact(size as usize).map_err(|_| failed(std::io::ErrorKind::OutOfMemory.into()))?;
    // A pipe has no size to ask for.
    file.take(limits::FILE_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

impl<'a> Loader<'a> {
    fn new(path: &Path, options: &'a Options) -> Self {
        let source = Source { path: path.into(), ..Source::default() };
        Self { source, options, decoder: Decoder { chosen: options.encoding, guessed: None } }
    }

    fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        let read = if bytes.starts_with(ZIP_MARK) { self.add_archive(path, bytes) } else { self.add_text(path, bytes) };
        for table in self.source.contents.tables.iter_mut().filter(|table| table.file.is_empty()) {
            table.file = path.display().to_string();
        }
        let report = &mut self.source.contents.report;
        let format = read.map_err(|error| error.in_file(path.display()))?;
        if report.format.is_empty() {
            report.format = format;
        }
        Ok(())
    }

    fn add_archive(&mut self, path: &Path, bytes: &[u8]) -> Result<&'static str, Error> {
        let (mut archive, contents) = (Archive::open(bytes)?, &mut self.source.contents);
        let names: Vec<PathBuf> = archive.names().map(PathBuf::from).collect();
        if names.iter().any(|name| name.starts_with("xl")) {
            return workbook::read_xlsx(bytes, &mut archive, self.options, contents).map(|()| "XLSX");
        } else if let Some(content) = names.iter().position(|name| name.as_os_str() == "content.xml") {
            return workbook::read_ods(bytes, &mut archive, content, self.options, contents).map(|()| "ODS");
        }
        let with_extension = |wanted: &[&str]| -> Vec<usize> {
            let is_wanted = |name: &Path| wanted.contains(&extension(name).as_str()) && !name.starts_with("__MACOSX");
            (0..names.len()).filter(|&index| is_wanted(&names[index])).collect()
        };
        let (maps, others) = (with_extension(&["kml"]), with_extension(&["csv", "tsv", "geojson", "graphml", "gml"]));
        if !maps.is_empty() {
            let mut reader = kml::Reader::new(archive.unpacked_bytes() as usize);
            for index in maps {
                let member = archive.read(index)?;
                reader.read(&self.decoder.decode(&member, &file_name(path), &mut contents.report)?, contents)?;
            }
            return reader.finish(contents).map(|()| "KMZ");
        } else if others.is_empty() {
            return Err(Error::new(ErrorKind::Unsupported, "the archive holds no workbook, KML, CSV or GeoJSON"));
        }
        for index in others {
            let (member, bytes) = (path.join(file_name(&names[index])), archive.read(index)?);
            if bytes.starts_with(ZIP_MARK) {
                return Err(Error::new(ErrorKind::Unsupported, "it holds another archive; unpack it first"));
            }
            self.add(&member, &bytes)?;
        }
        Ok("ZIP")
    }

    /// Goes by the content, and by the extension only where the content leaves doubt. Returns the format's name.
    fn add_text(&mut self, path: &Path, bytes: &[u8]) -> Result<&'static str, Error> {
        let contents = &mut self.source.contents;
        let text = self.decoder.decode(bytes, &file_name(path), &mut contents.report)?;
        let (start, extension) = (text.trim_start(), extension(path));
        let head = &start[..start.floor_char_boundary(text::HEAD_BYTES)];
        let is_table = matches!(extension.as_str(), "csv" | "tsv");
        if start.is_empty() {
            Err(Error::invalid("the file is empty"))
        } else if matches!(extension.as_str(), "xlsx" | "ods" | "kmz") && !start.starts_with('<') {
            Err(Error::invalid(format!("it is plain text, although its name ends in .{extension}; rename it")))
        } else if extension == super::DOCUMENT_EXTENSION || document::stated_version(head).is_some() {
            self.source.document = Some(document::read(&text)?);
            Ok(document::NAME)
        } else if start.starts_with("<?xml") || !is_table && start.starts_with('<') {
            read_xml(&text, contents)
        } else if !is_table && start.starts_with(['{', '[']) || matches!(extension.as_str(), "json" | "geojson") {
            json::read(&text, contents)
        } else if sndlib::is_native(head) {
            sndlib::read_native(&text, contents).map(|()| "SNDlib native")
        } else if extension == "gml" || !is_table && gml::is_gml(head) {
            gml::read(&text, contents).map(|()| "GML")
        } else if matches!(extension.as_str(), "xml" | "kml" | "graphml") {
            Err(Error::invalid(format!("it is not XML: it begins with {}", quoted(head.lines().next().unwrap_or("")))))
        } else {
            csv::read(&text, path, self.options, contents).map(|()| "CSV")
        }
    }

    fn finish(mut self) -> Result<Source, Error> {
        let Source { contents, document, path, .. } = &mut self.source;
        if document.is_some() && self.options.links.is_some() {
            return Err(
                Error::invalid("a Backhaul document cannot be joined with another file").in_file(path.display())
            );
        }
        let is_facts = |table: &Table| {
            table.name.eq_ignore_ascii_case("network") && table.row_count() <= 1 && table.columns.len() <= 4
        };
        for index in 0..contents.tables.len() {
            let table = &contents.tables[index];
            if contents.tables.len() > 1 && is_facts(table) {
                let cells = table.rows().flat_map(|row| row.cells());
                let facts: Vec<_> =
                    cells.map(|cell| (table.columns[cell.column].name.clone(), cell.text.to_owned())).collect();
                let mut all_known = true;
                for (key, value) in facts {
                    all_known &= contents.add_fact(&key, &value)?;
                }
                if all_known {
                    contents.tables[index].origin = Origin::Structured(Kind::Facts);
                }
            }
        }
        if contents.facts.name.is_empty() {
            let is_part = CLEAN_FILES.contains(&file_name(path).to_lowercase().as_str());
            let whole = std::path::absolute(&*path).unwrap_or_default();
            let named = if is_part { whole.parent().unwrap_or(&whole) } else { &whole };
            let name = if named.is_dir() { named.file_name() } else { named.file_stem() };
            contents.facts.name = name.unwrap_or_default().to_string_lossy().into();
        }
        Ok(self.source)
    }
}

fn read_xml(text: &str, contents: &mut Contents) -> Result<&'static str, Error> {
    match xml::root_name(text)?.as_str() {
        "kml" | "Document" | "Folder" => {
            let mut reader = kml::Reader::new(text.len());
            reader.read(text, contents)?;
            reader.finish(contents).map(|()| "KML")
        }
        "graphml" => graphml::read(text, contents).map(|()| "GraphML"),
        "network" => sndlib::read_xml(text, contents).map(|()| "SNDlib XML"),
        root => {
            let cause = format!("it is XML with the root {}, and so not KML, GraphML or SNDlib", quoted(root));
            Err(Error::new(ErrorKind::Unsupported, cause))
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
