//! One run of a solver: its clock, its best answer and its bound, shared by its threads.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{Outcome, Progress, Settings, Status, gap};

/// An answer is optimal once its bound is this close.
pub(crate) const PROOF_TOLERANCE: f64 = 1e-6;
/// Sums in floating point may put a bound this share of the objective on the wrong side of it.
const BOUND_ROUNDING: f64 = 1e-9;
/// Objectives that differ by less than this share are equal.
const TIE_ROUNDING: f64 = 1e-12;

/// Whether two objectives are the same but for rounding.
pub(crate) fn is_tie(a: f64, b: f64) -> bool {
    (a - b).abs() < TIE_ROUNDING * a.abs().max(1.0)
}

/// Whether an answer passes an upper bound by more than rounding explains, which proves the bound wrong.
pub(super) fn beats(objective: f64, bound: f64) -> bool {
    objective - bound > BOUND_ROUNDING * objective.abs().max(1.0)
}

/// An answer that a [`Run`] can rank.
pub(crate) trait Solution {
    /// What the solver maximises. A problem that minimises gives its cost, negated.
    fn objective(&self) -> f64;

    /// Decides between answers of equal objective: more is better, and the first figure counts first.
    fn tie_break(&self) -> [f64; 3] {
        [0.0; 3]
    }
}

struct Incumbent<S> {
    best: Option<Arc<S>>,
    objective: f64,
    /// Never below the objective.
    bound: Option<f64>,
    /// Once an answer has beaten a bound, no bound of the run is believed.
    bound_was_beaten: bool,
    notes: Vec<String>,
}

impl<S> Incumbent<S> {
    fn is_proven(&self) -> bool {
        self.bound.is_some_and(|bound| bound - self.objective <= PROOF_TOLERANCE)
    }
}

/// Solvers offer it answers and bounds, and ask it whether to stop.
pub(crate) struct Run<'a, S> {
    settings: &'a Settings,
    started: Instant,
    on_progress: &'a (dyn Fn(Progress<S>) + Sync),
    objective: &'a (dyn Fn(&S) -> f64 + Sync),
    incumbent: Mutex<Incumbent<S>>,
    iterations: AtomicU64,
    /// The microseconds before the time limit that are kept for finishing.
    kept_back: AtomicU64,
    gap_reached: AtomicBool,
    /// Set only when a solver was told to stop, so one that ends by itself is `Finished`.
    stopped_by: OnceLock<Status>,
    /// A beaten bound is a bug, which no test may pass over. A planner still wants the plan.
    panics_if_beaten: bool,
}

impl<'a, S: Solution> Run<'a, S> {
    pub fn new(settings: &'a Settings, on_progress: &'a (dyn Fn(Progress<S>) + Sync)) -> Self {
        Self {
            settings,
            started: settings.started.unwrap_or_else(Instant::now),
            on_progress,
            objective: &S::objective,
            incumbent: Mutex::new(Incumbent {
                best: None,
                objective: f64::NEG_INFINITY,
                bound: None,
                bound_was_beaten: false,
                notes: Vec::new(),
            }),
            iterations: AtomicU64::new(0),
            kept_back: AtomicU64::new(0),
            gap_reached: AtomicBool::new(false),
            stopped_by: OnceLock::new(),
            panics_if_beaten: cfg!(any(test, debug_assertions)),
        }
    }

    /// Treats a beaten bound as a release does.
    #[cfg(test)]
    pub fn like_a_release(self) -> Self {
        Self { panics_if_beaten: false, ..self }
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
        Some(
            self.settings
                .time_limit?
                .saturating_sub(self.elapsed() + Duration::from_micros(self.kept_back.load(Ordering::Relaxed))),
        )
    }

    /// Ends the search at least this long before the time limit, for work that must follow it.
    pub fn keep_back(&self, time: Duration) {
        self.kept_back.fetch_max(time.as_micros() as u64, Ordering::Relaxed);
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
        self.incumbent().best.clone()
    }

    /// Minus infinity before the first answer.
    pub fn best_objective(&self) -> f64 {
        self.incumbent().objective
    }

    pub fn bound(&self) -> Option<f64> {
        self.incumbent().bound
    }

    /// Whether the bound proves the best answer optimal.
    pub fn is_proven(&self) -> bool {
        self.incumbent().is_proven()
    }

    /// Keeps and reports `solution` if it is the best so far, and says whether it is.
    pub fn offer(&self, solution: S) -> bool {
        let objective = (self.objective)(&solution);
        let mut incumbent = self.incumbent();
        let better = incumbent.best.as_ref().is_none_or(|best| match (solution.tie_break(), best.tie_break()) {
            (new, old) if new != old && is_tie(objective, incumbent.objective) => new > old,
            _ => objective > incumbent.objective,
        });
        if better {
            // A tie keeps the higher figure, so that it cannot undo a proof.
            (incumbent.best, incumbent.objective) = (Some(Arc::new(solution)), objective.max(incumbent.objective));
            self.report(&mut incumbent);
        }
        better
    }

    /// Keeps and reports a proven upper bound on the objective, if it is the least so far.
    pub fn offer_bound(&self, bound: f64) {
        let mut incumbent = self.incumbent();
        if !incumbent.bound_was_beaten && bound < incumbent.bound.unwrap_or(f64::INFINITY) {
            incumbent.bound = Some(bound);
            self.report(&mut incumbent);
        }
    }

    /// The same for a bound whose arithmetic may be off by `error`. That near the best answer, it proves it.
    pub fn offer_bound_within(&self, bound: f64, error: f64) {
        let best = self.best_objective();
        self.offer_bound(if bound.is_finite() && (bound - best).abs() <= error { best } else { bound });
    }

    /// Adds a sentence for the user to the outcome.
    pub fn note(&self, note: impl Into<String>) {
        self.incumbent().notes.push(note.into());
    }

    /// The notes of a run that only served another.
    pub fn into_notes(self) -> Vec<String> {
        std::mem::take(&mut self.incumbent().notes)
    }

    /// `None` if no answer was offered.
    pub fn finish(self) -> Option<Outcome<S>> {
        let elapsed = self.elapsed();
        let incumbent = self.incumbent.into_inner().unwrap_or_else(PoisonError::into_inner);
        let ending = self.stopped_by.into_inner().unwrap_or(Status::Finished);
        let status = if incumbent.is_proven() { Status::Optimal } else { ending };
        Some(Outcome { best: incumbent.best?, bound: incumbent.bound, status, elapsed, notes: incumbent.notes })
    }

    fn incumbent(&self) -> MutexGuard<'_, Incumbent<S>> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Called under the lock, so that reports arrive in order.
    fn report(&self, incumbent: &mut Incumbent<S>) {
        let Some(best) = incumbent.best.clone() else { return };
        let objective = incumbent.objective;
        if let Some(bound) = incumbent.bound.take_if(|bound| beats(objective, *bound)) {
            if self.panics_if_beaten {
                // The other threads must end, or the panic would wait for them.
                self.gap_reached.store(true, Ordering::Relaxed);
                panic!("an answer of {objective} beats the bound of {bound}");
            }
            incumbent.bound_was_beaten = true;
            incumbent.notes.push(
                "A plan beat the solver's own bound, which is a bug in Backhaul. The plan is valid, but the bound \
                 was dropped, so nothing proves how good it is."
                    .into(),
            );
        }
        // What is left of a difference is rounding.
        incumbent.bound = incumbent.bound.map(|bound| bound.max(objective));
        let is_near = incumbent.bound.zip(self.settings.gap).is_some_and(|(bound, most)| gap(objective, bound) <= most);
        if is_near || incumbent.is_proven() {
            self.gap_reached.store(true, Ordering::Relaxed);
        }
        (self.on_progress)(Progress { best, bound: incumbent.bound, elapsed: self.elapsed() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An objective, and what breaks a tie.
    impl Solution for (f64, f64) {
        fn objective(&self) -> f64 {
            self.0
        }

        fn tie_break(&self) -> [f64; 3] {
            [self.1, 0.0, 0.0]
        }
    }

    #[test]
    #[should_panic(expected = "beats the bound")]
    fn a_beaten_bound_fails_a_test() {
        let settings = Settings::default();
        let run = Run::new(&settings, &|_| {});
        run.offer_bound(4.0);
        run.offer((4.000_000_1, 0.0));
    }

    #[test]
    fn a_release_drops_a_beaten_bound_and_says_so() {
        for (bound_first, objective, bound) in [(true, 4.1, 4.0), (false, 4.1, 4.0), (true, -9e8, -9.0001e8)] {
            let settings = Settings { gap: Some(0.5), ..Settings::default() };
            let run = Run::new(&settings, &|progress| assert_eq!(progress.bound, None)).like_a_release();
            if bound_first {
                run.offer_bound(bound);
            }
            run.offer((objective, 0.0));
            run.offer_bound_within(bound, 1e-6);
            run.offer_bound(objective);
            assert!(!run.should_stop());
            let outcome = run.finish().unwrap();
            assert_eq!((outcome.bound, outcome.status, outcome.notes.len()), (None, Status::Finished, 1));
        }
    }

    #[test]
    fn rounding_neither_beats_a_bound_nor_decides_a_tie() {
        for scale in [1.0, -1e12] {
            let (settings, hair) = (Settings::default(), 1e-14 * f64::abs(scale));
            let run = Run::new(&settings, &|_| {});
            run.offer_bound(scale - 10.0 * hair);
            let offers = [(scale, 1.0), (scale + hair, 0.0), (scale - hair, 2.0), (scale - 1e4 * hair, 3.0)];
            assert_eq!(offers.map(|answer| run.offer(answer)), [true, false, true, false]);
            assert!(run.bound() >= Some(scale) && run.is_proven());
        }
    }
}
