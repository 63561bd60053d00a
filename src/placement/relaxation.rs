//! The linear relaxation of Model 1, solved as a parametric minimum-cost flow.
//!
//! **Method.** A tower's fraction is what it absorbs over the most that it could. With a Lagrange multiplier in place
//! of the row for k, fibre is an arc with a unit cost. Every multiplier gives a valid bound, and a search by tangents
//! finds the best, where the fractions sum to k.
//!
//! **Cost.** About fifteen warm solves of the whole network.

use super::Problem;
use super::evaluator::open_fibre;
use crate::graph::{Exit, Simplex, Solved};
use crate::network::Role;

const MAX_SOLVES: usize = 60;
/// The search for the multiplier ends when the bound can fall by less than this share of the weights.
const TOLERANCE: f64 = 1e-7;

/// The optimum of the relaxation.
#[derive(Clone, Debug)]
pub(crate) struct Fractional {
    /// For each tower, from 0 to 1. It sums to k, and is 0 for an existing sink.
    pub fraction: Vec<f64>,
    /// No plan scores more.
    pub bound: f64,
}

/// The best flow at one multiplier.
struct Point {
    multiplier: f64,
    fraction: Vec<f64>,
    /// The sum of the fractions, less k.
    surplus: f64,
    bound: f64,
}

/// The relaxation of one problem, with the basis of its last solve.
pub(crate) struct Relaxation<'a> {
    problem: &'a Problem,
    simplex: Option<Simplex>,
    intake: Vec<i64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let intake = (0..problem.graph.node_count()).map(|tower| problem.graph.intake(tower)).collect();
        Self { problem, simplex: None, intake }
    }

    /// `None` if `stop` ended it.
    pub fn solve(&mut self, stop: impl Fn() -> bool) -> Option<Fractional> {
        self.solve_to(TOLERANCE, stop)
    }

    /// Ends once the bound can fall by less than `tolerance`, as a share of the weights.
    pub fn solve_to(&mut self, tolerance: f64, stop: impl Fn() -> bool) -> Option<Fractional> {
        let (mut low, mut high) = self.bracket(&stop)?;
        let mut bound = low.bound.min(high.bound);
        for _ in 0..MAX_SOLVES {
            if low.surplus <= 0.0 || high.surplus >= 0.0 {
                break;
            }
            // The bound is convex in the multiplier, so it lies above the tangents at both ends.
            let width = high.multiplier - low.multiplier;
            let step = (low.bound - high.bound - high.surplus * width) / (low.surplus - high.surplus);
            if bound - (low.bound - low.surplus * step) <= tolerance * self.problem.perfect_score() {
                break;
            }
            let point = self.at(low.multiplier + step.max(0.0).min(width), &stop)?;
            bound = bound.min(point.bound);
            let end = if point.surplus > 0.0 { &mut low } else { &mut high };
            *end = point;
        }
        let spread = low.surplus - high.surplus;
        let share = if spread > 0.0 { (-high.surplus / spread).clamp(0.0, 1.0) } else { 1.0 };
        let blend = |(low, high): (&f64, &f64)| high + share * (low - high);
        Some(Fractional { fraction: low.fraction.iter().zip(&high.fraction).map(blend).collect(), bound })
    }

    /// What one more kbit/s at `tower` would lose in the last flow solved.
    pub fn price(&self, tower: usize) -> f64 {
        self.simplex.as_ref().map_or(0.0, |simplex| simplex.price(tower) as f64 / self.problem.units.scale)
    }

    /// Two points, with at least and at most k towers open.
    fn bracket(&mut self, stop: &impl Fn() -> bool) -> Option<(Point, Point)> {
        let problem = self.problem;
        let first = self.at(0.0, stop)?;
        if first.surplus < 0.0 {
            let mut openings: Vec<f64> = problem.free.iter().map(|&tower| problem.opening[tower]).collect();
            let (_, kth, _) = openings.select_nth_unstable_by(problem.to_choose().max(1) - 1, f64::total_cmp);
            return Some((self.at(-*kth, stop)?, first));
        }
        // A tower opens only as far as it earns its multiplier.
        let dearest_drop = problem.units.dearest_drop() as f64 / problem.units.scale;
        let prohibitive = match problem.to_choose() {
            0 => dearest_drop * self.intake.iter().copied().max().unwrap_or(0) as f64,
            count => problem.earning.iter().sum::<f64>() / count as f64,
        };
        Some((first, self.at(2.0 * prohibitive + 1e-12, stop)?))
    }

    fn at(&mut self, multiplier: f64, stop: &impl Fn() -> bool) -> Option<Point> {
        let (problem, intake) = (self.problem, &self.intake);
        let never_used = problem.units.dearest_drop() + 1;
        let fee = |tower: usize| problem.opening[tower] + multiplier;
        let fibre = |tower: usize| match problem.role(tower) {
            Role::Candidate if fee(tower) > 0.0 => {
                let cost = (fee(tower) / intake[tower] as f64 * problem.units.scale) as i64;
                Exit { cost: cost.min(never_used), capacity: intake[tower] }
            }
            role => {
                open_fibre(&problem.graph, tower, matches!(role, Role::Candidate | Role::Existing | Role::Required))
            }
        };
        if let Some(simplex) = &mut self.simplex {
            simplex.replace_fibres(fibre);
        }
        let simplex = self.simplex.get_or_insert_with(|| Simplex::new(&problem.graph, &problem.units.costs, fibre));
        if simplex.solve_until(i128::MAX, stop) == Solved::Paused {
            return None;
        }

        let mut fraction = vec![0.0; intake.len()];
        let mut loss = simplex.cost() as f64 / problem.units.scale - multiplier * problem.to_choose() as f64;
        for &tower in &problem.required {
            fraction[tower] = 1.0;
            loss += problem.opening[tower];
        }
        for &tower in &problem.free {
            let absorbed = simplex.absorbed(tower) as f64 / intake[tower].max(1) as f64;
            fraction[tower] = if fee(tower) > 0.0 { absorbed } else { 1.0 };
            loss += fee(tower).min(0.0);
        }
        let surplus = fraction.iter().sum::<f64>() - problem.k() as f64;
        let rounding = 1e-14 * multiplier.abs() * problem.k() as f64;
        let bound = problem.perfect_score() - loss + problem.units.slack + rounding;
        Some(Point { multiplier, fraction, surplus, bound })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::testing::{exhaustive_score, small_problem};

    #[test]
    fn it_opens_k_towers_and_bounds_every_plan() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1500 {
            let problem = small_problem(&mut rng, 8);
            let Fractional { fraction, bound } = Relaxation::new(&problem).solve(|| false).unwrap();
            assert!(bound >= exhaustive_score(&problem) - 1e-9);
            assert!((fraction.iter().sum::<f64>() - problem.k() as f64).abs() < 1e-6, "{problem:?} {fraction:?}");
            assert!(fraction.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)));
            assert!(problem.required.iter().all(|&tower| fraction[tower] == 1.0));
        }
    }
}
