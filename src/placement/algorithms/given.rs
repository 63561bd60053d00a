//! `given`: the user's own plan, for an improver to work on.

use super::{Method, choice};
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    let start = start(problem, method, run).ok_or_else(|| Error::Method("given needs a plan to start from".into()))?;
    choice::offer(problem, &start, run);
    Ok(())
}

/// The method's start as a whole choice. The user is told if it had to change.
pub(super) fn start(problem: &Problem, method: &Method, run: &Run<Plan>) -> Option<Vec<usize>> {
    let given = method.start()?;
    if let Err(cause) = problem.check_sinks(given) {
        run.note(format!("The plan to start from was changed to fit: {cause}."));
    }
    let mut kept = problem.free_among(given);
    let merit = |tower| choice::intake_for_cost(problem, tower);
    choice::select_best(&mut kept, problem.to_choose(), merit);
    Some(choice::fit(problem, kept, merit))
}
