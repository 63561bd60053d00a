//! Which tiles of one degree a network needs.

use std::collections::{BTreeMap, BTreeSet};

use crate::estimate::sight::Antenna;
use crate::estimate::terrain::Path;
use crate::formats::{Error, limits};
use crate::network::{Coordinates, Network, Position};

/// That many cover a large country, and take about 5 GB. `docs/terrain.md` states this figure.
const MOST_TILES: usize = 500;
/// Towers up to this far apart may get a hop, so the ground between them is needed too.
const LONGEST_HOP_M: f64 = 60_000.0;
/// How far a link is followed at a time.
const PIECE_M: f64 = 5_000.0;
/// More than a great circle of a hop's length bends out of the box around its ends, short of the poles.
const MARGIN_DEGREES: f64 = 0.003;

/// The longitude and latitude of a tile's south-west corner.
pub(super) type Corner = [i32; 2];

/// As in `N47E009`.
pub(super) fn name([west, south]: Corner) -> String {
    let sign = |degrees: i32, signs: [char; 2]| signs[usize::from(degrees < 0)];
    format!("{}{:02}{}{:03}", sign(south, ['N', 'S']), south.abs(), sign(west, ['E', 'W']), west.abs())
}

/// The corners of a box of degrees.
#[derive(Clone, Copy)]
struct Area([[f64; 2]; 2]);

impl Area {
    fn at(Position { x, y }: Position) -> Self {
        Self([[x, y]; 2])
    }

    /// The same area, named by the longitudes nearest to another's.
    fn near(self, other: Self) -> Self {
        let turn = 360.0 * ((other.0[0][0] - self.0[0][0]) / 360.0).round();
        Self(self.0.map(|[x, y]| [x + turn, y]))
    }

    fn joined(self, other: Self) -> Self {
        let ([least, most], [other_least, other_most]) = (self.0, other.near(self).0);
        Self([
            [0, 1].map(|axis| least[axis].min(other_least[axis])),
            [0, 1].map(|axis| most[axis].max(other_most[axis])),
        ])
    }

    fn gap_m(self, other: Self) -> f64 {
        let nearest =
            |Self([least, most]): Self, [x, y]: [f64; 2]| [x.clamp(least[0], most[0]), y.clamp(least[1], most[1])];
        let theirs = nearest(other.near(self), self.0[0]);
        let [ours, theirs] = [nearest(self, theirs), theirs].map(|[x, y]| Position { x, y });
        Coordinates::Degrees.distance_m(ours, theirs)
    }

    fn tiles(self) -> impl Iterator<Item = Corner> {
        let [least, most] = self.0;
        let span = move |axis: usize| {
            (least[axis] - MARGIN_DEGREES).floor() as i32..=(most[axis] + MARGIN_DEGREES).floor() as i32
        };
        span(0).flat_map(move |x| span(1).map(move |y| [(x + 180).rem_euclid(360) - 180, y.clamp(-90, 89)]))
    }
}

/// Those under its towers, under its links, and between towers that a hop could join.
pub(super) fn needed(network: &Network) -> Result<BTreeSet<Corner>, Error> {
    let check = |count: usize| match count > MOST_TILES {
        true => Err(limits::exceeded(format!("the network spreads over more than {MOST_TILES} tiles of terrain"))),
        false => Ok(()),
    };
    let mut occupied: BTreeMap<Corner, Area> = BTreeMap::new();
    for at in (0..network.towers.len()).filter_map(|tower| Some(Antenna::of(network, tower)?.position)) {
        let area = occupied.entry([at.x, at.y].map(|degrees| degrees.floor() as i32)).or_insert(Area::at(at));
        *area = area.joined(Area::at(at));
    }
    if occupied.is_empty() {
        return Err(Error::invalid("terrain needs towers with longitudes and latitudes"));
    }
    check(occupied.len())?;
    let mut tiles = BTreeSet::new();
    for &area in occupied.values() {
        let within_reach = occupied.values().filter(|&&other| area.gap_m(other) <= LONGEST_HOP_M);
        tiles.extend(within_reach.flat_map(|&other| area.joined(other).tiles()));
    }
    for ends in network.links.iter().filter_map(|link| Antenna::pair(network, [link.from, link.to])) {
        let path = Path::new(ends.map(|end| end.position));
        let pieces = if path.metres > LONGEST_HOP_M { (path.metres / PIECE_M).ceil() } else { 0.0 };
        let at = |piece: usize| Area::at(path.at(piece as f64 / pieces));
        tiles.extend((0..pieces as usize).flat_map(|piece| at(piece).joined(at(piece + 1)).tiles()));
        check(tiles.len())?;
    }
    check(tiles.len()).map(|()| tiles)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Link, Tower};

    fn tiles_for(places: &[[f64; 2]], is_linked: bool) -> Result<String, Error> {
        let towers =
            places.iter().map(|&[x, y]| Tower { position: Some(Position { x, y }), ..Tower::new("T") }).collect();
        let links = is_linked.then(|| Link::with_default_capacity(0, 1)).into_iter().collect();
        let network = Network { towers, links, coordinates: Coordinates::Degrees, ..Network::default() };
        Ok(needed(&network)?.into_iter().map(name).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn the_ground_between_near_or_linked_towers_is_needed_and_no_other() {
        assert_eq!(tiles_for(&[[9.9, 47.8], [10.1, 48.1]], false).unwrap(), "N47E009 N48E009 N47E010 N48E010");
        assert_eq!(tiles_for(&[[-0.5, -0.5], [1.5, -0.5]], false).unwrap(), "S01W001 S01E001");
        assert_eq!(tiles_for(&[[-0.5, -0.5], [1.5, -0.5]], true).unwrap(), "S01W001 S01E000 S01E001");
        assert_eq!(tiles_for(&[[179.9, -16.5], [-179.9, -16.6]], true).unwrap(), "S17W180 S17E179");
    }

    #[test]
    fn a_continent_is_refused() {
        let places: Vec<_> = (0..900).map(|tower| [tower % 30, tower / 30].map(|it| f64::from(it) + 0.5)).collect();
        assert!(tiles_for(&places, false).unwrap_err().cause.contains("more than 500 tiles"));
    }
}
