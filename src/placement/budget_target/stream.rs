//! Turns the search's solutions into plans for the run, as often as that takes little of the time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::MOST_UTILISATION;
use super::encoding::Encoding;
use crate::placement::pruning::close_idle;
use crate::placement::source_location::{Goal, Solution, Watcher};
use crate::placement::{Evaluator, Plan};
use crate::search::{Run, gap};

/// The search goes on for this many times as long as a report took, and at least for `PAUSE`.
const PAUSE_FACTOR: u32 = 15;
const PAUSE: Duration = Duration::from_millis(20);
/// The work that counts as one of the run's iterations.
const ITERATION_WORK: u64 = 5000;
/// The work that may go into closing idle sinks at the end of a run: some tens of milliseconds.
const PRUNING_WORK: u64 = 2_000_000;

pub(super) struct Stream<'a> {
    encoding: &'a Encoding<'a>,
    goal: Goal,
    run: &'a Run<'a, Plan>,
    /// The run is over then, and the search's bounds are about the second objective.
    breaks_ties: bool,
    latest: Mutex<Latest<'a>>,
}

#[derive(Default)]
struct Latest<'a> {
    best: Option<Arc<Solution>>,
    bound: f64,
    /// It has the last solution that became a plan.
    evaluator: Option<Evaluator<'a>>,
    offered: Option<Arc<Solution>>,
    due_at: Duration,
}

impl<'a> Stream<'a> {
    pub fn new(encoding: &'a Encoding, goal: Goal, run: &'a Run<Plan>) -> Self {
        Self { encoding, goal, run, breaks_ties: false, latest: Mutex::default() }
    }

    pub fn break_ties(&mut self) {
        self.breaks_ties = true;
    }

    fn latest(&self) -> MutexGuard<'_, Latest<'a>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands the run what it does not have yet.
    pub fn flush(&self) {
        let (problem, run, began) = (self.encoding.problem, self.run, self.run.elapsed());
        let latest = &mut *self.latest();
        let Some(best) = latest.best.clone() else { return };
        if latest.offered.replace(best.clone()).is_none_or(|offered| !Arc::ptr_eq(&offered, &best)) {
            let mut sinks = problem.free_among(&best.sites.iter().map(|&id| id as usize).collect::<Vec<_>>());
            sinks.extend(&problem.required);
            let evaluator = latest.evaluator.get_or_insert_with(|| Evaluator::unsolved(problem, &sinks));
            evaluator.switch_to(&sinks);
            evaluator.solve();
            run.offer(evaluator.plan());
        }
        if !self.breaks_ties {
            let is_proven = latest.bound >= self.goal.value(&best);
            run.offer_bound(if is_proven {
                run.best_objective()
            } else {
                self.encoding.objective_at(&self.goal, latest.bound)
            });
        }
        let took = run.elapsed() - began;
        run.keep_back(took);
        latest.due_at = run.elapsed() + PAUSE.max(PAUSE_FACTOR * took);
    }

    /// Offers the last plan less the sinks that add no traffic.
    pub fn finish(self) {
        let Some(mut evaluator) = self.latest().evaluator.take() else { return };
        let (problem, plan) = (self.encoding.problem, evaluator.plan());
        let sinks = problem.free_among(&plan.new_sinks).into_iter().map(|sink| (sink, problem.tower(sink).cost));
        let (floor, most_work) =
            (evaluator.score() - 2.0 * MOST_UTILISATION, evaluator.simplex().work() + PRUNING_WORK);
        let try_close = |evaluator: &mut Evaluator, sink| _ = evaluator.try_switch(&[sink], floor, || true);
        close_idle(&mut evaluator, sinks.collect(), |evaluator| evaluator.simplex().work() >= most_work, try_close);
        let pruned = evaluator.plan();
        if pruned.served_load == plan.served_load && pruned.new_sinks != plan.new_sinks {
            self.run.offer(pruned);
        }
    }
}

impl Watcher for Stream<'_> {
    fn should_stop(&self) -> bool {
        match self.breaks_ties {
            true => self.run.settings().cancel.is_cancelled() || self.run.time_left() == Some(Duration::ZERO),
            false => self.run.should_stop(),
        }
    }

    fn report(&self, best: &Arc<Solution>, bound: f64, work: u64) {
        self.run.count_iterations(work.div_ceil(ITERATION_WORK));
        let objective = |value: f64| self.encoding.objective_at(&self.goal, value);
        let is_near = |most: f64| gap(objective(self.goal.value(best)), objective(bound)) <= most;
        let mut latest = self.latest();
        (latest.best, latest.bound) = (Some(best.clone()), bound);
        if !self.breaks_ties && (self.run.elapsed() >= latest.due_at || self.run.settings().gap.is_some_and(is_near)) {
            drop(latest);
            self.flush();
        }
    }
}
