//! The guide's first three tasks, from raw files to a report, and the Enter key that takes a planner through them.

use super::*;
use crate::network::Bandwidth;

impl Window {
    fn pick_sample(&mut self, name: &str) {
        let (samples, copy) =
            (Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_networks"), self.folder.path().join(name));
        std::fs::copy(samples.join(name), &copy).unwrap();
        self.enter("File name", copy.to_str().unwrap());
    }

    fn opening(name: &str) -> Self {
        let mut window = Self::on(&two_valleys());
        window.key(CTRL, Key::O);
        window.pick_sample(name);
        window
    }

    fn confirm(&mut self) {
        self.key(NONE, Key::Enter);
    }

    /// Takes the name and the format that are offered.
    fn export(&mut self) -> String {
        self.press("Export plan…");
        self.confirm();
        std::fs::read_to_string(self.folder.path().join(format!("{} plan.html", self.state().project.title()))).unwrap()
    }

    fn top_of(&self, words: &str) -> f32 {
        self.harness.get_all_by_label_contains(words).last().unwrap().rect().top()
    }

    fn has_dialog(&self) -> bool {
        self.harness.state().dialog.is_some()
    }
}

#[test]
fn a_spreadsheet_becomes_a_plan_of_sites() {
    let mut window = Window::opening("exmoor-survey.xlsx");
    window.press("Skip such rows");
    window.confirm();
    window.press("Use “Dig estimate (£)”");
    window.confirm();
    assert_eq!((window.tower("EX-02").cost, window.network().currency.as_str()), (31_000.0, "GBP"));
    assert!(!window.says("Opened with warnings") && window.top_of("still lacks") < window.top_of("Full links"));
    window.enter("New fibre sites", "3");
    window.press("Run");
    assert!(window.top_of("Sites to build") < window.top_of("still lacks"));
    assert!(window.says("Assumed: 1 of 22 loads (50 Mbit/s).") && !window.says("✓ proven"));
    let report = window.export();
    let opening = &report[report.find("<header>").unwrap()..report.find("</header>").unwrap()];
    assert!(opening.contains("Bring fibre to Ilfracombe, Dunster and Bampton for 93,000 GBP"));
    assert_eq!(opening.to_lowercase().matches("assumed").count(), 1);
    window.press("Findings");
    assert!(window.top_of("has no link") < window.top_of("A row of totals"));
}

#[test]
fn a_licence_register_becomes_a_plan_that_survives_any_one_failure() {
    let mut window = Window::opening("moorland-licences.csv");
    window.confirm();
    window.click(window.at("Aldmoor Exchange"));
    window.choose(&["Mark as having fibre today", "Rate links from their radios…"]);
    window.confirm();
    window.press("Estimate prices…");
    window.confirm();
    window.choose(&["Resilience", "Survive any one failure", "Run"]);
    let plan = window.plan();
    assert!(
        plan.new_sinks.len() == 3
            && ["Elder Fell", "Pike Law", "Yew Bank"].iter().all(|id| plan.is_sink[window.index(id)])
    );
    assert_eq!((plan.served_share(), plan.record.options.requirements.max_loss), (1.0, Some(Bandwidth::ZERO)));
    assert!(window.top_of("loses any traffic") < window.top_of("Assumed: all loads (50 Mbit/s)."));
    let report = window.export();
    assert!(!report.contains("for each added Mbit/s."), "the money buys safety, not traffic");
    assert!(report.find("loses any traffic").unwrap() < report.find("Assumed: ").unwrap());
}

#[test]
fn villages_terrain_and_roads_become_a_plan_of_links() {
    let mut window = Window::opening("hill-villages.csv");
    window.confirm();
    assert!(window.state().planner.request().question.builds_links() && window.state().findings() == Some(&[]));
    window.choose(&["Propose routes…", "Follow roads instead…", "Choose a file…"]);
    window.pick_sample("hill-villages-roads.geojson");
    window.enter("Fixed price", "500");
    window.enter("For each km", "1500");
    window.confirm();
    window.choose(&["Propose hops…", "Terrain…"]);
    window.confirm();
    assert!(window.says("New hops need it"), "closing the terrain leads back to the hops");
    window.choose(&["Terrain…", "Add a file…"]);
    window.pick_sample("hill-villages.tif");
    window.confirm();
    assert!(window.network().offers_fibre_and_radio() && !window.says("still lacks") && !window.has_dialog());
    window.control("Run").click();
    window.wait_until(|window| window.state().current_plan().is_some_and(|plan| plan.builds_links()));
    window.key(CTRL, Key::Period);
    assert_eq!(window.plan().served_share(), 1.0);
    assert!(window.export().contains("Assumed: the prices of generic radios"));
}

#[test]
fn a_link_is_named_in_the_order_of_its_profile_whichever_way_its_traffic_runs() {
    let mut window = Window::on(&two_valleys());
    let link = window.plan().flow.iter().position(|&flow| flow < Bandwidth::ZERO).unwrap();
    let [from, to] = [window.network().links[link].from, window.network().links[link].to]
        .map(|end| window.network().towers[end].id.clone());
    window.click(window.at(&from).lerp(window.at(&to), 0.5));
    assert!(window.says(&format!("{from} – {to}")) && window.says(&format!(") to {from}")));
}

#[test]
fn enter_ends_a_field_first_and_then_confirms_only_the_dialog_on_top() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Edit", "Apply price list…"]);
    window.confirm();
    assert!(!window.has_dialog() && window.network().links.iter().all(|link| !link.options.is_empty()));
    window.choose(&["Help", "Shortcuts"]);
    window.confirm();
    assert!(!window.has_dialog());

    window.choose(&["Edit", "Estimate", "Mark today's fibre…"]);
    window.confirm();
    assert!(window.has_dialog(), "there is nothing to apply");
    window.key(NONE, Key::Escape);

    window.choose(&["File", "Generate…"]);
    window.enter("Seed", "7");
    assert!(window.has_dialog());
    window.control("Cancel").focus();
    window.settle();
    window.confirm();
    assert!(!window.has_dialog() && !window.says("Save your work first?"));

    window.choose(&["File", "Generate…"]);
    window.confirm();
    assert!(window.says("Save your work first?"));
    window.confirm();
    assert_eq!(window.network().towers.len(), 1000);
    assert!(!formats::read(&window.folder.path().join("network.ron")).unwrap().links[0].options.is_empty());
}
