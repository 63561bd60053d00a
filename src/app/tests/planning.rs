use super::*;
use crate::network::Generator;
use crate::placement::{ALGORITHMS, IMPROVERS, Problem, Weights};
use crate::search::Status;

const K: &str = "New fibre sites";

#[test]
fn open_set_k_run_plan_save() {
    let folder = tempfile::tempdir().unwrap();
    let [source, document, export, data] =
        ["valleys", "plan.ron", "plan.json", "data"].map(|name| folder.path().join(name));
    formats::write(&two_valleys(), &source).unwrap();
    let mut window = Window::launch(folder, &data, None);
    assert_eq!(window.network().name, SAMPLES[0].name);

    window.choose(&["File", "Open…"]);
    window.enter("File name", source.join("towers.csv").to_str().unwrap());
    assert!(window.says("12 towers") && !window.says("Untitled"));
    window.enter(K, "3");
    window.press("Run");
    let plan = window.placement().clone();
    let best = crate::placement::testing::exhaustive_score(&Problem::new(two_valleys(), 3, Weights::BALANCED).unwrap());
    assert!(plan.new_sinks.len() == 3 && (plan.score - best).abs() < 1e-6);
    assert!(window.says("New plan") && window.says("Score against time"));

    window.key(CTRL, Key::S);
    window.enter("File name", document.with_extension("").to_str().unwrap());
    let saved = formats::open(&document).unwrap();
    assert_eq!(saved.plans[0].restore(saved.network.into()).unwrap().1.best.new_sinks, plan.new_sinks);
    assert!(!window.state().project.is_unsaved());

    window.key(CTRL, Key::E);
    window.enter("File name", export.to_str().unwrap());
    let json: serde_json::Value = serde_json::from_slice(&std::fs::read(export).unwrap()).unwrap();
    assert_eq!(json["score"], plan.score);

    window.choose(&["File", "Open recent", "plan.ron"]);
    assert_eq!((window.plan().record.name.as_str(), window.state().planner.setup().k()), ("Plan A", 3));
}

#[test]
fn every_algorithm_and_improver_runs_and_streams() {
    let mut window = Window::on(&two_valleys());
    let run = |window: &mut Window, name: &str| {
        window.press("Run");
        assert_eq!((window.plan().record.algorithm.as_str(), window.plan().new_sinks.len()), (name, 2));
        let last = window.state().planner.curve().unwrap().readings.last().unwrap();
        assert_eq!(last.objective, window.placement().score);
    };
    for algorithm in ALGORITHMS.iter().filter(|algorithm| algorithm.takes_k()) {
        window.choose(&["Algorithm", algorithm.label]);
        run(&mut window, algorithm.name);
        assert_eq!(window.says("proven optimal"), window.plan().record.status == Status::Optimal);
    }
    window.choose(&["Algorithm", "Greedy", "Options"]);
    window.enter("Towers tried", "3");
    for improver in IMPROVERS {
        window.choose(&["Afterwards", improver.label]);
        run(&mut window, &format!("greedy+{}", improver.name));
    }
    let method = window.state().planner.setup().method().unwrap();
    assert_eq!(method.value(method.parameters()[0]), 3.0);
}

/// A run that would go on for hours, and has shown its first plan.
fn endless_run() -> Window {
    let mut window = Window::on(&Generator::new(300).generate().unwrap());
    window.choose(&["Algorithm", "GRASP", "Options"]);
    window.enter("Plans built", "1000000");
    window.key(NONE, Key::Escape);
    window.harness.key_press_modifiers(CTRL, Key::Enter);
    window.wait_until(|window| window.says("Best plan so far"));
    window
}

#[test]
fn an_earlier_plan_is_not_called_the_best_of_a_new_run() {
    let mut window = endless_run();
    window.press("Stop");
    let (context, state) = (window.harness.ctx.clone(), &mut window.harness.state_mut().state);
    state.planner.start(&context, &state.project);
    assert!(state.planner.is_running() && !state.planner.is_streaming());
    window.wait_until(|window| window.says("Best plan so far"));
}

#[test]
fn stop_keeps_the_best_plan() {
    let mut window = endless_run();
    let first = window.placement().score;
    window.press("Stop");
    assert!(window.plan().record.status == Status::Cancelled && window.placement().score >= first);
}

#[test]
fn editing_during_a_run_is_safe() {
    let mut window = endless_run();
    let site = window.plan().new_sinks[0];
    window.harness.state_mut().state.select(crate::project::Item::Tower(site).into());
    window.harness.key_press(Key::Delete);
    window.wait_until(|window| window.network().towers.len() == 299 && window.state().current_plan().is_some());
    window.press("Stop");
    let solved = window.plan();
    assert!(solved.predates_edit && solved.record.bound.is_none());
    let problem = Problem::new(window.network().clone(), solved.new_sinks.len(), Weights::BALANCED).unwrap();
    crate::placement::testing::check_plan(&problem, window.placement());
}

#[test]
fn one_click_gives_fibre_or_takes_it_away() {
    let mut window = Window::on(&two_valleys());
    let today = window.plan().served_load;
    window.press("Fibre");
    window.click(window.at("Lakeside"));
    assert!(window.plan().served_load > today && window.says("cost 52,000 EUR"));
    window.click(window.at("Ridge"));
    assert!(window.says("Ridge is marked as forbidden"));
    window.click(window.at("Lakeside"));
    assert!(window.plan().record.is_today());
    window.key(CTRL, Key::Z);
    assert_eq!(window.plan().record.sinks, ["Lakeside"]);
    assert!(!window.state().project.is_unsaved());
}

#[test]
fn an_edit_never_leaves_a_stale_figure_and_undo_brings_the_proof_back() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Algorithm", "Exact, Model 1", "Run", "Keep plan"]);
    assert!(window.says("proven optimal"));
    let site = window.plan().record.sinks[0].clone();
    window.click(window.at(&site));
    window.harness.key_press(Key::Delete);
    window.wait_until(|window| window.network().towers.len() == 11);
    assert!(window.state().current_plan().is_none_or(|solved| solved.served.len() == 11));
    window.settle();
    assert!(!window.says("proven optimal") && window.says(&format!("Left out, since deleted: {site}")));
    window.key(CTRL, Key::Z);
    assert!(window.says("proven optimal"));
    window.key(CTRL, Key::Z);
    assert!(window.state().project.plans().is_empty());
}

#[test]
fn a_run_continues_from_the_shown_plan_after_a_change_of_k() {
    let mut window = Window::on(&two_valleys());
    window.press("Fibre");
    window.click(window.at("High Farm"));
    window.enter(K, "2");
    window.choose(&["Algorithm", "Your own plan", "Run"]);
    assert!(window.plan().record.sinks.len() == 2 && window.plan().record.sinks.contains(&"High Farm".into()));
    let given = window.placement().score;
    window.choose(&["Algorithm", "Automatic", "Run"]);
    assert!(window.state().planner.setup().continues);
    assert!(window.state().planner.curve().unwrap().readings[0].objective >= given - 1e-9);
}

#[test]
fn weights_that_cannot_be_used_get_a_message() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Weights: balanced", "Most traffic"]);
    assert_eq!(window.plan().record.weights, Weights::MOST_TRAFFIC);
    ["Low cost", "Spare capacity", "Traffic served"].into_iter().for_each(|name| window.enter(name, "0"));
    window.press("Run");
    assert!(window.says("There is no plan: all weights are zero"));
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::on(&two_valleys());
    window.press("Run");
    // The new plan takes one more frame, to be copied for recovery.
    let recovery = window.folder.path().join("data/recovery");
    window.wait_until(|_| recovery.exists());
    window.type_in("Find a tower", "mill");
    window.harness.run();
    let output = &window.harness.output().viewport_output[&egui::ViewportId::ROOT];
    assert_eq!(output.repaint_delay, Duration::MAX);
}

#[test]
fn a_look_at_today_does_not_lose_the_new_plan() {
    let mut window = Window::on(&two_valleys());
    window.press("Run");
    let (sites, proof) = (window.plan().new_sinks.clone(), window.plan().proof());
    window.press("Today no new fibre");
    assert!(window.plan().record.is_today());
    window.press("New plan not kept");
    assert_eq!((&window.plan().new_sinks, window.plan().proof()), (&sites, proof));
    window.choose(&["Keep plan", "Today no new fibre"]);
    assert!(!window.says("not kept"));
}

#[test]
fn a_plan_for_a_budget_is_set_beside_today() {
    let mut window = Window::on(&two_valleys());
    let today = window.plan().served_load;
    window.choose(&["Budget", "Run"]);
    window.wait_until(|window| window.state().planner.baseline().is_some());
    assert_eq!(window.state().planner.baseline(), Some(today));
}

#[test]
fn an_empty_network_says_how_to_begin_and_has_no_plan_to_export() {
    let window = Window::on(&Network::default());
    assert!(
        window.says("Draw towers and links") && !crate::app::command::Action::ExportPlan.is_enabled(window.state())
    );
}

#[test]
fn nothing_wraps_or_overlaps_in_a_narrow_window() {
    let mut window = Window::on(&two_valleys());
    window.harness.set_size(vec2(640.0, 540.0));
    window.settle();
    window.press("Analysis");
    let [sites, budget, tab, topic] = ["Sites", "Budget", "Findings", "Curve"].map(|name| window.control(name).rect());
    assert!(sites.height() == budget.height() && topic.top() >= tab.bottom());
}
