use std::io::Cursor;

use calamine::Reader;
use fastrand::Rng;

use super::comparison::Comparison;
use super::section::{Plot, Table, Unit};
use super::*;
use crate::network::testing::small_network;
use crate::network::{Bandwidth, Conditions, Link, Role, Tower};
use crate::placement::Weights;
use crate::planning::analysis::difference::{LinkChange, TowerChange};

fn evaluate(network: &Network, sinks: &[usize], weights: Weights) -> Evaluation {
    let problem = Problem::new(network.clone(), sinks.len(), weights).unwrap();
    Evaluation::of_placement(&problem, "evaluate", &Outcome::given(problem.evaluate(sinks).unwrap().into()))
}

fn random_plan(rng: &mut Rng, network: &Network) -> Evaluation {
    let role = |tower: usize| network.towers[tower].role;
    let is_site = |&at: &usize| role(at) == Role::Required || (role(at) == Role::Candidate && rng.u8(..4) == 0);
    evaluate(network, &(0..network.towers.len()).filter(is_site).collect::<Vec<_>>(), Weights::BALANCED)
}

/// 0 – 1 – 2 – 3 – 4, with fibre at 0. Loads are 10 and capacities 15; fibre to a tower costs 100 times its index.
fn chain() -> Network {
    let mbps = |mbps: i64| Bandwidth::from_kbps(1000 * mbps);
    let tower = |index: u8| Tower {
        load: mbps(10),
        cost: 100.0 * f64::from(index),
        role: if index == 0 { Role::Existing } else { Role::Candidate },
        ..Tower::new(format!("T{index}"))
    };
    let links = (0..4).map(|from| Link::new(from, from + 1, mbps(15))).collect();
    Network { towers: (0..5).map(tower).collect(), links, ..Network::default() }
}

fn row<'a>(comparison: &'a Comparison, key: &str) -> &'a comparison::Row {
    comparison.rows.iter().find(|row| row.measure.key == key).unwrap()
}

fn best(comparison: &Comparison, key: &str) -> Vec<usize> {
    (0..comparison.columns.len()).filter(|&column| row(comparison, key).cells[column].is_best).collect()
}

#[test]
fn the_table_holds_the_figures_of_a_chain() {
    let plans = [1, 3].map(|site| evaluate(&chain(), &[site], Weights::MOST_TRAFFIC));
    let table = Comparison::of(&after_today(&plans).unwrap());
    let figures = |key| row(&table, key).cells.iter().map(|cell| cell.figure.unwrap_or(-1.0)).collect::<Vec<_>>();
    assert_eq!(figures("cost"), [0.0, 100.0, 300.0]);
    assert_eq!(figures("served_load"), [25.0, 35.0, 50.0]);
    assert_eq!(figures("cost_per_added_mbps"), [-1.0, 10.0, 12.0]);
    assert_eq!(figures("towers_fully_served"), [2.0, 3.0, 5.0]);
    assert_eq!(figures("towers_partly_served"), [1.0, 1.0, 0.0]);
    assert_eq!(figures("towers_unserved"), [2.0, 1.0, 0.0]);
    assert_eq!(figures("full_links"), [1.0, 1.0, 0.0]);
    assert_eq!(figures("mean_hops"), [20.0 / 25.0, 20.0 / 35.0, 30.0 / 50.0]);
    assert_eq!(table.columns[1].spread, [2, 0, 1, 0, 0, 1]);
    assert_eq!([best(&table, "cost"), best(&table, "served_load"), best(&table, "new_sinks")], [&[1][..], &[2], &[]]);
    let traffic = row(&table, "served_share");
    assert_eq!(traffic.words(&traffic.cells[2]), ["100%", "+50 pts"]);

    let difference = plans[0].difference_to(&plans[1]).unwrap();
    use {LinkChange::*, TowerChange::*};
    assert_eq!(difference.towers, [Existing, OnlyInFirst, TowerChange::Same, OnlyInSecond, Gains]);
    assert_eq!(difference.links, [CarriesMore, Empties, CarriesMore, CarriesMore]);
}

#[test]
fn scores_are_ranked_only_under_one_k_and_one_set_of_weights() {
    let ranked = |sinks: &[usize], weights| {
        let plans = [evaluate(&chain(), &[1], Weights::BALANCED), evaluate(&chain(), sinks, weights)];
        let table = Comparison::of(&after_today(&plans).unwrap());
        assert_eq!(row(&table, "score").cells[1].change, None);
        (["score", "term_cost", "served_load"].map(|key| !best(&table, key).is_empty()), table.remarks.len())
    };
    assert_eq!(ranked(&[3], Weights::BALANCED), ([true, true, true], 0));
    assert_eq!(ranked(&[3], Weights::MOST_TRAFFIC), ([false, true, true], 1));
    assert_eq!(ranked(&[2, 3], Weights::BALANCED), ([false, false, true], 1));
}

#[test]
fn plans_for_different_forecasts_are_ranked_by_cost_alone() {
    let grown = Conditions { growth_percent: 20.0, ..Conditions::default() }.apply(chain()).unwrap();
    let plans = [evaluate(&chain(), &[1], Weights::BALANCED), evaluate(&grown, &[3], Weights::BALANCED)];
    let table = Comparison::of(&after_today(&plans).unwrap());
    let ranked = table.rows.iter().filter(|row| row.cells.iter().any(|cell| cell.is_best));
    assert!(ranked.map(|row| row.measure.key).eq(["cost"]));
    assert!(table.rows.iter().all(|row| row.cells[2].change.is_none()) && table.remarks[0].contains("forecast"));
    assert_eq!(row(&table, "cost_per_added_mbps").cells[2].figure, None);
}

#[test]
fn sites_take_all_that_is_served_and_any_plan_can_be_written() {
    let mut rng = Rng::with_seed(6);
    for round in 0..150 {
        let network = if round == 0 { Network::default() } else { small_network(&mut rng, 12) };
        let plans = [(); 2].map(|()| random_plan(&mut rng, &network));
        let (plan, taken) = (&plans[0], plans[0].taken());
        let towers = || 0..network.towers.len();
        assert!(towers().all(|tower| plan.is_sink[tower] || taken[tower] == Bandwidth::ZERO));
        assert_eq!(taken.iter().copied().sum::<Bandwidth>(), plan.served_load);
        let reached = towers().filter(|&at| plan.is_sink[at] || plan.served[at] > Bandwidth::ZERO);
        assert_eq!(lists::customers(plan).iter().sum::<usize>(), reached.count());

        let mut pages = Vec::new();
        for format in PLAN_FORMATS.iter().filter(|format| round < 3 || !matches!(format.extension, "png" | "xlsx")) {
            let mut bytes = Vec::new();
            (format.write)(plan, Extras::default(), &mut bytes).unwrap();
            pages.extend(String::from_utf8(bytes));
        }
        let mut bytes = Vec::new();
        html::write_comparison(&after_today(&plans).unwrap(), Extras::default(), &mut bytes).unwrap();
        pages.push(String::from_utf8(bytes).unwrap());
        assert!(pages.iter().all(|page| !page.contains("NaN") && !page.contains("inf")), "round {round}");
    }
}

#[test]
fn a_section_reaches_the_page_and_the_workbook() {
    let section = Section {
        title: "Phases",
        sentences: vec!["Build <A> first.".into()],
        table: Table::default().texts("Site", ["=A"]).numbers("Gain", Unit::Traffic, [1234.5]),
        plot: Some(Plot {
            axes: [("Phase", Unit::Count), ("Served", Unit::Share)],
            series: vec![("Plan".into(), vec![[0.0, 0.5], [1.0, 1.0]])],
        }),
    };
    let plan = evaluate(&chain(), &[3], Weights::BALANCED);
    let extras = Extras { sections: &[section], points: None };
    let (mut page, mut book) = (Vec::new(), Vec::new());
    html::write_plan(&plan, extras, &mut page).unwrap();
    let page = String::from_utf8(page).unwrap();
    for words in ["<h2>Phases", "Build &lt;A&gt; first.", "<polyline", "Gain (Mbit/s)", "the loads of all 5 towers"] {
        assert!(page.contains(words), "{words}");
    }
    spreadsheets::write_plan_workbook(&plan, extras, &mut book).unwrap();
    let sheet = calamine::Xlsx::new(Cursor::new(book)).unwrap().worksheet_range("Phases").unwrap();
    assert_eq!(sheet[1], [calamine::Data::String("=A".into()), calamine::Data::Float(1234.5)]);
}

#[test]
fn only_a_narrow_gap_on_stated_figures_earns_a_tick() {
    let mut plan = evaluate(&chain(), &[3], Weights::BALANCED);
    (plan.record.question, plan.caveats) =
        (crate::planning::Question::Serve { percent: 50.0, fewest: false }, Vec::new());
    assert!(!plan.earns_tick());
    for (bound, earns, words) in
        [(299.0, true, "no plan is over 0.4% cheaper"), (225.0, false, "a plan up to 25% cheaper may exist")]
    {
        plan.record.bound = Some(bound);
        assert_eq!((plan.earns_tick(), plan.proof().as_deref()), (earns, Some(words)));
    }
    plan.record.bound = Some(300.0);
    assert!(plan.earns_tick());
    plan.caveats.push(crate::planning::analysis::caveats::Caveat::GenericRadios(1));
    assert!(!plan.earns_tick());
}
