//! The cuts that are priced in the bound (relax and cut), and their multipliers.
//!
//! A cut says: lost loads + flows on arcs + Σ g_v y_v ≥ b. Its multiplier σ makes each of those sinks σ g_v cheaper,
//! and each unit of that loss and flow σ cheaper. The bound falls by σ b.

use std::collections::HashSet;
use std::sync::Arc;

use crate::graph::FlowNetwork;

/// A cut goes once its multiplier has been zero for this many steps.
const LONGEST_IDLE: u32 = 30;
/// A cut that shares nothing with others takes this many steps at once.
const FASTEST_PACE: f64 = 2.0;
/// How much what it shares slows it down.
const DAMPING: f64 = 0.15;

/// In kbit/s.
#[derive(Debug)]
pub(super) struct Cut {
    /// The loads whose loss counts, and the arcs whose flow does.
    pub resources: Vec<u32>,
    /// Free towers, and what each counts for as a sink.
    pub sinks: Vec<(u32, f64)>,
    pub least: f64,
}

impl Cut {
    /// By how much it fails, with each tower `open` to that share and each resource at that amount.
    pub fn violation(&self, open: &[f32], amounts: &[f32]) -> f64 {
        let amount: f32 = self.resources.iter().map(|&resource| amounts[resource as usize]).sum();
        let taken: f64 = self.sinks.iter().map(|&(tower, weight)| weight * f64::from(open[tower as usize])).sum();
        self.least - taken - f64::from(amount)
    }

    /// Two cuts with one key are almost surely the same.
    fn key(&self) -> (u64, usize, u64) {
        (self.resources.iter().map(|&resource| u64::from(resource)).sum(), self.resources.len(), self.least.to_bits())
    }
}

#[derive(Clone, Debug)]
struct Priced {
    cut: Arc<Cut>,
    /// One over its largest coefficient.
    per_unit: f64,
    multiplier: f64,
    /// The factor on its steps.
    pace: f64,
    /// A running mean, as a share of its largest coefficient.
    violation: f64,
    idle_for: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cuts(Vec<Priced>);

impl Cuts {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops the idle cuts, and adds those that are new.
    pub fn renew(&mut self, cuts: Vec<Cut>) {
        self.0.retain(|priced| priced.idle_for < LONGEST_IDLE);
        let mut known: HashSet<_> = self.0.iter().map(|priced| priced.cut.key()).collect();
        for cut in cuts.into_iter().filter(|cut| known.insert(cut.key())) {
            let per_unit = cut.sinks.iter().map(|sink| sink.1).fold(1.0, f64::max).recip();
            self.0.push(Priced { cut: cut.into(), per_unit, multiplier: 0.0, pace: 0.0, violation: 0.0, idle_for: 0 });
        }
    }

    fn priced(&self) -> impl Iterator<Item = (&Cut, f64)> {
        self.0.iter().filter(|priced| priced.multiplier > 0.0).map(|priced| (&*priced.cut, priced.multiplier))
    }

    /// Lowers each tower's cost as a sink, and returns the sum of σ b.
    pub fn lower_openings(&self, opening: &mut [f64]) -> f64 {
        for (cut, multiplier) in self.priced() {
            cut.sinks.iter().for_each(|&(tower, weight)| opening[tower as usize] -= multiplier * weight);
        }
        self.priced().map(|(cut, multiplier)| multiplier * cut.least).sum()
    }

    /// Adds each cut's multiplier to its resources.
    pub fn add_multipliers(&self, sums: &mut [f64]) {
        for (cut, multiplier) in self.priced() {
            cut.resources.iter().for_each(|&resource| sums[resource as usize] += multiplier);
        }
    }

    /// Diagonal preconditioning. Cuts that share what reacts to a step at once would overshoot together: arcs, loads
    /// that are partly lost, and fractional sinks.
    pub fn set_paces(&mut self, graph: &FlowNetwork, open: &[f32], amounts: &[f32]) {
        let (mut cuts_on, mut weight_on) = (vec![0.0_f32; amounts.len()], vec![0.0_f32; open.len()]);
        for cut in self.0.iter().filter(|priced| priced.idle_for < 4).map(|priced| &priced.cut) {
            cut.resources.iter().for_each(|&resource| cuts_on[resource as usize] += 1.0);
            cut.sinks.iter().for_each(|&(tower, weight)| weight_on[tower as usize] += weight as f32);
        }
        let of_resource = |resource: usize| {
            let reaction = match resource.checked_sub(graph.node_count()) {
                None => (5.0 * f64::from(amounts[resource])).min(graph.loads()[resource] as f64),
                Some(arc) => 2.0 * graph.link_capacity(arc / 2) as f64,
            };
            reaction * f64::from(cuts_on[resource].max(1.0))
        };
        let per_sink =
            (graph.loads().iter().sum::<i64>() as f64 / f64::from(open.iter().sum::<f32>().max(1.0))).max(1.0);
        let of_sink = |&(tower, weight): &(u32, f64)| {
            let (open, all) = (f64::from(open[tower as usize]), f64::from(weight_on[tower as usize]));
            weight * all.max(weight) / per_sink * (10.0 * open * (1.0 - open)).clamp(0.0, 1.0)
        };
        for Priced { cut, pace, per_unit, .. } in &mut self.0 {
            let shared: f64 =
                cut.resources.iter().map(|&it| of_resource(it as usize)).chain(cut.sinks.iter().map(of_sink)).sum();
            *pace = (FASTEST_PACE.recip() + DAMPING * shared * *per_unit).recip();
        }
    }

    /// Blends the latest violation in with the weight `fresh`, and moves each multiplier by `step` times that.
    pub fn step(&mut self, open: &[f32], amounts: &[f32], fresh: f64, step: f64) {
        for priced in &mut self.0 {
            let violation = (priced.cut.violation(open, amounts) * priced.per_unit).clamp(-1.0, 1.0);
            priced.violation += fresh * (violation - priced.violation);
            priced.multiplier = (priced.multiplier + step * priced.pace * priced.violation).max(0.0);
            priced.idle_for = if priced.multiplier > 0.0 { 0 } else { priced.idle_for + 1 };
        }
    }
}
