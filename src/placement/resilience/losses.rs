//! Rows over the sites and the lost load of a set, where some traffic may go unserved.
//!
//! What a set loses, and what its sites take, make up its deficit. That still holds, less the limit, without any one
//! fibre: after a fibre has failed, some maximum flow serves no tower more than before, so the loads that were served
//! must survive the failure by themselves. A failed link gives no such row, since it may free room for other traffic.

use super::growth::Grown;
use super::instance::Instance;
use super::rounding::{Knapsack, Rounded};
use super::rows::Rows;

/// The load that a solution of the linear program loses.
pub(super) struct Losses<'a> {
    pub capacity: &'a [i64],
    /// The most that a failed fibre may add.
    limit: Option<i64>,
    /// For each tower. A load that is mostly lost is left out of the rows, which makes them stronger.
    pub is_counted: Vec<bool>,
    /// Of the loads that are counted.
    pub served: Vec<i64>,
    pub lost: Vec<i64>,
    load: &'a [i64],
}

impl<'a> Losses<'a> {
    /// `lost` has each tower's kbit/s.
    pub fn new(instance: &'a Instance, in_rain: bool, lost: &[f64]) -> Self {
        let (load, towers) = (&instance.load[..], 0..lost.len());
        let is_counted: Vec<bool> = towers.clone().map(|it| 2.0 * lost[it] <= load[it] as f64).collect();
        let lost: Vec<i64> = towers.clone().map(|it| i64::from(is_counted[it]) * lost[it] as i64).collect();
        let served = towers.map(|it| i64::from(is_counted[it]) * load[it] - lost[it]).collect();
        let limit = instance.fibre_loss().filter(|_| !in_rain);
        Self { capacity: instance.capacity_in(in_rain), limit, is_counted, served, lost, load }
    }

    pub fn lost_at(&self, towers: &[u32]) -> i64 {
        towers.iter().map(|&tower| self.lost[tower as usize]).sum()
    }

    /// For a set that loses `lost`. The knapsack's demand is the deficit of the load that is served.
    pub fn rounded(&self, knapsack: Knapsack, lost: i64, shares: &[f64]) -> Option<Rounded> {
        let knapsack = Knapsack { demand: Some(knapsack.demand + lost).filter(|&demand| demand > 0)?, ..knapsack };
        knapsack.sparing(self.limit.unwrap_or(i64::MAX)).most_violated(shares, lost as f64)
    }

    /// The set's most violated row. The losses of its counted towers belong to it too.
    pub fn row(&self, rows: &mut Rows, set: &Grown, shares: &[f64]) -> Option<Rounded> {
        let Grown { towers: set, gains } = set;
        let balance = rows.balance(set, self.capacity, gains);
        let unserved: i64 = set.iter().map(|&tower| self.load[tower as usize] - self.served[tower as usize]).sum();
        let (sites, demand) = (rows.sites(set, |place| balance.gain[place]), balance.deficit - unserved);
        self.rounded(Knapsack { sites, demand, needs_spare: false }, self.lost_at(set), shares)
    }
}
