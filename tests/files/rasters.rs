//! Terrain files for the tests to read.

use std::collections::BTreeMap;
use std::io::Write;

use tiff::encoder::compression::{CompressionAlgorithm, Lzw};

/// A tile of 3 arc-seconds, from the height at each column and row.
pub fn hgt(height: impl Fn(usize, usize) -> i16) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * 1201 * 1201);
    (0..1201).for_each(|row| (0..1201).for_each(|column| bytes.extend(height(column, row).to_be_bytes())));
    bytes
}

/// A little-endian GeoTIFF of 32-bit floats. Each tag has its type, its count and its bytes.
#[derive(Clone)]
pub struct GeoTiff {
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    size: [u32; 2],
    /// Without them, it has strips of three rows.
    tiles: Option<u32>,
}

impl GeoTiff {
    /// In degrees, with this corner in the north-west.
    pub fn new(size: [u32; 2], [west, north]: [f64; 2], step: f64) -> Self {
        let plain = Self { tags: BTreeMap::new(), size, tiles: None };
        let plain = plain.shorts(258, &[32]).shorts(259, &[1]).shorts(262, &[1]).shorts(339, &[3]);
        let placed = plain.doubles(33550, &[step, step, 0.0]).doubles(33922, &[0.0, 0.0, 0.0, west, north, 0.0]);
        placed.longs(256, &size[..1]).longs(257, &size[1..]).keys(&[(1024, 2), (2048, 4326)])
    }

    fn tag(mut self, tag: u16, kind: u16, count: usize, bytes: impl Iterator<Item = u8>) -> Self {
        self.tags.insert(tag, (kind, count, bytes.collect()));
        self
    }

    pub fn shorts(self, tag: u16, values: &[u16]) -> Self {
        self.tag(tag, 3, values.len(), values.iter().flat_map(|it| it.to_le_bytes()))
    }

    pub fn longs(self, tag: u16, values: &[u32]) -> Self {
        self.tag(tag, 4, values.len(), values.iter().flat_map(|it| it.to_le_bytes()))
    }

    pub fn doubles(self, tag: u16, values: &[f64]) -> Self {
        self.tag(tag, 12, values.len(), values.iter().flat_map(|it| it.to_le_bytes()))
    }

    pub fn text(self, tag: u16, text: &str) -> Self {
        self.tag(tag, 2, text.len() + 1, text.bytes().chain([0]))
    }

    pub fn without(mut self, tag: u16) -> Self {
        self.tags.remove(&tag);
        self
    }

    pub fn keys(self, keys: &[(u16, u16)]) -> Self {
        self.keys_with(keys, &[])
    }

    pub fn keys_with(self, codes: &[(u16, u16)], numbers: &[(u16, f64)]) -> Self {
        let head = [1, 1, 0, (codes.len() + numbers.len()) as u16];
        let rows = codes.iter().map(|&(key, code)| [key, 0, 1, code]);
        let rows = rows.chain(numbers.iter().zip(0..).map(|(&(key, _), index)| [key, 34736, 1, index]));
        let doubles: Vec<f64> = numbers.iter().map(|number| number.1).chain([0.0; 2]).collect();
        self.shorts(34735, &head.into_iter().chain(rows.flatten()).collect::<Vec<_>>()).doubles(34736, &doubles)
    }

    /// In square tiles, compressed with Deflate.
    pub fn tiled(self, side: u32) -> Self {
        Self { tiles: Some(side), ..self }.shorts(259, &[8]).longs(322, &[side]).longs(323, &[side])
    }

    /// The heights come first, and then the tags.
    pub fn bytes(&self, height: impl Fn(u32, u32) -> f32) -> Vec<u8> {
        let (mut file, mut offsets, mut lengths) = (b"II*\0....".to_vec(), Vec::new(), Vec::new());
        let [width, length] = self.tiles.map_or([self.size[0], 3], |side| [side; 2]);
        for top in (0..self.size[1]).step_by(length as usize) {
            for left in (0..self.size[0]).step_by(width as usize) {
                let cells = (top..top + length).flat_map(|row| (left..left + width).map(move |column| (column, row)));
                let mut chunk: Vec<u8> = cells.flat_map(|(column, row)| height(column, row).to_le_bytes()).collect();
                if self.tags[&259].2[0] == 5 {
                    let plain = std::mem::take(&mut chunk);
                    Lzw.write_to(&mut chunk, &plain).unwrap();
                } else if self.tiles.is_some() {
                    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
                    chunk = packer.write_all(&chunk).and_then(|()| packer.finish()).unwrap();
                }
                offsets.push(file.len() as u32);
                lengths.push(chunk.len() as u32);
                file.extend(chunk);
            }
        }
        let whole = match self.tiles {
            Some(_) => self.clone().longs(324, &offsets).longs(325, &lengths),
            None => self.clone().longs(273, &offsets).longs(278, &[3]).longs(279, &lengths),
        };
        let mut directory = (whole.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, mut bytes)) in whole.tags {
            if bytes.len() > 4 {
                let offset = file.len() as u32;
                file.append(&mut bytes);
                bytes.extend(offset.to_le_bytes());
            }
            bytes.resize(4, 0);
            directory
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
        }
        let start = file.len() as u32;
        file[4..8].copy_from_slice(&start.to_le_bytes());
        [file, directory, vec![0; 4]].concat()
    }
}
