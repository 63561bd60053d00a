//! What is lost when something fails, once the rest of the traffic has found its best way round.
//!
//! Each single failure is a trial on the plan's solved flow, so it takes time in what has to move.

mod detour;

use std::cmp::Reverse;
use std::sync::Arc;

use detour::Detours;

use super::{Study, Task};
use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Error, Evaluator};

/// A part of the network that stops working.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    /// The tower's fibre is cut, but its radios still work.
    Fibre(usize),
    Link(usize),
    /// The tower goes dark, with its own traffic, its links and any fibre.
    Tower(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outage {
    pub fault: Fault,
    pub lost: Bandwidth,
}

/// Every single failure of a plan.
#[derive(Clone, Debug)]
pub(crate) struct Outages {
    /// While nothing fails.
    pub served: Bandwidth,
    /// The worst first.
    pub ranked: Vec<Outage>,
}

/// A plan while some parts have failed together.
#[derive(Clone, Debug)]
pub(crate) struct Blackout {
    pub faults: Vec<Fault>,
    /// The network without those parts, and its flow.
    pub after: Study,
    pub lost: Bandwidth,
    /// The towers that are served less than before, by how much, most first. Others may gain from that.
    pub hit: Vec<(usize, Bandwidth)>,
}

impl Fault {
    /// Its name in JSON.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Fibre(_) => "fibre",
            Self::Link(_) => "link",
            Self::Tower(_) => "tower",
        }
    }

    fn strike(self, study: &Study, evaluator: &mut Evaluator) {
        match self {
            Self::Fibre(tower) => evaluator.set_fibre_capacity(tower, 0),
            Self::Link(link) => evaluator.set_link_capacity(link, 0),
            Self::Tower(tower) => {
                evaluator.set_fibre_capacity(tower, 0);
                let halves = study.problem.graph.halves_from(tower);
                halves.iter().for_each(|half| evaluator.set_link_capacity(half.arc.edge(), 0));
            }
        }
    }
}

/// Fails each fibre connection, each link and each tower in turn.
pub(crate) fn rank(study: &Study, task: &Task) -> Result<Outages, Error> {
    let (network, is_sink) = (study.network(), study.is_sink());
    let towers = 0..network.towers.len();
    let fibres = towers.clone().filter(|&tower| is_sink[tower]).map(Fault::Fibre);
    let faults: Vec<Fault> =
        fibres.chain((0..network.links.len()).map(Fault::Link)).chain(towers.map(Fault::Tower)).collect();
    let mut ranked =
        task.map(&(study.throughput(), Detours::new(study)), &faults, |(throughput, detours), &fault| {
            let by_trial = || Bandwidth::from_kbps(-throughput.gain_of(|evaluator| fault.strike(study, evaluator)));
            Outage { fault, lost: detours.loss(fault).unwrap_or_else(by_trial) }
        })?;
    ranked.sort_by_key(|outage| Reverse(outage.lost));
    Ok(Outages { served: study.plan.served_load, ranked })
}

/// The most that a single failure loses, found without trying them all.
///
/// A tower takes its links and its fibre with it, so the worst is a tower's. None loses more than passes through it.
pub(crate) fn worst(study: &Study) -> Bandwidth {
    let (mut passing, mut throughput) = (study.plan.served.clone(), study.throughput());
    for (link, &flow) in study.network().links.iter().zip(&study.plan.flow) {
        let head = if flow > Bandwidth::ZERO { link.to } else { link.from };
        passing[head] = passing[head] + flow.abs();
    }
    let mut towers: Vec<usize> = (0..passing.len()).collect();
    towers.sort_by_key(|&tower| Reverse(passing[tower]));
    let mut worst = 0;
    for tower in towers {
        if passing[tower].kbps() <= worst {
            break;
        }
        worst = worst.max(-throughput.gain_of(|evaluator| Fault::Tower(tower).strike(study, evaluator)));
    }
    Bandwidth::from_kbps(worst)
}

/// Fails all of these at once.
pub(crate) fn fail(study: &Study, faults: &[Fault]) -> Result<Blackout, Error> {
    let mut network = Network::clone(study.network());
    let (mut is_dark, mut is_cut) = (vec![false; network.towers.len()], vec![false; network.towers.len()]);
    for &fault in faults {
        match fault {
            Fault::Fibre(tower) => is_cut[tower] = true,
            Fault::Link(link) => network.links[link].capacity = Bandwidth::ZERO,
            Fault::Tower(tower) => (is_cut[tower], is_dark[tower]) = (true, true),
        }
    }
    let dead = network.links.iter_mut().filter(|link| is_dark[link.from] || is_dark[link.to]);
    dead.for_each(|link| link.capacity = Bandwidth::ZERO);
    let cut = network.towers.iter_mut().zip(&is_cut).filter(|(tower, is_cut)| **is_cut && tower.role == Role::Existing);
    cut.for_each(|(tower, _)| tower.role = Role::Candidate);
    let sites: Vec<usize> = study.plan.new_sinks.iter().copied().filter(|&site| !is_cut[site]).collect();
    let after = Study::new(Arc::new(network), &sites)?;

    let losses = study.plan.served.iter().zip(&after.plan.served).map(|(&before, &now)| before - now);
    let mut hit: Vec<(usize, Bandwidth)> = losses.enumerate().filter(|&(_, lost)| lost > Bandwidth::ZERO).collect();
    hit.sort_by_key(|&(_, lost)| Reverse(lost));
    Ok(Blackout { faults: faults.to_vec(), lost: study.plan.served_load - after.plan.served_load, after, hit })
}
