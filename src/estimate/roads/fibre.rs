//! Where the roads meet the points and lines of a map of fibre.
//!
//! A road can tap a line wherever it comes within 100 m. The map's points and the ends of its lines drop to the roads
//! as sites do. A site drops straight to the fibre if that is at most 100 m farther than its road. Empty ducts join the
//! roads in the same way, but hold no fibre.

use std::collections::BTreeMap;

use super::chains::{Chains, Spot, nearest_share};
use crate::network::projection::{Point, Projection, distance};
use crate::network::roads::{Vertex, Way};
use crate::network::{Network, RoadClass};

/// A line can be tapped from a road that is this near. Maps of fibre and of roads seldom agree to the metre.
pub(super) const TAP_M: f64 = 100.0;

/// The map's lines. A point is a line of no length.
pub(super) fn chains(network: &Network, projection: Projection) -> Chains {
    let line = |shape: &Vec<_>| {
        let mut line: Vec<Vertex> = shape.iter().filter_map(|&at| Vertex::of(at, network.coordinates)).collect();
        line.dedup();
        line.extend(line.first().copied().filter(|_| line.len() == 1));
        line
    };
    let lines: Vec<Vec<Vertex>> = network.estimates.fibre.iter().flat_map(|map| &map.shapes).map(line).collect();
    let lines = lines.iter().filter(|line| !line.is_empty()).map(|line| (Way::plain(RoadClass::Duct), &line[..]));
    Chains::new(lines, network.coordinates, projection)
}

/// The ends that no other line goes on from, and the points.
pub(super) fn loose_ends(ducts: &Chains) -> Vec<Spot> {
    let mut degrees = vec![0_u32; ducts.node_count];
    ducts.chains.iter().flat_map(|chain| chain.ends).for_each(|node| degrees[node as usize] += 1);
    let mut ends = Vec::new();
    for (index, chain) in ducts.chains.iter().enumerate() {
        let [first, last] = chain.ends.map(|node| degrees[node as usize] == 1);
        ends.extend((first || chain.metres == 0.0).then(|| ducts.spot(index, chain.vertices.start, 0.0)));
        ends.extend(last.then(|| ducts.spot(index, chain.vertices.end - 2, 1.0)));
    }
    ends
}

/// Pairs of a point on a road and one on a line. Wherever a road runs near a line, it can tap it where the two are
/// nearest, and where it comes and goes.
pub(super) fn taps(roads: &Chains, ducts: &Chains) -> Vec<[Spot; 2]> {
    // By the road's chain and the line's, and then by the road's segment.
    let mut near: BTreeMap<[usize; 3], Vec<[Spot; 2]>> = BTreeMap::new();
    let reach = |at: Point| TAP_M / roads.projection.metres_per_unit(at);
    let gap = |[on_road, on_duct]: &[Spot; 2]| distance(on_road.at, on_duct.at);
    for duct in 0..ducts.chains.len() {
        for (duct_vertex, duct_ends) in ducts.segments(duct) {
            let reach = reach(duct_ends[0]);
            for road in roads.beside(duct_ends, reach) {
                for (vertex, ends) in roads.segments(road) {
                    let spots = |[a, b]: [f64; 2]| [roads.spot(road, vertex, a), ducts.spot(duct, duct_vertex, b)];
                    for tap in approaches(ends, duct_ends).map(spots).filter(|tap| gap(tap) <= reach) {
                        near.entry([road, duct, vertex]).or_default().push(tap);
                    }
                }
            }
        }
    }
    let (near, mut taps): (Vec<_>, _) = (near.into_iter().collect(), Vec::new());
    for run in near.chunk_by(|(a, _), (b, _)| *b == [a[0], a[1], a[2] + 1]) {
        let all = || run.iter().flat_map(|(_, taps)| taps);
        let Some(&nearest) = all().min_by(|a, b| gap(a).total_cmp(&gap(b))) else { continue };
        let outermost = |sign: f64| {
            all().min_by(|a, b| (sign * a[0].along).total_cmp(&(sign * b[0].along)).then(gap(a).total_cmp(&gap(b))))
        };
        let is_apart = |tap: &&[Spot; 2]| distance(tap[0].at, nearest[0].at) > 2.0 * reach(nearest[0].at);
        taps.extend([1.0, -1.0].into_iter().filter_map(outermost).filter(is_apart).chain([&nearest]));
    }
    taps
}

/// The shares along two segments at which they may be nearest: from each end to the other, and where they cross.
fn approaches(a: [Point; 2], b: [Point; 2]) -> impl Iterator<Item = [f64; 2]> {
    let step = |from: Point, to: Point| [to[0] - from[0], to[1] - from[1]];
    let cross = |u: Point, v: Point| u[0] * v[1] - u[1] * v[0];
    let (along_a, along_b, apart) = (step(a[0], a[1]), step(b[0], b[1]), step(a[0], b[0]));
    let crossing = [cross(apart, along_b), cross(apart, along_a)].map(|it| it / cross(along_a, along_b));
    let from_ends = [
        [0.0, nearest_share(b, a[0])],
        [1.0, nearest_share(b, a[1])],
        [nearest_share(a, b[0]), 0.0],
        [nearest_share(a, b[1]), 1.0],
    ];
    from_ends.into_iter().chain(crossing.iter().all(|share| (0.0..=1.0).contains(share)).then_some(crossing))
}
