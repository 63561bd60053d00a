//! The part of the world whose roads are read.

use super::{no_positions, sites};
use crate::estimate::{Error, distance};
use crate::network::projection::{Bounds, Projection, WORLD_SIDE};
use crate::network::roads::Vertex;
use crate::network::{Coordinates, Network, Position};

/// The margin is this share of the diagonal, within these metres. A road between near valleys can lead far round.
const MARGIN: (f64, [f64; 2]) = (0.25, [10_000.0, 50_000.0]);
/// 360°, in the steps of a vertex.
const TURN: i64 = 3_600_000_000;

/// A box around the sites and the fibre that is nearest to them, in the steps of a vertex. It may cross 180°.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Area {
    pub coordinates: Coordinates,
    centre: [i64; 2],
    reach: [i64; 2],
}

impl Area {
    pub fn around(network: &Network, margin_m: Option<f64>) -> Result<Self, Error> {
        let (projection, coordinates) = (Projection::of(network), network.coordinates);
        let fibre = network.estimates.fibre.as_ref().and_then(|_| distance::nearest_fibre(network).ok());
        let nearest = |tower: usize| fibre.as_ref()?[tower];
        let positions = sites(network).flat_map(|(index, tower)| [tower.position, nearest(index)]).flatten();
        let Bounds { min, max } = Bounds::around(positions.map(|at| projection.to_map(at))).ok_or_else(no_positions)?;
        let scale = projection.metres_per_unit(min).min(projection.metres_per_unit(max));
        let (share, [least, most]) = MARGIN;
        let diagonal_m = scale * (max[0] - min[0]).hypot(max[1] - min[1]);
        let margin = margin_m.unwrap_or((share * diagonal_m).clamp(least, most)) / scale;
        let [low, high] = [min.map(|it| it - margin), max.map(|it| it + margin)];
        let [south, north] = [low, high].map(|corner| projection.to_position(corner).y);
        let per_unit = if coordinates == Coordinates::Degrees { 360.0 / WORLD_SIDE } else { 1.0 };
        let [west, east] = [low[0], high[0]].map(|it| it * per_unit);
        let steps = |Position { x, y }| [x, y].map(|figure| (figure * Vertex::steps(coordinates)).ceil() as i64);
        let centre = steps(Position { x: west.midpoint(east), y: south.midpoint(north) });
        Ok(Self { coordinates, centre, reach: steps(Position { x: (east - west) / 2.0, y: (north - south) / 2.0 }) })
    }

    pub fn contains(&self, vertex: Vertex) -> bool {
        let [east, north] = self.offset(vertex);
        east.abs() <= self.reach[0] && north.abs() <= self.reach[1]
    }

    /// Whether the box around a line meets it.
    pub fn meets(&self, line: &[Vertex]) -> bool {
        [0, 1].into_iter().all(|axis| {
            let offsets = || line.iter().map(|&vertex| self.offset(vertex)[axis]);
            offsets().any(|it| it <= self.reach[axis]) && offsets().any(|it| it >= -self.reach[axis])
        })
    }

    fn offset(&self, Vertex(vertex): Vertex) -> [i64; 2] {
        let [east, north] = [0, 1].map(|axis| i64::from(vertex[axis]) - self.centre[axis]);
        let wraps = self.coordinates == Coordinates::Degrees && east.abs() > TURN / 2;
        [if wraps { east - east.signum() * TURN } else { east }, north]
    }
}
