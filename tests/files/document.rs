//! Backhaul's own document.

use std::sync::Arc;

use backhaul::expansion::{Bound, Brief, Goal};
use backhaul::formats::{self, ErrorKind};
use backhaul::network::{Bandwidth, RoadClass, Role};
use backhaul::planning::Question;
use backhaul::search::Status;

use crate::support::{Folder, VERSION_1, VERSION_2, assert_says};

#[test]
fn version_1_opens_and_is_saved_as_it_was() {
    let folder = Folder::with(&[("old.ron", VERSION_1)]);
    let opened = formats::open(&folder.path("old.ron")).unwrap();
    assert_eq!(opened.network.towers[0].load, Bandwidth::from_kbps(120_500));
    assert_eq!(opened.network.towers[2].role, Role::Required);
    assert!(opened.plans[0].is_current(&opened.network));
    formats::save(&opened.network, &opened.plans, &folder.path("new.ron")).unwrap();
    assert!(folder.read("new.ron").lines().eq(VERSION_1.replace("format_version: 1", "format_version: 5").lines()));
}

#[test]
fn version_2_opens_and_is_saved_as_it_was() {
    let folder = Folder::with(&[("old.ron", VERSION_2)]);
    let opened = formats::open(&folder.path("old.ron")).unwrap();
    assert_eq!((opened.network.towers[0].legacy_prize(), opened.network.links[0].options[2].added), (300.0, None));
    assert_eq!([3, 4, 5].map(|plan| opened.plans[plan].is_current(&opened.network)), [true, false, true]);
    formats::save(&opened.network, &opened.plans, &folder.path("new.ron")).unwrap();
    assert!(folder.read("new.ron").lines().eq(VERSION_2.replace("format_version: 2", "format_version: 5").lines()));
}

#[test]
fn version_3_opens_and_is_saved_as_it_was() {
    let text = include_str!("fixtures/version-3.ron");
    let folder = Folder::with(&[("old.ron", text)]);
    let opened = formats::open(&folder.path("old.ron")).unwrap();
    formats::save(&opened.network, &opened.plans, &folder.path("new.ron")).unwrap();
    assert!(folder.read("new.ron").lines().eq(text.replace("format_version: 3", "format_version: 5").lines()));
}

#[test]
fn version_4_opens_and_is_saved_as_it_was() {
    let text = include_str!("fixtures/version-4.ron");
    let folder = Folder::with(&[("old.ron", text)]);
    let opened = formats::open(&folder.path("old.ron")).unwrap();
    assert_eq!((opened.network.towers[0].height, opened.network.towers[0].altitude), (Some(24.5), Some(-3.0)));
    let asked = &opened.plans[2].options.requirements;
    assert_eq!((asked.max_loss, asked.failures.fibre), (Some(Bandwidth::from_kbps(120_500)), false));
    assert_eq!(
        (asked.max_hops, &*asked.dual_homing[0], asked.rain_percent, asked.peaks),
        (Some(3), "007", Some(20.0), 1)
    );
    let backbone = opened.plans.iter().find(|plan| plan.name == "Plan F").unwrap();
    let (prices, protection) = (&backbone.options.prices, backbone.options.protection.map(|it| it.name()));
    assert_eq!((protection, backbone.unprotected_cost, prices.concentrator), (Some("all"), Some(81_000.0), 9000.0));
    assert_eq!((prices.quotes[1].status.name(), prices.quotes[2].setup), ("barred", Some(1200.0)));
    let terrain = &opened.network.estimates.terrain;
    assert_eq!((terrain.paths[1].ends_with("lidar"), terrain.clutter_m), (true, 12.5));
    let (links, settings) = (&opened.network.links, &opened.network.estimates.radio);
    assert_eq!((links[2].equipment().dishes, settings.rain), ([Some(0.6), Some(1.2)], Some(31.5)));
    assert_eq!(links[0].offered_radio(1).map(|radio| &radio.name), Some(&settings.own_radios[0].name));
    assert_eq!((links[2].stated_rain_capacity, links[2].availability), (Some(Bandwidth::from_kbps(500)), Some(99.995)));
    let tower = &opened.network.towers[0];
    assert_eq!((tower.peak_load().mbps(), tower.fibre_availability), (180.25, Some(99.95)));
    assert_eq!(opened.network.towers[1].fibre_capacity, Some(Bandwidth::from_kbps(1_000_000)));
    let roads = opened.network.estimates.roads.as_ref().unwrap();
    assert_eq!((roads.from_openstreetmap, roads.prices.factor(RoadClass::Track)), (true, Some(0.6)));
    assert_eq!((roads.length_m() / 100.0).round(), 73.0);
    formats::save(&opened.network, &opened.plans, &folder.path("new.ron")).unwrap();
    assert!(folder.read("new.ron").lines().eq(text.replace("format_version: 4", "format_version: 5").lines()));
}

#[test]
fn version_5_opens_and_is_saved_as_it_was() {
    let text = include_str!("fixtures/version-5.ron");
    let folder = Folder::with(&[("old.ron", text)]);
    let opened = formats::open(&folder.path("old.ron")).unwrap();
    assert_eq!(opened.plans[0].request().options.bound, Bound::Benders);
    let goal = Goal::ProfitCovering { percent: 70.0 };
    assert_eq!(opened.plans[0].question, Question::Links(Brief { goal, ..Brief::default() }));
    formats::save(&opened.network, &opened.plans, &folder.path("new.ron")).unwrap();
    assert_eq!(folder.read("new.ron").lines().collect::<Vec<_>>(), text.lines().collect::<Vec<_>>());
}

#[test]
fn a_plan_loses_its_proof_when_a_figure_changes_but_not_when_a_name_does() {
    let opened = formats::open(&Folder::with(&[("n.ron", VERSION_1)]).path("n.ron")).unwrap();
    let (mut network, plan) = (opened.network, &opened.plans[0]);
    network.towers[0].name = None;
    let (_, outcome) = plan.restore(Arc::new(network.clone())).unwrap();
    assert_eq!((outcome.status, outcome.bound, &outcome.best.new_sinks), (Status::Optimal, Some(4.5), &vec![2]));
    network.links[0].capacity = Bandwidth::ZERO;
    let (_, outcome) = plan.restore(Arc::new(network.clone())).unwrap();
    assert_eq!((outcome.status, outcome.bound), (Status::Finished, None));
    network.towers[2].id = "Other".into();
    assert_says(&plan.restore(Arc::new(network)).unwrap_err().to_string(), &["A&B ]]>"]);
}

#[test]
fn a_newer_or_broken_document_says_so() {
    let open = |old: &str, new: &str| {
        formats::open(&Folder::with(&[("n.ron", &VERSION_1.replacen(old, new, 1))]).path("n.ron")).unwrap_err()
    };
    assert_eq!(open("format_version: 1,", "format_version: 99, unheard_of: [],").kind, ErrorKind::NewerVersion);
    assert_says(&open("load: 60.0", "laod: 60.0").to_string(), &["n.ron", "line 11", "laod"]);
    assert_says(&open("load: 60.0", "load: -60.0").to_string(), &["tower 2", "load is negative"]);
    assert_says(&open("to: \"7\"", "to: \"8\"").to_string(), &["link 1", "\"8\""]);
}

#[test]
fn writing_over_a_document_keeps_its_plans() {
    let newer = VERSION_2.replace("format_version: 2", "format_version: 99");
    let folder = Folder::with(&[("a.ron", VERSION_2), ("b.ron", VERSION_1), ("newer.ron", &newer)]);
    let plans = |name: &str| formats::open(&folder.path(name)).unwrap().plans;
    let held = plans("a.ron");
    for call in ["convert a.ron a.ron", "convert a.ron csv", "convert csv a.ron", "generate --towers 9 --out a.ron"] {
        folder.run(call);
        assert_eq!(plans("a.ron"), held, "{call}");
    }
    for _ in 0..2 {
        folder.run("convert b.ron a.ron");
        let all = plans("a.ron");
        assert!(all.starts_with(&held) && all.len() <= held.len() + plans("b.ron").len());
        assert!(plans("b.ron").iter().all(|plan| all.iter().any(|it| it.fingerprint == plan.fingerprint)));
    }
    folder.refuses("convert b.ron newer.ron", 1, &["newer.ron", "may hold plans"]);
    assert_eq!(folder.read("newer.ron"), newer);
}

#[test]
fn every_solving_command_adds_its_plan_to_a_document() {
    let folder =
        Folder::clean("id,x,y,load,sink\nA,0,0,0,1\nB,900,0,50,0\n", "from,to,capacity,options\nA,B,20,80:5\n");
    folder.run("solve . -k 1 --algorithm greedy --param top=2 --out a.ron");
    folder.run("evaluate a.ron --sinks B --out a.ron --name Mine");
    folder.run("expand a.ron --headroom 80 --out b.ron");
    folder.run("backbone . --groups 1-2 --growth 10 --iterations 200 --out b.ron");
    let opened = formats::open(&folder.path("b.ron")).unwrap();
    assert!(opened.plans.iter().map(|plan| &plan.name).eq(["Plan A", "Mine", "Plan B", "Plan C"]));
    assert!(opened.plans.iter().all(|plan| plan.is_current(&opened.network)));
    assert_eq!((opened.plans[0].options.parameters["top"], opened.plans[3].options.groups.clone()), (2.0, Some(1..=2)));
    assert_eq!(opened.network.links[0].capacity.mbps(), 20.0);
    let all = folder.json("analyse b.ron --growth 0");
    assert!(all["outages"]["served_load"].is_number() && all["why"]["sites"].is_array() && all["curve"].is_null());
    folder.refuses("rollout b.ron", 1, &["backbone"]);
}

#[test]
fn a_radio_whose_option_was_edited_away_is_saved_too() {
    let folder = Folder::with(&[("old.ron", include_str!("fixtures/version-4.ron"))]);
    let mut network = formats::open(&folder.path("old.ron")).unwrap().network;
    let hop = network.links.iter_mut().find(|link| (0..link.options.len()).any(|it| link.offered_radio(it).is_some()));
    hop.unwrap().options.clear();
    formats::write(&network, &folder.path("new.ron")).unwrap();
    assert_eq!(formats::open(&folder.path("new.ron")).unwrap().network, network);
}
