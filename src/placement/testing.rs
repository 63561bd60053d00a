//! Random small problems, and their answers by exhaustive search.

use fastrand::Rng;

use super::{Plan, Problem, Weights};
use crate::network::testing::{small_network, with_limited_fibre};
use crate::network::{Bandwidth, Link, Network, Role, Tower};

/// A small network with a possible k, under a preset or random weights.
pub(crate) fn small_problem(rng: &mut Rng, max_towers: usize) -> Problem {
    let network = small_network(rng, max_towers);
    let random = Weights::from_array([(); 6].map(|()| f64::from(rng.u8(..4)) * rng.f64()));
    let weights = [Weights::BALANCED, Weights::MOST_TRAFFIC, random, random][rng.usize(..4)];
    let range = Problem::k_range(&network);
    let k = rng.usize(range.clone()).min(rng.usize(range));
    Problem::new(network, k, weights.check_as_weights().map_or(Weights::BALANCED, |()| weights)).unwrap()
}

/// The same, with fibre of limited capacity.
pub(crate) fn limited_problem(rng: &mut Rng, max_towers: usize) -> Problem {
    let problem = small_problem(rng, max_towers);
    Problem::new(with_limited_fibre(problem.network().as_ref().clone(), rng), problem.k(), problem.weights()).unwrap()
}

/// Few links, few prices and equal customers, so that many plans have the same score.
pub(crate) fn tied_problem(rng: &mut Rng, max_towers: usize) -> Problem {
    let mut network = small_network(rng, max_towers);
    let prices = rng.u8(1..=3);
    for tower in &mut network.towers {
        (tower.value, tower.potential, tower.cost) = (0.5, 0.5, 1e4 * f64::from(rng.u8(1..=prices)));
        tower.load = Bandwidth::from_kbps([10, 50, 5000, 20_000, 50_000][rng.usize(..5)]);
    }
    network.links.truncate(rng.usize(..=network.towers.len() / 2));
    let weights = [Weights::BALANCED, Weights { utilisation: 0.0, ..Weights::BALANCED }][rng.usize(..2)];
    let range = Problem::k_range(&network);
    Problem::new(network, rng.usize(range.clone()).min(rng.usize(range)), weights).unwrap()
}

/// Every set of new sinks, of any size, that keeps the towers' roles.
pub(crate) fn all_sink_sets(problem: &Problem) -> impl Iterator<Item = Vec<usize>> {
    (0..1_u32 << problem.free.len()).map(|mask| {
        let chosen = problem.free.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
        chosen.map(|(_, &tower)| tower).chain(problem.required.iter().copied()).collect()
    })
}

/// The best score of all plans, each evaluated from cold.
pub(crate) fn exhaustive_score(problem: &Problem) -> f64 {
    let sets = all_sink_sets(problem).filter(|sinks| sinks.len() == problem.k());
    sets.map(|sinks| problem.evaluate(&sinks).unwrap().score).fold(f64::NEG_INFINITY, f64::max)
}

/// Panics unless the plan has k allowed sinks, and a flow that keeps every capacity and balance.
pub(crate) fn check_plan(problem: &Problem, plan: &Plan) {
    problem.check_sinks(&plan.new_sinks).unwrap();
    let network = problem.network();
    let mut surplus = plan.served.clone();
    for (link, &flow) in network.links.iter().zip(&plan.flow) {
        assert!(flow.abs() <= link.capacity);
        surplus[link.from] = surplus[link.from] - flow;
        surplus[link.to] = surplus[link.to] + flow;
    }
    for (index, tower) in network.towers.iter().enumerate() {
        assert!((Bandwidth::ZERO..=tower.offered_load()).contains(&plan.served[index]));
        if tower.role == Role::Existing || plan.new_sinks.contains(&index) {
            assert!((Bandwidth::ZERO..=tower.fibre_capacity.unwrap_or(surplus[index])).contains(&surplus[index]));
            let is_full = Some(surplus[index]) == tower.fibre_capacity;
            assert!(is_full || plan.served[index] == tower.load && surplus[index] >= tower.load);
        } else {
            assert_eq!(surplus[index], Bandwidth::ZERO);
        }
    }
}

/// A tree of near neighbours, with some more links.
pub(crate) fn region(rng: &mut Rng, towers: usize, k: usize) -> Problem {
    let mut network = Network::default();
    for index in 0..towers {
        let load = Bandwidth::from_kbps(rng.i64(10_000..100_000));
        network.towers.push(Tower { load, cost: 1.0 + 9.0 * rng.f64(), ..Tower::new(index.to_string()) });
        for _ in 0..index.min(1 + usize::from(rng.u8(..6) == 0)) {
            let capacity = Bandwidth::from_kbps(rng.i64(50_000..300_000));
            network.links.push(Link::new(index, rng.usize(index.saturating_sub(5)..index), capacity));
        }
    }
    Problem::new(network, k, Weights::BALANCED).unwrap()
}
