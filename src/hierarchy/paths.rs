//! Shortest paths between all pairs of a subnet's sites.
//!
//! **Method.** Node elimination in minimum-degree order: take the sites out one by one, and join the neighbours by
//! shortcuts. Then put them back in reverse: a site's distances are the least over the neighbours that it had.
//!
//! **Invariant.** Every edge counts a little more than its length, so each hop comes strictly nearer to its target
//! even where sites share a position. The paths depend on the order of the sites, but not on that of the edges.
//!
//! **Cost.** The square of the sites times the mean number of those neighbours, which is 1 in a tree and about 3 in a
//! mesh on a map.
//!
//! **Source.** It is Gaussian elimination, with minimum for sum and sum for product.

use super::matrix::SquareMatrix;
use super::subnet::Edge;
use crate::graph::{Dijkstra, Graph};

const HOP_KM: f64 = 1e-8;

/// A graph and its shortest paths. It keeps its memory from one graph to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Paths {
    /// Infinite where no path leads.
    pub km: SquareMatrix,
    edges: Vec<Edge>,
    graph: Graph<(), f64>,
    /// `hop[target][site]` is the edge to take.
    hop: SquareMatrix<u32>,
    shortcuts: Vec<Vec<(usize, f64)>>,
    /// Sites, in an order that the step at hand needs.
    order: Vec<usize>,
    feeders: Vec<usize>,
    gathered: Vec<f64>,
    /// A label holds the length so far, without the estimate, and the edge to take.
    search: Dijkstra<f64, (f64, usize)>,
}

impl Paths {
    /// Ready to [`walk`](Self::walk), if the graph is connected.
    pub fn of(km: &SquareMatrix, edges: &[Edge]) -> Self {
        let mut paths = Self::default();
        if paths.find_distances(km, edges.iter().copied()) {
            paths.find_next_hops();
        }
        paths
    }

    /// Takes this graph, finds its distances, and says whether it is connected. No edge may come twice.
    pub fn find_distances(&mut self, km: &SquareMatrix, edges: impl Iterator<Item = Edge>) -> bool {
        let size = km.size();
        self.edges.clear();
        self.edges.extend(edges);
        self.graph.rebuild(vec![(); size], self.edges.iter().map(|&(a, b)| Some((a, b, km[a][b] + HOP_KM))));
        self.graph.sort_by_neighbour();
        self.shortcuts.resize_with(size, Vec::new);
        for (site, shortcuts) in self.shortcuts.iter_mut().enumerate() {
            shortcuts.clear();
            shortcuts.extend(self.graph.halves_from(site).iter().map(|half| (half.to as usize, half.weight)));
        }
        self.eliminate();
        self.km.reset(size, f64::INFINITY);
        for (place, &site) in self.order.iter().enumerate().rev() {
            for &(neighbour, step) in &self.shortcuts[site] {
                let (own, theirs) = self.km.two_rows(site, neighbour);
                for (own, theirs) in own.iter_mut().zip(theirs) {
                    *own = if step + theirs < *own { step + theirs } else { *own };
                }
            }
            self.km[site][site] = 0.0;
            self.order[place + 1..].iter().for_each(|&other| self.km[other][site] = self.km[site][other]);
        }
        self.km[0].iter().all(|km| km.is_finite())
    }

    /// About how many additions the last measuring took.
    pub fn steps(&self) -> usize {
        self.shortcuts.iter().map(|around| around.len() * (self.graph.node_count() + around.len().pow(2))).sum()
    }

    /// Leaves the order of removal in `order`, and each site's neighbours at its removal in `shortcuts`.
    fn eliminate(&mut self) {
        self.order.clear();
        self.order.extend(0..self.graph.node_count());
        for place in 0..self.order.len() {
            let mut sparsest = (usize::MAX, place);
            for (later, &site) in self.order.iter().enumerate().skip(place) {
                sparsest = sparsest.min((self.shortcuts[site].len(), later));
                if sparsest.0 <= 1 {
                    break;
                }
            }
            self.order.swap(place, sparsest.1);
            let site = self.order[place];
            let around = std::mem::take(&mut self.shortcuts[site]);
            for &(a, to_a) in &around {
                let known = &mut self.shortcuts[a];
                known.retain(|&(to, _)| to != site);
                for &(b, to_b) in around.iter().filter(|&&(b, _)| b != a) {
                    match known.iter_mut().find(|(to, _)| *to == b) {
                        Some((_, km)) => *km = km.min(to_a + to_b),
                        None => known.push((b, to_a + to_b)),
                    }
                }
            }
            self.shortcuts[site] = around;
        }
    }

    /// Finds the first hop of every path in the connected graph that was measured last.
    pub fn find_next_hops(&mut self) {
        let size = self.graph.node_count();
        self.hop.reset(size, 0);
        for site in 0..size {
            let halves = self.graph.halves_from(site);
            for target in 0..size {
                let (km, mut best) = (&self.km[target], (f64::INFINITY, 0));
                for half in halves {
                    if half.weight + km[half.to as usize] < best.0 {
                        best = (half.weight + km[half.to as usize], half.arc.edge() as u32);
                    }
                }
                self.hop[target][site] = best.1;
            }
        }
    }

    /// The edges of the shortest path. A demand's own path is the one from its lower end to its higher.
    pub fn walk(&self, from: usize, to: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        let (mut at, hops) = (from, &self.hop[to]);
        std::iter::from_fn(move || {
            let edge = (at != to).then(|| hops[at] as usize)?;
            at = across(self.edges[edge], at);
            Some(edge)
        })
    }

    /// The sites along these edges, with both ends.
    pub fn stops(&self, from: usize, edges: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut stops = vec![from];
        edges.into_iter().for_each(|edge| stops.push(across(self.edges[edge], stops[stops.len() - 1])));
        stops
    }

    pub fn edges_at(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.graph.halves_from(site).iter().map(|half| half.arc.edge())
    }

    pub fn edge_between(&self, a: usize, b: usize) -> Option<usize> {
        self.graph.halves_from(a).iter().find(|half| half.to as usize == b).map(|half| half.arc.edge())
    }

    /// Each edge's load when every demand takes its shortest path.
    pub fn load(&mut self, demand: &SquareMatrix, loads: &mut Vec<f64>) {
        let Self { edges, hop, feeders, gathered, .. } = self;
        loads.clear();
        loads.resize(edges.len(), 0.0);
        for target in 1..demand.size() {
            let hops = &hop[target];
            let next = |site: usize| across(edges[hops[site] as usize], site);
            gathered.clear();
            gathered.extend(&demand[target][..target]);
            gathered.resize(demand.size(), 0.0);
            feeders.clear();
            feeders.resize(demand.size(), 0);
            (0..demand.size()).filter(|&site| site != target).for_each(|site| feeders[next(site)] += 1);
            for mut site in 0..demand.size() {
                // A site passes its traffic on once all that feed it have done so.
                while site != target && feeders[site] == 0 {
                    let onward = next(site);
                    loads[hops[site] as usize] += gathered[site];
                    gathered[onward] += gathered[site];
                    feeders[site] = usize::MAX;
                    feeders[onward] -= 1;
                    site = onward;
                }
            }
        }
    }

    /// Appends the shortest path over the edges that are open, if there is one. It is A*, led by the distances.
    pub fn search(&mut self, from: usize, to: usize, is_open: impl Fn(usize) -> bool, path: &mut Vec<usize>) -> bool {
        let Self { km, graph, edges, search, .. } = self;
        let estimate = &km[from];
        search.restart(graph.node_count());
        search.relax(to, 0.0, (0.0, 0));
        while let Some((site, _)) = search.pop() {
            if site == from {
                let mut at = from;
                while at != to {
                    path.push(search.via(at).1);
                    at = across(edges[search.via(at).1], at);
                }
                return true;
            }
            let (so_far, _) = search.via(site);
            for half in graph.halves_from(site).iter().filter(|half| is_open(half.arc.edge())) {
                let (next, length) = (half.to as usize, so_far + half.weight);
                search.relax(next, length + estimate[next], (length, half.arc.edge()));
            }
        }
        false
    }
}

/// The other end of an edge.
pub(super) fn across((a, b): Edge, end: usize) -> usize {
    a + b - end
}
