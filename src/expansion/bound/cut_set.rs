//! A set of nodes, and the strongest cut that it gives against the shares of a linear program.
//!
//! **The cut.** The set's *deficit* is its demand less the free capacity into it, which higher steps must make up.
//! No step counts for more than the whole amount, which with unlimited steps gives the theses' connectivity cut.
//! Where smaller steps are in use, mixed-integer rounding by the size of one may give a stronger cut.

use super::{Choices, Cut};
use crate::expansion::instance::{Arc, Instance};

/// Rounding is tried with the sizes of so many steps at most.
const SIZES_TRIED: usize = 6;

pub(super) struct CutSet<'a> {
    instance: &'a Instance,
    choices: &'a Choices,
    /// For each arc, what each step in use adds, and its share.
    in_use: &'a [Vec<(i64, f64)>],
    inside: Vec<bool>,
    pub nodes: Vec<u32>,
    /// Wide, since many free capacities may each be unlimited.
    pub deficit: i128,
    /// The arcs into the set that have a step in use.
    busy: Vec<Arc>,
    pub work: u64,
}

/// What a step that adds `gain` counts for, where the set has this `deficit` and the rounding is by `size`.
pub(in crate::expansion) fn weight(gain: i64, deficit: i64, size: i64) -> f64 {
    if gain >= deficit {
        return 1.0;
    } else if size == deficit {
        return gain as f64 / deficit as f64;
    }
    let (whole, rest) = ((deficit - 1) / size + 1, (deficit - 1) % size + 1);
    ((gain / size) as f64 + (gain % size).min(rest) as f64 / rest as f64) / whole as f64
}

impl<'a> CutSet<'a> {
    pub fn new(instance: &'a Instance, choices: &'a Choices, in_use: &'a [Vec<(i64, f64)>]) -> Self {
        let inside = vec![false; instance.node_count()];
        Self { instance, choices, in_use, inside, nodes: Vec::new(), deficit: 0, busy: Vec::new(), work: 0 }
    }

    pub fn holds(&self, node: usize) -> bool {
        self.inside[node]
    }

    pub fn reset(&mut self, nodes: impl Iterator<Item = usize>) {
        self.nodes.drain(..).for_each(|node| self.inside[node as usize] = false);
        self.nodes.extend(nodes.map(|node| node as u32));
        self.nodes.iter().for_each(|&node| self.inside[node as usize] = true);
        self.deficit = self.nodes.iter().map(|&node| i128::from(self.instance.demand[node as usize])).sum();
        self.busy.clear();
        self.work += 4 * self.nodes.len() as u64;
        self.boundary().into_iter().for_each(|arc| self.count(arc, true));
    }

    /// Takes a node in, or out.
    pub fn flip(&mut self, node: usize) {
        let joins = !self.inside[node];
        self.inside[node] = joins;
        match self.nodes.iter().rposition(|&it| it as usize == node).filter(|_| !joins) {
            Some(place) => _ = self.nodes.swap_remove(place),
            None => self.nodes.push(node as u32),
        }
        self.deficit += i128::from(self.instance.demand[node]) * if joins { 1 } else { -1 };
        for (arc, other) in self.instance.entering(node) {
            if self.inside[other] { self.count(arc.reversed(), !joins) } else { self.count(arc, joins) }
        }
    }

    fn count(&mut self, arc: Arc, enters: bool) {
        self.work += 1;
        if self.instance.allows(arc) {
            self.deficit -= i128::from(self.instance.edges[arc.edge()].free_capacity()) * if enters { 1 } else { -1 };
        }
        match (self.in_use[arc.index()].is_empty(), enters) {
            (true, _) => {}
            (false, true) => self.busy.push(arc),
            (false, false) => self.busy.retain(|&other| other != arc),
        }
    }

    /// The arcs into the set.
    pub fn boundary(&self) -> Vec<Arc> {
        let entering = self.nodes.iter().flat_map(|&node| self.instance.entering(node as usize));
        entering.filter(|&(arc, from)| !self.inside[from] && self.instance.allows(arc)).map(|(arc, _)| arc).collect()
    }

    /// By how much the best cut is missed, out of 1, and the size that it rounds by. `None` unless the set has a
    /// deficit.
    pub fn violation(&mut self) -> Option<(f64, i64)> {
        let deficit = i64::try_from(self.deficit).ok().filter(|&deficit| deficit > 0)?;
        self.work += 4 * self.busy.len() as u64;
        let steps = || self.busy.iter().flat_map(|arc| &self.in_use[arc.index()]);
        let missed =
            |size: i64| (1.0 - steps().map(|&(gain, share)| share * weight(gain, deficit, size)).sum::<f64>(), size);
        let sizes = steps().map(|&(gain, _)| gain).filter(|&gain| gain < deficit).take(SIZES_TRIED);
        sizes.chain([deficit]).map(missed).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The set must have a deficit.
    pub fn cut(&self, size: i64) -> Cut {
        let terms = self.boundary().into_iter().flat_map(|arc| {
            let steps = &self.instance.edges[arc.edge()].steps;
            let gains = steps[1..].iter().map(|step| step.capacity - steps[0].capacity);
            self.choices
                .of_arc(arc)
                .zip(gains)
                .map(|(choice, gain)| (choice as u32, weight(gain, self.deficit as i64, size)))
        });
        Cut { terms: terms.collect(), least: 1.0 }
    }
}
