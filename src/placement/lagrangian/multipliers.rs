//! The Lagrange multipliers, and one projected step on them.
//!
//! A load's *price* is p = r − λ, and p̄ is the mean price over all load. With h̄ the running mean of the share by
//! which a row is violated, and α the step size, a step is
//!
//! ```text
//! p ← p / (1 + α h̄) if h̄ > 0, else min(r, p (1 − α h̄))
//! μ ← max(0, μ + 0.5 α p̄ h̄)
//! ```

use crate::placement::Problem;

/// A resource that many candidates want at once counts as no more violated than this.
const MOST_VIOLATION: f64 = 2.0;
/// How fast the link multipliers move, against the mean price of load.
const LINK_STEP_FACTOR: f64 = 0.5;

/// In score for each kbit/s.
#[derive(Clone, Debug)]
pub(super) struct Multipliers {
    /// For each tower, the price r − λ: what its load earns, less its multiplier.
    pub load: Vec<f64>,
    /// For each link, its multiplier μ: zero or more.
    pub link: Vec<f64>,
    /// For each load and then each link, the running mean of the share by which its row is violated.
    violation: Vec<f32>,
}

impl Multipliers {
    /// From the node prices of a flow: a link's multiplier is what its ends differ by, beyond its own cost.
    pub fn new(problem: &Problem, node_price: impl Fn(usize) -> f64) -> Self {
        let price: Vec<f64> = (0..problem.graph.node_count()).map(|tower| node_price(tower).max(0.0)).collect();
        // Steps multiply, so a price cannot start at zero.
        let mean = price.iter().sum::<f64>() / price.len() as f64;
        let floor = |tower| (0.5 * mean).max(1e-5 * problem.full_price(tower));
        let load = (0..price.len()).map(|tower| price[tower].max(floor(tower)).min(problem.full_price(tower)));
        let links = problem.link_rate.iter().enumerate().map(|(link, rate)| (problem.ends(link), rate));
        let link = links.map(|([from, to], rate)| ((price[from] - price[to]).abs() - rate).max(0.0));
        Self { load: load.collect(), link: link.collect(), violation: vec![0.0; price.len() + problem.link_rate.len()] }
    }

    /// Blends the latest use into the violation, with the weight `fresh`.
    ///
    /// Returns how fast the bound would fall with the step size, if nothing else changed.
    pub fn observe(&mut self, problem: &Problem, shares_used: &[f64], fresh: f64) -> f64 {
        for (violation, used) in self.violation.iter_mut().zip(shares_used) {
            *violation += fresh as f32 * ((used - 1.0).min(MOST_VIOLATION) as f32 - *violation);
        }
        let slope = |(tower, (&price, &violation)): (usize, (&f64, &f32))| {
            let can_move = violation > 0.0 || price < problem.full_price(tower);
            if can_move { price * problem.graph.loads()[tower] as f64 * f64::from(violation * violation) } else { 0.0 }
        };
        self.load.iter().zip(&self.violation).enumerate().map(slope).sum()
    }

    /// Makes each resource less attractive by `step_size` times its violation.
    pub fn step(&mut self, problem: &Problem, step_size: f64) {
        let (of_loads, of_links) = self.violation.split_at(self.load.len());
        let (mut earned, mut volume) = (0.0, 1.0);
        for (tower, (price, &violation)) in self.load.iter_mut().zip(of_loads).enumerate() {
            let change = step_size * f64::from(violation);
            let factor = if change > 0.0 { 1.0 / (1.0 + change) } else { 1.0 - change };
            *price = (*price * factor).min(problem.full_price(tower));
            let load = problem.graph.loads()[tower] as f64;
            (earned, volume) = (earned + *price * load, volume + load);
        }
        let link_step = LINK_STEP_FACTOR * step_size * earned / volume;
        for (multiplier, &violation) in self.link.iter_mut().zip(of_links) {
            *multiplier = (*multiplier + link_step * f64::from(violation)).max(0.0);
        }
    }
}
