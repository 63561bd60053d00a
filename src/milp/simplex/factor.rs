//! The LU factors of a basis, with Forrest and Tomlin's update.
//!
//! A basic variable has the number of its pivot row. A solve marks the pivots that it must visit in a bit set, so it
//! takes time in the entries that it touches. Where solves touch most pivots, it visits all and saves the marking.

use super::elimination::{Elimination, UNPIVOTED};
use super::sparse::{Entry, Lists, Vector};

/// A value below this is rounding.
const TINY: f64 = 1e-13;
/// Above this density, visiting every pivot is quicker than marking some.
const DENSE: f32 = 0.2;
const MOST_UPDATES: usize = 500;

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    /// By columns, then by rows.
    lower: [Lists; 2],
    upper: [Lists; 2],
    pivots: Vec<f64>,
    /// The rows in the order of elimination. An update lists its row again.
    order: Vec<u32>,
    /// For each row, its place in that order: in L, then in U.
    places: [Vec<u32>; 2],
    /// For each update, its row and where its entries in `etas` end.
    updates: Vec<(u32, usize)>,
    etas: Vec<Entry>,
    /// The last column before U was applied to it, and the last row after.
    spike: Vec<Entry>,
    partial_row: Vec<Entry>,
    due: Vec<u64>,
    /// For each kind of triangular solve, a running mean of the share of its result that is not zero.
    densities: [f32; 4],
    /// What a new factorisation costs, less what the updates have cost the solves.
    credit: i64,
    added: usize,
    pub work: u64,
}

impl Factor {
    /// A row without a pivot gets the column of its own logical variable.
    pub fn set(&mut self, elimination: &Elimination) {
        let Elimination { pivots, row_of, is_pivoted, lower, upper, work, .. } = elimination;
        let size = row_of.len();
        self.pivots.clear();
        self.pivots.resize(size, -1.0);
        pivots.iter().for_each(|&(row, pivot)| self.pivots[row as usize] = pivot);
        self.order.clear();
        self.order.extend(pivots.iter().map(|pivot| pivot.0));
        self.order.extend((0..size as u32).filter(|&row| !is_pivoted[row as usize]));
        for places in &mut self.places {
            places.resize(size, 0);
            self.order.iter().zip(0..).for_each(|(&row, place)| places[row as usize] = place);
        }
        let transposed = |(list, (index, value)): (u32, Entry)| (index, (list, value));
        let upper = upper.iter().map(|&(row, (column, value))| (row, (row_of[column as usize], value)));
        let upper = upper.filter(|entry| entry.1.0 != UNPIVOTED);
        self.lower[0].fill(size, lower.iter().copied());
        self.lower[1].fill(size, lower.iter().copied().map(transposed));
        self.upper[0].fill(size, upper.clone().map(transposed));
        self.upper[1].fill(size, upper);
        self.updates.clear();
        self.etas.clear();
        self.due.resize((size + MOST_UPDATES) / 64 + 1, 0);
        (self.credit, self.added) = (3 * *work as i64, 0);
        self.work += 2 * work;
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Whether a new factorisation would pay.
    pub fn is_worn(&self) -> bool {
        self.credit < 0 || self.updates.len() >= MOST_UPDATES
    }

    /// Solves B x = `vector` in place. The entering column's solve prepares the update.
    pub fn solve(&mut self, vector: &mut Vector, is_entering: bool) {
        self.sweep::<false, true>(0, vector);
        let mut start = 0;
        for &(row, end) in &self.updates {
            let sum: f64 = self.etas[start..end].iter().map(|&(at, eta)| eta * vector.values[at as usize]).sum();
            if sum != 0.0 {
                vector.add(row, sum);
            }
            start = end;
        }
        self.work += (self.etas.len() / 2) as u64;
        if is_entering {
            self.spike.clear();
            self.spike.extend(vector.entries().filter(|entry| entry.1.abs() > TINY));
        }
        self.sweep::<true, false>(0, vector);
    }

    /// Solves xᵀ B = `vector`ᵀ in place. The leaving row's solve prepares the update.
    pub fn solve_transposed(&mut self, vector: &mut Vector, is_leaving: bool) {
        self.sweep::<true, true>(1, vector);
        if is_leaving {
            self.partial_row.clear();
            self.partial_row.extend(vector.entries());
        }
        for (update, &(row, end)) in self.updates.iter().enumerate().rev() {
            let value = vector.values[row as usize];
            if value.abs() > TINY {
                let start = update.checked_sub(1).map_or(0, |before| self.updates[before].1);
                self.etas[start..end].iter().for_each(|&(at, eta)| vector.add(at, eta * value));
            }
        }
        self.sweep::<false, false>(1, vector);
    }

    /// One triangular solve, with U or L, by columns (0) or rows (1).
    fn sweep<const UPPER: bool, const FORWARD: bool>(&mut self, by: usize, vector: &mut Vector) {
        let kind = 2 * by + usize::from(UPPER);
        if self.densities[kind] > DENSE {
            self.dense_sweep::<UPPER, FORWARD>(by, vector);
        } else {
            self.sparse_sweep::<UPPER, FORWARD>(by, vector);
        }
        let density = vector.indices.len() as f32 / self.pivots.len().max(1) as f32;
        self.densities[kind] += 0.1 * (density - self.densities[kind]);
    }

    fn dense_sweep<const UPPER: bool, const FORWARD: bool>(&mut self, by: usize, vector: &mut Vector) {
        let (lists, count) =
            if UPPER { (&self.upper[by], self.order.len()) } else { (&self.lower[by], self.pivots.len()) };
        let (values, mut work) = (&mut vector.values[..], count / 128);
        vector.indices.clear();
        for step in 0..count {
            let place = if FORWARD { step } else { count - 1 - step };
            let row = self.order[place] as usize;
            if UPPER && self.places[1][row] as usize != place {
                continue;
            }
            let Some(value) = settle::<UPPER>(values, &self.pivots, row) else { continue };
            vector.indices.push(row as u32);
            let entries = lists.get(row);
            work += 3 + entries.len();
            entries.iter().for_each(|&(other, coefficient)| values[other as usize] -= coefficient * value);
        }
        self.work += work as u64;
    }

    fn sparse_sweep<const UPPER: bool, const FORWARD: bool>(&mut self, by: usize, vector: &mut Vector) {
        let (lists, places) =
            (if UPPER { &self.upper[by] } else { &self.lower[by] }, &self.places[usize::from(UPPER)][..]);
        let (due, values) = (&mut self.due[..self.order.len().div_ceil(64)], &mut vector.values[..]);
        let mark = |due: &mut [u64], row: u32| {
            let place = places[row as usize];
            due[place as usize / 64] |= 1 << (place % 64);
        };
        vector.indices.drain(..).for_each(|row| mark(due, row));
        let mut work = due.len() / 2;
        for step in 0..due.len() {
            let word = if FORWARD { step } else { due.len() - 1 - step };
            while due[word] != 0 {
                let bit = if FORWARD { due[word].trailing_zeros() } else { due[word].ilog2() };
                due[word] ^= 1 << bit;
                let row = self.order[64 * word + bit as usize] as usize;
                let Some(value) = settle::<UPPER>(values, &self.pivots, row) else { continue };
                vector.indices.push(row as u32);
                let entries = lists.get(row);
                work += 3 + entries.len();
                for &(other, coefficient) in entries {
                    values[other as usize] -= coefficient * value;
                    mark(due, other);
                }
            }
        }
        self.work += work as u64;
    }

    /// Puts the entering column in the place of the leaving `row`'s, where its solve gave `alpha`.
    pub fn update(&mut self, row: u32, alpha: f64) {
        let (at, [columns, rows]) = (row as usize, &mut self.upper);
        let pivot = self.pivots[at];
        self.etas.extend(self.partial_row.iter().filter(|it| it.0 != row).map(|it| (it.0, it.1 * pivot)));
        self.updates.push((row, self.etas.len()));
        columns.get(at).iter().for_each(|entry| _ = rows.remove(entry.0 as usize, row));
        rows.get(at).iter().for_each(|entry| _ = columns.remove(entry.0 as usize, row));
        columns.clear(at);
        rows.clear(at);
        for &(other, value) in self.spike.iter().filter(|entry| entry.0 != row) {
            columns.push(at, (other, value));
            rows.push(other as usize, (row, value));
        }
        self.pivots[at] = pivot * alpha;
        self.places[1][at] = self.order.len() as u32;
        self.order.push(row);
        self.added += self.spike.len();
        self.credit -= (self.etas.len() + self.added / 2) as i64;
        self.work += 4 * self.spike.len() as u64;
    }
}

/// Gives a row its final value in a triangular solve. `None` if that is zero.
#[inline(always)]
fn settle<const UPPER: bool>(values: &mut [f64], pivots: &[f64], row: usize) -> Option<f64> {
    if values[row].abs() <= TINY {
        values[row] = 0.0;
        return None;
    }
    if UPPER {
        values[row] /= pivots[row];
    }
    Some(values[row])
}
