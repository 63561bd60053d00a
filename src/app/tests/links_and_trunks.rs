//! The questions about links and backbones: asked, kept, reopened, compared and exported.

use super::*;
use crate::expansion::Bound;
use crate::network::{Bandwidth, Coordinates, Link, LinkOption, Position};
use crate::planning::Question;
use crate::report::{self, PLAN_FORMATS};

/// Depot has fibre. Hill sends 300 Mbit/s over a link of 100, and Farm has no link, only a route to Hill.
fn short_of_links() -> Network {
    let tower = |(id, x, mbps, cost): (&str, f64, i64, f64)| Tower {
        position: Some(Position { x: 15.0 + x, y: 47.0 + x * x }),
        load: Bandwidth::from_kbps(1000 * mbps),
        cost,
        ..Tower::new(id)
    };
    let mut towers = [("Depot", 0.0, 0, 0.0), ("Hill", 0.1, 300, 9000.0), ("=Farm<", 0.2, 50, 700.0)].map(tower);
    towers[0].role = crate::network::Role::Existing;
    let mbps = |mbps: i64| Bandwidth::from_kbps(1000 * mbps);
    let radio = vec![LinkOption::new(Some(mbps(200)), 1000.0), LinkOption::new(Some(mbps(400)), 1500.0)];
    let links = vec![
        Link { options: radio, ..Link::new(1, 0, mbps(100)) },
        Link { options: vec![LinkOption::new(None, 4000.0)], ..Link::new(2, 1, Bandwidth::ZERO) },
    ];
    Network { towers: towers.into(), links, coordinates: Coordinates::Degrees, ..Network::default() }
}

impl Window {
    /// The shown plan must come back from a document and from its JSON as it is, and go into every format.
    fn expect_plan_to_last(&mut self) {
        let (record, cost) = (self.plan().record.clone(), self.plan().cost);
        let folder = self.folder.path();
        formats::save(self.network(), std::slice::from_ref(&record), &folder.join("kept.ron")).unwrap();
        let opened = formats::open(&folder.join("kept.ron")).unwrap();
        assert_eq!(opened.plans, std::slice::from_ref(&record));
        for format in PLAN_FORMATS {
            report::write_plan(&(&**self.plan()).into(), &folder.join("plan").with_extension(format.extension))
                .unwrap();
        }
        let network = opened.network.into();
        let read = report::read_plan(&folder.join("plan.json"), &network).unwrap();
        let again = read.evaluate(&network).unwrap();
        assert!((again.cost - cost).abs() <= 1e-9 * cost && !again.predates_edit);
        assert_eq!((again.proof(), again.record.plan()), (self.plan().proof(), record.plan()));
    }

    fn exported(&self, extension: &str) -> String {
        std::fs::read_to_string(self.folder.path().join("plan").with_extension(extension)).unwrap()
    }
}

#[test]
fn links_alone_and_a_mix_are_kept_compared_and_exported() {
    let mut window = Window::on(&short_of_links());
    window.choose(&["Question", "Which links to buy?", "Run", "Keep plan"]);
    assert_eq!(window.plan().cost, 5500.0);
    assert!(window.says("Links to buy") && window.says("100% of traffic served"));
    window.expect_plan_to_last();
    assert!(window.exported("csv").contains("\"New route, unlimited\",'=Farm<,Hill"));
    assert!(window.exported("html").contains("Buy 1 new route and 1 link upgrade for 5,500"));
    assert!(!window.exported("html").contains("Farm<") && window.exported("geojson").contains("bought_for"));

    window.choose(&["New fibre sites too", "Run"]);
    assert_eq!((window.plan().cost, &window.plan().record.sinks[..]), (1700.0, &["=Farm<".to_owned()][..]));
    window.expect_plan_to_last();
    window.choose(&["Compare", "Difference"]);
    assert!(window.says("Plan A 5,500; Plan B 1,700 (best)") && window.says("Map: From Plan A to Plan B"));
    for name in ["both.html", "both.csv"] {
        window.press("Export comparison…");
        assert!(window.write_to(name).contains("Links bought"));
    }
}

#[test]
fn a_plan_of_links_follows_edits() {
    let mut window = Window::on(&short_of_links());
    window.choose(&["Question", "Which links to buy?", "Run", "Keep plan"]);
    window.click(window.at("Hill"));
    window.enter("Id", "Ridge");
    assert_eq!((window.plan().cost, window.plan().served_share()), (5500.0, 1.0));

    window.click(window.at("=Farm<"));
    window.key(NONE, Key::Delete);
    assert_eq!((window.plan().cost, window.plan().record.bound), (1500.0, None));
    assert!(window.says("no longer on offer") && window.says("out of date"));
    window.press("Solve again Plan A");
    assert_eq!(window.plan().cost, 1000.0);
}

#[test]
fn a_question_with_nothing_to_buy_says_what_to_do() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Question", "Which links to buy?"]);
    assert!(window.says("No link has anything to buy yet"));
    window.press("Run");
    assert!(window.says("There is no plan"));
    window.choose(&["Question", "Where should fibre go?"]);
    assert!(!window.says("There is no plan"));
}

#[test]
fn a_network_opens_on_the_question_that_its_figures_are_for() {
    let asking = |network: &Network| crate::app::planner::Setup::new(network, None).question();
    let towns = SAMPLES.iter().find(|sample| sample.name == "Irish towns").unwrap().open().network;
    assert_eq!(
        [&two_valleys(), &short_of_links(), &towns].map(asking),
        [Question::Sinks { k: 2 }, Question::Links(Default::default()), Question::Backbone(Default::default())]
    );

    let mut without_fibre = short_of_links();
    without_fibre.towers[0].role = crate::network::Role::Candidate;
    let mut window = Window::on(&without_fibre);
    window.press("Run");
    assert_eq!(window.plan().served_load, without_fibre.total_load());
    without_fibre.demands = towns.demands[..1].to_vec();
    assert!(asking(&without_fibre).is_backbone());
}

#[test]
fn a_backbone_joins_the_sites_of_a_plan_or_all_towers() {
    let mut network = Network { coordinates: Coordinates::Degrees, ..two_valleys() };
    let places = network.towers.iter_mut().flat_map(|tower| &mut tower.position);
    places.for_each(|at| *at = Position { x: at.x / 1e5, y: at.y / 1e5 });
    let mut window = Window::on(&network);
    window.enter("New fibre sites", "4");
    window.press("Run");
    let sites = window.plan().record.fibre_sites(window.state().network(), &Default::default()).unwrap();
    assert_eq!(sites.iter().map(|site| site.1).sum::<Bandwidth>(), window.plan().served_load);

    window.choose(&["Question", "How to join the sites?", "Set the number of groups"]);
    window.enter("Groups", "2");
    window.choose(&["Run", "Keep plan"]);
    let kept = window.state().project.plans();
    assert_eq!((kept.len(), kept[0].sinks.len()), (2, 4), "the plan whose sites are joined is kept too");
    let backbone = window.plan().backbone().unwrap();
    assert_eq!((&window.plan().record.options.sites, backbone.design.groups.len()), (&Some(sites), 2));
    assert!(window.says("The demands are assumed") && window.says("Concentrators"));
    window.expect_plan_to_last();
    assert!(window.exported("html").contains("Cost by level") && window.exported("csv").contains("primary"));

    window.choose(&["Sites to join", "All towers", "Run", "Keep plan"]);
    assert_eq!((window.plan().backbone().unwrap().site_count(), &window.plan().record.options.sites), (12, &None));
    window.expect_plan_to_last();
    window.press("Compare");
    assert!(window.says("Primary set-up") && window.says("do not join the same sites"));
    window.press("Export comparison…");
    assert!(window.write_to("all.html").contains("12 sites in 2 groups"));
}

#[test]
fn a_backbone_is_protected_and_heeds_quotes_that_are_typed_or_imported() {
    let mut window = Window::on(&short_of_links());
    window.choose(&["Question", "How to join the sites?", "Prices and limits"]);
    window.enter("Concentrator", "2500");
    window.choose(&["Quotes…", "Import quotes…"]);
    let path = window.folder.path().join("quotes.csv");
    std::fs::write(&path, "from,to,status,owner\nHill,Depot,existing,us\n").unwrap();
    window.enter("File name", path.to_str().unwrap());
    assert!(window.says("Hill – Depot") && window.says("is not used"));
    window.type_in("From site", "hill");
    window.type_in("To site", "=Farm<");
    window.press("Add the pair");
    window.enter("Set-up of Hill – =Farm<", "1,000");
    window.choose(&["Apply", "Prices and limits", "Resilience", "Any trunk", "Run", "Keep plan"]);
    let design = &window.plan().backbone().unwrap().design;
    assert_eq!((design.trunks.len(), design.concentrator_cost), (4, 5000.0));
    assert!([0.0, 1000.0].iter().all(|&price| design.trunks.iter().any(|trunk| trunk.setup_cost == price)));
    assert!(window.says("Protection adds") && window.says("after any one trunk is cut"));
    window.expect_plan_to_last();
    assert!(window.exported("csv").contains("standby") && window.exported("html").contains("1 existing trunk"));
}

#[test]
fn moving_a_tower_puts_a_backbone_out_of_date() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Question", "How to join the sites?", "Queue runs…"]);
    window.enter("Groups", "2-3");
    window.press("Start 2 runs");
    let groups: Vec<usize> = window.state().project.plans().iter().map(|plan| plan.rest.groups.len()).collect();
    assert_eq!(groups, [2, 3]);

    let (cost, id) = (window.plan().cost, window.network().towers[0].id.clone());
    window.drag(window.at(&id), window.at(&id) + vec2(30.0, 30.0), NONE);
    assert!(window.plan().cost != cost && window.plan().record.bound.is_none() && window.says("out of date"));
    window.press("Undo");
    assert!(window.plan().cost == cost && !window.says("out of date"));
}

#[test]
fn backbones_are_analysed_compared_and_solved_again_for_their_range() {
    let mut window = Window::on(&two_valleys());
    window.choose(&["Question", "How to join the sites?", "Algorithm", "Construct", "Set the number of groups"]);
    window.enter("Groups", "2");
    window.enter("Or up to", "3");
    window.choose(&["Run", "Keep plan", "Analysis", "Outages"]);
    let (request, hub) = (window.plan().record.request(), window.plan().record.rest.groups[0][0].clone());
    assert!(request.options.groups == Some(2..=3) && window.says("The worst failure loses"));
    window.click(window.at(&hub));
    window.press("Fail the selection");
    assert!(window.state().plan_on_canvas().unwrap().served_share() < 1.0 && window.says("Failed: Tower"));
    window.key(NONE, Key::Escape);
    window.press("Growth");
    assert!(window.says("times their loads"));
    window.press("Why?");
    assert!(window.says("Lost without each site"));

    window.drag(window.at(&hub), window.at(&hub) + vec2(30.0, 30.0), NONE);
    window.key(NONE, Key::Escape);
    window.choose(&["Algorithm", "Automatic", "Set the number of groups", "Solve again Plan A"]);
    assert_eq!(window.state().project.plans()[1].request(), request);
    window.choose(&["Compare", "Difference"]);
    assert!(window.says("Map: From Plan A to Plan A (2)"));
}

#[test]
fn fibre_and_radio_are_compared_in_one_click_and_junctions_stay_out_of_sight() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/fibre-and-radio");
    let mut window = Window::on(&formats::open(&folder).unwrap().network);
    assert!(window.says("4 towers  ·  2 links  ·  16.4 km of roads"));
    window.click(window.at("J@3"));
    assert!(window.selected().is_empty());

    window.choose(&["A budget"]);
    window.enter("Spend at most", "4000");
    window.choose(&["Run"]);
    assert_eq!((window.plan().cost, window.plan().served_load.mbps()), (3800.0, 160.0));
    window.expect_plan_to_last();

    window.choose(&["Serve all", "Compare all three"]);
    window.wait_until(|window| window.state().comparing.as_ref().is_some_and(|it| !it.is_busy()));
    let state = window.state();
    let compared = state.comparing.as_ref().unwrap().finished(&state.project).unwrap();
    let plans: Vec<_> = compared.plans.iter().map(|plan| (plan.name(), plan.cost)).collect();
    assert_eq!(plans, [("Fibre only", 12_800.0), ("Radio only", 5700.0), ("Fibre and radio", 4500.0)]);
}

#[test]
fn links_have_a_curve_and_a_roll_out() {
    let mut window = Window::on(&short_of_links());
    window.choose(&["Analysis", "Trace the curve"]);
    assert!(window.says("Plot: Coverage against money"));
    window.press("5,500 100%");
    assert_eq!(window.plan().cost, 5500.0);
    window.choose(&["Roll-out", "By crews"]);
    window.enter("Crews", "3");
    window.choose(&["Find the order", "Phase 1: 1 link 85.7%"]);
    window.wait_until(|window| window.says("Phase 1 of 2: 1 link upgrade for 1,500"));
    assert_eq!(window.state().plan_on_canvas().unwrap().served_load.mbps(), 300.0);
}

#[test]
fn a_floor_under_the_profit_and_another_bound_are_asked_and_kept() {
    let mut network = short_of_links();
    network.towers[1].stated_prize = Some(3000.0);
    network.towers[2].stated_prize = Some(1000.0);
    let mut window = Window::on(&network);
    window.choose(&["Profit", "Cover a share too", "Options", "Bound", "DMCF", "Run"]);
    assert_eq!((window.plan().gap().objective, window.plan().record.options.bound), (-1500.0, Bound::Dmcf));
    window.expect_plan_to_last();
}
