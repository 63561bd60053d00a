//! What the dialog's settings do to a network.

use std::sync::Arc;

use super::reading::RoadFile;
use crate::app::job::Failure;
use crate::estimate::{self, Stated, roads};
use crate::network::{Figure, Network, Price, RoadPrices, Rule};
use crate::report::caveats::summary_in_words;
use crate::report::figures::length;
use crate::report::roads::{OUTDATED, left_out_in_words, offer_in_words};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recipe {
    pub fixed: f64,
    pub per_km: f64,
    pub classes: RoadPrices,
    pub prices_sites: bool,
    pub replaces_stated: bool,
    pub offers_routes: bool,
}

/// The network as it would be, and what differs in words.
pub(super) struct Preview {
    pub network: Network,
    pub summary: String,
    pub warnings: Vec<String>,
    pub changes_anything: bool,
}

impl Recipe {
    pub fn route_price(&self) -> Price {
        Price { added_mbps: None, fixed: self.fixed, per_km: self.per_km }
    }

    /// With no file, it works on the roads that the network has.
    pub fn preview(self, old: &Network, file: Option<&RoadFile>) -> Result<Preview, Failure> {
        let (mut network, mut summary) = (old.clone(), Vec::new());
        network.withdraw_road_offer();
        if let Some(file) = file {
            roads::keep(&mut network, &file.map, self.classes)?;
            let kept = network.estimates.roads.as_ref().map_or(0.0, |map| map.length_m());
            let all = length(file.map.length_m());
            summary.push(format!(
                "Of {all} around the towers, the document keeps the {} that a plan could use.",
                length(kept)
            ));
        } else if let Some(map) = network.estimates.roads.as_mut().filter(|map| map.prices != self.classes) {
            Arc::make_mut(map).prices = self.classes;
        }
        if self.prices_sites {
            let rule = Rule::RoadDistance { fixed: self.fixed, per_km: self.per_km };
            let stated = if self.replaces_stated { Stated::Replace } else { Stated::Keep };
            summary.push(summary_in_words(estimate::apply(&mut network, rule, stated)?, Figure::Cost, &network));
        }
        if self.offers_routes {
            let offer = roads::propose_routes(&mut network, &[self.route_price()])?;
            summary.push(format!("On offer: {}.", offer_in_words(offer)));
        }
        let mut warnings = file.map(|file| file.warnings.clone()).unwrap_or_default();
        warnings.extend(left_out_in_words(&roads::left_out(&network)?, &network));
        warnings.extend(roads::is_outdated(&network).then(|| OUTDATED.into()));
        Ok(Preview { changes_anything: network != *old, network, summary: summary.join(" "), warnings })
    }
}
