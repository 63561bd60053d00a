//! An adaptive penalty, which keeps an annealing chain near its limit while it may stray to either side.
//!
//! A chain that had to keep the limit could not move a sink from one region to another in two steps.

use crate::placement::goal::Limit;

/// Over a whole cooling, a chain that stays one sink off k moves the weight by this many temperatures.
const DRIFT: f64 = 100.0;
/// Over a whole cooling, a chain that stays on one side of its limit multiplies the weight by e to this.
const PACE: f64 = 15.0;
/// A target is kept at every step if what it may drop is under this share of one sink's traffic.
const STRICT_BELOW: f64 = 0.02;

/// A penalty on straying, which follows the chain.
pub(super) struct Penalty {
    limit: Limit,
    /// The objective that a unit of the limit is worth.
    weight: f64,
    /// The share of the weight that staying inside the limit earns back.
    credit: f64,
    /// Near full service, one small unserved tower is worth a whole sink, and no one weight fits all.
    strict: bool,
    temperature: f64,
    progress: f64,
}

impl Penalty {
    /// `threshold` is the score that a unit more of size earns, and `sinks` about how many there are.
    pub fn new(limit: Limit, threshold: f64, sinks: usize) -> Self {
        let weight = match limit {
            Limit::Exactly(_) => threshold,
            Limit::AtMost(_) => threshold.max(1e-100),
            Limit::Reach(_) => threshold.max(1e-100).recip(),
        };
        let strict = matches!(limit, Limit::Reach(share) if (1.0 - share) * (sinks as f64) < STRICT_BELOW);
        Self { limit, weight, strict, credit: 1.0, temperature: 0.0, progress: 0.0 }
    }

    /// Moves the weight against the side that the chain is on. `moves` lone switches were tried since the last call.
    pub fn follow(&mut self, (score, size): (f64, f64), temperature: f64, progress: f64, moves: u32) {
        let step = progress - self.progress;
        let inside = match self.limit {
            Limit::Exactly(count) => {
                self.weight += (DRIFT * step + 0.01 * f64::from(moves)) * temperature * (size - count);
                None
            }
            Limit::AtMost(most) => Some(size <= most),
            Limit::Reach(least) => Some(score >= least),
        };
        if let Some(inside) = inside {
            self.weight *= (if inside { -PACE } else { PACE } * step).exp();
            // At the end, what is left of the limit must be worth nothing, as it really is.
            self.credit = 1.0 - 0.03_f64.powf(1.0 - progress * progress);
        }
        (self.temperature, self.progress) = (temperature, progress);
    }

    /// The score that sinks of `new_size` need, for the penalised objective to rise by `gain`.
    pub fn score_needed(&self, (score, size): (f64, f64), new_size: f64, gain: f64) -> f64 {
        let rate = |spare: f64| if spare > 0.0 { self.weight * self.credit.max(1e-3) } else { self.weight };
        match self.limit {
            Limit::Exactly(count) => {
                let quadratic =
                    |size: f64| self.weight * (size - count) + 0.5 * self.temperature * (size - count).powi(2);
                score + gain + quadratic(new_size) - quadratic(size)
            }
            Limit::AtMost(most) => {
                let bonus = |size: f64| rate(most - size) * (most - size);
                score + gain + bonus(size) - bonus(new_size)
            }
            Limit::Reach(least) if self.strict && size - new_size >= gain => least - 1e-9,
            Limit::Reach(_) if self.strict => f64::INFINITY,
            Limit::Reach(least) => {
                let bonus = rate(score - least) * (score - least) + gain + new_size - size;
                least + bonus / rate(bonus)
            }
        }
    }
}
