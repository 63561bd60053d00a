//! Shortest paths in an instance, to many sources at once, in O(E log V).

use super::instance::{Arc, Instance, ROOT};
use crate::graph::Dijkstra;

/// For each node, how far the way to its nearest source is, and which that is. One out of reach is its own.
///
/// Each source comes with a head start. No length may be negative, and an infinite one bars the arc.
pub(super) fn nearest(
    instance: &Instance,
    sources: impl IntoIterator<Item = (usize, f64)>,
    length: impl Fn(Arc) -> f64,
) -> Vec<(f64, usize)> {
    let mut search = Dijkstra::new(instance.node_count());
    sources.into_iter().for_each(|(source, start)| _ = search.relax(source, start, source));
    let mut best: Vec<_> = (0..instance.node_count()).map(|node| (f64::INFINITY, node)).collect();
    while let Some((node, here)) = search.pop() {
        best[node] = (here, search.via(node));
        for (arc, other) in instance.entering(node) {
            search.relax(other, here + length(arc), best[node].1);
        }
    }
    best
}

/// The least that it costs to send anything along an arc.
pub(super) fn entry_cost(instance: &Instance, arc: Arc) -> f64 {
    if instance.allows(arc) { instance.edges[arc.edge()].entry_cost() } else { f64::INFINITY }
}

/// For each node, the length of the shortest path from the root.
pub(super) fn from_root_by(instance: &Instance, length: impl Fn(Arc) -> f64) -> Vec<f64> {
    nearest(instance, [(ROOT, 0.0)], |arc| length(arc.reversed())).into_iter().map(|(distance, _)| distance).collect()
}

/// For each node, the least that it costs to send it anything, other than by giving up on a customer.
pub(super) fn from_root(instance: &Instance) -> Vec<f64> {
    from_root_by(
        instance,
        |arc| if instance.is_fallback(arc.edge()) { f64::INFINITY } else { entry_cost(instance, arc) },
    )
}
