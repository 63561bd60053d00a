//! Reading heights on one thread: at single places, and at equal steps along a path.

use std::sync::Arc;

use super::raster::longitude_near;
use super::{Cells, Error, Path, Rasters};
use crate::network::Position;

/// A reader holds on to so many blocks, or bytes, and asks the shared cache only for others.
const MOST_HELD: (usize, usize) = (32, 128 << 20);
/// Steps are half a cell long, within these lengths.
const STEP_M: (f64, f64) = (1.0, 30.0);
/// Only a path of hundreds of kilometres gets longer steps by this.
const MOST_STEPS: f64 = 200_000.0;
/// Up to this length, a great circle is a parabola in any usual grid, to a few centimetres.
const LEG_M: f64 = 20_000.0;

struct Held {
    raster: usize,
    corner: [usize; 2],
    size: [usize; 2],
    cells: Arc<Cells>,
}

impl Held {
    /// The index of a sample, if the block has it, and `beyond` more columns and rows.
    #[inline]
    fn index(&self, raster: usize, [column, row]: [usize; 2], beyond: usize) -> Option<usize> {
        let [x, y] = [column.wrapping_sub(self.corner[0]), row.wrapping_sub(self.corner[1])];
        (self.raster == raster && x < self.size[0] - beyond && y < self.size[1] - beyond).then(|| y * self.size[0] + x)
    }
}

pub(crate) struct Reader<'a> {
    rasters: &'a Rasters,
    /// The one that was used last comes first.
    held: Vec<Held>,
    /// Heights are NaN from a fault on, which keeps results out of the inner loops.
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

    pub fn along<'r>(&'r mut self, path: &'r Path) -> Section<'r, 'a> {
        let count = (path.metres / LEG_M).ceil().max(1.0) as usize;
        let legs: Vec<Vec<Track>> = (0..count).map(|leg| self.tracks(path, leg, count)).collect();
        let finest = legs.iter().filter_map(|tracks| Some(tracks.first()?.raster)).min();
        let cell_m = finest.map(|raster| self.rasters.all[raster].cell_m);
        let step_m = cell_m.map_or(STEP_M.1, |cell| (cell / 2.0).clamp(STEP_M.0, STEP_M.1));
        let steps = (path.metres / step_m).ceil().clamp(2.0, MOST_STEPS) as usize;
        Section { reader: self, path, legs, steps, cell_m }
    }

    /// The way of one of a path's equal legs through each raster that it may cross, finest first.
    fn tracks(&self, path: &Path, leg: usize, count: usize) -> Vec<Track> {
        let knots = [0.0, 0.5, 1.0].map(|share| path.at((leg as f64 + share) / count as f64));
        let [from, middle, to] = knots.map(|at| [longitude_near(at.x, knots[0].x), at.y]);
        let bend = [0, 1].map(|axis| (from[axis] + to[axis] - 2.0 * middle[axis]).abs());
        let least = [0, 1].map(|axis| from[axis].min(to[axis]) - bend[axis]);
        let most = [0, 1].map(|axis| from[axis].max(to[axis]) + bend[axis]);
        let track = |raster: usize| Track::through(raster, knots.map(|at| self.rasters.all[raster].cell(at)));
        self.rasters.within([least, most]).into_iter().map(track).collect()
    }

    fn check(&mut self) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)
    }

    /// NaN outside the raster, and next to a void.
    #[inline]
    fn interpolate(&mut self, raster: usize, [x, y]: [f64; 2]) -> f32 {
        let grid = &self.rasters.all[raster].grid;
        let last = grid.size.map(|count| (count - 1) as u32);
        let [right, bottom] = last.map(f64::from);
        if !(x >= -grid.margin && y >= -grid.margin && x <= right + grid.margin && y <= bottom + grid.margin) {
            return f32::NAN;
        }
        let [column, row] = [x as u32, y as u32];
        let [across, down] = [x - f64::from(column), y - f64::from(row)].map(|share| (share as f32).max(0.0));
        let cell = [column as usize, row as usize];
        let [a, b, c, d] = match self.held.first().and_then(|held| Some((held, held.index(raster, cell, 1)?))) {
            Some((Held { cells, size: [width, _], .. }, at)) => {
                [cells.get(at), cells.get(at + 1), cells.get(at + width), cells.get(at + width + 1)]
            }
            None => self.around(raster, cell),
        };
        let (upper, lower) = (a + across * (b - a), c + across * (d - c));
        upper + down * (lower - upper)
    }

    /// The four samples from `cell` on, which may lie in four blocks.
    #[cold]
    fn around(&mut self, raster: usize, cell: [usize; 2]) -> [f32; 4] {
        let size = self.rasters.all[raster].grid.size;
        [[0, 0], [1, 0], [0, 1], [1, 1]].map(|next: [usize; 2]| {
            let cell = [0, 1].map(|axis| (cell[axis] + next[axis]).min(size[axis] - 1));
            match self.held.iter().position(|held| held.index(raster, cell, 0).is_some()) {
                Some(place) => self.held[..=place].rotate_right(1),
                None => self.hold(raster, cell),
            }
            let found = self.held.first().and_then(|held| Some(held.cells.get(held.index(raster, cell, 0)?)));
            found.unwrap_or(f32::NAN)
        })
    }

    fn hold(&mut self, raster: usize, cell: [usize; 2]) {
        let own = &self.rasters.all[raster];
        let corner = [0, 1].map(|axis| cell[axis] - cell[axis] % own.grid.block[axis]);
        let size = [0, 1].map(|axis| own.grid.block[axis].min(own.grid.size[axis] - corner[axis]));
        match self.rasters.cache.get((raster, corner), || own.blocks.read(corner, size)) {
            Ok(cells) => self.held.insert(0, Held { raster, corner, size, cells }),
            Err(fault) => self.fault = Some(fault),
        }
        let bytes = |held: &[Held]| held.iter().map(|held| held.cells.bytes()).sum::<usize>();
        while self.held.len() > MOST_HELD.0 || self.held.len() > 1 && bytes(&self.held) > MOST_HELD.1 {
            self.held.pop();
        }
    }
}

/// A leg's way through one raster.
struct Track {
    raster: usize,
    /// The column and the row as polynomials in the share of the leg, which spares a projection at every step. There
    /// is none near a pole, or where the grid is cut, as at 180°.
    parabola: Option<[[f64; 3]; 2]>,
}

impl Track {
    fn through(raster: usize, [from, middle, to]: [[f64; 2]; 3]) -> Self {
        let parabola = [0, 1].map(|axis| {
            let bend = 2.0 * (from[axis] + to[axis] - 2.0 * middle[axis]);
            [from[axis], to[axis] - from[axis] - bend, bend]
        });
        let size = |power: usize| parabola[0][power].abs() + parabola[1][power].abs();
        Self { raster, parabola: (size(2) <= 0.02 * size(1)).then_some(parabola) }
    }
}

/// The ground at equal steps along a path, to be read in any order.
pub(crate) struct Section<'r, 'a> {
    reader: &'r mut Reader<'a>,
    path: &'r Path,
    legs: Vec<Vec<Track>>,
    /// At least two.
    pub steps: usize,
    /// That of the finest raster on the way.
    pub cell_m: Option<f64>,
}

impl Section<'_, '_> {
    /// At this share of the way; NaN where it is not known.
    #[inline]
    pub fn ground(&mut self, share: f64) -> f32 {
        let legs = self.legs.len() as u32;
        let leg = ((share * f64::from(legs)) as u32).min(legs - 1);
        let within = share * f64::from(legs) - f64::from(leg);
        for track in &self.legs[leg as usize] {
            let cell = match &track.parabola {
                Some(parabola) => parabola.map(|[start, slope, bend]| start + within * (slope + within * bend)),
                None => self.reader.rasters.all[track.raster].cell(self.path.at(share)),
            };
            let height = self.reader.interpolate(track.raster, cell);
            if !height.is_nan() {
                return height;
            }
        }
        f32::NAN
    }

    /// What was read holds only if this succeeds.
    pub fn finish(self) -> Result<(), Error> {
        self.reader.check()
    }
}
