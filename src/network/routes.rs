//! Fibre routes that could be dug between near towers.
//!
//! Each tower gets a route to its nearest neighbours, found in an R-tree. That alone leaves clusters apart, so the
//! edges of the Euclidean minimum spanning tree are added, by Kruskal's method on the Delaunay triangulation. Both
//! work on the flat map, which keeps angles and so keeps near neighbours. It takes O(n k log n).

use std::collections::HashSet;

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::{Deserialize, Serialize};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::prices::{self, InvalidPrice, Price};
use super::projection::{Point, Projection};
use super::{Bandwidth, Link, LinkClass, Network, pair};

/// Which towers count as near.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reach {
    pub nearest: usize,
    pub most_km: Option<f64>,
}

impl Reach {
    pub const MOST_NEAREST: usize = 20;
}

impl Default for Reach {
    fn default() -> Self {
        Self { nearest: 3, most_km: None }
    }
}

struct Spot {
    at: Point,
    tower: usize,
}

impl HasPosition for Spot {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(self.at.into())
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum NoRoutes {
    #[error("routes need at least two towers with a position")]
    TooFewTowers,
    #[error(transparent)]
    Price(#[from] InvalidPrice),
}

/// Links of no capacity among those of `towers` that have a position, but for pairs that fibre or a route joins already.
pub(crate) fn propose(
    network: &Network,
    towers: &[usize],
    reach: Reach,
    prices: &[Price],
) -> Result<Vec<Link>, NoRoutes> {
    let projection = Projection::of(network);
    let spot = |&tower: &usize| Some(Spot { at: projection.to_map(network.towers[tower].position?), tower });
    let spots: Vec<Spot> =
        towers.iter().filter(|&&tower| !network.towers[tower].is_road_point()).filter_map(spot).collect();
    if spots.len() < 2 {
        return Err(NoRoutes::TooFewTowers);
    }
    let mut pairs = nearest_pairs(&spots, reach.nearest);
    pairs.extend(spanning_pairs(spots, network.towers.len()));
    pairs.sort_unstable();
    pairs.dedup();

    let is_fibre = |link: &&Link| link.class() == LinkClass::Fibre && link.greatest_capacity() != Some(Bandwidth::ZERO);
    let taken: HashSet<_> = network.links.iter().filter(is_fibre).map(Link::pair).collect();
    let mut routes = Vec::new();
    for [from, to] in pairs.into_iter().filter(|pair| !taken.contains(pair)) {
        let route = Link::new(from, to, Bandwidth::ZERO);
        let length_m = network.link_length_m(&route);
        if reach.most_km.zip(length_m).is_none_or(|(most_km, metres)| metres <= 1000.0 * most_km) {
            routes.push(Link { options: prices::options(prices, length_m)?, ..route });
        }
    }
    Ok(routes)
}

fn nearest_pairs(spots: &[Spot], count: usize) -> Vec<[usize; 2]> {
    let tree = RTree::bulk_load(spots.iter().map(|spot| GeomWithData::new(spot.at, spot.tower)).collect());
    let mut pairs = Vec::new();
    for spot in spots {
        let others = tree.nearest_neighbor_iter(spot.at).filter(|other| other.data != spot.tower);
        pairs.extend(others.take(count).map(|other| pair(spot.tower, other.data)));
    }
    pairs
}

fn spanning_pairs(mut spots: Vec<Spot>, towers: usize) -> Vec<[usize; 2]> {
    // A triangulation keeps one of the towers that share a position, so the others hang on that one.
    let mut pairs = Vec::new();
    spots.sort_by(|a, b| a.position().partial_cmp(&b.position()).unwrap_or(std::cmp::Ordering::Equal));
    spots.dedup_by(|later, first| {
        let is_shared = later.position() == first.position();
        pairs.extend(is_shared.then(|| pair(first.tower, later.tower)));
        is_shared
    });
    let triangulation = DelaunayTriangulation::<Spot>::bulk_load(spots).expect("valid positions are finite");
    let edges =
        triangulation.undirected_edges().map(|edge| (edge.length_2(), edge.vertices().map(|end| end.data().tower)));
    let mut edges: Vec<(f64, [usize; 2])> = edges.map(|(length, [a, b])| (length, pair(a, b))).collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut joined = UnionFind::new(towers);
    pairs.extend(edges.into_iter().map(|(_, ends)| ends).filter(|&[a, b]| joined.union(a, b)));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Position, Tower};

    const PRICES: [Price; 1] = [Price { added_mbps: None, fixed: 1.0, per_km: 1000.0 }];

    #[test]
    fn routes_reach_the_nearest_towers_join_all_and_are_not_proposed_twice() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            // A small grid gives ties, straight lines and shared positions.
            let (count, side) = (rng.usize(2..25), [1, 4, 1000][rng.usize(..3)]);
            let mut place = |id: usize| {
                let position = Some(Position { x: rng.u16(..side).into(), y: rng.u16(..side).into() });
                Tower { position, ..Tower::new(id.to_string()) }
            };
            let mut network = Network { towers: (0..count).map(&mut place).collect(), ..Network::default() };
            let (all, reach): (Vec<_>, _) = ((0..count).collect(), Reach { nearest: rng.usize(1..4), most_km: None });
            let apart = |a, b| network.link_length_m(&Link::new(a, b, Bandwidth::ZERO)).unwrap();
            let routes = propose(&network, &all, reach, &PRICES).unwrap();

            let mut joined = UnionFind::new(count);
            assert_eq!(routes.iter().filter(|route| joined.union(route.from, route.to)).count(), count - 1);
            assert!(
                routes.iter().all(|route| (route.options[0].price - 1.0 - apart(route.from, route.to)).abs() < 0.01)
            );
            for tower in 0..count {
                let shortest = |mut lengths: Vec<f64>| {
                    lengths.sort_by(f64::total_cmp);
                    lengths.into_iter().take(reach.nearest).map(|metres| (metres * 1e6).round()).collect::<Vec<_>>()
                };
                let own = routes.iter().filter(|route| route.from == tower || route.to == tower);
                let others = all.iter().filter(|&&other| other != tower).map(|&other| apart(tower, other));
                assert_eq!(
                    shortest(own.map(|route| apart(route.from, route.to)).collect()),
                    shortest(others.collect())
                );
            }
            let short = propose(&network, &all, Reach { most_km: Some(0.25), ..reach }, &PRICES).unwrap();
            assert!(short.iter().eq(routes.iter().filter(|route| apart(route.from, route.to) <= 250.0)));
            network.links = routes;
            assert_eq!(propose(&network, &all, reach, &PRICES), Ok(Vec::new()));
        }
    }
}
