//! microlp, the pure-Rust back end. It has no callbacks, so it is run in slices and asked in between.

use std::time::{Duration, Instant};

use microlp::{ComparisonOp, OptimizationDirection, Problem, ResumeOptions, SolveOptions, TerminationReason};

use super::{Found, Job, Model, Relation};

/// Slices end by this count where they can, since a cut by the clock would make the search differ from run to run.
const NODES_PER_SLICE: u64 = 16;
const FIRST_SLICE_TIME: Duration = Duration::from_secs(1);
/// The most memory that the search tree may take. It grows by gigabytes in an hour.
const TREE_GIGABYTES: u64 = 2;
/// What an open node takes beside its basis, which is a byte for each row and column.
const NODE_BYTES: u64 = 500;

pub(super) fn maximise(model: &Model, job: &Job) -> Result<(), String> {
    let started = Instant::now();
    let time_left = || job.time_limit.map_or(Duration::MAX, |limit| limit.saturating_sub(started.elapsed()));
    let nodes_left = |solved: u64| job.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(solved));
    let (problem, variables) = translate(model);
    let integers = variables.iter().zip(&model.columns).filter(|(_, column)| column.integer);

    // No more nodes are open than have been solved.
    let most_nodes = (TREE_GIGABYTES << 30) / (NODE_BYTES + (model.rows.len() + model.columns.len()) as u64);

    let mut slice_time = FIRST_SLICE_TIME;
    let mut first = SolveOptions::default();
    first.warm_start = Some(integers.map(|(&variable, column)| (variable, column.start)).collect());
    first.time_limit = Some(slice_time.min(time_left()));
    first.node_limit = Some(NODES_PER_SLICE.min(nodes_left(0)));
    let mut outcome = problem.solve_with(first).map_err(|error| error.to_string())?;
    let (mut best, mut nodes_before) = (f64::NEG_INFINITY, None);
    loop {
        let stats = outcome.stats();
        if let Some(solution) = outcome.solution().filter(|solution| solution.objective() > best) {
            best = solution.objective();
            job.report(Found::Solution(variables.iter().map(|&variable| solution.var_value(variable)).collect()));
        }
        if let Some(bound) = if outcome.is_optimal() { Some(best) } else { stats.best_bound } {
            job.report(Found::Bound(bound));
        }
        let nodes = nodes_left(stats.nodes_solved);
        if outcome.is_optimal() || job.stop.is_cancelled() || time_left().is_zero() || nodes == 0 {
            return Ok(());
        } else if stats.nodes_solved > most_nodes {
            return Err(format!("its search tree could outgrow {TREE_GIGABYTES} GB"));
        }
        // The root carries on where it was cut, but any other node starts again and needs a longer slice.
        if outcome.termination_reason() == TerminationReason::TimeLimit && nodes_before == Some(stats.nodes_solved) {
            slice_time *= 2;
        }
        nodes_before = stats.best_bound.map(|_| stats.nodes_solved);
        let mut next = ResumeOptions::default();
        next.time_limit = Some(slice_time.min(time_left()));
        next.node_limit = Some(NODES_PER_SLICE.min(nodes));
        outcome = outcome.resume_with(next).map_err(|error| error.to_string())?;
    }
}

fn translate(model: &Model) -> (Problem, Vec<microlp::Variable>) {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let variables = model.columns.iter().map(|column| match column.integer {
        true => problem.add_integer_var(column.objective, (column.lower as i32, column.upper as i32)),
        false => problem.add_var(column.objective, (column.lower, column.upper)),
    });
    let variables: Vec<_> = variables.collect();
    for row in &model.rows {
        let comparison = match row.relation {
            Relation::AtMost => ComparisonOp::Le,
            Relation::Equal => ComparisonOp::Eq,
            Relation::AtLeast => ComparisonOp::Ge,
        };
        let terms = row.terms.iter().map(|&(variable, coefficient)| (variables[variable.0], coefficient));
        problem.add_constraint(terms, comparison, row.right_side);
    }
    (problem, variables)
}
