//! What limits the choice of sinks: their number, their cost, or the traffic that they must carry.
//!
//! One search and one bound serve all three. Each sink has a *size*: one, or its cost.

use super::{Plan, Problem};
use crate::network::Bandwidth;
use crate::search::gcd;

/// Sums of money may be off by this share.
const ROUNDING: f64 = 1e-12;
/// A bound on the share served comes no nearer than this, since the score behind it also counts utilisation.
const LEAST_STEP: f64 = 3e-8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Limit {
    /// The best score, with sinks of exactly this size in all.
    Exactly(f64),
    /// The most traffic, with sinks of at most this size in all.
    AtMost(f64),
    /// The least size in all that serves this share of the traffic.
    Reach(f64),
}

/// A problem with its limit. Under the last two limits, the problem's score must be the share served.
#[derive(Clone, Debug)]
pub(super) struct Goal<'a> {
    pub problem: &'a Problem,
    pub limit: Limit,
    size: Vec<f64>,
    /// Every plan's objective is a multiple of this, unless it is zero.
    granularity: f64,
    /// The most kbit/s that a plan may leave unserved.
    may_drop: i64,
}

impl<'a> Goal<'a> {
    pub fn k_sinks(problem: &'a Problem) -> Self {
        let size = vec![1.0; problem.graph.node_count()];
        Self { problem, limit: Limit::Exactly(problem.k() as f64), size, granularity: 0.0, may_drop: i64::MAX }
    }

    pub fn within_budget(problem: &'a Problem, money: f64) -> Self {
        let graph = &problem.graph;
        // A maximum flow is a sum of loads and capacities.
        let amounts = graph.loads().iter().copied().chain(graph.halves().iter().map(|half| half.capacity()));
        let total: i64 = graph.loads().iter().sum();
        let granularity = if total > 0 { amounts.fold(0, gcd) as f64 / total as f64 } else { 0.0 };
        Self {
            limit: Limit::AtMost(money * (1.0 + ROUNDING)),
            size: costs(problem),
            granularity,
            ..Self::k_sinks(problem)
        }
    }

    /// The cheapest sinks, or else the fewest, that serve `needed`.
    pub fn serving(problem: &'a Problem, needed: Bandwidth, fewest: bool) -> Self {
        let size = if fewest { Self::k_sinks(problem).size } else { costs(problem) };
        let sizes = || problem.free.iter().chain(&problem.required).map(|&tower| size[tower]);
        let whole = sizes().all(|size| size.fract() == 0.0) && sizes().sum::<f64>() < 1e15;
        let granularity = if whole { sizes().map(|size| size as i64).fold(0, gcd) as f64 } else { 0.0 };
        let share = needed.share_of(problem.network().total_load()).unwrap_or(0.0);
        Self {
            problem,
            limit: Limit::Reach(share),
            size,
            granularity,
            may_drop: (problem.network().total_load() - needed).kbps(),
        }
    }

    /// The most traffic, with sinks of no more size in all than these.
    pub fn within_size_of(&self, sinks: &[usize]) -> Self {
        Self { size: self.size.clone(), ..Self::within_budget(self.problem, self.size_of(sinks)) }
    }

    /// The same limit on the same network, under other weights.
    pub fn on<'b>(&self, problem: &'b Problem) -> Goal<'b> {
        Goal { problem, limit: self.limit, size: self.size.clone(), granularity: 0.0, may_drop: self.may_drop }
    }

    pub fn size(&self, tower: usize) -> f64 {
        self.size[tower]
    }

    pub fn size_of(&self, towers: &[usize]) -> f64 {
        towers.iter().fold(0.0, |sum, &tower| sum + self.size[tower])
    }

    /// Whether some best plan is sure to hold this tower: it is free of charge, or nothing else can serve it.
    pub fn is_certain(&self, tower: usize) -> bool {
        let graph = &self.problem.graph;
        let beyond_links = 2 * graph.loads()[tower] - graph.intake(tower);
        self.size[tower] == 0.0 || beyond_links > self.may_drop
    }

    /// What a run maximises: minus infinity if the plan breaks the limit.
    pub fn objective(&self, plan: &Plan) -> f64 {
        match self.limit {
            Limit::Exactly(_) if plan.new_sinks.len() == self.problem.k() => plan.score,
            Limit::AtMost(most) if self.size_of(&plan.new_sinks) <= most => {
                if self.granularity > 0.0 {
                    plan.served_share()
                } else {
                    plan.score
                }
            }
            Limit::Reach(_) if (plan.total_load - plan.served_load).kbps() <= self.may_drop => {
                -self.size_of(&plan.new_sinks)
            }
            _ => f64::NEG_INFINITY,
        }
    }

    /// The same from an evaluator's score, so only up to its rounding.
    pub fn estimate(&self, score: f64, size: f64) -> f64 {
        match self.limit {
            Limit::Exactly(count) if size == count => score,
            Limit::AtMost(most) if size <= most => self.round_down(score + self.problem.units.slack),
            Limit::Reach(share) if score >= share - self.problem.units.slack => -size,
            _ => f64::NEG_INFINITY,
        }
    }

    /// With a lower score than this, sinks of this size cannot reach the objective `best`.
    pub fn score_to_reach(&self, best: f64, size: f64) -> f64 {
        let least = match self.limit {
            Limit::Exactly(count) if size == count => best,
            Limit::AtMost(most) if size <= most => best,
            Limit::Reach(share) if -size >= best => share,
            _ => f64::INFINITY,
        };
        least - self.problem.units.slack - 1e-14
    }

    /// The highest objective that a plan can have under this bound.
    pub fn round_down(&self, bound: f64) -> f64 {
        if self.granularity > 0.0 {
            ((bound / self.granularity + 1e-4).floor() * self.granularity).min(bound + 1e-9)
        } else {
            bound
        }
    }

    /// A bound up to this rounds down to within `tolerance` of the objective `best`.
    pub fn just_above(&self, best: f64, tolerance: f64) -> f64 {
        best + if self.granularity > 0.0 { LEAST_STEP.max(0.98 * self.granularity) } else { tolerance }
    }

    /// A bound that needs no work.
    pub fn plain_bound(&self) -> f64 {
        match self.limit {
            Limit::Exactly(_) | Limit::AtMost(_) => self.problem.perfect_score(),
            Limit::Reach(_) => -self.size_of(&self.problem.required),
        }
    }
}

fn costs(problem: &Problem) -> Vec<f64> {
    problem.network().towers.iter().map(|tower| tower.cost).collect()
}
