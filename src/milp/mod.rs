//! Mixed-integer programming: [`BranchAndCut`] for programs that bring their own cuts, and an interface to general
//! solvers, with one model, two back ends, and files for other solvers.
//!
//! A back end can go seconds without a look at its stop rule. So it works on a thread of its own, and a run that is
//! stopped returns at once and leaves that thread to wind down.

mod branch_and_cut;
mod files;
#[cfg(feature = "highs")]
mod highs;
mod microlp;
mod model;
mod simplex;

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

pub(crate) use branch_and_cut::{BranchAndCut, Oracle, Program, Stage};
pub(crate) use files::FileFormat;
#[cfg(all(test, feature = "highs"))]
pub(crate) use highs::solve_file;
pub(crate) use model::{Column, Model, Relation, Sense, Variable};
pub(crate) use simplex::{Basis, Bounded, Entry, Row, Simplex, Solved};

use crate::search::{Cancel, Panic, Run, Solution};

/// The time between two looks at the stop rule.
const POLL: Duration = Duration::from_millis(10);
/// A bound is raised by this share of itself, to cover the solver's tolerances.
const BOUND_MARGIN: f64 = 2e-9;

/// The threads that were left to wind down.
static STOPPING: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// A solver that this build holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Backend {
    Microlp,
    #[cfg(feature = "highs")]
    Highs,
}

impl Backend {
    /// The strongest comes first.
    pub const ALL: &[Self] = &[
        #[cfg(feature = "highs")]
        Self::Highs,
        Self::Microlp,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Microlp => "microlp",
            #[cfg(feature = "highs")]
            Self::Highs => "HiGHS",
        }
    }

    /// Maximises a normalised model, and leaves its constant out.
    fn maximise(self, model: &Model, job: &Job) -> Result<(), String> {
        match self {
            Self::Microlp => microlp::maximise(model, job),
            #[cfg(feature = "highs")]
            Self::Highs => highs::maximise(model, job),
        }
    }
}

/// What a solver has found.
#[derive(Debug)]
pub(crate) enum Found {
    /// The value of each variable, within the solver's tolerances.
    Solution(Vec<f64>),
    /// An upper bound on the objective; for a model that minimises, on the objective negated, as a [`Run`] takes it.
    Bound(f64),
}

/// A back end's limits, and its way to report.
struct Job {
    time_limit: Option<Duration>,
    node_limit: Option<u64>,
    #[cfg(feature = "highs")]
    threads: usize,
    #[cfg(feature = "highs")]
    seed: u64,
    stop: Cancel,
    reports: Sender<Found>,
}

impl Job {
    fn report(&self, found: Found) {
        if self.reports.send(found).is_err() {
            self.stop.cancel();
        }
    }
}

/// Solves until the proof is done or the run stops. The run's iteration limit counts branch-and-bound nodes.
///
/// `on_found` runs on the caller's thread. If the solver fails or cannot be trusted, the run gets a note.
pub(crate) fn solve<S: Solution>(mut model: Model, backend: Backend, run: &Run<S>, mut on_found: impl FnMut(Found)) {
    if run.should_stop() {
        return;
    }
    let trusted = model.is_well_scaled();
    if !trusted {
        run.note(format!(
            "The loads and capacities at one tower differ more than a millionfold, so {} can prove no bound.",
            backend.name()
        ));
    }
    let factor = model.normalise();
    let constant = model.constant;
    if model.columns.is_empty() {
        return on_found(Found::Bound(constant));
    }

    let (reports, received) = mpsc::channel();
    let stop = Cancel::default();
    let job = Job {
        time_limit: run.time_left(),
        node_limit: run.iterations_left(),
        #[cfg(feature = "highs")]
        threads: run.threads(),
        #[cfg(feature = "highs")]
        seed: run.settings().seed,
        stop: stop.clone(),
        reports,
    };
    let (ending, ended) = mpsc::channel();
    let worker = std::thread::spawn(move || {
        let end = Panic::catch(|| backend.maximise(&model, &job));
        drop(ending.send(end.unwrap_or_else(|Panic(message)| Err(format!("it crashed ({message})")))));
    });
    while !run.should_stop() {
        match received.recv_timeout(POLL) {
            Ok(Found::Bound(bound)) if trusted && bound.is_finite() => {
                on_found(Found::Bound(constant + (bound + BOUND_MARGIN * bound.abs()) / factor));
            }
            Ok(solution @ Found::Solution(_)) => on_found(solution),
            Ok(Found::Bound(_)) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                // Its time limit is the run's, which must record that as the reason.
                if let (false, Ok(Err(cause))) = (run.should_stop(), ended.recv()) {
                    run.note(format!("{} gave up: {cause}.", backend.name()));
                }
                break;
            }
        }
    }
    stop.cancel();
    let mut stopping = STOPPING.lock().unwrap_or_else(PoisonError::into_inner);
    stopping.retain(|worker| !worker.is_finished());
    stopping.push(worker);
}

/// Waits for the solvers of earlier runs to end, so that they take no time from the next.
pub(crate) fn wait_until_idle() {
    let stopping = std::mem::take(&mut *STOPPING.lock().unwrap_or_else(PoisonError::into_inner));
    stopping.into_iter().for_each(|worker| drop(worker.join()));
}
