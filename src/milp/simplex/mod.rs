//! Linear programs by the dual simplex method, with warm starts as bounds change and rows come and go.
//!
//! **Model.** Minimise c·x, where every column has two finite bounds and every row is a·x ≥ b or a·x = b. Each row
//! has a *logical* variable that equals a·x. The first basis is dual feasible, so there is no first phase.
//!
//! **Method.** Sparse LU factors, dual steepest-edge pricing, and a ratio test that flips bounds. The costs are
//! perturbed against stalling. Columns and costs should be scaled to about 1.
//!
//! **Safety.** Nothing that is proven rests on a tolerance: [`Simplex::bound`] holds for whatever duals it is given.

mod bound;
mod elimination;
mod factor;
mod pivot;
mod sparse;
#[cfg(test)]
mod tests;

pub(crate) use bound::Bound;
use elimination::{Elimination, UNPIVOTED};
use factor::Factor;
use pivot::Scratch;
pub(crate) use sparse::Entry;
use sparse::{Lists, Vector};

const PRIMAL_TOLERANCE: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-10;
const PERTURBATION: f64 = 5e-7;
const NONBASIC: u32 = u32::MAX;

/// A column with two finite bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounded {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// The sum of the entries is at least `least`, or exactly that. No column is listed twice.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub entries: Vec<Entry>,
    pub least: f64,
    pub is_equation: bool,
}

impl Row {
    pub fn at_least(entries: Vec<Entry>, least: f64) -> Self {
        Self { entries, least, is_equation: false }
    }

    /// By how much these values fall short.
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.least - self.entries.iter().map(|&(column, factor)| factor * values[column as usize]).sum::<f64>()
    }
}

/// How a call to [`Simplex::solve`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Optimal,
    /// It is proven that no solution costs as little as the cutoff. There may be none at all.
    CutOff,
    /// The pivots ran out. Another call goes on from here.
    Paused,
    /// Rounding left no pivot. The bound still holds, but the values mean little.
    Stuck,
}

/// All that a pivot changes. Variables are the columns, and after them the rows' logicals.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// Perturbed, and shifted where rounding broke a reduced cost's sign.
    cost: Vec<f64>,
    value: Vec<f64>,
    reduced: Vec<f64>,
    /// The way in which a variable may enter: 1 from its lower bound, −1 from its upper, 0 if it is basic or fixed.
    side: Vec<i8>,
    slot_of: Vec<u32>,
    basis: Vec<u32>,
    /// For each slot of the basis, the squared norm of its row of the inverse.
    weight: Vec<f64>,
    /// For each slot, the square of the distance by which its variable is out of bounds.
    violation: Vec<f64>,
    /// At least the slots that are out of bounds, each once.
    violated: Vec<u32>,
    is_listed: Vec<bool>,
    factor: Factor,
    objective: f64,
    needs_factor: bool,
    needs_values: bool,
}

/// The basic variables with their steepest-edge weights: all that a warm start needs, in little memory.
#[derive(Clone, Debug)]
pub(crate) struct Basis(Vec<(u32, f32)>);

#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    costs: Vec<f64>,
    rows: Vec<Row>,
    /// The rows again, by variable.
    columns: Lists,
    has_new_rows: bool,
    state: State,
    elimination: Elimination,
    scratch: Scratch,
    work: u64,
    pub pivots: u64,
}

impl Simplex {
    pub fn new(columns: &[Bounded]) -> Self {
        let (mut state, mut rng) = (State::default(), fastrand::Rng::with_seed(0));
        for column in columns {
            let cost = column.cost + PERTURBATION * (1.0 + rng.f64());
            state.push_variable(column.lower, column.upper, cost, NONBASIC);
        }
        let costs = columns.iter().map(|column| column.cost).collect();
        let (rows, columns, elimination, scratch) = Default::default();
        Self { costs, rows, columns, has_new_rows: true, state, elimination, scratch, work: 0, pivots: 0 }
    }

    /// The entries looked at so far: a measure of time that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work + self.state.factor.work
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// For each column.
    pub fn values(&self) -> &[f64] {
        &self.state.value[..self.costs.len()]
    }

    /// An estimate, under the perturbed costs.
    pub fn objective(&self) -> f64 {
        self.state.objective
    }

    pub fn bounds(&self, column: usize) -> (f64, f64) {
        (self.state.lower[column], self.state.upper[column])
    }

    pub fn set_bounds(&mut self, column: usize, (lower, upper): (f64, f64)) {
        let state = &mut self.state;
        if (state.lower[column], state.upper[column]) == (lower, upper) {
            return;
        }
        (state.lower[column], state.upper[column]) = (lower, upper);
        match state.slot_of[column] {
            NONBASIC => state.needs_values |= state.rest(column),
            _ if state.needs_factor => {}
            slot => state.check(slot as usize),
        }
    }

    pub fn add_row(&mut self, row: Row) {
        let (state, upper) = (&mut self.state, if row.is_equation { row.least } else { f64::INFINITY });
        state.basis.push(state.cost.len() as u32);
        state.push_variable(row.least, upper, 0.0, state.weight.len() as u32);
        state.weight.push(1.0);
        self.rows.push(row);
        self.has_new_rows = true;
    }

    /// The row must be an inequality, and slack unless [`Simplex::restore`] follows.
    pub fn set_least(&mut self, row: usize, least: f64) {
        self.rows[row].least = least;
        self.set_bounds(self.costs.len() + row, (least, f64::INFINITY));
    }

    pub fn basis(&self) -> Basis {
        Basis(self.state.basis.iter().zip(&self.state.weight).map(|(&basic, &weight)| (basic, weight as f32)).collect())
    }

    /// For a new program with the columns and rows of the one that gave the basis.
    pub fn set_basis(&mut self, Basis(basis): &Basis) {
        let state = &mut self.state;
        state.slot_of.fill(NONBASIC);
        (state.basis, state.weight) = basis.iter().map(|&(basic, weight)| (basic, f64::from(weight))).unzip();
        state.basis.iter().zip(0..).for_each(|(&basic, slot)| state.slot_of[basic as usize] = slot);
    }

    /// Whether the row has no part in the optimum, so that it can be removed.
    pub fn is_slack(&self, row: usize) -> bool {
        self.state.slot_of[self.costs.len() + row] != NONBASIC
    }

    /// Takes out the marked rows, which must be slack. The others keep their order.
    pub fn remove_rows(&mut self, is_removed: &[bool]) -> Vec<Row> {
        let (first, state) = (self.costs.len(), &mut self.state);
        let stays = |variable: usize| variable < first || !is_removed[variable - first];
        let weights = std::mem::take(&mut state.weight);
        state.basis.clear();
        let mut kept = first;
        for variable in 0..state.cost.len() {
            let (slot, to) = (state.slot_of[variable], if variable < first { variable } else { kept });
            if !stays(variable) {
                continue;
            }
            kept += usize::from(variable >= first);
            for figures in [&mut state.lower, &mut state.upper, &mut state.cost, &mut state.value] {
                figures[to] = figures[variable];
            }
            (state.side[to], state.slot_of[to]) = (state.side[variable], slot);
            if slot != NONBASIC {
                state.slot_of[to] = state.basis.len() as u32;
                state.basis.push(to as u32);
                state.weight.push(weights[slot as usize]);
            }
        }
        for figures in [&mut state.lower, &mut state.upper, &mut state.cost, &mut state.value, &mut state.reduced] {
            figures.truncate(kept);
        }
        state.side.truncate(kept);
        state.slot_of.truncate(kept);
        (self.has_new_rows, state.needs_factor) = (true, true);
        let mut marks = is_removed.iter();
        self.rows.extract_if(.., |_| marks.next() == Some(&true)).collect()
    }

    /// A state to come back to, while the rows stay as they are.
    pub fn save(&mut self) -> State {
        self.work += std::mem::take(&mut self.state.factor.work) + self.state.cost.len() as u64;
        self.state.clone()
    }

    pub fn restore(&mut self, state: &State) {
        self.work += self.state.factor.work + state.cost.len() as u64;
        self.state = state.clone();
    }

    /// Pivots until the values are optimal, their cost is sure to pass `cutoff`, or `most_pivots` are done.
    pub fn solve(&mut self, cutoff: f64, most_pivots: u64) -> Solved {
        let (pause_at, mut check_above) = (self.pivots.saturating_add(most_pivots), cutoff);
        loop {
            self.prepare();
            if self.state.objective > check_above {
                let bound = self.bound().value;
                if bound > cutoff {
                    return Solved::CutOff;
                }
                check_above = self.state.objective + (cutoff - bound).max(2.0 * (self.state.objective - cutoff));
            }
            let Some(slot) = self.choose_leaving() else { return Solved::Optimal };
            if self.pivots >= pause_at {
                return Solved::Paused;
            }
            self.pivots += 1;
            if let Some(end) = self.pivot(slot) {
                return end;
            }
        }
    }

    /// Brings the factors and the values up to date.
    fn prepare(&mut self) {
        if std::mem::take(&mut self.has_new_rows) {
            let first = self.costs.len() as u32;
            let entries = self.rows.iter().zip(0..).flat_map(|(row, at)| {
                row.entries
                    .iter()
                    .map(move |&(column, factor)| (column, (at, factor)))
                    .chain([(first + at, (at, -1.0))])
            });
            self.columns.fill(self.state.cost.len(), entries);
            self.work += 2 * self.columns.size() as u64;
            self.state.needs_factor = true;
        }
        if std::mem::take(&mut self.state.needs_factor) {
            self.factorise();
            self.compute_reduced_costs();
            self.state.needs_values = true;
        }
        if std::mem::take(&mut self.state.needs_values) {
            self.compute_values();
        }
    }

    /// Logicals take the place of the columns that make the basis singular.
    fn factorise(&mut self) {
        let (state, size) = (&mut self.state, self.rows.len());
        let mut entries = Vec::with_capacity(4 * size);
        for (&variable, slot) in state.basis.iter().zip(0..) {
            entries.extend(self.columns.get(variable as usize).iter().map(|&entry| (slot, entry)));
            state.slot_of[variable as usize] = NONBASIC;
        }
        self.elimination.factorise(size, &entries);
        state.factor.set(&self.elimination);
        let mut basis: Vec<u32> = (self.costs.len() as u32..).take(size).collect();
        let mut weight = vec![1.0; size];
        for (slot, &row) in self.elimination.row_of.iter().enumerate().filter(|&(_, &row)| row != UNPIVOTED) {
            (basis[row as usize], weight[row as usize]) = (state.basis[slot], state.weight[slot]);
        }
        for (&variable, slot) in basis.iter().zip(0..) {
            (state.slot_of[variable as usize], state.side[variable as usize]) = (slot, 0);
        }
        (state.basis, state.weight) = (basis, weight);
    }

    /// The duals that give the basic variables no reduced cost, under these costs.
    fn duals(&mut self, cost: impl Fn(&Self, usize) -> f64) -> Vector {
        let values: Vec<f64> = self.state.basis.iter().map(|&variable| cost(self, variable as usize)).collect();
        let mut duals = Vector { indices: (0..values.len() as u32).collect(), values };
        self.state.factor.solve_transposed(&mut duals, false);
        duals
    }

    fn compute_reduced_costs(&mut self) {
        let duals = self.duals(|simplex, variable| simplex.state.cost[variable]);
        let state = &mut self.state;
        state.reduced.clone_from(&state.cost);
        for (row, dual) in duals.entries() {
            state.reduced[self.costs.len() + row as usize] += dual;
            for &(column, factor) in &self.rows[row as usize].entries {
                state.reduced[column as usize] -= dual * factor;
            }
        }
        for variable in 0..state.cost.len() {
            let (reduced, side) = (state.reduced[variable], f64::from(state.side[variable]));
            if state.slot_of[variable] != NONBASIC {
                state.reduced[variable] = 0.0;
            } else if side == 0.0 || side * reduced < 0.0 {
                if side * reduced < 0.0 && reduced.abs() < 1e-8 || reduced < 0.0 && state.upper[variable].is_infinite()
                {
                    state.cost[variable] -= std::mem::take(&mut state.reduced[variable]);
                }
                if side == 0.0 || state.reduced[variable] != 0.0 {
                    state.rest(variable);
                }
            }
        }
        self.work += (self.columns.size() + state.cost.len()) as u64;
    }

    fn compute_values(&mut self) {
        let (state, size) = (&mut self.state, self.rows.len());
        let mut sum = Vector { values: vec![0.0; size], indices: (0..size as u32).collect() };
        state.basis.iter().for_each(|&variable| state.value[variable as usize] = 0.0);
        for (variable, &value) in state.value.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            self.columns.get(variable).iter().for_each(|&(row, factor)| sum.values[row as usize] -= factor * value);
        }
        state.factor.solve(&mut sum, false);
        state.violated.clear();
        state.is_listed.clear();
        state.is_listed.resize(size, false);
        state.violation.resize(size, 0.0);
        for slot in 0..size {
            state.value[state.basis[slot] as usize] = sum.values[slot];
            state.check(slot);
        }
        state.objective = state.cost.iter().zip(&state.value).map(|(cost, value)| cost * value).sum();
        self.work += 2 * state.cost.len() as u64;
    }
}

impl State {
    fn push_variable(&mut self, lower: f64, upper: f64, cost: f64, slot: u32) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.cost.push(cost);
        self.value.push(lower);
        self.reduced.push(cost);
        self.side.push(0);
        self.slot_of.push(slot);
        self.needs_factor = true;
    }

    /// Puts a nonbasic variable at the bound that its reduced cost calls for, and says whether it moved.
    fn rest(&mut self, variable: usize) -> bool {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        let (value, side) = if self.reduced[variable] >= 0.0 { (lower, 1) } else { (upper, -1) };
        self.side[variable] = if lower < upper { side } else { 0 };
        std::mem::replace(&mut self.value[variable], value) != value
    }

    /// By how much a basic variable is too high (positive) or too low (negative).
    #[inline]
    fn excess(&self, slot: usize) -> f64 {
        let variable = self.basis[slot] as usize;
        let (above, below) = (self.value[variable] - self.upper[variable], self.value[variable] - self.lower[variable]);
        if above > PRIMAL_TOLERANCE {
            above
        } else if below < -PRIMAL_TOLERANCE {
            below
        } else {
            0.0
        }
    }

    #[inline]
    fn check(&mut self, slot: usize) {
        let excess = self.excess(slot);
        self.violation[slot] = excess * excess;
        if excess != 0.0 && !std::mem::replace(&mut self.is_listed[slot], true) {
            self.violated.push(slot as u32);
        }
    }
}
