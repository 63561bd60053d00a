//! Which towers lose their last path to fibre, as links and fibres go down.
//!
//! A search from each tower that is touched heads for the nearest fibre, so it mostly takes a few steps. If it finds
//! none, what it has met is cut off.

use super::estimator::Harm;
use super::hazards::Damage;
use crate::graph::{Arc, FlowNetwork};
use crate::network::Bandwidth;
use crate::planning::Evaluation;

#[derive(Clone)]
pub(super) struct Connectivity {
    graph: FlowNetwork,
    /// While nothing fails.
    hops: Vec<u32>,
    /// Whether it has a load that the plan is to carry.
    is_customer: Vec<bool>,
    has_fibre: Vec<bool>,
    is_down: Vec<bool>,
    /// The towers that are cut off, and during a search, those that it has met.
    is_met: Vec<bool>,
    met: Vec<usize>,
    done: Vec<Damage>,
    stack: Vec<usize>,
}

impl Connectivity {
    pub fn new(plan: &Evaluation) -> Self {
        let (network, count) = (&plan.network, plan.is_sink.len());
        let links = network.links.iter().map(|link| (link.from, link.to, link.capacity.kbps()));
        let graph = FlowNetwork::of_links(vec![0; count], links);
        let (mut hops, mut is_reached) = (vec![0; count], vec![false; count]);
        let sinks = (0..count).filter(|&tower| plan.is_sink[tower]);
        for (tower, before) in graph.breadth_first(sinks, &mut is_reached, |_| true) {
            hops[tower] = hops[before] + u32::from(tower != before);
        }
        let choice = plan.purchases().filter(|it| it.chooses_customers());
        let is_customer = |tower: usize| {
            network.towers[tower].offered_load() > Bandwidth::ZERO
                && choice.is_none_or(|it| it.plan.customers.binary_search(&tower).is_ok())
        };
        Self {
            is_customer: (0..count).map(is_customer).collect(),
            has_fibre: plan.is_sink.clone(),
            is_down: vec![false; network.links.len()],
            is_met: is_reached.iter().map(|is_reached| !is_reached).collect(),
            met: Vec::new(),
            done: Vec::new(),
            stack: Vec::new(),
            graph,
            hops,
        }
    }

    /// Those that have a path to fibre, or those that have none.
    pub fn customers(&self, with_path: bool) -> impl Iterator<Item = usize> {
        (0..self.hops.len()).filter(move |&tower| self.is_customer[tower] && self.is_met[tower] != with_path)
    }

    fn check(&mut self, start: usize, raise: &mut impl FnMut(usize, i64)) {
        let Self { graph, hops, has_fibre, is_down, is_met, met, stack, .. } = self;
        let first = met.len();
        stack.clear();
        if !std::mem::replace(&mut is_met[start], true) {
            met.push(start);
            stack.push(start);
        }
        while let Some(tower) = stack.pop() {
            if has_fibre[tower] {
                return met.drain(first..).for_each(|tower| is_met[tower] = false);
            }
            let before = stack.len();
            for half in graph.halves_from(tower).iter().filter(|half| !is_down[half.arc.edge()]) {
                if !std::mem::replace(&mut is_met[half.to as usize], true) {
                    met.push(half.to as usize);
                    stack.push(half.to as usize);
                }
            }
            stack[before..].sort_unstable_by_key(|&next| std::cmp::Reverse(hops[next]));
        }
        met[first..].iter().filter(|&&tower| self.is_customer[tower]).for_each(|&tower| raise(tower, 1));
    }
}

/// A tower's figure is 1 once it is cut off.
impl Harm for Connectivity {
    fn figure_count(&self) -> usize {
        self.hops.len()
    }

    fn suffer(&mut self, damage: Damage, mut raise: impl FnMut(usize, i64)) {
        self.done.push(damage);
        match damage {
            Damage::Link(link, 0) => {
                self.is_down[link] = true;
                Arc::both(link).into_iter().for_each(|arc| self.check(self.graph.head(arc), &mut raise));
            }
            Damage::Link(..) => {}
            Damage::Fibre(tower) => {
                self.has_fibre[tower] = false;
                self.check(tower, &mut raise);
            }
        }
    }

    fn restore(&mut self) {
        self.met.drain(..).for_each(|tower| self.is_met[tower] = false);
        for damage in self.done.drain(..) {
            match damage {
                Damage::Link(link, _) => self.is_down[link] = false,
                Damage::Fibre(tower) => self.has_fibre[tower] = true,
            }
        }
    }
}
