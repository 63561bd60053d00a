//! Link plans in which no single failure loses more than a limit (after Chen and Phillips, INOC 2013).
//!
//! **Model.** The instance, with a further flow for each failure that may leave the limit unmet. Traffic may reverse
//! after a failure, so purchases have no direction, and the presolve of the other methods does not hold.
//!
//! **Method.** A short run with no limit gives a start and a bound. Annealing then removes purchases, repairs each
//! failure along its cheapest path, and prunes. Branch and cut on cut-sets gives the bound, and the proof.
//!
//! **Cost.** A move reroutes the failures near it. Only one that may be kept reroutes each failure of a loaded edge.

mod cuts;
mod failures;
mod flow;
mod proof;
mod repair;
mod search;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

pub(super) use failures::{Protection, check};
use proof::Proof;
use search::Search;

use super::instance::Levels;
use super::task::Task;
use super::{Method, Plan};
use crate::search::{Progress, Settings};

/// The run with no limit gets this part of the time and of the iterations.
const PLAIN_PART: u32 = 5;
const MOST_PLAIN_ITERATIONS: u64 = 50_000;

/// What the searches and the proof tell each other.
#[derive(Default)]
struct Shared {
    /// For each edge, the step that the relaxation mostly buys, and how much of any. Empty until that is known.
    relaxed: Mutex<Vec<(usize, f64)>>,
    /// A search's work when it gave up; zero until one has. The proof gets as much, however the threads are scheduled.
    stale_at: AtomicU64,
    /// The proof may end with no plan, and so without ending the run.
    is_over: AtomicBool,
}

pub(super) fn run(task: &Task, protection: &Protection) {
    let (run, shared, start) = (task.run, &Shared::default(), &without_limit(task));
    let is_limited = run.time_left().is_some() || run.iterations_left().is_some();
    let goes_on = || !run.should_stop() && !shared.is_over.load(Ordering::Relaxed);
    let is_stale = |work: u64| !is_limited && (1..=work).contains(&shared.stale_at.load(Ordering::Relaxed));
    // Even a run that is stopped ends with a plan.
    let mut first = Search::new(task, protection, shared, 0);
    first.begin(start.as_ref());
    let mut proof = Proof::new(task, protection, shared);
    std::thread::scope(|scope| {
        for stream in 1..run.threads() as u64 {
            scope.spawn(move || {
                let mut search = Search::new(task, protection, shared, stream);
                while goes_on() {
                    search.step();
                }
            });
        }
        while goes_on() && !proof.is_over() && !is_stale(proof.work()) {
            if run.threads() == 1 && first.work() < proof.work() { first.step() } else { proof.step() }
        }
        shared.is_over.store(true, Ordering::Relaxed);
    });
}

/// Its bound holds with the limit too, and its plan may keep it.
fn without_limit(task: &Task) -> Option<Levels> {
    let (run, goal) = (task.run, task.problem.brief().goal);
    let iterations = run.iterations_left().map_or(u64::MAX, |left| left / u64::from(PLAIN_PART));
    let settings = Settings {
        time_limit: run.time_left().map(|left| left / PLAIN_PART),
        iteration_limit: Some(iterations.min(MOST_PLAIN_ITERATIONS)),
        started: None,
        ..run.settings().clone()
    };
    let sign = if goal.is_maximised() { 1.0 } else { -1.0 };
    let note = |now: Progress<Plan>| now.bound.into_iter().for_each(|bound| run.offer_bound(sign * bound));
    let outcome = super::run(&task.problem.unprotected(), Method::Auto, &settings, &note).ok()?;
    Some(task.formulation.levels(task.problem, &outcome.best))
}

impl Shared {
    fn relaxed(&self) -> std::sync::MutexGuard<'_, Vec<(usize, f64)>> {
        self.relaxed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
