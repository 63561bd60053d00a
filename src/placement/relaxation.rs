//! The linear relaxation of Model 1, solved as a flow.
//!
//! **Idea.** A tower's openness is what it absorbs over the most that it could. With a `charge` on
//! each open tower in place of the limit k, fibre is an arc with a unit cost, and the relaxation is a
//! minimum-cost flow. Every charge gives a valid bound; the best is where the openness sums to k.
//!
//! **Cost.** About fifteen warm solves of the whole network.

use super::Problem;
use super::evaluator::open_fibre;
use crate::graph::{Exit, Simplex, Solved};
use crate::network::Role;

const MAX_SOLVES: usize = 60;
/// The search for the charge ends when the bound can fall by less than this share of the weights.
const TOLERANCE: f64 = 1e-7;

/// The optimum of the relaxation.
#[derive(Clone, Debug)]
pub(crate) struct Fractional {
    /// For each tower, from 0 to 1. It sums to k, and is 0 for an existing sink.
    pub openness: Vec<f64>,
    /// No plan scores more.
    pub bound: f64,
}

/// The best flow at one charge.
struct Point {
    charge: f64,
    openness: Vec<f64>,
    /// The openness in all, less k.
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
            // The bound is convex in the charge, so it lies above the tangents at both ends.
            let width = high.charge - low.charge;
            let step = (low.bound - high.bound - high.surplus * width) / (low.surplus - high.surplus);
            if bound - (low.bound - low.surplus * step) <= tolerance * self.problem.perfect_score() {
                break;
            }
            let point = self.at(low.charge + step.max(0.0).min(width), &stop)?;
            bound = bound.min(point.bound);
            let end = if point.surplus > 0.0 { &mut low } else { &mut high };
            *end = point;
        }
        let spread = low.surplus - high.surplus;
        let share = if spread > 0.0 { (-high.surplus / spread).clamp(0.0, 1.0) } else { 1.0 };
        let blend = |(low, high): (&f64, &f64)| high + share * (low - high);
        Some(Fractional { openness: low.openness.iter().zip(&high.openness).map(blend).collect(), bound })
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
        // A tower opens only as far as it earns its charge.
        let dearest_drop = problem.units.dearest_drop() as f64 / problem.units.scale;
        let deterrent = match problem.to_choose() {
            0 => dearest_drop * self.intake.iter().copied().max().unwrap_or(0) as f64,
            count => problem.earning.iter().sum::<f64>() / count as f64,
        };
        Some((first, self.at(2.0 * deterrent + 1e-12, stop)?))
    }

    fn at(&mut self, charge: f64, stop: &impl Fn() -> bool) -> Option<Point> {
        let (problem, intake) = (self.problem, &self.intake);
        let never_used = problem.units.dearest_drop() + 1;
        let fee = |tower: usize| problem.opening[tower] + charge;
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

        let mut openness = vec![0.0; intake.len()];
        let mut loss = simplex.cost() as f64 / problem.units.scale - charge * problem.to_choose() as f64;
        for &tower in &problem.required {
            openness[tower] = 1.0;
            loss += problem.opening[tower];
        }
        for &tower in &problem.free {
            let absorbed = simplex.absorbed(tower) as f64 / intake[tower].max(1) as f64;
            openness[tower] = if fee(tower) > 0.0 { absorbed } else { 1.0 };
            loss += fee(tower).min(0.0);
        }
        let surplus = openness.iter().sum::<f64>() - problem.k() as f64;
        let rounding = 1e-14 * charge.abs() * problem.k() as f64;
        let bound = problem.perfect_score() - loss + problem.units.slack + rounding;
        Some(Point { charge, openness, surplus, bound })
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
            let Fractional { openness, bound } = Relaxation::new(&problem).solve(|| false).unwrap();
            assert!(bound >= exhaustive_score(&problem) - 1e-9);
            assert!((openness.iter().sum::<f64>() - problem.k() as f64).abs() < 1e-6, "{problem:?} {openness:?}");
            assert!(openness.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)));
            assert!(problem.required.iter().all(|&tower| openness[tower] == 1.0));
        }
    }
}
