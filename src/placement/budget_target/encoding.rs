//! A network as an instance of source location, and the questions as its goals.

use crate::network::{Bandwidth, Role};
use crate::placement::source_location::{Goal, Instance, Site, Solution};
use crate::placement::{Plan, Problem};
use crate::search::gcd;

/// Sums of money may be off by this share.
const ROUNDING: f64 = 1e-12;

/// A site's id is its tower's index. Its cost is the tower's *size*, which is one or its price, times `scale`.
pub(super) struct Encoding<'a> {
    pub problem: &'a Problem,
    pub instance: Instance,
    counts_sinks: bool,
    /// It makes all costs whole, if a small power of ten does.
    scale: f64,
    /// Every plan's cost and loss are multiples of these, unless they are zero.
    cost_step: f64,
    loss_step: i64,
}

impl<'a> Encoding<'a> {
    pub fn new(problem: &'a Problem, counts_sinks: bool) -> Self {
        let (network, graph) = (problem.network(), &problem.graph);
        let size = |tower: usize| if counts_sinks { 1.0 } else { network.towers[tower].cost };
        let sizes = || problem.free.iter().chain(&problem.required).map(|&tower| size(tower));
        let is_whole = |cost: f64| (cost - cost.round()).abs() <= 1e-15 * cost;
        let fits = |&scale: &f64| sizes().all(|size| is_whole(size * scale)) && scale * sizes().sum::<f64>() < 1e15;
        let scale = (0..=6).map(|digits| 10_f64.powi(digits)).find(fits);
        let cost = |tower: usize| scale.map_or(size(tower), |scale| (size(tower) * scale).round());
        let site = |tower: usize| {
            let cost = if problem.is_free(tower) { cost(tower) } else { 0.0 };
            let may_open = !matches!(problem.role(tower), Role::Forbidden | Role::Junction);
            may_open.then_some(Site { id: tower as u32, cost, gain: i64::MAX })
        };
        let mut edges: Vec<_> =
            network.links.iter().map(|link| (link.from, link.to, [link.capacity.kbps(); 2])).collect();
        let (mut supply, mut sites) = (graph.loads().to_vec(), Vec::from_iter((0..graph.node_count()).map(site)));
        // Sites take any amount, so one with limited fibre moves to a node of its own, behind an edge of that capacity.
        for (tower, limit) in (0..graph.node_count()).filter_map(|tower| Some((tower, graph.binding_limit(tower)?))) {
            if let Some(site) = sites[tower].take() {
                edges.push((tower, sites.len(), [limit, 0]));
                sites.push(Some(site));
                supply.push(0);
            }
        }
        let settled = Solution { cost: problem.required.iter().map(|&tower| cost(tower)).sum(), ..Solution::default() };
        let costs = problem.free.iter().chain(&problem.required).map(|&tower| cost(tower) as i64);
        Self {
            cost_step: scale.map_or(0.0, |_| costs.fold(0, gcd) as f64),
            // A maximum flow is a sum of loads and capacities.
            loss_step: graph.loads().iter().copied().chain(edges.iter().map(|edge| edge.2[0])).fold(0, gcd),
            instance: Instance::new(supply, sites, &edges, settled),
            scale: scale.unwrap_or(1.0),
            problem,
            counts_sinks,
        }
    }

    /// The most traffic, with sinks of at most this size in all.
    pub fn within(&self, size: f64) -> Goal {
        let most = size * self.scale * (1.0 + ROUNDING);
        let most_cost = if self.cost_step > 0.0 { (most / self.cost_step).floor() * self.cost_step } else { most };
        Goal { per_cost: 0.0, per_loss: 1.0, most_cost, most_lost: i64::MAX, step: self.loss_step as f64 }
    }

    /// The least size in all that serves this much.
    pub fn serving(&self, needed: Bandwidth) -> Goal {
        let most = (self.problem.network().total_load() - needed).kbps();
        let most_lost = most - most % self.loss_step.max(1);
        Goal { per_cost: 1.0, per_loss: 0.0, most_cost: f64::INFINITY, most_lost, step: self.cost_step }
    }

    pub fn size_of(&self, towers: &[usize]) -> f64 {
        let size = |tower: usize| if self.counts_sinks { 1.0 } else { self.problem.network().towers[tower].cost };
        towers.iter().fold(0.0, |sum, &tower| sum + size(tower))
    }

    /// What a run maximises: the size negated, or under a budget the share served.
    pub fn objective(&self, goal: &Goal, plan: &Plan) -> f64 {
        if goal.per_cost > 0.0 { -self.size_of(&plan.new_sinks) } else { plan.served_share() }
    }

    /// The same for a solution of this value.
    pub fn objective_at(&self, goal: &Goal, value: f64) -> f64 {
        let total = self.problem.graph.loads().iter().sum::<i64>().max(1) as f64;
        if goal.per_cost > 0.0 { -value / self.scale } else { (total - value) / total }
    }
}
