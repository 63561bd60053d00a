//! The table of methods, which the window, the command line and the tests read.

use std::fmt;
use std::str::FromStr;

use super::task::Task;
use super::{Error, Goal, auto, exact, theses};

/// A way to solve a [`Problem`](super::Problem). It prints as its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The default.
    #[default]
    Auto,
    /// Putz's paths, improved edge by edge, with restarts.
    Putz,
    /// The same, guided by the linear relaxation.
    PutzLp,
    /// Prinz's shortest paths in random order, once.
    Prinz,
    /// The same, along the links of the linear relaxation.
    PrinzLp,
    /// The single-commodity MILP with connectivity cuts: exact, for small networks.
    Milp,
}

impl Method {
    /// The default comes first.
    pub const ALL: &[Self] = &[Self::Auto, Self::Putz, Self::PutzLp, Self::Prinz, Self::PrinzLp, Self::Milp];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Putz => "putz",
            Self::PutzLp => "putz-lp",
            Self::Prinz => "prinz",
            Self::PrinzLp => "prinz-lp",
            Self::Milp => "milp",
        }
    }

    /// What it does, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::Auto => "Finds a near-optimal plan in seconds, and proves how near it is.",
            Self::Putz => "Putz's paths, improved edge by edge, with restarts",
            Self::PutzLp => "Putz's method, guided by the linear relaxation",
            Self::Prinz => "Prinz's shortest paths in random order, once",
            Self::PrinzLp => "Prinz's method, along the links of the linear relaxation",
            Self::Milp => "The single-commodity MILP with connectivity cuts: exact, for small networks",
        }
    }

    /// The theses have no budget, so their heuristics take none. Otherwise each method answers every goal.
    pub fn answers(self, goal: Goal) -> bool {
        goal.budget().is_none() || matches!(self, Self::Auto | Self::Milp)
    }

    pub(super) fn run(self, task: &Task) {
        match self {
            Self::Auto => auto::run(task),
            Self::Putz => theses::putz(task, false),
            Self::PutzLp => theses::putz(task, true),
            Self::Prinz => theses::prinz(task, false),
            Self::PrinzLp => theses::prinz(task, true),
            Self::Milp => exact::run(task),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::Method(format!("there is no algorithm {name:?}; choose from {}", names.join(", ")))
        })
    }
}
