//! Which towers get fibre: so many of them, or for a budget, or for a target.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Job, Report, Solution, ids, if_stopped, note};
use crate::network::{Network, Role};
use crate::placement::{self, Algorithm, Constraint, Method, Problem, Weights, budget_target};
use crate::planning::analysis::frontier::traffic_bound;
use crate::planning::evaluation::Traffic;
use crate::planning::{Error, Plan, Question, Request, SavedPlan, sink_indices};
use crate::search::{Outcome, Settings};

#[derive(Clone, Debug)]
pub(crate) struct Sites {
    pub problem: Arc<Problem>,
    pub plan: Arc<placement::Plan>,
}

impl Sites {
    /// For a plan whose k was left open.
    pub(super) fn with_own_problem(network: Arc<Network>, plan: &placement::Plan) -> Self {
        let (problem, plan) = budget_target::with_own_problem(network, plan);
        Self { problem: problem.into(), plan: plan.into() }
    }
}

/// The plan that was last reported. Most reports bring only a better bound, and need no new copy of it.
#[derive(Default)]
pub(super) struct Latest(Mutex<Option<(Arc<placement::Plan>, Arc<Solution>)>>);

impl Latest {
    pub fn solution(&self, plan: &Arc<placement::Plan>, sites: impl FnOnce() -> Sites) -> Arc<Solution> {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(known, _)| !Arc::ptr_eq(known, plan));
        latest.get_or_insert_with(|| (plan.clone(), Solution::Sites(sites()).into())).1.clone()
    }
}

impl Job for Sites {
    fn network(&self) -> &Arc<Network> {
        self.problem.network()
    }

    fn plan(&self) -> Plan {
        Plan { sinks: ids(self.network(), &self.plan.new_sinks), ..Plan::default() }
    }

    fn cost(&self) -> f64 {
        self.plan.cost
    }

    fn objective(&self, question: Question) -> f64 {
        question.measure(&self.plan)
    }

    fn traffic(&self) -> Traffic {
        Traffic::to_fibre(self.network().clone(), &self.plan.new_sinks, &self.plan.served, &self.plan.flow)
    }
}

pub(super) fn suits(question: Question, algorithm: &Algorithm) -> bool {
    match question {
        Question::Sinks { .. } => algorithm.takes_k(),
        _ if algorithm.name == Method::default().name() => true,
        _ => algorithm.serves_all() && question == Question::Serve { percent: 100.0, fewest: true },
    }
}

pub(super) fn solve(
    network: Arc<Network>,
    request: &Request,
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Solution>, Error> {
    let mut method = request.method()?;
    if let Some(ids) = &request.options.start {
        method = method.starting_from(sink_indices(&network, ids)?);
    }
    let constraint = match request.question {
        Question::Budget { money } => Constraint::Budget(money),
        Question::Serve { percent, fewest } => Constraint::Serve { share: percent / 100.0, fewest },
        question => {
            let problem = Arc::new(Problem::new(network, question.k().unwrap_or_default(), request.weights)?);
            let wrap =
                |found: Outcome<_>| found.map(|plan| Solution::Sites(Sites { problem: problem.clone(), plan }).into());
            return Ok(wrap(placement::solve(&problem, &method, settings, |now| report(wrap(if_stopped(now))))?));
        }
    };
    let latest = Latest::default();
    let wrap = |found: Outcome<placement::Plan>| {
        let best = latest.solution(&found.best, || Sites::with_own_problem(network.clone(), &found.best));
        let bound = match constraint {
            Constraint::Budget(_) => traffic_bound(&found).mbps(),
            Constraint::Serve { .. } => found.bound.map_or(0.0, |bound| -bound).max(0.0) + 0.0,
        };
        Outcome { bound: Some(bound), ..found }.map(|_| best)
    };
    Ok(wrap(budget_target::solve(network.clone(), constraint, &method, settings, |now| report(wrap(if_stopped(now))))?))
}

pub(super) fn restore(network: Arc<Network>, saved: &SavedPlan, notes: &mut Vec<String>) -> Result<Solution, Error> {
    let sinks = fit(&network, &saved.sinks, notes);
    let problem = saved.question.problem(network, sinks.len(), saved.weights)?;
    Ok(Solution::Sites(Sites { plan: problem.evaluate(&sinks)?.into(), problem: problem.into() }))
}

/// Refuses sites that [`fit`] would have to change.
pub(crate) fn check_sinks(network: &Arc<Network>, ids: &[String]) -> Result<(), Error> {
    // With a possible k, the error names the tower at fault rather than the count.
    let (sinks, (fewest, most)) = (sink_indices(network, ids)?, Problem::k_range(network).into_inner());
    Ok(Problem::new(network.clone(), ids.len().clamp(fewest, most), Weights::BALANCED)?.check_sinks(&sinks)?)
}

/// The listed towers that may get fibre, and the required ones.
pub(super) fn fit(network: &Network, ids: &[String], notes: &mut Vec<String>) -> Vec<usize> {
    let indices = if ids.is_empty() { Default::default() } else { network.tower_indices() };
    let mut is_listed = vec![false; network.towers.len()];
    let (mut sinks, mut deleted, mut barred, mut added) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for id in ids {
        match indices.get(id.as_str()) {
            Some(&tower) => is_listed[tower] = true,
            None => deleted.push(id.as_str()),
        }
    }
    for (index, tower) in network.towers.iter().enumerate() {
        match (tower.role, is_listed[index]) {
            (Role::Candidate | Role::Required, true) => sinks.push(index),
            (Role::Required, false) => {
                sinks.push(index);
                added.push(tower.label());
            }
            (_, true) => barred.push(tower.label()),
            (_, false) => {}
        }
    }
    let kinds = [
        ("Left out, since deleted", deleted),
        ("Left out, since no longer a candidate", barred),
        ("Added, since required", added),
    ];
    notes.extend(kinds.iter().filter_map(|(what, names)| note(what, names)));
    sinks
}
