//! Relief shading under the network. It is made in the background, for a little more than the view, and only when the
//! view has left what was made last.

use egui::{Color32, ColorImage, Painter, Rect, TextureHandle, TextureOptions, pos2};

use crate::app::canvas::View;
use crate::app::job::{Failure, Job};
use crate::app::state::State;
use crate::network::projection::{Bounds, Projection};
use crate::project::Stamp;
use crate::report::terrain::Relief;
use crate::search::Cancel;

/// The side of a pixel, in screen points.
const PIXEL: f64 = 1.5;
/// How much is shaded beyond each side of the view, as a share of its shorter side.
const MARGIN: f32 = 0.2;

/// What a shading is of.
#[derive(Clone, Copy)]
struct Patch {
    source: (Stamp, Projection, egui::Theme),
    bounds: Bounds,
    scale: f64,
}

impl Patch {
    fn serves(&self, source: (Stamp, Projection, egui::Theme), view: View) -> bool {
        let seen = view.bounds_of(view.rect);
        let covers = |axis: usize| self.bounds.min[axis] <= seen.min[axis] && seen.max[axis] <= self.bounds.max[axis];
        self.source == source && view.scale < 1.4 * self.scale && covers(0) && covers(1)
    }
}

#[derive(Default)]
pub struct ReliefLayer {
    shown: Option<(Patch, Result<TextureHandle, Failure>)>,
    making: Option<(Patch, Cancel, Job<ColorImage>)>,
}

impl ReliefLayer {
    pub fn is_busy(&self) -> bool {
        self.making.is_some()
    }

    /// Returns why the relief is missing, if it is wanted and missing.
    pub fn paint(&mut self, painter: &Painter, view: View, state: &State) -> Option<String> {
        let (ctx, projection) = (painter.ctx(), state.scene.projection);
        let is_wanted = state.preferences.relief && projection != Projection::Plane && view.rect.is_positive();
        let Some(terrain) = state.terrain.get().filter(|_| is_wanted) else {
            self.making.iter().for_each(|(_, cancel, _)| cancel.cancel());
            *self = Self::default();
            return state.terrain.trouble();
        };
        let source = (state.terrain.stamp, projection, ctx.theme());
        if let Some((patch, cancel, job)) = self.making.take() {
            match job.poll() {
                Some(Err(_)) if cancel.is_cancelled() => {}
                Some(image) => {
                    self.shown = Some((patch, image.map(|it| ctx.load_texture("relief", it, TextureOptions::LINEAR))))
                }
                None if patch.serves(source, view) => self.making = Some((patch, cancel, job)),
                None => {
                    cancel.cancel();
                    self.making = Some((patch, cancel, job));
                }
            }
        }
        if self.making.is_none() && !self.shown.as_ref().is_some_and(|(patch, _)| patch.serves(source, view)) {
            let bounds = view.bounds_of(view.rect.expand(MARGIN * view.rect.size().min_elem()));
            let (terrain, cancel) = (terrain.clone(), Cancel::default());
            let stop = cancel.clone();
            let shade = move || {
                let relief = Relief::new(&terrain, projection, bounds, PIXEL / view.scale, &stop)?;
                let pixels: Vec<u8> = relief.pixels(source.2 == egui::Theme::Dark).flatten().collect();
                Ok(ColorImage::from_rgba_unmultiplied(relief.size, &pixels))
            };
            self.making = Some((Patch { source, bounds, scale: view.scale }, cancel, Job::spawn(ctx, shade)));
        }
        match self.shown.as_ref().filter(|(patch, _)| (patch.source.0, patch.source.1) == (source.0, source.1))? {
            (Patch { bounds, .. }, Ok(texture)) => {
                let area = Rect::from_two_pos(view.to_screen(bounds.min), view.to_screen(bounds.max));
                painter.image(texture.id(), area, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
                None
            }
            (_, Err(cause)) => Some(format!("No relief: {cause}")),
        }
    }
}
