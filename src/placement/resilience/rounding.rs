//! From a knapsack row over the sites to its most violated rounding.

use crate::milp::Row;

/// No site counts for more than this many times the divisor.
const WIDEST_RANGE: i64 = 1000;
const MOST_DIVISORS: usize = 4;

/// The open ones of these sites take at least `demand` together.
#[derive(Clone, Debug)]
pub(super) struct Knapsack {
    /// Each is a tower, and what it takes.
    pub sites: Vec<(u32, i64)>,
    pub demand: i64,
    /// Whether that must still hold after any one of them has failed.
    pub needs_spare: bool,
}

/// Mixed-integer rounding by `divisor`, in which the sites that are open to at least `nearly` count as open.
#[derive(Clone, Copy)]
struct Rounding {
    nearly: f64,
    /// Whether those stay in the row, as complemented variables.
    keeps: bool,
    divisor: i64,
    /// The demand that they leave.
    rest: i64,
}

impl Knapsack {
    /// The row over these sites, which must include all that count as open.
    fn rounded(&self, sites: &[(u32, i64)], how: Rounding, shares: &[f64]) -> Row {
        let Rounding { nearly, keeps, divisor, rest } = how;
        let remainder = (rest - 1) % divisor + 1;
        let round =
            |size: i64| size.div_euclid(divisor) as f64 + (size.rem_euclid(divisor) as f64 / remainder as f64).min(1.0);
        let (mut entries, mut least) = (Vec::with_capacity(sites.len()), round(rest));
        for &(tower, size) in sites {
            if shares[tower as usize] < nearly {
                entries.push((tower, round(size.min(if keeps { self.demand } else { rest }))));
            } else if keeps {
                let factor = -round(-size.min(self.demand));
                entries.push((tower, factor));
                least += factor;
            }
        }
        entries.retain(|entry| entry.1 > 0.0);
        for (_, factor) in &mut entries {
            *factor = factor.min(least);
            // If a·y − max a ≥ b, then the sum of a / (a + b) over the open sites is at least 1.
            *factor = if self.needs_spare { 2.0 * *factor / (*factor + least) } else { *factor / least };
        }
        Row::at_least(entries, if self.needs_spare { 2.0 } else { 1.0 })
    }

    /// The rounding that lies farthest from the shares, with that distance, if they violate one.
    pub fn most_violated(&self, shares: &[f64]) -> Option<(f64, Row)> {
        let share = |site: &(u32, i64)| shares[site.0 as usize];
        let mut open: Vec<(u32, i64)> = self.sites.iter().copied().filter(|site| share(site) > 0.0).collect();
        open.sort_by(|a, b| (share(a) - 0.5).abs().total_cmp(&(share(b) - 0.5).abs()));
        let (mut best, mut rests) = (None::<(f64, Rounding)>, Vec::new());
        for nearly in [2.0, 0.999, 0.6] {
            let taken: i64 = open.iter().filter(|site| share(site) >= nearly).map(|site| site.1.min(self.demand)).sum();
            let rest = self.demand - taken;
            if rest <= 0 || rests.contains(&rest) {
                continue;
            }
            rests.push(rest);
            let largest = open.iter().map(|site| site.1.min(self.demand)).max().unwrap_or(rest);
            let sizes = open.iter().map(|site| site.1).take(MOST_DIVISORS).chain([largest]);
            for divisor in [rest].into_iter().chain(sizes.filter(|&size| size < self.demand)) {
                for keeps in [false, true].into_iter().take(1 + usize::from(taken > 0)) {
                    if (if keeps { self.demand } else { rest }) / divisor > WIDEST_RANGE {
                        continue;
                    }
                    let how = Rounding { nearly, keeps, divisor, rest };
                    let row = self.rounded(&open, how, shares);
                    let norm = row.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
                    let distance = row.violation(shares) / norm.max(1e-3);
                    best = best.filter(|best| best.0 >= distance).or(Some((distance, how)));
                }
            }
        }
        let (distance, how) = best?;
        Some((distance, self.rounded(&self.sites, how, shares))).filter(|it| it.1.violation(shares) > 1e-4)
    }
}
