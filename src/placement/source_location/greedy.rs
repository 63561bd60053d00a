//! The greedy algorithm with lazy gains, the closing of sites that do not pay, and a first bound.

use std::collections::{BinaryHeap, HashSet};

use super::instance::{Goal, Instance, Routing};
use crate::placement::pruning::close_idle;
use crate::search::Stop;

/// A site is taken if its gain is still this share of what it was ranked by.
const NEARLY: f64 = 0.97;
/// Sums in floating point may be off by this share.
const ROUNDING: f64 = 1e-9;
/// In a tight mesh each attempt to close a site searches all of it, so they get this many passes in all.
const CLOSING_PASSES: u64 = 300;

/// Opens the sites of most gain for their cost, which `discount` multiplies. It ends within the limit if it can.
///
/// Returns what a unit of gain cost towards the end. After `stop` it hurries.
pub(super) fn complete(
    instance: &Instance,
    goal: &Goal,
    routing: &mut Routing,
    discount: impl Fn(usize) -> f64,
    stop: Stop,
) -> f64 {
    let mut gains: Vec<i64> = instance.sites.iter().map(|site| site.map_or(0, |site| site.gain)).collect();
    let cost_of = |node: usize| instance.sites[node].map_or(0.0, |site| site.cost);
    let merit = |node: usize, gain: i64| gain as f64 / (cost_of(node) * discount(node));
    let closed = instance.sites().filter(|&(node, _)| !routing.is_open[node]);
    let mut queue: BinaryHeap<_> = closed.map(|(node, site)| (merit(node, site.gain).to_bits(), node)).collect();
    let (mut cost, mut prices, mut asked_at) = (routing.solution(instance).cost, Vec::new(), routing.flow.work);
    while let Some((rank, node)) = queue.pop() {
        if routing.flow.work > asked_at + 100_000 {
            asked_at = routing.flow.work;
            if stop() {
                if routing.lost > goal.most_lost {
                    let open = |&(node, _): &(usize, _)| routing.is_open[node] || gains[node] > 0;
                    *routing = Routing::new(instance, instance.sites().filter(open).map(|(node, _)| node));
                }
                break;
            }
        }
        let over = routing.lost.saturating_sub(goal.most_lost);
        let useful = |gain: i64| if over > 0 && goal.per_loss == 0.0 { gain.min(over) } else { gain };
        let pays = |gain: i64| gain > 0 && (over > 0 || goal.per_cost * cost_of(node) < goal.per_loss * gain as f64);
        let keeps_rank = |gain: i64| merit(node, useful(gain)) >= NEARLY * f64::from_bits(rank);
        if cost + cost_of(node) > goal.most_cost || !pays(gains[node]) {
            continue;
        }
        if keeps_rank(gains[node]) {
            let gain = routing.gain(node);
            routing.flow.reached().iter().for_each(|&other| gains[other as usize] = gains[other as usize].min(gain));
        }
        if !keeps_rank(gains[node]) {
            queue.push((merit(node, useful(gains[node])).to_bits(), node));
        } else if pays(gains[node]) {
            routing.open(node);
            routing.flow.reached().iter().for_each(|&other| gains[other as usize] = 0);
            cost += cost_of(node);
            prices.push(f64::from_bits(rank).recip());
        }
    }
    prune(instance, goal, routing, stop);
    prices.get(prices.len() * 4 / 5).copied().unwrap_or(0.0)
}

/// Closes the sites whose gain is not worth their cost, as far as the limit allows.
fn prune(instance: &Instance, goal: &Goal, routing: &mut Routing, stop: Stop) {
    let open = instance.sites().filter(|&(node, site)| routing.is_open[node] && site.cost > 0.0);
    let open = open.map(|(node, site)| (node, site.cost)).collect();
    let most_work = routing.flow.work + CLOSING_PASSES * (instance.size() + 1000);
    let try_close = |routing: &mut Routing, node: usize| {
        let cost = instance.sites[node].map_or(0.0, |site| site.cost);
        let worth = if goal.per_loss > 0.0 { (goal.per_cost * cost / goal.per_loss) as i64 } else { i64::MAX };
        routing.close_within(node, worth.min(goal.most_lost - routing.lost).max(0));
    };
    close_idle(routing, open, |routing| routing.flow.work > most_work || stop(), try_close);
}

/// Opens these nodes in order as far as the money goes.
pub(super) fn affordable(instance: &Instance, goal: &Goal, nodes: impl IntoIterator<Item = usize>) -> Routing {
    let mut cost = instance.settled.cost;
    let fits = |&node: &usize| {
        let site = instance.sites[node].filter(|site| cost + site.cost <= goal.most_cost);
        site.map(|site| cost += site.cost).is_some()
    };
    Routing::new(instance, nodes.into_iter().filter(fits))
}

/// The sites of these ids that the instance has, fitted to the limit.
pub(super) fn starting_from(instance: &Instance, goal: &Goal, ids: &[u32], stop: Stop) -> Routing {
    let ids: HashSet<u32> = ids.iter().copied().collect();
    let given = instance.sites().filter(|(_, site)| site.cost == 0.0 || ids.contains(&site.id));
    let mut routing = affordable(instance, goal, given.map(|(node, _)| node));
    complete(instance, goal, &mut routing, |_| 1.0, stop);
    routing
}

/// No solution has a lower value, even if no two sites compete and the last may open in part.
pub(super) fn knapsack_bound(instance: &Instance, goal: &Goal) -> f64 {
    let mut sites: Vec<_> = instance.sites().map(|(_, site)| (site.cost, site.gain as f64)).collect();
    sites.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (settled, lost) = (&instance.settled, Routing::new(instance, []).lost);
    let (mut cost, mut gain, needed) = (settled.cost, 0.0, (lost - goal.most_lost) as f64);
    for site in sites {
        let share = if goal.per_cost > 0.0 { (needed - gain) / site.1 } else { (goal.most_cost - cost) / site.0 };
        (cost, gain) = (cost + share.clamp(0.0, 1.0) * site.0, gain + share.clamp(0.0, 1.0) * site.1);
    }
    let bound = match goal.per_cost > 0.0 {
        true => goal.per_cost * cost * (1.0 - ROUNDING),
        false => goal.per_loss * (lost as f64 * (1.0 - ROUNDING) - gain),
    };
    goal.round_up(bound).max(goal.value(settled))
}
