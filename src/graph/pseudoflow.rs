//! A flow that may leave excesses and deficits at nodes, for maximum flows that change in one place at a time.
//!
//! **Method.** Push and relabel in waves: a search from the roots numbers the nodes, and one pass pushes downhill. The
//! search ends once it has met enough, and what gets stuck stays where it is. A journal undoes a probe.

use super::{Arc, Graph};

const UNNUMBERED: u32 = u32::MAX;
/// After so many waves of one gathering, each carries twice as much as the last.
const PLAIN_WAVES: i64 = 16;

/// What moves towards the roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gather {
    Excess = 1,
    Deficit = -1,
}

#[derive(Clone, Debug)]
pub(crate) struct Pseudoflow {
    graph: std::sync::Arc<Graph>,
    /// For each arc, how much more it can carry.
    pub room: Vec<i64>,
    /// For each node, what it has still to send; if negative, what it can still take.
    pub excess: Vec<i64>,
    level: Vec<u32>,
    numbered: Vec<u32>,
    journal: Vec<(u32, u32, Arc, i64)>,
    /// The arcs looked at so far.
    pub work: u64,
}

impl Pseudoflow {
    pub fn new(graph: &std::sync::Arc<Graph>, room: Vec<i64>, excess: Vec<i64>) -> Self {
        let (level, work) = (vec![UNNUMBERED; excess.len()], room.len() as u64);
        Self { graph: graph.clone(), room, excess, level, numbered: Vec::new(), journal: Vec::new(), work }
    }

    /// Pushes until no excess can reach a deficit, and returns the excess that is left.
    pub fn maximise(&mut self) -> i64 {
        self.maximise_within(&(0..self.excess.len() as u32).collect::<Vec<_>>())
    }

    /// The same for nodes that no arc with room joins to the others.
    pub fn maximise_within(&mut self, nodes: &[u32]) -> i64 {
        let mut roots = nodes.to_vec();
        loop {
            roots.retain(|&root| self.excess[root as usize] < 0);
            if self.number(&roots, Gather::Excess, None, usize::MAX) == 0 {
                return nodes.iter().map(|&node| self.excess[node as usize].max(0)).sum();
            }
            self.push_downhill(Gather::Excess, i64::MAX, i64::MAX);
            self.keep();
        }
    }

    /// Moves about `enough` to the roots, or all that can come from the `nearest` nodes, and returns the amount.
    pub fn gather(&mut self, roots: &[u32], what: Gather, enough: i64, nearest: usize) -> i64 {
        let (mut gathered, mut waves) = (0, 0);
        while gathered < enough && self.number(roots, what, Some((enough - gathered, 1 + waves / 2)), nearest) > 0 {
            // A node on the way may swallow each wave, and small waves would then take as long as its figure is large.
            let swell = 1 << (waves - PLAIN_WAVES).clamp(0, 62);
            gathered += self.push_downhill(what, enough - gathered, (enough - gathered).saturating_mul(swell));
            waves += 1;
        }
        gathered
    }

    /// After a call that gathered less than it asked for: the roots, and the nodes from which more could come.
    pub fn reached(&self) -> &[u32] {
        &self.numbered
    }

    /// The nodes from which something was moved since the last `keep` or `undo`, with the amounts.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize, i64)> {
        self.journal.iter().map(|&(from, to, _, amount)| (from as usize, to as usize, amount))
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    /// The number of [moves](Self::moves) so far, as a place to come back to.
    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn undo(&mut self) {
        self.undo_to(0);
    }

    pub fn undo_to(&mut self, mark: usize) {
        while self.journal.len() > mark
            && let Some((from, to, arc, amount)) = self.journal.pop()
        {
            self.push(from, to, arc, -amount);
        }
    }

    #[inline]
    fn push(&mut self, from: u32, to: u32, arc: Arc, amount: i64) {
        self.room[arc.index()] -= amount;
        self.room[arc.reversed().index()] += amount;
        self.excess[from as usize] -= amount;
        self.excess[to as usize] += amount;
    }

    /// Searches until it has met some multiple of what is wanted or the roots' arcs hold, and returns what it met.
    fn number(&mut self, roots: &[u32], what: Gather, wanted: Option<(i64, i64)>, nearest: usize) -> i64 {
        let Self { graph, room, excess, level, numbered, work, .. } = self;
        numbered.drain(..).for_each(|node| level[node as usize] = UNNUMBERED);
        numbered.extend(roots);
        roots.iter().for_each(|&root| level[root as usize] = 0);
        let inward = |arc: Arc| room[arc.index() ^ usize::from(what == Gather::Excess)];
        let enough = wanted.map_or(i64::MAX, |(wanted, multiple)| {
            let halves = roots.iter().flat_map(|&root| graph.halves_from(root as usize));
            let from_outside = halves.filter(|half| level[half.to as usize] != 0);
            from_outside
                .fold(0_i64, |sum, half| sum.saturating_add(inward(half.arc)))
                .min(wanted)
                .saturating_mul(multiple)
        });
        let (mut met, mut next) = (0_i64, 0);
        while met < enough && next < numbered.len().min(nearest) {
            let node = numbered[next] as usize;
            next += 1;
            *work += 2 + 2 * graph.half_range(node).len() as u64;
            for half in graph.halves_from(node) {
                let other = half.to as usize;
                if level[other] == UNNUMBERED && inward(half.arc) > 0 {
                    level[other] = level[node] + 1;
                    numbered.push(half.to);
                    met = met.saturating_add((excess[other] * what as i64).max(0));
                }
            }
        }
        met
    }

    /// No node passes on more than `most` to the roots, or `most_farther` to others. Returns what reached the roots.
    fn push_downhill(&mut self, what: Gather, most: i64, most_farther: i64) -> i64 {
        let (graph, mut arrived) = (&*self.graph, 0_i64);
        for &node in self.numbered.iter().rev() {
            let level = self.level[node as usize];
            let mut left = (self.excess[node as usize] * what as i64).min(if level > 1 { most_farther } else { most });
            if level == 0 {
                break;
            }
            for half in graph.halves_from(node as usize) {
                if left <= 0 {
                    break;
                }
                self.work += 2;
                if self.level[half.to as usize] == level - 1 {
                    let arc = if what == Gather::Excess { half.arc } else { half.arc.reversed() };
                    let amount = left.min(self.room[arc.index()]);
                    if amount > 0 {
                        let (from, to) = if what == Gather::Excess { (node, half.to) } else { (half.to, node) };
                        self.room[arc.index()] -= amount;
                        self.room[arc.reversed().index()] += amount;
                        self.excess[from as usize] -= amount;
                        self.excess[to as usize] += amount;
                        self.journal.push((from, to, arc, amount));
                        left -= amount;
                        arrived = arrived.saturating_add(if level == 1 { amount } else { 0 });
                    }
                }
            }
        }
        arrived
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_deficit_on_the_way_is_filled_in_few_waves() {
        let graph = std::sync::Arc::new(Graph::new(vec![(); 3], [Some((0, 1, ())), Some((1, 2, ()))].into_iter()));
        let mut flow = Pseudoflow::new(&graph, vec![1 << 50; 4], vec![-1, -(1 << 20), 1 << 21]);
        assert_eq!(flow.gather(&[0], Gather::Excess, 1, usize::MAX), 1);
        assert!(flow.excess[0] == 0 && flow.work < 2000, "{}", flow.work);
    }
}
