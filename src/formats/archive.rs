//! Packed files: gzip, and the ZIP archives of workbooks, KMZ and folders.

use std::io::{Cursor, Read, Seek};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use super::limits::{self, Allowance};
use super::{Error, ErrorKind};

pub(super) const ZIP_MARKS: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
pub(super) const GZIP_MARK: &[u8] = b"\x1f\x8b";

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each member's name, and the size that the archive states for it.
    members: Vec<(String, u64)>,
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the archive is damaged or cut short: {cause}"))
}

fn charge(unpacked_bytes: u64, allowance: &mut Allowance) -> Result<(), Error> {
    match unpacked_bytes {
        size if size > limits::UNPACKED_BYTES => Err(limits::exceeded("it unpacks to more than 2 GiB")),
        size => allowance.spend(size as usize),
    }
}

/// Gzip states no size that could be trusted, so the content is measured before it is kept.
pub(super) fn gunzip(bytes: &[u8], allowance: &mut Allowance) -> Result<Vec<u8>, Error> {
    let most = allowance.left().min(limits::UNPACKED_BYTES) + 1;
    let size = std::io::copy(&mut MultiGzDecoder::new(bytes).take(most), &mut std::io::sink()).map_err(damaged)?;
    charge(size, allowance)?;
    let mut content = Vec::with_capacity(size as usize);
    MultiGzDecoder::new(bytes).read_to_end(&mut content).map_err(damaged)?;
    Ok(content)
}

/// Each member's name, and the size that the archive states for it.
pub(super) fn members(zip: &mut ZipArchive<impl Read + Seek>) -> Result<Vec<(String, u64)>, Error> {
    let count = zip.len();
    if count > limits::ARCHIVE_MEMBERS {
        return Err(limits::exceeded(format!("it packs more than {} files", limits::ARCHIVE_MEMBERS)));
    }
    let member = |index| {
        let member = zip.by_index_raw(index).map_err(damaged)?;
        Ok((String::from_utf8_lossy(member.name_raw()).replace('\\', "/"), member.size()))
    };
    (0..count).map(member).collect()
}

/// Why a member cannot be opened.
pub(super) fn unopened(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::InvalidPassword | ZipError::CompressionMethodNotSupported(_) => {
            let cause = "the archive has a password, or is packed in an unusual way; unpack it, and open the folder";
            Error::new(ErrorKind::Unsupported, cause)
        }
        error => damaged(error),
    }
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], allowance: &mut Allowance) -> Result<Self, Error> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let members = members(&mut zip)?;
        let archive = Self { zip, members };
        charge(archive.unpacked_bytes(), allowance).map(|()| archive)
    }

    pub fn unpacked_bytes(&self) -> u64 {
        self.members.iter().fold(0, |sum, (_, size)| size.saturating_add(sum))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|(name, _)| name.as_str())
    }

    /// A member, held to its stated size.
    pub fn read(&mut self, index: usize) -> Result<Vec<u8>, Error> {
        let (stated, mut bytes) = (self.members[index].1, Vec::new());
        let member = self.zip.by_index(index).map_err(unopened)?;
        match member.take(stated + 1).read_to_end(&mut bytes).map_err(damaged)? {
            size if size as u64 > stated => Err(damaged("a member is larger than it says")),
            _ => Ok(bytes),
        }
    }

    /// Whether any member holds each of `words`.
    pub fn mentions<const N: usize>(&mut self, words: [&str; N]) -> Result<[bool; N], Error> {
        (0..self.members.len()).try_fold([false; N], |found, index| {
            let bytes = self.read(index)?;
            let text = str::from_utf8(&bytes).unwrap_or_default();
            Ok(std::array::from_fn(|word| found[word] || text.contains(words[word])))
        })
    }
}
