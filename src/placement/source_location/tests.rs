use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::exact::Exact;
use super::instance::Routing;
use super::near_tree::NearTree;
use super::neighbourhood::Neighbourhoods;
use super::*;
use crate::graph::{FlowNetwork, MaxFlow};

/// A sparse network of near neighbours with a few sites, so that cuts, clusters and regions all have work to do.
fn instance(rng: &mut Rng) -> Instance {
    let (count, spare_links, grain) = (rng.usize(10..70), rng.usize(..8), [1, 1, 10][rng.usize(..3)]);
    let supply = (0..count).map(|_| (rng.i64(-10..100).max(0) / grain) * grain).collect();
    let mut edges = Vec::new();
    for node in 1..count {
        for _ in 0..=usize::from(rng.usize(..8) < spare_links) * 2 {
            edges.push((node, rng.usize(node.saturating_sub(6)..node), [rng.i64(20..400) / grain * grain; 2]));
        }
    }
    let mut sites = vec![None; count];
    for _ in 0..9 {
        let node = rng.usize(..count);
        sites[node] = Some(Site { id: node as u32, cost: f64::from(rng.u8(..12)), gain: i64::MAX });
    }
    Instance::new(supply, sites, &edges, Solution::default())
}

/// By Dinic's algorithm.
fn evaluated(instance: &Instance, sites: &[u32]) -> Solution {
    let network = FlowNetwork::of_links(
        instance.supply.clone(),
        instance.edges().map(|it| (it.0, it.1, it.2[0])).collect::<Vec<_>>().into_iter(),
    );
    let served = MaxFlow::dinic(&network, sites.iter().map(|&id| id as usize)).value();
    let cost = sites.iter().map(|&id| instance.sites[id as usize].unwrap().cost).sum();
    Solution { sites: sites.to_vec(), cost, lost: instance.supply.iter().sum::<i64>() - served }
}

/// Goals that some solution keeps, each with its optimum.
fn goals(instance: &Instance, rng: &mut Rng) -> Vec<(Goal, f64)> {
    let ids: Vec<u32> = instance.sites().map(|(_, site)| site.id).collect();
    let subset =
        |mask: usize| (0..ids.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| ids[bit]).collect::<Vec<_>>();
    let all: Vec<Solution> = (0..1 << ids.len()).map(|mask| evaluated(instance, &subset(mask))).collect();
    let target =
        Goal { per_cost: 1.0, per_loss: 0.0, most_cost: f64::INFINITY, most_lost: all[all.len() - 1].lost, step: 1.0 };
    let budget = Goal {
        per_cost: 0.0,
        per_loss: 1.0,
        most_cost: all[rng.usize(..all.len())].cost,
        most_lost: i64::MAX,
        step: 1.0,
    };
    let partial = Goal { most_lost: all[rng.usize(..all.len())].lost, ..target };
    let nearly = Goal { most_lost: target.most_lost + rng.i64(0..100), ..target };
    let priced = [Goal { per_loss: 0.01, step: 0.0, ..partial }, Goal { per_cost: 30.0, step: 0.0, ..budget }];
    let optimum = |goal: Goal| (goal, all.iter().map(|solution| goal.value(solution)).fold(f64::INFINITY, f64::min));
    [target, budget, partial, nearly].into_iter().chain(priced).map(optimum).collect()
}

fn check(instance: &Instance, solution: &Solution) {
    assert_eq!(*solution, evaluated(instance, &solution.sites), "{instance:?}");
}

struct Checker<'a> {
    instance: &'a Instance,
    optimum: f64,
    last: Mutex<(Arc<Solution>, f64)>,
}

impl Watcher for Checker<'_> {
    fn should_stop(&self) -> bool {
        false
    }

    fn report(&self, best: &Arc<Solution>, bound: f64, _: u64) {
        check(self.instance, best);
        assert!(bound <= self.optimum + 1e-9, "{bound} {} {:?}", self.optimum, self.instance);
        *self.last.lock().unwrap() = (best.clone(), bound);
    }
}

#[test]
fn the_search_proves_what_exhaustive_search_finds() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let instance = instance(&mut rng);
        for (goal, optimum) in goals(&instance, &mut rng) {
            let checker = Checker { instance: &instance, optimum, last: Mutex::default() };
            Search { goal, start: &[], threads: 2, effort: Effort::Unlimited, watcher: &checker }
                .run(&instance, rng.fork());
            let (best, bound) = checker.last.into_inner().unwrap();
            assert!((goal.value(&best) - optimum).abs() < 1e-9 && bound > optimum - 1e-9, "{goal:?} {instance:?}");
        }
    }
}

/// With no plan to beat, nothing hides a cut or a reduction that is wrong.
#[test]
fn no_bound_of_branch_and_cut_passes_the_optimum() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..100 {
        let instance = instance(&mut rng);
        for (goal, optimum) in goals(&instance, &mut rng) {
            let reduced = instance.reduced(&goal, |_, _| None, &mut 0, &|| false).unwrap();
            let mut exact = Exact::new(reduced, goal, 0.0, f64::INFINITY, rng.fork(), &|| false);
            while !exact.is_done() {
                exact.step();
                assert!(exact.bound() <= optimum + 1e-9, "{goal:?} {instance:?}");
            }
            let found = exact.take_found().unwrap();
            check(&instance, &found);
            assert!((goal.value(&found) - optimum).abs() < 1e-9, "{goal:?} {instance:?}");
        }
    }
}

#[test]
fn dynamic_programming_proves_near_trees() {
    let (mut rng, mut tried) = (Rng::with_seed(4), 0);
    for _ in 0..60 {
        let instance = instance(&mut rng);
        for (goal, optimum) in goals(&instance, &mut rng).into_iter().take(4) {
            let reduced = instance.reduced(&goal, |_, _| None, &mut 0, &|| false).unwrap();
            let Some(mut near_tree) = NearTree::new(reduced, goal, 0.01, &|| false) else { continue };
            let mut best = f64::INFINITY;
            for _ in 0..80 {
                if near_tree.bound < best && !near_tree.is_over() {
                    let found = near_tree.step(best).inspect(|found| check(&instance, found));
                    best = found.map_or(best, |found| best.min(goal.value(&found)));
                    assert!(near_tree.bound <= optimum, "{goal:?} {instance:?}");
                }
            }
            assert_eq!((near_tree.bound, best), (optimum, optimum), "{goal:?} {instance:?}");
            tried += 1;
        }
    }
    assert!(tried > 100, "{tried}");
}

#[test]
fn neighbourhoods_keep_the_limit_and_improve_a_poor_plan() {
    let (mut rng, mut optimal) = (Rng::with_seed(3), 0);
    for _ in 0..30 {
        let instance = instance(&mut rng);
        for (goal, optimum) in goals(&instance, &mut rng).into_iter().take(4) {
            let reduced = instance.reduced(&goal, |_, _| None, &mut 0, &|| false).unwrap();
            let routing = Routing::new(&reduced, reduced.sites().map(|(node, _)| node).filter(|_| goal.per_cost > 0.0));
            let mut search = Neighbourhoods::new(&reduced, goal, 0.01, routing, rng.fork(), &|| false);
            let mut best = f64::INFINITY;
            for _ in 0..12 {
                search.step();
                check(&instance, &search.solution());
                assert!(search.value().is_finite() && search.value() == goal.value(&search.solution()));
                best = best.min(search.value());
            }
            optimal += usize::from(best == optimum);
        }
    }
    assert!(optimal > 100, "{optimal}");
}
