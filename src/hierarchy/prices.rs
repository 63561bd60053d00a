//! Prices that do not go by the kilometre: of a concentrator, of any trunk, and of the trunks between given sites.

use std::collections::HashSet;
use std::sync::Arc;

use super::matrix::SquareMatrix;
use super::{Error, Level, Problem};
use crate::network::check_money;

/// What a [`Brief`](super::Brief)'s tariffs leave out. The default adds nothing to them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// The price of each group's concentrator.
    pub concentrator: f64,
    /// What each primary trunk costs to build, whatever its length.
    pub primary_fixed: f64,
    /// What each secondary trunk costs to build, whatever its length.
    pub secondary_fixed: f64,
    /// One for a single level takes precedence over one for both.
    pub quotes: Vec<Quote>,
}

/// The terms for a trunk between two sites.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// The towers' ids, in either order. Unless both are sites, it has no effect.
    pub ends: [String; 2],
    /// `None` for both levels.
    pub level: Option<Level>,
    /// Whether the trunk can be had.
    pub status: TrunkStatus,
    /// The whole price of building it. `None` is the tariff's, or nothing if it exists.
    pub setup: Option<f64>,
    /// The price of carrying 1 Mbit/s from end to end. `None` is the tariff's.
    pub flow: Option<f64>,
}

/// Whether a trunk can be had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum TrunkStatus {
    /// It can be built.
    #[default]
    New,
    /// It is there already. A design takes it where it suits the groups, and need not.
    Existing,
    /// No design may have it.
    Barred,
}

impl TrunkStatus {
    pub(crate) const ALL: [Self; 3] = [Self::New, Self::Existing, Self::Barred];

    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::New => "new",
            Self::Existing => "existing",
            Self::Barred => "barred",
        }
    }
}

impl Quote {
    /// For a new trunk of either level, at the tariff's prices.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { ends: [from.into(), to.into()], level: None, status: TrunkStatus::New, setup: None, flow: None }
    }

    /// The same for two quotes that contradict each other.
    pub(crate) fn subject(&self) -> ([&str; 2], Option<Level>) {
        let [a, b] = &self.ends;
        ([a.min(b), a.max(b)].map(String::as_str), self.level)
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if self.ends[0] == self.ends[1] {
            return Err("a trunk needs two different sites".into());
        }
        [("set-up", self.setup), ("flow", self.flow)].into_iter().try_for_each(|(name, price)| {
            price.map_or(Ok(()), |price| check_money(price).map(drop).map_err(|it| format!("the {name} price {it}")))
        })
    }
}

impl Prices {
    /// What each trunk of that level costs to build, whatever its length.
    pub fn fixed(&self, level: Level) -> f64 {
        match level {
            Level::Primary => self.primary_fixed,
            Level::Secondary => self.secondary_fixed,
        }
    }

    /// Checks what does not depend on the sites.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let sums = [
            ("price of a concentrator", self.concentrator),
            ("fixed price of a primary trunk", self.primary_fixed),
            ("fixed price of a secondary trunk", self.secondary_fixed),
        ];
        for (name, sum) in sums {
            check_money(sum).map_err(|fault| Error::Brief(format!("the {name} {fault}")))?;
        }
        let mut subjects = HashSet::new();
        self.quotes.iter().try_for_each(|quote| {
            let first = if subjects.insert(quote.subject()) { Ok(()) } else { Err("it is given twice".into()) };
            let [from, to] = &quote.ends;
            quote.check().and(first).map_err(|cause| Error::Brief(format!("the quote for {from} – {to}: {cause}")))
        })
    }
}

/// One level's terms for every pair of sites, if any pair has a quote.
#[derive(Debug)]
pub(super) struct Quoted {
    pub setup: SquareMatrix,
    /// The set-up of a second trunk, which differs where the first exists.
    pub standby: SquareMatrix,
    /// The length at which the level's flow rate gives the pair's flow price. Traffic takes the shortest path by it.
    pub km: SquareMatrix,
    pub status: SquareMatrix<TrunkStatus>,
}

impl Problem {
    /// With these prices besides the brief's.
    ///
    /// # Errors
    /// If a price is negative or not finite, or two quotes are for the same pair and level.
    pub fn with_prices(mut self, prices: Prices) -> Result<Self, Error> {
        prices.check()?;
        let indices = self.network().tower_indices();
        let site = |id: &String| self.site_at(*indices.get(id.as_str())?);
        let mut quotes: Vec<_> =
            prices.quotes.iter().filter_map(|it| Some((site(&it.ends[0])?, site(&it.ends[1])?, it))).collect();
        quotes.sort_by_key(|(.., quote)| quote.level.is_some());
        self.quotes_left_out = prices.quotes.len() - quotes.len();
        self.primary.per_site = prices.concentrator;
        for level in Level::ALL {
            let own = quotes.iter().filter(|(.., quote)| quote.level.is_none_or(|it| it == level));
            let (km, tariff) = (&self.km, self.brief().tariff(level).flow_per_km / 1000.0);
            let rates = if level == Level::Primary { &mut self.primary } else { &mut self.secondary };
            // Where flow is free but for the quotes, any rate will do, and the other pairs have no length.
            let is_free = tariff == 0.0 && own.clone().any(|(.., quote)| quote.flow.is_some());
            (rates.fixed, rates.flow) = (prices.fixed(level), if is_free { 1e-3 } else { tariff });
            let usual_km = |a: usize, b: usize| if is_free { 0.0 } else { km[a][b] };
            self.quoted[level as usize] = own.clone().next().map(|_| {
                let setup = SquareMatrix::from_fn(km.size(), |a, b| rates.setup_of(km[a][b]));
                let mut table = Quoted {
                    standby: setup.clone(),
                    setup,
                    km: SquareMatrix::from_fn(km.size(), usual_km),
                    status: SquareMatrix::filled(km.size(), TrunkStatus::New),
                };
                for &(a, b, quote) in own {
                    let (exists, usual) = (quote.status == TrunkStatus::Existing, rates.setup_of(km[a][b]));
                    let setup = quote.setup.unwrap_or(if exists { 0.0 } else { usual });
                    table.setup.set_both(a, b, setup);
                    table.standby.set_both(a, b, if exists { usual.max(setup) } else { setup });
                    table.km.set_both(a, b, quote.flow.map_or(usual_km(a, b), |price| price / 1000.0 / rates.flow));
                    table.status.set_both(a, b, quote.status);
                }
                Arc::new(table)
            });
        }
        self.prices = prices;
        Ok(self)
    }

    /// What was given besides the brief's tariffs.
    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    pub(super) fn quoted(&self, level: Level) -> Option<&Arc<Quoted>> {
        self.quoted[level as usize].as_ref()
    }

    pub(super) fn has_quotes(&self) -> bool {
        self.quoted.iter().any(Option::is_some)
    }

    /// The lengths by which that level's flow is priced.
    #[inline]
    pub(super) fn flow_km(&self, level: Level) -> &SquareMatrix {
        self.quoted(level).map_or(&self.km, |table| &table.km)
    }

    #[inline]
    pub(super) fn setup(&self, level: Level, a: usize, b: usize) -> f64 {
        self.quoted(level).map_or_else(|| self.rates(level).setup_of(self.km[a][b]), |table| table.setup[a][b])
    }

    #[inline]
    pub(super) fn trunk_cost(&self, level: Level, a: usize, b: usize, load: f64) -> f64 {
        self.setup(level, a, b) + self.rates(level).flow * load * self.flow_km(level)[a][b]
    }

    #[inline]
    pub(super) fn is_barred(&self, level: Level, a: usize, b: usize) -> bool {
        self.quoted(level).is_some_and(|table| table.status[a][b] == TrunkStatus::Barred)
    }

    /// Infinite if it is barred.
    pub(super) fn setup_if_allowed(&self, level: Level, a: usize, b: usize) -> f64 {
        if self.is_barred(level, a, b) { f64::INFINITY } else { self.setup(level, a, b) }
    }

    /// By what the searches judge which sites are near: the length, or with quotes the set-up price.
    #[inline]
    pub(super) fn apart(&self, level: Level, a: usize, b: usize) -> f64 {
        self.quoted(level).map_or_else(|| self.km[a][b], |table| table.apart(a, b))
    }
}

impl Quoted {
    /// A barred pair is farther apart than any other, but sums of such figures stay finite.
    pub fn apart(&self, a: usize, b: usize) -> f64 {
        if self.status[a][b] == TrunkStatus::Barred { 1e30 } else { self.setup[a][b] }
    }
}
