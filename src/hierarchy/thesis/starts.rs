//! The thesis's three ways to a first grouping, all with groups of about equal size, and its repair.
//!
//! **Cost.** The assignment takes a shortest-path search over the groups for each site; a repair step is quadratic.
//!
//! **Source.** Thomadsen 2002, section 10.5.

use fastrand::Rng;

use crate::hierarchy::Problem;
use crate::hierarchy::matrix::{least, pairs};
use crate::hierarchy::subnet::{Grouping, Subnet};
use crate::search::Stop;

const MOST_REPAIRS: usize = 500;

/// Makes that many groups.
pub(in crate::hierarchy) type Start = fn(&Problem, usize, &mut Rng) -> Grouping;

/// Deals the shuffled sites out in turn. The first of each group is its concentrator.
pub(in crate::hierarchy) fn random(problem: &Problem, groups: usize, rng: &mut Rng) -> Grouping {
    let mut order: Vec<usize> = (0..problem.len()).collect();
    rng.shuffle(&mut order);
    let mut hub = vec![0; problem.len()];
    order.iter().enumerate().for_each(|(turn, &site)| hub[site] = order[turn % groups]);
    Grouping { hub }
}

/// Takes a free site at random, and fills its group with the nearest free sites.
pub(in crate::hierarchy) fn simple(problem: &Problem, groups: usize, rng: &mut Rng) -> Grouping {
    let mut free: Vec<usize> = (0..problem.len()).collect();
    let mut hub = free.clone();
    for groups_left in (1..=groups).rev() {
        let others = free.len() / groups_left - 1;
        let chosen = free.swap_remove(rng.usize(..free.len()));
        free.sort_by(|&a, &b| problem.km[chosen][a].total_cmp(&problem.km[chosen][b]));
        free.drain(..others).for_each(|site| hub[site] = chosen);
    }
    Grouping { hub }
}

/// Assigns the sites to seeds that lie far apart, then picks concentrators that lie close together.
pub(in crate::hierarchy) fn assignment(problem: &Problem, groups: usize, _: &mut Rng) -> Grouping {
    let each_alone: Vec<usize> = (0..problem.len()).collect();
    let seeds = pick(problem, groups, &each_alone, -1.0);
    let mut grouping = assign(problem, &seeds, problem.len().div_ceil(groups));
    pick(problem, groups, &grouping.hub, 1.0).into_iter().for_each(|site| grouping.promote(site));
    grouping
}

/// Sites with different labels: the closest pair, then always the nearest on average. A `sign` of -1 takes the
/// farthest.
fn pick(problem: &Problem, count: usize, label: &[usize], sign: f64) -> Vec<usize> {
    let pairs = pairs(problem.len()).filter(|&(a, b)| label[a] != label[b]);
    let mut next = least(pairs, |&(a, b)| sign * problem.km[a][b]).map_or(0, |(a, _)| a);
    let (mut picked, mut free) = (Vec::new(), Vec::from_iter((0..problem.len()).map(|site| (site, 0.0))));
    while picked.len() < count {
        picked.push(next);
        free.retain(|&(site, _)| label[site] != label[next]);
        free.iter_mut().for_each(|(site, sum)| *sum += problem.km[next][*site]);
        next = least(&free, |(_, sum)| sign * sum).map_or(next, |&(site, _)| site);
    }
    picked
}

/// Groups of at most `size` with the least total distance to their concentrators, by successive shortest paths.
pub(in crate::hierarchy) fn assign(problem: &Problem, hubs: &[usize], size: usize) -> Grouping {
    let mut members = vec![Vec::new(); hubs.len()];
    // With these potentials on the full groups, every site is in its nearest.
    let mut potentials = vec![0.0; hubs.len()];
    for site in (0..problem.len()).filter(|site| !hubs.contains(site)) {
        let cost = |site: usize, group: usize| problem.km[site][hubs[group]] + potentials[group];
        // For each group: the extra cost of reaching it, the site that would enter it, and the group that this leaves.
        let mut ways: Vec<_> = (0..hubs.len()).map(|group| (cost(site, group), site, None)).collect();
        let mut is_settled = vec![false; hubs.len()];
        let open = loop {
            let unsettled = (0..hubs.len()).filter(|&group| !is_settled[group]);
            let group = least(unsettled, |&group| ways[group].0).expect("the groups hold all sites");
            if members[group].len() + 1 < size {
                break group;
            }
            is_settled[group] = true;
            for &member in &members[group] {
                for other in (0..hubs.len()).filter(|&other| !is_settled[other]) {
                    let extra = ways[group].0 + cost(member, other) - cost(member, group);
                    if extra < ways[other].0 {
                        ways[other] = (extra, member, Some(group));
                    }
                }
            }
        };
        (0..hubs.len())
            .filter(|&group| is_settled[group])
            .for_each(|group| potentials[group] += ways[open].0 - ways[group].0);
        let mut entered = Some(open);
        while let Some(group) = entered {
            let (_, mover, left) = ways[group];
            members[group].push(mover);
            left.into_iter().for_each(|left| members[left].retain(|&member| member != mover));
            entered = left;
        }
    }
    let mut hub: Vec<usize> = (0..problem.len()).collect();
    members.iter().zip(hubs).for_each(|(members, &own)| members.iter().for_each(|&site| hub[site] = own));
    Grouping { hub }
}

/// Changes the grouping until no subnet has a demand above its capacity, if it can.
///
/// Unlike the thesis, it never moves a concentrator, keeps to the largest group, and does not undo its last move.
pub(in crate::hierarchy) fn repair(
    problem: &Problem,
    mut grouping: Grouping,
    rng: &mut Rng,
    stop: Stop,
) -> Option<Grouping> {
    let mut last_moved = None;
    for _ in 0..=MOST_REPAIRS {
        let faulty = grouping.subnets(problem).enumerate().find_map(|(place, subnet)| {
            subnet.oversized_demand().map(|(a, b)| (place == 0, [subnet.sites[a], subnet.sites[b]], subnet))
        });
        match faulty {
            None => return Some(grouping),
            Some(_) if stop() => return None,
            Some((true, hubs, _)) => last_moved = relieve_backbone(problem, &mut grouping, hubs, last_moved),
            Some((false, _, group)) => relieve_group(problem, &mut grouping, &group, rng)?,
        }
    }
    None
}

/// Moves across the member with the most traffic to the other group.
fn relieve_backbone(
    problem: &Problem,
    grouping: &mut Grouping,
    hubs: [usize; 2],
    spared: Option<usize>,
) -> Option<usize> {
    let sides = hubs.map(|hub| grouping.members(hub));
    let open_sides = (0..2).filter(|&side| sides[side].len() < problem.largest_group());
    let moves = open_sides.flat_map(|side| sides[1 - side].iter().map(move |&site| (site, side)));
    let moves = moves.filter(|&(site, _)| !hubs.contains(&site) && Some(site) != spared);
    let traffic = |site: usize, side: usize| sides[side].iter().map(|&other| problem.demand[site][other]).sum::<f64>();
    let (site, side) = least(moves, |&(site, side)| -traffic(site, side))?;
    grouping.hub[site] = hubs[side];
    Some(site)
}

/// Makes the member with the most outward traffic the concentrator, or else moves the next one to a small group.
fn relieve_group(problem: &Problem, grouping: &mut Grouping, group: &Subnet, rng: &mut Rng) -> Option<()> {
    let (members, hub) = (&group.sites, grouping.hub[group.sites[0]]);
    let inward = |site: usize| members.iter().map(|&other| problem.demand[site][other]).sum::<f64>();
    let outward = |site: usize| problem.traffic[site] - inward(site);
    let busiest = least(members.iter().copied().filter(|&site| site != hub), |&site| -outward(site))?;
    if outward(busiest) > outward(hub) {
        grouping.promote(busiest);
        return Some(());
    }
    let others = grouping.hubs().into_iter().filter(|&other| other != hub);
    let sized = others.map(|other| (other, grouping.members(other).len())).filter(|it| it.1 < problem.largest_group());
    // The least of exponential draws wins in proportion to its rate, which is one over the size.
    let draws: Vec<_> = sized.map(|(other, size)| (other, -rng.f64().ln() * size as f64)).collect();
    grouping.hub[busiest] = least(draws, |&(_, draw)| draw)?.0;
    Some(())
}
