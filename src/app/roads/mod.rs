//! Roads in the window: the dialog that brings and prices them, and the selected tower's own route.

mod form;
mod prices;
mod reading;
mod recipe;
mod route;

use std::path::PathBuf;

use egui::Context;
pub use form::RoadForm;
pub use route::{describe_route, paint_route};

use super::App;
use super::dialogs::Dialog;
use super::state::{Notice, State};

pub fn may_have_roads(state: &State) -> bool {
    state.scene.laid_out < state.scene.points.len()
}

impl App {
    /// Reads the file in the dialog, which it opens if need be.
    pub(super) fn add_roads(&mut self, ctx: &Context, path: PathBuf) {
        if !may_have_roads(&self.state) {
            let cause =
                "That is a file of roads. Open or draw the towers first, since only the roads around them are read.";
            return self.notify(Some(Notice::problem(cause)));
        }
        let mut form = match self.dialog.take() {
            Some(Dialog::Roads(form)) => form,
            _ => Box::new(RoadForm::new(&self.state, false)),
        };
        form.read(ctx, path, &self.state);
        self.dialog = Some(Dialog::Roads(form));
    }
}
