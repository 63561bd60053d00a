//! Towers' names, where there is room. No name covers another, or a tower.

use std::cmp::Reverse;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Vec2, vec2};

use super::draw::{Placed, clipped};
use super::look::Emphasis;
use super::{Mark, Picture, View};
use crate::app::theme::{self, Theme, colour};

/// How many names are tried, most important first.
const TRIED: usize = 160;
/// The square points of canvas that each tower needs before plain ones get names.
const ROOM: f32 = 2200.0;
/// A name goes where it hides no link, if it can.
const LINKS_AVOIDED: usize = 600;
const CELL: f32 = 3.0;
const LONGEST: usize = 28;

pub(super) struct Label {
    text: String,
    font: FontId,
    at: Pos2,
    ink: Color32,
}

/// The parts of the canvas that are taken.
struct Occupancy {
    rect: Rect,
    columns: usize,
    taken: Vec<bool>,
}

impl Occupancy {
    fn new(rect: Rect) -> Self {
        let columns = (rect.width() / CELL) as usize + 1;
        Self { rect, columns, taken: vec![false; columns * ((rect.height() / CELL) as usize + 1)] }
    }

    /// Runs of cells, one for each row.
    fn rows(&self, area: Rect) -> impl Iterator<Item = std::ops::RangeInclusive<usize>> + use<> {
        let [min, max] = [area.min, area.max].map(|corner| (self.rect.clamp(corner) - self.rect.min) / CELL);
        let columns = self.columns;
        (min.y as usize..=max.y as usize)
            .map(move |row| row * columns + min.x as usize..=row * columns + max.x as usize)
    }

    fn take(&mut self, area: Rect) {
        self.rows(area).for_each(|row| self.taken[row].fill(true));
    }

    fn take_line(&mut self, [from, to]: [Pos2; 2]) {
        let steps = (from.distance(to) / CELL) as usize + 1;
        (0..=steps).for_each(|step| self.take(Rect::from_pos(from.lerp(to, step as f32 / steps as f32))));
    }

    fn is_free(&self, area: Rect) -> bool {
        self.rect.contains_rect(area) && self.rows(area).all(|row| !self.taken[row].contains(&true))
    }
}

pub(super) fn place(painter: &Painter, view: View, picture: &Picture, towers: &[Placed]) -> Vec<Label> {
    let (theme, marks) = (Theme::of(painter.ctx()), &picture.look.towers);
    let has_room_for = |count: usize| count as f32 * ROOM < view.rect.area();
    let leads =
        |mark: &Mark| mark.emphasis > Emphasis::Normal || (mark.symbol.has_fibre() && mark.emphasis != Emphasis::Faded);
    let is_sparse = has_room_for(towers.len());
    let mut named: Vec<&Placed> = towers.iter().filter(|placed| is_sparse || leads(&marks[placed.tower])).collect();
    if !is_sparse && !has_room_for(2 * named.len()) {
        return Vec::new();
    }
    named.sort_by_key(|placed| {
        let mark = &marks[placed.tower];
        (
            Reverse((
                mark.emphasis,
                mark.symbol.is_bold(),
                mark.symbol.has_fibre(),
                picture.network.towers[placed.tower].load,
            )),
            placed.tower,
        )
    });

    // A name that matters may lie over lesser towers if it must, or no site in a town would have one.
    let (mut by_all, mut by_leaders) = (Occupancy::new(view.rect), Occupancy::new(view.rect));
    for placed in towers {
        let area = Rect::from_center_size(placed.at, Vec2::splat(2.0 * placed.radius));
        if leads(&marks[placed.tower]) {
            by_leaders.take(area);
            by_all.take(area);
        } else if is_sparse {
            by_all.take(area);
        }
    }
    for &area in picture.covered {
        by_all.take(area);
        by_leaders.take(area);
    }
    let mut by_links = Occupancy::new(view.rect);
    if is_sparse {
        let links = picture.scene.links_within(view.bounds_of(view.rect)).into_iter().take(LINKS_AVOIDED);
        for line in links.map(|link| picture.scene.link_on_screen(link, view)) {
            line.windows(2)
                .filter_map(|leg| clipped([leg[0], leg[1]], view.rect))
                .for_each(|leg| by_links.take_line(leg));
        }
    }
    // The closer the towers, the more air each lesser name keeps around it.
    let air = 20.0 * (towers.len() as f32 * ROOM / view.rect.area()).min(1.0).powi(2);
    let label = |placed: &Placed| {
        let (mark, name) = (&marks[placed.tower], picture.network.towers[placed.tower].label());
        let text = crate::report::figures::shortened(name, LONGEST);
        let is_bold = mark.symbol.is_bold() || mark.emphasis == Emphasis::Selected;
        let font = if is_bold { theme::semibold(11.5) } else { theme::regular(11.0) };
        let size = painter.layout_no_wrap(text.clone(), font.clone(), Color32::PLACEHOLDER).size();
        let gap = placed.radius + CELL + if mark.emphasis == Emphasis::Selected { 6.0 } else { 1.5 };
        let sides = [
            (Align2::LEFT_CENTER, vec2(gap, 0.0)),
            (Align2::RIGHT_CENTER, vec2(-gap, 0.0)),
            (Align2::CENTER_BOTTOM, vec2(0.0, -gap)),
            (Align2::CENTER_TOP, vec2(0.0, gap)),
        ];
        let areas = sides.map(|(align, offset)| align.anchor_size(placed.at + offset, size));
        let free = || areas.into_iter().filter(|&area| by_all.is_free(area));
        let area = free().find(|&area| by_links.is_free(area)).or_else(|| free().next());
        let area = area.or_else(|| areas.into_iter().find(|&area| leads(mark) && by_leaders.is_free(area)))?;
        by_all.take(area.expand2(vec2(4.0 + 2.0 * air, 1.0 + air)));
        by_leaders.take(area.expand2(vec2(4.0, 1.0)));
        let ink = if leads(mark) { colour(theme.map.ink) } else { theme.weak };
        let ink = if mark.emphasis == Emphasis::Faded { ink.gamma_multiply(0.65) } else { ink };
        Some(Label { text, font, at: area.min, ink })
    };
    named.into_iter().take(TRIED).filter_map(label).collect()
}

pub(super) fn paint(painter: &Painter, labels: &[Label]) {
    let backing = colour(Theme::of(painter.ctx()).map.background).gamma_multiply(0.78);
    for label in labels {
        let galley = painter.layout_no_wrap(label.text.clone(), label.font.clone(), Color32::PLACEHOLDER);
        painter.rect_filled(Rect::from_min_size(label.at, galley.size()).expand2(vec2(2.0, 0.0)), 3.0, backing);
        painter.galley(label.at, galley, label.ink);
    }
}
