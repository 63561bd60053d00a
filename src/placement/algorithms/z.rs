//! The sink-choosing function Z (formula 3.8), kept up to date as sinks come and go.
//!
//! Six of its seven terms are fixed. The other is the mean utilisation of a tower's links under a maximum flow, so
//! only towers where that flow changed are rated again.
//!
//! The thesis calls the third and fourth terms averages, but prints sums. They are averages here, with flow in either
//! direction.

use super::parameters::Z_WEIGHTS;
use super::{Method, choice};
use crate::graph::{Arc, HalfEdge, MaxFlow};
use crate::placement::Problem;

#[derive(Clone)]
pub(super) struct Ranking<'a> {
    problem: &'a Problem,
    flow: MaxFlow<'a>,
    fixed_terms: Vec<f64>,
    utilisation_weight: f64,
    z: Vec<f64>,
}

impl<'a> Ranking<'a> {
    /// Z while the fixed sinks and those of `choice` are open.
    pub fn new(problem: &'a Problem, method: &Method, choice: &[usize]) -> Self {
        let weights = Z_WEIGHTS.each_ref().map(|weight| method.value(weight));
        let fixed_terms = fixed_terms(problem, weights);
        let flow = choice::max_flow(problem, choice);
        let mut ranking = Self { problem, flow, z: fixed_terms.clone(), fixed_terms, utilisation_weight: weights[2] };
        ranking.refresh();
        ranking
    }

    pub fn z(&self, tower: usize) -> f64 {
        self.z[tower]
    }

    pub fn is_served(&self, tower: usize) -> bool {
        self.flow.unserved(tower) == 0
    }

    pub fn open(&mut self, tower: usize) {
        self.flow.add_sink(tower);
        self.refresh();
    }

    pub fn close(&mut self, tower: usize) {
        self.flow.remove_sink(tower);
        self.refresh();
    }

    fn refresh(&mut self) {
        let graph = &self.problem.graph;
        let changed = self.flow.take_changed().into_iter().flat_map(Arc::both);
        let mut is_rated = vec![false; graph.node_count()];
        for tower in changed.map(|arc| graph.head(arc)).filter(|&it| !std::mem::replace(&mut is_rated[it], true)) {
            let halves = graph.halves_from(tower);
            let used = |half: &HalfEdge| self.flow.residual().flow(half.arc).abs() as f64 / half.capacity() as f64;
            let mean = halves.iter().map(used).sum::<f64>() / halves.len() as f64;
            self.z[tower] = self.fixed_terms[tower] + self.utilisation_weight * mean;
        }
    }
}

fn fixed_terms(problem: &Problem, [value, potential, _, capacity, degree, load, cost]: [f64; 7]) -> Vec<f64> {
    let (graph, towers) = (&problem.graph, &problem.network().towers);
    let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    let links_of = |tower: usize| graph.halves_from(tower).len() as f64;
    let most_capacity = graph.halves().iter().map(|half| half.capacity()).max().unwrap_or(0) as f64;
    let most_links = (0..towers.len()).map(links_of).fold(0.0, f64::max);
    let most_load = graph.loads().iter().copied().max().unwrap_or(0) as f64;
    let most_cost = towers.iter().map(|tower| tower.cost).fold(0.0, f64::max);
    let terms = |index: usize| {
        let (tower, own_load) = (&towers[index], graph.loads()[index]);
        let mean_capacity = share(graph.capacity_at(index) as f64, links_of(index));
        value * tower.value
            + potential * tower.potential
            + capacity * share(mean_capacity, most_capacity)
            + degree * share(links_of(index), most_links)
            + load * share(own_load as f64, most_load)
            + cost * (1.0 - share(tower.cost, most_cost))
    };
    (0..towers.len()).map(terms).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::placement::algorithms::tests::problem_of;

    #[test]
    fn z_follows_the_formula_as_the_flow_changes() {
        // Every tower has a value and a potential of 0.5, and the same cost.
        let problem = problem_of(&[10, 20, 40], &[(0, 1, 100), (1, 2, 50)], 1);
        let mut ranking = Ranking::new(&problem, &Method::default(), &[]);
        let idle = 0.5 + 0.5 + 0.5 * 0.75 + 0.5 * 1.0 + 20.0 / 40.0;
        assert_eq!(ranking.z(1), idle);
        ranking.open(0);
        assert!((ranking.z(1) - (idle + 0.5 * (0.6 + 0.8) / 2.0)).abs() < 1e-12);
        ranking.close(0);
        assert_eq!(ranking.z(1), idle);
    }
}
