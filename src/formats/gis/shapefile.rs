//! Shapefiles, after the ESRI Shapefile Technical Description of 1998. Heights and measures are passed over.

use std::path::Path;

use super::dbase::Records;
use super::{System, add_layer};
use crate::formats::binary::Bytes;
use crate::formats::contents::{Contents, Feature, Layers};
use crate::formats::text::Decoder;
use crate::formats::{Error, json};

pub(in crate::formats) const MARK: &[u8] = b"\0\0\x27\x0a";
/// The extensions of the files beside a `.shp`, in the order in which [`read`] takes them.
pub(in crate::formats) const COMPANIONS: [&str; 4] = ["dbf", "shx", "prj", "cpg"];
const HEADER_BYTES: usize = 100;

pub(in crate::formats) fn read(
    path: &Path,
    shp: &[u8],
    [dbf, shx, prj, cpg]: [Option<Vec<u8>>; 4],
    decoder: &mut Decoder,
    contents: &mut Contents,
) -> Result<(), Error> {
    let (name, report) = (path.file_stem().unwrap_or_default().to_string_lossy(), &mut contents.report);
    let shapes = records(shp, shx.as_deref()).ok_or_else(|| Error::invalid("the shapefile is damaged or cut short"))?;
    let table = dbf.as_ref().map(|dbf| Records::open(&name, dbf, cpg.as_deref(), decoder, report)).transpose()?;
    match table.as_ref().map(Records::len) {
        None => {
            report.warn(format!("{name}.dbf is missing, and with it all names and figures; put it beside {name}.shp"))
        }
        Some(count) if count != shapes.len() => {
            let cause =
                format!("it has {} shapes, but {name}.dbf has {count} records; export the layer again", shapes.len());
            return Err(Error::invalid(cause));
        }
        Some(_) => {}
    }
    let mut layers = Layers::new("feature", shp.len() + dbf.as_ref().map_or(0, Vec::len));
    for (index, shape) in shapes.into_iter().enumerate() {
        let Some(properties) = table.as_ref().map_or(Some(Vec::new()), |table| table.get(index)) else { continue };
        let damaged = || Error::invalid("the shape is damaged").at(format!("feature {}", index + 1));
        layers.add(
            Feature { properties: json::unfold(properties), ..feature(Bytes::new(shape)).ok_or_else(damaged)? },
            report,
        )?;
    }
    let wkt = String::from_utf8_lossy(prj.as_deref().unwrap_or_default());
    add_layer(&name, &path.display().to_string(), layers, System::of_wkt(wkt.trim_start_matches('\u{feff}')), contents);
    Ok(())
}

/// Each shape's bytes. Editing can leave dead ones in the file, so the index decides where there is one.
fn records<'a>(shp: &'a [u8], shx: Option<&[u8]>) -> Option<Vec<&'a [u8]>> {
    // Lengths and offsets count pairs of bytes.
    let size_at =
        |file: &[u8], at: usize| Some(2 * Bytes { rest: file.get(at..)?, is_big_endian: true }.u32()? as usize);
    let content = |start: usize| shp.get(start + 8..)?.get(..size_at(shp, start + 4)?);
    let end = size_at(shp, 24).filter(|end| (HEADER_BYTES..=shp.len()).contains(end))?;
    if let Some(index) = shx.and_then(|shx| shx.get(HEADER_BYTES..size_at(shx, 24)?)) {
        let shapes: Vec<&[u8]> =
            index.chunks_exact(8).map(|entry| content(size_at(entry, 0)?)).collect::<Option<_>>()?;
        return (shapes.iter().map(|shape| shape.len()).sum::<usize>() <= shp.len()).then_some(shapes);
    }
    let (mut shapes, mut start) = (Vec::new(), HEADER_BYTES);
    while start < end {
        let shape = content(start)?;
        start += 8 + shape.len();
        shapes.push(shape);
    }
    Some(shapes)
}

/// The types with heights or measures begin like the plain ones, whose numbers are less by 10 or 20.
fn feature(mut shape: Bytes) -> Option<Feature> {
    const BOX_BYTES: usize = 32;
    let mut feature = Feature::default();
    match shape.u32()? {
        0 => {}
        1 | 11 | 21 => feature.points = shape.positions(1, 2)?,
        8 | 18 | 28 => {
            let count = shape.skip(BOX_BYTES)?.u32()?;
            feature.points = shape.positions(count, 2)?;
        }
        3 | 13 | 23 => {
            let (parts, count) = (shape.skip(BOX_BYTES)?.u32()?, shape.u32()?);
            let mut starts: Vec<u32> = (0..parts).map(|_| shape.u32()).collect::<Option<_>>()?;
            starts.push(count);
            let lines = starts.windows(2).map(|part| shape.positions(part[1].checked_sub(part[0])?, 2));
            feature.lines = lines.collect::<Option<_>>()?;
            feature.lines.retain(|line| !line.is_empty());
        }
        5 | 15 | 25 | 31 => feature.has_other_shape = true,
        _ => return None,
    }
    Some(feature)
}
