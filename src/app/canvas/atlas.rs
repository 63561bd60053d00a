//! One texture with every symbol and line width, so that each tower or link is a single smooth quad.

use std::sync::Arc;

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Context, Id, Mesh, Pos2, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2};

use crate::report::style::{Outline, Symbol};

/// The radii, in pixels, at which sprites are stored. The next larger one is shrunk to fit.
const RADII: [f32; 9] = [1.5, 2.2, 3.2, 4.6, 6.6, 9.5, 14.0, 20.0, 29.0];
/// A sprite reaches this many radii from its centre.
const EXTENT: f32 = 1.3;
const CELL: usize = 80;
const WIDEST_LINE: usize = 48;
const OTHER_SPRITES: [Sprite; 4] = [Sprite::Ring, Sprite::Barred, Sprite::Dashed, Sprite::Arrow];
/// A column for each radius and one for the lines; a row for each sprite.
const SIZE: [usize; 2] = [CELL * (RADII.len() + 1), CELL * (Symbol::ALL.len() + OTHER_SPRITES.len())];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sprite {
    Symbol(Symbol),
    Ring,
    /// A ring with a bar across it.
    Barred,
    /// A broken ring.
    Dashed,
    /// It points along x.
    Arrow,
}

impl Sprite {
    pub const DISC: Self = Self::Symbol(Symbol::Plain);

    fn row(self) -> usize {
        match self {
            Self::Symbol(symbol) => symbol as usize,
            _ => Symbol::ALL.len() + OTHER_SPRITES.iter().take_while(|&&other| other != self).count(),
        }
    }

    fn covers(self, at: Vec2) -> bool {
        let (in_disc, on_ring) = (at.length() <= 1.0, (0.84..=1.0).contains(&at.length()));
        match self {
            Self::Symbol(symbol) => match symbol.outline() {
                Outline::Disc => in_disc,
                Outline::HalfDisc => in_disc && (at.x < 0.0 || at.length() > 0.68),
                Outline::Polygon(corners) => corners.iter().zip(corners.iter().cycle().skip(1)).all(|(&from, &to)| {
                    let (edge, inwards) = (Vec2::from(to) - Vec2::from(from), at - Vec2::from(from));
                    edge.x * inwards.y >= edge.y * inwards.x
                }),
            },
            Self::Ring => on_ring,
            Self::Barred => on_ring || (in_disc && (at.x - at.y).abs() < 0.12),
            Self::Dashed => on_ring && (at.angle() * 6.0).sin() > -0.2,
            Self::Arrow => {
                at.y.abs() < 0.9 && (0.0..=0.9 - 0.5 * at.y.abs()).contains(&(1.0 - at.x - 1.3 * at.y.abs() * 1.2))
            }
        }
    }
}

/// Gathers quads into one mesh.
pub struct Batch {
    mesh: Mesh,
    pixels_per_point: f32,
}

impl Batch {
    pub fn new(ctx: &Context, expected_quads: usize) -> Self {
        let id = Id::unique("map atlas");
        let texture = ctx.data(|data| data.get_temp::<TextureHandle>(id)).unwrap_or_else(|| {
            let texture = ctx.load_texture("map atlas", atlas(), TextureOptions::LINEAR);
            ctx.data_mut(|data| data.insert_temp(id, texture.clone()));
            texture
        });
        let mut mesh = Mesh::with_texture(texture.id());
        mesh.reserve_vertices(4 * expected_quads);
        mesh.reserve_triangles(2 * expected_quads);
        Self { mesh, pixels_per_point: ctx.pixels_per_point() }
    }

    pub fn sprite(&mut self, sprite: Sprite, at: Pos2, radius: f32, colour: Color32) {
        self.turned_sprite(sprite, at, Vec2::X, radius, colour);
    }

    /// `heading` has a length of 1.
    pub fn turned_sprite(&mut self, sprite: Sprite, at: Pos2, heading: Vec2, radius: f32, colour: Color32) {
        let column =
            RADII.iter().take_while(|&&stored| stored < radius * self.pixels_per_point).count().min(RADII.len() - 1);
        let reach = RADII[column] * EXTENT + 1.0;
        let texels = Rect::from_center_size(cell_centre(column, sprite.row()), Vec2::splat(2.0 * reach));
        let along = heading * (radius * reach / RADII[column]);
        self.quad([at - along, at + along], -along.rot90(), texels, colour);
    }

    pub fn line(&mut self, [from, to]: [Pos2; 2], width: f32, colour: Color32) {
        let pixels = width * self.pixels_per_point;
        let colour = if pixels < 1.0 { colour.gamma_multiply(pixels) } else { colour };
        let stored = ((pixels + 0.5) as usize).clamp(1, WIDEST_LINE);
        let top = pos2((CELL * RADII.len() + stored) as f32 + 0.5, 0.5);
        let half_width = (pixels.max(1.0) + 1.0) / 2.0 / self.pixels_per_point;
        let along = to - from;
        let across = along.rot90() * (half_width / along.length_sq().sqrt().max(1e-6));
        self.quad([from, to], across, Rect::from_min_size(top, vec2(0.0, stored as f32 + 1.0)), colour);
    }

    #[inline]
    fn quad(&mut self, [from, to]: [Pos2; 2], across: Vec2, texels: Rect, color: Color32) {
        const TEXEL: Vec2 = vec2(1.0 / SIZE[0] as f32, 1.0 / SIZE[1] as f32);
        let vertex = |pos, x: f32, y: f32| Vertex { pos, uv: pos2(x * TEXEL.x, y * TEXEL.y), color };
        let (first, Rect { min, max }) = (self.mesh.vertices.len() as u32, texels);
        self.mesh.vertices.extend_from_slice(&[
            vertex(from - across, min.x, min.y),
            vertex(to - across, max.x, min.y),
            vertex(from + across, min.x, max.y),
            vertex(to + across, max.x, max.y),
        ]);
        self.mesh.indices.extend_from_slice(&[first, first + 1, first + 2, first + 2, first + 1, first + 3]);
    }

    pub fn finish(self) -> Arc<Mesh> {
        Arc::new(self.mesh)
    }
}

fn cell_centre(column: usize, row: usize) -> Pos2 {
    pos2((CELL * column + CELL / 2) as f32, (CELL * row + CELL / 2) as f32)
}

fn atlas() -> ColorImage {
    const SAMPLES: usize = 4;
    let mut image = ColorImage::filled(SIZE, Color32::TRANSPARENT);
    for sprite in Symbol::ALL.map(Sprite::Symbol).into_iter().chain(OTHER_SPRITES) {
        for (column, radius) in RADII.into_iter().enumerate() {
            let (centre, reach) = (cell_centre(column, sprite.row()), (radius * EXTENT).ceil() as usize);
            let span = |middle: f32| middle as usize - reach..middle as usize + reach;
            for (x, y) in span(centre.y).flat_map(|y| span(centre.x).map(move |x| (x, y))) {
                let within = |sample: usize| {
                    (vec2((sample % SAMPLES) as f32, (sample / SAMPLES) as f32) + Vec2::splat(0.5)) / SAMPLES as f32
                };
                let covers =
                    |&sample: &usize| sprite.covers((pos2(x as f32, y as f32) + within(sample) - centre) / radius);
                let alpha = (0..SAMPLES * SAMPLES).filter(covers).count() * 255 / (SAMPLES * SAMPLES);
                image[(x, y)] = Color32::from_white_alpha(alpha as u8);
            }
        }
    }
    // A line of each width is a column of that many texels between two clear ones.
    for width in 1..=WIDEST_LINE {
        (1..=width).for_each(|y| image[(CELL * RADII.len() + width, y)] = Color32::WHITE);
    }
    image
}
