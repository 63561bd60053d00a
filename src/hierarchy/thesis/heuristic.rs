//! The thesis's heuristic for the flat problem.
//!
//! **Method.** Start from the shortest tree. Route the demands, the largest first, each on the shortest path that has
//! room. Where one is blocked, build an edge that relieves the blocking edge, and route again. Then add, drop and swap
//! edges while that gains, as far as the size allows.
//!
//! **Invariant.** It finds an answer whenever no single demand is above the capacity, and no pair is barred.
//!
//! **Cost.** A routing walks every demand's path, and a pass of swaps takes up to n⁴ routings.
//!
//! **Source.** Thomadsen 2002, chapter 6.

use crate::hierarchy::matrix::pairs;
use crate::hierarchy::paths::Paths;
use crate::hierarchy::subnet::{Edge, Subnet, Topology, spanning_tree};
use crate::search::Stop;

const MOST_SITES_TO_SWAP: usize = 10;
const MOST_SITES_TO_SEARCH: usize = 15;

/// A topology, after its cost.
pub(super) type Priced = (f64, Topology);

/// `None` if there is no answer, or if it was stopped before it had one.
pub(super) fn wire(subnet: &Subnet, stop: Stop) -> Option<Priced> {
    let mut router = Router::new(subnet)?;
    let candidates = subnet.edges_by_price();
    let mut best = router.construct(&candidates, stop)?;
    while subnet.len() <= MOST_SITES_TO_SEARCH && !stop() {
        let Some(better) = router.first_improvement(&candidates, &best) else { break };
        best = better;
    }
    Some(best)
}

/// The same with no local search.
pub(in crate::hierarchy) fn first_topology(subnet: &Subnet, stop: Stop) -> Option<Topology> {
    Some(Router::new(subnet)?.construct(&subnet.edges_by_price(), stop)?.1)
}

struct Router<'a> {
    subnet: &'a Subnet,
    /// The largest first.
    demands: Vec<Edge>,
    paths: Paths,
}

/// Why a routing failed.
enum Failure {
    Disconnected,
    /// The first edge that had no room on the shortest path of a demand that found none.
    Blocked(usize),
}

impl<'a> Router<'a> {
    /// `None` if the subnet has no answer.
    fn new(subnet: &'a Subnet) -> Option<Self> {
        let mut demands: Vec<Edge> = pairs(subnet.len()).filter(|&(a, b)| subnet.demand[a][b] > 0.0).collect();
        demands.sort_by(|&(a, b), &(c, d)| subnet.demand[c][d].total_cmp(&subnet.demand[a][b]));
        subnet.oversized_demand().is_none().then(|| Self { subnet, demands, paths: Paths::default() })
    }

    fn construct(&mut self, candidates: &[Edge], stop: Stop) -> Option<Priced> {
        let mut edges = spanning_tree(self.subnet.len(), |a, b| self.subnet.apart(a, b));
        edges.iter().all(|&edge| !self.subnet.is_barred(edge)).then_some(())?;
        let mut direct_first = false;
        loop {
            let full = match self.route(&edges, direct_first) {
                Ok(answer) => return Some(answer),
                Err(Failure::Blocked(full)) if !stop() => full,
                Err(_) => return None,
            };
            let relieves = |&&(a, b): &&Edge| {
                self.subnet.demand[a][b] > 0.0
                    && self.paths.edge_between(a, b).is_none()
                    && self.paths.walk(a, b).any(|edge| edge == full)
            };
            let relief = candidates.iter().find(relieves);
            if relief.is_none() && direct_first {
                return None;
            }
            direct_first = relief.is_none();
            edges.extend(relief);
        }
    }

    fn first_improvement(&mut self, candidates: &[Edge], (cost, topology): &Priced) -> Option<Priced> {
        let built = &topology.edges;
        let absent = candidates.iter().copied().filter(|edge| !built.contains(edge));
        let drops = built.iter().map(|&edge| (Some(edge), None));
        let additions = absent.clone().map(|edge| (None, Some(edge)));
        let swappable = absent.filter(|_| self.subnet.len() <= MOST_SITES_TO_SWAP);
        let swaps = swappable.flat_map(|added| built.iter().map(move |&dropped| (Some(dropped), Some(added))));
        drops.chain(additions).chain(swaps).find_map(|(dropped, added)| {
            let edges: Vec<Edge> = built.iter().copied().filter(|&edge| Some(edge) != dropped).chain(added).collect();
            self.route(&edges, false).ok().filter(|(other, _)| *other < cost * (1.0 - 1e-12))
        })
    }

    /// With `direct_first`, each demand that has an edge of its own takes that before any other is routed.
    fn route(&mut self, edges: &[Edge], direct_first: bool) -> Result<Priced, Failure> {
        let Self { subnet, demands, paths } = self;
        if !paths.find_distances(&subnet.km, edges.iter().copied()) {
            return Err(Failure::Disconnected);
        }
        paths.find_next_hops();
        let (mut loads, mut detours, mut path) = (vec![0.0; edges.len()], Vec::new(), Vec::new());
        if direct_first {
            loads = edges.iter().map(|&(a, b)| subnet.demand[a][b]).collect();
            detours = edges.iter().map(|&(a, b)| vec![a, b]).collect();
        }
        for &(a, b) in demands.iter() {
            if direct_first && paths.edge_between(a, b).is_some() {
                continue;
            }
            let has_room = |edge: usize| loads[edge] + subnet.demand[a][b] <= subnet.rates.capacity;
            path.clear();
            path.extend(paths.walk(a, b));
            // Hiding full edges one by one, as the thesis does, ends at the same path.
            if let Some(&full) = path.iter().find(|&&edge| !has_room(edge)) {
                path.clear();
                if !paths.search(a, b, has_room, &mut path) {
                    return Err(Failure::Blocked(full));
                }
                detours.push(paths.stops(a, path.iter().copied()));
            }
            path.iter().for_each(|&edge| loads[edge] += subnet.demand[a][b]);
        }
        let cost = subnet.fixed_cost(edges) + subnet.flow_cost(edges, &loads);
        Ok((cost, Topology { edges: edges.to_vec(), detours }))
    }
}
