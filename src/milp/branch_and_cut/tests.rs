use fastrand::Rng;

use super::*;

/// A covering problem whose rows the program learns only from whole values that break them.
struct Cover {
    costs: Vec<f64>,
    rows: Vec<Row>,
    best: f64,
}

impl Oracle for Cover {
    fn cutoff(&self) -> f64 {
        self.best - 0.999
    }

    fn separate(&mut self, _: &[f64], stage: Stage) -> Vec<Row> {
        if stage == Stage::Integral { self.rows.clone() } else { Vec::new() }
    }

    fn accept(&mut self, binaries: &[f64]) {
        if self.rows.iter().all(|row| row.violation(binaries) <= 0.0) {
            self.best = self.best.min(self.costs.iter().zip(binaries).map(|(cost, value)| cost * value).sum());
        }
    }
}

#[test]
fn lazy_rows_and_a_split_tree_give_what_exhaustive_search_does() {
    let (mut rng, mut splits) = (Rng::with_seed(1), 0);
    for _ in 0..60 {
        let costs: Vec<f64> = (0..12).map(|_| f64::from(rng.u8(20..30))).collect();
        let row = |_| Row::at_least((0..12).map(|column| (column, f64::from(rng.u8(1..20)))).collect(), 55.0);
        let mut cover = Cover { rows: (0..8).map(row).collect(), costs, best: f64::INFINITY };
        (0..1 << 12).for_each(|mask| cover.accept(&(0..12).map(|bit| f64::from(mask >> bit & 1)).collect::<Vec<_>>()));
        let optimum = std::mem::replace(&mut cover.best, f64::INFINITY);

        let columns = cover.costs.iter().map(|&cost| Bounded { cost, lower: 0.0, upper: 1.0 }).collect();
        let mut parts =
            vec![BranchAndCut::new(Program { columns, binaries: 12, rows: Vec::new(), late_rows: Vec::new() })];
        while let Some(bound) =
            parts.iter().map(BranchAndCut::bound).reduce(f64::min).filter(|&bound| bound < f64::INFINITY)
        {
            assert!(bound.min(cover.best) <= optimum);
            parts.iter_mut().for_each(|part| _ = part.step(&mut cover));
            let part = parts[0].split();
            parts.extend(part);
        }
        splits += parts.len() - 1;
        assert_eq!(cover.best, optimum);
    }
    assert!(splits > 0);
}
