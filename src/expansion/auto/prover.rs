//! The work on the bound: cutting planes until they tail off, and then branch and cut.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use crate::expansion::bound::{Duals, Regions, Relaxation, Visit, ascend};
use crate::expansion::history::History;
use crate::expansion::instance::Instance;
use crate::expansion::routing::Design;
use crate::expansion::task::Task;

/// Cutting planes have tailed off when the later half of their work closed less than this share of the gap.
const TAILING: f64 = 0.05;
/// The same before a split into regions, after which the cuts that span them can no longer gain.
const TAILING_BEFORE_A_SPLIT: f64 = 0.025;
const LEAST_ROUNDS: usize = 8;
/// The cuts in a region at first. With many more, a pivot takes too long for a tree to grow.
const REGION_SIZE: usize = 300;

pub(super) struct Prover<'a> {
    task: &'a Task<'a>,
    instance: &'a Instance,
    relaxation: Mutex<Option<Relaxation<'a>>>,
    /// With their size.
    regions: Mutex<Option<(Arc<Regions>, usize)>>,
    history: Mutex<History>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Prover<'a> {
    pub fn new(task: &'a Task<'a>, instance: &'a Instance, relaxation: Option<Relaxation<'a>>) -> Self {
        Self {
            task,
            instance,
            relaxation: Mutex::new(relaxation),
            regions: Mutex::default(),
            history: Mutex::default(),
        }
    }

    /// Of the bound.
    pub fn history(&self) -> MutexGuard<'_, History> {
        lock(&self.history)
    }

    /// The best of the cutting planes, unless a thread is working on them.
    pub fn duals(&self) -> Option<Duals> {
        Some(self.relaxation.try_lock().ok()?.as_ref()?.duals.clone())
    }

    pub fn is_branching(&self) -> bool {
        lock(&self.regions).is_some()
    }

    /// Does one round or one node, and offers the bound. `None` if there is nothing for this thread to do.
    pub fn step(&self, best: Option<&Design>, rng: &mut Rng) -> Option<Visit> {
        let (task, stop) = (self.task, || self.task.run.should_stop());
        let branching = lock(&self.regions).clone();
        if let Some((regions, _)) = branching.as_ref().filter(|it| it.0.is_whole() || !it.0.is_exhausted()) {
            let visit = regions.step(self.instance, task.cutoff(), rng, &stop)?;
            self.note(visit.work, regions.bound().min(task.best_objective()));
            return Some(visit);
        }
        let mut guard = self.relaxation.try_lock().ok()?;
        let relaxation = guard.get_or_insert_with(|| {
            Relaxation::new(self.instance, ascend(self.instance, task.best_objective(), rng, &stop))
        });
        task.offer_bound(relaxation.duals.bound);
        if branching.is_some() || relaxation.has_stalled() || self.has_tailed_off(relaxation) {
            // Regions that are all solved give way to larger ones.
            let size = branching.map_or(REGION_SIZE, |(_, size)| 2 * size);
            let regions = relaxation.can_branch().then(|| Regions::new(self.instance, relaxation, best, size))?;
            *lock(&self.regions) = Some((Arc::new(regions), size));
            return Some(Visit::default());
        }
        let before = relaxation.work();
        relaxation.round(rng, &stop);
        let visit = Visit { work: relaxation.work() - before, shares: Some(relaxation.all_shares()), levels: None };
        self.note(visit.work, relaxation.duals.bound);
        Some(visit)
    }

    /// Whether the cuts so far are used up, and the later half of the work has closed little of the gap.
    fn has_tailed_off(&self, relaxation: &Relaxation) -> bool {
        let (history, bound) = (self.history(), relaxation.duals.bound);
        let left = history.recent_gain() + (relaxation.objective() - bound).abs();
        let gap = (self.task.best_objective() - bound).min(bound - self.instance.fixed_objective());
        let share = if Regions::would_split(relaxation, REGION_SIZE) { TAILING_BEFORE_A_SPLIT } else { TAILING };
        history.len() >= LEAST_ROUNDS && relaxation.can_branch() && left <= share * gap
    }

    fn note(&self, work: u64, bound: f64) {
        self.task.offer_bound(bound);
        self.history().note(work, bound);
    }
}
