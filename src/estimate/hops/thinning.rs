//! Which of the possible hops to offer. Among many towers in sight of each other, all of them are too many to solve.
//!
//! 1. Each tower keeps its shortest hops, which take the cheapest and the fastest radios.
//! 2. A minimum spanning forest joins all towers that the whole offer joins.
//! 3. Each tower keeps its shortest hops that lead a step nearer to fibre, so that traffic need not pass many towers.
//! 4. Each tower keeps a few hops to hubs: towers that much load reaches cheaply, where a plan gathers traffic.
//! 5. Where these carry less to fibre than the whole offer would, the maximum flow is continued over the whole offer,
//!    and the hops that it then uses are kept. So no load that could be served is lost.

use petgraph::unionfind::UnionFind;

use super::{Candidate, go_on};
use crate::estimate::Error;
use crate::graph::{Arc, Graph, HalfEdge, MaxFlow, Residual};
use crate::network::{Bandwidth, Network, Role};
use crate::search::Cancel;

/// An offer of no more hops is solved well as it is.
const ALWAYS_OFFERED: usize = 2000;
const NEAREST: usize = 8;
const TOWARDS_FIBRE: usize = 6;
const TO_HUBS: usize = 4;
/// The offer carries these multiples of the loads as far as the whole one does, which leaves room for growth.
const LOAD_FACTORS: [i64; 2] = [1, 2];

/// For each candidate, whether it is offered.
pub(super) fn choose(network: &Network, candidates: &[Candidate], cancel: &Cancel) -> Result<Vec<bool>, Error> {
    if candidates.len() <= ALWAYS_OFFERED {
        return Ok(vec![true; candidates.len()]);
    }
    let (count, mut is_chosen) = (network.towers.len(), vec![false; candidates.len()]);
    let mut by_length: Vec<usize> = (0..candidates.len()).collect();
    by_length.sort_by(|&a, &b| candidates[a].pair.km.total_cmp(&candidates[b].pair.km));
    // Routes that are only on offer do not count: a plan may be asked to do without them.
    let standing = network.links.iter().filter(|link| link.capacity > Bandwidth::ZERO);
    let hops = by_length.iter().map(|&hop| (candidates[hop].pair.ends, candidates[hop].most));
    let edges = hops.chain(standing.map(|link| ([link.from, link.to], link.capacity)));
    let graph = Graph::new(vec![(); count], edges.clone().map(|([from, to], _)| Some((from, to, ()))));
    let sinks: Vec<usize> = (0..count).filter(|&tower| network.towers[tower].role == Role::Existing).collect();

    let mut steps = vec![0; count];
    for (tower, from) in graph.breadth_first(sinks.iter().copied(), &mut vec![false; count], |_| true) {
        steps[tower] = steps[from] + usize::from(tower != from);
    }
    let (mut joined, mut kept) = (UnionFind::new(count), vec![[0; 2]; count]);
    for (edge, &hop) in by_length.iter().enumerate() {
        let [a, b] = candidates[hop].pair.ends;
        is_chosen[edge] = joined.union(a, b);
        for (own, other) in [(a, b), (b, a)] {
            let ([near, towards], leads_to_fibre) = (&mut kept[own], steps[other] < steps[own]);
            is_chosen[edge] |= *near < NEAREST || leads_to_fibre && *towards < TOWARDS_FIBRE;
            (*near, *towards) = (*near + 1, *towards + usize::from(leads_to_fibre));
        }
    }

    let worth = |arc: Arc| by_length.get(arc.edge()).map(|&hop| candidates[hop].worth[usize::from(!arc.is_along())]);
    hops_to_hubs(&graph, worth).for_each(|edge| is_chosen[edge] = true);

    let capacities: Vec<i64> = edges.map(|(_, capacity)| capacity.kbps()).collect();
    for factor in LOAD_FACTORS.into_iter().filter(|_| !sinks.is_empty()) {
        go_on(cancel)?;
        let on_offer = |edge: usize| if is_chosen.get(edge) == Some(&false) { 0 } else { capacities[edge] };
        let residual =
            Residual::with_capacities(&graph, (0..2 * capacities.len()).map(|arc| on_offer(arc / 2)).collect());
        let loads = network.towers.iter().map(|tower| factor * tower.offered_load().kbps()).collect();
        let (mut residual, unserved) = MaxFlow::within(residual, loads, sinks.iter().copied()).into_parts();
        for (edge, &capacity) in capacities.iter().enumerate() {
            Arc::both(edge).into_iter().for_each(|arc| residual.raise(arc, capacity));
        }
        let flow = MaxFlow::within(residual, unserved, sinks.iter().copied());
        (0..).zip(&mut is_chosen).for_each(|(edge, chosen)| *chosen |= flow.residual().flow(Arc::along(edge)) != 0);
    }

    let mut in_order = vec![false; candidates.len()];
    by_length.into_iter().zip(is_chosen).for_each(|(hop, chosen)| in_order[hop] = chosen);
    Ok(in_order)
}

/// `worth` is that of an arc to the tower that it leaves, and nothing for a link that stands.
fn hops_to_hubs(graph: &Graph, worth: impl Fn(Arc) -> Option<f32>) -> impl Iterator<Item = usize> {
    let draw = |tower: usize| graph.halves_from(tower).iter().filter_map(|half| worth(half.arc.reversed())).sum();
    let draws: Vec<f32> = (0..graph.node_count()).map(draw).collect();
    (0..graph.node_count()).flat_map(move |tower| {
        // The square keeps a tower from the best hubs where only a dear radio reaches those.
        let merit = |half: &HalfEdge<()>| Some((worth(half.arc)?.powi(2) * draws[half.to as usize], half.arc.edge()));
        let mut hops: Vec<(f32, usize)> = graph.halves_from(tower).iter().filter_map(merit).collect();
        hops.sort_by(|a, b| b.0.total_cmp(&a.0));
        hops.into_iter().take(TO_HUBS).map(|(_, edge)| edge)
    })
}
