//! The runs of a benchmark, and the tables made of them.

use super::cases::Case;
use super::reference::Known;
use crate::cli::output::grouped;
use crate::cli::table::{Table, group_by, mean};
use crate::search::{Status, gap};

/// The state of a run when its plan or its bound improved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub seconds: f64,
    pub score: f64,
    pub bound: Option<f64>,
}

/// One algorithm on one case with one seed.
#[derive(Debug)]
pub(super) struct Record<'a> {
    pub case: &'a Case,
    pub algorithm: &'a str,
    pub seed: u64,
    pub end: Step,
    pub cpu_seconds: f64,
    pub status: Status,
    pub served_share: f64,
    pub cost: f64,
    /// Empty unless a trace was asked for.
    pub steps: Vec<Step>,
    /// From the reference and all runs on its case.
    pub known: Known,
}

impl Record<'_> {
    fn share_of_best(&self) -> f64 {
        if self.known.best > 0.0 { self.end.score / self.known.best } else { 1.0 }
    }

    fn gap(&self) -> Option<f64> {
        self.end.bound.map(|bound| gap(self.end.score, bound))
    }
}

fn or_empty(figure: Option<f64>) -> String {
    figure.filter(|figure| figure.is_finite()).map(|figure| figure.to_string()).unwrap_or_default()
}

/// One row for each run. It can serve as the reference of a later benchmark.
pub(super) fn runs(records: &[Record]) -> Table {
    type Cell = fn(&Record) -> String;
    let columns: [(&str, Cell); _] = [
        ("network", |run| run.case.name.clone()),
        ("towers", |run| run.case.network.towers.len().to_string()),
        ("links", |run| run.case.network.links.len().to_string()),
        ("k", |run| run.case.k.to_string()),
        ("algorithm", |run| run.algorithm.into()),
        ("seed", |run| run.seed.to_string()),
        ("score", |run| run.end.score.to_string()),
        ("bound", |run| or_empty(run.end.bound)),
        ("gap", |run| or_empty(run.gap())),
        ("status", |run| run.status.name().into()),
        ("share", |run| run.share_of_best().to_string()),
        ("best_known", |run| run.known.best.to_string()),
        ("upper_bound", |run| or_empty(Some(run.known.bound))),
        ("proven", |run| u8::from(run.known.is_proven()).to_string()),
        ("served_share", |run| run.served_share.to_string()),
        ("cost", |run| run.cost.to_string()),
        ("seconds", |run| format!("{:.6}", run.end.seconds)),
        ("cpu_seconds", |run| format!("{:.6}", run.cpu_seconds)),
    ];
    let mut table = Table::new(columns.map(|(name, _)| name));
    records.iter().for_each(|record| table.push(columns.map(|(_, cell)| cell(record))));
    table
}

/// One row for each step of each run, and one for its end.
pub(super) fn trace(records: &[Record]) -> Table {
    let mut table = Table::new(["case", "algorithm", "seed", "seconds", "score", "bound"]);
    for record in records {
        for Step { seconds, score, bound } in record.steps.iter().chain([&record.end]) {
            let run = [record.case.to_string(), record.algorithm.into(), record.seed.to_string()];
            table.push(run.into_iter().chain([format!("{seconds:.6}"), score.to_string(), or_empty(*bound)]));
        }
    }
    table
}

/// The means over instances and seeds: every figure, and then the shares side by side.
pub(super) fn markdown(records: &[Record], algorithms: &[&str]) -> String {
    let mut figures = Table::new([
        "network",
        "k",
        "algorithm",
        "runs",
        "score",
        "share",
        "worst",
        "gap",
        "optimal",
        "traffic",
        "cost",
        "time (s)",
        "CPU (s)",
    ]);
    let mut shares = Table::new(["network", "k"].iter().chain(algorithms).copied());
    for ((kind, k), runs) in group_by(records, |record| (&record.case.kind, record.case.k)) {
        let mark = if runs.iter().all(|run| run.known.is_proven()) { " " } else { "†" };
        let mut share_row = vec![kind.clone(), k.to_string()];
        for (algorithm, runs) in group_by(runs, |run| run.algorithm) {
            let share = format!("{}{mark}", percent_down(mean(&runs, |run| run.share_of_best())));
            let gaps: Option<Vec<f64>> = runs.iter().map(|run| run.gap()).collect();
            figures.push([
                kind.clone(),
                k.to_string(),
                algorithm.into(),
                runs.len().to_string(),
                format!("{:.6}", mean(&runs, |run| run.end.score)),
                share.clone(),
                percent_down(runs.iter().map(|run| run.share_of_best()).fold(f64::INFINITY, f64::min)),
                gaps.map(|gaps| format!("{:.3}%", 100.0 * mean(&gaps, |&gap| gap))).unwrap_or_default(),
                runs.iter().filter(|run| run.status == Status::Optimal).count().to_string(),
                percent_down(mean(&runs, |run| run.served_share)),
                grouped(mean(&runs, |run| run.cost).round()),
                format!("{:.3}", mean(&runs, |run| run.end.seconds)),
                format!("{:.3}", mean(&runs, |run| run.cpu_seconds)),
            ]);
            share_row.push(share);
        }
        // A benchmark that was cancelled may not have come to every algorithm.
        share_row.resize(2 + algorithms.len(), String::new());
        shares.push(share_row);
    }
    let side_by_side = if algorithms.len() > 1 { format!("\n{}", shares.markdown()) } else { String::new() };
    format!(
        "{}{side_by_side}\nFigures are means over the runs. Share is the score over the optimum; with †, over the best \
         score known.\nWorst is the least share, gap is what each run proved, and optimal counts the runs that ended \
         with a proof.\n",
        figures.markdown()
    )
}

/// Rounded down, but for what a proof tolerates, so that 100% means all.
fn percent_down(share: f64) -> String {
    format!("{:.2}%", (1e4 * (share + 1e-6)).floor() / 100.0)
}
