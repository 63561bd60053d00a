//! What a plan answers, and so what its bound is about.

use std::sync::Arc;

use crate::network::Network;
use crate::placement::{Error, Plan, Problem, Weights, maximum_flow_weights};

/// What a plan answers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// Which `k` towers should get fibre? The bound is above the score.
    Sinks {
        /// The number of new sinks.
        k: usize,
    },
    /// Which towers carry the most traffic for a budget? The bound is above the Mbit/s served.
    Budget {
        /// The most that the new sinks may cost.
        money: f64,
    },
    /// Which towers meet a target for the least? The bound is below their cost, or their number.
    Serve {
        /// How much of the traffic must be served, from 0 to 100.
        percent: f64,
        /// Whether their number counts, rather than their cost.
        fewest: bool,
    },
}

impl Question {
    /// Whether the weights decide the plan. If not, its flow is a maximum flow.
    pub(crate) fn is_scored(self) -> bool {
        matches!(self, Self::Sinks { .. })
    }

    /// The figure that a run improves, and that its bound is about.
    pub(crate) fn measure(self, plan: &Plan) -> f64 {
        match self {
            Self::Sinks { .. } => plan.score,
            Self::Budget { .. } => plan.served_load.mbps(),
            Self::Serve { fewest: false, .. } => plan.cost,
            Self::Serve { fewest: true, .. } => plan.new_sinks.len() as f64,
        }
    }

    /// The problem that gives a plan of `k` sites its flow.
    pub(crate) fn problem(self, network: Arc<Network>, k: usize, weights: Weights) -> Result<Problem, Error> {
        let weights = if self.is_scored() { weights } else { maximum_flow_weights(&network) };
        Problem::new(network, k, weights)
    }

    /// For one that comes from a file.
    pub(crate) fn check(self) -> Result<(), String> {
        match self {
            Self::Budget { money } if !(money >= 0.0 && money.is_finite()) => Err(format!("its budget is {money}")),
            Self::Serve { percent, .. } if !(0.0..=100.0).contains(&percent) => {
                Err(format!("its target is {percent}%"))
            }
            _ => Ok(()),
        }
    }
}
