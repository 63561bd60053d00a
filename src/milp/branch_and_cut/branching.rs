//! Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts, which strong branching starts.

use crate::milp::simplex::{Simplex, Solved};

/// A column is tried out until it has been seen this often on each side.
const RELIABLE: f64 = 2.0;
/// Strong branching ends after this many columns in a row that are no better.
const LOOKAHEAD: usize = 4;
const TRIAL_PIVOTS: u64 = 40;

pub(super) enum Choice {
    Branch(usize),
    /// The other value of this column is cut off.
    Fix(usize, bool),
}

/// What the bound has risen by for each unit that a column was moved down or up: a sum and a count.
#[derive(Clone, Debug)]
pub(super) struct Pseudocosts {
    columns: Vec<[(f64, f64); 2]>,
    all: [(f64, f64); 2],
}

impl Pseudocosts {
    pub fn new(binaries: usize) -> Self {
        Self { columns: vec![Default::default(); binaries], all: [(1e-6, 1e-3); 2] }
    }

    /// The column was at `value` before it was fixed.
    pub fn observe(&mut self, column: usize, value: f64, up: bool, rise: f64) {
        let rate = rise.max(0.0) / if up { 1.0 - value } else { value }.max(1e-3);
        for seen in [&mut self.columns[column][usize::from(up)], &mut self.all[usize::from(up)]] {
            *seen = (seen.0 + rate, seen.1 + 1.0);
        }
    }

    fn estimate(&self, column: usize, value: f64) -> f64 {
        let rate = |side: usize| {
            let (sum, count) = Some(self.columns[column][side]).filter(|seen| seen.1 > 0.0).unwrap_or(self.all[side]);
            sum / count
        };
        score([rate(0) * value, rate(1) * (1.0 - value)])
    }

    /// One of the `fractional` columns, of which there must be some. At most `trials` are tried out.
    pub fn choose(&mut self, simplex: &mut Simplex, fractional: &[usize], cutoff: f64, mut trials: usize) -> Choice {
        let ranked = fractional.iter().map(|&column| (column, simplex.values()[column]));
        let mut ranked: Vec<_> = ranked.map(|(column, value)| (self.estimate(column, value), column, value)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (before, mut saved) = (simplex.objective(), None);
        let (mut best, mut idle) = ((f64::NEG_INFINITY, ranked[0].1), 0);
        for (mut merit, column, value) in ranked {
            if trials > 0 && self.columns[column].iter().any(|seen| seen.1 < RELIABLE) {
                trials -= 1;
                let (state, mut rises) = (saved.get_or_insert_with(|| simplex.save()), [0.0; 2]);
                for up in [true, false] {
                    simplex.set_bounds(column, super::fixed_at(up));
                    let solved = simplex.solve(cutoff, TRIAL_PIVOTS);
                    rises[usize::from(up)] = simplex.objective() - before;
                    simplex.restore(state);
                    self.observe(column, value, up, rises[usize::from(up)]);
                    if solved == Solved::CutOff {
                        return Choice::Fix(column, !up);
                    }
                }
                merit = score(rises);
            }
            (best, idle) = if merit > best.0 { ((merit, column), 0) } else { (best, idle + 1) };
            if idle >= LOOKAHEAD {
                break;
            }
        }
        Choice::Branch(best.1)
    }
}

fn score([down, up]: [f64; 2]) -> f64 {
    down.max(1e-6) * up.max(1e-6)
}
