//! Which k towers should get fibre? This is capacitated facility location on a flow network.
//!
//! **Model.** Choose k new sinks S and a flow, to maximise W − Σ_S f_v − Σ r_v (d_v − s_v) − Σ c_e |x_e|. A tower sends
//! s_v of its load d_v to the sinks, and a link carries |x_e| ≤ u_e. A sink takes no more than any capacity that
//! its fibre has. `docs/model.md` defines the terms that these rates come from.
//!
//! **Method.** The flow for a set of sinks is a minimum-cost flow. The default search is simulated annealing, with a
//! Lagrangian bound and branch and bound. `algorithms` holds the classic methods.
//!
//! **Cost.** The problem is NP-hard. A move takes time in the part of the network whose flow it changes.

mod algorithms;
mod auto;
pub(crate) mod budget_target;
mod evaluator;
mod lagrangian;
#[cfg(test)]
mod limited_fibre_tests;
mod plan;
mod problem;
mod pruning;
mod relaxation;
pub(crate) mod resilience;
mod source_location;
#[cfg(test)]
pub(crate) mod testing;
mod unit_costs;
mod weights;

pub use algorithms::Method;
pub(crate) use algorithms::{ALGORITHMS, Algorithm, IMPROVERS, Improver, Parameter, ParameterKind, Start};
pub(crate) use budget_target::{Constraint, full_service_problem, least_cost, maximum_flow_weights};
pub(crate) use evaluator::Evaluator;
pub use plan::Plan;
pub use problem::Problem;
pub use weights::{Terms, Weights};

use crate::network::{InvalidConditions, InvalidNetwork};
use crate::search::{Outcome, Progress, Run, Settings};

/// Why a question cannot be asked or answered.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The network breaks a rule.
    #[error(transparent)]
    Network(#[from] InvalidNetwork),
    /// The headroom or the forecast cannot be applied.
    #[error(transparent)]
    Conditions(#[from] InvalidConditions),
    /// A weight is negative or not finite, or all are zero.
    #[error("{0}")]
    Weights(String),
    /// k is above the number of towers that may get fibre.
    #[error("k is {k}, but only {candidates} of the towers can get fibre")]
    TooManySinks {
        /// The number of new sinks asked for.
        k: usize,
        /// The most that are possible.
        candidates: usize,
    },
    /// k is below the number of towers that must get fibre.
    #[error("k is {k}, but {required} of the towers must get fibre")]
    TooFewSinks {
        /// The number of new sinks asked for.
        k: usize,
        /// The fewest that are possible.
        required: usize,
    },
    /// The given sinks do not make a plan.
    #[error("{0}")]
    Sinks(String),
    /// The figures together pass what the exact arithmetic holds.
    #[error("the loads and capacities add up to more than 10^15 Mbit/s; lower the largest capacities")]
    TooLarge,
    /// An algorithm or a parameter is unknown, or does not fit the question.
    #[error("{0}")]
    Method(String),
    /// The question has no answer, or the solver found none.
    #[error("{0}")]
    NoAnswer(String),
}

/// Looks for the best plan, and calls `on_progress` with each better plan or bound.
///
/// The callback runs on the solver's threads, one call at a time, and should return quickly.
///
/// # Errors
/// If the method does not fit the problem.
pub fn solve(
    problem: &Problem,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<Plan>) + Sync,
) -> Result<Outcome<Plan>, Error> {
    let run = Run::new(settings, &on_progress);
    method.run(problem, &run)?;
    run.finish().ok_or_else(|| Error::NoAnswer("the solver found no plan".into()))
}
