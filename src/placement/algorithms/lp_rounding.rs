//! `lp-rounding` (§3.2.1): relax Model 1, then draw plans in which each tower's chance is its fractional value.
//!
//! The relaxation is solved as a flow, so it needs no LP solver. Its optimum is the run's bound.
//!
//! The thesis does not specify the draw. Systematic sampling gives exactly k towers.

use fastrand::Rng;

use super::parameters::PATIENCE;
use super::{Method, choice};
use crate::placement::relaxation::Relaxation;
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    let Some(relaxed) = Relaxation::new(problem).solve(|| run.should_stop()) else {
        run.note("The relaxation was not solved yet, so this plan only ranks towers by capacity for their cost.");
        choice::offer(problem, &choice::fit(problem, Vec::new(), |tower| choice::intake_for_cost(problem, tower)), run);
        return Ok(());
    };
    run.offer_bound(relaxed.bound);
    let mut rng = run.rng(0);
    let mut failures = 0;
    loop {
        let gained = choice::offer(problem, &draw(problem, &relaxed.fraction, &mut rng), run);
        run.count_iterations(1);
        failures = if gained { 0 } else { failures + 1 };
        if failures == method.count(&PATIENCE[0]) || run.should_stop() {
            return Ok(());
        }
    }
}

/// Systematic sampling: the chances are laid end to end in random order, and cut at every whole step from a random
/// offset. That gives exactly k towers, each with exactly its chance.
fn draw(problem: &Problem, chances: &[f64], rng: &mut Rng) -> Vec<usize> {
    let mut towers = problem.free.clone();
    rng.shuffle(&mut towers);
    let mut covered = rng.f64();
    towers.retain(|&tower| {
        covered += chances[tower];
        let is_cut = covered >= 1.0;
        covered -= f64::from(is_cut);
        is_cut
    });
    // Rounding can leave the count one off.
    choice::fit(problem, towers, |tower| chances[tower])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::algorithms::tests::problem_of;

    #[test]
    fn each_tower_is_drawn_as_often_as_its_chance() {
        let (problem, chances) = (problem_of(&[10; 6], &[], 3), [1.0, 0.0, 0.9, 0.5, 0.5, 0.1]);
        let (mut rng, mut drawn) = (Rng::with_seed(9), [0.0_f64; 6]);
        for _ in 0..10_000 {
            draw(&problem, &chances, &mut rng).iter().for_each(|&tower| drawn[tower] += 1.0);
        }
        assert_eq!((drawn[0], drawn[1], drawn.iter().sum()), (10_000.0, 0.0, 30_000.0));
        assert!(drawn.iter().zip(chances).all(|(count, chance)| (count / 1e4 - chance).abs() < 0.02), "{drawn:?}");
    }
}
