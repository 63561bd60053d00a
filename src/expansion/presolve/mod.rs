//! Presolve: smaller instances with the same optimum (Putz, §3.1 and §4.1; Prinz, §4.1, §4.2 and §5.1).
//!
//! **Postsolve.** Each step of a reduced edge holds its *origin*: the steps of the original that it stands for. A
//! solution is lifted by collecting its origins, so no reduction needs an undo of its own.

mod basic;
mod collapse;
mod least_cost;
mod reduced_cost;
mod split;
mod state;
mod voronoi;

use super::bound::Duals;
use super::instance::{Instance, Levels};
use super::routing::Design;
use crate::search::Stop;
pub(super) use split::{Part, parts};
use state::{Origin, Postsolve, Presolve};

/// A test against the cost of a known design cuts only what is dearer by this share, to allow for rounding.
const MARGIN: f64 = 1e-9;

/// A reduction that needs nothing but the instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Collapse,
    Basic,
    LeastCost,
}

/// An instance, and the way back to the one that it was made from.
#[derive(Clone, Debug)]
pub(super) struct Reduced {
    pub instance: Instance,
    /// For each edge and step.
    origins: Vec<Vec<Origin>>,
    postsolve: Postsolve,
}

impl Reduced {
    /// The instance as it is.
    pub fn whole(instance: &Instance) -> Self {
        let (postsolve, origins) = Postsolve::open(instance);
        Self { instance: instance.clone(), origins, postsolve }
    }

    /// After every [`Rule`]. Only the slow one heeds `stop`.
    pub fn simplified(self, stop: Stop) -> Self {
        self.by(&[Rule::Basic, Rule::Collapse, Rule::LeastCost, Rule::Basic], stop)
    }

    pub fn by(self, rules: &[Rule], stop: Stop) -> Self {
        rules.iter().fold(self, |reduced, rule| match rule {
            Rule::Collapse => collapse::apply(reduced),
            Rule::Basic => basic::apply(reduced),
            Rule::LeastCost => least_cost::apply(reduced, stop),
        })
    }

    /// Without the steps above each edge's ceiling.
    pub fn below(self, ceilings: &[usize]) -> Self {
        let mut presolve = Presolve::open(self);
        ceilings.iter().enumerate().for_each(|(edge, &ceiling)| presolve.truncate(edge, ceiling));
        presolve.close()
    }

    /// Without what only designs dearer than `known` use. Both arguments are about this instance.
    pub fn tightened(self, known: &Design, duals: &Duals, stop: Stop) -> Self {
        let tests = [Test::Voronoi, Test::ReducedCost(duals), Test::Cascades];
        let lowest = |a: Levels, b: Levels| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
        let ceilings = tests.into_iter().map(|test| test.ceilings(&self.instance, known)).reduce(lowest);
        self.below(&ceilings.expect("there are tests")).simplified(stop)
    }

    /// The steps to buy in the original.
    pub fn lift(&self, levels: &[usize]) -> Levels {
        self.postsolve.expand(self.origins.iter().zip(levels).map(|(origins, &level)| origins[level]))
    }
}

/// A reduction that needs a known design. It keeps every optimal design whose flow has no cycle, so tests combine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test<'a> {
    Voronoi,
    ReducedCost(&'a Duals),
    Cascades,
}

impl Test<'_> {
    /// For each edge, the highest step that an optimal design may need.
    pub fn ceilings(self, instance: &Instance, known: &Design) -> Levels {
        let upper = known.cost + MARGIN * (1.0 + known.cost.abs() + instance.fixed_cost.abs());
        match self {
            Self::Voronoi => voronoi::ceilings(instance, upper),
            Self::ReducedCost(duals) => reduced_cost::ceilings(instance, duals, upper),
            Self::Cascades => split::ceilings(instance, known),
        }
    }
}
