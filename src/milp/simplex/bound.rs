//! Bounds that hold in spite of rounding, after Neumaier and Shcherbina (2004).
//!
//! For any duals π of the right sign, c·x ≥ π·b + the least of (c − πA)·x within the columns' bounds.

use super::Simplex;
use super::sparse::Entry;

/// Sums in floating point may be off by this share of their terms.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// No solution costs less.
    pub value: f64,
    /// For each column, what the bound rises by for each unit that it leaves its cheaper end.
    pub reduced: Vec<f64>,
}

impl Simplex {
    /// From the present basis, whether or not it is optimal.
    pub fn bound(&mut self) -> Bound {
        self.prepare();
        let duals = self.duals(|simplex, variable| simplex.costs.get(variable).copied().unwrap_or(0.0));
        self.work += (self.columns.size() + 2 * self.costs.len()) as u64;
        self.bound_by(duals.entries(), self.costs.clone())
    }

    /// Whether these multiples of the rows add up to one that no values can keep (Farkas's lemma).
    pub(super) fn is_infeasible_by(&self, ray: impl Iterator<Item = Entry>) -> bool {
        self.bound_by(ray, vec![0.0; self.costs.len()]).value > 0.0
    }

    fn bound_by(&self, duals: impl Iterator<Item = Entry>, mut reduced: Vec<f64>) -> Bound {
        let (lower, upper) = (&self.state.lower, &self.state.upper);
        let (mut value, mut sizes): (f64, Vec<f64>) = (0.0, reduced.iter().map(|cost| cost.abs()).collect());
        let mut terms = 0.0;
        for (row, dual) in duals.map(|(row, dual)| (&self.rows[row as usize], dual)) {
            if dual > 0.0 || row.is_equation {
                (value, terms) = (value + dual * row.least, terms + (dual * row.least).abs());
                for &(column, factor) in &row.entries {
                    reduced[column as usize] -= dual * factor;
                    sizes[column as usize] += (dual * factor).abs();
                }
            }
        }
        for (column, &reduced) in reduced.iter().enumerate() {
            value += reduced * if reduced > 0.0 { lower[column] } else { upper[column] };
            terms += sizes[column] * lower[column].abs().max(upper[column].abs());
        }
        let value = value - ROUNDING * terms;
        Bound { value: if value.is_nan() { f64::NEG_INFINITY } else { value }, reduced }
    }
}
