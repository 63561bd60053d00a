//! The traffic between sites, in kbit/s, and capacities to fit it.

use std::collections::HashMap;

use super::Site;
use super::matrix::SquareMatrix;
use crate::network::Network;

/// As in the thesis, where it follows the steps of the SDH hierarchy.
const CAPACITY_RATIO: f64 = 4.0;

/// The network's demands among the sites, both directions added up, and how many others it lists.
pub(super) fn listed(network: &Network, sites: &[Site]) -> (SquareMatrix, usize) {
    let by_id: HashMap<&str, usize> =
        sites.iter().map(|site| network.towers[site.tower].id.as_str()).zip(0..).collect();
    let (mut matrix, mut left_out) = (SquareMatrix::filled(sites.len(), 0.0), 0);
    for demand in network.demands.iter().filter(|demand| demand.traffic.kbps() > 0) {
        match (by_id.get(demand.from.as_str()), by_id.get(demand.to.as_str())) {
            (Some(&a), Some(&b)) if a != b => matrix.set_both(a, b, matrix[a][b] + demand.traffic.kbps() as f64),
            _ => left_out += 1,
        }
    }
    (matrix, left_out)
}

/// Each site shares its traffic among all sites in proportion to theirs. Its own share never leaves it.
pub(super) fn gravity(sites: &[Site]) -> SquareMatrix {
    let traffic: Vec<f64> = sites.iter().map(|site| site.traffic.kbps().max(0) as f64).collect();
    let total = traffic.iter().sum::<f64>().max(1.0);
    SquareMatrix::from_fn(sites.len(), |a, b| if a == b { 0.0 } else { (traffic[a] * traffic[b] / total).round() })
}

/// The primary and the secondary capacity for sites with this much traffic each. Every number of groups then has a
/// design: a secondary trunk holds any site's traffic, and a primary one the mean traffic between two even halves.
pub(super) fn fitted_capacities(site_totals: &[f64]) -> [f64; 2] {
    let busiest = site_totals.iter().copied().fold(0.0, f64::max);
    let total = site_totals.iter().sum::<f64>() / 2.0;
    let needed = busiest.max(total / 7.0);
    let mut round_figures = (3..).flat_map(|power| [1.0, 2.5, 5.0].map(|step| step * 10f64.powi(power)));
    let secondary = round_figures.find(|&figure| figure >= needed).expect("the figures never end");
    [CAPACITY_RATIO * secondary, secondary]
}
