//! Presolve: smaller instances with the same optimum (Putz, §3.1 and §4.1; Prinz, §4.1, §4.2 and §5.1).
//!
//! **Postsolve.** Each step of a reduced edge holds its *origin*: the steps of the original that it stands for. A
//! solution is lifted by collecting its origins, so no reduction needs an undo of its own.

mod affordable;
pub(super) mod basic;
pub(super) mod collapse;
pub(super) mod least_cost;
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

    /// After the reductions that need nothing but the instance. Only the slow one heeds `stop`.
    pub fn simplified(self, stop: Stop) -> Self {
        basic::apply(least_cost::apply(collapse::apply(basic::apply(self)), stop))
    }

    /// Without the steps above each edge's ceiling.
    pub fn below(self, ceilings: &[usize]) -> Self {
        let mut presolve = Presolve::open(self);
        ceilings.iter().enumerate().for_each(|(edge, &ceiling)| presolve.truncate(edge, ceiling));
        presolve.close()
    }

    /// Without what only designs dearer than `known` use. Both arguments are about this instance.
    pub fn tightened(self, known: &Design, duals: &Duals, stop: Stop) -> Self {
        let [a, b, c] = ceilings(&self.instance, known, duals);
        let lowest: Levels = (0..a.len()).map(|edge| a[edge].min(b[edge]).min(c[edge])).collect();
        self.below(&lowest).simplified(stop)
    }

    /// The steps to buy in the original.
    pub fn lift(&self, levels: &[usize]) -> Levels {
        self.postsolve.expand(self.origins.iter().zip(levels).map(|(origins, &level)| origins[level]))
    }
}

/// By each of three tests, the highest step of each edge that an optimal design may need. Each keeps every optimal
/// design whose flow has no cycle, so they combine.
pub(super) fn ceilings(instance: &Instance, known: &Design, duals: &Duals) -> [Levels; 3] {
    let upper = known.objective + MARGIN * (1.0 + known.objective.abs() + instance.fixed_objective().abs());
    [
        match instance.budget {
            Some(_) => affordable::ceilings(instance, instance.row_limit()),
            None => voronoi::ceilings(instance, upper),
        },
        reduced_cost::ceilings(instance, duals, upper),
        split::ceilings(instance, known),
    ]
}
