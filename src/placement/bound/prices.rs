//! The prices of the bound, and one step on them.

use crate::placement::Problem;

/// A resource that many candidates want at once counts as no more overused than this.
const MOST_OVERUSE: f64 = 2.0;
/// How fast tolls move, against the mean price of load.
const TOLL_PACE: f64 = 0.5;

/// In score for each kbit/s.
#[derive(Clone, Debug)]
pub(super) struct Prices {
    /// What each tower's load earns: at most what it really does.
    pub load: Vec<f64>,
    /// The toll on each link: zero or more.
    pub toll: Vec<f64>,
    /// For each load and then each link, the running mean of the share by which it is overused.
    overuse: Vec<f32>,
}

impl Prices {
    /// From the node prices of a flow: a link's toll is what its ends differ by, beyond its own cost.
    pub fn new(problem: &Problem, node_price: impl Fn(usize) -> f64) -> Self {
        let price: Vec<f64> = (0..problem.graph.node_count()).map(|tower| node_price(tower).max(0.0)).collect();
        // Steps multiply, so a price cannot start at zero.
        let mean = price.iter().sum::<f64>() / price.len() as f64;
        let floor = |tower| (0.5 * mean).max(1e-5 * problem.full_price(tower));
        let load = (0..price.len()).map(|tower| price[tower].max(floor(tower)).min(problem.full_price(tower)));
        let links = problem.network().links.iter().zip(&problem.link_rate);
        let toll = links.map(|(link, rate)| ((price[link.from] - price[link.to]).abs() - rate).max(0.0));
        Self { load: load.collect(), toll: toll.collect(), overuse: vec![0.0; price.len() + problem.link_rate.len()] }
    }

    /// Blends the latest use into the overuse, with the weight `fresh`.
    ///
    /// Returns how fast the bound would fall with the rate of a step, if nothing else changed.
    pub fn observe(&mut self, problem: &Problem, shares_used: &[f64], fresh: f64) -> f64 {
        for (overuse, used) in self.overuse.iter_mut().zip(shares_used) {
            *overuse += fresh as f32 * ((used - 1.0).min(MOST_OVERUSE) as f32 - *overuse);
        }
        let slope = |(tower, (&price, &overuse)): (usize, (&f64, &f32))| {
            let can_move = overuse > 0.0 || price < problem.full_price(tower);
            if can_move { price * problem.graph.loads()[tower] as f64 * f64::from(overuse * overuse) } else { 0.0 }
        };
        self.load.iter().zip(&self.overuse).enumerate().map(slope).sum()
    }

    /// Makes each resource less attractive by `rate` times its overuse.
    pub fn step(&mut self, problem: &Problem, rate: f64) {
        let (of_loads, of_links) = self.overuse.split_at(self.load.len());
        let (mut at_stake, mut volume) = (0.0, 1.0);
        for (tower, (price, &overuse)) in self.load.iter_mut().zip(of_loads).enumerate() {
            let change = rate * f64::from(overuse);
            let factor = if change > 0.0 { 1.0 / (1.0 + change) } else { 1.0 - change };
            *price = (*price * factor).min(problem.full_price(tower));
            let load = problem.graph.loads()[tower] as f64;
            (at_stake, volume) = (at_stake + *price * load, volume + load);
        }
        let toll_step = TOLL_PACE * rate * at_stake / volume;
        for (toll, &overuse) in self.toll.iter_mut().zip(of_links) {
            *toll = (*toll + toll_step * f64::from(overuse)).max(0.0);
        }
    }
}
