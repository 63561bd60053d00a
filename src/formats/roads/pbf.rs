//! OpenStreetMap's PBF: blocks that are each packed by themselves, and so are unpacked on all cores.
//!
//! A file that is cut exactly between two blocks cannot be told from a whole one.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use osmpbf::{Blob, BlobDecode, BlobError, BlobReader, PrimitiveBlock};
use rayon::prelude::*;

use super::osm::{Collector, Member};
use super::stream::Stream;
use super::tags::Tags;
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind};
use crate::network::roads::{Vertex, Way};

const UNDERSTOOD: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];
/// For each thread, so many blocks are held at once.
const BLOCKS_AT_ONCE: usize = 8;

#[derive(Default)]
struct Block {
    nodes: Vec<(i64, Vertex)>,
    /// Each with its number of members.
    roads: Vec<(Way, usize)>,
    members: Vec<Member>,
}

struct Counted<'a, R>(R, &'a AtomicU64);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("it is damaged or cut short ({cause}); download it again"))
}

pub(super) fn read(stream: &Stream, found: &mut Collector) -> Result<(), Error> {
    let position = AtomicU64::new(0);
    let (mut blobs, mut number) = (BlobReader::new(Counted(stream.open()?, &position)), 0);
    let mut next = || {
        let start = position.load(Ordering::Relaxed);
        number += 1;
        let place = format!("block {number}, at byte {start}");
        match blobs.next() {
            Some(Ok(blob)) => Some(Ok((blob, place))),
            Some(Err(_)) | None if number == 1 => Some(Err(damaged("it does not begin as a PBF file does"))),
            Some(Err(_)) => Some(Err(damaged("the block is not whole").at(place))),
            // The reader takes a part of a block's length for the end of the file.
            None => {
                (position.load(Ordering::Relaxed) > start).then(|| Err(damaged("the block is not whole").at(place)))
            }
        }
    };
    loop {
        let batch = std::iter::from_fn(&mut next).take(BLOCKS_AT_ONCE * rayon::current_num_threads());
        let batch: Vec<(Blob, String)> = batch.collect::<Result<_, _>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        let blocks: Vec<_> = batch.par_iter().map(|(blob, place)| decode(blob).map_err(|it| it.at(place))).collect();
        for block in blocks {
            let Block { nodes, roads, members } = block?;
            nodes.into_iter().try_for_each(|(id, at)| found.node(id, at))?;
            let mut members = &members[..];
            for (way, count) in roads {
                found.road(way, members.split_off(..count).unwrap_or_default())?;
            }
        }
    }
}

fn decode(blob: &Blob) -> Result<Block, Error> {
    match blob.decode() {
        Ok(BlobDecode::OsmData(block)) => elements(&block),
        Ok(BlobDecode::OsmHeader(header)) => {
            let unknown = header.required_features().iter().find(|it| !UNDERSTOOD.contains(&it.as_str()));
            unknown.map_or(Ok(Block::default()), |feature| {
                let cause = format!("it needs {}, which Backhaul does not read; use a plain extract", quoted(feature));
                Err(Error::new(ErrorKind::Unsupported, cause))
            })
        }
        Ok(BlobDecode::Unknown(kind)) => Err(damaged(format!("the block is of the unknown kind {}", quoted(kind)))),
        Err(error) if matches!(error.kind(), osmpbf::ErrorKind::Blob(BlobError::Empty)) => Err(Error::invalid(
            "it is cut short, or packed with something other than zlib, which osmium cat FILE -o plain.osm.pbf mends",
        )),
        Err(_) => Err(damaged("the block cannot be unpacked")),
    }
}

fn elements(block: &PrimitiveBlock) -> Result<Block, Error> {
    let vertex = |nano: [i64; 2]| {
        let is_on_earth = nano[0].unsigned_abs() <= 180_000_000_000 && nano[1].unsigned_abs() <= 90_000_000_000;
        is_on_earth.then(|| Vertex(nano.map(|it| (it / 100) as i32)))
    };
    let text = |index: u32| {
        let bytes = block.raw_stringtable().get(index as usize).ok_or_else(|| damaged("a tag has no text"))?;
        Ok::<_, Error>(str::from_utf8(bytes).unwrap_or_default())
    };
    let mut found = Block::default();
    for group in block.groups() {
        let dense = group.dense_nodes().map(|node| (node.id(), [node.nano_lon(), node.nano_lat()]));
        for (id, nano) in dense.chain(group.nodes().map(|node| (node.id(), [node.nano_lon(), node.nano_lat()]))) {
            found.nodes.push((id, vertex(nano).ok_or_else(|| damaged(format!("node {id} is not on Earth")))?));
        }
        for way in group.ways() {
            let mut tags = Tags::default();
            for (key, value) in way.raw_tags() {
                tags.add(text(key)?, text(value)?);
            }
            if let Some(road) = tags.way() {
                let mut places = way.node_locations().map(|at| vertex([at.nano_lon(), at.nano_lat()]));
                found.members.extend(way.refs().map(|id| (id, places.next().flatten())));
                found.roads.push((road, way.raw_refs().len()));
            }
        }
    }
    Ok(found)
}
