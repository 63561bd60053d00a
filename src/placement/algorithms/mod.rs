//! The table of algorithms, which the window, the command line and the benchmark all read.
//!
//! All but `auto` and `given` are from O. Hubmer, *Techniques for Multiple Sink Placement in Undirected Flow
//! Networks* (TU Wien, 2017). Section numbers in this module are his. Each file says where it departs from him.

mod choice;
mod clustering;
mod exchange;
mod given;
mod grasp;
mod greedy;
mod greedy_net;
mod lp_rounding;
mod method;
mod models;
mod parameters;
mod random;
#[cfg(test)]
mod tests;
mod tree;
mod z;

pub use method::Method;
use parameters::{
    CLUSTERING, EXCHANGE, PATIENCE, PRINTED_SCORE, RESTARTS, SERVED_TOO, SOLVER, STOP_AT_K, TOP, TOP_SHARE, Z_WEIGHTS,
};
pub(crate) use parameters::{Parameter, ParameterKind};

use super::{Error, Plan, Problem, auto};
use crate::search::Run;

/// Offers at least one plan to the run, even if that is stopped already.
type Place = fn(&Problem, &Method, &Run<Plan>) -> Result<(), Error>;
/// The same, for a problem in which everything can be served. It ignores k.
type ServeAll = fn(&Problem, &Method, &Run<Plan>);

/// One row of the table.
#[derive(Debug)]
pub(crate) struct Algorithm {
    /// Its name on the command line and in JSON.
    pub name: &'static str,
    /// Its name in the window.
    pub label: &'static str,
    /// One sentence for planners.
    pub summary: &'static str,
    /// What it makes of [`Method::starting_from`].
    pub start: Start,
    parameters: &'static [&'static [Parameter]],
    place: Option<Place>,
    serve_all: Option<ServeAll>,
    /// Its MILP, if it is one.
    model: Option<models::Formulate>,
    /// Whether the rule by which it ranks towers has no term for the capacity of their fibre.
    overlooks_fibre_limits: bool,
}

/// What an algorithm makes of a plan to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    Ignored,
    Optional,
    Needed,
}

/// A local search that runs on an algorithm's plan.
#[derive(Debug)]
pub(crate) struct Improver {
    /// Its name on the command line and in JSON.
    pub name: &'static str,
    /// Its name in the window.
    pub label: &'static str,
    /// One sentence for planners.
    pub summary: &'static str,
    parameters: &'static [&'static [Parameter]],
    improve: fn(&Problem, &Method, &[usize], &Run<Plan>),
}

impl Algorithm {
    /// What a row has unless it says otherwise.
    const PLAIN: Self = Self {
        name: "",
        label: "",
        summary: "",
        start: Start::Ignored,
        parameters: &[],
        place: None,
        serve_all: None,
        model: None,
        overlooks_fibre_limits: false,
    };

    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.parameters.iter().copied().flatten()
    }

    /// Whether it answers "which k towers?".
    pub fn takes_k(&self) -> bool {
        self.place.is_some()
    }

    /// Whether it answers "which are the fewest towers that serve everything?".
    pub fn serves_all(&self) -> bool {
        self.serve_all.is_some()
    }

    /// Whether it hands a model to a MILP solver, and so may run for hours.
    pub fn is_milp(&self) -> bool {
        self.model.is_some()
    }
}

impl Improver {
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.parameters.iter().copied().flatten()
    }
}

/// The first is the default.
pub(crate) static ALGORITHMS: &[Algorithm] = &[
    Algorithm {
        name: "auto",
        label: "Automatic",
        summary: "Finds a near-optimal plan in seconds, and proves how near it is.",
        start: Start::Optional,
        place: Some(|problem, method, run| {
            auto::solve(problem, method.start(), run);
            Ok(())
        }),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "greedy",
        label: "Greedy",
        summary: "Adds one site at a time: the tower that ranks best by customers, links, load and cost.",
        parameters: &[&TOP, &SERVED_TOO, &Z_WEIGHTS],
        place: Some(greedy::solve),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "greedy-random",
        label: "Greedy, random",
        summary: "Adds one site at a time, drawn from the best-ranked towers, so each seed gives another plan.",
        parameters: &[&TOP_SHARE, &SERVED_TOO, &Z_WEIGHTS],
        place: Some(greedy::solve_random),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "grasp",
        label: "GRASP",
        summary: "Builds several random greedy plans, swaps sites in each until nothing gains, and keeps the best.",
        parameters: &[&RESTARTS, &TOP_SHARE, &SERVED_TOO, &EXCHANGE, &Z_WEIGHTS],
        place: Some(grasp::solve),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "greedy-net",
        label: "Greedy-Net",
        summary: "Spreads sites like a net: each covers the most valuable towers that no other site reaches yet.",
        parameters: &[&PRINTED_SCORE],
        place: Some(greedy_net::solve),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "tree",
        label: "Tree sweep",
        summary: "Works inwards from the edge, and puts a site wherever traffic would overflow; it ignores cost.",
        parameters: &[&STOP_AT_K],
        place: Some(tree::solve),
        overlooks_fibre_limits: true,
        serve_all: Some(tree::serve_all),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "clustering",
        label: "Clustering",
        summary: "Groups towers that are well connected, and puts a site at each group's centre; it ignores cost.",
        start: Start::Optional,
        parameters: &[&CLUSTERING],
        place: Some(clustering::solve),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "clustering-random",
        label: "Clustering, random",
        summary: "Clustering in which a tower may join any of the nearest groups, so the centres keep moving.",
        start: Start::Optional,
        parameters: &[&CLUSTERING],
        place: Some(clustering::solve_random),
        overlooks_fibre_limits: true,
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "lp-rounding",
        label: "LP rounding",
        summary: "Solves the problem with fractions of sites allowed, then draws whole sites by those fractions.",
        parameters: &[&PATIENCE],
        place: Some(lp_rounding::solve),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "model1",
        label: "Exact, Model 1",
        summary: "Searches until it has proved the best plan, which takes very long on all but small networks.",
        start: Start::Optional,
        parameters: &[&SOLVER],
        place: Some(|problem, method, run| models::solve(problem, method, run, models::model1)),
        model: Some(models::model1),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "model2",
        label: "Exact, Model 2",
        summary: "Proves the same best plan as Model 1 from other equations, and is usually slower.",
        start: Start::Optional,
        parameters: &[&SOLVER],
        place: Some(|problem, method, run| models::solve(problem, method, run, models::model2)),
        model: Some(models::model2),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "fewest-sinks",
        label: "Fewest sites",
        summary: "Searches until it has proved how few sites can serve all traffic; it ignores cost.",
        parameters: &[&SOLVER],
        serve_all: Some(models::serve_all),
        model: Some(models::fewest_sinks),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "random",
        label: "Random",
        summary: "Picks towers at random: the baseline that every other method should beat.",
        place: Some(random::solve),
        ..Algorithm::PLAIN
    },
    Algorithm {
        name: "given",
        label: "Your own plan",
        summary: "Keeps the plan that you give it, so that an improver can work on that.",
        start: Start::Needed,
        place: Some(given::solve),
        ..Algorithm::PLAIN
    },
];

pub(crate) static IMPROVERS: &[Improver] = &[
    Improver {
        name: "exchange-z",
        label: "Swap for ranked towers",
        summary: "Moves each of some sites to the first of the best-ranked towers that raises the score.",
        parameters: &[&EXCHANGE, &Z_WEIGHTS],
        improve: exchange::by_z,
    },
    Improver {
        name: "exchange-random",
        label: "Swap for random towers",
        summary: "Moves each of some sites to the first random tower that raises the score.",
        parameters: &[&EXCHANGE],
        improve: exchange::at_random,
    },
];
