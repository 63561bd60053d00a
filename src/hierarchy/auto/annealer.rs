//! What the annealings of a whole design share.

use fastrand::Rng;

use super::schedule::Schedule;
use crate::hierarchy::state::State;

/// To make a design of a state takes quadratic time.
const STAGES_PER_SHOW: u32 = 40;

/// Less is better, and the excess counts first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank {
    /// How far the state is above its limits, as a share of them.
    pub excess: f64,
    pub cost: f64,
}

pub(super) trait Annealer {
    /// Makes a random move if it raises the penalised cost by less than `threshold`.
    fn step(&mut self, threshold: f64, rng: &mut Rng) -> bool;
    fn rank(&self) -> Rank;
    fn state(&mut self) -> State;
    /// What the moves since the last call took, beyond a unit each.
    fn take_work(&mut self) -> f64;
    fn adapt_penalties(&mut self);

    /// The best state that it meets. `show` gets the best so far now and then, and at the end.
    fn anneal(&mut self, mut schedule: Schedule, rng: &mut Rng, show: &dyn Fn(Rank, &State)) -> (Rank, State) {
        let (mut best, mut stages) = ((self.rank(), self.state()), 0);
        while schedule.advance(self.take_work()) {
            if self.step(schedule.threshold(rng), rng) && self.rank() < best.0 {
                best = (self.rank(), self.state());
            }
            if schedule.is_new_stage() {
                self.adapt_penalties();
                stages += 1;
                if stages % STAGES_PER_SHOW == 0 {
                    show(best.0, &best.1);
                }
            }
        }
        show(best.0, &best.1);
        best
    }
}
