//! The expected harm, as an exact first-order term and a sampled remainder.
//!
//! With X the draws of all hazards, and X_h that of hazard h while no other strikes, the harm is
//! f(X) = Σ f(X_h) + R(X). The mean of each f(X_h) is a sum over the hazard's steps. R is zero unless two hazards
//! strike, which at 99.99% plain sampling would hardly ever see.
//!
//! So a sample picks two hazards in proportion to their chances, makes both strike, and leaves the others to chance
//! (importance sampling, after Karp and Luby). If n strike in all, and the chances sum to S, that outcome is
//! n (n − 1) / S² times as likely as it really is, and it counts by the inverse of that.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Estimate;
use super::hazards::{Damage, Hazards};
use crate::planning::Error;
use crate::planning::analysis::Task;

/// The work is cut into this many parts, whatever the threads, so that sums are always rounded alike.
const PARTS: usize = 32;
/// A sample that strikes only what a plan does not build tells nothing, and costs next to nothing. So more are drawn
/// where many do: enough for a plan that builds this share of the optional parts. Every plan then reads them all.
const SHARE_BUILT: f64 = 0.1;
/// No more than this many are drawn for each that is wanted.
const MOST_DRAWS: usize = 100;

/// A plan as its parts fail. Its harm is some whole-number figures, which are zero while nothing fails.
pub(super) trait Harm: Clone + Sync {
    fn figure_count(&self) -> usize;

    /// Does the damage on top of all so far, and tells which figures that raises by how much.
    fn suffer(&mut self, damage: Damage, raise: impl FnMut(usize, i64));

    /// Undoes all damage.
    fn restore(&mut self);
}

pub(super) struct Expectation {
    pub each: Vec<Estimate>,
    /// Of all figures together.
    pub total: Estimate,
    /// What one sample counts for on average, as a probability.
    pub resolution: f64,
}

/// Hazards that strike together, each with its draw.
struct Sample {
    weight: f64,
    strikes: Vec<(usize, f64)>,
}

pub(super) fn estimate(hazards: &Hazards, harm: &impl Harm, samples: usize, task: &Task) -> Result<Expectation, Error> {
    let exact = first_order(hazards, harm, &task.part(0.0, 0.6))?;
    let layouts: Vec<Layout> = hazards.layouts.iter().map(|members| Layout::new(hazards, members)).collect();
    let (samples, drawn) = draw(hazards, &layouts, samples, task)?;
    let (sums, count) = (remainder(hazards, harm, &samples, &task.part(0.6, 1.0))?, drawn as f64);
    let estimate = |(exact, &[sum, squares]): (f64, &[f64; 2])| Estimate {
        mean: exact + sum / count,
        error: ((squares - sum * sum / count).max(0.0) / (count * (count - 1.0))).sqrt(),
    };
    let of_all = estimate((exact.iter().sum(), &sums[exact.len()]));
    let mean_weight = samples.iter().map(|sample| sample.weight).sum::<f64>() / samples.len() as f64;
    let heaviest = || layouts.iter().map(|layout| layout.weight(2)).fold(0.0, f64::max);
    let weight = if samples.is_empty() { heaviest() } else { mean_weight };
    Ok(Expectation {
        each: exact.into_iter().zip(&sums).map(estimate).collect(),
        total: of_all,
        resolution: if can_coincide(hazards) { weight / count } else { 0.0 },
    })
}

/// For each figure, Σ E f(X_h).
fn first_order(hazards: &Hazards, harm: &impl Harm, task: &Task) -> Result<Vec<f64>, Error> {
    let mut shares = vec![0.0; hazards.all.len()];
    hazards.layouts.iter().flatten().for_each(|&hazard| shares[hazard] += 1.0 / hazards.layouts.len() as f64);
    let parts = task.map(harm, &Vec::from_iter(0..PARTS), |harm, &part| {
        let mut sums = vec![0.0; harm.figure_count()];
        let own = hazards.all.iter().zip(&shares).skip(part).step_by(PARTS);
        for (hazard, share) in own.take_while(|_| task.stopped().is_none()) {
            for step in &hazard.steps {
                harm.suffer(step.damage, |figure, more| sums[figure] += share * step.chance * more as f64);
            }
            harm.restore();
        }
        sums
    })?;
    task.go_on()?;
    Ok((0..harm.figure_count()).map(|figure| parts.iter().map(|sums| sums[figure]).sum()).collect())
}

/// For each figure, and last for their total, the sum of the samples' weighted R, and that of its squares.
fn remainder(hazards: &Hazards, harm: &impl Harm, samples: &[Sample], task: &Task) -> Result<Vec<[f64; 2]>, Error> {
    let total = harm.figure_count();
    let parts = task.map(harm, &Vec::from_iter(samples.chunks(samples.len() / PARTS + 1)), |harm, part| {
        let mut sums = vec![[0.0; 2]; total + 1];
        for Sample { weight, strikes } in part.iter().take_while(|_| task.stopped().is_none()) {
            let mut rest: BTreeMap<usize, i64> = BTreeMap::new();
            // The first hazard does the same alone as at the start of the sequence, so those two cancel.
            let alone = strikes[1..].iter().map(|strike| (std::slice::from_ref(strike), -1, 0));
            for (strikes, sign, first_counted) in alone.chain([(&strikes[..], 1, 1)]) {
                for (place, &(hazard, draw)) in strikes.iter().enumerate() {
                    let sign = sign * i64::from(place >= first_counted);
                    for step in hazards.all[hazard].steps_at(draw) {
                        harm.suffer(step.damage, |figure, more| *rest.entry(figure).or_default() += sign * more);
                    }
                }
                harm.restore();
            }
            rest.insert(total, rest.values().sum());
            for (figure, rest) in rest {
                let value = weight * rest as f64;
                sums[figure] = [sums[figure][0] + value, sums[figure][1] + value * value];
            }
        }
        sums
    })?;
    task.go_on()?;
    Ok((0..=total).map(|figure| [0, 1].map(|power| parts.iter().map(|sums| sums[figure][power]).sum())).collect())
}

fn can_coincide(hazards: &Hazards) -> bool {
    let matters = |&&hazard: &&usize| !hazards.all[hazard].steps.is_empty();
    hazards.layouts.iter().any(|members| members.iter().filter(matters).count() > 1)
}

/// Returns the samples that strike the plan twice, and how many were drawn. What is drawn does not depend on the plan.
fn draw(hazards: &Hazards, layouts: &[Layout], wanted: usize, task: &Task) -> Result<(Vec<Sample>, usize), Error> {
    let (mut rng, mut samples, mut drawn) = (Rng::with_seed(task.settings.seed), Vec::new(), 0);
    if !can_coincide(hazards) {
        return Ok((samples, wanted));
    }
    let (mut strikes, mut useful) = (Vec::new(), 0.0);
    while useful < wanted as f64 && drawn < wanted * MOST_DRAWS {
        if drawn % 1024 == 0 {
            task.go_on()?;
        }
        drawn += 1;
        let layout = &layouts[rng.usize(..layouts.len())];
        layout.strike(&mut rng, &mut strikes);
        let count = strikes.len();
        let is_there = |&(hazard, _): &(usize, f64)| if hazards.all[hazard].is_optional { SHARE_BUILT } else { 1.0 };
        let (_, pairs) =
            strikes.iter().map(is_there).fold((0.0, 0.0), |(sum, pairs), one| (sum + one, pairs + sum * one));
        useful += f64::min(pairs, 1.0);
        strikes.iter_mut().for_each(|(hazard, draw)| *draw = rng.f64() * hazards.all[*hazard].chance);
        strikes.retain(|&(hazard, draw)| hazards.all[hazard].steps_at(draw).next().is_some());
        if strikes.len() > 1 {
            samples.push(Sample { weight: layout.weight(count), strikes: strikes.clone() });
        }
    }
    Ok((samples, drawn))
}

/// The hazards of one layout, ready to draw from.
struct Layout<'a> {
    members: &'a [usize],
    /// The running sum of their chances.
    chances: Vec<f64>,
    /// That of −ln(1 − chance). An exponential stride along it leads from one hazard that strikes to the next.
    rates: Vec<f64>,
}

impl<'a> Layout<'a> {
    fn new(hazards: &Hazards, members: &'a [usize]) -> Self {
        let running = |term: fn(f64) -> f64| {
            let add = |sum: &mut f64, &hazard: &usize| {
                *sum += term(hazards.all[hazard].chance);
                Some(*sum)
            };
            members.iter().scan(0.0, add).collect()
        };
        Self { members, chances: running(|chance| chance), rates: running(|chance| -(-chance).ln_1p()) }
    }

    fn chance_sum(&self) -> f64 {
        self.chances.last().copied().unwrap_or(0.0)
    }

    fn weight(&self, strikes: usize) -> f64 {
        self.chance_sum().powi(2) / (strikes * (strikes - 1)) as f64
    }

    /// Lists the hazards that strike, with no draws yet; none if it picks the same one twice.
    fn strike(&self, rng: &mut Rng, strikes: &mut Vec<(usize, f64)>) {
        strikes.clear();
        let place_at = |sums: &[f64], at: f64| sums.partition_point(|&sum| sum <= at);
        let pair = [(); 2].map(|()| place_at(&self.chances, rng.f64() * self.chance_sum()));
        if pair[0] == pair[1] || pair.contains(&self.members.len()) {
            return;
        }
        strikes.extend(pair.map(|place| (self.members[place], 0.0)));
        let mut passed = 0.0;
        while let place = place_at(&self.rates, passed - (1.0 - rng.f64()).ln())
            && place < self.members.len()
        {
            passed = self.rates[place];
            strikes.extend((!pair.contains(&place)).then_some((self.members[place], 0.0)));
        }
    }
}
