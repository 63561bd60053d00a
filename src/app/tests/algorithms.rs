use super::*;
use crate::network::Generator;
use crate::placement::ALGORITHMS;
use crate::placement::testing::check_plan;
use crate::search::Status;

/// Presses Run, and Stop once a plan has reached the canvas, unless the run has ended by then.
fn run_and_stop(window: &mut Window, name: &str) {
    window.harness.key_press_modifiers(CTRL, Key::Enter);
    window.wait_until(|window| window.state().current_plan().is_some_and(|solved| solved.record.algorithm == name));
    let streamed = window.state().planner.curve().unwrap().readings.len();
    if window.state().planner.is_running() {
        // The run may end at any moment, and a click on the button would then start another.
        window.state().planner.stop();
    }
    window.settle();
    let curve = window.state().planner.curve().unwrap();
    assert!(streamed > 0 && curve.status.is_some(), "{name}");
    check_plan(&window.plan().solution.sites().unwrap().problem, window.placement());
}

#[test]
fn every_algorithm_runs_streams_and_stops() {
    let mut window = Window::on(&Generator::new(400).generate().unwrap());
    for algorithm in ALGORITHMS {
        if !algorithm.takes_k() {
            window.choose(&["Target", "With the fewest sites"]);
        }
        window.choose(&["Algorithm", algorithm.label]);
        if algorithm.is_milp() {
            // No solver proves this network soon, so only Stop ends the run.
            window.harness.key_press_modifiers(CTRL, Key::Enter);
            window.wait_until(|window| window.says("Best plan so far"));
            window.press("Stop");
            assert_eq!(window.plan().record.status, Status::Cancelled, "{}", algorithm.name);
        } else {
            run_and_stop(&mut window, algorithm.name);
        }
        assert_eq!(window.plan().record.algorithm, algorithm.name);
        assert!(!algorithm.takes_k() || window.plan().new_sinks.len() == window.state().planner.setup().k());
        if !algorithm.takes_k() {
            window.choose(&["With the fewest sites", "Sites"]);
        }
    }
}

#[test]
fn the_fewest_sites_serve_everything_and_claim_no_best_score() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Options", "Afterwards", "Swap for random towers", "Target", "With the fewest sites"]);
    window.choose(&["Algorithm", "Fewest sites", "Run"]);
    assert_eq!(window.plan().served_share(), 1.0);
    assert!(window.says("proven to be the fewest sites") && window.says("New sites against time"));
    assert!(!window.says("proven optimal") && !window.says("Slider for new fibre sites"));
    let last = window.state().planner.curve().unwrap().readings.last().unwrap();
    assert_eq!((last.objective, last.bound), (window.plan().new_sinks.len() as f64, Some(last.objective)));
}
