//! One run of a solver: its clock, its best answer and its bound, shared by its threads.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{Outcome, Progress, Settings, Status, gap};

/// An answer is optimal once its bound is this close.
pub(crate) const PROOF_TOLERANCE: f64 = 1e-6;

/// An answer that a [`Run`] can rank.
pub(crate) trait Solution {
    /// What the solver maximises. A problem that minimises gives its cost, negated.
    fn objective(&self) -> f64;
}

struct Standing<S> {
    best: Option<Arc<S>>,
    objective: f64,
    bound: Option<f64>,
    notes: Vec<String>,
}

/// Solvers offer it answers and bounds, and ask it whether to stop.
pub(crate) struct Run<'a, S> {
    settings: &'a Settings,
    started: Instant,
    on_progress: &'a (dyn Fn(Progress<S>) + Sync),
    objective: &'a (dyn Fn(&S) -> f64 + Sync),
    standing: Mutex<Standing<S>>,
    iterations: AtomicU64,
    gap_reached: AtomicBool,
    /// Set only when a solver was told to stop, so one that ends by itself is `Finished`.
    stopped_by: OnceLock<Status>,
}

impl<'a, S: Solution> Run<'a, S> {
    pub fn new(settings: &'a Settings, on_progress: &'a (dyn Fn(Progress<S>) + Sync)) -> Self {
        Self {
            settings,
            started: settings.started.unwrap_or_else(Instant::now),
            on_progress,
            objective: &S::objective,
            standing: Mutex::new(Standing { best: None, objective: f64::NEG_INFINITY, bound: None, notes: Vec::new() }),
            iterations: AtomicU64::new(0),
            gap_reached: AtomicBool::new(false),
            stopped_by: OnceLock::new(),
        }
    }

    /// Ranks answers by this, instead of by their own objective.
    pub fn ranked_by(self, objective: &'a (dyn Fn(&S) -> f64 + Sync)) -> Self {
        Self { objective, ..self }
    }

    pub fn settings(&self) -> &Settings {
        self.settings
    }

    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        self.settings.threads.unwrap_or_else(cores).max(1)
    }

    /// The random numbers of one `stream` of this run, such as one thread's.
    pub fn rng(&self, stream: u64) -> fastrand::Rng {
        let base = fastrand::Rng::with_seed(self.settings.seed).u64(..);
        fastrand::Rng::with_seed(base ^ stream).fork()
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(self.settings.time_limit?.saturating_sub(self.elapsed()))
    }

    pub fn count_iterations(&self, count: u64) {
        self.iterations.fetch_add(count, Ordering::Relaxed);
    }

    pub fn iterations_left(&self) -> Option<u64> {
        Some(self.settings.iteration_limit?.saturating_sub(self.iterations.load(Ordering::Relaxed)))
    }

    /// Cheap enough to ask after every move. Once true, it stays true.
    pub fn should_stop(&self) -> bool {
        let status = if self.gap_reached.load(Ordering::Relaxed) || self.iterations_left() == Some(0) {
            Status::Finished
        } else if self.settings.cancel.is_cancelled() {
            Status::Cancelled
        } else if self.time_left() == Some(Duration::ZERO) {
            Status::TimeLimit
        } else {
            return false;
        };
        self.stopped_by.get_or_init(|| status);
        true
    }

    pub fn best(&self) -> Option<Arc<S>> {
        self.standing().best.clone()
    }

    /// Minus infinity before the first answer.
    pub fn best_objective(&self) -> f64 {
        self.standing().objective
    }

    pub fn bound(&self) -> Option<f64> {
        self.standing().bound
    }

    /// Keeps and reports `solution` if it is the best so far, and says whether it is.
    pub fn offer(&self, solution: S) -> bool {
        let objective = (self.objective)(&solution);
        let mut standing = self.standing();
        let better = standing.best.is_none() || objective > standing.objective;
        if better {
            (standing.best, standing.objective) = (Some(Arc::new(solution)), objective);
            self.report(&standing);
        }
        better
    }

    /// Keeps and reports a proven upper bound on the objective, if it is the least so far.
    pub fn offer_bound(&self, bound: f64) {
        let mut standing = self.standing();
        if bound < standing.bound.unwrap_or(f64::INFINITY) {
            standing.bound = Some(bound);
            self.report(&standing);
        }
    }

    /// Adds a sentence for the user to the outcome.
    pub fn note(&self, note: impl Into<String>) {
        self.standing().notes.push(note.into());
    }

    /// The notes of a run that only served another.
    pub fn into_notes(self) -> Vec<String> {
        std::mem::take(&mut self.standing().notes)
    }

    /// `None` if no answer was offered.
    pub fn finish(self) -> Option<Outcome<S>> {
        let elapsed = self.elapsed();
        let standing = self.standing.into_inner().unwrap_or_else(PoisonError::into_inner);
        let best = standing.best?;
        let bound = standing.bound.map(|bound| bound.max(standing.objective));
        let status = match bound {
            Some(bound) if bound - standing.objective <= PROOF_TOLERANCE => Status::Optimal,
            _ => self.stopped_by.into_inner().unwrap_or(Status::Finished),
        };
        Some(Outcome { best, bound, status, elapsed, notes: standing.notes })
    }

    fn standing(&self) -> MutexGuard<'_, Standing<S>> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Called under the lock, so that reports arrive in order.
    fn report(&self, standing: &Standing<S>) {
        let Some(best) = standing.best.clone() else { return };
        let objective = standing.objective;
        let bound = standing.bound.map(|bound| bound.max(objective));
        let close_enough = |bound: f64| {
            bound - objective <= PROOF_TOLERANCE || self.settings.gap.is_some_and(|most| gap(objective, bound) <= most)
        };
        if bound.is_some_and(close_enough) {
            self.gap_reached.store(true, Ordering::Relaxed);
        }
        (self.on_progress)(Progress { best, bound, elapsed: self.elapsed() });
    }
}
