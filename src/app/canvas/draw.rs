//! The visible towers and links as one mesh.
//!
//! The index culls what is off the screen. Where more is left than the screen can tell apart, a [`Sieve`] keeps only
//! the most important tower and short link in each small cell, so that the mesh has a bounded size.

use std::sync::Arc;

use egui::{Context, Mesh, Pos2, Rect};

use super::atlas::{Batch, Sprite};
use super::look::{Emphasis, Mark, Radii, Strand};
use super::{Picture, Scene, View};
use crate::app::theme::{Theme, colour};
use crate::network::projection::Point;
use crate::report::style::{Outline, Symbol};

/// About the most towers, and the most short links, that are drawn.
const BUDGET: usize = 24_000;
/// What lies this far off the canvas may still reach into it.
const MARGIN: f32 = 24.0;
const FADED: f32 = 0.25;

/// A tower as it was drawn.
pub(super) struct Placed {
    pub tower: usize,
    pub at: Pos2,
    pub radius: f32,
}

/// Keeps the entry of the highest rank in each cell of a grid that is fixed to the map, so that panning never flickers.
struct Sieve {
    origin: Pos2,
    cell: f32,
    columns: usize,
    /// For each cell, the best rank with its index below it, and how many were offered.
    cells: Vec<(u64, u32)>,
}

impl Sieve {
    fn new(view: View, scene: &Scene) -> Self {
        let whole = Rect::from_two_pos(view.to_screen(scene.bounds.min), view.to_screen(scene.bounds.max));
        let rect = view.rect.intersect(whole).expand(MARGIN);
        let rect = if rect.is_positive() { rect } else { view.rect };
        let wanted = f64::from((view.rect.size().min(whole.size()).length_sq() / 2.0 / BUDGET as f32).sqrt().max(1.5))
            / view.scale;
        let side = ((wanted.log2() * 3.0).round() / 3.0).exp2();
        let [west, north] = view.to_map(rect.min);
        let (origin, cell) =
            (view.to_screen([(west / side).floor() * side, (north / side).ceil() * side]), (side * view.scale) as f32);
        let [columns, rows] = [rect.width(), rect.height()].map(|length| (length / cell) as usize + 2);
        Self { origin, cell, columns, cells: vec![(0, 0); columns * rows] }
    }

    fn offer(&mut self, at: Pos2, rank: usize, index: usize) {
        let place = (at - self.origin) / self.cell;
        let column = (place.x as usize).min(self.columns - 1);
        let cell = (place.y as usize).saturating_mul(self.columns).saturating_add(column);
        if let Some((best, count)) = self.cells.get_mut(cell) {
            (*best, *count) = ((*best).max((rank as u64) << 32 | index as u64), *count + 1);
        }
    }

    /// Each with the number that it stands for.
    fn kept(&self) -> impl Iterator<Item = (usize, u32)> {
        self.cells.iter().filter(|cell| cell.1 > 0).map(|&(best, count)| (best as u32 as usize, count))
    }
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
    radii: Radii,
    theme: &'a Theme,
}

/// The mesh, and the towers in it from the bottom one to the top one.
pub(super) fn draw(ctx: &Context, view: View, picture: &Picture) -> (Arc<Mesh>, Vec<Placed>) {
    let drawing = Drawing { picture, view, radii: picture.look.radii(picture.scene, view), theme: Theme::of(ctx) };
    let (towers, links) = (drawing.visible_towers(), drawing.visible_links());
    let mut batch = Batch::new(ctx, 2 * towers.len() + links.len());
    drawing.stacks(&mut batch);
    by_rank(links, |link| link_rank(&picture.look.links[link])).for_each(|link| drawing.link(&mut batch, link));
    let towers = by_rank(towers, |(tower, _)| tower_rank(&picture.look.towers[tower]));
    let placed = towers.map(|(tower, swell)| drawing.tower(&mut batch, tower, swell)).collect();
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

    fn at(&self, tower: usize) -> Pos2 {
        self.view.to_screen(self.point(tower))
    }

    /// While towers are dragged, it takes in where they came from.
    fn searched(&self) -> crate::network::projection::Bounds {
        let [east, north] = self.picture.dragged_by.unwrap_or_default().map(|units| (units * self.view.scale) as f32);
        let rect = self.view.rect.expand(MARGIN);
        self.view.bounds_of(rect.union(rect.translate(egui::vec2(-east, north))))
    }

    /// Each with a factor for its radius: a dot that stands for many towers swells, so that cities still show.
    fn visible_towers(&self) -> Vec<(usize, f32)> {
        let Picture { scene, look, .. } = self.picture;
        let towers = scene.towers_within(self.searched());
        if towers.len() <= BUDGET {
            return towers.into_iter().map(|tower| (tower, 1.0)).collect();
        }
        let mut sieve = Sieve::new(self.view, scene);
        towers.into_iter().for_each(|tower| sieve.offer(self.at(tower), tower_rank(&look.towers[tower]), tower));
        let most = (0.75 * sieve.cell / self.radii.plain).max(1.0);
        let swell = |tower: usize, count: u32| match look.towers[tower].symbol.has_fibre() {
            true => 1.0,
            false => (0.45 * (count as f32).sqrt()).clamp(0.8, most),
        };
        sieve.kept().map(|(tower, count)| (tower, swell(tower, count))).collect()
    }

    fn visible_links(&self) -> Vec<usize> {
        let Picture { scene, look, .. } = self.picture;
        let mut links = scene.links_within(self.searched());
        if links.len() > BUDGET {
            let mut sieve = Sieve::new(self.view, scene);
            links.retain(|&link| {
                let [from, to] = scene.ends[link];
                let (from, to) = (self.at(from), self.at(to));
                let is_long = from.distance_sq(to) > 9.0 * sieve.cell * sieve.cell;
                if !is_long {
                    sieve.offer(from.lerp(to, 0.5), link_rank(&look.links[link]), link);
                }
                is_long
            });
            links.extend(sieve.kept().map(|(link, _)| link));
        }
        links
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
        let [from, to] = scene.ends[link];
        let ends = [self.at(from), self.at(to)];
        let offset = scene.lane_offset(link, ends, self.radii.plain);
        let Some(ends) = clipped([ends[0] + offset, ends[1] + offset], self.view.rect.expand(MARGIN)) else { return };
        let width = (0.4 * self.radii.plain).max(0.7) * strand.width;
        let (width, ink) = match strand.emphasis {
            Emphasis::Faded => (width, strand.colour.gamma_multiply(FADED)),
            Emphasis::Normal => (width, strand.colour),
            Emphasis::Traced => (width + 1.0, strand.colour),
            Emphasis::Selected => {
                batch.line(ends, width + self.radii.plain.min(5.0) + 1.0, self.theme.accent.gamma_multiply(0.45));
                (width, strand.colour)
            }
        };
        batch.line(ends, width, ink);
        let along = ends[1] - ends[0];
        if strand.direction != 0 && self.radii.plain > 3.5 && along.length_sq() > 40.0 * 40.0 {
            let heading = along.normalized() * f32::from(strand.direction);
            batch.turned_sprite(Sprite::Arrow, ends[0] + along / 2.0, heading, 3.2 + 1.1 * width, ink);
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
