//! Which requirements a set of sites breaks, as the sites change.

use super::flow::{Flow, reach};
use super::instance::Instance;
use super::outages::{Loss, Outages, Trials};
use super::peaks::{Surge, surges};
use crate::graph::Gather;
use crate::network::Role;
use crate::search::Stop;

/// More changes than this, and than a quarter of the sites, are quicker with a new flow.
const FEW_CHANGES: usize = 12;
/// Paths grow long as a flow is mended, so it is made anew after this much work for each node and arc.
const FLOW_LIFE: u64 = 3000;

/// As many as are worth having when the aim is only to refuse a plan.
pub(super) const FEW_BREACHES: usize = 12;

/// A broken requirement. Each has the towers of which one more must get fibre to mend it.
#[derive(Clone, Debug)]
pub(super) enum Breach {
    /// The target is missed.
    Service(Vec<u32>),
    Outage(Loss),
    /// The towers within the limit of the first, which has no site among them.
    Hops(Vec<u32>),
    /// The first tower has no two paths out of these.
    Homing(Vec<u32>),
    Rain(Vec<u32>),
    Peaks(Surge),
}

impl Breach {
    pub fn towers(&self) -> &[u32] {
        match self {
            Self::Service(towers) | Self::Hops(towers) | Self::Homing(towers) | Self::Rain(towers) => towers,
            Self::Outage(Loss { towers, .. }) | Self::Peaks(Surge { towers, .. }) => towers,
        }
    }
}

pub(super) struct Checker<'a> {
    instance: &'a Instance,
    /// For each tower, how far it is open. Separation tries fractions; a plan has only 0 and 1.
    shares: Vec<f64>,
    pub fair: Flow,
    pub rain: Option<Flow>,
    /// Links and sites that take one unit each, for second paths.
    paths: Option<Flow>,
    outages: Outages,
    /// The shares that were replaced since the last commit.
    replaced: Vec<(usize, f64)>,
    /// How many of those, and of the flow's moves, the outages know of.
    known: [usize; 2],
    work: u64,
    age: u64,
    /// Whether a search for peaks has given up, so that a plan may have been refused that holds.
    pub has_given_up: bool,
    /// It may cut a long search for breaches short. No sites hold after that.
    pub stop: Stop<'a>,
}

impl<'a> Checker<'a> {
    pub fn new(instance: &'a Instance, shares: Vec<f64>) -> Self {
        let (graph, towers) = (&instance.graph, 0..instance.node_count());
        let excess = || towers.clone().map(|it| instance.load[it] - instance.fibre_at(it, shares[it])).collect();
        let units = || shares.iter().map(|&share| -i64::from(share > 0.0)).collect();
        Self {
            fair: Flow::new(graph, instance.capacity.iter().copied(), excess()),
            rain: instance.rain.as_ref().map(|rain| Flow::new(graph, rain.capacity.iter().copied(), excess())),
            paths: (!instance.dual_homed.is_empty())
                .then(|| Flow::new(graph, instance.capacity.iter().map(|_| 1), units())),
            outages: Outages::new(instance),
            replaced: Vec::new(),
            known: [0; 2],
            work: 10 * instance.size(),
            age: 0,
            has_given_up: false,
            stop: &|| false,
            instance,
            shares,
        }
    }

    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// The open towers among those that a solver chooses from.
    pub fn chosen(&self) -> Vec<usize> {
        self.instance.free.iter().copied().filter(|&tower| self.shares[tower] > 0.0).collect()
    }

    fn flows(&mut self) -> impl Iterator<Item = &mut Flow> {
        [&mut self.fair].into_iter().chain(&mut self.rain).chain(&mut self.paths)
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        let work = self.flows().map(|flow| std::mem::take(&mut flow.state.work)).sum::<u64>() + self.work;
        (self.work, self.age) = (0, self.age + work);
        work
    }

    /// Gives each of these towers its share, until a commit or a roll-back.
    pub fn set(&mut self, changes: &[(usize, f64)]) {
        let (instance, mut fibre, mut units) = (self.instance, Vec::new(), Vec::new());
        for &(tower, share) in changes {
            let old = std::mem::replace(&mut self.shares[tower], share);
            self.replaced.push((tower, old));
            fibre.push((tower, instance.fibre_at(tower, share) - instance.fibre_at(tower, old)));
            units.push((tower, i64::from(share > 0.0) - i64::from(old > 0.0)));
        }
        [&mut self.fair].into_iter().chain(&mut self.rain).for_each(|flow| flow.add_fibre(&fibre));
        self.paths.iter_mut().for_each(|paths| paths.add_fibre(&units));
        self.work += 50;
    }

    /// Goes to these shares for good.
    pub fn reset(&mut self, shares: &[f64]) {
        let changes: Vec<(usize, f64)> =
            shares.iter().copied().enumerate().filter(|it| it.1 != self.shares[it.0]).collect();
        let few = FEW_CHANGES.max(shares.iter().filter(|&&share| share > 0.0).count() / 4);
        self.work += shares.len() as u64;
        if changes.len() > few || self.age > FLOW_LIFE * self.instance.size() {
            let (work, mut new) = (self.take_work(), Self::new(self.instance, shares.to_vec()));
            new.outages.suspects = std::mem::take(&mut self.outages.suspects);
            *self = Self { work: work + new.work, has_given_up: self.has_given_up, stop: self.stop, ..new };
        } else {
            self.set(&changes);
            self.commit();
        }
    }

    pub fn commit(&mut self) {
        self.tell_outages();
        self.flows().for_each(Flow::commit);
        self.outages.commit();
        self.replaced.clear();
        self.known = [0; 2];
    }

    pub fn roll_back(&mut self) {
        self.flows().for_each(Flow::roll_back);
        self.outages.roll_back();
        self.replaced.drain(..).rev().for_each(|(tower, share)| self.shares[tower] = share);
        self.known = [0; 2];
    }

    fn tell_outages(&mut self) {
        let now = [self.replaced.len(), self.fair.state.mark()];
        if self.instance.max_loss.is_some() && now != self.known {
            let mut is_changed = vec![false; self.shares.len()];
            let moved = self.fair.state.moves().skip(self.known[1]).flat_map(|(from, to, _)| [from, to]);
            moved.chain(self.replaced[self.known[0]..].iter().map(|it| it.0)).for_each(|node| is_changed[node] = true);
            self.work += self.outages.forget(&is_changed);
            self.known = now;
        }
    }

    /// Up to `most` breaches of each requirement; none if the sites are a plan. `first` varies which they are.
    pub fn breaches(&mut self, most: usize, first: usize) -> Vec<Breach> {
        let (instance, mut breaches) = (self.instance, Vec::new());
        let short = |flow: &mut Flow, may_lose: i64| match may_lose {
            _ if flow.lost <= may_lose => Vec::new(),
            0 => flow.starved_parts(&instance.graph, most),
            _ => vec![flow.starved(&instance.graph)],
        };
        breaches.extend(short(&mut self.fair, instance.may_lose.unwrap_or(i64::MAX)).into_iter().map(Breach::Service));
        if let Some((flow, rain)) = self.rain.as_mut().zip(instance.rain.as_ref()) {
            breaches.extend(short(flow, rain.may_lose).into_iter().map(Breach::Rain));
        }
        let mut far = self.too_far();
        let first_far = first % far.len().max(1);
        far.rotate_left(first_far);
        for &tower in far.iter().step_by(far.len().div_ceil(most).max(1)) {
            breaches.push(Breach::Hops(self.within_hops([tower])));
        }
        breaches.extend(self.single_homed().into_iter().map(Breach::Homing));
        if let Some(limit) = instance.max_loss.filter(|_| breaches.len() < most) {
            self.tell_outages();
            let trials = &mut Trials::new(instance, &mut self.fair, &self.shares);
            breaches.extend(self.outages.losses(trials, limit, most, first, self.stop).into_iter().map(Breach::Outage));
        }
        if breaches.len() < most {
            breaches.extend(self.surges(most).into_iter().map(Breach::Peaks));
        }
        breaches
    }

    pub fn holds(&mut self) -> bool {
        self.breaches(1, 0).is_empty() && !self.was_cut_short()
    }

    /// Whether the last search for breaches was.
    pub fn was_cut_short(&self) -> bool {
        self.outages.was_cut_short
    }

    /// About how many sites it takes to meet the requirements, or anything above `most`. Zero is exact.
    ///
    /// A missed target is not counted.
    pub fn penalty(&mut self, most: f64) -> f64 {
        const EACH: f64 = 0.25;
        let instance = self.instance;
        let weight = |over: i64| if over > 0 { EACH + over as f64 / instance.unit } else { 0.0 };
        let rain = self.rain.as_ref().zip(instance.rain.as_ref());
        let mut sum = rain.map_or(0.0, |(flow, rain)| weight(flow.lost - rain.may_lose));
        sum += EACH * self.too_far().len() as f64 + self.single_homed().len() as f64;
        if let Some(limit) = instance.max_loss.filter(|_| sum <= most) {
            self.tell_outages();
            let trials = &mut Trials::new(instance, &mut self.fair, &self.shares);
            sum += self.outages.penalty(trials, limit, most - sum, weight);
        }
        if sum <= most {
            let count = (((most - sum) / EACH) as usize).saturating_add(1);
            sum += self.surges(count).iter().map(|surge| weight(surge.lost)).sum::<f64>();
        }
        sum
    }

    pub fn worst_outage(&mut self, above: i64) -> Option<Loss> {
        self.outages.worst(&mut Trials::new(self.instance, &mut self.fair, &self.shares), above)
    }

    /// Peaks may use up what a target leaves. With no target they must lose nothing.
    pub fn surges(&mut self, most: usize) -> Vec<Surge> {
        let margin = self.instance.may_lose.map_or(0, |may_lose| may_lose - self.fair.lost);
        if self.instance.peaks == 0 || margin < 0 {
            return Vec::new();
        }
        let surges = surges(self.instance, &mut self.fair, margin, most);
        self.has_given_up |= surges.iter().any(|surge| surge.peaking.len() > self.instance.peaks);
        surges
    }

    /// The towers within the hop limit of these, nearest first.
    fn within_hops(&mut self, roots: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let (instance, roots) = (self.instance, roots.into_iter().map(|root| root as usize));
        let is_junction = |tower: usize| instance.roles[tower] == Role::Junction;
        let met = instance.graph.within_hops(roots, instance.max_hops.unwrap_or(usize::MAX), is_junction);
        self.work += 10 * met.len() as u64;
        met.into_iter().map(|it| it.0 as u32).collect()
    }

    /// The towers with a load that are beyond the hop limit.
    pub fn too_far(&mut self) -> Vec<u32> {
        if self.instance.max_hops.is_none() {
            return Vec::new();
        }
        let towers = 0..self.shares.len() as u32;
        let mut is_far: Vec<bool> = self.instance.load.iter().map(|&load| load > 0).collect();
        let sites: Vec<u32> = towers.clone().filter(|&tower| self.shares[tower as usize] > 0.0).collect();
        self.within_hops(sites).into_iter().for_each(|tower| is_far[tower as usize] = false);
        towers.filter(|&tower| is_far[tower as usize]).collect()
    }

    /// For each tower that lacks its two paths, the set that it is caught in, with itself first.
    pub fn single_homed(&mut self) -> Vec<Vec<u32>> {
        let Some(Flow { state, .. }) = &mut self.paths else { return Vec::new() };
        let caught = |&tower: &usize| {
            let mark = state.mark();
            state.excess[tower] += 2;
            state.gather(&[tower as u32], Gather::Deficit, state.excess[tower], usize::MAX);
            let towers = (state.excess[tower] > 0).then(|| reach(&self.instance.graph, state, [tower as u32]));
            state.undo_to(mark);
            state.excess[tower] -= 2;
            towers
        };
        self.instance.dual_homed.iter().filter_map(caught).collect()
    }
}
