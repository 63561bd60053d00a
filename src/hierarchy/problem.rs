//! The sites, their demands and the brief, in the form that the solvers read.
//!
//! Inside this module's solvers a *site* is a place in [`Problem::sites`]; outside, every index is a tower's.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::brief::{Rates, bandwidth};
use super::matrix::{SquareMatrix, pairs};
use super::prices::Quoted;
use super::{Brief, Error, Level, Prices, Protection, demands};
use crate::network::{Bandwidth, Network, Position, Role};

/// Memory grows with the square of the sites: 72 MB for each table at this size.
const MOST_SITES: usize = 3000;
/// In kbit/s. Floats add whole numbers exactly up to ninety times this.
const MOST_TRAFFIC: f64 = 1e14;

/// A tower that the backbone must join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// Its index in the network.
    pub tower: usize,
    /// What it sends and receives. It counts only where the demands are assumed.
    pub traffic: Bandwidth,
}

/// Sites to join in two levels.
#[derive(Clone, Debug)]
pub struct Problem {
    network: Arc<Network>,
    brief: Brief,
    sites: Vec<Site>,
    demands_assumed: bool,
    range: Option<RangeInclusive<usize>>,
    protection: Option<Protection>,
    pub(super) prices: Prices,
    /// By level.
    pub(super) quoted: [Option<Arc<Quoted>>; 2],
    /// How many quotes do not join two sites.
    pub(super) quotes_left_out: usize,
    /// How many of the network's demands do not join two sites.
    pub(super) demands_left_out: usize,
    pub(super) km: SquareMatrix,
    pub(super) demand: SquareMatrix,
    /// The sum of each site's demands.
    pub(super) traffic: Vec<f64>,
    pub(super) primary: Rates,
    pub(super) secondary: Rates,
}

impl Problem {
    /// With no `sites`, all towers but junctions, with their loads.
    ///
    /// The demands are the network's own among the sites. If there are none, a gravity model gives them.
    ///
    /// # Errors
    /// If the brief or the network breaks a rule, a site has no position, or the sites are none or too many. Limits
    /// that no design can meet are left to [`Problem::check`], so that an old design can still be restored.
    pub fn new(network: Arc<Network>, brief: Brief, sites: Option<&[Site]>) -> Result<Self, Error> {
        network.validate()?;
        brief.check()?;
        let all = network
            .towers
            .iter()
            .enumerate()
            .filter(|(_, tower)| tower.role != Role::Junction && !tower.is_road_point());
        let all = all.map(|(tower, it)| Site { tower, traffic: it.load });
        let mut sites: Vec<Site> = sites.map_or_else(|| all.collect(), <[Site]>::to_vec);
        sites.sort_by_key(|site| site.tower);
        let places = positions(&network, &sites)?;
        let distance = |a: usize, b: usize| network.coordinates.distance_m(places[a], places[b]) / 1000.0;
        let mut km = SquareMatrix::filled(sites.len(), 0.0);
        pairs(sites.len()).for_each(|(a, b)| km.set_both(a, b, distance(a, b)));

        let (listed, demands_left_out) = demands::listed(&network, &sites);
        let demands_assumed = pairs(sites.len()).all(|(a, b)| listed[a][b] == 0.0);
        let demand = if demands_assumed { demands::gravity(&sites) } else { listed };
        let traffic: Vec<f64> = (0..sites.len()).map(|site| demand[site].iter().sum()).collect();
        if traffic.iter().sum::<f64>() / 2.0 > MOST_TRAFFIC {
            return Err(Error::Sites("the demands add up to more than 10^11 Mbit/s; lower the largest".into()));
        }
        let [primary, secondary] = demands::fitted_capacities(&traffic);
        let (primary, secondary) = (Rates::new(brief.primary, primary), Rates::new(brief.secondary, secondary));
        let range = brief.groups.map(|groups| groups..=groups);
        Ok(Self {
            network,
            brief,
            sites,
            demands_assumed,
            range,
            protection: None,
            prices: Prices::default(),
            quoted: [None, None],
            quotes_left_out: 0,
            demands_left_out,
            km,
            demand,
            traffic,
            primary,
            secondary,
        })
    }

    /// Allows any number of groups in this range, whatever the brief says.
    ///
    /// # Errors
    /// If the range is empty or starts at zero.
    pub fn with_group_range(self, range: RangeInclusive<usize>) -> Result<Self, Error> {
        if range.is_empty() || *range.start() == 0 {
            return Err(Error::Brief("a range of groups must start at 1 or more, and end no lower".into()));
        }
        let groups = (range.start() == range.end()).then_some(*range.start());
        Ok(Self { range: Some(range), brief: Brief { groups, ..self.brief }, ..self })
    }

    /// Asks that every demand still fits after any one of those trunks is cut.
    #[must_use]
    pub fn with_protection(self, protection: Option<Protection>) -> Self {
        Self { protection, ..self }
    }

    /// With these lengths in place of straight lines: for each site, the metres to each one before it. No detour may
    /// be shorter than the direct way, or the bounds would not hold. It comes before [`Problem::with_prices`].
    pub(crate) fn with_lengths(mut self, metres: &[Vec<f64>]) -> Self {
        pairs(self.len()).for_each(|(a, b)| self.km.set_both(a, b, metres[b][a] / 1000.0));
        self
    }

    /// The primary and the secondary capacity that would suit the demands, if only this share of each may be used.
    pub(crate) fn fitted_capacities(&self, usable: f64) -> [Bandwidth; 2] {
        demands::fitted_capacities(&self.traffic.iter().map(|it| it / usable).collect::<Vec<_>>()).map(bandwidth)
    }

    /// With this primary and this secondary capacity, whatever the brief says.
    pub(crate) fn with_capacities(mut self, capacities: [Bandwidth; 2]) -> Self {
        [self.primary.capacity, self.secondary.capacity] = capacities.map(|it| it.kbps() as f64);
        self
    }

    /// The network that the sites belong to.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// What was asked for.
    pub fn brief(&self) -> Brief {
        self.brief
    }

    /// The cuts that a design must outlast.
    pub fn protection(&self) -> Option<Protection> {
        self.protection
    }

    pub(crate) fn protects(&self, level: Level) -> bool {
        self.protection.is_some_and(|protection| protection.covers(level))
    }

    /// In the order of their towers.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// Whether the demands come from a gravity model rather than from the network.
    pub fn demands_assumed(&self) -> bool {
        self.demands_assumed
    }

    /// Each pair of towers that has traffic, once, with both directions added up.
    pub fn demands(&self) -> impl Iterator<Item = (usize, usize, Bandwidth)> + '_ {
        let with_traffic = pairs(self.len()).filter(|&(a, b)| self.demand[a][b] > 0.0);
        with_traffic.map(|(a, b)| (self.tower(a), self.tower(b), bandwidth(self.demand[a][b])))
    }

    /// All demands together.
    pub fn total_demand(&self) -> Bandwidth {
        bandwidth(self.traffic.iter().sum::<f64>() / 2.0)
    }

    /// As the brief gives it, or else as fitted to the demands.
    pub fn capacity(&self, level: Level) -> Bandwidth {
        bandwidth(self.rates(level).capacity)
    }

    /// The numbers of groups that a design may have. Unless given, from half to twice the root of the number of sites,
    /// and higher where the limits call for it. It is empty if no number fits.
    pub fn group_range(&self) -> RangeInclusive<usize> {
        let needed = self.len().div_ceil(self.largest_group());
        let (fewest, most) = self.range.clone().map(RangeInclusive::into_inner).unwrap_or_else(|| {
            let root = (self.len() as f64).sqrt();
            let busy = self.traffic.iter().filter(|&&traffic| traffic > self.secondary.capacity).count();
            let fewest = ((root / 2.0).ceil() as usize).max(2).min(self.len());
            (fewest, ((2.0 * root) as usize).max(needed + needed / 2) + busy)
        });
        fewest.max(needed)..=most.min(self.len())
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    /// The fewest and the most groups that were asked for, if any were.
    pub(super) fn groups_asked(&self) -> Option<(usize, usize)> {
        self.range.clone().map(RangeInclusive::into_inner)
    }

    pub(super) fn largest_group(&self) -> usize {
        self.brief.largest_group.map_or(self.len(), |most| most.min(self.len()))
    }

    #[inline]
    pub(super) fn rates(&self, level: Level) -> Rates {
        match level {
            Level::Primary => self.primary,
            Level::Secondary => self.secondary,
        }
    }

    pub(super) fn tower(&self, site: usize) -> usize {
        self.sites[site].tower
    }

    pub(super) fn site_at(&self, tower: usize) -> Option<usize> {
        self.sites.binary_search_by_key(&tower, |site| site.tower).ok()
    }

    pub(super) fn label(&self, site: usize) -> &str {
        self.network.towers[self.tower(site)].label()
    }
}

/// `sites` is sorted.
fn positions(network: &Network, sites: &[Site]) -> Result<Vec<Position>, Error> {
    let refuse = |cause: String| Err(Error::Sites(cause));
    let Some(last) = sites.last() else { return refuse("there are no sites to join".into()) };
    if last.tower >= network.towers.len() {
        return refuse(format!("the network has no tower {}", last.tower + 1));
    } else if let Some(twins) = sites.windows(2).find(|pair| pair[0].tower == pair[1].tower) {
        return refuse(format!("{} is listed twice among the sites", network.towers[twins[0].tower].label()));
    } else if sites.len() > MOST_SITES {
        let count = sites.len();
        return refuse(format!(
            "{count} sites are too many for one backbone, which takes up to {MOST_SITES}; choose some of the towers, \
             or the fibre sites of a plan"
        ));
    }
    let towers = || sites.iter().map(|site| &network.towers[site.tower]);
    let mut unplaced = towers().filter(|tower| tower.position.is_none());
    let subject = match (unplaced.next(), unplaced.count()) {
        (None, _) => return Ok(towers().filter_map(|tower| tower.position).collect()),
        (Some(first), 0) => format!("{} has", first.label()),
        (Some(first), more) => format!("{} and {more} more of the sites have", first.label()),
    };
    refuse(format!("{subject} no position, and a trunk's cost comes from its length"))
}
