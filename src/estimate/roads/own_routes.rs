//! Each tower's own route: the cheapest way along the roads to any fibre.

use std::sync;

use super::graph::RoadGraph;
use super::skeleton::way_back;
use crate::estimate::{Error, knows_fibre};
use crate::graph::{Arc, Dijkstra};
use crate::network::{Network, Position, Stretch, Tower};

/// One search from all fibre at once.
pub(crate) struct OwnRoutes {
    graph: sync::Arc<RoadGraph>,
    search: Dijkstra<f64, Option<Arc>>,
}

/// What a tower's route is, or why it has none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OwnRoute {
    /// The course leads from the tower to the fibre.
    Found {
        course: Vec<Position>,
        stretches: Vec<Stretch>,
    },
    /// With its metres from the roads.
    TooFar(f64),
    CutOff,
}

impl OwnRoutes {
    pub fn of(network: &Network) -> Result<Self, Error> {
        let graph = RoadGraph::of(network)?;
        let (sources, mut search) = (graph.sources(network), Dijkstra::new(graph.skeleton.graph.node_count()));
        if sources.is_empty() && knows_fibre(network) {
            return Err(Error::Roads(
                "no fibre is near the roads: a tower that has it, or a point or line of its map, must be within the \
                 longest drop, and empty ducts hold none"
                    .into(),
            ));
        } else if sources.is_empty() {
            return Err(Error::NoFibre);
        }
        sources.into_iter().for_each(|source| _ = search.relax(source, 0.0, None));
        while graph.skeleton.advance(&mut search).is_some() {}
        Ok(Self { graph, search })
    }

    /// The route's metres, each times the factor of its class.
    pub fn priced_m(&self, tower: &Tower) -> Option<f64> {
        let place = self.graph.place_of(tower).filter(|&place| self.graph.is_joined(place))?;
        self.search.is_reached(place).then(|| self.search.distance(place))
    }

    /// `None` for a tower that is no site, or has no position.
    pub fn route(&self, tower: &Tower) -> Option<OwnRoute> {
        let (graph, place) = (&self.graph, self.graph.place_of(tower)?);
        if !graph.is_joined(place) {
            return Some(OwnRoute::TooFar(graph.drop_m(place)));
        } else if !self.search.is_reached(place) {
            return Some(OwnRoute::CutOff);
        }
        let arcs = way_back(&graph.skeleton.graph, &self.search, place);
        let pieces =
            || arcs.iter().flat_map(|&arc| graph.skeleton.pieces(arc)).take_while(|&it| !graph.is_in_service(it));
        Some(OwnRoute::Found { course: graph.course(pieces()), stretches: graph.stretches(pieces(), 0.0) })
    }
}
