//! Kept plans, the queue, the comparison and exports.

use super::*;
use crate::network::Generator;
use crate::planning::SavedPlan;
use crate::report::figures;

const K: &str = "New fibre sites";

impl Window {
    /// With "Plan A" of two sites and "Plan B" of three, which is shown.
    fn with_two_plans() -> Self {
        let mut window = Self::on(&two_valleys());
        window.choose(&["Run", "Keep plan"]);
        window.enter(K, "3");
        window.choose(&["Run", "Keep plan"]);
        window
    }

    fn kept(&self) -> Vec<SavedPlan> {
        self.state().project.plans().to_vec()
    }

    fn plan_names(&self) -> Vec<&str> {
        self.state().project.plans().iter().map(|plan| plan.name.as_str()).collect()
    }

    /// Answers the open file dialog, and reads the file.
    pub(super) fn write_to(&mut self, name: &str) -> String {
        let path = self.folder.path().join(name);
        self.enter("File name", path.to_str().unwrap());
        std::fs::read_to_string(path).unwrap()
    }
}

#[test]
fn run_twice_compare_choose_export() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Run", "Keep plan"]);
    let first = window.placement().clone();
    window.enter(K, "3");
    window.press("Run");
    let second = window.placement().clone();

    window.press("Compare");
    assert!(window.says("Map: Plan A") && window.says("Map: Plan B") && window.says("scores are not ranked"));
    let [cheaper, dearer] = [&first, &second].map(|plan| figures::brief(plan.cost));
    assert!(window.says(&format!("Today 0; Plan A {cheaper} (best); Plan B {dearer}")));
    assert!(window.says(&format!("Score: Today –; Plan A {:.4}; Plan B {:.4}", first.score, second.score)));
    window.press("Difference");
    assert!(window.says("Map: From Plan A to Plan B"));

    window.choose(&["Choose Plan A", "Export chosen plan…"]);
    let json: serde_json::Value = serde_json::from_str(&window.write_to("plan.json")).unwrap();
    assert_eq!((json["name"].as_str(), json["cost"].as_f64()), (Some("Plan A"), Some(first.cost)));
    assert_eq!(json["served_load"], first.served_load.mbps());
    window.press("Export comparison…");
    let page = window.write_to("both.html");
    assert!([&cheaper, &dearer, "is the chosen plan", "What changes from Plan A"].iter().all(|it| page.contains(it)));

    let kept = window.kept();
    window.key(CTRL, Key::S);
    window.choose(&["File", "Open recent", "network.ron"]);
    assert!(kept[0].chosen && window.kept() == kept && window.state().comparing.is_none());
    assert_eq!(window.placement(), &first);

    window.choose(&["File", "Add a plan from JSON…"]);
    window.write_to("plan.json");
    assert_eq!(window.kept()[2], SavedPlan { name: "Plan A (2)".into(), chosen: false, ..kept[0].clone() });
}

#[test]
fn every_change_to_a_plan_is_one_undo_step() {
    let mut window = Window::with_two_plans();
    let steps: [fn(&mut Window); 5] = [
        |window| window.enter("Plan name", "North"),
        |window| window.enter("Plan note", "For the board"),
        |window| window.press("Choose North"),
        |window| window.press("Duplicate North"),
        |window| window.press("Delete North (2)"),
    ];
    for step in steps {
        let before = window.kept();
        step(&mut window);
        let (after, shown) = (window.kept(), window.plan().record.name.clone());
        window.press("Undo");
        assert!(after != before && window.kept() == before && !window.plan().record.name.is_empty());
        window.press("Redo");
        assert_eq!(window.kept(), after);
        assert!(window.plan().record.name == shown || shown == "North (2)");
        if let Some(copy) = after.get(2) {
            window.press(&format!("{} 3 sites", copy.name));
        }
    }
    assert!(window.kept()[1].chosen && window.kept()[1].note == "For the board" && window.plan().record.is_today());
    window.press("Plan A 2 sites");
    for taken in ["North", "Today", " "] {
        window.enter("Plan name", taken);
        assert_eq!(window.plan_names(), ["Plan A", "North"]);
    }
    window.key(NONE, Key::Escape);
    window.press("Choose Plan A");
    assert_eq!(window.kept().iter().map(|plan| plan.chosen).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn a_plan_from_before_an_edit_says_so_and_can_be_renewed() {
    let mut window = Window::with_two_plans();
    let site = window.kept()[1].sinks[0].clone();
    window.click(window.at(&site));
    window.key(NONE, Key::Delete);
    assert!(window.says("Plan A ⚠ out of date") && window.says(&format!("since deleted: {site}")));

    window.press("Solve again Plan B");
    assert!(window.says("Plan B (2) 3 sites") && window.says("Plan B ⚠ out of date"));
    window.choose(&["Plan B ⚠ out of date", "Evaluate again Plan B"]);
    assert!(window.says("Plan B 2 sites") && window.kept()[1].bound.is_none());
    (0..3).for_each(|_| window.press("Undo"));
    assert!(!window.says("out of date"));
}

#[test]
fn queued_runs_are_kept_and_share_a_plot() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Queue runs…", "Greedy"]);
    window.type_in("New sites", "2, 99");
    assert!(window.says("not 99"));
    window.type_in("New sites", "1-2");
    window.press("Start 4 runs");
    assert_eq!(window.plan_names(), ["Automatic, 1 site", "Greedy, 1 site", "Automatic, 2 sites", "Greedy, 2 sites"]);
    assert!(window.kept().iter().map(|plan| plan.sinks.len()).eq([1, 1, 2, 2]));
    assert!(window.says("Traffic served against time, for 4 runs"));
    window.press("Compare");
    assert_eq!(window.harness.state().compare.views().len(), 4);
    window.choose(&["Plans to compare", "Greedy, 1 site", "Greedy, 2 sites", "Today"]);
    assert!(window.says("Map: Today") && !window.says("Map: Greedy"));
}

#[test]
fn stop_ends_the_queue_and_keeps_the_plan_so_far() {
    let mut window = Window::on(&Generator::new(2000).generate().unwrap());
    window.press("Queue runs…");
    window.type_in("New sites", "100-120");
    window.control("Start 21 runs").click();
    window.wait_until(|window| window.state().planner.is_running());
    window.key(CTRL, Key::Period);
    assert_eq!(window.plan_names(), ["Automatic, 100 sites"]);
}

#[test]
fn the_maps_move_and_hover_together_and_weights_can_be_made_the_same() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Run", "Keep plan", "Algorithm", "Random", "Weights: balanced", "Most traffic", "Run", "Compare"]);
    let views = |window: &Window| <[_; 2]>::try_from(window.harness.state().compare.views()).unwrap();
    let [before, other] = views(&window);
    window.drag(other.rect.center(), other.rect.center() + vec2(30.0, 0.0), NONE);
    window.key(NONE, Key::Minus);
    let [left, right] = views(&window);
    assert!(left.centre[0] < before.centre[0] && left.scale < before.scale);
    assert_eq!((left.centre, left.scale), (right.centre, right.scale));
    let site = window.index(&window.kept()[0].sinks[0]);
    window.harness.hover_at(right.to_screen(window.state().scene.points[site]));
    window.settle();
    assert!(window.says("Plan A: new fibre") && window.says("Plan B: "));

    let kept = window.kept();
    assert!(window.says("differ in their weights"));
    window.press("Same weights");
    assert!(!window.says("differ in their weights") && window.kept() == kept);
    assert!(window.says(&format!("Score: Today –; Plan A {:.4} (best)", kept[0].bound.unwrap())));
    window.key(NONE, Key::Escape);
    assert!(window.state().comparing.is_none());
}
