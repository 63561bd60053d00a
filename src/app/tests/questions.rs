use super::*;
use crate::network::{Bandwidth, Coordinates, Generator, Link, Position};
use crate::planning::Question;
use crate::planning::analysis::Study;

/// S –100– A –30– B –100– C, with fibre at S. Today 80 of the 150 Mbit/s are served.
fn chain() -> Network {
    let mbps = |figure: i64| Bandwidth::from_kbps(1000 * figure);
    let tower = |(place, (id, load, cost)): (u8, (&str, i64, f64))| Tower {
        load: mbps(load),
        cost,
        position: Some(Position { x: 1000.0 * f64::from(place), y: 0.0 }),
        ..Tower::new(id)
    };
    let figures = [("S", 10, 0.0), ("A", 40, 1000.0), ("B", 60, 5000.0), ("C", 40, 2000.0)];
    let mut towers: Vec<Tower> = (0..).zip(figures).map(tower).collect();
    towers[0].role = crate::network::Role::Existing;
    let links = [100, 30, 100].into_iter().zip(0..).map(|(size, from)| Link::new(from, from + 1, mbps(size))).collect();
    Network { towers, links, coordinates: Coordinates::Metres, ..Network::default() }
}

impl Window {
    fn sites(&self) -> &[String] {
        &self.plan().record.sinks
    }

    /// In Mbit/s.
    fn served_on_canvas(&self) -> f64 {
        self.state().plan_on_canvas().unwrap().served_load.mbps()
    }

    fn give_fibre(&mut self, ids: &[&str]) {
        for id in ids {
            self.click(self.at(id));
            self.key(CTRL, Key::G);
        }
        self.key(NONE, Key::Escape);
    }
}

#[test]
fn availability_takes_assumptions_and_follows_edits() {
    let mut window = Window::on(&chain());
    window.choose(&["Analysis", "Availability"]);
    assert!(window.says("no link or fibre has an availability"));
    window.enter("Other fibre", "101");
    assert!(window.says("An assumed availability of 101%"));
    window.enter("Other fibre", "99.9");
    assert!(window.says("for 526 minutes a year on average (99.9% available)"));
    window.click(window.at("S"));
    window.press("Add an attribute");
    window.enter("Fibre up", "99.99");
    assert!(window.says("for 52.6 minutes a year on average") && window.says("stated for 1 fibre site"));
}

#[test]
fn the_table_has_hops_and_second_paths() {
    let mut window = Window::on(&chain());
    window.give_fibre(&["B"]);
    window.choose(&["Towers", "Copy table"]);
    let ends = window.copied.lines().skip(1).map(|row| row.rsplitn(3, '\t').take(2).collect::<Vec<_>>());
    assert!(ends.eq([["Other site", "0"], ["Other site", "1"], ["Other site", "0"], ["No", "1"]]), "{}", window.copied);
}

#[test]
fn a_budget_and_a_target_are_asked_and_remembered() {
    let mut window = Window::on(&chain());
    window.press("Budget");
    window.enter("Spend at most", "2,500");
    window.press("Run");
    assert_eq!(window.sites(), ["C"]);
    assert!(window.says("proven to carry the most for the budget") && window.says("maximum flow"));
    window.choose(&["Keep plan", "Target", "Headroom and growth"]);
    window.enter("Fill links to", "30");
    window.press("Run");
    assert_eq!(window.sites(), ["A", "B", "C"]);
    assert!(window.says("proven to be the cheapest") && window.says("at most 30% of their capacity"));

    window.key(CTRL, Key::S);
    let path = window.state().project.path().unwrap().to_owned();
    let saved = formats::open(&path).unwrap().plans;
    assert_eq!((saved[0].question, saved[0].bound), (Question::Budget { money: 2500.0 }, Some(150.0)));
    let again = Window::launch(tempfile::tempdir().unwrap(), &window.folder.path().join("other"), Some(path));
    let setup = again.state().planner.setup();
    assert_eq!(
        (setup.question(), setup.request.conditions.link_use_percent),
        (Question::Serve { percent: 100.0, fewest: false }, 30.0)
    );
    assert!(again.says("proven to be the cheapest"));
}

#[test]
fn a_forecast_grows_the_selected_towers_and_outlives_them() {
    let mut window = Window::on(&chain());
    window.click(window.at("B"));
    window.press("Headroom and growth");
    window.enter("Growth a year", "100");
    assert_eq!(window.plan().total_load.mbps(), 300.0);
    window.enter("Years ahead", "2");
    window.choose(&["Only the selected towers", "Target", "Run"]);
    assert_eq!((window.plan().total_load.mbps(), window.sites()), (330.0, &["B".to_owned()][..]));
    window.click(window.at("B"));
    window.key(NONE, Key::Delete);
    assert_eq!(window.plan().total_load.mbps(), 90.0);
}

#[test]
fn a_click_on_the_curve_opens_that_plan() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Analysis", "Trace the curve"]);
    assert!(window.says("found for full service"));
    let plot = window.harness.get_by_label("Plot: Traffic against money").rect();
    window.click(plot.lerp_inside(vec2(0.97, 0.03)));
    assert_eq!(window.plan().served_share(), 1.0);
    window.choose(&["By sites", "Trace the curve"]);
    window.click(plot.lerp_inside(vec2(0.02, 0.9)));
    assert!(window.says("Plot: Traffic against sites") && window.sites().is_empty());
    window.click(window.at(&two_valleys().towers[1].id));
    window.key(NONE, Key::Delete);
    assert!(!window.says("Plot: Traffic"));
}

#[test]
fn the_roll_out_plays_on_the_canvas() {
    let mut window = Window::on(&chain());
    window.give_fibre(&["A", "B"]);
    window.choose(&["Analysis", "Roll-out", "Find the order", "Play"]);
    window.wait_until(|window| window.says("Phase 1 of 2: 1 new site for 5,000"));
    window.wait_until(|window| window.says("Phase 2 of 2") && window.says("Play"));
    let slider = window.control("Phase shown").rect();
    window.click(slider.left_center() + vec2(2.0, 0.0));
    assert_eq!((window.served_on_canvas(), window.sites().len()), (80.0, 2));
    window.press("By yearly budget");
    window.enter("Each year", "3000");
    window.press("Find the order");
    assert!(window.says("Year 1 gives up most against a free plan of its size: 70 Mbit/s"));
}

#[test]
fn failures_and_growth_show_on_the_canvas_and_in_the_report() {
    let mut window = Window::on(&chain());
    window.choose(&["Analysis", "Outages", "Only links", "Link A – B 30 Mbit/s"]);
    assert_eq!(window.served_on_canvas(), 50.0);
    window.key(NONE, Key::Escape);
    window.key(NONE, Key::Home);
    assert!(window.state().analyses.view().is_none());
    window.click(window.at("S"));
    window.press("Cut its fibre");
    assert!(window.says("Failed: Fibre at S. That loses 80 Mbit/s"));
    window.click(window.at("A"));
    window.press("Fail the selection");
    assert_eq!(window.served_on_canvas(), 10.0);

    window.choose(&["Growth", "A – B at ×0.3"]);
    assert_eq!(window.served_on_canvas(), 45.0);
    let path = window.folder.path().join("report.html");
    crate::app::export::plan(window.state()).unwrap()(&path).unwrap();
    let report = std::fs::read_to_string(path).unwrap();
    assert!(report.contains("<h2>Outages") && report.contains("up to 0.3 times"));

    window.key(CTRL, Key::A);
    window.key(NONE, Key::Delete);
    assert!(window.state().analyses.view().is_none() && window.state().analyses.sections().is_empty());
}

#[test]
fn why_explains_a_tower_a_link_and_a_site() {
    let mut window = Window::on(&chain());
    window.choose(&["Budget"]);
    window.give_fibre(&["A"]);
    window.choose(&["Analysis", "Why?", "A – B 70 Mbit/s"]);
    assert!(window.says("Up to 70 Mbit/s more capacity"));
    window.press("B 60 Mbit/s");
    assert!(window.says("In its way: A – B."));
    window.choose(&["A 0 Mbit/s", "Try the replacement"]);
    let after = Study::new(window.state().network().clone(), &window.plan().new_sinks).unwrap();
    assert_eq!(after.plan.served_share(), 1.0);
}

#[test]
fn a_long_analysis_shows_progress_and_is_cancelled() {
    let mut window = Window::on(&Generator::new(1000).generate().unwrap());
    window.press("Analysis");
    window.control("Trace the curve").click();
    window.wait_until(|window| window.says("Progress of the analysis") && window.says("Plot: Traffic"));
    window.control("Cancel").click();
    window.settle();
    assert!(window.says("Trace the curve") && window.says("Plot: Traffic"));
}
