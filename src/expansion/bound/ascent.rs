//! Dual ascent (Prinz, §4.2), extended to capacities.
//!
//! **Method.** Treat the steps whose reduced cost is zero as bought, and keep a flow on them. The nodes that could send
//! more to an unmet demand form a set with a deficit. Every design must make that up with higher steps on the arcs into
//! the set, and no step counts for more than the deficit. Raise that cut's dual until a step becomes free, and go on,
//! always with the smallest cut. With unlimited steps this is the thesis's method for Steiner trees.
//!
//! **Invariant.** No reduced cost is negative, so the bound holds whenever the work stops.
//!
//! **Cost.** Each raise frees a step, and takes time in the arcs of its cut.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::{Choices, Cut, Duals};
use crate::expansion::instance::{Arc, Instance, ROOT, Residual};
use crate::search::Stop;

/// Cuts are kept for the linear relaxation while they have no more terms than this in all.
const MOST_TERMS: usize = 4_000_000;
/// The work after which an ascent ends: about a second.
const MOST_WORK: u64 = 200_000_000;
/// How many penalties are tried where there is a coverage row.
const PENALTIES_TRIED: usize = 10;

pub(in crate::expansion) struct Ascent {
    pub duals: Duals,
    /// With their duals. `None` if there were too many.
    pub(super) cuts: Option<Vec<(Cut, f64)>>,
    /// The dual of the coverage row.
    pub(super) penalty: f64,
}

/// `known` is the objective of any design. It only suggests what a unit of the row is worth.
pub(in crate::expansion) fn ascend(instance: &Instance, known: f64, rng: &mut Rng, stop: Stop) -> Ascent {
    if !instance.has_coverage_row() {
        return DualAscent::new(instance, 0.0).run(rng, stop).0;
    }
    let lost_prizes: f64 = instance.edges.iter().map(|edge| edge.lost_prize).sum();
    let (money, spare_prize) = match instance.budget {
        Some(_) => (instance.row_limit(), known),
        None => (known - instance.fixed_cost, instance.spare_prize),
    };
    let rate = money.clamp(1e-9, 1e30) / (lost_prizes - spare_prize).max(0.01 * lost_prizes);
    let mut penalty = if instance.budget.is_some() { rate.recip() } else { rate };
    let (mut best, mut stride, mut was_short) = (DualAscent::new(instance, 0.0).run(rng, stop).0, 2_f64, None);
    let mut work = 0;
    for _ in 0..PENALTIES_TRIED {
        let (ascent, in_row, spent) = DualAscent::new(instance, penalty).run(rng, stop);
        let is_short = in_row > instance.row_limit();
        if was_short.replace(is_short) == Some(!is_short) {
            stride = stride.sqrt();
        }
        penalty *= if is_short { stride } else { stride.recip() };
        best = if ascent.duals.bound > best.duals.bound { ascent } else { best };
        work += spent;
        if stop() || work > 2 * MOST_WORK {
            break;
        }
    }
    best
}

/// How a set's growth ended.
enum Reached {
    Root,
    /// This node is in need and active, and its set lies inside.
    ActiveNode(usize),
    Cut,
}

struct DualAscent<'a> {
    instance: &'a Instance,
    ascent: Ascent,
    terms: usize,
    residual: Residual<'a>,
    /// For each node, the demand that the flow does not meet.
    unmet: Vec<i64>,
    /// For each arc, the highest step that is free.
    level: Vec<usize>,
    inactive: Vec<bool>,
    /// For each node, the set that last held it, and the arc by which it leads to that set's first node.
    member: Vec<(u64, Arc)>,
    set: u64,
    /// The nodes of the set that are still to be scanned.
    fresh: Vec<usize>,
    /// The full arcs that entered the set when they were met, with the nodes that they leave.
    boundary: Vec<(Arc, usize)>,
    deficit: i64,
    work: u64,
}

impl<'a> DualAscent<'a> {
    fn new(instance: &'a Instance, penalty: f64) -> Self {
        let bound = instance.fixed_objective() - penalty * instance.row_limit();
        let duals = Duals { bound, choices: Choices::of(instance), reduced: Choices::costs(instance, penalty) };
        let (residual, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].free_capacity());
        Self {
            instance,
            ascent: Ascent { duals, cuts: Some(Vec::new()), penalty },
            terms: 0,
            residual,
            unmet,
            level: vec![0; 2 * instance.edges.len()],
            inactive: vec![false; instance.node_count()],
            member: vec![(0, Arc::default()); instance.node_count()],
            set: 0,
            fresh: Vec::new(),
            boundary: Vec::new(),
            deficit: 0,
            work: 0,
        }
    }

    /// Also gives what its own flow adds to the row, and the work done.
    fn run(mut self, rng: &mut Rng, stop: Stop) -> (Ascent, f64, u64) {
        let instance = self.instance;
        let mut waiting_on = vec![Vec::new(); instance.node_count()];
        let needy = instance.terminals().filter(|&node| self.unmet[node] > 0);
        let mut queue: BinaryHeap<_> = needy.map(|node| Reverse((0, rng.u32(..), node))).collect();
        while let Some(Reverse((_, tie, node))) = queue.pop().filter(|_| self.work < MOST_WORK && !stop()) {
            let turn = queue.peek().map_or(usize::MAX, |next| next.0.0 + next.0.0 / 4 + 1);
            match self.raise_around(node, turn) {
                Reached::Root if self.draw(node) => {
                    for waiting in std::mem::take(&mut waiting_on[node]) {
                        self.inactive[waiting] = false;
                        queue.push(Reverse((0, tie, waiting)));
                    }
                }
                Reached::Root => queue.push(Reverse((0, tie, node))),
                Reached::ActiveNode(active) => {
                    self.inactive[node] = true;
                    waiting_on[active].push(node);
                }
                Reached::Cut if self.boundary.is_empty() => {}
                Reached::Cut => queue.push(Reverse((self.boundary.len(), tie, node))),
            }
        }
        let in_row = instance.edges.iter().enumerate().filter_map(|(index, edge)| {
            Some(instance.coefficients(edge, edge.level_for(self.residual.flow(Arc::along(index)).abs())?)[1])
        });
        let in_row = in_row.sum();
        (self.ascent, in_row, self.work)
    }

    /// Raises the cuts around `node` until one has more arcs than `turn`.
    fn raise_around(&mut self, node: usize, turn: usize) -> Reached {
        self.set += 1;
        self.member[node].0 = self.set;
        self.deficit = self.unmet[node];
        self.boundary.clear();
        self.fresh.clear();
        self.fresh.push(node);
        loop {
            let reached = self.grow();
            if !matches!(reached, Reached::Cut)
                || self.boundary.is_empty()
                || self.boundary.len() > turn
                || self.work > MOST_WORK
            {
                return reached;
            }
            self.raise();
            for place in 0..self.boundary.len() {
                let (arc, from) = self.boundary[place];
                if self.residual.room(arc) > 0
                    && let Some(reached) = self.admit(arc, from)
                {
                    return reached;
                }
            }
        }
    }

    fn grow(&mut self) -> Reached {
        while let Some(node) = self.fresh.pop() {
            for (arc, from) in self.instance.entering(node) {
                self.work += 1;
                if self.residual.room(arc) == 0 {
                    self.boundary.push((arc, from));
                } else if let Some(reached) = self.admit(arc, from) {
                    return reached;
                }
            }
        }
        let (choices, level) = (&self.ascent.duals.choices, &self.level);
        self.boundary
            .retain(|&(arc, from)| self.member[from].0 != self.set && level[arc.index()] < choices.of_arc(arc).len());
        Reached::Cut
    }

    fn admit(&mut self, arc: Arc, node: usize) -> Option<Reached> {
        if self.member[node].0 == self.set {
            return None;
        }
        self.member[node] = (self.set, arc);
        self.fresh.push(node);
        self.deficit += self.unmet[node];
        let is_active = self.unmet[node] > 0 && !self.inactive[node];
        if node == ROOT { Some(Reached::Root) } else { is_active.then_some(Reached::ActiveNode(node)) }
    }

    /// Raises the dual of the set's cut until a step is free.
    fn raise(&mut self) {
        let Ascent { duals, cuts, .. } = &mut self.ascent;
        let mut terms = Vec::with_capacity(self.boundary.len());
        for &(arc, _) in &self.boundary {
            let (steps, level) = (&self.instance.edges[arc.edge()].steps, self.level[arc.index()]);
            for (choice, step) in duals.choices.of_arc(arc).zip(&steps[1..]).skip(level) {
                let gain = (step.capacity - steps[level].capacity).min(self.deficit);
                terms.push((choice as u32, gain as f64 / self.deficit as f64));
            }
        }
        let headroom = |reduced: &[f64], (choice, weight): (u32, f64)| reduced[choice as usize] / weight;
        let dual = terms.iter().map(|&term| headroom(&duals.reduced, term)).fold(f64::INFINITY, f64::min);
        for &(choice, weight) in &terms {
            let left = (duals.reduced[choice as usize] - dual * weight).max(0.0);
            duals.reduced[choice as usize] =
                if headroom(&duals.reduced, (choice, weight)) <= dual { 0.0 } else { left };
        }
        duals.bound += dual;
        for &(arc, _) in &self.boundary {
            if let Some(place) = duals.reduced_costs(arc).iter().rposition(|&cost| cost == 0.0) {
                self.level[arc.index()] = place + 1;
                self.residual.raise(arc, self.instance.edges[arc.edge()].steps[place + 1].capacity);
            }
        }
        self.work += 4 * terms.len() as u64;
        self.terms += terms.len();
        match cuts {
            Some(_) if self.terms > MOST_TERMS => *cuts = None,
            Some(cuts) if dual > 0.0 => cuts.push((Cut { terms, least: 1.0 }, dual)),
            _ => {}
        }
    }

    /// Sends what fits from the root to `needy`, and says whether its need is met.
    fn draw(&mut self, needy: usize) -> bool {
        let onward = |node: usize| (node != needy).then(|| self.member[node].1);
        let path = || std::iter::successors(onward(ROOT), |&arc| onward(self.instance.ends(arc)[1]));
        let amount = path().fold(self.unmet[needy], |least, arc| least.min(self.residual.room(arc)));
        path().for_each(|arc| self.residual.push(arc, amount));
        self.unmet[needy] -= amount;
        self.unmet[needy] == 0
    }
}
