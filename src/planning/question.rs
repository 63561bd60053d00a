//! What a plan answers, and so what its bound is about.

use std::sync::Arc;

use crate::expansion::{self, Goal};
use crate::hierarchy;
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
    /// Which links should be bought? The bound is below the cost, or above the profit or a budget's prizes.
    Links(expansion::Brief),
    /// How should sites be joined? The bound is below the cost.
    Backbone(hierarchy::Brief),
}

impl Question {
    /// Whether the weights decide the plan. If not, its flow is a maximum flow.
    pub(crate) fn is_scored(self) -> bool {
        matches!(self, Self::Sinks { .. })
    }

    /// Whether its plans build links, and not only sites.
    pub(crate) fn builds_links(self) -> bool {
        matches!(self, Self::Links(_) | Self::Backbone(_))
    }

    pub(crate) fn seeks_profit(self) -> bool {
        matches!(self, Self::Links(brief) if brief.goal.seeks_profit())
    }

    /// Whether more of its figure is better, so that its bound is an upper one.
    pub(crate) fn is_maximised(self) -> bool {
        matches!(self, Self::Sinks { .. } | Self::Budget { .. })
            || matches!(self, Self::Links(it) if it.goal.is_maximised())
    }

    /// Whether it asks for the links that win the most prizes for a budget.
    pub(crate) fn seeks_prizes(self) -> bool {
        matches!(self, Self::Links(brief) if brief.goal.budget().is_some())
    }

    pub(crate) fn k(self) -> Option<usize> {
        if let Self::Sinks { k } = self { Some(k) } else { None }
    }

    pub(crate) fn is_backbone(self) -> bool {
        matches!(self, Self::Backbone(_))
    }

    /// Whether both ask the same, if perhaps with other figures.
    pub(crate) fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// The figure of a plan of sites that a run improves, and that its bound is about.
    pub(crate) fn measure(self, plan: &Plan) -> f64 {
        match self {
            Self::Sinks { .. } => plan.score,
            Self::Budget { .. } => plan.served_load.mbps(),
            Self::Serve { fewest: true, .. } => plan.new_sinks.len() as f64,
            _ => plan.cost,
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
            Self::Budget { money } | Self::Links(expansion::Brief { goal: Goal::Budget { money }, .. })
                if !(money >= 0.0 && money.is_finite()) =>
            {
                Err(format!("its budget is {money}"))
            }
            Self::Serve { percent, .. }
            | Self::Links(expansion::Brief {
                goal: Goal::Cover { percent } | Goal::ProfitCovering { percent }, ..
            }) if !(0.0..=100.0).contains(&percent) => Err(format!("its target is {percent}%")),
            _ => Ok(()),
        }
    }
}
