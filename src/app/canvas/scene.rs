//! Where each tower and link is drawn, with a spatial index for culling and picking.

use std::collections::HashMap;

use egui::{Pos2, Rect, Vec2};
use rstar::primitives::Line;

use super::index::Index;
use super::{Look, View};
use crate::graph::layout;
use crate::network::projection::{Bounds, Point, Projection, WORLD_SIDE};
use crate::project::{Item, Project, Selection, Stamp};

/// The most map units between towers that share a position, as they are fanned out around it.
const FAN_STEP: f64 = 24.0;
/// The screen points between parallel links.
const LANE_WIDTH: f32 = 2.0;
/// In screen points.
const SHORTEST_LEG: f32 = 2.0;
/// How near the pointer must come, in screen points.
const REACH: f32 = 5.0;

/// Towers that share a position.
#[derive(Debug)]
pub struct Stack {
    pub centre: Point,
    pub radius: f64,
    pub towers: Vec<usize>,
}

#[derive(Debug)]
pub struct Scene {
    pub stamp: Stamp,
    pub points: Vec<Point>,
    /// Each link's two towers.
    pub ends: Vec<[usize; 2]>,
    pub stacks: Vec<Stack>,
    /// The usual distance between neighbours.
    pub spacing: f64,
    /// All of the network, and never a single point.
    pub bounds: Bounds,
    pub projection: Projection,
    /// How many towers have no position.
    pub laid_out: usize,
    /// For each link, how many lanes it lies to the side of its parallel ones.
    lanes: Vec<f32>,
    bends: Vec<Vec<Point>>,
    pub(super) fibre: Vec<Vec<Point>>,
    pub(super) roads: Vec<Vec<Point>>,
    towers: Index<Point>,
    /// A link with bends is the diagonal of its box here.
    links: Index<Line<Point>>,
}

impl Scene {
    pub fn new(project: &Project) -> Self {
        let mut scene = Self {
            stamp: Stamp::fresh(),
            points: Vec::new(),
            ends: Vec::new(),
            stacks: Vec::new(),
            spacing: 1.0,
            bounds: Bounds { min: [0.0; 2], max: [1.0; 2] },
            projection: project.projection(),
            laid_out: 0,
            lanes: Vec::new(),
            bends: Vec::new(),
            fibre: Vec::new(),
            roads: Vec::new(),
            towers: Index::new(),
            links: Index::new(),
        };
        scene.follow(project);
        scene
    }

    pub fn follow(&mut self, project: &Project) {
        if self.stamp == project.revision().places {
            return;
        }
        let network = project.network();
        (self.stamp, self.projection) = (project.revision().places, project.projection());
        self.points = project.points().to_vec();
        self.spacing = layout::spacing(network, &self.points.iter().copied().map(Some).collect::<Vec<_>>());
        self.stacks = fan_out(&mut self.points, (0.1 * self.spacing).min(FAN_STEP));
        self.ends = network.links.iter().map(|link| [link.from, link.to]).collect();
        self.lanes = lanes(&self.ends);
        (self.bends, self.fibre) = (self.projection.bends(network), self.projection.fibre(network));
        self.roads = self.projection.roads(network);
        self.laid_out = network.towers.iter().filter(|tower| tower.position.is_none()).count();
        self.bounds = self.surroundings(self.points.iter().chain(self.bends.iter().flatten()).copied(), 1.0).unwrap_or(
            match self.projection {
                Projection::Plane => Bounds { min: [0.0; 2], max: [16_000.0, 10_000.0] },
                Projection::WebMercator { .. } => Bounds { min: [-WORLD_SIDE / 3.0; 2], max: [WORLD_SIDE / 3.0; 2] },
            },
        );
        self.towers.follow(self.points.clone());
        let extent = |(link, ends): (usize, &[usize; 2])| {
            let [from, to] = ends.map(|end| self.points[end]);
            let around = |_| Bounds::around(self.bends(link).iter().copied().chain([from, to]));
            self.bends(link).first().and_then(around).map_or(Line::new(from, to), |own| Line::new(own.min, own.max))
        };
        self.links.follow(self.ends.iter().enumerate().map(extent).collect());
    }

    /// The vertices of a link between its towers.
    #[inline]
    pub fn bends(&self, link: usize) -> &[Point] {
        self.bends.get(link).map_or(&[], Vec::as_slice)
    }

    /// What to show of a selection: all of it, with its neighbourhood, and close enough to tell a stack apart.
    pub fn bounds_of(&self, selection: &Selection) -> Option<Bounds> {
        let towers = selection.towers.iter().chain(selection.links.iter().flat_map(|&link| &self.ends[link]));
        let stack =
            selection.towers.first().filter(|_| selection.single().is_some()).and_then(|&tower| self.stack_of(tower));
        let spacings = stack.map_or(6.0, |stack| 20.0 * stack.radius / self.spacing);
        let bends = selection.links.iter().flat_map(|&link| self.bends(link)).copied();
        self.surroundings(towers.map(|&tower| self.points[tower]).chain(bends), spacings)
    }

    fn surroundings(&self, points: impl Iterator<Item = Point>, spacings: f64) -> Option<Bounds> {
        let bounds = Bounds::around(points)?;
        let corner = |side: f64| bounds.centre().map(|figure| figure + side * spacings * self.spacing);
        Bounds::around([bounds.min, bounds.max, corner(-0.5), corner(0.5)])
    }

    pub fn stack_of(&self, tower: usize) -> Option<&Stack> {
        self.stacks.iter().find(|stack| stack.towers.binary_search(&tower).is_ok())
    }

    /// The radius of a plain tower, in screen points.
    pub fn tower_radius(&self, view: View) -> f32 {
        let least = if self.points.len() <= 60 { 4.5 } else { 1.0 };
        (0.72 * (self.spacing * view.scale).sqrt() as f32).clamp(least, 6.0)
    }

    /// From a link's middle line to where it is drawn.
    pub fn lane_offset(&self, link: usize, [from, to]: [Pos2; 2], tower_radius: f32) -> Vec2 {
        match self.lanes[link] {
            0.0 => Vec2::ZERO,
            lane => (to - from).normalized().rot90() * lane * tower_radius.max(LANE_WIDTH),
        }
    }

    #[inline]
    pub(super) fn segment(&self, link: usize) -> [Point; 2] {
        self.links.corners(link)
    }

    pub fn link_on_screen(&self, link: usize, view: View) -> Vec<Pos2> {
        let ends = self.ends[link].map(|tower| view.to_screen(self.points[tower]));
        let bends = self.bends(link).iter().map(|&bend| view.to_screen(bend));
        polyline(ends, bends, self.lane_offset(link, ends, self.tower_radius(view)))
    }

    pub fn towers_within(&self, bounds: Bounds) -> Vec<usize> {
        self.towers.find(bounds, self.share_within(bounds))
    }

    /// It may list links that only come near.
    pub fn links_within(&self, bounds: Bounds) -> Vec<usize> {
        self.links.find(bounds, self.share_within(bounds))
    }

    /// The share of the network's area that lies inside `bounds`.
    fn share_within(&self, bounds: Bounds) -> f64 {
        let (own, size) = (self.bounds, self.bounds.size());
        let overlap = |axis: usize| own.max[axis].min(bounds.max[axis]) - own.min[axis].max(bounds.min[axis]);
        (0..2).map(|axis| overlap(axis).max(0.0) / size[axis]).product()
    }

    /// The towers inside a box, and the links between them.
    pub fn boxed(&self, bounds: Bounds) -> Selection {
        let towers: std::collections::BTreeSet<usize> = self.towers_within(bounds).into_iter().collect();
        let is_inside = |link: &usize| self.ends[*link].iter().all(|end| towers.contains(end));
        Selection { links: self.links_within(bounds).into_iter().filter(is_inside).collect(), towers }
    }

    /// The tower under the pointer, and then the others that it hides.
    pub fn towers_at(&self, view: View, look: &Look, pointer: Pos2) -> Vec<usize> {
        let (radius, at) = (look.radii(self, view), |tower: usize| view.to_screen(self.points[tower]));
        let miss = |tower: usize| at(tower).distance(pointer) - radius.of(&look.towers[tower]);
        let mut near = self.towers.within(view.bounds_of(Rect::from_center_size(pointer, Vec2::splat(40.0))));
        near.retain(|&tower| look.shows(tower) && miss(tower) < REACH.min(1.0 + radius.plain));
        near.sort_by(|&a, &b| miss(a).total_cmp(&miss(b)).then(a.cmp(&b)));
        let first = near.first().map(|&tower| at(tower));
        near.retain(|&tower| first.is_some_and(|first| first.distance(at(tower)) < radius.plain.max(2.0)));
        near
    }

    /// Towers come before links.
    pub fn item_at(&self, view: View, look: &Look, pointer: Pos2) -> Option<Item> {
        if let Some(&tower) = self.towers_at(view, look, pointer).first() {
            return Some(Item::Tower(tower));
        }
        let from_leg = |leg: &[Pos2]| {
            let along = (pointer - leg[0]).dot(leg[1] - leg[0]) / (leg[1] - leg[0]).length_sq().max(1e-6);
            leg[0].lerp(leg[1], along.clamp(0.0, 1.0)).distance(pointer)
        };
        let miss = |link| (link, self.link_on_screen(link, view).windows(2).map(from_leg).fold(f32::MAX, f32::min));
        let near = self.links.within(view.bounds_of(Rect::from_center_size(pointer, Vec2::splat(30.0))));
        let nearest = near.into_iter().map(miss).filter(|hit| hit.1 < REACH).min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.map(|(link, _)| Item::Link(link))
    }
}

/// Leaves out the bends that the screen cannot tell from the one before.
pub(super) fn polyline([from, to]: [Pos2; 2], bends: impl Iterator<Item = Pos2>, offset: Vec2) -> Vec<Pos2> {
    let mut line = vec![from + offset];
    for bend in bends.map(|bend| bend + offset) {
        if line[line.len() - 1].distance_sq(bend) > SHORTEST_LEG * SHORTEST_LEG {
            line.push(bend);
        }
    }
    line.push(to + offset);
    line
}

/// Spreads towers that share a point around it, so that zooming in tells them apart.
fn fan_out(points: &mut [Point], step: f64) -> Vec<Stack> {
    let mut order: Vec<([u64; 2], usize)> =
        points.iter().map(|point| point.map(|x| (x + 0.0).to_bits())).zip(0..).collect();
    order.sort_unstable();
    let stack = |group: &[([u64; 2], usize)]| {
        let (centre, towers): (Point, Vec<usize>) = (points[group[0].1], group.iter().map(|entry| entry.1).collect());
        for (rank, &tower) in towers.iter().enumerate() {
            let [east, north] = layout::sunflower(rank);
            points[tower] = [centre[0] + step * east, centre[1] + step * north];
        }
        Stack { centre, radius: step * 0.62 * (towers.len() as f64).sqrt(), towers }
    };
    order.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1).map(stack).collect()
}

fn lanes(ends: &[[usize; 2]]) -> Vec<f32> {
    let pair = |&[from, to]: &[usize; 2]| [from.min(to), from.max(to)];
    let mut counts: HashMap<[usize; 2], (f32, f32)> = HashMap::with_capacity(ends.len());
    ends.iter().for_each(|link| counts.entry(pair(link)).or_default().0 += 1.0);
    let lane = |link: &[usize; 2]| {
        let (count, taken) = counts.entry(pair(link)).or_default();
        *taken += 1.0;
        // The side is that of the pair, whichever way the link runs. Many links share the room of four.
        (*taken - (*count + 1.0) / 2.0) * (4.0 / *count).min(1.0) * if link[0] < link[1] { 1.0 } else { -1.0 }
    };
    ends.iter().map(lane).collect()
}
