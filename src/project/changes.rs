//! The changes that a gesture makes, other than those to fields.

use std::collections::HashSet;

use super::edit::Edit;
use super::{Change, Draft, Facts, Project, Refusal, Selection, ShownPlanEdit};
use crate::network::prices::{self, Price};
use crate::network::projection::Point;
use crate::network::{Coordinates, Link, TerrainFiles, Tower};
use crate::planning::SavedPlan;

/// "Move tower", or "Move 3 towers".
pub(super) fn label(verb: &str, count: usize, noun: &str) -> String {
    if count == 1 { format!("{verb} {noun}") } else { format!("{verb} {count} {noun}s") }
}

impl Project {
    /// Whether there are towers, and the canvas shows nothing but a layout of them.
    pub fn is_all_layout(&self) -> bool {
        let towers = &self.network().towers;
        !towers.is_empty() && towers.iter().all(|tower| tower.position.is_none())
    }

    /// A tower with the default figures. Among towers that only have a layout, it gets no position either.
    pub fn add_tower(&self, at: Point) -> Change {
        let (network, index) = (self.network(), self.network().towers.len());
        let mut taken: HashSet<&str> = network.towers.iter().map(|tower| tower.id.as_str()).collect();
        taken.extend(self.plans().iter().flat_map(|plan| &plan.sinks).map(String::as_str));
        let id = (self.most_towers + 1..).map(|number| format!("T{number}")).find(|id| !taken.contains(id.as_str()));
        let mut tower = Tower::new(id.unwrap_or_default());
        let mut sketch = Vec::new();
        if self.is_all_layout() {
            sketch.push((tower.id.clone(), Some(at)));
        } else {
            tower.position = Some(self.projection.to_position(at));
        }
        Change::new("Add tower", [Edit::InsertTowers(vec![(index, tower)]), Edit::Sketch(sketch)])
    }

    /// A link of the default capacity.
    pub fn add_link(&self, from: usize, to: usize) -> Result<Change, Refusal> {
        let mut draft = Draft::new(self);
        draft.add_link(Link::with_default_capacity(from, to));
        draft.finish("Add link")
    }

    /// `routes` join this network's towers.
    pub fn add_routes(&self, routes: Vec<Link>) -> Change {
        let label = label("Propose", routes.len(), "route");
        Change::new(label, [Edit::InsertLinks((self.network().links.len()..).zip(routes).collect())])
    }

    /// Gives links the options of a price list: in place of their own, or if `keeps_options`, beside them. Routes
    /// along roads have prices of their own.
    pub fn price_links(&self, links: &[usize], prices: &[Price], keeps_options: bool) -> Result<Change, Refusal> {
        let (network, mut draft) = (self.network(), Draft::new(self));
        for &index in links.iter().filter(|&&link| !network.links[link].follows_roads()) {
            let link = &network.links[index];
            let offered = prices::options(prices, network.link_length_m(link)).map_err(|cause| {
                let [from, to] = [link.from, link.to].map(|end| network.towers[end].label());
                format!("{from} – {to}: {cause}.")
            })?;
            let options = &mut draft.link(index).options;
            options.retain(|option| keeps_options && !offered.contains(option));
            options.extend(offered);
        }
        draft.finish("Apply price list")
    }

    /// A tower with no position gets one only if it is put, by itself, among towers that have theirs.
    /// Otherwise it is the layout that changes.
    pub fn move_towers(&self, moves: &[(usize, Point)]) -> Change {
        let is_deliberate = moves.len() == 1 && !self.is_all_layout();
        let (mut positions, mut sketch) = (Vec::new(), Vec::new());
        for &(index, to) in moves {
            let tower = &self.network().towers[index];
            if tower.position.is_some() || is_deliberate {
                positions.push((index, Some(self.projection.to_position(to))));
            } else {
                sketch.push((tower.id.clone(), Some(to)));
            }
        }
        Change::new(label("Move", moves.len(), "tower"), [Edit::Positions(positions), Edit::Sketch(sketch)])
    }

    /// A tower takes its links and its demands with it. Saved plans keep its id, so that they can say what they lost.
    pub fn delete(&self, selection: &Selection) -> Change {
        let (network, Selection { towers, links }) = (self.network(), selection);
        let goes = |&index: &usize| {
            let link = &network.links[index];
            links.contains(&index) || towers.contains(&link.from) || towers.contains(&link.to)
        };
        let label = match towers.len() {
            0 => label("Delete", links.len(), "link"),
            count => label("Delete", count, "tower"),
        };
        let change = Change::new(
            label,
            [
                Edit::RemoveLinks((0..network.links.len()).filter(goes).collect()),
                Edit::RemoveTowers(towers.iter().copied().collect()),
            ],
        );
        let ids: HashSet<&String> = towers.iter().map(|&tower| &network.towers[tower].id).collect();
        let kept = network.demands.iter().filter(|demand| !ids.contains(&demand.from) && !ids.contains(&demand.to));
        change.and(Edit::demands(&network.demands, kept.cloned().collect()))
    }

    pub fn set_facts(&self, facts: Facts) -> Result<Change, Refusal> {
        let network = self.network();
        if facts.coordinates != network.coordinates && network.towers.iter().any(|tower| tower.position.is_some()) {
            return Err("The kind of position cannot change once a tower has one.".into());
        }
        Ok(Change::new("Describe network", (facts != Facts::of(network)).then_some(Edit::Facts(facts))))
    }

    /// A network with no positions yet gets those of the terrain: degrees.
    pub fn set_terrain(&self, files: TerrainFiles, label: &str) -> Change {
        let (old, mut estimates) = (self.network(), self.network().estimates.clone());
        let is_free = !files.paths.is_empty() && old.towers.iter().all(|tower| tower.position.is_none());
        let facts = Some(Facts { coordinates: Coordinates::Degrees, ..Facts::of(old) });
        let facts = facts.filter(|_| is_free && old.coordinates != Coordinates::Degrees).map(Edit::Facts);
        estimates.terrain = files;
        Change::new(label, facts.into_iter().chain((estimates != old.estimates).then_some(Edit::Estimates(estimates))))
    }

    /// Any change to the list of saved plans.
    pub fn edit_plans(&self, label: &str, edit: impl FnOnce(&mut Vec<SavedPlan>)) -> Change {
        let mut plans = self.plans().to_vec();
        edit(&mut plans);
        Change::new(label, (plans != self.plans()).then_some(Edit::Plans(plans)))
    }

    /// Gives towers fibre in the plan on the canvas, or takes it away.
    pub fn set_fibre(&self, towers: &[usize], given: bool) -> Change {
        let ids = towers.iter().map(|&tower| self.network().towers[tower].id.clone()).collect();
        let label = if given { "Give fibre" } else { "Take fibre away" };
        Change::new(label, [Edit::ShownPlan(ShownPlanEdit::Fibre { ids, given })])
    }
}
