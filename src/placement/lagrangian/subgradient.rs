//! The subgradient method, deflected and smoothed, with Polyak's step size.
//!
//! Together the best candidates use more than all of some loads and links, and that violation is a subgradient. A hard
//! choice would make the multipliers zigzag, so candidates near the threshold count in part.

use super::multipliers::Multipliers;
use super::separation::Separation;
use super::split::{Split, keep_largest};
use super::subproblem::{Candidate, Cutoff, Subproblem};
use crate::placement::Problem;
use crate::search::Stop;

/// The largest share by which a step changes a multiplier.
const LARGEST_STEP: f64 = 0.3;
/// A step aims no farther than this many times the gap (Polyak's rule).
const OVERSHOOT: f64 = 1.5;
/// At the root the steps shrink even while the bound falls, which gives a fair bound soon. Cycles take over from there.
const AT_THE_ROOT: Pace = Pace { growth: 0.96, smoothing: 0.6 };
const IN_A_BRANCH: Pace = Pace { growth: 1.02, smoothing: 0.3 };
const CYCLE_SMOOTHING: f64 = 1.0;
/// The least weight of the latest step in the running means of violation and of the fractions.
const VIOLATION_SMOOTHING: f64 = 0.4;
const FRACTION_SMOOTHING: f64 = 0.1;
/// Partial pricing looks at a candidate at least once in this many steps.
const LONGEST_REST: u32 = 8;

#[derive(Clone, Copy, Debug)]
struct Pace {
    /// The factor on the step size after a step that lowered the bound.
    growth: f64,
    /// The choice fades out over this share of what a step changes a saving by.
    smoothing: f64,
}

/// How thoroughly a step looks at the candidates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pricing {
    /// It skips most of those that have long been far from the threshold, so its bound is only an estimate.
    Partial,
    /// It looks at all, and is exact about each that falls short of the threshold by less than `depth` in score.
    Full { depth: f64 },
}

/// Where the method stands. A branch continues from a copy.
#[derive(Clone, Debug)]
pub(in crate::placement) struct Subgradient<'a> {
    problem: &'a Problem,
    multipliers: Multipliers,
    /// In index order.
    pub candidates: Vec<Candidate>,
    /// The free towers that are fixed as sinks.
    pub opened: Vec<usize>,
    /// The least bound so far, for plans that keep what is fixed.
    pub bound: f64,
    /// The choice at the last step's multipliers, which the candidates' gains belong to.
    split: Split,
    /// Whether the last step's gains can fix candidates.
    can_fix: bool,
    /// The share by which a step changes a multiplier.
    step_size: f64,
    pace: Pace,
    /// If the caller sets the step size: its share of the largest that the gap allows.
    step_share: Option<f64>,
    /// What the chosen candidates save.
    saving: f64,
    steps: u32,
}

impl<'a> Subgradient<'a> {
    pub fn new(problem: &'a Problem, node_price: impl Fn(usize) -> f64) -> Self {
        let candidate = |&tower| {
            let gain = problem.graph.intake(tower) as f64 * node_price(tower) - problem.opening[tower];
            Candidate { tower, gain, fraction: 0.0, use_range: None, idle_for: 0, pass: Some(0) }
        };
        let mut subgradient = Self {
            problem,
            multipliers: Multipliers::new(problem, &node_price),
            candidates: problem.free.iter().map(candidate).collect(),
            opened: Vec::new(),
            bound: problem.perfect_score(),
            split: Split { chosen: problem.to_choose(), last_in: 0.0, first_out: 0.0, bound: f64::INFINITY },
            can_fix: false,
            step_size: LARGEST_STEP,
            pace: AT_THE_ROOT,
            step_share: None,
            saving: 0.0,
            steps: 0,
        };
        if !subgradient.is_decided() {
            let mut gains = subgradient.candidates.iter().map(|candidate| candidate.gain).collect();
            subgradient.split = Split::new(&mut gains, problem.to_choose(), f64::INFINITY);
        }
        subgradient
    }

    /// Whether only [`Subgradient::rounded`] can still be the best plan.
    pub fn is_decided(&self) -> bool {
        self.split.chosen == 0 || self.candidates.len() <= self.split.chosen
    }

    /// Whether more steps are unlikely to lower the bound by much.
    pub fn is_settled(&self) -> bool {
        self.step_size < 0.02 || self.steps >= 100
    }

    pub fn step_size(&self) -> f64 {
        self.step_size
    }

    /// The bound at the last step's multipliers. After partial pricing it is not proven.
    pub fn latest(&self) -> f64 {
        self.split.bound
    }

    /// The score that one more sink would earn.
    pub fn threshold(&self) -> f64 {
        self.split.threshold()
    }

    /// What the chosen candidates save, at the last step's multipliers.
    pub fn saving(&self) -> f64 {
        self.saving
    }

    /// The fixed sinks and the candidates with the largest fractions. Required towers are not listed.
    pub fn rounded(&self) -> Vec<usize> {
        let mut ranked: Vec<&Candidate> = self.candidates.iter().collect();
        if self.split.chosen < ranked.len() {
            let order =
                |a: &&Candidate, b: &&Candidate| b.fraction.total_cmp(&a.fraction).then(b.gain.total_cmp(&a.gain));
            ranked.select_nth_unstable_by(self.split.chosen, order);
        }
        ranked.truncate(self.split.chosen);
        ranked.iter().map(|candidate| candidate.tower).chain(self.opened.iter().copied()).collect()
    }

    /// Fixes as sinks the candidates that `chosen` picks.
    pub fn open(&mut self, chosen: impl Fn(&Candidate) -> bool) {
        for candidate in self.candidates.extract_if(.., |candidate| chosen(candidate)) {
            self.opened.push(candidate.tower);
            self.split.chosen -= 1;
        }
    }

    /// Fixes each candidate that no plan above `target` can have on the other side of the threshold.
    pub fn fix_by_reduced_cost(&mut self, target: f64) {
        let room = self.split.bound - target;
        if std::mem::take(&mut self.can_fix) && room > 0.0 {
            let Split { last_in, first_out, .. } = self.split;
            self.candidates.retain(|candidate| last_in - candidate.gain < room);
            self.open(|candidate| candidate.gain - first_out >= room);
        }
    }

    /// Adds the cuts that the mean choice violates. Returns the work.
    pub fn separate(&mut self, rng: &mut fastrand::Rng, stop: Stop) -> u64 {
        let mut open = vec![0.0; self.problem.graph.node_count()];
        self.candidates.iter().for_each(|candidate| open[candidate.tower] = candidate.fraction as f32);
        self.problem.fixed_sinks().chain(self.opened.iter().copied()).for_each(|tower| open[tower] = 1.0);
        let (cuts, work) = Separation::new(self.problem, &open, &self.multipliers.mean_amounts, rng).run(rng, stop);
        let Multipliers { cuts: priced, mean_amounts, .. } = &mut self.multipliers;
        priced.renew(cuts);
        priced.set_paces(&self.problem.graph, &open, mean_amounts);
        work
    }

    /// Takes this share of the largest step that the gap allows, instead of a size that follows the bound.
    pub fn set_step_share(&mut self, share: f64) {
        self.step_share = Some(share);
    }

    /// Lets the multipliers move again, after a change to what is fixed.
    pub fn reset_step_size(&mut self, step_size: f64) {
        self.step_size = self.step_size.max(step_size);
        (self.split.bound, self.step_share, self.pace) = (f64::INFINITY, None, IN_A_BRANCH);
        self.steps = self.steps.min(3);
    }

    /// Computes the gains, then improves the multipliers. `None` if `stop` ended it.
    ///
    /// `target` is the objective of a known plan.
    pub fn step(&mut self, subproblem: &mut Subproblem, target: f64, pricing: Pricing, stop: Stop) -> Option<()> {
        debug_assert!(!self.is_decided());
        let problem = self.problem;
        let base = subproblem.set_multipliers(&self.multipliers, &self.opened, stop)?;
        let earlier = self.split.bound;
        let split = self.compute_gains(subproblem, base, pricing, stop)?;
        (self.split, self.can_fix) = (split, pricing != Pricing::Partial);
        if pricing != Pricing::Partial {
            self.bound = self.bound.min(split.bound);
        }
        let chosen = self.candidates.iter().filter(|it| it.exact_gain().is_some_and(|gain| gain >= split.last_in));
        let (saving, count) =
            chosen.fold((0.0, 0), |(sum, count), it| (sum + it.gain + problem.opening[it.tower], count + 1));
        // With ties, more than the chosen reach the last one's gain.
        self.saving = saving * split.chosen as f64 / f64::from(count.max(1));

        let gap = (self.bound.min(split.bound) - target).max(0.0);
        self.step_size *= match split.bound - earlier {
            rise if rise > 0.05 * gap => 0.7,
            rise if rise > 0.0 => 0.9,
            _ => self.pace.growth,
        };
        self.steps += 1;
        let weight_of_latest = |least: f64| (1.0 / f64::from(self.steps)).max(least);
        let (fraction_weight, violation_weight) =
            (weight_of_latest(FRACTION_SMOOTHING), weight_of_latest(VIOLATION_SMOOTHING));
        let share_of = split.smoothed_shares(&self.candidates, self.smoothing_width());
        let mut used = subproblem.shares_used();
        let mut open = vec![0.0; problem.graph.node_count()];
        self.opened.iter().for_each(|&tower| open[tower] = 1.0);
        for candidate in &mut self.candidates {
            candidate.fraction *= 1.0 - fraction_weight;
            if let Some(use_range) = candidate.use_range {
                let share = share_of(candidate.gain);
                candidate.fraction += fraction_weight * share;
                open[candidate.tower] = share as f32;
                for &(resource, change) in subproblem.uses(use_range) {
                    used[resource as usize] += share as f32 * change;
                }
            }
        }
        let slope = self.multipliers.observe(problem, &used, violation_weight);
        let largest = LARGEST_STEP.min(OVERSHOOT * gap / slope).min(10.0 * gap / self.saving);
        self.step_size = self.step_share.map_or(self.step_size.min(largest), |share| share * largest);
        self.multipliers.step(problem, self.step_size, &open, [violation_weight, fraction_weight]);
        Some(())
    }

    /// Goes from the likeliest candidates down, so that most of the others can be dismissed early.
    fn compute_gains(&mut self, subproblem: &mut Subproblem, base: f64, pricing: Pricing, stop: Stop) -> Option<Split> {
        let depth = match pricing {
            Pricing::Full { depth } => depth,
            Pricing::Partial => 0.0,
        };
        let (mut gains, mut split) = (Vec::new(), None::<Split>);
        for pass in 0..self.assign_passes(pricing) {
            let threshold = split.map_or(f64::NEG_INFINITY, |split| split.first_out);
            let cutoff = Cutoff { threshold, margin: self.smoothing_width(), depth };
            subproblem.compute_gains(&mut self.candidates, pass, cutoff, stop);
            if stop() {
                return None;
            }
            let priced = self.candidates.iter().filter(|candidate| candidate.pass == Some(pass));
            gains.extend(priced.map(|candidate| candidate.gain).filter(|&gain| gain >= threshold));
            split = Some(Split::new(&mut gains, self.split.chosen, base));
        }
        let near = split?.first_out - self.smoothing_width();
        for candidate in &mut self.candidates {
            let is_near = candidate.exact_gain().is_some_and(|gain| gain >= near);
            candidate.idle_for = if is_near { 0 } else { candidate.idle_for + 1 };
        }
        split
    }

    /// Deals the candidates to passes by their last gains, and returns the number of passes.
    ///
    /// The first has more than can be chosen, and each next one several times as many. Within a pass they keep their
    /// order, so neighbours follow each other.
    fn assign_passes(&mut self, pricing: Pricing) -> u8 {
        let last_gain =
            |candidate: &Candidate| if candidate.pass.is_some() { candidate.gain } else { f64::NEG_INFINITY };
        let mut gains: Vec<f64> = self.candidates.iter().map(last_gain).collect();
        let first = self.split.chosen + self.split.chosen / 4 + 2;
        let sizes: Vec<usize> = std::iter::successors(Some(first), |size| Some(6 * size))
            .take_while(|&size| size == first || 4 * size < gains.len())
            .collect();
        let mut levels = Vec::new();
        for size in sizes.into_iter().rev() {
            if size < gains.len() {
                levels.push(keep_largest(&mut gains, size));
                gains.truncate(size);
            }
        }
        for candidate in &mut self.candidates {
            let pass = levels.iter().filter(|&&level| last_gain(candidate) < level).count() as u8;
            let rest = ((candidate.idle_for + 1).next_power_of_two() / 2).clamp(1, LONGEST_REST);
            let is_due =
                pricing != Pricing::Partial || pass == 0 || (self.steps + candidate.tower as u32) & (rest - 1) == 0;
            (candidate.pass, candidate.use_range) = (is_due.then_some(pass), None);
        }
        levels.len() as u8 + 1
    }

    /// How far from the threshold a candidate still counts in part.
    fn smoothing_width(&self) -> f64 {
        let smoothing = if self.step_share.is_some() { CYCLE_SMOOTHING } else { self.pace.smoothing };
        (smoothing * self.step_size * self.saving / self.split.chosen as f64).max(1e-200)
    }
}
