//! A long analysis: its limits, and how far it has come.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::placement::Error;
use crate::search::{Settings, Status};

pub(crate) struct Task<'a> {
    pub settings: &'a Settings,
    started: Instant,
    on_progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Task<'a> {
    /// `on_progress` gets the share of the work that is done. It may run on any thread.
    pub fn new(settings: &'a Settings, on_progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { settings, started: settings.started.unwrap_or_else(Instant::now), on_progress }
    }

    /// The same clock and limits, with its own scale of progress.
    pub fn part<'b>(&'b self, on_progress: &'b (dyn Fn(f64) + Sync)) -> Task<'b> {
        Task { settings: self.settings, started: self.started, on_progress }
    }

    pub fn report(&self, share: f64) {
        (self.on_progress)(share.clamp(0.0, 1.0));
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn threads(&self) -> usize {
        self.settings.threads.unwrap_or_else(rayon::current_num_threads).max(1)
    }

    /// Why it must stop, if it must.
    pub fn stopped(&self) -> Option<Status> {
        if self.settings.cancel.is_cancelled() {
            return Some(Status::Cancelled);
        }
        self.settings.time_limit.filter(|&limit| self.elapsed() >= limit).map(|_| Status::TimeLimit)
    }

    /// For an analysis of which a part would mislead, such as a ranking.
    pub fn go_on(&self) -> Result<(), Error> {
        match self.stopped() {
            None => Ok(()),
            Some(Status::Cancelled) => Err(Error::NoAnswer("it was cancelled before it had an answer".into())),
            Some(_) => Err(Error::NoAnswer("time ran out before it had an answer".into())),
        }
    }

    /// Answers each item, in order, on all threads. Each thread works on its own copy of `state`.
    pub fn map<S: Clone + Sync, T: Sync, R: Send>(
        &self,
        state: &S,
        items: &[T],
        answer: impl Fn(&mut S, &T) -> R + Sync,
    ) -> Result<Vec<R>, Error> {
        let next = AtomicUsize::new(0);
        let work = |_| {
            let (mut state, mut answers) = (state.clone(), Vec::new());
            loop {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(place) else { return Ok(answers) };
                self.go_on()?;
                self.report(place as f64 / items.len() as f64);
                answers.push((place, answer(&mut state, item)));
            }
        };
        let workers = (0..self.threads().min(items.len())).into_par_iter();
        let mut answers: Vec<_> = workers.map(work).collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().collect();
        answers.sort_unstable_by_key(|&(place, _)| place);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }
}
