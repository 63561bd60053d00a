use super::*;
use crate::hierarchy::{Protection, bound};

const SQUARE: [(u32, u32); 4] = [(0, 0), (3, 0), (3, 4), (0, 4)];

fn protected(network: Network, groups: usize, protection: Protection) -> Problem {
    let brief = Brief { groups: Some(groups), ..Brief::of_thesis() };
    Problem::new(network.into(), brief, None).unwrap().with_protection(Some(protection))
}

#[test]
fn auto_finds_the_cheapest_protected_design_and_no_bound_passes_it() {
    let (mut with_design, mut stronger) = (0, 0);
    let mut missed = 0;
    for seed in 0..SEEDS {
        let problem =
            awkward(2 + seed as usize % 4, seed).with_protection(Some(Protection::ALL[seed as usize / 4 % 2]));
        let problem = if seed % 3 == 0 { quoted(problem, seed) } else { problem };
        let Some(cheapest) = proven(&problem, seed) else { continue };
        missed += u64::from(!annealing_finds(&problem, cheapest));
        let [median, arborescence] = bound::converged(&problem, 1.2 * cheapest, 3000.0);
        assert!(median.max(arborescence) <= cheapest * (1.0 + 1e-9) + 1e-9, "seed {seed}");
        let compared = solved(&problem, "auto", Some(MOVES)).unwrap().best.unprotected_cost.unwrap();
        let unprotected = exhaustive::cheapest(&problem.with_protection(None)).unwrap();
        assert!(is_close(compared, unprotected), "seed {seed}");
        (with_design, stronger) = (with_design + 1, stronger + u64::from(arborescence > 1.001 * unprotected));
    }
    assert!(missed <= SEEDS / 25, "{missed}");
    assert!(with_design > SEEDS / 2 && with_design < SEEDS && stronger > SEEDS / 5, "{with_design}, {stronger}");
}

#[test]
fn larger_designs_outlast_every_cut_even_where_trunks_are_nearly_full() {
    for (seed, protection) in (0..6).zip(Protection::ALL.into_iter().cycle()) {
        let problem = generated(14 + 3 * seed as usize, Intensity::Light, seed).with_protection(Some(protection));
        let design = solved(&problem, "auto", Some(10_000)).unwrap().best;
        assert!(design.unprotected_cost.unwrap() < design.cost);
        let restored = problem.restore(&design.blueprint()).unwrap();
        assert!(restored.trunks == design.trunks && restored.fits(&problem));
    }
}

#[test]
fn four_sites_get_a_ring_and_two_a_standby() {
    let ring = solved(&protected(network(&SQUARE, &[(0, 1, 10)]), 1, Protection::All), "auto", None).unwrap().best;
    assert!(is_close(ring.cost, 14.0 * 200.0 + 3.0 * 2.0 * 10.0));
    assert!(is_close(ring.unprotected_cost.unwrap(), ring.cost - 4.0 * 200.0));

    let pair = protected(network(&SQUARE[..2], &[(0, 1, 10)]), 2, Protection::Primary);
    let design = solved(&pair, "auto", None).unwrap().best;
    let trunks = design.trunks.iter().map(|it| (it.level, it.standby, it.load, it.setup_cost));
    assert!(trunks.eq([(Level::Primary, false, mbps(10), 1200.0), (Level::Primary, true, mbps(0), 1200.0)]));
}

#[test]
fn a_refusal_names_the_cut_in_the_way() {
    let refusal = |problem: &Problem, method: &str| solved(problem, method, Some(3000)).unwrap_err().to_string();
    let triangle = protected(network(&SQUARE[..3], &[(0, 1, 70), (1, 2, 40)]), 1, Protection::All);
    assert!(refusal(&triangle, "auto").contains("a cut of the secondary trunk A – B leaves no room for its 70 Mbit/s"));
    assert_eq!(refusal(&triangle, "best-tree"), "best-tree cannot protect a design against cuts; auto can");

    let bar = |ends: [&str; 2]| Quote { status: TrunkStatus::Barred, ..Quote::new(ends[0], ends[1]) };
    let prices = Prices { quotes: [["A", "C"], ["A", "D"], ["B", "D"]].map(bar).into(), ..Prices::default() };
    let chain = protected(network(&SQUARE, &[]), 1, Protection::All).with_prices(prices).unwrap();
    assert!(
        refusal(&chain, "auto").starts_with("no design is possible: a cut of the trunk B – C would part the sites")
    );
    let doubled = solved(&chain.with_group_range(2..=2).unwrap(), "auto", Some(3000)).unwrap().best;
    assert_eq!(doubled.trunks.iter().filter(|trunk| trunk.standby).count(), 3);
}
