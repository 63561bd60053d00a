//! The cut-sets of a design that survives, and the search for those that a relaxation misses.
//!
//! For a set of nodes, let D be its demand less the free capacity into it, and w = min(added capacity, D) / D.
//!
//! - With nothing failed, Σ w · x ≥ 1, as without a limit.
//! - For each failure, the same holds for the edges that are left, with the allowance taken off D.
//! - If D is positive with the allowance taken off, that holds without whichever edge weighs most. Then
//!   Σ w / (1 + w) · x ≥ 1 over the edges that can fail. For unlimited steps it asks for two edges.

use std::collections::HashSet;

use fastrand::Rng;

use super::Protection;
use super::flow::Flow;
use crate::expansion::bound::cut_weight;
use crate::expansion::instance::{Instance, ROOT};
use crate::milp::Row;

const LEAST_VIOLATION: f64 = 1e-3;
/// A share of 1, in a flow.
const UNIT: i64 = 10_000;
/// Rounding is tried with the sizes of so many steps at most.
const SIZES_TRIED: usize = 3;
const LARGEST_GROWN: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Intact,
    Without(usize),
    Doubled,
}

pub(super) struct Separator<'a> {
    instance: &'a Instance,
    protection: &'a Protection,
    /// For each edge, the column of its second step. The others follow it.
    first: &'a [usize],
    /// For each edge, what each step in use adds, and its share.
    in_use: Vec<Vec<(i64, f64)>>,
    inside: Vec<bool>,
    seen: HashSet<u64>,
    pub rows: Vec<Row>,
    pub work: u64,
}

impl<'a> Separator<'a> {
    pub fn new(instance: &'a Instance, protection: &'a Protection, first: &'a [usize], values: &[f64]) -> Self {
        let in_use = instance.edges.iter().zip(first).map(|(edge, &first)| {
            let shares = edge.steps[1..].iter().zip(&values[first..]).filter(|it| *it.1 > 1e-6);
            shares.map(|(step, &share)| (step.capacity - edge.free_capacity(), share)).collect()
        });
        let (in_use, inside) = (in_use.collect(), vec![false; instance.node_count()]);
        Self {
            instance,
            protection,
            first,
            in_use,
            inside,
            seen: HashSet::new(),
            rows: Vec::new(),
            work: values.len() as u64,
        }
    }

    /// The cuts of maximum flows, with no step adding more than `most`. It finds a row for any whole values that are
    /// no design, if `levels` gives their steps.
    pub fn by_flows(&mut self, most: i64, levels: Option<&[usize]>) {
        let (protection, capacities) = (self.protection, self.capacities(most));
        let capacities = levels.map_or(capacities, |levels| {
            self.instance.edges.iter().zip(levels).map(|(edge, &level)| edge.steps[level].capacity).collect()
        });
        if protection.is_ordered {
            let mut flow = Flow::new(self.instance, capacities.clone());
            self.if_short(&mut flow, 0, levels);
        }
        let mut flow = Flow::new(&protection.rerouted, capacities);
        if !self.if_short(&mut flow, 0, levels) {
            for edges in &protection.failures {
                if !flow.is_harmless(edges, protection.allowance) {
                    flow.fail(edges);
                    self.if_short(&mut flow, protection.allowance, levels);
                    flow.restore();
                }
            }
        }
        self.work += flow.residual.work;
    }

    /// Says whether the flow is short by more than `allowance`.
    fn if_short(&mut self, flow: &mut Flow, allowance: i64, levels: Option<&[usize]>) -> bool {
        if flow.reroute(allowance) {
            return false;
        }
        let behind = flow.behind_cut();
        self.try_set(flow.instance, &behind);
        let mut covered = HashSet::new();
        for node in flow.needy().collect::<Vec<_>>() {
            if !covered.contains(&node) {
                let own = flow.residual.reachable_from(node).to_vec();
                self.try_set(flow.instance, &own);
                covered.extend(own);
            }
        }
        if let Some(levels) = levels {
            // A cover cut: some edge into the set must go higher.
            let crossing = self.crossing(flow.instance, &behind).into_iter().filter(|edge| !flow.failed.contains(edge));
            let higher = crossing.flat_map(|edge| self.first[edge] + levels[edge]..self.first[edge + 1]);
            self.rows.push(Row::at_least(higher.map(|column| (column as u32, 1.0)).collect(), 1.0));
        }
        true
    }

    /// The sets that fewer than two edges enter, by a maximum flow to each of these demands.
    pub fn by_connectivity(&mut self, terminals: &[usize], budget: u64) {
        let Protection { rerouted, of_edge, .. } = self.protection;
        let mut residual = rerouted.residual(|arc| {
            let share = match rerouted.edges[arc.edge()].free_capacity() {
                0 => self.in_use[arc.edge()].iter().map(|it| it.1).sum(),
                _ => 1.0,
            };
            (share * UNIT as f64).ceil() as i64 * if of_edge[arc.edge()].is_empty() { 2 } else { 1 }
        });
        for &terminal in terminals {
            residual.reset_changed(|_| 0);
            if residual.send(terminal, ROOT, 2 * UNIT) < 2 * UNIT {
                self.try_set(rerouted, residual.reachable_from(terminal));
            }
            if residual.work > budget {
                break;
            }
        }
        self.work += residual.work;
    }

    /// Grows a set from each of these demands, always by the neighbour that is most tightly joined to it.
    pub fn by_growth(&mut self, terminals: &[usize], most: i64, budget: u64, rng: &mut Rng) {
        let (rerouted, capacities, end) = (&self.protection.rerouted, self.capacities(most), self.work + budget);
        let around = |node: usize| rerouted.entering(node).map(|(arc, other)| (other, capacities[arc.edge()] as f64));
        let totals: Vec<f64> = (0..rerouted.node_count()).map(|node| around(node).map(|it| it.1).sum()).collect();
        for &terminal in terminals {
            let (mut set, mut joined) = (Vec::new(), vec![(terminal, 1.0)]);
            while set.len() < LARGEST_GROWN && self.work < end {
                let tightness =
                    joined.iter().map(|&(node, capacity)| capacity / (1.0 + totals[node]) * (1.0 + 0.3 * rng.f64()));
                let Some((place, _)) = tightness.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
                set.push(joined.swap_remove(place).0);
                for (other, capacity) in around(set[set.len() - 1]).filter(|it| it.0 != ROOT && !set.contains(&it.0)) {
                    match joined.iter_mut().find(|it| it.0 == other) {
                        Some(known) => known.1 += capacity,
                        None => joined.push((other, capacity)),
                    }
                }
                self.try_set(rerouted, &set);
            }
        }
    }

    fn capacities(&mut self, most: i64) -> Vec<i64> {
        self.work += 4 * self.in_use.len() as u64;
        let added =
            |steps: &[(i64, f64)]| steps.iter().map(|&(gain, share)| gain.min(most) as f64 * share).sum::<f64>();
        self.instance
            .edges
            .iter()
            .zip(&self.in_use)
            .map(|(edge, it)| edge.free_capacity() + added(it).ceil() as i64)
            .collect()
    }

    /// The edges that may carry flow into the set.
    fn crossing(&mut self, instance: &Instance, nodes: &[usize]) -> Vec<usize> {
        nodes.iter().for_each(|&node| self.inside[node] = true);
        let entering = nodes.iter().flat_map(|&node| instance.entering(node)).inspect(|_| self.work += 1);
        let crossing =
            entering.filter(|&(arc, from)| !self.inside[from] && instance.allows(arc)).map(|it| it.0.edge()).collect();
        nodes.iter().for_each(|&node| self.inside[node] = false);
        crossing
    }

    /// Keeps the row of this set that is missed most. Only a set of the instance without the ordering rule has failures.
    fn try_set(&mut self, instance: &Instance, nodes: &[usize]) {
        let Protection { rerouted, of_edge, allowance, .. } = self.protection;
        let has_failures = std::ptr::eq(instance, rerouted);
        let print =
            nodes.iter().fold(u64::from(has_failures), |print, &node| print ^ Rng::with_seed(node as u64).u64(..));
        if !self.seen.insert(print) {
            return;
        }
        let (crossing, free) =
            (self.crossing(instance, nodes), |edge: usize| i128::from(instance.edges[edge].free_capacity()));
        let busy: Vec<usize> =
            crossing.iter().copied().filter(|&it| free(it) > 0 || !self.in_use[it].is_empty()).collect();
        let intact = nodes.iter().map(|&node| i128::from(instance.demand[node])).sum::<i128>()
            - busy.iter().map(|&it| free(it)).sum::<i128>();
        let failures = busy.iter().flat_map(|&edge| &of_edge[edge]).map(|&failure| Kind::Without(failure));
        let kinds =
            [Kind::Intact].into_iter().chain([Kind::Doubled].into_iter().chain(failures).filter(|_| has_failures));
        let is_taken =
            |kind: Kind, edge: usize| matches!(kind, Kind::Without(failure) if of_edge[edge].contains(&failure));
        let weight =
            |(kind, deficit, size): (Kind, i64, i64), edge: usize, gain: i64| match cut_weight(gain, deficit, size) {
                _ if is_taken(kind, edge) => 0.0,
                weight if kind == Kind::Doubled && !of_edge[edge].is_empty() => 2.0 * weight / (1.0 + weight),
                weight if kind == Kind::Doubled => 2.0 * weight,
                weight => weight,
            };
        let least = |kind: Kind| if kind == Kind::Doubled { 2.0 } else { 1.0 };
        let (mut best, steps) =
            (None, || busy.iter().flat_map(|&edge| self.in_use[edge].iter().map(move |&it| (edge, it))));
        let mut most_missed = LEAST_VIOLATION;
        for kind in kinds {
            let lost: i128 = busy.iter().filter(|&&edge| is_taken(kind, edge)).map(|&edge| free(edge)).sum();
            let deficit = intact + lost - if kind == Kind::Intact { 0 } else { i128::from(*allowance) };
            let Some(deficit) = i64::try_from(deficit).ok().filter(|&deficit| deficit > 0) else { continue };
            let sizes = steps().map(|(_, (gain, _))| gain).filter(|&gain| gain < deficit).take(SIZES_TRIED);
            for cut in [deficit].into_iter().chain(sizes).map(|size| (kind, deficit, size)) {
                let missed =
                    least(kind) - steps().map(|(edge, (gain, share))| share * weight(cut, edge, gain)).sum::<f64>();
                if missed > most_missed {
                    (most_missed, best) = (missed, Some(cut));
                }
            }
        }
        self.work += 2 * (busy.len() * busy.len()) as u64;
        let Some(cut) = best else { return };
        let entries = crossing.iter().filter(|&&edge| !is_taken(cut.0, edge)).flat_map(|&edge| {
            let steps = &instance.edges[edge].steps;
            let gains = steps[1..].iter().map(|step| step.capacity - steps[0].capacity);
            // A weight that is rounded up keeps the row valid, and well scaled.
            (self.first[edge] as u32..).zip(gains.map(move |gain| (weight(cut, edge, gain) * (1.0 + 1e-14)).max(1e-4)))
        });
        self.rows.push(Row::at_least(entries.collect(), least(cut.0)));
    }
}
