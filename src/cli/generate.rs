//! `backhaul generate`.

use std::path::PathBuf;

use super::{Failure, convert};
use crate::network::{Family, Generator};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum FamilyName {
    /// Links between neighbouring towers, as in Hubmer's thesis
    Mesh,
    /// Hub and spoke, with a few very large hubs, equal costs and some fibre
    Hubs,
}

impl From<FamilyName> for Family {
    fn from(name: FamilyName) -> Self {
        match name {
            FamilyName::Mesh => Self::Mesh,
            FamilyName::Hubs => Self::Hubs,
        }
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// How many towers
    #[arg(long, value_name = "N")]
    towers: usize,
    /// The share of the links outside the spanning tree that stay, from 0 to 1
    #[arg(long, value_name = "P", default_value_t = Generator::new(0).keep)]
    keep: f64,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The network's shape
    #[arg(long, value_name = "NAME", default_value = "mesh")]
    family: FamilyName,
    /// How many cities [default: 2 up to 1,000 towers, else 4]
    #[arg(long, value_name = "N")]
    cities: Option<usize>,
    /// The share of the towers that lie in cities, from 0 to 1
    #[arg(long, value_name = "P", default_value_t = Generator::new(0).city_share)]
    city_share: f64,
    /// Where to write it, in the format of its extension; a path with none is a CSV folder
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let &Args { towers, keep, seed, cities, city_share, .. } = args;
    let generator = Generator { family: args.family.into(), towers, keep, seed, city_share, cities };
    let network = generator.generate().map_err(|error| Failure::Usage(error.to_string()))?;
    convert::write(&network, &[], &args.out)
}
