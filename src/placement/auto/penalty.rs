//! An adaptive penalty, which keeps an annealing chain near k sinks while it may stray to either side.
//!
//! A chain that had to keep k could not move a sink from one region to another in two steps.

/// Over a whole cooling, a chain that stays one sink off k moves the weight by this many temperatures.
const DRIFT: f64 = 100.0;

/// A penalty on straying, which follows the chain.
pub(super) struct Penalty {
    k: f64,
    /// The score that one sink is worth.
    weight: f64,
    temperature: f64,
    progress: f64,
}

impl Penalty {
    pub fn new(k: usize, weight: f64) -> Self {
        Self { k: k as f64, weight, temperature: 0.0, progress: 0.0 }
    }

    /// Moves the weight against the side that the chain is on. `moves` lone switches were tried since the last call.
    pub fn follow(&mut self, size: f64, temperature: f64, progress: f64, moves: u32) {
        self.weight += (DRIFT * (progress - self.progress) + 0.01 * f64::from(moves)) * temperature * (size - self.k);
        (self.temperature, self.progress) = (temperature, progress);
    }

    /// The score that `new_size` sinks need, for the penalised objective to rise by `gain`.
    pub fn score_needed(&self, (score, size): (f64, f64), new_size: f64, gain: f64) -> f64 {
        let penalty = |size: f64| self.weight * (size - self.k) + 0.5 * self.temperature * (size - self.k).powi(2);
        score + gain + penalty(new_size) - penalty(size)
    }
}
