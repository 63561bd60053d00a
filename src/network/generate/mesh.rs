//! Hubmer's family: the Delaunay triangulation, thinned down towards its minimum spanning tree.
//!
//! Loads are 10 to 100 Mbit/s, costs 10,000 to 100,000, and value and potential up to 0.8, all a quarter higher in
//! cities. Capacities are 100 to 700 Mbit/s, and half as much again between two city towers.

use fastrand::Rng;
use petgraph::unionfind::UnionFind;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::{Generator, Site, random_link, random_tower};
use crate::network::{Link, Tower};

pub(super) fn generate(settings: &Generator, rng: &mut Rng) -> (Vec<Tower>, Vec<Link>) {
    let sites = settings.scatter(settings.towers, rng);
    let towers = sites.iter().enumerate().map(|(index, &site)| random_tower(index, site, rng)).collect();
    let pairs = neighbours(&sites, settings, rng);
    (towers, pairs.into_iter().map(|ends| random_link(ends, &sites, rng)).collect())
}

/// The minimum spanning tree, and each other Delaunay edge with its chance of being kept; in index order.
pub(super) fn neighbours(sites: &[Site], settings: &Generator, rng: &mut Rng) -> Vec<[usize; 2]> {
    let keep = |a: usize, b: usize| {
        settings.city_keep.filter(|_| sites[a].in_city && sites[b].in_city).unwrap_or(settings.keep)
    };
    let points = sites.iter().map(|site| Point2::new(site.at.x, site.at.y)).collect();
    let triangulation = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(points).expect("sites are finite");
    let mut edges: Vec<(f64, [usize; 2])> = triangulation
        .undirected_edges()
        .map(|edge| (edge.length_2(), edge.vertices().map(|vertex| vertex.index())))
        .map(|(length, [a, b])| (length, [a.min(b), a.max(b)]))
        .collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut joined = UnionFind::new(sites.len());
    let mut pairs: Vec<[usize; 2]> = edges
        .into_iter()
        .map(|(_, ends)| ends)
        .filter(|&[a, b]| joined.union(a, b) || rng.f64() < keep(a, b))
        .collect();
    pairs.sort_unstable();
    pairs
}
