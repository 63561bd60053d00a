//! The subgradient method, deflected and smoothed, with Polyak's step size.
//!
//! Together the best candidates use more than all of some loads and links, and that violation is a subgradient. A hard
//! choice would make the multipliers zigzag, so candidates near the threshold count in part.

use super::multipliers::Multipliers;
use super::split::Split;
use super::subproblem::{Candidate, Cutoff, Subproblem};
use crate::placement::Problem;
use crate::search::Stop;

/// The largest share by which a step changes a multiplier.
const LARGEST_STEP: f64 = 0.3;
/// A step aims no farther than this many times the gap (Polyak's rule).
const OVERSHOOT: f64 = 1.5;
/// The choice fades out over this share of what a step changes a saving by.
const SMOOTHING: f64 = 0.3;
/// The least weight of the latest step in the running means of violation and of the fractions.
const VIOLATION_SMOOTHING: f64 = 0.4;
const FRACTION_SMOOTHING: f64 = 0.1;
/// Partial pricing looks at a candidate at least once in this many steps.
const LONGEST_REST: u32 = 8;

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
    /// After a step, the best first.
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
    /// What the chosen candidates save.
    saving: f64,
    steps: u32,
}

impl<'a> Subgradient<'a> {
    pub fn new(problem: &'a Problem, node_price: impl Fn(usize) -> f64) -> Self {
        let candidate = |&tower| {
            let gain = problem.graph.intake(tower) as f64 * node_price(tower) - problem.opening[tower];
            Candidate { tower, gain, fraction: 0.0, use_range: None, idle_for: 0 }
        };
        let mut subgradient = Self {
            problem,
            multipliers: Multipliers::new(problem, &node_price),
            candidates: problem.free.iter().map(candidate).collect(),
            opened: Vec::new(),
            bound: problem.perfect_score(),
            split: Split { chosen: problem.to_choose(), threshold: 0.0, bound: f64::INFINITY },
            can_fix: false,
            step_size: LARGEST_STEP,
            saving: 0.0,
            steps: 0,
        };
        subgradient.candidates.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        subgradient.split.threshold =
            subgradient.candidates.get(subgradient.split.chosen).map_or(0.0, |first_out| first_out.gain);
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
        self.split.threshold
    }

    /// What the chosen candidates save, at the last step's multipliers.
    pub fn saving(&self) -> f64 {
        self.saving
    }

    /// The fixed sinks and the candidates with the largest fractions. Required towers are not listed.
    pub fn rounded(&self) -> Vec<usize> {
        let mut ranked: Vec<&Candidate> = self.candidates.iter().collect();
        ranked.sort_by(|a, b| b.fraction.total_cmp(&a.fraction));
        ranked.truncate(self.split.chosen);
        ranked.iter().map(|candidate| candidate.tower).chain(self.opened.iter().copied()).collect()
    }

    /// Fixes as sinks the candidates that `chosen` picks, by rank and figures.
    pub fn open(&mut self, mut chosen: impl FnMut(usize, &Candidate) -> bool) {
        let mut rank = 0..;
        let taken = self.candidates.extract_if(.., |candidate| rank.next().is_some_and(|rank| chosen(rank, candidate)));
        for candidate in taken {
            self.opened.push(candidate.tower);
            self.split.chosen -= 1;
        }
    }

    /// Fixes each candidate that no plan above `target` can have on the other side of the threshold.
    pub fn fix_by_reduced_cost(&mut self, target: f64) {
        let room = self.split.bound - target;
        if std::mem::take(&mut self.can_fix) && room > 0.0 {
            let first_out = self.candidates[self.split.chosen].gain;
            let last_in = 2.0 * self.split.threshold - first_out;
            self.candidates.retain(|candidate| last_in - candidate.gain < room);
            self.open(|_, candidate| candidate.gain - first_out >= room);
        }
    }

    /// Lets the multipliers move again, after a change to what is fixed.
    pub fn reset_step_size(&mut self, step_size: f64) {
        self.step_size = self.step_size.max(step_size);
        self.split.bound = f64::INFINITY;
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
        self.saving = self.candidates[..split.chosen].iter().map(|it| it.gain + problem.opening[it.tower]).sum();

        let gap = (self.bound.min(split.bound) - target).max(0.0);
        self.step_size *= match split.bound - earlier {
            rise if rise > 0.05 * gap => 0.7,
            rise if rise > 0.0 => 0.9,
            _ => 1.02,
        };
        self.steps += 1;
        let weight_of_latest = |least: f64| (1.0 / f64::from(self.steps)).max(least);
        let (fraction_weight, violation_weight) =
            (weight_of_latest(FRACTION_SMOOTHING), weight_of_latest(VIOLATION_SMOOTHING));
        let share_of = split.smoothed_shares(&self.candidates, self.smoothing_width());
        let mut used = subproblem.shares_used();
        for candidate in &mut self.candidates {
            candidate.fraction *= 1.0 - fraction_weight;
            if let Some(use_range) = candidate.use_range {
                let share = share_of(candidate.gain);
                candidate.fraction += fraction_weight * share;
                for &(resource, change) in subproblem.uses(use_range) {
                    used[resource as usize] += share * f64::from(change);
                }
            }
        }
        let slope = self.multipliers.observe(problem, &used, violation_weight);
        self.step_size = self.step_size.min(LARGEST_STEP).min(OVERSHOOT * gap / slope).min(10.0 * gap / self.saving);
        self.multipliers.step(problem, self.step_size);
        Some(())
    }

    /// Goes from the likeliest candidates down, so that most of the others can be dismissed early.
    fn compute_gains(&mut self, subproblem: &mut Subproblem, base: f64, pricing: Pricing, stop: Stop) -> Option<Split> {
        let first = self.split.chosen + self.split.chosen / 4 + 2;
        let (mut due, depth) = match pricing {
            Pricing::Full { depth } => (self.candidates.len(), depth),
            Pricing::Partial => (0, 0.0),
        };
        let undecided = due..self.candidates.len();
        for index in undecided {
            let candidate = &mut self.candidates[index];
            candidate.use_range = None;
            let rest = ((candidate.idle_for + 1).next_power_of_two() / 2).clamp(1, LONGEST_REST);
            if index < first || (self.steps + candidate.tower as u32).is_multiple_of(rest) {
                self.candidates.swap(due, index);
                due += 1;
            }
        }
        let (mut done, mut split) = (0, None::<Split>);
        while done < if split.is_some() { due } else { self.candidates.len() } {
            let end = (4 * done).max(first).min(if done < due { due } else { self.candidates.len() });
            let threshold = split.map_or(f64::NEG_INFINITY, |split| self.candidates[split.chosen].gain);
            let cutoff = Cutoff { threshold, margin: self.smoothing_width(), depth };
            subproblem.compute_gains(&mut self.candidates[done..end], cutoff, stop);
            if stop() {
                return None;
            }
            done = end;
            self.candidates[..done].sort_by(|a, b| b.gain.total_cmp(&a.gain));
            split = Some(Split::new(&self.candidates[..done], self.split.chosen, base));
        }
        let near = self.candidates[split?.chosen].gain - self.smoothing_width();
        for candidate in &mut self.candidates {
            let is_near = candidate.use_range.is_some() && candidate.gain >= near;
            candidate.idle_for = if is_near { 0 } else { candidate.idle_for + 1 };
        }
        split
    }

    /// How far from the threshold a candidate still counts in part.
    fn smoothing_width(&self) -> f64 {
        (SMOOTHING * self.step_size * self.saving / self.split.chosen as f64).max(1e-200)
    }
}
