//! Work on another thread, which wakes the window when it is done.

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use egui::Context;

use crate::search::Panic;

/// The error of the work, or a [`Panic`]. It prints for the user.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Dropping it discards the result.
#[derive(Debug)]
pub struct Job<T>(Receiver<Result<T, Failure>>);

impl<T: Send + 'static> Job<T> {
    pub fn spawn(ctx: &Context, work: impl FnOnce() -> Result<T, Failure> + Send + 'static) -> Self {
        let ((sender, receiver), ctx) = (channel(), ctx.clone());
        std::thread::spawn(move || {
            // A bug in a solver or a reader must not take unsaved work with it.
            let _ = sender.send(Panic::catch(work).unwrap_or_else(|panic| Err(panic.into())));
            ctx.request_repaint();
        });
        Self(receiver)
    }

    pub fn poll(&self) -> Option<Result<T, Failure>> {
        self.0.try_recv().ok()
    }

    /// Lets quick work show in the frame that asked for it.
    pub fn wait(&self, patience: Duration) -> Option<Result<T, Failure>> {
        self.0.recv_timeout(patience).ok()
    }

    /// The result of the job in `slot`, which is emptied once there is one.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T, Failure>> {
        let result = slot.as_ref()?.poll()?;
        *slot = None;
        Some(result)
    }
}
