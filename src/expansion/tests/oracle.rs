//! Slow answers that share no code with the solvers: a check of any plan, and exhaustive search.

use fastrand::Rng;

use crate::expansion::{Brief, Goal, Plan};
use crate::network::{Bandwidth, Failures, Link, LinkClass, LinkOption, Network, Role, Tower};

pub(super) const KINDS: u64 = 8;
const UNLIMITED: i64 = 1 << 50;

/// LAN, PC-LAN, LAN-Force a, LAN-Force h, Mixed and a budget in turn; then any combination; then a profit with a share.
pub(super) fn brief(case: u64, rng: &mut Rng) -> Brief {
    let (lan, cover) = (Brief::default(), Goal::Cover { percent: f64::from(rng.u8(0..=10)) * 10.0 });
    let budget = Goal::Budget { money: f64::from(rng.u8(0..30)) };
    match case % KINDS {
        0 => lan,
        1 => Brief { goal: cover, ..lan },
        2 => Brief { ordering: true, ..lan },
        3 => Brief { goal: Goal::Profit, ordering: true, ..lan },
        4 => Brief { new_sinks: true, ..lan },
        5 => Brief { goal: budget, ..lan },
        7 => Brief {
            goal: Goal::ProfitCovering { percent: f64::from(rng.u8(0..=10)) * 10.0 },
            ordering: rng.u8(..4) == 0,
            new_sinks: rng.u8(..4) == 0,
        },
        _ => Brief {
            goal: [Goal::ServeAll, cover, Goal::Profit, budget][rng.usize(..4)],
            ordering: rng.bool(),
            new_sinks: rng.bool(),
        },
    }
}

/// Towers of every role, parallel links, free and useless options, and many ties.
pub(super) fn network(rng: &mut Rng, towers: usize, links: usize) -> Network {
    let mbps = |amount: i64| Bandwidth::from_kbps(1000 * amount);
    let (steiner, cent) = (rng.u8(..4) == 0, if rng.u8(..4) == 0 { 1.0 / 7.0 } else { 1.0 });
    let is_limited = rng.u8(..4) == 0;
    let money = |rng: &mut Rng, most: u8| f64::from(rng.u8(0..=most)) * cent;
    let roles = [Role::Existing, Role::Required, Role::Forbidden, Role::Junction, Role::Junction];
    let tower = |index: usize| Tower {
        load: mbps(rng.i64(0..=5)),
        cost: money(rng, 30),
        role: if index == 0 { Role::Existing } else { roles.get(rng.usize(..12)).copied().unwrap_or_default() },
        stated_prize: rng.bool().then(|| money(rng, 30)),
        stated_legacy_prize: rng.bool().then(|| money(rng, 10)),
        setup_cost: if rng.bool() { money(rng, 4) } else { 0.0 },
        fibre_capacity: (is_limited && rng.bool()).then(|| mbps(rng.i64(1..=12))),
        ..Tower::new(format!("T{index}"))
    };
    let network = Network { towers: (0..towers).map(tower).collect(), ..Network::default() };
    let link = |index: usize| {
        let to = if index + 1 < towers { index + 1 } else { rng.usize(1..towers) };
        let mut ends = [rng.usize(..to), to];
        rng.shuffle(&mut ends);
        let built = if steiner || rng.u8(..3) > 0 { 0 } else { rng.i64(1..=6) };
        let count = if steiner { 1 } else { [0, 1, 1, 1, 2, 2][rng.usize(..6)] };
        let option = |_| LinkOption::new((!steiner && rng.u8(..3) > 0).then(|| mbps(rng.i64(0..=9))), money(rng, 12));
        Link {
            options: (0..count).map(option).collect(),
            stated_class: [LinkClass::Fibre, LinkClass::Legacy].get(rng.usize(..8)).copied(),
            ..Link::new(ends[0], ends[1], mbps(built))
        }
    };
    Network { links: (0..links).map(link).collect(), ..network }
}

fn capacity(link: &Link, option: Option<usize>) -> i64 {
    link.capacity.kbps() + option.map_or(0, |it| link.options[it].added.map_or(UNLIMITED, Bandwidth::kbps))
}

fn fibre(tower: &Tower) -> i64 {
    tower.fibre_capacity.map_or(UNLIMITED, Bandwidth::kbps)
}

fn is_customer(tower: &Tower) -> bool {
    tower.offered_load() > Bandwidth::ZERO
}

fn is_ordered(network: &Network, brief: Brief) -> bool {
    let pays_less = |tower: &Tower| is_customer(tower) && tower.legacy_prize() < tower.prize();
    brief.ordering || (brief.goal.seeks_profit() && network.towers.iter().any(pays_less))
}

fn target(network: &Network, brief: Brief) -> f64 {
    let Some(percent) = brief.goal.share() else { return 0.0 };
    network.towers.iter().filter(|it| is_customer(it)).map(Tower::prize).sum::<f64>() * percent / 100.0 - 1e-9
}

fn budget(brief: Brief) -> f64 {
    if let Goal::Budget { money } = brief.goal { money + 1e-9 } else { f64::INFINITY }
}

/// Confirms capacity, conservation, the ordering rule, the roles, the goal, and every sum of money.
pub(super) fn check(network: &Network, brief: Brief, plan: &Plan) {
    let count = network.towers.len();
    let (mut arriving, mut by_fibre, mut cost, mut prize) = (vec![0; count], vec![0; count], 0.0, 0.0);
    for (index, link) in network.links.iter().enumerate() {
        let bought: Vec<_> = plan.bought.iter().filter(|it| it.link == index).map(|it| it.option).collect();
        let towards_sink = plan.flow[index].kbps();
        assert!(bought.len() <= 1 && towards_sink.abs() <= capacity(link, bought.first().copied()));
        cost += bought.iter().map(|&option| link.options[option].price).sum::<f64>();
        for (tower, amount) in [(link.from, towards_sink), (link.to, -towards_sink)] {
            arriving[tower] += amount;
            by_fibre[tower] += if link.class() == LinkClass::Fibre { amount } else { 0 };
        }
    }
    for (index, tower) in network.towers.iter().enumerate() {
        let (is_new, served) = (plan.new_sinks.contains(&index), plan.served[index].kbps());
        let may_be_new = brief.new_sinks && matches!(tower.role, Role::Candidate | Role::Required);
        assert!(if is_new { may_be_new } else { !may_be_new || tower.role != Role::Required });
        assert!(served == tower.offered_load().kbps() || (served == 0 && brief.goal != Goal::ServeAll));
        assert_eq!(served > 0, plan.customers.contains(&index));
        let on_legacy = plan.on_legacy.contains(&index);
        if is_new || tower.role == Role::Existing {
            assert!((0..=fibre(tower)).contains(&(served - arriving[index])));
        } else {
            assert_eq!(arriving[index], served);
            let earns_more = brief.goal.seeks_profit() && !on_legacy && tower.legacy_prize() < tower.prize();
            assert!(!is_ordered(network, brief) || by_fibre[index] >= if earns_more { served } else { 0 });
        }
        cost += if is_new { tower.cost } else { 0.0 };
        if served > 0 {
            cost += if brief.goal == Goal::ServeAll { 0.0 } else { tower.setup_cost };
            prize += if on_legacy { tower.legacy_prize() } else { tower.prize() };
        }
    }
    assert!((plan.cost - cost).abs() < 1e-6 && (plan.prize - prize).abs() < 1e-6);
    assert!((plan.link_cost + plan.sink_cost + plan.setup_cost - cost).abs() < 1e-6);
    let covered: f64 = plan.customers.iter().map(|&tower| network.towers[tower].prize()).sum();
    assert!(covered >= target(network, brief) && cost <= budget(brief));
}

/// Every way to pick one of so many things in each place.
fn combinations(counts: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..counts.iter().product())
        .map(|mut rest: usize| counts.iter().map(|&count| (rest % count, rest /= count).0).collect())
}

/// The least cost, or the most profit or prizes negated. `None` if no plan reaches the goal.
pub(super) fn exhaustive(network: &Network, brief: Brief) -> Option<f64> {
    exhaustive_surviving(network, brief, None)
}

/// The same, under a limit on a failure's loss.
pub(super) fn exhaustive_surviving(
    network: &Network,
    brief: Brief,
    limit: Option<(Bandwidth, Failures)>,
) -> Option<f64> {
    let (towers, links) = (&network.towers, &network.links);
    // A customer is left out (0), served (1), or served on fibre (2).
    let ways = |tower: &Tower| match brief.goal {
        _ if !is_customer(tower) => 1,
        goal if goal.seeks_profit() && tower.legacy_prize() < tower.prize() => 3,
        _ => 2,
    };
    let ways: Vec<_> = towers.iter().map(ways).collect();
    let service = |choice: Vec<usize>| {
        let served = || towers.iter().zip(&choice).filter(|(_, way)| **way > 0);
        let pays = |(it, &way): (&Tower, &usize)| if way == 2 { it.prize() } else { it.legacy_prize().min(it.prize()) };
        let setup: f64 = served().map(|(tower, _)| tower.setup_cost).sum();
        let cost = match brief.goal {
            Goal::ServeAll => choice.iter().zip(&ways).all(|(way, count)| way + 1 == *count).then_some(0.0)?,
            _ if served().map(|it| it.0.prize()).sum::<f64>() < target(network, brief) => return None,
            Goal::Cover { .. } => setup,
            Goal::Profit | Goal::ProfitCovering { .. } => setup - served().map(pays).sum::<f64>(),
            Goal::Budget { .. } => -served().map(|it| it.0.prize()).sum::<f64>(),
        };
        Some((cost, choice, setup))
    };
    let mut services: Vec<_> = combinations(&ways).filter_map(service).collect();
    services.sort_by(|a, b| a.0.total_cmp(&b.0));

    let open = towers.iter().map(|tower| 1 + usize::from(brief.new_sinks && tower.role == Role::Candidate));
    let counts: Vec<_> = links.iter().map(|link| 1 + link.options.len()).chain(open).collect();
    let mut best = f64::INFINITY;
    for choice in combinations(&counts) {
        let (options, opened) = choice.split_at(links.len());
        let is_new = |tower: usize| opened[tower] == 1 || (brief.new_sinks && towers[tower].role == Role::Required);
        let prices =
            links.iter().zip(options).filter(|it| *it.1 > 0).map(|(link, option)| link.options[option - 1].price);
        let spent: f64 = prices.chain((0..towers.len()).filter(|&it| is_new(it)).map(|it| towers[it].cost)).sum();
        let is_sink = |tower: usize| is_new(tower) || towers[tower].role == Role::Existing;
        let holds = |ways: &[usize]| {
            let capacities: Vec<i64> =
                links.iter().zip(options).map(|(it, option)| capacity(it, option.checked_sub(1))).collect();
            let sinks: Vec<bool> = (0..towers.len()).map(is_sink).collect();
            unserved(network, is_ordered(network, brief), &capacities, &sinks, ways) == 0
                && limit
                    .is_none_or(|(most, kinds)| worst_loss(network, &capacities, &sinks, ways, kinds) <= most.kbps())
        };
        let counted = if budget(brief).is_finite() { 0.0 } else { spent };
        let better = services.iter().take_while(|service| counted + service.0 < best);
        let mut affordable = better.filter(|service| spent + service.2 <= budget(brief));
        if let Some((cost, ..)) = affordable.find(|service| holds(&service.1)) {
            best = counted + cost;
        }
    }
    best.is_finite().then_some(best)
}

/// What the worst single failure of a plan loses.
pub(super) fn worst_loss_of(network: &Network, plan: &Plan, kinds: Failures) -> i64 {
    let option = |link: usize| plan.bought.iter().find(|it| it.link == link).map(|it| it.option);
    let capacities: Vec<i64> =
        network.links.iter().enumerate().map(|(index, link)| capacity(link, option(index))).collect();
    let towers = || network.towers.iter().enumerate();
    let sinks: Vec<bool> = towers().map(|(at, it)| it.role == Role::Existing || plan.new_sinks.contains(&at)).collect();
    let ways: Vec<usize> = towers().map(|(index, _)| usize::from(plan.customers.contains(&index))).collect();
    worst_loss(network, &capacities, &sinks, &ways, kinds)
}

fn worst_loss(network: &Network, capacities: &[i64], sinks: &[bool], ways: &[usize], kinds: Failures) -> i64 {
    let loss = |link: Option<usize>, fibre: Option<usize>, dark: Option<usize>| {
        let works = |(index, it): (usize, &Link)| link != Some(index) && dark != Some(it.from) && dark != Some(it.to);
        let left: Vec<i64> =
            network.links.iter().enumerate().map(|it| capacities[it.0] * i64::from(works(it))).collect();
        let sinks: Vec<bool> = (0..sinks.len()).map(|tower| sinks[tower] && fibre != Some(tower)).collect();
        unserved(network, false, &left, &sinks, ways)
    };
    let links = (0..capacities.len()).filter(|_| kinds.links).map(|link| loss(Some(link), None, None));
    let fibres = (0..sinks.len()).filter(|_| kinds.fibre).map(|tower| loss(None, Some(tower), None));
    let towers = (0..sinks.len()).filter(|_| kinds.towers).map(|tower| loss(None, Some(tower), Some(tower)));
    links.chain(fibres).chain(towers).max().unwrap_or(0)
}

/// By augmenting paths in a matrix. Tower `t` is node `2t` on fibre and `2t + 1` on legacy.
fn unserved(network: &Network, is_ordered: bool, capacities: &[i64], sinks: &[bool], ways: &[usize]) -> i64 {
    const SOURCE: usize = 14;
    const TARGET: usize = 15;
    fn push(room: &mut [[i64; 16]; 16], seen: &mut [bool; 16], node: usize, most: i64) -> Option<i64> {
        seen[node] = true;
        (node == TARGET).then_some(most).or_else(|| {
            (0..16).rev().find_map(|next| {
                (!seen[next] && room[node][next] > 0).then_some(())?;
                let sent = push(room, seen, next, most.min(room[node][next]))?;
                room[node][next] -= sent;
                room[next][node] += sent;
                Some(sent)
            })
        })
    }
    let mut room = [[0; 16]; 16];
    for (index, tower) in network.towers.iter().enumerate() {
        room[SOURCE][2 * index] = fibre(tower) * i64::from(sinks[index]);
        room[2 * index][2 * index + 1] = UNLIMITED;
        room[2 * index + 1][2 * index] = UNLIMITED * i64::from(!is_ordered);
        room[2 * index + usize::from(ways[index] == 1)][TARGET] =
            tower.offered_load().kbps() * i64::from(ways[index] > 0);
    }
    for (link, capacity) in network.links.iter().zip(capacities) {
        let [a, b] = [link.from, link.to].map(|tower| 2 * tower + usize::from(link.class() == LinkClass::Legacy));
        room[a][b] += capacity;
        room[b][a] += capacity;
    }
    while push(&mut room, &mut [false; 16], SOURCE, UNLIMITED).is_some() {}
    room.iter().map(|row| row[TARGET]).sum()
}
