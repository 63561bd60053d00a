//! One door to every question, for the window and the command line.

use std::sync::{Arc, Mutex, PoisonError};

use super::works;
use crate::network::Network;
use crate::placement::{
    self, Constraint, Error, Method, Plan, PlanWithProblem, Problem, Weights, budget_target, maximum_flow_weights,
};
use crate::planning::analysis::frontier::traffic_bound;
use crate::planning::{Fingerprint, Question, SavedPlan};
use crate::report::proof::Standing;
use crate::report::works::{Backbone, Purchases, Works};
use crate::search::{Outcome, Progress, Settings, Status};
use crate::{expansion, hierarchy};

/// A question, with all that is needed to answer it.
pub(crate) enum Inquiry {
    /// The question is about k, a budget or a target.
    Sites(Arc<Network>, (Question, Weights), Method),
    Links(Arc<expansion::Problem>, expansion::Method),
    Backbone(Arc<hierarchy::Problem>, hierarchy::Method),
}

/// What a solver proposes.
#[derive(Clone, Debug)]
pub(crate) enum Proposal {
    Sites(Arc<Problem>, Arc<Plan>),
    Works(Works),
}

/// The outcome's bound is on the figure of its [standing](Self::standing).
#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub question: Question,
    pub outcome: Outcome<Proposal>,
}

impl Inquiry {
    /// The name of its method, as a plan records it.
    pub fn algorithm(&self) -> String {
        match self {
            Self::Sites(_, _, method) => method.to_string(),
            Self::Links(_, method) => method.to_string(),
            Self::Backbone(_, method) => method.to_string(),
        }
    }
}

impl Reply {
    pub fn record(&self, algorithm: &str, seed: u64) -> SavedPlan {
        let (network, sinks, weights, works) = match &*self.outcome.best {
            Proposal::Sites(problem, plan) => (problem.network(), &plan.new_sinks[..], problem.weights(), None),
            Proposal::Works(it) => {
                let sinks = it.purchases().map_or(&[][..], |it| &it.plan.new_sinks);
                (it.network(), sinks, maximum_flow_weights(it.network()), Some(works::save(it)))
            }
        };
        SavedPlan {
            question: self.question,
            conditions: network.conditions(),
            algorithm: algorithm.into(),
            seed,
            seconds: self.outcome.elapsed.as_secs_f64(),
            status: self.outcome.status,
            bound: self.outcome.bound,
            works: Arc::new(works.unwrap_or_default()),
            fingerprint: Fingerprint::for_question(self.question, network),
            ..SavedPlan::by_hand(sinks.iter().map(|&sink| network.towers[sink].id.clone()).collect(), weights)
        }
    }

    pub fn standing(&self) -> Standing {
        match &*self.outcome.best {
            Proposal::Sites(_, plan) => Standing::new(self.question, self.question.measure(plan), &self.outcome),
            Proposal::Works(works) => works.standing(&self.outcome),
        }
    }

    /// `None` unless it is a plan of sites alone.
    pub fn served_share(&self) -> Option<f64> {
        if let Proposal::Sites(_, plan) = &*self.outcome.best { Some(plan.served_share()) } else { None }
    }

    fn new<S>(question: Question, outcome: Outcome<S>, propose: impl FnOnce(Arc<S>) -> Proposal) -> Self {
        Self { question, outcome: outcome.map(|best| Arc::new(propose(best))) }
    }

    fn of_links(problem: &Arc<expansion::Problem>, outcome: Outcome<expansion::Plan>) -> Self {
        let works = |plan| Proposal::Works(Works::Links(Purchases { problem: problem.clone(), plan }));
        Self::new(Question::Links(problem.brief()), outcome, works)
    }

    fn of_backbone(problem: &Arc<hierarchy::Problem>, outcome: Outcome<hierarchy::Design>) -> Self {
        let works = |design| Proposal::Works(Works::Backbone(Backbone { problem: problem.clone(), design }));
        Self::new(Question::Backbone(problem.brief()), outcome, works)
    }
}

/// `on_progress` gets each better plan or bound, as the reply would be if the run were stopped there.
pub(crate) fn ask(inquiry: &Inquiry, settings: &Settings, on_progress: impl Fn(Reply) + Sync) -> Result<Reply, Error> {
    match inquiry {
        Inquiry::Sites(network, question, method) => {
            ask_for_sites(network.clone(), *question, method, settings, on_progress)
        }
        Inquiry::Links(problem, method) => {
            let reply = |outcome| Reply::of_links(problem, outcome);
            let found = expansion::solve(problem, method, settings, |now| on_progress(reply(if_stopped(now))));
            found.map(reply).map_err(no_answer)
        }
        Inquiry::Backbone(problem, method) => {
            let reply = |outcome| Reply::of_backbone(problem, outcome);
            let found = hierarchy::solve(problem, method, settings, |now| on_progress(reply(if_stopped(now))));
            found.map(reply).map_err(no_answer)
        }
    }
}

pub(super) fn no_answer(cause: impl ToString) -> Error {
    Error::NoAnswer(cause.to_string())
}

fn ask_for_sites(
    network: Arc<Network>,
    (question, weights): (Question, Weights),
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Reply) + Sync,
) -> Result<Reply, Error> {
    let constraint = match question {
        Question::Budget { money } => Constraint::Budget(money),
        Question::Serve { percent, fewest } => Constraint::Serve { share: percent / 100.0, fewest },
        Question::Sinks { k } => {
            let problem = Arc::new(Problem::new(network, k, weights)?);
            let reply = |outcome| Reply::new(question, outcome, |plan| Proposal::Sites(problem.clone(), plan));
            return placement::solve(&problem, method, settings, |now| on_progress(reply(if_stopped(now)))).map(reply);
        }
        Question::Links(_) | Question::Backbone(_) => {
            return Err(Error::Method(format!("{method} chooses only sites")));
        }
    };
    // Most reports bring only a better bound, and need no new copy of the plan.
    let latest = Mutex::new(None::<(Arc<PlanWithProblem>, Arc<Problem>, Arc<Plan>)>);
    let reply = |found: Outcome<PlanWithProblem>| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(known, ..)| !Arc::ptr_eq(known, &found.best));
        let copies = || (found.best.clone(), found.best.problem.clone().into(), found.best.plan.clone().into());
        let (_, problem, best) = latest.get_or_insert_with(copies).clone();
        let bound = match constraint {
            Constraint::Budget(_) => traffic_bound(&found).mbps(),
            Constraint::Serve { .. } => found.bound.map_or(0.0, |bound| -bound).max(0.0) + 0.0,
        };
        Reply::new(question, Outcome { bound: Some(bound), ..found }, |_| Proposal::Sites(problem, best))
    };
    budget_target::solve(network, constraint, method, settings, |now| on_progress(reply(if_stopped(now)))).map(reply)
}

fn if_stopped<S>(Progress { best, bound, elapsed }: Progress<S>) -> Outcome<S> {
    Outcome { best, bound, status: Status::Cancelled, elapsed, notes: Vec::new() }
}
