//! The sets that maximum flows find.

use super::Separator;
use crate::expansion::instance::{Arc, ROOT, Residual};

/// A share of 1, in a flow.
const UNIT: i64 = 10_000;
const NESTED_CUTS: usize = 8;
/// The share of the flows that also give the cut nearest the root, which takes a search of the whole network.
const FROM_THE_ROOT: f64 = 0.15;
/// The most demands that are served around one.
const MOST_SERVED: usize = 200;
/// A cap on the steps suits sets whose deficits are within this factor of it.
const SPREAD: f64 = 3.0;
/// A set whose cut is kept with less than this to spare starts a local search.
const NEARLY: f64 = 0.05;

impl<'a> Separator<'a> {
    pub(super) fn connectivity(&mut self, budget: u64) {
        let instance = self.instance;
        let (free, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].free_capacity().min(1) * i64::MAX / 4);
        self.work += free.work;
        let mut residual = instance.residual(|arc| match instance.edges[arc.edge()].free_capacity() {
            0 => (self.in_use[arc.index()].iter().map(|&(_, share)| share).sum::<f64>() * UNIT as f64).ceil() as i64,
            _ => UNIT,
        });
        // A demand that free edges reach has no connectivity cut.
        for &terminal in self.terminals.iter().filter(|&&terminal| unmet[terminal] > 0) {
            self.nested_cuts(&mut residual, vec![(terminal, UNIT)], UNIT);
            if residual.work > budget {
                break;
            }
        }
        self.work += residual.work;
    }

    /// Sends the wanted amounts afresh. Tries each cut that holds them back, and raises its new arcs to `full`.
    fn nested_cuts(&mut self, residual: &mut Residual, mut wanted: Vec<(usize, i64)>, full: i64) {
        residual.reset_changed(|_| 0);
        // A charge for each flow keeps the cuts of a round few on large graphs.
        residual.work += self.instance.edges.len() as u64 / 16;
        for depth in 0..NESTED_CUTS {
            wanted.iter_mut().for_each(|(node, amount)| *amount -= residual.send(*node, ROOT, *amount));
            wanted.retain(|&(_, amount)| amount > 0);
            let Some(&(node, _)) = wanted.first() else { return };
            if depth == 0 && self.rng.f64() < FROM_THE_ROOT {
                self.try_nearest_the_root(residual, node);
            }
            self.set.reset(residual.reachable_from(node).iter().copied());
            if !self.try_set() {
                return;
            }
            let unbuilt = self.set.boundary().filter(|arc| self.instance.edges[arc.edge()].free_capacity() == 0);
            unbuilt.for_each(|arc| residual.raise(arc, full));
        }
    }

    /// Tries the largest set around `node` that the root can send no more to, and that edges in use hold together.
    fn try_nearest_the_root(&mut self, residual: &Residual, node: usize) {
        let instance = self.instance;
        let mut is_seen = vec![false; instance.node_count()];
        let mut spread = |start: usize, is_open: &dyn Fn(Arc) -> bool| {
            let (mut nodes, mut next) = (Vec::from_iter((!is_seen[start]).then_some(start)), 0);
            is_seen[start] = true;
            while let Some(&node) = nodes.get(next) {
                next += 1;
                let open = instance.entering(node).filter(|&(arc, _)| is_open(arc));
                nodes.extend(open.map(|(_, other)| other).filter(|&it| !std::mem::replace(&mut is_seen[it], true)));
            }
            nodes
        };
        let supplied = spread(ROOT, &|arc| residual.room(arc.reversed()) > 0);
        let behind = spread(node, &|arc| self.set.is_live(arc));
        self.work += 3 * (supplied.len() + behind.len()) as u64;
        self.set.reset(behind.into_iter());
        self.try_set();
    }

    /// The capacities that the shares buy, with no step adding more than `most`.
    fn capped(&mut self, most: i64) -> impl Fn(Arc) -> i64 + use<'a> {
        self.work += 2 * self.instance.edges.len() as u64;
        let (instance, in_use) = (self.instance, self.in_use);
        move |arc| {
            let added: f64 = in_use[arc.index()].iter().map(|&(gain, share)| gain.min(most) as f64 * share).sum();
            instance.edges[arc.edge()].free_capacity() + added.ceil() as i64
        }
    }

    /// What no step is to add more than: a little above the deficit of a known set, or any size at all.
    fn random_cap(&mut self, known: &[&[u32]]) -> i64 {
        let Some(nodes) = self.rng.choice(known).filter(|_| self.rng.f64() < 0.9) else {
            let least = self.terminals.iter().map(|&node| self.instance.demand[node]).min().unwrap_or(1) as f64;
            return (least * (self.instance.total_demand() as f64 / least).powf(self.rng.f64())) as i64;
        };
        self.set.reset(nodes.iter().map(|&node| node as usize));
        // The part of a set that lies in one region may have no deficit.
        (self.set.deficit.max(1) as f64 * SPREAD.powf(self.rng.f64())) as i64
    }

    /// Tries the sets that hold back a flow to all demands.
    pub(super) fn all_demands(&mut self, known: &[&[u32]], budget: u64) {
        let most = if self.rng.bool() { i64::MAX } else { self.random_cap(known) };
        let (mut residual, unmet) = self.instance.max_flow(self.capped(most));
        let (mut covered, end) = (vec![false; self.instance.node_count()], self.work() + residual.work + budget);
        for &terminal in self.terminals {
            if unmet[terminal] > 0 && !covered[terminal] && self.work() + residual.work <= end {
                self.set.reset(residual.reachable_from(terminal).iter().copied());
                self.set.nodes().iter().for_each(|&node| covered[node as usize] = true);
                self.try_set();
            }
        }
        self.work += residual.work + 10 * self.instance.edges.len() as u64;
    }

    /// Serves the demands around a random one, outwards, and tries each set that holds the flow back.
    pub(super) fn nearby_demands(&mut self, known: &[&[u32]], budget: u64) {
        let (instance, end) = (self.instance, self.work() + budget);
        while self.work() < end {
            let most = self.random_cap(known);
            let mut residual = instance.residual(self.capped(most));
            for _ in 0..1 + instance.node_count() / MOST_SERVED {
                let Some(&centre) = self.rng.choice(self.terminals) else { return };
                self.serve_around(centre, &mut residual, most);
                residual.reset_changed(|_| 0);
                if self.work() + residual.work > end {
                    break;
                }
            }
            self.work += residual.work;
        }
    }

    fn serve_around(&mut self, centre: usize, residual: &mut Residual, most: i64) {
        let instance = self.instance;
        let (mut is_met, mut is_short) = (vec![false; instance.node_count()], vec![false; instance.node_count()]);
        (is_met[ROOT], is_met[centre]) = (true, true);
        let (mut frontier, mut served) = (vec![centre], 0);
        while !frontier.is_empty() && served < MOST_SERVED {
            let node = frontier.swap_remove(self.rng.usize(..frontier.len()));
            let live = instance.entering(node).filter(|it| self.set.is_live(it.0)).map(|it| it.1);
            frontier.extend(live.filter(|&it| !std::mem::replace(&mut is_met[it], true)));
            let demand = instance.demand[node];
            served += usize::from(demand > 0);
            self.work += 4;
            if !is_short[node] && residual.send(node, ROOT, demand) < demand {
                residual.searched().iter().for_each(|&it| is_short[it] = true);
                self.set.reset(residual.searched().iter().copied());
                self.improve_if_above(-NEARLY);
                // So low a cap says little about this set, and less about larger ones.
                if self.set.deficit as f64 > SPREAD * most as f64 {
                    return;
                }
            }
        }
    }
}
