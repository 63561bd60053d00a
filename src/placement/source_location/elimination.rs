//! Dynamic programming for trees and near-trees, by eliminating one node at a time (bucket elimination).
//!
//! The nodes that are gone form parts, each joined to a few nodes that are left: its *boundary*. A *state* is a choice
//! of sites in a part, with the deficit that the part adds for each subset of the boundary. On a tree that is one
//! figure, the traffic offered upwards. Only states that no other dominates are kept.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::instance::{Instance, Solution};
use crate::search::{SetId, Stop, Unions};

/// The most nodes on a boundary.
const WIDTH: usize = 6;
/// The most pairs of states that two parts may form.
const MOST_PAIRS: usize = 2_000_000;

/// An order in which no boundary passes [`WIDTH`], by the rule of least degree.
pub(super) fn order(instance: &Instance) -> Option<Vec<u32>> {
    let ends = |node: usize| instance.graph.halves_from(node).iter().map(|half| half.to).collect();
    let mut neighbours: Vec<BTreeSet<u32>> = (0..instance.node_count()).map(ends).collect();
    let mut queue: BinaryHeap<_> = neighbours.iter().zip(0..).map(|(ends, node)| Reverse((ends.len(), node))).collect();
    let (mut order, mut is_gone) = (Vec::new(), vec![false; neighbours.len()]);
    while let Some(Reverse((degree, node))) = queue.pop() {
        if degree != neighbours[node as usize].len() || std::mem::replace(&mut is_gone[node as usize], true) {
            continue;
        }
        (degree <= WIDTH).then(|| order.push(node))?;
        let boundary = std::mem::take(&mut neighbours[node as usize]);
        for &other in &boundary {
            let ends = &mut neighbours[other as usize];
            ends.remove(&node);
            ends.extend(boundary.iter().filter(|&&end| end != other));
            queue.push(Reverse((ends.len(), other)));
        }
    }
    Some(order)
}

#[derive(Clone, Copy, Debug)]
struct State {
    cost: f64,
    lost: i64,
    sites: SetId,
}

#[derive(Clone, Debug)]
struct Part {
    boundary: Vec<u32>,
    states: Vec<State>,
    /// For each state, and each subset of the boundary as a bit mask. The empty set's is zero.
    deficits: Vec<i64>,
}

impl Part {
    fn fixed(boundary: Vec<u32>, deficits: Vec<i64>) -> Self {
        Self { boundary, deficits, states: vec![State { cost: 0.0, lost: 0, sites: SetId::EMPTY }] }
    }

    fn table(&self, state: usize) -> &[i64] {
        &self.deficits[state << self.boundary.len()..(state + 1) << self.boundary.len()]
    }
}

/// One pass, which finds the solutions whose cost + `price` · lost is within `slack` of the least.
pub(super) struct Elimination<'a> {
    instance: &'a Instance,
    /// Infinite if nothing may be lost.
    price: f64,
    slack: f64,
    sites: Unions,
    work: &'a mut u64,
    most_work: u64,
    stop: Stop<'a>,
}

impl<'a> Elimination<'a> {
    pub fn new(
        instance: &'a Instance,
        price: f64,
        slack: f64,
        work: &'a mut u64,
        most_work: u64,
        stop: Stop<'a>,
    ) -> Self {
        Self { instance, price, slack, sites: Unions::default(), work, most_work, stop }
    }

    /// The one of those solutions that `value` ranks lowest. `None` if the work ran out first.
    pub fn solve(mut self, order: &[u32], value: impl Fn(&Solution) -> f64) -> Option<Solution> {
        let instance = self.instance;
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &node)| place[node as usize] = at);
        // A part waits with the first of its boundary to go, or at the end if it has none.
        let mut buckets: Vec<Vec<Part>> = vec![Vec::new(); order.len() + 1];
        let bucket_of =
            |part: &Part| part.boundary.iter().map(|&node| place[node as usize]).min().unwrap_or(order.len());
        for (from, to, [out, back]) in instance.edges() {
            let edge = Part::fixed(vec![from as u32, to as u32], vec![0, -out, -back, 0]);
            buckets[bucket_of(&edge)].push(edge);
        }
        for (at, &node) in order.iter().enumerate() {
            let mut parts = std::mem::take(&mut buckets[at]);
            parts.sort_by_key(|part| (part.boundary.len(), part.states.len()));
            let own = Part::fixed(vec![node], vec![0, instance.supply[node as usize]]);
            let last = parts.pop().unwrap_or_else(|| Part::fixed(Vec::new(), vec![0]));
            let others = parts.iter().try_fold(own, |sum, part| self.join(&sum, part, None))?;
            let part = self.join(&others, &last, Some(node))?;
            buckets[bucket_of(&part)].push(part);
        }
        let none = Part::fixed(Vec::new(), vec![0]);
        let whole = buckets[order.len()].iter().try_fold(none, |sum, part| self.join(&sum, part, None))?;
        let settled = &instance.settled;
        let totals =
            |it: &State| Solution { sites: Vec::new(), cost: settled.cost + it.cost, lost: settled.lost + it.lost };
        let best = whole.states.iter().min_by(|a, b| value(&totals(a)).total_cmp(&value(&totals(b))))?;
        let sites = [&settled.sites[..], &self.sites.members(best.sites)].concat();
        Some(Solution { sites, ..totals(best) })
    }

    fn priced(&self, cost: f64, lost: i64) -> f64 {
        if lost == 0 { cost } else { cost + self.price * lost as f64 }
    }

    /// Two parts as one, and with the node `gone` inside it.
    fn join(&mut self, first: &Part, second: &Part, gone: Option<u32>) -> Option<Part> {
        let mut nodes: Vec<u32> = first.boundary.iter().chain(&second.boundary).copied().collect();
        nodes.sort_unstable_by_key(|&node| (Some(node) == gone, node));
        nodes.dedup();
        let masks = [first, second].map(|part| {
            let bits: Vec<usize> =
                part.boundary.iter().filter_map(|node| nodes.iter().position(|it| it == node)).collect();
            let mask = |set: usize| bits.iter().enumerate().map(|(own, bit)| (set >> bit & 1) << own).sum();
            (0..1 << nodes.len()).map(mask).collect::<Vec<usize>>()
        });
        nodes.retain(|&node| Some(node) != gone);
        let site = gone.and_then(|node| self.instance.sites[node as usize]);
        (first.states.len() * second.states.len() <= MOST_PAIRS).then_some(())?;
        let mut choices = Vec::new();
        for (a, one) in first.states.iter().enumerate() {
            for (b, other) in second.states.iter().enumerate() {
                let value = self.priced(one.cost + other.cost, one.lost + other.lost);
                choices.push((value, a as u32, b as u32, false));
                choices.extend(site.map(|site| (value + site.cost, a as u32, b as u32, true)));
            }
        }
        choices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        *self.work += 150 + 15 * choices.len() as u64;

        let (size, mut joined) = (1 << nodes.len(), Part { boundary: nodes, states: Vec::new(), deficits: Vec::new() });
        // The cheapest state and a sink on the boundary's only node do all that any state can.
        let lone = Some(&joined.boundary[..])
            .filter(|nodes| nodes.len() == 1)
            .and_then(|it| self.instance.sites[it[0] as usize]);
        let (mut limit, mut origins, mut table, mut hint) = (f64::INFINITY, Vec::new(), vec![0; size], 0);
        for (count, (value, a, b, opens)) in choices.into_iter().enumerate() {
            if value > limit {
                break;
            } else if *self.work > self.most_work || count % 1024 == 0 && (self.stop)() {
                return None;
            }
            let (one, other) = (first.table(a as usize), second.table(b as usize));
            let sum = |set: usize| one[masks[0][set]] + other[masks[1][set]];
            for (set, deficit) in table.iter_mut().enumerate() {
                *deficit = if gone.is_none() || opens { sum(set) } else { sum(set).max(sum(set + size)) };
            }
            let (sure, one, other) = (table[0], first.states[a as usize], second.states[b as usize]);
            table.iter_mut().for_each(|deficit| *deficit -= sure);
            let cost = one.cost + other.cost + site.filter(|_| opens).map_or(0.0, |site| site.cost);
            let state = State { cost, lost: one.lost + other.lost + sure, sites: SetId::EMPTY };
            let value = self.priced(cost, state.lost);
            *self.work += 2 * size as u64;
            if value.is_finite() && !self.is_dominated(&state, &table, &joined, &mut hint) {
                limit = limit.min(lone.map_or(f64::INFINITY, |site| value + site.cost + self.slack));
                joined.states.push(state);
                joined.deficits.extend(&table);
                origins.push(([one.sites, other.sites], opens));
            }
        }
        // Later states may dominate earlier ones.
        let mut kept = Part { boundary: joined.boundary.clone(), states: Vec::new(), deficits: Vec::new() };
        for (at, ([one, other], opens)) in origins.into_iter().enumerate().rev() {
            if !self.is_dominated(&joined.states[at], joined.table(at), &kept, &mut hint) {
                let own = site.filter(|_| opens).map_or(SetId::EMPTY, |site| self.sites.single(site.id));
                let both = self.sites.union(one, other);
                kept.states.push(State { sites: self.sites.union(both, own), ..joined.states[at] });
                kept.deficits.extend(joined.table(at));
            }
        }
        Some(kept)
    }

    /// Whether a state of the part does as well whatever the rest is. The last one that did is tried first.
    fn is_dominated(&mut self, state: &State, table: &[i64], part: &Part, hint: &mut usize) -> bool {
        let (value, mut tried) = (self.priced(state.cost, state.lost), 0);
        let dominates = |&at: &usize| {
            let (other, more) =
                (part.states[at], part.table(at).iter().zip(table).map(|(a, b)| a - b).fold(0, i64::max));
            tried += 1;
            other.cost <= state.cost && other.lost + more <= state.lost
                || self.priced(other.cost, other.lost + more) + self.slack <= value
        };
        let count = part.states.len();
        let found = Some(*hint).filter(|&at| at < count).into_iter().chain((0..count).rev()).find(dominates);
        *self.work += tried * (1 + table.len() as u64 / 4);
        found.map(|at| *hint = at).is_some()
    }
}
