//! `auto`: simulated annealing, a Lagrangian bound, branch and bound, and on a forest dynamic programming.
//!
//! **Method.** The bound's reduced costs say which towers the annealing should try. The best plan sets the size of the
//! subgradient steps. Rounds of all three follow each other, each twice as long as the last, until the run ends.
//!
//! **Threads.** Half of them anneal while the others tighten the bound. Once that gains little, all anneal.
//!
//! **Cost.** Effort is counted in arcs looked at, so one seed and one thread give one plan.

mod anneal;
mod bound;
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

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use anneal::Anneal;
use bound::Bound;
use branch::BranchAndBound;
use forest::Forest;
use scorer::Scorer;
pub(super) use ties::break_ties;
use work_budget::{WorkBudget, time_left};

use super::{Plan, Problem};
use crate::search::{Progress, Run, Settings, with_threads};

/// From this many towers on, most of the time would go into waiting for memory.
const LEAST_TO_RENUMBER: usize = 5000;
/// Branching starts once the bound's choice leaves no more towers than this fractional.
const MOST_FRACTIONAL: usize = 40;
/// The rounds' first temperatures in turn, as shares of the gap for each sink.
const TEMPERATURES: [f64; 3] = [0.9, 0.65, 1.8];
/// Those of the round that takes the rest of the time: as a rule, and in a hurried run.
const LAST_TEMPERATURES: [f64; 2] = [1.5, 0.9];
/// With no limit, a run ends after two rounds that gain less than this share, once a round is this much work.
const IDLE_GAIN: f64 = 2e-5;
const IDLE_WORK: u64 = 25_000_000;
/// A run is hurried if its time limit is under this many times what its start took. It then scores few whole plans.
const HURRIED: u32 = 50;
/// Its last round starts while plan and bound are still rough, so it reckons with this share of their gap.
const HURRIED_GAP: f64 = 0.5;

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
    bound: Bound<'a>,
    scorer: Scorer<'a>,
    /// With the gap at its root.
    tree: Option<(BranchAndBound<'a>, f64)>,
    /// Whether the last branching closed a fair part of the gap.
    proof_is_near: bool,
    is_hurried: bool,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn begin(problem: &'a Problem, start: Option<&[usize]>, run: &'a Run<Plan>) -> Option<Self> {
        let began = run.elapsed();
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
        let is_hurried = time_left(run).is_some_and(|left| left < HURRIED * (run.elapsed() - began));
        for sinks in rounded.iter().take_while(|_| !is_hurried && !run.should_stop()) {
            scorer.offer_if_better(sinks);
        }
        if !run.should_stop()
            && let Some(sinks) = warm_start::sinks(problem, start, run)
        {
            scorer.offer_if_better(&sinks);
        }
        let bound = (!run.should_stop()).then(|| Bound::new(problem, run, subgradient))?;
        Some(Self { problem, run, bound, scorer, tree: None, proof_is_near: false, is_hurried, rng: run.rng(0) })
    }

    fn go_on(mut self) -> Option<()> {
        let run = self.run;
        self.bound.descend(WorkBudget::new(run, u64::MAX, 0.25), &mut self.scorer, self.is_hurried);
        self.score_choice()?;
        self.solve_forest()?;
        let mut work = self.bound.work() / 4 + 100_000;
        let mut idle_rounds = 0;
        for (round, temperature) in TEMPERATURES.into_iter().cycle().enumerate() {
            let (began, before) = (run.elapsed(), run.best_objective());
            let temperature =
                if work == u64::MAX { LAST_TEMPERATURES[usize::from(self.is_hurried)] } else { temperature };
            self.round(work, temperature, round == 0)?;
            let took = run.elapsed() - began;
            self.branch(work)?;

            idle_rounds = if run.best_objective() - before > IDLE_GAIN * before.abs() { 0 } else { idle_rounds + 1 };
            work = match (run.iterations_left(), run.time_left()) {
                (None, None) if idle_rounds >= 2 && work >= IDLE_WORK * if self.proof_is_near { 4 } else { 1 } => break,
                // One long round does more with the rest of the time than two short ones.
                (None, Some(left)) if (left < 6 * took || self.is_hurried) && !self.proof_is_near => u64::MAX,
                _ => work.saturating_mul(2),
            };
        }
        None
    }

    fn score_choice(&mut self) -> Option<()> {
        (!self.run.should_stop()).then(|| self.scorer.offer_if_better(&self.bound.subgradient.rounded()))?;
        (!self.run.should_stop()).then_some(())
    }

    /// On a forest, dynamic programming gives a better bound and a better plan.
    fn solve_forest(&self) -> Option<()> {
        let (problem, run) = (self.problem, self.run);
        if let Some(forest) = Forest::new(problem) {
            let budget = WorkBudget::new(run, u64::MAX, 0.6);
            forest.search(self.bound.subgradient.threshold(), budget, |bound, sinks| {
                run.offer_bound(bound);
                run.offer(start::first_plan(problem, Some(sinks)).plan());
                !run.should_stop()
            });
        }
        (!run.should_stop()).then_some(())
    }

    /// A cycle of the bound and a cooling. Side by side neither waits for a serial part, so threads are split if they can be.
    fn round(&mut self, work: u64, temperature: f64, is_first: bool) -> Option<()> {
        let (problem, run) = (self.problem, self.run);
        let bound_threads = if self.bound.takes_turn() { run.threads().div_ceil(2) } else { 0 };
        let is_beside = (1..run.threads()).contains(&bound_threads);
        if bound_threads == run.threads() && !is_first {
            let budget = WorkBudget::new(run, work, 0.5);
            self.bound.tighten(budget, 1, &|work| budget.share_used(work));
        }
        if !is_first && !self.is_hurried {
            self.score_choice()?;
        }

        let best = run.best()?;
        let chosen = (best.new_sinks.len() - problem.required.len()).max(1);
        let gap = self.bound.uncut_gap() / chosen as f64 * if self.is_hurried && !is_first { HURRIED_GAP } else { 1.0 };
        let selection = &self.bound.move_selection(gap, chosen);
        (!run.should_stop()).then_some(())?;
        let start = self.scorer.solve(&best.new_sinks)?;
        let (budget, done) = (WorkBudget::new(run, work, 0.99), &AtomicU64::new(0));
        let threads = run.threads() - if is_beside { bound_threads } else { 0 };
        let anneal = Anneal { problem, run, selection, budget, threads, done, hottest: (temperature * gap).max(1e-12) };
        let tighten =
            || is_beside.then(|| self.bound.tighten(budget, bound_threads, &|_| budget.share_used(done.load(Relaxed))));
        if let (Some(plan), _) = rayon::join(|| anneal.cool(start, &mut self.rng), tighten) {
            let (best, other) = if run.offer(plan.clone()) { (plan.into(), best) } else { (run.best()?, plan.into()) };
            (!run.should_stop()).then(|| self.scorer.offer_if_better(&crossover::better_parts(problem, &best, &other)));
        }
        (!run.should_stop()).then_some(())
    }

    fn branch(&mut self, work: u64) -> Option<()> {
        let run = self.run;
        // A root that cuts have since tightened soon overtakes a tree that is slow.
        let is_outdated = |(_, gap): &(_, f64)| !self.proof_is_near && self.bound.gap() < 0.7 * gap;
        if self.tree.as_ref().is_none_or(is_outdated) && self.bound.fractional_count() <= MOST_FRACTIONAL {
            let tree = BranchAndBound::new(self.problem, run, self.bound.subgradient.clone());
            (self.tree, self.proof_is_near) = (Some((tree, self.bound.gap())), true);
        }
        // With no bound, one was beaten, and only the annealing can be trusted.
        if let (Some((tree, _)), Some(before)) = (&self.tree, run.bound()) {
            let share = if self.proof_is_near { 1.0 } else { 0.25 };
            let budget = WorkBudget::new(run, (work as f64 * 2.0 * share) as u64, 0.6 * share);
            (tree.search(budget, &self.scorer) || run.bound().is_none()).then_some(())?;
            self.proof_is_near = before - run.bound().unwrap_or(before) > 0.1 * (before - run.best_objective());
        }
        (!run.should_stop()).then_some(())
    }
}
