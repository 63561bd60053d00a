//! `greedy-net` (§3.5): a greedy weighted cover.
//!
//! A tower's *set* holds every tower that it could serve in full along one path, with the loads on that path added
//! up. Sets inside other sets go. Each step then opens the tower whose set is worth most, counting only towers that
//! are not covered yet. No flow is computed until the end.
//!
//! The default score charges the sink's cost, so a dear tower's set could hide a cheap one's. A second cover therefore
//! drops a set only for that of a tower which costs no more. The plan is the better of the two: a set overstates what
//! its tower serves at once, and the towers of the outermost sets fall least short.
//!
//! Where links are so large that every set would hold the whole network, a set keeps only the towers that it reaches
//! with most room to spare. That keeps time and memory linear.
//!
//! **Departure.** The thesis's score of a set ignores load, and charges the cost of every covered tower. Ours adds what
//! the covered towers earn, and subtracts the sink's cost. `printed-score` restores the thesis's.

use super::parameters::PRINTED_SCORE;
use super::{Method, choice};
use crate::graph::{Dijkstra, FlowNetwork};
use crate::network::{Role, Tower};
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

/// The sets together hold at most this many towers, unless that would leave each under [`LEAST_SET_LIMIT`].
const MEMBER_BUDGET: usize = 1 << 23;
const LEAST_SET_LIMIT: usize = 128;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    for chosen in covers(problem, method.is_on(&PRINTED_SCORE[0]), run) {
        choice::offer(problem, &chosen, run);
    }
    Ok(())
}

/// The towers of its plan, under the default score.
pub(super) fn choose(problem: &Problem, run: &Run<Plan>) -> Vec<usize> {
    let scored = covers(problem, false, run).into_iter().map(|it| (choice::plan(problem, &it).score, it));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, chosen)| chosen).unwrap_or_default()
}

/// One cover with every inner set dropped and, if it differs, one with those of cheaper towers kept.
fn covers(problem: &Problem, printed_score: bool, run: &Run<Plan>) -> Vec<Vec<usize>> {
    let mut search = SetSearch::new(&problem.graph);
    let mut worth = if printed_score { printed_worth(problem) } else { problem.earning.clone() };
    for sink in problem.fixed_sinks().take_while(|_| !run.should_stop()) {
        search.set_of(sink).iter().for_each(|&member| worth[member as usize] = 0.0);
    }
    let mut sets = vec![Vec::new(); worth.len()];
    for &tower in problem.free.iter().take_while(|_| !run.should_stop()) {
        sets[tower] = search.set_of(tower);
    }
    let price = |tower: usize| if printed_score { 0.0 } else { problem.opening[tower] };
    let cover = |(outer, inner): (Vec<usize>, Vec<usize>)| {
        let (mut worth, mut chosen) = (worth.clone(), Vec::new());
        // The inner sets are needed only if k is above the number of outer ones.
        for mut towers in [outer, inner] {
            if chosen.len() < problem.to_choose() && !run.should_stop() {
                let mut cover = Cover::new(&sets, &towers, &mut worth, price);
                while chosen.len() < problem.to_choose() && !towers.is_empty() && !run.should_stop() {
                    choice::select_best(&mut towers, 1, |tower| cover.score[tower]);
                    let best = towers.swap_remove(0);
                    cover.take(&sets[best]);
                    chosen.push(best);
                }
            }
        }
        choice::fit(problem, chosen, |tower| choice::intake_for_cost(problem, tower))
    };
    let mut covers = vec![cover(split_off_inner_sets(problem, &sets, |_| 0.0, run))];
    if !printed_score && !run.should_stop() {
        covers.push(cover(split_off_inner_sets(problem, &sets, price, run)));
    }
    covers.dedup();
    covers
}

/// The thesis's `setscore` of each tower.
fn printed_worth(problem: &Problem) -> Vec<f64> {
    let (towers, weights) = (&problem.network().towers, problem.weights());
    let most_cost = towers.iter().map(|tower| tower.cost).fold(f64::MIN_POSITIVE, f64::max);
    let worth = |tower: &Tower| match tower.role {
        Role::Junction => 0.0,
        _ => weights.potential * tower.potential + weights.value * tower.value - weights.cost * tower.cost / most_cost,
    };
    towers.iter().map(worth).collect()
}

/// The free towers whose sets lie inside no other of at most their price, and the rest. Of equal sets, the cheapest
/// tower's stays.
fn split_off_inner_sets(
    problem: &Problem,
    sets: &[Vec<u32>],
    price: impl Fn(usize) -> f64,
    run: &Run<Plan>,
) -> (Vec<usize>, Vec<usize>) {
    let mut by_size = problem.free.clone();
    by_size.sort_by(|&a, &b| sets[b].len().cmp(&sets[a].len()).then(problem.opening[a].total_cmp(&problem.opening[b])));
    let mut undecided: Vec<bool> = (0..sets.len()).map(|tower| problem.is_free(tower)).collect();
    let mut last_in = vec![usize::MAX; sets.len()];
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    for tower in by_size.into_iter().take_while(|_| !run.should_stop()) {
        if !std::mem::take(&mut undecided[tower]) {
            inner.push(tower);
            continue;
        }
        outer.push(tower);
        let members = sets[tower].iter().map(|&member| member as usize);
        members.clone().for_each(|member| last_in[member] = tower);
        for member in members.filter(|&member| price(member) >= price(tower)) {
            // A set's last towers are its farthest, and so the likeliest to lie outside.
            if undecided[member] && sets[member].iter().rev().all(|&far| last_in[far as usize] == tower) {
                undecided[member] = false;
            }
        }
    }
    (outer, inner)
}

/// The score of some sets, kept up to date as towers are covered.
struct Cover<'a> {
    /// For each tower; zero once it is covered.
    worth: &'a mut [f64],
    /// For each tower, the sets that hold it.
    holders: Vec<Vec<u32>>,
    score: Vec<f64>,
}

impl<'a> Cover<'a> {
    fn new(sets: &[Vec<u32>], towers: &[usize], worth: &'a mut [f64], price: impl Fn(usize) -> f64) -> Self {
        let mut holders = vec![Vec::new(); sets.len()];
        let mut score = vec![0.0; sets.len()];
        for &tower in towers {
            sets[tower].iter().for_each(|&member| holders[member as usize].push(tower as u32));
            score[tower] = sets[tower].iter().map(|&member| worth[member as usize]).sum::<f64>() - price(tower);
        }
        Self { worth, holders, score }
    }

    fn take(&mut self, set: &[u32]) {
        for &member in set {
            let worth = std::mem::take(&mut self.worth[member as usize]);
            for holder in std::mem::take(&mut self.holders[member as usize]) {
                self.score[holder as usize] -= worth;
            }
        }
    }
}

/// A widest-path search, in which each tower on the way uses up its load.
struct SetSearch<'a> {
    graph: &'a FlowNetwork,
    limit: usize,
    /// A tower's distance is what its best path could still carry from beyond it, negated.
    search: Dijkstra<i64>,
}

impl<'a> SetSearch<'a> {
    fn new(graph: &'a FlowNetwork) -> Self {
        let limit = (MEMBER_BUDGET / graph.node_count().max(1)).max(LEAST_SET_LIMIT);
        Self { graph, limit, search: Dijkstra::new(graph.node_count()) }
    }

    /// The sink itself comes first.
    fn set_of(&mut self, sink: usize) -> Vec<u32> {
        let mut set = Vec::new();
        self.search.restart();
        self.search.relax(sink, -i64::MAX, ());
        while set.len() < self.limit
            && let Some((tower, distance)) = self.search.pop()
        {
            set.push(tower as u32);
            for half in self.graph.halves_from(tower) {
                let beyond = distance.max(-half.capacity()) + self.graph.loads()[half.to as usize];
                if beyond <= 0 {
                    self.search.relax(half.to as usize, beyond, ());
                }
            }
        }
        set.shrink_to_fit();
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::network::{Bandwidth, Link, Network};
    use crate::placement::Weights;
    use crate::placement::testing::small_problem;
    use crate::search::Settings;

    /// Adds the end of every simple path that keeps the thesis's condition.
    fn walk(graph: &FlowNetwork, path: &mut Vec<usize>, room: i64, set: &mut BTreeSet<u32>) {
        let end = path[path.len() - 1];
        set.insert(end as u32);
        for half in graph.halves_from(end) {
            let room = room.min(half.capacity()) - graph.loads()[half.to as usize];
            if room >= 0 && !path.contains(&(half.to as usize)) {
                path.push(half.to as usize);
                walk(graph, path, room, set);
                path.pop();
            }
        }
    }

    #[test]
    fn a_dear_tower_does_not_hide_a_cheap_one() {
        // The middle tower serves all three, and each end only itself and the middle.
        let mbps = |amount: i64| Bandwidth::from_kbps(1000 * amount);
        let tower = |(id, cost, value): (&str, f64, f64)| Tower {
            load: mbps(10),
            cost,
            value,
            potential: value,
            ..Tower::new(id)
        };
        let towers = [("cheap", 1.0, 1.0), ("dear", 100.0, 1.0), ("far", 90.0, 0.0)].map(tower).into();
        let links = vec![Link::new(0, 1, mbps(10)), Link::new(1, 2, mbps(10))];
        let problem = Problem::new(Network { towers, links, ..Network::default() }, 1, Weights::BALANCED).unwrap();
        let settings = Settings::default();
        let run = Run::new(&settings, &|_| {});
        assert_eq!((choose(&problem, &run), covers(&problem, true, &run)), (vec![0], vec![vec![1]]));
    }

    #[test]
    fn sets_equal_a_walk_of_all_paths_and_only_inner_sets_go() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let problem = small_problem(&mut rng, 7);
            let mut search = SetSearch::new(&problem.graph);
            let sets: Vec<Vec<u32>> = (0..problem.graph.node_count()).map(|tower| search.set_of(tower)).collect();
            let sorted: Vec<BTreeSet<u32>> = sets.iter().map(|set| set.iter().copied().collect()).collect();
            for (tower, set) in sorted.iter().enumerate() {
                let mut walked = BTreeSet::new();
                walk(&problem.graph, &mut vec![tower], i64::MAX, &mut walked);
                assert_eq!((set, sets[tower].len()), (&walked, walked.len()));
            }
            let price = |tower: usize| problem.opening[tower];
            let (outer, inner) = split_off_inner_sets(&problem, &sets, price, &Run::new(&Settings::default(), &|_| {}));
            let hides = |b: usize, a: usize| a != b && sorted[a].is_subset(&sorted[b]) && price(b) <= price(a);
            let inside_another = |&a: &usize| outer.iter().any(|&b| hides(b, a));
            assert!(inner.iter().all(inside_another) && !outer.iter().any(inside_another));
            assert_eq!(outer.len() + inner.len(), problem.free.len());
        }
    }
}
