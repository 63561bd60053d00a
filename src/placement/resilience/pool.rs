//! The rows that are known so far, by tower.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::milp::Row;

/// Beyond this many entries, new rows are used once and forgotten.
const MOST_ENTRIES: usize = 10_000_000;

#[derive(Debug)]
pub(super) struct Pool {
    pub rows: Vec<Row>,
    /// For each tower, the rows that have it.
    pub rows_of: Vec<Vec<u32>>,
    known: HashSet<u64>,
    entries: usize,
}

/// The same for any order of the items.
pub(super) fn fingerprint(items: impl Iterator<Item: Hash>) -> u64 {
    let hash = |item| {
        let mut hasher = DefaultHasher::new();
        Hash::hash(&item, &mut hasher);
        hasher.finish()
    };
    items.map(hash).fold(0, u64::wrapping_add)
}

impl Pool {
    pub fn new(towers: usize) -> Self {
        Self { rows: Vec::new(), rows_of: vec![Vec::new(); towers], known: HashSet::new(), entries: 0 }
    }

    pub fn add(&mut self, row: &Row) {
        let entries = row.entries.iter().map(|&(tower, factor)| (tower, factor.to_bits()));
        if self.entries < MOST_ENTRIES && self.known.insert(fingerprint(entries) ^ row.least.to_bits()) {
            row.entries.iter().for_each(|&(tower, _)| self.rows_of[tower as usize].push(self.rows.len() as u32));
            self.entries += row.entries.len();
            self.rows.push(row.clone());
        }
    }

    /// The rows that the shares violate, and the work that it took to find them.
    pub fn violated(&self, shares: &[f64]) -> (Vec<&Row>, u64) {
        (self.rows.iter().filter(|row| row.violation(shares) > 1e-6).collect(), self.entries as u64 / 2)
    }
}
