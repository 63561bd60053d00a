//! Removes the steps that another way beats (Prinz's "least cost", §4.2, and his rule for leaf customers, §5.1).
//!
//! A step is of no use if, for no more money, a path between the edge's ends carries everything, or the root feeds the
//! edge's head with all that the head can take. Edges are tested one after another, so ties do no harm.
//!
//! **Cost.** One short search for each edge.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Reduced;
use crate::expansion::instance::{Arc, Instance, ROOT};
use crate::search::Stop;

/// A search looks at no more arcs than this.
const REACH: usize = 100;

pub(super) fn apply(reduced: Reduced, stop: Stop) -> Reduced {
    let instance = &reduced.instance;
    let total = instance.total_demand();
    let mut test = Detours {
        instance,
        ceilings: instance.edges.iter().map(|edge| edge.steps.len() - 1).collect(),
        total,
        seen: vec![(usize::MAX, 0.0); instance.node_count()],
        heap: BinaryHeap::new(),
    };
    for (index, edge) in instance.edges.iter().enumerate() {
        if index % 256 == 0 && stop() {
            break;
        } else if edge.steps.len() > 1 && edge.forfeit == 0.0 {
            let arcs = [Arc::along(index), Arc::along(index).reversed()];
            let fed = arcs.into_iter().filter(|&arc| instance.allows(arc)).map(|arc| test.feed(arc));
            let rival = fed.fold(0.0, f64::max).min(test.detour(index));
            test.ceilings[index] = edge.steps.iter().rposition(|step| step.cost < rival).unwrap_or(0);
        }
    }
    let ceilings = test.ceilings;
    reduced.below(&ceilings)
}

struct Detours<'a> {
    instance: &'a Instance,
    ceilings: Vec<usize>,
    total: i64,
    /// For each node, the edge whose search last met it, and at what distance.
    seen: Vec<(usize, f64)>,
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Detours<'_> {
    /// What it costs for an edge to carry `amount`, with the steps that it still has.
    fn price(&self, index: usize, amount: i64) -> f64 {
        let edge = &self.instance.edges[index];
        let level = edge.level_for(amount).filter(|&level| level <= self.ceilings[index] && edge.forfeit == 0.0);
        level.map_or(f64::INFINITY, |level| edge.steps[level].cost)
    }

    /// What it costs to feed the arc's head from the root instead.
    fn feed(&self, arc: Arc) -> f64 {
        let (instance, head) = (self.instance, self.instance.ends(arc)[1]);
        let others = || instance.entering(head).take(REACH).filter(|(other, _)| *other != arc);
        let is_dead_end =
            instance.entering(head).len() <= REACH && !others().any(|(it, _)| instance.allows(it.reversed()));
        let intake = if is_dead_end { instance.demand[head] } else { self.total };
        let from_root = others().filter(|&(other, from)| from == ROOT && instance.allows(other));
        from_root.map(|(other, _)| self.price(other.edge(), intake)).fold(f64::INFINITY, f64::min)
    }

    /// The cost of a path that can stand in for the edge, if a short search finds one.
    fn detour(&mut self, index: usize) -> f64 {
        let (instance, edge) = (self.instance, &self.instance.edges[index]);
        self.heap.clear();
        self.heap.push(Reverse((0, edge.head)));
        self.seen[edge.head] = (index, 0.0);
        let mut looks = REACH;
        while let Some(Reverse((bits, node))) = self.heap.pop().filter(|entry| entry.0.1 != edge.tail && looks > 0) {
            for (arc, from) in instance.entering(node).take(if node == ROOT { 0 } else { looks }) {
                looks -= 1;
                let fits = if edge.one_way { instance.allows(arc) } else { !instance.edges[arc.edge()].one_way };
                let there = f64::from_bits(bits) + self.price(arc.edge(), self.total);
                let is_nearer = self.seen[from].0 != index || there < self.seen[from].1;
                if fits && arc.edge() != index && there <= edge.top().cost && is_nearer {
                    self.seen[from] = (index, there);
                    self.heap.push(Reverse((there.to_bits(), from)));
                }
            }
        }
        if self.seen[edge.tail].0 == index { self.seen[edge.tail].1 } else { f64::INFINITY }
    }
}
