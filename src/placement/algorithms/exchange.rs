//! `exchange-z` and `exchange-random` (§3.7): close a sink, and open the first tower that beats it.
//!
//! A pass checks some random sinks. The towers tried for each are those of highest Z once it is closed, or random
//! ones. The evaluator scores each swap from the flow that it has, and undoes those that do not gain.

use fastrand::Rng;

use super::parameters::EXCHANGE;
use super::z::Ranking;
use super::{Method, choice};
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Run;

/// A smaller gain, as a share of the perfect score, may be rounding.
const LEAST_GAIN: f64 = 1e-10;
/// The improver's random numbers must not repeat those that made its plan.
const RANDOM_STREAM: u64 = 1;

pub(super) fn by_z(problem: &Problem, method: &Method, new_sinks: &[usize], run: &Run<Plan>) {
    if let Some(mut exchange) = Exchange::new(problem, method, problem.free_among(new_sinks), run) {
        let mut ranking = Ranking::new(problem, method, &exchange.open);
        exchange.pass(Some(&mut ranking), &mut run.rng(RANDOM_STREAM));
    }
}

pub(super) fn at_random(problem: &Problem, method: &Method, new_sinks: &[usize], run: &Run<Plan>) {
    if let Some(mut exchange) = Exchange::new(problem, method, problem.free_among(new_sinks), run) {
        exchange.pass(None, &mut run.rng(RANDOM_STREAM));
    }
}

/// A plan under local search. It offers the run each state that is the best so far.
pub(super) struct Exchange<'a> {
    run: &'a Run<'a, Plan>,
    evaluator: Evaluator<'a>,
    open: Vec<usize>,
    closed: Vec<usize>,
    sinks_per_pass: usize,
    towers_per_sink: usize,
    least_gain: f64,
}

impl<'a> Exchange<'a> {
    /// `None` if the run has a plan already, and stops before this one is scored.
    pub fn new(problem: &'a Problem, method: &Method, open: Vec<usize>, run: &'a Run<'a, Plan>) -> Option<Self> {
        let mut evaluator = Evaluator::unsolved(problem, &choice::with_required(problem, &open));
        let may_stop = run.best().is_some();
        evaluator.solve_above(f64::NEG_INFINITY, || may_stop && run.should_stop()).then_some(())?;
        run.offer(evaluator.plan());
        let [sinks_per_pass, towers_per_sink] = EXCHANGE.each_ref().map(|parameter| method.count(parameter));
        let closed = choice::others(problem, &open);
        let least_gain = LEAST_GAIN * problem.perfect_score();
        Some(Self { run, evaluator, open, closed, sinks_per_pass, towers_per_sink, least_gain })
    }

    /// Tries towers by their rank if there is a ranking, else at random. Says whether anything gained.
    pub fn pass(&mut self, mut ranking: Option<&mut Ranking>, rng: &mut Rng) -> bool {
        let run = self.run;
        let mut gained = false;
        let sinks = choice::draw(&mut self.open, self.sinks_per_pass, rng).len();
        for place in (0..sinks).take_while(|_| !run.should_stop()) {
            let towers = match &mut ranking {
                Some(ranking) => {
                    ranking.close(self.open[place]);
                    choice::rank_best(&mut self.closed, self.towers_per_sink, |tower| ranking.z(tower)).len()
                }
                None => choice::draw(&mut self.closed, self.towers_per_sink, rng).len(),
            };
            gained |= self.replace(place, towers);
            if let Some(ranking) = &mut ranking {
                ranking.open(self.open[place]);
            }
        }
        gained
    }

    /// Swaps the sink at `place` for the first that gains among the first `towers` closed towers.
    fn replace(&mut self, place: usize, towers: usize) -> bool {
        let (run, evaluator) = (self.run, &mut self.evaluator);
        let floor = evaluator.score() + self.least_gain;
        let without = evaluator.begin();
        evaluator.switch(self.open[place]);
        let mut better = None;
        if evaluator.solve_above(f64::NEG_INFINITY, || run.should_stop()) {
            better = self.closed[..towers].iter().take_while(|_| !run.should_stop()).position(|&tower| {
                run.count_iterations(1);
                evaluator.try_switch(&[tower], floor, || run.should_stop())
            });
        }
        let Some(better) = better else {
            evaluator.undo(without);
            return false;
        };
        evaluator.keep(without);
        std::mem::swap(&mut self.open[place], &mut self.closed[better]);
        if evaluator.score() > run.best_objective() - self.least_gain {
            run.offer(evaluator.plan());
        }
        true
    }
}
