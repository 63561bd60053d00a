//! One door to the three questions, for the window and the command line.

use std::sync::{Arc, Mutex, PoisonError};

use crate::analysis::frontier::traffic_bound;
use crate::formats::{Question, SavedPlan};
use crate::network::Network;
use crate::placement::{self, Aim, Attained, Error, Method, Plan, Problem, Weights};
use crate::search::{Outcome, Progress, Settings, Status};

/// A plan with its problem. The outcome's bound is on the question's [measure](Question::measure).
#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub question: Question,
    pub problem: Arc<Problem>,
    pub outcome: Outcome<Plan>,
}

impl Reply {
    pub fn record(&self, algorithm: &str, seed: u64) -> SavedPlan {
        SavedPlan { question: self.question, ..SavedPlan::new("", &self.problem, algorithm, seed, &self.outcome) }
    }

    pub fn measure(&self) -> f64 {
        self.question.measure(&self.outcome.best)
    }
}

/// `on_progress` gets each better plan or bound, as the reply would be if the run were stopped there.
pub(crate) fn ask(
    network: Arc<Network>,
    (question, weights): (Question, Weights),
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Reply) + Sync,
) -> Result<Reply, Error> {
    let aim = match question {
        Question::Budget { money } => Aim::Budget(money),
        Question::Serve { percent, fewest } => Aim::Serve { share: percent / 100.0, fewest },
        Question::Sinks { k } => {
            let problem = Arc::new(Problem::new(network, k, weights)?);
            let reply = |outcome| Reply { question, problem: problem.clone(), outcome };
            return placement::solve(&problem, method, settings, |now| on_progress(reply(if_stopped(now)))).map(reply);
        }
    };
    // Most reports bring only a better bound, and need no new copy of the plan.
    let latest = Mutex::new(None::<(Arc<Attained>, Arc<Problem>, Arc<Plan>)>);
    let reply = |found: Outcome<Attained>| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(known, ..)| !Arc::ptr_eq(known, &found.best));
        let copies = || (found.best.clone(), found.best.problem.clone().into(), found.best.plan.clone().into());
        let (_, problem, best) = latest.get_or_insert_with(copies).clone();
        let bound = match aim {
            Aim::Budget(_) => traffic_bound(&found).mbps(),
            Aim::Serve { .. } => found.bound.map_or(0.0, |bound| -bound).clamp(0.0, question.measure(&best)) + 0.0,
        };
        let Outcome { status, elapsed, notes, .. } = found;
        Reply { question, problem, outcome: Outcome { best, bound: Some(bound), status, elapsed, notes } }
    };
    placement::pursue(network, aim, method, settings, |now| on_progress(reply(if_stopped(now)))).map(reply)
}

fn if_stopped<S>(Progress { best, bound, elapsed }: Progress<S>) -> Outcome<S> {
    Outcome { best, bound, status: Status::Cancelled, elapsed, notes: Vec::new() }
}
