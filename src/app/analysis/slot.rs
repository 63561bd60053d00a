//! One question's answer, and the work on it.

use std::any::Any;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use egui::Context;

use super::topics::{Answer, SoFar};
use crate::app::job::Job;
use crate::network::Network;
use crate::planning::Error;
use crate::planning::analysis::Task;
use crate::report::section::Section;
use crate::search::{Cancel, Settings};

/// How often the window looks at the work.
const TICK: Duration = Duration::from_millis(100);

/// An answer, with the words that the reports have for it.
struct Reported {
    answer: Answer,
    sections: Vec<Section>,
}

/// Dropping it stops the work.
struct Work {
    job: Job<Reported>,
    cancel: Cancel,
    /// The bits of an `f32`.
    progress: Arc<AtomicU32>,
    so_far: Arc<Mutex<Option<Reported>>>,
}

#[derive(Default)]
pub struct Slot {
    work: Option<Work>,
    reported: Option<Reported>,
    failure: Option<String>,
}

impl Drop for Work {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Slot {
    /// `work` may hand over an unfinished answer as often as it likes. `network` is the one that it asks about.
    pub fn start(
        &mut self,
        ctx: &Context,
        settings: Settings,
        network: impl FnOnce() -> Result<Arc<Network>, Error> + Send + 'static,
        work: impl FnOnce(&Arc<Network>, &Task, SoFar) -> Result<Answer, Error> + Send + 'static,
    ) {
        let (cancel, progress, so_far) =
            (settings.cancel.clone(), Arc::<AtomicU32>::default(), Arc::<Mutex<_>>::default());
        let (done, outbox) = (progress.clone(), so_far.clone());
        let job = Job::spawn(ctx, move || {
            let network = network()?;
            let tell = |answer: Answer| Reported { sections: answer.sections(&network), answer };
            let hand_over =
                |answer: Answer| *outbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(tell(answer));
            // Floats above zero sort as their bits do.
            let report = |share: f64| _ = done.fetch_max((share as f32).to_bits(), Ordering::Relaxed);
            Ok(tell(work(&network, &Task::new(&settings, &report), &hand_over)?))
        });
        *self = Self { work: Some(Work { job, cancel, progress, so_far }), ..Self::default() };
    }

    /// Its answer, if that is a `T`.
    pub fn answer<T: Any>(&self) -> Option<&T> {
        (&*self.reported.as_ref()?.answer as &dyn Any).downcast_ref()
    }

    pub fn is_unasked(&self) -> bool {
        self.work.is_none() && self.failure.is_none() && self.reported.is_none()
    }

    /// The share that is done, while it runs.
    pub fn progress(&self) -> Option<f32> {
        self.work.as_ref().map(|work| f32::from_bits(work.progress.load(Ordering::Relaxed)))
    }

    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    pub fn sections(&self) -> &[Section] {
        self.reported.as_ref().map_or(&[], |reported| &reported.sections)
    }

    pub fn stop(&self) {
        self.work.iter().for_each(|work| work.cancel.cancel());
    }

    pub fn refresh(&mut self, ctx: &Context) {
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
