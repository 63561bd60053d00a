//! Branch and cut for programs whose integer columns are binary, in steps that a caller can take turns with.
//!
//! **Method.** Rounds of cuts at the root, then best-first search with plunges, reliability branching and fixing by
//! reduced cost. The program may be a relaxation: the [`Oracle`] adds the rows that it lacks, and judges solutions.
//!
//! **Safety.** A node ends only by a safe bound, or when all binaries are fixed and the oracle has seen them.

mod branching;
mod cuts;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use branching::{Choice, Pseudocosts};
use cuts::Cuts;

use super::simplex::{Bound, Bounded, Row, Simplex, Solved};

const INTEGER_TOLERANCE: f64 = 1e-6;
/// The pivots between two returns to the caller.
const SLICE: u64 = 200;
/// The root ends when this many rounds together close less than this share of the gap.
const STALL_ROUNDS: usize = 3;
const STALL_SHARE: f64 = 0.02;
const NODE_ROUNDS: usize = 3;
/// A plunge ends when its bound is this share of the gap above the least.
const PLUNGE_SHARE: f64 = 0.25;
const LEAST_TO_SPLIT: usize = 2;
/// Once the waiting nodes hold this many fixings, the search goes depth first, which needs no more memory.
const MOST_FIXINGS: usize = 40_000_000;

/// Where the values come from that an [`Oracle`] is to cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// With the number of rounds so far.
    Root(usize),
    Node,
    /// All binaries are whole. If they are no solution, a row should say why.
    Integral,
}

/// What the search must know about the problem.
pub(crate) trait Oracle {
    /// Solutions that cost more than this are of no use. It never rises.
    fn cutoff(&self) -> f64;

    /// Rows that these values may violate, and that no solution within the cutoff does.
    fn separate(&mut self, values: &[f64], stage: Stage) -> Vec<Row>;

    /// Takes note of the solution that has these whole binaries, if there is one.
    fn accept(&mut self, binaries: &[f64]);

    /// A tighter program with the same binaries and objective, if the present one is too coarse for these values.
    fn refine(&mut self, _values: &[f64], _stage: Stage) -> Option<Program> {
        None
    }

    /// The rounds at the root over which it is judged whether the bound has stalled. Cheap rounds call for more.
    fn stall_rounds(&self) -> usize {
        STALL_ROUNDS
    }
}

/// Its first columns are the binaries.
pub(crate) struct Program {
    pub columns: Vec<Bounded>,
    pub binaries: usize,
    pub rows: Vec<Row>,
    /// They join after the first solve, which a dense row would slow down.
    pub late_rows: Vec<Row>,
}

impl Program {
    fn into_parts(self) -> (Simplex, Vec<Row>) {
        let mut simplex = Simplex::new(&self.columns);
        self.rows.into_iter().for_each(|row| simplex.add_row(row));
        (simplex, self.late_rows)
    }
}

/// The binaries that are fixed on the way from the root, and a bound for the solutions that keep them.
#[derive(Clone, Debug)]
struct Node {
    bound: f64,
    fixed: Vec<(u32, bool)>,
    /// The value that the last of them had in the parent, and the parent's objective.
    branched: Option<(f64, f64)>,
    rounds: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct BranchAndCut {
    simplex: Simplex,
    late_rows: Vec<Row>,
    cuts: Cuts,
    pseudocosts: Pseudocosts,
    /// For each binary, the value that every solution within the cutoff has.
    fixed: Vec<Option<bool>>,
    root: Option<Bound>,
    /// The objective after each round at the root, until that is over.
    rounds: Option<Vec<f64>>,
    current: Option<Node>,
    waiting: BinaryHeap<Node>,
    urgent: Vec<Node>,
    fixings: usize,
    branching_work: u64,
    earlier_work: u64,
    nodes: u64,
}

fn fixed_at(up: bool) -> (f64, f64) {
    (f64::from(up), f64::from(up))
}

impl BranchAndCut {
    pub fn new(program: Program) -> Self {
        let binaries = program.binaries;
        let (simplex, late_rows) = program.into_parts();
        Self {
            simplex,
            late_rows,
            cuts: Cuts::default(),
            pseudocosts: Pseudocosts::new(binaries),
            fixed: vec![None; binaries],
            root: None,
            rounds: Some(Vec::new()),
            current: Some(Node { bound: f64::NEG_INFINITY, fixed: Vec::new(), branched: None, rounds: 0 }),
            waiting: BinaryHeap::new(),
            urgent: Vec::new(),
            fixings: 0,
            branching_work: 0,
            earlier_work: 0,
            nodes: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.simplex.work() + self.cuts.work
    }

    /// No solution within the cutoff costs less. It is infinite once the search is over.
    pub fn bound(&self) -> f64 {
        let open = self.current.iter().chain(self.waiting.peek()).chain(&self.urgent);
        open.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    pub fn is_at_root(&self) -> bool {
        self.rounds.is_some()
    }

    /// The latest bound at the root.
    pub fn root(&self) -> Option<&Bound> {
        self.root.as_ref()
    }

    /// For each binary, the value that the root proves it to have in every solution within the cutoff.
    pub fn fixed(&mut self, cutoff: f64) -> &[Option<bool>] {
        if let Some(root) = &self.root {
            for (fixed, &reduced) in self.fixed.iter_mut().zip(&root.reduced) {
                *fixed = fixed.or((root.value + reduced.abs() > cutoff).then_some(reduced < 0.0));
            }
        }
        &self.fixed
    }

    /// Does a little more of the search. Returns the values of the program if it has just been solved.
    pub fn step(&mut self, oracle: &mut impl Oracle) -> Option<Vec<f64>> {
        let mut node = self.current.take().or_else(|| self.next_node(oracle.cutoff()))?;
        let solved = self.simplex.solve(oracle.cutoff(), SLICE);
        if solved == Solved::Paused {
            if self.is_at_root() && self.simplex.pivots % (3 * SLICE) < SLICE {
                node.bound = node.bound.max(self.simplex.bound().value);
            }
            self.current = Some(node);
            return None;
        }
        if let (Some((value, before)), Some(&(column, up))) = (node.branched.take(), node.fixed.last()) {
            self.pseudocosts.observe(column as usize, value, up, self.simplex.objective() - before);
        }
        let bound = (solved != Solved::CutOff).then(|| self.simplex.bound())?;
        node.bound = node.bound.max(bound.value);
        let values = self.simplex.values().to_vec();
        if self.late_rows.is_empty() {
            self.explore(node, bound, &values, oracle);
        } else {
            self.late_rows.drain(..).for_each(|row| self.simplex.add_row(row));
            self.current = Some(node);
        }
        Some(values)
    }

    /// Gives away every other waiting node, in the order of their bounds.
    pub fn split(&mut self) -> Option<Self> {
        (self.waiting.len() >= LEAST_TO_SPLIT).then_some(())?;
        let (mut turn, nodes) =
            ((0..).map(|place| place % 2 == 0), std::mem::take(&mut self.waiting).into_sorted_vec());
        let (own, given): (Vec<_>, Vec<_>) = nodes.into_iter().partition(|_| turn.next() == Some(true));
        let fixings = given.iter().map(Node::size).sum();
        let other = Self { waiting: given.into(), urgent: Vec::new(), current: None, fixings, ..self.clone() };
        (self.waiting, self.fixings) = (own.into(), self.fixings - fixings);
        Some(other)
    }

    fn next_node(&mut self, cutoff: f64) -> Option<Node> {
        let node = self.urgent.pop().or_else(|| self.waiting.pop())?;
        self.fixings -= node.size();
        let mut fixed = self.fixed(cutoff).to_vec();
        let agrees = |&(column, up): &(u32, bool)| fixed[column as usize].replace(up) != Some(!up);
        (node.bound <= cutoff && node.fixed.iter().all(agrees)).then_some(())?;
        for (column, fixed) in fixed.into_iter().enumerate() {
            self.simplex.set_bounds(column, fixed.map_or((0.0, 1.0), fixed_at));
        }
        Some(node)
    }

    fn is_free(&self, column: usize) -> bool {
        self.simplex.bounds(column) == (0.0, 1.0)
    }

    fn fix(&mut self, node: &mut Node, column: usize, up: bool) {
        self.simplex.set_bounds(column, fixed_at(up));
        if self.nodes == 0 {
            self.fixed[column] = Some(up);
        } else {
            node.fixed.push((column as u32, up));
        }
    }

    /// Ends the node, cuts its values off, or branches.
    fn explore(&mut self, mut node: Node, bound: Bound, values: &[f64], oracle: &mut impl Oracle) {
        let binaries = 0..self.fixed.len();
        let is_fractional = |column: usize| (INTEGER_TOLERANCE..1.0 - INTEGER_TOLERANCE).contains(&values[column]);
        let fractional: Vec<usize> = binaries.clone().filter(|&it| self.is_free(it) && is_fractional(it)).collect();
        if fractional.is_empty() {
            oracle.accept(&self.rounded(values));
        }
        let cutoff = oracle.cutoff();
        if node.bound > cutoff {
            return;
        }
        for column in binaries.clone() {
            if self.is_free(column) && bound.value + bound.reduced[column].abs() > cutoff {
                self.fix(&mut node, column, bound.reduced[column] < 0.0);
            }
        }
        if self.nodes == 0 {
            // A column that is fixed adds nothing to this bound, so it may stand for any later fixing too.
            self.root = Some(bound);
        }
        let stage = if self.is_at_root() { Stage::Root(node.rounds) } else { Stage::Node };
        if let Some(program) = oracle.refine(values, if fractional.is_empty() { Stage::Integral } else { stage }) {
            self.replace(program);
            self.current = Some(Node { rounds: 0, ..node });
            return;
        }
        self.cuts.age(&mut self.simplex, if self.rounds.is_some() { 1 } else { 10 });
        if let Some(stage) = self.stage(&node, fractional.is_empty(), cutoff, oracle.stall_rounds())
            && self.cuts.add(&mut self.simplex, oracle.separate(values, stage)) > 0
        {
            self.current = Some(Node { rounds: node.rounds + 1, ..node });
            return;
        }
        if self.rounds.take().is_some() {
            self.current = Some(Node { rounds: NODE_ROUNDS, ..node });
            return;
        }
        let fractional: Vec<usize> = fractional.into_iter().filter(|&column| self.is_free(column)).collect();
        let choice = if fractional.is_empty() {
            // Only rounding keeps this node open, and it ends at the latest when nothing is left to choose.
            let free = binaries.filter(|&column| self.is_free(column));
            let Some(column) = free.max_by(|&a, &b| values[a].total_cmp(&values[b])) else {
                return oracle.accept(&self.rounded(values));
            };
            Choice::Branch(column)
        } else {
            let before = self.work();
            let trials = if 2 * self.branching_work < before { 8 } else { 0 };
            let choice = match self.simplex.solve(cutoff, SLICE) {
                Solved::CutOff => return,
                _ => self.pseudocosts.choose(&mut self.simplex, &fractional, cutoff, trials),
            };
            self.branching_work += self.work() - before;
            choice
        };
        match choice {
            Choice::Fix(column, up) => {
                self.fix(&mut node, column, up);
                self.current = Some(node);
            }
            Choice::Branch(column) => self.branch(node, column, values[column], cutoff),
        }
    }

    /// The tree stays, since its nodes know only binaries and bounds.
    fn replace(&mut self, program: Program) {
        let bounds: Vec<_> = (0..self.fixed.len()).map(|column| self.simplex.bounds(column)).collect();
        (self.earlier_work, self.cuts) = (self.work(), Cuts::default());
        (self.simplex, self.late_rows) = program.into_parts();
        bounds.into_iter().enumerate().for_each(|(column, bounds)| self.simplex.set_bounds(column, bounds));
        self.rounds.iter_mut().for_each(Vec::clear);
    }

    fn rounded(&self, values: &[f64]) -> Vec<f64> {
        let whole = |column: usize| {
            let (lower, upper) = self.simplex.bounds(column);
            values[column].round().max(lower).min(upper)
        };
        (0..self.fixed.len()).map(whole).collect()
    }

    /// Whether to look for cuts now.
    fn stage(&mut self, node: &Node, is_integral: bool, cutoff: f64, stall_rounds: usize) -> Option<Stage> {
        let objective = self.simplex.objective();
        match &mut self.rounds {
            _ if is_integral => Some(Stage::Integral),
            Some(rounds) => {
                rounds.push(objective);
                let gap = (cutoff - objective).min(objective - rounds[0]);
                let earlier = rounds.iter().rev().nth(stall_rounds);
                earlier
                    .is_none_or(|earlier| objective - earlier > STALL_SHARE * gap)
                    .then_some(Stage::Root(node.rounds))
            }
            None => (node.rounds < NODE_ROUNDS).then_some(Stage::Node),
        }
    }

    /// Plunges into the upper half while the bound is among the better ones.
    fn branch(&mut self, node: Node, column: usize, value: f64, cutoff: f64) {
        self.nodes += 1;
        let least = self.waiting.peek().map_or(node.bound, |best| best.bound);
        let is_full = self.fixings > MOST_FIXINGS;
        let plunges = is_full || node.bound <= least + PLUNGE_SHARE * (cutoff - least);
        let first = value > 0.3;
        for up in [!first, first] {
            let mut child = Node { branched: Some((value, self.simplex.objective())), rounds: 0, ..node.clone() };
            child.fixed.push((column as u32, up));
            if up == first && plunges {
                self.simplex.set_bounds(column, fixed_at(up));
                self.current = Some(child);
            } else {
                self.fixings += child.size();
                if is_full { self.urgent.push(child) } else { self.waiting.push(child) }
            }
        }
    }
}

impl Node {
    /// Its memory, in fixings.
    fn size(&self) -> usize {
        self.fixed.len() + 16
    }
}

/// The least bound is the greatest node.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
