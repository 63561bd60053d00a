use super::*;
use crate::hierarchy::{Method, bound};

#[test]
fn auto_finds_the_cheapest_design_and_no_bound_passes_it() {
    let (mut with_design, mut tight) = (0, [0; 2]);
    let mut missed = 0;
    for seed in 0..SEEDS {
        let problem = awkward(2 + seed as usize % 4, seed);
        let problem = if seed % 5 > 0 { quoted(problem, seed) } else { problem };
        let Some(cheapest) = proven(&problem, seed) else { continue };
        missed += u64::from(!annealing_finds(&problem, cheapest));
        let ([median, arborescence], quick) =
            (bound::converged(&problem, 1.2 * cheapest, 3000.0), bound::lower_bound(&problem));
        assert!(quick.max(median).max(arborescence) <= cheapest * (1.0 + 1e-9) + 1e-9, "seed {seed}");
        tight = [tight[0] + u64::from(median > 1.001 * quick), tight[1] + u64::from(arborescence > 0.97 * cheapest)];
        with_design += 1;
    }
    assert!(missed <= SEEDS / 25, "{missed}");
    assert!(with_design > SEEDS / 2 && tight[0] > 0 && tight[1] > with_design / 4, "{with_design}, {tight:?}");
}

#[test]
fn every_method_heeds_the_quotes_and_the_exact_ones_agree() {
    let mut with_trees = 0;
    for seed in 0..16 {
        let problem = quoted(awkward(3 + seed as usize % 2, seed), seed);
        let cost = |method: &Method| {
            let outcome = solved(&problem, method.name, method.most_sites.is_none().then_some(200)).ok()?;
            assert!(outcome.status == Status::Optimal || !method.among_trees, "{method}, seed {seed}");
            Some(outcome.best.cost).filter(|_| method.among_trees)
        };
        let trees: Vec<f64> = Method::ALL.iter().filter_map(cost).collect();
        assert!([0, 3].contains(&trees.len()) && trees.iter().all(|&cost| is_close(cost, trees[0])), "seed {seed}");
        with_trees += trees.len() / 3;
    }
    assert!(with_trees >= 8, "{with_trees}");
}

#[test]
fn a_price_for_each_concentrator_takes_the_groups_off_the_top_of_their_range() {
    let free = Problem::new(generate(25, Intensity::Heavy, 1).unwrap().into(), Brief::default(), None).unwrap();
    let dear = free.clone().with_prices(Prices { concentrator: 150_000.0, ..Prices::default() }).unwrap();
    let [free, dear] = [free, dear].map(|problem| solved(&problem, "auto", Some(30_000)).unwrap().best);
    assert!(dear.groups.len() < free.groups.len());
    assert_eq!(dear.concentrator_cost, 150_000.0 * dear.groups.len() as f64);
}

#[test]
fn the_relaxations_close_most_of_the_quick_bounds_gap() {
    let problem = Problem::new(generate(24, Intensity::Heavy, 2).unwrap().into(), Brief::default(), None).unwrap();
    let cost = solved(&problem, "auto", Some(50_000)).unwrap().best.cost;
    let (quick, [median, arborescence]) = (bound::lower_bound(&problem), bound::converged(&problem, cost, 50_000.0));
    assert!(quick < median && (quick + cost) / 2.0 < arborescence, "{quick}, {median}, {arborescence}, {cost}");
}

#[test]
fn quotes_that_cannot_be_used_are_refused() {
    let problem = Problem::new(network(&[(0, 0), (1, 0), (2, 0)], &[]).into(), Brief::default(), None).unwrap();
    let with = |quotes: &[Quote]| problem.clone().with_prices(Prices { quotes: quotes.into(), ..Prices::default() });
    let fault = |quotes: &[Quote]| with(quotes).and_then(|problem| problem.check()).unwrap_err().to_string();
    assert_eq!(fault(&[Quote::new("A", "B"), Quote::new("B", "A")]), "the quote for B – A: it is given twice");
    assert!(fault(&[Quote { flow: Some(-1.0), ..Quote::new("A", "B") }]).contains("A – B: the flow price"));
    let bar = |to: &str| Quote { status: TrunkStatus::Barred, ..Quote::new("A", to) };
    assert!(fault(&[bar("B"), bar("C")]).starts_with("no design is possible: every way between A and"));

    let lifted = Quote { level: Some(Level::Primary), ..Quote::new("A", "B") };
    let outcome = solved(&with(&[lifted, bar("B"), bar("C"), bar("Z")]).unwrap(), "auto", Some(500)).unwrap();
    assert!(outcome.best.trunks_of(Level::Primary).any(|trunk| (trunk.from, trunk.to) == (0, 1)));
    assert!(outcome.notes[0].contains("1 of the quotes"));
}
