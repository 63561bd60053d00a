//! The great circle between two places.

use crate::network::{Coordinates, Position};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Path {
    pub ends: [Position; 2],
    pub metres: f64,
    /// The ends on the unit sphere.
    in_space: [[f64; 3]; 2],
}

impl Path {
    pub fn new(ends: [Position; 2]) -> Self {
        Self::between(ends.map(|at| (at, Coordinates::Degrees.in_space(at))))
    }

    /// For ends whose places in space are known already.
    pub fn between([from, to]: [(Position, [f64; 3]); 2]) -> Self {
        Self { ends: [from.0, to.0], metres: Coordinates::Degrees.distance_m(from.0, to.0), in_space: [from.1, to.1] }
    }

    /// The place at this share of the way.
    pub fn at(&self, share: f64) -> Position {
        let angle = self.metres / Coordinates::EARTH_RADIUS_M;
        if share <= 0.0 || share >= 1.0 || angle == 0.0 {
            return self.ends[usize::from(share >= 1.0)];
        }
        let ([from, to], weights) = (self.in_space, [1.0 - share, share].map(|share| (share * angle).sin()));
        Coordinates::Degrees.on_ground([0, 1, 2].map(|axis| weights[0] * from[axis] + weights[1] * to[axis]))
    }
}
