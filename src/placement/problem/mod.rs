//! A network, k and the weights, in the compact form that solvers read.

mod renumbering;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::unit_costs::UnitCosts;
use super::{Error, Evaluator, Plan, Terms, Weights};
use crate::graph::FlowNetwork;
use crate::network::{Bandwidth, Network, Role, Tower};

/// All loads and capacities together, in kbit/s. No sum inside the simplex can then overflow.
const MAX_VOLUME: i64 = 1_000_000_000_000_000_000;

/// The question "which k towers?" for one network under one set of weights.
///
/// Its score is linear: a constant, less what the new sinks cost, less what the flow loses.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Arc<Network>,
    k: usize,
    weights: Weights,
    /// Node and link indices are the network's. A fibre's capacity is its tower's limit as a sink.
    pub(crate) graph: FlowNetwork,
    /// For each tower, the score that serving its whole load earns. Zero if it has no load.
    pub(crate) earning: Vec<f64>,
    /// For each link, the score that one kbit/s on it loses.
    pub(crate) link_rate: Vec<f64>,
    /// For each tower, the score that making it a new sink loses. Zero for an existing sink.
    pub(crate) opening: Vec<f64>,
    /// The towers that a solver chooses from: neither required nor ruled out.
    pub(crate) free: Vec<usize>,
    pub(crate) required: Vec<usize>,
    pub(crate) units: UnitCosts,
    wholes: Wholes,
    roles: Vec<Role>,
    /// For each node its tower and for each edge its link, in a renumbered copy. Otherwise they are empty.
    towers: Vec<u32>,
    links: Vec<u32>,
}

/// The denominators of the terms.
#[derive(Clone, Debug)]
struct Wholes {
    dearest: f64,
    /// Towers, potential, value and traffic.
    shares: [f64; 4],
    links: f64,
}

/// What a tower counts for in the four terms that depend on its served share.
fn stakes(tower: &Tower) -> [f64; 4] {
    match tower.role {
        Role::Junction => [0.0; 4],
        _ => [1.0, tower.potential, tower.value, tower.load.mbps()],
    }
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

fn may_be_upgraded(tower: &Tower) -> bool {
    matches!(tower.role, Role::Candidate | Role::Required)
}

impl Problem {
    /// Asks for exactly `k` new sinks.
    ///
    /// # Errors
    /// If the network or the weights are invalid, or no plan has `k` new sinks.
    pub fn new(network: impl Into<Arc<Network>>, k: usize, weights: Weights) -> Result<Self, Error> {
        let network = network.into();
        network.validate()?;
        weights.check_as_weights()?;
        let (required, candidates) = Self::k_range(&network).into_inner();
        if k < required {
            return Err(Error::TooFewSinks { k, required });
        } else if k > candidates {
            return Err(Error::TooManySinks { k, candidates });
        }
        let (towers, links) = (&network.towers, &network.links);
        if (network.total_load() + links.iter().map(|link| link.capacity).sum()).kbps() > MAX_VOLUME {
            return Err(Error::TooLarge);
        }

        let graph = FlowNetwork::of_links(
            towers.iter().map(|tower| tower.offered_load().kbps()).collect(),
            links.iter().map(|link| (link.from, link.to, link.capacity.kbps())),
        )
        .with_sink_limits(towers.iter().map(|tower| Some(tower.fibre_capacity?.kbps())));
        let wholes = Wholes::of(&network, k);
        let share_weights = [weights.served, weights.potential, weights.value, weights.traffic];
        let earning = |tower: &Tower| match tower.offered_load() {
            Bandwidth::ZERO => 0.0,
            _ => (0..4).map(|term| share_weights[term] * ratio(stakes(tower)[term], wholes.shares[term])).sum(),
        };
        let opening =
            |tower| if may_be_upgraded(tower) { weights.cost * ratio(tower.cost, wholes.dearest) } else { 0.0 };
        let earning: Vec<f64> = towers.iter().map(earning).collect();
        let link_rate: Vec<f64> =
            links.iter().map(|link| ratio(weights.utilisation, wholes.links * link.capacity.kbps() as f64)).collect();
        let with_role = |role| (0..towers.len()).filter(|&tower| towers[tower].role == role).collect();
        Ok(Self {
            k,
            weights,
            units: UnitCosts::new(&graph, &earning, &link_rate),
            opening: towers.iter().map(opening).collect(),
            free: with_role(Role::Candidate),
            required: with_role(Role::Required),
            graph,
            earning,
            link_rate,
            wholes,
            roles: towers.iter().map(|tower| tower.role).collect(),
            towers: Vec::new(),
            links: Vec::new(),
            network,
        })
    }

    /// The values of k that have a plan: from the required towers to all that may get fibre.
    pub fn k_range(network: &Network) -> RangeInclusive<usize> {
        let towers = || network.towers.iter();
        towers().filter(|tower| tower.role == Role::Required).count()..=towers().filter(|t| may_be_upgraded(t)).count()
    }

    /// The network that it asks about.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The number of new sinks, required ones included.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The weights of the score.
    pub fn weights(&self) -> Weights {
        self.weights
    }

    /// The plan with these new sinks, given as tower indices, and the best flow for them.
    ///
    /// # Errors
    /// Unless they are k different towers that may get fibre, with every required one among them.
    pub fn evaluate(&self, new_sinks: &[usize]) -> Result<Plan, Error> {
        self.check_sinks(new_sinks)?;
        Ok(Evaluator::new(self, new_sinks).plan())
    }

    pub(crate) fn check_sinks(&self, new_sinks: &[usize]) -> Result<(), Error> {
        let towers = &self.network.towers;
        let refuse = |tower: usize, cause: &str| Err(Error::Sinks(format!("tower {:?} {cause}", towers[tower].id)));
        let mut listed = vec![false; towers.len()];
        for &sink in new_sinks {
            match towers.get(sink).map(|tower| tower.role) {
                None => return Err(Error::Sinks(format!("no tower has the index {sink}"))),
                Some(Role::Existing) => return refuse(sink, "has fibre already"),
                Some(Role::Forbidden) => return refuse(sink, "is forbidden to get fibre"),
                Some(Role::Junction) => return refuse(sink, "is a junction, which cannot get fibre"),
                Some(_) if listed[sink] => return refuse(sink, "is listed twice"),
                Some(_) => listed[sink] = true,
            }
        }
        if let Some(&missing) = self.required.iter().find(|&&tower| !listed[tower]) {
            return refuse(missing, "is required to get fibre, but is not listed");
        }
        if new_sinks.len() != self.k {
            return Err(Error::Sinks(format!("{} sites are listed, but k is {}", new_sinks.len(), self.k)));
        }
        Ok(())
    }

    pub(crate) fn role(&self, tower: usize) -> Role {
        self.roles[tower]
    }

    pub(super) fn is_free(&self, tower: usize) -> bool {
        self.role(tower) == Role::Candidate
    }

    /// Whether the tower is a sink in every plan.
    pub(super) fn is_fixed_sink(&self, tower: usize) -> bool {
        matches!(self.role(tower), Role::Existing | Role::Required)
    }

    pub(super) fn fixed_sinks(&self) -> impl Iterator<Item = usize> {
        (0..self.graph.node_count()).filter(|&tower| self.is_fixed_sink(tower))
    }

    /// The free towers among these, in order. Indices out of range are ignored.
    pub(super) fn free_among(&self, towers: &[usize]) -> Vec<usize> {
        let free = towers.iter().copied().filter(|tower| self.free.binary_search(tower).is_ok());
        free.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// How many of the free towers a solver chooses.
    pub(crate) fn to_choose(&self) -> usize {
        self.k - self.required.len()
    }

    /// What a kbit/s of the tower's load earns.
    pub(crate) fn full_price(&self, tower: usize) -> f64 {
        self.earning[tower] / self.graph.loads()[tower].max(1) as f64
    }

    /// The score if everything were served for nothing.
    pub(crate) fn perfect_score(&self) -> f64 {
        self.weights.to_array().iter().sum()
    }

    /// The terms that a flow really earns, free of the simplex's rounding.
    pub(super) fn terms(&self, cost: f64, served: &[Bandwidth], flow: &[Bandwidth]) -> Terms {
        let mut missed = [0.0; 4];
        for (node, served) in served.iter().enumerate() {
            if served.kbps() != self.graph.loads()[node] {
                let tower = self.tower(node);
                let share = (tower.load - *served).share_of(tower.load).unwrap_or(0.0);
                missed.iter_mut().zip(stakes(tower)).for_each(|(sum, stake)| *sum += stake * share);
            }
        }
        let [served, potential, value, traffic] =
            [0, 1, 2, 3].map(|term| 1.0 - ratio(missed[term], self.wholes.shares[term]));
        let capacity = |link: usize| Bandwidth::from_kbps(self.graph.link_capacity(link));
        let used = flow.iter().enumerate().filter_map(|(link, flow)| flow.abs().share_of(capacity(link)));
        let utilisation = 1.0 - ratio(used.sum(), self.wholes.links);
        Terms { cost: 1.0 - ratio(cost, self.wholes.dearest), served, potential, value, utilisation, traffic }
    }
}

impl Wholes {
    fn of(network: &Network, k: usize) -> Self {
        let could_be_dear =
            network.towers.iter().filter(|tower| !matches!(tower.role, Role::Existing | Role::Junction));
        let mut costs: Vec<f64> = could_be_dear.map(|tower| tower.cost).collect();
        costs.sort_unstable_by(|a, b| b.total_cmp(a));
        Self {
            dearest: costs[..k].iter().sum(),
            shares: [0, 1, 2, 3].map(|term| network.towers.iter().map(|tower| stakes(tower)[term]).sum()),
            links: network.links.iter().filter(|link| link.capacity > Bandwidth::ZERO).count() as f64,
        }
    }
}
