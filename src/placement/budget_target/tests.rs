use fastrand::Rng;

use super::*;
use crate::network::testing::{extreme_network, with_limited_fibre};
use crate::placement::testing::{all_sink_sets, check_plan, small_problem, tied_problem};
use crate::search::Status;

/// In turn: small figures, many ties, prices with decimals or with no common divisor, and figures of every size.
/// Some have limited fibre.
fn some_problem(case: usize, rng: &mut Rng) -> Problem {
    let mut network = match case % 5 {
        1 | 2 => return tied_problem(rng, 9),
        3 => extreme_network(rng, 8),
        _ => Network::clone(small_problem(rng, 9).network()),
    };
    if case % 5 == 4 {
        let grain = [100.0, 3.0][rng.usize(..2)];
        network.towers.iter_mut().for_each(|tower| tower.cost = f64::from(rng.u16(..2000)) / grain);
    }
    let network = if case % 2 == 1 { with_limited_fibre(network, rng) } else { network };
    maximum_flow_problem(network.into()).unwrap()
}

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
        let problem = some_problem(case, &mut rng);
        let answers = all_answers(&problem);
        let money = answers[rng.usize(..answers.len())].0 * [1.0, rng.f64()][rng.usize(..2)];
        let most = answers.iter().filter(|answer| answer.0 <= money * (1.0 + 1e-12)).map(|answer| answer.2).max();
        let share = Bandwidth::from_kbps(most.unwrap_or(0)).share_of(problem.network().total_load());
        let found = solved(&problem, Constraint::Budget(money), share.unwrap_or(1.0), &mut rng).ok();
        assert!(found.as_ref().is_none_or(|found| found.best.cost <= money * (1.0 + 1e-9)));
        let least = answers.iter().filter(|answer| Some(answer.2) == most).map(|answer| answer.0).reduce(f64::min);
        assert_eq!(found.is_some(), most.is_some(), "{money} {problem:?}");
        let Some(((found, most), least)) = found.zip(most).zip(least) else { continue };
        // A proof allows a millionth of all traffic, which only the extreme networks can tell from nothing.
        let short = most - found.best.served_load.kbps();
        assert!(short == 0 || case % 5 == 3 && short as f64 <= 1e-6 * found.best.total_load.kbps() as f64);
        assert!(case % 5 == 3 || (found.best.cost - least).abs() < 1e-9, "{money} {problem:?}");
    }
}

#[test]
fn a_target_costs_the_least_with_the_most_traffic_that_exhaustive_search_finds() {
    let mut rng = Rng::with_seed(2);
    for case in 0..1000 {
        let problem = some_problem(case, &mut rng);
        let (share, fewest) = ([1.0, rng.f64()][rng.usize(..2)], rng.bool());
        let needed = share * problem.network().total_load().kbps() as f64;
        let size = |cost: f64, count: usize| if fewest { count as f64 } else { cost };
        let answers = all_answers(&problem);
        let enough = answers.iter().filter(|answer| answer.2 as f64 >= needed);
        let least = enough.map(|answer| size(answer.0, answer.1)).min_by(f64::total_cmp);
        match (solved(&problem, Constraint::Serve { share, fewest }, -least.unwrap_or(0.0), &mut rng), least) {
            (Ok(found), Some(least)) => {
                let plan = &found.best;
                let equal = answers.iter().filter(|answer| (size(answer.0, answer.1) - least).abs() < 1e-9);
                let short = equal.map(|answer| answer.2).max().unwrap() - plan.served_load.kbps();
                assert!(
                    short == 0 || case % 5 == 3 && short < plan.total_load.kbps() / 1_000_000,
                    "{share} {fewest} {problem:?}"
                );
                assert!(plan.served_load.kbps() as f64 >= needed * (1.0 - 1e-11));
                assert!((size(plan.cost, plan.new_sinks.len()) - least).abs() < 1e-5, "{share} {problem:?}");
            }
            (Err(error), None) => assert!(error.to_string().starts_with("no plan serves more than")),
            (found, least) => panic!("{found:?} against {least:?}"),
        }
    }
}

#[test]
fn an_iteration_limit_gives_one_plan_and_a_cancel_or_the_asked_gap_ends_the_run() {
    let network = Arc::new(crate::network::Generator::new(300).generate().unwrap());
    let run = |settings: &Settings, cancels: bool| {
        let (target, cancel) = (Constraint::Serve { share: 0.95, fewest: false }, |_| settings.cancel.cancel());
        solve(network.clone(), target, &Method::default(), settings, |now| _ = cancels.then(|| cancel(now))).unwrap()
    };
    let limited = Settings { threads: Some(1), iteration_limit: Some(800), ..Settings::default() };
    let [first, second] = [(); 2].map(|()| run(&limited, false));
    assert_eq!((&first.best.new_sinks, first.bound), (&second.best.new_sinks, second.bound));

    let cancelled = run(&Settings::default(), true);
    assert!(cancelled.status == Status::Cancelled && cancelled.best.served_share() >= 0.95);

    let near = run(&Settings { gap: Some(0.2), ..Settings::default() }, false);
    assert!(near.status == Status::Finished && crate::search::gap(-near.best.cost, near.bound.unwrap()) <= 0.2);
}
