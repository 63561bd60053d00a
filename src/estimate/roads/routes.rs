//! The roads as links that a plan can buy.

use std::collections::{HashMap, HashSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::graph::RoadGraph;
use super::sites;
use super::skeleton::Better;
use crate::estimate::Error;
use crate::graph::Arc;
use crate::network::prices::{self, Price};
use crate::network::projection::Projection;
use crate::network::{Bandwidth, Link, Network, Position, RoadClass, Role, Stretch, Tower};

/// What [`propose_routes`] added.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Offer {
    /// How many links.
    pub routes: usize,
    /// How many towers, which stand for points of the roads.
    pub junctions: usize,
    /// The length of all the routes.
    pub metres: f64,
}

/// Offers the network's roads as unbuilt links, in place of any that were offered before. Where routes meet, a tower
/// with [`Role::Junction`] is added after the others.
///
/// A price for each km is multiplied by the factor of each class. A fixed price is paid once for each site that has no
/// fibre, on the route that ends there.
///
/// # Errors
/// If the network has no roads that can be used, or the list is empty or out of range. The network then stays as it was.
pub fn propose_routes(network: &mut Network, prices: &[Price]) -> Result<Offer, Error> {
    let graph = RoadGraph::of(network)?;
    let is_terminal: Vec<bool> =
        (0..graph.feeds.end).map(|it| it >= graph.feeds.start || graph.is_joined(it)).collect();
    let skeleton = graph.skeleton.reduced(&is_terminal, Better::Cheaper);
    let Some(first) = prices.first() else { return Err(Error::Rule("the price list is empty".into())) };

    // Of the towers at one place, one with fibre comes first, and the others hang on that.
    let placed =
        sites(network).filter_map(|(index, tower)| Some((graph.place_of(tower)?, tower.role != Role::Existing, index)));
    let mut placed: Vec<(usize, bool, usize)> = placed.collect();
    placed.sort_unstable();
    let mut pays = vec![false; graph.places.len()];
    placed.iter().rev().for_each(|&(place, lacks_fibre, _)| pays[place] = lacks_fibre);

    let route = |sites_paid: usize, priced_m: f64, stretches: Vec<Stretch>| {
        let own = |row: &Price| Price { fixed: row.fixed * sites_paid as f64, ..*row };
        let options = prices::options(&prices.iter().map(own).collect::<Vec<_>>(), Some(priced_m));
        let options = options.map_err(|fault| Error::Rule(fault.to_string()))?;
        let fixed = (sites_paid > 0).then(|| Stretch { class: RoadClass::Drop, metres: 0.0, cost: own(first).fixed });
        let rounded = |it: Stretch| Stretch {
            metres: (it.metres * 1e2).round() / 1e2,
            cost: (it.cost * 1e2).round() / 1e2,
            ..it
        };
        let mut stretches: Vec<Stretch> =
            Stretch::totals(stretches.into_iter().chain(fixed)).into_iter().map(rounded).collect();
        stretches.shrink_to_fit();
        Ok::<_, Error>(Link { options, stretches, ..Link::new(0, 0, Bandwidth::ZERO) })
    };
    let mut routes = Vec::with_capacity(skeleton.edges.len());
    for (index, edge) in skeleton.edges.iter().enumerate() {
        let pieces = || skeleton.pieces(Arc::along(index));
        let sites_paid = edge.ends.iter().filter(|&&end| pays.get(end) == Some(&true)).count();
        let link = route(sites_paid, edge.priced_m, graph.stretches(pieces(), first.per_km))?;
        routes.push(Link { course: graph.course(pieces()), ..link });
    }
    let next_door = route(1, 0.0, Vec::new())?;

    let [_, withdrawn] = network.road_offer();
    network.withdraw_road_offer();
    network.set_route_credit(network.estimates.roads.as_ref().is_some_and(|map| map.from_openstreetmap));
    let (old_towers, old_links) = (network.towers.len(), network.links.len());
    let mut towers: Vec<Option<usize>> = vec![None; skeleton.graph.node_count()];
    for (place, lacks_fibre, tower) in placed {
        let to = tower - withdrawn.partition_point(|&gone| gone < tower);
        let from = *towers[place].get_or_insert(to);
        network.links.extend((from != to && lacks_fibre).then(|| Link { from, to, ..next_door.clone() }));
    }
    let mut points = Points::new(network);
    network.links.reserve_exact(routes.len());
    for (edge, mut route) in skeleton.edges.iter().zip(routes) {
        let tips = [route.course[0], route.course[route.course.len() - 1]];
        [route.from, route.to] = [0, 1].map(|end| {
            let role = if graph.feeds.contains(&edge.ends[end]) { Role::Existing } else { Role::Junction };
            *towers[edge.ends[end]].get_or_insert_with(|| points.add(network, role, tips[end]))
        });
        match &mut route.course[..] {
            [first, _, .., last] => {
                [*first, *last] =
                    [route.from, route.to].map(|end| network.towers[end].position.expect("it has a place"));
            }
            _ => route.course.clear(),
        }
        route.course.shrink_to_fit();
        network.links.push(route);
    }
    let metres = skeleton.edges.iter().fold(0.0, |sum, edge| sum + edge.metres);
    Ok(Offer { routes: network.links.len() - old_links, junctions: network.towers.len() - old_towers, metres })
}

/// Gives points of the roads their towers.
struct Points {
    projection: Projection,
    sites: RTree<GeomWithData<[f64; 2], usize>>,
    /// The points that a built route, or another link, has kept.
    standing: HashMap<String, usize>,
    taken: HashSet<String>,
}

impl Points {
    fn new(network: &Network) -> Self {
        let projection = Projection::of(network);
        let site = |(index, tower): (usize, &Tower)| Some(GeomWithData::new(projection.to_map(tower.position?), index));
        let standing =
            network.towers.iter().zip(0..).filter(|(tower, _)| tower.is_road_point() && tower.position.is_some());
        Self {
            projection,
            sites: RTree::bulk_load(sites(network).filter_map(site).collect()),
            standing: standing.map(|(tower, index)| (tower.id.clone(), index)).collect(),
            taken: network.towers.iter().map(|tower| tower.id.clone()).collect(),
        }
    }

    fn add(&mut self, network: &mut Network, role: Role, at: Position) -> usize {
        let near = self.sites.nearest_neighbor(self.projection.to_map(at));
        let near = near.map_or("", |site| network.towers[site.data].label());
        let mut tower = Tower::road_point(role, at, network.coordinates, near);
        // A road and a duct can each have a junction at one position.
        loop {
            if let Some(index) = self.standing.remove(&tower.id) {
                return index;
            } else if self.taken.insert(tower.id.clone()) {
                network.towers.push(tower);
                return network.towers.len() - 1;
            }
            tower.id.push('+');
        }
    }
}
