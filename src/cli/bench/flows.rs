//! The experiments of Hubmer's chapter 5: Dinic against Edmonds–Karp, and the update against a new start.

use super::cases::Case;
use super::{Report, Tracker, with_cpu_seconds};
use crate::cli::Failure;
use crate::cli::table::{Table, group_by, mean};
use crate::graph::MaxFlow;
use crate::network::{Bandwidth, Role};
use crate::placement::{Problem, Weights};
use crate::search::{Cancel, Settings};

/// Each way to the maximum flow, by its name in CSV and in Markdown.
const WAYS: [(&str, &str); 4] = [
    ("dinic_seconds", "Dinic (ms)"),
    ("edmonds_karp_seconds", "Edmonds–Karp (ms)"),
    ("update_seconds", "k updates (ms)"),
    ("recompute_seconds", "k times Dinic (ms)"),
];

pub(super) fn run(cases: &[Case], seeds: &[u64], settings: &Settings) -> Result<Report, Failure> {
    let tracker = Tracker::start(cases.len() * seeds.len());
    let mut runs = Table::new(["network", "k", "seed", "flow"].into_iter().chain(WAYS.map(|(name, _)| name)));
    let mut timings = Vec::new();
    for (case, &seed) in cases.iter().flat_map(|case| seeds.iter().map(move |seed| (case, seed))) {
        tracker.begin(case);
        let found = time_all_ways(&case.problem(Weights::BALANCED)?, seed, &settings.cancel);
        if settings.cancel.is_cancelled() {
            break;
        } else if found.iter().any(|&(flow, _)| flow != found[0].0) {
            return Err(Failure::Input(format!("{case}: the maximum flows differ, which is a bug: {found:?}")));
        }
        let flow = Bandwidth::from_kbps(found[0].0).to_string();
        let seconds = found.map(|(_, seconds)| format!("{seconds:.6}"));
        runs.push([case.name.clone(), case.k.to_string(), seed.to_string(), flow].into_iter().chain(seconds));
        timings.push((case, found));
        tracker.end();
    }
    let mut means = Table::new(["network", "k", "runs"].into_iter().chain(WAYS.map(|(_, label)| label)));
    for ((kind, k), timings) in group_by(timings, |(case, _)| (&case.kind, case.k)) {
        let times = (0..WAYS.len()).map(|way| format!("{:.2}", 1e3 * mean(&timings, |(_, found)| found[way].1)));
        means.push([kind.clone(), k.to_string(), timings.len().to_string()].into_iter().chain(times));
    }
    let legend = "Mean CPU time for the maximum flow to k random sinks. The last two columns open them one by one.";
    Ok(Report { runs, trace: None, markdown: format!("{}\n{legend}\n", means.markdown()) })
}

/// For each of [`WAYS`], the flow's value and the time taken.
fn time_all_ways(problem: &Problem, seed: u64, cancel: &Cancel) -> [(i64, f64); 4] {
    let graph = &problem.graph;
    let mut drawn = problem.free.clone();
    fastrand::Rng::with_seed(seed).shuffle(&mut drawn);
    let new_sinks = [&problem.required, &drawn[..problem.to_choose()]].concat();
    let existing: Vec<usize> = (0..graph.node_count()).filter(|&tower| problem.role(tower) == Role::Existing).collect();
    let first = |count: usize| existing.iter().chain(&new_sinks[..count]).copied();
    let update = || {
        let mut flow = MaxFlow::dinic(graph, first(0));
        new_sinks.iter().for_each(|&sink| flow.add_sink(sink));
        flow.value()
    };
    let recompute = || {
        let counts = (0..=problem.k()).take_while(|_| !cancel.is_cancelled());
        counts.fold(0, |_, count| std::hint::black_box(MaxFlow::dinic(graph, first(count)).value()))
    };
    [
        with_cpu_seconds(|| MaxFlow::dinic(graph, first(problem.k())).value()),
        with_cpu_seconds(|| MaxFlow::edmonds_karp(graph, first(problem.k())).value()),
        with_cpu_seconds(update),
        with_cpu_seconds(recompute),
    ]
}
