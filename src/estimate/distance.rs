//! Each tower's distance to the nearest fibre, from an R-tree of points and line segments.
//!
//! Degrees become points in space, where the nearest in a straight line is the nearest on the ground, at any latitude and
//! across 180°.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::Line;

use super::Error;
use crate::network::{Coordinates, Network, Position, Role, Tower};

/// A straight piece of this length dips half a metre under the Earth's surface.
const PIECE_M: f64 = 5000.0;
/// It keeps the memory in proportion to the file, whatever the segments' lengths.
const MOST_PIECES: f64 = 64.0;

/// In metres, in a straight line; `None` for a tower with no position.
pub(super) fn to_fibre_m(network: &Network) -> Result<Vec<Option<f64>>, Error> {
    let distance =
        |(tower, fibre): (&Tower, Option<Position>)| Some(network.coordinates.distance_m(tower.position?, fibre?));
    Ok(network.towers.iter().zip(nearest_fibre(network)?).map(distance).collect())
}

/// For each tower that has a position, that of its nearest fibre.
pub(super) fn nearest_fibre(network: &Network) -> Result<Vec<Option<Position>>, Error> {
    let coordinates = network.coordinates;
    let sites = network.towers.iter().filter(|tower| tower.role == Role::Existing).filter_map(|tower| tower.position);
    let shapes = || network.estimates.fibre.iter().flat_map(|map| &map.shapes);
    let points = sites.chain(shapes().filter(|shape| shape.len() == 1).map(|point| point[0]));
    let segments = shapes().flat_map(|shape| shape.windows(2)).map(|ends| [ends[0], ends[1]]);
    let pieces = segments.chain(points.map(|at| [at; 2])).flat_map(|ends| pieces(coordinates, ends));
    let tree = RTree::bulk_load(pieces.collect());
    if tree.size() == 0 {
        return Err(Error::NoFibre);
    }
    let nearest = |at: Position| {
        let point = coordinates.in_space(at);
        let nearest = tree.nearest_neighbor(point)?.nearest_point(&point);
        Some(coordinates.on_ground(nearest))
    };
    Ok(network.towers.par_iter().map(|tower| nearest(tower.position?)).collect())
}

/// A segment is straight in longitude and latitude, as GIS programs draw it, and takes the short way across 180°.
fn pieces(coordinates: Coordinates, [from, to]: [Position; 2]) -> impl Iterator<Item = Line<[f64; 3]>> {
    let (east, count) = match coordinates {
        Coordinates::Metres => (to.x - from.x, 1.0),
        Coordinates::Degrees => {
            let count = (coordinates.distance_m(from, to) / PIECE_M).ceil().clamp(1.0, MOST_PIECES);
            ((to.x - from.x + 180.0).rem_euclid(360.0) - 180.0, count)
        }
    };
    let at = move |step: usize| {
        let share = step as f64 / count;
        coordinates.in_space(Position { x: from.x + share * east, y: from.y + share * (to.y - from.y) })
    };
    (0..count as usize).map(move |step| Line::new(at(step), at(step + 1)))
}
