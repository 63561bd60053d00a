//! What every method works with: the problem as an instance, and the run that takes its plans and bounds.

use super::formulation::Formulation;
use super::instance::Instance;
use super::{Plan, Problem};
use crate::search::{Run, gcd};

/// The rounding error that a bound may have gathered, as a share of the sums behind it.
const ROUNDING: f64 = 1e-11;

pub(super) struct Task<'a> {
    pub problem: &'a Problem,
    pub run: &'a Run<'a, Plan>,
    pub formulation: Formulation,
    /// Every step costs a multiple of this, so a bound may be rounded up to one.
    granularity: Option<f64>,
}

impl<'a> Task<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<'a, Plan>) -> Self {
        let formulation = Formulation::of(problem);
        run.offer_bound(-formulation.instance.fixed_cost);
        Self { problem, run, granularity: granularity(&formulation.instance), formulation }
    }

    pub fn instance(&self) -> &Instance {
        &self.formulation.instance
    }

    /// Offers a solution of the whole instance, unless it misses the goal.
    pub fn offer(&self, levels: &[usize]) {
        let plan = self.problem.trimmed_plan(self.formulation.read(self.problem, levels));
        let towers = &self.problem.network().towers;
        let in_full = plan.customers.iter().all(|&tower| plan.served[tower] == towers[tower].offered_load());
        if in_full && plan.prize >= self.problem.prize_target() {
            self.run.offer(plan);
        }
    }

    /// What the best plan so far costs in the instance; infinite before the first.
    pub fn best_cost(&self) -> f64 {
        -self.run.best_objective()
    }

    /// No solution of the instance costs less than `bound`.
    pub fn offer_bound(&self, bound: f64) {
        let fixed = self.instance().fixed_cost;
        let error = ROUNDING * (bound.abs() + fixed.abs());
        let safe = bound - error;
        let rounded =
            self.granularity.map_or(safe, |granularity| fixed + ((safe - fixed) / granularity).ceil() * granularity);
        self.run.offer_bound_within(-rounded, 2.0 * error);
    }
}

/// The greatest common divisor of the costs, if all are whole thousandths.
fn granularity(instance: &Instance) -> Option<f64> {
    let mut divisor = 0;
    for step in instance.edges.iter().flat_map(|edge| &edge.steps) {
        let thousandths = 1000.0 * step.cost;
        if thousandths > 1e14 || (thousandths - thousandths.round()).abs() > 1e-15 * thousandths.max(1e6) {
            return None;
        }
        divisor = gcd(divisor, thousandths.round() as i64);
    }
    (divisor > 0).then(|| divisor as f64 / 1000.0)
}
