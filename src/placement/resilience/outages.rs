//! The loss of every single failure, kept up to date as a flow changes.
//!
//! **Method.** A failure takes its part out of the flow, and reroutes in the residual graph until the loss is within
//! the limit. That rerouting stays possible while the flow at the nodes that it used is the same, so only the failures
//! near a change are tried again.

use super::check::FEW_BREACHES;
use super::flow::{Flow, reach, with_excess};
use super::instance::Instance;
use crate::graph::{Arc, Gather, Pseudoflow};
use crate::network::Fault;
use crate::search::Stop;

const MOST_SUSPECTS: usize = 6;
/// The work between two looks at the stop rule.
const UNBROKEN_WORK: u64 = 10_000_000;
/// The nodes that a rerouting searches, in turn. Most have a short way round, but a search with no limit would look
/// for room to spare all over a network that has little.
const REACHES: [usize; 3] = [40, 400, usize::MAX];

/// What is known of one failure.
#[derive(Clone, Debug, Default)]
struct Verdict {
    /// Its loss beyond the limit.
    over: i64,
    /// The nodes that this rests on; none if it has to be tried.
    nodes: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Outages {
    faults: Vec<Fault>,
    verdicts: Vec<Verdict>,
    /// The verdicts that were replaced since the last commit.
    replaced: Vec<(usize, Verdict)>,
    /// The failures that last lost too much, which are tried first.
    pub suspects: Vec<usize>,
    pub was_cut_short: bool,
}

/// A failure that loses too much.
#[derive(Clone, Debug)]
pub(super) struct Loss {
    pub fault: Fault,
    pub lost: i64,
    /// One more site anywhere else would not lower the loss.
    pub towers: Vec<u32>,
    /// A site that would take what is lost if nothing failed, whichever others close.
    pub site: Option<usize>,
}

/// A flow in which failures are tried.
pub(super) struct Trials<'a> {
    instance: &'a Instance,
    state: &'a mut Pseudoflow,
    shares: &'a [f64],
    /// For each node, whether unserved traffic can reach it.
    is_starved: Vec<bool>,
}

impl<'a> Trials<'a> {
    pub fn new(instance: &'a Instance, flow: &'a mut Flow, shares: &'a [f64]) -> Self {
        let mut is_starved = vec![false; instance.node_count()];
        flow.starved(&instance.graph).into_iter().for_each(|node| is_starved[node as usize] = true);
        Self { instance, state: &mut flow.state, shares, is_starved }
    }

    fn flow_on(&self, arc: Arc) -> i64 {
        self.instance.capacity[arc.edge()] - self.state.room[arc.index()]
    }

    fn with_the_flow(&self, link: usize) -> Arc {
        Arc::both(link)[usize::from(self.flow_on(Arc::along(link)) < 0)]
    }

    /// The tower that fails, or that a failed link's traffic goes to.
    fn centre(&self, fault: Fault) -> usize {
        match fault {
            Fault::Link(link) => self.instance.graph.head(self.with_the_flow(link)),
            Fault::Fibre(tower) | Fault::Tower(tower) => tower,
        }
    }

    /// Puts the nodes that the answer rests on into `nodes`.
    fn loss(&mut self, fault: Fault, limit: i64, nodes: &mut Vec<u32>) -> Option<Loss> {
        let (instance, centre) = (self.instance, self.centre(fault));
        let (graph, own_fibre) = (&instance.graph, instance.fibre_at(centre, self.shares[centre]));
        nodes.push(centre as u32);
        self.state.work += 4;
        let (arcs, fibre): (Vec<Arc>, i64) = match fault {
            Fault::Link(link) if self.flow_on(Arc::along(link)).abs() <= limit => return None,
            Fault::Fibre(_) if own_fibre == 0 => return None,
            Fault::Link(link) => (vec![self.with_the_flow(link).reversed()], 0),
            Fault::Fibre(_) => (Vec::new(), own_fibre),
            Fault::Tower(_) => (graph.halves_from(centre).iter().map(|half| half.arc).collect(), own_fibre),
        };
        let arcs: Vec<(Arc, i64)> = arcs.into_iter().map(|arc| (arc, self.flow_on(arc))).collect();
        nodes.extend(arcs.iter().filter(|it| it.1 != 0).map(|it| graph.head(it.0) as u32));
        nodes.sort_unstable();
        nodes.dedup();

        // Among unserved traffic nothing gets round, but other traffic may take the place of what is cut off.
        let is_starved = self.is_starved[centre];
        let (what, sign) = if is_starved { (Gather::Excess, -1) } else { (Gather::Deficit, 1) };
        let (state, ends) = (&mut *self.state, nodes.clone());
        let lack = |state: &Pseudoflow, node: u32| (sign * state.excess[node as usize]).max(0);
        let all_lack = |state: &Pseudoflow| ends.iter().map(|&end| lack(state, end)).sum::<i64>();
        let (before, mark) = (all_lack(state) - if is_starved { fibre } else { 0 }, state.mark());
        let set_failed = |state: &mut Pseudoflow, has_failed: bool| {
            let way = if has_failed { 1 } else { -1 };
            state.excess[centre] += way * fibre;
            for &(arc, flow) in &arcs {
                state.excess[centre] += way * flow;
                state.excess[graph.head(arc)] -= way * flow;
                state.room[arc.index()] -= way * (instance.capacity[arc.edge()] - flow);
                state.room[arc.reversed().index()] -= way * (instance.capacity[arc.edge()] + flow);
            }
        };
        set_failed(state, true);
        for &end in ends.iter().filter(|&&end| self.is_starved[end as usize] == is_starved) {
            for nearest in REACHES {
                let wanted = lack(state, end).min(all_lack(state) - before - limit);
                if state.gather(&[end], what, wanted, nearest) >= wanted || state.reached().len() < nearest {
                    break;
                }
            }
        }
        let lost = all_lack(state) - before;
        nodes.extend(state.moves().skip(mark).flat_map(|(from, to, _)| [from as u32, to as u32]));
        let loss = (lost > limit).then(|| {
            let stuck = ends.iter().copied().filter(|&end| state.excess[end as usize] > 0);
            let roots = if is_starved { with_excess(state) } else { stuck.collect() };
            let is_enough = matches!(fault, Fault::Fibre(_)) || own_fibre > 0 && !instance.is_limited[centre];
            Loss { fault, lost, towers: reach(graph, state, roots), site: is_enough.then_some(centre) }
        });
        nodes.extend(loss.iter().filter(|_| !is_starved).flat_map(|loss| &loss.towers));
        state.undo_to(mark);
        set_failed(state, false);
        state.work += 40 + 4 * nodes.len() as u64;
        loss
    }
}

impl Outages {
    pub fn new(instance: &Instance) -> Self {
        let (failures, towers) = (instance.failures, 0..instance.node_count());
        let fibres = towers.clone().filter(|&tower| failures.fibre && instance.may_be_site(tower)).map(Fault::Fibre);
        let links = (0..instance.capacity.len()).filter(|&link| failures.links && instance.capacity[link] > 0);
        // A tower takes its links and its fibre with it, so none of those loses more.
        let faults: Vec<Fault> = if failures.towers {
            towers.map(Fault::Tower).collect()
        } else {
            fibres.chain(links.map(Fault::Link)).collect()
        };
        Self {
            verdicts: vec![Verdict::default(); faults.len()],
            replaced: Vec::new(),
            suspects: Vec::new(),
            was_cut_short: false,
            faults,
        }
    }

    /// Drops the verdicts that rest on a changed node, and returns the work that this took.
    pub fn forget(&mut self, is_changed: &[bool]) -> u64 {
        let mut work = 0;
        for (index, verdict) in self.verdicts.iter_mut().enumerate() {
            work += 2 + verdict.nodes.len() as u64 / 3;
            if verdict.nodes.iter().any(|&node| is_changed[node as usize]) {
                self.replaced.push((index, std::mem::take(verdict)));
            }
        }
        work + 10 * self.replaced.len() as u64
    }

    pub fn commit(&mut self) {
        self.replaced.clear();
    }

    pub fn roll_back(&mut self) {
        self.replaced.drain(..).rev().for_each(|(index, verdict)| self.verdicts[index] = verdict);
    }

    fn try_again(&mut self, index: usize, trials: &mut Trials, limit: i64) -> Option<Loss> {
        let mut nodes = Vec::new();
        let loss = trials.loss(self.faults[index], limit, &mut nodes);
        let verdict = Verdict { over: loss.as_ref().map_or(0, |loss| loss.lost - limit), nodes };
        self.replaced.push((index, std::mem::replace(&mut self.verdicts[index], verdict)));
        loss
    }

    /// Up to `most` of the failures that lose more than `limit`, which must be the same in every call.
    ///
    /// Where all traffic must be served, those among unserved traffic are left out.
    pub fn losses(&mut self, trials: &mut Trials, limit: i64, most: usize, first: usize, stop: Stop) -> Vec<Loss> {
        let mut ask_at = trials.state.work + UNBROKEN_WORK;
        self.was_cut_short = false;
        // Where many are wanted, they should differ from those of the last call.
        self.suspects.retain(|_| most <= FEW_BREACHES);
        let (mut losses, mut size, count) = (Vec::new(), 0, self.faults.len());
        let (first, suspects) = (first % count.max(1), self.suspects.clone());
        // Large sets are much alike, and slow to find.
        let most_size = most.min(120) * trials.shares.len() / 40;
        trials.state.work += count as u64;
        let is_due = |index: usize, verdicts: &[Verdict]| verdicts[index].nodes.is_empty() || verdicts[index].over > 0;
        for (place, index) in suspects.iter().rev().copied().chain(first..count).chain(0..first).enumerate() {
            if is_due(index, &self.verdicts)
                && (place < suspects.len() || !suspects.contains(&index))
                && !(trials.instance.serves_all() && trials.is_starved[trials.centre(self.faults[index])])
            {
                if trials.state.work > ask_at {
                    (ask_at, self.was_cut_short) = (trials.state.work + UNBROKEN_WORK, stop());
                    if self.was_cut_short {
                        break;
                    }
                }
                let Some(loss) = self.try_again(index, trials, limit) else { continue };
                self.suspects.retain(|&suspect| suspect != index);
                self.suspects.drain(..self.suspects.len().saturating_sub(MOST_SUSPECTS - 1));
                self.suspects.push(index);
                size += loss.towers.len();
                losses.push(loss);
                if losses.len() >= most || size > most_size {
                    break;
                }
            }
        }
        losses
    }

    /// The sum of `weight` over the excess losses, or anything above `most`. Only zero is sure to be exact.
    pub fn penalty(&mut self, trials: &mut Trials, limit: i64, most: f64, weight: impl Fn(i64) -> f64) -> f64 {
        let mut sum: f64 = self.verdicts.iter().filter(|it| it.over > 0).map(|it| weight(it.over)).sum();
        trials.state.work += self.faults.len() as u64;
        for index in 0..self.faults.len() {
            if sum > most {
                break;
            } else if self.verdicts[index].nodes.is_empty() {
                sum += self.try_again(index, trials, limit).map_or(0.0, |loss| weight(loss.lost - limit));
            }
        }
        sum
    }

    /// The failure that loses the most, if that is more than `limit`.
    pub fn worst(&self, trials: &mut Trials, limit: i64) -> Option<Loss> {
        self.faults.iter().fold(None, |worst: Option<Loss>, &fault| {
            trials.loss(fault, worst.as_ref().map_or(limit, |worst| worst.lost), &mut Vec::new()).or(worst)
        })
    }
}
