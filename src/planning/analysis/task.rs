//! A long analysis: its limits, and how far it has come.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::planning::Error;
use crate::search::{Settings, Status};

/// The limits of an analysis, and where its progress goes.
pub struct Task<'a> {
    pub(crate) settings: &'a Settings,
    started: Instant,
    /// Counted from the start.
    time_limit: Option<Duration>,
    on_progress: &'a (dyn Fn(f64) + Sync),
    /// The part of the whole work that it stands for.
    span: [f64; 2],
}

impl<'a> Task<'a> {
    /// `on_progress` gets the share of the work that is done. It may run on any thread.
    pub fn new(settings: &'a Settings, on_progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        let started = settings.started.unwrap_or_else(Instant::now);
        Self { settings, started, time_limit: settings.time_limit, on_progress, span: [0.0, 1.0] }
    }

    /// The work between two shares of this task's.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        Self { span: [from, to].map(|share| self.overall(share)), ..*self }
    }

    /// The same work, with at most this long from now.
    pub(crate) fn within(&self, time: Option<Duration>) -> Self {
        let own = time.map(|time| self.elapsed().saturating_add(time));
        Self { time_limit: own.into_iter().chain(self.time_limit).min(), ..*self }
    }

    /// The same work. Unless it has a limit, it gets this long for each thousand towers, and for ten thousand at most.
    pub(crate) fn by_default_within(&self, time: Duration, towers: usize) -> Self {
        let is_limited = self.time_limit.is_some() || self.settings.iteration_limit.is_some();
        self.within((!is_limited).then(|| time.mul_f64((towers as f64 / 1000.0).clamp(1.0, 10.0))))
    }

    pub(crate) fn report(&self, share: f64) {
        (self.on_progress)(self.overall(share));
    }

    fn overall(&self, share: f64) -> f64 {
        self.span[0] + share.clamp(0.0, 1.0) * (self.span[1] - self.span[0])
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        Some(self.time_limit?.saturating_sub(self.elapsed()))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn threads(&self) -> usize {
        self.settings
            .threads
            .or_else(|| std::thread::available_parallelism().ok().map(NonZero::get))
            .unwrap_or(1)
            .max(1)
    }

    /// Why it must stop, if it must.
    pub(crate) fn stopped(&self) -> Option<Status> {
        if self.settings.cancel.is_cancelled() {
            return Some(Status::Cancelled);
        }
        self.time_left().filter(Duration::is_zero).map(|_| Status::TimeLimit)
    }

    /// For an analysis of which a part would mislead, such as a ranking.
    pub(crate) fn go_on(&self) -> Result<(), Error> {
        self.stopped().map_or(Ok(()), |status| Err(Error::Stopped(status)))
    }

    /// Answers each item, in order, on all threads. Each thread works on its own copy of `state`.
    pub(crate) fn map<S: Clone + Sync, T: Sync, R: Send>(
        &self,
        state: &S,
        items: &[T],
        answer: impl Fn(&mut S, &T) -> R + Sync,
    ) -> Result<Vec<R>, Error> {
        let next = AtomicUsize::new(0);
        let work = || {
            let (mut state, mut answers) = (state.clone(), Vec::new());
            loop {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(place) else { return Ok(answers) };
                self.go_on()?;
                self.report(place as f64 / items.len() as f64);
                answers.push((place, answer(&mut state, item)));
            }
        };
        // Threads of its own, since work that waits for a solver would hold up a shared pool.
        let parts: Result<Vec<_>, Error> = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.threads().min(items.len())).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        let mut answers: Vec<_> = parts?.into_iter().flatten().collect();
        answers.sort_unstable_by_key(|&(place, _)| place);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }
}
