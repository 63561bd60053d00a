//! Reading heights on one thread.

use std::sync::Arc;

use super::block::Block;
use super::{Error, Rasters};
use crate::network::Position;

/// A reader holds on to so many blocks, or bytes, and asks the shared cache only for others.
const MOST_HELD: (usize, usize) = (32, 128 << 20);

struct Held {
    raster: usize,
    corner: [usize; 2],
    block: Arc<Block>,
}

impl Held {
    /// A sample's column and row in the block, if that has it, and `beyond` more columns and rows.
    #[inline]
    fn place(&self, raster: usize, [column, row]: [usize; 2], beyond: usize) -> Option<[usize; 2]> {
        let ([x, y], size) = ([column.wrapping_sub(self.corner[0]), row.wrapping_sub(self.corner[1])], self.block.size);
        (self.raster == raster && x < size[0] - beyond && y < size[1] - beyond).then_some([x, y])
    }
}

pub(crate) struct Reader<'a> {
    pub(super) rasters: &'a Rasters,
    /// The one that was used last comes first.
    held: Vec<Held>,
    /// A block that cannot be read counts as void until this is checked, which keeps results out of the inner loops.
    fault: Option<Error>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(rasters: &'a Rasters) -> Self {
        Self { rasters, held: Vec::new(), fault: None }
    }

    pub fn ground(&mut self, at: Position) -> Result<Option<f64>, Error> {
        let rasters = self.rasters;
        let heights = rasters.within([[at.x, at.y]; 2]).into_iter();
        let height = heights.map(|it| self.interpolate(it, rasters.all[it].cell(at))).find(|it| !it.is_nan());
        self.check().map(|()| height.map(f64::from))
    }

    pub(super) fn check(&mut self) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)
    }

    /// NaN outside the raster, and next to a void.
    #[inline]
    pub(super) fn interpolate(&mut self, raster: usize, [x, y]: [f64; 2]) -> f32 {
        if !self.rasters.all[raster].grid.reaches([x, y], [x, y]) {
            return f32::NAN;
        }
        let [column, row] = [x as u32, y as u32];
        let [across, down] = [(x - f64::from(column)).max(0.0) as f32, (y - f64::from(row)).max(0.0) as f32];
        let cell = [column as usize, row as usize];
        let [a, b, c, d] = match self.held.first().and_then(|held| Some((&held.block, held.place(raster, cell, 1)?))) {
            Some((block, [x, y])) => {
                let (upper, lower) = (y * block.size[0] + x, (y + 1) * block.size[0] + x);
                [block.get(upper), block.get(upper + 1), block.get(lower), block.get(lower + 1)]
            }
            None => self.around(raster, cell),
        };
        let (upper, lower) = (a + across * (b - a), c + across * (d - c));
        upper + down * (lower - upper)
    }

    /// No height is greater in this box of columns and rows. It is infinite where that is not known cheaply: for a box
    /// that leaves the raster, may have a void, or reaches into more than two blocks each way.
    #[inline]
    pub(super) fn ceiling(&mut self, raster: usize, least: [f64; 2], most: [f64; 2]) -> f32 {
        let grid = &self.rasters.all[raster].grid;
        let first = [least[0] as u32 as usize, least[1] as u32 as usize];
        let edge = |axis: usize| (most[axis] as u32 as usize + 1).min(grid.size[axis] - 1);
        let last = [edge(0), edge(1)];
        if !grid.reaches(most, least) || last[0] - first[0] > grid.block[0] || last[1] - first[1] > grid.block[1] {
            return f32::INFINITY;
        }
        self.ceiling_of_cells(raster, first, last)
    }

    fn ceiling_of_cells(&mut self, raster: usize, first: [usize; 2], last: [usize; 2]) -> f32 {
        let Some((block, start)) = self.find(raster, first) else { return f32::INFINITY };
        let within = |axis: usize| (last[axis] - first[axis]).min(block.size[axis] - 1 - start[axis]);
        let [across, down] = [within(0), within(1)];
        let mut ceiling = block.ceiling(start, [start[0] + across, start[1] + down]);
        let [right, bottom] = [first[0] + across, first[1] + down];
        if right < last[0] {
            ceiling = ceiling.max(self.ceiling_of_cells(raster, [right + 1, first[1]], [last[0], bottom]));
        }
        if bottom < last[1] {
            ceiling = ceiling.max(self.ceiling_of_cells(raster, [first[0], bottom + 1], last));
        }
        ceiling
    }

    /// The four samples from `cell` on, which may lie in four blocks.
    #[cold]
    fn around(&mut self, raster: usize, cell: [usize; 2]) -> [f32; 4] {
        let size = self.rasters.all[raster].grid.size;
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|next: [usize; 2]| {
            let found = self.find(raster, [0, 1].map(|axis| (cell[axis] + next[axis]).min(size[axis] - 1)));
            found.map_or(f32::NAN, |(block, [x, y])| block.get(y * block.size[0] + x))
        })
    }

    /// The block that has this sample, and the sample's place in it.
    #[inline]
    fn find(&mut self, raster: usize, cell: [usize; 2]) -> Option<(&Block, [usize; 2])> {
        match self.held.iter().position(|held| held.place(raster, cell, 0).is_some()) {
            Some(0) => {}
            Some(rank) => (0..rank).rev().for_each(|rank| self.held.swap(rank, rank + 1)),
            None => self.hold(raster, cell),
        }
        self.held.first().and_then(|held| Some((&*held.block, held.place(raster, cell, 0)?)))
    }

    #[cold]
    fn hold(&mut self, raster: usize, cell: [usize; 2]) {
        let own = &self.rasters.all[raster];
        let corner = [0, 1].map(|axis| cell[axis] - cell[axis] % own.grid.block[axis]);
        let size = [0, 1].map(|axis| own.grid.block[axis].min(own.grid.size[axis] - corner[axis]));
        match self.rasters.cache.get((raster, corner), || Ok(Block::new(own.blocks.read(corner, size)?, size))) {
            Ok(block) => self.held.insert(0, Held { raster, corner, block }),
            Err(fault) => self.fault = Some(fault),
        }
        let bytes = |held: &[Held]| held.iter().map(|held| held.block.bytes()).sum::<usize>();
        while self.held.len() > MOST_HELD.0 || self.held.len() > 1 && bytes(&self.held) > MOST_HELD.1 {
            self.held.pop();
        }
    }
}
