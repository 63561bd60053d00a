//! The kinds of job. Each has a file that joins its solver to requests and plans, and only this file lists them.

mod backbone;
mod links;
pub(super) mod resilient_sites;
mod shared_roads;
mod sites;
mod trenches;

use std::sync::Arc;

pub(crate) use backbone::Backbone;
pub(crate) use links::Purchases;
pub(super) use sites::Sites;
pub(crate) use sites::check_sinks;
pub(crate) use trenches::Trench;

use super::evaluation::Traffic;
use super::{Error, Gap, Plan, Question, Request, SavedPlan};
use crate::network::Network;
use crate::search::{Outcome, Progress, Settings, Status};
use crate::{expansion, hierarchy, placement};

/// A plan in the terms of its solver, with the problem that it answers.
#[derive(Clone, Debug)]
pub(crate) enum Solution {
    Sites(Sites),
    Links(Purchases),
    Backbone(Backbone),
}

/// What every job's solution tells.
pub(super) trait Job {
    /// The network that was asked about, before anything is built.
    fn network(&self) -> &Arc<Network>;
    fn plan(&self) -> Plan;
    fn cost(&self) -> f64;
    /// The figure that the question's bound is about.
    fn objective(&self, _: Question) -> f64 {
        self.cost()
    }
    fn traffic(&self) -> Traffic;
}

type Report<'a> = &'a (dyn Fn(Outcome<Solution>) + Sync);

impl Question {
    /// The name of each algorithm that can answer it, and what that does. The first is the default.
    pub fn algorithms(self) -> Vec<(&'static str, &'static str)> {
        match self {
            Self::Links(brief) => {
                let suitable = expansion::Method::ALL.iter().filter(|it| it.answers(brief.goal));
                suitable.map(|it| (it.name(), it.description())).collect()
            }
            Self::Backbone(_) => hierarchy::Method::ALL.iter().map(|it| (it.name, it.summary)).collect(),
            _ => placement::ALGORITHMS
                .iter()
                .filter(|it| sites::suits(self, it))
                .map(|it| (it.name, it.summary))
                .collect(),
        }
    }
}

/// `network` is under the request's conditions.
pub(super) fn solve(
    network: Arc<Network>,
    request: &Request,
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Solution>, Error> {
    match (request.question, request.options.parameters.keys().next()) {
        (question, Some(name)) if question.builds_links() => Err(Error::UnknownParameter(name.clone())),
        (question, _) if request.options.protection.is_some() && !question.is_backbone() => {
            Err(Error::Requirements("only a backbone has trunks to protect".into()))
        }
        (Question::Links(brief), _) => links::solve(network, brief, request, settings, report),
        (Question::Backbone(brief), _) => backbone::solve(network, brief, request, settings, report),
        _ if request.has_site_requirements() => resilient_sites::solve(network, request, settings, report),
        _ => sites::solve(network, request, settings, report),
    }
}

/// Fits the plan to the network as it is, and notes each way in which it had to change.
pub(super) fn restore(network: Arc<Network>, saved: &SavedPlan, notes: &mut Vec<String>) -> Result<Solution, Error> {
    match saved.question {
        Question::Links(brief) => links::restore(network, brief, saved, notes),
        Question::Backbone(brief) => backbone::restore(network, brief, saved, notes),
        _ => sites::restore(network, saved, notes),
    }
}

impl Solution {
    pub(super) fn job(&self) -> &dyn Job {
        match self {
            Self::Sites(it) => it,
            Self::Links(it) => it,
            Self::Backbone(it) => it,
        }
    }

    pub fn sites(&self) -> Option<&Sites> {
        if let Self::Sites(it) = self { Some(it) } else { None }
    }

    pub fn purchases(&self) -> Option<&Purchases> {
        if let Self::Links(it) = self { Some(it) } else { None }
    }

    pub fn backbone(&self) -> Option<&Backbone> {
        if let Self::Backbone(it) = self { Some(it) } else { None }
    }

    pub(super) fn gap(&self, question: Question, bound: Option<f64>, status: Status) -> Gap {
        let among_trees = self.backbone().is_some_and(|it| it.design.among_trees);
        let among_protected = self.backbone().is_some_and(|it| it.problem.protection().is_some());
        Gap { question, objective: self.job().objective(question), bound, status, among_trees, among_protected }
    }
}

fn if_stopped<S>(Progress { best, bound, elapsed }: Progress<S>) -> Outcome<S> {
    Outcome { best, bound, status: Status::Cancelled, elapsed, notes: Vec::new() }
}

fn ids<'a>(network: &Network, towers: impl IntoIterator<Item = &'a usize>) -> Vec<String> {
    towers.into_iter().map(|&tower| network.towers[tower].id.clone()).collect()
}

/// A sentence that lists the first few names, if there are any.
fn note(what: &str, names: &[impl std::borrow::Borrow<str>]) -> Option<String> {
    match names.len() {
        0 => None,
        1..=5 => Some(format!("{what}: {}.", names.join(", "))),
        count => Some(format!("{what}: {} and {} more.", names[..4].join(", "), count - 4)),
    }
}
