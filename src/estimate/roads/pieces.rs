//! Roads, ducts and drops as the edges of one graph: the chains, cut wherever something joins them.

use std::ops::Range;

use super::chains::{Chains, Spot};
use super::join::Joints;
use crate::network::projection::distance;
use crate::network::roads::{Vertex, Way};
use crate::network::{Coordinates, RoadClass};

pub(super) struct Piece {
    pub way: Way,
    pub ends: [u32; 2],
    pub vertices: Range<usize>,
    pub metres: f64,
    /// For a piece of road, the vertices of its whole chain.
    pub chain: Option<Range<u32>>,
}

pub(super) struct Pieces {
    pub coordinates: Coordinates,
    /// Those of the roads come first, as they were.
    pub vertices: Vec<Vertex>,
    pub pieces: Vec<Piece>,
    pub node_count: usize,
}

#[derive(Clone, Copy)]
struct Node {
    index: u32,
    at: Vertex,
}

impl Pieces {
    /// The sites are the first nodes. It also returns a node for each place where the map's fibre can be had: for each
    /// point, and if the lines are in service, for each connected set of them.
    pub fn new(
        sites: &[Vertex],
        [roads, ducts]: [&Chains; 2],
        Joints { drops, taps, splices }: &Joints,
        are_in_service: bool,
        coordinates: Coordinates,
    ) -> (Self, Vec<u32>) {
        let mut own =
            Self { coordinates, vertices: roads.vertices.clone(), pieces: Vec::new(), node_count: sites.len() };
        let site_nodes = || sites.iter().zip(0..).map(|(&at, index)| Node { index, at }).zip(drops);
        let to_roads: Vec<_> = site_nodes().filter_map(|(site, it)| Some((site, it.to_road?.0))).collect();
        let to_ducts: Vec<_> = site_nodes().filter_map(|(site, it)| Some((site, it.to_duct?.0))).collect();

        let on_roads: Vec<Spot> = taps.iter().map(|tap| tap[0]).chain(to_roads.iter().map(|it| it.1)).collect();
        let road_nodes = own.cut(roads, &on_roads, 0);
        let entries = taps.iter().map(|tap| tap[1]).chain(to_ducts.iter().map(|it| it.1));
        let on_ducts: Vec<Spot> = entries.chain(splices.iter().flatten().copied()).collect();
        let (first_duct_node, first_duct_vertex) = (own.node_count as u32, own.vertices.len());
        own.vertices.extend(&ducts.vertices);
        let duct_nodes = own.cut(ducts, &on_ducts, first_duct_vertex);
        let (entries, spliced) = duct_nodes.split_at(taps.len() + to_ducts.len());

        let tapped = road_nodes.iter().zip(entries).take(taps.len()).map(|(&a, &b)| [a, b]);
        let dropped = to_roads.iter().zip(&road_nodes[taps.len()..]).chain(to_ducts.iter().zip(&entries[taps.len()..]));
        tapped
            .chain(dropped.map(|(site, &node)| [site.0, node]))
            .for_each(|ends| own.add_straight(RoadClass::Drop, ends));
        spliced.chunks_exact(2).for_each(|ends| own.add_straight(RoadClass::Duct, [ends[0], ends[1]]));

        let mut feeds: Vec<u32> = if are_in_service {
            // The entry that is nearest to the sites keeps the free way along the line short on a map.
            let ends = |splice: &[Spot; 2]| splice.map(|spot| ducts.chains[spot.chain].ends[0]);
            let components = ducts.components(splices.iter().map(ends));
            let middle = ducts.projection.to_map(sites[sites.len() / 2].position(coordinates));
            let ranked =
                |(spot, node): (&Spot, &Node)| (components[spot.chain], distance(spot.at, middle) as u64, node.index);
            let mut entries: Vec<_> = on_ducts.iter().zip(entries).map(ranked).collect();
            entries.sort_unstable();
            entries.dedup_by_key(|entry| entry.0);
            entries.into_iter().map(|entry| entry.2).collect()
        } else {
            ducts.chains.iter().filter(|chain| chain.metres == 0.0).map(|it| first_duct_node + it.ends[0]).collect()
        };
        feeds.sort_unstable();
        feeds.dedup();
        (own, feeds)
    }

    /// Adds the chains, whose vertices begin at `offset`, and returns the node at each spot.
    fn cut(&mut self, lines: &Chains, spots: &[Spot], offset: usize) -> Vec<Node> {
        let first_node = self.node_count as u32;
        self.node_count += lines.node_count;
        let mut order: Vec<usize> = (0..spots.len()).collect();
        order.sort_by(|&a, &b| spots[a].chain.cmp(&spots[b].chain).then(spots[a].along.total_cmp(&spots[b].along)));
        let (mut nodes, mut order) =
            (vec![Node { index: 0, at: Vertex([0; 2]) }; spots.len()], order.into_iter().peekable());
        for (index, chain) in lines.chains.iter().enumerate() {
            let (Range { start, end }, way) = (chain.vertices.clone(), chain.way);
            let (ends, whole) =
                (chain.ends.map(|node| first_node + node), way.class.is_road().then_some(start as u32..end as u32));
            if order.peek().is_none_or(|&spot| spots[spot].chain != index) {
                let vertices = offset + start..offset + end;
                self.pieces.push(Piece { way, ends, vertices, metres: chain.metres, chain: whole });
                continue;
            }
            let (mut from, mut next) = (Node { index: ends[0], at: lines.vertices[start] }, start + 1);
            let last = Node { index: ends[1], at: lines.vertices[end - 1] };
            while let Some(spot) = order.next_if(|&spot| spots[spot].chain == index) {
                let Spot { along, at, .. } = spots[spot];
                let at = Vertex::of(lines.projection.to_position(at), self.coordinates).unwrap_or(from.at);
                let passed = (along.ceil() as usize).clamp(next, end - 1);
                if at == last.at && passed == end - 1 {
                    nodes[spot] = last;
                    continue;
                } else if at != from.at || lines.vertices[next..passed].iter().any(|&bend| bend != at) {
                    let to = Node { index: self.node_count as u32, at };
                    self.node_count += 1;
                    self.add(way, [from, to], &lines.vertices[next..passed], whole.clone());
                    (from, next) = (to, passed);
                }
                nodes[spot] = from;
            }
            self.add(way, [from, last], &lines.vertices[next..end - 1], whole);
        }
        nodes
    }

    fn add_straight(&mut self, class: RoadClass, ends: [Node; 2]) {
        self.add(Way::plain(class), ends, &[], None);
    }

    fn add(&mut self, way: Way, [from, to]: [Node; 2], bends: &[Vertex], chain: Option<Range<u32>>) {
        let start = self.vertices.len();
        self.vertices.extend([&from.at].into_iter().chain(bends).chain([&to.at]));
        let metres = Vertex::length_m(&self.vertices[start..], self.coordinates);
        self.pieces.push(Piece {
            way,
            ends: [from.index, to.index],
            vertices: start..self.vertices.len(),
            metres,
            chain,
        });
    }
}
