//! One pivot of the dual simplex method, after A. Koberstein's thesis (Paderborn, 2005).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sparse::Vector;
use super::{DUAL_TOLERANCE, NONBASIC, Simplex, Solved, State};

const LEAST_PIVOT: f64 = 1e-8;
/// A pivot this much smaller than one that the ratio test has passed is not worth the longer step.
const SMALL_PIVOT: f64 = 1e-3;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// The leaving slot's row of the inverse, and that times each variable's column.
    inverse_row: Vector,
    pivot_row: Vector,
    column: Vector,
    /// The step at which a reduced cost changes sign, as bits that sort alike, and its variable.
    breakpoints: Vec<Reverse<(u64, u32)>>,
    flipped: Vec<u32>,
}

impl Simplex {
    /// By dual steepest edge.
    pub(super) fn choose_leaving(&mut self) -> Option<usize> {
        let State { violated, violation, weight, is_listed, .. } = &mut self.state;
        let (mut best, mut steepest) = (None, 0.0);
        self.work += violated.len() as u64 / 2;
        violated.retain(|&slot| {
            let slot = slot as usize;
            if violation[slot] > steepest * weight[slot] {
                (best, steepest) = (Some(slot), violation[slot] / weight[slot]);
            }
            is_listed[slot] = violation[slot] > 0.0;
            is_listed[slot]
        });
        best
    }

    /// Returns how the solve ends, if it does.
    pub(super) fn pivot(&mut self, slot: usize) -> Option<Solved> {
        let excess = self.state.excess(slot);
        self.compute_pivot_row(slot);
        let Some(entering) = self.ratio_test(excess) else {
            let ray = self.scratch.inverse_row.entries().map(|(row, value)| (row, value * excess.signum()));
            return if self.is_infeasible_by(ray) { Some(Solved::CutOff) } else { self.start_afresh() };
        };
        let Scratch { column, pivot_row, .. } = &mut self.scratch;
        column.reset(self.rows.len());
        self.columns.get(entering).iter().for_each(|&(row, factor)| column.add(row, factor));
        self.state.factor.solve(column, true);
        let (alpha, by_row) = (column.values[slot], pivot_row.values[entering]);
        let tolerance = if self.state.factor.is_fresh() { 1e-3 } else { 1e-7 };
        if (alpha - by_row).abs() > tolerance * by_row.abs() {
            return self.start_afresh();
        }
        self.update_weights(slot, alpha);
        self.flip_bounds();

        let (state, Scratch { column, pivot_row, .. }) = (&mut self.state, &self.scratch);
        let leaving = state.basis[slot] as usize;
        if state.reduced[entering] * f64::from(state.side[entering]) < 0.0 {
            state.cost[entering] -= std::mem::take(&mut state.reduced[entering]);
        }
        let target = if excess > 0.0 { state.upper[leaving] } else { state.lower[leaving] };
        let (primal_step, dual_step) = ((state.value[leaving] - target) / alpha, state.reduced[entering] / by_row);
        state.objective += primal_step * state.reduced[entering];
        pivot_row.entries().for_each(|(variable, entry)| state.reduced[variable as usize] -= dual_step * entry);
        (state.reduced[entering], state.reduced[leaving]) = (0.0, -dual_step);
        state.move_basics(column, primal_step);
        state.value[entering] += primal_step;
        state.value[leaving] = target;
        state.side[leaving] = if state.lower[leaving] == state.upper[leaving] { 0 } else { -excess.signum() as i8 };
        (state.slot_of[leaving], state.slot_of[entering]) = (NONBASIC, slot as u32);
        (state.basis[slot], state.side[entering]) = (entering as u32, 0);
        state.check(slot);
        state.factor.update(slot as u32, alpha);
        state.needs_factor = state.factor.is_worn();
        self.work += 50 + 3 * (column.indices.len() + pivot_row.indices.len()) as u64;
        None
    }

    /// New factors may mend what rounding broke.
    fn start_afresh(&mut self) -> Option<Solved> {
        self.state.needs_factor = !self.state.factor.is_fresh();
        (!self.state.needs_factor).then_some(Solved::Stuck)
    }

    fn compute_pivot_row(&mut self, slot: usize) {
        let Scratch { inverse_row, pivot_row, .. } = &mut self.scratch;
        inverse_row.reset(self.rows.len());
        inverse_row.add(slot as u32, 1.0);
        self.state.factor.solve_transposed(inverse_row, true);
        pivot_row.reset(self.state.cost.len());
        let rows = || inverse_row.entries().map(|(row, multiple)| (&self.rows[row as usize].entries, multiple));
        let terms: usize = rows().map(|(entries, _)| entries.len()).sum();
        if terms > self.costs.len() {
            // One pass that lists the columns is then quicker than a test for each term.
            let values = &mut pivot_row.values[..self.costs.len()];
            for (entries, multiple) in rows() {
                entries.iter().for_each(|&(column, factor)| values[column as usize] += multiple * factor);
            }
            pivot_row.list_first(self.costs.len());
        } else {
            for (entries, multiple) in rows() {
                entries.iter().for_each(|&(column, factor)| pivot_row.add(column, multiple * factor));
            }
        }
        inverse_row.entries().for_each(|(row, multiple)| pivot_row.add(self.costs.len() as u32 + row, -multiple));
        self.work += (2 * inverse_row.indices.len() + terms) as u64;
    }

    /// Passes breakpoints while the dual objective still rises, and lists their variables to be flipped.
    fn ratio_test(&mut self, excess: f64) -> Option<usize> {
        let (state, Scratch { pivot_row, breakpoints, flipped, .. }) = (&self.state, &mut self.scratch);
        let size = |variable: u32| pivot_row.values[variable as usize].abs();
        let range = |variable: u32| state.upper[variable as usize] - state.lower[variable as usize];
        let mut limit = f64::INFINITY;
        breakpoints.clear();
        for (variable, entry) in pivot_row.entries() {
            let side = f64::from(state.side[variable as usize]);
            let rate = entry * side * excess.signum();
            if rate > LEAST_PIVOT {
                let room = (state.reduced[variable as usize] * side).max(0.0);
                if room <= limit * rate {
                    breakpoints.push(Reverse(((room / rate).abs().to_bits(), variable)));
                    if rate * range(variable) >= excess.abs() {
                        limit = limit.min((room + DUAL_TOLERANCE) / rate);
                    }
                }
            }
        }
        breakpoints.retain(|point| f64::from_bits(point.0.0) <= limit);
        let mut heap = BinaryHeap::from(std::mem::take(breakpoints));
        let (mut slope, mut best, mut limit) = (excess.abs(), None, f64::INFINITY);
        flipped.clear();
        // Past the last breakpoint that gains, Harris's rule takes the largest pivot within the tolerance.
        while let Some(Reverse((step, variable))) = heap.pop().filter(|point| f64::from_bits(point.0.0) <= limit) {
            slope -= size(variable) * range(variable);
            if slope > 1e-9 {
                flipped.push(variable);
                continue;
            }
            limit = limit.min(f64::from_bits(step) + DUAL_TOLERANCE / size(variable));
            best = best.filter(|&best| size(best) >= size(variable)).or(Some(variable));
        }
        *breakpoints = heap.into_vec();
        let least = SMALL_PIVOT * flipped.iter().map(|&variable| size(variable)).fold(0.0, f64::max);
        while size(best?) < least {
            best = flipped.pop();
        }
        best.map(|variable| variable as usize)
    }

    fn update_weights(&mut self, slot: usize, alpha: f64) {
        let (state, Scratch { inverse_row, column, .. }) = (&mut self.state, &mut self.scratch);
        let norm: f64 = inverse_row.entries().map(|(_, value)| value * value).sum();
        state.factor.solve(inverse_row, false);
        for (other, entry) in column.entries() {
            let (ratio, weight) = (entry / alpha, &mut state.weight[other as usize]);
            *weight = (*weight + ratio * (ratio * norm - 2.0 * inverse_row.values[other as usize])).max(1e-4);
        }
        state.weight[slot] = (norm / (alpha * alpha)).max(1e-4);
    }

    fn flip_bounds(&mut self) {
        let (state, Scratch { inverse_row: change, flipped, .. }) = (&mut self.state, &mut self.scratch);
        if flipped.is_empty() {
            return;
        }
        change.reset(self.rows.len());
        for variable in flipped.iter().map(|&variable| variable as usize) {
            state.side[variable] *= -1;
            let value = if state.side[variable] > 0 { state.lower[variable] } else { state.upper[variable] };
            let step = value - std::mem::replace(&mut state.value[variable], value);
            state.objective += step * state.reduced[variable];
            self.columns.get(variable).iter().for_each(|&(row, factor)| change.add(row, step * factor));
        }
        state.factor.solve(change, false);
        state.move_basics(change, 1.0);
        self.work += 3 * (change.indices.len() + flipped.len()) as u64;
    }
}

impl State {
    fn move_basics(&mut self, direction: &Vector, step: f64) {
        for (slot, entry) in direction.entries() {
            self.value[self.basis[slot as usize] as usize] -= step * entry;
            self.check(slot as usize);
        }
    }
}
