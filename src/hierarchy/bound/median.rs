//! The G-median bound: only G sites are concentrators, and every site pays its access cost to one of them.
//!
//! It is the Lagrangian relaxation of "each site has one concentrator". For any λ the access costs add up to at least
//! Σ λ_i, plus the G lowest of ρ_h = Σ_i min(0, g_i(h) − λ_i).

use super::volume::Dual;
use crate::hierarchy::matrix::{SquareMatrix, least};

pub(super) struct Median {
    base: f64,
    /// By concentrator and site.
    access: SquareMatrix,
    /// Each allowed number of groups, with its least set-up.
    setups: Vec<(usize, f64)>,
}

impl Median {
    pub fn new(base: f64, access: SquareMatrix, setups: Vec<(usize, f64)>) -> Self {
        Self { base, access, setups }
    }
}

impl Dual for Median {
    fn size(&self) -> usize {
        self.access.size()
    }

    fn work(&self) -> f64 {
        2.0 + self.size().pow(2) as f64 / 500.0
    }

    fn evaluate(&self, multipliers: &[f64], subgradient: &mut [f64]) -> f64 {
        let gain = |hub: usize| super::volume::surplus(multipliers, &self.access[hub]);
        let mut hubs: Vec<(f64, usize)> = (0..self.size()).map(|hub| (gain(hub), hub)).collect();
        hubs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let value = |&&(groups, setup): &&(usize, f64)| setup - hubs[..groups].iter().map(|it| it.0).sum::<f64>();
        let best = least(&self.setups, value).expect("some number of groups is allowed");
        subgradient.fill(1.0);
        for &(_, hub) in &hubs[..best.0] {
            let served = multipliers.iter().zip(&self.access[hub]).map(|(offer, cost)| f64::from(offer > cost));
            subgradient.iter_mut().zip(served).for_each(|(missing, served)| *missing -= served);
        }
        self.base + multipliers.iter().sum::<f64>() + value(&best)
    }
}
