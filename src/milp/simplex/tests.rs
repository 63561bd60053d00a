use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection};

use super::*;

fn random_row(rng: &mut Rng, columns: usize) -> Row {
    let entries =
        (0..columns as u32).filter_map(|column| Some((column, f64::from(rng.i8(-3..=4)))).filter(|_| rng.u8(..3) == 0));
    let entries = entries.filter(|entry| entry.1 != 0.0).collect();
    Row { entries, least: f64::from(rng.i8(-4..=2)), is_equation: rng.u8(..12) == 0 }
}

/// By another solver. `None` if there is no solution.
fn optimum(simplex: &Simplex) -> Option<f64> {
    let mut other = microlp::Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> =
        simplex.costs.iter().enumerate().map(|(at, &cost)| other.add_var(cost, simplex.bounds(at))).collect();
    for row in simplex.rows() {
        let terms: Vec<_> = row.entries.iter().map(|&(column, factor)| (variables[column as usize], factor)).collect();
        other.add_constraint(terms, if row.is_equation { ComparisonOp::Eq } else { ComparisonOp::Ge }, row.least);
    }
    Some(other.solve().ok()?.solution()?.objective())
}

#[test]
fn warm_starts_agree_with_another_solver_and_every_bound_holds() {
    let (mut rng, mut feasible) = (Rng::with_seed(1), 0);
    for _ in 0..150 {
        let column =
            |rng: &mut Rng| Bounded { cost: f64::from(rng.i8(-3..=5)), lower: 0.0, upper: f64::from(rng.u8(1..=4)) };
        let columns: Vec<Bounded> = (0..rng.usize(1..30)).map(|_| column(&mut rng)).collect();
        let mut simplex = Simplex::new(&columns);
        for _ in 0..12 {
            (0..rng.usize(..4)).for_each(|_| simplex.add_row(random_row(&mut rng, columns.len())));
            let (column, lower) = (rng.usize(..columns.len()), f64::from(rng.u8(..2)));
            simplex.set_bounds(column, (lower, lower + f64::from(rng.u8(..3))));
            simplex.solve(f64::INFINITY, 1);
            let (early, solved) = (simplex.bound().value, simplex.solve(f64::INFINITY, 10_000));
            let Some(optimum) = optimum(&simplex) else {
                assert_eq!(solved, Solved::CutOff);
                break;
            };
            feasible += 1;
            let bound = simplex.bound().value;
            assert_eq!(solved, Solved::Optimal);
            assert!(early.max(bound) <= optimum + 1e-9 && bound > optimum - 1e-4, "{early} {bound} {optimum}");
            assert!(simplex.rows().iter().all(|row| row.violation(simplex.values()) < 1e-6));
            assert_eq!(simplex.clone().solve(optimum - 0.01, 10_000), Solved::CutOff);
            let is_removed: Vec<bool> =
                (0..simplex.rows().len()).map(|row| simplex.is_slack(row) && rng.u8(..5) == 0).collect();
            simplex.remove_rows(&is_removed);
        }
    }
    assert!(feasible > 500, "{feasible}");
}
