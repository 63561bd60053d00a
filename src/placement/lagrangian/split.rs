//! The choice of the candidates with the largest gains.

use super::subproblem::Candidate;

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-11;

/// Where the choice ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    /// How many candidates are chosen: at least one, and not all.
    pub chosen: usize,
    /// The least gain of the chosen, and the largest of the others.
    pub last_in: f64,
    pub first_out: f64,
    /// No plan has a higher score.
    pub bound: f64,
}

/// Moves the `count` largest to the front, and returns the next, which then follows them.
pub(super) fn keep_largest(gains: &mut [f64], count: usize) -> f64 {
    *gains.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1
}

impl Split {
    /// `base` is the bound on the score with the certain sinks alone. Only the gains that matter stay in the list.
    pub fn new(gains: &mut Vec<f64>, chosen: usize, base: f64) -> Self {
        let first_out = keep_largest(gains, chosen);
        gains.truncate(chosen + 1);
        let last_in = gains[..chosen].iter().copied().fold(f64::INFINITY, f64::min);
        let bound = gains[..chosen].iter().chain([&base]).map(|term| term + ROUNDING * term.abs()).sum();
        Self { chosen, last_in, first_out, bound }
    }

    /// The gain that parts the chosen from the others: what one more sink would earn.
    pub fn threshold(self) -> f64 {
        self.last_in.midpoint(self.first_out)
    }

    /// Each gain's share of a choice that fades out over `width` on both sides of the threshold.
    pub fn smoothed_shares(self, candidates: &[Candidate], width: f64) -> impl Fn(f64) -> f64 + use<> {
        let share = move |gain: f64, threshold: f64| (0.5 + 0.5 * (gain - threshold) / width).clamp(0.0, 1.0);
        let (threshold, mut sure, mut near) = (self.threshold(), 0, Vec::new());
        for gain in candidates.iter().filter_map(Candidate::exact_gain) {
            sure += usize::from(gain > threshold + 2.0 * width);
            near.extend(((gain - threshold).abs() <= 2.0 * width).then_some(gain));
        }
        let (mut low, mut high) = (threshold - width, threshold + width);
        for _ in 0..12 {
            let middle = low.midpoint(high);
            let filled: f64 = near.iter().map(|&gain| share(gain, middle)).sum();
            *(if filled + sure as f64 > self.chosen as f64 { &mut low } else { &mut high }) = middle;
        }
        move |gain| share(gain, low)
    }
}
