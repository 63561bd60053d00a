//! A road file being read in the background.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use egui::{Context, Sides, Ui};

use crate::app::job::{Failure, Job};
use crate::app::theme::{ROW_HEIGHT, Theme};
use crate::app::widgets;
use crate::formats::{self, RoadOptions};
use crate::network::{Network, RoadMap};
use crate::project::Stamp;
use crate::search::Cancel;

/// All the roads around the towers. Other prices may keep others of them.
pub(super) struct RoadFile {
    pub map: RoadMap,
    pub warnings: Vec<String>,
    pub stamp: Stamp,
}

/// Dropping it cancels the work.
pub(super) struct Reading {
    job: Job<RoadFile>,
    name: String,
    cancel: Cancel,
    percent: Arc<AtomicU32>,
}

impl Reading {
    pub fn start(ctx: &Context, path: PathBuf, network: Arc<Network>) -> Self {
        let (options, percent) = (RoadOptions::default(), Arc::<AtomicU32>::default());
        let (cancel, shared, window) = (options.cancel.clone(), percent.clone(), ctx.clone());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let on_progress = move |share: f64| {
            let now = (100.0 * share) as u32;
            if shared.swap(now, Ordering::Relaxed) != now {
                window.request_repaint();
            }
        };
        let job = Job::spawn(ctx, move || {
            let (map, report) = formats::read_roads(&path, &network, &options, on_progress)?;
            Ok(RoadFile { map, warnings: report.warnings().map(ToString::to_string).collect(), stamp: Stamp::fresh() })
        });
        Self { job, name, cancel, percent }
    }

    pub fn poll(&self) -> Option<Result<RoadFile, Failure>> {
        self.job.poll()
    }

    /// Returns whether it is to go on.
    pub fn show(&self, ui: &mut Ui) -> bool {
        let words = |ui: &mut Ui| ui.add(egui::Label::new(format!("Reading {}…", self.name)).truncate());
        let button = |ui: &mut Ui| ui.button("Stop reading").on_hover_text("Nothing is changed.").clicked();
        let (_, is_stopped) = Sides::new().height(ROW_HEIGHT).shrink_left().show(ui, words, button);
        widgets::meter(ui, f64::from(self.percent.load(Ordering::Relaxed)) / 100.0, Theme::of(ui).accent);
        !is_stopped
    }
}

impl Drop for Reading {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}
