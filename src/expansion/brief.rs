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
