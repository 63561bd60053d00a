//! Confirms a design from its public parts and the towers' positions, with none of the solvers' code.

use std::collections::{BTreeMap, BTreeSet};

use super::is_close;
use crate::hierarchy::{Design, Level, Problem};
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

    let mut loads: BTreeMap<_, _> = design.trunks.iter().map(|it| ((it.from, it.to), Bandwidth::ZERO)).collect();
    assert_eq!(loads.len(), design.trunks.len(), "a pair has two trunks");
    let first = problem.sites()[0].tower;
    let with_no_traffic = hub_of.keys().map(|&tower| (first, tower, Bandwidth::ZERO));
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

    let (network, mut cost) = (problem.network(), 0.0);
    for trunk in &design.trunks {
        match trunk.level {
            Level::Primary => assert_eq!((hub_of[&trunk.from], hub_of[&trunk.to]), (trunk.from, trunk.to)),
            Level::Secondary => assert_eq!(hub_of[&trunk.from], hub_of[&trunk.to]),
        }
        let tariff = problem.brief().tariff(trunk.level);
        assert_eq!(trunk.load, loads[&(trunk.from, trunk.to)]);
        assert!(trunk.load <= tariff.capacity.unwrap_or(problem.capacity(trunk.level)));
        let [from, to] = [trunk.from, trunk.to].map(|tower| network.towers[tower].position.unwrap());
        let km = network.coordinates.distance_m(from, to) / 1000.0;
        assert!(is_close(trunk.setup_cost, km * tariff.setup_per_km));
        assert!(is_close(trunk.flow_cost, km * tariff.flow_per_km * trunk.load.mbps()));
        cost += trunk.setup_cost + trunk.flow_cost;
    }
    assert!(is_close(design.cost, cost));
    assert!(is_close(cost, Level::ALL.iter().map(|&level| design.setup_cost(level) + design.flow_cost(level)).sum()));
}
