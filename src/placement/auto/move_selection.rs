//! Which moves to try, by the reduced costs of the Lagrangian bound.
//!
//! The reduced costs of a better plan add up to at most the gap, so a tower with a large one is seldom worth a switch.

use fastrand::Rng;

use crate::placement::lagrangian::{Pricing, Subgradient, Subproblem};
use crate::placement::{Evaluator, Problem};
use crate::search::Stop;

/// The propensity has fallen to an eighth at this many times the gap for each sink.
const SPREAD: f64 = 2.5;

/// For each free tower, how readily it opens and closes.
pub(super) struct MoveSelection<'a> {
    problem: &'a Problem,
    /// From 0 to 1, for a closed and an open tower. Both are 0 for a tower that is not free.
    propensity: Vec<[f32; 2]>,
    /// The running sum of the free towers' odds of being drawn.
    odds: Vec<f64>,
    /// The most towers that a walk for a partner passes.
    reach: usize,
    /// The score that one more sink earns.
    pub threshold: f64,
}

/// One thread's memory for breadth-first walks.
pub(super) struct Walk {
    queue: Vec<u32>,
    seen: Vec<bool>,
}

impl Walk {
    pub fn new(problem: &Problem) -> Self {
        Self { queue: Vec::new(), seen: vec![false; problem.graph.node_count()] }
    }

    /// The towers that the last walk met.
    pub fn length(&self) -> usize {
        self.queue.len()
    }
}

impl<'a> MoveSelection<'a> {
    /// `gap` is that of the objective, and `chosen` the number of free sinks in the best plan.
    ///
    /// After `stop`, it makes do with older gains.
    pub fn new(
        problem: &'a Problem,
        mut subgradient: Subgradient,
        subproblem: &mut Subproblem,
        gap: f64,
        chosen: usize,
        stop: Stop,
    ) -> Self {
        let spread = (SPREAD * gap / chosen as f64).max(1e-100);
        subgradient.step(subproblem, f64::NEG_INFINITY, Pricing::Full { depth: 8.0 * spread }, stop);

        let threshold = subgradient.threshold();
        let mut propensity = vec![[0.0; 2]; problem.graph.node_count()];
        for candidate in &subgradient.candidates {
            let ready = |distance: f64| (1.0 + distance.max(0.0) / spread).powi(-3).max(1e-6) as f32;
            let reduced_cost = threshold - candidate.gain;
            propensity[candidate.tower] = [ready(reduced_cost), ready(-reduced_cost)];
        }
        let mut sum = 0.0;
        let add = |&tower: &usize| {
            sum += f64::from(propensity[tower][0] * propensity[tower][1]);
            sum
        };
        let reach = 50 + 8 * problem.graph.node_count() / chosen;
        Self { problem, odds: problem.free.iter().map(add).collect(), propensity, reach, threshold }
    }

    /// A free tower whose reduced cost is likely small.
    pub fn draw(&self, rng: &mut Rng) -> usize {
        let mark = rng.f64() * self.odds[self.odds.len() - 1];
        self.problem.free[self.odds.partition_point(|&sum| sum < mark)]
    }

    /// A free tower anywhere, in the other state than `tower`.
    pub fn far_partner(&self, tower: usize, evaluator: &Evaluator, rng: &mut Rng) -> Option<usize> {
        let differs = |other: &usize| evaluator.is_new_sink(*other) != evaluator.is_new_sink(tower);
        std::iter::repeat_with(|| self.draw(rng)).take(20).find(differs)
    }

    /// A free tower near `tower`, in the other state.
    pub fn near_partner(&self, tower: usize, evaluator: &Evaluator, rng: &mut Rng, walk: &mut Walk) -> Option<usize> {
        let graph = &self.problem.graph;
        let wanted = !evaluator.is_new_sink(tower);
        // Passing over a random amount of propensity makes near partners likely, and all possible.
        let mut to_pass = (-(1.0 - rng.f32()).ln()) * if rng.u8(..4) == 0 { 4.0 } else { 1.0 };
        walk.queue.drain(..).for_each(|node| walk.seen[node as usize] = false);
        walk.queue.push(tower as u32);
        walk.seen[tower] = true;
        for next in 0..self.reach {
            for half in graph.halves_from(*walk.queue.get(next)? as usize) {
                let other = half.to as usize;
                if !std::mem::replace(&mut walk.seen[other], true) {
                    walk.queue.push(half.to);
                    if evaluator.is_new_sink(other) == wanted {
                        to_pass -= self.propensity[other][usize::from(wanted)];
                        if to_pass < 0.0 {
                            return Some(other);
                        }
                    }
                }
            }
        }
        None
    }
}
