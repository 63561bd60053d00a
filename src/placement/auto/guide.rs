//! Which moves to try, as the bound's prices suggest.
//!
//! A better plan departs from the bound's own choice by at most the gap in all. So a tower whose worth
//! lies far from the line is seldom worth switching to the other side.

use fastrand::Rng;

use crate::placement::bound::{Descent, Market, Pass};
use crate::placement::goal::Goal;
use crate::placement::{Evaluator, Problem};
use crate::search::Stop;

/// Readiness has fallen to an eighth at this many times the gap for each sink.
const SPREAD: f64 = 2.5;

/// For each free tower, how readily it opens and closes.
pub(super) struct Guide<'a> {
    problem: &'a Problem,
    /// From 0 to 1, for a closed and an open tower. Both are 0 for a tower that is not free.
    readiness: Vec<[f32; 2]>,
    /// The running sum of the free towers' odds of being drawn.
    odds: Vec<f64>,
    /// The most towers that a walk for a partner passes.
    reach: usize,
    /// The score that a unit more of size earns.
    pub line: f64,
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

impl<'a> Guide<'a> {
    /// `gap` is that of the objective, and `chosen` the number of free sinks in the best plan.
    ///
    /// After `stop`, it makes do with older worths.
    pub fn new(
        goal: &Goal<'a>,
        mut descent: Descent,
        market: &mut Market,
        gap: f64,
        chosen: usize,
        stop: Stop,
    ) -> Self {
        let problem = goal.problem;
        let spread = (SPREAD * descent.as_score(gap) / chosen as f64).max(1e-100);
        descent.step(market, f64::NEG_INFINITY, Pass::Proving { depth: 8.0 * spread }, stop);

        let line = descent.line();
        let mut readiness = vec![[0.0; 2]; problem.graph.node_count()];
        for candidate in &descent.candidates {
            let ready = |distance: f64| (1.0 + distance.max(0.0) / spread).powi(-3).max(1e-6) as f32;
            let shortfall = (line - candidate.worth) * candidate.size;
            readiness[candidate.tower] = [ready(shortfall), ready(-shortfall)];
        }
        let mut sum = 0.0;
        let add = |&tower: &usize| {
            sum += f64::from(readiness[tower][0] * readiness[tower][1]);
            sum
        };
        let reach = 50 + 8 * problem.graph.node_count() / chosen;
        Self { problem, odds: problem.free.iter().map(add).collect(), readiness, reach, line }
    }

    /// A free tower whose state is in doubt.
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
        // Passing over a random amount of readiness makes near partners likely, and all possible.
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
                        to_pass -= self.readiness[other][usize::from(wanted)];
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
