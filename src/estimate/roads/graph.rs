//! A network's sites, its roads and its map of fibre as one reduced graph.

use std::ops::Range;
use std::sync;

use super::chains::Chains;
use super::join::{Drops, join};
use super::pieces::Pieces;
use super::skeleton::{Better, Skeleton};
use super::{fibre, no_positions, places, sites};
use crate::estimate::Error;
use crate::graph::Arc;
use crate::network::projection::Projection;
use crate::network::roads::{Vertex, Way};
use crate::network::{FibreMap, Network, Position, RoadClass, RoadMap, RoadPrices, Role, Stretch, Tower};

/// The skeleton's first nodes are the places of the sites, and then the *feeds*, where the map's fibre can be had.
pub(super) struct RoadGraph {
    pub skeleton: Skeleton,
    pub places: Vec<Vertex>,
    pub feeds: Range<usize>,
    pub prices: RoadPrices,
    pieces: Pieces,
    /// For each place.
    drops_m: Vec<f64>,
    /// The chains that sites drop to.
    doorsteps: Vec<(Range<u32>, Way)>,
    fibre: Option<sync::Arc<FibreMap>>,
}

impl RoadGraph {
    /// That of the network's own roads. It is built again only if a site has moved, or the map of fibre has changed.
    pub fn of(network: &Network) -> Result<sync::Arc<Self>, Error> {
        let map = network.estimates.roads.as_ref().ok_or(Error::NoRoads)?;
        let fits = |known: &sync::Arc<Self>| {
            (known.prices, known.pieces.coordinates) == (map.prices, network.coordinates)
                && known.places == places(network)
                && known.fibre == network.estimates.fibre
        };
        if let Some(known) = map.cache.get().filter(fits) {
            return Ok(known);
        }
        let graph = sync::Arc::new(Self::new(network, map, map.prices)?);
        map.cache.set(graph.clone());
        Ok(graph)
    }

    pub fn new(network: &Network, map: &RoadMap, prices: RoadPrices) -> Result<Self, Error> {
        let (coordinates, projection, places) = (network.coordinates, Projection::of(network), places(network));
        let open = map.lines().filter(|(way, _)| way.factor(&prices).is_some());
        if places.is_empty() {
            return Err(no_positions());
        } else if map.coordinates != coordinates {
            return Err(Error::Roads(format!("the roads of {} are not in the network's coordinates", map.source)));
        } else if open.clone().next().is_none() {
            return Err(Error::Roads(format!("all the roads of {} near the towers are barred", map.source)));
        }
        let (roads, ducts) = (Chains::new(open, coordinates, projection), fibre::chains(network, projection));
        let points: Vec<_> = places.iter().map(|place| projection.to_map(place.position(coordinates))).collect();
        let joints = join(&points, &roads, &ducts, prices.longest_drop_m());
        let (pieces, feeds) =
            Pieces::new(&places, [&roads, &ducts], &joints, prices.empty_ducts().is_none(), coordinates);
        let shortest =
            |it: &Drops| it.to_road.iter().chain(&it.to_duct).fold(f64::INFINITY, |least, it| it.1.min(least));
        let doorsteps = joints.drops.iter().filter_map(|it| Some(&roads.chains[it.to_road?.0.chain]));
        let doorsteps = doorsteps.map(|it| (it.vertices.start as u32..it.vertices.end as u32, it.way)).collect();
        drop((roads, ducts));

        let node = |node: u32| match feeds.binary_search(&node) {
            _ if (node as usize) < places.len() => node as usize,
            Ok(feed) => places.len() + feed,
            Err(_) => node as usize + feeds.len(),
        };
        let edges = pieces.pieces.iter().map(|it| (it.ends.map(node), it.metres * factor(it.way, &prices), it.metres));
        let feeds = places.len()..places.len() + feeds.len();
        let whole = Skeleton::new(pieces.node_count + feeds.len(), places.len(), edges);
        Ok(Self {
            skeleton: whole.reduced(&vec![true; feeds.end], Better::CheaperAndShorter),
            drops_m: joints.drops.iter().map(shortest).collect(),
            fibre: network.estimates.fibre.clone(),
            places,
            feeds,
            prices,
            pieces,
            doorsteps,
        })
    }

    /// The chains of `map`, from which it was made, of which it uses any part.
    pub fn used_roads(&self, map: &RoadMap) -> RoadMap {
        let pieces = (0..self.skeleton.edges.len()).flat_map(|edge| self.skeleton.pieces(Arc::along(edge)));
        let pieces = pieces.map(|arc| &self.pieces.pieces[arc.edge()]);
        let mut chains: Vec<_> = pieces.filter_map(|it| Some((it.chain.clone()?, it.way))).collect();
        chains.extend_from_slice(&self.doorsteps);
        chains.sort_unstable_by_key(|it| it.0.start);
        chains.dedup();
        let mut kept = map.emptied();
        // Chains of one line share a vertex.
        for line in chains.chunk_by(|a, b| a.0.end == b.0.start + 1) {
            let vertices = &self.pieces.vertices[line[0].0.start as usize..line[line.len() - 1].0.end as usize];
            kept.push(line[0].1, vertices.iter().copied());
        }
        kept
    }

    /// `None` for a tower that is no site, or has no position.
    pub fn place_of(&self, tower: &Tower) -> Option<usize> {
        let at = tower.position.filter(|_| tower.role != Role::Junction && !tower.is_road_point())?;
        self.places.binary_search(&Vertex::of(at, self.pieces.coordinates)?).ok()
    }

    pub fn drop_m(&self, place: usize) -> f64 {
        self.drops_m[place]
    }

    pub fn is_joined(&self, place: usize) -> bool {
        self.drops_m[place] <= self.prices.longest_drop_m()
    }

    /// The nodes at which fibre can be had today.
    pub fn sources(&self, network: &Network) -> Vec<usize> {
        let existing = sites(network).filter(|(_, tower)| tower.role == Role::Existing);
        let places = existing.filter_map(|(_, tower)| self.place_of(tower)).filter(|&place| self.is_joined(place));
        places.chain(self.feeds.clone()).collect()
    }

    /// Whether a piece is fibre in service, along which nothing is dug.
    pub fn is_in_service(&self, piece: Arc) -> bool {
        self.prices.empty_ducts().is_none() && self.pieces.pieces[piece.edge()].way.class == RoadClass::Duct
    }

    /// The vertices along pieces that follow one another.
    pub fn course(&self, pieces: impl IntoIterator<Item = Arc>) -> Vec<Position> {
        let mut course: Vec<Position> = Vec::new();
        for piece in pieces {
            let (start, vertices) =
                (course.len(), &self.pieces.vertices[self.pieces.pieces[piece.edge()].vertices.clone()]);
            course.extend(vertices.iter().map(|vertex| vertex.position(self.pieces.coordinates)));
            if !piece.is_along() {
                course[start..].reverse();
            }
        }
        course.dedup();
        course
    }

    /// What the pieces come to on each class, at this price for each km.
    pub fn stretches(&self, pieces: impl IntoIterator<Item = Arc>, per_km: f64) -> Vec<Stretch> {
        Stretch::totals(pieces.into_iter().map(|arc| &self.pieces.pieces[arc.edge()]).map(|piece| {
            let cost = piece.metres * factor(piece.way, &self.prices) * per_km / 1000.0;
            Stretch { class: piece.way.billed_as(), metres: piece.metres, cost }
        }))
    }
}

fn factor(way: Way, prices: &RoadPrices) -> f64 {
    way.factor(prices).expect("barred roads are left out")
}
