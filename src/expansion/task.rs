//! What every method works with: the problem as an instance, and the run that takes its plans and bounds.

use super::formulation::Formulation;
use super::instance::Instance;
use super::survivable::Protection;
use super::{Plan, Problem};
use crate::search::{PROOF_TOLERANCE, Run, gcd};

/// The rounding error that a bound may have gathered, as a share of the sums behind it.
const ROUNDING: f64 = 1e-11;

pub(super) struct Task<'a> {
    pub problem: &'a Problem,
    pub run: &'a Run<'a, Plan>,
    pub formulation: Formulation,
    pub protection: Option<Protection>,
    /// Every step adds a multiple of this to the objective, so a bound may be rounded up to one.
    granularity: Option<f64>,
    /// The least that any step adds to the objective. No rounding error that could hide a step is forgiven.
    least_step: f64,
    /// The run maximises this less the instance's objective. Under a budget it is all the prizes.
    origin: f64,
}

impl<'a> Task<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<'a, Plan>) -> Self {
        let formulation = Formulation::of(problem);
        let origin = if formulation.instance.budget.is_some() { problem.total_prize() } else { 0.0 };
        let (protection, granularity) = (Protection::of(problem, &formulation), granularity(&formulation.instance));
        let least_step = objectives(&formulation.instance).filter(|&it| it > 0.0).fold(f64::INFINITY, f64::min);
        let task = Self { problem, run, formulation, protection, granularity, least_step, origin };
        run.offer_bound(task.certain_bound());
        problem.known.iter().for_each(|plan| task.offer_plan(plan.clone()));
        task
    }

    /// What holds with no search at all, in the run's terms.
    pub fn certain_bound(&self) -> f64 {
        self.origin - self.instance().fixed_objective()
    }

    pub fn instance(&self) -> &Instance {
        &self.formulation.instance
    }

    /// Offers a solution of the whole instance, unless it misses the goal.
    pub fn offer(&self, levels: &[usize]) {
        let (problem, decisions) = (self.problem, self.formulation.read(self.problem, levels));
        match &self.protection {
            None => self.offer_plan(problem.trimmed_plan(decisions)),
            // It is not trimmed, since what only a failure needs carries no flow.
            Some(protection) => {
                let plan = problem.plan(decisions);
                if self.meets_goal(&plan) && protection.holds(levels) {
                    self.run.offer(plan);
                }
            }
        }
    }

    /// The same for a plan. Under a limit on failures it gains whatever is free.
    pub fn offer_plan(&self, plan: Plan) {
        if self.protection.is_some() {
            self.offer(&self.formulation.levels(self.problem, &plan));
        } else if self.meets_goal(&plan) {
            self.run.offer(plan);
        }
    }

    fn meets_goal(&self, plan: &Plan) -> bool {
        let towers = &self.problem.network().towers;
        let in_full = plan.customers.iter().all(|&tower| plan.served[tower] == towers[tower].offered_load());
        let is_affordable = self.instance().budget.is_none_or(|budget| plan.cost <= budget);
        in_full && is_affordable && self.problem.covered_prize(plan) >= self.problem.prize_target()
    }

    /// That of the best plan so far, in the instance; infinite before the first.
    pub fn best_objective(&self) -> f64 {
        self.origin - self.run.best_objective()
    }

    /// Only a solution with no more than this objective is a gain.
    pub fn cutoff(&self) -> f64 {
        self.best_objective() - self.granularity.map_or(PROOF_TOLERANCE / 2.0, |step| 0.99 * step)
    }

    /// No solution of the instance has an objective below `bound`.
    pub fn offer_bound(&self, bound: f64) {
        let fixed = self.instance().fixed_objective();
        let error = ROUNDING * (bound.abs() + fixed.abs() + self.origin);
        let safe = bound - error;
        let rounded =
            self.granularity.map_or(safe, |granularity| fixed + ((safe - fixed) / granularity).ceil() * granularity);
        self.run.offer_bound_within(self.origin - rounded, (2.0 * error).min(self.least_step / 2.0));
    }
}

/// What each step but the first adds to the objective.
fn objectives(instance: &Instance) -> impl Iterator<Item = f64> {
    instance.edges.iter().flat_map(|edge| (1..edge.steps.len()).map(|level| instance.coefficients(edge, level)[0]))
}

/// The greatest common divisor of what the steps add to the objective, if all are whole thousandths.
fn granularity(instance: &Instance) -> Option<f64> {
    let mut divisor = 0;
    for thousandths in objectives(instance).map(|objective| 1000.0 * objective) {
        if thousandths > 1e14 || (thousandths - thousandths.round()).abs() > 1e-15 * thousandths.max(1e6) {
            return None;
        }
        divisor = gcd(divisor, thousandths.round() as i64);
    }
    (divisor > 0).then(|| divisor as f64 / 1000.0)
}
