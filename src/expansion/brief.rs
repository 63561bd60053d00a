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
}

impl Goal {
    /// Whether more of [its figure](super::Plan::measure) is better, so that its bound is an upper one.
    pub(crate) fn is_maximised(self) -> bool {
        matches!(self, Self::Profit | Self::Budget { .. })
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
