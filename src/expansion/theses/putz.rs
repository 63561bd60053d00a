//! Putz's heuristic (§4.3), with or without the linear relaxation as a guide.
//!
//! **Method.** Install what the relaxation buys. Route the demands in random order, in one to three parts. Shrink what
//! was bought. Then take the costliest edge that is not tabu, remove the customers behind it and route them again; keep
//! that if it is cheaper, and otherwise make the edge tabu. Restart.
//!
//! Under a share to cover, the customers are selected before they are routed: at first by their
//! value in the relaxation, or without one by their distance; after each removal by distance or by prize for cost.
//!
//! **Cost.** One shortest path for each demand that is routed.
//!
//! **Departures.** Shrinking reroutes into spare capacity, where the thesis solves a minimum-cost flow. Restarts vary
//! the order and the splitting of demands, not how far a demand is pushed. The relaxation is solved once, where the
//! thesis starts anew after each round of cuts.

use fastrand::Rng;

use super::selection::{self, Rule};
use super::{prepare, relax};
use crate::expansion::bound::Relaxation;
use crate::expansion::instance::Instance;
use crate::expansion::routing::{Pricing, Routing, Splitting, Start};
use crate::expansion::task::Task;
use crate::search::Stop;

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
        let before = task.best_objective();
        task.run.count_iterations(1);
        if let Some(mut routing) = construct(instance, guide.as_ref(), &mut rng, &stop) {
            shrink(&mut routing, &mut rng, stop);
            improve(task, &mut routing, FAILURES[usize::from(!guided)], &mut rng);
            routing.design().iter().for_each(|design| task.offer(&reduced.lift(&design.levels)));
        }
        fruitless = if task.best_objective() < before { 0 } else { fruitless + 1 };
    }
}

fn construct<'a>(instance: &'a Instance, guide: Option<&Relaxation>, rng: &mut Rng, stop: Stop) -> Option<Routing<'a>> {
    let installed = || {
        let mut routing = Routing::new(instance);
        guide.iter().for_each(|guide| install(&mut routing, guide));
        routing
    };
    let pricing =
        Pricing { fallback_factor: Start::random(rng).pricing.fallback_factor, ..Pricing::plain(Splitting::Whole) };
    if instance.has_coverage_row() {
        let (mut routing, usage) = (installed(), guide.map(Relaxation::usage));
        selection::select(&mut routing, usage.as_deref().map_or(Rule::Nearest, Rule::Relaxed), rng);
        let mut order = routing.needy();
        rng.shuffle(&mut order);
        if order.into_iter().all(|node| !stop() && routing.supply(node, &pricing)) {
            routing.commit();
            return Some(routing);
        }
    }
    // Where the selected customers do not fit together the thesis fails. Here their paths then decide who is left out.
    let (mut routing, parts) = (installed(), if instance.has_coverage_row() { 1 } else { rng.i64(1..=3) });
    routing.construct(&Start { pricing, parts, ..Start::plain() }, rng, stop).then_some(routing)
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
    let variants = [Rule::Nearest, Rule::PrizeForCost].map(|rule| [(false, rule), (true, rule)]);
    for &(by_flow, rule) in variants.as_flattened().iter().cycle() {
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
        if instance.has_coverage_row() {
            selection::select(routing, rule, rng);
        }
        let limit = before - 1e-9 * before.abs().max(1.0);
        if routing.repair(&Pricing { limit, ..Pricing::plain(Splitting::Whole) }, rng) {
            failures = 0;
        } else {
            (tabu[edge], failures) = (true, failures + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expansion::bound::ascend;
    use crate::expansion::formulation::Formulation;
    use crate::expansion::{Brief, Goal, Problem};
    use crate::network::{Bandwidth, Link, LinkOption, Network, Role, Tower};

    #[test]
    fn the_relaxation_selects_a_far_cluster_and_distance_the_nearest_customers() {
        // Four customers share a trunk for 100, and four have a route of their own for 60.
        let tower = |index: usize| Tower {
            load: Bandwidth::from_kbps(if index < 2 { 0 } else { 1000 }),
            role: if index == 0 { Role::Existing } else { Role::Candidate },
            ..Tower::new(index.to_string())
        };
        let route = |to: usize| {
            let (from, price) = match to {
                1 => (0, 100.0),
                2..=5 => (1, 1.0),
                _ => (0, 60.0),
            };
            Link { options: vec![LinkOption::new(None, price)], ..Link::new(from, to, Bandwidth::ZERO) }
        };
        let network =
            Network { towers: (0..10).map(tower).collect(), links: (1..10).map(route).collect(), ..Network::default() };
        let brief = Brief { goal: Goal::Cover { percent: 50.0 }, ..Brief::default() };
        let instance = Formulation::of(&Problem::new(network.into(), brief).unwrap()).instance;
        let (rng, never) = (&mut Rng::with_seed(1), &|| false);
        let mut guide = Relaxation::new(&instance, ascend(&instance, 240.0, rng, never));
        (0..CUT_ROUNDS).for_each(|_| guide.round(rng, never));
        let costs = [Some(&guide), None].map(|guide| construct(&instance, guide, rng, never).unwrap().cost());
        assert_eq!(costs, [104.0, 240.0]);
    }
}
