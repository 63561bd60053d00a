use std::sync::Mutex;

use fastrand::Rng;

use super::*;
use crate::network::Network;
use crate::placement::lagrangian::Subgradient;
use crate::placement::testing::{check_plan, exhaustive_score, region, small_problem};
use crate::placement::{Evaluator, Method, Problem};
use crate::search::{Outcome, Settings, Status};

fn settings(seed: u64, threads: usize, iteration_limit: Option<u64>) -> Settings {
    Settings { seed, threads: Some(threads), iteration_limit, ..Settings::default() }
}

fn solved(problem: &Problem, settings: &Settings) -> Outcome<Plan> {
    crate::placement::solve(problem, &Method::default(), settings, |_| {}).unwrap()
}

#[test]
fn it_finds_and_proves_what_exhaustive_search_finds() {
    let mut rng = Rng::with_seed(1);
    for seed in 0..2000 {
        let problem = if seed % 20 == 0 { region(&mut rng, 14, 4) } else { small_problem(&mut rng, 10) };
        let optimum = exhaustive_score(&problem);
        let settings = settings(seed, 1 + usize::from(seed % 10 == 0), None);
        let never_below = |progress: crate::search::Progress<Plan>| {
            assert!(progress.bound.is_none_or(|bound| bound >= optimum - 1e-12), "{problem:?}");
        };
        let outcome = crate::placement::solve(&problem, &Method::default(), &settings, never_below).unwrap();
        check_plan(&problem, &outcome.best);
        assert_eq!(outcome.status, Status::Optimal, "{problem:?}");
        assert!(outcome.best.score >= optimum - 1e-6, "{problem:?}");
    }
}

#[test]
fn a_run_that_is_cut_short_claims_nothing_false() {
    let mut rng = Rng::with_seed(2);
    for seed in 0..1500 {
        let problem = small_problem(&mut rng, 10);
        let outcome = solved(&problem, &settings(seed, 1, Some(rng.u64(..40))));
        let optimum = exhaustive_score(&problem);
        check_plan(&problem, &outcome.best);
        assert!(outcome.bound.unwrap() >= optimum - 1e-12);
        assert!(outcome.status != Status::Optimal || outcome.best.score >= optimum - 1e-6);
    }
}

#[test]
fn branching_alone_reaches_the_optimum_from_a_poor_plan() {
    let mut rng = Rng::with_seed(3);
    for case in 0..600 {
        let problem = if case % 4 == 0 { region(&mut rng, 12, 4) } else { small_problem(&mut rng, 10) };
        let settings = settings(0, 1, None);
        let run = Run::new(&settings, &|_| {});
        let first = Evaluator::new(&problem, &[&problem.free[..problem.to_choose()], &problem.required].concat());
        run.offer(first.plan());
        BranchAndBound::new(&problem, &run, Subgradient::new(&problem, |_| 0.0))
            .search(WorkBudget::whole(&run), &Scorer::new(&problem, &run, first));
        let (outcome, optimum) = (run.finish().unwrap(), exhaustive_score(&problem));
        assert_eq!(outcome.status, Status::Optimal);
        assert!(outcome.best.score >= optimum - 1e-6 && outcome.bound.unwrap() >= optimum - 1e-12);
    }
}

#[test]
fn dynamic_programming_bounds_every_plan_and_mostly_proves_a_forest() {
    let (mut rng, mut proven) = (Rng::with_seed(10), 0);
    for case in 0..900 {
        let problem = if case % 3 == 0 { region(&mut rng, 11, 3) } else { small_problem(&mut rng, 10) };
        let mut network = Network::clone(problem.network());
        let mut joined = petgraph::unionfind::UnionFind::new(network.towers.len());
        network.links.retain(|link| joined.union(link.from, link.to) || case % 10 == 0);
        let problem = Problem::new(network, problem.k(), problem.weights()).unwrap();
        let (settings, optimum) = (settings(0, 1, None), exhaustive_score(&problem));
        let (run, mut least) = (Run::new(&settings, &|_| {}), f64::INFINITY);
        let Some(forest) = Forest::new(&problem) else { continue };
        forest.search(0.1, WorkBudget::whole(&run), |bound, _| {
            least = least.min(bound);
            true
        });
        assert!(least >= optimum && least.is_finite(), "{least} {optimum} {problem:?}");
        proven += usize::from(least < optimum + 1e-6);
    }
    assert!(proven > 700, "{proven}");
}

#[test]
fn a_renumbered_copy_gives_the_plans_of_the_network() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..200 {
        let (problem, settings) = (small_problem(&mut rng, 10), settings(0, 1, None));
        let check = |progress: Progress<Plan>| check_plan(&problem, &progress.best);
        let run = Run::new(&settings, &check);
        search_renumbered(&problem, Some(&problem.free), &run);
        let outcome = run.finish().unwrap();
        let scores = [outcome.best.score, problem.evaluate(&outcome.best.new_sinks).unwrap().score];
        assert!(
            outcome.status == Status::Optimal
                && scores.iter().all(|score| (score - exhaustive_score(&problem)).abs() < 1e-6)
        );
    }
}

#[test]
fn one_seed_one_thread_and_an_iteration_limit_give_one_plan() {
    let problem = region(&mut Rng::with_seed(4), 400, 40);
    let [first, second] = [(); 2].map(|()| solved(&problem, &settings(7, 1, Some(3000))));
    assert_eq!((first.best, first.bound), (second.best, second.bound));
}

#[test]
fn threads_on_one_chain_report_only_whole_and_better_plans() {
    let problem = region(&mut Rng::with_seed(5), 600, 60);
    let last = Mutex::new((f64::NEG_INFINITY, f64::INFINITY));
    let outcome = crate::placement::solve(&problem, &Method::default(), &settings(1, 3, Some(20_000)), |progress| {
        check_plan(&problem, &progress.best);
        let now = (progress.best.score, progress.bound.unwrap_or(f64::INFINITY));
        let before = std::mem::replace(&mut *last.lock().unwrap(), now);
        assert!(now.0 >= before.0 && now.1 <= before.1);
    });
    let best = outcome.unwrap().best;
    assert!((problem.evaluate(&best.new_sinks).unwrap().score - best.score).abs() < 1e-9);
}

#[test]
fn a_cancel_or_the_asked_gap_ends_the_run() {
    let problem = region(&mut Rng::with_seed(6), 600, 60);
    let cancelled = settings(0, 2, None);
    let outcome = crate::placement::solve(&problem, &Method::default(), &cancelled, |_| cancelled.cancel.cancel());
    assert_eq!(outcome.unwrap().status, Status::Cancelled);

    let outcome = solved(&problem, &Settings { gap: Some(0.03), ..settings(0, 1, None) });
    assert_eq!(outcome.status, Status::Finished);
    assert!((0.0..=0.03).contains(&crate::search::gap(outcome.best.score, outcome.bound.unwrap())));
}

#[test]
fn a_given_plan_is_kept_as_far_as_k_allows() {
    let problem = |k| region(&mut Rng::with_seed(7), 200, k);
    let given = solved(&problem(20), &settings(0, 1, Some(500))).best.new_sinks.clone();
    for k in [17, 20, 23] {
        let method = Method::default().starting_from([&given[..], &[usize::MAX]].concat());
        let outcome = crate::placement::solve(&problem(k), &method, &settings(0, 1, Some(0)), |_| {}).unwrap();
        check_plan(&problem(k), &outcome.best);
        assert_eq!(outcome.best.new_sinks.iter().filter(|sink| given.contains(sink)).count(), k.min(20));
    }
}

#[test]
fn a_mix_of_two_plans_keeps_k_and_is_no_worse_than_either() {
    let mut rng = Rng::with_seed(8);
    let mut gains = 0;
    for _ in 0..200 {
        let problem = region(&mut rng, 80, 16);
        let mut towers = problem.free.clone();
        rng.shuffle(&mut towers);
        let [base, other] = [0, 4].map(|first| problem.evaluate(&towers[first..first + 16]).unwrap());
        let mix = problem.evaluate(&crossover::better_parts(&problem, &base, &other)).unwrap();
        assert!(mix.score >= base.score.max(other.score) - 1e-9);
        gains += usize::from(mix.score > base.score.max(other.score) + 1e-9);
    }
    assert!(gains > 20, "{gains}");
}

#[test]
fn after_a_beaten_bound_a_release_searches_on_and_claims_no_proof() {
    let (problem, settings) = (region(&mut Rng::with_seed(9), 14, 4), settings(0, 1, Some(3000)));
    let run = Run::new(&settings, &|_| {}).like_a_release();
    run.offer_bound(0.0);
    solve(&problem, None, &run);
    assert_eq!(run.iterations_left(), Some(0));
    let outcome = run.finish().unwrap();
    assert_eq!((outcome.status, outcome.bound), (Status::Finished, None));
    assert!(outcome.notes[0].contains("bound was dropped") && outcome.best.score > exhaustive_score(&problem) - 1e-6);
}
