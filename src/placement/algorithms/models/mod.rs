//! `model1`, `model2` and `fewest-sinks`: the exact methods, by a MILP solver.
//!
//! A heuristic's plan is the start. Only the sinks are read from the solver's solutions, and each set is scored anew,
//! so the solver's tolerances never reach a plan.

mod formulation;
#[cfg(test)]
mod tests;

pub(super) use formulation::{Formulate, fewest_sinks, model1, model2};

use super::parameters::SOLVER;
use super::{Method, choice, given, greedy_net, tree};
use crate::milp::{self, Backend, Found};
use crate::placement::{Error, Plan, Problem};
use crate::search::{PROOF_TOLERANCE, Run};
use formulation::Formulation;

/// The score that a MILP solver's absolute tolerances may hide from its bound.
const SOLVER_TOLERANCE: f64 = 0.1 * PROOF_TOLERANCE;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>, formulate: Formulate) -> Result<(), Error> {
    let (start, origin) = match given::start(problem, method, run) {
        Some(start) => (start, "that you gave"),
        None => (greedy_net::choose(problem, run), "from greedy-net"),
    };
    choice::offer(problem, &start, run);
    let formulation = formulate(problem, run.best().as_deref());
    improve(
        formulation,
        method,
        origin,
        run,
        |bound| bound + SOLVER_TOLERANCE,
        |chosen| {
            if chosen.len() == problem.to_choose() {
                choice::offer(problem, chosen, run);
            }
        },
    );
    Ok(())
}

pub(super) fn serve_all(problem: &Problem, method: &Method, run: &Run<Plan>) {
    // On a forest the sweep comes with its own proof, which ends the run.
    tree::serve_all(problem, method, run);
    let formulation = fewest_sinks(problem, run.best().as_deref());
    // The count is whole, so its bound rounds.
    improve(
        formulation,
        method,
        "from the tree sweep",
        run,
        |bound| (bound + 1e-4).floor(),
        |chosen| {
            if choice::max_flow(problem, chosen).serves_all() {
                run.offer(choice::plan(problem, chosen));
            }
        },
    );
}

/// Lets the solver work on the run's plan, and tells the user if that is still the best at the end.
fn improve(
    Formulation { model, choices }: Formulation,
    method: &Method,
    origin: &str,
    run: &Run<Plan>,
    tighten: fn(f64) -> f64,
    offer: impl Fn(&[usize]),
) {
    let backend = if SOLVER.iter().any(|built_in| method.is_on(built_in)) { Backend::Microlp } else { Backend::ALL[0] };
    let start = run.best_objective();
    milp::solve(model, backend, run, |found| match found {
        Found::Solution(values) => {
            let chosen = choices.iter().filter(|(_, sink)| sink.is_set(&values));
            offer(&chosen.map(|&(tower, _)| tower).collect::<Vec<_>>());
        }
        Found::Bound(bound) => run.offer_bound(tighten(bound)),
    });
    if run.best_objective() == start && !run.is_proven() {
        run.note(format!("This is the start plan, {origin}: {} had found no better one.", backend.name()));
    }
}
