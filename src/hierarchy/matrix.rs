//! A figure for each pair of sites.

use std::ops::{Index, IndexMut};

/// A square matrix. `matrix[a]` is a row, so `matrix[a][b]` is a cell.
#[derive(Clone, Debug, Default)]
pub(super) struct SquareMatrix<T = f64> {
    size: usize,
    cells: Vec<T>,
}

impl<T: Copy> SquareMatrix<T> {
    pub fn filled(size: usize, figure: T) -> Self {
        Self { size, cells: vec![figure; size * size] }
    }

    pub fn from_fn(size: usize, figure: impl Fn(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(size * size);
        (0..size).for_each(|a| cells.extend((0..size).map(|b| figure(a, b))));
        Self { size, cells }
    }

    /// As [`SquareMatrix::filled`], in the memory that it has.
    pub fn reset(&mut self, size: usize, figure: T) {
        self.size = size;
        self.cells.clear();
        self.cells.resize(size * size, figure);
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn set_both(&mut self, a: usize, b: usize, figure: T) {
        self[a][b] = figure;
        self[b][a] = figure;
    }

    /// One row to change, and another to read.
    pub fn two_rows(&mut self, changed: usize, read: usize) -> (&mut [T], &[T]) {
        let rows = [changed, read].map(|row| row * self.size..(row + 1) * self.size);
        let [changed, read] = self.cells.get_disjoint_mut(rows).expect("the rows differ");
        (changed, read)
    }
}

impl<T> Index<usize> for SquareMatrix<T> {
    type Output = [T];
    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.size..][..self.size]
    }
}

impl<T> IndexMut<usize> for SquareMatrix<T> {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.size..][..self.size]
    }
}

/// Every pair of indices below `size`, the lower first.
pub(super) fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(move |a| (a + 1..size).map(move |b| (a, b)))
}

/// The first of the items with the least key.
pub(super) fn least<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> f64) -> Option<T> {
    items.into_iter().map(|item| (key(&item), item)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
}
