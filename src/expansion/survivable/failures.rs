//! The failures that a design must survive, each as the edges that it takes away.

use super::flow::Flow;
use crate::expansion::formulation::{EdgeKind, Formulation};
use crate::expansion::instance::{Edge, Instance};
use crate::expansion::{Error, Goal, Problem};
use crate::network::Bandwidth;

/// A message names this many towers at most.
const TOWERS_NAMED: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Part {
    Link(usize),
    Fibre(usize),
    Tower(usize),
}

pub(in crate::expansion) struct Protection {
    /// The instance without the ordering rule, which rerouting does not keep. It has the same edges.
    pub(super) rerouted: Instance,
    pub(super) is_ordered: bool,
    /// The most that a failure may lose, in kbit/s.
    pub(super) allowance: i64,
    /// For each failure, its edges.
    pub(super) failures: Vec<Vec<usize>>,
    parts: Vec<Part>,
    /// For each edge, the failures that take it.
    pub(super) of_edge: Vec<Vec<usize>>,
}

impl Protection {
    /// `None` if the problem sets no limit.
    pub fn of(problem: &Problem, Formulation { instance, edge_kinds, .. }: &Formulation) -> Option<Self> {
        let ((limit, kinds), towers) = (problem.loss_limit?, problem.network().towers.len());
        let (mut parts, mut failures, mut at_tower) = (Vec::new(), Vec::new(), vec![Vec::new(); towers]);
        for (index, (edge, &kind)) in instance.edges.iter().zip(edge_kinds).enumerate() {
            let part = match kind {
                EdgeKind::Link(link) => kinds.links.then_some(Part::Link(link)),
                EdgeKind::Sink(tower) | EdgeKind::Existing(tower) => kinds.fibre.then_some(Part::Fibre(tower)),
                _ => None,
            };
            failures.extend(part.map(|_| vec![index]));
            parts.extend(part);
            let ends = [edge.tail, edge.head].into_iter().filter_map(|node| problem.tower_at(node));
            ends.filter(|_| kinds.towers && kind != EdgeKind::Ordering).for_each(|tower| at_tower[tower].push(index));
        }
        for (tower, edges) in at_tower.into_iter().enumerate().filter(|(_, edges)| !edges.is_empty()) {
            parts.push(Part::Tower(tower));
            failures.push(edges);
        }
        let mut of_edge = vec![Vec::new(); instance.edges.len()];
        failures.iter().enumerate().for_each(|(failure, edges)| edges.iter().for_each(|&it| of_edge[it].push(failure)));
        let free = |(edge, &kind): (&Edge, &EdgeKind)| Edge {
            one_way: edge.one_way && kind != EdgeKind::Ordering,
            ..edge.clone()
        };
        let rerouted =
            Instance::new(instance.demand.clone(), instance.edges.iter().zip(edge_kinds).map(free).collect());
        Some(Self { rerouted, is_ordered: problem.is_ordered(), allowance: limit.kbps(), failures, parts, of_edge })
    }

    /// Whether a design that meets every demand keeps the limit.
    pub fn holds(&self, levels: &[usize]) -> bool {
        let mut flow = Flow::at(&self.rerouted, levels);
        self.failures.iter().all(|edges| flow.survives(edges, self.allowance))
    }
}

/// Would buying everything keep the limit? If not, names the worst failure and the towers that it cuts off.
pub(in crate::expansion) fn check(problem: &Problem) -> Result<(), Error> {
    let (formulation, network) = (Formulation::of(problem), problem.network());
    let Some(protection) = Protection::of(problem, &formulation) else { return Ok(()) };
    let tops: Vec<usize> = formulation.instance.edges.iter().map(|edge| edge.steps.len() - 1).collect();
    let (mut flow, mut least, mut worst) = (Flow::at(&protection.rerouted, &tops), protection.allowance, None);
    for (edges, &part) in protection.failures.iter().zip(&protection.parts) {
        flow.fail(edges);
        if !flow.reroute(least) {
            (least, worst) = (flow.shortfall(), Some((part, flow.behind_cut())));
        }
        flow.restore();
    }
    let Some((part, behind)) = worst else { return Ok(()) };
    let label = |tower: usize| format!("{:?}", network.towers[tower].label());
    let failure = match part {
        Part::Link(link) => {
            format!("the link from {} to {}", label(network.links[link].from), label(network.links[link].to))
        }
        Part::Fibre(tower) => format!("the fibre at {}", label(tower)),
        Part::Tower(tower) => format!("the tower {}", label(tower)),
    };
    let loaded = behind.into_iter().filter(|&node| protection.rerouted.demand[node] > 0);
    let towers: Vec<usize> = loaded.filter_map(|node| problem.tower_at(node)).collect();
    let mut names: Vec<String> = towers.iter().take(TOWERS_NAMED).map(|&tower| label(tower)).collect();
    names.extend((towers.len() > TOWERS_NAMED).then(|| format!("and {} more", towers.len() - TOWERS_NAMED)));
    let least = Bandwidth::from_kbps(least);
    let advice = match problem.brief().goal {
        Goal::ServeAll => "that is the least limit that can be met",
        _ => "no lower limit can be met",
    };
    let message = format!(
        "the limit on a failure's loss cannot be met: whatever is bought, {least} Mbit/s are lost at {} when {failure} \
         fails, and {advice}",
        names.join(", ")
    );
    Err(Error::Unprotectable { least, towers, message })
}
