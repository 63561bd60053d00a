//! Why a problem has no design: the demand or the limit to blame.

use petgraph::unionfind::UnionFind;

use super::brief::bandwidth;
use super::matrix::{least, pairs};
use super::subnet::{Edge, spanning_tree};
use super::{Design, Error, Level, Problem, Trunk, TrunkStatus};

impl Problem {
    /// Looks for a quick proof that no design exists. [`solve`](super::solve) does so first.
    ///
    /// # Errors
    /// The demand or the limit that rules every design out.
    pub fn check(&self) -> Result<(), Error> {
        let cause = self.infeasible_count().or_else(|| self.infeasible_demand()).or_else(|| self.infeasible_sites());
        let cause = cause.or_else(|| self.has_quotes().then(|| self.infeasible_bars()).flatten());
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

    /// The bars may part the sites, or leave one trunk between two parts where every trunk needs a way round.
    fn infeasible_bars(&self) -> Option<String> {
        let is_barred = |a: usize, b: usize| Level::ALL.iter().all(|&level| self.is_barred(level, a, b));
        let tree = spanning_tree(self.len(), |a, b| f64::from(is_barred(a, b)));
        if let Some(&(a, b)) = tree.iter().find(|&&(a, b)| is_barred(a, b)) {
            return Some(format!("every way between {} and {} is barred", self.label(a), self.label(b)));
        }
        // A second tree that shuns the first leaves only the bridges of the whole graph as bridges.
        let is_taken = |a: usize, b: usize| is_barred(a, b) || tree.contains(&(a.min(b), a.max(b)));
        let is_ruled_out = self.protects(Level::Secondary) && !self.group_range().contains(&2);
        let bars = self.prices().quotes.iter().filter(|quote| quote.status == TrunkStatus::Barred).count();
        (is_ruled_out && bars + 2 >= self.len()).then_some(())?;
        let mut edges = spanning_tree(self.len(), |a, b| f64::from(is_taken(a, b)));
        edges.retain(|&(a, b)| !is_taken(a, b));
        // With two sites or more on each side, it cannot be the doubled trunk of a group of two either.
        let is_fatal = |&&(a, b): &&Edge| {
            let mut parts = UnionFind::new(self.len());
            tree.iter().chain(&edges).filter(|&&edge| edge != (a, b)).for_each(|&(a, b)| _ = parts.union(a, b));
            let side = (0..self.len()).filter(|&site| parts.equiv(site, a)).count();
            (2..self.len() - 1).contains(&side)
        };
        let &(a, b) = tree.iter().find(is_fatal)?;
        Some(format!(
            "a cut of the trunk {} – {} would part the sites, since every way round it is barred",
            self.label(a),
            self.label(b)
        ))
    }

    /// The bar or the cut that rules out the design which came nearest, if it is one of those.
    pub(super) fn blame(&self, nearest: &Design) -> Option<String> {
        let name = |trunk: &Trunk| {
            let [from, to] = [trunk.from, trunk.to].map(|tower| self.network().towers[tower].label());
            format!("the {} trunk {from} – {to}", trunk.level.name())
        };
        if let Some(barred) = nearest.trunks.iter().find(|trunk| trunk.status == TrunkStatus::Barred) {
            return Some(format!("the nearest needs {}, which is barred", name(barred)));
        }
        nearest.trunks.iter().all(|trunk| trunk.load <= self.capacity(trunk.level)).then_some(())?;
        let cut = least(self.fatal_cuts(nearest).map(|cut| &nearest.trunks[cut]), |trunk| -trunk.load.mbps())?;
        Some(format!(
            "in the nearest, a cut of {} leaves no room for its {} Mbit/s on other trunks of {} Mbit/s; raise the {} \
             capacity, or allow other numbers of groups",
            name(cut),
            cut.load,
            self.capacity(cut.level),
            cut.level.name()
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
