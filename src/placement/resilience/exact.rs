//! Branch and cut, with the requirements as lazy rows.

use super::check::Checker;
use super::context::Context;
use super::formulation::Formulation;
use super::separation::{Memory, Separator};
use crate::milp::BranchAndCut;

pub(super) struct Exact {
    search: BranchAndCut,
    model: Formulation,
    memory: Memory,
}

impl Exact {
    /// Chooses among `towers`, while the others keep their `fixed` shares.
    pub fn whole(context: &mut Context, towers: Vec<usize>, fixed: Vec<f64>) -> Self {
        let (model, search) = Formulation::new(context, towers, fixed, true);
        context.spend(20 * context.instance.size());
        Self { search, memory: Memory::whole(&model), model }
    }

    /// The same for a region of the best plan, whose sites there are `open`. Only their rows can be violated.
    pub fn region(context: &mut Context, towers: Vec<usize>, fixed: Vec<f64>, open: &[usize]) -> Self {
        let (model, search) = Formulation::new(context, towers, fixed, false);
        let pool = &context.pool;
        let mut near: Vec<u32> = open.iter().flat_map(|&tower| &pool.rows_of[tower]).map(|it| it.0).collect();
        near.sort_unstable();
        near.dedup();
        let near = || near.iter().map(|&row| &pool.rows[row as usize]);
        let rows = near().filter(|row| row.violation(&model.fixed) > 0.0).filter_map(|row| model.restricted(row));
        let memory = Memory::region(&model, rows, pool.rows.len());
        let work = near().map(|row| 20 + row.entries.len() as u64).sum::<u64>();
        context.spend(work + context.instance.size());
        Self { search, model, memory }
    }

    pub fn is_at_root(&self) -> bool {
        self.search.is_at_root()
    }

    /// No plan within the cutoff has a lower value. It is infinite once the search is over.
    pub fn bound(&self) -> f64 {
        self.model.value_of(self.search.bound())
    }

    /// Does a little more of the search. Returns each tower's share, if the program has just been solved.
    pub fn step<'a>(&mut self, context: &mut Context<'a>, checker: &mut Checker<'a>) -> Option<Vec<f64>> {
        let Self { search, model, memory } = self;
        let before = search.work();
        let values = search.step(&mut Separator { context, checker, model, memory });
        context.spend(search.work().saturating_sub(before) + 100 + model.fixed.len() as u64);
        Some(model.shares(&values?))
    }

    /// For each tower, its reduced cost at the root as a share of a typical cost; infinite if it stays closed.
    pub fn reduced_costs(&self) -> Option<Vec<f64>> {
        let mut costs: Vec<f64> =
            self.model.fixed.iter().map(|&open| if open > 0.0 { 0.0 } else { f64::INFINITY }).collect();
        self.model.towers.iter().zip(&self.search.root()?.reduced).for_each(|(&tower, &cost)| costs[tower] = cost);
        Some(costs)
    }

    /// The search begun anew without the towers that the root has decided, if those are most of them.
    pub fn restarted(&mut self, context: &mut Context) -> Option<Self> {
        let share = if self.is_at_root() { 0.7 } else { 0.5 };
        let decided = self.search.fixed(self.model.objective_of(context.cutoff()));
        (decided.len() > 20 && decided.iter().flatten().count() as f64 > share * decided.len() as f64).then_some(())?;
        let (mut towers, mut fixed) = (Vec::new(), self.model.fixed.clone());
        for (&tower, decided) in self.model.towers.iter().zip(decided) {
            match decided {
                Some(is_open) => fixed[tower] = f64::from(*is_open),
                None => towers.push(tower),
            }
        }
        Some(Self::whole(context, towers, fixed))
    }
}
