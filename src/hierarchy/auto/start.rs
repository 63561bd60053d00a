//! A state to anneal from: compact groups of even size, each a star or a ring, and a backbone with room for its traffic.

use fastrand::Rng;

use crate::hierarchy::matrix::{least, pairs};
use crate::hierarchy::paths::Paths;
use crate::hierarchy::router::Router;
use crate::hierarchy::state::State;
use crate::hierarchy::subnet::{Edge, Subnet, Topology};
use crate::hierarchy::thesis::{heuristic, starts};
use crate::hierarchy::{Level, Problem};
use crate::search::Stop;

/// How often the concentrators move to the middle of their groups, and the sites are assigned again.
const CENTRINGS: usize = 3;
/// Beyond this, the annealing is left to find room.
const MOST_EDGES_PER_SITE: usize = 6;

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
    if problem.protects(Level::Secondary) {
        let mut state = State::unwired(&grouping);
        grouping.subnets(problem).for_each(|subnet| state.add(&subnet.sites, protected(&subnet, stop)));
        return state;
    }
    let (backbone, mut state) = (Subnet::backbone(problem, &grouping), State::of_stars(&grouping));
    let star = || Topology::direct((1..groups).map(|hub| (0, hub)).collect());
    let topology = match backbone.is_protected {
        true => protected(&backbone, stop),
        false => heuristic::first_topology(&backbone, stop).unwrap_or_else(star),
    };
    state.add(&backbone.sites, topology);
    state
}

/// A ring, and chords until it has room after every cut or has grown too dense.
fn protected(subnet: &Subnet, stop: Stop) -> Topology {
    let (mut edges, mut router, mut paths) = (ring(subnet), Router::default(), Paths::default());
    let most_edges = if subnet.oversized_demand().is_none() { MOST_EDGES_PER_SITE * subnet.len() } else { 0 };
    let (mut cut, mut survived) = (0, 0);
    while subnet.len() > 3 && survived < edges.len() && edges.len() < most_edges && !stop() {
        let mut rest = edges.clone();
        rest.swap_remove(cut);
        router.unprotected_value(subnet, &rest, &mut paths);
        let loads = router.loads();
        let full = least(0..rest.len(), |&edge| -loads[edge]).filter(|&edge| loads[edge] > subnet.rates.capacity);
        let chord = full.and_then(|full| {
            let is_absent =
                |&(a, b): &Edge| paths.edge_between(a, b).is_none() && ![(a, b), (b, a)].contains(&edges[cut]);
            let absent = pairs(subnet.len()).filter(is_absent).filter(|&edge| !subnet.is_barred(edge));
            let relieving = absent.filter(|&(a, b)| subnet.demand[a][b] > 0.0 && paths.walk(a, b).any(|it| it == full));
            least(relieving, |&(a, b)| subnet.apart(a, b) / subnet.demand[a][b])
        });
        edges.extend(chord);
        (cut, survived) = if chord.is_some() { (cut, 0) } else { ((cut + 1) % edges.len(), survived + 1) };
    }
    router.unprotected_value(subnet, &edges, &mut paths);
    Topology { edges, detours: router.detours(&paths) }
}

/// A short tour, by farthest insertion. Two sites get one edge.
fn ring(subnet: &Subnet) -> Vec<Edge> {
    let mut outside: Vec<(usize, f64)> = (1..subnet.len()).map(|site| (site, subnet.apart(0, site))).collect();
    let mut edges = vec![(0, 0)];
    while let Some(farthest) = least(0..outside.len(), |&place| -outside[place].1) {
        let (site, _) = outside.swap_remove(farthest);
        let detour = |&&mut (a, b): &&mut Edge| subnet.apart(a, site) + subnet.apart(site, b) - subnet.apart(a, b);
        let split = least(&mut edges, detour).expect("the tour has an edge");
        let end = std::mem::replace(&mut split.1, site);
        edges.push((site, end));
        outside.iter_mut().for_each(|(other, apart)| *apart = apart.min(subnet.apart(site, *other)));
    }
    edges.truncate(edges.len() - usize::from(subnet.len() < 3));
    edges
}
