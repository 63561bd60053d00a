//! Putz's choice of customers under a share to cover (§4.3.3, §4.3.4 and §4.3.6): take them in the order of a rule,
//! until the share is covered.

use fastrand::Rng;

use crate::expansion::distances::from_root_by;
use crate::expansion::instance::Arc;
use crate::expansion::routing::Routing;

/// Who comes first.
#[derive(Clone, Copy)]
pub(super) enum Rule<'a> {
    /// Those of whom the relaxation serves most. It holds how much of each edge that buys.
    Relaxed(&'a [f64]),
    /// Those whose path adds least to the cost.
    Nearest,
    /// Those with the most prize for their path and their set-up.
    PrizeForCost,
}

/// Chooses among the customers that have no flow or are left out. Until the trial ends, the chosen must be served.
///
/// Each of the others is left out, unless that loses a profit: then its path decides.
pub(super) fn select(routing: &mut Routing, rule: Rule, rng: &mut Rng) {
    let instance = routing.instance;
    let (customer, prize) = (|skip: usize| instance.edges[skip].head, |skip: usize| instance.edges[skip].lost_prize);
    let mut open: Vec<usize> = (0..instance.edges.len()).filter(|&edge| prize(edge) > 0.0).collect();
    open.iter().for_each(|&skip| routing.lower(skip, 0));
    open.retain(|&skip| instance.entering(customer(skip)).all(|(arc, _)| routing.flow(arc) == 0));
    rng.shuffle(&mut open);

    let usual = open.iter().map(|&skip| instance.demand[customer(skip)]).sum::<i64>() / open.len().max(1) as i64;
    let distance = from_root_by(instance, |arc| added_cost(routing, arc, usual));
    let rank = |skip: usize| match (rule, distance[customer(skip)]) {
        (_, f64::INFINITY) => f64::INFINITY,
        (Rule::Relaxed(usage), _) => usage[skip],
        (Rule::Nearest, distance) => distance,
        (Rule::PrizeForCost, distance) => distance / prize(skip),
    };
    open.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));

    // So high that no later path leaves out a customer whom the share needs.
    let least = open.iter().map(|&skip| prize(skip)).fold(f64::MAX, f64::min);
    let all_costs: f64 = instance.edges.iter().map(|edge| edge.top().cost).sum();
    routing.penalty = routing.penalty.max(1e3 * (1.0 + all_costs) / least);
    let mut lost = 0.0;
    for skip in open.into_iter().rev() {
        lost += prize(skip);
        if lost > instance.spare_prize {
            routing.restrict(skip, 0);
        } else if instance.edges[skip].top().cost == 0.0 {
            routing.shift(Arc::along(skip), instance.demand[customer(skip)]);
        }
    }
}

/// What it adds to the cost to send `amount` more along an arc, or all that still fits (Putz's formula 4.17).
fn added_cost(routing: &Routing, arc: Arc, amount: i64) -> f64 {
    let (edge, flow) = (&routing.instance.edges[arc.edge()], routing.flow(arc));
    if edge.lost_prize > 0.0 || !routing.instance.allows(arc) || flow >= edge.top().capacity {
        return f64::INFINITY;
    }
    let step = edge.level_for(flow + amount).map_or(edge.top(), |level| edge.steps[level]);
    (step.cost - edge.steps[routing.level(arc.edge())].cost).max(0.0)
}
