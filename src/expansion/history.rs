//! How a figure has risen with the work spent on it, by which the search and the bound share the time.

#[derive(Default)]
pub(super) struct History {
    /// All the work so far, and the best value by then.
    points: Vec<(u64, f64)>,
}

impl History {
    pub fn note(&mut self, work: u64, value: f64) {
        self.points.push((self.work() + work, value.max(self.value())));
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn work(&self) -> u64 {
        self.points.last().map_or(0, |last| last.0)
    }

    pub fn value(&self) -> f64 {
        self.points.last().map_or(f64::NEG_INFINITY, |last| last.1)
    }

    /// What the later half of the work has gained. It is infinite until that is known.
    pub fn recent_gain(&self) -> f64 {
        let earlier = self.points.partition_point(|point| point.0 <= self.work() / 2);
        let then = earlier.checked_sub(1).map(|place| self.points[place].1).filter(|it| it.is_finite());
        then.map_or(f64::INFINITY, |then| self.value() - then)
    }

    pub fn recent_rate(&self) -> f64 {
        self.recent_gain() / self.work().max(1) as f64
    }
}
