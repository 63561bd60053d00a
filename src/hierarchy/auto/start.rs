//! A state to anneal from: compact groups of even size, each a star, and a backbone with room for its traffic.

use fastrand::Rng;

use crate::hierarchy::Problem;
use crate::hierarchy::matrix::least;
use crate::hierarchy::state::{ROOT, State};
use crate::hierarchy::subnet::{Subnet, Topology};
use crate::hierarchy::thesis::{heuristic, starts};
use crate::search::Stop;

/// How often the concentrators move to the middle of their groups, and the sites are assigned again.
const CENTRINGS: usize = 3;

pub(super) fn fresh(problem: &Problem, rng: &mut Rng, stop: Stop) -> State {
    // More groups are cheaper more often than not.
    let groups = rng.usize(problem.group_range()).max(rng.usize(problem.group_range()));
    let mut grouping = starts::simple(problem, groups, rng);
    for _ in (0..CENTRINGS).take_while(|_| !stop()) {
        let middle = |hub: usize| {
            let members = grouping.members(hub);
            let spread = |&&site: &&usize| members.iter().map(|&other| problem.km[site][other]).sum();
            *least(&members, spread).unwrap_or(&hub)
        };
        let hubs: Vec<usize> = grouping.hubs().into_iter().map(middle).collect();
        grouping = starts::assign(problem, &hubs, problem.len().div_ceil(groups));
    }
    let backbone = Subnet::backbone(problem, &grouping);
    let star = || Topology::direct((1..groups).map(|hub| (0, hub)).collect());
    let topology = heuristic::first_topology(&backbone, stop).unwrap_or_else(star);
    let parent = grouping.hub.iter().enumerate().map(|(site, &hub)| if hub == site { ROOT } else { hub }).collect();
    State::new(parent, &backbone.sites, topology)
}
