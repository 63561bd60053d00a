//! The toolbar's icons, drawn from lines so that they are sharp at any scale.

use egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Icon {
    Pointer,
    Box,
    Tower,
    Link,
    Fibre,
    Undo,
    Redo,
    Plus,
    Minus,
    Fit,
    Layers,
    Close,
    Collapse,
    Expand,
}

impl Icon {
    /// About 14 points wide.
    pub fn paint(self, painter: &Painter, centre: Pos2, ink: Color32) {
        let stroke = Stroke::new(1.4, ink);
        let place = |points: &[[f32; 2]]| points.iter().map(|&point| centre + Vec2::from(point)).collect::<Vec<_>>();
        let line = |points: &[[f32; 2]]| {
            painter.line(place(points), stroke);
        };
        let outline = |points: &[[f32; 2]]| {
            painter.add(Shape::closed_line(place(points), stroke));
        };
        let arc = |[x, y]: [f32; 2], radius: f32, from: f32, to: f32| {
            let at = |step: u8| Vec2::angled(egui::lerp(from..=to, f32::from(step) / 10.0).to_radians()) * radius;
            line(&(0..=10).map(at).map(|at| [x + at.x, y + at.y]).collect::<Vec<_>>());
        };
        let corners = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
        match self {
            Self::Pointer => outline(&[[-4.5, -6.5], [5.5, 1.5], [0.0, 2.2], [-3.5, 6.2]]),
            Self::Box => {
                let square = place(&[[-6.0, -6.0], [6.0, -6.0], [6.0, 6.0], [-6.0, 6.0], [-6.0, -6.0]]);
                painter.extend(Shape::dashed_line_with_offset(&square, stroke, &[3.5], &[2.5], -1.75));
            }
            Self::Tower => {
                line(&[[-3.5, 7.0], [0.0, -2.0], [3.5, 7.0]]);
                line(&[[-2.3, 4.2], [2.3, 4.2]]);
                painter.circle_filled(centre - 2.5 * Vec2::Y, 1.9, ink);
                arc([0.0, -2.5], 5.6, -45.0, 35.0);
                arc([0.0, -2.5], 5.6, 145.0, 225.0);
            }
            Self::Link => {
                line(&[[-3.0, 3.0], [3.0, -3.0]]);
                for end in place(&[[-4.6, 4.6], [4.6, -4.6]]) {
                    painter.circle_stroke(end, 2.1, stroke);
                }
            }
            Self::Fibre => {
                outline(&[[0.0, -6.8], [6.3, 0.0], [0.0, 6.8], [-6.3, 0.0]]);
                painter.circle_filled(centre, 1.7, ink);
            }
            Self::Undo | Self::Redo => {
                let x = if self == Self::Undo { 1.0 } else { -1.0 };
                line(&[[-2.5 * x, -6.0], [-6.0 * x, -2.5], [-2.5 * x, 1.0]]);
                line(&[[-6.0 * x, -2.5], [2.0 * x, -2.5]]);
                arc([2.0 * x, 1.5], 4.0, -90.0, -90.0 + 180.0 * x);
                line(&[[2.0 * x, 5.5], [-x, 5.5]]);
            }
            Self::Plus => [[[-5.0, 0.0], [5.0, 0.0]], [[0.0, -5.0], [0.0, 5.0]]].iter().for_each(|bar| line(bar)),
            Self::Minus => line(&[[-5.0, 0.0], [5.0, 0.0]]),
            Self::Fit => {
                corners.iter().for_each(|[x, y]| line(&[[2.0 * x, 5.5 * y], [5.5 * x, 5.5 * y], [5.5 * x, 2.0 * y]]))
            }
            Self::Layers => {
                outline(&[[0.0, -6.0], [6.5, -2.0], [0.0, 2.0], [-6.5, -2.0]]);
                line(&[[-6.5, 2.2], [0.0, 6.2], [6.5, 2.2]]);
            }
            Self::Close => corners[..2].iter().for_each(|[x, y]| line(&[[-4.0 * x, -4.0 * y], [4.0 * x, 4.0 * y]])),
            Self::Collapse => line(&[[-4.5, -2.0], [0.0, 2.5], [4.5, -2.0]]),
            Self::Expand => line(&[[-4.5, 2.0], [0.0, -2.5], [4.5, 2.0]]),
        }
    }
}
