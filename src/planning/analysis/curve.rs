//! Traffic served against money or the number of sites, from building nothing to the most that can be served.

use std::sync::Arc;

use super::frontier::Frontier;
pub use super::frontier::{Axis, Point};
use super::{Study, Task};
use crate::network::{Bandwidth, Network, Role};
use crate::placement::Constraint;
use crate::planning::Error;
use crate::search::{Settings, Status};

/// The share of the time in which the far end is sought, at the start and again at the end.
const FAR_END: f64 = 0.1;

/// The best plans found, from the least to the largest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// What the points are limited by.
    pub axis: Axis,
    /// Each is larger than the one before, and serves more.
    pub points: Vec<Point>,
    /// All the traffic that is offered.
    pub total_load: Bandwidth,
    /// The most that any plan serves.
    pub reachable: Bandwidth,
    /// `Optimal` if every point is proven.
    pub status: Status,
}

impl Curve {
    /// The point that lies farthest above the straight line from the first to the last.
    pub fn knee(&self) -> Option<usize> {
        knee(&self.points.iter().map(|point| (point.size(self.axis), point.served.mbps())).collect::<Vec<_>>())
    }

    /// Keeps the points that no other beats. Of equal ones, that with the tightest bound.
    fn of(&self, points: &[Point]) -> Self {
        let mut sorted: Vec<&Point> = points.iter().collect();
        sorted.sort_by(|a, b| {
            a.size(self.axis).total_cmp(&b.size(self.axis)).then(b.served.cmp(&a.served)).then(a.bound.cmp(&b.bound))
        });
        sorted.dedup_by(|next, kept| next.served <= kept.served);
        Self { points: sorted.into_iter().cloned().collect(), ..*self }
    }
}

/// The place of the point that lies farthest above the straight line from the first to the last.
pub(super) fn knee(points: &[(f64, f64)]) -> Option<usize> {
    let (&(left, low), &(right, high)) = (points.first()?, points.last()?);
    let height = |&(x, y): &(f64, f64)| (y - low) / (high - low) - (x - left) / (right - left);
    let heights = points.iter().map(height).enumerate().filter(|&(_, height)| height > 1e-9);
    heights.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Tries `count` evenly spaced limits. `on_change` gets the curve as it fills in; a stopped task gives what there is.
///
/// # Errors
/// If the network is invalid.
pub fn trace(
    network: &Arc<Network>,
    axis: Axis,
    count: usize,
    task: &Task,
    on_change: &(dyn Fn(Curve) + Sync),
) -> Result<Curve, Error> {
    let frontier = Frontier::new(network, axis)?;
    let (task, reachable, total_load) = (frontier.timed(task, count), frontier.everything.served, network.total_load());
    let blank = Curve { axis, points: Vec::new(), total_load, reachable, status: Status::Cancelled };
    let required: Vec<usize> =
        (0..network.towers.len()).filter(|&at| network.towers[at].role == Role::Required).collect();
    let served = Study::new(network.clone(), &required)?.plan.served_load;
    let first = frontier.point(required, served);
    on_change(blank.of(std::slice::from_ref(&first)));

    // A hair less than can be reached asks for the same whole number of kbit/s.
    let share = reachable.share_of(total_load).filter(|&share| share < 1.0).map_or(1.0, |share| share * (1.0 - 1e-15));
    let far_end = |start: Option<&[usize]>, time_limit| {
        let settings = Settings { time_limit, started: None, ..task.settings.clone() };
        let far = frontier.solve(Constraint::Serve { share, fewest: axis == Axis::Sites }, start, &settings)?;
        Ok::<_, Error>((frontier.point(far.best.new_sinks.clone(), far.best.served_load), far.status))
    };
    let time = |share: f64| task.time_left().map(|left| left.mul_f64(share));
    let (last, mut far_status) = far_end(None, time(FAR_END))?;

    let (from, to, steps) = (first.limit, last.limit, count.max(2) - 1);
    // Budgets are round sums, and sites are whole.
    let grain = 10_f64.powf(((to - from) / steps as f64 / 10.0).max(1e-6).log10().floor());
    let grain = if axis == Axis::Sites { 1.0 } else { grain };
    let limit = |step: usize| ((from + (to - from) * step as f64 / steps as f64) / grain).round() * grain;
    let between = (1..steps).map(limit).filter(|&limit| from < limit && limit < to);
    let mut points: Vec<Point> =
        [from].into_iter().chain(between).map(|limit| Point { limit, ..first.clone() }).collect();
    points.dedup_by_key(|point| point.limit);
    points.push(last);
    on_change(blank.of(&points));

    let middle = task.part(FAR_END, 1.0 - FAR_END).within(time(1.0 - FAR_END));
    let mut points = frontier.improve(points, &middle, &|points| on_change(blank.of(points)))?;
    if far_status != Status::Optimal && task.stopped().is_none() {
        let (better, status) = far_end(blank.of(&points).points.last().map(|last| &last.sites[..]), time(1.0))?;
        points.push(better);
        far_status = status;
    }
    let status = match far_status == Status::Optimal && points.iter().all(|point| point.gap() == 0.0) {
        true => Status::Optimal,
        false => task.stopped().unwrap_or(Status::Finished),
    };
    Ok(Curve { status, ..blank.of(&points) })
}
