//! Why a tower is not served in full.

use super::Assessment;
use crate::network::incidence::{Incidence, Spoke};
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

/// Whether more traffic could leave `tower` along `link`, if need be by turning back what comes the other way.
fn has_room(network: &Network, plan: &Plan, tower: usize, link: usize) -> bool {
    let (ends, flow) = (&network.links[link], plan.flow[link]);
    (if ends.from == tower { flow } else { -flow }) < ends.capacity
}

pub(super) fn causes(network: &Network, incidence: &Incidence, plan: &Plan, is_sink: &[bool]) -> Vec<Option<Cause>> {
    let reaching_a_sink = |passes: &dyn Fn(Spoke) -> bool| {
        let mut reached = vec![false; is_sink.len()];
        incidence.spread((0..is_sink.len()).filter(|&tower| is_sink[tower]), &mut reached, |_, spoke| passes(spoke));
        reached
    };
    let connected = reaching_a_sink(&|spoke| network.links[spoke.link].capacity > Bandwidth::ZERO);
    let with_room = reaching_a_sink(&|spoke| has_room(network, plan, spoke.to, spoke.link));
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
    let incidence = Incidence::of(network);
    let mut inside = vec![false; network.towers.len()];
    let met = incidence.spread([tower], &mut inside, |at, spoke| has_room(network, &assessment.plan, at, spoke.link));
    let leaving = met.iter().flat_map(|&(at, _)| incidence.at(at)).filter(|spoke| !inside[spoke.to]);
    leaving.map(|spoke| spoke.link).filter(|&link| network.links[link].capacity > Bandwidth::ZERO).collect()
}
