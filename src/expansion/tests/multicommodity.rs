//! Putz's flow models and Benders cuts against exhaustive search, and against each other.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::expansion::multicommodity::Effort;
use crate::milp::{self, Backend, Found};
use crate::network::{Bandwidth, Failures, Link, LinkOption, Role, Tower};
use crate::search::Stop;

const MODELS: [Bound; 3] = [Bound::Mcf, Bound::Dmcf, Bound::Benders];

/// The best bound, and whether it is the relaxation's value.
fn value(bound: Bound, instance: &Instance, stop: Stop) -> (f64, bool) {
    let mut best = f64::NEG_INFINITY;
    let is_solved = bound.relax(instance, &mut Effort::new(stop, false), &mut |bound| best = best.max(bound));
    (best, is_solved.unwrap())
}

/// Gives MCF's value and DMCF's.
fn assert_hierarchy(case: u64, instance: &Instance, optimum: f64) -> [f64; 2] {
    let values = MODELS.map(|bound| value(bound, instance, NEVER));
    let ([mcf, dmcf, benders], slack) = (values.map(|it| it.0), 1e-4 * (1.0 + optimum - instance.fixed_objective()));
    assert!(values.iter().all(|&(value, is_solved)| is_solved && value <= optimum + 1e-9), "case {case}: {values:?}");
    assert!(mcf <= dmcf + slack && dmcf <= benders + slack, "case {case}: {values:?}");
    [mcf, dmcf]
}

#[test]
fn dmcf_is_no_weaker_than_mcf_and_benders_cuts_reach_it_below_the_optimum() {
    let (mut stronger, mut tight) = (0, 0);
    for (case, problem, best) in SOLVED.iter() {
        let best = best - as_solved(problem, 0.0);
        let [mcf, dmcf] = assert_hierarchy(*case, &Formulation::of(problem).instance, best);
        (stronger, tight) = (stronger + usize::from(dmcf > mcf + 0.01), tight + usize::from(dmcf > best - 0.01));
    }
    assert!(stronger >= 20 && tight > SOLVED.len() / 2, "{stronger}, {tight}");
}

#[test]
fn the_same_holds_on_larger_cases_and_wherever_they_are_stopped() {
    for case in 0..24 {
        let rng = &mut Rng::with_seed(case);
        let Ok(problem) = Problem::new(Arc::new(oracle::network(rng, 12, 24)), oracle::brief(case, rng)) else {
            continue;
        };
        let (known, _) = checked(&problem, &solve(&problem, &Method::Auto, &settings(3000), |_| {}).unwrap());
        let (instance, known) = (Formulation::of(&problem).instance, known - as_solved(&problem, 0.0));
        assert_hierarchy(case, &instance, known);
        for (bound, looks) in MODELS.into_iter().flat_map(|bound| [0, 1, 3, 40].map(|looks| (bound, looks))) {
            let looked = AtomicUsize::new(0);
            let (value, is_solved) = value(bound, &instance, &|| looked.fetch_add(1, Ordering::Relaxed) >= looks);
            assert!(value <= known + 1e-9 && (looks > 0 || !is_solved), "case {case}, {bound}");
        }
    }
}

/// A sink, and customers of 1 Mbit/s in a row. Each link offers 1 Mbit/s for 1, and no limit for 10.
fn row(customers: usize) -> Problem {
    let one = Bandwidth::from_kbps(1000);
    let mut towers: Vec<_> = (0..=customers).map(|id| Tower { load: one, ..Tower::new(id.to_string()) }).collect();
    (towers[0].role, towers[0].load) = (Role::Existing, Bandwidth::ZERO);
    let options = vec![LinkOption::new(Some(one), 1.0), LinkOption::new(None, 10.0)];
    let link = |from: usize| Link { options: options.clone(), ..Link::new(from, from + 1, Bandwidth::ZERO) };
    let links = (0..customers).map(link).collect();
    Problem::new(Network { towers, links, ..Network::default() }.into(), Brief::default()).unwrap()
}

#[test]
fn a_share_of_a_large_step_carries_everything_under_mcf_but_not_under_dmcf() {
    // MCF buys 4, 3, 2 and 1 Mbit/s as mixtures of 1 for 1 and 4 for 10.
    let instance = Formulation::of(&row(4)).instance;
    let values = MODELS.map(|bound| value(bound, &instance, NEVER).0);
    assert!(values.iter().zip([22.0, 31.0, 31.0]).all(|(value, right)| (value - right).abs() < 1e-4), "{values:?}");
}

#[test]
fn a_run_gives_the_best_plan_with_the_bound_that_was_asked_for() {
    let mut weaker = 0;
    for ((case, problem, best), bound) in SOLVED.iter().zip(MODELS.into_iter().cycle()) {
        let time_limit = (case % 2 == 0).then_some(std::time::Duration::from_secs(600));
        let settings = Settings { time_limit, ..settings(100_000) };
        let outcome = solve(&problem.clone().bounded_by(bound), &Method::Auto, &settings, |_| {}).unwrap();
        let (cost, proven) = checked(problem, &outcome);
        assert!((cost - best).abs() < 1e-6 && proven <= best + 1e-9, "case {case}, {bound}: {cost}, {proven}, {best}");
        let is_noted = outcome.notes.iter().any(|note| note.contains("is tighter here"));
        assert_eq!(is_noted, outcome.status != Status::Optimal, "case {case}, {bound}");
        weaker += usize::from(is_noted);
    }
    assert!(weaker >= 5, "{weaker}");
}

#[test]
fn the_cut_sets_take_over_where_a_model_is_too_large_or_does_not_apply() {
    let mut ring = Network::clone(row(400).network());
    ring.links.push(Link { from: 400, to: 0, ..ring.links[0].clone() });
    let large = Problem::new(ring.into(), Brief::default()).unwrap();
    let protected = row(2).surviving(Bandwidth::MAX, Failures::default()).unwrap();
    for (problem, cause) in [(large, "250000 flow variables"), (protected, "nothing of failures")] {
        let problem = problem.bounded_by(Bound::Dmcf);
        let outcome = solve(&problem, &Method::Auto, &settings(20), |_| {}).unwrap();
        assert!(
            outcome.bound > Some(0.0) && outcome.notes.iter().any(|note| note.contains(cause)),
            "{:?}",
            outcome.notes
        );
    }
}

#[test]
fn each_written_model_has_the_optimum_of_exhaustive_search() {
    for ((case, problem, best), &bound) in SOLVED.iter().step_by(3).zip(Bound::ALL.iter().cycle()) {
        let (settings, mut proven) = (Settings::default(), f64::INFINITY);
        let model = problem.clone().bounded_by(bound).model(&settings).unwrap();
        milp::solve(model, Backend::ALL[0], &Run::<Plan>::new(&settings, &|_| {}), |found| {
            if let Found::Bound(bound) = found {
                proven = proven.min(bound);
            }
        });
        assert!((proven + best).abs() < 1e-4, "case {case}, {bound}: {proven}, not {best}");
    }
}
