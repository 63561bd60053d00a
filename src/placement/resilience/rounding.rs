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

/// `whole` · a / (a + b), rounded up.
fn scaled(whole: i64, a: i64, b: i64) -> i64 {
    (whole as u128 * a as u128).div_ceil(a as u128 + b as u128) as i64
}

/// A row of a knapsack, with its distance from the shares.
pub(super) struct Rounded {
    pub distance: f64,
    pub row: Row,
    /// What a kbit/s that the set loses would add to it.
    pub per_loss: f64,
}

impl Knapsack {
    /// Passes on the entries of the row over these sites, which must include all that count as open. Returns its
    /// right-hand side, and the factor of a loss.
    fn round(&self, sites: &[(u32, i64)], how: Rounding, shares: &[f64], mut entry: impl FnMut(u32, f64)) -> [f64; 2] {
        let Rounding { nearly, keeps, divisor, rest } = how;
        let remainder = ((rest - 1) % divisor + 1) as f64;
        let round =
            |size: i64| size.div_euclid(divisor) as f64 + (size.rem_euclid(divisor) as f64 / remainder).min(1.0);
        let kept = |size: i64| if keeps { -round(-size.min(self.demand)) } else { 0.0 };
        let is_open = |tower: u32| shares[tower as usize] >= nearly;
        let least = round(rest) + sites.iter().filter(|site| is_open(site.0)).map(|site| kept(site.1)).sum::<f64>();
        for &(tower, size) in sites {
            let factor =
                if is_open(tower) { kept(size) } else { round(size.min(if keeps { self.demand } else { rest })) };
            let factor = factor.min(least);
            if factor > 0.0 {
                // If a·y − max a ≥ b, then the sum of a / (a + b) over the open sites is at least 1.
                entry(tower, if self.needs_spare { 2.0 * factor / (factor + least) } else { factor / least });
            }
        }
        [if self.needs_spare { 2.0 } else { 1.0 }, 1.0 / (remainder * least)]
    }

    /// For a set whose loss makes up what its sites do not take, and in which a failed fibre may add `limit` to that.
    ///
    /// With b the demand less the limit, sites take at most the limit and the sum of their sizes but the largest.
    /// That is no more than the sum of demand · a / (a + b), or of the limit where that is more.
    pub fn sparing(mut self, limit: i64) -> Self {
        let (demand, b) = (self.demand, self.demand - limit);
        for (_, size) in self.sites.iter_mut().filter(|site| b > 0 && site.1 > limit) {
            *size = scaled(demand, b.min(*size), b).max(limit);
        }
        self
    }

    /// A row with no failure that this one implies, in which the site that takes the most at these shares has failed.
    ///
    /// With demand b, that site counts for some t, and the demand is b + t. If it is closed then another fails, which
    /// the other sizes a make up for if they are at least a · (b + t) / (b + a).
    fn without_largest(&self, shares: &[f64]) -> Option<Self> {
        let open = || self.sites.iter().filter(|site| shares[site.0 as usize] > 0.0);
        let taken = |site: &(u32, i64)| site.1.min(self.demand) as f64 * shares[site.0 as usize];
        let (largest, _) = *open().max_by(|a, b| taken(a).total_cmp(&taken(b)))?;
        let (b, t) = (self.demand, open().map(|site| site.1).min()?.min(self.demand));
        let size = |&(tower, a): &(u32, i64)| match a.min(b) {
            _ if tower == largest => (tower, t),
            a if a >= t => (tower, a),
            a => (tower, scaled(b + t, a, b)),
        };
        Some(Self { sites: self.sites.iter().map(size).collect(), demand: b + t, needs_spare: false })
    }

    /// The rounding that lies farthest from the shares, if they violate one.
    ///
    /// A set that needs no spare may meet its demand by losing traffic, of which it now loses `lost`.
    pub fn most_violated(&self, shares: &[f64], lost: f64) -> Option<Rounded> {
        let other = self.needs_spare.then(|| self.without_largest(shares)?.best_rounding(shares, lost)).flatten();
        self.best_rounding(shares, lost).into_iter().chain(other).max_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn best_rounding(&self, shares: &[f64], lost: f64) -> Option<Rounded> {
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
                    let (mut sum, mut squares) = (0.0, 0.0);
                    let [least, per_loss] = self.round(&open, how, shares, |tower, factor| {
                        (sum, squares) = (sum + factor * shares[tower as usize], squares + factor * factor);
                    });
                    let violation = least - sum - per_loss * lost;
                    let distance = violation / squares.sqrt().max(1e-3);
                    if violation > 1e-4 && best.is_none_or(|best| distance > best.0) {
                        best = Some((distance, how));
                    }
                }
            }
        }
        let ((distance, how), mut entries) = (best?, Vec::with_capacity(self.sites.len()));
        let [least, per_loss] = self.round(&self.sites, how, shares, |tower, factor| entries.push((tower, factor)));
        Some(Rounded { distance, row: Row::at_least(entries, least), per_loss })
    }
}
