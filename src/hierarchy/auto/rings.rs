//! One annealing of a design in which every group is protected, and so is a mesh rather than a tree.
//!
//! **Method.** A move changes the edges of one mesh, or [regroups](super::regroup) some sites. All meshes that it
//! touches are first priced by their shortest paths, and are routed and cut only if the move can still pass.
//!
//! **Invariant.** No mesh of three sites or more has a bridge. Capacities, bars and the largest group may be broken, at
//! a price.
//!
//! **Cost.** A move takes time in the square of the groups, and of the sites in the groups that it touches.

use fastrand::Rng;

use super::annealer::{Annealer, Rank};
use super::mesh::Mesh;
use super::regroup::{Draft, Regrouping};
use super::schedule::Penalty;
use crate::hierarchy::router::{Limit, Router};
use crate::hierarchy::state::State;
use crate::hierarchy::subnet::{Edge, Grouping};
use crate::hierarchy::{Level, Problem};

/// The shares of the moves that change only the backbone's edges, and only a group's.
const BACKBONE_MOVES: f64 = 0.1;
const GROUP_MOVES: f64 = 0.3;

pub(super) struct Rings<'a> {
    problem: &'a Problem,
    neighbours: &'a [Vec<usize>],
    /// The fewest and the most groups.
    range: (usize, usize),
    /// For each site, its group's place among the backbone's sites and in `groups`.
    slot: Vec<usize>,
    groups: Vec<Mesh>,
    backbone: Mesh,
    /// The backbone on trial, and the groups, with more to spare.
    next_backbone: Mesh,
    next_groups: Vec<Mesh>,
    next_slot: Vec<usize>,
    router: Router,
    /// On the primary overload, the secondary overload, and the sites beyond the largest group.
    penalties: [Penalty; 3],
}

impl<'a> Rings<'a> {
    pub fn new(problem: &'a Problem, neighbours: &'a [Vec<usize>], start: &State) -> Self {
        let (mut router, grouping) = (Router::default(), start.grouping());
        let mut meshes = grouping.subnets(problem).map(|subnet| {
            let edges = start.topology(&subnet).edges;
            Mesh::new(subnet, edges, &mut router)
        });
        let backbone = meshes.next().expect("the backbone comes first");
        let groups: Vec<Mesh> = meshes.collect();
        let slot = grouping.hub.iter().map(|hub| backbone.subnet.sites.partition_point(|other| other < hub)).collect();
        let cost = backbone.value.cost + groups.iter().map(|group| group.value.cost).sum::<f64>();
        Self {
            problem,
            neighbours,
            range: problem.group_range().into_inner(),
            slot,
            groups,
            next_backbone: backbone.clone(),
            backbone,
            next_groups: Vec::new(),
            next_slot: Vec::new(),
            router,
            penalties: Penalty::on_limits(problem, cost),
        }
    }

    fn oversize(&self, sites: usize) -> f64 {
        sites.saturating_sub(self.problem.largest_group()) as f64
    }

    fn excesses(&self) -> [f64; 3] {
        let overload = self.groups.iter().map(|group| group.value.overload).sum();
        [self.backbone.value.overload, overload, self.groups.iter().map(|it| self.oversize(it.subnet.len())).sum()]
    }

    /// Makes the move if it raises the penalised cost by less than `threshold`.
    fn try_regrouping(&mut self, mut drafts: Vec<Draft>, upper: Draft, threshold: f64) -> Option<()> {
        let [primary, secondary, oversize] = self.penalties.map(|penalty| penalty.weight);
        let mut ceiling = self.backbone.value.with(primary) + threshold;
        let replaced: Vec<usize> = drafts.iter().filter_map(|draft| draft.slot).collect();
        for group in replaced.iter().map(|&slot| &self.groups[slot]) {
            ceiling += group.value.with(secondary) + oversize * self.oversize(group.subnet.len());
        }
        drafts.retain(|draft| !draft.sites.is_empty());
        ceiling -= oversize * drafts.iter().map(|draft| self.oversize(draft.sites.len())).sum::<f64>();
        while self.next_groups.len() < drafts.len() {
            self.next_groups.push(self.groups[0].clone());
        }
        for (draft, mesh) in drafts.iter().zip(&mut self.next_groups) {
            mesh.subnet.make_group(self.problem, &draft.sites, draft.hub);
            draft.edges_by_place(&mut mesh.edges);
            mesh.value.relaxed = self.router.relax(&mesh.subnet, &mesh.edges, &mut mesh.paths)?;
            ceiling -= mesh.value.relaxed;
        }
        let former = self.draft_backbone(&drafts, &upper);
        let Mesh { subnet, edges, paths, value, .. } = &mut self.next_backbone;
        let is_same = subnet.sites == self.backbone.subnet.sites && *edges == self.backbone.edges;
        let relaxed = match is_same {
            true => subnet.relaxed_cost(edges, &self.backbone.paths.km),
            false => self.router.relax(subnet, edges, paths)?,
        };
        // From here on it is what capacities may still add.
        ceiling -= relaxed;
        for Mesh { subnet, edges, paths, value, .. } in &mut self.next_groups[..drafts.len()] {
            let limit = Limit { ceiling: ceiling + value.relaxed, penalty: secondary };
            *value = (ceiling > 0.0).then(|| self.router.route(subnet, edges, paths, limit))??;
            ceiling = limit.ceiling - value.with(secondary);
        }
        let limit = Limit { ceiling: ceiling + relaxed, penalty: primary };
        if is_same {
            *value = self.router.revalue(subnet, edges, &mut self.backbone.paths, limit)?;
            std::mem::swap(paths, &mut self.backbone.paths);
        } else {
            *value = self.router.route(subnet, edges, paths, limit)?;
        }
        self.keep(&drafts, &former);
        Some(())
    }

    /// Fills `next_backbone` and `next_slot`. For each of the new groups it gives the old place, unless it is a draft.
    fn draft_backbone(&mut self, drafts: &[Draft], upper: &Draft) -> Vec<Option<usize>> {
        let Self { problem, slot, groups, backbone, next_backbone: next, next_slot, .. } = self;
        let hubs = &upper.sites;
        upper.edges_by_place(&mut next.edges);
        next.subnet.reset(problem, hubs);
        let draft_of = |hub: usize| drafts.iter().find(|draft| draft.hub == hub);
        let former: Vec<_> = hubs.iter().map(|&hub| draft_of(hub).is_none().then_some(slot[hub])).collect();
        next_slot.resize(slot.len(), 0);
        for (place, &hub) in hubs.iter().enumerate() {
            let members = draft_of(hub).map_or_else(|| &groups[slot[hub]].subnet.sites, |draft| &draft.sites);
            members.iter().for_each(|&site| next_slot[site] = place);
        }
        let demand = &mut next.subnet.demand;
        for (a, old) in former.iter().enumerate().filter_map(|(a, old)| Some((a, &backbone.subnet.demand[(*old)?]))) {
            demand[a].iter_mut().zip(&former).for_each(|(new, b)| *new = b.map_or(0.0, |b| old[b]));
        }
        let mut row = vec![0.0; hubs.len()];
        for draft in drafts {
            row.fill(0.0);
            for &site in &draft.sites {
                problem.demand[site].iter().zip(&*next_slot).for_each(|(traffic, &other)| row[other] += traffic);
            }
            let own = next_slot[draft.hub];
            row[own] = 0.0;
            row.iter().enumerate().for_each(|(other, &traffic)| demand.set_both(own, other, traffic));
            self.router.work += (draft.sites.len() * slot.len()) as f64 / 300.0;
        }
        self.router.work += 2.0 + hubs.len().pow(2) as f64 / 80.0;
        former
    }

    fn keep(&mut self, drafts: &[Draft], former: &[Option<usize>]) {
        std::mem::swap(&mut self.backbone, &mut self.next_backbone);
        std::mem::swap(&mut self.slot, &mut self.next_slot);
        let mut meshes: Vec<_> =
            self.next_groups.drain(..drafts.len()).chain(self.groups.drain(..)).map(Some).collect();
        for (hub, old) in self.backbone.subnet.sites.iter().zip(former) {
            let place = old.map(|old| drafts.len() + old).or_else(|| drafts.iter().position(|it| it.hub == *hub));
            self.groups.extend(place.and_then(|place| meshes[place].take()));
        }
        self.next_groups.extend(meshes.into_iter().flatten());
    }
}

impl Annealer for Rings<'_> {
    fn step(&mut self, threshold: f64, rng: &mut Rng) -> bool {
        let (kind, site) = (rng.f64(), rng.usize(..self.problem.len()));
        if kind < BACKBONE_MOVES {
            return self.backbone.try_move(threshold, self.penalties[0].weight, &mut self.router, rng);
        } else if kind < BACKBONE_MOVES + GROUP_MOVES || self.range.1 == 1 && kind < 0.98 {
            return self.groups[self.slot[site]].try_move(threshold, self.penalties[1].weight, &mut self.router, rng);
        }
        let Self { problem, neighbours, slot, groups, backbone, .. } = self;
        let upper = Draft::of(backbone, None, backbone.subnet.sites[0]);
        let hubs = &backbone.subnet.sites;
        let mut next = Regrouping { problem, neighbours, slot, groups, hubs, rng, drafts: Vec::new(), upper };
        let drawn = next.draw(site, self.range).map(|()| (next.drafts, next.upper));
        drawn.and_then(|(drafts, upper)| self.try_regrouping(drafts, upper, threshold)).is_some()
    }

    fn rank(&self) -> Rank {
        let [primary, secondary, oversize] = self.excesses();
        let share = |overload: f64, level: Level| overload / self.problem.rates(level).capacity;
        Rank {
            excess: share(primary, Level::Primary) + share(secondary, Level::Secondary) + oversize,
            cost: self.backbone.value.cost + self.groups.iter().map(|group| group.value.cost).sum::<f64>(),
        }
    }

    fn state(&mut self) -> State {
        let grouping = Grouping { hub: self.slot.iter().map(|&slot| self.backbone.subnet.sites[slot]).collect() };
        let mut state = State::unwired(&grouping);
        for mesh in self.groups.iter_mut().chain([&mut self.backbone]) {
            let topology = mesh.topology(&mut self.router);
            state.add(&mesh.subnet.sites, topology);
        }
        state
    }

    fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.router.work)
    }

    fn adapt_penalties(&mut self) {
        let excesses = self.excesses();
        self.penalties.iter_mut().zip(excesses).for_each(|(penalty, excess)| penalty.adapt(excess));
    }
}

impl Draft {
    fn edges_by_place(&self, edges: &mut Vec<Edge>) {
        let place = |site: usize| self.sites.iter().position(|&it| it == site).expect("an edge joins two of the sites");
        edges.clear();
        edges.extend(self.edges.iter().map(|&(a, b)| (place(a), place(b))));
    }
}
