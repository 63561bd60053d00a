//! Dijkstra's algorithm from many sources at once, in O(E log V).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::instance::{Arc, Instance, ROOT};

/// Which way the paths run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    FromSources,
    ToSources,
}

/// For each node, how far its nearest source is, and which that is. A node out of reach is its own, infinitely far.
///
/// Each source comes with a head start. No length may be negative, and an infinite one bars the arc.
pub(super) fn nearest(
    instance: &Instance,
    sources: impl IntoIterator<Item = (usize, f64)>,
    direction: Direction,
    length: impl Fn(Arc) -> f64,
) -> Vec<(f64, usize)> {
    let mut best: Vec<_> = (0..instance.node_count()).map(|node| (f64::INFINITY, node)).collect();
    let mut heap = BinaryHeap::new();
    // Floats that are not negative sort as their bits do.
    for (source, start) in sources {
        best[source].0 = start;
        heap.push(Reverse((start.to_bits(), source)));
    }
    while let Some(Reverse((bits, node))) = heap.pop() {
        let (here, source) = best[node];
        if here.to_bits() != bits {
            continue;
        }
        for (arc, other) in instance.entering(node) {
            let there = here + length(if direction == Direction::ToSources { arc } else { arc.reversed() });
            if there < best[other].0 {
                best[other] = (there, source);
                heap.push(Reverse((there.to_bits(), other)));
            }
        }
    }
    best
}

/// The least that it costs to send anything along an arc.
pub(super) fn entry_cost(instance: &Instance, arc: Arc) -> f64 {
    if instance.allows(arc) { instance.edges[arc.edge()].entry_cost() } else { f64::INFINITY }
}

/// For each node, the least that it costs to send it anything, other than by giving up on a customer.
pub(super) fn from_root(instance: &Instance) -> Vec<f64> {
    let length = |arc: Arc| if instance.is_fallback(arc.edge()) { f64::INFINITY } else { entry_cost(instance, arc) };
    nearest(instance, [(ROOT, 0.0)], Direction::FromSources, length).into_iter().map(|(distance, _)| distance).collect()
}
