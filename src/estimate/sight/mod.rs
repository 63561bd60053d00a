//! Line of sight over terrain: the clearance of the first Fresnel zone above the ground and the Earth's bulge, and the
//! diffraction loss by Bullington's method (ITU-R P.526). `docs/terrain.md` describes it.
//!
//! ```
//! use backhaul::estimate::sight::{Antenna, Profile, Verdict};
//! use backhaul::estimate::terrain::Terrain;
//! use backhaul::network::Position;
//!
//! let at = |x, y| Position { x, y };
//! let ridge = |at: Position| Some(if (at.x - 11.05).abs() < 0.005 { 450.0 } else { 400.0 });
//! let terrain = Terrain::from_fn([at(10.9, 49.9), at(11.2, 50.1)], 0.001, ridge);
//! let ends = [Antenna::new(at(11.0, 50.0), 30.0), Antenna::new(at(11.1, 50.0), 30.0)];
//! let sight = Profile::new(&terrain, ends)?.sight(18.0);
//! assert_eq!(sight.verdict, Verdict::Blocked);
//! assert_eq!(sight.raise.map(|raise| raise.both.ceil()), Some(25.0));
//! # Ok::<(), backhaul::estimate::terrain::Error>(())
//! ```

mod pairs;
mod profile;
mod review;
#[cfg(test)]
mod tests;

pub use pairs::{Pair, Pairs, pairs_in_sight};
pub use profile::{Point, Profile, Raise, Sight};
pub use review::blocked_links;
pub(crate) use review::{Cover, cover};

use crate::network::{Coordinates, Link, Network, Position};

/// The height of an antenna above the ground, in metres, where its tower states none.
pub const ASSUMED_HEIGHT_M: f64 = 30.0;
/// The frequency at which a path is judged where nothing states one.
pub const ASSUMED_GHZ: f64 = 18.0;
/// The share of the first Fresnel zone's radius that a clear path keeps free.
pub const CLEAR_SHARE: f64 = 0.6;
/// What must be said wherever a verdict is shown.
pub(crate) const SCREENING: &str =
    "This is a screening, not a survey: coarse terrain cuts summits, and misses trees and buildings.";

/// The Earth's radius times 4/3, for the bending of rays in a standard atmosphere.
const EFFECTIVE_RADIUS_KM: f64 = 6371.0 * 4.0 / 3.0;
/// The wavelength at 1 GHz, in millimetres.
const WAVELENGTH_MM: f64 = 299.792_458;

/// Whether two antennas see each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// At least [`CLEAR_SHARE`] of the Fresnel zone is free all the way.
    Clear,
    /// The ray passes, but the ground reaches into that part of the zone.
    Grazing,
    /// The ground cuts the ray, whatever any unknown ground does.
    Blocked,
    /// Some ground is not known, and the rest does not block the ray.
    Unknown,
}

impl Verdict {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Grazing => "grazing",
            Self::Blocked => "blocked",
            Self::Unknown => "unknown",
        }
    }

    /// Of a path whose ground is all known.
    fn of(clearance: f64) -> Self {
        match clearance {
            CLEAR_SHARE.. => Self::Clear,
            ..=0.0 => Self::Blocked,
            _ => Self::Grazing,
        }
    }
}

/// One end of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Antenna {
    /// In degrees.
    pub position: Position,
    /// Above the ground, in metres.
    pub height: f64,
    /// Whether that is [`ASSUMED_HEIGHT_M`] for want of a stated one.
    pub is_height_assumed: bool,
    /// The ground above the sea, in metres, where it is known better than the terrain knows it.
    pub altitude: Option<f64>,
}

impl Antenna {
    /// So many metres above the terrain's ground.
    pub fn new(position: Position, height: f64) -> Self {
        Self { position, height, is_height_assumed: false, altitude: None }
    }

    /// That of a tower; `None` unless the tower has a longitude and a latitude.
    pub fn of(network: &Network, tower: usize) -> Option<Self> {
        let tower = &network.towers[tower];
        Some(Self {
            position: tower.position.filter(|_| network.coordinates == Coordinates::Degrees)?,
            height: tower.height.unwrap_or(ASSUMED_HEIGHT_M),
            is_height_assumed: tower.height.is_none(),
            altitude: tower.altitude,
        })
    }

    /// Those of two towers.
    pub fn pair(network: &Network, [from, to]: [usize; 2]) -> Option<[Self; 2]> {
        Some([Self::of(network, from)?, Self::of(network, to)?])
    }
}

/// The frequency to judge a path at: its link's own, or else the network's, or else [`ASSUMED_GHZ`].
pub(crate) fn frequency_of(network: &Network, link: Option<&Link>) -> f64 {
    let of_radio = |link| super::radio::Rating::new(network, link, None).radio.map(|radio| radio.frequency);
    link.and_then(|link| link.equipment().frequency.or_else(|| of_radio(link)))
        .or(network.estimates.radio.frequency)
        .unwrap_or(ASSUMED_GHZ)
}

/// What a path's geometry adds to the ground, by the share of the way.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    km: f64,
    clutter_m: f64,
    /// The share of the way, at each end, that is free of clutter: a mast is not put up behind a tree.
    clearing: f64,
}

impl Span {
    /// Antennas that are closer share a mast, and have no ground between them.
    const LEAST_KM: f64 = 0.001;

    fn new(metres: f64, clutter_m: f64, cell_m: Option<f64>) -> Self {
        Self { km: metres / 1e3, clutter_m, clearing: 2.0 * cell_m.unwrap_or(0.0).max(30.0) / metres }
    }

    #[inline]
    fn bulge(&self, share: f64) -> f64 {
        500.0 / EFFECTIVE_RADIUS_KM * self.km * self.km * (share * (1.0 - share))
    }

    #[inline]
    fn clutter(&self, share: f64) -> f64 {
        if share > self.clearing && 1.0 - share > self.clearing { self.clutter_m } else { 0.0 }
    }

    /// The square of the first Fresnel zone's radius at 1 GHz.
    #[inline]
    fn fresnel_squared(&self, share: f64) -> f64 {
        WAVELENGTH_MM * self.km * (share * (1.0 - share))
    }
}

/// Bullington's loss in dB, from the diffraction parameter of the one knife edge that stands for all obstacles.
fn bullington_db(parameter: f64, km: f64) -> f64 {
    if parameter <= -0.78 {
        return 0.0;
    }
    let edge = 6.9 + 20.0 * ((parameter - 0.1).hypot(1.0) + parameter - 0.1).log10();
    edge + (1.0 - (-edge / 6.0).exp()) * (10.0 + 0.02 * km)
}
