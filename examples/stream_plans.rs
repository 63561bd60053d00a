//! Loads a network, prints each better choice of fibre sites as it is found, and asks what the worst failure loses.
//!
//! `cargo run --example stream_plans -- [NETWORK [K [OUT]]]`; with no arguments it takes a sample. OUT is a document
//! (`.ron`) or any file that a plan can be exported to.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use backhaul::formats::{self, samples::SAMPLES};
use backhaul::planning::analysis::Task;
use backhaul::planning::{self, Question, Request};
use backhaul::report;
use backhaul::search::Settings;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let opened = arguments.next().map_or_else(|| Ok(SAMPLES[0].open()), |path| formats::open(Path::new(&path)))?;
    let k = arguments.next().map_or(Ok(SAMPLES[0].suggested_k), |k| k.parse())?;
    let (network, request) = (Arc::new(opened.network), Request::new(Question::Sinks { k }));

    let mut settings = Settings::default();
    settings.time_limit = Some(Duration::from_secs(2));
    let outcome = planning::solve(&network, &request, &settings, |outcome| {
        let (seconds, gap) = (outcome.elapsed().as_secs_f64(), outcome.gap());
        let bound = gap.bound.map_or("none yet".into(), |bound| format!("{bound:.4}"));
        println!("{seconds:6.3} s  score {:.4}  bound {bound}", gap.objective);
    })?;

    let plan = outcome.evaluate();
    println!("{}: fibre to {}", plan.record.status.name(), plan.record.sinks.join(", "));
    if let Some(worst) = plan.outages(&Task::new(&Settings::default(), &|_| {}))?.ranked.first() {
        println!("The worst failure loses {} of the {} Mbit/s served", worst.lost, plan.served_load);
    }

    match arguments.next().map(PathBuf::from) {
        Some(path) if path.extension() == Some(formats::DOCUMENT_EXTENSION.as_ref()) => {
            formats::save(&network, &[opened.plans, vec![plan.record]].concat(), &path)?;
        }
        Some(path) => report::write_plan(&(&plan).into(), &path)?,
        None => {}
    }
    Ok(())
}
