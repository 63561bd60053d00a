//! The heuristics of the two theses, on the reduced instance. Each file says where it departs from its thesis.

mod prinz;
mod putz;
mod selection;

use fastrand::Rng;

use super::bound::{Relaxation, ascend};
use super::instance::Instance;
use super::presolve::Reduced;
use super::routing::{Design, Routing, Start};
use super::task::Task;
pub(super) use prinz::run as prinz;
pub(super) use putz::run as putz;

/// The tries at a first design. Only a share to cover can make one fail.
const ATTEMPTS: usize = 20;

/// Reduces the instance as far as one plain design allows. Offers that design, and the bound of a dual ascent.
///
/// Also gives a design of the reduced instance, if it finds one. `None` if the run is over.
pub(super) fn prepare(task: &Task) -> Option<(Reduced, Option<Design>)> {
    let (mut rng, stop) = (task.run.rng(0), || task.run.should_stop());
    let reduced = Reduced::whole(task.instance()).simplified(&stop);
    let Some(first) = first_design(task, &reduced, &mut rng) else { return Some((reduced, None)) };
    let ascent = ascend(&reduced.instance, first.objective, &mut rng, &stop);
    task.offer_bound(ascent.duals.bound);
    if stop() {
        return None;
    }
    let reduced = reduced.tightened(&first, &ascent.duals, &stop);
    let start = first_design(task, &reduced, &mut rng);
    Some((reduced, start))
}

/// Builds and offers a plain design. It does not heed the stop rule, since a run must end with a plan.
pub(super) fn first_design(task: &Task, reduced: &Reduced, rng: &mut Rng) -> Option<Design> {
    let mut attempts = (0..ATTEMPTS).take_while(|&attempt| attempt < 2 || !task.run.should_stop());
    let design = match reduced.instance.budget {
        Some(_) => super::budget::first_design(task, &reduced.instance, rng)?,
        None => attempts.find_map(|attempt| {
            let start = if attempt == 0 { Start::plain() } else { Start::sparing(rng) };
            let mut routing = Routing::new(&reduced.instance);
            routing.construct(&start, rng, || false).then(|| routing.design())?
        })?,
    };
    task.offer(&reduced.lift(&design.levels));
    Some(design)
}

/// The relaxation after so many rounds of cuts. Its bound is offered.
fn relax<'a>(task: &Task, instance: &'a Instance, rounds: usize, rng: &mut Rng) -> Relaxation<'a> {
    let stop = || task.run.should_stop();
    let mut relaxation = Relaxation::new(instance, ascend(instance, task.best_objective(), rng, &stop));
    let half_the_time = task.run.time_left().map(|left| left / 2);
    for _ in (0..rounds).take_while(|_| !stop() && task.run.time_left() >= half_the_time) {
        relaxation.round(rng, &stop);
        task.offer_bound(relaxation.duals.bound);
    }
    relaxation
}
