//! Whether a flow has room for any Γ towers at their peak.
//!
//! **Model.** Let σ(Q) be the most that the towers Q can send on top of the flow. Their peaks lose the sum of their
//! rises less σ(Q). That is supermodular, so the worst Q is hard to find in general.
//!
//! **Method.** Depth-first search over Q, the largest rises first. A tower that has been tried, or that has room for
//! any Γ rises, lies outside every set that is still to be found, and so becomes a sink. That splits the network into
//! small parts. A branch also ends if all its remaining towers can be at their peak together.

use super::flow::{Flow, reach, settle, with_excess};
use super::instance::Instance;
use crate::graph::{Gather, Pseudoflow};

/// A deficit that no flow fills.
const BOTTOMLESS: i64 = 1 << 58;
/// The work after which the search gives up: this, and so much for each node and arc.
const MOST_WORK: [u64; 2] = [20_000_000, 2000];

/// Towers whose peaks together lose too much.
#[derive(Clone, Debug)]
pub(super) struct Surge {
    /// More than Γ of them only if the search gave up. The plan may then hold after all.
    pub peaking: Vec<u32>,
    /// On top of what is unserved anyway.
    pub lost: i64,
    /// One more site anywhere else would not lower the loss.
    pub towers: Vec<u32>,
}

struct Search<'a> {
    instance: &'a Instance,
    /// A copy, in which towers become sinks.
    state: Pseudoflow,
    chosen: Vec<u32>,
    most_work: u64,
}

/// Up to `most` surges that lose more than `margin`; none if there is none.
pub(super) fn surges(instance: &Instance, flow: &mut Flow, margin: i64, most: usize) -> Vec<Surge> {
    let [fixed, each] = MOST_WORK;
    let most_work = flow.state.work + fixed + each * instance.size();
    let mut search = Search { instance, state: flow.state.clone(), chosen: Vec::new(), most_work };
    let found = search.run(margin, most);
    flow.state.work = search.state.work + instance.size();
    found.into_iter().map(|peaking| surge(instance, &mut flow.state, peaking)).collect()
}

fn surge(instance: &Instance, state: &mut Pseudoflow, peaking: Vec<u32>) -> Surge {
    let (lost, towers) = at_peak(instance, state, &peaking, instance.may_lose > Some(0));
    Surge { peaking, lost, towers }
}

/// The added loss with these towers at their peak, and the nodes that it reaches, or that all unserved traffic does.
fn at_peak(instance: &Instance, state: &mut Pseudoflow, towers: &[u32], takes_all: bool) -> (i64, Vec<u32>) {
    let stuck = |state: &Pseudoflow| towers.iter().map(|&tower| state.excess[tower as usize].max(0)).sum::<i64>();
    let (before, mark, mut left) = (stuck(state), state.mark(), towers.to_vec());
    towers.iter().for_each(|&tower| state.excess[tower as usize] += instance.rise[tower as usize]);
    settle(state, &mut left);
    let roots = if takes_all { with_excess(state) } else { left };
    let found = (stuck(state) - before, reach(&instance.graph, state, roots));
    state.undo_to(mark);
    towers.iter().for_each(|&tower| state.excess[tower as usize] -= instance.rise[tower as usize]);
    found
}

impl Search<'_> {
    fn rise_of(&self, towers: &[u32], most: usize) -> i64 {
        towers.iter().take(most).map(|&tower| self.instance.rise[tower as usize]).sum()
    }

    fn is_sink(&self, node: usize) -> bool {
        self.state.excess[node] < -BOTTOMLESS / 2
    }

    /// How much more the tower can send, as far as it takes to tell whether that is `enough`.
    fn room(&mut self, tower: u32, enough: i64) -> i64 {
        self.state.gather(&[tower], Gather::Deficit, enough + self.state.excess[tower as usize], usize::MAX);
        (-self.state.excess[tower as usize]).max(0)
    }

    /// Those of the towers that are among these nodes, in the same order.
    fn among(&mut self, towers: &[u32], mut nodes: Vec<u32>) -> Vec<u32> {
        nodes.sort_unstable();
        self.state.work += 4 * (towers.len() + nodes.len()) as u64;
        towers.iter().copied().filter(|tower| nodes.binary_search(tower).is_ok()).collect()
    }

    fn run(&mut self, margin: i64, most: usize) -> Vec<Vec<u32>> {
        let (instance, mut found) = (self.instance, Vec::new());
        let enough = self.rise_of(&instance.rising, instance.peaks) - margin;
        let mut all = self.state.clone();
        let before: i64 = all.excess.iter().map(|&excess| excess.max(0)).sum();
        all.excess.iter_mut().zip(&instance.rise).for_each(|(excess, rise)| *excess += rise);
        let holds = enough <= 0 || all.maximise() - before <= margin;
        let roots = with_excess(&all);
        let suspects = if holds { Vec::new() } else { reach(&instance.graph, &mut all, roots) };
        self.state.work = all.work;
        self.state.excess.iter_mut().for_each(|excess| *excess -= BOTTOMLESS);
        suspects.iter().for_each(|&node| self.state.excess[node as usize] += BOTTOMLESS);
        for node in suspects {
            let (mark, room) = (self.state.mark(), self.room(node, enough));
            self.state.undo_to(mark);
            self.state.excess[node as usize] -= if room >= enough { BOTTOMLESS } else { 0 };
        }
        let suspects: Vec<u32> = instance.rising.iter().copied().filter(|&it| !self.is_sink(it as usize)).collect();
        for (place, &tower) in suspects.iter().enumerate() {
            // With no margin, one connected part of a set that is short is short by itself.
            let others = match margin {
                0 => self.joined_to(tower, &suspects[place + 1..]),
                _ => suspects[place + 1..].to_vec(),
            };
            if self.branch(tower, &others, margin) {
                found.push(std::mem::take(&mut self.chosen));
            } else if self.state.work > self.most_work {
                found.extend(found.is_empty().then(|| instance.rising.clone()));
                break;
            }
            if found.len() >= most {
                break;
            }
            self.state.excess[tower as usize] -= BOTTOMLESS;
        }
        found
    }

    fn joined_to(&mut self, tower: u32, others: &[u32]) -> Vec<u32> {
        let (graph, seen) = (&self.instance.graph, &mut vec![false; self.instance.node_count()]);
        let part = graph.breadth_first([tower as usize], seen, |half| !self.is_sink(half.to as usize));
        self.among(others, part.into_iter().map(|(node, _)| node as u32).collect())
    }

    /// Whether this tower, the chosen ones and some of the others lose more than `margin`. If so, they stay chosen.
    fn branch(&mut self, tower: u32, others: &[u32], margin: i64) -> bool {
        let (rise, more) = (self.instance.rise[tower as usize], self.instance.peaks - self.chosen.len() - 1);
        let (enough, mark) = (rise + self.rise_of(others, more) - margin, self.state.mark());
        let room = self.room(tower, enough);
        self.chosen.push(tower);
        self.state.excess[tower as usize] += room;
        let is_found = room < enough && (margin + room < rise || self.extend(others, more, margin + room - rise));
        self.state.excess[tower as usize] -= room;
        self.state.undo_to(mark);
        self.chosen.truncate(self.chosen.len() - usize::from(!is_found));
        is_found
    }

    /// The same for up to `more` of these towers.
    fn extend(&mut self, towers: &[u32], more: usize, margin: i64) -> bool {
        let mut towers = towers.to_vec();
        if more > 1 {
            let (lost, reached) = at_peak(self.instance, &mut self.state, &towers, false);
            towers = self.among(&towers, if lost > margin { reached } else { Vec::new() });
        }
        let (mut tried, mut is_found) = (0, false);
        while !is_found && self.rise_of(&towers[tried..], more) > margin && self.state.work <= self.most_work {
            is_found = self.branch(towers[tried], &towers[tried + 1..], margin);
            self.state.excess[towers[tried] as usize] -= BOTTOMLESS;
            self.state.work += 10;
            tried += 1;
        }
        towers[..tried].iter().for_each(|&tower| self.state.excess[tower as usize] += BOTTOMLESS);
        is_found
    }
}
