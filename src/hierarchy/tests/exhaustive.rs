//! The cheapest design of a few sites, by trying every grouping, set of trunks and path, with none of the solvers' code.

use std::collections::HashMap;

use crate::hierarchy::{Level, Problem, TrunkStatus};

type Pair = [usize; 2];
/// Between two towers, in Mbit/s.
type Leg = (Pair, f64);

/// What a trunk between two towers costs, straight from the brief and the quotes.
pub(super) struct Terms {
    pub status: TrunkStatus,
    pub setup: f64,
    pub standby: f64,
    /// For 1 Mbit/s.
    pub flow: f64,
}

pub(super) fn terms(problem: &Problem, level: Level, ends: Pair) -> Terms {
    let (network, tariff, prices) = (problem.network(), problem.brief().tariff(level), problem.prices());
    let [from, to] = ends.map(|end| &network.towers[end]);
    let km = network.coordinates.distance_m(from.position.unwrap(), to.position.unwrap()) / 1000.0;
    let quotes = prices.quotes.iter().filter(|quote| quote.ends.contains(&from.id) && quote.ends.contains(&to.id));
    let quote = [Some(level), None].into_iter().find_map(|level| quotes.clone().find(|quote| quote.level == level));
    let (status, usual) =
        (quote.map_or(TrunkStatus::New, |it| it.status), prices.fixed(level) + km * tariff.setup_per_km);
    let exists = status == TrunkStatus::Existing;
    let setup = quote.and_then(|it| it.setup).unwrap_or(if exists { 0.0 } else { usual });
    let flow = quote.and_then(|it| it.flow).unwrap_or(km * tariff.flow_per_km);
    Terms { status, setup, standby: if exists { usual.max(setup) } else { setup }, flow }
}

/// `None` if there is no design. Every tower must be a site.
pub(super) fn cheapest(problem: &Problem) -> Option<f64> {
    let (sites, mut known, mut best) = (problem.sites().len(), HashMap::new(), f64::INFINITY);
    for code in 0..sites.pow(sites as u32) {
        let hub: Vec<usize> = (0..sites).map(|site| code / sites.pow(site as u32) % sites).collect();
        let hubs: Vec<usize> = (0..sites).filter(|&site| hub[site] == site).collect();
        let members = |own: usize| Vec::from_iter((0..sites).filter(|&site| hub[site] == own));
        let is_small = |&own: &usize| members(own).len() <= problem.brief().largest_group.unwrap_or(sites);
        if !hub.iter().all(|own| hubs.contains(own) && is_small(own)) || !problem.group_range().contains(&hubs.len()) {
            continue;
        }
        let mut legs = HashMap::<Pair, f64>::new();
        for (a, b, traffic) in problem.demands() {
            let stops = if hub[a] == hub[b] { vec![a, b] } else { vec![a, hub[a], hub[b], b] };
            for leg in stops.windows(2).filter(|leg| leg[0] != leg[1]) {
                *legs.entry([leg[0].min(leg[1]), leg[0].max(leg[1])]).or_default() += traffic.mbps();
            }
        }
        let subnet = |level: Level, towers: Vec<usize>| {
            let own = pairs_of(&towers).into_iter().filter_map(|pair| Some((pair, *legs.get(&pair)?)));
            cheapest_subnet(problem, level, &towers, own.collect())
        };
        let mut cost = problem.prices().concentrator * hubs.len() as f64 + subnet(Level::Primary, hubs.clone());
        for &own in &hubs {
            cost += *known.entry((own, members(own))).or_insert_with(|| subnet(Level::Secondary, members(own)));
        }
        best = best.min(cost);
    }
    best.is_finite().then_some(best)
}

fn pairs_of(towers: &[usize]) -> Vec<Pair> {
    towers.iter().flat_map(|&a| towers.iter().filter(move |&&b| a < b).map(move |&b| [a, b])).collect()
}

fn cheapest_subnet(problem: &Problem, level: Level, towers: &[usize], mut legs: Vec<Leg>) -> f64 {
    legs.sort_by(|a, b| b.1.total_cmp(&a.1));
    legs.extend(towers[1..].iter().map(|&tower| ([towers[0], tower], 0.0)));
    let offers = pairs_of(towers).into_iter().map(|pair| (pair, terms(problem, level, pair)));
    let offers: Vec<_> = offers.filter(|(_, terms)| terms.status != TrunkStatus::Barred).collect();
    let (is_protected, capacity) = (problem.protects(level), problem.capacity(level).mbps());
    let mut best = f64::INFINITY;
    for set in 0..1_usize << offers.len() {
        let built = || offers.iter().enumerate().filter(|(place, _)| set >> place & 1 == 1).map(|(_, offer)| offer);
        let is_doubled = is_protected && towers.len() == 2;
        let setup: f64 = built().map(|(_, it)| it.setup + if is_doubled { it.standby } else { 0.0 }).sum();
        let edges: Vec<(Pair, f64)> = built().map(|(pair, terms)| (*pair, terms.flow)).collect();
        let survives = |cut: usize| {
            let rest: Vec<_> = edges.iter().filter(|it| it.0 != edges[cut].0).map(|it| (it.0, 0.0)).collect();
            cheapest_routing(&rest, &legs, capacity, 1.0) == 0.0
        };
        let cost = setup + cheapest_routing(&edges, &legs, capacity, best - setup);
        if cost < best && (!is_protected || is_doubled || (0..edges.len()).all(survives)) {
            best = cost;
        }
    }
    best
}

/// Infinite unless some routing costs less than the ceiling. Each edge comes with its flow price.
fn cheapest_routing(edges: &[(Pair, f64)], legs: &[Leg], capacity: f64, ceiling: f64) -> f64 {
    let options = |&([from, to], traffic): &Leg| {
        let (mut done, mut open) = (Vec::new(), vec![(vec![from], Vec::<usize>::new())]);
        while let Some((stops, taken)) = open.pop() {
            let at = stops[stops.len() - 1];
            if at == to {
                done.push((traffic * taken.iter().map(|&edge| edges[edge].1).sum::<f64>(), taken));
                continue;
            }
            for (edge, (ends, _)) in edges.iter().enumerate().filter(|(_, (ends, _))| ends.contains(&at)) {
                let next = ends[0] + ends[1] - at;
                open.extend(
                    (!stops.contains(&next)).then(|| ([&stops[..], &[next]].concat(), [&taken[..], &[edge]].concat())),
                );
            }
        }
        done.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.len().cmp(&b.1.len())));
        (traffic, done)
    };
    let options: Option<Vec<_>> = legs.iter().map(options).map(|it| Some(it).filter(|it| !it.1.is_empty())).collect();
    options.map_or(f64::INFINITY, |options| branch(&options, &mut vec![capacity; edges.len()], ceiling))
}

/// A leg's traffic, and its paths with their costs, the cheapest first.
type Choice = (f64, Vec<(f64, Vec<usize>)>);

fn branch(legs: &[Choice], room: &mut [f64], ceiling: f64) -> f64 {
    let Some(((traffic, paths), rest)) = legs.split_first() else { return 0.0 };
    let (least_rest, mut best) = (rest.iter().map(|leg| leg.1[0].0).sum::<f64>(), f64::INFINITY);
    for (cost, path) in paths {
        if cost + least_rest < ceiling.min(best) - 1e-9 && path.iter().all(|&edge| room[edge] >= *traffic) {
            path.iter().for_each(|&edge| room[edge] -= traffic);
            best = best.min(cost + branch(rest, room, ceiling.min(best) - cost));
            path.iter().for_each(|&edge| room[edge] += traffic);
        }
    }
    best
}
