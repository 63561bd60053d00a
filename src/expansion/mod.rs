//! Which links should be built or upgraded? This is single-source network design with step costs.
//!
//! **Model.** Buy one step on each edge, at the least cost, so that a flow from one root meets every demand. With
//! unlimited steps it is the Steiner tree problem. `formulation` turns every question into that one instance.
//!
//! **Method.** Presolve; simulated annealing over ruin-and-recreate moves; bounds by dual ascent and cutting planes; a
//! MILP for what is small. `docs/expansion.md` describes the questions.
//!
//! **Cost.** The problem is NP-hard. A move takes a few local shortest-path searches.

mod auto;
mod bound;
mod brief;
mod budget;
mod distances;
mod evaluate;
mod exact;
mod formulation;
mod history;
mod infeasibility;
mod instance;
mod method;
mod multicommodity;
mod plan;
mod presolve;
mod problem;
mod routing;
pub(crate) mod schedule;
mod survivable;
mod task;
#[cfg(test)]
mod tests;
mod theses;

pub use brief::{Brief, Goal};
pub use method::Method;
pub use multicommodity::Bound;
pub use plan::{Plan, Purchase};
pub use problem::Problem;

use crate::network::{Bandwidth, InvalidNetwork};
use crate::search::{Outcome, Progress, Run, Settings};

/// Why a question cannot be asked or answered. It prints as a sentence for a planner.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The network breaks a rule.
    #[error(transparent)]
    Network(#[from] InvalidNetwork),
    /// The share to cover is not from 0 to 100.
    #[error("the share of the prizes to cover must be from 0 to 100%")]
    Share,
    /// The budget is negative, or no number.
    #[error("the budget must be a number, zero or more")]
    Budget,
    /// There is no sink, and none may be bought.
    #[error(
        "no tower has fibre, so traffic has nowhere to go; mark one as existing fibre, or let the plan buy new fibre sites"
    )]
    NoSink,
    /// The loads together pass what the exact arithmetic holds.
    #[error("the loads add up to more than 10^12 Mbit/s; lower the largest")]
    TooLarge,
    /// A load cannot be served, whatever is bought.
    #[error("{message}")]
    Unservable {
        /// A tower that falls short.
        tower: usize,
        /// The links that hold it back. None, if it is cut off.
        cut: Vec<usize>,
        /// Names both, and says what to do.
        message: String,
    },
    /// A failure loses more than the limit, whatever is bought.
    #[error("{message}")]
    Unprotectable {
        /// What the worst failure then loses.
        least: Bandwidth,
        /// The towers that it leaves short.
        towers: Vec<usize>,
        /// Names the failure and the towers.
        message: String,
    },
    /// The given purchases do not make a plan.
    #[error("{0}")]
    Purchases(String),
    /// No method or bound has this name, or it does not suit the question.
    #[error("{0}")]
    Method(String),
    /// The question has no answer, or the solver found none.
    #[error("{0}")]
    NoAnswer(String),
}

/// Looks for the best plan, and calls `on_progress` with each better plan or bound.
///
/// A bound is about [`Plan::measure`]: no plan costs less, or makes more profit, or holds more prizes within the
/// budget. The outcome always has one.
/// The callback runs on the solver's threads, one call at a time, and should return quickly.
///
/// # Errors
/// If no plan was found that covers the share asked for, or the method does not [answer](Method::answers) the goal.
pub fn solve(
    problem: &Problem,
    method: &Method,
    settings: &Settings,
    on_progress: impl Fn(Progress<Plan>) + Sync,
) -> Result<Outcome<Plan>, Error> {
    if !method.answers(problem.brief().goal) {
        return Err(Error::Method(format!("the algorithm {method} takes no budget; choose auto or milp")));
    } else if problem.loss_limit.is_some() && *method != Method::Auto {
        return Err(Error::Method(format!("the algorithm {method} takes no limit on a failure's loss; choose auto")));
    }
    run(problem, *method, settings, &on_progress)
}

fn run(
    problem: &Problem,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<Plan>) + Sync),
) -> Result<Outcome<Plan>, Error> {
    let goal = problem.brief().goal;
    let sign = if goal.is_maximised() { 1.0 } else { -1.0 };
    // Adding zero turns a negative zero into a plain one.
    let in_money = |bound: Option<f64>| bound.map(|bound| sign * bound + 0.0);
    let report = |progress: Progress<Plan>| on_progress(Progress { bound: in_money(progress.bound), ..progress });
    let objective = |plan: &Plan| sign * plan.measure(goal);
    let run = Run::new(settings, &report).ranked_by(&objective);
    problem.notes().into_iter().for_each(|note| run.note(note));
    let task = task::Task::new(problem, &run);
    match &task.protection {
        _ if problem.bound != Bound::CutSet => multicommodity::run(&task, method),
        Some(protection) => survivable::run(&task, protection),
        None => method.run(&task),
    }
    if goal.budget().is_some() {
        budget::spend_less(&task, method);
    }
    // What every plan costs still holds if the solver's bound was dropped.
    let certain = task.certain_bound();
    let outcome = run.finish().ok_or_else(|| {
        if problem.loss_limit.is_some() {
            return Error::NoAnswer(
                "no plan was found that serves so many customers within the limit on a failure's loss; allow a greater \
                 loss, or ask for less. A large budget in place of the share shows the most that can be covered"
                    .into(),
            );
        }
        Error::NoAnswer("no plan was found that covers this share of the prizes; ask for less, or add options".into())
    })?;
    Ok(Outcome { bound: in_money(outcome.bound.or(Some(certain))), ..outcome })
}
