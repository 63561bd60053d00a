//! Scores whole sets of sinks, each from the flow of the one before.

use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

#[derive(Clone)]
pub(super) struct Scorer<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Plan>,
    evaluator: Evaluator<'a>,
    /// The work of the evaluators that a cold start replaced.
    earlier_work: u64,
}

impl<'a> Scorer<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<Plan>, evaluator: Evaluator<'a>) -> Self {
        Self { problem, run, evaluator, earlier_work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.evaluator.simplex().work()
    }

    /// The solved flow for these sinks; required towers may be left out. `None` if the run stopped first.
    pub fn solve(&mut self, sinks: &[usize]) -> Option<&mut Evaluator<'a>> {
        self.solve_above(sinks, f64::NEG_INFINITY).then_some(&mut self.evaluator)
    }

    /// Offers the plan if it is the best so far. `false` if the run stopped before that was known.
    pub fn offer_if_better(&mut self, sinks: &[usize]) -> bool {
        let problem = self.problem;
        let has_k = sinks.iter().filter(|&&tower| problem.is_free(tower)).count() == problem.to_choose();
        let solved = has_k && self.solve_above(sinks, self.run.best_objective() - problem.units.slack - 1e-14);
        if solved {
            self.run.offer(self.evaluator.plan());
        }
        solved || !self.run.should_stop()
    }

    fn solve_above(&mut self, sinks: &[usize], floor: f64) -> bool {
        let problem = self.problem;
        let mut wanted = vec![false; problem.graph.node_count()];
        sinks.iter().chain(&problem.required).for_each(|&tower| wanted[tower] = true);
        let differs = |&tower: &usize| wanted[tower] != self.evaluator.is_new_sink(tower);
        let switches: Vec<usize> = problem.free.iter().copied().filter(differs).collect();
        if switches.len() > sinks.len() / 2 + 8 {
            let sinks: Vec<usize> = (0..wanted.len()).filter(|&tower| wanted[tower]).collect();
            self.earlier_work = self.work();
            self.evaluator.restart(&sinks);
        } else {
            switches.into_iter().for_each(|tower| self.evaluator.switch(tower));
        }
        self.evaluator.solve_above(floor, super::work_budget::with_grace(self.run))
    }
}
