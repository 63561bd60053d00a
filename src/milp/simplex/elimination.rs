//! Sparse Gaussian elimination: singletons first, then Markowitz's rule with threshold pivoting.

use super::sparse::{Entry, Lists};

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
const LEAST_PIVOT: f64 = 1e-10;
/// How many rows and columns are searched for a pivot.
const SEARCHED: usize = 4;
pub(super) const UNPIVOTED: u32 = u32::MAX;

/// The factors of a square matrix, and the memory in which they are made.
#[derive(Clone, Debug, Default)]
pub(super) struct Elimination {
    /// The pivot rows in order, each with its pivot.
    pub pivots: Vec<Entry>,
    /// For each column, its pivot row. Only a singular matrix leaves some without.
    pub row_of: Vec<u32>,
    pub is_pivoted: Vec<bool>,
    /// The multiples of each pivot row that are taken from later rows.
    pub lower: Vec<(u32, Entry)>,
    /// The entries of each pivot row in later columns.
    pub upper: Vec<(u32, Entry)>,
    pub work: u64,
    columns: Lists,
    rows: Lists,
    /// Columns and then rows, by their number of entries. An item whose number has changed is skipped.
    buckets: [Vec<Vec<u32>>; 2],
    multiples: Vec<f64>,
}

impl Elimination {
    /// Each entry comes with its column.
    pub fn factorise(&mut self, size: usize, entries: &[(u32, Entry)]) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        (self.row_of, self.is_pivoted) = (vec![UNPIVOTED; size], vec![false; size]);
        self.work = 4 * (size + entries.len()) as u64;
        self.load(size, entries);
        self.take_column_singletons();
        self.take_row_singletons();
        if self.pivots.len() == size {
            return;
        }
        let is_left = |&(column, (row, _)): &(u32, Entry)| {
            self.row_of[column as usize] == UNPIVOTED && !self.is_pivoted[row as usize]
        };
        let nucleus: Vec<_> = entries.iter().copied().filter(is_left).collect();
        self.load(size, &nucleus);
        self.multiples.resize(size, 0.0);
        self.buckets.iter_mut().flatten().for_each(Vec::clear);
        (0..size as u32).for_each(|index| [0, 1].into_iter().for_each(|kind| self.file(kind, index)));
        while let Some((row, column)) = self.choose_pivot() {
            self.eliminate(row, column);
        }
    }

    fn load(&mut self, size: usize, entries: &[(u32, Entry)]) {
        self.columns.fill(size, entries.iter().copied());
        self.rows.fill(size, entries.iter().map(|&(column, (row, value))| (row, (column, value))));
    }

    fn record(&mut self, row: u32, column: u32, pivot: f64) {
        self.pivots.push((row, pivot));
        (self.row_of[column as usize], self.is_pivoted[row as usize]) = (row, true);
    }

    fn take_column_singletons(&mut self) {
        let mut counts: Vec<usize> = (0..self.row_of.len()).map(|column| self.columns.get(column).len()).collect();
        let mut singles: Vec<u32> = (0..counts.len() as u32).filter(|&column| counts[column as usize] == 1).collect();
        while let Some(column) = singles.pop() {
            let left = self.columns.get(column as usize).iter().find(|entry| !self.is_pivoted[entry.0 as usize]);
            let Some(&(row, pivot)) = left.filter(|entry| entry.1.abs() > LEAST_PIVOT) else { continue };
            self.record(row, column, pivot);
            for &(other, value) in self.rows.get(row as usize).iter().filter(|entry| entry.0 != column) {
                self.upper.push((row, (other, value)));
                counts[other as usize] -= 1;
                if counts[other as usize] == 1 {
                    singles.push(other);
                }
            }
        }
    }

    fn take_row_singletons(&mut self) {
        let count = |row: usize| if self.is_pivoted[row] { 0 } else { self.rows.get(row).len() };
        let mut counts: Vec<usize> = (0..self.row_of.len()).map(count).collect();
        let mut singles: Vec<u32> = (0..counts.len() as u32).filter(|&row| counts[row as usize] == 1).collect();
        while let Some(row) = singles.pop() {
            let left = self.rows.get(row as usize).iter().find(|entry| self.row_of[entry.0 as usize] == UNPIVOTED);
            let Some(&(column, pivot)) = left.filter(|entry| entry.1.abs() > LEAST_PIVOT) else { continue };
            self.record(row, column, pivot);
            for &(other, value) in self.columns.get(column as usize) {
                if !self.is_pivoted[other as usize] {
                    self.lower.push((row, (other, value / pivot)));
                    counts[other as usize] -= 1;
                    if counts[other as usize] == 1 {
                        singles.push(other);
                    }
                }
            }
        }
    }

    fn count(&self, kind: usize, index: u32) -> usize {
        [&self.columns, &self.rows][kind].get(index as usize).len()
    }

    fn file(&mut self, kind: usize, index: u32) {
        let count = self.count(kind, index);
        if count > 0 {
            if self.buckets[kind].len() <= count {
                self.buckets.iter_mut().for_each(|buckets| buckets.resize(count + 1, Vec::new()));
            }
            self.buckets[kind][count].push(index);
        }
    }

    /// The stable entry that makes the least fill, of those in a few of the shortest rows and columns.
    fn choose_pivot(&mut self) -> Option<(u32, u32)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..self.buckets[0].len() {
            for kind in 0..2 {
                for place in (0..self.buckets[kind][count].len()).rev() {
                    let index = self.buckets[kind][count][place];
                    if self.count(kind, index) != count {
                        self.buckets[kind][count].swap_remove(place);
                        continue;
                    }
                    for &(other, _) in [&self.columns, &self.rows][kind].get(index as usize) {
                        let (row, column) = if kind == 0 { (other, index) } else { (index, other) };
                        let fill = (count - 1) * (self.count(1 - kind, other) - 1);
                        if fill < least_fill && self.is_stable(row, column) {
                            (best, least_fill) = (Some((row, column)), fill);
                        }
                    }
                    searched += 1;
                    if best.is_some() && (searched >= SEARCHED || least_fill <= (count - 1).pow(2)) {
                        return best;
                    }
                }
            }
        }
        best
    }

    fn is_stable(&self, row: u32, column: u32) -> bool {
        let (mut own, mut largest) = (0.0, 0.0_f64);
        for &(other, value) in self.columns.get(column as usize) {
            largest = largest.max(value.abs());
            own = if other == row { value.abs() } else { own };
        }
        own > LEAST_PIVOT && own >= THRESHOLD * largest
    }

    /// Only the columns' values are kept up to date. The rows give the pattern.
    fn eliminate(&mut self, row: u32, column: u32) {
        let pivot = self.columns.remove(column as usize, row);
        self.rows.remove(row as usize, column);
        self.record(row, column, pivot);
        let first = self.lower.len();
        for &(other, value) in self.columns.get(column as usize) {
            self.rows.remove(other as usize, column);
            if value.abs() > 1e-14 {
                self.lower.push((row, (other, value / pivot)));
            }
        }
        for place in 0..self.count(1, row) {
            let later = self.rows.get(row as usize)[place].0;
            let value = self.columns.remove(later as usize, row);
            if value.abs() > 1e-14 {
                self.upper.push((row, (later, value)));
                self.subtract(later, value, first);
            }
            self.file(0, later);
        }
        for place in 0..self.count(0, column) {
            self.file(1, self.columns.get(column as usize)[place].0);
        }
        self.columns.clear(column as usize);
        self.rows.clear(row as usize);
    }

    /// Takes `factor` times the multiples in `lower[first..]` from a column.
    fn subtract(&mut self, column: u32, factor: f64, first: usize) {
        let lower = &self.lower[first..];
        self.work += 2 * (lower.len() + self.columns.get(column as usize).len()) as u64;
        lower.iter().for_each(|&(_, (row, multiple))| self.multiples[row as usize] = multiple);
        for (row, value) in self.columns.get_mut(column as usize) {
            *value -= factor * std::mem::take(&mut self.multiples[*row as usize]);
        }
        for &(_, (row, multiple)) in lower {
            if std::mem::take(&mut self.multiples[row as usize]) != 0.0 {
                self.columns.push(column as usize, (row, -factor * multiple));
                self.rows.push(row as usize, (column, 0.0));
            }
        }
    }
}
