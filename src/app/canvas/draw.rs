//! The visible towers and links as one mesh.
//!
//! The index culls what is off the screen. Where more is left than the screen can tell apart, a [`LevelOfDetail`] keeps
//! only the most important tower and short link in each small cell, so that the mesh has a bounded size.

use std::sync::Arc;

use egui::{Color32, Context, Mesh, Pos2, Rect};

use super::atlas::{Batch, Sprite};
use super::level_of_detail::LevelOfDetail;
use super::look::{Emphasis, Mark, Radii, Strand};
use super::scene::polyline;
use super::{Picture, View};
use crate::app::theme::{Theme, colour};
use crate::network::projection::{Bounds, Point};
use crate::report::style::{Outline, Stroke, Symbol};

/// About the most towers that are drawn. Short links, which lie under them, get half as many.
const BUDGET: usize = 20_000;
/// What lies this far off the canvas may still reach into it.
const MARGIN: f32 = 24.0;
const FADED: f32 = 0.25;

/// A tower as it was drawn.
pub(super) struct Placed {
    pub tower: usize,
    pub at: Pos2,
    pub radius: f32,
}

fn tower_rank(mark: &Mark) -> usize {
    mark.emphasis as usize * Symbol::ALL.len() + mark.symbol as usize
}

fn link_rank(strand: &Strand) -> usize {
    strand.emphasis as usize * 3 + usize::from(strand.layer)
}

/// Lowest rank first, in linear time.
fn by_rank<T: Copy>(entries: Vec<T>, rank: impl Fn(T) -> usize) -> impl Iterator<Item = T> {
    let mut layers = vec![Vec::new(); 4 * Symbol::ALL.len()];
    entries.into_iter().for_each(|entry| layers[rank(entry)].push(entry));
    layers.into_iter().flatten()
}

struct Drawing<'a> {
    picture: &'a Picture<'a>,
    view: View,
    /// The canvas with its margin.
    reach: Rect,
    radii: Radii,
    theme: &'a Theme,
}

/// The mesh, and the towers in it from the bottom one to the top one.
pub(super) fn draw(ctx: &Context, view: View, picture: &Picture) -> (Arc<Mesh>, Vec<Placed>) {
    let drawing = Drawing {
        picture,
        view,
        reach: view.rect.expand(MARGIN),
        radii: picture.look.radii(picture.scene, view),
        theme: Theme::of(ctx),
    };
    let (towers, links) = (drawing.visible_towers(), drawing.visible_links());
    let mut batch = Batch::new(ctx, 2 * towers.len() + links.len());
    drawing.roads_and_fibre(&mut batch);
    drawing.stacks(&mut batch);
    by_rank(links, |link| link_rank(&picture.look.links[link])).for_each(|link| drawing.link(&mut batch, link));
    drawing.trenches(&mut batch);
    let mut trunks = Some(&picture.look.trunks);
    let mut place = |(tower, swell): (usize, f32)| {
        // Trunks pass over the towers that they do not join.
        let over = trunks.take_if(|_| picture.look.towers[tower].symbol.has_fibre());
        over.into_iter().for_each(|trunks| drawing.trunks(&mut batch, trunks));
        drawing.tower(&mut batch, tower, swell)
    };
    let placed = by_rank(towers, |(tower, _)| tower_rank(&picture.look.towers[tower])).map(&mut place).collect();
    trunks.into_iter().for_each(|trunks| drawing.trunks(&mut batch, trunks));
    (batch.finish(), placed)
}

impl Drawing<'_> {
    fn point(&self, tower: usize) -> Point {
        let [east, north] = self.picture.scene.points[tower];
        match self.picture.dragged_by {
            Some([x, y]) if self.picture.look.towers[tower].emphasis == Emphasis::Selected => [east + x, north + y],
            _ => [east, north],
        }
    }

    /// Unless towers are being dragged, this reads memory in order, which matters at 100,000 links.
    #[inline]
    fn ends(&self, link: usize) -> [Point; 2] {
        let scene = self.picture.scene;
        if self.picture.dragged_by.is_none() {
            scene.segment(link)
        } else {
            scene.ends[link].map(|end| self.point(end))
        }
    }

    fn at(&self, tower: usize) -> Pos2 {
        self.view.to_screen(self.point(tower))
    }

    /// While towers are dragged, it takes in where they came from.
    fn searched(&self) -> Bounds {
        let [east, north] = self.picture.dragged_by.unwrap_or_default().map(|units| (units * self.view.scale) as f32);
        self.view.bounds_of(self.reach.union(self.reach.translate(egui::vec2(-east, north))))
    }

    /// Each with a factor for its radius: a dot that stands for many towers swells, so that cities still show.
    fn visible_towers(&self) -> Vec<(usize, f32)> {
        let Picture { scene, look, .. } = self.picture;
        let mut towers = scene.towers_within(self.searched());
        towers.retain(|&tower| look.shows(tower));
        if towers.len() <= BUDGET {
            return towers.into_iter().map(|tower| (tower, 1.0)).collect();
        }
        let mut grid = LevelOfDetail::new(self.view, scene, BUDGET);
        towers.iter().for_each(|&tower| grid.offer(self.point(tower), tower_rank(&look.towers[tower]), tower));
        let most = (0.75 * (grid.side * self.view.scale) as f32 / self.radii.plain).max(1.0);
        let swell = |tower: usize, weight: u8| match look.towers[tower].symbol.has_fibre() {
            true => 1.0,
            false => (0.45 * f32::from(weight).sqrt()).clamp(0.8, most),
        };
        let weights = grid.weights(scene.points.len());
        towers
            .into_iter()
            .filter(|&tower| weights[tower] > 0)
            .map(|tower| (tower, swell(tower, weights[tower])))
            .collect()
    }

    fn visible_links(&self) -> Vec<usize> {
        let Picture { scene, look, .. } = self.picture;
        let mut links = scene.links_within(self.searched());
        if links.len() > BUDGET {
            let (mut grid, mut long) = (LevelOfDetail::new(self.view, scene, BUDGET / 2), Vec::new());
            for &link in &links {
                let [from, to] = self.ends(link);
                if (from[0] - to[0]).abs().max((from[1] - to[1]).abs()) > 2.0 * grid.side {
                    long.push(link);
                } else {
                    grid.offer([0.5 * (from[0] + to[0]), 0.5 * (from[1] + to[1])], link_rank(&look.links[link]), link);
                }
            }
            let weights = grid.weights(scene.ends.len());
            links.retain(|&link| weights[link] > 0);
            links.extend(long);
        }
        links
    }

    /// A point, or a line of this width.
    fn shape(&self, batch: &mut Batch, shape: impl DoubleEndedIterator<Item = Point>, width: f32, ink: Color32) {
        let mut vertices = shape.map(|vertex| self.view.to_screen(vertex));
        match (vertices.next(), vertices.next_back()) {
            (Some(from), Some(to)) => {
                let line = polyline([from, to], vertices, egui::Vec2::ZERO);
                let legs = line.windows(2).filter_map(|leg| clipped([leg[0], leg[1]], self.reach));
                legs.for_each(|leg| batch.line(leg, width, ink));
            }
            (Some(at), None) if self.reach.contains(at) => batch.sprite(Sprite::DISC, at, width + 1.0, ink),
            _ => {}
        }
    }

    fn roads_and_fibre(&self, batch: &mut Batch) {
        let (scene, palette) = (self.picture.scene, &self.theme.map);
        scene.roads.iter().for_each(|it| self.shape(batch, it.iter().copied(), 1.0, colour(palette.route())));
        scene.fibre.iter().for_each(|it| self.shape(batch, it.iter().copied(), 3.0, colour(palette.fibre_map())));
    }

    fn trenches(&self, batch: &mut Batch) {
        let (projection, ink) = (self.picture.scene.projection, colour(self.theme.map.new_fibre));
        for course in &self.picture.look.trenches {
            self.shape(batch, course.iter().map(|&at| projection.to_map(at)), 2.4, ink);
        }
    }

    /// A faint disc behind towers that share a position.
    fn stacks(&self, batch: &mut Batch) {
        for stack in &self.picture.scene.stacks {
            let (at, spread) = (self.view.to_screen(stack.centre), (stack.radius * self.view.scale) as f32);
            let radius = spread + 1.9 * self.radii.plain;
            if self.radii.plain > 2.5 && self.view.rect.expand(radius).contains(at) {
                batch.sprite(Sprite::DISC, at, radius, colour(self.theme.map.served).gamma_multiply(0.16));
            }
        }
    }

    fn link(&self, batch: &mut Batch, link: usize) {
        let (scene, strand) = (self.picture.scene, &self.picture.look.links[link]);
        let is_straight = scene.bends(link).is_empty();
        let [from, to] = if is_straight { self.ends(link) } else { scene.ends[link].map(|end| self.point(end)) };
        let ends = [self.view.to_screen(from), self.view.to_screen(to)];
        let offset = scene.lane_offset(link, ends, self.radii.plain);
        if is_straight {
            return self.legs(batch, strand, clipped([ends[0] + offset, ends[1] + offset], self.reach).as_slice());
        }
        // A course goes along when both its towers are dragged.
        let is_dragged = |end: &usize| self.picture.look.towers[*end].emphasis == Emphasis::Selected;
        let [east, north] =
            self.picture.dragged_by.filter(|_| scene.ends[link].iter().all(is_dragged)).unwrap_or_default();
        let bends = scene.bends(link).iter().map(|[x, y]| self.view.to_screen([x + east, y + north]));
        let line = polyline(ends, bends, offset);
        let legs: Vec<_> = line.windows(2).filter_map(|leg| clipped([leg[0], leg[1]], self.reach)).collect();
        self.legs(batch, strand, &legs);
    }

    /// What is in view of one link.
    #[inline]
    fn legs(&self, batch: &mut Batch, strand: &Strand, legs: &[[Pos2; 2]]) {
        let width = (0.4 * self.radii.plain).max(0.7) * strand.width;
        let (width, ink) = match strand.emphasis {
            Emphasis::Faded => (width, strand.colour.gamma_multiply(FADED)),
            Emphasis::Normal => (width, strand.colour),
            Emphasis::Traced => (width + 1.0, strand.colour),
            Emphasis::Selected => {
                let (halo, ink) = (width + self.radii.plain.min(5.0) + 1.0, self.theme.accent.gamma_multiply(0.45));
                legs.iter().for_each(|&leg| batch.line(leg, halo, ink));
                (width, strand.colour)
            }
        };
        legs.iter().for_each(|&leg| batch.line(leg, width, ink));
        if strand.direction != 0
            && self.radii.plain > 3.5
            && let Some(&[from, to]) = legs.get(legs.len() / 2)
            && legs.iter().map(|[from, to]| from.distance(*to)).sum::<f32>() > 40.0
        {
            let heading = (to - from).normalized() * f32::from(strand.direction);
            batch.turned_sprite(Sprite::Arrow, from.lerp(to, 0.5), heading, 3.2 + 1.1 * width, ink);
        }
    }

    fn trunks(&self, batch: &mut Batch, trunks: &[Stroke]) {
        // A few sites among many towers still get lines that can be read.
        let least = if trunks.len() < 300 { 1.8 } else { 0.9 };
        for trunk in trunks {
            let ([from, to], projection) = (trunk.ends.map(|end| self.point(end)), self.picture.scene.projection);
            let bends = self.picture.look.courses.bends(trunk.ends).map(|at| projection.to_map(at));
            let width = (0.35 * self.radii.plain).max(least) * trunk.width;
            self.shape(batch, [from].into_iter().chain(bends).chain([to]), width, colour(trunk.colour));
        }
    }

    fn tower(&self, batch: &mut Batch, tower: usize, swell: f32) -> Placed {
        let (mark, at) = (&self.picture.look.towers[tower], self.at(tower));
        let (radius, sprite, palette) = (swell * self.radii.of(mark), Sprite::Symbol(mark.symbol), &self.theme.map);
        let background = colour(palette.background);
        let shade =
            |ink| if mark.emphasis == Emphasis::Faded { background.lerp_to_gamma(ink, FADED + 0.1) } else { ink };
        if mark.emphasis == Emphasis::Selected {
            let corners = if matches!(mark.symbol.outline(), Outline::Polygon(_)) { 1.35 } else { 1.0 };
            batch.sprite(Sprite::DISC, at, corners * radius + (0.75 * self.radii.plain).min(3.8), self.theme.accent);
        }
        if radius > 2.2 {
            let halo = if mark.symbol == Symbol::PartlyServed { Sprite::DISC } else { sprite };
            batch.sprite(halo, at, radius + (0.3 * radius).min(1.6), background);
        }
        batch.sprite(sprite, at, radius, shade(mark.colour));
        let badge = mark.badge.filter(|_| radius > 2.2);
        let outer = if badge.is_some() { 1.3 * radius + 2.5 } else { radius };
        badge.into_iter().for_each(|badge| batch.sprite(badge, at, outer, shade(colour(palette.ink))));
        Placed { tower, at, radius: outer }
    }
}

/// The part of a segment inside `rect`, after Liang and Barsky.
pub(super) fn clipped([from, to]: [Pos2; 2], rect: Rect) -> Option<[Pos2; 2]> {
    if rect.contains(from) && rect.contains(to) {
        return Some([from, to]);
    }
    let (mut enters, mut leaves, along) = (0.0_f32, 1.0_f32, to - from);
    for axis in 0..2 {
        let [low, high] = [rect.min, rect.max].map(|corner| (corner[axis] - from[axis]) / along[axis]);
        (enters, leaves) = (enters.max(low.min(high)), leaves.min(low.max(high)));
    }
    (enters < leaves).then(|| [from + enters * along, from + leaves * along])
}
