use fastrand::Rng;

use super::separation::Separation;
use super::*;
use crate::placement::testing::{all_sink_sets, exhaustive_score, limited_problem, region, small_problem};
use crate::placement::{Evaluator, Problem};

fn any_problem(rng: &mut Rng, case: usize) -> Problem {
    match case % 3 {
        0 => small_problem(rng, 9),
        1 => limited_problem(rng, 9),
        _ => region(rng, 11, 2 + case % 2),
    }
}

#[test]
fn every_cut_holds_for_every_plan() {
    let (mut rng, mut with_arcs, mut without) = (Rng::with_seed(1), 0, 0);
    for case in 0..240 {
        let problem = any_problem(&mut rng, case % 2 + usize::from(case % 8 == 1));
        let (graph, count) = (&problem.graph, problem.graph.node_count());
        let share = |tower| match problem.is_free(tower) && rng.u8(..3) == 0 {
            true => rng.f32(),
            false => f32::from(problem.is_fixed_sink(tower)),
        };
        let open: Vec<f32> = (0..count).map(share).collect();
        let sizes =
            graph.loads().iter().copied().chain((0..2 * graph.edge_count()).map(|arc| graph.link_capacity(arc / 2)));
        let amounts: Vec<f32> = sizes.map(|size| size as f32 * rng.f32().powi(4)).collect();
        let cuts: Vec<_> = (0..4)
            .flat_map(|_| Separation::new(&problem, &open, &amounts, &mut rng).run(&mut rng, &|| false).0)
            .collect();
        for cut in &cuts {
            assert!(cut.violation(&open, &amounts) > 0.0);
            *(if cut.resources.iter().any(|&it| it as usize >= count) { &mut with_arcs } else { &mut without }) += 1;
        }
        for sinks in all_sink_sets(&problem) {
            let plan = Evaluator::new(&problem, &sinks).plan();
            let lost = graph.loads().iter().zip(&plan.served).map(|(load, served)| load - served.kbps());
            let flows = plan.flow.iter().flat_map(|flow| [flow.kbps().max(0), -flow.kbps().min(0)]);
            let amounts: Vec<i64> = lost.chain(flows).collect();
            for cut in &cuts {
                let taken = cut.sinks.iter().filter(|sink| sinks.contains(&(sink.0 as usize))).map(|sink| sink.1);
                let amount: i64 = cut.resources.iter().map(|&resource| amounts[resource as usize]).sum();
                assert!(taken.sum::<f64>() + amount as f64 >= cut.least, "{cut:?} {sinks:?} {problem:?}");
            }
        }
    }
    assert!(with_arcs > 100 && without > 50, "{with_arcs} {without}");
}

#[test]
fn cuts_lower_the_bound_but_never_below_the_optimum() {
    let (mut rng, mut gaps) = (Rng::with_seed(2), [0.0; 2]);
    for case in 0..240 {
        let problem = any_problem(&mut rng, case);
        let (optimum, mut subproblem) = (exhaustive_score(&problem), Subproblem::new(&problem, 1));
        let mut subgradient = Subgradient::new(&problem, |tower| 0.5 * problem.full_price(tower));
        if subgradient.is_decided() {
            continue;
        }
        for (gap, has_cuts) in gaps.iter_mut().zip([false, true]) {
            for step in 0..120 {
                if has_cuts && step % 12 == 0 {
                    subgradient.separate(&mut rng, &|| false);
                }
                subgradient.set_step_share(0.97_f64.powi(step));
                // A target that is too low keeps the multipliers moving.
                subgradient.step(&mut subproblem, 0.99 * optimum, Pricing::Full { depth: 0.0 }, &|| false);
                assert!(subgradient.latest() >= optimum - 1e-12, "{problem:?}");
            }
            *gap += (subgradient.bound - optimum) / problem.perfect_score();
        }
    }
    assert!(gaps[1] < 0.6 * gaps[0], "{gaps:?}");
}
