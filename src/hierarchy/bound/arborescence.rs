//! A Lagrangian relaxation of the design as a directed network with one commodity for each site.
//!
//! **Model.** Direct the trunks towards a root, the concentrator of the busiest site. Each site sends a unit over
//! secondary arcs to a concentrator, pays its access cost there, and goes on over primary arcs to the root. On a level
//! with no protection one arc leaves each site. A protected level has no bridge, so its trunks can be directed such
//! that each site reaches every other (Robbins' theorem); a trunk and its standby are two opposite arcs. There a site
//! may have more arcs, and each commodity also comes back.
//!
//! **Method.** Relax the conservation of flow. The multipliers are potentials, by trip, level, site and commodity. An
//! arc then costs its set-up, less each commodity's fall in potential along it, where that is positive. Each site
//! takes its cheapest arcs as a member, as a concentrator and as the root, and sorting picks the G concentrators.
//!
//! **Cost.** n³ additions for each level and trip.

use super::volume::{Dual, surplus};
use crate::hierarchy::matrix::{SquareMatrix, least, pairs};
use crate::hierarchy::{Level, Problem};

/// The potentials of one level on the way to the root, or back. Those of the way back rise along an arc.
#[derive(Clone, Copy)]
struct Layer {
    level: Level,
    is_back: bool,
    start: usize,
}

pub(super) struct Arborescence<'a> {
    problem: &'a Problem,
    base: f64,
    /// By concentrator and site.
    access: SquareMatrix,
    /// By level; infinite if barred, or from a site to itself.
    setup: [SquareMatrix; 2],
    layers: Vec<Layer>,
    /// Its commodity enters the primary level at the root, so its potentials there stay zero.
    busiest: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Member,
    Concentrator,
    Root,
}

impl<'a> Arborescence<'a> {
    pub fn new(problem: &'a Problem, base: f64, access: &SquareMatrix) -> Self {
        let sites = problem.len();
        let setup = Level::ALL.map(|level| {
            SquareMatrix::from_fn(
                sites,
                |a, b| if a == b { f64::INFINITY } else { problem.setup_if_allowed(level, a, b) },
            )
        });
        let back = Level::ALL.into_iter().filter(|&level| problem.protects(level)).map(|level| (level, true));
        let layers = Level::ALL.map(|level| (level, false)).into_iter().chain(back).enumerate();
        let layers = layers.map(|(place, (level, is_back))| Layer { level, is_back, start: place * sites * sites });
        let busiest = least(0..sites, |&site| -problem.traffic[site]).unwrap_or_default();
        Self { problem, base, access: access.clone(), setup, layers: layers.collect(), busiest }
    }

    fn layers(&self, level: Level) -> impl Iterator<Item = Layer> + '_ {
        self.layers.iter().copied().filter(move |layer| layer.level == level)
    }

    /// Where the commodities' potentials at that site are.
    fn at(&self, layer: Layer, site: usize) -> std::ops::Range<usize> {
        let start = layer.start + site * self.problem.len();
        start..start + self.problem.len()
    }

    /// Each arc's cost under these potentials, by its tail and its head.
    fn reduced_costs(&self, level: Level, potentials: &[f64]) -> SquareMatrix {
        let mut costs = self.setup[level as usize].clone();
        for layer in self.layers(level) {
            let row = |site: usize| &potentials[self.at(layer, site)];
            let sums: Vec<f64> = (0..costs.size()).map(|site| row(site).iter().sum()).collect();
            for (a, b) in pairs(costs.size()) {
                let fall = surplus(row(a), row(b));
                let (tail, head) = if layer.is_back { (b, a) } else { (a, b) };
                costs[tail][head] -= fall;
                costs[head][tail] -= fall - sums[a] + sums[b];
            }
        }
        costs
    }

    /// Calls `take` with the heads of the cheapest arcs that a site in that role can have on that level.
    fn choose_arcs(&self, level: Level, role: Role, costs: &[f64], mut take: impl FnMut(usize)) -> f64 {
        let is_protected = self.problem.protects(level);
        let needs_one = match (level, role) {
            (Level::Primary, Role::Member) => return 0.0,
            (Level::Primary, Role::Root) => is_protected && *self.problem.group_range().start() > 1,
            (Level::Secondary, Role::Concentrator | Role::Root) => false,
            _ => true,
        };
        let mut heads = (0..costs.len()).filter(|&head| is_protected && costs[head] < 0.0).peekable();
        let cheapest = (needs_one && heads.peek().is_none()).then(|| least(0..costs.len(), |&head| costs[head]));
        heads.chain(cheapest.flatten()).inspect(|&head| take(head)).map(|head| costs[head]).sum()
    }

    /// For each commodity, the fall in potential as it enters the primary level at that site.
    fn entry(&self, site: usize, potentials: &[f64], falls: &mut Vec<f64>) {
        falls.clear();
        falls.resize(self.problem.len(), 0.0);
        for &layer in &self.layers {
            let sign = if layer.level == Level::Secondary { 1.0 } else { -1.0 };
            falls.iter_mut().zip(&potentials[self.at(layer, site)]).for_each(|(fall, own)| *fall += sign * own);
        }
    }

    /// Whether the commodity enters the primary level at a concentrator, where that saves `gain`.
    fn enters(&self, commodity: usize, site: usize, role: Role, gain: f64) -> bool {
        match commodity == self.busiest {
            true => role == Role::Root,
            false => commodity == site || gain > 0.0,
        }
    }

    fn cost(&self, site: usize, role: Role, reduced: &[SquareMatrix; 2], falls: &[f64], potentials: &[f64]) -> f64 {
        let arcs = Level::ALL.map(|level| self.choose_arcs(level, role, &reduced[level as usize][site], |_| ()));
        let mut cost = arcs[0] + arcs[1];
        match role {
            Role::Member => return cost,
            Role::Concentrator if site == self.busiest => return f64::INFINITY,
            Role::Concentrator => {}
            Role::Root => {
                self.layers(Level::Primary).for_each(|it| cost -= potentials[self.at(it, site)].iter().sum::<f64>())
            }
        }
        let gains = falls.iter().zip(&self.access[site]).map(|(fall, access)| fall - access).enumerate();
        let gained: f64 = gains.filter(|&(it, gain)| self.enters(it, site, role, gain)).map(|(_, gain)| gain).sum();
        cost + self.problem.primary.per_site - gained
    }

    /// The cheapest roles for the sites, given what each costs in each role, and their cost.
    fn choose_roles(&self, costs: &[[f64; 3]]) -> (f64, Vec<Role>) {
        // An infinite cost is capped, which keeps the bound valid and the differences defined.
        let finite = costs.iter().flatten().filter(|cost| cost.is_finite());
        let cap = 4.0 * finite.map(|cost| cost.abs()).sum::<f64>();
        let cost = |site: usize, role: Role| costs[site][role as usize].min(cap);
        let extra = |site: usize, role: Role| cost(site, role) - cost(site, Role::Member);
        let mut order: Vec<usize> = (0..costs.len()).collect();
        order.sort_by(|&a, &b| extra(a, Role::Concentrator).total_cmp(&extra(b, Role::Concentrator)));
        let (fewest, most) = self.problem.group_range().into_inner();
        let others = |root: usize| {
            let others = order.iter().copied().filter(move |&site| site != root).take(most - 1).enumerate();
            others.take_while(|&(place, site)| place + 1 < fewest || extra(site, Role::Concentrator) < 0.0)
        };
        let with_root = |&root: &usize| {
            extra(root, Role::Root) + others(root).map(|(_, site)| extra(site, Role::Concentrator)).sum::<f64>()
        };
        let (root, mut roles) = (least(0..costs.len(), with_root).unwrap_or_default(), vec![Role::Member; costs.len()]);
        others(root).for_each(|(_, site)| roles[site] = Role::Concentrator);
        roles[root] = Role::Root;
        (roles.iter().enumerate().map(|(site, &role)| cost(site, role)).sum(), roles)
    }

    /// Takes the flow that leaves a site in that role from the subgradient, and adds it where it arrives.
    fn send(&self, site: usize, role: Role, reduced: &[SquareMatrix; 2], potentials: &[f64], balance: &mut [f64]) {
        for &layer in &self.layers {
            self.choose_arcs(layer.level, role, &reduced[layer.level as usize][site], |head| {
                let (from, to) = if layer.is_back { (head, site) } else { (site, head) };
                for (from, to) in self.at(layer, from).zip(self.at(layer, to)) {
                    let flow = f64::from(potentials[from] > potentials[to]);
                    (balance[from], balance[to]) = (balance[from] - flow, balance[to] + flow);
                }
            });
        }
        if role == Role::Member {
            return;
        }
        let mut falls = Vec::new();
        self.entry(site, potentials, &mut falls);
        for (commodity, (fall, access)) in falls.iter().zip(&self.access[site]).enumerate() {
            let enters = f64::from(self.enters(commodity, site, role, fall - access));
            for &layer in &self.layers {
                balance[self.at(layer, site).start + commodity] += match layer.level {
                    Level::Primary => enters - f64::from(role == Role::Root),
                    Level::Secondary => -enters,
                };
            }
        }
    }
}

impl Dual for Arborescence<'_> {
    fn size(&self) -> usize {
        self.layers.len() * self.problem.len().pow(2)
    }

    fn work(&self) -> f64 {
        5.0 + self.size() as f64 * (self.problem.len() as f64 + 100.0) / 2500.0
    }

    fn evaluate(&self, potentials: &[f64], subgradient: &mut [f64]) -> f64 {
        let (reduced, mut falls) = (Level::ALL.map(|level| self.reduced_costs(level, potentials)), Vec::new());
        let costs = (0..self.problem.len()).map(|site| {
            self.entry(site, potentials, &mut falls);
            [Role::Member, Role::Concentrator, Role::Root]
                .map(|role| self.cost(site, role, &reduced, &falls, potentials))
        });
        let (mut value, roles) = self.choose_roles(&costs.collect::<Vec<_>>());
        subgradient.fill(0.0);
        for (site, &role) in roles.iter().enumerate() {
            self.send(site, role, &reduced, potentials, subgradient);
            for source in self.layers(Level::Secondary).map(|layer| self.at(layer, site).start + site) {
                (value, subgradient[source]) = (value + potentials[source], subgradient[source] + 1.0);
            }
        }
        self.base + value
    }
}
