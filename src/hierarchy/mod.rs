//! How should sites be joined in two levels? This is hierarchical network design (Thomadsen, 2002).
//!
//! **Model.** Split the sites into groups, each with a concentrator. Build trunks within groups and between
//! concentrators, and give each demand one path within their capacities. Minimise Σ length · (set-up + rate · load).
//! [`Prices`] adds sums that do not go by length, and [`Protection`] asks that the demands still fit after any one cut.
//!
//! **Method.** Simulated annealing with successive halving; for few sites, dynamic programming, branch and bound or a
//! MILP. `docs/backbone.md` describes the model. Every index that this module hands out is a tower's.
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
mod prices;
mod problem;
mod protection;
mod router;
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
pub use prices::{Prices, Quote, TrunkStatus};
pub use problem::{Problem, Site};
pub use protection::Protection;

use std::sync::Arc;
use std::time::Instant;

use state::State;

use crate::network::InvalidNetwork;
use crate::search::{Outcome, Progress, Run, Settings};

/// The share of a protected run's time that goes to a design with no protection, to compare with.
const COMPARISON_SHARE: f64 = 0.15;
/// The most moves for that design, for each site.
const COMPARISON_MOVES: u64 = 20_000;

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
    let own_share = if problem.protection().is_some() { 1.0 - COMPARISON_SHARE } else { 1.0 };
    let own_settings = Settings {
        time_limit: settings.time_limit.map(|limit| if own_share < 1.0 { limit.mul_f64(own_share) } else { limit }),
        started: Some(settings.started.unwrap_or_else(Instant::now)),
        ..settings.clone()
    };
    let run = Run::new(&own_settings, &report);
    run.offer_bound(-bound::lower_bound(problem));
    (method.search)(problem, &run);
    let Some(best) = run.best() else { return Err(no_answer(problem, method, run)) };
    debug_assert!(best.fits(problem));
    let mut outcome = run.finish().expect("it has a design");
    outcome.notes.extend(notes(problem, &best));
    if problem.protection().is_some() {
        let settings = Settings { started: own_settings.started, ..settings.clone() };
        let unprotected_cost = unprotected_cost(problem, &best, settings);
        outcome.best = Arc::new(Design { unprotected_cost, ..Design::clone(&best) });
        outcome.elapsed = own_settings.started.map_or(outcome.elapsed, |started| started.elapsed());
    }
    Ok(Outcome { bound: in_money(outcome.bound), ..outcome })
}

/// The cost of the cheapest design with no protection that a short search finds, unless it is cancelled.
fn unprotected_cost(problem: &Problem, protected: &Design, settings: Settings) -> Option<f64> {
    let moves = (COMPARISON_MOVES * problem.len() as u64).min(settings.iteration_limit.unwrap_or(u64::MAX));
    let trees = State::trees_of(problem, protected);
    let (problem, settings) =
        (problem.clone().with_protection(None), Settings { iteration_limit: Some(moves), ..settings });
    let run = Run::new(&settings, &|_| ());
    let has_time = !run.should_stop();
    run.offer(problem.restore(&protected.blueprint()).ok().filter(|_| has_time)?);
    auto::anneal(&problem, Some(trees), &run, |_| ());
    (!settings.cancel.is_cancelled()).then(|| -run.best_objective())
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
        (problem.quotes_left_out > 0)
            .then(|| format!("Left out: {} of the quotes, which do not join two sites.", problem.quotes_left_out)),
        (problem.protection() == Some(Protection::Primary) && groups == 1)
            .then(|| "One group has no primary trunks, so nothing is protected.".into()),
        is_capped.then(|| format!("{groups} groups are the most that were tried. More may cost less.")),
    ];
    notes.into_iter().flatten()
}

fn no_answer(problem: &Problem, method: &Method, run: Run<Design>) -> Error {
    let [primary, secondary] = Level::ALL.map(|level| problem.capacity(level));
    let capacities = format!("the capacities of {primary} Mbit/s (primary) and {secondary} Mbit/s (secondary)");
    let was_stopped = run.should_stop();
    // Only `auto` notes what kept its nearest design from fitting.
    if let Some(cause) = run.into_notes().pop().filter(|_| *method == Method::default()) {
        let ending = if was_stopped { "was stopped while it had" } else { "found" };
        return Error::NoAnswer(format!("{method} {ending} no design: {cause}"));
    }
    Error::NoAnswer(match (was_stopped, method.among_trees) {
        (true, _) => format!("{method} was stopped while it had no design within {capacities}"),
        (_, true) => format!("{method} found no tree within {capacities}; auto also tries designs with rings"),
        _ => format!("{method} found no design: {}", problem.tightest_limit()),
    })
}
