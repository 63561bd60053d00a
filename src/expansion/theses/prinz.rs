//! Prinz's heuristics (§4.4 and §5.3), with or without the linear relaxation as a guide.
//!
//! **Method.** Treat the edges of the relaxation, after ten rounds of cuts, as bought. Route the demands in random
//! order, each along its shortest path. Where customers are optional, first bring fibre to the nearest share of those
//! that the relaxation chooses: none, a quarter, half and all, and then an eighth to either side of the best.
//!
//! **Cost.** One shortest path for each demand and share.
//!
//! **Departures.** Only exact reductions come first, with no cropping to a hull. A customer may be fed over several
//! links.

use super::{prepare, relax};
use crate::expansion::distances;
use crate::expansion::routing::{Pricing, Routing, Splitting, Start};
use crate::expansion::task::Task;

const CUT_ROUNDS: usize = 10;
/// An edge is in the relaxation if this much of it is bought.
const IN_USE: f64 = 0.1;
/// So high a factor that a customer is left out only where there is no path.
const PROHIBITIVE: f64 = 1e9;

pub(in crate::expansion) fn run(task: &Task, guided: bool) {
    let Some((reduced, _)) = prepare(task) else { return };
    let (instance, mut rng, stop) = (&reduced.instance, task.run.rng(1), || task.run.should_stop());
    let usage = guided.then(|| relax(task, instance, CUT_ROUNDS, &mut rng).usage());
    let usage = usage.unwrap_or_else(|| vec![0.0; instance.edges.len()]);
    let is_chosen = |&node: &usize| {
        instance.fallbacks(node).next().is_some() && instance.fallbacks(node).map(|edge| usage[edge]).sum::<f64>() < 0.5
    };
    let mut chosen: Vec<_> = instance.terminals().filter(is_chosen).filter(|_| !instance.has_coverage_row()).collect();
    let distance = distances::from_root(instance);
    chosen.sort_by(|&a, &b| distance[a].total_cmp(&distance[b]));

    let mut attempt = |share: f64| {
        let (mut routing, plain) = (Routing::new(instance), Pricing::plain(Splitting::Whole));
        for (index, edge) in instance.edges.iter().enumerate() {
            if usage[index] >= IN_USE && !instance.is_fallback(index) {
                routing.discount(index, edge.steps.get(1).map_or(0.0, |step| step.cost));
            }
        }
        let nearest = &chosen[..(share * chosen.len() as f64) as usize];
        let built = nearest
            .iter()
            .all(|&node| !stop() && routing.supply(node, &Pricing { fallback_factor: PROHIBITIVE, ..plain }))
            && routing.construct(&Start { pricing: plain, ..Start::plain() }, &mut rng, stop);
        let design = routing.design().filter(|_| built);
        design.iter().for_each(|design| task.offer(&reduced.lift(&design.levels)));
        task.run.count_iterations(1);
        (design.map_or(f64::INFINITY, |design| design.cost), share)
    };
    let shares: &[f64] = if chosen.is_empty() { &[0.0] } else { &[0.0, 0.25, 0.5, 1.0] };
    let best = shares.iter().map(|&share| attempt(share)).min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, share)) = best.filter(|_| !chosen.is_empty()) {
        [share - 0.125, share + 0.125].into_iter().filter(|it| (0.0..=1.0).contains(it)).for_each(|it| _ = attempt(it));
    }
}
