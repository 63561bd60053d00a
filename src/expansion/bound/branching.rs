//! What a node of the [tree](super::tree) branches on.
//!
//! **Candidates.** Each is a number of purchases, which every design makes whole: whether an edge is bought up to a
//! step or higher, or how many arcs into a set with a binding cut add at least so much. Barring one edge often only
//! moves its share to the next, which a count over a whole cut does not allow.
//!
//! **Choice.** Strong branching among the candidates whose pseudocosts promise most.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::node::{Constraint, INTEGER_TOLERANCE, NodeProgram, gap};
use crate::expansion::instance;
use crate::milp::{Row, Solved};
use crate::search::Stop;

/// The counts of known pseudocosts that are tried at any node, and those more at the root. Cuts gain more than trials.
const TRIALS: (usize, usize) = (2, 10);
const TRIAL_PIVOTS: u64 = 25;
/// The weight of the latest trial in a pseudocost.
const RECENCY: f64 = 0.4;

/// One side of a split.
pub(super) struct Branch {
    pub constraint: Arc<Constraint>,
    /// No design on this side has a lower objective.
    pub bound: f64,
}

/// For each count that was tried, what the bound rose by for each unit that it was moved down and up.
#[derive(Default)]
pub(super) struct Pseudocosts(Mutex<HashMap<u64, [f64; 2]>>);

impl Pseudocosts {
    fn rates(&self) -> MutexGuard<'_, HashMap<u64, [f64; 2]>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn observe(&self, count: &Count, rises: [f64; 2]) {
        let (now, mut rates) = ([0, 1].map(|side| rises[side] / count.distances()[side].max(0.01)), self.rates());
        let seen = rates.entry(count.key).or_insert(now);
        *seen = [0, 1].map(|side| seen[side] + RECENCY * (now[side] - seen[side]));
    }

    /// The `most` best of the counts that were tried before, and half as many of the others, by their costs.
    fn most_promising(&self, counts: Vec<Count>, most: usize) -> Vec<Count> {
        let rates = self.rates();
        let promise = |count: &Count| {
            let rates = rates.get(&count.key).copied().unwrap_or([count.cost; 2]);
            score([0, 1].map(|side| rates[side] * count.distances()[side]))
        };
        let mut ranked: Vec<_> = counts.into_iter().map(|count| (promise(&count), count)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (known, new): (Vec<_>, Vec<_>) =
            ranked.into_iter().map(|it| it.1).partition(|it| rates.contains_key(&it.key));
        known.into_iter().take(most).chain(new.into_iter().take(most.div_ceil(2))).collect()
    }
}

struct Count {
    choices: Vec<u32>,
    value: f64,
    /// The mean cost of the choices in use.
    cost: f64,
    key: u64,
}

impl Count {
    fn new(mut choices: Vec<u32>, program: &NodeProgram) -> Option<Self> {
        let share = |choice: &u32| program.simplex.values()[*choice as usize];
        let value: f64 = choices.iter().map(share).sum();
        ((value - value.round()).abs() > INTEGER_TOLERANCE).then(|| {
            let cost = choices.iter().map(|it| share(it) * program.model.columns[*it as usize].cost).sum::<f64>();
            choices.sort_unstable();
            let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(&choices);
            Self { choices, value, cost: cost.abs() / value, key }
        })
    }

    /// How far it must move down, and up.
    fn distances(&self) -> [f64; 2] {
        [self.value - self.value.floor(), self.value.ceil() - self.value]
    }

    /// At most the whole number below it, and at least the one above.
    fn rows(&self) -> [Row; 2] {
        let row = |sign: f64, least| Row::at_least(self.choices.iter().map(|&choice| (choice, sign)).collect(), least);
        [row(-1.0, -self.value.floor()), row(1.0, self.value.ceil())]
    }
}

fn candidates(program: &NodeProgram) -> Vec<Count> {
    let (instance, choices, shares) = (&program.model.instance, &program.model.choices, program.simplex.values());
    let steps = |arc: instance::Arc| {
        let steps = &instance.edges[arc.edge()].steps;
        choices.of_arc(arc).zip(steps[1..].iter().map(|step| step.capacity - steps[0].capacity))
    };
    let mut counts = Vec::new();
    let mut count_over = |arcs: &[instance::Arc]| {
        let all = || arcs.iter().flat_map(|&arc| steps(arc));
        let mut gains: Vec<i64> = all().filter(|it| shares[it.0] > INTEGER_TOLERANCE).map(|it| it.1).collect();
        gains.sort_unstable();
        // Like steps on different edges add a little more or less, by their free capacities.
        let leeway = |gain: i64| if arcs.len() > 2 { gain / 8 } else { 0 };
        gains.dedup_by(|later, kept| *later - *kept <= leeway(*kept));
        for least in gains.into_iter().map(|gain| gain - leeway(gain)) {
            counts.extend(Count::new(all().filter(|it| it.1 >= least).map(|it| it.0 as u32).collect(), program));
        }
    };
    for edge in 0..instance.edges.len() {
        let both = instance::Arc::both(edge);
        count_over(&both);
        if both.iter().all(|&arc| steps(arc).any(|it| shares[it.0] > INTEGER_TOLERANCE)) {
            both.iter().for_each(|&arc| count_over(&[arc]));
        }
    }
    let mut is_inside = vec![false; instance.node_count()];
    let everything: Vec<u32> = (1..instance.node_count() as u32).collect();
    let sets = program.constraints.iter().map(|it| &it.set).filter(|set| !set.is_empty()).chain([&everything]);
    for set in sets {
        set.iter().for_each(|&node| is_inside[node as usize] = true);
        let entering = set.iter().flat_map(|&node| instance.entering(node as usize));
        count_over(&entering.filter(|it| !is_inside[it.1]).map(|it| it.0).collect::<Vec<_>>());
        set.iter().for_each(|&node| is_inside[node as usize] = false);
    }
    let mut seen = HashSet::new();
    counts.retain(|count| seen.insert(count.key));
    counts
}

/// The tree grows most slowly where both sides rise.
fn score([down, up]: [f64; 2]) -> f64 {
    down.max(1e-6) * up.max(1e-6)
}

/// `None` if every count is whole. It leaves rows of its own in the program.
pub(super) fn choose(
    program: &mut NodeProgram,
    pseudocosts: &Pseudocosts,
    depth: u32,
    cutoff: f64,
    stop: Stop,
) -> Option<[Branch; 2]> {
    let tried = pseudocosts.most_promising(candidates(program), TRIALS.0 + (TRIALS.1 >> (2 * depth / 3).min(16)));
    let (unit, first, simplex) = (program.model.unit, program.constraints.len(), &mut program.simplex);
    // All the rows join at once, with sides that hold nothing back, so that the factors are made once.
    let idle = |row: &Row| -(row.entries.len() as f64) - 1.0;
    tried.iter().flat_map(Count::rows).for_each(|row| simplex.add_row(Row { least: idle(&row), ..row }));
    simplex.solve(f64::INFINITY, 0);
    let (state, before, cutoff) = (simplex.save(), simplex.objective(), cutoff / unit);
    let mut best: Option<(f64, &Count, [f64; 2])> = None;
    for (place, count) in tried.iter().enumerate().take_while(|&(place, _)| place == 0 || !stop()) {
        let (mut rises, mut bounds) = ([0.0; 2], [0.0; 2]);
        for (side, row) in count.rows().iter().enumerate() {
            simplex.set_least(first + 2 * place + side, row.least);
            (rises[side], bounds[side]) = match simplex.solve(cutoff, TRIAL_PIVOTS) {
                Solved::CutOff => (gap(before, cutoff), f64::INFINITY),
                _ => (simplex.objective() - before, unit * simplex.bound().value),
            };
            simplex.set_least(first + 2 * place + side, idle(row));
            simplex.restore(&state);
        }
        pseudocosts.observe(count, rises);
        if best.is_none_or(|best| score(rises) > best.0) {
            best = Some((score(rises), count, bounds));
        }
    }
    let (_, count, bounds) = best?;
    let [down, up] = count.rows().map(|row| Arc::new(Constraint::lasting(row)));
    Some([Branch { constraint: down, bound: bounds[0] }, Branch { constraint: up, bound: bounds[1] }])
}
