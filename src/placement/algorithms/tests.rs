//! What every row of the table must do.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;

use super::{ALGORITHMS, IMPROVERS, Method, Start, choice};
use crate::network::testing::{extreme_network, small_network};
use crate::network::{Bandwidth, Link, Network, Role, Tower};
use crate::placement::testing::{all_sink_sets, check_plan, exhaustive_score, small_problem};
use crate::placement::{Plan, Problem, Weights, solve};
use crate::search::{Outcome, Settings, Status};

/// Towers with these loads and the default figures, and links as `(from, to, capacity)`, all in Mbit/s.
pub(super) fn problem_of(loads: &[i64], links: &[(usize, usize, i64)], k: usize) -> Problem {
    let mbps = |figure: i64| Bandwidth::from_kbps(figure * 1000);
    let tower = |(index, &load)| Tower { load: mbps(load), ..Tower::new(format!("T{index}")) };
    let towers = loads.iter().enumerate().map(tower).collect();
    let links = links.iter().map(|&(from, to, capacity)| Link::new(from, to, mbps(capacity))).collect();
    Problem::new(Network { towers, links, ..Network::default() }, k, Weights::BALANCED).unwrap()
}

pub(super) fn with_least_k(network: Network) -> Problem {
    let k = *Problem::k_range(&network).start();
    Problem::new(network, k, Weights::BALANCED).unwrap()
}

/// Trees with parallel links and with existing and required sinks, in which every tower may be a sink.
pub(super) fn small_forest(rng: &mut Rng, max_towers: usize) -> Problem {
    let mut network = small_network(rng, max_towers);
    let parents: Vec<usize> = (0..network.towers.len()).map(|tower| rng.usize(..tower.max(1))).collect();
    let mut places: Vec<usize> = (0..parents.len()).collect();
    rng.shuffle(&mut places);
    for link in &mut network.links {
        let child = link.from.max(link.to);
        (link.from, link.to) = (places[child], places[parents[child]]);
    }
    for tower in network.towers.iter_mut().filter(|tower| matches!(tower.role, Role::Forbidden | Role::Junction)) {
        tower.role = Role::Candidate;
    }
    with_least_k(network)
}

pub(super) fn fewest_by_exhaustion(problem: &Problem) -> Option<usize> {
    all_sink_sets(problem).filter(|sinks| choice::max_flow(problem, sinks).serves_all()).map(|sinks| sinks.len()).min()
}

pub(super) fn outcome(problem: &Problem, method: &Method, seed: u64) -> Outcome<Plan> {
    solve(problem, method, &Settings { seed, threads: Some(1), ..Settings::default() }, |_| {}).unwrap()
}

/// Every algorithm that takes k, but for `auto`, which has its own tests.
fn classic_methods() -> impl Iterator<Item = Method> {
    ALGORITHMS[1..].iter().filter(|algorithm| algorithm.takes_k()).map(|algorithm| {
        let method = Method::named(algorithm.name).unwrap();
        if algorithm.start == Start::Needed { method.starting_from(vec![1, 1, 99, 0]) } else { method }
    })
}

fn sinks_of(problem: &Problem, name: &str, parameters: &[(&str, f64)]) -> Vec<usize> {
    let set = |method: Method, &(name, value): &(&str, f64)| method.with_parameter(name, value).unwrap();
    outcome(problem, &parameters.iter().fold(Method::named(name).unwrap(), set), 0).best.new_sinks.clone()
}

#[test]
fn every_method_gives_a_valid_plan_that_its_seed_decides() {
    let mut rng = Rng::with_seed(6);
    for seed in 0..120 {
        let problem = small_problem(&mut rng, 9);
        let optimum = exhaustive_score(&problem);
        for mut method in classic_methods() {
            if let Some(improver) = IMPROVERS.get(rng.usize(..4)) {
                method = method.improved_by(improver.name).unwrap();
            }
            for parameter in method.parameters() {
                if rng.bool() {
                    let value = (parameter.range.start() + f64::from(rng.u8(..4))).min(*parameter.range.end());
                    method = method.with_parameter(parameter.name, value).unwrap();
                }
            }
            let found = outcome(&problem, &method, seed);
            check_plan(&problem, &found.best);
            assert!(
                (found.best.score - problem.evaluate(&found.best.new_sinks).unwrap().score).abs() < 1e-8,
                "{method}"
            );
            assert!(found.bound.is_none_or(|bound| bound >= optimum - 1e-7), "{method}");
            assert!(found.status != Status::Optimal || found.best.score >= optimum - 1e-6, "{method}");
            assert_eq!(outcome(&problem, &method, seed).best.new_sinks, found.best.new_sinks, "{method}");
        }
    }
}

#[test]
fn extreme_figures_break_no_method_and_no_proof() {
    let mut rng = Rng::with_seed(7);
    for seed in 0..100 {
        let network = extreme_network(&mut rng, 7);
        let k = rng.usize(Problem::k_range(&network));
        let problem = Problem::new(network, k, Weights::BALANCED).unwrap();
        let optimum = exhaustive_score(&problem);
        for method in classic_methods() {
            let found = outcome(&problem, &method, seed);
            check_plan(&problem, &found.best);
            assert!(found.bound.is_none_or(|bound| bound >= optimum - 1e-6), "{method}");
        }
    }
}

#[test]
fn a_run_that_is_stopped_at_once_still_streams_a_whole_plan() {
    let problem = problem_of(&[30; 40], &(1..40).map(|tower| (tower / 3, tower, 70)).collect::<Vec<_>>(), 5);
    let cancelled = Settings::default();
    cancelled.cancel.cancel();
    let timed_out = Settings { time_limit: Some(Duration::ZERO), ..Settings::default() };
    for (settings, status) in [(cancelled, Status::Cancelled), (timed_out, Status::TimeLimit)] {
        for method in classic_methods() {
            let method = method.improved_by("exchange-z").unwrap();
            let streamed = Mutex::new(None);
            let found = solve(&problem, &method, &settings, |progress| *streamed.lock().unwrap() = Some(progress.best));
            let found = found.unwrap();
            check_plan(&problem, &found.best);
            assert_eq!((found.status, streamed.into_inner().unwrap()), (status, Some(found.best)), "{method}");
        }
    }
}

#[test]
fn an_improver_moves_one_given_sink_to_a_better_tower_if_there_is_one() {
    let mut rng = Rng::with_seed(8);
    for seed in 0..300 {
        let network = small_problem(&mut rng, 10).network().clone();
        let Ok(problem) = Problem::new(network.clone(), Problem::k_range(&network).start() + 1, Weights::BALANCED)
        else {
            continue;
        };
        let given = choice::with_required(&problem, &[problem.free[0]]);
        let before = problem.evaluate(&given).unwrap().score;
        for improver in IMPROVERS {
            let method =
                Method::named("given").unwrap().starting_from(given.clone()).improved_by(improver.name).unwrap();
            let after = outcome(&problem, &method, seed).best.score;
            assert_eq!(after > before + 1e-8, exhaustive_score(&problem) > before + 1e-8);
        }
    }
}

#[test]
fn greedy_takes_the_highest_z_unless_it_may_score_several() {
    // The lone tower ranks first by its load, but the hub serves four.
    let problem = problem_of(&[100, 10, 10, 10, 10], &[(1, 2, 50), (1, 3, 50), (1, 4, 50)], 1);
    assert_eq!(sinks_of(&problem, "greedy", &[("z-load", 2.0)]), [0]);
    assert_eq!(sinks_of(&problem, "greedy", &[("z-load", 2.0), ("top", 2.0)]), [1]);
    assert_eq!(sinks_of(&problem, "greedy-random", &[("z-load", 2.0)]), [0]);
}

#[test]
fn greedy_passes_over_served_towers_unless_it_is_told_not_to() {
    // Towers 0 and 1 rank first, but either serves the other.
    let problem = problem_of(&[50, 40, 10], &[(0, 1, 50)], 2);
    assert_eq!(sinks_of(&problem, "greedy", &[]), [0, 2]);
    assert_eq!(sinks_of(&problem, "greedy", &[("served-too", 1.0)]), [0, 1]);
}

#[test]
fn tree_keeps_the_sinks_of_most_value_unless_it_is_told_to_stop_at_k() {
    let mut network = Network::clone(problem_of(&[10; 3], &[], 1).network());
    network.towers[1].value = 1.0;
    let problem = Problem::new(network, 1, Weights::BALANCED).unwrap();
    assert_eq!(sinks_of(&problem, "tree", &[]), [1]);
    assert_eq!(sinks_of(&problem, "tree", &[("stop-at-k", 1.0)]), [0]);
}

#[test]
fn the_covering_heuristics_find_the_hubs_of_two_stars() {
    let spokes = [(0, 1, 10), (0, 2, 10), (0, 3, 10), (4, 5, 10), (4, 6, 10), (4, 7, 10), (0, 4, 1)];
    let problem = problem_of(&[10; 8], &spokes, 2);
    for name in ["greedy-net", "tree", "grasp"] {
        assert_eq!(sinks_of(&problem, name, &[]), [0, 4], "{name}");
    }
    for name in ["clustering", "clustering-random"] {
        let method = Method::named(name).unwrap().starting_from(vec![1, 7]);
        assert_eq!(outcome(&problem, &method, 0).best.new_sinks, [0, 4], "{name}");
    }
}

#[test]
fn the_printed_set_score_charges_for_towers_that_are_only_covered() {
    let mut network = Network::clone(problem_of(&[10; 4], &[(0, 1, 15), (0, 2, 15)], 1).network());
    network.towers[1..3].iter_mut().for_each(|tower| (tower.cost, tower.value) = (1e6, 0.0));
    let problem = Problem::new(network, 1, Weights::BALANCED).unwrap();
    assert_eq!(sinks_of(&problem, "greedy-net", &[]), [0]);
    assert_eq!(sinks_of(&problem, "greedy-net", &[("printed-score", 1.0)]), [3]);
}

#[test]
fn wrong_names_and_values_are_refused_with_the_choices() {
    let refusal =
        |result: Result<Method, _>| result.map(|_| ()).map_err(|error: super::Error| error.to_string()).unwrap_err();
    let greedy = || Method::named("greedy").unwrap();
    assert!(refusal(Method::named("gredy")).starts_with("no algorithm is called \"gredy\"; choose from auto, "));
    assert!(refusal(greedy().improved_by("x")).ends_with("choose from exchange-z, exchange-random"));
    assert!(refusal(greedy().with_parameter("rounds", 1.0)).starts_with("no parameter of greedy is called"));
    for value in [0.0, 1.5, f64::NAN, f64::INFINITY] {
        assert!(refusal(greedy().with_parameter("top", value)).ends_with("must be a whole number from 1 to 1000000"));
    }
}
