//! Branch and cut region by region, by Lagrangian decomposition.
//!
//! In one tree, the nodes that distant parts of a network need multiply. In a tree for each region they only add up.
//!
//! **Method.** The nodes are split into regions that keep the binding cuts together, and each arc belongs to the
//! region of its head. A cut that spans regions is priced by its dual. What is left is an instance for each region,
//! in which the rest of the network is the root.
//!
//! **Invariant.** The arcs that a design buys in a region are a design of that region's instance. So the regions'
//! bounds and the priced cuts add up to a bound for the whole. A small network is one region, and nothing is priced.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::node::Model;
use super::partition::{Part, partition};
use super::program::Row;
use super::tree::Tree;
use super::{Choices, Relaxation, Shares, Visit};
use crate::expansion::history::History;
use crate::expansion::instance::Instance;
use crate::expansion::routing::Design;
use crate::search::Stop;

/// A region that gains nothing is worked on as if it gained this share of its gap.
const HOPE: f64 = 0.05;
/// For the open nodes of all trees.
const MOST_BYTES: usize = 400 << 20;

struct Region {
    tree: Tree,
    /// For each of its choices, that of the whole.
    choices: Vec<usize>,
    /// What a known design costs here. Infinite if this is the only region, or there is no design.
    known: f64,
    history: Mutex<History>,
}

impl Region {
    fn bound(&self) -> f64 {
        self.tree.bound().min(self.known)
    }

    fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn promise(&self) -> f64 {
        let history = self.history();
        (history.recent_gain() + HOPE * (self.known - history.value()).max(0.0)) / history.work().max(1) as f64
    }
}

pub(in crate::expansion) struct Regions {
    regions: Vec<Region>,
    /// What the priced cuts and the fixed costs add to the bound.
    constant: f64,
    choices: Choices,
    /// For each choice, its share in the latest node of its region.
    values: Mutex<Vec<f64>>,
}

impl Regions {
    pub fn would_split(relaxation: &Relaxation, size: usize) -> bool {
        relaxation.binding_rows().count() > 2 * size
    }

    /// Each region holds about `size` binding cuts at most, unless the whole [stays whole](Self::would_split).
    pub fn new(instance: &Instance, relaxation: &Relaxation, known: Option<&Design>, size: usize) -> Self {
        let (choices, rows) = (Choices::of(instance), relaxation.binding_rows().collect::<Vec<_>>());
        let heads = instance.arcs().flat_map(|arc| choices.of_arc(arc).map(move |_| instance.ends(arc)[1]));
        let heads: Vec<usize> = heads.collect();
        let (region_of, count) = match Self::would_split(relaxation, size) {
            true => partition(instance, &rows, &heads, size),
            false => (vec![0; instance.node_count()], 1),
        };
        let (mut costs, mut constant) = (Choices::costs(instance, 0.0), instance.fixed_objective());
        let mut own_rows = vec![Vec::new(); count];
        for row in rows {
            let mut regions = row.cut.terms.iter().map(|term| region_of[heads[term.0 as usize]]);
            match regions.next().filter(|&first| first < count && regions.all(|other| other == first)) {
                Some(region) => own_rows[region].push(row),
                None => {
                    constant += row.dual * row.cut.least;
                    row.cut.terms.iter().for_each(|&(choice, weight)| costs[choice as usize] -= row.dual * weight);
                }
            }
        }
        let mut is_bought = vec![false; costs.len()];
        for (known, arc) in known.iter().flat_map(|known| instance.arcs().map(move |arc| (known, arc))) {
            if let Some(level) =
                known.levels[arc.edge()].checked_sub(1).filter(|_| arc.sign() * known.flows[arc.edge()] > 0)
            {
                is_bought[choices.of_arc(arc).start + level] = true;
            }
        }
        let region = |(index, rows): (usize, Vec<&Row>)| {
            let part = Part::of(instance, &choices, |node| region_of[node] == index);
            let cost = |&choice: &usize| costs[choice];
            let paid = part.choices.iter().filter(|&&choice| is_bought[choice]).map(cost).sum();
            let (constraints, own_costs) =
                (part.constraints(&rows, costs.len()), part.choices.iter().map(cost).collect());
            let tree = Tree::new(Model::new(part.instance, own_costs), constraints, MOST_BYTES / count + 1);
            Region {
                tree,
                choices: part.choices,
                known: if count > 1 && known.is_some() { paid } else { f64::INFINITY },
                history: Mutex::default(),
            }
        };
        Self {
            regions: own_rows.into_iter().enumerate().map(region).collect(),
            constant,
            choices,
            values: Mutex::new(relaxation.values().to_vec()),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.regions.len() == 1
    }

    /// No design within any cutoff so far has a lower objective. Minus infinity until each region has had a turn.
    pub fn bound(&self) -> f64 {
        let bounds = || self.regions.iter().map(Region::bound);
        if bounds().any(|bound| bound == f64::NEG_INFINITY) {
            f64::NEG_INFINITY
        } else {
            self.constant + bounds().sum::<f64>()
        }
    }

    /// Whether no tree can grow, now or later.
    pub fn is_exhausted(&self) -> bool {
        self.regions.iter().all(|region| region.tree.is_exhausted())
    }

    /// Works on one node of the region that promises most. `None` if there is none for now.
    pub fn step(&self, whole: &Instance, cutoff: f64, rng: &mut Rng, stop: Stop) -> Option<Visit> {
        let mut order: Vec<_> = self.regions.iter().map(|region| (region.promise(), region)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        order.into_iter().find_map(|(_, region)| {
            let cutoff = if self.is_whole() { cutoff - self.constant } else { region.known };
            let visit = region.tree.step(cutoff, rng, stop)?;
            region.history().note(visit.work, region.bound());
            let shares = visit.values.map(|own| {
                let mut values = self.values.lock().unwrap_or_else(PoisonError::into_inner);
                region.choices.iter().zip(own).for_each(|(&choice, value)| values[choice] = value);
                Shares::new(whole, &self.choices, &values)
            });
            Some(Visit { work: visit.work, shares, levels: visit.levels.filter(|_| self.is_whole()) })
        })
    }
}
