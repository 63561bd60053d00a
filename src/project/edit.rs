//! The few kinds of edit that every change is made of. Each turns into its own inverse as it is applied.

use std::mem::swap;
use std::ops::Range;
use std::sync::Arc;

use super::{Content, Selection};
use crate::network::projection::Point;
use crate::network::{Coordinates, Demand, Estimates, HasFigures, Link, Network, Position, Tower};
use crate::planning::SavedPlan;

/// One undo step. It holds indices, so it fits only the state of the project that it was made from.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    label: String,
    edits: Vec<Edit>,
}

/// Lists of indices are in rising order. Those of an insertion are the indices afterwards.
#[derive(Clone, Debug)]
pub(super) enum Edit {
    Towers(Vec<(usize, Tower)>),
    Links(Vec<(usize, Link)>),
    Positions(Vec<(usize, Option<Position>)>),
    InsertTowers(Vec<(usize, Tower)>),
    /// No link may end at them.
    RemoveTowers(Vec<usize>),
    InsertLinks(Vec<(usize, Link)>),
    RemoveLinks(Vec<usize>),
    Facts(Facts),
    Estimates(Estimates),
    /// These take the place of those in the range.
    Demands(Range<usize>, Vec<Demand>),
    Plans(Vec<SavedPlan>),
    Sketch(Vec<(String, Option<Point>)>),
    ShownPlan(ShownPlanEdit),
}

/// What a network says about itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Facts {
    pub name: String,
    pub description: String,
    pub currency: String,
    pub synthetic: bool,
    pub coordinates: Coordinates,
}

/// An edit to the plan on the canvas. That plan is not in the document, but its edits are undone in turn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShownPlanEdit {
    Fibre {
        ids: Vec<String>,
        given: bool,
    },
    /// Old ids, each with its new one.
    Renamed(Vec<(String, String)>),
}

/// What a change touched. The first four are as in [`super::Revision`].
#[derive(Debug, Default)]
pub(crate) struct Effect {
    pub network: bool,
    pub model: bool,
    pub indices: bool,
    pub places: bool,
    pub projection: bool,
    /// Whether the saved form changed.
    pub document: bool,
    pub inserted: Selection,
    pub shown_plan: Vec<ShownPlanEdit>,
}

impl Facts {
    pub fn of(network: &Network) -> Self {
        let Network { name, description, currency, synthetic, coordinates, .. } = network;
        let (name, description, currency) = (name.clone(), description.clone(), currency.clone());
        Self { name, description, currency, synthetic: *synthetic, coordinates: *coordinates }
    }
}

impl Change {
    pub(super) fn new(label: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self { label: label.into(), edits: edits.into_iter().filter(|edit| !edit.is_empty()).collect() }
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    pub fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    pub(super) fn and(mut self, edit: Edit) -> Self {
        self.edits.extend((!edit.is_empty()).then_some(edit));
        self
    }

    /// Returns the change that undoes it.
    pub(super) fn apply(self, content: &mut Content) -> (Self, Effect) {
        let mut effect = Effect::default();
        let mut edits: Vec<Edit> = self.edits.into_iter().map(|edit| edit.apply(content, &mut effect)).collect();
        edits.reverse();
        effect.model |= effect.indices;
        effect.places |= effect.indices || effect.projection;
        effect.document |= effect.network;
        (Self { label: self.label, edits }, effect)
    }
}

impl Edit {
    /// It holds only the stretch in which the two lists differ.
    pub fn demands(old: &[Demand], mut new: Vec<Demand>) -> Self {
        let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
        let tail = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        Self::Demands(start..old.len() - tail, new.drain(start..new.len() - tail).collect())
    }

    fn is_empty(&self) -> bool {
        match self {
            Self::Towers(towers) | Self::InsertTowers(towers) => towers.is_empty(),
            Self::Links(links) | Self::InsertLinks(links) => links.is_empty(),
            Self::RemoveTowers(indices) | Self::RemoveLinks(indices) => indices.is_empty(),
            Self::Positions(positions) => positions.is_empty(),
            Self::Sketch(points) => points.is_empty(),
            Self::ShownPlan(ShownPlanEdit::Fibre { ids, .. }) => ids.is_empty(),
            Self::ShownPlan(ShownPlanEdit::Renamed(pairs)) => pairs.is_empty(),
            Self::Demands(old, new) => old.is_empty() && new.is_empty(),
            Self::Facts(_) | Self::Estimates(_) | Self::Plans(_) => false,
        }
    }

    fn apply(mut self, content: &mut Content, effect: &mut Effect) -> Self {
        match &mut self {
            Self::Plans(plans) => {
                effect.document = true;
                swap(plans, &mut content.plans);
            }
            Self::Sketch(points) => {
                effect.places = true;
                for (id, point) in points {
                    *point = match *point {
                        Some(point) => content.sketch.insert(id.clone(), point),
                        None => content.sketch.remove(id),
                    };
                }
            }
            Self::ShownPlan(edit) => {
                effect.shown_plan.push(edit.clone());
                match edit {
                    ShownPlanEdit::Fibre { given, .. } => *given = !*given,
                    ShownPlanEdit::Renamed(pairs) => pairs.iter_mut().for_each(|(old, new)| swap(old, new)),
                }
            }
            _ => {
                effect.network = true;
                return self.apply_to_network(Arc::make_mut(&mut content.network), effect);
            }
        }
        self
    }

    fn apply_to_network(self, network: &mut Network, effect: &mut Effect) -> Self {
        match self {
            Self::Towers(mut towers) => {
                for (index, tower) in &mut towers {
                    let old = &mut network.towers[*index];
                    effect.model |= !old.has_same_values(tower) || old.role != tower.role || old.id != tower.id;
                    effect.places |= old.position != tower.position;
                    swap(old, tower);
                }
                Self::Towers(towers)
            }
            Self::Links(mut links) => {
                for (index, link) in &mut links {
                    let old = &mut network.links[*index];
                    let rewired = (old.from, old.to) != (link.from, link.to);
                    effect.model |= rewired || !old.has_same_values(link) || old.options != link.options;
                    effect.model |= old.equipment() != link.equipment();
                    effect.places |= rewired || old.course != link.course;
                    swap(old, link);
                }
                Self::Links(links)
            }
            Self::Positions(mut positions) => {
                effect.places = true;
                positions.iter_mut().for_each(|(tower, at)| swap(at, &mut network.towers[*tower].position));
                Self::Positions(positions)
            }
            Self::InsertTowers(towers) => {
                let indices = insert(&mut network.towers, towers);
                let old_towers = (0..network.towers.len()).filter(|tower| indices.binary_search(tower).is_err());
                let new_index: Vec<usize> = old_towers.collect();
                renumber(&mut network.links, |tower| new_index[tower]);
                effect.indices = true;
                effect.inserted.towers.extend(&indices);
                Self::RemoveTowers(indices)
            }
            Self::RemoveTowers(indices) => {
                renumber(&mut network.links, |tower| tower - indices.partition_point(|&removed| removed < tower));
                effect.indices = true;
                Self::InsertTowers(remove(&mut network.towers, indices))
            }
            Self::InsertLinks(links) => {
                let indices = insert(&mut network.links, links);
                effect.indices = true;
                effect.inserted.links.extend(&indices);
                Self::RemoveLinks(indices)
            }
            Self::RemoveLinks(indices) => {
                effect.indices = true;
                Self::InsertLinks(remove(&mut network.links, indices))
            }
            Self::Facts(facts) => {
                let old = Facts::of(network);
                effect.projection |= old.coordinates != facts.coordinates;
                (network.name, network.description, network.currency) = (facts.name, facts.description, facts.currency);
                (network.synthetic, network.coordinates) = (facts.synthetic, facts.coordinates);
                Self::Facts(old)
            }
            Self::Estimates(estimates) => {
                effect.model = true;
                effect.places |=
                    estimates.fibre != network.estimates.fibre || estimates.roads != network.estimates.roads;
                Self::Estimates(std::mem::replace(&mut network.estimates, estimates))
            }
            Self::Demands(range, demands) => {
                effect.model = true;
                Self::Demands(
                    range.start..range.start + demands.len(),
                    network.demands.splice(range, demands).collect(),
                )
            }
            Self::Plans(_) | Self::Sketch(_) | Self::ShownPlan(_) => self,
        }
    }
}

fn renumber(links: &mut [Link], new_index: impl Fn(usize) -> usize) {
    links.iter_mut().for_each(|link| (link.from, link.to) = (new_index(link.from), new_index(link.to)));
}

fn insert<T>(list: &mut Vec<T>, entries: Vec<(usize, T)>) -> Vec<usize> {
    let indices: Vec<usize> = entries.iter().map(|entry| entry.0).collect();
    let mut tail = list.split_off(indices[0]).into_iter();
    for (index, entry) in entries {
        list.extend(tail.by_ref().take(index - list.len()));
        list.push(entry);
    }
    list.extend(tail);
    indices
}

fn remove<T>(list: &mut Vec<T>, indices: Vec<usize>) -> Vec<(usize, T)> {
    let mut position = indices[0]..;
    let is_listed = |_: &mut T| position.next().is_some_and(|index| indices.binary_search(&index).is_ok());
    let removed: Vec<T> = list.extract_if(indices[0].., is_listed).collect();
    indices.into_iter().zip(removed).collect()
}
