//! A file of OpenStreetMap as a stream of bytes, unpacked as it is read.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::formats::archive::GZIP_MARK;
use crate::formats::{Error, ErrorKind, bundle, text};
use crate::search::Cancel;

const BUFFER_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Pbf,
    Xml,
}

/// The first bytes, unpacked. What fails here fails again, and is told, when the file is read.
pub(super) fn head(path: &Path) -> Vec<u8> {
    let (stream, mut head) = (Stream { path, cancel: &Cancel::default(), on_progress: &|_| {} }, Vec::new());
    // A pipe can be read only once.
    if let Some(Ok(bytes)) = path.is_file().then(|| stream.open()) {
        let _ = bytes.take(text::HEAD_BYTES as u64).read_to_end(&mut head);
    }
    head
}

impl Encoding {
    /// By the first bytes, or else by the name, so that a damaged file gets the error of its own format.
    pub fn of(path: &Path) -> Option<Self> {
        let head = head(path);
        let start = String::from_utf8_lossy(&head);
        let root = start.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!'])).unwrap_or_default();
        let is_xml = start.trim_start_matches('\u{feff}').trim_start().starts_with('<');
        match bundle::plain_name(path).rsplit('.').next() {
            _ if head.get(6..15) == Some(b"OSMHeader") => Some(Self::Pbf),
            _ if is_xml && root.starts_with("osm") => Some(Self::Xml),
            Some("osm") => Some(Self::Xml),
            // A download that failed is often a web page.
            Some("pbf") => Some(if is_xml { Self::Xml } else { Self::Pbf }),
            _ => None,
        }
    }
}

pub(super) struct Stream<'a> {
    pub path: &'a Path,
    pub cancel: &'a Cancel,
    pub on_progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Stream<'a> {
    pub fn open(&'a self) -> Result<BufReader<Box<dyn Read + Send + 'a>>, Error> {
        let failed = |error| Error::io(self.path, &error);
        let file = File::open(self.path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        let mut bytes = BufReader::with_capacity(BUFFER_BYTES, Watched { stream: self, file, size, done: 0 });
        let is_packed = bytes.fill_buf().map_err(|error| self.unless_cancelled(failed(error)))?.starts_with(GZIP_MARK);
        let bytes: Box<dyn Read + Send> =
            if is_packed { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
        Ok(BufReader::with_capacity(BUFFER_BYTES, bytes))
    }

    /// A reader takes a stream that was stopped for a damaged one.
    pub fn unless_cancelled(&self, error: Error) -> Error {
        if self.cancel.is_cancelled() { Error::new(ErrorKind::Io, "the reading was cancelled") } else { error }
    }
}

struct Watched<'a> {
    stream: &'a Stream<'a>,
    file: File,
    size: u64,
    done: u64,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.stream.cancel.is_cancelled() {
            return Err(io::Error::other("cancelled"));
        }
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        (self.stream.on_progress)((self.done as f64 / self.size.max(1) as f64).min(1.0));
        Ok(count)
    }
}
