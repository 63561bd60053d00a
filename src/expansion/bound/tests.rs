//! The cuts and the trees against exhaustive search, on small meshes whose free capacity is too little.

use fastrand::Rng;

use super::separate::separate;
use super::{Choices, Regions, Relaxation, ascend};
use crate::expansion::instance::{Arc, Edge, Instance, ROOT, Step};
use crate::expansion::routing::Design;
use crate::search::Stop;

const NEVER: Stop = &|| false;

/// Some have one-way edges, and some a coverage row.
fn mesh(nodes: usize, links: usize, rng: &mut Rng) -> Instance {
    let demand: Vec<i64> = (0..nodes).map(|node| if node == ROOT { 0 } else { rng.i64(0..=9) }).collect();
    let total: i64 = demand.iter().sum();
    let link = |index: usize| {
        let is_in_tree = index + 1 < nodes;
        let head = if is_in_tree { index + 1 } else { rng.usize(1..nodes) };
        let (free, price) = (rng.i64(0..=4), f64::from(rng.u8(3..=9)));
        let small = Step { capacity: free + [3, 7][rng.usize(..2)], cost: price };
        let large = Step { capacity: total + 12, cost: price * (1.5 + 2.0 * rng.f64()) };
        let edge = Edge::two_way(
            [rng.usize(head.saturating_sub(3)..head), head],
            vec![Step { capacity: free, cost: 0.0 }, small, large],
        );
        Edge { one_way: rng.u8(..8) == 0, ..edge }
    };
    let mut edges: Vec<Edge> = (0..links).map(link).collect();
    for _ in 0..[0, 0, 2][rng.usize(..3)] {
        let head = rng.usize(1..nodes);
        let steps = vec![Step::NOTHING, Step { capacity: demand[head].max(1), cost: 0.0 }];
        edges.push(Edge { tail: ROOT, head, one_way: true, steps, lost_prize: 2.0 });
    }
    Instance::new(demand, edges).with_terms(3.0, 5.0, None)
}

/// Every design that keeps the coverage row.
fn designs(instance: &Instance) -> Vec<Design> {
    let counts: Vec<usize> = instance.edges.iter().map(|edge| edge.steps.len()).collect();
    let levels = |mut rest: usize| counts.iter().map(|&count| (rest % count, rest /= count).0).collect::<Vec<_>>();
    let lost = |design: &Design| -> f64 {
        instance.edges.iter().zip(&design.levels).map(|(edge, &level)| instance.coefficients(edge, level)[1]).sum()
    };
    let all = (0..counts.iter().product()).filter_map(|number| Design::within(instance, &levels(number)));
    all.filter(|design| lost(design) <= instance.row_limit()).collect()
}

fn values_of(instance: &Instance, choices: &Choices, design: &Design) -> Vec<f64> {
    let mut values = vec![0.0; Choices::costs(instance, 0.0).len()];
    for arc in instance.arcs().filter(|arc| design.levels[arc.edge()] > 0 && arc.sign() * design.flows[arc.edge()] > 0)
    {
        values[choices.of_arc(arc).start + design.levels[arc.edge()] - 1] = 1.0;
    }
    values
}

#[test]
fn every_cut_is_missed_by_the_shares_and_kept_by_every_design() {
    let mut covers = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let instance = mesh(5, 6, rng);
        let choices = Choices::of(&instance);
        let designs: Vec<_> = designs(&instance).iter().map(|it| values_of(&instance, &choices, it)).collect();
        for _ in 0..5 {
            let share = |_| if rng.u8(..3) == 0 { rng.f64().powi(2) } else { 0.0 };
            let shares: Vec<f64> = (0..designs[0].len()).map(share).collect();
            for found in separate(&instance, &choices, &shares, Vec::new(), 3000, rng).0 {
                let sum = |values: &[f64]| found.cut.terms.iter().map(|it| it.1 * values[it.0 as usize]).sum::<f64>();
                assert!(sum(&shares) < found.cut.least, "seed {seed}");
                assert!(designs.iter().all(|design| sum(design) >= found.cut.least - 1e-9), "seed {seed}");
                // Only a cover leaves out an arc's first step.
                let has = |choice: usize| found.cut.terms.iter().any(|it| it.0 as usize == choice);
                let skips = |arc: Arc| choices.of_arc(arc).skip(1).any(has) && !has(choices.of_arc(arc).start);
                covers += usize::from(instance.arcs().any(skips));
            }
        }
    }
    assert!(covers > 20, "{covers}");
}

#[test]
fn one_tree_reaches_the_optimum_and_regions_never_pass_it() {
    let (mut branched, mut split) = (0, 0);
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let instance = mesh(7, 8, rng);
        let designs = designs(&instance);
        let optimum = designs.iter().map(|design| design.objective).fold(f64::INFINITY, f64::min);
        let mut relaxation = Relaxation::new(&instance, ascend(&instance, optimum, rng, NEVER));
        (0..3).for_each(|_| relaxation.round(rng, NEVER));
        for size in [1, 2, 1000] {
            let regions = Regions::new(&instance, &relaxation, rng.choice(&designs), size);
            let (mut nodes, mut found) = (0, f64::INFINITY);
            while let Some(visit) = regions.step(&instance, f64::INFINITY, rng, NEVER) {
                assert!(
                    regions.bound() <= optimum + 1e-9,
                    "seed {seed}, size {size}: {} above {optimum}",
                    regions.bound()
                );
                let design = visit.levels.and_then(|levels| Design::within(&instance, &levels));
                (nodes, found) = (nodes + 1, design.map_or(found, |design| design.objective.min(found)));
            }
            assert!(regions.is_exhausted());
            if size == 1000 {
                assert!(regions.bound() > optimum - 1e-4 && (found - optimum).abs() < 1e-4, "seed {seed}");
                branched += usize::from(nodes > 1);
            }
            split += usize::from(!regions.is_whole() && regions.bound() > instance.fixed_cost);
        }
    }
    assert!(branched >= 3 && split >= 20, "{branched}, {split}");
}
