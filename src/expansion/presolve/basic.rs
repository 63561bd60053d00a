//! Reductions by degree, until none applies (Putz's first five; Prinz's "basic").
//!
//! A dead end goes. A leaf with a demand pays for its edge and hands the demand on, and so does a root with one edge.
//! Edges in series or in parallel become one. The ends of an edge that carries everything for nothing become one node.
//! A customer's own node is one like any other here, which gives the theses' rules for optional customers.
//!
//! **Cost.** Each change removes an edge, and takes time in the degree of one node.

use super::Reduced;
use super::state::Presolve;
use crate::expansion::distances::{entry_cost, from_root_by};
use crate::expansion::instance::ROOT;

/// Two edges are left apart if their steps make more pairs than this.
const MOST_PAIRS: usize = 4096;
/// The same for parallel edges, where nearly every pair gives a step.
const MOST_PARALLEL_PAIRS: usize = 64;

pub(in crate::expansion) fn apply(reduced: Reduced) -> Reduced {
    let instance = &reduced.instance;
    let reach = from_root_by(instance, |arc| entry_cost(instance, arc));
    let count = instance.node_count();
    let incident = (0..count).map(|node| instance.entering(node).map(|(arc, _)| arc.edge()).collect()).collect();
    let mut presolve = Presolve::open(reduced);
    (0..presolve.edges.len()).for_each(|edge| {
        if reach[presolve.edges[edge].tail].is_infinite() {
            presolve.remove(edge);
        }
    });
    let mut pass = Pass { presolve, incident, waiting: (1..count).collect(), is_waiting: vec![true; count] };
    loop {
        while let Some(node) = pass.waiting.pop() {
            pass.is_waiting[node] = false;
            pass.visit(node);
        }
        if !pass.advance_root() {
            return pass.presolve.close();
        }
    }
}

struct Pass {
    presolve: Presolve,
    /// For each node its edges, and perhaps some that are gone.
    incident: Vec<Vec<usize>>,
    waiting: Vec<usize>,
    /// Always true of the root, which is never visited.
    is_waiting: Vec<bool>,
}

impl Pass {
    fn visit(&mut self, node: usize) {
        let edges = self.merge_parallel(node);
        let presolve = &self.presolve;
        let enters = |edge: usize| !presolve.edges[edge].one_way || presolve.edges[edge].head == node;
        let leaves = |edge: usize| !presolve.edges[edge].one_way || presolve.edges[edge].tail == node;
        let is_open = |&&edge: &&usize| {
            let edge = &presolve.edges[edge];
            edge.free_capacity() >= presolve.total_demand && (!edge.one_way || edge.tail == ROOT)
        };
        let one_neighbour = edges.iter().all(|&edge| self.across(edge, node) == self.across(edges[0], node));
        let is_plain = edges.iter().all(|&edge| presolve.edges[edge].lost_prize == 0.0);
        let demand = presolve.demand[node];
        if !edges.iter().any(|&edge| enters(edge))
            || (demand == 0 && (one_neighbour || !edges.iter().any(|&edge| leaves(edge))))
        {
            for edge in edges {
                self.enqueue(self.across(edge, node));
                self.presolve.remove(edge);
            }
        } else if let Some(&edge) = edges.iter().find(is_open) {
            self.contract(edge, 0);
        } else if let (&[edge], true) = (&edges[..], is_plain) {
            if let Some(level) = presolve.edges[edge].level_for(demand) {
                self.contract(edge, level);
            }
        } else if let (&[a, b], true, 0) = (&edges[..], is_plain, demand) {
            let [first, second] = if enters(a) && leaves(b) { [a, b] } else { [b, a] };
            self.join(first, node, second);
        }
    }

    /// Merges parallel edges at a node, and gives the edges that remain.
    fn merge_parallel(&mut self, node: usize) -> Vec<usize> {
        let mut edges = std::mem::take(&mut self.incident[node]);
        edges.retain(|&edge| self.orient(edge));
        let kind = |pass: &Self, index: usize| {
            let edge = &pass.presolve.edges[index];
            (pass.across(index, node), edge.one_way.then_some(edge.head), edge.lost_prize > 0.0)
        };
        edges.sort_by_key(|&edge| kind(self, edge));
        edges.dedup_by(|&mut other, &mut kept| {
            let (neighbour, _, lost_prizes) = kind(self, kept);
            let merges =
                kind(self, other) == kind(self, kept) && !lost_prizes && self.pairs(kept, other) <= MOST_PARALLEL_PAIRS;
            if merges {
                self.presolve.combine(kept, other, i64::saturating_add);
                self.enqueue(neighbour);
            }
            merges
        });
        self.incident[node].clone_from(&edges);
        edges
    }

    /// Nothing flows into the root, or round a loop. Says whether the edge is still there.
    fn orient(&mut self, index: usize) -> bool {
        let edge = &mut self.presolve.edges[index];
        if edge.head == ROOT && !edge.one_way {
            (edge.tail, edge.head) = (ROOT, edge.tail);
        }
        edge.one_way |= edge.tail == ROOT;
        if edge.head == ROOT || edge.head == edge.tail {
            edge.steps.clear();
        }
        !edge.steps.is_empty()
    }

    /// Replaces the path `first`, `node`, `second` by one edge.
    fn join(&mut self, first: usize, node: usize, second: usize) {
        if self.pairs(first, second) > MOST_PAIRS {
            return;
        }
        let (tail, head) = (self.across(first, node), self.across(second, node));
        let one_way = self.presolve.edges[first].one_way || self.presolve.edges[second].one_way;
        self.presolve.combine(first, second, i64::min);
        let edge = &mut self.presolve.edges[first];
        (edge.tail, edge.head, edge.one_way) = (tail, head, one_way);
        self.incident[node].clear();
        self.incident[head].push(first);
        [tail, head].into_iter().for_each(|end| self.enqueue(end));
    }

    /// Buys a step of an edge, and makes its ends one node.
    fn contract(&mut self, edge: usize, level: usize) {
        let mut ends = [self.presolve.edges[edge].tail, self.presolve.edges[edge].head];
        ends.sort_by_key(|&end| (end == ROOT, self.incident[end].len()));
        let [gone, kept] = ends;
        self.presolve.buy(edge, level);
        self.presolve.move_demand(gone, kept);
        for moved in std::mem::take(&mut self.incident[gone]) {
            if !self.presolve.is_gone(moved) {
                self.enqueue(self.across(moved, gone));
                let edge = &mut self.presolve.edges[moved];
                [&mut edge.tail, &mut edge.head].into_iter().filter(|end| **end == gone).for_each(|end| *end = kept);
                self.incident[kept].push(moved);
            }
        }
        self.enqueue(kept);
    }

    /// Says whether the root had one edge, which all demand must then cross.
    fn advance_root(&mut self) -> bool {
        let mut edges = std::mem::take(&mut self.incident[ROOT]);
        edges.retain(|&edge| self.orient(edge));
        self.incident[ROOT].clone_from(&edges);
        let &[edge] = &edges[..] else { return false };
        let only = &self.presolve.edges[edge];
        let level = only.level_for(self.presolve.total_demand).filter(|_| only.lost_prize == 0.0);
        level.map(|level| self.contract(edge, level)).is_some()
    }

    fn pairs(&self, a: usize, b: usize) -> usize {
        self.presolve.edges[a].steps.len() * self.presolve.edges[b].steps.len()
    }

    fn across(&self, edge: usize, node: usize) -> usize {
        self.presolve.edges[edge].tail + self.presolve.edges[edge].head - node
    }

    fn enqueue(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_waiting[node], true) {
            self.waiting.push(node);
        }
    }
}
