//! One question's answer, and the work on it.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::Context;

use crate::app::job::Job;
use crate::network::Network;
use crate::planning::Error;
use crate::planning::analysis::Task;
use crate::report::questions::Reportable;
use crate::report::section::Section;
use crate::search::{Cancel, Settings};

/// How often the window looks at the work.
const TICK: Duration = Duration::from_millis(100);

/// An answer, with the words that the reports have for it.
pub struct Reported<T> {
    pub answer: T,
    pub sections: Vec<Section>,
}

/// Dropping it stops the work.
struct Work<T> {
    job: Job<Reported<T>>,
    cancel: Cancel,
    /// The bits of an `f32`.
    progress: Arc<AtomicU32>,
    so_far: Arc<Mutex<Option<Reported<T>>>>,
}

pub struct Slot<T> {
    work: Option<Work<T>>,
    reported: Option<Reported<T>>,
    failure: Option<String>,
}

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self { work: None, reported: None, failure: None }
    }
}

impl<T> Drop for Work<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl<T: Reportable + Send + 'static> Slot<T> {
    /// `work` may hand over an unfinished answer as often as it likes. `network` is the one that it asks about.
    pub fn start(
        &mut self,
        ctx: &Context,
        settings: Settings,
        network: impl FnOnce() -> Result<Arc<Network>, Error> + Send + 'static,
        work: impl FnOnce(&Arc<Network>, &Task, &(dyn Fn(T) + Sync)) -> Result<T, Error> + Send + 'static,
    ) {
        let (cancel, progress, so_far) =
            (settings.cancel.clone(), Arc::<AtomicU32>::default(), Arc::<Mutex<_>>::default());
        let (done, outbox) = (progress.clone(), so_far.clone());
        let job = Job::spawn(ctx, move || {
            let network = network()?;
            let tell = |answer: T| Reported { sections: answer.sections(&network), answer };
            let hand_over = |answer: T| *outbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(tell(answer));
            // Floats above zero sort as their bits do.
            let report = |share: f64| _ = done.fetch_max((share as f32).to_bits(), Ordering::Relaxed);
            Ok(tell(work(&network, &Task::new(&settings, &report), &hand_over)?))
        });
        *self = Self { work: Some(Work { job, cancel, progress, so_far }), ..Self::default() };
    }

    pub fn reported(&self) -> Option<&Reported<T>> {
        self.reported.as_ref()
    }

    pub fn answer(&self) -> Option<&T> {
        self.reported().map(|reported| &reported.answer)
    }
}

/// What is the same for every question.
pub trait TaskStatus {
    /// The share that is done, while it runs.
    fn progress(&self) -> Option<f32>;
    fn failure(&self) -> Option<&str>;
    fn sections(&self) -> &[Section];
    fn stop(&self);
    fn refresh(&mut self, ctx: &Context);

    fn is_unasked(&self) -> bool {
        self.progress().is_none() && self.failure().is_none() && self.sections().is_empty()
    }
}

impl<T: Send + 'static> TaskStatus for Slot<T> {
    fn progress(&self) -> Option<f32> {
        self.work.as_ref().map(|work| f32::from_bits(work.progress.load(Ordering::Relaxed)))
    }

    fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    fn sections(&self) -> &[Section] {
        self.reported.as_ref().map_or(&[], |reported| &reported.sections)
    }

    fn stop(&self) {
        self.work.iter().for_each(|work| work.cancel.cancel());
    }

    fn refresh(&mut self, ctx: &Context) {
        let Some(work) = &self.work else { return };
        match work.job.poll() {
            Some(result) => {
                *self =
                    Self { work: None, failure: result.as_ref().err().map(ToString::to_string), reported: result.ok() }
            }
            None => {
                self.reported =
                    work.so_far.lock().unwrap_or_else(PoisonError::into_inner).take().or(self.reported.take());
                ctx.request_repaint_after(TICK);
            }
        }
    }
}
