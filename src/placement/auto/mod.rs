//! `auto`: simulated annealing, a Lagrangian bound, branch and bound, and on a forest dynamic programming.
//!
//! **Method.** The bound's reduced costs say which towers the annealing should try. The best plan sets the size of the
//! subgradient steps. Rounds of all three take turns, each twice as long as the last, until the run ends.
//!
//! **Cost.** Effort is counted in arcs looked at, so one seed and one thread give one plan.

mod anneal;
mod branch;
mod crossover;
mod envelope;
mod forest;
mod move_selection;
mod penalty;
mod scorer;
mod start;
#[cfg(test)]
mod tests;
mod ties;
mod warm_start;
mod work_budget;

use std::sync::{Arc, Mutex, PoisonError, Weak};

use anneal::Anneal;
use branch::BranchAndBound;
use forest::Forest;
use move_selection::MoveSelection;
use scorer::Scorer;
pub(super) use ties::break_ties;
use work_budget::WorkBudget;

use super::lagrangian::{Pricing, Subgradient, Subproblem};
use super::{Plan, Problem};
use crate::search::{Progress, Run, Settings, with_threads};

/// From this many towers on, most of the time would go into waiting for memory.
const LEAST_TO_RENUMBER: usize = 5000;
/// Branching starts once the bound's choice leaves no more towers than this fractional.
const MOST_FRACTIONAL: usize = 40;
/// The rounds' first temperatures in turn, as shares of the gap for each sink.
const TEMPERATURES: [f64; 3] = [0.7, 0.5, 1.4];
/// With no limit, a run ends after two rounds that gain less than this share, once a round is this much work.
const IDLE_GAIN: f64 = 2e-5;
const IDLE_WORK: u64 = 25_000_000;

pub(super) fn solve(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    with_threads(run.threads(), || match problem.graph.node_count() {
        ..LEAST_TO_RENUMBER => search(problem, start, run),
        _ => search_renumbered(problem, start, run),
    });
}

/// Searches a copy in which neighbours lie together in memory.
fn search_renumbered(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    let local = problem.renumbered();
    let start = start.map(|towers| local.nodes_of(towers));
    let latest = Mutex::new(Weak::new());
    let pass_on = |progress: Progress<Plan>| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        if !std::mem::replace(&mut *latest, Arc::downgrade(&progress.best)).ptr_eq(&latest) {
            run.offer(local.by_tower(&progress.best));
        }
        progress.bound.into_iter().for_each(|bound| run.offer_bound(bound));
    };
    let settings = Settings { time_limit: run.time_left(), started: None, ..run.settings().clone() };
    let inner = Run::new(&settings, &pass_on);
    search(&local, start.as_deref(), &inner);
    run.count_iterations(settings.iteration_limit.zip(inner.iterations_left()).map_or(0, |(all, left)| all - left));
    // The run learns from this why the search ended.
    run.should_stop();
}

fn search(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    Search::begin(problem, start, run).and_then(Search::go_on);
}

/// Its methods return `None` once the run is over.
struct Search<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Plan>,
    subproblem: Subproblem<'a>,
    subgradient: Subgradient<'a>,
    scorer: Scorer<'a>,
    tree: Option<BranchAndBound<'a>>,
    /// Whether the last branching closed a fair part of the gap.
    proof_is_near: bool,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn begin(problem: &'a Problem, start: Option<&[usize]>, run: &'a Run<Plan>) -> Option<Self> {
        let first_plan = || {
            let evaluator = start::first_plan(problem, start);
            run.offer(evaluator.plan());
            run.offer_bound(problem.perfect_score());
            Scorer::new(problem, run, evaluator)
        };
        let (mut scorer, multipliers) = rayon::join(first_plan, || start::first_multipliers(problem, run));
        let (subgradient, rounded) = multipliers?;
        if subgradient.is_decided() {
            BranchAndBound::new(problem, run, subgradient).search(WorkBudget::whole(run), &scorer);
            return None;
        }
        for sinks in rounded.iter().take_while(|_| !run.should_stop()) {
            scorer.offer_if_better(sinks);
        }
        if !run.should_stop()
            && let Some(sinks) = warm_start::sinks(problem, start, run)
        {
            scorer.offer_if_better(&sinks);
        }
        let subproblem = (!run.should_stop()).then(|| Subproblem::new(problem, run.threads()))?;
        Some(Self { problem, run, subproblem, subgradient, scorer, tree: None, proof_is_near: false, rng: run.rng(0) })
    }

    fn go_on(mut self) -> Option<()> {
        let run = self.run;
        self.tighten_bound(WorkBudget::new(run, u64::MAX, 0.25), 0.1)?;
        self.solve_forest()?;
        let mut work = self.subproblem.work() / 4 + 100_000;
        let mut idle_rounds = 0;
        for temperature in TEMPERATURES.into_iter().cycle() {
            let (began, before) = (run.elapsed(), run.best_objective());
            self.anneal(work, temperature)?;
            let took = run.elapsed() - began;
            self.tighten_bound(WorkBudget::new(run, work / 2, 0.1), 0.003)?;
            self.branch(work)?;

            idle_rounds = if run.best_objective() - before > IDLE_GAIN * before.abs() { 0 } else { idle_rounds + 1 };
            work = match (run.iterations_left(), run.time_left()) {
                (None, None) if idle_rounds >= 2 && work >= IDLE_WORK * if self.proof_is_near { 4 } else { 1 } => break,
                // One long cooling does more with the rest of the time than two short ones.
                (None, Some(left)) if left < 8 * took && !self.proof_is_near => u64::MAX,
                _ => work.saturating_mul(2),
            };
        }
        None
    }

    /// On a forest, dynamic programming gives a better bound and a better plan.
    fn solve_forest(&self) -> Option<()> {
        let (problem, run) = (self.problem, self.run);
        if let Some(forest) = Forest::new(problem) {
            let budget = WorkBudget::new(run, u64::MAX, 0.6);
            forest.search(self.subgradient.threshold(), budget, |bound, sinks| {
                run.offer_bound(bound);
                run.offer(start::first_plan(problem, Some(sinks)).plan());
                !run.should_stop()
            });
        }
        (!run.should_stop()).then_some(())
    }

    fn gap(&self) -> f64 {
        (self.subgradient.bound - self.run.best_objective()).max(0.0)
    }

    /// Where the bound serves everything for next to nothing, more steps would only waste time.
    fn bound_is_weak(&self) -> bool {
        self.subgradient.saving() < self.gap() && self.subgradient.bound > self.problem.perfect_score() - self.gap()
    }

    fn fractional_count(&self) -> usize {
        let candidates = &self.subgradient.candidates;
        let fractional = candidates.iter().filter(|candidate| (0.05..0.95).contains(&candidate.fraction));
        if self.subgradient.is_settled() { fractional.count() } else { candidates.len() }
    }

    /// Lowers the bound until a few steps close less than `stall` of the gap.
    fn tighten_bound(&mut self, budget: WorkBudget, stall: f64) -> Option<()> {
        let (run, began) = (self.run, self.subproblem.work());
        let mut rounded = None;
        loop {
            let before = self.subgradient.latest();
            let Self { subgradient, subproblem, scorer, .. } = self;
            let steps = || {
                let partial = std::iter::repeat_n(Pricing::Partial, 7).take_while(|_| !budget.is_used_up(0));
                partial.chain([Pricing::Full { depth: 0.0 }]).try_for_each(|pricing| {
                    run.count_iterations(1);
                    subgradient.step(subproblem, run.best_objective(), pricing, &|| budget.is_overrun())
                })
            };
            // Part of each step is serial, so a spare thread scores the last choice meanwhile.
            if rayon::join(|| rounded.take().map(|sinks: Vec<usize>| scorer.offer_if_better(&sinks)), steps).1.is_none()
            {
                return (!run.should_stop()).then_some(());
            }
            run.offer_bound(self.subgradient.bound);
            let stalled =
                (before - self.subgradient.latest()).abs() < stall * self.gap() || self.subgradient.step_size() < 1e-4;
            if stalled || self.bound_is_weak() || budget.is_used_up(self.subproblem.work() - began) {
                self.scorer.offer_if_better(&self.subgradient.rounded());
                return Some(());
            }
            rounded = Some(self.subgradient.rounded());
        }
    }

    fn anneal(&mut self, work: u64, temperature: f64) -> Option<()> {
        let (problem, run) = (self.problem, self.run);
        let pricing = WorkBudget::new(run, u64::MAX, 0.1);
        let (best, gap) = (run.best()?, self.gap());
        let chosen = (best.new_sinks.len() - problem.required.len()).max(1);
        let selection =
            MoveSelection::new(problem, self.subgradient.clone(), &mut self.subproblem, gap, chosen, &|| {
                pricing.is_overrun()
            });
        if run.should_stop() {
            return None;
        }
        let start = self.scorer.solve(&best.new_sinks)?;
        let (budget, hottest) = (WorkBudget::new(run, work, 0.99), (temperature * gap / chosen as f64).max(1e-12));
        if let Some(plan) = (Anneal { problem, run, selection: &selection, budget, hottest }).cool(start, &mut self.rng)
        {
            let (best, other) = if run.offer(plan.clone()) { (plan.into(), best) } else { (run.best()?, plan.into()) };
            self.scorer.offer_if_better(&crossover::better_parts(problem, &best, &other));
        }
        (!run.should_stop()).then_some(())
    }

    fn branch(&mut self, work: u64) -> Option<()> {
        let run = self.run;
        if self.tree.is_none() && self.fractional_count() <= MOST_FRACTIONAL {
            (self.tree, self.proof_is_near) =
                (Some(BranchAndBound::new(self.problem, run, self.subgradient.clone())), true);
        }
        // With no bound, one was beaten, and only the annealing can be trusted.
        if let (Some(tree), Some(before)) = (&self.tree, run.bound()) {
            let share = if self.proof_is_near { 1.0 } else { 0.25 };
            let budget = WorkBudget::new(run, (work as f64 * 2.0 * share) as u64, 0.6 * share);
            (tree.search(budget, &self.scorer) || run.bound().is_none()).then_some(())?;
            self.proof_is_near = before - run.bound().unwrap_or(before) > 0.1 * (before - run.best_objective());
        }
        (!run.should_stop()).then_some(())
    }
}
