//! A solver at work on its own thread.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use egui::Context;

use super::Setup;
use crate::app::job::Job;
use crate::formats::SavedPlan;
use crate::placement::{self, Attained, Plan, Problem};
use crate::project::{Project, Revision};
use crate::report::figures;
use crate::search::{Cancel, Outcome, Progress, Settings, Status};

/// The score and the bound at one moment of a run.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub seconds: f64,
    pub score: f64,
    pub bound: Option<f64>,
    pub served_share: f64,
}

/// The course of one run.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The algorithm and k.
    pub name: String,
    /// Whether its readings hold the number of sites that serve everything, and a lower bound, in place of a score.
    pub counts_sites: bool,
    pub readings: Vec<Reading>,
    /// How long it has run.
    pub seconds: f64,
    /// `None` until it ends.
    pub status: Option<Status>,
    /// What its last reading proves.
    pub proof: Option<String>,
    /// The state of the project that it ran on.
    pub revision: Revision,
}

/// A run's best plan, on the network as it was when the run began.
#[derive(Clone, Debug)]
pub struct Found {
    pub problem: Arc<Problem>,
    pub outcome: Outcome<Plan>,
    pub revision: Revision,
    proof: Option<String>,
    algorithm: String,
    seed: u64,
}

/// What the solver's threads have sent since the window last looked.
#[derive(Default)]
struct Inbox {
    latest: Option<Found>,
    readings: Vec<Reading>,
}

/// Dropping it stops the solver.
pub struct Run {
    job: Job<Found>,
    inbox: Arc<Mutex<Inbox>>,
    cancel: Cancel,
    started: Instant,
}

impl Found {
    pub fn record(&self) -> SavedPlan {
        SavedPlan::new("", &self.problem, &self.algorithm, self.seed, &self.outcome)
    }
}

impl Run {
    /// `start` is the plan to continue from. The project may be edited meanwhile.
    pub fn start(ctx: &Context, project: &Project, setup: &Setup, start: Option<Vec<String>>) -> (Self, Curve) {
        let (network, revision, setup) = (project.network().clone(), project.revision(), setup.clone());
        let (label, counts_sites) = (setup.method.algorithm().label, !setup.method.algorithm().takes_k());
        let name = if counts_sites { label.into() } else { format!("{label}, k = {}", setup.k) };
        let (inbox, started) = (Arc::<Mutex<Inbox>>::default(), Instant::now());
        let time_limit = setup.time_limit_seconds.map(Duration::from_secs_f64);
        let settings = Settings { seed: setup.seed, time_limit, started: Some(started), ..Settings::default() };
        let (cancel, outbox) = (settings.cancel.clone(), inbox.clone());
        let job = Job::spawn(ctx, move || {
            let mut method = setup.method;
            if let Some(ids) = start {
                let indices = network.tower_indices();
                method = method.starting_from(ids.iter().filter_map(|id| indices.get(id.as_str()).copied()).collect());
            }
            let (algorithm, seed) = (method.to_string(), setup.seed);
            let found = |problem, outcome, proof| Found {
                problem,
                outcome,
                revision,
                proof,
                algorithm: algorithm.clone(),
                seed,
            };
            let send = |found: Found, score: f64, bound: Option<f64>| {
                let mut outbox = outbox.lock().unwrap_or_else(PoisonError::into_inner);
                let (seconds, served_share) = (found.outcome.elapsed.as_secs_f64(), found.outcome.best.served_share());
                outbox.readings.push(Reading { seconds, score, bound, served_share });
                outbox.latest = Some(found);
            };
            if counts_sites {
                let found = |served: Outcome<Attained>| {
                    let mut outcome = served.of_plan();
                    // The proof is about the number of sites. The plan must not pass for the best score of its k.
                    if outcome.status == Status::Optimal {
                        outcome.status = Status::Finished;
                    }
                    let proof = figures::fewest_proof(outcome.best.new_sinks.len(), served.sinks_bound());
                    found(Arc::new(served.best.problem.clone()), outcome, proof)
                };
                let report = |progress: Progress<Attained>| {
                    let (sites, bound) = (progress.best.plan.new_sinks.len() as f64, progress.bound.map(f64::abs));
                    send(found(if_stopped_at(progress)), sites, bound);
                };
                return placement::serve_all(network, &method, &settings, report)
                    .map(found)
                    .map_err(|error| error.to_string());
            }
            let problem = Arc::new(Problem::new(network, setup.k, setup.weights).map_err(|error| error.to_string())?);
            let found = |outcome: Outcome<Plan>| {
                let proof = figures::proof(&outcome);
                found(problem.clone(), outcome, proof)
            };
            let report = |progress: Progress<Plan>| {
                let (score, bound) = (progress.best.score, progress.bound);
                send(found(if_stopped_at(progress)), score, bound);
            };
            placement::solve(&problem, &method, &settings, report).map(found).map_err(|error| error.to_string())
        });
        let curve =
            Curve { name, counts_sites, readings: Vec::new(), seconds: 0.0, status: None, proof: None, revision };
        (Self { job, inbox, cancel, started }, curve)
    }

    pub fn stop(&self) {
        self.cancel.cancel();
    }

    /// The best plan, if it or the bound has changed since the last call.
    pub fn take_latest(&self) -> Option<Found> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner).latest.take()
    }

    /// Extends the curve, and returns the result once the run has ended.
    pub fn poll(&self, curve: &mut Curve) -> Option<Result<Found, String>> {
        let result = self.job.poll();
        let mut inbox = self.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        inbox.readings.drain(..).for_each(|reading| curve.add(reading));
        curve.seconds = self.started.elapsed().as_secs_f64();
        let last = result.as_ref().and_then(|result| result.as_ref().ok());
        if let Some(Found { outcome, .. }) = last {
            (curve.status, curve.seconds) = (Some(outcome.status), outcome.elapsed.as_secs_f64());
        }
        if let Some(found) = last.or(inbox.latest.as_ref()) {
            curve.proof.clone_from(&found.proof);
        }
        result
    }
}

fn if_stopped_at<S>(Progress { best, bound, elapsed }: Progress<S>) -> Outcome<S> {
    Outcome { best, bound, status: Status::Cancelled, elapsed, notes: Vec::new() }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Curve {
    /// A figure holds until the next reading, and the last one until the end.
    pub fn steps(&self, figure: impl Fn(&Reading) -> Option<f64>) -> Vec<[f64; 2]> {
        let ends = self.readings.iter().skip(1).map(|next| next.seconds).chain([self.seconds]);
        let step = |(reading, end): (&Reading, f64)| {
            figure(reading).map(|level| [[reading.seconds, level], [end.max(reading.seconds), level]])
        };
        let mut points: Vec<[f64; 2]> = self.readings.iter().zip(ends).filter_map(step).flatten().collect();
        // A line through the same point three times is drawn as a wedge.
        points.dedup();
        points
    }

    /// Readings closer than a plot can show replace each other, so that a long run stays small.
    fn add(&mut self, reading: Reading) {
        if let [.., before, _] = self.readings[..]
            && reading.seconds < 1.005 * before.seconds
        {
            self.readings.pop();
        }
        self.readings.push(reading);
    }
}
