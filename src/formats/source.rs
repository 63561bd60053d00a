//! From paths to tables: which files belong together, and which reader each needs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::archive::{self, Archive};
use super::bundle::{self, Bundle, CLEAN_FILES};
use super::container::Container;
use super::contents::Contents;
use super::gis::{dbase, geopackage, shapefile};
use super::import::{Kind, Options, kind_by_name};
use super::limits::{self, Allowance};
use super::table::{Origin, Table};
use super::text::{self, Decoder, quoted};
use super::workbook::{ods, xls, xlsx};
use super::{Error, ErrorKind, Opened, csv, disk, document, extension, foreign, gml, graphml, json, kml, kmz};
use super::{sndlib, xml};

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
    /// For all that is packed inside the file being read, and how many archives deep the reading is.
    allowance: Allowance,
    level: usize,
}

/// Gets a file of the same folder or archive, if it is there.
type Neighbours<'a> = dyn FnMut(&Path) -> Result<Option<Vec<u8>>, Error> + 'a;

impl Source {
    /// Of the options, only the links' file, the encoding, the separator and the header row count here.
    pub fn load(path: &Path, options: &Options) -> Result<Self, Error> {
        let mut loader = Loader::new(path, options);
        loader.add_path(path, options.links.is_some())?;
        if let Some(links) = &options.links {
            loader.source.links_file_start = Some(loader.source.tables().len());
            loader.add_path(links, false)?;
        }
        loader.finish()
    }

    pub(super) fn from_bytes(name: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let options = Options::default();
        let mut loader = Loader::new(name, &options);
        loader.add(name, bytes, &mut |_| Ok(None))?;
        loader.finish()
    }

    /// None for a document.
    pub fn tables(&self) -> &[Table] {
        &self.contents.tables
    }
}

impl<'a> Loader<'a> {
    fn new(path: &Path, options: &'a Options) -> Self {
        let source = Source { path: path.into(), ..Source::default() };
        let decoder = Decoder { chosen: options.encoding, guessed: None };
        Self { source, options, decoder, allowance: Allowance::new(0), level: 0 }
    }

    /// Adds a folder, or a file with those that belong to it.
    fn add_path(&mut self, path: &Path, links_are_named: bool) -> Result<(), Error> {
        let (start, is_links_file) = (self.source.tables().len(), self.source.links_file_start.is_some());
        let files_in = |folder| {
            let mut files = disk::files_in(folder)?;
            let is_replaced = |file: &PathBuf| {
                kind_by_name(&bundle::plain_name(file)) == Some(Kind::Links)
                    || self.options.links.as_ref() == Some(file)
            };
            files.retain(|file| !links_are_named || !is_replaced(file));
            Ok::<_, Error>(files)
        };
        let only = |named| Bundle { named, unnamed: Vec::new() };
        let bundle = if path.is_dir() {
            let bundle = foreign::refuse_name(path).and_then(|()| Bundle::of(&files_in(path)?, "folder"));
            bundle.map_err(|error| error.in_file(path.display()))?
        } else if !is_links_file && path.is_file() && CLEAN_FILES[..2].contains(&bundle::plain_name(path).as_str()) {
            only(bundle::clean_form(&files_in(path.parent().unwrap_or(path))?))
        } else {
            let is_companion = shapefile::COMPANIONS.contains(&extension(path).as_str());
            let shapes = ["shp", "SHP"].map(|ending| path.with_extension(ending));
            only(vec![shapes.into_iter().find(|file| is_companion && file.is_file()).unwrap_or(path.into())])
        };
        self.add_bundle(bundle, |loader, file| loader.add(file, &disk::read(file)?, &mut disk::companion))?;
        prefer_named(&mut self.source.contents.tables[start..]);
        tell_apart(&mut self.source.contents.tables[start..]);
        Ok(())
    }

    /// A file that only may hold a network is passed over if it cannot be read, unless there is no other.
    fn add_bundle(
        &mut self,
        bundle: Bundle,
        mut add: impl FnMut(&mut Self, &Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        bundle.named.iter().try_for_each(|file| add(self, file))?;
        let mut failures = Vec::new();
        for file in &bundle.unnamed {
            let (count, report) = (self.source.tables().len(), self.source.contents.report.clone());
            if let Err(failure) = add(self, file) {
                self.source.contents.tables.truncate(count);
                self.source.contents.report = report;
                failures.push(failure);
            }
        }
        if bundle.named.is_empty() && failures.len() == bundle.unnamed.len() {
            return failures.into_iter().next().map_or(Ok(()), Err);
        }
        for failure in failures {
            self.source.contents.report.warn_at("a file was not read", || failure.to_string());
        }
        Ok(())
    }

    fn add(&mut self, path: &Path, bytes: &[u8], neighbours: &mut Neighbours) -> Result<(), Error> {
        if self.level == 0 {
            self.allowance = Allowance::new(bytes.len());
        }
        self.level += 1;
        let read = self.read(path, bytes, neighbours);
        self.level -= 1;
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

    /// Returns the format's name.
    fn read(&mut self, path: &Path, bytes: &[u8], neighbours: &mut Neighbours) -> Result<&'static str, Error> {
        let (contents, mut companion) = (&mut self.source.contents, |ending| neighbours(&path.with_extension(ending)));
        match Container::of(path, bytes)? {
            Container::Gzip | Container::Zip if self.level > limits::ARCHIVE_LEVELS => {
                Err(limits::exceeded(format!("it is packed more than {} times over", limits::ARCHIVE_LEVELS)))
            }
            Container::Gzip => {
                let (inner, bytes) = (bundle::unpacked(path), archive::gunzip(bytes, &mut self.allowance)?);
                let added = self.add(&inner, &bytes, neighbours);
                // Messages must name a file that exists.
                let [inner, outer] = [&inner, path].map(|path| path.display().to_string());
                for table in self.source.contents.tables.iter_mut().filter(|table| table.file == inner) {
                    table.file.clone_from(&outer);
                }
                added
                    .map(|()| "gzip")
                    .map_err(|error| if error.file == inner { Error { file: outer, ..error } } else { error })
            }
            Container::Zip => self.add_archive(path, bytes),
            Container::Compound => xls::read(bytes, self.options, contents).map(|()| "XLS"),
            Container::Sqlite => {
                if companion("gpkg-wal")?.is_some_and(|log| !log.is_empty()) {
                    contents.report.warn("the GeoPackage is open in another program, whose latest edits may be missing; close it there first");
                }
                geopackage::read(path, bytes, contents).map(|()| "GeoPackage")
            }
            Container::Shapefile if extension(path) == "shx" => Err(only_a_companion()),
            Container::Shapefile => {
                let [dbf, shx, prj, cpg] = shapefile::COMPANIONS.map(companion);
                shapefile::read(path, bytes, [dbf?, shx?, prj?, cpg?], &mut self.decoder, contents)
                    .map(|()| "Shapefile")
            }
            Container::Dbase => {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                dbase::read(&name, bytes, companion("cpg")?.as_deref(), &mut self.decoder, contents).map(|()| "dBASE")
            }
            Container::Text => self.add_text(path, bytes),
        }
    }

    fn add_archive(&mut self, path: &Path, bytes: &[u8]) -> Result<&'static str, Error> {
        let (mut archive, contents) = (Archive::open(bytes, &mut self.allowance)?, &mut self.source.contents);
        archive.names().filter(|name| name.contains('/')).try_for_each(foreign::refuse_part)?;
        if archive.names().any(|name| name.starts_with("xl/")) {
            return xlsx::read(bytes, &mut archive, self.options, contents).map(|()| "XLSX");
        }
        let content = archive.names().position(|name| name == "content.xml");
        if let Some(content) = content {
            return ods::read(&mut archive, content, self.options, contents).map(|()| "ODS");
        }
        let members: Vec<PathBuf> = archive.names().map(|name| path.join(name.trim_start_matches('/'))).collect();
        let files: Vec<PathBuf> = members.iter().filter(|member| !bundle::is_litter(member)).cloned().collect();
        let is_kml = |file: &PathBuf| extension(file) == "kml";
        let bundle = Bundle::of(&files, "archive");
        let is_all_kml = bundle.iter().flat_map(|bundle| bundle.named.iter().chain(&bundle.unnamed)).all(is_kml);
        if files.iter().any(is_kml) && (is_all_kml || extension(path) == "kmz") {
            return kmz::read(&mut archive, &mut self.decoder, contents).map(|()| "KMZ");
        }
        let mut member = |file: &Path| {
            let alike = || members.iter().position(|member| member.as_os_str().eq_ignore_ascii_case(file));
            members.iter().position(|member| member == file).or_else(alike).map(|index| archive.read(index)).transpose()
        };
        self.add_bundle(bundle?, |loader, file| loader.add(file, &member(file)?.unwrap_or_default(), &mut member))?;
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
        } else if matches!(extension.as_str(), "xlsx" | "ods" | "kmz" | "shp" | "gpkg") && !start.starts_with('<') {
            let cause = format!("it is plain text, although its name ends in .{extension}; rename it to end in .txt");
            Err(Error::invalid(cause))
        } else if matches!(extension.as_str(), "prj" | "cpg") {
            Err(only_a_companion())
        } else if ["<!doctype html", "<html"].iter().any(|mark| head.to_lowercase().starts_with(mark)) {
            Err(foreign::unknown_xml("html"))
        } else if extension == super::DOCUMENT_EXTENSION || document::stated_version(head).is_some() {
            self.source.document = Some(document::read(&text, path)?);
            Ok(document::NAME)
        } else if start.starts_with("<?xml") || !is_table && start.starts_with('<') {
            read_xml(&text, self.options, contents)
        } else if !is_table && start.starts_with(['{', '[', '\x1e']) || matches!(extension.as_str(), "json" | "geojson")
        {
            json::read(&text, contents).or_else(|error| foreign::refuse_json(&text).and(Err(error)))
        } else if sndlib::is_native(head) {
            sndlib::read_native(&text, contents).map(|()| "SNDlib native")
        } else if extension == "gml" || !is_table && gml::is_gml(head) {
            gml::read(&text, contents).map(|()| "GML")
        } else if matches!(extension.as_str(), "xml" | "kml" | "graphml") {
            Err(Error::invalid(format!("it is not XML: it begins with {}", quoted(head.lines().next().unwrap_or("")))))
        } else {
            foreign::refuse_name(path)?;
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
            let is_part = CLEAN_FILES.contains(&bundle::plain_name(path).as_str());
            let whole = std::path::absolute(bundle::unpacked(path)).unwrap_or_default();
            let named = if is_part { whole.parent().unwrap_or(&whole) } else { &whole };
            let name = if named.is_dir() { named.file_name() } else { named.file_stem() };
            contents.facts.name = name.unwrap_or_default().to_string_lossy().into();
        }
        Ok(self.source)
    }
}

/// Makes a map layer give way to a table whose name says that it holds the towers, or the links.
fn prefer_named(tables: &mut [Table]) {
    let told = |table: &Table| match table.origin {
        Origin::Structured(_) => kind_by_name(&table.title()),
        _ => kind_by_name(&table.name),
    };
    let kinds: Vec<Kind> =
        tables.iter().filter(|table| table.row_count() > 0 && !table.is_spare).filter_map(told).collect();
    for table in tables {
        if let Origin::Structured(kind @ (Kind::Towers | Kind::Links)) = table.origin {
            table.is_spare |= kinds.contains(&kind) && told(table) != Some(kind);
        }
    }
}

/// Puts their files' names before tables of one name, so that each can be chosen.
fn tell_apart(tables: &mut [Table]) {
    let mut files = HashMap::<String, Vec<PathBuf>>::new();
    for table in tables.iter().filter(|table| table.row_count() > 0) {
        files.entry(table.name.to_lowercase()).or_default().push(table.file.clone().into());
    }
    for table in tables {
        if let Some(files @ [first, _, ..]) = files.get(&table.name.to_lowercase()).map(Vec::as_slice)
            && let Some(shared) =
                first.ancestors().skip(1).find(|folder| files.iter().all(|file| file.starts_with(folder)))
            && let Ok(own) = Path::new(&table.file).strip_prefix(shared)
        {
            table.name = format!("{}:{}", own.display(), table.name);
        }
    }
}

fn only_a_companion() -> Error {
    Error::new(ErrorKind::Unsupported, "it is only a part of a shapefile; put the .shp file beside it, and open that")
}

fn read_xml(text: &str, options: &Options, contents: &mut Contents) -> Result<&'static str, Error> {
    match xml::root_name(text)?.as_str() {
        "kml" | "Document" | "Folder" | "NetworkLink" | "Placemark" => {
            let mut reader = kml::Reader::new(text.len());
            reader.read(text, contents)?;
            reader.finish(contents).map(|()| "KML")
        }
        "graphml" => graphml::read(text, contents).map(|()| "GraphML"),
        "network" => sndlib::read_xml(text, contents).map(|()| "SNDlib XML"),
        "document" if text.contains(":spreadsheet") => ods::read_flat(text, options, contents).map(|()| "ODS"),
        root => Err(foreign::unknown_xml(root)),
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
