//! The single-commodity flow MILP with connectivity and capacity cuts (Putz, §3.3 and §3.7.1; Prinz, §4.3).
//!
//! **Model.** A binary for each arc and step, at most one for each edge. A flow for each arc, within the capacity that
//! is bought, which meets every demand. Alone its relaxation is weak, so the cuts that bind in [`Relaxation`] are added
//! before the solver starts. Each [`Part`] of an instance is solved by itself.

use std::time::Instant;

use super::bound::{Choices, Relaxation, ascend};
use super::instance::{Arc, Instance, Levels};
use super::presolve::{Part, parts};
use super::routing::Design;
use super::task::Task;
use super::{Plan, theses};
use crate::milp::{self, Backend, Column, Found, Model, Relation, Sense, Variable};
use crate::search::{Run, Settings};

/// The most rounds of cuts before the solver starts.
const CUT_ROUNDS: usize = 60;

/// The method `milp`.
pub(super) fn run(task: &Task) {
    let Some((reduced, start)) = theses::prepare(task) else { return };
    let offer = |levels: &[usize]| task.offer(&reduced.lift(levels));
    let notes = solve(task, &reduced.instance, start.as_ref(), task.run.iterations_left(), &offer);
    notes.into_iter().for_each(|note| task.run.note(note));
}

/// Offers designs through `offer`, and bounds to the task, so `instance` must have the task's optimum.
///
/// Each part may take `nodes` nodes of branch and bound. Gives what the solver had to say.
pub(super) fn solve(
    task: &Task,
    instance: &Instance,
    start: Option<&Design>,
    nodes: Option<u64>,
    offer: &dyn Fn(&[usize]),
) -> Vec<String> {
    let (parts, mut rng, stop) = (parts(instance), task.run.rng(0), || task.run.should_stop());
    let tops = || instance.edges.iter().map(|edge| edge.steps.len() - 1).collect();
    let mut levels: Levels = start.map_or_else(tops, |start| start.levels.clone());
    let own = |part: &Part, levels: &[usize]| part.edges.iter().map(|&edge| levels[edge]).collect::<Levels>();
    let ascents =
        parts.iter().map(|it| ascend(&it.instance, it.instance.objective(&own(it, &levels)), &mut rng, &stop));
    let ascents: Vec<_> = ascents.collect();
    let mut bounds: Vec<f64> = ascents.iter().map(|ascent| ascent.duals.bound).collect();
    let mut raise = |part: usize, bound: f64| {
        bounds[part] = bounds[part].max(bound);
        task.offer_bound(instance.fixed_objective() + bounds.iter().sum::<f64>());
    };
    let mut notes = Vec::new();
    for (index, (part, ascent)) in parts.iter().zip(ascents).enumerate() {
        let begun = own(part, &levels);
        let known = start.map_or(f64::INFINITY, |_| part.instance.objective(&begun));
        let mut relaxation = Relaxation::new(&part.instance, ascent);
        let is_open = |relaxation: &Relaxation| relaxation.duals.bound < known * (1.0 - 1e-12) && !stop();
        for _ in 0..CUT_ROUNDS {
            raise(index, relaxation.duals.bound);
            if is_open(&relaxation) && !relaxation.has_stalled() {
                relaxation.round(&mut rng, &stop);
            }
        }
        if !is_open(&relaxation) {
            continue;
        }
        let first = start.and_then(|_| Design::within(&part.instance, &begun));
        let (model, binaries) = formulate(&part.instance, &relaxation, first.as_ref());
        let settings = Settings {
            time_limit: task.run.time_left().map(|left| left / (parts.len() - index) as u32),
            started: Some(Instant::now()),
            iteration_limit: nodes,
            threads: Some(1),
            ..task.run.settings().clone()
        };
        let run = Run::<Plan>::new(&settings, &|_| {});
        milp::solve(model, Backend::ALL[0], &run, |found| match found {
            Found::Bound(bound) => raise(index, -bound),
            Found::Solution(values) => {
                let chosen =
                    |edge: &Vec<(Variable, usize)>| edge.iter().find(|it| it.0.is_set(&values)).map_or(0, |it| it.1);
                let found: Levels = binaries.iter().map(chosen).collect();
                // Within its tolerances a solver may send flow over a step that it has not bought.
                if Design::within(&part.instance, &found).is_some() {
                    part.edges.iter().zip(found).for_each(|(&edge, level)| levels[edge] = level);
                    offer(&levels);
                }
            }
        });
        notes.extend(run.into_notes());
    }
    if parts.is_empty() {
        task.offer_bound(instance.fixed_objective());
    }
    stop();
    notes.dedup();
    notes
}

/// Also gives each edge's binaries, with their steps.
fn formulate(instance: &Instance, cuts: &Relaxation, start: Option<&Design>) -> (Model, Vec<Vec<(Variable, usize)>>) {
    let (mut model, choices, total) = (Model::new(Sense::Minimise), Choices::of(instance), instance.total_demand());
    let unit = instance.terminals().map(|node| instance.demand[node]).min().unwrap_or(1) as f64;
    let mut balances = vec![Vec::new(); instance.node_count()];
    let (mut binaries, mut row) = (Vec::new(), Vec::new());
    for (index, edge) in instance.edges.iter().enumerate() {
        let capacity = |level: usize| edge.steps[level].capacity.min(total) as f64 / unit;
        let mut own = Vec::new();
        for arc in Arc::both(index).into_iter().filter(|&arc| instance.allows(arc)) {
            let (name, used) = (arc.index(), start.filter(|start| arc.sign() * start.flows[index] > 0));
            let flow =
                Column::share(format!("f{name}"), 0.0, used.map_or(0.0, |it| it.flows[index].abs() as f64 / unit));
            let flow = model.add_column(Column { upper: capacity(edge.steps.len() - 1), ..flow });
            let mut terms = vec![(flow, 1.0)];
            for level in 1..=choices.of_arc(arc).len() {
                let is_bought = used.is_some_and(|start| start.levels[index] == level);
                let [objective, in_row] = instance.coefficients(edge, level);
                let binary = model.add_column(Column::binary(format!("x{name}_{level}"), objective, is_bought));
                row.push((binary, in_row));
                terms.push((binary, capacity(0) - capacity(level)));
                own.push((binary, level));
            }
            model.add_row(format!("capacity{name}"), terms, Relation::AtMost, capacity(0));
            let [from, to] = instance.ends(arc);
            balances[from].push((flow, -1.0));
            balances[to].push((flow, 1.0));
        }
        model.add_row(format!("one{index}"), own.iter().map(|&(binary, _)| (binary, 1.0)), Relation::AtMost, 1.0);
        binaries.push(own);
    }
    for (node, terms) in balances.into_iter().enumerate().skip(1) {
        model.add_row(format!("balance{node}"), terms, Relation::Equal, instance.demand[node] as f64 / unit);
    }
    model.add_row("coverage".into(), row, Relation::AtMost, instance.row_limit());
    let by_choice: Vec<_> = binaries.iter().flatten().map(|&(binary, _)| binary).collect();
    for (index, cut) in cuts.binding_cuts().enumerate() {
        // A weight that is rounded up keeps the cut valid, and the row well scaled.
        let terms = cut.terms.iter().map(|&(choice, weight)| (by_choice[choice as usize], weight.max(1e-4)));
        model.add_row(format!("cut{index}"), terms, Relation::AtLeast, cut.least);
    }
    (model, binaries)
}
