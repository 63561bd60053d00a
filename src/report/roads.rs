//! Roads, routes and shared trenches in words.

use super::figures::{counted, length};
use crate::estimate::roads::{LeftOut, Offer};
use crate::network::Network;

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
