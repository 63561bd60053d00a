//! Keeps a copy of unsaved work, a moment after each edit.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::Context;

use crate::app::job::{Failure, Job};
use crate::app::planner::Planner;
use crate::app::state::Notice;
use crate::formats::Error;
use crate::project::recovery::{Origin, Slot};
use crate::project::{Project, Stamp};

/// From an edit to its copy. A large network waits longer, so that writing takes a small share of the time.
const DELAY_SECONDS: f64 = 2.0;
const SECONDS_PER_TOWER: f64 = 1e-4;

type Written = (Option<Slot>, Result<(), Failure>);

pub struct Autosave {
    root: Option<PathBuf>,
    /// While a copy is written, the job has it.
    slot: Option<Slot>,
    writing: Option<Job<Written>>,
    /// The states of the project, and of the unkept plans, that the copy holds.
    copied: Option<(Stamp, Stamp)>,
    due: Option<Instant>,
    has_warned: bool,
}

impl Autosave {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self { root, slot: None, writing: None, copied: None, due: None, has_warned: false }
    }

    /// Takes over the copy that a project was recovered from.
    pub fn adopt(&mut self, slot: Slot) {
        self.discard();
        self.slot = Some(slot);
    }

    pub fn refresh(&mut self, ctx: &Context, project: &Project, planner: &Planner) -> Option<Notice> {
        let mut notice = None;
        if let Some(written) = Job::finish(&mut self.writing) {
            let result;
            (self.slot, result) = written.unwrap_or_else(|cause| (None, Err(cause)));
            let is_news = !std::mem::replace(&mut self.has_warned, result.is_err());
            notice = result.err().filter(|_| is_news).map(|cause| Notice::problem(format!("Autosave failed: {cause}")));
        }
        let Some(root) = self.root.clone().filter(|_| self.writing.is_none()) else { return notice };
        let now_open = (project.state(), planner.wanted_stamp());
        if !planner.has_unsaved_work(project) {
            self.discard();
        } else if self.copied != Some(now_open) {
            let delay = DELAY_SECONDS + SECONDS_PER_TOWER * project.network().towers.len() as f64;
            let now = Instant::now();
            let due = *self.due.get_or_insert(now + Duration::from_secs_f64(delay));
            if now < due {
                ctx.request_repaint_after(due - now);
                return notice;
            }
            let (slot, snapshot, origin) =
                (self.slot.take(), project.snapshot().with_plans(planner.unkept(project)), Origin::of(project));
            (self.copied, self.due) = (Some(now_open), None);
            self.writing = Some(Job::spawn(ctx, move || {
                let slot = slot.map_or_else(|| Slot::create(&root), Ok).map_err(|error| Error::io(&root, &error))?;
                let result = slot.write(&snapshot, &origin).map_err(Failure::from);
                Ok((Some(slot), result))
            }));
        }
        notice
    }

    /// Deletes the copy, once its work is saved or given up.
    pub fn discard(&mut self) {
        let written = self.writing.take().and_then(|job| job.wait(Duration::from_secs(10))?.ok()?.0);
        self.slot.take().into_iter().chain(written).for_each(Slot::discard);
        (self.copied, self.due) = (None, None);
    }
}
