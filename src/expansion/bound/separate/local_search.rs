//! The sets that local search finds: nodes join or leave at the boundary, while the cut's violation rises.

use super::{LEAST_VIOLATION, Separator};
use crate::expansion::instance::ROOT;

/// In violation.
const TEMPERATURE: f64 = 0.04;
/// The chance that a move goes on to one more node.
const ONWARD: f64 = 0.55;
/// A set is grown from one demand to this size at most.
const LARGEST_GROWN: usize = 75;

impl Separator<'_> {
    pub(super) fn local_search(&mut self, known: &[&[u32]], budget: u64) {
        let end = self.work() + budget;
        for place in 0..known.len().max(self.terminals.len()) {
            if let Some(nodes) = known.get(place) {
                self.set.reset(nodes.iter().map(|&node| node as usize));
                self.improve_if_above(f64::NEG_INFINITY);
            }
            if let Some(&terminal) = self.terminals.get(place).filter(|_| place >= known.len() || self.rng.f64() < 0.3)
            {
                self.set.reset([terminal].into_iter());
                self.grow_until_deficit();
                self.improve_if_above(f64::NEG_INFINITY);
            }
            if self.work() > end {
                break;
            }
        }
    }

    /// Tries the union, the intersection or the difference of two known sets that meet or touch.
    pub(super) fn combine(&mut self, known: &[&[u32]], budget: u64) {
        let (end, mut holders) = (self.work() + budget, vec![Vec::new(); self.instance.node_count()]);
        // The index has its share of the budget.
        let mut room = budget as usize / 2;
        let fits = |nodes: &&&[u32]| room.checked_sub(nodes.len()).inspect(|&left| room = left).is_some();
        let known: Vec<&[u32]> = known.iter().take_while(fits).copied().collect();
        for &nodes in &known {
            nodes.iter().for_each(|&node| holders[node as usize].push(nodes));
            self.work += nodes.len() as u64 / 2;
        }
        for first in known.iter().cycle().take(8 * known.len()) {
            self.set.reset(first.iter().map(|&node| node as usize));
            let Some(second) = self.random_node().and_then(|node| self.rng.choice(&holders[node])) else { continue };
            let second = second.iter().map(|&node| node as usize);
            let (both, only_second): (Vec<_>, Vec<_>) = second.partition(|&node| self.set.holds(node));
            match self.rng.u8(..4) {
                0 => self.set.reset(both.into_iter()),
                1 => both.into_iter().for_each(|node| self.set.flip(node)),
                _ => only_second.into_iter().for_each(|node| self.set.flip(node)),
            }
            self.improve_if_above(LEAST_VIOLATION);
            if self.work() > end {
                break;
            }
        }
    }

    /// An end of a live arc into the set.
    fn random_node(&mut self) -> Option<usize> {
        let [from, to] = self.instance.ends(*self.rng.choice(self.set.live_arcs())?);
        Some(if from != ROOT && self.rng.bool() { from } else { to })
    }

    fn grow_until_deficit(&mut self) {
        while self.set.deficit <= 0 && self.set.nodes().len() < LARGEST_GROWN {
            let mut best = None;
            for _ in 0..8 {
                if let Some(node) = self.random_node().filter(|&node| !self.set.holds(node)) {
                    self.set.flip(node);
                    best = best.max(Some((self.set.deficit, node)));
                    self.set.flip(node);
                }
            }
            let Some((_, node)) = best else { return };
            self.set.flip(node);
        }
    }

    /// Flips an end of a live arc, and at times a path of nodes beyond it.
    fn random_move(&mut self, flipped: &mut Vec<usize>) {
        let mut next = self.random_node();
        while let Some(node) = next.take() {
            self.set.flip(node);
            flipped.push(node);
            if self.rng.f64() < ONWARD {
                let onward = self.instance.entry(node, self.rng.usize(..self.instance.entering(node).len()));
                next = onward.map(|it| it.1).filter(|&it| it != ROOT && self.set.holds(it) != self.set.holds(node));
            }
        }
    }

    /// If the set's violation is above `least`, takes a short annealing walk from it, and tries the best set met.
    pub(super) fn improve_if_above(&mut self, least: f64) {
        let Some(mut now) = self.set.strongest().map(|it| it.violation).filter(|&it| it > least) else { return };
        let (mut best, mut since_best) = (now, Vec::new());
        let moves = 2 * (5 + self.set.live_arcs().len().min(60));
        for _ in 0..moves {
            let before = since_best.len();
            self.random_move(&mut since_best);
            let threshold = now + TEMPERATURE * f64::from(self.rng.f32().ln());
            match self.set.strongest().map(|it| it.violation).filter(|&it| it > threshold) {
                Some(violation) => now = violation,
                None => since_best.drain(before..).for_each(|node| self.set.flip(node)),
            }
            if now > best {
                best = now;
                since_best.clear();
            }
        }
        since_best.into_iter().for_each(|node| self.set.flip(node));
        self.try_set();
    }
}
