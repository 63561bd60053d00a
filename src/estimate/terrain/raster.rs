//! A grid of heights: where it lies on Earth, and where its blocks come from.

use super::{Cells, Error};
use crate::network::{Coordinates, Position};

/// What holds a raster's heights.
pub(crate) trait Blocks: Send + Sync {
    /// Exactly `size` columns and rows, from the column and row of `corner` on.
    fn read(&self, corner: [usize; 2], size: [usize; 2]) -> Result<Cells, Error>;
}

/// A coordinate system other than longitude and latitude on WGS 84.
pub(crate) trait Plane: Send + Sync {
    fn project(&self, degrees: Position) -> Option<Position>;
    fn unproject(&self, own: Position) -> Option<Position>;
}

/// Where a raster's samples lie in its own coordinate system.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// Columns and rows.
    pub size: [usize; 2],
    /// The most columns and rows that are read at once.
    pub block: [usize; 2],
    /// The first sample.
    pub origin: Position,
    /// The way to the next column, and to the next row.
    pub steps: [Position; 2],
    /// How many cells the ground reaches beyond the outer samples. With a half, tiles that share no edge leave no gap.
    pub margin: f64,
}

impl Grid {
    /// With its first row in the north, and its outer samples on its edges.
    pub fn north_up(north_west: Position, step: f64, size: [usize; 2], block: [usize; 2]) -> Self {
        let steps = [Position { x: step, y: 0.0 }, Position { x: 0.0, y: -step }];
        Self { size, block, origin: north_west, steps, margin: 1e-3 }
    }

    /// Whether the box between these columns and rows touches the ground. With its corners exchanged, whether it lies on it.
    #[inline]
    pub(super) fn reaches(&self, least: [f64; 2], most: [f64; 2]) -> bool {
        let along = |axis: usize| {
            most[axis] >= -self.margin && least[axis] <= f64::from(self.size[axis] as u32 - 1) + self.margin
        };
        along(0) && along(1)
    }

    fn position(&self, [column, row]: [f64; 2]) -> Position {
        let (Position { x, y }, [across, down]) = (self.origin, self.steps);
        Position { x: x + column * across.x + row * down.x, y: y + column * across.y + row * down.y }
    }

    fn cell(&self, at: Position) -> [f64; 2] {
        let (x, y, [across, down]) = (at.x - self.origin.x, at.y - self.origin.y, self.steps);
        let area = across.x * down.y - across.y * down.x;
        [(x * down.y - y * down.x) / area, (y * across.x - x * across.y) / area]
    }
}

pub(crate) struct Raster {
    pub(super) grid: Grid,
    /// `None` for degrees.
    plane: Option<Box<dyn Plane>>,
    pub(super) blocks: Box<dyn Blocks>,
    /// The longer side of a cell.
    pub(super) cell_m: f64,
    /// The corners of a box of degrees around it. Its longitudes may pass 180°.
    pub(super) extent: [[f64; 2]; 2],
    middle_longitude: f64,
}

/// The same meridian, within half a turn of `near`.
pub(super) fn longitude_near(longitude: f64, near: f64) -> f64 {
    longitude - 360.0 * ((longitude - near) / 360.0).round()
}

impl Raster {
    /// `None` if the grid has no place on Earth.
    pub fn new(grid: Grid, plane: Option<Box<dyn Plane>>, blocks: Box<dyn Blocks>) -> Option<Self> {
        const PIECES: usize = 16;
        let degrees = |cell: [f64; 2]| {
            let own = grid.position(cell);
            plane.as_ref().map_or(Some(own), |plane| plane.unproject(own))
        };
        let [column, row] = grid.size.map(|count| (count - 1) as f64 / 2.0);
        let middle = degrees([column, row]).filter(|at| at.x.abs() <= 360.0 && at.y.abs() <= 90.0)?;
        let side = |next| Some(Coordinates::Degrees.distance_m(middle, degrees(next)?)).filter(|&side| side > 0.0);
        // Rounded, so that rasters of one resolution keep the order in which they were given.
        let cell_m = (side([column + 1.0, row])?.max(side([column, row + 1.0])?) * 1e3).ceil() / 1e3;
        grid.cell(grid.origin).iter().all(|figure| figure.is_finite()).then_some(())?;

        let along = |axis: usize, piece: usize| (grid.size[axis] + 1) as f64 * piece as f64 / PIECES as f64 - 1.0;
        let rim = (0..=PIECES).flat_map(|piece| [[piece, 0], [piece, PIECES], [0, piece], [PIECES, piece]]);
        let rim: Option<Vec<Position>> = rim.map(|[x, y]| degrees([along(0, x), along(1, y)])).collect();
        let (mut least, mut most) = ([middle.x, middle.y], [middle.x, middle.y]);
        for at in rim.iter().flatten() {
            let x = if plane.is_some() { longitude_near(at.x, middle.x) } else { at.x };
            (least, most) = ([least[0].min(x), least[1].min(at.y)], [most[0].max(x), most[1].max(at.y)]);
        }
        // A projected edge bends between the points of the rim, and may go round a pole.
        let pad = if plane.is_some() { 0.01 * (most[0] - least[0]).max(most[1] - least[1]) } else { 0.0 };
        let extent = match rim.is_none() || plane.is_some() && most[0] - least[0] > 170.0 {
            true => [[-180.0, -90.0], [180.0, 90.0]],
            false => [least.map(|it| (it - pad).max(-720.0)), most.map(|it| (it + pad).min(720.0))],
        };
        Some(Self { grid, plane, blocks, cell_m, extent, middle_longitude: middle.x })
    }

    pub(super) fn from_fn(
        [south_west, north_east]: [Position; 2],
        step: f64,
        ground: impl Fn(Position) -> Option<f64> + Send + Sync + 'static,
    ) -> Self {
        let size = [north_east.x - south_west.x, north_east.y - south_west.y].map(|it| (it / step).ceil() as usize + 1);
        let grid = Grid::north_up(Position { x: south_west.x, y: north_east.y }, step, size, [128; 2]);
        Self::new(grid, None, Box::new(Sampled(grid, ground))).expect("the corners are degrees")
    }

    /// The column and the row at a position; NaN where its coordinate system does not reach.
    pub(super) fn cell(&self, at: Position) -> [f64; 2] {
        let own = match &self.plane {
            Some(plane) => plane.project(at),
            None => Some(Position { x: longitude_near(at.x, self.middle_longitude), y: at.y }),
        };
        own.map_or([f64::NAN; 2], |own| self.grid.cell(own))
    }
}

struct Sampled<F>(Grid, F);

impl<F: Fn(Position) -> Option<f64> + Send + Sync> Blocks for Sampled<F> {
    fn read(&self, [left, top]: [usize; 2], [columns, rows]: [usize; 2]) -> Result<Cells, Error> {
        let cells = (top..top + rows).flat_map(|row| (left..left + columns).map(move |it| [it as f64, row as f64]));
        Ok(Cells::Real(cells.map(|cell| self.1(self.0.position(cell)).map_or(f32::NAN, |it| it as f32)).collect()))
    }
}
