//! The strongest cut that a set's deficit gives against the shares of the steps into the set.
//!
//! **Covers** (Putz, §3.7.8). Take some arcs as bought up to a step, together short of the deficit. What is left of the
//! deficit must come from higher steps, and none counts for more than that. The steps with the greatest shares are
//! taken first, and each stage is tried, from none to a cover in which any higher step will do.
//!
//! **Rounding.** At each stage, mixed-integer rounding by the size of a step in use may give a stronger cut.
//!
//! **Precision.** The search is in single precision. The cut that it names is worked out from whole numbers.

use crate::expansion::instance::Arc;

/// Rounding is tried with so many sizes at most.
const SIZES_TRIED: usize = 5;
/// A step with a smaller share is never taken as bought.
const LEAST_SHARE: f32 = 0.15;
/// The terms are summed so many at a time, which the compiler can do in one instruction.
const LANES: usize = 4;

/// What a step that adds `gain` counts for, where the set has this `deficit` and the rounding is by `size`.
pub(in crate::expansion) fn weight(gain: i64, deficit: i64, size: i64) -> f64 {
    if gain >= deficit {
        return 1.0;
    } else if size == deficit {
        return gain as f64 / deficit as f64;
    }
    let (whole, rest) = ((deficit - 1) / size + 1, (deficit - 1) % size + 1);
    ((gain / size) as f64 + (gain % size).min(rest) as f64 / rest as f64) / whole as f64
}

/// One of the cuts of a [`Knapsack`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounding {
    /// By how much the shares miss the cut. One whole step is 1, or less if many are needed.
    pub violation: f64,
    /// What is left of the deficit.
    pub deficit: i64,
    pub size: i64,
    /// How many of the steps were taken as bought.
    stage: usize,
}

/// A step that may be taken as bought.
#[derive(Clone, Copy)]
struct Purchase {
    /// With the shares of the higher steps.
    share: f32,
    arc: Arc,
    /// What it adds to the step in use below it. Zero once it has been passed over.
    increase: i64,
    /// What the next step in use adds to it.
    next_increase: i64,
    /// Its own place among the terms, and the end of its arc's.
    terms: (u32, u32),
}

#[derive(Default)]
pub(super) struct Knapsack {
    /// For each step in use, what it adds to what is taken as bought.
    gains: Vec<f32>,
    shares: Vec<f32>,
    purchases: Vec<Purchase>,
    sizes: Vec<i64>,
    pub work: u64,
}

impl Knapsack {
    /// `in_use` has, for each of all arcs, the gain and the share of each step in use.
    pub fn strongest(&mut self, deficit: i64, arcs: &[Arc], in_use: &[Vec<(i64, f64)>]) -> Rounding {
        self.fill(deficit, arcs, in_use);
        let mut best = Rounding { violation: f64::NEG_INFINITY, deficit, size: deficit, stage: 0 };
        let mut left = deficit;
        self.round(left, 0, &mut best);
        for place in 0..self.purchases.len() {
            let Purchase { arc, increase, next_increase, terms: (own, end), .. } = self.purchases[place];
            if increase >= left || increase == 0 {
                self.purchases[place..].iter_mut().filter(|it| it.arc == arc).for_each(|it| it.increase = 0);
                continue;
            }
            left -= increase;
            self.gains[own as usize] = 0.0;
            self.gains[own as usize + 1..end as usize].iter_mut().for_each(|gain| *gain -= increase as f32);
            if (1..left).contains(&next_increase) {
                self.offer_size(next_increase);
            }
            self.round(left, place + 1, &mut best);
        }
        best
    }

    /// What the arc is taken to add, in a cut of the last search.
    pub fn taken(&self, rounding: &Rounding, arc: Arc) -> i64 {
        self.purchases[..rounding.stage].iter().filter(|it| it.arc == arc).map(|it| it.increase).sum()
    }

    fn fill(&mut self, deficit: i64, arcs: &[Arc], in_use: &[Vec<(i64, f64)>]) {
        self.gains.clear();
        self.shares.clear();
        self.purchases.clear();
        self.sizes.clear();
        for &arc in arcs {
            let steps = &in_use[arc.index()];
            let (mut above, mut below) = (steps.iter().map(|step| step.1).sum::<f64>() as f32, 0);
            let end = (self.gains.len() + steps.len()) as u32;
            for (place, &(gain, share)) in steps.iter().enumerate() {
                if gain < deficit {
                    self.offer_size(gain);
                    if above > LEAST_SHARE {
                        let next_increase = steps.get(place + 1).map_or(0, |next| next.0 - gain);
                        let terms = (self.gains.len() as u32, end);
                        self.purchases.push(Purchase {
                            share: above,
                            arc,
                            increase: gain - below,
                            next_increase,
                            terms,
                        });
                    }
                }
                self.gains.push(gain.min(deficit) as f32);
                self.shares.push(share as f32);
                (above, below) = (above - share as f32, gain);
            }
        }
        // The sort is stable, so an arc's steps keep their order.
        self.purchases.sort_by(|a, b| b.share.total_cmp(&a.share));
        let padded = self.gains.len().next_multiple_of(LANES);
        self.gains.resize(padded, 0.0);
        self.shares.resize(padded, 0.0);
        self.work += 4 + 3 * padded as u64;
    }

    fn offer_size(&mut self, size: i64) {
        if self.sizes.len() < SIZES_TRIED && !self.sizes.contains(&size) {
            self.sizes.push(size);
        }
    }

    fn round(&mut self, deficit: i64, stage: usize, best: &mut Rounding) {
        for size in self.sizes.iter().copied().filter(|&size| size < deficit).chain([deficit]) {
            let needed = (deficit - 1) / size + 1;
            let (whole, inverse) = (needed as f32, 1.0 / size as f32);
            let slope = size as f32 / (deficit - (needed - 1) * size) as f32;
            let mut sums = [0.0; LANES];
            for (gains, shares) in self.gains.as_chunks::<LANES>().0.iter().zip(self.shares.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    let steps = gains[lane] * inverse;
                    let below = nearly_floor(steps);
                    sums[lane] += shares[lane] * lesser(below + lesser((steps - below) * slope, 1.0), whole);
                }
            }
            let violation = f64::from((whole - sums.iter().sum::<f32>()) / whole.sqrt());
            if violation > best.violation {
                *best = Rounding { violation, deficit, size, stage };
            }
            self.work += 2 + (self.gains.len() / LANES) as u64;
        }
    }
}

/// A whole number may come out one less. `f32::floor` is a call on processors that the build must allow for.
fn nearly_floor(value: f32) -> f32 {
    const NO_FRACTION: f32 = 12_582_912.0;
    (value - 0.5 + NO_FRACTION) - NO_FRACTION
}

/// Unlike `f32::min`, it needs no test for NaN.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
