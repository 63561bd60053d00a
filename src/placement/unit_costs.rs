//! The score's rates as whole-number costs for the simplex.
//!
//! They have up to 60 bits. A reported score is what the flow really earns, and every bound adds the most that this
//! rounding could hide, which is about 10⁻¹⁰ on ordinary networks.

use crate::graph::{Costs, FlowNetwork, MAX_COST_SUM};

/// The most score that the noise which breaks ties may be worth, as a share of all that is at stake.
const NOISE_BUDGET: f64 = 1e-10;
/// The most score that the preference for serving a load, where that neither gains nor loses, may be worth.
const SERVICE_BUDGET: f64 = 5e-10;

/// Whole-number costs, and how to turn them back into score.
#[derive(Clone, Debug)]
pub(crate) struct UnitCosts {
    pub costs: Costs,
    /// The cost of one point of score.
    pub scale: f64,
    /// A flow's cost, as score, overstates what the flow really loses by at most this. Bounds add it.
    pub slack: f64,
}

impl UnitCosts {
    /// `earning` is the score of each tower's whole load, and `link_rate` that of a kbit/s on each link.
    pub fn new(graph: &FlowNetwork, earning: &[f64], link_rate: &[f64]) -> Self {
        let loads = graph.loads();
        let rate = |(&earning, &load): (&f64, &i64)| if load > 0 { earning / load as f64 } else { 0.0 };
        let drop_rate: Vec<f64> = earning.iter().zip(loads).map(rate).collect();
        let dearest_drop = drop_rate.iter().copied().fold(0.0, f64::max);
        // A link dearer than every drop is never used, so its true rate would only waste range.
        let link_rate: Vec<f64> = link_rate.iter().map(|rate| rate.min(2.0 * dearest_drop)).collect();
        let rate_sum = link_rate.iter().sum::<f64>() + 2.0 * dearest_drop;
        // Half the range is left for the noise and for prices put on fibre.
        let scale = MAX_COST_SUM as f64 / 2.0 / if rate_sum > 1e-200 { rate_sum } else { 1.0 };

        let total_load: i64 = loads.iter().sum();
        let most_flow = |link: usize| graph.link_capacity(link).min(total_load) as f64;
        let volume = total_load as f64 + (0..graph.edge_count()).map(most_flow).sum::<f64>();
        let at_stake = earning.iter().sum::<f64>().min(1.0);
        let widest = (NOISE_BUDGET * at_stake * scale / volume.max(1.0)).clamp(1.0, 1e6) as i64;
        // A drop costs more than the noise along a path, so that of two flows of equal score the larger wins.
        let bias = ((SERVICE_BUDGET * scale / total_load.max(1) as f64) as i64).min(widest * loads.len() as i64);

        // Equal costs would stall the simplex. Links cost at least 1, so no flow runs in a circle.
        let mut noise = fastrand::Rng::with_seed(0);
        let mut slack = 0.0;
        let mut to_cost = |rate: f64, bias: i64, most_flow: f64| {
            let cost = ((rate * scale) as i64 + noise.i64(0..widest)).max(1) + bias;
            slack += (cost as f64 / scale - rate).max(0.0) * most_flow;
            cost
        };
        let link = link_rate.iter().enumerate().map(|(link, &rate)| to_cost(rate, 0, most_flow(link))).collect();
        let drop = drop_rate.iter().zip(loads).map(|(&rate, &load)| to_cost(rate, bias, load as f64)).collect();
        Self { costs: Costs { drop, link, rebate: Vec::new() }, scale, slack }
    }

    /// Makes each arc cheaper by its figure, which is at most its link's rate.
    pub fn with_rebates(mut self, graph: &FlowNetwork, rebates: &[f64]) -> Self {
        let Self { costs, scale, slack } = &mut self;
        let rebate = |(arc, rebate): (usize, &f64)| ((rebate * *scale).ceil() as i64).min(costs.link[arc / 2] - 1);
        costs.rebate = rebates.iter().enumerate().map(rebate).collect();
        // An arc still costs 1 where it should cost nothing.
        let total_load: i64 = graph.loads().iter().sum();
        *slack +=
            (0..rebates.len() / 2).map(|link| graph.link_capacity(link).min(total_load) as f64).sum::<f64>() / *scale;
        self
    }

    /// No flow pays more for a unit than this.
    pub fn dearest_drop(&self) -> i64 {
        self.costs.drop.iter().copied().max().unwrap_or(0)
    }
}
