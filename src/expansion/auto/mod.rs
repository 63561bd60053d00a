//! The default method.
//!
//! **Idea.** Reduce, build a first design, anneal it briefly, and use it with a dual ascent to reduce again. Then all
//! threads draw jobs from one cycle, with runs that grow longer: anneal a new start; anneal the best design again;
//! recombine the best designs; raise the bound. `jobs.rs` has them.
//!
//! **Invariant.** Every instance on which a bound is found has the optimum of the whole.

mod anneal;
mod exchange;
mod jobs;

use super::bound::ascend;
use super::reduce::Reduced;
use super::routing::{Design, Routing};
use super::task::Task;
use super::theses::first_design;
use anneal::{Schedule, anneal};
use jobs::Jobs;

/// The first annealing, whose design only has to be good enough to reduce by.
const BRIEF: Schedule = Schedule { sweeps: 3.0, heat: 0.02 };

pub(super) fn run(task: &Task) {
    let (mut rng, stop) = (task.run.rng(0), || task.run.should_stop());
    let mut reduced = Reduced::whole(task.instance()).simplified(&stop);
    if let Some(first) = first_design(task, &reduced, &mut rng) {
        let ascent = ascend(&reduced.instance, first.cost, &mut rng, &stop);
        task.offer_bound(ascent.duals.bound);
        let mut routing = Routing::new(&reduced.instance);
        routing.load(&first.flows);
        let offer = |design: &Design| task.offer(&reduced.lift(&design.levels));
        let better = anneal(&mut routing, BRIEF, task.run, &mut rng, &offer).unwrap_or(first);
        offer(&better);
        if stop() {
            return;
        }
        reduced = reduced.tightened(&better, &ascent.duals, &stop);
    }

    let jobs = Jobs::new(task, &reduced);
    std::thread::scope(|scope| {
        (1..task.run.threads()).for_each(|_| _ = scope.spawn(|| jobs.work()));
        jobs.work();
    });
}
