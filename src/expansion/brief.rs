//! What a planner asks for.

/// What a plan must achieve. A customer is a tower with a load, and is served in full or not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Goal {
    /// Serve every load at the least cost. Set-up costs play no part.
    #[default]
    ServeAll,
    /// Choose customers that hold this share of all prizes, at the least cost, set-up costs included.
    Cover {
        /// From 0 to 100.
        percent: f64,
    },
    /// Choose customers for the most profit. One that is not on fibre all the way pays its legacy prize.
    Profit,
    /// Choose the customers that hold the most prizes, for no more than this, set-up costs included.
    Budget {
        /// The most that the plan may cost.
        money: f64,
    },
    /// The most profit among the plans whose customers hold this share of all prizes. It may be a loss.
    ///
    /// A customer pays as under [`Goal::Profit`], but counts towards the share with its whole prize on any link.
    ProfitCovering {
        /// From 0 to 100.
        percent: f64,
    },
}

impl Goal {
    /// Whether more of [its figure](super::Plan::measure) is better, so that its bound is an upper one.
    pub(crate) fn is_maximised(self) -> bool {
        self.seeks_profit() || self.budget().is_some()
    }

    pub(crate) fn seeks_profit(self) -> bool {
        matches!(self, Self::Profit | Self::ProfitCovering { .. })
    }

    /// The percentage of all prizes that the customers must hold.
    pub(crate) fn share(self) -> Option<f64> {
        if let Self::Cover { percent } | Self::ProfitCovering { percent } = self { Some(percent) } else { None }
    }

    /// The most profit if that is what it seeks, and otherwise the least cost, for this share of the prizes.
    pub(crate) fn covering(self, percent: f64) -> Self {
        if self.seeks_profit() { Self::ProfitCovering { percent } } else { Self::Cover { percent } }
    }

    pub(crate) fn budget(self) -> Option<f64> {
        if let Self::Budget { money } = self { Some(money) } else { None }
    }
}

/// A goal, and the rules for reaching it. The default serves every load from today's sinks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Brief {
    /// What a plan must achieve.
    pub goal: Goal,
    /// On the way out from a sink, fibre may feed legacy links, but never the reverse.
    pub ordering: bool,
    /// Candidate towers may become sinks, each at its cost, and required towers do. Otherwise neither does.
    pub new_sinks: bool,
}
