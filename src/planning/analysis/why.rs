//! Why a tower is not served, why a site is in a plan, and what more capacity on full links would bring.

use std::cmp::Reverse;

use super::incremental_throughput::IncrementalThroughput;
use super::{Assessment, Cause, Study, Task, blocking_links};
use crate::graph::HalfEdge;
use crate::network::Bandwidth;
use crate::placement::{Error, Evaluator, Plan, Problem};

/// Scores closer than this are equal: the evaluator's costs are rounded.
const SAME_SCORE: f64 = 1e-9;

/// How many of the towers that lose traffic are explained, unless some are asked for.
const MOST_TOWERS: usize = 200;

/// What makes one site better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Merit {
    /// The problem's score.
    Score,
    /// More traffic, and then a lower price. The problem's flow must be a maximum one.
    Traffic,
}

/// How a changed plan differs from the plan. A loss is negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Difference {
    pub traffic: Bandwidth,
    pub cost: f64,
    pub score: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SiteWorth {
    pub site: usize,
    /// The traffic that is lost without it, after rerouting.
    pub lost: Bandwidth,
    /// The best other tower to take its place, if any may.
    pub replacement: Option<(usize, Difference)>,
}

/// A full link, and the most traffic that more capacity on it alone would add. Up to that, each Mbit/s adds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LinkWorth {
    pub link: usize,
    pub gain: Bandwidth,
}

/// A tower that is not served in full.
#[derive(Clone, Debug)]
pub(crate) struct Shortfall {
    pub tower: usize,
    pub lost: Bandwidth,
    pub cause: Cause,
    /// The full links that cut it off, if that is the cause.
    pub blocking: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Reasons {
    pub merit: Merit,
    /// The towers that lose most, and how many lose anything.
    pub towers: Vec<Shortfall>,
    pub short_count: usize,
    pub sites: Vec<SiteWorth>,
    pub links: Vec<LinkWorth>,
}

/// Explains the whole plan, or else `only` these towers and the links at them or in their way.
pub(crate) fn explain(
    problem: &Problem,
    assessment: &Assessment,
    merit: Merit,
    only: &[usize],
    task: &Task,
) -> Result<Reasons, Error> {
    let (network, plan) = (problem.network(), &assessment.plan);
    let is_asked = |tower: &usize| only.is_empty() || only.contains(tower);
    let short: Vec<usize> = assessment.short_towers.iter().copied().filter(is_asked).collect();
    let shortfall = |&tower: &usize| {
        let (lost, blocking) =
            (network.towers[tower].load - plan.served[tower], blocking_links(network, assessment, tower));
        Some(Shortfall { tower, lost, cause: assessment.causes[tower]?, blocking })
    };
    let listed = &short[..short.len().min(MOST_TOWERS.max(only.len()))];
    let towers = task.part(0.0, 0.1).map(&(), listed, |(), tower| shortfall(tower))?;
    let towers: Vec<Shortfall> = towers.into_iter().flatten().collect();
    let asked_sites: Vec<usize> = plan.new_sinks.iter().copied().filter(is_asked).collect();
    let sites = sites(problem, plan, &asked_sites, merit, &task.part(0.1, 0.8))?;
    let mut links = links(&Study::new(network.clone(), &plan.new_sinks)?, plan, &task.part(0.8, 1.0))?;
    links.retain(|&LinkWorth { link, .. }| {
        [network.links[link].from, network.links[link].to].iter().any(is_asked)
            || towers.iter().any(|short| short.blocking.contains(&link))
    });
    Ok(Reasons { merit, towers, short_count: short.len(), sites, links })
}

/// Takes each of these sites out of the plan in turn. The site that loses most comes first.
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
    let mut worths = task.map(&(), sites, |(), &site| {
        let mut throughput = whole.clone();
        throughput.switch(&[site]);
        let best = match merit {
            Merit::Score => best_by_score(problem, throughput.evaluator().clone(), &others, task),
            Merit::Traffic => best_by_traffic(problem, &mut throughput, &others, task),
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
    worths.sort_by_key(|worth| Reverse(worth.lost));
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

/// The links that are full in `shown`, and any others that hold the maximum flow back, by what they would add.
pub(super) fn links(study: &Study, shown: &Plan, task: &Task) -> Result<Vec<LinkWorth>, Error> {
    let (network, throughput, is_sink) = (study.network(), study.throughput(), study.is_sink());
    let (starved, unlimited) = (starved(&study.problem, &throughput), study.plan.total_load.kbps() + 1);
    let capacity = |link: usize| network.links[link].capacity;
    let ends = |link: usize| [network.links[link].from, network.links[link].to];
    let is_on_cut = |link: usize| starved[ends(link)[0]] != starved[ends(link)[1]];
    let is_full = |link: usize| shown.flow[link].abs() == capacity(link);
    let all = 0..network.links.len();
    let tried: Vec<usize> =
        all.filter(|&link| capacity(link) > Bandwidth::ZERO && (is_on_cut(link) || is_full(link))).collect();
    let mut worths = task.map(&throughput, &tried, |throughput, &link| {
        let widen = |evaluator: &mut Evaluator| {
            evaluator.set_link_capacity(link, unlimited);
            let sinks = ends(link).into_iter().filter(|&end| is_sink[end]);
            sinks.for_each(|sink| evaluator.set_fibre_capacity(sink, unlimited));
        };
        LinkWorth { link, gain: Bandwidth::from_kbps(if is_on_cut(link) { throughput.gain_of(widen) } else { 0 }) }
    })?;
    worths.retain(|worth| worth.gain > Bandwidth::ZERO || is_full(worth.link));
    worths.sort_by_key(|worth| Reverse(worth.gain));
    Ok(worths)
}
