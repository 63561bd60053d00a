//! Lower bounds from the cut-set formulation: enough capacity must enter every set of nodes without the root.
//!
//! **Model.** For a set with the deficit D, Σ min(added capacity, D) / D · y ≥ 1 over the steps y of the arcs into it.
//!
//! **Method.** Dual ascent, then a cutting-plane method on the linear relaxation. A bound is always worked out from
//! dual values that are not negative, so it holds however roughly they were found.

mod ascent;
mod cut_set;
mod program;
mod relaxation;
mod separate;

use std::ops::Range;

use super::instance::{Arc, Instance};
pub(super) use ascent::{Ascent, ascend};
pub(super) use cut_set::weight as cut_weight;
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
