//! Why a tower is not served in full.

use crate::graph::{Arc, Graph};
use crate::network::{Bandwidth, Network};
use crate::planning::{Evaluation, Solution};

/// What keeps some of a tower's traffic from a sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// No path of links with capacity leads to a sink.
    NoPath,
    /// Every path to a sink crosses a full link.
    FullLinks,
    /// There is room, but the traffic would lose more utilisation than it earns.
    Weights,
    /// The question left a choice of customers, and this is not among them.
    NotChosen,
    /// Its demands cross a trunk that is overloaded, or has failed.
    Trunks,
    /// Every sink to which the links have room has fibre of limited capacity, and that is full.
    FullFibre,
}

impl Cause {
    /// A few words, for a table.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::NoPath => "No path to fibre",
            Self::FullLinks => "Full links",
            Self::FullFibre => "Full fibre",
            Self::Weights => "Dropped by the weights",
            Self::NotChosen => "Not a chosen customer",
            Self::Trunks => "Overloaded or failed trunks",
        }
    }

    /// A sentence about one tower.
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::NoPath => "No path of links leads from here to a fibre site.",
            Self::FullLinks => "Every path from here to a fibre site crosses a full link.",
            Self::FullFibre => "The fibre is full at every site to which the links from here have room.",
            Self::Trunks => "Some of its demands cross a trunk that is overloaded, or has failed.",
            Self::NotChosen => "The plan chooses its customers, and leaves this one out.",
            Self::Weights => {
                "The links have room, but under these weights its traffic earns less than the capacity that it would \
                 use. The Most traffic preset fills that room."
            }
        }
    }
}

/// Whether more traffic could take the arc, if need be by turning back what comes the other way.
fn has_room(network: &Network, flow: &[Bandwidth], arc: Arc) -> bool {
    arc.sign() * flow[arc.edge()].kbps() < network.links[arc.edge()].capacity.kbps()
}

/// For each tower, what is served of its load and what arrives, less what leaves.
pub(in crate::planning) fn taken(network: &Network, [served, flow]: [&[Bandwidth]; 2]) -> Vec<Bandwidth> {
    let mut taken = served.to_vec();
    for (link, &flow) in network.links.iter().zip(flow) {
        (taken[link.from], taken[link.to]) = (taken[link.from] - flow, taken[link.to] + flow);
    }
    taken
}

pub(in crate::planning) fn causes(
    solution: &Solution,
    network: &Network,
    [served, flow]: [&[Bandwidth]; 2],
    is_sink: &[bool],
) -> Vec<Option<Cause>> {
    let (graph, choice) = (Graph::of(network), solution.purchases().filter(|it| it.chooses_customers()));
    let connected = graph.reachable(|at| is_sink[at], |half| network.links[half.arc.edge()].capacity > Bandwidth::ZERO);
    let with_room = graph.reachable(|at| is_sink[at], |half| has_room(network, flow, half.arc.reversed()));
    let with_spare_fibre = network.towers.iter().any(|tower| tower.fibre_capacity.is_some()).then(|| {
        let taken = taken(network, [served, flow]);
        let has_spare = |at: usize| is_sink[at] && network.towers[at].fibre_capacity.is_none_or(|it| taken[at] < it);
        graph.reachable(has_spare, |half| has_room(network, flow, half.arc.reversed()))
    });
    let cause = |tower: usize| match (connected[tower], with_room[tower]) {
        _ if served[tower] >= network.towers[tower].offered_load() => None,
        _ if solution.backbone().is_some() => Some(Cause::Trunks),
        _ if choice.is_some_and(|it| it.plan.customers.binary_search(&tower).is_err()) => Some(Cause::NotChosen),
        (false, _) => Some(Cause::NoPath),
        (true, false) => Some(Cause::FullLinks),
        (true, true) if with_spare_fibre.as_ref().is_some_and(|it| !it[tower]) => Some(Cause::FullFibre),
        (true, true) => Some(Cause::Weights),
    };
    (0..is_sink.len()).map(cause).collect()
}

/// The sinks to which `tower` has a path with room, the nearest first. None unless their being full is its cause.
pub(crate) fn full_fibres(plan: &Evaluation, tower: usize) -> Vec<usize> {
    if plan.causes[tower] != Some(Cause::FullFibre) {
        return Vec::new();
    }
    let (network, mut seen) = (&*plan.network, vec![false; plan.is_sink.len()]);
    let met = Graph::of(network).breadth_first([tower], &mut seen, |half| has_room(network, &plan.flow, half.arc));
    met.into_iter().map(|(at, _)| at).filter(|&at| plan.is_sink[at]).collect()
}

/// The full links nearest to `tower` that together cut it off from every sink. None unless that is its cause.
pub(crate) fn blocking_links(plan: &Evaluation, tower: usize) -> Vec<usize> {
    if plan.causes[tower] != Some(Cause::FullLinks) {
        return Vec::new();
    }
    let network = &*plan.network;
    let (graph, mut inside) = (Graph::of(network), vec![false; network.towers.len()]);
    let met = graph.breadth_first([tower], &mut inside, |half| has_room(network, &plan.flow, half.arc));
    let leaving = met.iter().flat_map(|&(at, _)| graph.halves_from(at)).filter(|half| !inside[half.to as usize]);
    leaving.map(|half| half.arc.edge()).filter(|&link| network.links[link].capacity > Bandwidth::ZERO).collect()
}
