//! Putz's heuristic (§4.3), with or without the linear relaxation as a guide.
//!
//! **Method.** Install what the relaxation buys, and choose the customers that it serves. Route the demands in random
//! order, in one to three parts. Shrink what was bought. Then take the costliest edge that is not tabu, remove the
//! customers behind it and route them again; keep that if it is cheaper, and otherwise make the edge tabu. Restart.
//!
//! **Cost.** One shortest path for each demand that is routed.
//!
//! **Departures.** Shrinking reroutes into spare capacity, where the thesis solves a minimum-cost flow. Restarts vary
//! the order and the splitting of demands, not how far a demand is pushed.

use fastrand::Rng;

use super::{prepare, relax};
use crate::expansion::bound::Relaxation;
use crate::expansion::routing::{Pricing, Routing, Splitting, Start};
use crate::expansion::task::Task;

/// The failures in a row that end an improvement, with the guide and without.
const FAILURES: [usize; 2] = [20, 200];
/// With no time limit, it ends after so many restarts in a row that gain nothing.
const RESTARTS: usize = 10;
const CUT_ROUNDS: usize = 40;

pub(in crate::expansion) fn run(task: &Task, guided: bool) {
    let Some((reduced, _)) = prepare(task) else { return };
    let (instance, mut rng, stop) = (&reduced.instance, task.run.rng(1), || task.run.should_stop());
    let guide = guided.then(|| relax(task, instance, CUT_ROUNDS, &mut rng));
    let mut fruitless = 0;
    while !stop() && (fruitless < RESTARTS || (task.run.time_left().is_some() && !instance.edges.is_empty())) {
        let (mut routing, before) = (Routing::new(instance), task.best_objective());
        guide.iter().for_each(|guide| install(&mut routing, guide));
        let pricing = Pricing {
            fallback_factor: Start::random(&mut rng).pricing.fallback_factor,
            ..Pricing::plain(Splitting::Whole)
        };
        let parts = if instance.has_coverage_row() { 1 } else { rng.i64(1..=3) };
        task.run.count_iterations(1);
        if routing.construct(&Start { pricing, parts, ..Start::plain() }, &mut rng, stop) {
            shrink(&mut routing, &mut rng, stop);
            improve(task, &mut routing, FAILURES[usize::from(!guided)], &mut rng);
            routing.design().iter().for_each(|design| task.offer(&reduced.lift(&design.levels)));
        }
        fruitless = if task.best_objective() < before { 0 } else { fruitless + 1 };
    }
}

/// Treats the cheapest step that holds each edge's capacity in the relaxation as paid.
fn install(routing: &mut Routing, guide: &Relaxation) {
    let instance = routing.instance;
    for (index, edge) in instance.edges.iter().enumerate() {
        let gains = edge.steps[1..].iter().map(|step| (step.capacity - edge.free_capacity()) as f64);
        let added: f64 =
            gains.zip(guide.shares(index)).filter(|it| it.1 > 0.01).map(|(gain, share)| gain * share).sum();
        let level = edge.level_for(edge.free_capacity() + added as i64).unwrap_or(edge.steps.len() - 1);
        // A customer is left out for nothing only if the relaxation mostly leaves it out.
        if !instance.is_fallback(index) || guide.shares(index).sum::<f64>() > 0.5 {
            routing.discount(index, edge.steps[level].cost);
        }
    }
}

/// Lowers each edge whose overflow fits into spare capacity, those that cost most for their capacity first.
fn shrink(routing: &mut Routing, rng: &mut Rng, stop: impl Fn() -> bool) {
    let mut edges = routing.bought().to_vec();
    let step = |edge: usize| routing.instance.edges[edge].steps[routing.level(edge)];
    let rate = |edge: usize| step(edge).cost / step(edge).capacity as f64;
    edges.sort_by(|&a, &b| rate(b).total_cmp(&rate(a)));
    for edge in edges.into_iter().take_while(|_| !stop()) {
        let Some(lower) = routing.level(edge).checked_sub(1) else { continue };
        let before = routing.energy();
        routing.lower(edge, lower);
        routing.restrict(edge, lower);
        routing.return_surplus(true, rng);
        routing.repair(&Pricing { limit: before, ..Pricing::plain(Splitting::AnyPath) }, rng);
    }
}

fn improve(task: &Task, routing: &mut Routing, most_failures: usize, rng: &mut Rng) {
    let instance = routing.instance;
    let (mut tabu, mut failures) = (vec![false; instance.edges.len()], 0);
    for by_flow in [false, true].into_iter().cycle() {
        let burden = |edge: usize| {
            let carried = if by_flow { routing.flow(routing.used_arc(edge)) as f64 } else { 1.0 };
            instance.edges[edge].steps[routing.level(edge)].cost / carried
        };
        let open = routing.bought().iter().copied().filter(|&edge| !tabu[edge]);
        let costliest = open.max_by(|&a, &b| burden(a).total_cmp(&burden(b)));
        let Some(edge) = costliest.filter(|_| failures < most_failures && !task.run.should_stop()) else { return };
        task.run.count_iterations(1);
        let before = routing.energy();
        routing.lower(edge, 0);
        routing.return_surplus(false, rng);
        routing.pass_needs_down(usize::MAX);
        let limit = before - 1e-9 * before.abs().max(1.0);
        if routing.repair(&Pricing { limit, ..Pricing::plain(Splitting::Whole) }, rng) {
            failures = 0;
        } else {
            (tabu[edge], failures) = (true, failures + 1);
        }
    }
}
