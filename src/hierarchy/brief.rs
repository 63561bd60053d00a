//! What the planner asks for: how many groups, and at what prices.

use super::Error;
use crate::network::{Bandwidth, check_money};

/// The two kinds of trunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Level {
    /// Between two concentrators.
    Primary,
    /// Between two sites of one group.
    Secondary,
}

impl Level {
    /// The upper level first.
    pub const ALL: [Self; 2] = [Self::Primary, Self::Secondary];

    /// Its name in JSON and in sentences.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Secondary => "secondary",
        }
    }
}

/// The prices and the capacity of one level's trunks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tariff {
    /// The price of building a kilometre.
    pub setup_per_km: f64,
    /// The price of carrying 1 Mbit/s for a kilometre.
    pub flow_per_km: f64,
    /// The most that a trunk carries, both directions together. `None` fits it to the demands.
    pub capacity: Option<Bandwidth>,
}

/// The limits and prices of a design.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brief {
    /// How many groups. `None` tries a range.
    pub groups: Option<usize>,
    /// The most sites in a group, with its concentrator.
    pub largest_group: Option<usize>,
    /// For trunks between concentrators.
    pub primary: Tariff,
    /// For trunks within a group.
    pub secondary: Tariff,
}

/// The prices are assumed: a primary trunk costs more to build, and is the cheaper from 200 Mbit/s on.
impl Default for Brief {
    fn default() -> Self {
        Self {
            groups: None,
            largest_group: None,
            primary: Tariff { setup_per_km: 15_000.0, flow_per_km: 5.0, capacity: None },
            secondary: Tariff { setup_per_km: 10_000.0, flow_per_km: 30.0, capacity: None },
        }
    }
}

impl Brief {
    /// The tariff of that level.
    pub fn tariff(&self, level: Level) -> Tariff {
        match level {
            Level::Primary => self.primary,
            Level::Secondary => self.secondary,
        }
    }

    /// Checks what does not depend on the sites.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Brief(cause));
        if self.groups == Some(0) {
            return refuse("a design needs at least one group".into());
        } else if self.largest_group == Some(0) {
            return refuse("the largest group must hold at least one site".into());
        }
        for level in Level::ALL {
            let tariff = self.tariff(level);
            let faults = [
                ("set-up price", check_money(tariff.setup_per_km).err()),
                ("flow price", check_money(tariff.flow_per_km).err()),
                ("capacity", tariff.capacity.and_then(|capacity| Bandwidth::from_mbps(capacity.mbps()).err())),
            ];
            if let Some((name, Some(fault))) = faults.into_iter().find(|(_, fault)| fault.is_some()) {
                return refuse(format!("the {} {name} {fault}", level.name()));
            } else if tariff.capacity == Some(Bandwidth::ZERO) {
                return refuse(format!("the {} capacity must be above zero", level.name()));
            }
        }
        Ok(())
    }
}

/// A [`Tariff`] as the solvers use it. Their traffic is whole kbit/s in floats, which add up exactly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rates {
    /// For a kilometre.
    pub setup: f64,
    /// For a kbit/s and a kilometre.
    pub flow: f64,
    pub capacity: f64,
    /// For a trunk of any length.
    pub fixed: f64,
    /// For each site of a subnet, which on the primary level is a concentrator.
    pub per_site: f64,
}

impl Rates {
    pub fn new(tariff: Tariff, fitted_capacity: f64) -> Self {
        let capacity = tariff.capacity.map_or(fitted_capacity, |capacity| capacity.kbps() as f64);
        Self { setup: tariff.setup_per_km, flow: tariff.flow_per_km / 1000.0, capacity, ..Self::default() }
    }

    /// Where there is no quote.
    pub fn setup_of(self, km: f64) -> f64 {
        self.fixed + self.setup * km
    }

    pub fn overload(self, load: f64) -> f64 {
        (load - self.capacity).max(0.0)
    }
}

pub(super) fn bandwidth(kbps: f64) -> Bandwidth {
    Bandwidth::from_kbps(kbps as i64)
}
