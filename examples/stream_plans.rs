//! Loads a network, chooses its fibre sites, and prints each better plan as it is found.
//!
//! `cargo run --example stream_plans -- [NETWORK [K]]`; with no arguments it takes a sample.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use backhaul::formats::{self, samples::SAMPLES};
use backhaul::placement::{self, Method, Problem, Weights};
use backhaul::search::Settings;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let network = match arguments.next() {
        Some(path) => formats::read(Path::new(&path))?,
        None => SAMPLES[0].open().network,
    };
    let k = arguments.next().map_or(Ok(SAMPLES[0].suggested_k), |k| k.parse())?;
    let problem = Problem::new(network, k, Weights::BALANCED)?;

    let mut settings = Settings::default();
    settings.time_limit = Some(Duration::from_secs(2));
    let outcome = placement::solve(&problem, &Method::default(), &settings, |progress| {
        let bound = progress.bound.map_or("none yet".into(), |bound| format!("{bound:.4}"));
        println!("{:6.3} s  score {:.4}  bound {bound}", progress.elapsed.as_secs_f64(), progress.best.score);
    })?;

    let towers = &problem.network().towers;
    let sites: Vec<&str> = outcome.best.new_sinks.iter().map(|&tower| towers[tower].label()).collect();
    println!("{}: fibre to {}", outcome.status.name(), sites.join(", "));
    Ok(())
}
