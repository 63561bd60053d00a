//! A network and its requirements, in kbit/s and by index.

use std::sync::Arc as Shared;

use crate::graph::{Gather, Graph, Pseudoflow};
use crate::network::{Bandwidth, Failures, Network, Requirements, Role};

/// All that decides whether a set of sites is allowed.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// A link of no capacity joins nothing.
    pub(super) graph: Shared<Graph>,
    pub(super) load: Vec<i64>,
    pub(super) capacity: Vec<i64>,
    /// For each tower, what its fibre takes. One with no limit has room for more than can ever reach it.
    pub(super) fibre: Vec<i64>,
    pub(super) is_limited: Vec<bool>,
    pub(super) roles: Vec<Role>,
    /// The towers that a solver chooses from.
    pub(super) free: Vec<usize>,
    /// The traffic that a target lets go unserved; `None` if there is no target.
    pub(super) may_lose: Option<i64>,
    pub(super) max_loss: Option<i64>,
    pub(super) failures: Failures,
    pub(super) max_hops: Option<usize>,
    pub(super) dual_homed: Vec<usize>,
    pub(super) rain: Option<Rain>,
    /// How many towers may be at their peak, and by how much each load then rises.
    pub(super) peaks: usize,
    pub(super) rise: Vec<i64>,
    /// The towers whose load can rise, the most first.
    pub(super) rising: Vec<u32>,
    /// What a typical site can take.
    pub(super) unit: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Rain {
    pub capacity: Vec<i64>,
    pub may_lose: i64,
}

/// What may go unserved if this percentage of `total` must be served.
pub(super) fn allowance(total: i64, percent: f64) -> i64 {
    (((1.0 - percent / 100.0) * (1.0 + 1e-12) * total as f64) as i64).clamp(0, total)
}

impl Instance {
    /// `in_rain` has each link's capacity, if a share in rain is asked for. `target` is a percentage.
    ///
    /// Ids that the network lacks are ignored.
    pub fn new(network: &Network, requirements: &Requirements, in_rain: &[Bandwidth], target: Option<f64>) -> Self {
        let (towers, links) = (&network.towers, &network.links);
        let edges = links.iter().map(|link| (link.capacity > Bandwidth::ZERO).then_some((link.from, link.to, ())));
        let graph = Graph::new(vec![(); towers.len()], edges);
        let load: Vec<i64> = towers.iter().map(|tower| tower.offered_load().kbps()).collect();
        let capacity: Vec<i64> = links.iter().map(|link| link.capacity.kbps()).collect();
        let may_rise = i64::from(requirements.peaks > 0);
        let rise: Vec<i64> = towers.iter().map(|it| may_rise * (it.peak_load() - it.offered_load()).kbps()).collect();
        let mut rising: Vec<u32> = (0..towers.len() as u32).filter(|&tower| rise[tower as usize] > 0).collect();
        rising.sort_by_key(|&tower| -rise[tower as usize]);
        let most_rise: i64 = rising.iter().take(requirements.peaks).map(|&tower| rise[tower as usize]).sum();
        let intake = |tower: usize| {
            load[tower] + graph.halves_from(tower).iter().map(|half| capacity[half.arc.edge()]).sum::<i64>()
        };
        let limit = |tower: usize| towers[tower].fibre_capacity.map_or(i64::MAX, Bandwidth::kbps);
        let fibre: Vec<i64> = (0..towers.len()).map(|tower| limit(tower).min(intake(tower) + most_rise + 1)).collect();
        let mut sorted = fibre.clone();
        sorted.sort_unstable();
        let (total, indices) = (load.iter().sum(), network.tower_indices());
        Self {
            is_limited: (0..towers.len()).map(|tower| fibre[tower] == limit(tower)).collect(),
            roles: towers.iter().map(|tower| tower.role).collect(),
            free: (0..towers.len()).filter(|&tower| towers[tower].role == Role::Candidate).collect(),
            may_lose: target.map(|percent| allowance(total, percent)),
            max_loss: requirements.max_loss.map(Bandwidth::kbps),
            failures: requirements.failures,
            max_hops: requirements.max_hops,
            dual_homed: requirements.dual_homing.iter().filter_map(|id| indices.get(id.as_str()).copied()).collect(),
            rain: requirements.rain_percent.map(|percent| Rain {
                capacity: in_rain.iter().map(|capacity| capacity.kbps()).collect(),
                may_lose: allowance(total, percent),
            }),
            peaks: requirements.peaks.min(rising.len()),
            unit: sorted.get(sorted.len() / 2).map_or(1.0, |&median| median.max(1) as f64),
            graph: graph.into(),
            load,
            capacity,
            fibre,
            rise,
            rising,
        }
    }

    /// Lowers what each fibre takes to just above what can reach it if it is the only one. No plan's flows change,
    /// but a site counts for less in the rows.
    pub(super) fn tightened(mut self) -> Self {
        const NEAREST: usize = 400;
        let room = self.capacity.iter().flat_map(|&capacity| [capacity; 2]).collect();
        let peak_load = self.load.iter().zip(&self.rise).map(|(load, rise)| load + rise).collect();
        let mut flow = Pseudoflow::new(&self.graph, room, peak_load);
        for tower in (0..self.node_count()).filter(|&tower| self.may_be_site(tower)).collect::<Vec<_>>() {
            let own = flow.excess[tower];
            let most = own + flow.gather(&[tower as u32], Gather::Excess, self.fibre[tower] - own, NEAREST);
            if most < self.fibre[tower] && flow.reached().len() < NEAREST {
                (self.fibre[tower], self.is_limited[tower]) = (most + 1, false);
            }
            flow.undo();
        }
        self
    }

    pub(super) fn node_count(&self) -> usize {
        self.load.len()
    }

    /// A measure of the work that one pass over it takes.
    pub(super) fn size(&self) -> u64 {
        (self.load.len() + 2 * self.capacity.len()) as u64
    }

    pub(super) fn is_free(&self, tower: usize) -> bool {
        self.roles[tower] == Role::Candidate
    }

    /// Whether it is a site in every plan.
    pub(super) fn is_fixed(&self, tower: usize) -> bool {
        matches!(self.roles[tower], Role::Existing | Role::Required)
    }

    pub(super) fn may_be_site(&self, tower: usize) -> bool {
        self.is_free(tower) || self.is_fixed(tower)
    }

    /// Whether all traffic must be served. Every requirement is then a covering condition.
    pub(super) fn serves_all(&self) -> bool {
        self.may_lose == Some(0)
    }

    /// For each link.
    pub(super) fn capacity_in(&self, rain: bool) -> &[i64] {
        self.rain.as_ref().filter(|_| rain).map_or(&self.capacity, |rain| &rain.capacity)
    }

    /// The limit on what the failure of a fibre loses, if there is one. A dark tower loses at least as much.
    pub(super) fn fibre_loss(&self) -> Option<i64> {
        self.max_loss.filter(|_| self.failures.fibre || self.failures.towers)
    }

    /// Whether one more site never breaks a requirement. It may where it serves traffic that a failure then loses.
    pub(super) fn is_monotone(&self) -> bool {
        self.serves_all() || self.max_loss.is_none()
    }

    /// For each tower, 1 if it has fibre once these are built, or else 0.
    pub(super) fn shares(&self, sites: &[usize]) -> Vec<f64> {
        let mut shares: Vec<f64> = (0..self.node_count()).map(|tower| f64::from(self.is_fixed(tower))).collect();
        sites.iter().for_each(|&site| shares[site] = 1.0);
        shares
    }

    /// What a tower's fibre takes when it is open to this share.
    pub(super) fn fibre_at(&self, tower: usize, share: f64) -> i64 {
        if share >= 1.0 { self.fibre[tower] } else { (share * self.fibre[tower] as f64) as i64 }
    }
}
