//! Finds cuts that the shares of a linear program miss.
//!
//! - **Connectivity** (Putz, §3.5): a maximum flow to each demand. A cut that is found is filled, to find those behind.
//! - **Capacity** (§3.3): a maximum flow to all demands, and one to those behind a known cut, with every step cut down
//!   to that set's deficit.
//! - **Local search**: single nodes join or leave a set. It finds what flows cannot: the cuts of a meshed radio
//!   network, whose strength depends on the set's deficit.

use std::collections::HashSet;

use fastrand::Rng;

use super::Cut;
use super::cut_set::CutSet;
use super::program::LinearProgram;
use crate::expansion::instance::{Arc, Instance, ROOT, Residual};

/// A cut is taken if it is missed by this much, out of 1.
const LEAST_VIOLATION: f64 = 2e-3;
/// A share of 1, in a flow.
const UNIT: i64 = 10_000;
/// The temperature of the local search, in violation.
const TEMPERATURE: f64 = 0.07;
const NESTED_CUTS: usize = 8;
/// Local search leaves larger sets alone.
const LARGEST_SET: usize = 300;

/// Each cut with the nodes behind it, and the work done. Each of the three searches does about `budget` at most.
pub(super) fn separate(
    instance: &Instance,
    program: &LinearProgram,
    budget: u64,
    rng: &mut Rng,
) -> (Vec<(Cut, Vec<u32>)>, u64) {
    let in_use = instance.arcs().map(|arc| {
        let steps = &instance.edges[arc.edge()].steps;
        let shares = steps[1..].iter().zip(&program.shares[program.choices.of_arc(arc)]);
        shares.filter(|it| *it.1 > 1e-5).map(|(step, &share)| (step.capacity - steps[0].capacity, share)).collect()
    });
    let in_use: Vec<Vec<_>> = in_use.collect();
    let mut terminals: Vec<_> = instance.terminals().collect();
    rng.shuffle(&mut terminals);
    let mut known: Vec<_> =
        program.rows.iter().filter(|row| row.dual > 0.0 && !row.set.is_empty()).map(|row| &row.set[..]).collect();
    rng.shuffle(&mut known);
    let set = CutSet::new(instance, &program.choices, &in_use);
    let mut separator =
        Separator { instance, in_use: &in_use, set, seen: HashSet::new(), found: Vec::new(), budget, work: 0 };
    separator.connectivity(&terminals);
    let total = instance.total_demand();
    if instance.edges.iter().flat_map(|edge| &edge.steps).any(|step| (1..total).contains(&step.capacity)) {
        separator.capacity(&terminals, &known, rng);
        separator.local_search(&terminals, &known, rng);
    }
    (separator.found, separator.work + separator.set.work)
}

struct Separator<'a> {
    instance: &'a Instance,
    in_use: &'a [Vec<(i64, f64)>],
    set: CutSet<'a>,
    /// Fingerprints of the sets that gave a cut.
    seen: HashSet<u64>,
    found: Vec<(Cut, Vec<u32>)>,
    budget: u64,
    work: u64,
}

impl<'a> Separator<'a> {
    /// Takes the set's cut if it is missed, and says whether it is.
    fn try_set(&mut self) -> bool {
        let Some((_, size)) = self.set.violation().filter(|&(missed, _)| missed > LEAST_VIOLATION) else {
            return false;
        };
        let print = self.set.nodes.iter().fold(0, |print, &node| print ^ Rng::with_seed(node.into()).u64(..));
        if self.seen.insert(print) {
            self.found.push((self.set.cut(size), self.set.nodes.clone()));
        }
        true
    }

    fn connectivity(&mut self, terminals: &[usize]) {
        let instance = self.instance;
        let mut residual = instance.residual(|arc| match instance.edges[arc.edge()].free_capacity() {
            0 => (self.in_use[arc.index()].iter().map(|&(_, share)| share).sum::<f64>() * UNIT as f64).ceil() as i64,
            _ => UNIT,
        });
        for &terminal in terminals {
            self.nested_cuts(&mut residual, vec![(terminal, UNIT)], UNIT);
            if residual.work > self.budget {
                break;
            }
        }
        self.work += residual.work;
    }

    /// Sends the wanted amounts afresh. Tries each cut that holds them back, and raises its new arcs to `full`.
    fn nested_cuts(&mut self, residual: &mut Residual, mut wanted: Vec<(usize, i64)>, full: i64) {
        residual.reset_changed(|_| 0);
        // A charge for each flow keeps the cuts of a round few on large graphs.
        residual.work += self.instance.edges.len() as u64 / 16;
        for _ in 0..NESTED_CUTS {
            wanted.iter_mut().for_each(|(node, amount)| *amount -= residual.send(*node, ROOT, *amount));
            wanted.retain(|&(_, amount)| amount > 0);
            let Some(&(node, _)) = wanted.first() else { return };
            self.set.reset(residual.reachable_from(node).iter().copied());
            if !self.try_set() {
                return;
            }
            let unbuilt =
                self.set.boundary().into_iter().filter(|arc| self.instance.edges[arc.edge()].free_capacity() == 0);
            unbuilt.for_each(|arc| residual.raise(arc, full));
        }
    }

    /// The capacities that the shares buy, with no step adding more than `most`.
    fn capped(&mut self, most: i64) -> impl Fn(Arc) -> i64 + use<'a> {
        self.work += 2 * self.instance.edges.len() as u64;
        let (instance, in_use) = (self.instance, self.in_use);
        move |arc| {
            let added: f64 = in_use[arc.index()].iter().map(|&(gain, share)| gain.min(most) as f64 * share).sum();
            instance.edges[arc.edge()].free_capacity() + added.ceil() as i64
        }
    }

    fn capacity(&mut self, terminals: &[usize], known: &[&[u32]], rng: &mut Rng) {
        let (instance, end) = (self.instance, self.work + self.budget);
        let least = terminals.iter().map(|&node| instance.demand[node]).min().unwrap_or(1) as f64;
        let between = least * (instance.total_demand() as f64 / least).powf(rng.f64());
        for most in [i64::MAX, between as i64] {
            let (mut residual, unmet) = instance.max_flow(self.capped(most));
            let (mut covered, last) = (vec![false; instance.node_count()], residual.work + self.budget / 4);
            for &terminal in terminals {
                if unmet[terminal] > 0 && !covered[terminal] && residual.work < last {
                    self.set.reset(residual.reachable_from(terminal).iter().copied());
                    self.set.nodes.iter().for_each(|&node| covered[node as usize] = true);
                    self.try_set();
                }
            }
            self.work += residual.work;
        }
        for nodes in known {
            if self.work > end {
                break;
            }
            self.set.reset(nodes.iter().map(|&node| node as usize));
            let deficit = self.set.deficit as i64;
            let mut residual = instance.residual(self.capped(deficit));
            let wanted = nodes.iter().map(|&node| (node as usize, instance.demand[node as usize]));
            self.nested_cuts(&mut residual, wanted.filter(|&(_, amount)| amount > 0).collect(), deficit);
            self.work += residual.work;
        }
    }

    fn local_search(&mut self, terminals: &[usize], known: &[&[u32]], rng: &mut Rng) {
        let end = self.set.work + self.budget;
        for place in 0..known.len().max(terminals.len()) {
            if let Some(nodes) = known.get(place).filter(|nodes| nodes.len() <= LARGEST_SET) {
                self.set.reset(nodes.iter().map(|&node| node as usize));
                self.anneal(rng);
            }
            if let Some(&terminal) = terminals.get(place) {
                self.set.reset([terminal].into_iter());
                self.grow_until_deficit(rng);
                self.anneal(rng);
            }
            if self.set.work > end {
                break;
            }
        }
    }

    /// A member of the set, or a neighbour of one.
    fn random_node(&self, rng: &mut Rng) -> Option<usize> {
        let member = self.set.nodes[rng.usize(..self.set.nodes.len())] as usize;
        let place = rng.usize(..=self.instance.entering(member).len());
        let node = self.instance.entry(member, place).map_or(member, |(_, other)| other);
        (node != ROOT && !(node == member && self.set.nodes.len() == 1)).then_some(node)
    }

    fn grow_until_deficit(&mut self, rng: &mut Rng) {
        while self.set.deficit <= 0 && self.set.nodes.len() < LARGEST_SET / 4 {
            let mut best = None;
            for _ in 0..8 + self.set.nodes.len() {
                if let Some(node) = self.random_node(rng).filter(|&node| !self.set.holds(node)) {
                    self.set.flip(node);
                    best = best.max(Some((self.set.deficit, node)));
                    self.set.flip(node);
                }
            }
            let Some((_, node)) = best else { return };
            self.set.flip(node);
        }
    }

    /// A short annealing walk among the sets with a deficit. Tries the best that it meets.
    fn anneal(&mut self, rng: &mut Rng) {
        let Some((mut missed, _)) = self.set.violation() else { return };
        let mut best = (missed, self.set.nodes.clone());
        for _ in 0..40 + 8 * self.set.nodes.len() {
            let Some(node) = self.random_node(rng) else { continue };
            self.set.flip(node);
            match self.set.violation().filter(|&(now, _)| now > missed + TEMPERATURE * rng.f64().ln()) {
                Some((now, _)) => missed = now,
                None => self.set.flip(node),
            }
            if missed > best.0 {
                best = (missed, self.set.nodes.clone());
            }
        }
        self.set.reset(best.1.into_iter().map(|node| node as usize));
        self.try_set();
    }
}
