//! The legend and the scale bar, along the bottom of a canvas.

use egui::{Align2, Color32, Mesh, Painter, Rect, Shape, Stroke, StrokeKind, Vec2, pos2, vec2};

use super::atlas::{Batch, Sprite};
use super::{Key, Scene, View};
use crate::app::theme::{self, GAP, RADIUS, Theme, colour};
use crate::network::projection::round_length;
use crate::report::figures;
use crate::report::style::Ramp;

const ROW: f32 = 18.0;
const SCALE_BAR: f32 = 100.0;
const KEY_GAP: f32 = 12.0;
const RAMP_WIDTH: f32 = 48.0;

/// Lays the keys out in as few rows as fit. Returns the area that they take.
pub fn paint_legend(painter: &Painter, rect: Rect, keys: &[Key]) -> Rect {
    if keys.is_empty() {
        return Rect::NOTHING;
    }
    let theme = Theme::of(painter.ctx());
    let words = |text: &str| painter.layout_no_wrap(text.into(), theme::regular(11.0), theme.text);
    let widest = (rect.width() - SCALE_BAR - 7.0 * GAP).max(160.0);
    let measured = |key: &Key| {
        let (before, swatch, after) = match key {
            Key::Sprite(_, _, text) => (words(""), 12.0, words(text)),
            Key::Line(_, text) => (words(""), 14.0, words(text)),
            Key::Ramp(_, before, after) => (words(&format!("{before} ")), RAMP_WIDTH, words(after)),
        };
        (before.size().x + swatch + 4.0 + after.size().x, before, swatch, after)
    };
    let first_line = keys.iter().position(|key| matches!(key, Key::Line(..)));
    let (mut cursor, mut width) = (Vec2::ZERO, 0.0_f32);
    let mut entries = Vec::new();
    for (index, key) in keys.iter().enumerate() {
        let (length, before, swatch, after) = measured(key);
        // The links' keys stay together.
        let with_rest = || keys[index..].iter().map(|key| measured(key).0 + KEY_GAP).sum::<f32>() - KEY_GAP;
        if cursor.x > 0.0 && cursor.x + if Some(index) == first_line { with_rest() } else { length } > widest {
            cursor = vec2(0.0, cursor.y + ROW);
        }
        entries.push((key, cursor, before, swatch, after));
        width = width.max(cursor.x + length);
        cursor.x += length + KEY_GAP;
    }
    let padding = vec2(GAP, 4.0);
    let card = Align2::LEFT_BOTTOM
        .anchor_size(rect.left_bottom() + vec2(GAP, -GAP), vec2(width, cursor.y + ROW) + 2.0 * padding);
    // On a canvas this small, the map matters more than its key.
    if card.height() > 0.4 * rect.height() {
        return Rect::NOTHING;
    }
    painter.rect(card, RADIUS, theme.card().fill, theme.hairline(), StrokeKind::Inside);
    let mut batch = Batch::new(painter.ctx(), keys.len());
    for (key, offset, before, swatch, after) in entries {
        let start = card.min + padding + offset + vec2(0.0, ROW / 2.0);
        let [left, right] = [0.0, swatch].map(|x| start + vec2(before.size().x + x, 0.0));
        match *key {
            Key::Sprite(sprite, ink, _) => {
                let radius = if let Sprite::Symbol(symbol) = sprite { 4.4 * symbol.size_in_key() } else { 6.0 };
                batch.sprite(sprite, left.lerp(right, 0.5), radius, ink);
            }
            Key::Line(ink, _) => batch.line([left, right], 3.0, ink),
            Key::Ramp(ramp, ..) => {
                painter.add(gradient(ramp, Rect::from_two_pos(left, right).expand2(vec2(0.0, 2.5))));
            }
        }
        painter.galley(start - vec2(0.0, before.size().y / 2.0), before, Color32::PLACEHOLDER);
        painter.galley(right + vec2(4.0, -after.size().y / 2.0), after, Color32::PLACEHOLDER);
    }
    painter.add(Shape::Mesh(batch.finish()));
    card
}

fn gradient(ramp: Ramp, rect: Rect) -> Mesh {
    let mut mesh = Mesh::default();
    for step in 0..=6_u32 {
        let share = step as f32 / 6.0;
        let (x, ink) = (egui::lerp(rect.x_range(), share), colour(ramp.at(share.into())));
        [rect.top(), rect.bottom()].into_iter().for_each(|y| mesh.colored_vertex(pos2(x, y), ink));
    }
    (0..12).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    mesh
}

/// True to the middle of the view. A layout has no scale. Returns the area that it takes.
pub fn paint_scale_bar(painter: &Painter, view: View, scene: &Scene) -> Rect {
    if scene.laid_out > 0 && scene.laid_out == scene.points.len() {
        return Rect::NOTHING;
    }
    let metres_per_point = scene.projection.metres_per_unit(view.centre) / view.scale;
    let metres = round_length(f64::from(SCALE_BAR) * metres_per_point);
    let (ink, right) = (colour(Theme::of(painter.ctx()).map.ink), view.rect.right_bottom() - vec2(14.0, 14.0));
    let (left, tick) = (right - vec2((metres / metres_per_point) as f32, 0.0), vec2(0.0, -5.0));
    let backing = Rect::from_min_max(left - vec2(0.0, 17.0), right).expand2(vec2(6.0, 4.0));
    painter.rect_filled(backing, RADIUS, colour(Theme::of(painter.ctx()).map.background).gamma_multiply(0.85));
    painter.line(vec![left + tick, left, right, right + tick], Stroke::new(1.2, ink));
    let words = figures::length(metres);
    painter.text(left.lerp(right, 0.5) - vec2(0.0, 3.0), Align2::CENTER_BOTTOM, words, theme::regular(11.0), ink);
    backing
}
