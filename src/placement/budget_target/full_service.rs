//! Which are the fewest towers that serve every load in full? (Hubmer, chapter 4.)

use std::sync::Arc;

use super::{maximum_flow_problem, traffic_needed};
use crate::network::Network;
use crate::placement::{Error, Method, Plan, Problem};
use crate::search::{Outcome, Progress, Run, Settings};

/// Looks for the fewest new sinks that serve everything. The outcome is optimal once no fewer can.
///
/// # Errors
/// If the method cannot answer this question, or no plan serves everything.
pub(crate) fn serve_all(
    network: impl Into<Arc<Network>>,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<Plan>) + Sync,
) -> Result<Outcome<Plan>, Error> {
    let run = Run::new(settings, &on_progress).ranked_by(&|plan| -(plan.new_sinks.len() as f64));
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
    let problem = maximum_flow_problem(network)?;
    traffic_needed(&problem, 1.0).map(|_| problem)
}

/// How many new sinks it takes if each could fill all its links.
fn fewest_by_intake(problem: &Problem) -> usize {
    let graph = &problem.graph;
    let mut left =
        graph.loads().iter().sum::<i64>() - problem.fixed_sinks().map(|tower| graph.intake(tower)).sum::<i64>();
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
