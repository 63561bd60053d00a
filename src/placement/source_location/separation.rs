//! Deficit-set cuts: the rows of a set of nodes added up, and rounded.
//!
//! Say that some sites are open to f in all, and consider the plans that open none. The flow must then send 1 − f of
//! what they absorb elsewhere, where an arc can take (1 − f) · its room or f · its room the other way, whichever is
//! less. A minimum cut that stops this is the set whose row is the most violated. The sites are grown from each
//! fractional one, by those that absorb the most of that flow.
//!
//! **The row.** The *deficit* D of a set S is its load less the capacity of the links that leave it. With z the lost
//! traffic, y the sites, and g_v what v alone gains inside S, every plan keeps z(S) + Σ g_v y_v ≥ D. A link that runs
//! full into S may count as load. Mixed-integer rounding then strengthens the row.

use std::ops::Range;

use fastrand::Rng;

use super::formulation::Formulation;
use super::instance::Instance;
use super::rounding::Knapsack;
use crate::graph::{Gather, Pseudoflow};
use crate::milp::{Row, Stage};
use crate::search::Stop;

/// The fractions f fall into this many classes, each with one flow network.
const CLASSES: usize = 8;
/// The flows count a unit of the model as this.
const GRAIN: f64 = 1e6;
/// A set of up to this many nodes gets exact gains.
const MOST_TO_TIGHTEN: usize = 100;
const ZERO: f64 = 1e-6;
/// A site that is barely open may hide a small deficit, which is worth a whole site.
const FRACTIONAL: Range<f64> = ZERO..0.995;

/// How far the search from one site goes.
#[derive(Clone, Copy)]
struct Reach {
    sites: usize,
    nodes: usize,
    /// The share by which a minimum cut may be too large for a plain row.
    slack: f64,
}

/// One round of separation, for one solution of the linear program.
pub(super) struct Separation<'a> {
    instance: &'a Instance,
    model: &'a Formulation,
    /// No solution of interest loses more, in the instance's nodes.
    may_lose: i64,
    /// For each node: its site's value, its loss, and its row's slack.
    open: Vec<f64>,
    lost: Vec<f64>,
    slack: Vec<f64>,
    /// For each arc.
    room: Vec<f64>,
    networks: [Option<Pseudoflow>; CLASSES],
    is_inside: Vec<bool>,
    /// Only the arcs inside the set at hand have room.
    inner: Pseudoflow,
    cuts: Vec<Row>,
    work: u64,
}

impl<'a> Separation<'a> {
    pub fn new(instance: &'a Instance, model: &'a Formulation, values: &[f64], may_lose: i64) -> Self {
        let of = |columns: &[Option<u32>]| -> Vec<f64> {
            columns.iter().map(|column| column.map_or(0.0, |column| values[column as usize].max(0.0))).collect()
        };
        let (open, lost) = (of(&model.site_column), of(&model.loss_column));
        let flow = |arc: usize| model.net_flow(arc).map(|(column, sign)| sign * values[column as usize]).sum::<f64>();
        let slack = |node: usize| {
            let outflow: f64 = instance.graph.halves_from(node).iter().map(|half| flow(half.arc.index())).sum();
            let absorbed = instance.sites[node].map_or(0.0, |site| site.gain as f64 * open[node]);
            (outflow + lost[node] + (absorbed - instance.supply[node] as f64) / model.unit).max(0.0)
        };
        let room = |(arc, &capacity): (usize, &i64)| (capacity as f64 / model.unit - flow(arc)).max(0.0);
        Self {
            slack: (0..instance.node_count()).map(slack).collect(),
            room: instance.capacity.iter().enumerate().map(room).collect(),
            networks: Default::default(),
            is_inside: vec![false; instance.node_count()],
            inner: Pseudoflow::new(&instance.graph, vec![0; instance.capacity.len()], vec![0; instance.node_count()]),
            cuts: Vec::new(),
            work: 4 * instance.size(),
            instance,
            model,
            may_lose,
            open,
            lost,
        }
    }

    /// In the tree it looks only at the sites that have moved since the `earlier` values.
    ///
    /// Returns the cuts and the work that they took.
    pub fn run(mut self, stage: Stage, earlier: &mut Vec<f64>, rng: &mut Rng, stop: Stop) -> (Vec<Row>, u64) {
        // The plainest cuts come first, since they gain the most for the pivots that they cause.
        let reach = match stage {
            Stage::Root(round) => {
                Reach { sites: (2 + round).min(10), nodes: 300, slack: (round as f64 / 12.0).min(2.0) }
            }
            Stage::Node | Stage::Integral => Reach { sites: 4, nodes: 100, slack: 2.0 },
        };
        let mut seeds = self.model.nodes.clone();
        seeds.retain(|&node| FRACTIONAL.contains(&self.open[node]));
        if stage == Stage::Node && earlier.len() == self.open.len() {
            seeds.retain(|&node| (earlier[node] - self.open[node]).abs() > ZERO || rng.u8(..10) == 0);
        }
        earlier.clone_from(&self.open);
        rng.shuffle(&mut seeds);
        let mut is_done = vec![false; self.instance.node_count()];
        for seed in seeds.into_iter().take_while(|_| !stop()) {
            if !is_done[seed] {
                self.grow(seed, reach, rng).into_iter().for_each(|node| is_done[node as usize] = true);
            }
        }
        if let Stage::Root(_) = stage {
            self.try_components();
            self.try_set(&(0..self.open.len() as u32).collect::<Vec<_>>());
        }
        let flows: u64 = self.networks.iter().flatten().map(|network| network.work).sum();
        (self.cuts, self.work + flows + self.inner.work)
    }

    fn gain(&self, node: usize) -> f64 {
        self.instance.sites[node].map_or(0.0, |site| site.gain as f64 / self.model.unit)
    }

    fn network(&mut self, class: usize) -> Pseudoflow {
        self.networks[class].take().unwrap_or_else(|| {
            let f = (class as f64 + 0.5) / CLASSES as f64;
            let weight = |ahead: f64, behind: f64| ((1.0 - f) * ahead).min(f * behind).min(1e4);
            let room = (0..self.room.len()).map(|arc| (GRAIN * weight(self.room[arc], self.room[arc ^ 1])) as i64);
            let deficit = |node: usize| {
                let (open, lost) = (self.open[node], self.lost[node]);
                let served = self.instance.supply[node].min(self.may_lose) as f64 / self.model.unit - lost;
                let weight = weight(served.max(0.0), lost) + self.gain(node) * weight(1.0 - open, open);
                -(GRAIN * (weight + (1.0 - f) * self.slack[node]).min(1e4)) as i64
            };
            Pseudoflow::new(&self.instance.graph, room.collect(), (0..self.open.len()).map(deficit).collect())
        })
    }

    /// Returns the sites for which it found a cut.
    fn grow(&mut self, seed: usize, reach: Reach, rng: &mut Rng) -> Vec<u32> {
        let mut sites = vec![seed as u32];
        // A set whose plain row holds may still give a violated cut, once its sites' gains are exact.
        let (mut found, looseness) = (Vec::new(), 1.0 + reach.slack * rng.f64());
        loop {
            let nodes = || sites.iter().map(|&node| node as usize);
            let open: f64 = nodes().map(|node| self.open[node]).sum();
            let absorbed: f64 = nodes().map(|node| self.open[node] * self.gain(node)).sum();
            let (f, slack) = (open.fract(), nodes().map(|node| self.slack[node]).sum::<f64>());
            let class = (f * CLASSES as f64) as usize;
            let share = 1.0 - (class as f64 + 0.5) / CLASSES as f64;
            let enough =
                (GRAIN * (looseness * share * (absorbed * f.max(0.05) / open - slack)).clamp(1e-3, 1e4)) as i64;
            let mut network = self.network(class);
            let is_cut = network.gather(&sites, Gather::Deficit, enough, reach.nodes) < enough;
            if is_cut
                && network.reached().len() < reach.nodes
                && FRACTIONAL.contains(&f)
                && self.try_set(network.reached())
            {
                found = sites.clone();
            }
            let is_new = |node: usize| self.open[node] > ZERO && !sites.contains(&(node as u32));
            let mut next = None;
            let mut total = 0.0;
            for (_, node, amount) in network.moves().filter(|&(_, node, _)| is_new(node)) {
                let odds =
                    (amount as f64).min(GRAIN * self.gain(node) * self.open[node] * (1.02 - self.open[node])).powi(2);
                total += odds;
                next = if rng.f64() * total <= odds { Some(node) } else { next };
            }
            let next = next.or_else(|| network.reached().iter().map(|&node| node as usize).find(|&node| is_new(node)));
            network.undo();
            self.networks[class] = Some(network);
            match next {
                Some(next) if sites.len() < reach.sites && found.is_empty() => sites.push(next as u32),
                _ => return found,
            }
        }
    }

    /// The parts that edges with room both ways hold together, however large.
    fn try_components(&mut self) {
        let (graph, mut seen) = (&self.instance.graph, vec![false; self.open.len()]);
        for &seed in &self.model.nodes {
            if !seen[seed] && FRACTIONAL.contains(&self.open[seed]) {
                let is_loose = |arc: usize| self.room[arc].min(self.room[arc ^ 1]) > ZERO;
                let part = graph.breadth_first([seed], &mut seen, |half| is_loose(half.arc.index()));
                self.try_set(&part.into_iter().map(|(node, _)| node as u32).collect::<Vec<_>>());
            }
        }
    }

    /// Adds the set's most violated cut, if it has one.
    fn try_set(&mut self, set: &[u32]) -> bool {
        set.iter().for_each(|&node| self.is_inside[node as usize] = true);
        let is_fractional = |open: &f64| *open < 0.99;
        let f = set
            .iter()
            .map(|&node| self.open[node as usize])
            .filter(is_fractional)
            .sum::<f64>()
            .fract()
            .clamp(0.02, 0.98);
        let lost: f64 = set.iter().map(|&node| self.lost[node as usize]).sum();
        let may_be_all = self.may_lose > 0 && lost > (1.0 - f) * self.may_lose as f64 / self.model.unit;
        let cuts = [false, true].into_iter().take(1 + usize::from(may_be_all));
        let best =
            cuts.filter_map(|loses_all| self.add_up(set, f, loses_all).rounded()).max_by(|a, b| a.0.total_cmp(&b.0));
        set.iter().for_each(|&node| self.is_inside[node as usize] = false);
        self.work += 30 * set.len() as u64;
        best.map(|(_, cut)| self.cuts.push(cut)).is_some()
    }

    /// A flow or a loss is replaced by its upper bound, or else stays in the row.
    fn add_up(&mut self, set: &[u32], f: f64, loses_all: bool) -> Knapsack {
        let (instance, model) = (self.instance, self.model);
        let (mut row, mut weights) = (Knapsack::new(model.unit), Vec::new());
        for node in set.iter().map(|&node| node as usize) {
            let (mut own, mut from_inside) = (instance.supply[node], 0);
            if let Some(column) = model.loss_column[node].filter(|_| !loses_all) {
                let most = own.min(self.may_lose);
                if (1.0 - f) * (most as f64 / model.unit - self.lost[node]) < f * self.lost[node] {
                    own -= most;
                } else {
                    row.add_continuous([(column, 1.0)], 0, self.lost[node]);
                }
            }
            for half in instance.graph.halves_from(node) {
                let arc = half.arc.index();
                if self.is_inside[half.to as usize] {
                    from_inside += instance.capacity[arc ^ 1];
                } else if (1.0 - f) * self.room[arc] <= f * self.room[arc ^ 1] {
                    own -= instance.capacity[arc];
                } else {
                    own += instance.capacity[arc ^ 1];
                    row.add_continuous(model.net_flow(arc), instance.capacity[arc ^ 1], self.room[arc ^ 1]);
                }
            }
            row.demand += own;
            self.inner.excess[node] = own;
            // An open site can be left out of the set, which lowers the deficit by no more than this.
            weights.extend(instance.sites[node].map(|site| (node, site.gain.min(own + from_inside))));
        }
        if row.demand > 0 && set.len() <= MOST_TO_TIGHTEN {
            row.demand = self.tighten(set, &mut weights);
        }
        row.demand -= if loses_all { self.may_lose } else { 0 };
        for (node, weight) in weights {
            model.site_column[node].into_iter().for_each(|column| row.add_binary(column, weight, self.open[node]));
        }
        row
    }

    /// Finds what the set loses with no site open, and what each site alone would gain.
    fn tighten(&mut self, set: &[u32], weights: &mut [(usize, i64)]) -> i64 {
        let (instance, flow) = (self.instance, &mut self.inner);
        let halves = || set.iter().flat_map(|&node| instance.graph.halves_from(node as usize));
        let arcs = || halves().filter(|half| self.is_inside[half.to as usize]).map(|half| half.arc.index());
        arcs().for_each(|arc| flow.room[arc] = instance.capacity[arc]);
        let lost = flow.maximise_within(set);
        for (node, weight) in weights {
            let (own, most) = (flow.excess[*node].max(0), instance.sites[*node].map_or(0, |site| site.gain).min(lost));
            *weight = most.min(own + flow.gather(&[*node as u32], Gather::Excess, most - own, usize::MAX));
            flow.undo();
        }
        arcs().for_each(|arc| flow.room[arc] = 0);
        lost
    }
}
