//! The flags that choose the algorithm.

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::Failure;
use crate::placement::{ALGORITHMS, Method};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Algorithm")]
pub(super) struct MethodArgs {
    /// How to look for the plan
    #[arg(long, value_name = "NAME", default_value = ALGORITHMS[0].name, value_parser = algorithm_names())]
    algorithm: String,
}

fn algorithm_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        ALGORITHMS.iter().map(|algorithm| PossibleValue::new(algorithm.name).help(algorithm.summary)),
    )
}

impl MethodArgs {
    pub fn method(&self) -> Result<Method, Failure> {
        Ok(Method::named(&self.algorithm)?)
    }
}
