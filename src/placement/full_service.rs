//! Which are the fewest towers that serve every load in full? (Hubmer, chapter 4.)

use std::sync::Arc;

use super::{Error, Evaluator, Method, Plan, Problem, Weights};
use crate::flow::MaxFlow;
use crate::network::{Bandwidth, Network, Role};
use crate::search::{Outcome, Progress, Run, Settings, Solution};

/// A plan that serves every tower in full.
#[derive(Clone, Debug)]
pub(crate) struct FullService {
    /// The question for as many sinks as the plan has, under weights that make its flow a maximum one.
    pub problem: Problem,
    pub plan: Plan,
}

impl FullService {
    /// `chosen` lists free towers only.
    pub(super) fn new(asked: &Problem, chosen: &[usize]) -> Self {
        let new_sinks = [chosen, &asked.required].concat();
        let problem = Problem::new(asked.network().clone(), new_sinks.len(), asked.weights());
        let problem = problem.expect("the same network and weights made a problem before");
        Self { plan: Evaluator::new(&problem, &new_sinks).plan(), problem }
    }
}

impl Solution for FullService {
    fn objective(&self) -> f64 {
        -(self.plan.new_sinks.len() as f64)
    }
}

impl Outcome<FullService> {
    /// No plan with fewer new sinks serves everything.
    pub(crate) fn sinks_bound(&self) -> usize {
        self.bound.map_or(0, |bound| -bound as usize)
    }

    /// The same run, as one about its plan. That has no bound on its score.
    pub(crate) fn of_plan(&self) -> Outcome<Plan> {
        let Self { best, status, elapsed, notes, .. } = self;
        Outcome {
            best: best.plan.clone().into(),
            bound: None,
            status: *status,
            elapsed: *elapsed,
            notes: notes.clone(),
        }
    }
}

/// Looks for the fewest new sinks that serve everything. The outcome is optimal once no fewer can.
///
/// # Errors
/// If the method cannot answer this question, or no plan serves everything.
pub(crate) fn serve_all(
    network: impl Into<Arc<Network>>,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<FullService>) + Sync,
) -> Result<Outcome<FullService>, Error> {
    let run = Run::new(settings, &on_progress);
    let search = method.full_service_search()?;
    let problem = full_service_problem(network.into())?;
    run.offer_bound(-(fewest_by_intake(&problem) as f64));
    search(&problem, method, &run);
    run.finish().ok_or_else(|| Error::NoAnswer("the solver found no plan".into()))
}

/// The problem with the least k, under weights that make every flow a maximum one.
///
/// # Errors
/// If the network is invalid, or no plan serves everything.
pub(crate) fn full_service_problem(network: Arc<Network>) -> Result<Problem, Error> {
    let (k, weights) = (*Problem::k_range(&network).start(), maximum_flow_weights(&network));
    let problem = Problem::new(network, k, weights)?;
    let towers = &problem.network().towers;
    let may_be_sink = |&tower: &usize| !matches!(towers[tower].role, Role::Forbidden | Role::Junction);
    let flow = MaxFlow::dinic(&problem.graph, (0..towers.len()).filter(may_be_sink));
    match (0..towers.len()).find(|&tower| flow.unserved(tower) > 0) {
        None => Ok(problem),
        Some(tower) => Err(Error::NoAnswer(format!(
            "no plan serves more than {} of the {} Mbit/s: tower {:?} may not get fibre, \
             and its links to the towers that may are too small",
            Bandwidth::from_kbps(flow.value()),
            problem.network().total_load(),
            towers[tower].id
        ))),
    }
}

/// Traffic comes first. Utilisation counts so little that even a path over every link is worth taking.
pub(crate) fn maximum_flow_weights(network: &Network) -> Weights {
    let capacities = || network.links.iter().map(|link| link.capacity.mbps()).filter(|&capacity| capacity > 0.0);
    let mean_rate = capacities().map(f64::recip).sum::<f64>() / capacities().count().max(1) as f64;
    let utilisation = 0.5 / (network.total_load().mbps() * mean_rate).max(1.0);
    Weights { cost: 0.0, utilisation, ..Weights::MOST_TRAFFIC }
}

/// How many new sinks it takes if each could fill all its links.
fn fewest_by_intake(problem: &Problem) -> usize {
    let graph = &problem.graph;
    let fixed = (0..graph.node_count()).filter(|&tower| matches!(problem.role(tower), Role::Existing | Role::Required));
    let mut left = graph.loads().iter().sum::<i64>() - fixed.map(|tower| graph.intake(tower)).sum::<i64>();
    let mut intakes: Vec<i64> = problem.free.iter().map(|&tower| graph.intake(tower)).collect();
    intakes.sort_unstable();
    let mut count = problem.required.len();
    while left > 0
        && let Some(intake) = intakes.pop()
    {
        (left, count) = (left - intake, count + 1);
    }
    count
}

/// No plan with at least `sinks` new sinks costs less.
pub(crate) fn least_cost(problem: &Problem, sinks: usize) -> f64 {
    let cost = |&tower: &usize| problem.network().towers[tower].cost;
    let mut costs: Vec<f64> = problem.free.iter().map(cost).collect();
    costs.sort_unstable_by(f64::total_cmp);
    costs.truncate(sinks.saturating_sub(problem.required.len()));
    problem.required.iter().map(cost).chain(costs).fold(0.0, |sum, cost| sum + cost)
}
