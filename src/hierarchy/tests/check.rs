//! Confirms a design from its public parts and the towers' positions, with none of the solvers' code.

use std::collections::{BTreeMap, BTreeSet};

use super::{exhaustive, is_close};
use crate::hierarchy::{Design, Level, Problem, TrunkStatus};
use crate::network::Bandwidth;

pub(super) fn design(problem: &Problem, design: &Design) {
    let mut hub_of = BTreeMap::new();
    for group in &design.groups {
        assert!(group.members.contains(&group.concentrator));
        assert!(group.members.len() <= problem.brief().largest_group.unwrap_or(usize::MAX));
        assert!(group.members.iter().all(|&tower| hub_of.insert(tower, group.concentrator).is_none()));
    }
    assert!(hub_of.keys().eq(problem.sites().iter().map(|site| &site.tower)));
    assert!(problem.group_range().contains(&design.groups.len()));
    assert!(problem.brief().groups.is_none_or(|groups| groups == design.groups.len()));
    assert!(!design.among_trees || design.trunks.len() + 1 == hub_of.len());

    let (loads, mut cost) = (loads(problem, design), problem.prices().concentrator * design.groups.len() as f64);
    for (place, trunk) in design.trunks.iter().enumerate() {
        match trunk.level {
            Level::Primary => assert_eq!((hub_of[&trunk.from], hub_of[&trunk.to]), (trunk.from, trunk.to)),
            Level::Secondary => assert_eq!(hub_of[&trunk.from], hub_of[&trunk.to]),
        }
        let tariff = problem.brief().tariff(trunk.level);
        assert_eq!(trunk.load, if trunk.standby { Bandwidth::ZERO } else { loads[&(trunk.from, trunk.to)] });
        assert!(trunk.load <= tariff.capacity.unwrap_or(problem.capacity(trunk.level)));
        let terms = exhaustive::terms(problem, trunk.level, [trunk.from, trunk.to]);
        assert_ne!(terms.status, TrunkStatus::Barred);
        assert!(is_close(trunk.setup_cost, if trunk.standby { terms.standby } else { terms.setup }));
        assert!(is_close(trunk.flow_cost, terms.flow * trunk.load.mbps()));
        cost += trunk.setup_cost + trunk.flow_cost;
        if problem.protection().is_some_and(|protection| protection.covers(trunk.level)) {
            cut(problem, design, place);
        }
    }
    assert!(is_close(design.cost, cost));
    let by_level: f64 = Level::ALL.iter().map(|&level| design.setup_cost(level) + design.flow_cost(level)).sum();
    assert!(is_close(cost, by_level + design.concentrator_cost));
}

/// The solver only proposes the paths after a cut. They must keep to the other trunks, and fit them.
fn cut(problem: &Problem, design: &Design, place: usize) {
    let others = design.trunks.iter().enumerate().filter(|&(other, _)| other != place);
    let levels: BTreeMap<_, _> = others.map(|(_, trunk)| ((trunk.from, trunk.to), trunk.level)).collect();
    for (ends, load) in loads(problem, &problem.after_cut(design, place).expect("the cut is survived")) {
        assert!(load <= problem.capacity(levels[&ends]));
    }
}

/// Each trunk's, from the paths of the demands. Sites with no traffic must have a path too.
fn loads(problem: &Problem, design: &Design) -> BTreeMap<(usize, usize), Bandwidth> {
    let working = design.trunks.iter().filter(|trunk| !trunk.standby);
    let mut loads: BTreeMap<_, _> = working.clone().map(|it| ((it.from, it.to), Bandwidth::ZERO)).collect();
    assert_eq!(loads.len(), working.count(), "a pair has two trunks");
    let first = problem.sites()[0].tower;
    let with_no_traffic = problem.sites().iter().map(|site| (first, site.tower, Bandwidth::ZERO));
    for (from, to, traffic) in problem.demands().chain(with_no_traffic) {
        let path = design.path(from, to);
        assert_eq!((path[0], path[path.len() - 1]), (from, to));
        assert_eq!(BTreeSet::from_iter(&path).len(), path.len(), "a path has a loop");
        assert!(design.path(to, from).iter().rev().eq(&path));
        for hop in path.windows(2) {
            let load = loads.get_mut(&(hop[0].min(hop[1]), hop[0].max(hop[1]))).expect("a path leaves the trunks");
            *load = *load + traffic;
        }
    }
    loads
}
