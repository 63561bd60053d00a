//! Mixed-integer rounding with complemented binaries (Marchand and Wolsey, 2001), in whole numbers.

use crate::milp::{Entry, Row};

/// How many of the weights are tried as divisors.
const DIVISORS: usize = 6;
const LEAST_STRENGTH: f64 = 0.01;
/// A cut is loosened by this share, for the rounding of its coefficients.
const MARGIN: f64 = 1e-12;

#[derive(Clone, Copy)]
struct Binary {
    column: u32,
    weight: i64,
    value: f64,
    is_complemented: bool,
}

/// Σ weight · binary + continuous ≥ demand, where the continuous part is never negative.
pub(in crate::placement) struct Knapsack {
    pub demand: i64,
    /// Those that are above zero, and the others.
    used: Vec<Binary>,
    unused: Vec<Binary>,
    /// The continuous part is these entries in `unit`s, and a constant.
    entries: Vec<Entry>,
    constant: i64,
    value: f64,
    unit: f64,
}

impl Knapsack {
    pub fn new(unit: f64) -> Self {
        Self { demand: 0, used: Vec::new(), unused: Vec::new(), entries: Vec::new(), constant: 0, value: 0.0, unit }
    }

    pub fn add_binary(&mut self, column: u32, weight: i64, value: f64) {
        if weight > 0 {
            let list = if value > 1e-6 { &mut self.used } else { &mut self.unused };
            list.push(Binary { column, weight, value, is_complemented: value > 0.99 });
        }
    }

    pub fn add_continuous(&mut self, entries: impl IntoIterator<Item = Entry>, constant: i64, value: f64) {
        self.entries.extend(entries);
        (self.constant, self.value) = (self.constant + constant, self.value + value);
    }

    /// The most violated rounding that it finds, with a measure of its strength.
    pub fn rounded(mut self) -> Option<(f64, Row)> {
        let demand = Some(self.demand).filter(|&demand| demand > 0)?;
        self.used.iter_mut().chain(&mut self.unused).for_each(|binary| binary.weight = binary.weight.min(demand));
        self.used.sort_by(|a, b| (a.value - 0.5).abs().total_cmp(&(b.value - 0.5).abs()));
        let mut divisors: Vec<i64> = self.used.iter().take(DIVISORS).map(|binary| binary.weight).collect();
        divisors.extend(self.used.iter().chain(&self.unused).map(|binary| binary.weight).max());
        divisors.sort_unstable();
        divisors.dedup();
        let best_divisor = |row: &Self| {
            let strengths = divisors.iter().map(|&divisor| (row.strength(divisor), divisor));
            strengths.max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut best = best_divisor(&self)?;
        let mut order: Vec<usize> = (0..self.used.len().min(2 * DIVISORS)).collect();
        order.sort_by(|&a, &b| self.used[b].value.total_cmp(&self.used[a].value));
        for place in order {
            self.used[place].is_complemented ^= true;
            match best_divisor(&self)? {
                other if other.0 > best.0 + 1e-9 => best = other,
                _ => self.used[place].is_complemented ^= true,
            }
        }
        let (strength, (coefficient, least)) = (best.0, self.rounding(best.1));
        if strength < LEAST_STRENGTH {
            return None;
        }
        let binaries = self.used.iter().chain(&self.unused).map(|it| (it.column, coefficient(it) as f64 / self.unit));
        let mut entries: Vec<Entry> = binaries.filter(|entry| entry.1 != 0.0).collect();
        let size = entries.iter().map(|entry| entry.1).sum::<f64>() + (least + self.constant) as f64 / self.unit;
        let scale =
            if self.entries.is_empty() { entries.iter().map(|entry| entry.1).reduce(f64::max)?.recip() } else { 1.0 };
        entries.iter_mut().for_each(|entry| entry.1 *= scale);
        entries.extend(&self.entries);
        Some((strength, Row::at_least(entries, scale * ((least - self.constant) as f64 / self.unit - MARGIN * size))))
    }

    /// The binaries' coefficients and the right-hand side, after division by `divisor`.
    fn rounding(&self, divisor: i64) -> (impl Fn(&Binary) -> i64 + use<>, i64) {
        let complemented = || self.used.iter().filter(|binary| binary.is_complemented);
        let rest = self.demand - complemented().map(|binary| binary.weight).sum::<i64>();
        let remainder = (rest - 1).rem_euclid(divisor) + 1;
        let round =
            move |weight: i64| remainder * weight.div_euclid(divisor) + remainder.min(weight.rem_euclid(divisor));
        let coefficient = move |it: &Binary| if it.is_complemented { -round(-it.weight) } else { round(it.weight) };
        (coefficient, round(rest) + complemented().map(coefficient).sum::<i64>())
    }

    /// The violation over the norm of the coefficients that matter.
    fn strength(&self, divisor: i64) -> f64 {
        let (coefficient, least) = self.rounding(divisor);
        let (mut violation, mut norm) =
            (least as f64 / self.unit - self.value, if self.entries.is_empty() { 1e-18 } else { 0.1 });
        for binary in &self.used {
            let coefficient = coefficient(binary) as f64 / self.unit;
            (violation, norm) = (violation - coefficient * binary.value, norm + coefficient * coefficient);
        }
        violation / norm.sqrt()
    }
}
