//! Map tiles under the network, from any XYZ address. Nothing is fetched until the user turns them on.
//!
//! Only the tiles in view are asked for, two at a time.

mod dialog;
mod fetch;

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

pub use dialog::show as dialog;
use egui::{Color32, ColorImage, Context, Painter, Rect, TextureHandle, TextureOptions, pos2, vec2};
use fetch::{Fetcher, Pauses, Tile};
use serde::{Deserialize, Serialize};

use super::canvas::View;
use super::job::{Failure, Job};
use super::state::State;
use super::terrain::ReliefLayer;
use crate::network::Coordinates;
use crate::network::projection::WORLD_SIDE;

const CONNECTIONS: usize = 2;
const TILE_POINTS: f64 = 256.0;
const TEXTURES_KEPT: usize = 300;
const RETRY_SECONDS: f64 = 60.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TileSource {
    /// With `{z}`, `{x}` and `{y}`.
    pub address: String,
    pub attribution: String,
    /// The page that the attribution links to.
    pub licence: String,
    pub max_zoom: u8,
}

impl Default for TileSource {
    fn default() -> Self {
        Self { address: String::new(), attribution: String::new(), licence: String::new(), max_zoom: 19 }
    }
}

impl TileSource {
    fn is_openstreetmap(&self) -> bool {
        fetch::host_of(&self.address).is_ok_and(|host| host.ends_with("openstreetmap.org"))
    }

    /// Only a web address, since the system would open anything else too.
    pub fn licence_page(&self) -> Option<&str> {
        let stated =
            Some(self.licence.trim()).filter(|page| page.starts_with("https://") || page.starts_with("http://"));
        stated.or(self.is_openstreetmap().then_some("https://www.openstreetmap.org/copyright"))
    }
}

enum Slot {
    /// With the time at which it was last in view.
    Ready(TextureHandle, f64),
    /// With the time at which it failed.
    Failed(Failure, f64),
}

/// The tiles of one address in one theme.
struct Layer {
    made_for: (String, egui::Theme),
    fetcher: Fetcher,
    slots: HashMap<Tile, Slot>,
    jobs: Vec<(Tile, Job<ColorImage>)>,
}

pub struct Basemap {
    cache: Option<PathBuf>,
    pauses: Pauses,
    layer: Option<Layer>,
    relief: ReliefLayer,
}

pub fn is_shown(state: &State) -> bool {
    state.preferences.basemap && state.network().coordinates == Coordinates::Degrees && !state.project.is_all_layout()
}

impl Basemap {
    pub fn new(cache: Option<PathBuf>) -> Self {
        Self { cache, pauses: Pauses::default(), layer: None, relief: ReliefLayer::default() }
    }

    pub fn is_fetching(&self) -> bool {
        self.layer.as_ref().is_some_and(|layer| !layer.jobs.is_empty()) || self.relief.is_busy()
    }

    /// Paints the tiles, and any relief over them. Returns why either is missing, if it is wanted and missing.
    pub fn paint(&mut self, painter: &Painter, view: View, state: &State) -> Option<String> {
        let trouble = self.paint_tiles(painter, view, state);
        self.relief.paint(painter, view, state).or(trouble)
    }

    fn paint_tiles(&mut self, painter: &Painter, view: View, state: &State) -> Option<String> {
        if !is_shown(state) {
            self.layer = None;
            let is_wanted = state.preferences.basemap && !state.network().towers.is_empty();
            return is_wanted.then(|| "No basemap: the towers have no longitudes and latitudes".into());
        }
        let (ctx, source) = (painter.ctx(), &state.preferences.tiles);
        let made_for = (source.address.clone(), ctx.theme());
        self.layer.take_if(|layer| layer.made_for != made_for);
        let layer = self.layer.get_or_insert_with(|| {
            self.cache.clone().map(|cache| std::thread::spawn(move || fetch::trim_cache(&cache)));
            let fetcher = Fetcher::new(&source.address, self.cache.as_deref(), self.pauses.clone());
            Layer { made_for, fetcher, slots: HashMap::new(), jobs: Vec::new() }
        });
        let (now, tiles) = (ctx.input(|input| input.time), tiles_in(view, source.max_zoom));
        layer.collect(ctx, now);
        let mut trouble = None;
        for &(tile, area) in &tiles {
            layer.request(ctx, tile);
            layer.paint_tile(painter, tile, area, now);
            if let Some(Slot::Failed(cause, _)) = layer.slots.get(&tile) {
                trouble.get_or_insert_with(|| format!("No basemap here: {cause}"));
            }
        }
        if trouble.is_some() {
            ctx.request_repaint_after(Duration::from_secs_f64(RETRY_SECONDS));
        }
        trouble
    }
}

impl Layer {
    fn collect(&mut self, ctx: &Context, now: f64) {
        self.jobs.retain(|(tile, job)| {
            let slot = job.poll().map(|result| match result {
                Ok(image) => Slot::Ready(ctx.load_texture("tile", image, TextureOptions::LINEAR), now),
                Err(cause) => Slot::Failed(cause, now),
            });
            slot.map(|slot| self.slots.insert(*tile, slot)).is_none()
        });
        let is_crowded = self.slots.len() > TEXTURES_KEPT;
        self.slots.retain(|_, slot| match *slot {
            Slot::Ready(_, seen) => !is_crowded || now - seen < 2.0,
            Slot::Failed(_, failed) => now - failed < RETRY_SECONDS,
        });
    }

    fn request(&mut self, ctx: &Context, tile: Tile) {
        let is_known = self.slots.contains_key(&tile) || self.jobs.iter().any(|job| job.0 == tile);
        if self.jobs.len() < CONNECTIONS && !is_known {
            let (fetcher, theme) = (self.fetcher.clone(), self.made_for.1);
            self.jobs.push((tile, Job::spawn(ctx, move || Ok(muted(fetcher.get(tile)?, theme)))));
        }
    }

    /// Until a tile is there, a part of a coarser one stands in.
    fn paint_tile(&mut self, painter: &Painter, tile: Tile, area: Rect, now: f64) {
        for up in 0..=tile.zoom.min(6) {
            let coarser = Tile { zoom: tile.zoom - up, x: tile.x >> up, y: tile.y >> up };
            if let Some(Slot::Ready(texture, seen)) = self.slots.get_mut(&coarser) {
                let side = 1.0 / (1 << up) as f32;
                let corner = pos2((tile.x - (coarser.x << up)) as f32, (tile.y - (coarser.y << up)) as f32) * side;
                painter.image(
                    texture.id(),
                    area,
                    Rect::from_min_size(corner, vec2(side, side)),
                    Color32::WHITE.gamma_multiply(0.6),
                );
                *seen = now;
                return;
            }
        }
    }
}

/// The tiles in view with their places on the screen, from the middle outwards.
fn tiles_in(view: View, max_zoom: u8) -> Vec<(Tile, Rect)> {
    let zoom = (WORLD_SIDE * view.scale / TILE_POINTS).log2().round().clamp(0.0, f64::from(max_zoom.min(24))) as u8;
    let (count, bounds) = (1_i64 << zoom, view.bounds_of(view.rect));
    let side = WORLD_SIDE / count as f64;
    let index = |units: f64| ((units + WORLD_SIDE / 2.0) / side).floor() as i64;
    let corner =
        |x: i64, y: i64| view.to_screen([x as f64 * side - WORLD_SIDE / 2.0, WORLD_SIDE / 2.0 - y as f64 * side]);
    // One more copy of the world lies to the east, for networks across the date line.
    let columns = index(bounds.min[0]).max(0)..=index(bounds.max[0]).min(2 * count - 1);
    let rows = index(-bounds.max[1]).max(0)..=index(-bounds.min[1]).min(count - 1);
    let tile = |x: i64, y: i64| {
        (Tile { zoom, x: (x % count) as u32, y: y as u32 }, Rect::from_min_max(corner(x, y), corner(x + 1, y + 1)))
    };
    let mut tiles: Vec<_> = rows.flat_map(|y| columns.clone().map(move |x| tile(x, y))).collect();
    tiles.sort_by_key(|(_, area)| area.center().distance(view.rect.center()) as u32);
    tiles
}

/// Takes most of the colour out, so that the network's stands out. On a dark theme, a light tile turns dark.
fn muted(mut image: ColorImage, theme: egui::Theme) -> ColorImage {
    let grey =
        |pixel: &Color32| (u32::from(pixel.r()) * 3 + u32::from(pixel.g()) * 6 + u32::from(pixel.b())) as f32 / 10.0;
    let is_light = image.pixels.iter().map(grey).sum::<f32>() > 150.0 * image.pixels.len() as f32;
    for pixel in image.pixels.iter_mut().filter(|pixel| pixel.is_opaque()) {
        let level = if theme == egui::Theme::Dark && is_light { 275.0 - grey(pixel) } else { grey(pixel) };
        let channel = |value: u8| (level + 0.45 * (f32::from(value) - grey(pixel))) as u8;
        *pixel = Color32::from_rgb(channel(pixel.r()), channel(pixel.g()), channel(pixel.b()));
    }
    image
}
