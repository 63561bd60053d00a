//! The flags that weigh the score.

use super::Failure;
use crate::placement::Weights;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Preset {
    /// Cost, towers served, potential, value and spare capacity count equally
    Balanced,
    /// The most traffic; cost and spare capacity only break ties
    MostTraffic,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Score")]
pub(super) struct WeightArgs {
    /// The weights to start from [default: balanced]
    #[arg(long, value_name = "NAME")]
    preset: Option<Preset>,
    /// Change weights, as in cost=2,traffic=1. The terms: cost, served, potential, value, utilisation, traffic
    #[arg(long, alias = "weight", value_name = "TERM=N", value_delimiter = ',', value_parser = parse_weight)]
    weights: Vec<(usize, f64)>,
}

fn parse_weight(text: &str) -> Result<(usize, f64), String> {
    let (name, figure) = text.split_once('=').ok_or("write it as TERM=N, such as cost=2")?;
    let name = name.trim().to_lowercase().replace("utilization", "utilisation");
    let term = Weights::NAMES.iter().position(|known| *known == name);
    let term = term.ok_or_else(|| format!("the terms are {}", Weights::NAMES.join(", ")))?;
    Ok((term, figure.trim().parse().map_err(|_| format!("{figure:?} is not a number"))?))
}

impl WeightArgs {
    pub fn are_stated(&self) -> bool {
        self.preset.is_some() || !self.weights.is_empty()
    }

    pub fn weights(&self) -> Result<Weights, Failure> {
        let mut figures = match self.preset.unwrap_or(Preset::Balanced) {
            Preset::Balanced => Weights::BALANCED.to_array(),
            Preset::MostTraffic => Weights::MOST_TRAFFIC.to_array(),
        };
        self.weights.iter().for_each(|&(term, weight)| figures[term] = weight);
        let weights = Weights::from_array(figures);
        weights.check_as_weights()?;
        Ok(weights)
    }
}
