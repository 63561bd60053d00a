//! `clustering` and `clustering-random` (§3.6): k-medoids on shortest paths.
//!
//! A step onto a tower is long if the tower has much load, little value and potential, few links, and a small link.
//! Each round assigns the towers to centres by one search from all of them, then moves each centre to the member
//! with the least distance from the others. Existing and required sinks are centres that never move.
//!
//! A round takes a few searches for each tower, each inside one cluster, so there is no table of all distances.
//!
//! **Departures.** Formula 3.9 contradicts its text, so a step is as the text says: load · (1 − value) · (1 −
//! potential) / (capacity · degree), kept above zero. Formula 3.10 makes a farther centre likelier, so the odds are 1 /
//! distance² over the three nearest centres. A cluster tries at most 32 members as its centre.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::parameters::CLUSTERING;
use super::{Method, choice, given, greedy};
use crate::graph::{Dijkstra, FlowNetwork};
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

/// How many of its nearest centres a tower may join at random.
const NEAREST_CENTRES: usize = 3;
/// A larger cluster tries only this many of its members as the new centre.
const MEDOID_SAMPLE: usize = 32;
/// No step is shorter than this, so that a centre is nearer to itself than to any other.
const LEAST_STEP: f64 = 1e-9;

pub(super) fn solve(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    choice::offer(problem, &choose(problem, method, 1, run), run);
    Ok(())
}

pub(super) fn solve_random(problem: &Problem, method: &Method, run: &Run<Plan>) -> Result<(), Error> {
    choice::offer(problem, &choose(problem, method, NEAREST_CENTRES, run), run);
    Ok(())
}

/// Each tower joins one of its `reach` nearest centres.
fn choose(problem: &Problem, method: &Method, reach: usize, run: &Run<Plan>) -> Vec<usize> {
    let [rounds, greedy_start] = &CLUSTERING;
    let mut rng = run.rng(0);
    let mut centres = given::start(problem, method, run).unwrap_or_else(|| {
        if method.is_on(greedy_start) {
            greedy::choose_at_random(problem, method, &mut rng, run)
        } else {
            choice::draw(&mut problem.free.clone(), problem.to_choose(), &mut rng).to_vec()
        }
    });
    centres.extend(problem.fixed_sinks());
    let mut paths = Paths::new(problem);
    for _ in (0..method.count(rounds)).take_while(|_| !run.should_stop()) {
        let clusters = Clusters::new(paths.nearest_centres(&centres, reach), centres.len(), &mut rng);
        let mut moved = false;
        for (cluster, centre) in centres.iter_mut().enumerate().take(problem.to_choose()) {
            let mut members = clusters.members[cluster].clone();
            members.retain(|&member| member != *centre && problem.is_free(member));
            let mut least = paths.distance_sum(*centre, &clusters, cluster, f64::INFINITY);
            for &member in choice::draw(&mut members, MEDOID_SAMPLE, &mut rng).iter().take_while(|_| !run.should_stop())
            {
                let sum = paths.distance_sum(member, &clusters, cluster, least);
                if sum < least {
                    (*centre, least, moved) = (member, sum, true);
                }
            }
        }
        if !moved {
            break;
        }
    }
    centres.truncate(problem.to_choose());
    centres
}

/// A centre, by its place in the list of centres, and its distance to some tower.
#[derive(Clone, Copy)]
struct Near {
    cluster: usize,
    distance: f64,
}

struct Clusters {
    /// For each tower, its nearest centres, the nearest first.
    nearest: Vec<Vec<Near>>,
    /// For each tower, its cluster, unless no centre reaches it.
    joined: Vec<Option<usize>>,
    members: Vec<Vec<usize>>,
}

impl Clusters {
    fn new(nearest: Vec<Vec<Near>>, count: usize, rng: &mut Rng) -> Self {
        let joined: Vec<Option<usize>> = nearest.iter().map(|nearest| join(nearest, rng)).collect();
        let mut members = vec![Vec::new(); count];
        for (tower, cluster) in joined.iter().enumerate() {
            cluster.iter().for_each(|&cluster| members[cluster].push(tower));
        }
        Self { nearest, joined, members }
    }

    /// The towers that could have joined a cluster are connected, which those that did may not be.
    fn could_join(&self, tower: usize, cluster: usize) -> bool {
        self.nearest[tower].iter().any(|near| near.cluster == cluster)
    }
}

/// Draws a cluster with odds of 1 / distance².
fn join(nearest: &[Near], rng: &mut Rng) -> Option<usize> {
    let first = nearest.first()?;
    if nearest.len() == 1 || first.distance == 0.0 {
        return Some(first.cluster);
    }
    let odds = |near: &Near| (first.distance / near.distance).powi(2);
    let mut left = rng.f64() * nearest.iter().map(odds).sum::<f64>();
    let drawn = nearest.iter().find(|near| {
        left -= odds(near);
        left < 0.0
    });
    Some(drawn.unwrap_or(first).cluster)
}

struct Paths<'a> {
    graph: &'a FlowNetwork,
    /// For each half-edge, the length of the step *against* it: searches spread from a centre, traffic runs to it.
    step: Vec<f64>,
    search: Dijkstra,
}

impl<'a> Paths<'a> {
    fn new(problem: &'a Problem) -> Self {
        let graph = &problem.graph;
        let step = graph.halves().iter().map(|half| {
            let to = graph.tail(half.arc);
            let tower = &problem.network().towers[to];
            let weight = graph.loads()[to] as f64 * (1.0 - tower.value) * (1.0 - tower.potential);
            (weight / (half.capacity() as f64 * graph.halves_from(to).len() as f64)).max(LEAST_STEP)
        });
        Self { graph, step: step.collect(), search: Dijkstra::new(graph.node_count()) }
    }

    /// For each tower, up to `count` centres, the nearest first. Unlike [`Dijkstra`], it settles a tower that often.
    fn nearest_centres(&self, centres: &[usize], count: usize) -> Vec<Vec<Near>> {
        let mut nearest: Vec<Vec<Near>> = vec![Vec::new(); self.graph.node_count()];
        let is_new = |known: &[Near], cluster| known.len() < count && known.iter().all(|near| near.cluster != cluster);
        let mut queue: BinaryHeap<_> = centres.iter().zip(0_u32..).map(|(&at, c)| Reverse((0, at as u32, c))).collect();
        while let Some(Reverse((bits, tower, label))) = queue.pop() {
            let (distance, tower, cluster) = (f64::from_bits(bits), tower as usize, label as usize);
            if is_new(&nearest[tower], cluster) {
                nearest[tower].push(Near { cluster, distance });
                for half in self.graph.half_range(tower) {
                    let to = self.graph.halves()[half].to;
                    if is_new(&nearest[to as usize], cluster) {
                        queue.push(Reverse(((distance + self.step[half]).to_bits(), to, label)));
                    }
                }
            }
        }
        nearest
    }

    /// The distances of all members of a cluster to one tower, added up; infinity if they pass `limit`.
    fn distance_sum(&mut self, from: usize, clusters: &Clusters, cluster: usize, limit: f64) -> f64 {
        let (mut sum, mut missing) = (0.0, clusters.members[cluster].len());
        self.search.restart();
        self.search.relax(from, 0.0, ());
        while missing > 0
            && let Some((tower, distance)) = self.search.pop()
        {
            if sum + distance * missing as f64 > limit {
                break;
            } else if clusters.joined[tower] == Some(cluster) {
                (sum, missing) = (sum + distance, missing - 1);
            }
            for half in self.graph.half_range(tower) {
                let to = self.graph.halves()[half].to as usize;
                if clusters.could_join(to, cluster) {
                    self.search.relax(to, distance + self.step[half], ());
                }
            }
        }
        if missing == 0 { sum } else { f64::INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::testing::small_problem;

    fn all_distances(paths: &Paths) -> Vec<Vec<f64>> {
        let count = paths.graph.node_count();
        let mut table = vec![vec![f64::INFINITY; count]; count];
        for (from, row) in table.iter_mut().enumerate() {
            row[from] = 0.0;
            for tower in (0..count).flat_map(|_| 0..count) {
                for half in paths.graph.half_range(tower) {
                    let to = paths.graph.halves()[half].to as usize;
                    row[to] = row[to].min(row[tower] + paths.step[half]);
                }
            }
        }
        table
    }

    #[test]
    fn the_searches_agree_with_a_table_of_all_distances() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..300 {
            let problem = small_problem(&mut rng, 12);
            let mut paths = Paths::new(&problem);
            let table = all_distances(&paths);
            let centres: Vec<usize> = (0..table.len()).filter(|_| rng.bool()).collect();
            for (tower, nearest) in paths.nearest_centres(&centres, 3).iter().enumerate() {
                let mut expected: Vec<f64> = centres.iter().map(|&centre| table[centre][tower]).collect();
                expected.retain(|distance| distance.is_finite());
                expected.sort_by(f64::total_cmp);
                expected.truncate(3);
                assert_eq!(nearest.iter().map(|near| near.distance).collect::<Vec<_>>(), expected);
            }
            let whole = Clusters::new(paths.nearest_centres(&[0], 1), 1, &mut rng);
            for &from in &whole.members[0] {
                let expected: f64 = whole.members[0].iter().map(|&to| table[from][to]).sum();
                assert!((paths.distance_sum(from, &whole, 0, f64::INFINITY) - expected).abs() <= 1e-12 * expected);
            }
        }
    }

    #[test]
    fn a_centre_twice_as_far_is_joined_a_quarter_as_often() {
        let nearest = [Near { cluster: 0, distance: 1.0 }, Near { cluster: 1, distance: 2.0 }];
        let mut rng = Rng::with_seed(3);
        let far = (0..10_000).filter(|_| join(&nearest, &mut rng) == Some(1)).count();
        assert!((1_850..2_150).contains(&far), "{far}");
    }
}
