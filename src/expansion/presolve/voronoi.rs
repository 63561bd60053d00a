//! Removes the edges that lie too far from every terminal (Prinz's "Voronoi", §4.2).
//!
//! **Method.** Give each edge the least that it costs to use at all, and count the root as a terminal. A design that
//! uses an edge holds a tree through it that joins the terminals. That tree has disjoint paths from the edge to two
//! terminals, and out of the Voronoi regions of all others. So it costs at least the edge, the distances of its ends to
//! their nearest terminals, and all radii but the two largest.
//!
//! **Cost.** One run of Dijkstra's algorithm.

use crate::expansion::distances::nearest;
use crate::expansion::instance::{Arc, Edge, Instance, Levels, ROOT};

pub(super) fn ceilings(instance: &Instance, upper: f64) -> Levels {
    let terminals = || instance.terminals().chain([ROOT]);
    let length = |arc: Arc| instance.edges[arc.edge()].entry_cost();
    let near = nearest(instance, terminals().map(|node| (node, 0.0)), length);
    let mut radius = vec![f64::INFINITY; instance.node_count()];
    for edge in instance.edges.iter().filter(|edge| near[edge.tail].1 != near[edge.head].1) {
        for (distance, terminal) in [near[edge.tail], near[edge.head]] {
            radius[terminal] = radius[terminal].min(distance + edge.entry_cost());
        }
    }
    let mut radii: Vec<f64> = terminals().map(|node| radius[node]).collect();
    radii.sort_by(f64::total_cmp);
    let rest = instance.fixed_cost + radii[..radii.len().saturating_sub(2)].iter().sum::<f64>();
    let ceiling = |edge: &Edge| {
        let around = rest + near[edge.tail].0 + near[edge.head].0;
        edge.steps.iter().rposition(|step| around + step.cost <= upper).unwrap_or(0)
    };
    instance.edges.iter().map(ceiling).collect()
}
