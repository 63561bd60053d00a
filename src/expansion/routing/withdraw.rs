//! Takes flow out of a routing, so that what it paid for is free again.

use fastrand::Rng;

use super::Routing;
use crate::expansion::instance::{Arc, ROOT};

impl Routing<'_> {
    /// The direction in which an edge is used.
    pub fn used_arc(&self, edge: usize) -> Arc {
        if self.states[edge].flow >= 0 { Arc::along(edge) } else { Arc::along(edge).reversed() }
    }

    /// Takes off an edge what this step does not hold.
    pub fn lower(&mut self, edge: usize, level: usize) {
        let arc = self.used_arc(edge);
        let over = self.flow(arc) - self.instance.edges[edge].steps[level].capacity;
        if over > 0 {
            self.shift(arc, -over);
        }
    }

    /// Turns the node's whole demand into a need.
    pub fn disconnect(&mut self, node: usize) {
        for (arc, _) in self.instance.entering(node) {
            let amount = self.flow(arc).min(self.instance.demand[node] - self.need[node]);
            if amount > 0 {
                self.shift(arc, -amount);
            }
        }
    }

    /// Hands every surplus back against the flow, to the root or to a need on the way.
    ///
    /// With `keep`, the steps that this frees still count as paid for the paths of this trial.
    pub fn return_surplus(&mut self, keep: bool, rng: &mut Rng) {
        let mut next = 0;
        while let Some(&start) = self.unsettled.get(next) {
            next += 1;
            while self.need[start] < 0 {
                let mut node = start;
                while node != ROOT && self.need[node] < 0 {
                    let (arc, from) = self.random_inflow(node, rng);
                    if keep {
                        self.discount(arc.edge(), self.instance.edges[arc.edge()].steps[self.level(arc.edge())].cost);
                    }
                    self.shift(arc, -self.flow(arc).min(-self.need[node]));
                    node = from;
                }
            }
        }
    }

    /// At random, so that a walk leaves any cycle in the flow.
    fn random_inflow(&mut self, node: usize, rng: &mut Rng) -> (Arc, usize) {
        let (mut chosen, mut seen) = (None, 0);
        for (arc, from) in self.instance.entering(node) {
            self.work += 1;
            if self.flow(arc) > 0 {
                seen += 1;
                if seen == 1 || rng.u32(..seen) == 0 {
                    chosen = Some((arc, from));
                }
            }
        }
        chosen.expect("a surplus has flowed in")
    }

    /// Moves each need down the flow, to where that ends or forks, and past at most `forks` forks in all.
    pub fn pass_needs_down(&mut self, mut forks: usize) {
        let mut waiting = std::collections::VecDeque::from(self.needy());
        // A need could circle for long in a cycle of the flow.
        let mut steps_left = 4 * self.instance.edges.len();
        while let Some(node) = waiting.pop_front().filter(|_| steps_left > 0) {
            steps_left -= 1;
            let (instance, own) = (self.instance, self.instance.demand[node]);
            let leaving = || instance.entering(node).map(|(arc, to)| (arc.reversed(), to));
            self.work += leaving().len() as u64;
            if self.need[node] <= own {
                continue;
            } else if own > 0 || leaving().filter(|&(arc, _)| self.flow(arc) > 0).count() > 1 {
                let Some(fewer) = forks.checked_sub(1) else { continue };
                forks = fewer;
            }
            for (arc, to) in leaving() {
                let amount = self.flow(arc).min(self.need[node] - own);
                if amount > 0 {
                    self.shift(arc, -amount);
                    waiting.push_back(to);
                }
            }
        }
    }
}
