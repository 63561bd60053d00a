//! What every solver shares: the seed, the stop rule, and the stream of better answers.

mod panic;
mod run;
mod unions;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) use panic::Panic;
pub(crate) use run::{PROOF_TOLERANCE, Run, Solution, is_tie};
pub(crate) use unions::{SetId, Unions};

/// Says whether to give up now. Any thread may ask.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// Stops a run from another thread. Clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the run to end, and to return its best answer so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How a solver runs and when it stops. With no limit, it stops when it no longer gains.
///
/// One seed, one thread and no time limit always give the same answer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Decides every random choice.
    pub seed: u64,
    /// How many threads to use; all cores if `None`.
    pub threads: Option<usize>,
    /// The longest time to run.
    pub time_limit: Option<Duration>,
    /// When the time began to count, if earlier than the call: before loading, say.
    pub started: Option<Instant>,
    /// The most moves to try.
    pub iteration_limit: Option<u64>,
    /// Stop once the proven gap is at most this: 0.01 is 1%.
    pub gap: Option<f64>,
    /// Stops the run from outside.
    pub cancel: Cancel,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// It proved that no answer is better by more than 0.000001.
    Optimal,
    /// It did all its work, reached its iteration limit, or reached the gap that was asked for.
    Finished,
    /// Time ran out.
    TimeLimit,
    /// It was cancelled.
    Cancelled,
}

impl Status {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Finished => "finished",
            Self::TimeLimit => "time_limit",
            Self::Cancelled => "cancelled",
        }
    }
}

/// The state of a run, sent whenever its best answer or its bound improves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress<S> {
    /// The best answer so far.
    pub best: Arc<S>,
    /// The objective of no answer is better than this.
    pub bound: Option<f64>,
    /// The time since the start.
    pub elapsed: Duration,
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<S> {
    /// The best answer found.
    pub best: Arc<S>,
    /// The objective of no answer is better than this.
    pub bound: Option<f64>,
    /// Why the run ended.
    pub status: Status,
    /// The time since the start.
    pub elapsed: Duration,
    /// What the user should know about this answer.
    pub notes: Vec<String>,
}

impl<S> Outcome<S> {
    /// An answer that was given, not searched for.
    pub(crate) fn given(best: Arc<S>) -> Self {
        Self { best, bound: None, status: Status::Finished, elapsed: Duration::ZERO, notes: Vec::new() }
    }

    /// For a bound that was read from a file: drops it, and any proof, if the answer's own `figure` lies beyond it.
    pub(crate) fn drop_beaten_bound(&mut self, figure: f64, is_upper_bound: bool) {
        let sign = if is_upper_bound { 1.0 } else { -1.0 };
        if self.bound.take_if(|bound| run::beats(sign * figure, sign * *bound)).is_some() {
            self.status = if self.status == Status::Optimal { Status::Finished } else { self.status };
            self.notes.push("This plan beats the bound that was saved with it, so that bound was dropped.".into());
        }
    }

    /// The same run, with its answer in another form.
    pub(crate) fn map<T>(self, convert: impl FnOnce(Arc<S>) -> Arc<T>) -> Outcome<T> {
        let Self { best, bound, status, elapsed, notes } = self;
        Outcome { best: convert(best), bound, status, elapsed, notes }
    }
}

/// How far a bound lies from an objective, as a share of the objective.
pub fn gap(objective: f64, bound: f64) -> f64 {
    let distance = (bound - objective).abs();
    if distance == 0.0 { 0.0 } else { distance / objective.abs() }
}

/// Runs `work` in a rayon pool of this many threads, or in the global one if none can be started.
pub(crate) fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

/// The greatest common divisor. A bound rounds to a multiple of that of an objective's terms.
pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
