//! The lengths and courses of a backbone's trunks: the shortest ways along the roads that are not barred.
//!
//! They are distances in one graph, so no detour is shorter than a trunk, which the backbone's bound relies on. That is
//! why a site far from the roads, or an island, gets a straight edge in the graph rather than a straight trunk.

use std::fmt;
use std::sync;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::graph::RoadGraph;
use super::skeleton::way_back;
use crate::estimate::Error;
use crate::graph::{Arc, Dijkstra, Graph};
use crate::network::{Network, Position};

type Search = Dijkstra<f64, Option<Arc>>;

pub(crate) struct TrunkRoads {
    roads: sync::Arc<RoadGraph>,
    /// The skeleton's edges, and then the straight ones, each with its metres.
    graph: Graph<(), f64>,
    /// Each site's tower, in order, with its node and its position.
    sites: Vec<(usize, usize, Position)>,
    /// The towers that a straight line joins, since they are too far from the roads or no road leads to the others.
    pub off_road: Vec<usize>,
}

impl fmt::Debug for TrunkRoads {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("TrunkRoads").field("off_road", &self.off_road).finish_non_exhaustive()
    }
}

impl TrunkRoads {
    /// `towers` are in order, and each has a position.
    pub fn new(network: &Network, towers: &[usize]) -> Result<Self, Error> {
        let roads = RoadGraph::of(network)?;
        let mut node_count = roads.skeleton.graph.node_count();
        let site = |&index: &usize| {
            let tower = &network.towers[index];
            Some((index, roads.place_of(tower).unwrap_or_else(|| (node_count, node_count += 1).0), tower.position?))
        };
        let sites: Vec<_> = towers.iter().filter_map(site).collect();
        let mut edges: Vec<_> = roads.skeleton.edges.iter().map(|it| (it.ends[0], it.ends[1], it.metres)).collect();
        let mut parts = UnionFind::new(node_count);
        edges.iter().for_each(|&(a, b, _)| _ = parts.union(a, b));
        let is_far = |site: &&(usize, usize, Position)| site.1 < roads.places.len() && !roads.is_joined(site.1);
        let mut off_road: Vec<usize> = sites.iter().filter(is_far).map(|site| site.0).collect();

        // Prim's method, in which sites on connected roads are no distance apart.
        let parts = parts.into_labeling();
        let apart = |a: usize, b: usize| match parts[sites[a].1] == parts[sites[b].1] {
            true => -1.0,
            false => network.coordinates.distance_m(sites[a].2, sites[b].2),
        };
        let mut outside: Vec<(usize, usize, f64)> = (1..sites.len()).map(|site| (site, 0, apart(0, site))).collect();
        while let Some(next) = (0..outside.len()).min_by(|&a, &b| outside[a].2.total_cmp(&outside[b].2)) {
            let (site, from, metres) = outside.swap_remove(next);
            if metres >= 0.0 {
                edges.push((sites[from].1, sites[site].1, metres));
                off_road.extend([sites[from].0, sites[site].0]);
            }
            for other in &mut outside {
                *other = Some((other.0, site, apart(site, other.0))).filter(|it| it.2 < other.2).unwrap_or(*other);
            }
        }
        off_road.sort_unstable();
        off_road.dedup();
        Ok(Self { graph: Graph::new(vec![(); node_count], edges.into_iter().map(Some)), roads, sites, off_road })
    }

    /// Searches from a site until all these others are settled.
    fn search(&self, search: &mut Search, from: usize, targets: &[(usize, usize, Position)]) {
        let mut waiting: Vec<usize> = targets.iter().map(|site| site.1).collect();
        waiting.sort_unstable();
        waiting.dedup();
        let mut left = waiting.len();
        search.restart();
        search.relax(self.sites[from].1, 0.0, None);
        while let Some((node, metres)) = search.pop().filter(|_| left > 0) {
            left -= usize::from(waiting.binary_search(&node).is_ok());
            for half in self.graph.halves_from(node) {
                search.relax(half.to as usize, metres + half.weight, Some(half.arc.reversed()));
            }
        }
    }

    /// For each site, the metres to each one before it.
    pub fn lengths_m(&self) -> Vec<Vec<f64>> {
        let row = |search: &mut Search, site: usize| {
            self.search(search, site, &self.sites[..site]);
            self.sites[..site].iter().map(|other| search.distance(other.1)).collect()
        };
        (0..self.sites.len()).into_par_iter().map_init(|| Search::new(self.graph.node_count()), row).collect()
    }

    /// For each pair of towers among the sites, the course from the first to the second; empty if it is straight.
    pub fn courses(&self, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<Position>> {
        let (skeleton, mut search) = (&self.roads.skeleton, Search::new(self.graph.node_count()));
        let mut course = |ends: [usize; 2]| {
            let [from, to] = ends.map(|tower| self.sites.binary_search_by_key(&tower, |site| site.0).ok());
            let (from, to) = (from?, to?);
            self.search(&mut search, to, &self.sites[from..=from]);
            let mut course = Vec::new();
            for arc in way_back(&self.graph, &search, self.sites[from].1) {
                if arc.edge() < skeleton.edges.len() {
                    course.extend(self.roads.course(skeleton.pieces(arc)));
                } else {
                    let site_at = |node| self.sites.iter().find(|site| site.1 == node).map(|site| site.2);
                    course.extend([self.graph.tail(arc), self.graph.head(arc)].into_iter().filter_map(site_at));
                }
            }
            course.dedup();
            let [first, _, .., last] = &mut course[..] else { return None };
            (*first, *last) = (self.sites[from].2, self.sites[to].2);
            Some(course)
        };
        pairs.map(|ends| course(ends).unwrap_or_default()).collect()
    }
}
