//! Dijkstra's algorithm, as the labels and the queue that a caller's loop drives.
//!
//! The caller scans each node that [`Dijkstra::pop`] settles, and relaxes the arcs that it chooses. So one type serves
//! several sources, filtered graphs, early ends and widest paths.
//!
//! **Invariant.** No arc lowers a distance, so nodes are settled in rising order; of equals, the lowest first.
//!
//! **Cost.** O(log V) for each arc that gains. Labels carry the number of their search, so a restart is O(1).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) trait Distance: Copy + Default + PartialOrd {
    const UNREACHED: Self;

    /// It sorts as the distance does.
    fn key(self) -> u64;
}

/// It must not be negative.
impl Distance for f64 {
    const UNREACHED: Self = Self::INFINITY;

    fn key(self) -> u64 {
        self.to_bits()
    }
}

impl Distance for i64 {
    const UNREACHED: Self = Self::MAX;

    fn key(self) -> u64 {
        self.abs_diff(Self::MIN)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Label<D, V> {
    distance: D,
    search: u64,
    via: V,
}

/// Each node that is reached has a distance `D`, and a `V` that says how it was reached.
#[derive(Clone, Debug)]
pub(crate) struct Dijkstra<D = f64, V = ()> {
    labels: Vec<Label<D, V>>,
    search: u64,
    /// A key in the high half of each entry and its node in the low half, which compare without a branch.
    heap: BinaryHeap<Reverse<u128>>,
}

impl<D: Distance, V: Copy + Default> Dijkstra<D, V> {
    pub fn new(node_count: usize) -> Self {
        Self { labels: vec![Label::default(); node_count], search: 1, heap: BinaryHeap::new() }
    }

    /// Forgets the last search.
    pub fn restart(&mut self) {
        self.search += 1;
        self.heap.clear();
    }

    pub fn is_reached(&self, node: usize) -> bool {
        self.labels[node].search == self.search
    }

    pub fn distance(&self, node: usize) -> D {
        if self.is_reached(node) { self.labels[node].distance } else { D::UNREACHED }
    }

    /// The node must have been reached.
    pub fn via(&self, node: usize) -> V {
        self.labels[node].via
    }

    /// Labels and queues the node if this distance is its least so far, and says whether it is.
    #[inline]
    pub fn relax(&mut self, node: usize, distance: D, via: V) -> bool {
        let is_nearer = distance < self.distance(node);
        if is_nearer {
            self.label(node, distance, via);
            self.enqueue(node);
        }
        is_nearer
    }

    /// For a caller that scans some nodes without the queue.
    pub fn label(&mut self, node: usize, distance: D, via: V) {
        self.labels[node] = Label { distance, search: self.search, via };
    }

    pub fn enqueue(&mut self, node: usize) {
        self.heap.push(Reverse(u128::from(self.labels[node].distance.key()) << 64 | node as u128));
    }

    /// Settles the nearest node in the queue.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, D)> {
        loop {
            let Reverse(entry) = self.heap.pop()?;
            let (node, distance) = (entry as u32 as usize, self.labels[entry as u32 as usize].distance);
            if distance.key() == (entry >> 64) as u64 {
                return Some((node, distance));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;

    #[test]
    fn one_search_after_another_agrees_with_petgraph() {
        let (mut rng, mut search) = (fastrand::Rng::with_seed(1), Dijkstra::new(20));
        for _ in 0..500 {
            let (count, start) = (rng.usize(1..20), rng.i64(-20..20));
            let edges: Vec<_> = (0..count).map(|node| (node, rng.usize(..count), rng.i64(0..9))).collect();
            let graph = Graph::new(vec![(); count], edges.iter().copied().map(Some));
            search.restart();
            search.relax(0, start, ());
            let mut settled = Vec::new();
            while let Some((node, distance)) = search.pop() {
                settled.push((distance - start, node));
                graph
                    .halves_from(node)
                    .iter()
                    .for_each(|it| _ = search.relax(it.to as usize, distance + it.weight, ()));
            }
            let slow = petgraph::graph::UnGraph::<(), i64, usize>::from_edges(&edges);
            let expected = petgraph::algo::dijkstra(&slow, 0.into(), None, |edge| *edge.weight());
            assert!(settled.len() == expected.len() && settled.is_sorted_by_key(|it| it.0));
            assert!(expected.iter().all(|(node, &distance)| settled.contains(&(distance, node.index()))));
        }
    }
}
