//! Other people's networks and files, which are not in the repository.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

/// Runs the program in ../shared.
fn json(call: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_backhaul"));
    let output = command.args(call.split(' ')).arg("--json").current_dir(shared("")).output().unwrap();
    assert!(output.status.success(), "{call}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn nyc_mesh_plans_pass_the_independent_check_and_are_near_the_optimum() {
    let reference = std::fs::read_to_string(shared("networks/reference.csv")).unwrap();
    for k in ["5", "20", "50"] {
        let row = reference.lines().find(|row| row.starts_with(&format!("nyc-mesh,{k},"))).unwrap();
        let optimum: f64 = row.split(',').nth(2).unwrap().parse().unwrap();
        // Moves are counted rather than seconds, so that a busy machine gives the same plan.
        let plan = json(&format!("solve networks/nyc-mesh -k {k} --threads 1 --iterations 200000"));
        let mut check = Command::new("python3");
        check.args(["check_plan.py", "networks/nyc-mesh", k]).current_dir(shared(""));
        let mut check = check.stdin(Stdio::piped()).spawn().unwrap();
        serde_json::to_writer(check.stdin.take().unwrap(), &plan).unwrap();
        assert!(check.wait().unwrap().success());
        assert!(plan["score"].as_f64().unwrap() >= 0.9999 * optimum, "k = {k}: {}", plan["score"]);
    }
}
