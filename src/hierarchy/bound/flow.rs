//! The least that the flow costs, in terms of each site's way to its concentrator.
//!
//! Split a trunk's flow price into a *base*, which is that of the pair's cheaper level, and the *excess* of a secondary
//! trunk over that. Let B and E be the cheapest paths by each, and r_i = E(i, the concentrator of i). A unit from i to
//! j costs at least B_ij + E_ij within a group, and B_ij + r_i + r_j between groups. So for any shares
//! α_ij + α_ji = 1 the flow costs at least Σ D_ij · B_ij, plus for each site its *access cost*
//!
//! ```text
//! g_i(r_i) = Σ_j D_ij · min(r_i, α_ij · E_ij)
//! ```
//!
//! The busier of two sites is the likelier to be near a concentrator, so it gets the smaller share.

use std::borrow::Cow;

use crate::hierarchy::matrix::{SquareMatrix, pairs};
use crate::hierarchy::{Level, Problem};

/// Up to here the cheapest paths under quotes are worked out, in cubic time. Above it, every trunk of a level counts
/// at the greatest discount that any has.
const MOST_SITES_FOR_PATHS: usize = 500;

pub(super) struct Flow<'a> {
    problem: &'a Problem,
    /// Σ D · B
    pub base: f64,
    /// Times `rate`, it is E.
    excess: Cow<'a, SquareMatrix>,
    rate: f64,
}

impl<'a> Flow<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let (sites, range) = (problem.len(), problem.group_range());
        let exists = |level: Level| if level == Level::Primary { *range.end() > 1 } else { *range.start() < sites };
        let carried = |price: &SquareMatrix| -> f64 {
            let with_traffic = pairs(sites).filter(|&(a, b)| problem.demand[a][b] > 0.0);
            with_traffic.map(|(a, b)| problem.demand[a][b] * price[a][b]).sum()
        };
        if problem.has_quotes() && sites <= MOST_SITES_FOR_PATHS {
            let price = |level: Level, a: usize, b: usize| match exists(level) && !problem.is_barred(level, a, b) {
                true => problem.rates(level).flow * problem.flow_km(level)[a][b],
                false => f64::INFINITY,
            };
            let base = |a: usize, b: usize| price(Level::Primary, a, b).min(price(Level::Secondary, a, b));
            let excess = |a: usize, b: usize| match price(Level::Secondary, a, b) {
                f64::INFINITY => f64::INFINITY,
                secondary => secondary - base(a, b),
            };
            let excess = Cow::Owned(cheapest_paths(sites, excess));
            return Self { problem, base: carried(&cheapest_paths(sites, base)), excess, rate: 1.0 };
        }
        let [primary, secondary] = Level::ALL.map(|level| {
            let apart = pairs(sites).filter(|&(a, b)| problem.km[a][b] > 0.0);
            let shares = apart.map(|(a, b)| problem.flow_km(level)[a][b] / problem.km[a][b]);
            let discounted = if problem.quoted(level).is_some() { shares.fold(1.0, f64::min) } else { 1.0 };
            exists(level).then_some(discounted * problem.rates(level).flow)
        });
        let cheaper = primary.into_iter().chain(secondary).reduce(f64::min).unwrap_or_default();
        let rate = secondary.map_or(0.0, |secondary| secondary - cheaper);
        Self { problem, base: cheaper * carried(&problem.km), excess: Cow::Borrowed(&problem.km), rate }
    }

    /// α_ij · E_ij and D_ij, for each demand of the site.
    fn demands(&self, site: usize) -> impl Iterator<Item = (f64, f64)> {
        let Problem { demand, traffic, .. } = self.problem;
        (0..traffic.len()).filter(move |&other| demand[site][other] > 0.0).map(move |other| {
            let share = traffic[other] / (traffic[site] + traffic[other]);
            (share * self.rate * self.excess[site][other], demand[site][other])
        })
    }

    /// The site's least access cost, unless it is a concentrator.
    pub fn first_hop(&self, site: usize) -> f64 {
        let others = self.excess[site].iter().enumerate().filter(|&(other, _)| other != site);
        let nearest = others.map(|(_, excess)| self.rate * excess).fold(f64::INFINITY, f64::min);
        self.demands(site).map(|(most, demand)| demand * nearest.min(most)).sum()
    }

    /// By concentrator and site. It is infinite where no secondary trunks can join the two.
    pub fn access_costs(&self) -> SquareMatrix {
        let mut costs = SquareMatrix::filled(self.problem.len(), 0.0);
        for site in 0..costs.size() {
            let mut demands: Vec<(f64, f64)> = self.demands(site).collect();
            demands.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            // The pieces of g_i: each one's value at zero, and its slope.
            let mut pieces = vec![(0.0, self.problem.traffic[site])];
            for &(most, demand) in &demands {
                let (start, slope) = pieces[pieces.len() - 1];
                pieces.push((start + most * demand, slope - demand));
            }
            for (hub, excess) in self.excess[site].iter().map(|excess| self.rate * excess).enumerate() {
                let (start, slope) = pieces[demands.partition_point(|&(most, _)| most < excess)];
                costs[hub][site] = if excess.is_finite() { start + slope * excess } else { excess };
            }
        }
        costs
    }
}

/// By Floyd's method.
fn cheapest_paths(sites: usize, price: impl Fn(usize, usize) -> f64) -> SquareMatrix {
    let mut cheapest = SquareMatrix::from_fn(sites, |a, b| if a == b { 0.0 } else { price(a, b) });
    for (via, from) in (0..sites).flat_map(|via| (0..sites).map(move |from| (via, from))).filter(|it| it.0 != it.1) {
        let (own, onward) = cheapest.two_rows(from, via);
        let first = own[via];
        own.iter_mut().zip(onward).for_each(|(own, rest)| *own = if first + rest < *own { first + rest } else { *own });
    }
    cheapest
}
