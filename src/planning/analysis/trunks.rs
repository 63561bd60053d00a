//! Failures, growth and reasons for a backbone, whose demands run between pairs of sites, each on one path.
//!
//! **Overload.** A demand is cut in the proportion by which the most overloaded trunk on its path is over its capacity.
//!
//! **Failure.** The demands on a failed trunk are restored in turn, over the paths of fewest hops that have room, and
//! the others stay where they are (path restoration with stub release). On a tree that loses exactly the demands that
//! are cut off. With rings it is greedy, so a better rerouting may exist, but the one found always fits. Where it
//! loses traffic on one cut that the design is protected against, the design's own rerouting is taken if that fits.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::OnceLock;

use petgraph::unionfind::UnionFind;

use super::growth::{self, Bottleneck, CORNERS, Growth, Sample};
use super::outages::{Fault, Outage};
use super::why::{Difference, LinkWorth, REPLACEMENTS, SiteWorth};
use super::{FlowModel, Task};
use crate::graph::Graph;
use crate::hierarchy::{Design, Level};
use crate::network::Bandwidth;
use crate::planning::evaluation::Traffic;
use crate::planning::{Backbone, Error};

struct Demand {
    ends: [usize; 2],
    kbps: i64,
    /// Where its trunks are in [`Routing::hops`].
    path: Range<usize>,
}

/// Every demand on its path. Traffic is in kbit/s.
pub(in crate::planning) struct Routing<'a> {
    backbone: &'a Backbone,
    demands: Vec<Demand>,
    hops: Vec<u32>,
    loads: Vec<i64>,
    capacities: Vec<i64>,
    /// The trunks that are not on standby.
    by_ends: HashMap<[usize; 2], usize>,
    factor: f64,
    /// For each trunk, the demands on it; and the trunks at each tower. Only failures need them.
    index: OnceLock<(Vec<Vec<u32>>, Graph)>,
}

impl<'a> Routing<'a> {
    /// With all demands times `factor`.
    pub fn of(backbone: &'a Backbone, factor: f64) -> Self {
        let (problem, trunks) = (&backbone.problem, &backbone.design.trunks);
        let both_ways = trunks
            .iter()
            .zip(0..)
            .filter(|(it, _)| !it.standby)
            .flat_map(|(it, at)| [([it.from, it.to], at), ([it.to, it.from], at)]);
        let by_ends: HashMap<_, usize> = both_ways.collect();
        let (mut demands, mut hops, mut loads) = (Vec::new(), Vec::new(), vec![0_i64; trunks.len()]);
        for (from, to, traffic) in problem.demands() {
            let (start, kbps) = (hops.len(), (traffic.kbps() as f64 * factor) as i64);
            for trunk in backbone.design.path(from, to).windows(2).map(|hop| by_ends[hop]) {
                loads[trunk] = loads[trunk].saturating_add(kbps);
                hops.push(trunk as u32);
            }
            demands.push(Demand { ends: [from, to], kbps, path: start..hops.len() });
        }
        let capacities = trunks.iter().map(|trunk| problem.capacity(trunk.level).kbps()).collect();
        Self { backbone, demands, hops, loads, capacities, by_ends, factor, index: OnceLock::new() }
    }

    fn path(&self, demand: usize) -> impl Iterator<Item = usize> {
        self.hops[self.demands[demand].path.clone()].iter().map(|&trunk| trunk as usize)
    }

    /// The demands that cross a trunk which these loads overfill, each with what it loses.
    fn throttled(&self, loads: &[i64]) -> impl Iterator<Item = (usize, i64)> {
        let is_over = |&trunk: &usize| loads[trunk] > self.capacities[trunk];
        let count = if (0..loads.len()).any(|trunk| is_over(&trunk)) { self.demands.len() } else { 0 };
        (0..count).filter_map(move |demand| {
            let kbps = self.demands[demand].kbps;
            let share = |trunk: usize| i128::from(kbps) * i128::from(self.capacities[trunk]) / i128::from(loads[trunk]);
            Some((demand, kbps - self.path(demand).filter(is_over).map(share).min()? as i64))
        })
    }

    /// Each trunk's load after these failures, and the demands that lose traffic.
    fn reroute(&self, faults: &[Fault]) -> (Vec<i64>, Vec<(usize, i64)>) {
        let (loads, losses) = self.restore_paths(faults);
        let planned = losses.iter().any(|&(_, lost)| lost > 0).then(|| self.planned_loads(faults)).flatten();
        planned.map_or((loads, losses), |loads| (loads, Vec::new()))
    }

    /// The loads with which the design's protection carries everything after this failure, if it does.
    fn planned_loads(&self, faults: &[Fault]) -> Option<Vec<i64>> {
        let (Backbone { problem, design, .. }, &[Fault::Link(cut)]) = (self.backbone, faults) else { return None };
        let rest = problem.protects(design.trunks[cut].level).then(|| problem.after_cut(design, cut))??;
        let mut loads = vec![0; self.loads.len()];
        for trunk in rest.trunks.iter().filter(|trunk| !trunk.standby) {
            let place = self.working([trunk.from, trunk.to], |place| place != cut);
            loads[place] = (trunk.load.kbps() as f64 * self.factor) as i64;
        }
        loads.iter().zip(&self.capacities).all(|(load, capacity)| load <= capacity).then_some(loads)
    }

    /// The trunk between two towers, or its standby, which comes next, if it cannot be used itself.
    fn working(&self, ends: [usize; 2], is_usable: impl Fn(usize) -> bool) -> usize {
        let first = self.by_ends[&ends];
        if is_usable(first) { first } else { first + 1 }
    }

    /// The same by path restoration alone.
    fn restore_paths(&self, faults: &[Fault]) -> (Vec<i64>, Vec<(usize, i64)>) {
        let (trunks, mut loads) = (&self.backbone.design.trunks, self.loads.clone());
        if faults.is_empty() {
            return (loads, self.throttled(&self.loads).collect());
        }
        let towers = &self.backbone.problem.network().towers;
        let (through, graph) = self.index.get_or_init(|| {
            let mut through = vec![Vec::new(); trunks.len()];
            (0..self.demands.len()).for_each(|it| self.path(it).for_each(|trunk| through[trunk].push(it as u32)));
            (through, Graph::new(vec![(); towers.len()], trunks.iter().map(|it| Some((it.from, it.to, ())))))
        });
        let parts_of = |at: usize| [Fault::Link(at), Fault::Tower(trunks[at].from), Fault::Tower(trunks[at].to)];
        let works: Vec<bool> = (0..trunks.len()).map(|at| !parts_of(at).iter().any(|it| faults.contains(it))).collect();
        let mut components = UnionFind::new(towers.len());
        trunks.iter().zip(&works).filter(|it| *it.1).for_each(|(trunk, _)| _ = components.union(trunk.from, trunk.to));
        let failed = through.iter().zip(&works).filter(|it| !*it.1);
        let mut hit: Vec<usize> = failed.flat_map(|it| it.0).map(|&demand| demand as usize).collect();
        hit.sort();
        hit.dedup();
        hit.iter().for_each(|&demand| self.path(demand).for_each(|trunk| loads[trunk] -= self.demands[demand].kbps));

        // Demands come by their first end, so one search from there serves many, until a trunk fills.
        let (mut losses, mut tree) = (Vec::new(), None::<(usize, HashMap<usize, usize>)>);
        for &demand in &hit {
            let Demand { ends: [from, to], kbps: mut left, .. } = self.demands[demand];
            while left > 0 && components.equiv(from, to) {
                let room = |trunk: usize| if works[trunk] { self.capacities[trunk] - loads[trunk] } else { 0 };
                tree.take_if(|(root, _)| *root != from);
                let search =
                    || graph.breadth_first([from], &mut vec![false; towers.len()], |it| room(it.arc.edge()) > 0);
                let (_, parents) = tree.get_or_insert_with(|| (from, search().into_iter().collect()));
                let stops =
                    std::iter::successors(Some(to), |stop| parents.get(stop).copied().filter(|_| *stop != from));
                let path: Vec<usize> = stops
                    .collect::<Vec<_>>()
                    .windows(2)
                    .map(|hop| self.working([hop[0], hop[1]], |it| room(it) > 0))
                    .collect();
                let Some(most) = path.iter().map(|&trunk| room(trunk)).min() else { break };
                path.iter().for_each(|&trunk| loads[trunk] += most.min(left));
                tree.take_if(|_| most <= left);
                left -= most.min(left);
            }
            losses.push((demand, left));
        }
        losses.extend(self.throttled(&loads).filter(|(demand, _)| hit.binary_search(demand).is_err()));
        (loads, losses)
    }

    pub fn lost(&self, faults: &[Fault]) -> Bandwidth {
        total(self.reroute(faults).1)
    }

    /// The backbone with its loads after these failures, and what it carries then.
    pub fn traffic(&self, faults: &[Fault]) -> (Backbone, Traffic) {
        let ((loads, losses), mut lost) = (self.reroute(faults), vec![0; self.demands.len()]);
        losses.into_iter().for_each(|(demand, kbps)| lost[demand] = kbps);
        let mut design = Design::clone(&self.backbone.design);
        design.trunks.iter_mut().zip(loads).for_each(|(trunk, load)| trunk.load = Bandwidth::from_kbps(load));
        let demands =
            self.demands.iter().zip(lost).map(|(it, lost)| (it.ends, [it.kbps, lost].map(Bandwidth::from_kbps)));
        let backbone = self.backbone.with_design(design);
        let traffic = backbone.traffic_of(demands);
        (backbone, traffic)
    }

    /// Fails each trunk and each site in turn.
    pub(super) fn outages(&self, task: &Task) -> Result<Vec<Outage>, Error> {
        let sites = self.backbone.problem.sites().iter().map(|site| Fault::Tower(site.tower));
        let (faults, before): (Vec<Fault>, _) =
            ((0..self.loads.len()).map(Fault::Link).chain(sites).collect(), self.lost(&[]));
        task.map(&(), &faults, |(), &fault| Outage { fault, lost: (self.lost(&[fault]) - before).max(Bandwidth::ZERO) })
    }

    pub(super) fn growth(&self) -> Growth {
        let limit = |trunk: usize| self.capacities[trunk] as f64 / self.loads[trunk] as f64;
        // For each trunk, the traffic that it is the first to hold back; and for each site, where that first happens.
        let (mut held, mut first) = (vec![0; self.loads.len()], HashMap::<usize, f64>::new());
        for (index, demand) in self.demands.iter().enumerate() {
            let Some(tightest) = self.path(index).min_by(|&a, &b| limit(a).total_cmp(&limit(b))) else { continue };
            held[tightest] += demand.kbps;
            for end in demand.ends {
                first.entry(end).and_modify(|it| *it = it.min(limit(tightest))).or_insert(limit(tightest));
            }
        }
        let mut used: Vec<usize> = (0..held.len()).filter(|&trunk| self.loads[trunk] > 0).collect();
        used.sort_by(|&a, &b| limit(a).total_cmp(&limit(b)));
        let corner = |links: &[usize]| {
            let (factor, sites) = (limit(links[0]), self.backbone.problem.sites().iter().map(|site| site.tower));
            Bottleneck {
                factor,
                links: links.into(),
                fibres: Vec::new(),
                towers: sites.filter(|it| first.get(it) == Some(&factor)).collect(),
            }
        };
        let bottlenecks: Vec<_> = used.chunk_by(|&a, &b| limit(a) == limit(b)).take(CORNERS).map(corner).collect();
        let sample = |factor: f64| Sample {
            factor,
            offered_mbps: factor * self.backbone.problem.total_demand().mbps(),
            served_mbps: used.iter().map(|&trunk| held[trunk] as f64 / 1000.0 * factor.min(limit(trunk))).sum(),
        };
        let samples = growth::factors(&bottlenecks).into_iter().map(sample).collect();
        Growth { model: FlowModel::Paths, bottlenecks, samples, cut_off: Vec::new() }
    }

    /// The overloaded trunks on a site's paths.
    pub(super) fn blocking(&self, site: usize) -> Vec<usize> {
        let own = (0..self.demands.len()).filter(|&demand| self.demands[demand].ends.contains(&site));
        let over = own.flat_map(|demand| self.path(demand)).filter(|&it| self.loads[it] > self.capacities[it]);
        Vec::from_iter(over.collect::<BTreeSet<_>>())
    }

    /// What a full trunk would add if it had no limit.
    pub(super) fn worth_of(&self, trunk: usize) -> LinkWorth {
        let mut loads = self.loads.clone();
        loads[trunk] = 0;
        LinkWorth { link: trunk, gain: self.lost(&[]) - total(self.throttled(&loads)) }
    }

    /// What a concentrator's failure loses, and the best of its nearest members to take over its primary trunks.
    pub(super) fn worth_of_concentrator(&self, group: usize) -> SiteWorth {
        let (problem, design, before) = (&self.backbone.problem, &self.backbone.design, self.lost(&[]));
        let (site, network) = (design.groups[group].concentrator, problem.network());
        let place = |tower: usize| network.towers[tower].position;
        let distance =
            |other: usize| place(site).zip(place(other)).map(|(a, b)| network.coordinates.distance_m(a, b).to_bits());
        let mut others: Vec<usize> = design.groups[group].members.iter().copied().filter(|&it| it != site).collect();
        others.sort_by_key(|&other| distance(other));
        let replaced = |&other: &usize| {
            let (mut blueprint, swap) = (design.blueprint(), |tower| if tower == site { other } else { tower });
            blueprint.groups[group].concentrator = other;
            let primary = blueprint
                .trunks
                .iter_mut()
                .zip(design.trunks.iter().filter(|it| !it.standby))
                .filter(|it| it.1.level == Level::Primary);
            primary.for_each(|(ends, _)| *ends = (swap(ends.0), swap(ends.1)));
            let between_groups =
                blueprint.detours.iter_mut().filter(|it| design.group_of(it[0]) != design.group_of(it[1]));
            between_groups.flatten().for_each(|stop| *stop = swap(*stop));
            let changed = self.backbone.with_design(problem.restore(&blueprint).ok()?);
            let lost = if changed.overloaded() > 0 { Routing::of(&changed, 1.0).lost(&[]) } else { Bandwidth::ZERO };
            Some((other, Difference { traffic: before - lost, cost: changed.design.cost - design.cost, score: 0.0 }))
        };
        let merit = |it: &Difference| (Reverse(it.traffic), it.cost);
        let replacement = others.iter().take(REPLACEMENTS).filter_map(replaced);
        let replacement = replacement.reduce(|best, next| if merit(&next.1) < merit(&best.1) { next } else { best });
        SiteWorth { site, lost: (self.lost(&[Fault::Tower(site)]) - before).max(Bandwidth::ZERO), replacement }
    }
}

fn total(losses: impl IntoIterator<Item = (usize, i64)>) -> Bandwidth {
    losses.into_iter().map(|(_, kbps)| Bandwidth::from_kbps(kbps)).sum()
}
