//! Questions about a plan of any kind, as methods of its [`Evaluation`]; and the [`curve`], that of
//! [`coverage`] and the price of [`safety`], which need no plan.
//!
//! `docs/questions.md` says what each tells. Indices are those of [`Evaluation::network`].

pub mod availability;
pub(crate) mod caveats;
pub mod coverage;
pub mod curve;
pub mod difference;
pub(crate) mod frontier;
pub mod growth;
mod incremental_throughput;
pub mod outages;
pub mod paths;
mod requirements;
pub mod rollout;
mod routes;
pub mod safety;
mod task;
#[cfg(test)]
mod tests;
pub(super) mod trunks;
pub(super) mod unserved;
pub mod why;

use std::sync::Arc;

pub(crate) use incremental_throughput::Study;
use outages::Fault;
pub(crate) use routes::{Routes, Trace};
pub use task::Task;
pub use unserved::Cause;
pub(crate) use unserved::{blocking_links, full_fibres};

use super::evaluation::Traffic;
use super::jobs::Sites;
use super::{Error, Evaluation, Purchases, SavedPlan, Solution};
use crate::expansion;
use crate::network::{Bandwidth, Network, Role};

/// How traffic finds its way in an analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowModel {
    /// All that fits goes to fibre, whatever the weights. Only the customers that the plan chose send any.
    MaximumFlow,
    /// The same, although the plan's own flow keeps fibre before legacy links.
    Unordered,
    /// Each demand keeps its path over the trunks, unless that fails.
    Paths,
}

impl Evaluation {
    pub(crate) fn flow_model(&self) -> FlowModel {
        match &self.solution {
            Solution::Backbone(_) => FlowModel::Paths,
            Solution::Links(it) if it.problem.is_ordered() => FlowModel::Unordered,
            _ => FlowModel::MaximumFlow,
        }
    }

    /// Its maximum flow to fibre.
    pub(crate) fn study(&self) -> Result<Study, Error> {
        self.study_on(self.network.clone(), &self.new_sinks)
    }

    fn study_on(&self, network: Arc<Network>, sinks: &[usize]) -> Result<Study, Error> {
        if self.backbone().is_some() {
            Err(Error::IsBackbone)
        } else {
            Study::new(self.with_only_customers(network), sinks)
        }
    }

    /// The towers that the plan leaves out have no load.
    fn with_only_customers(&self, mut network: Arc<Network>) -> Arc<Network> {
        if let Some(it) = self.purchases().filter(|it| it.chooses_customers()) {
            let towers = Arc::make_mut(&mut network).towers.iter_mut().enumerate();
            let left_out = towers.filter(|(index, _)| it.plan.customers.binary_search(index).is_err());
            left_out.for_each(|(_, tower)| tower.load = Bandwidth::ZERO);
        }
        network
    }

    /// The plan under its [`FlowModel`], while these parts fail and all loads are `factor` times as large.
    pub(crate) fn stressed(&self, faults: &[Fault], factor: f64) -> Result<Self, Error> {
        let exists = |fault: &&Fault| match **fault {
            Fault::Link(link) => link < self.flow.len(),
            Fault::Tower(tower) => tower < self.served.len(),
            Fault::Fibre(tower) => self.is_sink.get(tower) == Some(&true),
        };
        if let Some(&fault) = faults.iter().find(|fault| !exists(fault)) {
            return Err(Error::UnknownPart(fault));
        }
        let (solution, traffic) = if let Some(backbone) = self.backbone() {
            let (backbone, traffic) = trunks::Routing::of(backbone, factor).traffic(faults);
            (Solution::Backbone(backbone), traffic)
        } else {
            let (mut network, sinks) = outages::without(&self.network, &self.new_sinks, faults);
            let grown =
                |load: Bandwidth| Bandwidth::from_kbps((load.kbps() as f64 * factor) as i64).min(Bandwidth::MAX);
            network.towers.iter_mut().for_each(|tower| tower.load = grown(tower.load));
            let network = Arc::new(network);
            let Study { problem, plan } = self.study_on(network.clone(), &sinks)?;
            let traffic = Traffic::to_fibre(network, &sinks, &plan.served, &plan.flow);
            let solution = match self.purchases() {
                Some(it) => {
                    let plan = expansion::Plan { served: plan.served, flow: plan.flow, ..(*it.plan).clone() };
                    Solution::Links(Purchases::new(it.problem.clone(), plan.into()))
                }
                None => Solution::Sites(Sites { problem: problem.into(), plan: plan.into() }),
            };
            (solution, traffic)
        };
        let (notes, caveats, predates_edit) = (self.notes.clone(), self.caveats.clone(), self.predates_edit);
        let weights = solution.sites().map_or(self.record.weights, |it| it.problem.weights());
        let stressed = Self::of(SavedPlan { weights, ..self.record.clone().unproven() }, solution, traffic);
        Ok(Self { notes, caveats, predates_edit, unmet: self.unmet.clone(), cost: self.cost, ..stressed })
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
