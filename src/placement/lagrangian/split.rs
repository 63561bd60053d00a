//! The choice of the candidates with the largest gains.

use super::subproblem::Candidate;

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-11;

/// Where the choice ends, among candidates that are sorted by gain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    /// How many candidates are chosen: at least one, and not all.
    pub chosen: usize,
    /// The gain that parts the chosen from the others: what one more sink would earn.
    pub threshold: f64,
    /// No plan has a higher score.
    pub bound: f64,
}

impl Split {
    /// `base` is the bound on the score with the certain sinks alone.
    pub fn new(candidates: &[Candidate], chosen: usize, base: f64) -> Self {
        let terms = candidates[..chosen].iter().map(|candidate| candidate.gain).chain([base]);
        let threshold = candidates[chosen - 1].gain.midpoint(candidates[chosen].gain);
        Self { chosen, threshold, bound: terms.map(|term| term + ROUNDING * term.abs()).sum() }
    }

    /// Each gain's share of a choice that fades out over `width` on both sides of the threshold.
    pub fn smoothed_shares(self, candidates: &[Candidate], width: f64) -> impl Fn(f64) -> f64 + use<> {
        let share = move |gain: f64, threshold: f64| (0.5 + 0.5 * (gain - threshold) / width).clamp(0.0, 1.0);
        let sure = candidates[..self.chosen].partition_point(|candidate| candidate.gain > self.threshold + 2.0 * width);
        let near = candidates[sure..].iter().take_while(|candidate| candidate.gain >= self.threshold - 2.0 * width);
        let near: Vec<&Candidate> = near.filter(|candidate| candidate.use_range.is_some()).collect();
        let (mut low, mut high) = (self.threshold - width, self.threshold + width);
        for _ in 0..12 {
            let middle = low.midpoint(high);
            let filled: f64 = near.iter().map(|candidate| share(candidate.gain, middle)).sum();
            *(if filled > (self.chosen - sure) as f64 { &mut low } else { &mut high }) = middle;
        }
        move |gain| share(gain, low)
    }
}
