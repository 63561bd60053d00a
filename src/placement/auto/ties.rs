//! Lexicographic optimisation: of the plans that are as good as the best, the one that serves most, then the cheapest.
//!
//! **Method.** A local search swaps sinks for towers that differ from them only in load and links. After a proof,
//! branch and bound also optimises the second objective, with the first held at its optimum.
//!
//! **Cost.** Each has a fixed amount of work, so the choice is exact on small networks and a heuristic on large ones.

use std::collections::BTreeMap;

use super::branch::BranchAndBound;
use super::scorer::Scorer;
use super::start;
use super::work_budget::WorkBudget;
use crate::placement::{Evaluator, Plan, Problem, Weights};
use crate::search::{Run, Settings, is_tie};

/// The work of the swaps, and of branch and bound: some tens of milliseconds.
const SWAP_WORK: u64 = 2_000_000;
const BRANCH_WORK: u64 = 2_000_000;
/// With more towers, the flow that the swaps start from takes too long to follow the time limit.
const MOST_WHEN_LATE: usize = 50_000;
/// With more towers, the root of branch and bound alone takes far more than that.
const MOST_TO_BRANCH: usize = 2000;
/// What a perfect score counts for in branch and bound, where all traffic counts for 1.
const SCORE_WEIGHT: f64 = 1000.0;

/// Offers the run better plans of the same score.
pub(in crate::placement) fn break_ties(problem: &Problem, run: &Run<Plan>) -> Option<()> {
    let best = || run.best().filter(|best| best.served_load < best.total_load && !run.settings().cancel.is_cancelled());
    let is_late = run.time_left().is_some_and(|left| left.is_zero()) && problem.graph.node_count() > MOST_WHEN_LATE;
    swap_equals(problem, &*best().filter(|_| !is_late)?).map(|swapped| run.offer(swapped));
    let best = best().filter(|_| run.is_proven() && problem.graph.node_count() <= MOST_TO_BRANCH)?;
    let sinks = most_traffic_at_equal_score(problem, &best, run)?;
    (sinks != best.new_sinks).then(|| _ = run.offer(Evaluator::new(problem, &sinks).plan()))
}

/// Moves sinks to unserved towers of the same cost and worth, wherever the score stays and the traffic grows.
fn swap_equals(problem: &Problem, plan: &Plan) -> Option<Plan> {
    let loads = problem.graph.loads();
    let mut dropped: Vec<i64> = loads.iter().zip(&plan.served).map(|(load, served)| load - served.kbps()).collect();
    let kind = |tower: usize| [problem.opening[tower], problem.earning[tower]].map(f64::to_bits);
    let mut sinks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for &sink in plan.new_sinks.iter().filter(|sink| problem.required.binary_search(sink).is_err()) {
        sinks.entry(kind(sink)).or_default().push(sink);
    }
    let mut towers = problem.free.clone();
    towers.retain(|&tower| dropped[tower] > 0 && sinks.contains_key(&kind(tower)));
    towers.sort_by_key(|&tower| -dropped[tower]);

    let mut evaluator = (!towers.is_empty()).then(|| Evaluator::new(problem, &plan.new_sinks))?;
    sinks.values_mut().for_each(|sinks| sinks.sort_by_key(|&sink| -evaluator.simplex().absorbed(sink)));
    let (score, rounding) = (evaluator.score(), problem.units.slack + 1e-13 * problem.perfect_score());
    let most_work = evaluator.simplex().work() + SWAP_WORK;
    for tower in towers {
        let sinks = sinks.get_mut(&kind(tower))?;
        // The idlest go first, and one that takes more than the tower could is seldom worth closing.
        for place in (0..sinks.len()).rev() {
            let simplex = evaluator.simplex();
            if simplex.work() > most_work || simplex.absorbed(sinks[place]) >= problem.graph.intake(tower) {
                break;
            }
            let trial = evaluator.begin();
            [sinks[place], tower].into_iter().for_each(|tower| evaluator.switch(tower));
            let is_equal = evaluator.solve_above(score - rounding, || true) && evaluator.score() <= score + rounding;
            let gain = |tower: usize| dropped[tower] - evaluator.simplex().dropped(tower);
            if is_equal && evaluator.touched_in(&trial).map(gain).sum::<i64>() > 0 {
                evaluator.touched_in(&trial).for_each(|tower| dropped[tower] = evaluator.simplex().dropped(tower));
                evaluator.keep(trial);
                sinks.remove(place);
                break;
            }
            evaluator.undo(trial);
        }
    }
    Some(evaluator.plan())
}

/// Adds a small weight on traffic to the score. The bound then also holds for the plans that keep the score.
fn most_traffic_at_equal_score(problem: &Problem, best: &Plan, run: &Run<Plan>) -> Option<Vec<usize>> {
    let scale = SCORE_WEIGHT / problem.perfect_score();
    let scaled = Weights::from_array(problem.weights().to_array().map(|weight| scale * weight));
    let weights = Weights { traffic: scaled.traffic + 1.0, ..scaled };
    let perturbed = Problem::new(problem.network().clone(), problem.k(), weights).ok()?;
    let objective = |plan: &Plan| match Evaluator::new(problem, &plan.new_sinks).plan() {
        plan if plan.score > best.score || is_tie(plan.score, best.score) => scale * plan.score + plan.served_share(),
        _ => f64::NEG_INFINITY,
    };
    branch(&perturbed, &objective, best, run)
}

/// The best sinks that branch and bound finds from `start`, within its work and the time that the run has left.
fn branch(
    problem: &Problem,
    objective: &(dyn Fn(&Plan) -> f64 + Sync),
    start: &Plan,
    run: &Run<Plan>,
) -> Option<Vec<usize>> {
    let (time_limit, cancel) = (run.time_left(), run.settings().cancel.clone());
    let settings = Settings { threads: Some(1), time_limit, cancel, ..Settings::default() };
    let run = Run::new(&settings, &|_| {}).ranked_by(objective);
    let (root, _) = start::first_multipliers(problem, &run)?;
    let evaluator = Evaluator::new(problem, &start.new_sinks);
    run.offer(evaluator.plan());
    BranchAndBound::new(problem, &run, root)
        .search(WorkBudget::new(&run, BRANCH_WORK, 1.0), &Scorer::new(problem, &run, evaluator));
    Some(run.best()?.new_sinks.clone())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::network::{Bandwidth, Link, Network, Role, Tower};
    use crate::placement::testing::{all_sink_sets, check_plan, tied_problem};
    use crate::placement::{ALGORITHMS, Method, Start, solve};

    fn solved(problem: &Problem, name: &str, seed: u64) -> Plan {
        let settings = Settings { seed, threads: Some(1 + usize::from(seed % 10 == 9)), ..Settings::default() };
        let best = solve(problem, &Method::named(name).unwrap(), &settings, |_| {}).unwrap().best;
        check_plan(problem, &best);
        Plan::clone(&best)
    }

    /// Two depots that have fibre and serve a mill each, and towers with these loads in kbit/s and no links.
    fn lone_towers(loads: impl Iterator<Item = i64>, k: usize) -> Problem {
        let tower = |(index, load): (usize, i64)| Tower {
            load: Bandwidth::from_kbps(load),
            role: if index < 2 { Role::Existing } else { Role::Candidate },
            ..Tower::new(index.to_string())
        };
        let towers = [5000, 5000, 120, 120].into_iter().chain(loads).enumerate().map(tower).collect();
        let links = [0, 1].map(|depot| Link::new(depot, depot + 2, Bandwidth::from_kbps(400_000))).into();
        Problem::new(Network { towers, links, ..Network::default() }, k, Weights::BALANCED).unwrap()
    }

    #[test]
    fn every_algorithm_takes_the_town_before_a_farm() {
        let problem = lone_towers([10, 50, 50, 50, 50_000].into_iter(), 1);
        let optimum = problem.evaluate(&[8]).unwrap().score;
        for algorithm in ALGORITHMS.iter().filter(|row| row.takes_k() && row.start != Start::Needed) {
            for plan in (0..5).map(|seed| solved(&problem, algorithm.name, seed)) {
                assert!(plan.new_sinks == [8] || plan.score < optimum - 1e-6, "{}", algorithm.name);
            }
        }
        assert_eq!(solved(&problem, "auto", 0).new_sinks, [8]);
    }

    #[test]
    fn of_hundreds_of_equal_towers_the_busiest_get_fibre() {
        let loads = || (0..500).map(|index| 1000 + index * 7919 % 500);
        for k in [1, 5, 200] {
            let served = solved(&lone_towers(loads(), k), "auto", 0).served_load.kbps();
            assert_eq!(served, 10_240 + (1000..1500).rev().take(k).sum::<i64>());
        }
    }

    #[test]
    fn a_proven_plan_serves_the_most_traffic_of_all_plans_of_its_score() {
        let (mut rng, mut with_a_choice) = (Rng::with_seed(1), 0);
        for seed in 0..600 {
            let problem = tied_problem(&mut rng, 11);
            let sets = all_sink_sets(&problem).filter(|sinks| sinks.len() == problem.k());
            let mut plans: Vec<Plan> = sets.map(|sinks| problem.evaluate(&sinks).unwrap()).collect();
            let optimum = plans.iter().map(|plan| plan.score).fold(f64::NEG_INFINITY, f64::max);
            plans.retain(|plan| is_tie(plan.score, optimum));
            let most = plans.iter().map(|plan| plan.served_load).max().unwrap();
            with_a_choice += usize::from(plans.iter().any(|plan| plan.served_load < most));
            let plan = solved(&problem, if seed % 8 == 0 { "model1" } else { "auto" }, seed);
            assert!(is_tie(plan.score, optimum) && plan.served_load == most, "seed {seed}: {plan:?} {problem:?}");
        }
        assert!(with_a_choice > 100, "{with_a_choice}");
    }

    #[test]
    fn traffic_that_neither_gains_nor_loses_is_served() {
        let mut rng = Rng::with_seed(2);
        for weights in [[1.0, 0.0, 0.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]].repeat(100) {
            let network = crate::network::testing::small_network(&mut rng, 20);
            let k = *Problem::k_range(&network).start();
            let problem = Problem::new(network, k, Weights::from_array(weights)).unwrap();
            let most = crate::graph::MaxFlow::dinic(&problem.graph, problem.fixed_sinks());
            assert_eq!(problem.evaluate(&problem.required).unwrap().served_load.kbps(), most.value());
        }
    }
}
