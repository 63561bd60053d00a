//! What a user can tune, with the defaults of Hubmer's §6.2.

use std::ops::RangeInclusive;

use crate::placement::Error;

/// One figure that an algorithm or an improver reads.
#[derive(Debug, PartialEq)]
pub(crate) struct Parameter {
    /// Its name on the command line.
    pub name: &'static str,
    /// Its name in the window.
    pub label: &'static str,
    /// One sentence for planners.
    pub summary: &'static str,
    pub kind: ParameterKind,
    pub range: RangeInclusive<f64>,
    pub default: f64,
}

/// How a parameter's figure is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParameterKind {
    /// A whole number.
    Count,
    /// From 0 to 100.
    Percent,
    /// Any number in the range.
    Weight,
    /// 1 for on, 0 for off.
    Switch,
}

impl Parameter {
    const fn count(name: &'static str, label: &'static str, default: f64, summary: &'static str) -> Self {
        Self { name, label, summary, kind: ParameterKind::Count, range: 1.0..=1e6, default }
    }

    const fn weight(name: &'static str, label: &'static str, default: f64, summary: &'static str) -> Self {
        Self { name, label, summary, kind: ParameterKind::Weight, range: 0.0..=10.0, default }
    }

    const fn switch(name: &'static str, label: &'static str, summary: &'static str) -> Self {
        Self { name, label, summary, kind: ParameterKind::Switch, range: 0.0..=1.0, default: 0.0 }
    }

    /// The values that it takes, in words.
    pub fn allowed(&self) -> String {
        let (least, most) = (self.range.start(), self.range.end());
        match self.kind {
            ParameterKind::Count => format!("a whole number from {least} to {most}"),
            ParameterKind::Percent | ParameterKind::Weight => format!("a number from {least} to {most}"),
            ParameterKind::Switch => "0 or 1".into(),
        }
    }

    pub(super) fn check(&self, value: f64) -> Result<(), Error> {
        let whole = matches!(self.kind, ParameterKind::Count | ParameterKind::Switch);
        if self.range.contains(&value) && (!whole || value.fract() == 0.0) {
            return Ok(());
        }
        Err(Error::Method(format!("the parameter {} is {value}, but must be {}", self.name, self.allowed())))
    }
}

/// The weights of the sink-choosing function Z, in the order of its terms.
pub(super) static Z_WEIGHTS: [Parameter; 7] = [
    Parameter::weight("z-value", "Customer value", 1.0, "How much customer value raises a tower's rank."),
    Parameter::weight("z-potential", "Customer potential", 1.0, "How much customer potential raises a tower's rank."),
    Parameter::weight("z-utilisation", "Busy links", 0.5, "How much busy links raise a tower's rank."),
    Parameter::weight("z-capacity", "Link capacity", 0.5, "How much large links raise a tower's rank."),
    Parameter::weight("z-degree", "Number of links", 0.5, "How much having many links raises a tower's rank."),
    Parameter::weight("z-load", "Load", 1.0, "How much its own traffic raises a tower's rank."),
    Parameter::weight("z-cost", "Low cost", 1.0, "How much a low upgrade cost raises a tower's rank."),
];

pub(super) static TOP: [Parameter; 1] =
    [Parameter::count("top", "Towers tried", 1.0, "How many of the best-ranked towers are scored at each step.")];

pub(super) static TOP_SHARE: [Parameter; 1] = [Parameter {
    name: "top-share",
    label: "Share drawn from",
    summary: "The percentage of best-ranked towers that each step draws from.",
    kind: ParameterKind::Percent,
    range: 0.0..=100.0,
    default: 15.0,
}];

pub(super) static SERVED_TOO: [Parameter; 1] = [Parameter::switch(
    "served-too",
    "Rank served towers too",
    "Lets towers that are served already compete with the others, as the thesis does; the sites then bunch up.",
)];

pub(super) static STOP_AT_K: [Parameter; 1] = [Parameter::switch(
    "stop-at-k",
    "Stop the sweep at k",
    "Keeps the first sites of the sweep, as the thesis does, rather than those of most value and potential.",
)];

pub(super) static RESTARTS: [Parameter; 1] =
    [Parameter::count("restarts", "Plans built", 10.0, "How many plans are built and improved.")];

pub(super) static PATIENCE: [Parameter; 1] =
    [Parameter::count("patience", "Draws without gain", 5.0, "It stops after this many draws in a row gain nothing.")];

pub(super) static PRINTED_SCORE: [Parameter; 1] = [Parameter::switch(
    "printed-score",
    "Set score as printed",
    "Rates sets by the thesis's formula, which ignores load and charges the cost of every covered tower.",
)];

pub(super) static CLUSTERING: [Parameter; 2] = [
    Parameter::count("rounds", "Rounds", 20.0, "The most times that the centres move."),
    Parameter::switch("greedy-start", "Greedy start", "Starts from a greedy-random plan instead of random towers."),
];

pub(super) static EXCHANGE: [Parameter; 2] = [
    Parameter::count("exchange-sinks", "Sites checked", 50.0, "How many new fibre sites one pass tries to move."),
    Parameter::count(
        "exchange-towers",
        "Towers for each site",
        100.0,
        "How many towers are tried in each site's place.",
    ),
];

/// Only a build with HiGHS has a choice of solver.
pub(super) static SOLVER: [Parameter; cfg!(feature = "highs") as usize] = [
    #[cfg(feature = "highs")]
    Parameter::switch("microlp", "Solve with microlp", "Uses the slower built-in solver in place of HiGHS."),
];
