//! How an annealing cools, and how it prices a broken limit.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::hierarchy::{Design, Problem};
use crate::search::Run;

/// The temperature falls, and the penalties adapt, this many times.
const STAGES: f64 = 1000.0;
/// The most work between two looks at the clock and the stop rule.
const WORK_PER_LOOK: f64 = 2000.0;

/// Cools geometrically as work is done, or as time passes if that is faster.
///
/// Work is a measure of time that is the same on every machine. Its unit is one move within a group's tree.
pub(super) struct Schedule<'a> {
    run: &'a Run<'a, Design>,
    temperatures: [f64; 2],
    planned_work: f64,
    planned_time: Option<Duration>,
    started: Instant,
    work: f64,
    next_look: f64,
    uncounted_moves: u64,
    stage: f64,
    is_new_stage: bool,
    temperature: f64,
}

impl<'a> Schedule<'a> {
    /// From the first temperature to the second, within that work and that share of what the run has left.
    pub fn new(run: &'a Run<'a, Design>, temperatures: [f64; 2], work: f64, share: f64) -> Self {
        let moves_left = run.iterations_left().map_or(f64::INFINITY, |left| share * left as f64 / run.threads() as f64);
        Self {
            run,
            temperatures,
            planned_work: work.min(moves_left).max(1.0),
            planned_time: run.time_left().map(|left| left.mul_f64(share)),
            started: Instant::now(),
            work: 0.0,
            next_look: 0.0,
            uncounted_moves: 0,
            stage: 0.0,
            is_new_stage: false,
            temperature: temperatures[0],
        }
    }

    /// Counts a move that took this much extra work, and says whether to go on.
    pub fn advance(&mut self, extra_work: f64) -> bool {
        self.work += 1.0 + extra_work;
        self.uncounted_moves += 1;
        self.is_new_stage = false;
        if self.work < self.next_look {
            return true;
        }
        self.next_look = self.work + (self.planned_work / STAGES).clamp(20.0, WORK_PER_LOOK);
        self.run.count_iterations(std::mem::take(&mut self.uncounted_moves));
        let by_time = self.planned_time.map_or(0.0, |time| self.started.elapsed().div_duration_f64(time));
        let progress = (self.work / self.planned_work).max(by_time);
        if progress * STAGES >= self.stage + 1.0 {
            let [hot, cold] = self.temperatures;
            (self.stage, self.is_new_stage) = ((progress * STAGES).floor(), true);
            self.temperature = hot.powf(1.0 - progress) * cold.powf(progress);
        }
        progress < 1.0 && !self.run.should_stop()
    }

    pub fn is_new_stage(&self) -> bool {
        self.is_new_stage
    }

    /// How much worse the next move may be. Drawing it first lets a hopeless move be dropped half-way.
    pub fn threshold(&self, rng: &mut Rng) -> f64 {
        -self.temperature * f64::from((1.0 - rng.f32()).ln())
    }
}

/// The price of a unit above a limit. It rises while the limit is broken, and falls while it is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Penalty {
    pub weight: f64,
    first: f64,
}

impl Penalty {
    /// At first, twice the limit costs a few times as much as a site.
    pub fn new(cost_per_site: f64, limit: f64) -> Self {
        let weight = 4.0 * cost_per_site.max(1e-6) / limit;
        Self { weight, first: weight }
    }

    /// On the primary overload, the secondary overload and the sites beyond the largest group, for a state of that cost.
    pub fn on_limits(problem: &Problem, cost: f64) -> [Self; 3] {
        let limits = [problem.primary.capacity, problem.secondary.capacity, 4.0];
        limits.map(|limit| Self::new(cost / problem.len() as f64, limit))
    }

    pub fn adapt(&mut self, excess: f64) {
        let factor = if excess > 0.0 { 1.03 } else { 0.97 };
        self.weight = (self.weight * factor).clamp(self.first * 0.2, self.first * 1e6);
    }
}
