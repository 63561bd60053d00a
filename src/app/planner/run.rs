//! A solver at work on its own thread.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use egui::Context;

use super::Setup;
use crate::app::job::{Failure, Job};
use crate::planning::{Gap, Outcome, Question, solve};
use crate::project::{Project, Revision, Stamp};
use crate::report::{figures, proof};
use crate::search::{Cancel, Settings, Status};

/// The question's measure, such as the score, and its bound at one moment of a run.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub seconds: f64,
    pub objective: f64,
    pub bound: Option<f64>,
    pub served_share: Option<f64>,
}

/// The course of one run.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The algorithm and the question.
    pub name: String,
    pub question: Question,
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
    pub outcome: Outcome,
    pub revision: Revision,
    /// The same for all plans of one run.
    pub run: Stamp,
}

/// What the solver's threads have sent since the window last looked.
#[derive(Default)]
struct Inbox {
    latest: Option<Found>,
    readings: Vec<Reading>,
}

/// Dropping it stops the solver.
pub struct Run {
    pub stamp: Stamp,
    job: Job<Found>,
    inbox: Arc<Mutex<Inbox>>,
    cancel: Cancel,
    started: Instant,
}

impl Run {
    /// `start` is the plan to continue from. The project may be edited meanwhile.
    pub fn start(ctx: &Context, project: &Project, setup: &Setup, start: Option<Vec<String>>) -> (Self, Curve) {
        let (network, revision, setup) = (project.network().clone(), project.revision(), setup.clone());
        let question = setup.question();
        let algorithm = figures::algorithm(setup.algorithm().map_or(&setup.request.algorithm, |it| it.0));
        let name = format!("{algorithm}, {}", proof::asked(question, &setup.request.options, &network.currency));
        let (inbox, started) = (Arc::<Mutex<Inbox>>::default(), Instant::now());
        let time_limit = setup.time_limit_seconds.map(Duration::from_secs_f64);
        let settings = Settings { seed: setup.seed, time_limit, started: Some(started), ..Settings::default() };
        let (cancel, outbox) = (settings.cancel.clone(), inbox.clone());
        let run = Stamp::fresh();
        let job = Job::spawn(ctx, move || {
            let report = |outcome: Outcome| {
                let (Gap { objective, bound, .. }, seconds) = (outcome.gap(), outcome.elapsed().as_secs_f64());
                let mut outbox = outbox.lock().unwrap_or_else(PoisonError::into_inner);
                outbox.readings.push(Reading { seconds, objective, bound, served_share: outcome.served_share() });
                outbox.latest = Some(Found { outcome, revision, run });
            };
            let outcome = solve(&network, &setup.request_on(&network, start)?, &settings, report)?;
            Ok(Found { outcome, revision, run })
        });
        let curve = Curve { name, question, readings: Vec::new(), seconds: 0.0, status: None, proof: None, revision };
        (Self { stamp: run, job, inbox, cancel, started }, curve)
    }

    pub fn stop(&self) {
        self.cancel.cancel();
    }

    /// The best plan, if it or the bound has changed since the last call.
    pub fn take_latest(&self) -> Option<Found> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner).latest.take()
    }

    /// Extends the curve, and returns the result once the run has ended.
    pub fn poll(&self, curve: &mut Curve) -> Option<Result<Found, Failure>> {
        let result = self.job.poll();
        let mut inbox = self.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        inbox.readings.drain(..).for_each(|reading| curve.add(reading));
        curve.seconds = self.started.elapsed().as_secs_f64();
        let last = result.as_ref().and_then(|result| result.as_ref().ok());
        if let Some(Found { outcome, .. }) = last {
            (curve.status, curve.seconds) = (Some(outcome.gap().status), outcome.elapsed().as_secs_f64());
        }
        if let Some(found) = last.or(inbox.latest.as_ref()) {
            curve.proof = found.outcome.gap().in_brief();
        }
        result
    }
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
