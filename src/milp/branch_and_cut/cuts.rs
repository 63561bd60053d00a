//! Which cuts are in the linear program: violated ones join it, and those that stay slack wait in a pool.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::milp::simplex::{Row, Simplex};

/// A cut must lie this far from the values that it cuts off.
const LEAST_DISTANCE: f64 = 1e-4;
/// A cut leaves the pool after this many looks at it in vain.
const LONGEST_WAIT: u32 = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct Cuts {
    /// For each cut in the program, the solves since it was last tight. The cuts are its last rows.
    ages: Vec<u32>,
    pool: Vec<(Row, u32)>,
    pub work: u64,
}

impl Cuts {
    /// Counts a solve, and moves the cuts of more than this age to the pool if that is worth new factors.
    pub fn age(&mut self, simplex: &mut Simplex, oldest: u32) {
        let first = simplex.rows().len() - self.ages.len();
        for (cut, age) in self.ages.iter_mut().enumerate() {
            *age = if simplex.is_slack(first + cut) { *age + 1 } else { 0 };
        }
        if self.ages.iter().filter(|&&age| age > oldest).count() > self.ages.len() / 8 {
            let mut is_removed = vec![false; first];
            is_removed.extend(self.ages.iter().map(|&age| age > oldest));
            self.pool.extend(simplex.remove_rows(&is_removed).into_iter().map(|row| (row, 0)));
            self.ages.retain(|&age| age <= oldest);
        }
    }

    /// Adds the violated ones of these and of the pool, and returns their number.
    pub fn add(&mut self, simplex: &mut Simplex, mut found: Vec<Row>) -> usize {
        let values = simplex.values();
        let is_violated = |row: &Row| {
            let violation = row.violation(values);
            violation > 1e-6
                && violation > LEAST_DISTANCE * row.entries.iter().map(|it| it.1 * it.1).sum::<f64>().sqrt()
        };
        found.retain(is_violated);
        self.work += self.pool.iter().map(|(row, _)| row.entries.len() as u64).sum::<u64>();
        found.extend(self.pool.extract_if(.., |(row, _)| is_violated(row)).map(|(row, _)| row));
        self.pool.retain_mut(|(_, waited)| {
            *waited += 1;
            *waited < LONGEST_WAIT
        });
        let mut seen = HashSet::new();
        found.retain(|row| seen.insert(fingerprint(row)));
        let count = found.len();
        self.ages.resize(self.ages.len() + count, 0);
        found.into_iter().for_each(|row| simplex.add_row(row));
        count
    }
}

/// The same for any order of the entries.
fn fingerprint(row: &Row) -> u64 {
    let hash = |&(column, factor): &(u32, f64)| {
        let mut hasher = DefaultHasher::new();
        (column, factor.to_bits()).hash(&mut hasher);
        hasher.finish()
    };
    row.entries.iter().map(hash).fold(row.least.to_bits(), u64::wrapping_add)
}
