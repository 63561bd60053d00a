//! The algorithms on the reference networks, checked by a script that shares no code with them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared")
}

/// The cells of a table in ../shared/networks, without its header.
fn rows(table: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(shared().join("networks").join(table)).unwrap();
    text.lines().skip(1).map(|row| row.split(',').map(String::from).collect()).collect()
}

/// Moves are counted, so that a busy machine gives the same plan.
fn solved(network: &str, flags: &str) -> Value {
    let mut solve = Command::new(env!("CARGO_BIN_EXE_backhaul"));
    solve.args(["solve", &format!("networks/{network}"), "--json", "--threads", "1"]);
    let solved = solve.args(flags.split(' ')).current_dir(shared()).output().unwrap();
    assert!(solved.status.success(), "{flags}: {}", String::from_utf8_lossy(&solved.stderr));
    serde_json::from_slice(&solved.stdout).unwrap()
}

/// A plan that `check_plan.py` accepts.
fn checked_plan(network: &str, k: usize, flags: &str) -> Value {
    let plan = solved(network, &format!("-k {k} {flags}"));
    let mut check = Command::new("python3");
    check.args(["check_plan.py", &format!("networks/{network}"), &k.to_string()]).current_dir(shared());
    let mut check = check.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    check.stdin.take().unwrap().write_all(plan.to_string().as_bytes()).unwrap();
    assert!(check.wait().unwrap().success(), "{network} {flags}");
    plan
}

fn checked_score(network: &str, k: usize, flags: &str) -> f64 {
    checked_plan(network, k, &format!("--iterations 100000 {flags}"))["score"].as_f64().unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn auto_comes_near_every_reference_and_contradicts_none() {
    for row in rows("reference.csv") {
        let (network, k) = (&row[0], row[1].parse().unwrap());
        let [best_known, upper_bound] = [2, 3].map(|cell| row[cell].parse::<f64>().unwrap());
        let (moves, share, gap) = match network.split('-').next().unwrap() {
            "n100" => (10_000_000, 1.0 - 1e-6, 1e-6),
            "nyc" => (50_000, 0.9999, 0.015),
            "n1000" => (20_000, 0.999, 0.015),
            _ => (60 * k, 0.998, 0.03),
        };
        let plan = checked_plan(network, k, &format!("--iterations {moves}"));
        let [score, bound] = ["score", "bound"].map(|key| plan[key].as_f64().unwrap());
        assert!(score <= upper_bound + 1e-6 && bound >= best_known - 1e-7, "{row:?}: {score} to {bound}");
        assert!(score >= share * best_known && bound <= (1.0 + gap) * score, "{row:?}: {score} to {bound}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn full_service_costs_about_the_least_known() {
    for row in rows("serve-all.csv") {
        let [best_known, lower_bound] = [1, 2].map(|cell| row[cell].parse::<f64>().unwrap());
        let plan = solved(&row[0], "--serve 100 --iterations 3000000");
        let [cost, bound] = ["cost", "cost_bound"].map(|key| plan[key].as_f64().unwrap());
        assert_eq!(plan["served_load"], plan["total_load"]);
        assert!((lower_bound..=1.01 * best_known).contains(&cost) && bound <= best_known, "{row:?}: {bound} to {cost}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_heuristic_and_improver_beats_random_on_the_trees() {
    let algorithms =
        ["greedy", "greedy-random", "grasp", "greedy-net", "tree", "clustering", "clustering-random", "lp-rounding"];
    for (network, k) in [("n1000-e0", 50), ("n10000-e0", 500)] {
        let random = checked_score(network, k, "--algorithm random");
        let improved = ["exchange-z", "exchange-random"].map(|name| format!("random --improve {name}"));
        for method in algorithms.map(String::from).into_iter().chain(improved) {
            let score = checked_score(network, k, &format!("--algorithm {method}"));
            assert!(score > random, "{network}: {method} scores {score}, and random {random}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_models_reach_the_published_optima() {
    // From networks/reference.csv.
    for (network, k, optimum) in [("n100-e0", 2, 2.964_921_3), ("n100-e40", 2, 4.181_903_1)] {
        for model in ["model1", "model2"] {
            let score = checked_score(network, k, &format!("--algorithm {model}"));
            assert!((score - optimum).abs() < 1e-6, "{network}: {model} scores {score}");
        }
    }
}
