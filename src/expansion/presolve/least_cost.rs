//! Removes the steps that another way beats (Prinz's "least cost", §4.2, and his rule for leaf customers, §5.1).
//!
//! A step is of no use if, for no more money, a path between the edge's ends carries everything, or the root feeds the
//! edge's head with all that the head can take. Edges are tested one after another, so ties do no harm.
//!
//! **Cost.** One short search for each edge.

use super::Reduced;
use crate::expansion::instance::{Arc, Instance, ROOT};
use crate::graph::Dijkstra;
use crate::search::Stop;

/// A search looks at no more arcs than this.
const REACH: usize = 100;

pub(in crate::expansion) fn apply(reduced: Reduced, stop: Stop) -> Reduced {
    let instance = &reduced.instance;
    let total = instance.total_demand();
    let mut test = Detours {
        instance,
        ceilings: instance.edges.iter().map(|edge| edge.steps.len() - 1).collect(),
        total,
        search: Dijkstra::new(instance.node_count()),
    };
    for (index, edge) in instance.edges.iter().enumerate() {
        if index % 256 == 0 && stop() {
            break;
        } else if edge.steps.len() > 1 && edge.lost_prize == 0.0 {
            let fed = Arc::both(index).into_iter().filter(|&arc| instance.allows(arc)).map(|arc| test.feed(arc));
            let other_way = fed.fold(0.0, f64::max).min(test.detour(index));
            test.ceilings[index] = edge.steps.iter().rposition(|step| step.cost < other_way).unwrap_or(0);
        }
    }
    let ceilings = test.ceilings;
    reduced.below(&ceilings)
}

struct Detours<'a> {
    instance: &'a Instance,
    ceilings: Vec<usize>,
    total: i64,
    search: Dijkstra,
}

impl Detours<'_> {
    /// What it costs for an edge to carry `amount`, with the steps that it still has.
    fn price(&self, index: usize, amount: i64) -> f64 {
        let edge = &self.instance.edges[index];
        let level = edge.level_for(amount).filter(|&level| level <= self.ceilings[index] && edge.lost_prize == 0.0);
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
        self.search.restart();
        self.search.relax(edge.head, 0.0, ());
        let mut looks = REACH;
        while let Some((node, here)) = self.search.pop().filter(|&(node, _)| node != edge.tail && looks > 0) {
            for (arc, from) in instance.entering(node).take(if node == ROOT { 0 } else { looks }) {
                looks -= 1;
                let fits = if edge.one_way { instance.allows(arc) } else { !instance.edges[arc.edge()].one_way };
                let there = here + self.price(arc.edge(), self.total);
                if fits && arc.edge() != index && there <= edge.top().cost {
                    self.search.relax(from, there, ());
                }
            }
        }
        self.search.distance(edge.tail)
    }
}
