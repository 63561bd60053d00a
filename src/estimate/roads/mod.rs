//! Fibre along roads: each tower's own route, the trenches that sites can share, routes to buy, and a backbone's
//! lengths. `docs/roads.md` describes them.
//!
//! **Method.** Roads are split at their junctions (`chains`); sites and the map of fibre are joined to them (`join`);
//! and the graph is reduced by tests that hold for every subset of the sites (`skeleton`). A network keeps only the
//! roads that are left, and every answer is worked out from those (`graph`).
//!
//! ```
//! use backhaul::estimate::{self, Stated, roads};
//! use backhaul::network::{Network, Position, RoadClass, RoadMap, Role, Rule, Tower};
//!
//! let at = |x, y| Position { x, y };
//! let mut network = Network::default();
//! for (id, position) in [("Depot", at(0.0, 0.0)), ("Hill", at(3000.0, 1100.0))] {
//!     let mut tower = Tower::new(id);
//!     tower.position = Some(position);
//!     network.towers.push(tower);
//! }
//! network.towers[0].role = Role::Existing;
//! let mut map = RoadMap::new("a sketch", network.coordinates);
//! map.add_road(RoadClass::Track, &[at(0.0, 0.0), at(0.0, 1000.0), at(5000.0, 1000.0)]);
//! roads::keep(&mut network, &map, map.prices)?;
//! estimate::apply(&mut network, Rule::RoadDistance { fixed: 5000.0, per_km: 10_000.0 }, Stated::Keep)?;
//! assert_eq!(network.towers[1].cost, 46_000.0);
//! # Ok::<(), estimate::Error>(())
//! ```

mod area;
mod chains;
mod fibre;
mod graph;
mod join;
mod own_routes;
mod pieces;
mod routes;
mod skeleton;
#[cfg(test)]
mod tests;
mod trenches;
mod trunks;

pub(crate) use area::Area;
pub(crate) use own_routes::{OwnRoute, OwnRoutes};
pub use routes::{Offer, propose_routes};
pub use trenches::{Trench, Trenches};
pub(crate) use trunks::TrunkRoads;

use super::Error;
use crate::network::roads::{Basis, Vertex};
use crate::network::{Network, RoadMap, RoadPrices, Role, Rule, Tower};
use graph::RoadGraph;

/// Gives the network those roads of `map` that a best plan could use at these prices, in place of any that it had.
///
/// # Errors
/// If no tower has a position, the map has other coordinates than the network, or all its roads are barred.
pub fn keep(network: &mut Network, map: &RoadMap, prices: RoadPrices) -> Result<(), Error> {
    let mut kept = RoadGraph::new(network, map, prices)?.used_roads(map);
    kept.basis = Basis { sites: places(network), terms: Basis::terms(&prices, network.estimates.fibre.as_deref()) };
    kept.prices = prices;
    network.estimates.roads = Some(kept.into());
    Ok(())
}

/// Takes the roads away, with the unbuilt routes along them and the rule that prices sites by them. Costs stay.
pub fn forget(network: &mut Network) {
    network.withdraw_road_offer();
    if network.road_routes_m().is_none() {
        network.set_route_credit(false);
    }
    network.estimates.roads = None;
    network.estimates.forget(|rule| matches!(rule, Rule::RoadDistance { .. }));
}

/// Whether a site, a price or the map of fibre is new since the roads were kept, so that a better route may be missing.
pub fn is_outdated(network: &Network) -> bool {
    network.estimates.roads.as_ref().is_some_and(|map| {
        map.basis.terms != Basis::terms(&map.prices, network.estimates.fibre.as_deref())
            || places(network).iter().any(|place| map.basis.sites.binary_search(place).is_err())
    })
}

/// The towers that the roads do not serve, by their indices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LeftOut {
    /// They have no position.
    pub unplaced: Vec<usize>,
    /// They are farther from the connected roads than the longest drop. Each has its distance in metres.
    pub too_far: Vec<(usize, f64)>,
    /// They are on roads that lead to no fibre. It is empty if no fibre is known.
    pub cut_off: Vec<usize>,
}

/// # Errors
/// If the network has no roads that can be used.
pub fn left_out(network: &Network) -> Result<LeftOut, Error> {
    let (graph, mut left_out) = (RoadGraph::of(network)?, LeftOut::default());
    let routes = OwnRoutes::of(network).ok();
    for (index, tower) in sites(network) {
        match graph.place_of(tower) {
            None => left_out.unplaced.push(index),
            Some(place) if !graph.is_joined(place) => left_out.too_far.push((index, graph.drop_m(place))),
            Some(_) if routes.as_ref().is_some_and(|it| it.priced_m(tower).is_none()) => left_out.cut_off.push(index),
            Some(_) => {}
        }
    }
    Ok(left_out)
}

/// The towers that fibre could be dug to or from, with their indices.
fn sites(network: &Network) -> impl Iterator<Item = (usize, &Tower)> + Clone {
    network.towers.iter().enumerate().filter(|(_, tower)| tower.role != Role::Junction && !tower.is_road_point())
}

/// Where they stand, in order, and each place once.
fn places(network: &Network) -> Vec<Vertex> {
    let mut places: Vec<Vertex> =
        sites(network).filter_map(|(_, tower)| Vertex::of(tower.position?, network.coordinates)).collect();
    places.sort_unstable();
    places.dedup();
    places
}

fn no_positions() -> Error {
    Error::Roads("roads need towers with a position, and no tower has one".into())
}
