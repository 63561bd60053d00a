use std::sync::Mutex;

use super::*;
use crate::hierarchy::matrix::{SquareMatrix, pairs};
use crate::hierarchy::subnet::spanning_tree;
use crate::hierarchy::thesis::starts;
use crate::hierarchy::{Method, auto, bound, paths::Paths};
use crate::search::{Run, Status};

/// The proven cost, if there is a tree.
fn best_tree(problem: &Problem, method: &str) -> Option<f64> {
    let outcome = solved(problem, method, None).ok()?;
    assert!(outcome.status == Status::Optimal && outcome.best.among_trees, "{method}");
    Some(outcome.best.cost)
}

fn assert_agree(problem: &Problem, methods: [&str; 2]) -> bool {
    let [a, b] = methods.map(|method| best_tree(problem, method));
    assert!(a.zip(b).map_or(a == b, |(a, b)| is_close(a, b)), "{methods:?} give {a:?} and {b:?} for {problem:?}");
    a.is_some()
}

#[test]
fn the_enumeration_and_the_milp_agree_on_the_best_tree() {
    let cases = (0..24).map(|seed| awkward(3 + seed as usize % 3, seed));
    let cases = cases.chain((0..6).map(|seed| generated(5, INTENSITIES[seed as usize % 3], seed)));
    assert!(cases.filter(|problem| assert_agree(problem, ["enumerate", "milp"])).count() >= 20);
}

#[test]
fn the_enumeration_and_the_dynamic_program_agree_on_the_best_tree() {
    let cases = (0..140).map(|seed| awkward(1 + seed as usize % 7, seed));
    let with_trees = cases.filter(|problem| assert_agree(problem, ["enumerate", "best-tree"])).count();
    assert!((100..140).contains(&with_trees), "{with_trees}");
}

#[test]
fn the_mesh_milp_bounds_auto_and_the_quick_bound_lies_below_both() {
    let mut with_rings = 0;
    for problem in (100..130).map(|seed| awkward(4, seed)) {
        let Ok(found) = solved(&problem, "auto", Some(5000)) else { continue };
        let exact = solved(&problem, "milp-mesh", None).unwrap();
        assert!(is_close(exact.best.cost, found.best.cost), "{problem:?}");
        assert!(bound::lower_bound(&problem) <= exact.best.cost * (1.0 + 1e-9));
        with_rings += usize::from(best_tree(&problem, "best-tree").is_none_or(|tree| tree > 1.001 * exact.best.cost));
    }
    assert!(with_rings >= 3, "{with_rings}");
}

#[test]
fn every_heuristic_keeps_every_rule_on_awkward_cases() {
    for seed in 0..26 {
        let problem = awkward(1 + seed as usize, seed);
        let is_fitted = problem.brief().primary.capacity.or(problem.brief().secondary.capacity).is_none();
        let found = solved(&problem, "auto", Some(10_000)).ok();
        assert!(found.is_some() || !is_fitted, "seed {seed}");
        for method in Method::ALL.iter().skip(1).filter(|method| method.most_sites.is_none() && seed < 9) {
            if let Ok(other) = solved(&problem, method.name, Some(20)) {
                assert!(found.as_ref().unwrap().best.cost <= other.best.cost * (1.0 + 1e-9), "{method}, seed {seed}");
            }
        }
        assert!(found.is_none_or(|found| bound::lower_bound(&problem) <= found.best.cost * (1.0 + 1e-9)));
    }
}

#[test]
fn auto_is_never_dearer_than_the_best_tree_and_its_annealing_alone_seldom() {
    let (mut cases, mut dearer) = (0, 0);
    for seed in 0..30 {
        let problem = generated(6 + seed as usize % 5, INTENSITIES[seed as usize % 3], seed);
        let Some(tree) = best_tree(&problem, "best-tree") else { continue };
        assert!(solved(&problem, "auto", Some(1000)).unwrap().best.cost <= tree * (1.0 + 1e-9));
        let settings = settings(Some(40_000));
        let run = Run::new(&settings, &|_| ());
        auto::anneal_from(&problem, None, &run, |_| ());
        let alone = run.best().unwrap();
        check::design(&problem, &alone);
        (cases, dearer) = (cases + 1, dearer + usize::from(alone.cost > tree * (1.0 + 1e-9)));
    }
    assert!(cases >= 20 && dearer <= 2, "{dearer} of {cases}");
}

#[test]
fn auto_beats_the_annealing_of_the_thesis() {
    let problem = generated(20, Intensity::Medium, 1);
    let [start, annealed] = ["construct", "annealing"].map(|method| solved(&problem, method, None).unwrap().best.cost);
    assert!(annealed < start);
    assert!(solved(&problem, "auto", Some(100_000)).unwrap().best.cost <= annealed);
}

#[test]
fn progress_only_improves_and_one_seed_gives_one_design() {
    let (problem, costs) = (generated(40, Intensity::Heavy, 2), Mutex::new(Vec::new()));
    let outcome = solve(&problem, &Method::default(), &settings(Some(60_000)), |progress| {
        check::design(&problem, &progress.best);
        assert!((0.0..progress.best.cost).contains(&progress.bound.unwrap()));
        costs.lock().unwrap().push(progress.best.cost);
    });
    let (best, mut costs) = (outcome.unwrap().best, costs.into_inner().unwrap());
    // A better bound comes with the same design.
    costs.dedup();
    assert!(costs.len() > 3 && costs.is_sorted_by(|a, b| a > b) && costs.last() == Some(&best.cost));
    assert_eq!(solved(&problem, "auto", Some(60_000)).unwrap().best.trunks, best.trunks);
}

#[test]
fn a_cancelled_run_still_has_a_design_and_claims_no_proof() {
    let problem = Problem::new(generate(60, Intensity::Light, 0).unwrap().into(), Brief::default(), None).unwrap();
    let settings = settings(None);
    settings.cancel.cancel();
    let outcome = solve(&problem, &Method::default(), &settings, |_| ()).unwrap();
    check::design(&problem, &outcome.best);
    assert_eq!(outcome.status, Status::Cancelled);
    assert_eq!(solved(&generated(9, Intensity::Light, 0), "enumerate", Some(50)).unwrap().status, Status::Finished);
}

#[test]
fn the_assignment_is_the_cheapest_of_all() {
    for seed in 0..20 {
        let problem = generated(9, Intensity::Light, seed);
        let cost = |hub: &[usize]| hub.iter().enumerate().map(|(site, &hub)| problem.km[site][hub]).sum::<f64>();
        let all = (0..3usize.pow(6))
            .map(|code| Vec::from_iter((0..3).chain((0..6).map(|digit| code / 3usize.pow(digit) % 3))));
        let even = all.filter(|hub| (0..3).all(|own| hub.iter().filter(|&&other| other == own).count() == 3));
        let cheapest = even.map(|hub| cost(&hub)).fold(f64::INFINITY, f64::min);
        assert!(is_close(cost(&starts::assign(&problem, &[0, 1, 2], 3).hub), cheapest));
    }
}

#[test]
fn shortest_paths_match_floyds() {
    for seed in 0..40 {
        let (problem, rng) = (awkward(2 + seed as usize % 20, seed), &mut Rng::with_seed(seed));
        let (sites, tree) = (problem.sites().len(), spanning_tree(problem.len(), |a, b| problem.km[a][b]));
        let edges: Vec<_> = pairs(sites).filter(|edge| tree.contains(edge) || rng.u8(..6) == 0).collect();
        let mut slow = SquareMatrix::filled(sites, f64::INFINITY);
        edges.iter().for_each(|&(a, b)| slow.set_both(a, b, problem.km[a][b]));
        for via in 0..sites {
            pairs(sites).for_each(|(a, b)| slow.set_both(a, b, slow[a][b].min(slow[a][via] + slow[via][b])));
        }
        let paths = Paths::of(&problem.km, &edges);
        for (a, b) in pairs(sites) {
            assert!(is_close(paths.walk(a, b).map(|edge| problem.km[edges[edge].0][edges[edge].1]).sum(), slow[a][b]));
        }
    }
}
