//! A good order of many sites: two greedy orders, each improved by moving sites between phases.
//!
//! The traffic of a set of sinks is submodular: a site adds less, the more there are. So what it added once is a
//! ceiling on what it adds later, and a greedy order needs few trials.

use std::collections::BinaryHeap;

use super::{IncrementalThroughput, Schedule, Task};

/// How many of the weakest sites of a phase are tried against how many of the strongest of a later one.
const SHORTLIST: usize = 24;
/// How many phases earlier a site may move at once.
const REACH: usize = 4;

/// The sites by the traffic that each adds for its size, to those before it.
pub(super) fn greedy_ranking(schedule: &Schedule, task: &Task) -> Vec<usize> {
    lazy_order(schedule, schedule.nothing_built(), task)
}

/// Switches every site, always the one that gains most, or loses least, for its size.
fn lazy_order(schedule: &Schedule, mut throughput: IncrementalThroughput, task: &Task) -> Vec<usize> {
    let rate = |throughput: &mut IncrementalThroughput, place: usize| {
        let gain = if task.stopped().is_some() { 0 } else { throughput.gain_of_switch(&[schedule.sites[place]]) };
        let rate = gain as f64 / schedule.sizes[place].max(1e-9);
        // Floats of one sign sort as their bits do.
        (gain.signum() * rate.abs().to_bits() as i64, place)
    };
    let mut heap: BinaryHeap<_> = (0..schedule.sites.len()).map(|place| rate(&mut throughput, place)).collect();
    let mut order = Vec::new();
    while let Some((_, place)) = heap.pop().filter(|_| task.stopped().is_none()) {
        let now = rate(&mut throughput, place);
        if heap.peek().is_some_and(|next| next.0 > now.0) {
            heap.push(now);
        } else {
            throughput.switch(&[schedule.sites[place]]);
            order.push(place);
        }
    }
    let mut is_ordered = vec![false; schedule.sites.len()];
    order.iter().for_each(|&place| is_ordered[place] = true);
    order.extend((0..is_ordered.len()).filter(|&place| !is_ordered[place]));
    order
}

/// The better of building the most useful site first, and of leaving the least missed site for last.
pub(super) fn solve(schedule: &Schedule, ranking: &[usize], task: &Task) -> Vec<usize> {
    let improved = |ranking: &[usize], done: f64| {
        let mut order = Order::new(schedule, ranking);
        let mut left = 0.5;
        while task.stopped().is_none() && order.improve(task) {
            left *= 0.7;
            task.report(done + 0.5 - left);
        }
        (
            order.throughputs.iter().map(|throughput| i128::from(throughput.served().kbps())).sum::<i128>(),
            order.phase_of,
        )
    };
    let forwards = improved(ranking, 0.0);
    if task.stopped().is_some() {
        return forwards.1;
    }
    let mut backwards = lazy_order(schedule, schedule.study.throughput(), task);
    backwards.reverse();
    forwards.max(improved(&backwards, 0.5)).1
}

struct Order<'a> {
    schedule: &'a Schedule<'a>,
    phase_of: Vec<usize>,
    /// The flow at the end of each phase but the last, and the size of what stands then.
    throughputs: Vec<IncrementalThroughput<'a>>,
    sizes: Vec<f64>,
}

/// A site comes forward to an earlier phase, and maybe one from there takes its place.
#[derive(Clone, Copy)]
struct Move {
    forward: usize,
    back: Option<usize>,
    to: usize,
}

impl<'a> Order<'a> {
    /// Each phase takes the first sites that fit.
    fn new(schedule: &'a Schedule<'a>, ranking: &[usize]) -> Self {
        let last = schedule.limits.len() - 1;
        let mut order =
            Self { schedule, phase_of: vec![last; ranking.len()], throughputs: Vec::new(), sizes: Vec::new() };
        let (mut throughput, mut size) = (schedule.nothing_built(), 0.0);
        for phase in 0..last {
            let mut added = Vec::new();
            for &place in ranking {
                if order.phase_of[place] == last && schedule.fits(size + schedule.sizes[place], phase) {
                    (order.phase_of[place], size) = (phase, size + schedule.sizes[place]);
                    added.push(schedule.sites[place]);
                }
            }
            throughput.switch(&added);
            order.throughputs.push(throughput.clone());
            order.sizes.push(size);
        }
        order
    }

    /// One round over all pairs of nearby phases. Says whether it gained.
    fn improve(&mut self, task: &Task) -> bool {
        let mut gained = false;
        for to in 0..self.throughputs.len() {
            let leaving = self.shortlist(to, to, task);
            for from in to + 1..=(to + REACH).min(self.throughputs.len()) {
                for forward in self.shortlist(from, to, task) {
                    for back in [None].into_iter().chain(leaving.iter().copied().map(Some)) {
                        gained |= task.stopped().is_none() && self.try_move(Move { forward, back, to });
                    }
                }
            }
        }
        gained
    }

    /// The sites of a phase that add most, or are missed least, at the end of phase `at`.
    fn shortlist(&mut self, phase: usize, at: usize, task: &Task) -> Vec<usize> {
        let Schedule { sites, sizes, .. } = self.schedule;
        let places = (0..sites.len()).filter(|&place| self.phase_of[place] == phase && task.stopped().is_none());
        let rate = |place: usize| {
            (self.throughputs[at].gain_of_switch(&[sites[place]]) as f64 / sizes[place].max(1e-9), place)
        };
        let mut rated: Vec<(f64, usize)> = places.map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        rated.into_iter().take(SHORTLIST).map(|(_, place)| place).collect()
    }

    fn try_move(&mut self, Move { forward, back, to }: Move) -> bool {
        let (schedule, from) = (self.schedule, self.phase_of[forward]);
        let growth = schedule.sizes[forward] - back.map_or(0.0, |back| schedule.sizes[back]);
        let is_possible = to < from && back.is_none_or(|back| self.phase_of[back] == to);
        if !is_possible || !(to..from).all(|phase| schedule.fits(self.sizes[phase] + growth, phase)) {
            return false;
        }
        let towers: Vec<usize> = back.into_iter().chain([forward]).map(|place| schedule.sites[place]).collect();
        if self.throughputs[to..from]
            .iter_mut()
            .map(|throughput| i128::from(throughput.gain_of_switch(&towers)))
            .sum::<i128>()
            <= 0
        {
            return false;
        }
        for phase in to..from {
            self.throughputs[phase].switch(&towers);
            self.sizes[phase] += growth;
        }
        self.phase_of[forward] = to;
        back.into_iter().for_each(|back| self.phase_of[back] = from);
        true
    }
}
