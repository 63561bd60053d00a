//! `auto`: a search and a proof that help each other. `docs/auto.md` has the method.
//!
//! The bound's prices say which towers are in doubt, and the search spends its moves on those. The best
//! plan says how far the bound has to fall. Rounds of both grow longer until the run ends.

mod allowance;
mod anneal;
mod branch;
mod guide;
mod merge;
mod scorer;
mod start;
mod surrogate;
#[cfg(test)]
mod tests;
mod tether;
mod ties;

use allowance::Allowance;
use anneal::Anneal;
use branch::Tree;
use guide::Guide;
use scorer::Scorer;
pub(super) use ties::break_ties;

use super::Plan;
use super::bound::{Descent, Market, Pass};
use super::goal::{Goal, Limit};
use crate::search::{Run, with_threads};

/// Branching starts once the bound's choice leaves no more towers than this in doubt.
const MOST_IN_DOUBT: usize = 40;
/// The rounds' first temperatures in turn, as shares of the gap for each sink.
const HEATS: [f64; 3] = [0.7, 0.5, 1.4];
/// With no limit, a run ends after two rounds that gain less than this share, once a round is this much work.
const IDLE_GAIN: f64 = 2e-5;
const IDLE_WORK: u64 = 25_000_000;

/// The run must rank plans by [`Goal::objective`], and some plan must keep the limit.
pub(super) fn solve(goal: &Goal, start: Option<&[usize]>, run: &Run<Plan>) {
    with_threads(run.threads(), || search(goal, start, run));
}

fn search(goal: &Goal, start: Option<&[usize]>, run: &Run<Plan>) {
    Search::begin(goal, start, run).and_then(Search::go_on);
}

/// Its methods return `None` once the run is over.
struct Search<'a> {
    goal: &'a Goal<'a>,
    run: &'a Run<'a, Plan>,
    market: Market<'a>,
    descent: Descent<'a>,
    scorer: Scorer<'a>,
    tree: Option<Tree<'a>>,
    /// Whether the last branching closed a fair part of the gap.
    proof_is_near: bool,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn begin(goal: &'a Goal, start: Option<&[usize]>, run: &'a Run<Plan>) -> Option<Self> {
        let problem = goal.problem;
        let first_plan = || {
            let evaluator = start::first_plan(goal, start);
            run.offer(evaluator.plan());
            run.offer_bound(goal.plain_bound());
            Scorer::new(goal, run, evaluator)
        };
        let (mut scorer, prices) = rayon::join(first_plan, || start::first_prices(goal, run));
        let (descent, favourites) = prices?;
        if descent.is_decided() {
            Tree::new(goal, run, descent).grow(Allowance::whole(run), &scorer);
            return None;
        }
        for sinks in favourites.iter().take_while(|_| !run.should_stop()) {
            scorer.offer_if_better(sinks);
        }
        if !run.should_stop()
            && let Some(sinks) = surrogate::start(goal, start, run)
        {
            scorer.offer_if_better(&sinks);
        }
        let market = (!run.should_stop()).then(|| Market::new(problem, run.threads()))?;
        Some(Self { goal, run, market, descent, scorer, tree: None, proof_is_near: false, rng: run.rng(0) })
    }

    fn go_on(mut self) -> Option<()> {
        let run = self.run;
        self.descend(Allowance::new(run, u64::MAX, 0.25), 0.1)?;
        let mut work = self.market.work() / 4 + 100_000;
        let mut idle_rounds = 0;
        for heat in HEATS.into_iter().cycle() {
            let (began, before) = (run.elapsed(), run.best_objective());
            self.anneal(work, heat)?;
            let took = run.elapsed() - began;
            self.descend(Allowance::new(run, work / 2, 0.1), 0.003)?;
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

    fn gap(&self) -> f64 {
        (self.descent.least - self.run.best_objective()).max(0.0)
    }

    /// Where the bound serves everything for next to nothing, more steps would only waste time.
    fn prices_say_little(&self) -> bool {
        !matches!(self.goal.limit, Limit::Reach(_))
            && self.descent.at_stake() < self.gap()
            && self.descent.least > self.goal.plain_bound() - self.gap()
    }

    fn in_doubt(&self) -> usize {
        let candidates = &self.descent.candidates;
        let doubtful = candidates.iter().filter(|candidate| (0.05..0.95).contains(&candidate.openness));
        if self.descent.is_settled() { doubtful.count() } else { candidates.len() }
    }

    /// Lowers the bound until a few steps close less than `stall` of the gap.
    fn descend(&mut self, allowance: Allowance, stall: f64) -> Option<()> {
        let (goal, run, began) = (self.goal, self.run, self.market.work());
        let mut favourites = None;
        loop {
            let before = self.descent.latest();
            let Self { descent, market, scorer, .. } = self;
            let steps = || {
                let quick = std::iter::repeat_n(Pass::Quick, 7).take_while(|_| !allowance.is_used_up(0));
                quick.chain([Pass::Proving { depth: 0.0 }]).try_for_each(|pass| {
                    run.count_iterations(1);
                    descent.step(market, run.best_objective(), pass, &|| allowance.is_overdrawn())
                })
            };
            // Part of each step is serial, so a spare thread scores the last choice meanwhile.
            if rayon::join(|| favourites.take().map(|sinks: Vec<usize>| scorer.offer_fitted(&sinks)), steps).1.is_none()
            {
                return (!run.should_stop()).then_some(());
            }
            run.offer_bound(goal.round_down(self.descent.least));
            let stalled = (before - self.descent.latest()).abs() < stall * self.gap() || self.descent.rate() < 1e-4;
            if stalled || self.prices_say_little() || allowance.is_used_up(self.market.work() - began) {
                self.scorer.offer_fitted(&self.descent.favourites());
                return Some(());
            }
            favourites = Some(self.descent.favourites());
        }
    }

    fn anneal(&mut self, work: u64, heat: f64) -> Option<()> {
        let (goal, run) = (self.goal, self.run);
        let guiding = Allowance::new(run, u64::MAX, 0.1);
        let (best, gap) = (run.best()?, self.gap());
        let chosen = (best.new_sinks.len() - goal.problem.required.len()).max(1);
        let guide = Guide::new(goal, self.descent.clone(), &mut self.market, gap, chosen, &|| guiding.is_overdrawn());
        if run.should_stop() {
            return None;
        }
        let start = self.scorer.solve(&best.new_sinks)?;
        let (allowance, hottest) = (Allowance::new(run, work, 0.99), (heat * gap / chosen as f64).max(1e-12));
        if let Some(plan) = (Anneal { goal, run, guide: &guide, allowance, hottest }).cool(start, &mut self.rng) {
            let (best, other) = if run.offer(plan.clone()) { (plan.into(), best) } else { (run.best()?, plan.into()) };
            self.scorer.offer_if_better(&merge::better_parts(goal, &best, &other));
        }
        (!run.should_stop()).then_some(())
    }

    fn branch(&mut self, work: u64) -> Option<()> {
        let run = self.run;
        if self.tree.is_none() && self.in_doubt() <= MOST_IN_DOUBT {
            (self.tree, self.proof_is_near) = (Some(Tree::new(self.goal, run, self.descent.clone())), true);
        }
        // With no bound, one was beaten, and only the annealing can be trusted.
        if let (Some(tree), Some(before)) = (&self.tree, run.bound()) {
            let share = if self.proof_is_near { 1.0 } else { 0.25 };
            let allowance = Allowance::new(run, (work as f64 * 2.0 * share) as u64, 0.6 * share);
            (tree.grow(allowance, &self.scorer) || run.bound().is_none()).then_some(())?;
            self.proof_is_near = before - run.bound().unwrap_or(before) > 0.1 * (before - run.best_objective());
        }
        (!run.should_stop()).then_some(())
    }
}
