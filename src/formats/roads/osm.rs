//! From OpenStreetMap's nodes and ways to roads, in either encoding.
//!
//! Only the nodes in the area are held, and each way is resolved as it comes. So one pass serves a file whose nodes
//! come first, as those of every extract do; any other is read twice.

use super::stream::{Encoding, Stream};
use super::{other_coordinates, pbf, xml};
use crate::estimate::roads::Area;
use crate::formats::{Error, ImportReport, limits};
use crate::network::roads::{Vertex, Way};
use crate::network::{Coordinates, RoadMap};

/// A way's node: its id, and its position where the way gives that itself.
pub(super) type Member = (i64, Option<Vertex>);

/// Takes what a reader finds.
pub(super) struct Collector<'a> {
    pub area: Area,
    map: &'a mut RoadMap,
    nodes: Vec<(i64, Vertex)>,
    are_sorted: bool,
    /// Whether an earlier pass has found them all.
    has_all_nodes: bool,
    has_late_nodes: bool,
    has_nodes_outside: bool,
    roads: usize,
    /// Those with some nodes that were found and some that were not.
    broken_roads: usize,
    line: Vec<Vertex>,
}

impl Collector<'_> {
    pub fn node(&mut self, id: i64, at: Vertex) -> Result<(), Error> {
        if self.has_all_nodes {
            return Ok(());
        } else if !self.area.contains(at) {
            self.has_nodes_outside = true;
            return Ok(());
        } else if self.nodes.len() == limits::OSM_NODES {
            let count = limits::OSM_NODES / 1_000_000;
            let error = limits::exceeded(format!("it has more than {count} million nodes around the towers"));
            let advice = "keep only its roads, with: osmium tags-filter FILE w/highway -o roads.osm.pbf";
            return Err(Error { cause: format!("{}; {advice}", error.cause), ..error });
        }
        self.has_late_nodes |= self.roads > 0;
        self.are_sorted &= self.nodes.last().is_none_or(|last| last.0 < id);
        self.nodes.push((id, at));
        Ok(())
    }

    /// A way is cut where a node is missing or lies outside the area, and no straight line bridges the gap.
    pub fn road(&mut self, way: Way, members: &[Member]) -> Result<(), Error> {
        self.roads += 1;
        if self.has_late_nodes {
            return Ok(());
        } else if !std::mem::replace(&mut self.are_sorted, true) {
            self.nodes.sort_unstable();
        }
        let (mut hint, mut found) = (0, 0);
        for &(id, own) in members {
            self.has_nodes_outside |= own.is_some_and(|at| !self.area.contains(at));
            match own.filter(|&at| self.area.contains(at)).or_else(|| find(&self.nodes, id, &mut hint)) {
                Some(at) => (self.line.push(at), found += 1).0,
                None => self.map.push(way, self.line.drain(..)),
            }
        }
        self.map.push(way, self.line.drain(..));
        self.broken_roads += usize::from((1..members.len()).contains(&found));
        limits::check_road_vertices(self.map.vertex_count())
    }
}

/// The nodes of a way were often made one after another, so the place after the last one is tried first.
fn find(nodes: &[(i64, Vertex)], id: i64, hint: &mut usize) -> Option<Vertex> {
    let is_next = nodes.get(*hint).is_some_and(|node| node.0 == id);
    let index = if is_next { *hint } else { nodes.binary_search_by_key(&id, |node| node.0).ok()? };
    *hint = index + 1;
    Some(nodes[index].1)
}

/// Returns how many roads the file has in all.
pub(super) fn read(
    stream: &Stream,
    encoding: Encoding,
    area: Area,
    map: &mut RoadMap,
    report: &mut ImportReport,
) -> Result<usize, Error> {
    if area.coordinates != Coordinates::Degrees {
        return Err(other_coordinates(true));
    }
    let (pass, format): (fn(&Stream, &mut Collector) -> _, _) = match encoding {
        Encoding::Pbf => (pbf::read, "OpenStreetMap PBF"),
        Encoding::Xml => (xml::read, "OpenStreetMap XML"),
    };
    (map.from_openstreetmap, report.format) = (true, format);
    let mut found = Collector {
        area,
        map,
        nodes: Vec::new(),
        are_sorted: true,
        has_all_nodes: false,
        has_late_nodes: false,
        has_nodes_outside: false,
        roads: 0,
        broken_roads: 0,
        line: Vec::new(),
    };
    pass(stream, &mut found).map_err(|error| stream.unless_cancelled(error))?;
    if found.has_late_nodes {
        *found.map = found.map.emptied();
        found = Collector { has_all_nodes: true, has_late_nodes: false, roads: 0, broken_roads: 0, ..found };
        pass(stream, &mut found).map_err(|error| stream.unless_cancelled(error))?;
    }
    match (found.has_nodes_outside, found.broken_roads) {
        (false, _) if found.roads > 0 && found.nodes.is_empty() && found.map.vertex_count() == 0 => {
            return Err(Error::invalid("its roads have no nodes; ask for the nodes too, as Overpass's (._;>;) does"));
        }
        (false, count @ 1..) => report.warn(format!("it lacks nodes of {count} of its roads, which are cut there")),
        (true, count @ 1..) => {
            report.inform(format!("{count} of its roads leave the area or lack nodes, and are cut there"))
        }
        _ => {}
    }
    Ok(found.roads)
}
