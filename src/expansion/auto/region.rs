//! Regions of a large design, which are annealed one at a time.
//!
//! It is iterated local search: a region is annealed under [other prices](super::reprice), then under the true ones,
//! and is kept if it ends better than it began. Annealing a whole network ends well in some places and badly in others,
//! whereas these gains add up.

use fastrand::Rng;

use super::anneal::{Schedule, anneal_region};
use super::{between, reprice};
use crate::expansion::Plan;
use crate::expansion::bound::Shares;
use crate::expansion::instance::{Instance, ROOT};
use crate::expansion::routing::{Design, Routing};
use crate::search::Run;

/// The range of the purchases in a region.
pub(super) const SIZES: (f64, f64) = (25.0, 150.0);
const TEMPERATURES: (f64, f64) = (0.4, 1.2);
/// Of each annealing, at first.
const SWEEPS: f64 = 6.0;
/// A region with other trunks is annealed again, for longer, while it is at most this share dearer than before.
const NEARLY_AS_GOOD: f64 = 0.04;

/// What one region gave.
pub(super) struct Attempt {
    pub better: Option<Design>,
    pub moves: f64,
    pub work: u64,
}

pub(super) fn attempt(
    instance: &Instance,
    before: &Design,
    shares: Option<&Shares>,
    run: &Run<Plan>,
    rng: &mut Rng,
) -> Attempt {
    let size = between(SIZES, rng);
    let edges = around(instance, before, size as usize, rng);
    let mut schedule = Schedule { sweeps: SWEEPS, temperature: between(TEMPERATURES, rng) };
    let (mut moves, mut work) = (0.0, 0);
    let mut anneal = |instance: &Instance, flows: &[i64], schedule: Schedule, rng: &mut Rng| {
        let mut routing = Routing::new(instance);
        routing.load(flows);
        let best = anneal_region(&mut routing, &edges, schedule, run, rng, &|_| {});
        (moves, work) = (moves + schedule.sweeps * size, work + routing.work);
        (routing.flows(), best)
    };
    let (own, top) = (edges.iter().copied(), edges.iter().map(|&edge| instance.edges[edge].steps.len() - 1).max());
    let bought = own.clone().map(|edge| before.levels[edge]).max().unwrap_or(0);
    let other = match (rng.u8(..100), shares) {
        (0..25, Some(shares)) => Some(reprice::towards(instance, own, shares, between((0.08, 0.8), rng))),
        (0..75, _) if top > Some(1) => {
            Some(reprice::large_steps(instance, own, rng.usize(2..=top.unwrap_or(2)), between((0.15, 0.6), rng)))
        }
        (75..90, _) if bought > 1 => Some(reprice::large_steps(instance, own, bought, between((1.5, 4.0), rng))),
        _ => None,
    };
    let start = other.map_or_else(|| before.flows.clone(), |other| anneal(&other, &before.flows, schedule, rng).0);
    let mut after = anneal(instance, &start, schedule, rng).1;
    let mut leeway =
        NEARLY_AS_GOOD * edges.iter().map(|&it| instance.edges[it].steps[before.levels[it]].cost).sum::<f64>();
    let is_trunk = |design: &Design, edge: usize| Some(design.levels[edge]) >= top;
    for _ in 0..3 {
        let is_near = |it: &&Design| it.rank() > before.rank() && it.objective <= before.objective + leeway;
        let differs = |it: &&Design| edges.iter().any(|&edge| is_trunk(it, edge) != is_trunk(before, edge));
        let Some(near) = after.as_ref().filter(is_near).filter(differs) else { break };
        (schedule.sweeps, leeway) = (2.0 * schedule.sweeps, leeway / 2.0);
        after = anneal(instance, &near.flows, Schedule { temperature: TEMPERATURES.0, ..schedule }, rng).1;
    }
    Attempt { better: after.filter(|after| after.rank() < before.rank()), moves, work }
}

/// The edges around a random purchase, as far as they hold about so many purchases.
fn around(instance: &Instance, design: &Design, purchases: usize, rng: &mut Rng) -> Vec<usize> {
    let bought: Vec<usize> = (0..design.levels.len()).filter(|&edge| design.levels[edge] > 0).collect();
    let (mut is_met, mut is_inside) = (vec![false; instance.node_count()], vec![false; instance.node_count()]);
    let mut frontier =
        Vec::from_iter(rng.choice(bought).map(|edge| &instance.edges[edge]).map(|it| it.head.max(it.tail)));
    frontier.iter().chain([&ROOT]).for_each(|&node| is_met[node] = true);
    let (mut edges, mut held) = (Vec::new(), 0);
    while held < purchases && !frontier.is_empty() {
        let node = frontier.swap_remove(rng.usize(..frontier.len()));
        is_inside[node] = true;
        for (arc, other) in instance.entering(node).filter(|it| !is_inside[it.1]) {
            edges.push(arc.edge());
            held += usize::from(design.levels[arc.edge()] > 0);
            if !std::mem::replace(&mut is_met[other], true) {
                frontier.push(other);
            }
        }
    }
    edges
}

/// `best` with the change that led from `before` to `after`, if the edges can carry that.
///
/// Another thread may have improved another region meanwhile. The change is a circulation, so the sum meets every demand.
pub(super) fn merged(instance: &Instance, best: &Design, before: &Design, after: &Design) -> Option<Design> {
    let flow = |edge: usize| {
        let (flow, own) = (best.flows[edge] + after.flows[edge] - before.flows[edge], &instance.edges[edge]);
        (flow.abs() <= own.top().capacity && (flow >= 0 || !own.one_way)).then_some(flow)
    };
    let mut routing = Routing::new(instance);
    routing.load(&(0..instance.edges.len()).map(flow).collect::<Option<Vec<_>>>()?);
    routing.design()
}
