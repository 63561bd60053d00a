//! What links carry in bad weather.

use crate::network::{Bandwidth, Link, Network};

/// For each link, what it carries in heavy rain: the stated figure, or else its capacity. It is never more than that.
pub fn capacities_in_rain(network: &Network) -> Vec<Bandwidth> {
    let in_rain = |link: &Link| link.stated_rain_capacity.map_or(link.capacity, |it| it.min(link.capacity));
    network.links.iter().map(in_rain).collect()
}
