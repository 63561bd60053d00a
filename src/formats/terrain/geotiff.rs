//! The heights of a GeoTIFF, in strips or tiles. Overviews are passed over.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use flate2::read::ZlibDecoder;
use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffFormatError};

use super::geokeys::{Heights, Tags};
use super::{check_height, is_usual_void, unreadable};
use crate::estimate::terrain::{self, Blocks, Cells, Raster};
use crate::formats::{Error, ErrorKind, limits};
use crate::search::Panic;

/// In one strip or tile, which can only be unpacked whole. `docs/terrain.md` states this figure.
const MOST_CELLS: u64 = 32_000_000;
/// Strips and tiles are gathered into blocks of about this many columns and rows.
const BLOCK_SIDE: usize = 512;
/// Longer strips are cut, since a path needs little of each.
const MOST_BLOCK_COLUMNS: usize = 4096;
const REWRITE: &str = "rewrite it with: gdal_translate -co TILED=YES -co COMPRESS=DEFLATE FILE NEW.tif";

/// A file that is open only while it is read, since a country may have more of them than a program may hold open.
enum Input {
    File(PathBuf, Option<BufReader<File>>),
    Memory(Cursor<&'static [u8]>),
}

trait Stream: Read + Seek {}
impl<T: Read + Seek> Stream for T {}

impl Input {
    fn stream(&mut self) -> io::Result<&mut dyn Stream> {
        match self {
            Self::File(_, Some(file)) => Ok(file),
            Self::File(path, closed) => Ok(closed.insert(BufReader::new(File::open(path)?))),
            Self::Memory(bytes) => Ok(bytes),
        }
    }

    fn close(&mut self) {
        if let Self::File(_, file) = self {
            *file = None;
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream()?.read(buffer)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.stream()?.seek(to)
    }
}

struct Image {
    name: PathBuf,
    decoder: Mutex<Decoder<Input>>,
    size: [usize; 2],
    /// The columns and rows of a strip or a tile.
    chunk: [usize; 2],
    /// The offset and the length of each. A sparse file leaves voids out, with a length of 0.
    extents: Vec<(u64, u64)>,
    is_deflated: bool,
    heights: Heights,
}

pub(super) fn failure(error: TiffError) -> Error {
    match error {
        TiffError::FormatError(TiffFormatError::TiffSignatureNotFound | TiffFormatError::TiffSignatureInvalid) => {
            let cause = "it is neither a GeoTIFF nor a .hgt tile; convert it with: gdal_translate FILE NEW.tif";
            Error::new(ErrorKind::Unsupported, cause)
        }
        TiffError::LimitsExceeded => limits::exceeded("it states a tag, a strip or a tile of over 128 MB"),
        TiffError::UnsupportedError(cause) => Error::new(ErrorKind::Unsupported, format!("{cause}; {REWRITE}")),
        TiffError::IoError(cause)
            if matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied) =>
        {
            Error::new(ErrorKind::Io, cause)
        }
        cause => damaged(cause),
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the GeoTIFF is damaged or cut short: {cause}"))
}

/// The decoder asserts some things that a damaged file can make false.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    Panic::catch(work).unwrap_or_else(|Panic(cause)| Err(damaged(cause)))
}

pub(super) fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Raster, Error> {
    guarded(|| read_header(path, Input::File(path.into(), None), warnings))
}

pub(super) fn open_bytes(name: &Path, bytes: &'static [u8], warnings: &mut Vec<String>) -> Result<Raster, Error> {
    read_header(name, Input::Memory(Cursor::new(bytes)), warnings)
}

fn read_header(name: &Path, mut input: Input, warnings: &mut Vec<String>) -> Result<Raster, Error> {
    let length = input.seek(SeekFrom::End(0)).and_then(|end| input.rewind().map(|()| end));
    let length = length.map_err(|error| Error::io(name, &error))?;
    let mut decoder = Decoder::new(input).map_err(failure)?;
    let tags = Tags::read(&mut decoder)?;
    let heights = tags.heights(|warning| warnings.push(format!("{}: {warning}", name.display())))?;
    let is_deflated = check_encoding(&mut decoder, &heights)?;

    let size = <[u32; 2]>::from(decoder.dimensions().map_err(failure)?).map(|count| count as usize);
    let (columns, rows) = decoder.chunk_dimensions();
    let (lists, rows) = match decoder.get_chunk_type() {
        ChunkType::Strip => ([Tag::StripOffsets, Tag::StripByteCounts], rows.min(size[1] as u32)),
        ChunkType::Tile => ([Tag::TileOffsets, Tag::TileByteCounts], rows),
    };
    if u64::from(columns) * u64::from(rows) > MOST_CELLS {
        let error = limits::exceeded(format!("it has a strip or a tile of {columns} by {rows} cells"));
        return Err(Error { cause: format!("{} of 32 million; {REWRITE}", error.cause), ..error });
    }
    let [offsets, lengths] = lists.map(|tag| decoder.get_tag_u64_vec(tag).map_err(failure));
    let extents: Vec<(u64, u64)> = offsets?.into_iter().zip(lengths?).collect();
    if extents.iter().any(|&(offset, bytes)| offset.saturating_add(bytes) > length) {
        return Err(damaged(format!("its heights run past its end, at {length} bytes")));
    }
    if heights.void.is_none() && has_mask(&mut decoder)? {
        let cause = "a mask marks its voids; give them a number with: gdalwarp -dstnodata -9999 FILE NEW.tif";
        return Err(Error::new(ErrorKind::Unsupported, cause));
    }
    decoder.inner().close();

    let chunk = [columns as usize, rows as usize];
    let mut block = chunk.map(|side| side * (BLOCK_SIDE / side).max(1));
    block[0] = block[0].min(MOST_BLOCK_COLUMNS);
    let (grid, plane) = tags.place(size, block, |warning| warnings.push(format!("{}: {warning}", name.display())))?;
    let image = Image { name: name.into(), decoder: decoder.into(), size, chunk, extents, is_deflated, heights };
    Raster::new(grid, plane, Box::new(image))
        .ok_or_else(|| Error::invalid("its position and its coordinate system put it nowhere on Earth"))
}

/// Returns whether the compression is Deflate.
fn check_encoding(decoder: &mut Decoder<Input>, heights: &Heights) -> Result<bool, Error> {
    let refuse = |cause: String| Err(Error::new(ErrorKind::Unsupported, cause));
    let is_inverted = decoder.find_tag_unsigned(Tag::PhotometricInterpretation).map_err(failure)? == Some(0_u16);
    match decoder.colortype() {
        Ok(ColorType::Gray(16 | 32 | 64)) if !is_inverted => {}
        Ok(ColorType::Gray(8)) if !is_inverted && heights.scale != 1.0 => {}
        Ok(ColorType::Multiband { num_samples, .. }) => {
            return refuse(format!(
                "it has {num_samples} bands; take the heights out with: gdal_translate -b 1 FILE NEW.tif"
            ));
        }
        _ => return refuse("it is a picture, not terrain, which has one band of heights of 16, 32 or 64 bits".into()),
    }
    let name = match decoder.find_tag_unsigned::<u16>(Tag::Compression).map_err(failure)?.unwrap_or(1) {
        8 | 32946 => return Ok(true),
        1 | 5 | 32773 | 50000 => return Ok(false),
        6 | 7 => "JPEG".into(),
        34887 => "LERC".into(),
        34925 => "LZMA".into(),
        50002 | 52546 => "JPEG XL".into(),
        code => format!("method {code}"),
    };
    refuse(format!("it is compressed with {name}, which Backhaul does not read; {REWRITE}"))
}

/// Whether one of the images that follow the heights is a mask, under which they would be zeros.
fn has_mask(decoder: &mut Decoder<Input>) -> Result<bool, Error> {
    const MASK: u32 = 4;
    let mut next = decoder.ifd_pointer();
    for _ in 0..32 {
        let Some(pointer) = next else { break };
        let directory = decoder.read_directory(pointer).map_err(failure)?;
        let kind = decoder.read_directory_tags(&directory).find_tag_unsigned::<u32>(Tag::NewSubfileType);
        if kind.map_err(failure)?.is_some_and(|kind| kind & MASK != 0) {
            return Ok(true);
        }
        next = directory.next();
    }
    Ok(false)
}

impl Image {
    fn window(&self, decoder: &mut Decoder<Input>, corner: [usize; 2], size: [usize; 2]) -> Result<Vec<f32>, Error> {
        let mut cells = vec![f32::NAN; size[0] * size[1]];
        let chunks =
            |axis: usize| corner[axis] / self.chunk[axis]..(corner[axis] + size[axis]).div_ceil(self.chunk[axis]);
        for place in chunks(1).flat_map(|y| chunks(0).map(move |x| [x, y])) {
            let index = place[1] * self.size[0].div_ceil(self.chunk[0]) + place[0];
            let Some(numbers) = self.unpack(decoder, index)? else { continue };
            let start = [0, 1].map(|axis| place[axis] * self.chunk[axis]);
            let [columns, rows] = [0, 1].map(|axis| {
                start[axis].max(corner[axis])..(start[axis] + self.chunk[axis]).min(corner[axis] + size[axis])
            });
            for row in rows {
                let from = (row - start[1]) * self.chunk[0] + columns.start - start[0];
                let into = &mut cells[(row - corner[1]) * size[0] + columns.start - corner[0]..][..columns.len()];
                self.convert(&numbers, from..from + columns.len(), into)?;
            }
        }
        Ok(cells)
    }

    fn unpack(&self, decoder: &mut Decoder<Input>, index: usize) -> Result<Option<DecodingResult>, Error> {
        let &(offset, bytes) = self.extents.get(index).ok_or_else(|| damaged("a strip or a tile is missing"))?;
        if bytes == 0 {
            return Ok(None);
        } else if self.is_deflated {
            // The decoder stops short of the checksum, and so would take damaged heights for good ones.
            decoder.goto_offset_u64(offset).map_err(damaged)?;
            let mut stream = ZlibDecoder::new(decoder.inner().take(bytes)).take(8 * MOST_CELLS);
            io::copy(&mut stream, &mut io::sink()).map_err(damaged)?;
        }
        // With its padding, a tile is unpacked in one go. Row by row, the LZW decoder fails on sound files.
        let row_bytes = self.chunk[0] * usize::from(decoder.colortype().map_err(failure)?.bit_depth() / 8);
        let mut numbers = DecodingResult::U8(Vec::new());
        decoder.read_chunk_to_buffer(&mut numbers, index as u32, row_bytes).map_err(failure)?;
        Ok(Some(numbers))
    }

    fn convert(&self, numbers: &DecodingResult, range: Range<usize>, into: &mut [f32]) -> Result<(), Error> {
        match numbers {
            DecodingResult::U8(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::I8(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::U16(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::I16(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::U32(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::I32(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::U64(all) => self.fill(all.get(range), |number| number as f64, into),
            DecodingResult::I64(all) => self.fill(all.get(range), |number| number as f64, into),
            DecodingResult::F16(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::F32(all) => self.fill(all.get(range), f64::from, into),
            DecodingResult::F64(all) => self.fill(all.get(range), f64::from, into),
        }
    }

    fn fill<T: Copy>(&self, numbers: Option<&[T]>, widen: impl Fn(T) -> f64, into: &mut [f32]) -> Result<(), Error> {
        let Heights { scale, offset, void } = self.heights;
        for (cell, &number) in into.iter_mut().zip(numbers.ok_or_else(|| damaged("a strip or a tile is too short"))?) {
            let (number, metres) = (widen(number), widen(number) * scale + offset);
            // The void is stated in decimals, which a 32-bit number meets only roughly.
            if void.is_some_and(|void| number == void || number == f64::from(void as f32)) {
                continue;
            } else if !is_usual_void(number) || void.is_some() && scale != 1.0 && check_height(metres).is_ok() {
                check_height(metres)?;
                *cell = metres as f32;
            }
        }
        Ok(())
    }
}

impl Blocks for Image {
    fn read(&self, corner: [usize; 2], size: [usize; 2]) -> Result<Cells, terrain::Error> {
        let mut decoder = self.decoder.lock().unwrap_or_else(PoisonError::into_inner);
        let cells = guarded(|| self.window(&mut decoder, corner, size));
        decoder.inner().close();
        cells.map(Cells::Real).map_err(|error| unreadable(&self.name, error))
    }
}
