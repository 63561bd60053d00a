//! Why a tower is not served, why a site is in a plan, and what more capacity on full links would bring.

use std::cmp::Reverse;

use super::incremental_throughput::IncrementalThroughput;
use super::trunks::Routing;
use super::{Cause, Study, Task, blocking_links, full_fibres};
use crate::graph::HalfEdge;
use crate::network::Bandwidth;
use crate::placement::{Evaluator, Plan, Problem};
use crate::planning::{Error, Evaluation};

/// Scores closer than this are equal: the evaluator's costs are rounded.
const SAME_SCORE: f64 = 1e-9;

/// How many of the towers that lose traffic are explained, unless some are asked for.
const MOST_TOWERS: usize = 200;
/// How many of a group's members, the nearest first, are tried in its concentrator's place.
pub(crate) const REPLACEMENTS: usize = 8;

/// What makes one site better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merit {
    /// The problem's score.
    Score,
    /// More traffic, and then a lower price. The problem's flow must be a maximum one.
    Traffic,
    /// In a backbone: more traffic, and then a lower cost of the whole design.
    Cost,
}

/// How a changed plan differs from the plan. A loss is negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// In what is carried.
    pub traffic: Bandwidth,
    /// In price.
    pub cost: f64,
    /// In score, where that is the merit.
    pub score: f64,
}

/// A new fibre site, or a concentrator.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SiteWorth {
    /// Its tower.
    pub site: usize,
    /// The traffic that is lost without it, after rerouting.
    pub lost: Bandwidth,
    /// The best other tower to take its place, if any may.
    pub replacement: Option<(usize, Difference)>,
}

/// A full link, and the most traffic that more capacity on it alone would add. Up to that, each Mbit/s adds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkWorth {
    /// Its index.
    pub link: usize,
    /// The traffic that it would add.
    pub gain: Bandwidth,
}

/// A tower that is not served in full.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shortfall {
    /// Its index.
    pub tower: usize,
    /// The traffic that is not carried.
    pub lost: Bandwidth,
    /// Why.
    pub cause: Cause,
    /// The full links that cut it off, if that is the cause.
    pub blocking: Vec<usize>,
    /// The sites that it can reach but whose fibre is full, the nearest first, if that is the cause.
    pub full_fibres: Vec<usize>,
}

/// Why a plan is as it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reasons {
    /// What the replacements are chosen by.
    pub merit: Merit,
    /// The towers that lose most.
    pub towers: Vec<Shortfall>,
    /// How many towers lose anything.
    pub short_count: usize,
    /// The one that is missed most comes first.
    pub sites: Vec<SiteWorth>,
    /// Each link that the plan buys, with the traffic that is lost without that; most first.
    pub purchases: Vec<(usize, Bandwidth)>,
    /// The one that would add most comes first.
    pub links: Vec<LinkWorth>,
}

impl Evaluation {
    /// Explains the whole plan, or else `only` these towers and the links at them or in their way.
    ///
    /// # Errors
    /// If the task is stopped.
    pub fn why(&self, only: &[usize], task: &Task) -> Result<Reasons, Error> {
        let is_asked = |tower: &usize| only.is_empty() || only.contains(tower);
        let routing = self.backbone().map(|backbone| (Routing::of(backbone, 1.0), &backbone.design.groups));
        let short: Vec<usize> = self.short_towers.iter().copied().filter(is_asked).collect();
        let shortfall = |&tower: &usize| {
            let blocking = routing.as_ref().map_or_else(|| blocking_links(self, tower), |it| it.0.blocking(tower));
            Some(Shortfall {
                tower,
                lost: self.lost(tower),
                cause: self.causes[tower]?,
                blocking,
                full_fibres: full_fibres(self, tower),
            })
        };
        let listed = &short[..short.len().min(MOST_TOWERS.max(only.len()))];
        let towers = task.part(0.0, 0.1).map(&(), listed, |(), tower| shortfall(tower))?;
        let towers: Vec<Shortfall> = towers.into_iter().flatten().collect();
        let (for_sites, for_links) = (task.part(0.1, 0.8), task.part(0.8, 1.0));
        let (merit, mut sites, mut links, mut purchases) = if let Some((routing, groups)) = &routing {
            let asked: Vec<usize> = (0..groups.len()).filter(|&group| is_asked(&groups[group].concentrator)).collect();
            let sites = for_sites.map(&(), &asked, |(), &group| routing.worth_of_concentrator(group))?;
            let links =
                for_links.map(&(), &self.busy_links[..self.full_count], |(), &trunk| routing.worth_of(trunk))?;
            (Merit::Cost, sites, links, Vec::new())
        } else {
            let (study, asked) = (self.study()?, Vec::from_iter(self.new_sinks.iter().copied().filter(is_asked)));
            let (merit, problem, plan) = match self.solution.sites() {
                Some(it) if self.record.question.is_scored() => (Merit::Score, &*it.problem, &*it.plan),
                _ => (Merit::Traffic, &study.problem, &study.plan),
            };
            let sites = sites(problem, plan, &asked, merit, &for_sites)?;
            let bought = self.purchases().map_or(&[][..], |it| &it.plan.bought);
            let purchases = for_links.part(0.0, 0.5).map(&study.throughput(), bought, |throughput, purchase| {
                let (link, unbought) = (purchase.link, self.unbuilt().links[purchase.link].capacity.kbps());
                (link, Bandwidth::from_kbps(-throughput.gain_of(|it| it.set_link_capacity(link, unbought))))
            })?;
            (merit, sites, links(&study, &self.flow, &for_links.part(0.5, 1.0))?, purchases)
        };
        let is_near = |link: usize| [self.network.links[link].from, self.network.links[link].to].iter().any(is_asked);
        links.retain(|it| is_near(it.link) || towers.iter().any(|short| short.blocking.contains(&it.link)));
        purchases.retain(|it| is_near(it.0));
        sites.sort_by_key(|worth| Reverse(worth.lost));
        links.sort_by_key(|worth| Reverse(worth.gain));
        purchases.sort_by_key(|purchase| Reverse(purchase.1));
        Ok(Reasons { merit, towers, short_count: short.len(), sites, purchases, links })
    }
}

/// Takes each of these sites out of the plan in turn.
pub(super) fn sites(
    problem: &Problem,
    plan: &Plan,
    sites: &[usize],
    merit: Merit,
    task: &Task,
) -> Result<Vec<SiteWorth>, Error> {
    let whole = IncrementalThroughput::new(problem, &plan.new_sinks);
    let others: Vec<usize> =
        problem.free.iter().copied().filter(|&tower| !whole.evaluator().is_new_sink(tower)).collect();
    let cost = |tower: usize| problem.network().towers[tower].cost;
    let worths = task.map(&(), sites, |(), &site| {
        let mut throughput = whole.clone();
        throughput.switch(&[site]);
        let best = match merit {
            Merit::Score => best_by_score(problem, throughput.evaluator().clone(), &others, task),
            _ => best_by_traffic(problem, &mut throughput, &others, task),
        };
        let lost = whole.served() - throughput.served();
        let replacement = best.map(|other| {
            throughput.switch(&[other]);
            let score = throughput.evaluator().score() - whole.evaluator().score();
            (other, Difference { traffic: throughput.served() - whole.served(), cost: cost(other) - cost(site), score })
        });
        SiteWorth { site, lost, replacement }
    })?;
    task.go_on()?;
    Ok(worths)
}

/// Tries the towers by the most that they could add, until that cannot beat the best.
fn best_by_score(problem: &Problem, mut evaluator: Evaluator, others: &[usize], task: &Task) -> Option<usize> {
    let ceiling = |tower: usize| {
        let saving = problem.graph.intake(tower) as f64 * evaluator.simplex().price(tower).max(0) as f64;
        evaluator.score() + saving / problem.units.scale - problem.opening[tower]
    };
    let mut ranked: Vec<(f64, usize)> = others.iter().map(|&tower| (ceiling(tower), tower)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut best, mut best_score) = (None, f64::NEG_INFINITY);
    for (ceiling, tower) in ranked {
        if ceiling <= best_score + SAME_SCORE || task.stopped().is_some() {
            break;
        }
        let trial = evaluator.begin();
        evaluator.switch(tower);
        if evaluator.solve_above(best_score + SAME_SCORE, || false) {
            (best, best_score) = (Some(tower), evaluator.score());
        }
        evaluator.undo(trial);
    }
    best
}

fn best_by_traffic(
    problem: &Problem,
    throughput: &mut IncrementalThroughput,
    others: &[usize],
    task: &Task,
) -> Option<usize> {
    let (starved, dropped) = (starved(problem, throughput), throughput.dropped().iter().sum());
    let ceiling = |tower: usize| if starved[tower] { problem.graph.intake(tower).min(dropped) } else { 0 };
    // Costs are never negative, so they sort as their bits do.
    let cheapness = |tower: usize| Reverse((problem.network().towers[tower].cost + 0.0).to_bits());
    let mut ranked: Vec<_> = others.iter().map(|&tower| ((ceiling(tower), cheapness(tower)), tower)).collect();
    ranked.sort_by_key(|&(ceiling, _)| Reverse(ceiling));
    let mut best = None;
    for (ceiling, tower) in ranked {
        if best.is_some_and(|(merit, _)| merit >= ceiling) || task.stopped().is_some() {
            break;
        }
        best = best.max(Some(((throughput.gain_of_switch(&[tower]), cheapness(tower)), tower)));
    }
    best.map(|(_, tower)| tower)
}

/// The towers to which traffic that is not served could come.
fn starved(problem: &Problem, throughput: &IncrementalThroughput) -> Vec<bool> {
    let (graph, simplex) = (&problem.graph, throughput.evaluator().simplex());
    let has_room = |half: &HalfEdge| half.arc.sign() * simplex.link_flow(graph, half.arc.edge()) < half.capacity();
    graph.reachable(|tower| throughput.dropped()[tower] > 0, has_room)
}

/// The links that are full under `flow`, and any others that hold the maximum flow back, with what they would add.
pub(super) fn links(study: &Study, flow: &[Bandwidth], task: &Task) -> Result<Vec<LinkWorth>, Error> {
    let (network, throughput, is_sink) = (study.network(), study.throughput(), study.is_sink());
    let (starved, unlimited) = (starved(&study.problem, &throughput), study.plan.total_load.kbps() + 1);
    let capacity = |link: usize| network.links[link].capacity;
    let ends = |link: usize| [network.links[link].from, network.links[link].to];
    let is_on_cut = |link: usize| starved[ends(link)[0]] != starved[ends(link)[1]];
    let is_full = |link: usize| flow[link].abs() == capacity(link);
    let all = 0..network.links.len();
    let tried: Vec<usize> =
        all.filter(|&link| capacity(link) > Bandwidth::ZERO && (is_on_cut(link) || is_full(link))).collect();
    let mut worths = task.map(&throughput, &tried, |throughput, &link| {
        let widen = |evaluator: &mut Evaluator| {
            evaluator.set_link_capacity(link, unlimited);
            let sinks = ends(link).into_iter().filter(|&end| is_sink[end]);
            sinks.for_each(|sink| {
                evaluator.set_fibre_capacity(sink, study.problem.graph.sink_limit(sink).unwrap_or(unlimited))
            });
        };
        LinkWorth { link, gain: Bandwidth::from_kbps(if is_on_cut(link) { throughput.gain_of(widen) } else { 0 }) }
    })?;
    worths.retain(|worth| worth.gain > Bandwidth::ZERO || is_full(worth.link));
    Ok(worths)
}
