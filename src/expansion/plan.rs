//! What to buy, and the traffic that it carries.

use super::Goal;
use crate::network::Bandwidth;
use crate::search::Solution;

/// One option of one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Purchase {
    /// The link's index in the network.
    pub link: usize,
    /// The option's index in the link.
    pub option: usize,
}

/// An answer to a [`Problem`](super::Problem).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// Every option used, free ones too, in the order of the links.
    pub bought: Vec<Purchase>,
    /// The towers that become sinks, in ascending order.
    pub new_sinks: Vec<usize>,
    /// The towers that it sets out to serve, in ascending order.
    pub customers: Vec<usize>,
    /// The customers that pay their legacy prize and not the higher one, in ascending order.
    pub on_legacy: Vec<usize>,
    /// For each tower, the part of its load that reaches a sink.
    pub served: Vec<Bandwidth>,
    /// For each link, the traffic on its way to a sink; negative if it runs from `to` to `from`.
    pub flow: Vec<Bandwidth>,
    /// The price of the options bought.
    pub link_cost: f64,
    /// The price of the new sinks.
    pub sink_cost: f64,
    /// The price of connecting the customers; zero for [`Goal::ServeAll`].
    pub setup_cost: f64,
    /// Those three together.
    pub cost: f64,
    /// What the customers that are served in full pay.
    pub prize: f64,
}

impl Plan {
    /// The prizes less the cost.
    pub fn profit(&self) -> f64 {
        self.prize - self.cost
    }

    /// The figure that a bound is about: the profit for [`Goal::Profit`] and [`Goal::ProfitCovering`], the prizes for
    /// [`Goal::Budget`], and otherwise the cost.
    pub fn measure(&self, goal: Goal) -> f64 {
        match goal {
            Goal::Profit | Goal::ProfitCovering { .. } => self.profit(),
            Goal::Budget { .. } => self.prize,
            Goal::ServeAll | Goal::Cover { .. } => self.cost,
        }
    }

    /// All the load that reaches a sink.
    pub fn served_load(&self) -> Bandwidth {
        self.served.iter().copied().sum()
    }
}

impl Solution for Plan {
    fn objective(&self) -> f64 {
        -self.cost
    }

    fn tie_break(&self) -> [f64; 3] {
        [self.served_load().kbps() as f64, -self.cost, 0.0]
    }
}
