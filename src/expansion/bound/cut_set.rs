//! A set of nodes, with its deficit and its boundary kept up as nodes join and leave.
//!
//! The set's *deficit* is its demand less the free capacity into it, which higher steps must make up. With unlimited
//! steps its cut is the theses' connectivity cut.

use super::knapsack::{Knapsack, Rounding, weight};
use super::{Choices, Cut};
use crate::expansion::instance::{Arc, Instance, ROOT};

/// A list from which any member can be taken at once.
struct Members<T> {
    list: Vec<T>,
    /// For each index, one more than its place in the list, or zero.
    places: Vec<u32>,
    index: fn(T) -> usize,
}

impl<T: Copy> Members<T> {
    fn new(indices: usize, index: fn(T) -> usize) -> Self {
        Self { list: Vec::new(), places: vec![0; indices], index }
    }

    #[inline]
    fn set(&mut self, item: T, index: usize, is_member: bool) {
        if is_member {
            self.list.push(item);
            self.places[index] = self.list.len() as u32;
        } else {
            let place = self.places[index];
            self.places[(self.index)(self.list[self.list.len() - 1])] = place;
            self.list.swap_remove(place as usize - 1);
            self.places[index] = 0;
        }
    }

    fn clear(&mut self) {
        self.list.drain(..).for_each(|item| self.places[(self.index)(item)] = 0);
    }
}

/// What an arc means to a set that it enters.
#[derive(Clone, Copy)]
struct Entry {
    free: i64,
    is_busy: bool,
    /// Whether its edge carries anything, either way.
    is_live: bool,
}

pub(super) struct CutSet<'a> {
    instance: &'a Instance,
    choices: &'a Choices,
    /// For each arc, what each step in use adds, and its share.
    in_use: &'a [Vec<(i64, f64)>],
    entries: Vec<Entry>,
    nodes: Members<u32>,
    /// Wide, since many free capacities may each be unlimited.
    pub deficit: i128,
    /// The arcs into the set that have a step in use.
    busy: Members<Arc>,
    /// The arcs into the set whose edges have free capacity or a step in use.
    live: Members<Arc>,
    knapsack: Knapsack,
    work: u64,
}

impl<'a> CutSet<'a> {
    pub fn new(instance: &'a Instance, choices: &'a Choices, in_use: &'a [Vec<(i64, f64)>]) -> Self {
        let entries = instance.arcs().map(|arc| {
            let (free, is_busy) = (instance.edges[arc.edge()].free_capacity(), !in_use[arc.index()].is_empty());
            let is_live = free > 0 || is_busy || !in_use[arc.reversed().index()].is_empty();
            Entry { free: if instance.allows(arc) { free } else { 0 }, is_busy, is_live }
        });
        let arcs = || Members::new(in_use.len(), Arc::index);
        Self {
            instance,
            choices,
            in_use,
            entries: entries.collect(),
            nodes: Members::new(instance.node_count(), |node| node as usize),
            deficit: 0,
            busy: arcs(),
            live: arcs(),
            knapsack: Knapsack::default(),
            work: in_use.len() as u64,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.knapsack.work
    }

    pub fn nodes(&self) -> &[u32] {
        &self.nodes.list
    }

    pub fn holds(&self, node: usize) -> bool {
        self.nodes.places[node] > 0
    }

    /// The arcs into the set whose edges carry anything. Only a move along one of them changes the cut's violation.
    pub fn live_arcs(&self) -> &[Arc] {
        &self.live.list
    }

    pub fn is_live(&self, arc: Arc) -> bool {
        self.entries[arc.index()].is_live
    }

    pub fn reset(&mut self, nodes: impl Iterator<Item = usize>) {
        self.nodes.clear();
        self.busy.clear();
        self.live.clear();
        nodes.for_each(|node| self.nodes.set(node as u32, node, true));
        self.deficit = 0;
        for place in 0..self.nodes().len() {
            let node = self.nodes()[place] as usize;
            self.deficit += i128::from(self.instance.demand[node]);
            for (arc, from) in self.instance.entering(node) {
                if !self.holds(from) {
                    self.count(arc, true);
                }
            }
        }
        self.work += 2 * self.nodes().len() as u64;
    }

    /// Takes a node in, or out.
    pub fn flip(&mut self, node: usize) {
        let joins = !self.holds(node);
        self.nodes.set(node as u32, node, joins);
        self.deficit += i128::from(self.instance.demand[node]) * if joins { 1 } else { -1 };
        for (arc, other) in self.instance.entering(node).filter(|&(_, other)| other != node) {
            if self.holds(other) { self.count(arc.reversed(), !joins) } else { self.count(arc, joins) }
        }
    }

    #[inline]
    fn count(&mut self, arc: Arc, enters: bool) {
        self.work += 1;
        let entry = self.entries[arc.index()];
        if entry.is_live {
            self.deficit -= i128::from(if enters { entry.free } else { -entry.free });
            self.live.set(arc, arc.index(), enters);
            if entry.is_busy {
                self.busy.set(arc, arc.index(), enters);
            }
        }
    }

    /// The arcs into the set.
    pub fn boundary(&self) -> impl Iterator<Item = Arc> {
        let entering = self.nodes().iter().flat_map(|&node| self.instance.entering(node as usize));
        entering.filter(|&(arc, from)| !self.holds(from) && self.instance.allows(arc)).map(|(arc, _)| arc)
    }

    /// The cut that is missed by most. `None` unless the set has a deficit, and leaves the root out.
    pub fn strongest(&mut self) -> Option<Rounding> {
        let deficit = i64::try_from(self.deficit).ok().filter(|&deficit| deficit > 0 && !self.holds(ROOT))?;
        Some(self.knapsack.strongest(deficit, &self.busy.list, self.in_use))
    }

    /// `rounding` must be the last that [`CutSet::strongest`] gave.
    pub fn cut(&mut self, rounding: &Rounding) -> Cut {
        let mut terms = Vec::new();
        for arc in self.boundary() {
            let steps = &self.instance.edges[arc.edge()].steps;
            let taken = if self.entries[arc.index()].is_busy { self.knapsack.taken(rounding, arc) } else { 0 };
            let gains = steps[1..].iter().map(|step| step.capacity - steps[0].capacity - taken);
            let higher = self.choices.of_arc(arc).zip(gains).filter(|&(_, gain)| gain > 0);
            terms.extend(higher.map(|(choice, gain)| (choice as u32, weight(gain, rounding.deficit, rounding.size))));
        }
        self.work += (2 * self.nodes().len() + 2 * terms.len()) as u64;
        Cut { terms, least: 1.0 }
    }
}
