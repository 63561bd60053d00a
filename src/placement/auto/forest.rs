//! A bound and a plan for a forest, by dynamic programming with a price on each sink in place of k.
//!
//! **Method.** For one choice of sinks, what a subtree loses is a convex function of the flow that leaves it. Only the
//! choices on the lower envelope are kept. The price of a sink is found by tangents.
//!
//! **Cost.** A pass takes time in the towers, times about the cube of those that one sink serves.

use super::envelope::{Convex, lower_envelope};
use super::work_budget::WorkBudget;
use crate::placement::Problem;
use crate::search::{SetId, Unions};

/// The most work of one pass, for each tower. Large hubs with few sinks take far more, and are left to the annealing.
const PASS_WORK: u64 = 6000;
const MOST_PASSES: usize = 30;
/// Sums in floating point may be off by this share of the weights.
const ROUNDING: f64 = 1e-9;

type Choices = Vec<(Convex, SetId)>;

pub(super) struct Forest<'a> {
    problem: &'a Problem,
    /// Children first: each tower with its parent and the link to that, unless it is a root.
    order: Vec<(usize, Option<(usize, usize)>)>,
}

impl<'a> Forest<'a> {
    /// `None` unless the network is a forest with unlimited fibre.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let (graph, count, links) = (&problem.graph, problem.graph.node_count(), problem.graph.halves().len() / 2);
        (links < count && problem.network().towers.iter().all(|tower| tower.fibre_capacity.is_none())).then_some(())?;
        let (mut seen, mut order) = (vec![false; count], Vec::new());
        for root in 0..count {
            if !seen[root] {
                for (tower, parent) in graph.breadth_first([root], &mut seen, |_| true) {
                    let up = graph.halves_from(tower).iter().find(|half| half.to as usize == parent);
                    order.push((tower, up.map(|half| (parent, half.arc.edge()))));
                }
            }
        }
        order.reverse();
        (order.iter().filter(|(_, parent)| parent.is_some()).count() == links).then_some(Self { problem, order })
    }

    /// Tells `on_pass` each bound on the score and its free sinks, which may be more or fewer than k allows, until it
    /// returns `false`.
    pub fn search(
        &self,
        mut price: f64,
        budget: WorkBudget,
        mut on_pass: impl FnMut(f64, &[usize]) -> bool,
    ) -> Option<()> {
        let (wanted, mut step) = (self.problem.to_choose() as f64, 0.03 * price.abs().max(1e-9));
        // The loss without the price and the number of sinks, with too many of them and with too few.
        let mut bracket = [None::<(f64, f64)>; 2];
        for _ in 0..MOST_PASSES {
            let (loss, sinks) = self.pass(price, budget)?;
            let (count, perfect) = (sinks.len() as f64, self.problem.perfect_score());
            let bound = perfect - (loss - price * wanted) + ROUNDING * (perfect + price.abs() * wanted);
            let is_settled =
                count == wanted || matches!(bracket, [Some(many), Some(few)] if count >= many.1 || count <= few.1);
            (on_pass(bound, &sinks) && !is_settled).then_some(())?;
            bracket[usize::from(count < wanted)] = Some((loss - price * count, count));
            price = match bracket {
                [Some(many), Some(few)] => (few.0 - many.0) / (many.1 - few.1),
                _ => price + step.copysign(count - wanted),
            };
            step *= 3.0;
        }
        None
    }

    /// The least loss when each free sink loses `price` more, and those sinks. `None` if the budget ran out.
    fn pass(&self, price: f64, budget: WorkBudget) -> Option<(f64, Vec<usize>)> {
        let (problem, graph, mut unions) = (self.problem, &self.problem.graph, Unions::default());
        let mut below: Vec<Vec<Choices>> = vec![Vec::new(); graph.node_count()];
        let (mut loss, mut sinks) = (0.0, SetId::EMPTY);
        let (mut work, most_work) = (0, PASS_WORK * (graph.node_count() as u64 + 1000));
        for &(tower, parent) in &self.order {
            let mut parts = std::mem::take(&mut below[tower]);
            parts.sort_by_key(Vec::len);
            let (capacity, rate) =
                parent.map_or((0.0, 0.0), |(_, link)| (graph.link_capacity(link) as f64, problem.link_rate[link]));
            let beyond = |(function, set): (Convex, _)| Some((function.through(capacity, rate)?, set));
            let mut choices = Vec::new();
            if problem.is_free(tower) || problem.is_fixed_sink(tower) {
                let own = problem.is_free(tower).then(|| (price, unions.single(tower as u32)));
                let (mut loss, mut set) = own.unwrap_or((0.0, SetId::EMPTY));
                for part in &parts {
                    let best = part.iter().map(|it| (it.0.least(), it.1)).min_by(|a, b| a.0.total_cmp(&b.0))?;
                    (loss, set) = (loss + best.0, unions.union(set, best.1));
                }
                loss += problem.opening[tower];
                choices.extend(beyond((Convex(vec![(-capacity - 1.0, loss), (0.0, loss)]), set)));
            }
            if !problem.is_fixed_sink(tower) {
                let mut own = vec![(0.0, problem.earning[tower]), (graph.loads()[tower] as f64, 0.0)];
                own.dedup_by_key(|point| point.0);
                let mut sum = vec![(Convex(own), SetId::EMPTY)];
                // What the parts still to come can give or take, and the link upwards.
                let reach = |part: &Choices| {
                    part.iter().flat_map(|it| &it.0.0).fold(0.0, |most, point| point.0.abs().max(most))
                };
                let mut room = capacity + parts.iter().map(reach).sum::<f64>();
                for part in &parts {
                    (work < most_work && !budget.is_used_up(0)).then_some(())?;
                    room -= reach(part);
                    let pairs = sum.iter().flat_map(|a| part.iter().map(move |b| (a, b)));
                    let pairs = pairs.filter_map(|(a, b)| Some((a.0.convolved(&b.0).through(room, 0.0)?, [a.1, b.1])));
                    let kept = lower_envelope(pairs.collect(), &mut work);
                    sum = kept.into_iter().map(|(function, [a, b])| (function, unions.union(a, b))).collect();
                }
                choices.extend(sum.into_iter().filter_map(beyond));
            }
            let choices = lower_envelope(choices, &mut work);
            match parent {
                Some((parent, _)) => below[parent].push(choices),
                None => (loss, sinks) = choices.first().map(|it| (loss + it.0.least(), unions.union(sinks, it.1)))?,
            }
        }
        Some((loss, unions.members(sinks).into_iter().map(|tower| tower as usize).collect()))
    }
}
