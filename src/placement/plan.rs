//! A set of new sinks with its best flow.

use super::Terms;
use crate::network::Bandwidth;
use crate::search::Solution;

/// An answer. Its indices are those of the network that it was made for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The towers that get fibre, in index order. Existing sinks are not among them.
    pub new_sinks: Vec<usize>,
    /// For each tower, the part of its load that reaches a sink.
    pub served: Vec<Bandwidth>,
    /// For each link, its traffic; negative if that runs from `to` to `from`.
    pub flow: Vec<Bandwidth>,
    /// The price of the new sinks.
    pub cost: f64,
    /// The traffic that reaches a sink.
    pub served_load: Bandwidth,
    /// The traffic that all towers offer.
    pub total_load: Bandwidth,
    /// The terms of the score, each from 0 to 1.
    pub terms: Terms,
    /// The weighted sum of the terms.
    pub score: f64,
}

impl Plan {
    /// The share of all traffic that is served; 1 if there is none.
    pub fn served_share(&self) -> f64 {
        self.served_load.share_of(self.total_load).unwrap_or(1.0)
    }
}

impl Solution for Plan {
    fn objective(&self) -> f64 {
        self.score
    }

    /// More traffic, then less money, then fewer sinks.
    fn tie_break(&self) -> [f64; 3] {
        [self.served_load.kbps() as f64, -self.cost, -(self.new_sinks.len() as f64)]
    }
}
