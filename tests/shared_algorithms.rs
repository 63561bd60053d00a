//! The thesis's algorithms on the reference networks, checked by a script that shares no code with them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// The score of a plan that `check_plan.py` accepts. Moves are counted, so that a busy machine gives the same plan.
fn checked_score(network: &str, k: usize, flags: &str) -> f64 {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let (folder, k) = (format!("networks/{network}"), k.to_string());
    let mut solve = Command::new(env!("CARGO_BIN_EXE_backhaul"));
    solve.args(["solve", &folder, "-k", &k, "--json", "--threads", "1", "--iterations", "100000"]);
    let solved = solve.args(flags.split(' ')).current_dir(&shared).output().unwrap();
    assert!(solved.status.success(), "{flags}: {}", String::from_utf8_lossy(&solved.stderr));

    let mut check = Command::new("python3");
    check.args(["check_plan.py", &folder, &k]).current_dir(&shared).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut check = check.spawn().unwrap();
    check.stdin.take().unwrap().write_all(&solved.stdout).unwrap();
    assert!(check.wait().unwrap().success(), "{network} {flags}");
    serde_json::from_slice::<serde_json::Value>(&solved.stdout).unwrap()["score"].as_f64().unwrap()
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
