//! A plan's network as a planner thinks of it: towers and trenches, without the roads that are not dug.

use crate::network::{Link, Network};
use crate::planning::{Evaluation, Trench};

pub(super) struct WithoutRoads<'a> {
    /// Its last links are the trenches, each with its whole course.
    pub network: Network,
    /// For each of its towers, the index in the plan's network. A junction stays where a trench ends.
    pub towers: Vec<usize>,
    /// The same for its links. A trench stands for its last piece, which carries all of its traffic.
    pub links: Vec<usize>,
    pub trenches: &'a [Trench],
}

impl<'a> WithoutRoads<'a> {
    /// `None` if the network has no routes along roads.
    pub fn of(plan: &'a Evaluation) -> Option<Self> {
        let whole = &plan.network;
        whole.road_routes_m()?;
        let trenches = plan.purchases().map(|it| it.trenches()).unwrap_or_default();
        let mut links: Vec<usize> = (0..whole.links.len()).filter(|&it| !whole.links[it].follows_roads()).collect();
        let mut kept: Vec<Link> = links.iter().map(|&link| whole.links[link].clone()).collect();
        for trench in trenches {
            let (last, [from, to]) = (trench.pieces[trench.pieces.len() - 1].link, trench.ends);
            let (course, stretches) = (trench.course(whole), trench.stretches.clone());
            links.push(last);
            kept.push(Link { from, to, course, stretches, ..whole.links[last].clone() });
        }
        let mut stays: Vec<bool> = whole.towers.iter().map(|tower| !tower.is_road_junction()).collect();
        kept.iter().flat_map(|link| [link.from, link.to]).for_each(|end| stays[end] = true);
        let towers: Vec<usize> = (0..stays.len()).filter(|&tower| stays[tower]).collect();
        for end in kept.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            *end = towers.partition_point(|tower| tower < end);
        }
        let network = whole.with_parts(towers.iter().map(|&tower| whole.towers[tower].clone()).collect(), kept);
        Some(Self { network, towers, links, trenches })
    }
}
