//! Questions about a plan: where traffic goes, and why some is not served.

pub(crate) mod caveats;
pub(crate) mod curve;
pub(crate) mod frontier;
pub(crate) mod growth;
mod incremental_throughput;
pub(crate) mod outages;
pub(crate) mod rollout;
mod routes;
mod task;
mod unserved;
pub(crate) mod why;

use std::cmp::Reverse;
use std::sync::Arc;

pub(crate) use incremental_throughput::Study;
pub(crate) use routes::{Routes, Trace};
pub(crate) use task::Task;
pub(crate) use unserved::{Cause, blocking_links};

use crate::network::{Bandwidth, Network, Role};
use crate::placement::Plan;

/// A plan, and what can be read from its flow. Making one takes time in the size of the network.
#[derive(Debug)]
pub(crate) struct Assessment {
    pub plan: Arc<Plan>,
    /// For each tower, whether it has fibre, existing or new.
    pub is_sink: Vec<bool>,
    pub routes: Routes,
    /// For each tower that is not served in full, why.
    pub causes: Vec<Option<Cause>>,
    /// Those towers, by the traffic that they lose, most first.
    pub short_towers: Vec<usize>,
    /// How many of them are not served at all.
    pub unserved_count: usize,
    /// The links that carry traffic, fullest first.
    pub busy_links: Vec<usize>,
    /// How many of them are full.
    pub full_count: usize,
}

impl Assessment {
    pub fn new(network: &Network, plan: Arc<Plan>) -> Self {
        let is_sink = sinks(network, &plan);
        let causes = unserved::causes(network, &plan, &is_sink);
        let mut short_towers: Vec<usize> = (0..causes.len()).filter(|&tower| causes[tower].is_some()).collect();
        short_towers.sort_by_cached_key(|&tower| Reverse(network.towers[tower].load - plan.served[tower]));
        let flow = |link: usize| plan.flow[link].abs();
        let mut busy_links: Vec<usize> = (0..plan.flow.len()).filter(|&link| flow(link) > Bandwidth::ZERO).collect();
        // Floats above zero sort as their bits do.
        let fullness = |link: usize| flow(link).share_of(network.links[link].capacity).map(f64::to_bits);
        busy_links.sort_by_cached_key(|&link| Reverse((fullness(link), flow(link))));
        Self {
            routes: Routes::new(network, &plan, &is_sink),
            unserved_count: short_towers.iter().filter(|&&tower| plan.served[tower] == Bandwidth::ZERO).count(),
            full_count: busy_links.iter().take_while(|&&link| flow(link) == network.links[link].capacity).count(),
            plan,
            is_sink,
            causes,
            short_towers,
            busy_links,
        }
    }

    /// For each tower, the traffic that its fibre takes, its own included.
    pub fn taken(&self, network: &Network) -> Vec<Bandwidth> {
        let mut taken = self.plan.served.clone();
        for (link, &flow) in network.links.iter().zip(&self.plan.flow) {
            taken[link.from] = taken[link.from] - flow;
            taken[link.to] = taken[link.to] + flow;
        }
        taken
    }
}

/// The network as it is today, when the towers that must get fibre do not have it yet.
pub(crate) fn without_requirements(mut network: Arc<Network>) -> Arc<Network> {
    if network.towers.iter().any(|tower| tower.role == Role::Required) {
        let required = Arc::make_mut(&mut network).towers.iter_mut().filter(|tower| tower.role == Role::Required);
        required.for_each(|tower| tower.role = Role::Candidate);
    }
    network
}

fn sinks(network: &Network, plan: &Plan) -> Vec<bool> {
    let mut is_sink: Vec<bool> = network.towers.iter().map(|tower| tower.role == Role::Existing).collect();
    plan.new_sinks.iter().for_each(|&sink| is_sink[sink] = true);
    is_sink
}

#[cfg(test)]
mod tests;
