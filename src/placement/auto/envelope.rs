//! Convex piecewise-linear functions, and the lower envelope of several.

/// A flow in kbit/s, and the score that is lost at it.
pub(super) type Point = (f64, f64);

/// The breakpoints from left to right; at least one. Outside them it is infinite.
#[derive(Clone, Debug)]
pub(super) struct Convex(pub Vec<Point>);

impl Convex {
    pub fn least(&self) -> f64 {
        self.0.iter().map(|point| point.1).fold(f64::INFINITY, f64::min)
    }

    /// The least sum of the two for each sum of their flows (the infimal convolution).
    pub fn convolved(&self, other: &Self) -> Self {
        let (mut first, mut second) = (&self.0[..], &other.0[..]);
        let mut points = Vec::with_capacity(first.len() + second.len());
        loop {
            points.push((first[0].0 + second[0].0, first[0].1 + second[0].1));
            match (first, second) {
                ([_], [_]) => return Self(points),
                ([a, b, ..], [c, d, ..]) if (b.1 - a.1) * (d.0 - c.0) > (d.1 - c.1) * (b.0 - a.0) => {
                    second = &second[1..]
                }
                ([_], _) => second = &second[1..],
                _ => first = &first[1..],
            }
        }
    }

    /// Its values at rising flows.
    fn sampled(&self) -> impl FnMut(f64) -> f64 {
        let mut rest = &self.0[..];
        move |flow| {
            while rest.len() > 1 && rest[1].0 <= flow {
                rest = &rest[1..];
            }
            match rest {
                [a, ..] if a.0 == flow => a.1,
                [a, b, ..] if a.0 < flow => a.1 + (b.1 - a.1) * (flow - a.0) / (b.0 - a.0),
                _ => f64::INFINITY,
            }
        }
    }

    /// Seen from beyond a link. A flow that would only lose by leaving stays. `None` if none fits.
    pub fn through(&self, capacity: f64, rate: f64) -> Option<Self> {
        let (left, right) = (self.0[0].0.max(-capacity), self.0[self.0.len() - 1].0.min(capacity));
        let inner = self.0.iter().map(|point| point.0).chain([0.0]).filter(|&flow| left < flow && flow < right);
        let mut flows: Vec<f64> = (left <= right).then(|| inner.chain([left, right]).collect())?;
        flows.sort_unstable_by(f64::total_cmp);
        flows.dedup();
        let mut value = self.sampled();
        let mut points: Vec<Point> = flows.into_iter().map(|flow| (flow, value(flow) + rate * flow.abs())).collect();
        while matches!(points[..], [.., a, b] if a.0 >= 0.0 && b.1 >= a.1) {
            points.pop();
        }
        Some(Self(points))
    }

    /// Cuts off the segments at both ends that one of the others is nowhere above. Says whether any is left.
    fn trim<'a>(&mut self, others: impl Iterator<Item = &'a Self>, is_needed: &mut Vec<bool>, work: &mut u64) -> bool {
        let last = self.0.len() - 1;
        is_needed.clear();
        is_needed.resize(last.max(1), true);
        let (mut first, mut end) = (0, is_needed.len());
        for other in others {
            // The other is convex, so it is below a segment if it is below both its ends.
            let mut value = other.sampled();
            let mut is_below = |at: usize| value(self.0[at.min(last)].0) <= self.0[at.min(last)].1;
            let mut was_below = is_below(first);
            for (segment, is_needed) in is_needed.iter_mut().enumerate().take(end).skip(first) {
                let is_below = is_below(segment + 1);
                *is_needed &= !(std::mem::replace(&mut was_below, is_below) && is_below);
            }
            *work += (2 + end - first + other.0.len() / 2) as u64;
            let Some(needed) = is_needed.iter().position(|&it| it) else { return false };
            (first, end) = (needed, is_needed.iter().rposition(|&it| it).unwrap_or(needed) + 1);
        }
        self.0.truncate(end + 1);
        self.0.drain(..first);
        true
    }
}

/// Fewer and shorter functions with the same lower envelope.
pub(super) fn lower_envelope<T>(mut all: Vec<(Convex, T)>, work: &mut u64) -> Vec<(Convex, T)> {
    // The bits of a figure that is not negative sort as it does.
    let least = all.iter().map(|it| it.0.least()).fold(f64::INFINITY, f64::min);
    all.sort_by_cached_key(|it| (it.0.least() - least).abs().to_bits());
    let mut is_needed = Vec::new();
    for _ in 0..2 {
        let mut kept: Vec<(Convex, T)> = Vec::new();
        for (mut function, tag) in all {
            *work += 20 + function.0.len() as u64;
            if function.trim(kept.iter().rev().map(|it| &it.0), &mut is_needed, work) {
                kept.push((function, tag));
            }
        }
        kept.reverse();
        all = kept;
    }
    all
}
