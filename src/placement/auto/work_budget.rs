//! How much of a run one stage may use.
//!
//! Work is the same on every machine. The clock only decides which stage is the last, and stretches that to the limit.

use std::time::Duration;

use crate::placement::Plan;
use crate::search::Run;

/// The work that may still finish a plan after the run was told to stop, in looks at the stop rule.
const GRACE: u32 = 8;

/// A stage ends when its work is done, or its share of the run's limits is used.
#[derive(Clone, Copy)]
pub(super) struct WorkBudget<'a> {
    run: &'a Run<'a, Plan>,
    work: u64,
    began: Duration,
    time: Option<Duration>,
    /// The iterations that the run had left, and those that the stage may use.
    iterations: Option<(u64, f64)>,
}

impl<'a> WorkBudget<'a> {
    pub fn new(run: &'a Run<Plan>, work: u64, share_of_rest: f64) -> Self {
        let iterations = run.iterations_left().map(|left| (left, left as f64 * share_of_rest));
        let time = time_left(run).map(|left| left.mul_f64(share_of_rest));
        Self { run, work, began: run.elapsed(), time, iterations }
    }

    /// All that the run has left.
    pub fn whole(run: &'a Run<Plan>) -> Self {
        Self { time: None, iterations: None, ..Self::new(run, u64::MAX, 1.0) }
    }

    /// From 0 at the start to 1 at the end.
    pub fn share_used(&self, work: u64) -> f64 {
        let of_time = self.time.map_or(0.0, |time| (self.run.elapsed() - self.began).div_duration_f64(time));
        let of_iterations = match (self.iterations, self.run.iterations_left()) {
            (Some((before, allowed)), Some(left)) => (before - left) as f64 / allowed,
            _ => 0.0,
        };
        (work as f64 / self.work as f64).max(of_time).max(of_iterations)
    }

    /// Whether even a step that is under way should be given up, so that the other stages get their time.
    pub fn is_overrun(&self) -> bool {
        self.share_used(0) >= 1.5 || self.run.should_stop()
    }

    pub fn is_used_up(&self, work: u64) -> bool {
        self.share_used(work) >= 1.0 || self.run.should_stop()
    }
}

/// The time to plan by. An iteration limit promises the same plan every time, so the clock has no say then.
pub(super) fn time_left(run: &Run<Plan>) -> Option<Duration> {
    run.time_left().filter(|_| run.iterations_left().is_none())
}

/// A stop rule that lets a few more milliseconds pass, to finish a plan that is nearly there.
pub(super) fn with_grace(run: &Run<Plan>) -> impl FnMut() -> bool {
    let mut late = 0;
    move || {
        late += u32::from(run.should_stop());
        late > GRACE
    }
}
