//! The cheapest tree, by dynamic programming over sets of sites.
//!
//! **Method.** In a tree, an edge's load is the traffic between the sites below it and all others, whatever the shape
//! of either side. So the best tree on a set, with a given root, is a best smaller tree with that root plus a best
//! branch. Layer 0 holds trees of secondary trunks. Layer g holds trees of g whole groups, whose root is a
//! concentrator.
//!
//! **Invariant.** Sets are filled in rising order, so every proper subset is ready.
//!
//! **Cost.** n · 3ⁿ · G² steps, and n · 2ⁿ · G figures of memory, whatever the prices and the capacities.

use super::{Set, cuts, members, offer_optimum, offer_tree, subsets};
use crate::hierarchy::matrix::least;
use crate::hierarchy::state::{ROOT, State};
use crate::hierarchy::{Design, Level, Problem};
use crate::search::{Run, Stop};

pub(in crate::hierarchy) const MOST_SITES: usize = 15;

pub(in crate::hierarchy) fn search(problem: &Problem, run: &Run<Design>) {
    if let Some((cost, tree)) = best_tree(problem, &|| run.should_stop()) {
        offer_tree(run, Some(tree.design(problem)));
        offer_optimum(run, cost);
    }
}

/// With its cost. `None` if there is none, or if it was stopped.
pub(in crate::hierarchy) fn best_tree(problem: &Problem, stop: Stop) -> Option<(f64, State)> {
    let (sites, layers) = (problem.len(), problem.group_range().end() + 1);
    let (all, costs) = ((1 << sites) - 1, vec![f64::INFINITY; (sites * layers) << sites]);
    let mut table = Table { problem, layers, cuts: cuts(&problem.demand), costs };
    for set in 1..=all {
        if stop() {
            return None;
        }
        table.fill(set);
    }
    let choices = problem.group_range().flat_map(|groups| (0..sites).map(move |root| (root, groups)));
    let cost =
        |&(root, groups): &(usize, usize)| table.at(all, root)[groups] + groups as f64 * problem.primary.per_site;
    let (root, groups) = least(choices, cost).filter(|best| cost(best).is_finite())?;
    let (cheapest, mut tree) = (cost(&(root, groups)), State::of_trees(vec![ROOT; sites]));
    table.trace(all, root, groups, &mut tree);
    Some((cheapest, tree))
}

struct Table<'a> {
    problem: &'a Problem,
    layers: usize,
    cuts: Vec<f64>,
    /// By site, set and layer. For a site in the set, the best tree with it as the root; for one outside, the best
    /// branch that hangs from it.
    costs: Vec<f64>,
}

impl Table<'_> {
    fn place(&self, set: Set, site: usize) -> usize {
        (site << self.problem.len() | set) * self.layers
    }

    fn at(&self, set: Set, site: usize) -> &[f64] {
        &self.costs[self.place(set, site)..][..self.layers]
    }

    fn fill(&mut self, set: Set) {
        let size = set.count_ones() as usize;
        let mut best = vec![0.0; self.layers];
        for root in members(set) {
            best.fill(f64::INFINITY);
            best[0] = if size == 1 { 0.0 } else { f64::INFINITY };
            for branch in subsets(set & !(1 << root)).filter(|&branch| branch != 0) {
                let (hung, rest) = (self.at(branch, root), self.at(set & !branch, root));
                best[0] = best[0].min(hung[0] + rest[0]);
                for (groups, hung) in hung.iter().enumerate().skip(1).filter(|(_, hung)| hung.is_finite()) {
                    for (best, rest) in best[groups + 1..].iter_mut().zip(&rest[1..]) {
                        *best = if hung + rest < *best { hung + rest } else { *best };
                    }
                }
            }
            best[1] = if size <= self.problem.largest_group() { best[0] } else { f64::INFINITY };
            let place = self.place(set, root);
            self.costs[place..][..self.layers].copy_from_slice(&best);
        }
        for above in (0..self.problem.len()).filter(|site| set >> site & 1 == 0) {
            for layer in 0..self.layers.min(size + 1) {
                let place = self.place(set, above) + layer;
                self.costs[place] =
                    members(set).map(|top| self.hung(set, top, above, layer)).fold(f64::INFINITY, f64::min);
            }
        }
    }

    /// The best tree on the set with the root `top`, and the edge from there to `above`.
    fn hung(&self, set: Set, top: usize, above: usize, layer: usize) -> f64 {
        let level = if layer == 0 { Level::Secondary } else { Level::Primary };
        match self.cuts[set] <= self.problem.rates(level).capacity && !self.problem.is_barred(level, top, above) {
            true => self.at(set, top)[layer] + self.problem.trunk_cost(level, top, above, self.cuts[set]),
            false => f64::INFINITY,
        }
    }

    /// Writes out the tree behind a figure that is finite.
    fn trace(&self, set: Set, root: usize, layer: usize, tree: &mut State) {
        let layer = if layer == 1 { 0 } else { layer };
        let branches = subsets(set & !(1 << root)).filter(|&branch| branch != 0);
        let splits = branches.flat_map(|branch| (layer.min(1)..layer.max(1)).map(move |groups| (branch, groups)));
        let cost = |&(branch, groups): &(Set, usize)| {
            self.at(branch, root)[groups] + self.at(set & !branch, root)[layer - groups]
        };
        let Some((branch, groups)) = least(splits, cost) else { return };
        let top = least(members(branch), |&top| self.hung(branch, top, root, groups)).expect("a branch has a site");
        match layer {
            0 => tree.parent[top] = root,
            _ => tree.trunks.push((top, root)),
        }
        self.trace(branch, top, groups, tree);
        self.trace(set & !branch, root, layer - groups, tree);
    }
}
