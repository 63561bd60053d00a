//! The continuous knapsack over the candidates' gains, by Dantzig's rule.

use super::subproblem::Candidate;
use crate::placement::goal::Limit;

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-11;

/// A knapsack over candidates that are sorted by gain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knapsack {
    limit: Limit,
    /// The bound on the score with the certain sinks alone.
    base: f64,
    /// The size of the certain sinks.
    taken: f64,
}

/// Where the choice ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Split {
    /// How many candidates are wholly chosen. The next is the first that is not.
    pub chosen: usize,
    /// The gain that parts the chosen from the others: what a unit more of size would earn.
    pub threshold: f64,
    /// No plan has a higher objective.
    pub bound: f64,
}

impl Knapsack {
    pub fn new(limit: Limit, base: f64, taken: f64) -> Self {
        Self { limit, base: base + ROUNDING * base.abs(), taken }
    }

    /// How much is to be filled, in size or in score.
    fn room(&self) -> f64 {
        match self.limit {
            Limit::Exactly(size) | Limit::AtMost(size) => size - self.taken,
            Limit::Reach(score) => (score - self.base - ROUNDING).max(0.0),
        }
    }

    fn fills(&self, candidate: &Candidate) -> f64 {
        match self.limit {
            Limit::Exactly(_) | Limit::AtMost(_) => candidate.size,
            Limit::Reach(_) => candidate.size * candidate.gain,
        }
    }

    /// Whether the certain sinks reach the target already, as far as these multipliers can tell.
    pub fn is_full(&self) -> bool {
        self.room() <= 0.0
    }

    /// `None` if all the candidates fit.
    pub fn split(&self, candidates: &[Candidate]) -> Option<Split> {
        let (mut room, mut size, mut score, mut terms) = (self.room(), self.taken, self.base, 0.0);
        for (chosen, candidate) in candidates.iter().enumerate() {
            let fills = self.fills(candidate);
            // A target that is reached needs no more, even where no candidate would add to it.
            let is_last = fills > room || room <= 0.0;
            let share = if fills > room { room / fills } else { f64::from(!is_last) };
            let earned = share * candidate.size * candidate.gain;
            (size, score, terms) = (size + share * candidate.size, score + earned, terms + earned.abs());
            if is_last {
                let (threshold, bound) = match self.limit {
                    Limit::Exactly(_) => {
                        let last_in = candidates[chosen.saturating_sub(1)].gain;
                        (last_in.midpoint(candidate.gain), score + ROUNDING * terms)
                    }
                    Limit::AtMost(_) => (candidate.gain, score + ROUNDING * terms),
                    Limit::Reach(_) => (candidate.gain, -size * (1.0 - ROUNDING)),
                };
                return Some(Split { chosen, threshold, bound });
            }
            room -= fills;
        }
        None
    }

    /// Each gain's share of a choice that fades out over `width` on both sides of the threshold.
    pub fn smoothed_shares(&self, candidates: &[Candidate], split: Split, width: f64) -> impl Fn(f64) -> f64 + use<> {
        let share = move |gain: f64, threshold: f64| (0.5 + 0.5 * (gain - threshold) / width).clamp(0.0, 1.0);
        let sure =
            candidates[..split.chosen].partition_point(|candidate| candidate.gain > split.threshold + 2.0 * width);
        let room = self.room() - candidates[..sure].iter().map(|candidate| self.fills(candidate)).sum::<f64>();
        let near = candidates[sure..].iter().take_while(|candidate| candidate.gain >= split.threshold - 2.0 * width);
        let near: Vec<&Candidate> = near.filter(|candidate| candidate.use_range.is_some()).collect();
        let (mut low, mut high) = (split.threshold - width, split.threshold + width);
        for _ in 0..12 {
            let middle = low.midpoint(high);
            let filled: f64 = near.iter().map(|candidate| share(candidate.gain, middle) * self.fills(candidate)).sum();
            *(if filled > room || self.is_full() { &mut low } else { &mut high }) = middle;
        }
        move |gain| share(gain, low)
    }
}
