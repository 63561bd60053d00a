//! SRTM's `.hgt`: one degree of big-endian 16-bit heights, from the north-west, with the outer samples on its edges.
//! Only the file's name says where it lies.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use zip::ZipArchive;

use super::{check_height, is_usual_void, unreadable};
use crate::estimate::terrain::{self, Blocks, Cells, Grid, Raster};
use crate::formats::archive::{self, damaged};
use crate::formats::{Error, bundle, extension, limits};
use crate::network::Position;

/// The samples along an edge, at 3, 1 and 0.5 arc-seconds.
const SIDES: [usize; 3] = [1201, 3601, 7201];
/// How many rows of a plain file are read at once. A packed one can only be read whole.
const ROWS_AT_ONCE: usize = 256;

enum Packing {
    Plain,
    Gzip,
    /// With the member's index.
    Zip(usize),
}

struct Tile {
    path: PathBuf,
    packing: Packing,
}

/// The longitude and latitude of the south-west corner, from a name such as `N47E009.SRTMGL1.hgt`.
fn corner(name: &Path) -> Result<[i32; 2], Error> {
    let name = bundle::plain_name(name);
    let degrees = |text: &str, signs: [char; 2]| {
        let digits = text.strip_prefix(signs).filter(|digits| digits.bytes().all(|it| it.is_ascii_digit()))?;
        Some(digits.parse::<i32>().ok()? * if text.starts_with(signs[0]) { 1 } else { -1 })
    };
    let at = |start: usize| {
        let latitude = degrees(name.get(start..start + 3)?, ['n', 's']).filter(|it| (-90..90).contains(it))?;
        let longitude = degrees(name.get(start + 3..start + 7)?, ['e', 'w']).filter(|it| (-180..180).contains(it))?;
        Some([longitude, latitude])
    };
    let cause = "its name does not say where it lies; a tile is named after its south-west corner, as in N47E009.hgt";
    (0..name.len()).find_map(at).ok_or_else(|| Error::invalid(cause))
}

fn bytes_of(side: usize) -> u64 {
    2 * (side * side) as u64
}

fn side_of(bytes: u64) -> Result<usize, Error> {
    SIDES.into_iter().find(|&side| bytes_of(side) == bytes).ok_or_else(|| match bytes > bytes_of(SIDES[2]) {
        true => limits::exceeded("it has more than 7201 by 7201 heights"),
        false => Error::invalid(format!(
            "it is cut short, or is no .hgt tile: its {bytes} bytes are not a square of 1201, 3601 or 7201 heights"
        )),
    })
}

fn raster(tile: Tile, [west, south]: [i32; 2], side: usize) -> Raster {
    let block = [side, if matches!(tile.packing, Packing::Plain) { ROWS_AT_ONCE } else { side }];
    let north_west = Position { x: west.into(), y: (south + 1).into() };
    let grid = Grid::north_up(north_west, 1.0 / (side - 1) as f64, [side; 2], block);
    Raster::new(grid, None, Box::new(tile)).expect("a tile's corner is on Earth")
}

fn buffered(path: &Path) -> Result<BufReader<File>, Error> {
    File::open(path).map(BufReader::new).map_err(|error| Error::io(path, &error))
}

/// A plain or a gzipped tile.
pub(super) fn open(path: &Path) -> Result<Raster, Error> {
    let (corner, mut file) = (corner(path)?, buffered(path)?);
    let (packing, bytes) = match extension(path).as_str() {
        "gz" => (Packing::Gzip, unpacked_bytes(&mut file).map_err(damaged)?),
        _ => (Packing::Plain, file.seek(SeekFrom::End(0)).map_err(|error| Error::io(path, &error))?),
    };
    Ok(raster(Tile { path: path.into(), packing }, corner, side_of(bytes)?))
}

/// Gzip ends in the size of its last part. Where that is no tile's, the content is measured, up to the limit.
fn unpacked_bytes(file: &mut (impl BufRead + Seek)) -> io::Result<u64> {
    let mut trailer = [0; 4];
    let stated = file.seek(SeekFrom::End(-4)).and_then(|_| file.read_exact(&mut trailer));
    match stated.map(|()| u32::from_le_bytes(trailer).into()) {
        Ok(bytes) if side_of(bytes).is_ok() => Ok(bytes),
        _ => {
            file.rewind()?;
            io::copy(&mut MultiGzDecoder::new(file).take(bytes_of(SIDES[2]) + 1), &mut io::sink())
        }
    }
}

/// The samples along an edge of a gzipped tile, and all its heights.
pub(super) fn unpack(packed: &[u8]) -> Result<(usize, Vec<i16>), Error> {
    let side = side_of(unpacked_bytes(&mut Cursor::new(packed)).map_err(damaged)?)?;
    Ok((side, heights(MultiGzDecoder::new(packed), [side; 2])?))
}

/// The index, name and size of each tile in an archive.
fn members(path: &Path) -> Result<Vec<(usize, PathBuf, u64)>, Error> {
    let mut zip = ZipArchive::new(buffered(path)?).map_err(damaged)?;
    let members = archive::members(&mut zip)?.into_iter().enumerate();
    let members = members.map(|(index, (name, bytes))| (index, PathBuf::from(name), bytes));
    Ok(members.filter(|(_, name, _)| extension(name) == "hgt" && !bundle::is_litter(name)).collect())
}

pub(super) fn is_in_zip(path: &Path) -> bool {
    path.is_file() && members(path).is_ok_and(|members| !members.is_empty())
}

pub(super) fn open_zip(path: &Path) -> Result<Vec<Raster>, Error> {
    let open = |(index, name, bytes): (usize, PathBuf, u64)| {
        let placed = corner(&name).and_then(|corner| Ok((corner, side_of(bytes)?)));
        let (corner, side) = placed.map_err(|error| error.at(name.display()))?;
        Ok(raster(Tile { path: path.into(), packing: Packing::Zip(index) }, corner, side))
    };
    members(path)?.into_iter().map(open).collect()
}

impl Tile {
    fn rows(&self, first: usize, [side, rows]: [usize; 2]) -> Result<Vec<i16>, Error> {
        let mut file = buffered(&self.path)?;
        match self.packing {
            Packing::Plain => {
                file.seek(SeekFrom::Start(2 * (first * side) as u64)).map_err(|error| Error::io(&self.path, &error))?;
                heights(file.take(2 * (side * rows) as u64), [side, rows])
            }
            Packing::Gzip => heights(MultiGzDecoder::new(file), [side, rows]),
            Packing::Zip(index) => {
                let mut zip = ZipArchive::new(file).map_err(damaged)?;
                heights(zip.by_index(index).map_err(archive::unopened)?, [side, rows])
            }
        }
    }
}

/// Reads to the end, where a packed file has its checksum.
fn heights(mut source: impl Read, [side, rows]: [usize; 2]) -> Result<Vec<i16>, Error> {
    let damaged = |cause: io::Error| Error::invalid(format!("it is damaged or cut short: {cause}"));
    let (mut heights, mut row) = (Vec::with_capacity(side * rows), vec![0; 2 * side]);
    for _ in 0..rows {
        source.read_exact(&mut row).map_err(damaged)?;
        heights.extend(row.as_chunks().0.iter().map(|&bytes| i16::from_be_bytes(bytes)));
    }
    if source.read(&mut [0]).map_err(damaged)? > 0 {
        return Err(Error::invalid("it unpacks to more than it says"));
    }
    for height in heights.iter_mut().filter(|height| !(-9_000..9_000).contains(*height)) {
        if is_usual_void((*height).into()) {
            *height = i16::MIN;
        } else {
            check_height((*height).into())?;
        }
    }
    Ok(heights)
}

impl Blocks for Tile {
    fn read(&self, [_, first]: [usize; 2], size: [usize; 2]) -> Result<Cells, terrain::Error> {
        self.rows(first, size).map(Cells::Whole).map_err(|error| unreadable(&self.path, error))
    }
}
