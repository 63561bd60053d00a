//! The networks and the values of k that a benchmark runs on.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reference::Reference;
use crate::cli::generate::FamilyName;
use crate::cli::running::parse_amount;
use crate::cli::{Failure, output};
use crate::formats;
use crate::network::{Family, Generator, Network};
use crate::placement::{Problem, Weights};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct CaseArgs {
    /// Network files, or folders with towers.csv and links.csv
    #[arg(value_name = "NETWORK", required_unless_present = "towers")]
    networks: Vec<PathBuf>,
    /// Also generate networks of these sizes
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    towers: Vec<usize>,
    /// The densities to generate: shares of the links outside the spanning tree, from 0 to 1
    #[arg(long, value_name = "P,P", value_delimiter = ',', requires = "towers", default_values_t = [Generator::new(0).keep])]
    keep: Vec<f64>,
    /// The shapes to generate
    #[arg(long, value_name = "NAME,NAME", value_delimiter = ',', requires = "towers", default_value = "mesh")]
    family: Vec<FamilyName>,
    /// How many networks to generate of each kind, from the seeds 1, 2 and so on
    #[arg(long, value_name = "N", requires = "towers", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    instances: u16,
    /// Numbers of new fibre sites, or percentages of the towers [default: those in --reference, else 10%,5%,2%]
    #[arg(short, value_name = "K,K%", value_delimiter = ',', value_parser = parse_sinks)]
    k: Vec<Sinks>,
}

/// A value of k, as it was asked for.
#[derive(Clone, Copy, Debug)]
enum Sinks {
    Count(usize),
    Percent(f64),
}

fn parse_sinks(text: &str) -> Result<Sinks, String> {
    match text.strip_suffix('%') {
        Some(percent) => parse_amount(percent).map(Sinks::Percent),
        None => {
            text.parse().map(Sinks::Count).map_err(|_| "it must be a whole number, or a percentage such as 5%".into())
        }
    }
}

/// One network at one k.
#[derive(Debug)]
pub(super) struct Case {
    /// The name of its network.
    pub name: String,
    /// The same for all instances of one kind, which the tables average.
    pub kind: String,
    pub network: Arc<Network>,
    pub k: usize,
}

impl Case {
    pub fn problem(&self, weights: Weights) -> Result<Problem, Failure> {
        let problem = Problem::new(self.network.clone(), self.k, weights);
        problem.map_err(|error| Failure::from(error).about(Path::new(&self.name)))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} k={}", self.name, self.k)
    }
}

/// A network with its name and its kind.
type Named = (String, String, Network);

impl CaseArgs {
    /// Every case is known to make a problem, so none fails after others have run.
    pub fn cases(&self, weights: Weights, reference: &Reference) -> Result<Vec<Case>, Failure> {
        let mut cases: Vec<Case> = Vec::new();
        for (name, kind, network) in self.read()?.into_iter().chain(self.generate()?) {
            if cases.iter().any(|case| case.name == name) {
                return Err(Failure::Usage(format!("two networks are called {name:?}, so their rows would mix")));
            }
            let network = Arc::new(network);
            for k in self.values_of_k(&name, &network, reference) {
                let case = Case { name: name.clone(), kind: kind.clone(), network: network.clone(), k };
                case.problem(weights)?;
                cases.push(case);
            }
        }
        Ok(cases)
    }

    fn read(&self) -> Result<Vec<Named>, Failure> {
        let read = |path: &PathBuf| {
            let opened = formats::open(path)?;
            opened.report.warnings().for_each(|note| output::remark("warning", note));
            let whole = std::path::absolute(path).unwrap_or_else(|_| path.clone());
            let name = if whole.is_dir() { whole.file_name() } else { whole.file_stem() };
            let name = name.unwrap_or(whole.as_os_str()).to_string_lossy().into_owned();
            Ok((name.clone(), name, opened.network))
        };
        self.networks.iter().map(read).collect()
    }

    fn generate(&self) -> Result<Vec<Named>, Failure> {
        let mut networks = Vec::new();
        for family in self.family.iter().map(|&name| Family::from(name)) {
            for (&towers, &keep) in
                self.towers.iter().flat_map(|towers| self.keep.iter().map(move |keep| (towers, keep)))
            {
                let shape = if family == Family::Hubs { "hubs" } else { "mesh" };
                let kind = format!("{shape}-{towers}-keep{keep}");
                for seed in 1..=u64::from(self.instances) {
                    let network = Generator { family, keep, seed, ..Generator::new(towers) }.generate();
                    let network = network.map_err(|error| Failure::Usage(error.to_string()))?;
                    networks.push((format!("{kind}-seed{seed}"), kind.clone(), network));
                }
            }
        }
        Ok(networks)
    }

    fn values_of_k(&self, name: &str, network: &Network, reference: &Reference) -> Vec<usize> {
        let thesis = [10.0, 5.0, 2.0].map(Sinks::Percent).to_vec();
        let listed = reference.values_of_k(name).map(Sinks::Count).collect();
        let asked = [self.k.clone(), listed, thesis].into_iter().find(|asked| !asked.is_empty());
        let mut values = Vec::new();
        for sinks in asked.into_iter().flatten() {
            let k = match sinks {
                Sinks::Count(k) => k,
                Sinks::Percent(percent) => (network.towers.len() as f64 * percent / 100.0).round() as usize,
            };
            if !values.contains(&k) {
                values.push(k);
            }
        }
        values
    }
}
