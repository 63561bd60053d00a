//! The table of algorithms, which the window, the command line and the tests all read.

use std::fmt;
use std::str::FromStr;

use super::exact::{enumerate, model, subsets};
use super::thesis::{annealing, starts};
use super::{Design, Error, Problem, auto};
use crate::search::Run;

/// A way to look for a design. The default is `auto`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Method {
    /// As `backhaul backbone --algorithm` takes it.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// The most sites that it takes, if it is exact.
    pub most_sites: Option<usize>,
    /// Whether it looks at trees only.
    pub among_trees: bool,
    pub(super) search: Search,
}

type Search = fn(&Problem, &Run<Design>);

impl Method {
    /// The default comes first.
    pub const ALL: &[Self] = &[
        Self::heuristic("auto", "Finds the cheapest design that it can, in seconds.", auto::search),
        Self::heuristic(
            "annealing",
            "Thomadsen's annealing, from groups assigned to far-apart seeds",
            |problem, run| annealing::anneal(problem, starts::assignment, run),
        ),
        Self::heuristic("annealing-simple", "The same, from groups filled one by one", |problem, run| {
            annealing::anneal(problem, starts::simple, run)
        }),
        Self::heuristic("annealing-random", "The same, from random groups", |problem, run| {
            annealing::anneal(problem, starts::random, run)
        }),
        Self::heuristic("construct", "Assigned groups, wired by Thomadsen's flat heuristic", annealing::construct),
        Self::on_trees(
            "best-tree",
            "The cheapest tree, with proof, by dynamic programming",
            subsets::MOST_SITES,
            subsets::search,
        ),
        Self::on_trees(
            "enumerate",
            "The cheapest tree, by Thomadsen's enumeration and branch and bound",
            enumerate::MOST_SITES,
            enumerate::search,
        ),
        Self::on_trees("milp", "The cheapest tree, by Thomadsen's MILP", model::MOST_SITES, |problem, run| {
            model::search(problem, true, run)
        }),
        Self {
            most_sites: Some(model::MOST_SITES),
            ..Self::heuristic("milp-mesh", "The same MILP, with rings allowed", |problem, run| {
                model::search(problem, false, run)
            })
        },
    ];

    const fn on_trees(name: &'static str, summary: &'static str, most_sites: usize, search: Search) -> Self {
        Self { name, summary, most_sites: Some(most_sites), among_trees: true, search }
    }

    const fn heuristic(name: &'static str, summary: &'static str, search: Search) -> Self {
        Self { name, summary, most_sites: None, among_trees: false, search }
    }

    /// Refuses a problem that is too large for it, or protected if it cannot protect. [`solve`](super::solve) does so first.
    ///
    /// # Errors
    /// The limit, and what to use instead.
    pub fn check(&self, problem: &Problem) -> Result<(), Error> {
        match self.most_sites {
            _ if problem.protection().is_some() && *self != Self::default() => {
                Err(Error::Brief(format!("{self} cannot protect a design against cuts; auto can")))
            }
            Some(most) if problem.len() > most => Err(Error::Sites(format!(
                "{} sites are too many for the exact method {self}, which takes up to {most}; auto takes them all",
                problem.len()
            ))),
            _ => Ok(()),
        }
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::ALL[0]
    }
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name == name).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|method| method.name).collect();
            Error::Brief(format!("no algorithm is called {name:?}; choose from {}", names.join(", ")))
        })
    }
}
