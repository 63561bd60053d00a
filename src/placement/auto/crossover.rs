//! Partition crossover: the best of two plans, region by region, in time linear in the network.
//!
//! The links on which the two flows differ form components. Each can follow either plan, whatever the others do, and
//! its effect on the score is known. A knapsack keeps the number of sinks.

use petgraph::unionfind::UnionFind;

use crate::placement::{Plan, Problem};

/// How far the number of sinks may stray from k while groups are added up.
const MOST_SURPLUS: i32 = 24;

#[derive(Clone, Copy, Default)]
struct Group {
    gain: f64,
    more_sinks: i32,
}

/// The new sinks of `base`, but those of `other` wherever that does better.
pub(super) fn better_parts(problem: &Problem, base: &Plan, other: &Plan) -> Vec<usize> {
    let count = problem.graph.node_count();
    let differing = || (0..problem.graph.edge_count()).filter(|&link| base.flow[link] != other.flow[link]);
    let mut joined = UnionFind::new(count);
    for link in differing() {
        let [from, to] = problem.ends(link);
        joined.union(from, to);
    }
    let group_of = joined.into_labeling();

    let mut groups = vec![Group::default(); count];
    let mut change = vec![0; count];
    base.new_sinks.iter().for_each(|&tower| change[tower] -= 1);
    other.new_sinks.iter().for_each(|&tower| change[tower] += 1);
    for (tower, &load) in problem.graph.loads().iter().enumerate() {
        let more_served = (other.served[tower] - base.served[tower]).kbps() as f64 / load.max(1) as f64;
        let group = &mut groups[group_of[tower]];
        group.gain += more_served * problem.earning[tower] - f64::from(change[tower]) * problem.opening[tower];
        group.more_sinks += change[tower];
    }
    for link in differing() {
        let more = (other.flow[link].abs() - base.flow[link].abs()).kbps() as f64;
        groups[group_of[problem.ends(link)[0]]].gain -= more * problem.link_rate[link];
    }

    let taken = best_groups(&groups);
    let kept = base.new_sinks.iter().filter(|&&tower| !taken[group_of[tower]]);
    kept.chain(other.new_sinks.iter().filter(|&&tower| taken[group_of[tower]])).copied().collect()
}

/// Which groups to take, for the most gain with as many sinks opened as closed.
fn best_groups(groups: &[Group]) -> Vec<bool> {
    let mut taken: Vec<bool> = groups.iter().map(|group| group.more_sinks == 0 && group.gain > 0.0).collect();
    // The most promising of those that open and of those that close come first, in turn.
    let ranked = |sign: i32| {
        let mut list: Vec<usize> = (0..groups.len()).filter(|&at| groups[at].more_sinks.signum() == sign).collect();
        let merit = |at: usize| groups[at].gain / f64::from(groups[at].more_sinks.abs());
        list.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
        list.into_iter().enumerate()
    };
    let mut uneven: Vec<(usize, usize)> = ranked(1).chain(ranked(-1)).collect();
    uneven.sort_unstable();

    const STATES: usize = 2 * MOST_SURPLUS as usize + 1;
    let mut best = [f64::NEG_INFINITY; STATES];
    best[MOST_SURPLUS as usize] = 0.0;
    let mut takes = vec![[false; STATES]; uneven.len()];
    let without = |state: usize, at: usize| state.wrapping_add_signed(-groups[at].more_sinks as isize);
    for (&(_, at), takes) in uneven.iter().zip(&mut takes) {
        let before = best;
        for state in 0..STATES {
            if let Some(gain) = before.get(without(state, at)).map(|gain| gain + groups[at].gain) {
                takes[state] = gain > best[state];
                best[state] = best[state].max(gain);
            }
        }
    }
    let mut state = MOST_SURPLUS as usize;
    for (&(_, at), takes) in uneven.iter().zip(&takes).rev() {
        if takes[state] {
            (taken[at], state) = (true, without(state, at));
        }
    }
    taken
}
