//! The ground between two antennas, and what it does to a ray.
//!
//! The ground is read bilinearly along the great circle, every 30 m or half a cell, but at most every metre. It is
//! raised by the Earth's bulge, for 4/3 of the Earth's radius. Bullington's loss leaves out the term for a smooth
//! Earth.

use std::f64::consts::SQRT_2;

use super::{Antenna, CLEAR_SHARE, Span, Verdict, bullington_db};
use crate::estimate::terrain::{Error, Path, Section, Terrain};
use crate::network::Position;

/// The ground along the great circle between two antennas, at equal steps of 30 m, or of half a cell if that is less.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    antennas: [Antenna; 2],
    path: Path,
    span: Span,
    /// From end to end; NaN where it is not known.
    ground: Vec<f32>,
    cell_m: Option<f64>,
}

/// One place of a [`Profile`]. Heights are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The distance from the first antenna.
    pub km: f64,
    /// Above the sea, if it is known.
    pub ground: Option<f64>,
    /// What trees and roofs add to the ground.
    pub clutter: f64,
    /// What the Earth's curve adds to the ground.
    pub bulge: f64,
    /// The straight line between the antennas, above the sea, if their altitudes are known.
    pub ray: Option<f64>,
    /// The radius of the first Fresnel zone.
    pub fresnel: f64,
}

impl Point {
    /// The ground with its clutter and the bulge.
    pub fn obstacle(&self) -> Option<f64> {
        Some(self.ground? + self.clutter + self.bulge)
    }

    /// How far the ray is above the obstacle.
    pub fn headroom(&self) -> Option<f64> {
        Some(self.ray? - self.obstacle()?)
    }
}

/// The metres to add to the masts for a path to be clear; zeros if it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Raise {
    /// At the first end alone, or at the second alone.
    pub one: [f64; 2],
    /// At both ends alike.
    pub both: f64,
}

/// What a [`Profile`] means at one frequency. A figure that unknown ground could change is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sight {
    /// Whether the antennas see each other.
    pub verdict: Verdict,
    /// The least headroom, in radii of the first Fresnel zone. It is negative where the ground cuts the ray.
    pub clearance: Option<f64>,
    /// Where the known ground leaves the least clearance.
    pub worst: Option<Point>,
    /// By how many metres the ground could be higher with the path still clear; negative if it is not clear.
    pub spare_m: Option<f64>,
    /// What would make it clear.
    pub raise: Option<Raise>,
    /// The loss by diffraction.
    pub diffraction_db: Option<f64>,
}

impl Sight {
    /// Of a path about which nothing is known.
    pub const UNKNOWN: Self = Self {
        verdict: Verdict::Unknown,
        clearance: None,
        worst: None,
        spare_m: None,
        raise: None,
        diffraction_db: None,
    };
}

impl Profile {
    /// Reads the ground between two antennas.
    ///
    /// # Errors
    /// If a file on the way turns out to be damaged.
    pub fn new(terrain: &Terrain, antennas: [Antenna; 2]) -> Result<Self, Error> {
        let (path, mut reader) = (Path::new(antennas.map(|antenna| antenna.position)), terrain.reader());
        let mut section = Section::new(&mut reader, &path);
        let (steps, cell_m) = (section.steps, section.cell_m);
        let ground = (0..=steps).map(|step| section.ground(step as f64 / steps as f64)).collect();
        section.finish()?;
        Ok(Self { antennas, path, span: Span::new(path.metres, terrain.clutter_m(), cell_m), ground, cell_m })
    }

    /// The same ground under other masts, with nothing read again; `None` if they stand elsewhere.
    pub fn with_antennas(&self, antennas: [Antenna; 2]) -> Option<Self> {
        (antennas.map(|antenna| antenna.position) == self.path.ends).then(|| Self { antennas, ..self.clone() })
    }

    /// Its ends.
    pub fn antennas(&self) -> [Antenna; 2] {
        self.antennas
    }

    /// Its length.
    pub fn km(&self) -> f64 {
        self.span.km
    }

    /// The side of a cell of the finest raster on the way, in metres; `None` if there is no raster.
    pub fn cell_m(&self) -> Option<f64> {
        self.cell_m
    }

    /// The place at this distance from the first antenna.
    pub fn position(&self, km: f64) -> Position {
        self.path.at(km / self.km())
    }

    /// Each antenna's height above the sea in metres, if the ground under it is known.
    pub fn antenna_altitudes(&self) -> [Option<f64>; 2] {
        [(0, 0), (1, self.steps())].map(|(end, step)| Some(self.ground_at(step)? + self.antennas[end].height))
    }

    /// Every step, from the first antenna to the second, with the Fresnel zone of this frequency.
    pub fn points(&self, ghz: f64) -> impl ExactSizeIterator<Item = Point> + Clone + '_ {
        let ([from, to], span) = (self.antenna_altitudes(), self.span);
        (0..self.ground.len()).map(move |step| {
            let share = step as f64 / self.steps() as f64;
            Point {
                km: share * span.km,
                ground: self.ground_at(step),
                clutter: span.clutter(share),
                bulge: span.bulge(share),
                ray: from.zip(to).map(|(from, to)| from + (to - from) * share),
                fresnel: (span.fresnel_squared(share) / ghz).sqrt(),
            }
        })
    }

    /// Judges the path at this frequency.
    pub fn sight(&self, ghz: f64) -> Sight {
        let km = self.km();
        if self.antenna_altitudes().contains(&None) {
            return Sight::UNKNOWN;
        } else if km < Span::LEAST_KM {
            let raise = Some(Raise::default());
            return Sight { verdict: Verdict::Clear, raise, diffraction_db: Some(0.0), ..Sight::UNKNOWN };
        }
        let (mut clearance, mut worst, mut spare_m, mut is_whole) = (f64::INFINITY, None, f64::INFINITY, true);
        // From each end: the steepest slope to an obstacle, measured from the ray, and the height that is lacking.
        let (mut slopes, mut one) = ([0.0_f64; 2], [0.0_f64; 2]);
        for point in self.points(ghz).take(self.steps()).skip(1) {
            let Some(headroom) = point.headroom() else {
                is_whole = false;
                continue;
            };
            if headroom / point.fresnel < clearance {
                (clearance, worst) = (headroom / point.fresnel, Some(point));
            }
            let (spare, distances) = (headroom - CLEAR_SHARE * point.fresnel, [point.km, km - point.km]);
            spare_m = spare_m.min(spare);
            for end in 0..2 {
                slopes[end] = slopes[end].max(-headroom / distances[end]);
                one[end] = one[end].max(-spare * km / distances[1 - end]);
            }
        }
        if !is_whole {
            let verdict = if clearance <= 0.0 { Verdict::Blocked } else { Verdict::Unknown };
            return Sight { verdict, worst, ..Sight::UNKNOWN };
        }
        // Where the two slopes cross, height over Fresnel radius comes to the root of their product, with no 0/0.
        let edge = (slopes[0] * slopes[1] * km * ghz / super::WAVELENGTH_MM).sqrt();
        let parameter = SQRT_2 * if clearance > 0.0 { -clearance } else { edge };
        Sight {
            verdict: Verdict::of(clearance),
            clearance: Some(clearance),
            worst,
            spare_m: Some(spare_m),
            raise: Some(Raise { one, both: (-spare_m).max(0.0) }),
            diffraction_db: Some(bullington_db(parameter, km)),
        }
    }

    fn steps(&self) -> usize {
        self.ground.len() - 1
    }

    /// A tower's own altitude takes precedence over the terrain's.
    fn ground_at(&self, step: usize) -> Option<f64> {
        let end = [0, self.steps()].iter().position(|&end| end == step);
        let read = Some(f64::from(self.ground[step])).filter(|height| !height.is_nan());
        end.and_then(|end| self.antennas[end].altitude).or(read)
    }
}
