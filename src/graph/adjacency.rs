//! An undirected graph in adjacency arrays.

use std::ops::Range;

use crate::network::Network;

const ABSENT: u32 = u32::MAX;

/// One direction of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Arc(u32);

impl Arc {
    /// From the edge's first end to its second.
    pub fn along(edge: usize) -> Self {
        Self(2 * edge as u32)
    }

    pub fn both(edge: usize) -> [Self; 2] {
        [Self::along(edge), Self::along(edge).reversed()]
    }

    pub fn edge(self) -> usize {
        self.0 as usize / 2
    }

    /// Below twice the number of edges.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn is_along(self) -> bool {
        self.0 & 1 == 0
    }

    /// Turns a flow on this arc into one on its edge, and back.
    pub fn sign(self) -> i64 {
        1 - 2 * i64::from(self.0 & 1)
    }
}

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HalfEdge<E = i64> {
    pub to: u32,
    pub arc: Arc,
    pub weight: E,
}

/// Nodes carry an `N` and edges an `E`. A node's half-edges lie together, in the order of their edges.
#[derive(Clone, Debug)]
pub(crate) struct Graph<N = (), E = ()> {
    nodes: Vec<N>,
    first_half: Vec<u32>,
    halves: Vec<HalfEdge<E>>,
    /// For each arc, its index in `halves`.
    half_of: Vec<u32>,
    /// For each node, the most that it takes as a sink. It is empty if no node has a limit.
    sink_limits: Vec<i64>,
}

impl<N, E: Copy + Default> Graph<N, E> {
    /// Each edge is its two ends and its weight. One that is `None` keeps its number, and joins nothing.
    pub fn new(nodes: Vec<N>, edges: impl Iterator<Item = Option<(usize, usize, E)>> + Clone) -> Self {
        // A counting sort. Until it ends, the entry after a node's own is where its next half goes.
        let mut first_half = vec![0; nodes.len() + 2];
        for (from, to, _) in edges.clone().flatten() {
            first_half[from + 2] += 1;
            first_half[to + 2] += 1;
        }
        (1..first_half.len()).for_each(|node| first_half[node] += first_half[node - 1]);
        let mut halves = vec![HalfEdge::default(); first_half.pop().unwrap_or(0) as usize];
        let mut half_of = Vec::with_capacity(halves.len());
        for (index, edge) in edges.enumerate() {
            let mut place = |from: usize, to: usize, arc: Arc, weight: E| {
                let half = first_half[from + 1];
                (first_half[from + 1], halves[half as usize]) = (half + 1, HalfEdge { to: to as u32, arc, weight });
                half
            };
            let [out, back] = Arc::both(index);
            half_of.extend(edge.map_or([ABSENT; 2], |(a, b, it)| [place(a, b, out, it), place(b, a, back, it)]));
        }
        Self { nodes, first_half, halves, half_of, sink_limits: Vec::new() }
    }
}

impl<N, E> Graph<N, E> {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Those that join nothing included.
    pub fn edge_count(&self) -> usize {
        self.half_of.len() / 2
    }

    /// The most that `node` takes as a sink, its own load included; `None` if it takes any amount.
    pub fn sink_limit(&self, node: usize) -> Option<i64> {
        self.sink_limits.get(node).copied().filter(|&limit| limit < i64::MAX)
    }

    pub fn has_sink_limits(&self) -> bool {
        !self.sink_limits.is_empty()
    }

    pub fn halves(&self) -> &[HalfEdge<E>] {
        &self.halves
    }

    /// The indices of the halves that leave `node`.
    pub fn half_range(&self, node: usize) -> Range<usize> {
        let bounds = &self.first_half[node..node + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    pub fn halves_from(&self, node: usize) -> &[HalfEdge<E>] {
        &self.halves[self.half_range(node)]
    }

    /// The index of the half that leaves the edge's first end, unless the edge joins nothing.
    pub fn forward_half(&self, edge: usize) -> Option<usize> {
        Some(self.half_of[2 * edge]).filter(|&half| half != ABSENT).map(|half| half as usize)
    }

    /// The index of the opposite half.
    pub fn twin(&self, half: &HalfEdge<E>) -> usize {
        self.half_of[half.arc.reversed().index()] as usize
    }

    /// The node that an arc enters.
    pub fn head(&self, arc: Arc) -> usize {
        self.halves[self.half_of[arc.index()] as usize].to as usize
    }

    /// The node that it leaves.
    pub fn tail(&self, arc: Arc) -> usize {
        self.head(arc.reversed())
    }

    /// Walks outwards from `roots` over the open halves, and marks what it meets in `seen`.
    ///
    /// Returns each newly met node with the one that it was reached from, nearest first. A root is its own.
    pub fn breadth_first(
        &self,
        roots: impl IntoIterator<Item = usize>,
        seen: &mut [bool],
        is_open: impl Fn(&HalfEdge<E>) -> bool,
    ) -> Vec<(usize, usize)> {
        let mut met: Vec<(usize, usize)> = roots.into_iter().map(|root| (root, root)).collect();
        met.iter().for_each(|&(root, _)| seen[root] = true);
        let mut next = 0;
        while let Some(&(node, _)) = met.get(next) {
            next += 1;
            for half in self.halves_from(node) {
                if !seen[half.to as usize] && is_open(half) {
                    seen[half.to as usize] = true;
                    met.push((half.to as usize, node));
                }
            }
        }
        met
    }

    /// For each node, whether a path over open halves leads to it from a start.
    pub fn reachable(&self, is_start: impl Fn(usize) -> bool, is_open: impl Fn(&HalfEdge<E>) -> bool) -> Vec<bool> {
        let mut seen = vec![false; self.node_count()];
        self.breadth_first((0..seen.len()).filter(|&node| is_start(node)), &mut seen, is_open);
        seen
    }
}

impl Graph {
    /// A node for each tower, and an edge for each link.
    pub fn of(network: &Network) -> Self {
        Self::new(vec![(); network.towers.len()], network.links.iter().map(|link| Some((link.from, link.to, ()))))
    }
}

/// Nodes carry loads and edges capacities, in kbit/s.
pub(crate) type FlowNetwork = Graph<i64, i64>;

impl HalfEdge {
    pub fn capacity(&self) -> i64 {
        self.weight
    }
}

impl FlowNetwork {
    /// Each link is `(from, to, capacity)`, between two different nodes. One of no capacity joins nothing.
    pub fn of_links(loads: Vec<i64>, links: impl Iterator<Item = (usize, usize, i64)> + Clone) -> Self {
        Self::new(loads, links.map(|link| (link.2 > 0).then_some(link)))
    }

    /// With a limit for each node, or none. The flows of this module keep to them.
    #[must_use]
    pub fn with_sink_limits(mut self, limits: impl Iterator<Item = Option<i64>> + Clone) -> Self {
        let any = limits.clone().any(|limit| limit.is_some());
        self.sink_limits = limits.take_while(|_| any).map(|limit| limit.unwrap_or(i64::MAX)).collect();
        self
    }

    pub fn loads(&self) -> &[i64] {
        &self.nodes
    }

    pub fn link_capacity(&self, link: usize) -> i64 {
        self.forward_half(link).map_or(0, |half| self.halves[half].capacity())
    }

    /// The capacities of the node's links together.
    pub fn capacity_at(&self, node: usize) -> i64 {
        self.halves_from(node).iter().map(HalfEdge::capacity).sum()
    }

    /// The most that `node` could take as a sink: its load and its links' capacities, within any limit.
    pub fn intake(&self, node: usize) -> i64 {
        (self.nodes[node] + self.capacity_at(node)).min(self.sink_limit(node).unwrap_or(i64::MAX))
    }

    /// The node's limit as a sink, unless its load and its links could never exceed that.
    pub fn binding_limit(&self, node: usize) -> Option<i64> {
        self.sink_limit(node).filter(|&limit| limit < self.nodes[node] + self.capacity_at(node))
    }
}
