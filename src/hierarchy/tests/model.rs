use super::*;
use crate::hierarchy::{Level, Site};
use crate::network::Role;

const LINE: [(u32, u32); 4] = [(0, 0), (1, 0), (11, 0), (12, 0)];

fn thesis_problem(network: Network, groups: usize) -> Problem {
    Problem::new(network.into(), Brief { groups: Some(groups), ..Brief::of_thesis() }, None).unwrap()
}

fn refusal(problem: &Problem, method: &str) -> String {
    solved(problem, method, Some(2000)).unwrap_err().to_string()
}

#[test]
fn a_small_case_costs_what_it_does_by_hand() {
    let problem = thesis_problem(network(&LINE, &[(0, 3, 30), (3, 0, 20), (0, 1, 10)]), 2);
    let design = solved(&problem, "best-tree", None).unwrap().best;
    assert_eq!(design.groups.iter().map(|group| group.members.len()).sum::<usize>(), 4);
    // The long trunk is the cheaper as a secondary one, at 200 + 2 × 50 for a km against 400 + 50.
    assert!(is_close(design.cost, (400.0 + 60.0) + 11.0 * (200.0 + 2.0 * 50.0)));
    assert_eq!(design.path(3, 0), [3, 2, 1, 0]);
}

#[test]
fn demands_come_from_the_network_or_else_from_gravity() {
    let mut towers = network(&LINE, &[(0, 1, 7)]);
    towers.towers[3].role = Role::Junction;
    let towers = Arc::new(towers);
    let all = Problem::new(towers.clone(), Brief::default(), None).unwrap();
    assert_eq!((all.sites().len(), all.demands_assumed()), (3, false));
    assert_eq!(Vec::from_iter(all.demands()), [(0, 1, mbps(7))]);

    let sites = [(3, 60), (1, 10), (2, 30)].map(|(tower, traffic)| Site { tower, traffic: mbps(traffic) });
    let some = Problem::new(towers, Brief::default(), Some(&sites)).unwrap();
    assert!(some.demands_assumed());
    assert_eq!(Vec::from_iter(some.demands()), [(1, 2, mbps(3)), (1, 3, mbps(6)), (2, 3, mbps(18))]);
    assert!(solved(&some, "auto", Some(100)).unwrap().notes[0].contains("1 of the network's demands"));
}

#[test]
fn fitted_capacities_allow_every_number_of_even_groups() {
    let towers = Arc::new(generate(16, Intensity::Heavy, 3).unwrap());
    for groups in 1..=16 {
        let brief = Brief { groups: Some(groups), largest_group: Some(16usize.div_ceil(groups)), ..Brief::default() };
        solved(&Problem::new(towers.clone(), brief, None).unwrap(), "auto", Some(2000)).unwrap();
    }
}

#[test]
fn an_impossible_case_names_the_demand_or_the_limit() {
    let of = |demands: &[_], groups| thesis_problem(network(&LINE, demands), groups);
    assert!(refusal(&of(&[(0, 2, 401)], 2), "auto").contains("401 Mbit/s between A and C"));
    assert!(refusal(&of(&[(0, 2, 101)], 1), "auto").contains("100 Mbit/s that a secondary trunk"));
    assert!(refusal(&of(&[(0, 1, 150), (2, 3, 160)], 3), "auto").contains("4 sites, such as C with 160 Mbit/s"));
    assert!(refusal(&of(&[], 5), "auto").contains("5 groups need 5 sites"));
    let cramped = Brief { groups: Some(1), largest_group: Some(3), ..Brief::default() };
    let cramped = Problem::new(network(&LINE, &[]).into(), cramped, None).unwrap();
    assert!(refusal(&cramped, "auto").contains("at most 3 in the largest group, 4 sites need 2 groups"));

    let triangle = thesis_problem(network(&LINE[..3], &[(0, 1, 60), (1, 2, 60), (0, 2, 60)]), 1);
    assert!(refusal(&triangle, "enumerate").contains("no tree within the capacities"));
    assert_eq!(solved(&triangle, "auto", None).unwrap().best.trunks.len(), 3);
    assert!(refusal(&generated(40, Intensity::Light, 0), "enumerate").starts_with("40 sites are too many"));
}

#[test]
fn sites_and_prices_that_cannot_be_used_are_refused() {
    let fault = |towers: Network, brief, sites: Option<&[Site]>| {
        Problem::new(towers.into(), brief, sites).unwrap_err().to_string()
    };
    let (mut unplaced, mut brief) = (network(&LINE, &[]), Brief::default());
    unplaced.towers[2].position = None;
    assert!(fault(unplaced, brief, None).starts_with("C has no position"));
    assert!(fault(Network::default(), brief, None).contains("no sites"));
    let twice = [Site { tower: 1, traffic: mbps(1) }; 2];
    assert!(fault(network(&LINE, &[]), brief, Some(&twice)).contains("B is listed twice"));
    brief.secondary.flow_per_km = f64::NAN;
    assert_eq!(fault(network(&LINE, &[]), brief, None), "the secondary flow price is not a finite number");
}

#[test]
fn a_blueprint_gives_the_same_design_back() {
    let mut detours = 0;
    for seed in 0..4 {
        let problem = generated(14, Intensity::Light, seed).with_group_range(1..=1).unwrap();
        let design = solved(&problem, "construct", None).unwrap().best;
        let restored = problem.restore(&design.blueprint()).unwrap();
        check::design(&problem, &restored);
        assert_eq!((restored.cost, &restored.trunks), (design.cost, &design.trunks));
        detours += design.blueprint().detours.len();
    }
    assert!(detours > 0);
}

#[test]
fn a_blueprint_outlives_edits() {
    let problem = generated(20, Intensity::Light, 0);
    let design = solved(&problem, "auto", Some(5000)).unwrap().best;
    let roomy = Brief { groups: Some(4), ..Brief::default() };
    let gone = design.groups.iter().find(|group| group.members.len() > 2).unwrap().concentrator;
    let fewer: Vec<Site> = problem.sites().iter().copied().filter(|site| site.tower != gone).collect();
    let smaller = Problem::new(problem.network().clone(), roomy, Some(&fewer)).unwrap();
    let mended = smaller.restore(&design.blueprint()).unwrap();
    assert_eq!((mended.groups.len(), mended.group_of(gone)), (4, None));
    assert!(fewer.iter().all(|site| mended.path(fewer[0].tower, site.tower).last() == Some(&site.tower)));
    assert!(problem.restore(&mended.blueprint()).unwrap().group_of(gone).is_some());

    let narrow = Brief { primary: Tariff { capacity: Some(mbps(1)), ..roomy.primary }, ..roomy };
    let narrow = Problem::new(problem.network().clone(), narrow, None).unwrap();
    assert!(narrow.restore(&design.blueprint()).unwrap().trunks_of(Level::Primary).any(|trunk| trunk.load > mbps(1)));
    assert!(problem.restore(&Default::default()).is_err());
}

#[test]
fn medium_demand_makes_trees_barely_feasible() {
    let with_trees =
        |intensity| (0..20).filter(|&seed| solved(&generated(8, intensity, seed), "best-tree", None).is_ok()).count();
    let [light, medium, heavy] = INTENSITIES.map(with_trees);
    assert!(light == 20 && medium >= 14 && heavy <= 10, "{light}, {medium}, {heavy}");
}
