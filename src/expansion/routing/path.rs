//! Meets a need along cheapest paths from the root, where an arc weighs what its next steps would add to the cost.
//!
//! **Idea.** Dijkstra's algorithm, backwards from the need (Putz, §4.3). Arcs that cost nothing bypass the heap, and
//! those that already carry flow this way go first. So a search that meets the built network runs straight up it.
//!
//! **Invariant.** No weight is negative: what cancelling a flow saves is found only when the path is used.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Routing;
use crate::expansion::instance::{Arc, ROOT};

/// How a need is divided among paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::expansion) enum Manner {
    /// One path for all of it, if there is one.
    Whole,
    /// First what fits into spare capacity, then one path for the rest.
    SpareFirst,
    /// Any path with room. An arc that takes only a share of the need weighs its cost over that share.
    Piecemeal,
}

/// How paths are weighed.
#[derive(Clone, Copy, Debug)]
pub(in crate::expansion) struct Pricing {
    pub manner: Manner,
    /// Each edge's weight is raised by up to this share, which `salt` decides.
    pub noise: f64,
    pub salt: u64,
    /// Gives up once the energy would pass this.
    pub limit: f64,
}

impl Pricing {
    /// True costs, and no limit.
    pub fn plain(manner: Manner) -> Self {
        Self { manner, noise: 0.0, salt: 0, limit: f64::INFINITY }
    }

    fn factor(&self, edge: usize) -> f64 {
        let mixed = (edge as u64 ^ self.salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        1.0 + self.noise * f64::from((mixed >> 32) as u32) / f64::from(u32::MAX)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Label {
    distance: f64,
    /// The search that set it.
    search: u64,
    /// The arc towards the need, and the step that it would take.
    onward: Arc,
    level: u32,
}

/// The memory of a search, kept for the next.
pub(super) struct Search {
    labels: Vec<Label>,
    count: u64,
    /// Distances are not negative, so their bits sort as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
    at_no_cost: VecDeque<u32>,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![Label::default(); nodes], count: 0, heap: BinaryHeap::new(), at_no_cost: VecDeque::new() }
    }
}

impl Routing<'_> {
    /// Meets the need at `node`, and says whether that could be done within the limit.
    pub fn supply(&mut self, node: usize, pricing: &Pricing) -> bool {
        self.supply_part(node, self.need[node], pricing)
    }

    /// The same for a part of the need.
    pub fn supply_part(&mut self, node: usize, mut amount: i64, pricing: &Pricing) -> bool {
        let mut manner = pricing.manner;
        while amount > 0 {
            let budget = (pricing.limit - self.energy()) * (1.0 + pricing.noise);
            let found = budget >= 0.0
                && match manner {
                    Manner::Whole => self.find(node, amount, false, budget, pricing),
                    Manner::SpareFirst => self.find(node, amount, true, 0.0, pricing),
                    Manner::Piecemeal => self.find(node, amount, true, budget, pricing),
                };
            match (found, manner) {
                (true, _) => amount -= self.push(node, amount),
                (false, Manner::SpareFirst) => manner = Manner::Whole,
                (false, Manner::Whole) if budget == f64::INFINITY => manner = Manner::Piecemeal,
                (false, _) => return false,
            }
        }
        true
    }

    /// What one path for `amount` more at `node` would cost.
    pub fn quote(&mut self, node: usize, amount: i64) -> Option<f64> {
        let found = self.find(node, amount, false, f64::INFINITY, &Pricing::plain(Manner::Whole));
        found.then(|| self.search.labels[ROOT].distance)
    }

    /// What an arc weighs, and the step that it would take.
    #[inline]
    fn weigh(&self, arc: Arc, amount: i64, partly: bool) -> Option<(f64, u32)> {
        let lane = &self.lanes[arc.edge()];
        let (flow, least) = (arc.sign() * lane.flow, if partly { 1 } else { amount });
        if flow + least > if lane.one_way && !arc.is_along() { 0 } else { lane.ceiling } {
            return None;
        } else if flow + least <= lane.held {
            return Some((0.0, lane.level));
        }
        let edge = &self.instance.edges[arc.edge()];
        let paid = edge.steps[lane.level as usize].cost.max(lane.credit);
        let mut fine = 0.0;
        if edge.forfeit > 0.0 {
            fine = self.fine * (self.forfeited + edge.forfeit - self.instance.allowance).clamp(0.0, edge.forfeit);
        }
        let mut best = (f64::INFINITY, 0);
        for (step, level) in edge.steps.iter().zip(0..).skip(lane.level as usize + 1) {
            let (room, cost) = (step.capacity - flow, (step.cost + fine - paid).max(0.0));
            if step.capacity > lane.ceiling {
                break;
            } else if room >= amount {
                return Some(if cost <= best.0 { (cost, level) } else { best });
            } else if partly && cost * (amount as f64) < best.0 * room as f64 {
                best = (cost * amount as f64 / room as f64, level);
            }
        }
        best.0.is_finite().then_some(best)
    }

    /// Says whether a path weighs at most `budget`, and leaves the lightest in the labels.
    fn find(&mut self, needy: usize, amount: i64, partly: bool, mut budget: f64, pricing: &Pricing) -> bool {
        let search = &mut self.search;
        search.count += 1;
        let count = search.count;
        search.heap.clear();
        search.at_no_cost.clear();
        search.labels[needy] = Label { search: count, ..Label::default() };
        let mut node = needy;
        loop {
            let here = self.search.labels[node].distance;
            for (arc, from) in self.instance.entering(node) {
                self.work += 1;
                let known = self.search.labels[from];
                if known.search == count && known.distance <= here {
                    continue;
                }
                let Some((weight, level)) = self.weigh(arc, amount, partly) else { continue };
                let distance = if weight > 0.0 { here + weight * pricing.factor(arc.edge()) } else { here };
                if distance > budget || (known.search == count && known.distance <= distance) {
                    continue;
                }
                self.search.labels[from] = Label { distance, search: count, onward: arc, level };
                match (from == ROOT, weight > 0.0) {
                    (true, false) => return true,
                    (true, true) => budget = distance,
                    (false, true) => self.search.heap.push(Reverse((distance.to_bits(), from as u32))),
                    (false, false) if self.flow(arc) > 0 => self.search.at_no_cost.push_front(from as u32),
                    (false, false) => self.search.at_no_cost.push_back(from as u32),
                }
            }
            match self.search.next(budget) {
                Some(next) => node = next,
                None => return self.search.labels[ROOT].search == count,
            }
        }
    }

    /// Sends what fits along the path that was found, and says how much that is.
    fn push(&mut self, needy: usize, most: i64) -> i64 {
        let (instance, mut amount) = (self.instance, most);
        let mut node = ROOT;
        while node != needy {
            let Label { onward, level, .. } = self.search.labels[node];
            let lane = &self.lanes[onward.edge()];
            let capacity = instance.edges[onward.edge()].steps[level as usize].capacity.min(lane.ceiling);
            amount = amount.min(if instance.allows(onward) { capacity } else { 0 } - self.flow(onward));
            node = instance.ends(onward)[1];
        }
        node = ROOT;
        while node != needy {
            let onward = self.search.labels[node].onward;
            self.add_flow(onward, amount);
            node = instance.ends(onward)[1];
        }
        self.need[needy] -= amount;
        amount
    }
}

impl Search {
    /// The nearest node that is still to be scanned, unless it lies beyond `budget`.
    fn next(&mut self, budget: f64) -> Option<usize> {
        if let Some(node) = self.at_no_cost.pop_front() {
            return Some(node as usize);
        }
        loop {
            let Reverse((bits, node)) = self.heap.pop().filter(|entry| f64::from_bits(entry.0.0) <= budget)?;
            if self.labels[node as usize].distance.to_bits() == bits {
                return Some(node as usize);
            }
        }
    }
}
