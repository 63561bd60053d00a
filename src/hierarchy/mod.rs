//! How should sites be joined in two levels? This is hierarchical network design (Thomadsen, 2002).
//!
//! **Model.** Split the sites into groups, each with a concentrator. Build trunks within groups and between
//! concentrators, and give each demand one path within their capacities. Minimise Σ length · (set-up + rate · load).
//!
//! **Method.** Simulated annealing with successive halving; for few sites, dynamic programming, branch and bound or a
//! MILP. `docs/backbone.md` has the details. Every index that this module hands out is a tower's.
//!
//! **Cost.** The problem is NP-hard. Memory is quadratic in the sites.

mod auto;
mod blueprint;
mod bound;
mod brief;
mod demands;
mod design;
mod exact;
mod generate;
mod infeasibility;
mod matrix;
mod method;
mod paths;
mod problem;
mod state;
mod subnet;
#[cfg(test)]
mod tests;
mod thesis;

pub(crate) use blueprint::Blueprint;
pub use brief::{Brief, Level, Tariff};
pub use design::{Design, Group, Trunk};
pub(crate) use generate::{Intensity, generate};
pub use method::Method;
pub use problem::{Problem, Site};

use crate::network::InvalidNetwork;
use crate::search::{Outcome, Progress, Run, Settings};

/// Why a backbone cannot be asked for or designed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The network breaks a rule.
    #[error(transparent)]
    Network(#[from] InvalidNetwork),
    /// A price, a limit or an algorithm's name cannot be used, whatever the network.
    #[error("{0}")]
    Brief(String),
    /// The sites are too many, or cannot be used.
    #[error("{0}")]
    Sites(String),
    /// It is proven that no design exists.
    #[error("no design is possible: {0}")]
    Impossible(String),
    /// The search ended without a design.
    #[error("{0}")]
    NoAnswer(String),
}

/// Looks for the cheapest design, and calls `on_progress` with each better design or bound.
///
/// A bound is a lower bound on the cost; see [`Design::among_trees`] for what it covers. The callback runs on the
/// solver's threads, one call at a time, and should return quickly.
///
/// # Errors
/// If the sites are too many for the method, or no design is found. The message names the limit to blame.
pub fn solve(
    problem: &Problem,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<Design>) + Sync,
) -> Result<Outcome<Design>, Error> {
    method.check(problem)?;
    problem.check()?;
    let in_money = |bound: Option<f64>| bound.map(|bound| 0.0 - bound);
    let report = |progress: Progress<Design>| on_progress(Progress { bound: in_money(progress.bound), ..progress });
    let run = Run::new(settings, &report);
    run.offer_bound(-bound::lower_bound(problem));
    (method.search)(problem, &run);
    let Some(best) = run.best() else { return Err(no_answer(problem, method, run.should_stop())) };
    debug_assert!(best.fits(problem));
    let mut outcome = run.finish().expect("it has a design");
    outcome.notes.extend(notes(problem, &best));
    Ok(Outcome { bound: in_money(outcome.bound), ..outcome })
}

fn notes(problem: &Problem, design: &Design) -> impl Iterator<Item = String> {
    let (groups, left_out) = (design.groups.len(), problem.demands_left_out);
    let is_capped =
        problem.groups_asked().is_none() && groups == *problem.group_range().end() && groups < problem.len();
    let notes = [
        design
            .among_trees
            .then(|| "Only trees were searched. A design with a ring may cost less than the bound.".into()),
        (left_out > 0).then(|| format!("Left out: {left_out} of the network's demands, which do not join two sites.")),
        is_capped.then(|| format!("{groups} groups are the most that were tried. More may cost less.")),
    ];
    notes.into_iter().flatten()
}

fn no_answer(problem: &Problem, method: &Method, was_stopped: bool) -> Error {
    let [primary, secondary] = Level::ALL.map(|level| problem.capacity(level));
    let capacities = format!("the capacities of {primary} Mbit/s (primary) and {secondary} Mbit/s (secondary)");
    Error::NoAnswer(match (was_stopped, method.among_trees) {
        (true, _) => format!("{method} was stopped while it had no design within {capacities}"),
        (_, true) => format!("{method} found no tree within {capacities}; auto also tries designs with rings"),
        _ => format!("{method} found no design: {}", problem.tightest_limit()),
    })
}
