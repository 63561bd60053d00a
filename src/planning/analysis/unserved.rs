//! Why a tower is not served in full.

use super::Assessment;
use crate::graph::{Arc, Graph};
use crate::network::{Bandwidth, Network};
use crate::placement::Plan;

/// What keeps some of a tower's traffic from a sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// No path of links with capacity leads to a sink.
    NoPath,
    /// Every path to a sink crosses a full link.
    FullLinks,
    /// There is room, but the traffic would lose more utilisation than it earns.
    Weights,
    /// The question left a choice of customers, and this is not among them.
    NotChosen,
}

impl Cause {
    /// A few words, for a table.
    pub fn label(self) -> &'static str {
        match self {
            Self::NoPath => "No path to fibre",
            Self::FullLinks => "Full links",
            Self::Weights => "Dropped by the weights",
            Self::NotChosen => "Not a chosen customer",
        }
    }

    /// A sentence about one tower.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::NoPath => "No path of links leads from here to a fibre site.",
            Self::FullLinks => "Every path from here to a fibre site crosses a full link.",
            Self::NotChosen => "The plan chooses its customers, and leaves this one out.",
            Self::Weights => {
                "The links have room, but under these weights its traffic earns less than the capacity that it would \
                 use. The Most traffic preset fills that room."
            }
        }
    }
}

/// Whether more traffic could take the arc, if need be by turning back what comes the other way.
fn has_room(network: &Network, plan: &Plan, arc: Arc) -> bool {
    arc.sign() * plan.flow[arc.edge()].kbps() < network.links[arc.edge()].capacity.kbps()
}

pub(super) fn causes(network: &Network, plan: &Plan, is_sink: &[bool]) -> Vec<Option<Cause>> {
    let graph = Graph::of(network);
    let connected = graph.reachable(|at| is_sink[at], |half| network.links[half.arc.edge()].capacity > Bandwidth::ZERO);
    let with_room = graph.reachable(|at| is_sink[at], |half| has_room(network, plan, half.arc.reversed()));
    let cause = |tower: usize| match (connected[tower], with_room[tower]) {
        _ if plan.served[tower] >= network.towers[tower].offered_load() => None,
        (false, _) => Some(Cause::NoPath),
        (true, false) => Some(Cause::FullLinks),
        (true, true) => Some(Cause::Weights),
    };
    (0..is_sink.len()).map(cause).collect()
}

/// The full links nearest to `tower` that together cut it off from every sink. None unless that is its cause.
pub(crate) fn blocking_links(network: &Network, assessment: &Assessment, tower: usize) -> Vec<usize> {
    if assessment.causes[tower] != Some(Cause::FullLinks) {
        return Vec::new();
    }
    let (graph, mut inside) = (Graph::of(network), vec![false; network.towers.len()]);
    let met = graph.breadth_first([tower], &mut inside, |half| has_room(network, &assessment.plan, half.arc));
    let leaving = met.iter().flat_map(|&(at, _)| graph.halves_from(at)).filter(|half| !inside[half.to as usize]);
    leaving.map(|half| half.arc.edge()).filter(|&link| network.links[link].capacity > Bandwidth::ZERO).collect()
}
