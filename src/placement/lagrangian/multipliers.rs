//! The Lagrange multipliers, and one projected step on them.
//!
//! A load's *price* is p = r − λ, and p̄ is the mean price over all load. With h̄ the running mean of the share by
//! which a row is violated, and α the step size, a step is
//!
//! ```text
//! p ← p / (1 + α h̄) if h̄ > 0, else min(r, p (1 − α h̄))
//! μ ← max(0, μ + 0.5 α p̄ h̄)
//! ```
//!
//! Cuts lower r by their multipliers, and keep μ high enough that no arc costs less than nothing.

use super::cuts::Cuts;
use crate::placement::Problem;

/// A resource that many candidates want at once counts as no more violated than this.
const MOST_VIOLATION: f32 = 2.0;
/// How fast the link multipliers move, against the mean price of load.
const LINK_STEP_FACTOR: f64 = 0.5;
/// Cuts hold a load's price down to no less than this share of what it earns.
const LEAST_CEILING: f64 = 0.02;

/// In score for each kbit/s.
#[derive(Clone, Debug)]
pub(super) struct Multipliers {
    /// For each tower, the price r − λ: what its load earns, less its multiplier.
    pub load: Vec<f64>,
    /// For each link, its multiplier μ: zero or more.
    pub link: Vec<f64>,
    /// For each load and then each link, the running mean of the share by which its row is violated.
    violation: Vec<f32>,
    pub cuts: Cuts,
    /// For each resource, the sum of its cuts' multipliers. It is empty until there are cuts.
    discount: Vec<f64>,
    /// For each resource, in kbit/s: the load that the last step took for lost, or what the arc carried.
    amounts: Vec<f32>,
    /// The running mean of that.
    pub mean_amounts: Vec<f32>,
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
        Self {
            load: load.collect(),
            link: link.collect(),
            violation: vec![0.0; price.len() + problem.link_rate.len()],
            cuts: Cuts::default(),
            discount: Vec::new(),
            amounts: vec![0.0; price.len() + 2 * problem.link_rate.len()],
            mean_amounts: vec![0.0; price.len() + 2 * problem.link_rate.len()],
        }
    }

    /// The highest price of a load: what it earns, less its cuts' multipliers.
    fn ceiling(&self, problem: &Problem, tower: usize) -> f64 {
        problem.full_price(tower) - self.discount.get(tower).unwrap_or(&0.0)
    }

    /// What the bound must add for the prices that lie above their ceilings.
    pub fn excess(&self, problem: &Problem) -> f64 {
        let excess = |tower: usize| (self.load[tower] - self.ceiling(problem, tower)).max(0.0);
        let towers = 0..self.load.len().min(self.discount.len());
        towers.map(|tower| excess(tower) * problem.graph.loads()[tower] as f64).sum()
    }

    /// For each arc, what the cuts pay for its flow; empty if there are none.
    pub fn rebates(&self) -> &[f64] {
        self.discount.get(self.load.len()..).unwrap_or_default()
    }

    /// Blends the latest use into the violation, with the weight `fresh`.
    ///
    /// Returns how fast the bound would fall with the step size, if nothing else changed.
    pub fn observe(&mut self, problem: &Problem, shares_used: &[f32], fresh: f64) -> f64 {
        let (of_loads, of_arcs) = shares_used.split_at(self.load.len());
        let of_links = of_arcs.chunks_exact(2).map(|both| both[0] + both[1]);
        for (violation, used) in self.violation.iter_mut().zip(of_loads.iter().copied().chain(of_links)) {
            *violation += fresh as f32 * ((used - 1.0).min(MOST_VIOLATION) - *violation);
        }
        for (arc, (amount, used)) in self.amounts[self.load.len()..].iter_mut().zip(of_arcs).enumerate() {
            *amount = used * problem.graph.link_capacity(arc / 2) as f32;
        }
        let slope = |(tower, (&price, &violation)): (usize, (&f64, &f32))| {
            let can_move = violation > 0.0 || price < self.ceiling(problem, tower);
            if can_move { price * problem.graph.loads()[tower] as f64 * f64::from(violation * violation) } else { 0.0 }
        };
        self.load.iter().zip(&self.violation).enumerate().map(slope).sum()
    }

    /// Makes each resource less attractive by `step_size` times its violation, and each violated cut dearer.
    ///
    /// `open` has each tower's share in the choice. `fresh` is the step's weight in the cuts' violation and in the mean amounts.
    pub fn step(&mut self, problem: &Problem, step_size: f64, open: &[f32], fresh: [f64; 2]) {
        let (loads, count) = (problem.graph.loads(), self.load.len());
        let (earned, volume) = (self.load.iter().zip(loads))
            .fold((0.0, 1.0), |(earned, volume), (price, &load)| (earned + price * load as f64, volume + load as f64));
        let (mean_price, link_step) = (earned / volume, LINK_STEP_FACTOR * step_size * earned / volume);
        // An arc that is nearly free may as well run full, which meets its cuts for nothing.
        let mut idle_flow = vec![0.0; self.rebates().len() / 2];
        for (link, share) in idle_flow.iter_mut().enumerate() {
            let arc =
                count + 2 * link + usize::from(self.discount[count + 2 * link + 1] > self.discount[count + 2 * link]);
            let left = problem.link_rate[link] + self.link[link] - self.discount[arc];
            let width = link_step.min(problem.link_rate[link] + self.link[link]).max(1e-300);
            if self.discount[arc] > 0.0 && left < width {
                *share = 1.0 - left / width;
                self.amounts[arc] += (*share * problem.graph.link_capacity(link) as f64) as f32;
            }
        }
        if !self.cuts.is_empty() {
            self.cuts.step(open, &self.amounts, fresh[0], step_size * mean_price);
            self.discount.clear();
            self.discount.resize(self.amounts.len(), 0.0);
            self.cuts.add_multipliers(&mut self.discount);
        }
        for (tower, &load) in loads.iter().enumerate() {
            let (price, change) = (self.load[tower], step_size * f64::from(self.violation[tower]));
            let wanted = price * if change > 0.0 { 1.0 / (1.0 + change) } else { 1.0 - change };
            let ceiling = self.ceiling(problem, tower);
            // The load that would raise its price past the ceiling is lost instead.
            let share_lost = if wanted > ceiling { ((wanted - ceiling) / (step_size * price)).min(1.0) } else { 0.0 };
            self.amounts[tower] = (share_lost * load as f64) as f32;
            // Steps multiply, so a price must stay above zero.
            self.load[tower] = wanted.min(ceiling.max(LEAST_CEILING * problem.full_price(tower)));
        }
        for (link, (multiplier, &violation)) in self.link.iter_mut().zip(&self.violation[count..]).enumerate() {
            let rebates = self.discount.get(count + 2 * link..count + 2 * link + 2);
            let least = rebates.map_or(0.0, |both| (both[0].max(both[1]) - problem.link_rate[link]).max(0.0));
            let violation = f64::from(violation) + idle_flow.get(link).unwrap_or(&0.0);
            *multiplier = (*multiplier + link_step * violation).max(least);
        }
        self.mean_amounts
            .iter_mut()
            .zip(&self.amounts)
            .for_each(|(mean, now)| *mean += fresh[1] as f32 * (now - *mean));
    }
}
