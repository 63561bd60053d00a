//! The independent causes of failure, and what each does to a plan.
//!
//! A *hazard* draws one uniform number, and takes each of its steps whose chance is above that. So every part keeps
//! its own availability, and a weak link is down whenever a stronger one under the same hazard is.
//!
//! A fibre is a hazard of its own, and so is a link that rain does not touch. Radio links share that of the square cell
//! that their middles lie in. The grid of cells lies in one of several *layouts*, each as likely, so that the chance
//! of sharing a cell falls with distance, and hardly depends on where one grid's lines happen to run.
//!
//! The hazards and their chances come from the network, with all that could be built on it. Only the steps come from the plan.

use std::collections::BTreeMap;

use super::{Assumptions, Sources};
use crate::estimate::weather::{Basis, fades};
use crate::network::projection::{Bounds, Projection};
use crate::network::{Bandwidth, Link, LinkClass, Network, Role};
use crate::planning::{Error, Evaluation};

/// The grid is shifted by eighths of a cell: by one to the east for every three to the north.
const LAYOUTS: usize = 8;
/// No step is certain, so that every hazard has a finite rate.
const MOST_CHANCE: f64 = 0.999;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Damage {
    /// The link carries at most this many kbit/s.
    Link(usize, i64),
    /// The tower's fibre is down.
    Fibre(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub chance: f64,
    pub damage: Damage,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hazard {
    /// That it takes a step under any plan.
    pub chance: f64,
    /// That it brings something down under any plan.
    outage_chance: f64,
    /// Whether it is that of one fibre or one link that is not there today.
    pub is_optional: bool,
    /// The likeliest first.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hazards {
    pub all: Vec<Hazard>,
    /// The indices of the hazards in each layout. There is at least one.
    pub layouts: Vec<Vec<usize>>,
    pub links: Sources,
    pub fibres: Sources,
    pub unplaced_links: usize,
}

impl Damage {
    fn is_outage(self) -> bool {
        matches!(self, Self::Link(_, 0) | Self::Fibre(_))
    }
}

impl Hazard {
    fn allow_for(&mut self, step: Step) {
        self.chance = self.chance.max(step.chance);
        self.outage_chance = self.outage_chance.max(if step.damage.is_outage() { step.chance } else { 0.0 });
    }

    fn join(&mut self, other: &Self) {
        self.chance = self.chance.max(other.chance);
        self.outage_chance = self.outage_chance.max(other.outage_chance);
        self.steps.extend(&other.steps);
    }

    /// The steps that this draw takes.
    pub fn steps_at(&self, draw: f64) -> impl Iterator<Item = &Step> {
        self.steps.iter().take_while(move |step| draw < step.chance)
    }
}

impl Sources {
    fn count(&mut self, basis: Basis) {
        *match basis {
            Basis::Stated => &mut self.stated,
            Basis::Radio => &mut self.radio,
            Basis::Assumed => &mut self.assumed,
            Basis::Unknown => &mut self.unknown,
        } += 1;
    }
}

fn chance(percent: f64) -> f64 {
    (percent / 100.0).min(MOST_CHANCE)
}

impl Hazards {
    pub fn of(plan: &Evaluation, assumptions: Assumptions) -> Result<Self, Error> {
        if plan.backbone().is_some() {
            return Err(Error::IsBackbone);
        } else if let Some(fault) = assumptions.fault() {
            return Err(Error::Assumptions(fault));
        }
        let (network, mut hazards) = (plan.unbuilt().original(), Self::default());
        let mut bought = vec![None; network.links.len()];
        plan.purchases().iter().flat_map(|it| &it.plan.bought).for_each(|it| bought[it.link] = Some(it.option));
        let (middle_of, mut in_rain) = (middles_km(network), Vec::new());
        for (index, link) in network.links.iter().enumerate() {
            let hazard = hazards.of_link(plan, index, bought[index], assumptions.link_percent);
            let is_radio = link.class() == LinkClass::Legacy && assumptions.rain_cell_km > 0.0;
            match middle_of(link).filter(|_| is_radio) {
                _ if hazard.chance == 0.0 => {}
                Some(middle) => in_rain.push((middle.map(|km| km / assumptions.rain_cell_km), hazard)),
                None => {
                    hazards.unplaced_links += usize::from(is_radio && !hazard.steps.is_empty());
                    hazards.all.push(hazard);
                }
            }
        }
        hazards.add_fibres(plan, assumptions.fibre_percent);
        hazards.add_cells(&in_rain);
        let is_known = |it: Sources| it.stated + it.radio + it.assumed > 0;
        let may_fail = hazards.all.iter().any(|hazard| hazard.outage_chance > 0.0);
        if may_fail || is_known(hazards.links) || is_known(hazards.fibres) {
            Ok(hazards)
        } else {
            Err(Error::NoAvailability)
        }
    }

    fn of_link(&mut self, plan: &Evaluation, index: usize, bought: Option<usize>, assumed: Option<f64>) -> Hazard {
        let (network, conditions) = (plan.unbuilt().original(), plan.network.conditions());
        let link = &network.links[index];
        let mut hazard = Hazard { is_optional: link.capacity == Bandwidth::ZERO, ..Hazard::default() };
        for option in [None].into_iter().chain((0..link.options.len()).map(Some)) {
            // A trench is cut into many links, so an availability for each would depend on how it is cut.
            let (basis, fades) = fades(network, link, option, assumed.filter(|_| !link.follows_roads()));
            let is_built = option == bought && plan.network.links[index].capacity > Bandwidth::ZERO;
            for fade in fades {
                let damage = Damage::Link(index, conditions.usable(fade.capacity).kbps());
                let step = Step { chance: chance(fade.percent), damage };
                hazard.allow_for(step);
                hazard.steps.extend(is_built.then_some(step));
            }
            if is_built {
                self.links.count(basis);
            }
        }
        hazard
    }

    fn add_fibres(&mut self, plan: &Evaluation, assumed: Option<f64>) {
        let towers = plan.unbuilt().original().towers.iter().enumerate();
        for (index, tower) in towers.filter(|(_, tower)| !matches!(tower.role, Role::Forbidden | Role::Junction)) {
            let (basis, percent) = match (tower.fibre_availability, assumed) {
                (Some(percent), _) => (Basis::Stated, percent),
                (_, Some(percent)) => (Basis::Assumed, percent),
                _ => (Basis::Unknown, 100.0),
            };
            if plan.is_sink[index] {
                self.fibres.count(basis);
            }
            if percent < 100.0 {
                let chance = chance(100.0 - percent);
                let step = plan.is_sink[index].then_some(Step { chance, damage: Damage::Fibre(index) });
                let is_optional = tower.role == Role::Candidate;
                self.all.push(Hazard { chance, outage_chance: chance, is_optional, steps: Vec::from_iter(step) });
            }
        }
    }

    /// Each link comes with its middle, counted in cells. The hazards so far are part of every layout.
    fn add_cells(&mut self, links: &[([f64; 2], Hazard)]) {
        let everywhere = 0..self.all.len();
        for layout in 0..if links.is_empty() { 1 } else { LAYOUTS } {
            let shift = [layout, 3 * layout % LAYOUTS].map(|eighths| (eighths as f64 + 0.5) / LAYOUTS as f64);
            let mut cells: BTreeMap<[i64; 2], Hazard> = BTreeMap::new();
            for (middle, hazard) in links {
                cells.entry([0, 1].map(|axis| (middle[axis] + shift[axis]).floor() as i64)).or_default().join(hazard);
            }
            cells.values_mut().for_each(|cell| cell.steps.sort_by(|a, b| b.chance.total_cmp(&a.chance)));
            self.layouts.push(everywhere.clone().chain(self.all.len()..self.all.len() + cells.len()).collect());
            self.all.extend(cells.into_values());
        }
    }

    /// Without the fades that leave some capacity. Those are far more frequent, and would take most of the samples.
    pub fn of_outages(&self) -> Self {
        let of_outages = |hazard: &Hazard| {
            let steps = hazard.steps.iter().copied().filter(|step| step.damage.is_outage()).collect();
            Hazard { chance: hazard.outage_chance, steps, ..*hazard }
        };
        Self { all: self.all.iter().map(of_outages).collect(), layouts: self.layouts.clone(), ..*self }
    }
}

/// Gives the middle of a link on a flat map, in km that are true at the network's centre.
fn middles_km(network: &Network) -> impl Fn(&Link) -> Option<[f64; 2]> {
    let projection = Projection::of(network);
    let point = move |tower: usize| Some(projection.to_map(network.towers[tower].position?));
    let bounds = Bounds::around((0..network.towers.len()).filter_map(point));
    let km_per_unit = bounds.map_or(0.0, |bounds| projection.metres_per_unit(bounds.centre()) / 1e3);
    move |link| {
        let (from, to) = (point(link.from)?, point(link.to)?);
        Some([0, 1].map(|axis| km_per_unit * from[axis].midpoint(to[axis])))
    }
}
