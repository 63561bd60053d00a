//! Every algorithm and every bound under fibre of limited capacity, against exhaustive search.

use fastrand::Rng;

use super::relaxation::Relaxation;
use super::testing::{all_sink_sets, check_plan, exhaustive_score, limited_problem};
use super::{ALGORITHMS, Constraint, Evaluator, IMPROVERS, Method, Problem, Start, Weights, budget_target, solve};
use crate::graph::MaxFlow;
use crate::network::{Link, Network, Role, Tower};
use crate::search::{Settings, Status};

fn settings(seed: u64) -> Settings {
    Settings { seed, threads: Some(1), ..Settings::default() }
}

/// The same sites with no limits: each limited fibre is a link to a tower of its own.
fn with_fibres_as_links(network: &Network, new_sinks: &[usize]) -> Network {
    let mut plain = network.clone();
    for (index, tower) in network.towers.iter().enumerate() {
        let is_sink = tower.role == Role::Existing || new_sinks.contains(&index);
        plain.towers[index].fibre_capacity = None;
        plain.towers[index].role = match (tower.role, tower.fibre_capacity) {
            (Role::Junction, _) => Role::Junction,
            (_, None) if is_sink => Role::Existing,
            _ => Role::Forbidden,
        };
        if let Some(capacity) = tower.fibre_capacity.filter(|_| is_sink) {
            plain.links.push(Link::new(index, plain.towers.len(), capacity));
            let end = Tower { role: Role::Existing, load: Default::default(), ..Tower::new(format!("Fibre {index}")) };
            plain.towers.push(end);
        }
    }
    plain
}

#[test]
fn a_limited_fibre_carries_what_a_link_of_its_capacity_would() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let problem = limited_problem(&mut rng, 12);
        let (network, sinks) = (problem.network(), [&problem.required, &problem.free[..problem.to_choose()]].concat());
        let problem = Problem::new(network.clone(), sinks.len(), budget_target::maximum_flow_weights(network)).unwrap();
        let plan = problem.evaluate(&sinks).unwrap();
        check_plan(&problem, &plan);
        let plain = Problem::new(with_fibres_as_links(network, &sinks), 0, Weights::MOST_TRAFFIC).unwrap();
        assert_eq!(plan.served_load.kbps(), MaxFlow::edmonds_karp(&plain.graph, plain.fixed_sinks()).value());
    }
}

#[test]
fn a_renumbered_copy_keeps_the_limits() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let problem = limited_problem(&mut rng, 12);
        let (copy, sinks) = (problem.renumbered(), [&problem.required, &problem.free[..problem.to_choose()]].concat());
        let plan = copy.by_tower(&Evaluator::new(&copy, &copy.nodes_of(&sinks)).plan());
        check_plan(&problem, &plan);
        assert!((plan.score - problem.evaluate(&sinks).unwrap().score).abs() < 1e-8);
    }
}

#[test]
fn auto_proves_the_optimum_and_no_bound_is_below_it() {
    let mut rng = Rng::with_seed(2);
    for seed in 0..600 {
        let problem = limited_problem(&mut rng, 10);
        let optimum = exhaustive_score(&problem);
        assert!(Relaxation::new(&problem).solve(|| false).unwrap().bound >= optimum - 1e-9);
        let found = solve(&problem, &Method::default(), &settings(seed), |progress| {
            assert!(progress.bound.is_none_or(|bound| bound >= optimum - 1e-12), "{problem:?}");
        });
        let found = found.unwrap();
        check_plan(&problem, &found.best);
        assert!(found.status == Status::Optimal && found.best.score >= optimum - 1e-6, "{problem:?}");
    }
}

#[test]
fn every_algorithm_keeps_to_the_limits_and_the_models_are_exact() {
    let (mut rng, mut noted) = (Rng::with_seed(3), 0);
    for seed in 0..80 {
        let problem = limited_problem(&mut rng, 8);
        let optimum = exhaustive_score(&problem);
        for algorithm in ALGORITHMS.iter().filter(|row| row.takes_k() && row.start != Start::Needed) {
            let mut method = Method::named(algorithm.name).unwrap();
            if let Some(improver) = IMPROVERS.get(rng.usize(..4)) {
                method = method.improved_by(improver.name).unwrap();
            }
            let found = solve(&problem, &method, &settings(seed), |_| {}).unwrap();
            check_plan(&problem, &found.best);
            assert!(found.bound.is_none_or(|bound| bound >= optimum - 1e-6), "{method}");
            if algorithm.is_milp() {
                assert!(found.status == Status::Optimal && found.best.score >= optimum - 1e-6, "{method} {problem:?}");
            }
            noted += found.notes.iter().filter(|note| note.contains("as if their fibre had no limit")).count();
        }
    }
    assert!(noted > 100);
}

#[test]
fn the_fewest_sites_serve_all_through_limited_fibre() {
    let mut rng = Rng::with_seed(4);
    for seed in 0..300 {
        let problem = limited_problem(&mut rng, 8);
        let serves_all = |sinks: &Vec<usize>| {
            MaxFlow::edmonds_karp(&problem.graph, problem.fixed_sinks().chain(sinks.iter().copied())).serves_all()
        };
        let fewest = all_sink_sets(&problem).filter(serves_all).map(|sinks| sinks.len()).min();
        for name in ["tree", "fewest-sinks", "auto"] {
            let (all, method) = (Constraint::Serve { share: 1.0, fewest: true }, Method::named(name).unwrap());
            let found = budget_target::solve(problem.network().clone(), all, &method, &settings(seed), |_| {}).ok();
            assert_eq!(found.is_some(), fewest.is_some());
            if let Some(found) = found {
                assert!(found.best.served_load == found.best.total_load && serves_all(&found.best.new_sinks));
                assert!(found.best.new_sinks.is_sorted_by(|a, b| a < b));
                assert!(found.status == Status::Optimal || name == "tree");
                assert!(found.status != Status::Optimal || Some(found.best.new_sinks.len()) == fewest, "{name}");
            }
        }
    }
}
