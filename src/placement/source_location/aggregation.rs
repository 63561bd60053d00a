//! A relaxation for instances with few sites: the other nodes merge into clusters, inside which traffic moves freely.
//!
//! Where the relaxation loses less than the instance does, the instance's minimum cut splits the clusters.

use super::instance::{Edge, Instance};
use crate::graph::Pseudoflow;

#[derive(Clone, Debug)]
pub(super) struct Aggregation {
    /// It has the instance's sites, in their order.
    pub coarse: Instance,
    /// For each edge of the instance, whether it may lie inside a cluster.
    is_merged: Vec<bool>,
}

impl Aggregation {
    /// `None` if it would not be much smaller.
    pub fn new(instance: &Instance) -> Option<Self> {
        let is_merged = instance.edges().map(|(from, to, _)| instance.sites[from].or(instance.sites[to]).is_none());
        Self::of(instance, is_merged.collect())
    }

    fn of(instance: &Instance, is_merged: Vec<bool>) -> Option<Self> {
        let (count, mut supply) = (instance.node_count(), instance.supply.clone());
        let (mut first, mut seen): (Vec<usize>, _) = ((0..count).collect(), vec![false; count]);
        for root in 0..count {
            if !seen[root] {
                for &(node, _) in
                    &instance.graph.breadth_first([root], &mut seen, |half| is_merged[half.arc.edge()])[1..]
                {
                    first[node] = root;
                    supply[root] += supply[node];
                }
            }
        }
        let stays: Vec<bool> = (0..count).map(|node| first[node] == node).collect();
        (2 * stays.iter().filter(|&&stays| stays).count() <= count).then_some(())?;
        let edges = instance.edges().map(|(from, to, capacities)| (first[from], first[to], capacities)).collect();
        Some(Self { coarse: instance.rebuilt(&stays, &supply, edges), is_merged })
    }

    /// Splits the clusters if they hide more loss than `tolerance` when each site absorbs this share of its gain.
    ///
    /// The inner `None` says that clusters are no longer worth having.
    pub fn refined(&self, instance: &Instance, shares: &[f64], tolerance: i64, work: &mut u64) -> Option<Option<Self>> {
        let [(lost, flow), (seen, _)] = [instance, &self.coarse].map(|instance| {
            let mut supply = instance.supply.clone();
            for ((node, site), share) in instance.sites().zip(shares) {
                supply[node] -= (site.gain as f64 * share).round() as i64;
            }
            let mut flow = Pseudoflow::new(&instance.graph, instance.capacity.clone(), supply);
            let lost = flow.maximise();
            *work += flow.work;
            (lost, flow)
        });
        (lost - seen > tolerance).then_some(())?;
        let mut has_room = vec![false; instance.node_count()];
        flow.reached().iter().for_each(|&node| has_room[node as usize] = true);
        let stays_merged = |((from, to, _), &is_merged): (Edge, &bool)| is_merged && has_room[from] == has_room[to];
        *work += 10 * instance.size();
        Some(Self::of(instance, instance.edges().zip(&self.is_merged).map(stays_merged).collect()))
    }
}
