//! Every method against a slow, independent check, on seeded random cases.

mod check;
mod exhaustive;
mod methods;
mod model;
mod prices;
mod protection;

use std::sync::Arc;

use fastrand::Rng;

use super::generate::usual_groups;
use super::matrix::pairs;
use super::{Brief, Design, Error, Intensity, Level, Prices, Problem, Quote, Tariff, TrunkStatus, generate, solve};
use crate::network::{Bandwidth, Demand, Network, Position, Tower};
use crate::search::{Outcome, Run, Settings, Status};

const INTENSITIES: [Intensity; 3] = [Intensity::Light, Intensity::Medium, Intensity::Heavy];

/// The cases that are held against exhaustive search, and the moves that `auto` gets for each.
const SEEDS: u64 = 72;
const MOVES: u64 = 6000;

fn mbps(figure: i64) -> Bandwidth {
    Bandwidth::from_kbps(1000 * figure)
}

/// One of the thesis's cases.
fn generated(sites: usize, intensity: Intensity, seed: u64) -> Problem {
    let brief = Brief { groups: Some(usual_groups(sites)), ..Brief::of_thesis() };
    Problem::new(generate(sites, intensity, seed).unwrap().into(), brief, None).unwrap()
}

/// Towers A, B, C… at these places in km, with these demands in Mbit/s.
fn network(places: &[(u32, u32)], demands: &[(usize, usize, i64)]) -> Network {
    let id = |index: usize| char::from(b'A' + index as u8).to_string();
    let tower = |(index, &(x, y)): (usize, &(u32, u32))| Tower {
        position: Some(Position { x: 1000.0 * f64::from(x), y: 1000.0 * f64::from(y) }),
        ..Tower::new(id(index))
    };
    let demands = demands.iter().map(|&(a, b, traffic)| Demand { from: id(a), to: id(b), traffic: mbps(traffic) });
    Network { towers: places.iter().enumerate().map(tower).collect(), demands: demands.collect(), ..Network::default() }
}

/// A case with shared positions, ties, missing demands, free levels and tight limits.
fn awkward(sites: usize, seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let places: Vec<_> = (0..sites).map(|_| (rng.u32(..5), rng.u32(..5))).collect();
    let demands: Vec<_> = (0..3 * sites).map(|_| (rng.usize(..sites), rng.usize(..sites), rng.i64(0..20))).collect();
    let mut tariff = |tight: i64| Tariff {
        setup_per_km: [0.0, 40.0, 100.0, 300.0][rng.usize(..4)],
        flow_per_km: [0.0, 1.0, 2.0, 9.0][rng.usize(..4)],
        capacity: rng.bool().then(|| mbps(rng.i64(tight..2 * tight))),
    };
    let (primary, secondary) = (tariff(10 * sites as i64), tariff(45));
    let groups = (rng.u8(..4) > 0).then(|| rng.usize(1..=sites));
    let largest_group = rng.bool().then(|| sites.div_ceil(groups.unwrap_or(2)) + rng.usize(..2));
    Problem::new(Arc::new(network(&places, &demands)), Brief { groups, largest_group, primary, secondary }, None)
        .unwrap()
}

/// With fixed prices, and with quotes that break the triangle inequality.
fn quoted(problem: Problem, seed: u64) -> Problem {
    let (rng, towers, mut quotes) = (&mut Rng::with_seed(!seed), &problem.network().towers, Vec::new());
    for (a, b) in pairs(towers.len()) {
        for level in [None, Some(Level::Primary), Some(Level::Secondary)] {
            let [setup, flow] =
                [1500, 30].map(|most| rng.bool().then(|| f64::from(rng.u32(..most) * rng.u32(..3) / 2)));
            let status = TrunkStatus::ALL[rng.usize(..5) % 3];
            let quote = Quote { level, status, setup, flow, ..Quote::new(&towers[b].id, &towers[a].id) };
            quotes.extend((rng.u8(..3) == 0).then_some(quote));
        }
    }
    let [concentrator, primary_fixed, secondary_fixed] = [0; 3].map(|_| [0.0, 70.0, 400.0][rng.usize(..3)]);
    problem.with_prices(Prices { concentrator, primary_fixed, secondary_fixed, quotes }).unwrap()
}

fn settings(moves: Option<u64>) -> Settings {
    Settings { threads: Some(1), iteration_limit: moves, ..Settings::default() }
}

/// Solves, and checks the design and its bound.
fn solved(problem: &Problem, method: &str, moves: Option<u64>) -> Result<Outcome<Design>, Error> {
    let outcome = solve(problem, &method.parse()?, &settings(moves), |_| ())?;
    check::design(problem, &outcome.best);
    assert!((0.0..=outcome.best.cost).contains(&outcome.bound.unwrap()));
    Ok(outcome)
}

/// The cost of the cheapest design, if there is one. `auto` must agree with exhaustive search, and prove it.
fn proven(problem: &Problem, seed: u64) -> Option<f64> {
    let (found, cheapest) = (solved(problem, "auto", Some(MOVES)).ok(), exhaustive::cheapest(problem));
    let cost = found.as_ref().map(|found| found.best.cost);
    assert!(
        cost.zip(cheapest).map_or(cost == cheapest, |(a, b)| is_close(a, b)),
        "seed {seed}: {cost:?}, {cheapest:?}"
    );
    assert!(found.is_none_or(|found| found.status == Status::Optimal), "seed {seed}");
    cheapest
}

/// Whether the annealing that larger problems rely on reaches that cost by itself.
fn annealing_finds(problem: &Problem, cost: f64) -> bool {
    let settings = settings(Some(MOVES));
    let run = Run::new(&settings, &|_| ());
    super::auto::anneal_from(problem, None, &run, |_| ());
    run.best().inspect(|best| check::design(problem, best)).is_some_and(|best| is_close(best.cost, cost))
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-7 * a.abs().max(b.abs()).max(1.0)
}
