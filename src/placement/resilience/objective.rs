//! What a search minimises, and the limit of its question.

use crate::network::Bandwidth;
use crate::placement::{Plan, Problem};
use crate::search::{PROOF_TOLERANCE, gcd};

/// Sums of money may be off by this share.
const ROUNDING: f64 = 1e-12;

/// The three questions about sites.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The best score with the problem's k sites.
    Score,
    /// The most traffic for at most this money.
    Budget(f64),
    /// The cheapest sites, or the fewest, that serve this percentage of the traffic.
    Serve { percent: f64, fewest: bool },
}

/// A plan's *value* is its score negated, the kbit/s that it leaves unserved, or the size of its sites.
#[derive(Clone, Debug)]
pub(super) struct Objective<'a> {
    pub problem: &'a Problem,
    pub goal: Goal,
    /// For each tower, its cost; or one, where sites are counted.
    pub size: Vec<f64>,
    /// That of the required sites.
    pub least_size: f64,
    /// Every value is a multiple of this, unless it is zero.
    step: f64,
}

impl Goal {
    pub fn target(self) -> Option<f64> {
        if let Self::Serve { percent, .. } = self { Some(percent) } else { None }
    }
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a Problem, goal: Goal) -> Self {
        let (network, is_counted) = (problem.network(), matches!(goal, Goal::Score | Goal::Serve { fewest: true, .. }));
        let size: Vec<f64> = network.towers.iter().map(|tower| if is_counted { 1.0 } else { tower.cost }).collect();
        let sizes = || problem.free.iter().chain(&problem.required).map(|&tower| size[tower]);
        let step = match goal {
            Goal::Budget(_) => {
                let of_towers =
                    network.towers.iter().flat_map(|it| [it.offered_load(), it.fibre_capacity.unwrap_or_default()]);
                of_towers.chain(network.links.iter().map(|link| link.capacity)).map(Bandwidth::kbps).fold(0, gcd)
            }
            Goal::Serve { .. } if sizes().all(|size| size.fract() == 0.0) && sizes().sum::<f64>() < 1e15 => {
                sizes().map(|size| size as i64).fold(0, gcd)
            }
            _ => 0,
        };
        let least_size = problem.required.iter().fold(0.0, |sum, &tower| sum + size[tower]);
        Self { problem, goal, size, least_size, step: step as f64 }
    }

    /// With the required sites.
    pub fn size_of(&self, chosen: &[usize]) -> f64 {
        chosen.iter().fold(self.least_size, |sum, &tower| sum + self.size[tower])
    }

    /// The size of a typical site.
    pub fn typical_size(&self) -> f64 {
        let free = &self.problem.free;
        Some((self.size_of(free) - self.least_size) / free.len() as f64).filter(|&mean| mean > 0.0).unwrap_or(1.0)
    }

    pub fn most_size(&self) -> f64 {
        match self.goal {
            Goal::Score => self.problem.k() as f64,
            Goal::Budget(money) => money * (1.0 + ROUNDING),
            Goal::Serve { .. } => f64::INFINITY,
        }
    }

    pub fn allows(&self, size: f64) -> bool {
        if self.goal == Goal::Score { size == self.most_size() } else { size <= self.most_size() }
    }

    /// A value above this is no real gain on `best`.
    pub fn cutoff(&self, best: f64) -> f64 {
        match self.goal {
            _ if best.is_infinite() => best,
            Goal::Score => best - PROOF_TOLERANCE / 2.0,
            _ if self.step > 0.0 => (best - 0.999 * self.step).min(best.next_down()),
            _ => best - (1e-10 * best).max(1e-9),
        }
    }

    /// The least value that a plan can have above this bound.
    pub fn round_up(&self, bound: f64) -> f64 {
        if self.step > 0.0 { ((bound / self.step - 1e-4).ceil() * self.step).max(bound) } else { bound }
    }

    /// A bound that needs no work.
    pub fn least_value(&self) -> f64 {
        match self.goal {
            Goal::Score => -self.problem.perfect_score(),
            Goal::Budget(_) => 0.0,
            Goal::Serve { .. } => self.least_size,
        }
    }

    /// What a run maximises: the score, the Mbit/s served, or the size negated.
    pub fn merit(&self, plan: &Plan) -> f64 {
        match self.goal {
            Goal::Score => plan.score,
            Goal::Budget(_) => plan.served_load.mbps(),
            Goal::Serve { .. } => -plan.new_sinks.iter().fold(0.0, |sum, &tower| sum + self.size[tower]),
        }
    }

    pub fn merit_at(&self, value: f64) -> f64 {
        match self.goal {
            Goal::Budget(_) => (self.problem.network().total_load().kbps() as f64 - value) / 1e3,
            _ => -value,
        }
    }

    pub fn value_at(&self, merit: f64) -> f64 {
        match self.goal {
            Goal::Budget(_) => self.problem.network().total_load().kbps() as f64 - (1e3 * merit).round(),
            _ => -merit,
        }
    }
}
