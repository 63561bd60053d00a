//! Plans under a limit on a failure's loss, against exhaustive search and a cold check of every failure.

use super::*;
use crate::network::{Bandwidth, Failures};

#[test]
fn a_protected_plan_equals_exhaustive_search_and_survives_every_failure() {
    let (mut dearer, mut refused) = (0, 0);
    for (case, problem, unprotected) in SOLVED.iter() {
        let (rng, network, brief) = (&mut Rng::with_seed(!*case), problem.network(), problem.brief());
        let kinds = rng.u8(1..8);
        let failures = Failures { links: kinds & 1 > 0, fibre: kinds & 2 > 0, towers: kinds & 4 > 0 };
        let most = Bandwidth::from_kbps(500 * rng.i64(-4..=12).max(0));
        let best = oracle::exhaustive_surviving(network, brief, Some((most, failures)));
        let outcome = problem
            .clone()
            .surviving(most, failures)
            .and_then(|it| solve(&it, &Method::Auto, &settings(20_000), |_| {}));
        match (outcome, best) {
            (Ok(outcome), Some(best)) => {
                let (cost, bound) = checked(problem, &outcome);
                assert!((cost - best).abs() < 1e-6 && bound <= best + 1e-9, "case {case}: {cost}, {bound}, {best}");
                assert_eq!(outcome.status, Status::Optimal, "case {case}");
                assert!(oracle::worst_loss_of(network, &outcome.best, failures) <= most.kbps(), "case {case}");
                dearer += usize::from(best > unprotected + 1e-6);
            }
            (Err(Error::Unprotectable { least, towers, .. }), None) if brief.goal == Goal::ServeAll => {
                let is_met =
                    |kbps| oracle::exhaustive_surviving(network, brief, Some((Bandwidth::from_kbps(kbps), failures)));
                assert!(is_met(least.kbps()).is_some() && is_met(least.kbps() - 1).is_none(), "case {case}");
                assert!(!towers.is_empty());
                refused += 1;
            }
            (outcome, best) => assert!(outcome.is_err() && best.is_none(), "case {case}: {outcome:?}, {best:?}"),
        }
    }
    assert!(dearer > 60 && refused > 30, "{dearer}, {refused}");
}
