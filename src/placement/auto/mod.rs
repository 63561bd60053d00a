//! `auto`: a search and a proof that help each other. `docs/auto.md` has the method.
//!
//! The bound's prices say which towers are in doubt, and the search spends its moves on those. The best
//! plan says how far the bound has to fall. Rounds of both grow longer until the run ends.

mod anneal;
mod branch;
mod budget;
mod guide;
mod merge;
mod scorer;
mod start;
#[cfg(test)]
mod tests;

use anneal::Anneal;
use branch::Tree;
use budget::Budget;
use guide::Guide;
use scorer::Scorer;

use super::bound::{Descent, Market, Pass};
use super::relaxation::Relaxation;
use super::{Evaluator, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, start: Option<&[usize]>, run: &Run<Plan>) {
    let evaluator = start::first_plan(problem, start);
    run.offer(evaluator.plan());
    if problem.to_choose() == 0 || problem.to_choose() == problem.free.len() {
        return run.offer_bound(evaluator.score() + problem.units.slack);
    }
    run.offer_bound(problem.perfect_score());
    let search = || Search::begin(problem, run, evaluator).and_then(Search::go_on);
    match rayon::ThreadPoolBuilder::new().num_threads(run.threads()).build() {
        Ok(pool) => pool.install(search),
        Err(_) => search(),
    };
}

/// Its methods return `None` once the run has stopped.
struct Search<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Plan>,
    market: Market<'a>,
    descent: Descent,
    scorer: Scorer<'a>,
    tree: Option<Tree<'a>>,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    fn begin(problem: &'a Problem, run: &'a Run<Plan>, evaluator: Evaluator<'a>) -> Option<Self> {
        let mut relaxation = Relaxation::new(problem);
        let fractional = relaxation.solve_to(1e-4_f64, || run.should_stop())?;
        run.offer_bound(fractional.bound);
        let descent = Descent::new(problem, |tower| relaxation.price(tower));
        let (market, mut scorer) = (Market::new(problem, run.threads()), Scorer::new(problem, run, evaluator));
        let mut most_open = problem.free.clone();
        most_open.sort_by(|&a, &b| fractional.openness[b].total_cmp(&fractional.openness[a]));
        scorer.offer_if_better(&most_open[..problem.to_choose()]);
        Some(Self { problem, run, market, descent, scorer, tree: None, rng: run.rng(0) })
    }

    fn go_on(mut self) -> Option<()> {
        let run = self.run;
        self.descend(Budget::new(run, u64::MAX, 0.25_f64), 0.1_f64)?;
        let mut work = (self.market.work() as f64 * 0.25_f64) as u64 + 100_000;
        let mut idle_rounds = 0;
        loop {
            let (began, before) = (run.elapsed(), run.best_objective());
            self.anneal(Budget::new(run, work, 0.99))?;
            let took = run.elapsed() - began;
            self.descend(Budget::new(run, work / 2, 0.1), 0.003)?;
            self.branch(work)?;
            work = work.saturating_mul(2);
            if run.iterations_left().is_none()
                && run.time_left().is_some_and(|left| left < took * 8.0_f64 as u32)
                && self.tree.is_none()
            {
                work = u64::MAX;
            }
            idle_rounds = if run.best_objective() - before > 2e-5 * before { 0 } else { idle_rounds + 1 };
            if run.time_left().is_none() && run.iterations_left().is_none() && idle_rounds >= 2 && work > 200_000_000 {
                return Some(());
            }
        }
    }

    fn gap(&self) -> f64 {
        (self.descent.least - self.run.best_objective()).max(0.0)
    }

    fn doubtful(&self) -> usize {
        self.descent.candidates.iter().filter(|candidate| (0.05..0.95).contains(&candidate.openness)).count()
    }

    fn step(&mut self, pass: Pass) -> Option<()> {
        let run = self.run;
        run.count_iterations(1);
        self.descent.step(&mut self.market, run.best_objective(), pass, &|| run.should_stop())?;
        run.offer_bound(self.descent.least);
        Some(())
    }

    /// Lowers the bound until a few steps close less than `stall` of the gap.
    fn descend(&mut self, budget: Budget, stall: f64) -> Option<()> {
        let began = self.market.work();
        loop {
            let before = self.descent.least;
            for _ in 0..7 {
                self.step(Pass::Quick)?;
            }
            self.step(Pass::Proving { depth: 0.0 })?;
            self.scorer.offer_if_better(&self.descent.favourites());
            let estimate = self.descent.latest;
            if (before - estimate).abs() < stall * self.gap()
                || self.descent.rate() < 1e-4
                || budget.is_used_up(self.market.work() - began)
            {
                return Some(());
            }
        }
    }

    fn anneal(&mut self, budget: Budget<'a>) -> Option<()> {
        let (problem, run) = (self.problem, self.run);
        let unit = (self.gap() / problem.to_choose() as f64).max(1e-12);
        let spread = 2.5_f64 * unit;
        self.step(Pass::Proving { depth: 8.0_f64 * spread })?;
        let guide = Guide::new(problem, &self.descent, spread);
        let start = self.scorer.solve(&run.best()?.new_sinks)?;
        let anneal = Anneal { problem, run, guide: &guide, budget, hottest: 0.7_f64 * unit };
        if let (Some(plan), _) = anneal.cool(start, &mut self.rng) {
            self.absorb(plan)?;
        }
        Some(())
    }

    /// Offers the plan, and the best mix of it and the best plan so far.
    fn absorb(&mut self, plan: Plan) -> Option<()> {
        let best = self.run.best()?;
        let mix = merge::better_parts(self.problem, &best, &plan);
        self.run.offer(plan);
        self.scorer.offer_if_better(&mix);
        (!self.run.should_stop()).then_some(())
    }

    fn branch(&mut self, work: u64) -> Option<()> {
        if self.tree.is_none() && self.doubtful() <= 40.0_f64 as usize {
            self.tree = Some(Tree::new(self.problem, self.run, self.descent.clone()));
        }
        if let Some(tree) = &self.tree {
            tree.grow(Budget::new(self.run, (work as f64 * 1.0_f64) as u64, 0.5), &self.scorer);
        }
        (!self.run.should_stop()).then_some(())
    }
}
