//! Roads and the routes along them, in words.

mod dug_together;
mod trunks;

pub(crate) use dug_together::SHARED_TRENCH;
pub(crate) use trunks::TrunkCourses;

use super::figures::{counted, length};
use crate::estimate::roads::{LeftOut, Offer, OwnRoute};
use crate::network::{Network, Stretch};

/// A sentence names this many towers.
const NAMED: usize = 20;

pub(crate) const OUTDATED: &str =
    "the roads were kept for other sites, prices or fibre, so a better route may be missing; read their file again";

fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = names.len().checked_sub(NAMED).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
    names.take(NAMED).collect::<Vec<_>>().join(", ") + &more.unwrap_or_default()
}

/// A clause for each cause, with the towers' names.
pub(crate) fn left_out_in_words(left_out: &LeftOut, network: &Network) -> Vec<String> {
    let name = |tower: &usize| network.towers[*tower].label().to_owned();
    let longest = network.estimates.roads.as_ref().map_or(0.0, |map| map.prices.longest_drop_m());
    let too_far = left_out.too_far.iter().map(|(tower, metres)| format!("{} ({})", name(tower), length(*metres)));
    let causes = [
        (left_out.too_far.len(), format!("more than {} from the connected roads", length(longest)), listed(too_far)),
        (left_out.cut_off.len(), "on roads that lead to no fibre".into(), listed(left_out.cut_off.iter().map(name))),
        (left_out.unplaced.len(), "with no position".into(), listed(left_out.unplaced.iter().map(name))),
    ];
    let clause = |(count, cause, names)| format!("no route to fibre for {} {cause}: {names}", counted(count, "tower"));
    causes.into_iter().filter(|cause| cause.0 > 0).map(clause).collect()
}

/// The end of a sentence on how sites were priced.
pub(super) fn rule_in_words(network: &Network) -> String {
    let Some(map) = &network.estimates.roads else { return "along roads that the file does not hold".into() };
    let fibre = network.estimates.fibre.as_ref().map(|fibre| match map.prices.empty_ducts() {
        Some(factor) => format!(", with the empty ducts of {} at {factor} times the price", fibre.source),
        None => format!(", at a tower or in {}", fibre.source),
    });
    let factors = Some(map.prices.settings()).filter(|it| !it.is_empty()).map(|it| format!(" ({})", it.join(", ")));
    let [factors, fibre] = [factors, fibre].map(Option::unwrap_or_default);
    format!("along the roads of {}{factors} to the nearest fibre{fibre}", map.source)
}

pub(crate) fn offer_in_words(offer: Offer) -> String {
    let (routes, junctions) = (counted(offer.routes, "route"), counted(offer.junctions, "junction"));
    format!("{routes} along {} of road, with {junctions}", length(offer.metres))
}

pub(crate) fn own_route_in_words(route: &OwnRoute) -> String {
    const CLASSES: usize = 3;
    match route {
        OwnRoute::TooFar(metres) => {
            format!(
                "It has no route to fibre: the connected roads are {} away, past the longest drop.",
                length(*metres)
            )
        }
        OwnRoute::CutOff => "It has no route to fibre: its roads lead to none.".into(),
        OwnRoute::Found { stretches, .. } => {
            let (all, mut longest) = (stretches.iter().fold(0.0, |sum, it| sum + it.metres), stretches.clone());
            longest.retain(|it| it.metres > 0.0 && it.metres >= 0.05 * all);
            longest.sort_by(|a, b| b.metres.total_cmp(&a.metres));
            let part = |it: &Stretch| format!("{} {}", it.class.label().to_lowercase(), length(it.metres));
            let parts = longest.iter().take(CLASSES).map(part).collect::<Vec<_>>().join(", ");
            let parts = if parts.is_empty() { parts } else { format!(" ({parts})") };
            format!("Its own route to fibre is {}{parts}.", length(all))
        }
    }
}
