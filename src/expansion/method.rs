//! The table of methods, which the window, the command line and the tests read.

use std::fmt;
use std::str::FromStr;

use super::task::Task;
use super::{Error, auto};

/// A way to solve a [`Problem`](super::Problem). Each answers every brief. It prints as its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The default.
    #[default]
    Auto,
}

impl Method {
    /// The default comes first.
    pub const ALL: &[Self] = &[Self::Auto];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
        }
    }

    /// What it does, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::Auto => "The best plans: many starts, exchanges and recombination, with a bound",
        }
    }

    pub(super) fn run(self, task: &Task) {
        match self {
            Self::Auto => auto::run(task),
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
