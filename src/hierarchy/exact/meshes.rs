//! The cheapest design of a few sites, with rings, detours and protection.
//!
//! **Method.** Try every grouping. For each subnet, decide the edges from the dearest down, first without the edge and
//! then with it. Route each set of edges that is left by a search of all paths, and once more for each cut.
//!
//! **Bound.** The set-up of the edges that are taken, and every demand on its shortest path over those and the open
//! ones. Losing an edge never joins the sites or removes a bridge, so those tests end a branch too.
//!
//! **Invariant.** It claims a proof only if no search of paths gave up.
//!
//! **Cost.** Up to 2^(n(n − 1)/2) sets of edges for each subnet.

use std::collections::HashMap;

use super::offer_optimum;
use super::routing::{self, GaveUp};
use crate::hierarchy::paths::Paths;
use crate::hierarchy::subnet::{Edge, Grouping, Subnet, Topology};
use crate::hierarchy::{Design, Level, Problem};
use crate::search::Run;

pub(in crate::hierarchy) const MOST_SITES: usize = routing::MOST_SITES;
/// After this many searches of paths have given up, the rest is left to the annealing.
const MOST_GIVEN_UP: usize = 20;

type Priced = (f64, Topology);

pub(in crate::hierarchy) fn search(problem: &Problem, run: &Run<Design>) {
    let (sites, mut search) = (problem.len(), Search { run, paths: Paths::default(), marks: Vec::new(), given_up: 0 });
    let groupings = (0..sites.pow(sites as u32))
        .map(|code| Grouping { hub: (0..sites as u32).map(|site| code / sites.pow(site) % sites).collect() })
        .filter(|Grouping { hub }| hub.iter().all(|&own| hub[own] == own))
        .filter(|grouping| problem.group_range().contains(&grouping.hubs().len()))
        .filter(|grouping| grouping.hub.iter().all(|&hub| grouping.members(hub).len() <= problem.largest_group()));
    // A group that was too dear stays so, since the best design only gets cheaper.
    let (mut groups, mut best) = (HashMap::<_, Option<Priced>>::new(), -run.best_objective());
    for grouping in groupings {
        let key = |hub: usize| (hub, grouping.members(hub));
        let spent = grouping.hubs().into_iter().map(|hub| {
            let wire = || search.cheapest(&Subnet::group(problem, grouping.members(hub), hub), best);
            groups.entry(key(hub)).or_insert_with(wire).as_ref().map_or(f64::INFINITY, |it| it.0)
        });
        let spent: f64 = spent.sum();
        let upper = (spent < best).then(|| search.cheapest(&Subnet::backbone(problem, &grouping), best - spent));
        let Some((cost, backbone)) = upper.flatten() else { continue };
        best = spent + cost;
        let design = Design::assemble(problem, &grouping, |subnet| match subnet.level {
            Level::Primary => Some(backbone.clone()),
            Level::Secondary => Some(groups[&key(grouping.hub[subnet.sites[0]])].clone()?.1),
        });
        design.into_iter().for_each(|design| _ = run.offer(design));
    }
    if search.given_up == 0 && !run.should_stop() {
        offer_optimum(run, best);
    }
}

struct Search<'a> {
    run: &'a Run<'a, Design>,
    paths: Paths,
    marks: Vec<bool>,
    given_up: usize,
}

impl Search<'_> {
    /// Below the ceiling.
    fn cheapest(&mut self, subnet: &Subnet, ceiling: f64) -> Option<Priced> {
        let (mut best, mut edges) = ((ceiling, None), subnet.edges_by_price());
        let open = edges.len();
        subnet.oversized_demand().is_none().then(|| self.branch(subnet, &mut edges, open, &mut best));
        Some((best.0, best.1?))
    }

    /// The first `open` of the edges are not decided yet, and the rest are taken.
    fn branch(&mut self, subnet: &Subnet, edges: &mut Vec<Edge>, open: usize, best: &mut (f64, Option<Topology>)) {
        let is_over = self.given_up >= MOST_GIVEN_UP || self.run.should_stop();
        if is_over || !self.paths.find_distances(&subnet.km, edges.iter().copied()) {
            return;
        }
        // The paths count each hop a little longer than it is.
        let bound = subnet.relaxed_cost(&edges[open..], &self.paths.km) - subnet.hop_cost();
        if subnet.needs_rings() {
            self.paths.find_next_hops();
            self.paths.mark_rings(&mut self.marks);
        }
        if bound >= best.0 || subnet.needs_rings() && self.marks.contains(&false) {
            return;
        } else if open == 0 {
            match wire(subnet, edges, best.0) {
                Ok(found) => found.into_iter().for_each(|(cost, topology)| *best = (cost, Some(topology))),
                Err(GaveUp) => self.given_up += 1,
            }
            return;
        }
        let edge = edges.remove(open - 1);
        self.branch(subnet, edges, open - 1, best);
        edges.insert(open - 1, edge);
        self.branch(subnet, edges, open - 1, best);
    }
}

/// With exactly these edges, below the ceiling.
fn wire(subnet: &Subnet, edges: &[Edge], ceiling: f64) -> Result<Option<Priced>, GaveUp> {
    let (fixed, mut edges) = (subnet.fixed_cost(edges), edges.to_vec());
    // In the order in which a design has them, so that its check of the cuts repeats this one.
    edges.sort_unstable();
    let Some((flow, detours)) = routing::cheapest(subnet, &edges, ceiling - fixed)? else { return Ok(None) };
    for cut in edges.iter().filter(|_| subnet.needs_rings()) {
        let rest: Vec<Edge> = edges.iter().copied().filter(|edge| edge != cut).collect();
        if routing::any(subnet, &rest)?.is_none() {
            return Ok(None);
        }
    }
    Ok(Some((fixed + flow, Topology { edges, detours })))
}
