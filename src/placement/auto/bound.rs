//! The course of the Lagrangian bound: a descent, and then cycles in which cuts join it.
//!
//! New cuts need long steps, and a low bound needs short ones. So within each cycle the steps shrink geometrically.

use std::time::Duration;

use fastrand::Rng;

use super::move_selection::MoveSelection;
use super::scorer::Scorer;
use super::work_budget::{WorkBudget, time_left};
use crate::placement::lagrangian::{Pricing, Subgradient, Subproblem};
use crate::placement::{Plan, Problem};
use crate::search::Run;

/// The first descent ends when a batch of steps closes less than this share of the gap.
const STALL: f64 = 0.1;
/// The first and the last step of a long cycle, as shares of the largest that the gap allows.
const FIRST_STEP: f64 = 0.5;
const LAST_STEP: f64 = 0.01;
/// A short cycle has no time to recover from long steps, so its first is this share for each of its batches.
const STEP_PER_BATCH: f64 = 0.04;
/// Cuts need a few batches to pay, so they wait for a cycle of which a batch takes at most this share.
const LONGEST_BATCH: f64 = 0.4;
/// The share of a cycle in which it looks for cuts.
const SEPARATING: f64 = 0.8;
/// After a cycle that closes less than this share of the gap, the bound rests.
const LEAST_GAIN: f64 = 0.02;

pub(super) struct Bound<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Plan>,
    pub subgradient: Subgradient<'a>,
    subproblem: Subproblem<'a>,
    /// The bound when the first cuts joined.
    uncut: Option<f64>,
    separation_work: u64,
    /// How long the last step took that priced all candidates.
    full_step: Duration,
    /// The cycles in a row that gained little, and the rounds still to sit out for that.
    idle_cycles: u32,
    rest: u32,
    rng: Rng,
}

impl<'a> Bound<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<Plan>, subgradient: Subgradient<'a>) -> Self {
        Self {
            subproblem: Subproblem::new(problem, run.threads()),
            uncut: None,
            separation_work: 0,
            full_step: Duration::ZERO,
            idle_cycles: 0,
            rest: 0,
            rng: run.rng(1),
            problem,
            run,
            subgradient,
        }
    }

    pub fn work(&self) -> u64 {
        self.subproblem.work() + self.separation_work
    }

    pub fn gap(&self) -> f64 {
        (self.subgradient.bound - self.run.best_objective()).max(0.0)
    }

    /// The gap without the cuts. It measures how rugged the problem is, which they do not change.
    pub fn uncut_gap(&self) -> f64 {
        self.uncut.map_or(self.gap(), |bound| (bound - self.run.best_objective()).max(0.0))
    }

    /// Where the bound serves everything for next to nothing, more steps would only waste time.
    fn is_weak(&self) -> bool {
        self.subgradient.saving() < self.gap() && self.subgradient.bound > self.problem.perfect_score() - self.gap()
    }

    pub fn fractional_count(&self) -> usize {
        let candidates = &self.subgradient.candidates;
        let fractional = candidates.iter().filter(|candidate| (0.05..0.95).contains(&candidate.fraction));
        if self.uncut.is_some() || self.subgradient.is_settled() { fractional.count() } else { candidates.len() }
    }

    /// Whether it wants a share of the next round.
    pub fn takes_turn(&mut self) -> bool {
        let is_resting = self.rest > 0;
        self.rest -= u32::from(is_resting);
        if self.is_weak() {
            self.steps(WorkBudget::new(self.run, u64::MAX, 0.1), &|_| false);
        }
        !is_resting && !self.is_weak()
    }

    /// The moves that the reduced costs suggest, where `gap` is that of each of the `chosen` sinks.
    pub fn move_selection(&mut self, gap: f64, chosen: usize) -> MoveSelection<'a> {
        let (pricing, run) = (WorkBudget::new(self.run, u64::MAX, 0.1), self.run);
        let depth = Pricing::Full { depth: MoveSelection::depth(gap) };
        // If that takes too long, older gains will do.
        self.subgradient.step(&mut self.subproblem, run.best_objective(), depth, &|| pricing.is_overrun());
        run.offer_bound(self.subgradient.bound);
        MoveSelection::new(self.problem, &self.subgradient, gap, chosen, &mut self.rng)
    }

    /// Whether the time limit leaves room for no more than one step that gives a bound.
    fn is_late(&self) -> bool {
        time_left(self.run).is_some_and(|left| left < 2 * self.full_step)
    }

    /// A batch of steps, of which the last gives a bound. `is_over` gets the work so far. `None` if it was cut short.
    fn steps(&mut self, budget: WorkBudget, is_over: &(dyn Fn(u64) -> bool + Sync)) -> Option<()> {
        let run = self.run;
        let step = |bound: &mut Self, pricing| {
            run.count_iterations(1);
            bound.subgradient.step(&mut bound.subproblem, run.best_objective(), pricing, &|| budget.is_overrun())
        };
        for _ in 0..7 {
            if !is_over(self.work()) && !self.is_late() {
                step(self, Pricing::Partial)?;
            }
        }
        let began = run.elapsed();
        step(self, Pricing::Full { depth: 0.0 })?;
        self.full_step = run.elapsed() - began;
        run.offer_bound(self.subgradient.bound);
        Some(())
    }

    /// The first descent. Unless it `is_hurried`, it scores the bound's choices on the way.
    pub fn descend(&mut self, budget: WorkBudget, scorer: &mut Scorer, is_hurried: bool) -> Option<()> {
        let (mut rounded, mut fallen) = (None::<Vec<usize>>, 0.0);
        loop {
            let before = self.subgradient.latest();
            // Part of each step is serial, so a spare thread scores the last choice meanwhile.
            let score = || rounded.take().map(|sinks| scorer.offer_if_better(&sinks));
            rayon::join(score, || self.steps(budget, &|_| budget.is_used_up(0))).1?;
            let fall = (before - self.subgradient.latest()).abs();
            fallen += if fall.is_finite() { fall } else { 0.0 };
            // With no plan worth the name, the gap says little.
            let scale = if is_hurried { self.gap().min(fallen) } else { self.gap() };
            let is_weak = !is_hurried && self.is_weak();
            if fall < STALL * scale || self.subgradient.step_size() < 1e-4 || is_weak || budget.is_used_up(0) {
                return Some(());
            }
            rounded = (!is_hurried).then(|| self.subgradient.rounded());
        }
    }

    /// One cycle on this many threads. `progress` turns the work since its start into a share from 0 to 1.
    pub fn tighten(&mut self, budget: WorkBudget, threads: usize, progress: &(dyn Fn(u64) -> f64 + Sync)) {
        let (began, before) = (self.work(), self.subgradient.bound);
        self.subproblem.set_threads(threads);
        self.cycle(budget, &|work| progress(work - began));
        self.subproblem.set_threads(self.run.threads());
        let is_idle =
            self.uncut.is_some_and(|uncut| uncut > before) && before - self.subgradient.bound < LEAST_GAIN * self.gap();
        self.idle_cycles = if is_idle { self.idle_cycles + 1 } else { 0 };
        self.rest = self.idle_cycles.saturating_sub(1);
    }

    fn cycle(&mut self, budget: WorkBudget, progress: &(dyn Fn(u64) -> f64 + Sync)) -> Option<()> {
        let is_over = &|work| progress(work) >= 1.0;
        let goes_on =
            |bound: &Self| (!is_over(bound.work()) && !bound.is_late() && !bound.run.should_stop()).then_some(());
        // A plain batch shows how many fit in the cycle.
        let mut pace = 1.0;
        while pace > LONGEST_BATCH || self.uncut.is_none() && !self.subgradient.is_settled() {
            let before = progress(self.work());
            self.steps(budget, is_over)?;
            goes_on(self)?;
            pace = (progress(self.work()) - before) / (1.0 - progress(self.work()));
        }
        self.uncut.get_or_insert(self.subgradient.bound);
        let (from, first_step) = (progress(self.work()), (STEP_PER_BATCH / pace).min(FIRST_STEP));
        for batch in 0.. {
            let share = ((progress(self.work()) - from) / (1.0 - from)).min(1.0);
            if batch % 2 == 0 && share < SEPARATING {
                self.separation_work += self.subgradient.separate(&mut self.rng, &|| budget.is_used_up(0));
            }
            self.subgradient.set_step_share(first_step * (LAST_STEP / first_step).powf(share));
            self.steps(budget, is_over)?;
            goes_on(self)?;
        }
        None
    }
}
