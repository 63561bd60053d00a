//! The ground at equal steps along a path.

use super::raster::longitude_near;
use super::{Error, Path, Rasters, Reader};

/// Steps are half a cell long, within these lengths.
const STEP_M: (f64, f64) = (1.0, 30.0);
/// Only a path of hundreds of kilometres gets longer steps by this.
const MOST_STEPS: f64 = 200_000.0;
/// Up to this length, a great circle is a parabola in any usual grid, to a few centimetres.
const LEG_M: f64 = 20_000.0;

/// The column and the row as polynomials in the share of a leg, which spares a projection at every step.
#[derive(Clone, Copy)]
struct Parabola([[f64; 3]; 2]);

impl Parabola {
    /// There is none near a pole, or where the grid is cut, as at 180°.
    fn through([from, middle, to]: [[f64; 2]; 3]) -> Option<Self> {
        let terms = [0, 1].map(|axis| {
            let bend = 2.0 * (from[axis] + to[axis] - 2.0 * middle[axis]);
            [from[axis], to[axis] - from[axis] - bend, bend]
        });
        let size = |power: usize| terms[0][power].abs() + terms[1][power].abs();
        (size(2) <= 0.02 * size(1)).then_some(Self(terms))
    }

    #[inline]
    fn at(&self, share: f64) -> [f64; 2] {
        let along = |[start, slope, bend]: [f64; 3]| start + share * (slope + share * bend);
        [along(self.0[0]), along(self.0[1])]
    }

    /// The corners of a box around it between two shares.
    #[inline]
    fn bounds(&self, from: f64, to: f64) -> [[f64; 2]; 2] {
        let (start, end) = (self.at(from), self.at(to));
        let along = |axis: usize| {
            let sag = self.0[axis][2].abs() * (to - from) * (to - from) / 4.0 + 1e-6;
            if start[axis] < end[axis] {
                [start[axis] - sag, end[axis] + sag]
            } else {
                [end[axis] - sag, start[axis] + sag]
            }
        };
        let (x, y) = (along(0), along(1));
        [[x[0], y[0]], [x[1], y[1]]]
    }
}

/// One of a path's equal legs: each raster that it may cross, finest first, and its way there.
struct Leg(Vec<(usize, Option<Parabola>)>);

impl Leg {
    fn new(rasters: &Rasters, path: &Path, index: usize, count: usize) -> Self {
        let knots = [0.0, 0.5, 1.0].map(|share| path.at((index as f64 + share) / count as f64));
        let [from, middle, to] = knots.map(|at| [longitude_near(at.x, knots[0].x), at.y]);
        let bend = [0, 1].map(|axis| (from[axis] + to[axis] - 2.0 * middle[axis]).abs());
        let least = [0, 1].map(|axis| from[axis].min(to[axis]) - bend[axis]);
        let most = [0, 1].map(|axis| from[axis].max(to[axis]) + bend[axis]);
        let way = |raster: usize| (raster, Parabola::through(knots.map(|at| rasters.all[raster].cell(at))));
        Self(rasters.within([least, most]).into_iter().map(way).collect())
    }
}

/// It can be read in any order. Places are shares of the way.
pub(crate) struct Section<'r, 'a> {
    reader: &'r mut Reader<'a>,
    path: &'r Path,
    legs: Vec<Leg>,
    /// At least two.
    pub steps: usize,
    /// That of the finest raster on the way.
    pub cell_m: Option<f64>,
}

impl<'r, 'a> Section<'r, 'a> {
    pub fn new(reader: &'r mut Reader<'a>, path: &'r Path) -> Self {
        let (rasters, count) = (reader.rasters, (path.metres / LEG_M).ceil().max(1.0) as usize);
        let legs: Vec<Leg> = (0..count).map(|index| Leg::new(rasters, path, index, count)).collect();
        let cell_m =
            legs.iter().filter_map(|leg| Some(leg.0.first()?.0)).min().map(|finest| rasters.all[finest].cell_m);
        let step_m = cell_m.map_or(STEP_M.1, |cell| (cell / 2.0).clamp(STEP_M.0, STEP_M.1));
        Self { reader, path, legs, steps: (path.metres / step_m).ceil().clamp(2.0, MOST_STEPS) as usize, cell_m }
    }

    /// A leg's index, and the share of that leg.
    #[inline]
    fn locate(&self, share: f64) -> (usize, f64) {
        let legs = self.legs.len() as u32;
        let leg = ((share * f64::from(legs)) as u32).min(legs - 1);
        (leg as usize, share * f64::from(legs) - f64::from(leg))
    }

    /// NaN where it is not known.
    #[inline]
    pub fn ground(&mut self, share: f64) -> f32 {
        let (leg, within) = self.locate(share);
        for (raster, parabola) in &self.legs[leg].0 {
            let cell = match parabola {
                Some(parabola) => parabola.at(within),
                None => self.reader.rasters.all[*raster].cell(self.path.at(share)),
            };
            let height = self.reader.interpolate(*raster, cell);
            if !height.is_nan() {
                return height;
            }
        }
        f32::NAN
    }

    /// All the ground between two places is known, and no higher than this; or else it is infinite.
    #[inline]
    pub fn ceiling(&mut self, from: f64, to: f64) -> f32 {
        let ((leg, from), (last_leg, to)) = (self.locate(from), self.locate(to));
        for (raster, parabola) in self.legs[leg].0.iter().take_while(|_| leg == last_leg) {
            let Some([least, most]) = parabola.map(|parabola| parabola.bounds(from, to)) else { break };
            if self.reader.rasters.all[*raster].grid.reaches(least, most) {
                return self.reader.ceiling(*raster, least, most);
            }
        }
        f32::INFINITY
    }

    /// What was read holds only if this succeeds.
    pub fn finish(self) -> Result<(), Error> {
        self.reader.check()
    }
}
