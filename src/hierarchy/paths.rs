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
//!
//! Every move rebuilds a graph of a few dozen sites. On `crate::graph`'s adjacency arrays and Dijkstra, whole runs
//! took 4% to 8% more instructions, so this module keeps its own lists and A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::matrix::SquareMatrix;
use super::subnet::Edge;

pub(super) const HOP_KM: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
struct Arc {
    to: usize,
    edge: usize,
    km: f64,
}

/// A graph and its shortest paths. It keeps its memory from one graph to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Paths {
    /// Infinite where no path leads.
    pub km: SquareMatrix,
    edges: Vec<Edge>,
    arcs: Vec<Vec<Arc>>,
    /// `hop[target][site]` is the edge to take.
    hop: SquareMatrix<u32>,
    shortcuts: Vec<Vec<(usize, f64)>>,
    /// Sites, in an order that the step at hand needs.
    order: Vec<usize>,
    marks: Vec<usize>,
    figures: Vec<f64>,
    heap: BinaryHeap<Reverse<(u64, usize)>>,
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
        self.arcs.resize_with(size, Vec::new);
        self.shortcuts.resize_with(size, Vec::new);
        self.arcs.iter_mut().for_each(Vec::clear);
        for (edge, &(a, b)) in self.edges.iter().enumerate() {
            let km = km[a][b] + HOP_KM;
            self.arcs[a].push(Arc { to: b, edge, km });
            self.arcs[b].push(Arc { to: a, edge, km });
        }
        for (arcs, shortcuts) in self.arcs.iter_mut().zip(&mut self.shortcuts) {
            arcs.sort_unstable_by_key(|arc| arc.to);
            shortcuts.clear();
            shortcuts.extend(arcs.iter().map(|arc| (arc.to, arc.km)));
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

    /// About how many additions the last search for distances took.
    pub fn steps(&self) -> usize {
        self.shortcuts.iter().map(|around| around.len() * (self.arcs.len() + around.len().pow(2))).sum()
    }

    /// Leaves the order of removal in `order`, and each site's neighbours at its removal in `shortcuts`.
    fn eliminate(&mut self) {
        self.order.clear();
        self.order.extend(0..self.arcs.len());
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

    /// Finds the first hop of every path in the connected graph whose distances were found last.
    pub fn find_next_hops(&mut self) {
        self.hop.reset(self.arcs.len(), 0);
        for target in 0..self.arcs.len() {
            let km = &self.km[target];
            for (hop, arcs) in self.hop[target].iter_mut().zip(&self.arcs) {
                let mut shortest = f64::INFINITY;
                for arc in arcs {
                    if arc.km + km[arc.to] < shortest {
                        (shortest, *hop) = (arc.km + km[arc.to], arc.edge as u32);
                    }
                }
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

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Says for each edge whether it lies on a ring, rather than being a bridge. It needs the next hops.
    pub fn mark_rings(&self, is_on_ring: &mut Vec<bool>) {
        is_on_ring.clear();
        is_on_ring.resize(self.edges.len(), false);
        // Each edge outside the tree of paths to the first site closes a ring with that tree.
        let is_branch = |edge: usize, end: usize| end != 0 && self.hop[0][end] as usize == edge;
        for (edge, &(mut a, mut b)) in self.edges.iter().enumerate() {
            if is_branch(edge, a) || is_branch(edge, b) {
                continue;
            }
            is_on_ring[edge] = true;
            while a != b {
                let farther = if self.km[0][a] > self.km[0][b] { &mut a } else { &mut b };
                let branch = self.hop[0][*farther] as usize;
                (is_on_ring[branch], *farther) = (true, across(self.edges[branch], *farther));
            }
        }
    }

    pub fn edges_at(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.arcs[site].iter().map(|arc| arc.edge)
    }

    pub fn edge_between(&self, a: usize, b: usize) -> Option<usize> {
        self.arcs[a].iter().find(|arc| arc.to == b).map(|arc| arc.edge)
    }

    /// Each edge's load when every demand takes its shortest path.
    pub fn load(&mut self, demand: &SquareMatrix, loads: &mut Vec<f64>) {
        let Self { edges, hop, marks: feeders, figures: gathered, .. } = self;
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
        let Self { km, edges, arcs, marks: hop, figures: reached, heap, .. } = self;
        reached.clear();
        reached.resize(arcs.len(), f64::INFINITY);
        hop.resize(arcs.len(), 0);
        heap.clear();
        reached[to] = 0.0;
        heap.push(Reverse((0, to)));
        while let Some(Reverse((_, site))) = heap.pop() {
            if site == from {
                let mut at = from;
                while at != to {
                    path.push(hop[at]);
                    at = across(edges[hop[at]], at);
                }
                return true;
            }
            for arc in &arcs[site] {
                let length = reached[site] + arc.km;
                if length < reached[arc.to] && is_open(arc.edge) {
                    (reached[arc.to], hop[arc.to]) = (length, arc.edge);
                    // Floats above zero sort as their bits do.
                    heap.push(Reverse(((length + km[from][arc.to]).to_bits(), arc.to)));
                }
            }
        }
        false
    }
}

/// The other end of an edge.
pub(super) fn across((a, b): Edge, end: usize) -> usize {
    a + b - end
}
