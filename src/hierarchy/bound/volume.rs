//! The volume algorithm (Barahona and Anbil, 2000): subgradient ascent from the best point so far, along a running mean
//! of the subgradients.
//!
//! **Invariant.** Every evaluation is a bound, so it may stop at any time.

use crate::search::Stop;

/// The step is this share, at first and at most, of the one that would reach the target if the dual were linear.
const FIRST_STEP: f64 = 0.1;
const LONGEST_STEP: f64 = 2.0;
/// With a shorter one it has converged.
const SHORTEST_STEP: f64 = 1e-4;
/// After this many evaluations with no gain, the step shrinks.
const PATIENCE: u32 = 30;
/// The most that a new subgradient weighs in the mean.
const MOST_WEIGHT: f64 = 0.04;

/// The Lagrangian dual of a minimisation whose relaxed rows are equations.
pub(super) trait Dual {
    /// The number of multipliers.
    fn size(&self) -> usize;
    /// Of an evaluation, in the units of the search.
    fn work(&self) -> f64;
    fn evaluate(&self, multipliers: &[f64], subgradient: &mut [f64]) -> f64;
}

pub(super) struct Volume<'a> {
    dual: Box<dyn Dual + 'a>,
    best: Vec<f64>,
    bound: f64,
    direction: Vec<f64>,
    step: f64,
    failures: u32,
}

impl<'a> Volume<'a> {
    pub fn new(dual: impl Dual + 'a) -> Self {
        let (best, mut direction) = (vec![0.0; dual.size()], vec![0.0; dual.size()]);
        let bound = dual.evaluate(&best, &mut direction);
        Self { dual: Box::new(dual), best, bound, direction, step: FIRST_STEP, failures: 0 }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Climbs towards `target`, which no bound can pass, for about that much work. It gives the work that it did.
    pub fn ascend(&mut self, target: f64, work: f64, stop: Stop) -> f64 {
        let (mut trial, mut subgradient, mut done) = (self.best.clone(), self.best.clone(), 0.0);
        while done < work && self.step > SHORTEST_STEP && self.bound < target && !stop() {
            let norm = dot(&self.direction, &self.direction);
            if norm < 1e-12 {
                break;
            }
            let length = self.step * (target - self.bound) / norm;
            for ((trial, best), direction) in trial.iter_mut().zip(&self.best).zip(&self.direction) {
                *trial = best + length * direction;
            }
            let value = self.dual.evaluate(&trial, &mut subgradient);
            done += self.dual.work();
            // The weight that makes the mean shortest, within limits.
            let (along, own) = (dot(&subgradient, &self.direction), dot(&subgradient, &subgradient));
            let weight =
                ((norm - along) / (norm - 2.0 * along + own).max(1e-12)).clamp(MOST_WEIGHT / 10.0, MOST_WEIGHT);
            self.direction.iter_mut().zip(&subgradient).for_each(|(mean, new)| *mean += weight * (new - *mean));
            if value > self.bound {
                std::mem::swap(&mut self.best, &mut trial);
                (self.bound, self.failures) = (value, 0);
                self.step = LONGEST_STEP.min(self.step * if along >= 0.0 { 1.1 } else { 1.0 });
            } else if self.failures + 1 == PATIENCE {
                (self.step, self.failures) = (0.66 * self.step, 0);
            } else {
                self.failures += 1;
            }
        }
        done
    }
}

/// Σ term(a, b), in four sums side by side, which the compiler can vectorise.
#[inline]
fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += term(a[lane], b[lane]));
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// Σ max(0, a − b)
#[inline]
pub(super) fn surplus(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| if a > b { a - b } else { 0.0 })
}
