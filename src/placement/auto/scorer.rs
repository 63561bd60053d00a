//! Scores whole sets of sinks, each from the flow of the one before.

use super::start::fit;
use crate::placement::goal::{Goal, Limit};
use crate::placement::{Evaluator, Plan};
use crate::search::Run;

#[derive(Clone)]
pub(super) struct Scorer<'a> {
    goal: &'a Goal<'a>,
    run: &'a Run<'a, Plan>,
    evaluator: Evaluator<'a>,
    /// The work of the evaluators that a cold start replaced.
    earlier_work: u64,
}

impl<'a> Scorer<'a> {
    pub fn new(goal: &'a Goal, run: &'a Run<Plan>, evaluator: Evaluator<'a>) -> Self {
        Self { goal, run, evaluator, earlier_work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.evaluator.simplex().work()
    }

    /// The solved flow for these sinks; required towers may be left out. `None` if the run stopped first.
    pub fn solve(&mut self, sinks: &[usize]) -> Option<&Evaluator<'a>> {
        self.solve_above(sinks, f64::NEG_INFINITY).then_some(&self.evaluator)
    }

    /// Offers the plan if it is the best so far. `false` if the run stopped before that was known.
    pub fn offer_if_better(&mut self, sinks: &[usize]) -> bool {
        let problem = self.goal.problem;
        let free = sinks.iter().copied().filter(|&tower| problem.is_free(tower));
        let size = self.goal.size_of(&free.chain(problem.required.iter().copied()).collect::<Vec<_>>());
        let floor = self.goal.score_to_reach(self.run.best_objective(), size);
        let solved = floor.is_finite() && self.solve_above(sinks, floor);
        if solved {
            self.run.offer(self.evaluator.plan());
        }
        solved || !self.run.should_stop()
    }

    /// The same, after sinks are added to reach a target.
    pub fn offer_fitted(&mut self, sinks: &[usize]) {
        if !matches!(self.goal.limit, Limit::Reach(_)) {
            self.offer_if_better(sinks);
        } else if self.solve(sinks).is_some() && fit(self.goal, &mut self.evaluator, &|| self.run.should_stop()) {
            self.run.offer(self.evaluator.plan());
        }
    }

    fn solve_above(&mut self, sinks: &[usize], floor: f64) -> bool {
        let problem = self.goal.problem;
        let mut wanted = vec![false; problem.graph.node_count()];
        sinks.iter().chain(&problem.required).for_each(|&tower| wanted[tower] = true);
        let differs = |&tower: &usize| wanted[tower] != self.evaluator.is_new_sink(tower);
        let switches: Vec<usize> = problem.free.iter().copied().filter(differs).collect();
        if switches.len() > sinks.len() / 2 + 8 {
            let sinks: Vec<usize> = (0..wanted.len()).filter(|&tower| wanted[tower]).collect();
            (self.earlier_work, self.evaluator) = (self.work(), Evaluator::unsolved(problem, &sinks));
        } else {
            switches.into_iter().for_each(|tower| self.evaluator.switch(tower));
        }
        self.evaluator.solve_above(floor, super::work_budget::with_grace(self.run))
    }
}
