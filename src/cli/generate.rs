//! `backhaul generate`.

use std::path::PathBuf;

use super::{Failure, convert};
use crate::hierarchy::{self, Intensity};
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

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DemandName {
    /// Half of medium
    Light,
    /// Trees are barely feasible
    Medium,
    /// From 30% to 50% more than medium
    Heavy,
}

impl From<DemandName> for Intensity {
    fn from(name: DemandName) -> Self {
        match name {
            DemandName::Light => Self::Light,
            DemandName::Medium => Self::Medium,
            DemandName::Heavy => Self::Heavy,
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
    /// The same share for the links between two city towers, which Hubmer's thesis thins less [default: --keep]
    #[arg(long, value_name = "P")]
    city_keep: Option<f64>,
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
    /// Make one of Thomadsen's cases for `backbone --thesis-tariffs` instead: no links, and a demand for every pair
    #[arg(long, value_name = "AMOUNT", conflicts_with_all = ["keep", "city_keep", "family", "cities", "city_share"])]
    demand: Option<DemandName>,
    /// Where to write it, in the format of its extension; a path with none is a CSV folder
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let &Args { towers, keep, city_keep, seed, cities, city_share, .. } = args;
    let generator = Generator { family: args.family.into(), towers, keep, city_keep, seed, city_share, cities };
    let network = match args.demand {
        Some(demand) => hierarchy::generate(towers, demand.into(), seed).map_err(|error| error.to_string()),
        None => generator.generate().map_err(|error| error.to_string()),
    };
    let network = network.map_err(Failure::Usage)?;
    convert::write(&network, &[], &args.out)
}
