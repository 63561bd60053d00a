//! A warm start for problems whose links cost next to nothing, such as those for the most traffic.
//!
//! There every move reroutes traffic far and wide, and the Lagrangian bound is weak. With dearer links the problem is
//! local again, and its good plans are good plans here.

use crate::placement::{Plan, Problem, Weights};
use crate::search::{Run, Settings, gap};

/// The perturbed problem's weight of utilisation, against all that traffic earns.
const UTILISATION: f64 = 0.2;
/// Smaller networks are quick to search as they are.
const LEAST_TOWERS: usize = 300;
/// The share of the run's limits that it may use.
const SHARE: f64 = 0.35;

/// The sinks of a short run on the perturbed problem, if this problem needs one.
pub(super) fn sinks(problem: &Problem, given: Option<&[usize]>, run: &Run<Plan>) -> Option<Vec<usize>> {
    let (towers, utilisation) = (problem.graph.node_count(), UTILISATION * problem.earning.iter().sum::<f64>());
    let far_off = gap(run.best_objective(), run.bound()?) > 0.01;
    let links_are_free = problem.weights().utilisation < utilisation / 10.0;
    if !far_off || !links_are_free || towers < LEAST_TOWERS {
        return None;
    }
    let perturbed =
        Problem::new(problem.network().clone(), problem.k(), Weights { utilisation, ..problem.weights() }).ok()?;
    let perturbed = if problem.is_renumbered() { perturbed.renumbered() } else { perturbed };
    let moves = 2 * towers as u64;
    let settings = Settings {
        time_limit: run.time_left().map(|left| left.mul_f64(SHARE)),
        iteration_limit: Some(run.iterations_left().map_or(moves, |left| moves.min((left as f64 * SHARE) as u64))),
        started: None,
        gap: Some(0.005),
        ..run.settings().clone()
    };
    let short_run = Run::new(&settings, &|_| {});
    super::search(&perturbed, given, &short_run);
    Some(short_run.best()?.new_sinks.clone())
}
