use fastrand::Rng;

use super::*;
use crate::placement::testing::{all_sink_sets, check_plan, small_problem, tied_problem};
use crate::search::Status;

/// The cost, the number and the maximum flow of every set of new sinks.
fn all_answers(problem: &Problem) -> Vec<(f64, usize, i64)> {
    let towers = &problem.network().towers;
    let answer = |sinks: Vec<usize>| {
        let existing = (0..towers.len()).filter(|&tower| towers[tower].role == Role::Existing);
        let flow = MaxFlow::dinic(&problem.graph, existing.chain(sinks.iter().copied()));
        (sinks.iter().map(|&sink| towers[sink].cost).sum(), sinks.len(), flow.value())
    };
    all_sink_sets(problem).map(answer).collect()
}

/// Every bound on the way is checked against `optimum`.
fn solved(problem: &Problem, constraint: Constraint, optimum: f64, rng: &mut Rng) -> Result<Outcome<Plan>, Error> {
    let settings = Settings { seed: rng.u64(..), threads: Some(1), ..Settings::default() };
    let outcome = solve(problem.network().clone(), constraint, &Method::default(), &settings, |progress| {
        let least = optimum - 1e-9 * (1.0 + optimum.abs());
        assert!(progress.bound.is_none_or(|bound| bound >= least), "{constraint:?} {:?} {problem:?}", progress.bound);
    })?;
    let (own, plan) = with_own_problem(problem.network().clone(), &outcome.best);
    check_plan(&own, &plan);
    assert_eq!(outcome.status, Status::Optimal, "{constraint:?} {problem:?}");
    Ok(outcome)
}

#[test]
fn a_budget_buys_the_most_traffic_at_the_least_cost_that_exhaustive_search_finds() {
    let mut rng = Rng::with_seed(1);
    for case in 0..1000 {
        let problem = if case % 2 == 0 { small_problem } else { tied_problem }(&mut rng, 9);
        let answers = all_answers(&problem);
        let money = answers[rng.usize(..answers.len())].0 * [1.0, rng.f64()][rng.usize(..2)];
        let most = answers.iter().filter(|answer| answer.0 <= money).map(|answer| answer.2).max();
        let share = Bandwidth::from_kbps(most.unwrap_or(0)).share_of(problem.network().total_load());
        let found = solved(&problem, Constraint::Budget(money), share.unwrap_or(1.0), &mut rng).ok();
        assert!(found.as_ref().is_none_or(|found| found.best.cost <= money * (1.0 + 1e-9)));
        let least = answers.iter().filter(|answer| Some(answer.2) == most).map(|answer| answer.0).reduce(f64::min);
        let found = found.map(|found| (found.best.served_load.kbps(), found.best.cost));
        assert_eq!(found, most.zip(least), "{money} {problem:?}");
    }
}

#[test]
fn a_target_costs_the_least_with_the_most_traffic_that_exhaustive_search_finds() {
    let mut rng = Rng::with_seed(2);
    for case in 0..1000 {
        let problem = if case % 2 == 0 { small_problem } else { tied_problem }(&mut rng, 9);
        let (share, fewest) = ([1.0, rng.f64()][rng.usize(..2)], rng.bool());
        let needed = share * problem.network().total_load().kbps() as f64;
        let size = |cost: f64, count: usize| if fewest { count as f64 } else { cost };
        let answers = all_answers(&problem);
        let enough = answers.iter().filter(|answer| answer.2 as f64 >= needed);
        let least = enough.map(|answer| size(answer.0, answer.1)).min_by(f64::total_cmp);
        match (solved(&problem, Constraint::Serve { share, fewest }, -least.unwrap_or(0.0), &mut rng), least) {
            (Ok(found), Some(least)) => {
                let plan = &found.best;
                let most =
                    answers.iter().filter(|answer| size(answer.0, answer.1) == least).map(|answer| answer.2).max();
                assert_eq!(Some(plan.served_load.kbps()), most, "{share} {fewest} {problem:?}");
                assert!((size(plan.cost, plan.new_sinks.len()) - least).abs() < 1e-5, "{share} {problem:?}");
            }
            (Err(error), None) => assert!(error.to_string().starts_with("no plan serves more than")),
            (found, least) => panic!("{found:?} against {least:?}"),
        }
    }
}
