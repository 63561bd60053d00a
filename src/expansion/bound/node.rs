//! The linear program of one node of the [tree](super::tree), and its rounds of cuts.

use std::sync::Arc;

use fastrand::Rng;

use super::separate::separate;
use super::{Choices, Cut};
use crate::expansion::instance::{self, Instance, Levels};
use crate::milp::{Basis, Bounded, Row, Simplex, Solved};
use crate::search::Stop;

pub(super) const INTEGER_TOLERANCE: f64 = 1e-6;
/// The pivots between two looks at the clock.
const SLICE: u64 = 200;
/// A node branches after a round of cuts that closed less than this share of its gap.
const LEAST_GAIN: f64 = 0.005;
/// The work of a round's searches for cuts, for each row.
const WORK_PER_ROW: u64 = 800;
/// A spare cut comes back if it is missed by this much, out of 1.
const LEAST_VIOLATION: f64 = 0.04;
/// The spare cuts that are kept, for each row.
const SPARE_PER_ROW: usize = 4;

/// In the program's terms. It is finite without a cutoff too.
pub(super) fn gap(objective: f64, cutoff: f64) -> f64 {
    (cutoff - objective).clamp(1e-9, objective.abs().max(1.0))
}

/// What all nodes share: a column for each choice.
pub(super) struct Model {
    pub instance: Instance,
    pub choices: Choices,
    pub columns: Vec<Bounded>,
    /// The objective that a column's cost of 1 stands for.
    pub unit: f64,
}

impl Model {
    /// `costs` are for each choice, and may be negative.
    pub fn new(instance: Instance, costs: Vec<f64>) -> Self {
        // Priced cuts leave many costs near zero, so the instance's own set the scale.
        let mut paid = Choices::costs(&instance, 0.0);
        paid.retain(|&cost| cost > 0.0);
        paid.sort_by(f64::total_cmp);
        let unit = paid.get(paid.len() / 4).copied().unwrap_or(1.0);
        let columns = costs.iter().map(|cost| Bounded { cost: cost / unit, lower: 0.0, upper: 1.0 }).collect();
        Self { choices: Choices::of(&instance), instance, columns, unit }
    }
}

pub(super) struct Constraint {
    pub row: Row,
    /// The nodes behind a cut, if they are known.
    pub set: Vec<u32>,
    /// Whether it stays in the program when it is slack.
    is_lasting: bool,
}

impl Constraint {
    pub fn cut(cut: Cut, set: Vec<u32>) -> Self {
        Self { row: Row::at_least(cut.terms, cut.least), set, is_lasting: false }
    }

    pub fn lasting(row: Row) -> Self {
        Self { row, set: Vec::new(), is_lasting: true }
    }
}

/// What a node leaves to its children.
pub(super) struct Start {
    constraints: Vec<Arc<Constraint>>,
    basis: Option<Basis>,
    /// Cuts that were of use lately, and are slack now.
    spare: Vec<Arc<Constraint>>,
    /// Half of the memory that it does not share with its parent's.
    pub bytes: usize,
}

impl Start {
    pub fn cold(constraints: Vec<Constraint>) -> Self {
        Self { constraints: constraints.into_iter().map(Arc::new).collect(), basis: None, spare: Vec::new(), bytes: 0 }
    }
}

pub(super) struct NodeProgram<'a> {
    pub model: &'a Model,
    pub simplex: Simplex,
    /// One for each of the program's first rows.
    pub constraints: Vec<Arc<Constraint>>,
    /// The latest last.
    spare: Vec<Arc<Constraint>>,
    work: u64,
}

impl<'a> NodeProgram<'a> {
    pub fn new(model: &'a Model, start: &Start, branch: Option<&Arc<Constraint>>) -> Self {
        let simplex = Simplex::new(&model.columns);
        let mut program = Self { model, simplex, constraints: Vec::new(), spare: start.spare.clone(), work: 0 };
        start.constraints.iter().for_each(|constraint| program.add(Arc::clone(constraint)));
        start.basis.iter().for_each(|basis| program.simplex.set_basis(basis));
        branch.into_iter().for_each(|branch| program.add(Arc::clone(branch)));
        program
    }

    /// In the units of [`Routing::work`](crate::expansion::routing::Routing::work).
    pub fn work(&self) -> u64 {
        (self.work + self.simplex.work() / 4) * 2 / 3
    }

    pub fn bound(&mut self) -> f64 {
        self.model.unit * self.simplex.bound().value
    }

    fn add(&mut self, constraint: Arc<Constraint>) {
        self.simplex.add_row(constraint.row.clone());
        self.constraints.push(constraint);
    }

    /// Solves and cuts while that gains. Says whether the node may still hold a design within the cutoff.
    pub fn cut(&mut self, cutoff: f64, rng: &mut Rng, stop: Stop) -> bool {
        let (cutoff, mut last) = (cutoff / self.model.unit, f64::NEG_INFINITY);
        loop {
            match self.simplex.solve(cutoff, SLICE) {
                Solved::CutOff => return false,
                Solved::Paused if !stop() => continue,
                Solved::Optimal if !stop() => {}
                _ => return true,
            }
            let (objective, shares) = (self.simplex.objective(), self.simplex.values().to_vec());
            let mut rows = self.exclusions(&shares);
            rows.extend(self.infeasibility_cut(&shares));
            if rows.is_empty() && objective - last > LEAST_GAIN * gap(objective, cutoff) {
                last = objective;
                self.drop_slack_rows();
                rows = self.separate(&shares, rng);
            }
            if rows.is_empty() {
                return true;
            }
            rows.into_iter().for_each(|row| self.add(row));
        }
    }

    /// The rows that allow an edge one choice, where the shares break them.
    fn exclusions(&self, shares: &[f64]) -> Vec<Arc<Constraint>> {
        let edges = (0..self.model.instance.edges.len()).map(|edge| self.model.choices.of_edge(edge));
        let broken = edges.filter(|own| shares[own.clone()].iter().sum::<f64>() > 1.0 + INTEGER_TOLERANCE);
        let cuts = broken.map(|own| Cut { terms: own.map(|choice| (choice as u32, -1.0)).collect(), least: -1.0 });
        cuts.map(|cut| Arc::new(Constraint::cut(cut, Vec::new()))).collect()
    }

    /// The step that whole shares buy on an arc.
    fn level(&self, shares: &[f64], arc: instance::Arc) -> usize {
        shares[self.model.choices.of_arc(arc)].iter().rposition(|&share| share > 0.5).map_or(0, |place| place + 1)
    }

    fn are_whole(shares: &[f64]) -> bool {
        shares.iter().all(|share| (share - share.round()).abs() <= INTEGER_TOLERANCE)
    }

    /// If the shares are whole and do not carry the demand, a cover that says so exactly.
    fn infeasibility_cut(&self, shares: &[f64]) -> Option<Arc<Constraint>> {
        let Model { instance, choices, .. } = self.model;
        Self::are_whole(shares).then_some(())?;
        let (mut residual, unmet) =
            instance.max_flow(|arc| instance.edges[arc.edge()].steps[self.level(shares, arc)].capacity);
        let set: Vec<u32> =
            residual.reachable_from(unmet.iter().position(|&it| it > 0)?).iter().map(|&it| it as u32).collect();
        let mut is_inside = vec![false; instance.node_count()];
        set.iter().for_each(|&node| is_inside[node as usize] = true);
        let boundary = set.iter().flat_map(|&node| instance.entering(node as usize)).filter(|it| !is_inside[it.1]);
        let higher = boundary.flat_map(|(arc, _)| choices.of_arc(arc).skip(self.level(shares, arc)));
        let cut = Cut { terms: higher.map(|choice| (choice as u32, 1.0)).collect(), least: 1.0 };
        Some(Arc::new(Constraint::cut(cut, set)))
    }

    /// The purchases, if the shares are whole.
    pub fn design(&self) -> Option<Levels> {
        let shares = self.simplex.values();
        let level = |edge: usize| instance::Arc::both(edge).map(|arc| self.level(shares, arc)).into_iter().max();
        Self::are_whole(shares).then(|| (0..self.model.instance.edges.len()).filter_map(level).collect())
    }

    fn separate(&mut self, shares: &[f64], rng: &mut Rng) -> Vec<Arc<Constraint>> {
        self.work += self.spare.iter().map(|it| it.row.entries.len() as u64).sum::<u64>() / 4;
        let mut rows: Vec<_> = self.spare.extract_if(.., |it| it.row.violation(shares) > LEAST_VIOLATION).collect();
        let known = self.constraints.iter().map(|constraint| &constraint.set[..]).collect();
        let budget = WORK_PER_ROW * self.constraints.len().max(20) as u64;
        let (mut found, work) = separate(&self.model.instance, &self.model.choices, shares, known, budget, rng);
        self.work += work;
        found.truncate(20 + self.constraints.len() / 4);
        let found = found.into_iter().map(|found| Constraint::cut(found.cut, found.set));
        rows.extend(found.filter(|it| it.row.violation(shares) > 1e-4).map(Arc::new));
        rows
    }

    fn drop_slack_rows(&mut self) {
        let rows = self.constraints.iter().enumerate();
        let is_removed: Vec<bool> = rows.map(|(row, it)| !it.is_lasting && self.simplex.is_slack(row)).collect();
        self.simplex.remove_rows(&is_removed);
        let mut marks = is_removed.into_iter();
        self.spare.extend(self.constraints.extract_if(.., |_| marks.next() == Some(true)));
        let most = SPARE_PER_ROW * self.constraints.len();
        self.spare.drain(..self.spare.len().saturating_sub(most));
    }

    /// Drops the slack rows, and notes the rest.
    pub fn start(&mut self) -> Start {
        self.drop_slack_rows();
        let all = || self.constraints.iter().chain(&self.spare);
        let own = all().filter(|it| Arc::strong_count(it) == 1).map(|it| 16 * it.row.entries.len() + 4 * it.set.len());
        let bytes = (own.sum::<usize>() + 16 * all().count()) / 2;
        Start {
            constraints: self.constraints.clone(),
            basis: Some(self.simplex.basis()),
            spare: self.spare.clone(),
            bytes,
        }
    }
}
