//! From a network's positions to a flat map, and back.

use std::f64::consts::PI;

use super::{Coordinates, Network, Position};

/// The sphere of Web Mercator (EPSG:3857).
const RADIUS_M: f64 = 6_378_137.0;
/// Where the Web Mercator square ends.
const MAX_LATITUDE: f64 = 85.051_128_779_806_6;
/// The side of the Web Mercator square.
pub(crate) const WORLD_SIDE: f64 = 2.0 * PI * RADIUS_M;

/// A place on the flat map: east, then north.
pub(crate) type Point = [f64; 2];

/// How one network is flattened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// Metres stay as they are.
    Plane,
    WebMercator {
        /// Whether western longitudes continue past 180° east, which keeps Fiji in one piece.
        across_date_line: bool,
    },
}

impl Projection {
    pub fn of(network: &Network) -> Self {
        if network.coordinates == Coordinates::Metres {
            return Self::Plane;
        }
        let longitudes = || network.towers.iter().filter_map(|tower| Some(tower.position?.x));
        let both_sides = longitudes().any(|x| x < 0.0) && longitudes().any(|x| x > 0.0);
        Self::WebMercator { across_date_line: both_sides && longitudes().all(|x| x.abs() > 90.0) }
    }

    pub fn to_map(self, Position { x, y }: Position) -> Point {
        let Self::WebMercator { across_date_line } = self else { return [x, y] };
        let longitude = if across_date_line && x < 0.0 { x + 360.0 } else { x };
        let latitude = y.clamp(-MAX_LATITUDE, MAX_LATITUDE);
        [RADIUS_M * longitude.to_radians(), RADIUS_M * latitude.to_radians().tan().asinh()]
    }

    /// The bends of each link, up to the last one that has a course.
    pub fn bends(self, network: &Network) -> Vec<Vec<Point>> {
        let bent = network.links.iter().rposition(|link| !link.course.is_empty()).map_or(0, |last| last + 1);
        let on_map = |link| network.link_bends(link).into_iter().map(|at| self.to_map(at)).collect();
        network.links[..bent].iter().map(on_map).collect()
    }

    /// The points and lines of the network's map of fibre.
    pub fn fibre(self, network: &Network) -> Vec<Vec<Point>> {
        let shapes = network.estimates.fibre.iter().flat_map(|map| &map.shapes);
        shapes.map(|shape| shape.iter().map(|&at| self.to_map(at)).collect()).collect()
    }

    /// The network's roads, unless its routes show them already, or they are too many to draw.
    pub fn roads(self, network: &Network) -> Vec<Vec<Point>> {
        const MOST_VERTICES: usize = 200_000;
        let map = network.estimates.roads.iter().filter(|map| map.vertex_count() <= MOST_VERTICES);
        let lines = map.filter(|_| network.road_routes_m().is_none()).flat_map(|map| map.lines());
        lines.map(|(_, line)| line.iter().map(|it| self.to_map(it.position(network.coordinates))).collect()).collect()
    }

    /// The position at `point`, to about a centimetre, and always a valid one.
    pub fn to_position(self, [east, north]: Point) -> Position {
        let rounded = |figure: f64, steps: f64| (figure * steps).round() / steps;
        match self {
            Self::Plane => Position { x: rounded(east, 1e2).clamp(-1e9, 1e9), y: rounded(north, 1e2).clamp(-1e9, 1e9) },
            Self::WebMercator { .. } => Position {
                x: rounded(((east / RADIUS_M).to_degrees() + 180.0).rem_euclid(360.0) - 180.0, 1e7),
                y: rounded((north / RADIUS_M).sinh().atan().to_degrees(), 1e7),
            },
        }
    }

    /// The true length of one unit of the map at `point`.
    pub fn metres_per_unit(self, [_, north]: Point) -> f64 {
        match self {
            Self::Plane => 1.0,
            Self::WebMercator { .. } => 1.0 / (north / RADIUS_M).cosh(),
        }
    }
}

/// An upright rectangle on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// `None` if there are no points.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut points = points.into_iter();
        let first = points.next()?;
        Some(points.fold(Self { min: first, max: first }, |Self { min, max }, [x, y]| Self {
            min: [min[0].min(x), min[1].min(y)],
            max: [max[0].max(x), max[1].max(y)],
        }))
    }

    pub fn centre(self) -> Point {
        [0, 1].map(|axis| self.min[axis].midpoint(self.max[axis]))
    }

    pub fn size(self) -> [f64; 2] {
        [0, 1].map(|axis| self.max[axis] - self.min[axis])
    }
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    let (east, north) = (a[0] - b[0], a[1] - b[1]);
    (east * east + north * north).sqrt()
}

/// The greatest of 1, 2, 5, 10, 20… that is at most `limit`: the length of a scale bar.
pub(crate) fn round_length(limit: f64) -> f64 {
    let decade = 10_f64.powf(limit.log10().floor());
    [5.0, 2.0].into_iter().map(|step| step * decade).find(|&length| length <= limit).unwrap_or(decade)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Tower;

    fn projection_of(longitudes: [f64; 2]) -> Projection {
        let towers = longitudes.map(|x| Tower { position: Some(Position { x, y: -17.0 }), ..Tower::new("T") }).into();
        Projection::of(&Network { towers, coordinates: Coordinates::Degrees, ..Network::default() })
    }

    #[test]
    fn degrees_come_back_and_lengths_are_true() {
        let projection = projection_of([16.0, 17.0]);
        let (a, b) = (Position { x: 16.37, y: 48.21 }, Position { x: 16.38, y: 48.22 });
        assert_eq!(projection.to_position(projection.to_map(a)), a);
        assert!((projection.to_map(Position { x: 180.0, y: 90.0 })[1] - WORLD_SIDE / 2.0).abs() < 1e-3);
        let on_map = distance(projection.to_map(a), projection.to_map(b));
        let metres = on_map * projection.metres_per_unit(projection.to_map(a));
        assert!((metres / Coordinates::Degrees.distance_m(a, b) - 1.0).abs() < 0.002);
    }

    #[test]
    fn a_network_across_the_date_line_stays_in_one_piece() {
        let projection = projection_of([179.5, -179.5]);
        let [west, east] = [179.5, -179.5].map(|x| projection.to_map(Position { x, y: -17.0 }));
        assert!((east[0] - west[0] - WORLD_SIDE / 360.0).abs() < 1e-3);
        assert_eq!(projection.to_position(east).x, -179.5);
    }

    #[test]
    fn scale_bars_have_round_lengths() {
        assert_eq!([1.0, 19.0, 20.0, 730.0].map(round_length), [1.0, 10.0, 20.0, 500.0]);
    }
}
