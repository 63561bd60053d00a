//! A cursor over a binary file. Every read is checked, so a count in the file can never ask for more than is there.

use crate::network::Position;

/// The bytes that are left. Numbers are little-endian unless `is_big_endian` is set.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub rest: &'a [u8],
    pub is_big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Self { rest, is_big_endian: false }
    }

    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    pub fn skip(&mut self, count: usize) -> Option<&mut Self> {
        self.take(count).map(|_| self)
    }

    fn number<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.take(N)?.try_into().ok()?;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.number().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.number().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.number().map(u32::from_le_bytes)
    }

    pub fn f64(&mut self) -> Option<f64> {
        self.number().map(f64::from_le_bytes)
    }

    /// `count` positions of `figures` numbers each, of which the first two are east and north.
    pub fn positions(&mut self, count: u32, figures: usize) -> Option<Vec<Position>> {
        let position = |_| {
            let at = Position { x: self.f64()?, y: self.f64()? };
            self.skip(8 * (figures - 2)).map(|_| at)
        };
        (0..count).map(position).collect()
    }
}
