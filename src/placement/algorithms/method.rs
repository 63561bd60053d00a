//! A choice from the table: an algorithm, an improver, their parameters, and a plan to start from.

use std::collections::BTreeMap;

use super::{ALGORITHMS, Algorithm, IMPROVERS, Improver, Parameter, Place, ServeAll, Start};
use crate::milp::Model;
use crate::placement::{Error, Plan, Problem, auto};
use crate::search::Run;

/// An algorithm, and how it is set up. The default is `auto`.
///
/// ```
/// use backhaul::placement::Method;
///
/// let method = Method::named("greedy")?.improved_by("exchange-z")?.with_parameter("top", 3.0)?;
/// assert_eq!(method.to_string(), "greedy+exchange-z");
/// # Ok::<(), backhaul::placement::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Method {
    algorithm: &'static Algorithm,
    improver: Option<&'static Improver>,
    /// The parameters that were set, by name.
    values: BTreeMap<&'static str, f64>,
    start: Option<Vec<usize>>,
}

impl Default for Method {
    fn default() -> Self {
        Self { algorithm: &ALGORITHMS[0], improver: None, values: BTreeMap::new(), start: None }
    }
}

impl Method {
    /// The algorithm of this name, as `backhaul solve --algorithm` takes it.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn named(name: &str) -> Result<Self, Error> {
        let algorithm = find(ALGORITHMS.iter(), |algorithm| algorithm.name, name, "algorithm")?;
        Ok(Self { algorithm, ..Self::default() })
    }

    /// Runs the local search of this name on the algorithm's plan, as `--improve` does.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn improved_by(self, name: &str) -> Result<Self, Error> {
        let improver = find(IMPROVERS.iter(), |improver| improver.name, name, "improver")?;
        Ok(Self { improver: Some(improver), ..self })
    }

    /// Sets a parameter of the algorithm, or of the improver chosen before. A switch is 0 or 1.
    ///
    /// # Errors
    /// If neither has a parameter of this name, or the value is out of its range.
    pub fn with_parameter(mut self, name: &str, value: f64) -> Result<Self, Error> {
        let parameters = self.parameters();
        if parameters.is_empty() {
            return Err(Error::Method(format!("{self} has no parameters, so {name:?} cannot be set")));
        }
        let what = format!("parameter of {self}");
        let parameter = find(parameters.into_iter(), |parameter| parameter.name, name, &what)?;
        parameter.check(value)?;
        self.values.insert(parameter.name, value);
        Ok(self)
    }

    /// Continues from these new sinks, given as tower indices, which are first fitted to k and to the roles.
    ///
    /// An algorithm that builds its plan from nothing, such as `greedy`, ignores them.
    #[must_use]
    pub fn starting_from(self, new_sinks: Vec<usize>) -> Self {
        Self { start: Some(new_sinks), ..self }
    }

    /// The algorithm's name.
    pub fn name(&self) -> &'static str {
        self.algorithm.name
    }

    pub(crate) fn algorithm(&self) -> &'static Algorithm {
        self.algorithm
    }

    pub(crate) fn improver(&self) -> Option<&'static Improver> {
        self.improver
    }

    /// Those of the algorithm, then those of the improver, each once.
    pub(crate) fn parameters(&self) -> Vec<&'static Parameter> {
        let mut parameters: Vec<&Parameter> = self.algorithm.parameters().collect();
        for parameter in self.improver.into_iter().flat_map(Improver::parameters) {
            if !parameters.contains(&parameter) {
                parameters.push(parameter);
            }
        }
        parameters
    }

    /// As it was set, or else its default.
    pub(crate) fn value(&self, parameter: &Parameter) -> f64 {
        self.values.get(parameter.name).copied().unwrap_or(parameter.default)
    }

    pub(super) fn count(&self, parameter: &Parameter) -> usize {
        self.value(parameter) as usize
    }

    pub(super) fn is_on(&self, parameter: &Parameter) -> bool {
        self.value(parameter) != 0.0
    }

    pub(in crate::placement) fn start(&self) -> Option<&[usize]> {
        self.start.as_deref()
    }

    /// The algorithm's MILP for this problem, to write to a file.
    pub(crate) fn model(&self, problem: &Problem) -> Result<Model, Error> {
        let formulate = self.algorithm.model.ok_or_else(|| self.refuse("is not a MILP", Algorithm::is_milp))?;
        Ok(formulate(problem, None).model)
    }

    /// Its search for k sinks, or why it has none.
    pub(crate) fn k_search(&self) -> Result<Place, Error> {
        let cause = "finds how many sites serve all traffic, so it cannot be given their number";
        self.algorithm.place.ok_or_else(|| Error::Method(format!("{} {cause}", self.name())))
    }

    /// Its search for the fewest sinks that serve everything, or why it has none.
    pub(crate) fn full_service_search(&self) -> Result<ServeAll, Error> {
        if let Some(improver) = self.improver {
            return Err(Error::Method(format!("{} keeps the number of sites, so it cannot lower it", improver.name)));
        }
        let refusal = || self.refuse("cannot find the fewest sites that serve all traffic", Algorithm::serves_all);
        self.algorithm.serve_all.ok_or_else(refusal)
    }

    fn refuse(&self, cause: &str, fits: fn(&Algorithm) -> bool) -> Error {
        let names: Vec<&str> = ALGORITHMS.iter().filter(|row| fits(row)).map(|row| row.name).collect();
        Error::Method(format!("{} {cause}; choose from {}", self.name(), names.join(", ")))
    }

    pub(in crate::placement) fn run(&self, problem: &Problem, run: &Run<Plan>) -> Result<(), Error> {
        self.k_search()?(problem, self, run)?;
        if self.algorithm.overlooks_fibre_limits
            && problem.free.iter().any(|&it| problem.graph.binding_limit(it).is_some())
        {
            run.note(format!(
                "{} ranks towers as if their fibre had no limit. The plan's traffic keeps to the limits, but auto may choose better.",
                self.name()
            ));
        }
        if let (Some(improver), Some(plan)) = (self.improver, run.best()) {
            if run.time_left().is_some_and(|left| left.is_zero()) {
                run.note(format!("{} used all the time, so {} did not run.", self.name(), improver.name));
            }
            if !run.should_stop() {
                (improver.improve)(problem, self, &plan.new_sinks, run);
            }
        }
        // A plan that was given stays as it is.
        if self.algorithm.start != Start::Needed || self.improver.is_some() {
            auto::break_ties(problem, run);
        }
        Ok(())
    }
}

/// The algorithm's name, and after a `+` the improver's.
impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.improver {
            Some(improver) => write!(formatter, "{}+{}", self.name(), improver.name),
            None => formatter.write_str(self.name()),
        }
    }
}

fn find<Row>(
    rows: impl Iterator<Item = &'static Row> + Clone,
    name_of: fn(&Row) -> &'static str,
    name: &str,
    what: &str,
) -> Result<&'static Row, Error> {
    rows.clone().find(|row| name_of(row) == name).ok_or_else(|| {
        let names: Vec<&str> = rows.map(name_of).collect();
        Error::Method(format!("no {what} is called {name:?}; choose from {}", names.join(", ")))
    })
}
