//! The default method: multi-start simulated annealing with an elite pool and solution merging.
//!
//! **Method.** Presolve, build a first design, anneal it briefly, and use it with a dual ascent to presolve again. Then
//! all threads draw ever longer jobs from one cycle: anneal a new start; anneal the best design again, whole or region by
//! region; recombine the best designs. Between jobs they raise the bound, for longer while that gains faster.
//!
//! **Invariant.** Every instance on which a bound is found has the optimum of the whole.

mod anneal;
mod jobs;
mod pool;
mod prover;
mod region;
mod reprice;
mod ruin_and_recreate;

use super::bound::{Relaxation, ascend};
use super::presolve::Reduced;
use super::routing::{Design, Routing};
use super::task::Task;
use super::theses::first_design;
use anneal::{Schedule, anneal};
use jobs::Jobs;

/// The first annealing, whose design only has to be good enough to reduce by.
const BRIEF: Schedule = Schedule { sweeps: 2.0, temperature: 0.02 };
/// A second reduction loses the design and the ascent, so it is kept only if it leaves at most this share of the steps.
const WORTH_REDUCING: f64 = 0.8;

pub(super) fn run(task: &Task) {
    let (mut rng, stop) = (task.run.rng(0), || task.run.should_stop());
    let reduced = Reduced::whole(task.instance()).simplified(&stop);
    let instance = &reduced.instance;
    let Some(first) = first_design(task, &reduced, &mut rng) else { return Jobs::new(task, &reduced, None).run() };
    let ascent = ascend(instance, first.objective, &mut rng, &stop);
    task.offer_bound(ascent.duals.bound);
    if stop() {
        return;
    }
    let (mut routing, offer) = (Routing::new(instance), |design: &Design| task.offer(&reduced.lift(&design.levels)));
    routing.load(&first.flows);
    let better = anneal(&mut routing, BRIEF, task.run, &mut rng, &offer).unwrap_or(first);
    offer(&better);
    if stop() {
        return;
    }
    let may_restart = better.purchases() <= jobs::MOST_FOR_RESTARTS;
    let smaller = may_restart.then(|| reduced.clone().tightened(&better, &ascent.duals, &stop));
    match smaller.filter(|it| it.instance.choice_count() as f64 <= WORTH_REDUCING * instance.choice_count() as f64) {
        Some(smaller) => Jobs::new(task, &smaller, None).run(),
        None => Jobs::new(task, &reduced, Some((better, Relaxation::new(instance, ascent)))).run(),
    }
}

/// Evenly on a logarithmic scale.
fn between((least, most): (f64, f64), rng: &mut fastrand::Rng) -> f64 {
    least * (most / least).powf(rng.f64())
}
