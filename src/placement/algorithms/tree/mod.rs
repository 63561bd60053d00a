//! `tree` (§4.3): serve everything with few sinks, by one sweep from the leaves to the root.
//!
//! A tower sends its load back to the sinks behind it, passes the rest on, and becomes a sink only if that does not
//! fit. On a forest this takes linear time, and gives the fewest sinks if no tower is barred from fibre and no
//! fibre is limited. Given k, the list is cut down or topped up, by value and potential.
//!
//! **Departures.** Algorithm 4.1 upgrades a tower whose load is already gone, and does not say that a sink takes any
//! amount; both are mended. What overflows at a forbidden tower opens the nearest tower that can take it. The thesis
//! stops at the kth sink, which serves only one part of the network; `stop-at-k` restores that.

mod mesh;

use super::parameters::STOP_AT_K;
use super::{Method, choice};
use crate::graph::FlowNetwork;
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    let (towers, weights) = (&problem.network().towers, problem.weights());
    let merit = |tower: usize| weights.value * towers[tower].value + weights.potential * towers[tower].potential;
    let mut chosen = sweep(problem, &|| run.should_stop()).chosen;
    if !method.is_on(&STOP_AT_K[0]) {
        choice::select_best(&mut chosen, problem.to_choose(), merit);
    }
    choice::offer(problem, &choice::fit(problem, chosen, merit), run);
    Ok(())
}

pub(super) fn serve_all(problem: &Problem, _: &Method, run: &Run<Plan>) {
    let Sweep { chosen, fewest } = serving_all(problem, &|| run.should_stop());
    run.offer(choice::plan(problem, &chosen));
    if fewest {
        run.offer_bound(-((chosen.len() + problem.required.len()) as f64));
    }
}

/// Serves everything that can be served. If it is told to stop, each tower that is still short becomes a sink.
fn serving_all(problem: &Problem, stop: &dyn Fn() -> bool) -> Sweep {
    let mut found = sweep(problem, stop);
    let flow = choice::max_flow(problem, &found.chosen);
    if !flow.serves_all() {
        found.chosen.extend(problem.free.iter().filter(|&&tower| flow.unserved(tower) > 0 && !flow.is_sink(tower)));
        relieve(problem, &mut found.chosen, &|| false);
    }
    found
}

struct Sweep {
    /// Free towers, in the order that they were opened.
    chosen: Vec<usize>,
    /// Whether it is proven that no fewer serve everything.
    fewest: bool,
}

/// Serves everything that can be served, unless it is told to stop before.
fn sweep(problem: &Problem, stop: &dyn Fn() -> bool) -> Sweep {
    let order = PostOrder::of(&problem.graph);
    let mut chosen = if order.is_forest { sweep_forest(problem, &order) } else { mesh::sweep(problem, &order, stop) };
    let barred = |tower| !problem.is_free(tower) && !problem.is_fixed_sink(tower);
    let is_limited = |tower| problem.graph.binding_limit(tower).is_some();
    let may_overflow = (0..problem.graph.node_count()).any(|tower| barred(tower) || is_limited(tower));
    if may_overflow {
        relieve(problem, &mut chosen, stop);
    }
    Sweep { chosen, fewest: order.is_forest && !may_overflow }
}

/// The sweep drops what overflows at a tower that cannot be a sink, and takes every fibre to be unlimited.
/// This opens the nearest towers that can take what is left.
fn relieve(problem: &Problem, chosen: &mut Vec<usize>, stop: &dyn Fn() -> bool) {
    let mut flow = choice::max_flow(problem, chosen);
    for tower in 0..problem.graph.node_count() {
        while flow.unserved(tower) > 0 && !stop() {
            let Some(sink) = flow.nearest_with_room(tower, |other| problem.is_free(other)) else {
                break;
            };
            flow.add_sink(sink);
            chosen.push(sink);
        }
    }
}

fn sweep_forest(problem: &Problem, order: &PostOrder) -> Vec<usize> {
    let graph = &problem.graph;
    // What a tower must still send. Below zero it is the thesis's `sendable`: room towards the sinks behind it.
    let mut pending = graph.loads().to_vec();
    let mut chosen = Vec::new();
    for &tower in &order.towers {
        let parent = order.parent[tower];
        let to_parent = graph.halves_from(tower).iter().filter(|half| Some(half.to as usize) == parent);
        let capacity: i64 = to_parent.map(|half| half.capacity()).sum();
        let opens = pending[tower] > capacity && problem.is_free(tower);
        if opens {
            chosen.push(tower);
        }
        if let Some(parent) = parent {
            let is_sink = opens || problem.is_fixed_sink(tower);
            pending[parent] += if is_sink { -capacity } else { pending[tower].clamp(-capacity, capacity) };
        }
    }
    chosen
}

/// A depth-first search of every component.
struct PostOrder {
    /// Each tower comes after all that lie below it.
    towers: Vec<usize>,
    parent: Vec<Option<usize>>,
    /// Parallel links count as one.
    is_forest: bool,
}

impl PostOrder {
    fn of(graph: &FlowNetwork) -> Self {
        let count = graph.node_count();
        let mut order = Self { towers: Vec::with_capacity(count), parent: vec![None; count], is_forest: true };
        let mut seen = vec![false; count];
        for root in 0..count {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            let mut stack = vec![(root, graph.halves_from(root).iter())];
            while let Some((tower, halves)) = stack.last_mut() {
                let tower = *tower;
                match halves.next().map(|half| half.to as usize) {
                    Some(next) if !std::mem::replace(&mut seen[next], true) => {
                        order.parent[next] = Some(tower);
                        stack.push((next, graph.halves_from(next).iter()));
                    }
                    Some(next) => {
                        order.is_forest &= order.parent[tower] == Some(next) || order.parent[next] == Some(tower)
                    }
                    None => {
                        order.towers.push(tower);
                        stack.pop();
                    }
                }
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::algorithms::tests::{fewest_by_exhaustion, small_forest};
    use crate::placement::testing::small_problem;

    #[test]
    fn both_forms_find_the_fewest_sinks_of_a_forest() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..1000 {
            let problem = small_forest(&mut rng, 10);
            let found = sweep(&problem, &|| false);
            assert!(found.fewest && choice::max_flow(&problem, &found.chosen).serves_all());
            assert_eq!(Some(found.chosen.len() + problem.required.len()), fewest_by_exhaustion(&problem));
            assert_eq!(mesh::sweep(&problem, &PostOrder::of(&problem.graph), &|| false), found.chosen);
        }
    }

    #[test]
    fn any_network_is_served_in_full_if_it_can_be() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..3000 {
            let problem = small_problem(&mut rng, 30);
            let found = sweep(&problem, &|| false);
            let possible = choice::max_flow(&problem, &problem.free).serves_all();
            assert_eq!(choice::max_flow(&problem, &found.chosen).serves_all(), possible);
            let hurried = serving_all(&problem, &|| true);
            assert_eq!(choice::max_flow(&problem, &hurried.chosen).serves_all(), possible);
        }
    }
}
