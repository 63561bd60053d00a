//! The cheapest tree, by trying every grouping.
//!
//! **Method.** Form the group of the first free site in every way, with each of its members as the concentrator, and go
//! on with the rest. Each subnet is solved by branch and bound. The backbone is cut off at what the best design so far
//! leaves after the groups.
//!
//! **Invariant.** A group's best tree depends only on its members and its concentrator, so it is kept, as is the lack
//! of one. The best design only gets cheaper, so a group that was too dear stays so.
//!
//! **Cost.** Up to C(n, G) · G^(n − G) backbones.
//!
//! **Source.** Thomadsen 2002, chapter 9.

use std::collections::HashMap;

pub(in crate::hierarchy) use super::branch::MOST_SITES;
use super::{Set, branch, members, offer_optimum, offer_tree, subsets};
use crate::hierarchy::subnet::{Grouping, Subnet, Topology};
use crate::hierarchy::{Design, Level, Problem};
use crate::search::Run;

pub(in crate::hierarchy) fn search(problem: &Problem, run: &Run<Design>) {
    let grouping = Grouping { hub: vec![0; problem.len()] };
    let mut search = Search { problem, run, grouping, trees: HashMap::new(), ceiling: f64::INFINITY };
    // Many small groups are quick, and leave a ceiling for the few large ones.
    problem.group_range().rev().for_each(|groups| search.extend((1 << problem.len()) - 1, groups, 0.0));
    if !run.should_stop() {
        offer_optimum(run, search.ceiling);
    }
}

struct Search<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Design>,
    grouping: Grouping,
    /// By members and concentrator.
    trees: HashMap<(Set, usize), Option<branch::Tree>>,
    ceiling: f64,
}

impl Search<'_> {
    /// Splits the free sites into that many groups. Those formed so far cost `spent`.
    fn extend(&mut self, free: Set, groups: usize, spent: f64) {
        if groups == 0 {
            return self.close(spent);
        }
        let (problem, run, largest) = (self.problem, self.run, self.problem.largest_group());
        for rest in subsets(free & (free - 1)) {
            let (group, left) = (free & !rest, rest.count_ones() as usize);
            if group.count_ones() as usize > largest || !(groups - 1..=(groups - 1) * largest).contains(&left) {
                continue;
            }
            for hub in members(group).take_while(|_| !run.should_stop()) {
                let tree = self.trees.entry((group, hub)).or_insert_with(|| {
                    let subnet = Subnet::group(problem, members(group).collect(), hub);
                    branch::best_tree(&subnet, self.ceiling, &|| run.should_stop())
                });
                if let Some(spent) = tree.as_ref().map(|(cost, _)| spent + cost).filter(|&spent| spent < self.ceiling) {
                    members(group).for_each(|site| self.grouping.hub[site] = hub);
                    self.extend(rest, groups - 1, spent);
                }
            }
        }
    }

    fn close(&mut self, spent: f64) {
        self.run.count_iterations(1);
        let backbone = Subnet::backbone(self.problem, &self.grouping);
        let Some((cost, edges)) = branch::best_tree(&backbone, self.ceiling - spent, &|| self.run.should_stop()) else {
            return;
        };
        self.ceiling = spent + cost;
        let wire = |subnet: &Subnet| {
            let group = (subnet.sites.iter().map(|site| 1 << site).sum(), self.grouping.hub[subnet.sites[0]]);
            match subnet.level {
                Level::Primary => Some(Topology::direct(edges.clone())),
                Level::Secondary => Some(Topology::direct(self.trees[&group].clone()?.1)),
            }
        };
        offer_tree(self.run, Design::assemble(self.problem, &self.grouping, wire));
    }
}
