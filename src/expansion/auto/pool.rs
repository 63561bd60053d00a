//! What the jobs have found, and whether they still gain.

use std::sync::Arc;

use crate::expansion::bound::Shares;
use crate::expansion::history::History;
use crate::expansion::routing::Design;

/// How many designs are kept.
pub(super) const ELITE: usize = 8;
/// A gain counts if it is this share of the objective.
const WORTHWHILE: f64 = 1e-4;
/// The search is stale after so many jobs with no gain, or after so much work: some ten seconds.
const PATIENCE: (usize, u64) = (40, 600_000_000);

#[derive(Default)]
pub(super) struct Pool {
    /// The best first.
    pub elite: Vec<Arc<Design>>,
    /// What the latest relaxation buys.
    pub shares: Option<Arc<Shares>>,
    /// The jobs that were begun.
    pub jobs: usize,
    /// Of all annealing, with the objective negated.
    pub history: History,
    /// The objective, the jobs and the work at the last gain.
    last_gain: (Option<f64>, usize, u64),
}

impl Pool {
    pub fn keep(&mut self, design: Design, fixed_objective: f64) {
        if self.last_gain.0.is_none_or(|last| design.objective < last - WORTHWHILE * (last - fixed_objective)) {
            self.last_gain = (Some(design.objective), self.jobs, self.history.work());
        }
        if self.elite.iter().all(|other| other.levels != design.levels) {
            let place = self.elite.partition_point(|other| other.rank() < design.rank());
            self.elite.insert(place, Arc::new(design));
            self.elite.truncate(ELITE);
        }
    }

    /// Keeps a design in place of a near twin that it beats, which would crowd the others out.
    pub fn replace(&mut self, twin: &Arc<Design>, design: Design, fixed_objective: f64) {
        if design.rank() < twin.rank() {
            self.elite.retain(|other| !Arc::ptr_eq(other, twin));
            self.keep(design, fixed_objective);
        }
    }

    pub fn is_stale(&self) -> bool {
        self.jobs > self.last_gain.1 + PATIENCE.0 || self.history.work() > self.last_gain.2 + PATIENCE.1
    }

    /// How many purchases the best design has.
    pub fn purchases(&self) -> usize {
        self.elite.first().map_or(0, |best| best.purchases())
    }
}
