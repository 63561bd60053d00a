//! The rows that are known so far, by column.

use std::collections::HashSet;
use std::sync::Arc;

use crate::milp::Row;

/// Beyond this many entries, new rows are used once and forgotten.
const MOST_ENTRIES: usize = 10_000_000;

/// A row that lacks no more than this is kept.
pub(super) const VIOLATION: f64 = 1e-4;

#[derive(Debug)]
pub(super) struct Pool {
    pub rows: Vec<Arc<Row>>,
    /// For each column, the rows that have it, with its factor there to the precision that a search for them needs.
    pub rows_of: Vec<Vec<(u32, f32)>>,
    least: Vec<f64>,
    known: HashSet<u64>,
    entries: usize,
}

/// The same for any order of the items.
pub(super) fn fingerprint(items: impl Iterator<Item = u64>) -> u64 {
    items.map(|item| fastrand::Rng::with_seed(item).u64(..)).fold(0, u64::wrapping_add)
}

impl Pool {
    pub fn new(columns: usize) -> Self {
        let rows_of = vec![Vec::new(); columns];
        Self { rows: Vec::new(), rows_of, least: Vec::new(), known: HashSet::new(), entries: 0 }
    }

    pub fn add(&mut self, row: impl Into<Arc<Row>>) {
        let row = row.into();
        let entries = row.entries.iter().map(|&(column, factor)| u64::from(column) ^ factor.to_bits().rotate_left(32));
        if self.entries < MOST_ENTRIES && self.known.insert(fingerprint(entries) ^ row.least.to_bits()) {
            for &(column, factor) in &row.entries {
                self.rows_of[column as usize].push((self.rows.len() as u32, factor as f32));
            }
            self.entries += row.entries.len();
            self.least.push(row.least);
            self.rows.push(row);
        }
    }

    /// For each row, by how much these values fall short; and the work that this took. Most values should be zero.
    pub fn lacks(&self, values: &[f64]) -> (Vec<f64>, u64) {
        let (mut lacks, mut work) = (self.least.clone(), self.least.len() + self.rows_of.len());
        for (rows, &value) in self.rows_of.iter().zip(values).filter(|it| *it.1 != 0.0) {
            rows.iter().for_each(|&(row, factor)| lacks[row as usize] -= f64::from(factor) * value);
            work += rows.len();
        }
        (lacks, work as u64 / 3)
    }

    /// The rows that these values violate, and the work that it took to find them.
    pub fn violated(&self, values: &[f64]) -> (Vec<&Row>, u64) {
        let (lacks, work) = self.lacks(values);
        (self.rows.iter().zip(lacks).filter(|it| it.1 > VIOLATION).map(|it| &**it.0).collect(), work)
    }
}
