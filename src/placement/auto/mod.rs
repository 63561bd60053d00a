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
#[cfg(test)]
mod tests;
mod tether;

use allowance::Allowance;
use anneal::Anneal;
use branch::Tree;
use guide::Guide;
use scorer::Scorer;

use super::bound::{Descent, Market, Pass};
use super::goal::{Goal, Limit};
use super::relaxation::Relaxation;
use super::{Evaluator, Plan, Problem};
use crate::search::Run;

/// Branching starts once the bound's choice leaves no more towers than this in doubt.
const MOST_IN_DOUBT: usize = 40;
/// The rounds' first temperatures in turn, as shares of the gap for each sink.
const HEATS: [f64; 3] = [0.7, 0.5, 1.4];
/// With no limit, a run ends after two rounds that gain less than this share, once a round is this much work.
const IDLE_GAIN: f64 = 2e-5;
const IDLE_WORK: u64 = 25_000_000;

pub(super) fn solve(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    pursue(&Goal::k_sinks(problem), start, run);
}

/// The run must rank plans by [`Goal::objective`], and some plan must keep the limit.
pub(super) fn pursue(goal: &Goal, start: Option<&[usize]>, run: &Run<Plan>) {
    let evaluator = start::first_plan(goal, start);
    run.offer(evaluator.plan());
    run.offer_bound(goal.plain_bound());
    let search = || Search::begin(goal, run, evaluator).and_then(Search::go_on);
    match rayon::ThreadPoolBuilder::new().num_threads(run.threads()).build() {
        Ok(pool) => pool.install(search),
        Err(_) => search(),
    };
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
    fn begin(goal: &'a Goal, run: &'a Run<Plan>, evaluator: Evaluator<'a>) -> Option<Self> {
        let problem = goal.problem;
        let mut scorer = Scorer::new(goal, run, evaluator);
        // Near full service, the last towers must be able to outbid the others many times over.
        let level = if let Limit::Reach(share) = goal.limit { (20.0 * (1.0 - share)).clamp(0.001, 0.5) } else { 0.5 };
        let mut descent = Descent::new(goal, |tower| level * problem.full_price(tower));
        if descent.is_decided() {
            Tree::new(goal, run, descent).grow(Allowance::whole(run), &scorer);
            return None;
        }
        if matches!(goal.limit, Limit::Exactly(_)) && !run.should_stop() {
            let mut relaxation = Relaxation::new(problem);
            let fractional = relaxation.solve_to(1e-4, || run.should_stop())?;
            run.offer_bound(fractional.bound);
            let mut most_open = problem.free.clone();
            most_open.sort_by(|&a, &b| fractional.openness[b].total_cmp(&fractional.openness[a]));
            scorer.offer_if_better(&most_open[..problem.to_choose()]);
            descent = Descent::new(goal, |tower| relaxation.price(tower));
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

    fn in_doubt(&self) -> usize {
        self.descent.candidates.iter().filter(|candidate| (0.05..0.95).contains(&candidate.openness)).count()
    }

    fn step(&mut self, pass: Pass) -> Option<()> {
        let run = self.run;
        run.count_iterations(1);
        self.descent.step(&mut self.market, run.best_objective(), pass, &|| run.should_stop())?;
        run.offer_bound(self.goal.round_down(self.descent.least));
        Some(())
    }

    /// Lowers the bound until a few steps close less than `stall` of the gap.
    fn descend(&mut self, allowance: Allowance, stall: f64) -> Option<()> {
        let began = self.market.work();
        loop {
            let before = self.descent.latest();
            for _ in 0..7 {
                if !allowance.is_used_up(0) {
                    self.step(Pass::Quick)?;
                }
            }
            self.step(Pass::Proving { depth: 0.0 })?;
            self.scorer.offer_fitted(&self.descent.favourites());
            let stalled = (before - self.descent.latest()).abs() < stall * self.gap() || self.descent.rate() < 1e-4;
            if stalled || allowance.is_used_up(self.market.work() - began) {
                return Some(());
            }
        }
    }

    fn anneal(&mut self, work: u64, heat: f64) -> Option<()> {
        let (goal, run) = (self.goal, self.run);
        let (best, gap) = (run.best()?, self.gap());
        let chosen = (best.new_sinks.len() - goal.problem.required.len()).max(1);
        let guide = Guide::new(goal, &self.descent, &mut self.market, gap, chosen, &|| run.should_stop())?;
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
        if let Some(tree) = &self.tree {
            let (before, share) = (run.bound()?, if self.proof_is_near { 1.0 } else { 0.25 });
            let allowance = Allowance::new(run, (work as f64 * 2.0 * share) as u64, 0.6 * share);
            tree.grow(allowance, &self.scorer).then_some(())?;
            self.proof_is_near = before - run.bound()? > 0.05 * (before - run.best_objective());
        }
        (!run.should_stop()).then_some(())
    }
}
