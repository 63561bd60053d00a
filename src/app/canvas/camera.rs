//! Which part of the map is shown. Canvases that share a camera pan and zoom together.

use egui::{Key, PointerButton, Pos2, Rect, Response, Ui, Vec2, pos2};

use crate::network::projection::{Bounds, Point};

/// Screen points for each unit of the map: from the whole Earth to a rooftop.
const SCALES: (f64, f64) = (1e-7, 50.0);
const FLIGHT_SECONDS: f64 = 0.35;
const KEY_PAN: f32 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Pose {
    centre: Point,
    scale: f64,
}

#[derive(Clone, Debug)]
pub struct Camera {
    pose: Pose,
    /// What stays fitted, whatever the canvas's size, until the user moves the map.
    framed: Option<Bounds>,
    /// Where a flight began, and when. It ends at `pose`.
    flight: Option<(Pose, Option<f64>)>,
    shown: Pose,
    /// The screen points that a fitted map leaves free at each side, above and below.
    margins: [f32; 3],
}

/// A camera's picture in one rectangle of the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub rect: Rect,
    pub centre: Point,
    /// Screen points for each unit of the map.
    pub scale: f64,
}

impl Camera {
    pub fn framing(bounds: Bounds) -> Self {
        let pose = Pose { centre: bounds.centre(), scale: 1.0 };
        // The legend lies along the bottom.
        Self { pose, framed: Some(bounds), flight: None, shown: pose, margins: [20.0, 16.0, 40.0] }
    }

    /// For a small canvas, with a title along its top and no legend.
    pub fn under_title(self) -> Self {
        Self { margins: [2.0, 26.0, 0.0], ..self }
    }

    pub fn fly_to(&mut self, bounds: Bounds) {
        (self.framed, self.flight) = (Some(bounds), Some((self.shown, None)));
    }

    pub fn zoom_by(&mut self, factor: f64) {
        self.pose.scale = (self.pose.scale * factor).clamp(SCALES.0, SCALES.1);
        (self.framed, self.flight) = (None, Some((self.shown, None)));
    }

    pub fn view(&mut self, ui: &Ui, rect: Rect) -> View {
        if let Some(bounds) = self.framed {
            let [side, top, bottom] = self.margins;
            let room = (rect.size() * 0.9 - Vec2::new(2.0 * side, top + bottom)).max(Vec2::splat(20.0));
            let ([width, height], [east, north]) = (bounds.size(), bounds.centre());
            let scale = (f64::from(room.x) / width).min(f64::from(room.y) / height).clamp(SCALES.0, SCALES.1);
            self.pose = Pose { centre: [east, north + f64::from(top - bottom) / 2.0 / scale], scale };
        }
        self.shown = self.pose;
        if let Some((from, started)) = &mut self.flight {
            let now = ui.input(|input| input.time);
            let share = (now - *started.get_or_insert(now)) / FLIGHT_SECONDS;
            if share < 1.0 {
                self.shown = from.towards(self.pose, share * share * (3.0 - 2.0 * share));
                ui.request_repaint();
            } else {
                self.flight = None;
            }
        }
        View { rect, centre: self.shown.centre, scale: self.shown.scale }
    }

    /// Follows the wheel, a pinch, a drag and the arrow keys over one canvas. A tool may want the primary button.
    pub fn navigate(&mut self, ui: &Ui, response: &Response, primary_pans: bool) {
        let mut pan = Vec2::ZERO;
        if response.dragged() && (primary_pans || !response.dragged_by(PointerButton::Primary)) {
            pan += response.drag_delta();
        }
        if response.has_focus() && ui.input(|input| input.modifiers.is_none()) {
            pan -= arrow_keys(ui) * KEY_PAN;
        }
        let mut zoom = 1.0;
        if response.hovered() {
            let (pinch, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta));
            zoom = f64::from(pinch * (scroll.y / 220.0).exp());
            pan.x += scroll.x;
        }
        if pan == Vec2::ZERO && zoom == 1.0 {
            return;
        }
        let Pose { centre, scale: old } = self.shown;
        let scale = (old * zoom).clamp(SCALES.0, SCALES.1);
        let anchor = response.hover_pos().map_or(Vec2::ZERO, |pointer| pointer - response.rect.center());
        let shift = |anchor: f32, pan: f32| f64::from(anchor) / old - f64::from(anchor + pan) / scale;
        self.pose = Pose { centre: [centre[0] + shift(anchor.x, pan.x), centre[1] - shift(anchor.y, pan.y)], scale };
        (self.shown, self.framed, self.flight) = (self.pose, None, None);
    }
}

/// The arrow keys pressed in this frame, as a direction on the screen.
pub fn arrow_keys(ui: &Ui) -> Vec2 {
    let presses = |key| ui.input(|input| input.num_presses(key)) as f32;
    Vec2::new(presses(Key::ArrowRight) - presses(Key::ArrowLeft), presses(Key::ArrowDown) - presses(Key::ArrowUp))
}

impl Pose {
    /// The centre moves in step with the width of the view, so that the goal never leaves the screen.
    fn towards(self, goal: Self, share: f64) -> Self {
        let scale = self.scale * (goal.scale / self.scale).powf(share);
        let widening = 1.0 / goal.scale - 1.0 / self.scale;
        let along = if (widening * scale).abs() > 0.01 { (1.0 / scale - 1.0 / self.scale) / widening } else { share };
        Self { centre: [0, 1].map(|axis| self.centre[axis] + along * (goal.centre[axis] - self.centre[axis])), scale }
    }
}

impl View {
    #[inline]
    pub fn to_screen(self, [east, north]: Point) -> Pos2 {
        let middle = self.rect.center();
        let (right, up) = ((east - self.centre[0]) * self.scale, (north - self.centre[1]) * self.scale);
        pos2(middle.x + right as f32, middle.y - up as f32)
    }

    pub fn to_map(self, at: Pos2) -> Point {
        let offset = at - self.rect.center();
        [self.centre[0] + f64::from(offset.x) / self.scale, self.centre[1] - f64::from(offset.y) / self.scale]
    }

    pub fn bounds_of(self, rect: Rect) -> Bounds {
        Bounds { min: self.to_map(rect.left_bottom()), max: self.to_map(rect.right_top()) }
    }
}
