//! What is lost when something fails, once the rest of the traffic has found its best way round.
//!
//! Each single failure is a trial on the plan's solved flow, so it takes time in what has to move.

mod detour;

use std::cmp::Reverse;

use detour::Detours;

use super::trunks::Routing;
use super::{FlowModel, Study, Task};
pub use crate::network::Fault;
use crate::network::{Bandwidth, Network, Role};
use crate::placement::Evaluator;
use crate::planning::{Error, Evaluation};

/// One failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outage {
    /// What fails.
    pub fault: Fault,
    /// The traffic that is lost after rerouting.
    pub lost: Bandwidth,
}

/// Every single failure of a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outages {
    /// How traffic finds its way.
    pub model: FlowModel,
    /// While nothing fails.
    pub served: Bandwidth,
    /// The worst first.
    pub ranked: Vec<Outage>,
}

/// A plan while some parts have failed together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blackout {
    /// What has failed.
    pub faults: Vec<Fault>,
    /// The plan without those parts.
    pub after: Evaluation,
    /// The traffic that is lost after rerouting.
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

impl Evaluation {
    /// Fails each fibre connection, each link and each tower in turn.
    ///
    /// # Errors
    /// If the task is stopped.
    pub fn outages(&self, task: &Task) -> Result<Outages, Error> {
        let (served, mut ranked) = match self.backbone() {
            Some(backbone) => (self.served_load, Routing::of(backbone, 1.0).outages(task)?),
            None => self.study().and_then(|study| Ok((study.plan.served_load, try_each(&study, task)?)))?,
        };
        ranked.sort_by_key(|outage| Reverse(outage.lost));
        Ok(Outages { model: self.flow_model(), served, ranked })
    }

    /// Fails all of these at once.
    ///
    /// # Errors
    /// If the plan has no such part.
    pub fn fail(&self, faults: &[Fault]) -> Result<Blackout, Error> {
        let (before, after) = (self.stressed(&[], 1.0)?, self.stressed(faults, 1.0)?);
        let losses = before.served.iter().zip(&after.served).map(|(&before, &now)| before - now);
        let mut hit: Vec<(usize, Bandwidth)> = losses.enumerate().filter(|&(_, lost)| lost > Bandwidth::ZERO).collect();
        hit.sort_by_key(|&(_, lost)| Reverse(lost));
        let lost = (before.served_load - after.served_load).max(Bandwidth::ZERO);
        Ok(Blackout { faults: faults.to_vec(), lost, after, hit })
    }
}

fn try_each(study: &Study, task: &Task) -> Result<Vec<Outage>, Error> {
    let (network, is_sink) = (study.network(), study.is_sink());
    let towers = 0..network.towers.len();
    let fibres = towers.clone().filter(|&tower| is_sink[tower]).map(Fault::Fibre);
    let faults: Vec<Fault> =
        fibres.chain((0..network.links.len()).map(Fault::Link)).chain(towers.map(Fault::Tower)).collect();
    task.map(&(study.throughput(), Detours::new(study)), &faults, |(throughput, detours), &fault| {
        let by_trial = || Bandwidth::from_kbps(-throughput.gain_of(|evaluator| fault.strike(study, evaluator)));
        Outage { fault, lost: detours.loss(fault).unwrap_or_else(by_trial) }
    })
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

/// The network and the new sinks that these failures leave.
pub(super) fn without(network: &Network, new_sinks: &[usize], faults: &[Fault]) -> (Network, Vec<usize>) {
    let mut network = network.clone();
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
    (network, new_sinks.iter().copied().filter(|&site| !is_cut[site]).collect())
}
