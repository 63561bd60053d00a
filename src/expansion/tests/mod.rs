//! The solvers, the reductions and the bounds against exhaustive search.

mod examples;
mod multicommodity;
mod oracle;
mod schedule;
mod survivable;

use std::sync::{Arc, LazyLock, Mutex};

use fastrand::Rng;

use super::bound::{Relaxation, ascend};
use super::formulation::Formulation;
use super::instance::Instance;
use super::presolve::{Reduced, basic, ceilings, collapse, least_cost, parts};
use super::routing::{Design, Routing, Start};
use super::*;
use crate::network::{LinkClass, Network};
use crate::search::Status;
use oracle::KINDS;

const CASES: u64 = 800;
const NEVER: crate::search::Stop = &|| false;

/// Each problem that has an answer, with its least cost, or its most profit or prizes negated.
static SOLVED: LazyLock<Vec<(u64, Problem, f64)>> = LazyLock::new(|| {
    let solved = (0..CASES).filter_map(|case| {
        let rng = &mut Rng::with_seed(case);
        let (brief, towers) = (oracle::brief(case, rng), rng.usize(2..=6));
        let links = rng.usize(towers - 1..=if brief.goal.is_maximised() || brief.new_sinks { 7 } else { 9 });
        let network = Arc::new(oracle::network(rng, towers, links));
        match (oracle::exhaustive(&network, brief), Problem::new(network, brief)) {
            (Some(best), problem) => Some((case, problem.unwrap(), best)),
            (None, problem) => {
                let outcome = problem.and_then(|problem| solve(&problem, &Method::Auto, &settings(200), |_| {}));
                assert!(outcome.is_err(), "case {case} has no answer");
                None
            }
        }
    });
    solved.collect()
});

fn settings(iterations: u64) -> Settings {
    Settings { threads: Some(1), iteration_limit: Some(iterations), ..Settings::default() }
}

/// The cost and the bound of an outcome whose plan is sound and reopens as it is. Profits are negated.
fn checked(problem: &Problem, outcome: &Outcome<Plan>) -> (f64, f64) {
    let (plan, goal) = (&*outcome.best, problem.brief().goal);
    oracle::check(problem.network(), problem.brief(), plan);
    assert_eq!(problem.evaluate(&plan.bought, &plan.new_sinks, &plan.customers).as_ref(), Ok(plan));
    let sign = if goal.is_maximised() { -1.0 } else { 1.0 };
    (sign * plan.measure(goal), sign * outcome.bound.unwrap())
}

/// An instance's objective in the terms of [`SOLVED`].
fn as_solved(problem: &Problem, objective: f64) -> f64 {
    objective - problem.brief().goal.budget().map_or(0.0, |_| problem.total_prize())
}

/// By branch and bound on the steps, with nothing but a maximum flow.
fn optimum(instance: &Instance) -> Design {
    fn branch(instance: &Instance, levels: &mut [usize], edge: usize, spent: (f64, f64), best: &mut Option<Design>) {
        if spent.1 > instance.row_limit() || best.as_ref().is_some_and(|best| spent.0 >= best.objective) {
            return;
        }
        let Some(design) = Design::within(instance, levels) else { return };
        let Some(own) = instance.edges.get(edge) else { return *best = Some(design) };
        for level in 0..own.steps.len() {
            levels[edge] = level;
            let [objective, in_row] = instance.coefficients(own, level);
            branch(instance, levels, edge + 1, (spent.0 + objective, spent.1 + in_row), best);
        }
    }
    let (mut tops, mut best): (Vec<_>, _) = (instance.edges.iter().map(|edge| edge.steps.len() - 1).collect(), None);
    branch(instance, &mut tops, 0, (instance.fixed_objective(), 0.0), &mut best);
    best.expect("it has a solution")
}

#[test]
fn the_milp_and_the_default_equal_exhaustive_search() {
    assert!((0..KINDS).all(|kind| SOLVED.iter().filter(|solved| solved.0 % KINDS == kind).count() >= 30));
    for (case, problem, best) in SOLVED.iter() {
        for method in [Method::Milp, Method::Auto] {
            let outcome = solve(problem, &method, &settings(100_000), |_| {}).unwrap();
            let (cost, bound) = checked(problem, &outcome);
            assert!(
                (cost - best).abs() < 1e-6 && bound <= best + 1e-9,
                "case {case}, {method}: {cost}, {bound}, {best}"
            );
            assert_eq!(outcome.status, Status::Optimal, "case {case}, {method}");
        }
    }
}

#[test]
fn a_budget_spends_no_more_than_its_prizes_take() {
    for (case, problem, _) in SOLVED.iter().filter(|solved| solved.1.brief().goal.budget().is_some()) {
        // Of plans with equal prizes the one with more traffic comes first, so the prizes are made the loads.
        let mut network = Network::clone(problem.network());
        network.towers.iter_mut().for_each(|tower| tower.stated_prize = None);
        let problem = Problem::new(network.into(), problem.brief()).unwrap();
        let plan = solve(&problem, &Method::Auto, &settings(100_000), |_| {}).unwrap().best;
        let percent = (100.0 * plan.prize / problem.total_prize().max(1e-9)).min(100.0);
        let least = oracle::exhaustive(problem.network(), Brief { goal: Goal::Cover { percent }, ..problem.brief() });
        assert!((plan.cost - least.unwrap()).abs() < 1e-6, "case {case}");
    }
}

#[test]
fn buying_only_one_class_is_as_if_the_other_had_no_options() {
    for (case, problem, _) in SOLVED.iter().step_by(3) {
        let (class, mut network) =
            ([LinkClass::Fibre, LinkClass::Legacy][*case as usize % 2], Network::clone(problem.network()));
        network.links.iter_mut().filter(|link| link.class() != class).for_each(|link| link.options.clear());
        let limited = Problem::buying_only(problem.network().clone(), problem.brief(), Some(class));
        let found = limited.and_then(|it| Ok(checked(&it, &solve(&it, &Method::Auto, &settings(100_000), |_| {})?).0));
        match (found, oracle::exhaustive(&network, problem.brief())) {
            (Ok(found), Some(best)) => assert!((found - best).abs() < 1e-6, "case {case}"),
            (found, best) => assert!(found.is_err() && best.is_none(), "case {case}"),
        }
        let unchecked = Problem::lenient(problem.network().clone(), problem.brief(), Some(class)).unwrap();
        if let Some(percent) = unchecked.servable_percent().filter(|_| !problem.brief().goal.seeks_profit()) {
            let brief = Brief { goal: Goal::Cover { percent }, ..problem.brief() };
            assert!(oracle::exhaustive(&network, brief).is_some(), "case {case}: {percent}% cannot be served");
        }
    }
}

#[test]
fn the_heuristics_give_sound_plans_and_bounds() {
    for (case, problem, best) in SOLVED.iter() {
        for method in [Method::Putz, Method::PutzLp, Method::Prinz, Method::PrinzLp] {
            let outcome = solve(problem, &method, &settings(30), |_| {});
            if !method.answers(problem.brief().goal) {
                assert!(matches!(outcome, Err(Error::Method(_))));
                continue;
            }
            let (cost, bound) = checked(problem, &outcome.unwrap());
            assert!(bound <= best + 1e-9 && *best <= cost + 1e-9, "case {case}, {method}: {cost}, {bound}, {best}");
        }
    }
}

#[test]
fn no_reduction_changes_the_optimum_and_each_is_undone() {
    let mut effective = [0; 7];
    for (case, problem, best) in SOLVED.iter() {
        let (formulation, rng) = (Formulation::of(problem), &mut Rng::with_seed(*case));
        let instance = &formulation.instance;
        let (whole, known) = (|| Reduced::whole(instance), optimum(instance));
        let duals = ascend(instance, known.objective, rng, NEVER).duals;
        let by_rule = [basic::apply(whole()), collapse::apply(whole()), least_cost::apply(whole(), NEVER)];
        let by_test = ceilings(instance, &known, &duals).map(|ceilings| whole().below(&ceilings));
        let by_all = whole().tightened(&known, &duals, NEVER);
        for (kind, reduced) in by_rule.into_iter().chain(by_test).chain([by_all]).enumerate() {
            let design = optimum(&reduced.instance);
            let plan = problem.trimmed_plan(formulation.read(problem, &reduced.lift(&design.levels)));
            oracle::check(problem.network(), problem.brief(), &plan);
            let goal = problem.brief().goal;
            let lifted = plan.measure(goal) * if goal.is_maximised() { -1.0 } else { 1.0 };
            let split: f64 = parts(&reduced.instance).iter().map(|part| optimum(&part.instance).objective).sum();
            let [whole, split] = [design.objective, split + reduced.instance.fixed_objective()];
            for cost in [as_solved(problem, whole), lifted, as_solved(problem, split)] {
                assert!((cost - best).abs() < 1e-6, "case {case}, reduction {kind}: {cost}, not {best}");
            }
            effective[kind] += usize::from(reduced.instance.choice_count() < instance.choice_count());
        }
    }
    assert!(effective.iter().all(|&count| count >= 20), "{effective:?}");
}

#[test]
fn no_bound_passes_the_optimum() {
    let mut tight = 0;
    for (case, problem, best) in SOLVED.iter() {
        let (instance, rng) = (Formulation::of(problem).instance, &mut Rng::with_seed(*case));
        let best = best - as_solved(problem, 0.0);
        let mut relaxation = Relaxation::new(&instance, ascend(&instance, best, rng, NEVER));
        (0..6).for_each(|_| relaxation.round(rng, NEVER));
        assert!(relaxation.duals.bound <= best + 1e-9, "case {case}: {} above {best}", relaxation.duals.bound);
        tight += usize::from(relaxation.duals.bound > best - 0.01);
    }
    assert!(tight > SOLVED.len() * 3 / 4, "only {tight} of {}", SOLVED.len());
}

/// These are too large for exhaustive search, so the reductions leave work to do.
#[test]
fn on_larger_cases_the_methods_agree_and_progress_never_goes_back() {
    let mut solved = 0;
    for case in 0..CASES / 10 {
        let rng = &mut Rng::with_seed(case);
        let Ok(problem) = Problem::new(Arc::new(oracle::network(rng, 14, 30)), oracle::brief(case, rng)) else {
            continue;
        };
        let instance = Formulation::of(&problem).instance;
        let mut unreduced = Routing::new(&instance);
        assert!(unreduced.construct(&Start::random(rng), rng, || false));
        let (seen, goal) = (Mutex::new(Vec::new()), problem.brief().goal);
        let sign = if goal.is_maximised() { -1.0 } else { 1.0 };
        let note = |now: Progress<Plan>| {
            seen.lock().unwrap().push([now.best.measure(goal), -now.bound.unwrap()].map(|it| sign * it))
        };
        let two_threads = Settings { threads: Some(2), ..settings(5000) };
        let (cost, bound) = checked(&problem, &solve(&problem, &Method::Auto, &two_threads, note).unwrap());
        let (exact, exact_bound) = checked(&problem, &solve(&problem, &Method::Milp, &settings(2000), |_| {}).unwrap());
        assert!(bound.max(exact_bound) <= cost.min(exact) + 1e-9, "case {case}");
        assert!(
            unreduced.design().is_none_or(|design| exact_bound <= as_solved(&problem, design.objective) + 1e-9),
            "case {case}"
        );
        assert!(seen.into_inner().unwrap().is_sorted_by(|a, b| b[0] <= a[0] && b[1] <= a[1] + 1e-6), "case {case}");
        solved += 1;
    }
    assert!(solved > CASES / 20);
}
