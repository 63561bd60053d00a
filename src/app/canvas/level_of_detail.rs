//! Thins out what is too dense to tell apart.

use super::{Scene, View};
use crate::network::projection::Point;

/// Keeps the entry of the highest rank in each cell of a grid. The grid is fixed to the map, so panning never flickers.
pub(super) struct LevelOfDetail {
    /// The side of a cell, in map units.
    pub side: f64,
    origin: Point,
    cells_per_unit: f64,
    last: [u32; 2],
    /// For each cell, the best rank with its index below it, and how many were offered.
    cells: Vec<(u64, u32)>,
}

impl LevelOfDetail {
    /// It has about `budget` cells, over the part of the network that is in view.
    pub fn new(view: View, scene: &Scene, budget: usize) -> Self {
        let (whole, seen) = (scene.bounds, view.bounds_of(view.rect));
        let [width, height] = [0, 1].map(|axis| whole.size()[axis].min(seen.size()[axis]));
        let wanted = (width * height / budget as f64).sqrt().max(1.5 / view.scale);
        // Sizes go in steps, so that zooming does not reshuffle the cells in every frame.
        let side = ((wanted.log2() * 3.0).round() / 3.0).exp2();
        let origin = [0, 1].map(|axis| (whole.min[axis].max(seen.min[axis]) / side).floor() * side - side);
        let last = [width, height].map(|length| (length / side) as u32 + 3);
        let cells = vec![(0, 0); (last[0] as usize + 1) * (last[1] as usize + 1)];
        Self { side, origin, cells_per_unit: 1.0 / side, last, cells }
    }

    /// What lies outside the grid goes to the cells at its edge, which are out of view.
    #[inline]
    pub fn offer(&mut self, at: Point, rank: usize, index: usize) {
        let place = |axis: usize| (((at[axis] - self.origin[axis]) * self.cells_per_unit) as u32).min(self.last[axis]);
        let cell = (place(1) * (self.last[0] + 1) + place(0)) as usize;
        let (best, count) = &mut self.cells[cell];
        (*best, *count) = ((*best).max((rank as u64) << 32 | index as u64), *count + 1);
    }

    /// For each of `len` indices, the number of entries that it stands for; 0 unless it is kept.
    pub fn weights(&self, len: usize) -> Vec<u8> {
        let mut weights = vec![0; len];
        for &(best, count) in self.cells.iter().filter(|cell| cell.1 > 0) {
            weights[best as u32 as usize] = count.min(u8::MAX.into()) as u8;
        }
        weights
    }
}
