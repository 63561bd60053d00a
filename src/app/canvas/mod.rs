//! A map of a network. It only shows; [`super::editor`] adds the gestures.
//!
//! To show several plans side by side, give each its own [`Canvas`] and [`Look`], and let them share one [`Scene`] and
//! one [`Camera`]: call [`Camera::navigate`] with each one's response, then [`Camera::view`] and [`Canvas::paint`].

mod atlas;
mod camera;
mod draw;
mod index;
mod labels;
mod legend;
mod level_of_detail;
mod look;
mod scene;

use std::sync::Arc;

pub use atlas::{Batch, Sprite};
pub use camera::{Camera, View, arrow_keys};
use egui::{Mesh, Painter, Rect, Shape, Stroke};
pub use legend::{paint_legend, paint_scale_bar};
pub use look::{Emphasis, Key, Look, Mark, Measure};
pub use scene::Scene;

use super::theme::Theme;
use crate::network::projection::Point;
use crate::network::{Network, Position};
use crate::project::{Item, Stamp};

/// What a canvas shows. The scene and the look must be of this network.
pub struct Picture<'a> {
    pub network: &'a Network,
    pub scene: &'a Scene,
    pub look: &'a Look,
    pub labelled: bool,
    /// Where something else lies over the map, so that no name goes there.
    pub covered: &'a [Rect],
    /// How far the selected towers have been dragged.
    pub dragged_by: Option<Point>,
}

/// All that a drawing depends on.
#[derive(PartialEq)]
struct Inputs {
    view: View,
    stamps: [Stamp; 2],
    labelled: bool,
    covered: Vec<Rect>,
    dragged_by: Option<Point>,
    pixels_per_point: f32,
}

/// Keeps its last drawing, so that a frame in which only the pointer moves costs next to nothing.
#[derive(Default)]
pub struct Canvas {
    drawing: Option<(Inputs, Arc<Mesh>, Vec<labels::Label>)>,
}

impl Canvas {
    /// Paints over whatever background is there. `painter` clips to the view.
    pub fn paint(&mut self, painter: &Painter, view: View, picture: &Picture) {
        let inputs = Inputs {
            view,
            stamps: [picture.scene.stamp, picture.look.stamp],
            labelled: picture.labelled,
            covered: picture.covered.to_vec(),
            dragged_by: picture.dragged_by,
            pixels_per_point: painter.pixels_per_point(),
        };
        self.drawing.take_if(|drawing| drawing.0 != inputs);
        let (_, mesh, labels) = self.drawing.get_or_insert_with(|| {
            let (mesh, towers) = draw::draw(painter.ctx(), view, picture);
            let labels = if picture.labelled { labels::place(painter, view, picture, &towers) } else { Vec::new() };
            (inputs, mesh, labels)
        });
        painter.add(Shape::Mesh(mesh.clone()));
        labels::paint(painter, labels);
    }
}

/// A line through positions of the network.
pub fn paint_course(painter: &Painter, view: View, scene: &Scene, course: &[Position], stroke: impl Into<Stroke>) {
    let mut vertices = course.iter().map(|&at| view.to_screen(scene.projection.to_map(at)));
    if let (Some(from), Some(to)) = (vertices.next(), vertices.next_back()) {
        painter.line(scene::polyline([from, to], vertices, egui::Vec2::ZERO), stroke.into());
    }
}

/// Marks the tower or link under the pointer.
pub fn paint_hover(painter: &Painter, view: View, scene: &Scene, look: &Look, item: Item) {
    let accent = Theme::of(painter.ctx()).accent;
    match item {
        Item::Tower(tower) => {
            let radius = 1.3 * look.radii(scene, view).of(&look.towers[tower]) + 3.0;
            painter.circle_stroke(view.to_screen(scene.points[tower]), radius, Stroke::new(2.0, accent))
        }
        Item::Link(link) => painter.line(scene.link_on_screen(link, view), (7.0, accent.gamma_multiply(0.35))),
    };
}
