//! A scratch folder, and the program run inside it; and short ways to read a file.

use std::io::{Cursor, Read, Write};
use std::path::PathBuf;
use std::process::{Command, Output};

use backhaul::formats::{self, Opened};
use backhaul::network::Network;
use serde_json::Value;

pub const VERSION_1: &str = include_str!("fixtures/version-1.ron");
pub const VERSION_2: &str = include_str!("fixtures/version-2.ron");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    /// The clean form, so that `.` is a network.
    pub fn clean(towers: &str, links: &str) -> Self {
        Self::with(&[("towers.csv", towers), ("links.csv", links)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `call` is split at spaces.
    pub fn command(&self, call: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_backhaul"));
        command.args(call.split(' ')).current_dir(self.0.path());
        command
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub fn run(&self, call: &str) -> String {
        let Output { status, stdout, stderr } = self.command(call).output().unwrap();
        assert!(status.success(), "{call}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, call: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{call} --json"))).unwrap()
    }

    /// The network that these arguments read, and all that `info` says of it.
    #[track_caller]
    pub fn import(&self, arguments: &str) -> (Network, String) {
        self.run(&format!("convert {arguments} imported.ron"));
        (formats::read(&self.path("imported.ron")).unwrap(), self.run(&format!("info {arguments}")))
    }

    /// The call must end with this status, print no result, and say each of `words`.
    #[track_caller]
    pub fn refuses(&self, call: &str, expected_status: i32, words: &[&str]) {
        let Output { status, stdout, stderr } = self.command(call).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert_eq!((status.code(), stdout.len()), (Some(expected_status), 0), "{call}: {message}");
        assert_says(&message, words);
    }
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}

#[track_caller]
pub fn open(name: &str, content: impl AsRef<[u8]>) -> Opened {
    formats::open_bytes(name, content.as_ref()).unwrap()
}

#[track_caller]
pub fn assert_refused(name: &str, content: impl AsRef<[u8]>, words: &[&str]) {
    assert_says(&formats::open_bytes(name, content.as_ref()).unwrap_err().to_string(), words);
}

/// Every note, one on each line.
pub fn notes(opened: &Opened) -> String {
    opened.report.notes.iter().map(|note| format!("{note}\n")).collect()
}

/// Each tower as `id:load`.
pub fn loads(network: &Network) -> String {
    network.towers.iter().map(|tower| format!("{}:{}", tower.id, tower.load)).collect::<Vec<_>>().join(" ")
}

/// Each link as `from-to:capacity`.
pub fn links(network: &Network) -> String {
    let id = |tower: usize| &network.towers[tower].id;
    let links = network.links.iter().map(|link| format!("{}-{}:{}", id(link.from), id(link.to), link.capacity));
    links.collect::<Vec<_>>().join(" ")
}

pub fn position(network: &Network, tower: usize) -> (f64, f64) {
    network.towers[tower].position.map(|at| (at.x, at.y)).unwrap()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The files of an archive, without its folders.
pub fn unzipped(archive: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let members = (0..archive.len()).map(|index| {
        let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        (String::from_utf8_lossy(member.name_raw()).into_owned(), bytes)
    });
    members.filter(|(name, _)| !name.ends_with('/')).collect()
}

pub fn gzipped(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn gunzipped(packed: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(packed).read_to_end(&mut bytes).unwrap();
    bytes
}

/// An OpenDocument spreadsheet with these `table:table` elements.
pub fn ods(tables: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>\
         </office:document-content>"
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zipped(&[
        ("mimetype", kind),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}
