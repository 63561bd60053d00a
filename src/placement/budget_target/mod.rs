//! The questions that leave k open: the most traffic for a budget, and the least cost for a target.
//!
//! **Model.** With F(S) the maximum flow to the sinks S: maximise F(S) under cost(S) ≤ budget, which is submodular
//! maximisation under a knapsack row; or minimise cost(S) under F(S) ≥ target, which is submodular covering.
//!
//! **Method.** That of `source_location`. Plans are scored under weights that make the score the share served.

mod encoding;
mod full_service;
mod stream;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use full_service::serve_all;
pub(crate) use full_service::{full_service_problem, least_cost};

use encoding::Encoding;
use stream::Stream;

use super::source_location::{Effort, Goal, Search};
use super::{Error, Method, Plan, Problem, Weights};
use crate::graph::MaxFlow;
use crate::network::{Bandwidth, Network, Role};
use crate::search::{Outcome, Progress, Run, Settings};

/// The most score that all links together lose. It only picks short paths among the maximum flows.
const MOST_UTILISATION: f64 = 1e-8;
/// The work that may go into the second objective after a proof: some milliseconds.
const TIE_WORK: u64 = 2_000_000;

/// What a planner asks for instead of k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constraint {
    /// The most traffic for at most this money. The objective is the share served.
    Budget(f64),
    /// The cheapest sinks, or the fewest, that serve this share of the traffic, from 0 to 1. The objective is
    /// their cost or their number, negated.
    Serve { share: f64, fewest: bool },
}

/// The problem whose k is that of a plan from [`solve`], and the plan with its terms under that.
pub(crate) fn with_own_problem(network: Arc<Network>, plan: &Plan) -> (Problem, Plan) {
    let weights = maximum_flow_weights(&network);
    let problem = Problem::new(network, plan.new_sinks.len(), weights).expect("the network made a problem before");
    let terms = problem.terms(plan.cost, &plan.served, &plan.flow);
    (problem, Plan { terms, ..plan.clone() })
}

/// Looks for the best plan for the constraint, and calls `on_progress` with each better plan or bound.
///
/// # Errors
/// If the method cannot answer this question, or no plan meets the constraint.
pub(crate) fn solve(
    network: impl Into<Arc<Network>>,
    constraint: Constraint,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<Plan>) + Sync,
) -> Result<Outcome<Plan>, Error> {
    if method.to_string() != Method::default().to_string() {
        return match constraint {
            Constraint::Serve { share: 1.0, fewest: true } => serve_all(network, method, settings, on_progress),
            _ => Err(Error::Method(format!("{method} cannot plan for a budget or the least cost; auto can"))),
        };
    }
    let problem = maximum_flow_problem(network.into())?;
    let may_be_forest = problem.graph.halves().len() < 2 * problem.graph.node_count();
    if may_be_forest && constraint == (Constraint::Serve { share: 1.0, fewest: true }) {
        // On a forest with no forbidden tower, the sweep proves its answer at once.
        let swept = serve_all(problem.network().clone(), &Method::named("tree")?, settings, |_| {})?;
        if swept.status == crate::search::Status::Optimal {
            on_progress(Progress { best: swept.best.clone(), bound: swept.bound, elapsed: swept.elapsed });
            return Ok(swept);
        }
    }
    let start = method.start().unwrap_or_default();
    match constraint {
        Constraint::Budget(money) => spend(&problem, money, start, settings, &on_progress),
        Constraint::Serve { share, fewest } => {
            let encoding = Encoding::new(&problem, fewest);
            search(&encoding, encoding.serving(traffic_needed(&problem, share)?), start, settings, &on_progress)
        }
    }
}

type Report<'a> = &'a (dyn Fn(Progress<Plan>) + Sync);

fn search(
    encoding: &Encoding,
    goal: Goal,
    start: &[usize],
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Plan>, Error> {
    let objective = |plan: &Plan| encoding.objective(&goal, plan);
    let run = Run::new(settings, report).ranked_by(&objective);
    let ids = |towers: &[usize]| {
        encoding.problem.free_among(towers).into_iter().map(|tower| tower as u32).collect::<Vec<_>>()
    };
    let is_limited = settings.time_limit.is_some() || settings.iteration_limit.is_some();
    let effort = if is_limited { Effort::Unlimited } else { Effort::WhileItGains };
    let mut stream = Stream::new(encoding, goal, &run);
    Search { goal, start: &ids(start), threads: run.threads(), effort, watcher: &stream }
        .run(&encoding.instance, run.rng(0));
    stream.flush();
    // Of the plans that are as good, the one that serves most, or under a budget the cheapest.
    if let Some(best) = run.best().filter(|_| run.is_proven()) {
        let second = match goal.per_cost > 0.0 {
            true => (best.served_load < best.total_load).then(|| encoding.within(encoding.size_of(&best.new_sinks))),
            false => Some(encoding.serving(best.served_load)),
        };
        if let Some(goal) = second {
            stream.break_ties();
            let (start, effort) = (&ids(&best.new_sinks), Effort::AtMost(TIE_WORK));
            Search { goal, start, threads: 1, effort, watcher: &stream }.run(&encoding.instance, run.rng(1));
            stream.flush();
        }
    }
    stream.finish();
    run.finish().ok_or_else(|| Error::NoAnswer("the solver found no plan".into()))
}

fn spend(
    problem: &Problem,
    money: f64,
    start: &[usize],
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Plan>, Error> {
    let encoding = Encoding::new(problem, false);
    let (goal, required) = (encoding.within(money), encoding.size_of(&problem.required));
    if !money.is_finite() || money < 0.0 {
        return Err(Error::NoAnswer(format!("a budget is zero or more, not {money}")));
    } else if encoding.instance.settled.cost > goal.most_cost {
        return Err(Error::NoAnswer(format!(
            "the budget is {money}, but the towers that must get fibre cost {required}"
        )));
    }
    let settings = &Settings { started: settings.started.or(Some(std::time::Instant::now())), ..settings.clone() };
    let most = search(&encoding, goal, start, settings, report)?;
    if most.best.served_load.kbps() < with_all_sinks(problem).value() {
        return Ok(most);
    }
    // More money would carry no more, so the rest of the run looks for the same traffic at less cost.
    let same_traffic = encoding.serving(most.best.served_load);
    let report = |progress| report(Progress { bound: most.bound, ..progress });
    let Outcome { best, elapsed, mut notes, .. } =
        search(&encoding, same_traffic, &most.best.new_sinks, settings, &report)?;
    notes.extend(most.notes);
    notes.push("This plan carries all that any plan can, so what is left of the budget is not needed.".into());
    Ok(Outcome { best, elapsed, notes, ..most })
}

/// The problem with the least k, under weights that make every flow a maximum one.
fn maximum_flow_problem(network: Arc<Network>) -> Result<Problem, Error> {
    let (k, weights) = (*Problem::k_range(&network).start(), maximum_flow_weights(&network));
    Problem::new(network, k, weights)
}

/// Traffic comes first. Utilisation counts so little that even a path over every link is worth taking.
pub(crate) fn maximum_flow_weights(network: &Network) -> Weights {
    let capacities = || network.links.iter().map(|link| link.capacity.mbps()).filter(|&capacity| capacity > 0.0);
    let mean_rate = capacities().map(f64::recip).sum::<f64>() / capacities().count().max(1) as f64;
    let utilisation = (0.5 / (network.total_load().mbps() * mean_rate).max(1.0)).min(MOST_UTILISATION);
    Weights { cost: 0.0, utilisation, ..Weights::MOST_TRAFFIC }
}

/// The flow if every tower that may have fibre had it.
fn with_all_sinks(problem: &Problem) -> MaxFlow<'_> {
    let may_be_sink = |&tower: &usize| !matches!(problem.role(tower), Role::Forbidden | Role::Junction);
    MaxFlow::dinic(&problem.graph, (0..problem.graph.node_count()).filter(may_be_sink))
}

/// This share of all traffic, rounded up, if some plan can serve that much.
fn traffic_needed(problem: &Problem, share: f64) -> Result<Bandwidth, Error> {
    if !(0.0..=1.0).contains(&share) {
        return Err(Error::NoAnswer(format!("a target is from 0 to 100%, not {}%", 100.0 * share)));
    }
    let (network, mut flow) = (problem.network(), with_all_sinks(problem));
    let total = network.total_load();
    let may_drop = Bandwidth::from_kbps(((1.0 - share) * (1.0 + 1e-12) * total.kbps() as f64) as i64).min(total);
    let most = Bandwidth::from_kbps(flow.value());
    let cut_off: Vec<usize> = (0..network.towers.len()).filter(|&tower| flow.unserved(tower) > 0).collect();
    match cut_off.iter().max_by_key(|&&tower| flow.unserved(tower)) {
        Some(&worst) if most < total - may_drop => Err(Error::NoAnswer(format!(
            "no plan serves more than {most} of the {total} Mbit/s ({:.2}%): tower {:?} {}{}",
            (1e4 * most.share_of(total).unwrap_or(1.0)).floor() / 100.0,
            network.towers[worst].id,
            match flow.nearest_sink(worst) {
                Some(_) => "fills every fibre that it can reach, since their capacities are too small",
                None => "may not get fibre, and its links to the towers that may are too small",
            },
            if cut_off.len() > 1 { format!("; so are those of {} more", cut_off.len() - 1) } else { String::new() }
        ))),
        _ => Ok(total - may_drop),
    }
}
