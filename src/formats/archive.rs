//! ZIP archives: workbooks, KMZ, and packed folders.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::{Error, limits};

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each member's name, and the size that the archive states for it.
    members: Vec<(String, u64)>,
    packed_bytes: usize,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the archive is damaged or cut short: {cause}"))
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if zip.len() > limits::ARCHIVE_MEMBERS {
            return Err(limits::exceeded(format!("it packs more than {} files", limits::ARCHIVE_MEMBERS)));
        }
        let count = zip.len();
        let member = |index| {
            let member = zip.by_index_raw(index).map_err(damaged)?;
            Ok((String::from_utf8_lossy(member.name_raw()).into_owned(), member.size()))
        };
        let members = (0..count).map(member).collect::<Result<_, Error>>()?;
        let archive = Self { zip, members, packed_bytes: bytes.len() };
        match archive.unpacked_bytes() {
            size if size > limits::UNPACKED_BYTES => Err(limits::exceeded("it unpacks to more than 2 GiB")),
            size if size > limits::growth(archive.packed_bytes) => Err(limits::grows_too_much()),
            _ => Ok(archive),
        }
    }

    pub fn unpacked_bytes(&self) -> u64 {
        self.members.iter().fold(0, |sum, (_, size)| size.saturating_add(sum))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|(name, _)| name.as_str())
    }

    pub fn read(&mut self, index: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.unpack(index, &mut bytes)?;
        Ok(bytes)
    }

    /// Makes sure that the stated sizes are true, before a reader that trusts them gets the archive.
    pub fn verify(&mut self) -> Result<(), Error> {
        (0..self.members.len()).try_for_each(|index| self.unpack(index, &mut io::sink()))
    }

    fn unpack(&mut self, index: usize, out: &mut impl io::Write) -> Result<(), Error> {
        let stated = self.members[index].1;
        let member = self.zip.by_index(index).map_err(damaged)?;
        match io::copy(&mut member.take(stated + 1), out).map_err(damaged)? {
            size if size > stated => Err(damaged("a member is larger than it says")),
            _ => Ok(()),
        }
    }
}
