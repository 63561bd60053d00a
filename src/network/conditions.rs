//! What a plan must allow for beyond today's figures: headroom on its links, and growth of its loads.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Bandwidth, Demand, Figure, Network, Rule};

/// Planning under conditions is planning on another network, with smaller capacities and other loads.
///
/// ```
/// use backhaul::network::{Conditions, Generator};
///
/// let network = Generator::new(50).generate()?;
/// let mut conditions = Conditions::default();
/// conditions.link_use_percent = 80.0;
/// assert!(conditions.apply(network.clone())?.total_capacity() < network.total_capacity());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Conditions {
    /// The headroom limit: links and limited fibres carry at most this much of their capacity. Above 0, and at most 100.
    pub link_use_percent: f64,
    /// By how much loads grow in a year. Above −100.
    pub growth_percent: f64,
    /// For how long they grow.
    pub years: f64,
    /// The ids of the towers whose loads grow; all of them if `None`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub growing: Option<Vec<String>>,
}

/// Why conditions cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidConditions(String);

/// How a network was made from another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Adjusted {
    original: Arc<Network>,
    conditions: Conditions,
}

impl Default for Conditions {
    /// The network as it is.
    fn default() -> Self {
        Self { link_use_percent: 100.0, growth_percent: 0.0, years: 1.0, growing: None }
    }
}

impl Conditions {
    /// The network to plan on. Its indices are those of `network`. Capacities are rounded down, those of options
    /// too. A demand grows in full if both of its ends grow, and by half as much if one does.
    ///
    /// # Errors
    /// If a figure is out of its range, a growing tower is not in the network, or a load grows too large.
    pub fn apply(&self, network: impl Into<Arc<Network>>) -> Result<Arc<Network>, InvalidConditions> {
        self.check()?;
        let network = network.into();
        let original = network.adjusted.as_ref().map_or(network.clone(), |adjusted| adjusted.original.clone());
        if self.change_nothing() {
            return Ok(original);
        }
        let mut adjusted = Network::clone(&original);
        for link in &mut adjusted.links {
            let (class, full) = (link.class(), link.capacity);
            link.capacity = self.usable(full);
            link.stated_rain_capacity = link.stated_rain_capacity.map(|in_rain| self.usable(in_rain));
            for added in link.options.iter_mut().filter_map(|option| option.added.as_mut()) {
                *added = self.usable(full + *added) - link.capacity;
            }
            // A capacity that is rounded down to nothing does not make a radio link a route to dig.
            if link.class() != class {
                link.stated_class = Some(class);
            }
        }
        for limit in adjusted.towers.iter_mut().filter_map(|tower| tower.fibre_capacity.as_mut()) {
            *limit = self.usable(*limit).max(Bandwidth::from_kbps(1));
        }
        let growing = self.growing_towers(&original)?;
        let prizes_grow = matches!(original.estimates.rule_for(Figure::Prize), Some(Rule::PrizePerMbps { .. }));
        for &index in &growing {
            let tower = &mut adjusted.towers[index];
            if prizes_grow && tower.estimated.contains(Figure::Prize) {
                tower.stated_prize = tower.stated_prize.map(|prize| prize * self.load_factor());
            }
            for load in std::iter::once(&mut tower.load).chain(&mut tower.stated_peak_load) {
                *load = Bandwidth::from_mbps(load.mbps() * self.load_factor()).map_err(|fault| {
                    InvalidConditions(format!("under the forecast, the load of tower {:?} {fault}", tower.id))
                })?;
            }
        }
        let growing: HashSet<&String> = growing.iter().map(|&tower| &original.towers[tower].id).collect();
        for Demand { from, to, traffic } in &mut adjusted.demands {
            let ends = [&*from, &*to].into_iter().filter(|end| growing.contains(end)).count();
            let factor = 1.0 + (self.load_factor() - 1.0) * ends as f64 / 2.0;
            *traffic = Bandwidth::from_mbps(traffic.mbps() * factor).map_err(|fault| {
                InvalidConditions(format!("under the forecast, the demand from {from:?} to {to:?} {fault}"))
            })?;
        }
        adjusted.adjusted = Some(Adjusted { original, conditions: self.clone() });
        Ok(Arc::new(adjusted))
    }

    /// What the headroom leaves of a capacity.
    pub(crate) fn usable(&self, full: Bandwidth) -> Bandwidth {
        // In whole numbers, so that 70% of 100 is not rounded down to 69.999.
        let millionths = (self.link_use_percent * 1e4).round() as i128;
        Bandwidth::from_kbps((i128::from(full.kbps()) * millionths / 1_000_000) as i64)
    }

    /// Whether each figure is in its range.
    pub(crate) fn check(&self) -> Result<(), InvalidConditions> {
        let cause = if !(self.link_use_percent > 0.0 && self.link_use_percent <= 100.0) {
            format!("the headroom limit is {}%, but must be above 0 and at most 100", self.link_use_percent)
        } else if !(self.growth_percent > -100.0 && self.growth_percent.is_finite()) {
            format!("the growth is {}% a year, but must be above -100", self.growth_percent)
        } else if !(0.0..=100.0).contains(&self.years) {
            format!("the forecast is for {} years, but must be for 0 to 100", self.years)
        } else {
            return Ok(());
        };
        Err(InvalidConditions(cause))
    }

    /// The same, less the growing towers that `network` no longer has.
    pub(crate) fn fitted_to(&self, network: &Network) -> Self {
        let mut fitted = self.clone();
        if let Some(ids) = &mut fitted.growing {
            let known = network.tower_indices();
            ids.retain(|id| known.contains_key(id.as_str()));
        }
        fitted
    }

    pub(crate) fn change_nothing(&self) -> bool {
        self.link_use_percent == 100.0 && self.load_factor() == 1.0
    }

    /// What the growing loads are multiplied by.
    pub(crate) fn load_factor(&self) -> f64 {
        (1.0 + self.growth_percent / 100.0).powf(self.years)
    }

    /// Each once.
    fn growing_towers(&self, network: &Network) -> Result<std::collections::BTreeSet<usize>, InvalidConditions> {
        let Some(ids) = &self.growing else { return Ok((0..network.towers.len()).collect()) };
        let indices = network.tower_indices();
        let unknown = |id| InvalidConditions(format!("the forecast is for tower {id:?}, but no tower has that id"));
        ids.iter().map(|id| indices.get(id.as_str()).copied().ok_or_else(|| unknown(id))).collect()
    }
}

impl Network {
    /// The conditions that its figures allow for.
    pub fn conditions(&self) -> Conditions {
        self.adjusted.as_ref().map(|adjusted| adjusted.conditions.clone()).unwrap_or_default()
    }

    /// The network before any conditions were applied.
    pub fn original(&self) -> &Self {
        self.adjusted.as_ref().map_or(self, |adjusted| &adjusted.original)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Link, LinkClass, LinkOption, Tower};

    fn pair() -> Network {
        let links = vec![Link::new(0, 1, Bandwidth::from_kbps(100_000)), Link::new(0, 1, Bandwidth::from_kbps(9))];
        Network { towers: vec![Tower::new("A"), Tower::new("B")], links, ..Network::default() }
    }

    #[test]
    fn capacities_round_down_and_chosen_loads_compound() {
        let growing = Some(vec!["B".into(), "B".into()]);
        let conditions = Conditions { link_use_percent: 57.0, growth_percent: 10.0, years: 2.0, growing };
        let network = conditions.apply(pair()).unwrap();
        assert_eq!([0, 1].map(|link| network.links[link].capacity.kbps()), [57_000, 5]);
        assert_eq!([0, 1].map(|tower| network.towers[tower].load.kbps()), [50_000, 60_500]);
        assert_eq!((network.original(), &network.conditions()), (&pair(), &conditions));
        assert_eq!(conditions.apply(network.clone()).unwrap(), network);
        assert_eq!(*Conditions::default().apply(network).unwrap(), pair());
    }

    #[test]
    fn options_keep_headroom_and_demands_grow_with_their_ends() {
        let mut network = pair();
        let mbps = |figure| Bandwidth::from_mbps(figure).unwrap();
        network.links[0].options = vec![LinkOption::new(Some(mbps(1000.0)), 5.0), LinkOption::new(None, 9.0)];
        network.demands = vec![Demand::new("A", "B", mbps(10.0))];
        let all = Conditions { link_use_percent: 10.0, growth_percent: 50.0, ..Conditions::default() };
        let adjusted = all.apply(network.clone()).unwrap();
        assert_eq!(adjusted.links[0].options_text(), "100:5|inf:9");
        assert_eq!((adjusted.links[1].capacity, adjusted.links[1].class()), (Bandwidth::ZERO, LinkClass::Legacy));
        assert_eq!(adjusted.demands[0].traffic, mbps(15.0));
        let one = Conditions { growing: Some(vec!["B".into()]), ..all };
        assert_eq!(one.apply(network).unwrap().demands[0].traffic, mbps(12.5));
    }

    #[test]
    fn impossible_conditions_are_refused() {
        let plain = Conditions::default;
        for (conditions, words) in [
            (Conditions { link_use_percent: 0.0, ..plain() }, "headroom"),
            (Conditions { link_use_percent: f64::NAN, ..plain() }, "headroom"),
            (Conditions { growth_percent: -100.0, ..plain() }, "growth"),
            (Conditions { years: -1.0, ..plain() }, "years"),
            (Conditions { growth_percent: 900.0, years: 20.0, ..plain() }, "load of tower \"A\""),
            (Conditions { growth_percent: 1.0, growing: Some(vec!["C".into()]), ..plain() }, "\"C\""),
        ] {
            assert!(conditions.apply(pair()).unwrap_err().to_string().contains(words), "{words}");
        }
    }
}
