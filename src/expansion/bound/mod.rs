//! Lower bounds from the cut-set formulation: enough capacity must enter every set of nodes without the root.
//!
//! **Model.** For a set with the deficit D, Σ min(added capacity, D) / D · y ≥ 1 over the steps y of the arcs into it.
//!
//! **Method.** Dual ascent; then a cutting-plane method on the linear relaxation, with covers and roundings of those
//! rows; then branch and cut, region by region where the network is large. A bound is always worked out from dual
//! values that are not negative, so it holds however roughly they were found.

mod ascent;
mod branching;
mod cut_set;
mod knapsack;
mod node;
mod partition;
mod program;
mod regions;
mod relaxation;
mod separate;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use super::instance::{Arc, Instance, Levels};
pub(super) use ascent::{Ascent, ascend};
pub(super) use knapsack::weight as cut_weight;
pub(super) use regions::Regions;
pub(super) use relaxation::Relaxation;

/// Numbers the choices "this arc carries flow at this step", for every step but the first. An edge's are adjacent.
#[derive(Clone, Debug)]
pub(super) struct Choices {
    /// For each arc, and one more.
    first: Vec<u32>,
}

impl Choices {
    pub fn of(instance: &Instance) -> Self {
        let mut first = vec![0];
        for edge in &instance.edges {
            let (start, count) = (first[first.len() - 1], edge.steps.len() as u32 - 1);
            first.extend([start + count, start + if edge.one_way { count } else { 2 * count }]);
        }
        Self { first }
    }

    /// In the order of the steps, from the second.
    pub fn of_arc(&self, arc: Arc) -> Range<usize> {
        self.first[arc.index()] as usize..self.first[arc.index() + 1] as usize
    }

    pub fn of_edge(&self, edge: usize) -> Range<usize> {
        self.first[2 * edge] as usize..self.first[2 * edge + 2] as usize
    }

    /// For each choice, its [coefficients](Instance::coefficients) in the objective and in the row.
    fn coefficients(instance: &Instance) -> impl Iterator<Item = [f64; 2]> {
        let both_ways = instance.edges.iter().flat_map(|edge| std::iter::repeat_n(edge, 2 - usize::from(edge.one_way)));
        both_ways.flat_map(|edge| (1..edge.steps.len()).map(|level| instance.coefficients(edge, level)))
    }

    /// The coverage row with weights of at most 1, and what a weight of 1 stands for.
    fn coverage_row(instance: &Instance) -> Option<(Cut, f64)> {
        let row = || Self::coefficients(instance).map(|[_, row]| row);
        let largest = Some(row().fold(0.0, f64::max)).filter(|&largest| largest > 0.0)?;
        let terms = (0..).zip(row()).filter(|term| term.1 > 0.0).map(|(choice, row)| (choice, -row / largest));
        Some((Cut { terms: terms.collect(), least: -instance.row_limit() / largest }, largest))
    }

    /// What each choice adds to the objective, with `penalty` for each unit that it adds to the row.
    fn costs(instance: &Instance, penalty: f64) -> Vec<f64> {
        Self::coefficients(instance).map(|[objective, row]| objective + penalty * row).collect()
    }
}

/// The weighted choices add up to at least `least`.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub terms: Vec<(u32, f64)>,
    pub least: f64,
}

/// How much of each step a relaxation buys, in either direction.
#[derive(Clone, Debug)]
pub(super) struct Shares {
    /// For each edge, and one more, where its steps begin.
    first: Vec<u32>,
    /// For each step but the first, its share and those of the higher steps.
    at_least: Vec<f32>,
}

impl Shares {
    /// `values` are for each choice.
    fn new(instance: &Instance, choices: &Choices, values: &[f64]) -> Self {
        let (mut first, mut at_least) = (vec![0], Vec::new());
        for (index, edge) in instance.edges.iter().enumerate() {
            let (own, count) = (&values[choices.of_edge(index)], edge.steps.len() - 1);
            let from = |place: usize| own.chunks(count).flat_map(|arc| &arc[place..]).sum::<f64>() as f32;
            at_least.extend((0..count).map(from));
            first.push(at_least.len() as u32);
        }
        Self { first, at_least }
    }

    /// The share of this step, which must not be the first, and the higher ones.
    pub fn at_least(&self, edge: usize, level: usize) -> f64 {
        let own = &self.at_least[self.first[edge] as usize..self.first[edge + 1] as usize];
        own.get(level - 1).map_or(0.0, |&share| share.into())
    }
}

/// What a round of cuts, or a node of a tree, gave beside its bound.
#[derive(Default)]
pub(super) struct Visit {
    /// In the units of [`Routing::work`](super::routing::Routing::work).
    pub work: u64,
    pub shares: Option<Shares>,
    /// The purchases of a design, if the relaxation is one.
    pub levels: Option<Levels>,
}

/// Every design's objective is at least `bound` plus the reduced costs of its choices.
#[derive(Clone, Debug)]
pub(super) struct Duals {
    pub bound: f64,
    choices: Choices,
    /// For each choice. None is negative.
    reduced: Vec<f64>,
}

impl Duals {
    /// For each step but the first; none if the arc may not be used.
    pub fn reduced_costs(&self, arc: Arc) -> &[f64] {
        &self.reduced[self.choices.of_arc(arc)]
    }
}
