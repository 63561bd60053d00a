//! A cold evaluation beside LEMON's network simplex: `cargo bench --no-default-features --bench evaluator [-- NETWORK...]`.
//!
//! It needs g++ and LEMON's headers. Both solve the same flow, and their scores must agree.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use backhaul::formats;
use backhaul::network::{Generator, Network, Role, Tower};
use backhaul::placement::{self, Method, Problem, Weights};
use backhaul::search::Settings;

const REPEATS: usize = 7;
/// LEMON's integer cost of one point of score.
const SCALE: f64 = 1e17;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    let (lemon, file) = (folder.path().join("lemon"), folder.path().join("flow.min"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/lemon.cpp");
    if !Command::new("g++").args(["-O3", "-w", "-std=c++17", source, "-o"]).arg(&lemon).status()?.success() {
        return Err("g++ failed; on Debian, install liblemon-dev".into());
    }
    println!("| network | k | Backhaul (ms) | LEMON (ms) | ratio |\n|---|--:|--:|--:|--:|");
    for (name, network) in networks()? {
        for percent in [10, 5, 2] {
            let problem = Problem::new(network.clone(), network.towers.len() * percent / 100, Weights::BALANCED)?;
            let plan = placement::solve(&problem, &Method::named("greedy-net")?, &Settings::default(), |_| {})?.best;
            let time = |_| {
                let began = Instant::now();
                std::hint::black_box(problem.evaluate(&plan.new_sinks)).map(|_| began.elapsed().as_secs_f64()).ok()
            };
            let ours = (0..REPEATS).filter_map(time).fold(f64::INFINITY, f64::min);

            std::fs::write(&file, dimacs(&network, &plan.new_sinks)?)?;
            let printed = String::from_utf8(Command::new(&lemon).arg(&file).arg(REPEATS.to_string()).output()?.stdout)?;
            let (theirs, cost) = printed.trim().split_once(' ').ok_or("LEMON found no flow")?;
            let (theirs, score) = (theirs.parse::<f64>()?, 4.0 + plan.terms.cost - cost.parse::<f64>()? / SCALE);
            if (score - plan.score).abs() > 1e-6 {
                return Err(format!("{name}: LEMON scores {score}, and Backhaul {}", plan.score).into());
            }
            println!("| {name} | {} | {:.2} | {:.2} | {:.2} |", problem.k(), 1e3 * ours, 1e3 * theirs, ours / theirs);
        }
    }
    Ok(())
}

fn networks() -> Fallible<Vec<(String, Network)>> {
    let mut networks = Vec::new();
    for path in std::env::args().skip(1).filter(|argument| argument != "--bench") {
        let name = Path::new(&path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        networks.push((name, formats::read(Path::new(&path))?));
    }
    if networks.is_empty() {
        for (towers, keep) in [1000, 10_000].into_iter().flat_map(|towers| [0, 10, 40, 100].map(|keep| (towers, keep)))
        {
            let mut generator = Generator::new(towers);
            generator.keep = f64::from(keep) / 100.0;
            networks.push((format!("n{towers}-e{keep}"), generator.generate()?));
        }
    }
    Ok(networks)
}

/// What the flow loses under the default weights. The last node takes all traffic, served or dropped.
fn dimacs(network: &Network, new_sinks: &[usize]) -> Fallible<String> {
    let (towers, root, total) = (&network.towers, network.towers.len(), network.total_load().kbps());
    let sum = |figure: fn(&Tower) -> f64| towers.iter().map(figure).sum::<f64>();
    let (potential, value) = (sum(|tower| tower.potential), sum(|tower| tower.value));
    let existing = (0..root).filter(|&tower| towers[tower].role == Role::Existing);
    let mut arcs: Vec<_> = existing.chain(new_sinks.iter().copied()).map(|sink| (sink, root, total, 0.0)).collect();
    for (index, tower) in towers.iter().enumerate() {
        arcs.push((
            index,
            root,
            tower.load.kbps(),
            1.0 / root as f64 + tower.potential / potential + tower.value / value,
        ));
    }
    for link in &network.links {
        let (capacity, loss) = (link.capacity.kbps(), 1.0 / network.links.len() as f64);
        arcs.extend([(link.from, link.to, capacity, loss), (link.to, link.from, capacity, loss)]);
    }
    let mut text = format!("p min {} {}\nn {} {}\n", root + 1, arcs.len(), root + 1, -total);
    for (index, tower) in towers.iter().enumerate() {
        writeln!(text, "n {} {}", index + 1, tower.load.kbps())?;
    }
    for (from, to, capacity, loss) in arcs {
        writeln!(text, "a {} {} 0 {capacity} {:.0}", from + 1, to + 1, SCALE * loss / capacity.max(1) as f64)?;
    }
    Ok(text)
}
