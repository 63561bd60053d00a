//! Lines split at their junctions, and the points on them that are nearest to others.
//!
//! Nearness is judged on the flat map, which keeps angles; lengths are measured on the ground.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::network::Coordinates;
use crate::network::projection::{Bounds, Point, Projection, distance};
use crate::network::roads::{Vertex, Way};

/// A line from one junction or end to the next.
pub(super) struct Chain {
    pub way: Way,
    /// Its nodes.
    pub ends: [u32; 2],
    pub vertices: Range<usize>,
    pub metres: f64,
}

/// A point on a chain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub chain: usize,
    /// The index of the vertex before it, plus its share of the way to the next.
    pub along: f64,
    pub at: Point,
}

pub(super) struct Chains {
    pub projection: Projection,
    pub vertices: Vec<Vertex>,
    /// Each vertex on the flat map.
    pub points: Vec<Point>,
    pub chains: Vec<Chain>,
    pub node_count: usize,
    boxes: RTree<GeomWithData<Rectangle<Point>, u32>>,
}

impl Chains {
    /// Each line has at least two vertices.
    pub fn new<'a>(
        lines: impl Iterator<Item = (Way, &'a [Vertex])> + Clone,
        coordinates: Coordinates,
        projection: Projection,
    ) -> Self {
        let mut vertices = Vec::new();
        lines.clone().for_each(|(_, line)| vertices.extend_from_slice(line));
        let (mut nodes, mut node_count) = shared(&vertices);
        let (mut chains, mut start) = (Vec::new(), 0);
        for (way, line) in lines {
            let last = start + line.len() - 1;
            for end in [start, last] {
                if nodes[end] == NO_NODE {
                    (nodes[end], node_count) = (node_count as u32, node_count + 1);
                }
            }
            for end in (start + 1..=last).filter(|&vertex| nodes[vertex] != NO_NODE) {
                chains.push(Chain { way, ends: [nodes[start], nodes[end]], vertices: start..end + 1, metres: 0.0 });
                start = end;
            }
            start += 1;
        }
        let points: Vec<Point> = vertices.par_iter().map(|it| projection.to_map(it.position(coordinates))).collect();
        let boxed = |(index, chain): (usize, &Chain)| {
            let Bounds { min, max } = Bounds::around(points[chain.vertices.clone()].iter().copied())?;
            Some(GeomWithData::new(Rectangle::from_corners(min, max), index as u32))
        };
        let boxes = chains.iter().enumerate().filter_map(boxed).collect();
        let measure = |it: &mut Chain| it.metres = Vertex::length_m(&vertices[it.vertices.clone()], coordinates);
        let (boxes, ()) = rayon::join(|| RTree::bulk_load(boxes), || chains.par_iter_mut().for_each(measure));
        Self { projection, vertices, points, chains, node_count, boxes }
    }

    /// For each chain, a node that stands for all that are connected with it.
    pub fn components(&self, also_joined: impl IntoIterator<Item = [u32; 2]>) -> Vec<usize> {
        let mut sets = UnionFind::<u32>::new(self.node_count);
        self.chains.iter().map(|chain| chain.ends).chain(also_joined).for_each(|[a, b]| _ = sets.union(a, b));
        self.chains.iter().map(|chain| sets.find_mut(chain.ends[0]) as usize).collect()
    }

    /// Each chain with a number of metres that it is no nearer than, in the order of those.
    pub fn by_nearness(&self, to: Point) -> impl Iterator<Item = (usize, f64)> {
        let scale = self.projection.metres_per_unit(to);
        let boxes = self.boxes.nearest_neighbor_iter_with_distance_2(to);
        boxes.map(move |(it, squared)| (it.data as usize, scale * squared.sqrt()))
    }

    /// The chains whose boxes meet that of a segment, with a margin in the map's units.
    pub fn beside(&self, ends: [Point; 2], margin: f64) -> impl Iterator<Item = usize> {
        let [a, b] = ends;
        let [min, max] =
            [[0, 1].map(|axis| a[axis].min(b[axis]) - margin), [0, 1].map(|axis| a[axis].max(b[axis]) + margin)];
        self.boxes.locate_in_envelope_intersecting(AABB::from_corners(min, max)).map(|it| it.data as usize)
    }

    /// Each with the index of its first vertex.
    pub fn segments(&self, chain: usize) -> impl Iterator<Item = (usize, [Point; 2])> {
        let Range { start, end } = self.chains[chain].vertices;
        (start..end - 1).map(|first| (first, [self.points[first], self.points[first + 1]]))
    }

    pub fn spot(&self, chain: usize, first: usize, share: f64) -> Spot {
        Spot { chain, along: first as f64 + share, at: between([self.points[first], self.points[first + 1]], share) }
    }

    /// The nearest point of one chain, and its distance in metres.
    pub fn nearest_on(&self, chain: usize, to: Point) -> (Spot, f64) {
        let spots = self.segments(chain).map(|(first, ends)| self.spot(chain, first, nearest_share(ends, to)));
        let nearest = spots.map(|spot| (spot, distance(spot.at, to))).min_by(|a, b| a.1.total_cmp(&b.1));
        let (spot, gap) = nearest.expect("a chain has a segment");
        (spot, gap * self.projection.metres_per_unit(to))
    }

    /// The nearest point of the chains that are `wanted`, if there is one within so many metres.
    pub fn nearest(&self, to: Point, within_m: f64, wanted: impl Fn(usize) -> bool) -> Option<(Spot, f64)> {
        let (mut best, mut limit) = (None, within_m);
        for (chain, at_least) in self.by_nearness(to) {
            if at_least > limit {
                break;
            } else if let Some(found) = wanted(chain).then(|| self.nearest_on(chain, to)).filter(|it| it.1 <= limit) {
                (best, limit) = (Some(found), found.1);
            }
        }
        best
    }
}

const NO_NODE: u32 = u32::MAX;

/// For each vertex that occurs more than once, its node; and how many those are.
fn shared(vertices: &[Vertex]) -> (Vec<u32>, usize) {
    let mut sorted: Vec<(u64, u32)> = vertices.iter().copied().map(Vertex::key).zip(0..).collect();
    sorted.par_sort_unstable_by_key(|it| it.0);
    let (mut nodes, mut count) = (vec![NO_NODE; vertices.len()], 0);
    for equal in sorted.chunk_by(|a, b| a.0 == b.0).filter(|equal| equal.len() > 1) {
        equal.iter().for_each(|&(_, vertex)| nodes[vertex as usize] = count);
        count += 1;
    }
    (nodes, count as usize)
}

fn between([a, b]: [Point; 2], share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// The share of the way along a segment at which it is nearest to a point.
pub(super) fn nearest_share([a, b]: [Point; 2], to: Point) -> f64 {
    let (east, north) = (b[0] - a[0], b[1] - a[1]);
    let squared = east * east + north * north;
    if squared == 0.0 { 0.0 } else { (((to[0] - a[0]) * east + (to[1] - a[1]) * north) / squared).clamp(0.0, 1.0) }
}
