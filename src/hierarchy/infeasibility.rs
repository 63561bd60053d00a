//! Why a problem has no design: the demand or the limit to blame.

use super::brief::bandwidth;
use super::matrix::{least, pairs};
use super::{Error, Problem};

impl Problem {
    /// Looks for a quick proof that no design exists. [`solve`](super::solve) does so first.
    ///
    /// # Errors
    /// The demand or the limit that rules every design out.
    pub fn check(&self) -> Result<(), Error> {
        let cause = self.infeasible_count().or_else(|| self.infeasible_demand()).or_else(|| self.infeasible_sites());
        cause.map_or(Ok(()), |cause| Err(Error::Impossible(cause)))
    }

    fn infeasible_count(&self) -> Option<String> {
        let ((fewest, most), sites, largest) = (self.groups_asked()?, self.len(), self.largest_group());
        if fewest > sites {
            return Some(format!("{fewest} groups need {fewest} sites or more, but the design has {sites}"));
        }
        let needed = sites.div_ceil(largest);
        (most < needed).then(|| {
            format!("with at most {largest} in the largest group, {sites} sites need {needed} groups, not {most}")
        })
    }

    fn infeasible_demand(&self) -> Option<String> {
        let (a, b) = least(pairs(self.len()), |&(a, b)| -self.demand[a][b])?;
        let range = self.group_range();
        let (capacity, trunk) = match (*range.end() > 1, *range.start() < self.len()) {
            (true, true) => (self.primary.capacity.max(self.secondary.capacity), "any trunk"),
            (true, false) => (self.primary.capacity, "a primary trunk"),
            (false, _) => (self.secondary.capacity, "a secondary trunk"),
        };
        (self.demand[a][b] > capacity).then(|| {
            format!(
                "the demand of {} Mbit/s between {} and {} cannot be split, and is more than the {} Mbit/s that \
                 {trunk} carries",
                bandwidth(self.demand[a][b]),
                self.label(a),
                self.label(b),
                bandwidth(capacity)
            )
        })
    }

    /// Sites that cannot be plain members of any group must all be concentrators.
    fn infeasible_sites(&self) -> Option<String> {
        let (groups, capacity) = (*self.group_range().end(), self.secondary.capacity);
        let mates = self.largest_group().min(self.len() + 1 - self.group_range().start()) - 1;
        let is_too_busy = |&site: &usize| {
            let mut demands = self.demand[site].to_vec();
            demands.sort_by(|a, b| b.total_cmp(a));
            // At best its largest demands stay in its group, but for the one to the concentrator.
            let to_concentrator: f64 = demands[mates.saturating_sub(1)..].iter().sum();
            demands[0] > capacity || to_concentrator > capacity
        };
        let busy: Vec<usize> =
            (0..self.len()).filter(|&site| self.traffic[site] > capacity).filter(is_too_busy).collect();
        let busiest = least(busy.iter().copied(), |&site| -self.traffic[site]).filter(|_| busy.len() > groups)?;
        Some(format!(
            "{} sites, such as {} with {} Mbit/s, have too much traffic for a secondary trunk of {} Mbit/s, and a \
             site's traffic takes one path to its concentrator, but only {groups} can be concentrators themselves; raise the secondary capacity or the number of groups",
            busy.len(),
            self.label(busiest),
            bandwidth(self.traffic[busiest]),
            bandwidth(capacity),
        ))
    }

    /// The limit that most likely kept a search from any design.
    pub(super) fn tightest_limit(&self) -> String {
        let [primary, secondary] = [self.primary, self.secondary].map(|rates| bandwidth(rates.capacity));
        let busy = (0..self.len()).filter(|&site| self.traffic[site] > self.secondary.capacity);
        let (count, groups) = (busy.clone().count(), *self.group_range().end());
        match least(busy, |&site| -self.traffic[site]) {
            Some(site) if count > groups || groups == 1 => format!(
                "{count} of the sites have more traffic than the secondary capacity of {secondary} Mbit/s, such as {} \
                 with {} Mbit/s; raise that capacity or the number of groups",
                self.label(site),
                bandwidth(self.traffic[site])
            ),
            _ => format!(
                "the demands add up to {} Mbit/s, and too much of that must pass between groups for the primary \
                 capacity of {primary} Mbit/s; raise that capacity or the number of groups",
                self.total_demand()
            ),
        }
    }
}
