//! Benders decomposition of DMCF, by Putz's loop (§3.5.3 and §3.10.1), at the root only.
//!
//! **Method.** The master is the relaxation of SCF. Connectivity cuts (§3.7.1) are added until none is broken, and then
//! one Benders cut. The subproblem asks whether the master's x admits a DMCF flow. It has Putz's best normalisation,
//! SUBf (§3.6.4): one slack eases every balance row, so the potentials of its dual have a fixed sum. The dual simplex
//! method works on that dual, and starts each round from the basis of the last.
//!
//! **The cut** is Σ w·x ≥ B, where w = u·γ + Σ_k d_k·β_k. As x is binary, each w is then capped at B (3.62).
//!
//! **Safety.** The cut is read from [`Simplex::bound`], so it holds however roughly the subproblem was solved.

use super::model::FlowModel;
use super::relaxation::{Effort, Relaxation, TOLERANCE};
use crate::expansion::instance::ROOT;
use crate::milp::{Bounded, Row, Simplex};

/// The flow that stands for a whole module when connectivity cuts are sought.
const WHOLE: f64 = 1e9;
/// A smaller weight is moved to the cut's right side.
const LEAST_WEIGHT: f64 = 1e-8;
/// The rounds between two removals of slack cuts.
const ROUNDS_KEPT: usize = 30;

/// Says whether no cut is left, and gives those that the master ends with.
pub(super) fn solve(
    single: &FlowModel,
    disaggregated: &FlowModel,
    effort: &mut Effort,
    on_bound: &mut dyn FnMut(f64),
) -> (bool, Vec<Row>) {
    let (mut master, mut subproblem) = (Relaxation::new(single), Subproblem::new(disaggregated));
    let (first_cut, mut last_removal) = (master.simplex.rows().len(), (0, f64::NEG_INFINITY));
    let mut is_solved = false;
    for round in 0.. {
        if !master.solve(effort, on_bound) {
            break;
        }
        let simplex = &mut master.simplex;
        let bought: Vec<f64> = simplex.values()[..single.modules.len()].iter().map(|it| it.clamp(0.0, 1.0)).collect();
        // Only after a gain, so that it cannot cycle.
        if round >= last_removal.0 + ROUNDS_KEPT && simplex.objective() > last_removal.1 + TOLERANCE {
            last_removal = (round, simplex.objective());
            let slack = (0..simplex.rows().len()).map(|row| row >= first_cut && simplex.is_slack(row));
            simplex.remove_rows(&slack.collect::<Vec<_>>());
        }
        let mut cuts = connectivity_cuts(single, &bought, effort);
        if cuts.is_empty() {
            if !subproblem.solve(&bought, effort) {
                break;
            }
            cuts.extend(subproblem.cut(&bought));
        }
        is_solved = cuts.is_empty();
        if is_solved {
            break;
        }
        cuts.into_iter().for_each(|cut| simplex.add_row(cut));
    }
    (is_solved, master.simplex.rows()[first_cut..].to_vec())
}

/// For each customer that x does not connect, the cut nearest to it (§3.7.2), with as few arcs as can be (§3.7.4).
fn connectivity_cuts(model: &FlowModel, bought: &[f64], effort: &Effort) -> Vec<Row> {
    let instance = model.instance;
    let mut capacity = vec![0; 2 * instance.edges.len()];
    for (module, share) in model.modules.iter().zip(bought) {
        capacity[module.arc.index()] += 1 + (share * WHOLE) as i64;
    }
    let (mut residual, mut cuts) = (instance.residual(|arc| capacity[arc.index()]), Vec::new());
    for customer in instance.terminals().take_while(|_| !effort.is_spent()) {
        if residual.send(customer, ROOT, WHOLE as i64) < WHOLE as i64 {
            let mut inside = vec![false; instance.node_count()];
            residual.reachable_from(customer).iter().for_each(|&node| inside[node] = true);
            let enters =
                |module: usize| instance.ends(model.modules[module].arc).map(|end| inside[end]) == [false, true];
            let entries = (0..bought.len()).filter(|&module| enters(module)).map(|module| (module as u32, 1.0));
            let cut = Row::at_least(entries.collect(), 1.0);
            if cut.violation(bought) > TOLERANCE && !cuts.contains(&cut) {
                cuts.push(cut);
            }
        }
        residual.reset_changed(|_| 0);
    }
    cuts
}

/// The modules are fixed columns, the coupling is the flows' upper bounds, and the slack is the last column.
struct Subproblem<'a> {
    model: &'a FlowModel<'a>,
    simplex: Simplex,
}

impl<'a> Subproblem<'a> {
    fn new(model: &'a FlowModel<'a>) -> Self {
        let slack = model.column(model.flows.len());
        let mut columns = vec![Bounded { cost: 0.0, lower: 0.0, upper: 0.0 }; slack as usize];
        // The potentials then have a mean of one, which keeps them clear of the solver's tolerances.
        columns.push(Bounded { cost: model.balances.len() as f64, lower: 0.0, upper: 1.0 });
        let (mut simplex, largest) = (Simplex::new(&columns), model.demands.iter().copied().max().unwrap_or(1));
        for (balance, commodity) in &model.balances {
            let eased = (slack, largest as f64 / model.demands[*commodity] as f64);
            simplex.add_row(Row::at_least(balance.entries.iter().copied().chain([eased]).collect(), balance.least));
        }
        model.capacities().into_iter().for_each(|row| simplex.add_row(row));
        Self { model, simplex }
    }

    fn solve(&mut self, bought: &[f64], effort: &mut Effort) -> bool {
        bought.iter().enumerate().for_each(|(module, &share)| self.simplex.set_bounds(module, (share, share)));
        for flow in 0..self.model.flows.len() {
            self.simplex.set_bounds(self.model.column(flow) as usize, (0.0, bought[self.model.modules_of(flow).start]));
        }
        effort.solve(&mut self.simplex)
    }

    /// The least slack is at least its bound here, less w for each unit that an x rises by. A plan needs no slack.
    fn cut(&mut self, bought: &[f64]) -> Option<Row> {
        let bound = self.simplex.bound();
        let mut weights: Vec<f64> = bound.reduced[..bought.len()].iter().map(|reduced| -reduced).collect();
        for flow in 0..self.model.flows.len() {
            weights[self.model.modules_of(flow).start] -= bound.reduced[self.model.column(flow) as usize].min(0.0);
        }
        let right_side = bound.value + weights.iter().zip(bought).map(|(weight, share)| weight * share).sum::<f64>();
        if bound.value <= 0.0 || !right_side.is_finite() {
            return None;
        }
        let capped = (0..).zip(weights).map(|(module, weight)| (module, (weight / right_side).min(1.0)));
        let (entries, small): (Vec<_>, Vec<_>) = capped.partition(|entry| entry.1 >= LEAST_WEIGHT);
        let least = 1.0 - LEAST_WEIGHT - small.iter().map(|entry| entry.1).sum::<f64>();
        Some(Row::at_least(entries, least)).filter(|cut| cut.violation(bought) > TOLERANCE)
    }
}
