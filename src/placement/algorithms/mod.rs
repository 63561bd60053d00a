//! The table of algorithms, which the window, the command line and the benchmark all read.

use super::{Error, Plan, Problem, auto};
use crate::search::Run;

/// One row of the table.
#[derive(Debug)]
pub(crate) struct Algorithm {
    /// Its name on the command line and in JSON.
    pub name: &'static str,
    /// One sentence for planners.
    pub summary: &'static str,
    /// Offers at least one plan to the run, even if that is stopped already.
    solve: fn(&Problem, &Method, &Run<Plan>) -> Result<(), Error>,
}

/// The first is the default.
pub(crate) static ALGORITHMS: &[Algorithm] = &[Algorithm {
    name: "auto",
    summary: "Finds a near-optimal plan in seconds, and proves how near it is.",
    solve: |problem, method, run| {
        auto::solve(problem, method.start.as_deref(), run);
        Ok(())
    },
}];

/// An algorithm, and how it starts. The default is `auto`.
#[derive(Clone, Debug)]
pub struct Method {
    algorithm: &'static Algorithm,
    start: Option<Vec<usize>>,
}

impl Default for Method {
    fn default() -> Self {
        Self { algorithm: &ALGORITHMS[0], start: None }
    }
}

impl Method {
    /// The algorithm of this name, as `backhaul solve --algorithm` takes it.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn named(name: &str) -> Result<Self, Error> {
        let algorithm = ALGORITHMS.iter().find(|algorithm| algorithm.name == name).ok_or_else(|| {
            let names: Vec<&str> = ALGORITHMS.iter().map(|algorithm| algorithm.name).collect();
            Error::Method(format!("no algorithm is called {name:?}; choose from {}", names.join(", ")))
        })?;
        Ok(Self { algorithm, ..Self::default() })
    }

    /// Continues from these new sinks, given as tower indices. `auto` fits them to k and to the roles.
    #[must_use]
    pub fn starting_from(self, new_sinks: Vec<usize>) -> Self {
        Self { start: Some(new_sinks), ..self }
    }

    /// The algorithm's name.
    pub fn name(&self) -> &'static str {
        self.algorithm.name
    }

    pub(super) fn run(&self, problem: &Problem, run: &Run<Plan>) -> Result<(), Error> {
        (self.algorithm.solve)(problem, self, run)
    }
}
