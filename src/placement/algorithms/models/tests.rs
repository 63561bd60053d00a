use std::sync::Mutex;

use fastrand::Rng;

use crate::network::testing::{extreme_network, small_network};
use crate::placement::algorithms::parameters::SOLVER;
use crate::placement::algorithms::tests::{fewest_by_exhaustion, outcome, problem_of, with_least_k};
use crate::placement::testing::{check_plan, exhaustive_score, small_problem};
use crate::placement::{Constraint, Method, Problem, budget_target, solve};
use crate::search::{Settings, Status};

/// The algorithm once for each back end of this build.
fn on_each_backend(name: &str) -> Vec<Method> {
    let method = Method::named(name).unwrap();
    let built_in = SOLVER.iter().map(|switch| method.clone().with_parameter(switch.name, 1.0).unwrap());
    built_in.chain([method.clone()]).collect()
}

/// A ring with chords, on which the relaxation is far from whole.
fn ring(k: usize) -> Problem {
    let loads: Vec<i64> = (0..24).map(|tower| 20 + tower * 37 % 60).collect();
    let link = |from: usize, step: usize| (from, (from + step) % 24, 40 + (from * 53 % 110) as i64);
    let links: Vec<_> = (0..24).map(|from| link(from, 1)).chain((0..24).step_by(5).map(|from| link(from, 7))).collect();
    problem_of(&loads, &links, k)
}

#[test]
fn both_models_prove_the_optimum_of_exhaustive_search() {
    let mut rng = Rng::with_seed(10);
    for seed in 0..250 {
        let problem = small_problem(&mut rng, 9);
        let optimum = exhaustive_score(&problem);
        for method in ["model1", "model2"].into_iter().flat_map(on_each_backend) {
            // A poor start leaves the work to the solver.
            let found = outcome(&problem, &method.clone().starting_from(Vec::new()), seed);
            check_plan(&problem, &found.best);
            assert_eq!(found.status, Status::Optimal, "{method} {seed}: {optimum} {:?} {:?}", found.bound, found.notes);
            assert!((found.best.score - optimum).abs() <= 1e-6, "{method:?} {seed}");
        }
    }
}

#[test]
fn fewest_sinks_equals_exhaustive_search_and_no_bound_contradicts_it() {
    let mut rng = Rng::with_seed(11);
    for round in 0..400 {
        let extreme = round % 4 == 0;
        let problem = with_least_k(if extreme { extreme_network(&mut rng, 8) } else { small_network(&mut rng, 11) });
        let fewest = fewest_by_exhaustion(&problem);
        for method in ["fewest-sinks", "tree"].into_iter().flat_map(|name| match name {
            "tree" => vec![Method::named(name).unwrap()],
            _ => on_each_backend(name),
        }) {
            let constraint = Constraint::Serve { share: 1.0, fewest: true };
            let found =
                budget_target::solve(problem.network().clone(), constraint, &method, &Settings::default(), |_| {}).ok();
            assert_eq!(found.is_some(), fewest.is_some());
            let (Some(found), Some(fewest)) = (found, fewest) else { continue };
            let (own, plan) = budget_target::with_own_problem(problem.network().clone(), &found.best);
            check_plan(&own, &plan);
            assert_eq!(found.best.served_load, found.best.total_load);
            let sinks_bound = -found.bound.unwrap() as usize;
            assert!(sinks_bound <= fewest, "{method:?} {round}");
            assert_eq!(found.status == Status::Optimal, sinks_bound == found.best.new_sinks.len());
            assert!(extreme || method.name() == "tree" || found.status == Status::Optimal, "{method:?} {round}");
        }
    }
}

#[test]
fn plans_and_bounds_stream_and_only_get_better() {
    let problem = ring(3);
    for method in ["model1", "model2"].into_iter().flat_map(on_each_backend) {
        let stream = Mutex::new(Vec::new());
        let method = method.starting_from(vec![0, 1, 2]);
        let found = solve(&problem, &method, &Settings::default(), |progress| {
            stream.lock().unwrap().push((progress.best.score, progress.bound.unwrap_or(f64::INFINITY)));
        });
        let stream = stream.into_inner().unwrap();
        assert_eq!(found.unwrap().status, Status::Optimal);
        assert!(stream.is_sorted_by(|a, b| a.0 <= b.0 && a.1 >= b.1 - 1e-6), "{stream:?}");
        assert!(stream.iter().any(|&(score, bound)| score > stream[0].0 && bound > score + 1e-6), "{stream:?}");
        assert!(stream.iter().any(|&(score, bound)| bound.is_finite() && bound > score + 1e-6), "{stream:?}");
    }
}

#[test]
fn a_solver_that_is_cancelled_with_nothing_returns_the_start_plan_and_says_so() {
    let problem = ring(3);
    for method in on_each_backend("model1") {
        let settings = Settings::default();
        let found =
            solve(&problem, &method.starting_from(vec![0, 1, 2]), &settings, |_| settings.cancel.cancel()).unwrap();
        assert_eq!((found.status, found.best.new_sinks.as_slice()), (Status::Cancelled, &[0, 1, 2][..]));
        assert!(found.notes[0].starts_with("This is the start plan, that you gave"), "{:?}", found.notes);
    }
}

#[test]
fn a_search_that_is_cut_short_claims_no_proof() {
    let problem = ring(4);
    let method = &on_each_backend("model2")[0];
    let by_nodes =
        solve(&problem, method, &Settings { iteration_limit: Some(2), ..Settings::default() }, |_| {}).unwrap();
    assert_eq!(by_nodes.status, Status::Finished);
    assert!(by_nodes.bound.unwrap() > by_nodes.best.score + 1e-6);
    for method in on_each_backend("model2") {
        let settings = Settings::default();
        let found = solve(&problem, &method, &settings, |progress| {
            progress.bound.inspect(|_| settings.cancel.cancel());
        });
        assert_eq!(found.unwrap().status, Status::Cancelled);
    }
}

#[cfg(feature = "highs")]
#[test]
fn highs_solves_the_lp_and_mps_files_to_the_same_optimum() {
    use crate::milp::{FileFormat, solve_file};

    let folder = tempfile::tempdir().unwrap();
    let mut rng = Rng::with_seed(12);
    for _ in 0..40 {
        let problem = small_problem(&mut rng, 8);
        let (score, fewest) = (exhaustive_score(&problem), fewest_by_exhaustion(&problem).map(|count| count as f64));
        for (name, optimum) in [("model1", Some(score)), ("model2", Some(score)), ("fewest-sinks", fewest)] {
            let model = Method::named(name).unwrap().model(&problem).unwrap();
            for extension in ["lp", "mps"] {
                let path = folder.path().join(format!("model.{extension}"));
                let format = FileFormat::of_extension(extension).unwrap();
                format.write(&model, &mut std::fs::File::create(&path).unwrap()).unwrap();
                match (solve_file(&path), optimum) {
                    (Ok(found), Some(optimum)) => assert!((found - optimum).abs() < 1e-5, "{name}.{extension}"),
                    (found, optimum) => assert!(found.is_err() && optimum.is_none(), "{name}.{extension}: {found:?}"),
                }
            }
        }
    }
}
