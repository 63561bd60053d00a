//! What a reader must know beside a plan's proof: what it rests on, and what the proof does not say.

use std::collections::{BinaryHeap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Study;
use super::incremental_throughput::IncrementalThroughput;
use crate::estimate::Census;
use crate::network::{Bandwidth, Figure, Network, Provenance, Role};
use crate::placement::{Evaluator, Plan, Problem};
use crate::planning::{Evaluation, Origin, Question};
use crate::search::Status;

/// Beyond this, the checks of the choice would take a noticeable share of a run.
const MOST_TOWERS: usize = 50_000;
/// The simplex work that each check may take: some tens of milliseconds.
const MOST_WORK: u64 = 2_000_000;
/// Scores this close are equal. Under a maximum flow, the lengths of the paths alone move a score by less.
const TIE: f64 = 2.5e-8;
/// Traffic is far more from this share of all traffic on.
const FAR_MORE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Caveat {
    /// Some of each of these figures are assumed, or estimated.
    Figures(Provenance, Vec<Census>),
    /// It buys this many generic radios, whose prices are assumed.
    GenericRadios(usize),
    /// It buys radios that were offered before a mast or the clutter changed.
    OutdatedHops,
    /// No link carries anything.
    NoLinks,
    /// At least `swappable` of the `chosen` sites can each give way to another tower at no loss.
    Arbitrary { swappable: usize, chosen: usize, example: [usize; 2] },
    /// A plan that costs no more serves this much.
    MoreTrafficForTheMoney { served: Bandwidth, could_serve: Bandwidth, cost: f64 },
}

pub(in crate::planning) fn of(plan: &Evaluation) -> Vec<Caveat> {
    let (record, question) = (&plan.record, plan.record.question);
    let used = [
        (Figure::Load, plan.backbone().is_none_or(|it| it.problem.demands_assumed())),
        (Figure::Cost, !plan.new_sinks.is_empty() || matches!(question, Question::Links(it) if it.new_sinks)),
        (Figure::Prize, question.seeks_profit()),
        (Figure::Capacity, plan.backbone().is_none()),
    ];
    let used: Vec<Figure> = used.into_iter().filter_map(|(figure, is_used)| is_used.then_some(figure)).collect();
    // The plans of a run that is still going on count as cancelled, and must be quick to show.
    let is_searched = (record.origin == Origin::Solver || record.bound.is_some()) && record.status != Status::Cancelled;
    // Those checks try other plans, which may not meet the requirements.
    let is_searched = is_searched && record.options.requirements.is_empty();
    let choice = plan
        .solution
        .sites()
        .filter(|_| is_searched)
        .map(|it| about_choice(&it.problem, &it.plan, question.is_scored()));
    [about_figures(plan.unbuilt(), &used), about_radios(plan), choice.unwrap_or_default()].concat()
}

fn about_radios(plan: &Evaluation) -> Vec<Caveat> {
    let (network, bought) = (plan.unbuilt().original(), plan.purchases().into_iter().flat_map(|it| &it.plan.bought));
    let radios: Vec<_> = bought.filter_map(|it| network.links[it.link].offered_radio(it.option)).collect();
    let generic = radios.iter().filter(|radio| network.estimates.radio.is_generic(&radio.name)).count();
    let is_outdated = !radios.is_empty() && crate::estimate::hops::is_outdated(network);
    let caveats =
        [is_outdated.then_some(Caveat::OutdatedHops), (generic > 0).then_some(Caveat::GenericRadios(generic))];
    caveats.into_iter().flatten().collect()
}

/// Which of these figures are not stated.
fn about_figures(network: &Network, figures: &[Figure]) -> Vec<Caveat> {
    let censuses: Vec<Census> = figures.iter().map(|&figure| Census::of(network, figure)).collect();
    let caveat = |provenance| {
        let some: Vec<Census> = censuses.iter().copied().filter(|census| census.count(provenance) > 0).collect();
        (!some.is_empty()).then_some(Caveat::Figures(provenance, some))
    };
    [Provenance::Assumed, Provenance::Estimated].into_iter().filter_map(caveat).collect()
}

/// What is doubtful about a solver's choice of sites. `is_scored` says that the weights chose them.
fn about_choice(problem: &Problem, plan: &Plan, is_scored: bool) -> Vec<Caveat> {
    let network = problem.network();
    if plan.new_sinks.is_empty() {
        return Vec::new();
    }
    let is_small = network.towers.len() <= MOST_TOWERS;
    let caveats = [
        network.links.iter().all(|link| link.capacity == Bandwidth::ZERO).then_some(Caveat::NoLinks),
        is_small.then(|| arbitrary(problem, plan)).flatten(),
        (is_small && is_scored).then(|| more_traffic(problem, plan)).flatten(),
    ];
    caveats.into_iter().flatten().collect()
}

/// Tries to swap each site for a tower of its price: one that looks like it, or a neighbour.
fn arbitrary(problem: &Problem, plan: &Plan) -> Option<Caveat> {
    const TRIES: usize = 4;
    let network = problem.network();
    let is_candidate = |&tower: &usize| network.towers[tower].role == Role::Candidate;
    let is_free = |tower: &usize| is_candidate(tower) && plan.new_sinks.binary_search(tower).is_err();
    let (colours, mut alike) = (colours(network), HashMap::<u64, Vec<usize>>::new());
    (0..colours.len()).filter(is_free).for_each(|tower| alike.entry(colours[tower]).or_default().push(tower));

    let chosen: Vec<usize> = plan.new_sinks.iter().copied().filter(is_candidate).collect();
    let (mut evaluator, mut swaps) = (None, Vec::new());
    for &site in &chosen {
        let neighbours = problem.graph.halves_from(site).iter().map(|half| half.to as usize).filter(is_free);
        let neighbours = neighbours.filter(|&other| network.towers[other].cost == network.towers[site].cost);
        let twins = alike.get(&colours[site]).into_iter().flatten().copied();
        for other in twins.take(TRIES).chain(neighbours.take(TRIES)) {
            let (evaluator, most_work) = evaluator.get_or_insert_with(|| {
                let evaluator = Evaluator::new(problem, &plan.new_sinks);
                let most_work = evaluator.simplex().work() + MOST_WORK;
                (evaluator, most_work)
            });
            if evaluator.simplex().work() < *most_work && is_tie(evaluator, [site, other]) {
                swaps.push([site, other]);
                break;
            }
        }
    }
    Some(Caveat::Arbitrary { swappable: swaps.len(), chosen: chosen.len(), example: *swaps.first()? })
}

fn is_tie(evaluator: &mut Evaluator, swap: [usize; 2]) -> bool {
    let (before, trial) = (evaluator.score(), evaluator.begin());
    swap.into_iter().for_each(|tower| evaluator.switch(tower));
    let is_tie = evaluator.solve_above(before - TIE, || false) && (evaluator.score() - before).abs() <= TIE;
    evaluator.undo(trial);
    is_tie
}

/// Colour refinement: towers of one colour have the same figures, and the same surroundings for a few hops.
fn colours(network: &Network) -> Vec<u64> {
    const HOPS: usize = 3;
    fn hash(parts: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        parts.hash(&mut hasher);
        hasher.finish()
    }
    let own =
        network.towers.iter().map(|it| hash((it.role, it.load, [it.cost, it.value, it.potential].map(f64::to_bits))));
    (0..HOPS).fold(own.collect(), |before: Vec<u64>, _| {
        let mut after: Vec<u64> = before.iter().map(hash).collect();
        for link in network.links.iter().filter(|link| link.capacity > Bandwidth::ZERO) {
            for [near, far] in [[link.from, link.to], [link.to, link.from]] {
                after[near] = after[near].wrapping_add(hash((before[far], link.capacity)));
            }
        }
        after
    })
}

/// The best of three plans for the same money: these sites under a maximum flow, and two greedy ones.
fn more_traffic(problem: &Problem, plan: &Plan) -> Option<Caveat> {
    let is_far_more = |served: Bandwidth| (served - plan.served_load).share_of(plan.total_load) >= Some(FAR_MORE);
    if !is_far_more(plan.total_load) {
        return None;
    }
    let study = Study::new(problem.network().clone(), &plan.new_sinks).ok()?;
    let start = IncrementalThroughput::new(&study.problem, &problem.required);
    let greedy = [true, false].map(|per_money| greedy_traffic(start.clone(), problem, plan.cost, per_money));
    let could_serve = greedy.into_iter().fold(study.plan.served_load, Bandwidth::max);
    is_far_more(could_serve).then_some(Caveat::MoreTrafficForTheMoney {
        served: plan.served_load,
        could_serve,
        cost: plan.cost,
    })
}

/// Lazy greedy by added traffic, or by that for each unit of money. A site's gain only falls as others open.
fn greedy_traffic(mut throughput: IncrementalThroughput, problem: &Problem, money: f64, per_money: bool) -> Bandwidth {
    let cost = |tower: usize| problem.network().towers[tower].cost;
    // Floats from zero up sort as their bits do.
    let merit = |tower, gain: i64| (gain as f64 / if per_money { cost(tower).max(1e-9) } else { 1.0 }).to_bits();
    let mut queue: BinaryHeap<_> = problem.free.iter().map(|&it| (merit(it, problem.graph.intake(it)), it)).collect();
    let mut left = money - problem.required.iter().map(|&tower| cost(tower)).sum::<f64>();
    let most_work = throughput.evaluator().simplex().work() + MOST_WORK;
    while let Some((_, tower)) = queue.pop().filter(|_| throughput.evaluator().simplex().work() < most_work) {
        let gain = if cost(tower) <= left { throughput.gain_of_switch(&[tower]) } else { 0 };
        if gain > 0 && queue.peek().is_some_and(|next| merit(tower, gain) < next.0) {
            queue.push((merit(tower, gain), tower));
        } else if gain > 0 {
            throughput.switch(&[tower]);
            left -= cost(tower);
        }
    }
    throughput.served()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::small_network;
    use crate::placement::Weights;

    #[test]
    fn every_caveat_on_a_choice_is_borne_out_by_exhaustive_search() {
        let (mut rng, mut seen) = (fastrand::Rng::with_seed(3), [0; 2]);
        for round in 0..200 {
            let mut network = small_network(&mut rng, 7);
            for tower in network.towers.iter_mut().filter(|_| round % 2 == 0) {
                (tower.load, tower.cost, tower.value, tower.potential) = (Bandwidth::from_kbps(9000), 5.0, 0.5, 0.5);
            }
            let with_role = |role| (0..network.towers.len()).filter(|&it| network.towers[it].role == role).collect();
            let (required, free): (Vec<usize>, Vec<usize>) = (with_role(Role::Required), with_role(Role::Candidate));
            let subset = |mask: usize| {
                let chosen = free.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &tower)| tower);
                chosen.chain(required.iter().copied()).collect::<Vec<_>>()
            };
            let sinks = subset(rng.usize(..1 << free.len()));
            let problem = Problem::new(network, sinks.len(), Weights::BALANCED).unwrap();
            let plan = problem.evaluate(&sinks).unwrap();
            for caveat in about_choice(&problem, &plan, true) {
                if let Caveat::Arbitrary { example: [site, other], .. } = caveat {
                    let swapped: Vec<usize> = sinks.iter().map(|&it| if it == site { other } else { it }).collect();
                    assert!((problem.evaluate(&swapped).unwrap().score - plan.score).abs() < 1e-6);
                    seen[0] += 1;
                } else if let Caveat::MoreTrafficForTheMoney { could_serve, .. } = caveat {
                    let study = |mask| Study::new(problem.network().clone(), &subset(mask)).unwrap().plan;
                    assert!(
                        (0..1 << free.len()).map(study).any(|it| it.cost <= plan.cost && it.served_load == could_serve)
                    );
                    seen[1] += 1;
                }
            }
        }
        assert!(seen.iter().all(|&count| count >= 3), "{seen:?}");
    }
}
