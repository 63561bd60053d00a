//! Positions, and the distances between them.

use super::InvalidValue;

const MEAN_EARTH_RADIUS_M: f64 = 6_371_008.8;

/// A point, in its network's [`Coordinates`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// Longitude, or metres east.
    pub x: f64,
    /// Latitude, or metres north.
    pub y: f64,
}

/// How a network's positions are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Coordinates {
    /// Metres on a plane with no place on Earth.
    #[default]
    Metres,
    /// Longitude and latitude on WGS 84.
    Degrees,
}

impl Coordinates {
    /// The distance in metres: along a great circle for degrees, else straight.
    pub fn distance_m(self, a: Position, b: Position) -> f64 {
        match self {
            Self::Metres => (a.x - b.x).hypot(a.y - b.y),
            Self::Degrees => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let narrowing = a.y.to_radians().cos() * b.y.to_radians().cos();
                let chord = haversine(a.y - b.y) + narrowing * haversine(a.x - b.x);
                2.0 * MEAN_EARTH_RADIUS_M * chord.sqrt().min(1.0).asin()
            }
        }
    }

    /// Whether `position` can be one of these coordinates.
    pub(crate) fn check(self, position: Position) -> Result<(), InvalidValue> {
        let (max_x, max_y) = match self {
            Self::Metres => (1e9, 1e9),
            Self::Degrees => (180.0, 90.0),
        };
        for (figure, limit) in [(position.x, max_x), (position.y, max_y)] {
            if !figure.is_finite() {
                return Err(InvalidValue::NotFinite);
            }
            if figure.abs() > limit {
                return Err(InvalidValue::Outside(limit));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_longitude_halves_at_sixty_north() {
        let along = |y| Coordinates::Degrees.distance_m(Position { x: 0.0, y }, Position { x: 1.0, y });
        assert!((along(0.0) - 111_195.0).abs() < 1.0);
        assert!((along(60.0) - 55_597.0).abs() < 1.0);
    }
}
