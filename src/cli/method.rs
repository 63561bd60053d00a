//! The flags that choose the algorithm. All their names and help come from the table.

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::Failure;
use super::table::group_by;
use crate::placement::{ALGORITHMS, Error, IMPROVERS, Method, Start};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct MethodArgs {
    /// How to look for the plan [default: auto; with --improve and a plan to start from, given]
    #[arg(long, value_name = "NAME", value_parser = names(ALGORITHMS.iter().map(|row| (row.name, row.summary))))]
    algorithm: Option<String>,
    /// A local search to run on the algorithm's plan
    #[arg(long, value_name = "NAME", value_parser = names(IMPROVERS.iter().map(|row| (row.name, row.summary))))]
    improve: Option<String>,
    /// Set parameters of the algorithm or the local search, as in top=5,z-cost=2
    #[arg(long, alias = "params", value_name = "NAME=N", value_delimiter = ',', value_parser = parse_setting)]
    #[arg(long_help = parameter_help())]
    param: Vec<(String, f64)>,
}

fn names(rows: impl Iterator<Item = (&'static str, &'static str)>) -> PossibleValuesParser {
    PossibleValuesParser::new(rows.map(|(name, summary)| PossibleValue::new(name).help(summary)))
}

fn parameter_help() -> String {
    let of_algorithms = ALGORITHMS.iter().flat_map(|row| row.parameters().map(|parameter| (parameter, row.name)));
    let of_improvers = IMPROVERS.iter().flat_map(|row| row.parameters().map(|parameter| (parameter, row.name)));
    let mut help =
        "Set parameters of the algorithm or the local search, as in top=5,z-cost=2. The defaults:\n".to_owned();
    for (parameter, users) in group_by(of_algorithms.chain(of_improvers), |&(parameter, _)| parameter) {
        let users: Vec<&str> = users.iter().map(|&(_, name)| name).collect();
        help += &format!("\n- {}={} ({}): {}", parameter.name, parameter.default, users.join(", "), parameter.summary);
    }
    help
}

fn parse_setting(text: &str) -> Result<(String, f64), String> {
    let setting = text.split_once('=').and_then(|(name, value)| Some((name.trim().into(), value.trim().parse().ok()?)));
    setting.ok_or_else(|| "a parameter is set by its name and a number, as in top=5".into())
}

fn build(algorithm: &str, improver: Option<&str>, settings: &[(String, f64)]) -> Result<Method, Error> {
    let method = improver.into_iter().try_fold(Method::named(algorithm)?, Method::improved_by)?;
    settings.iter().try_fold(method, |method, (name, value)| method.with_parameter(name, *value))
}

/// A whole method in one word, such as `greedy+exchange-z:top=5:z-cost=2`.
pub(super) fn parse_method(text: &str) -> Result<Method, String> {
    let mut parts = text.split(':');
    let names = parts.next().unwrap_or_default();
    let (algorithm, improver) = names.split_once('+').map_or((names, None), |(first, second)| (first, Some(second)));
    let settings: Vec<_> = parts.map(parse_setting).collect::<Result<_, _>>()?;
    build(algorithm, improver, &settings).map_err(|error| error.to_string())
}

impl MethodArgs {
    /// `has_start` tells whether the user gave a plan to start from.
    pub fn method(&self, has_start: bool) -> Result<Method, Failure> {
        let default = if has_start && self.improve.is_some() { "given" } else { ALGORITHMS[0].name };
        let method = build(self.algorithm.as_deref().unwrap_or(default), self.improve.as_deref(), &self.param)?;
        let cause = match (method.algorithm().start, has_start) {
            (Start::Ignored, true) => "builds its plan from nothing, so it cannot start from yours",
            (Start::Needed, false) => "needs a plan to start from: give --start or --start-sinks",
            _ => return Ok(method),
        };
        Err(Failure::Usage(format!("{} {cause}", method.name())))
    }
}
