//! Positions, and the distances between them.

use super::InvalidValue;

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
    /// The mean one.
    pub(crate) const EARTH_RADIUS_M: f64 = 6_371_008.8;

    /// The distance in metres: along a great circle for degrees, else straight.
    pub fn distance_m(self, a: Position, b: Position) -> f64 {
        match self {
            Self::Metres => (a.x - b.x).hypot(a.y - b.y),
            Self::Degrees => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let narrowing = a.y.to_radians().cos() * b.y.to_radians().cos();
                let chord = haversine(a.y - b.y) + narrowing * haversine(a.x - b.x);
                2.0 * Self::EARTH_RADIUS_M * chord.sqrt().min(1.0).asin()
            }
        }
    }

    /// Degrees become points on the unit sphere, where near is near at any latitude and across 180°.
    pub(crate) fn in_space(self, at: Position) -> [f64; 3] {
        let (lon, lat) = (at.x.to_radians(), at.y.to_radians());
        match self {
            Self::Degrees => [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()],
            Self::Metres => [at.x, at.y, 0.0],
        }
    }

    /// Undoes [`Self::in_space`], for a point at any height.
    pub(crate) fn on_ground(self, [x, y, z]: [f64; 3]) -> Position {
        match self {
            Self::Degrees => Position { x: y.atan2(x).to_degrees(), y: z.atan2(x.hypot(y)).to_degrees() },
            Self::Metres => Position { x, y },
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
