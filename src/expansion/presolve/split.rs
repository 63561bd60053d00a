//! The split by cascade (Prinz, §4.1), in its exact form.
//!
//! **Method.** Without the root, a known design falls into groups of demands, each with a cost. A group's *ball* holds
//! the nodes that reach it for no more than that. Feeding a group from outside its ball costs more inside the ball
//! than the known design does. So once balls that touch are merged, nothing outside them, or between them, is needed.
//!
//! **Cost.** One run of Dijkstra's algorithm for each round of merging.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

use super::MARGIN;
use crate::expansion::distances::{entry_cost, nearest};
use crate::expansion::instance::{Arc, Edge, Instance, Levels, ROOT};
use crate::expansion::routing::Design;

pub(super) fn ceilings(instance: &Instance, known: &Design) -> Levels {
    // A coverage row ties all demands together.
    if instance.has_coverage_row() {
        return instance.edges.iter().map(|edge| edge.steps.len() - 1).collect();
    }
    let mut groups = joined(instance, |edge| known.flows[edge] != 0);
    loop {
        let mut cost = vec![0.0; instance.node_count()];
        for (edge, &level) in instance.edges.iter().zip(&known.levels) {
            cost[groups.find_mut(inner_end(edge))] += edge.steps[level].cost;
        }
        // Head starts put the boundary of every ball at one distance.
        let dearest = cost.iter().copied().fold(0.0, f64::max);
        let radius = dearest * (1.0 + MARGIN);
        let sources: Vec<_> = instance.terminals().map(|node| (node, dearest - cost[groups.find_mut(node)])).collect();
        let length = |arc: Arc| if instance.ends(arc)[1] == ROOT { f64::INFINITY } else { entry_cost(instance, arc) };
        let near = nearest(instance, sources, length);
        let is_inside = |arc: Arc| near[instance.ends(arc)[1]].0 + length(arc) <= radius;

        let mut merged = false;
        for node in instance.terminals() {
            merged |= groups.union(node, near[node].1);
        }
        for arc in instance.arcs().filter(|&arc| is_inside(arc)) {
            let [from, to] = instance.ends(arc);
            if from != ROOT {
                merged |= groups.union(near[from].1, near[to].1);
            }
        }
        if !merged {
            let ceiling = |edge: usize| {
                if Arc::both(edge).into_iter().any(is_inside) { instance.edges[edge].steps.len() - 1 } else { 0 }
            };
            return (0..instance.edges.len()).map(ceiling).collect();
        }
    }
}

/// A piece of an instance that meets the others only at the root. It has no fixed cost.
#[derive(Debug)]
pub(in crate::expansion) struct Part {
    pub instance: Instance,
    /// For each of its edges, the index in the whole.
    pub edges: Vec<usize>,
}

/// The smallest comes first. Every demand must have an edge.
pub(in crate::expansion) fn parts(whole: &Instance) -> Vec<Part> {
    let (groups, tied) = (joined(whole, |_| true), whole.has_coverage_row());
    let group = |edge: usize| if tied { ROOT } else { groups.find(inner_end(&whole.edges[edge])) };
    let mut order: Vec<usize> = (0..whole.edges.len()).collect();
    order.sort_by_key(|&edge| group(edge));
    let mut parts: Vec<_> = order.chunk_by(|&a, &b| group(a) == group(b)).map(|edges| part(whole, edges)).collect();
    parts.sort_by_key(|part| part.edges.len());
    parts
}

fn part(whole: &Instance, edges: &[usize]) -> Part {
    let (mut number, mut demand) = (HashMap::from([(ROOT, ROOT)]), vec![0]);
    let mut renumber = |node: usize| {
        *number.entry(node).or_insert_with(|| {
            demand.push(whole.demand[node]);
            demand.len() - 1
        })
    };
    let own = edges.iter().map(|&edge| whole.edges[edge].clone());
    let own = own.map(|edge| Edge { tail: renumber(edge.tail), head: renumber(edge.head), ..edge }).collect();
    let budget = whole.budget.map(|_| whole.row_limit());
    Part { instance: Instance::new(demand, own).with_terms(whole.spare_prize, 0.0, budget), edges: edges.to_vec() }
}

/// The nodes that the chosen edges join, other than through the root.
fn joined(instance: &Instance, chosen: impl Fn(usize) -> bool) -> UnionFind<usize> {
    let mut groups = UnionFind::new(instance.node_count());
    for (index, edge) in instance.edges.iter().enumerate() {
        if chosen(index) && edge.tail != ROOT && edge.head != ROOT {
            groups.union(edge.tail, edge.head);
        }
    }
    groups
}

fn inner_end(edge: &Edge) -> usize {
    if edge.head == ROOT { edge.tail } else { edge.head }
}
