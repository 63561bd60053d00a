//! The most that a file may hold. `docs/formats.md` states these figures.

use super::{Error, ErrorKind};

pub(super) const FILE_BYTES: u64 = 2 << 30;
pub(super) const UNPACKED_BYTES: u64 = 2 << 30;
pub(super) const ARCHIVE_MEMBERS: usize = 10_000;
/// A workbook in a ZIP archive that is packed with gzip has three.
pub(super) const ARCHIVE_LEVELS: usize = 3;
pub(super) const NESTING: usize = 100;
const TOWERS: usize = 5_000_000;
pub(super) const ROWS: usize = 20_000_000;
pub(super) const COLUMNS: usize = 2_000;
pub(super) const LINE_BYTES: usize = 16 << 20;
/// Of a road file, around the towers. Each takes 16 bytes.
pub(super) const OSM_NODES: usize = 120_000_000;
const ROAD_VERTICES: usize = 50_000_000;

/// What `bytes` of a file may grow to, by unpacking or by repeating a shared text. It keeps memory in line with files.
pub(super) fn growth(bytes: usize) -> u64 {
    (64 << 20) + 100 * bytes as u64
}

/// What is left of the [`growth`] that all the parts of one file may take together.
#[derive(Clone)]
pub(super) struct Allowance {
    source_bytes: usize,
    spent: u64,
}

impl Allowance {
    pub fn new(source_bytes: usize) -> Self {
        Self { source_bytes, spent: 0 }
    }

    pub fn source_bytes(&self) -> usize {
        self.source_bytes
    }

    pub fn left(&self) -> u64 {
        growth(self.source_bytes).saturating_sub(self.spent)
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        if bytes as u64 > self.left() {
            return Err(grows_too_much());
        }
        self.spent += bytes as u64;
        Ok(())
    }
}

pub(super) fn exceeded(what: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::TooLarge, format!("{what}, which is past Backhaul's limit"))
}

pub(super) fn too_deep() -> Error {
    exceeded(format!("it is nested more than {NESTING} levels deep"))
}

pub(super) fn grows_too_much() -> Error {
    exceeded("it expands to over 100 times its size")
}

pub(super) fn check_road_vertices(count: usize) -> Result<(), Error> {
    match count > ROAD_VERTICES {
        true => Err(exceeded(format!("its roads around the towers have more than {ROAD_VERTICES} vertices"))),
        false => Ok(()),
    }
}

pub(super) fn check_towers(count: usize) -> Result<(), Error> {
    if count > TOWERS { Err(exceeded(format!("it has more than {TOWERS} towers"))) } else { Ok(()) }
}
