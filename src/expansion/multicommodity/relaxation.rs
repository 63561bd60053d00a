//! The linear relaxation of a flow model. Few of the coupling rows bind, so each is added only once it is broken.

use super::model::FlowModel;
use crate::milp::{Bounded, Simplex, Solved};
use crate::search::Stop;

/// The pivots between two looks at the stop rule.
const BATCH: u64 = 50;
/// With no time limit, the work after which it stops: some tens of seconds.
const MOST_WORK: u64 = 5_000_000_000;
/// A row counts as broken beyond this.
pub(super) const TOLERANCE: f64 = 1e-6;

/// How long the linear programs of one bound may take.
pub(in crate::expansion) struct Effort<'a> {
    stop: Stop<'a>,
    work_left: u64,
}

impl<'a> Effort<'a> {
    pub fn new(stop: Stop<'a>, has_time_limit: bool) -> Self {
        Self { stop, work_left: if has_time_limit { u64::MAX } else { MOST_WORK } }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work_left == 0 || (self.stop)()
    }

    /// Says whether it reaches the optimum.
    pub(super) fn solve(&mut self, simplex: &mut Simplex) -> bool {
        while !self.is_spent() {
            let before = simplex.work();
            let end = simplex.solve(f64::INFINITY, BATCH);
            self.work_left = self.work_left.saturating_sub(simplex.work().saturating_sub(before));
            if end != Solved::Paused {
                return end == Solved::Optimal;
            }
        }
        false
    }
}

/// A model with no coupling rows yet.
pub(super) struct Relaxation {
    pub simplex: Simplex,
    /// The instance's objective is `fixed` plus `scale` times the program's.
    scale: f64,
    fixed: f64,
}

impl Relaxation {
    pub fn new(model: &FlowModel) -> Self {
        let costs = || model.coefficients().map(|[objective, _]| objective);
        let mut paid: Vec<f64> = costs().filter(|&cost| cost > 0.0).collect();
        paid.sort_by(f64::total_cmp);
        let scale = paid.get(paid.len() / 2).copied().unwrap_or(1.0);
        let costs = costs().chain(model.flows.iter().map(|_| 0.0));
        let columns: Vec<_> = costs.map(|cost| Bounded { cost: cost / scale, lower: 0.0, upper: 1.0 }).collect();
        let mut simplex = Simplex::new(&columns);
        let balances = model.balances.iter().map(|(row, _)| row.clone());
        let rows = balances.chain(model.capacities()).chain(model.choices()).chain(model.coverage());
        rows.for_each(|row| simplex.add_row(row));
        Self { simplex, scale, fixed: model.instance.fixed_objective() }
    }

    /// Reports the bound wherever it stops, and says whether that is the optimum.
    pub fn solve(&mut self, effort: &mut Effort, on_bound: &mut dyn FnMut(f64)) -> bool {
        let is_optimal = effort.solve(&mut self.simplex);
        on_bound(self.fixed + self.scale * self.simplex.bound().value.max(0.0));
        is_optimal
    }
}

/// Says whether it reaches the value of the whole model.
pub(super) fn solve(model: &FlowModel, effort: &mut Effort, on_bound: &mut dyn FnMut(f64)) -> bool {
    let mut relaxation = Relaxation::new(model);
    while relaxation.solve(effort, on_bound) {
        let values = relaxation.simplex.values();
        let used = (0..model.flows.len()).filter(|&flow| values[model.column(flow) as usize] > TOLERANCE);
        let rows = used.map(|flow| model.coupling(flow));
        let broken: Vec<_> = rows.filter(|row| row.violation(values) > TOLERANCE).collect();
        if broken.is_empty() {
            return true;
        }
        broken.into_iter().for_each(|row| relaxation.simplex.add_row(row));
    }
    false
}
