//! What the threads of one search tell each other.

use std::sync::{Arc, Mutex, PoisonError};

use super::check::Checker;
use super::context::Context;
use crate::milp::Row;

/// For each tower: its share in a solution of the linear program, and its reduced cost at the root.
pub(super) struct Advice {
    pub shares: Vec<f64>,
    pub reduced_costs: Vec<f64>,
}

#[derive(Default)]
struct News {
    /// The free towers of the best plan, and its value and size.
    best: Option<(Vec<usize>, [f64; 2])>,
    /// Those of the thread that proves the bound. The others' rows would slow it down more than they help.
    rows: Vec<Arc<Row>>,
    advice: Option<Arc<Advice>>,
}

#[derive(Default)]
pub(super) struct Shared(Mutex<News>);

/// One thread's part in the exchange.
pub(super) struct Member<'a> {
    shared: &'a Shared,
    proves: bool,
    /// Its best plan after the last exchange.
    base: Vec<usize>,
    rows_seen: usize,
}

impl<'a> Member<'a> {
    pub fn new(shared: &'a Shared, proves: bool) -> Self {
        Self { shared, proves, base: Vec::new(), rows_seen: 0 }
    }

    pub fn exchange(&mut self, context: &mut Context, checker: &mut Checker, advice: &mut Option<Arc<Advice>>) {
        let mut news = self.shared.0.lock().unwrap_or_else(PoisonError::into_inner);
        let rows = if self.proves {
            let known = news.rows.len();
            news.rows.extend_from_slice(&context.pool.rows[known..]);
            news.advice.clone_from(advice);
            Vec::new()
        } else {
            advice.clone_from(&news.advice);
            let seen = std::mem::replace(&mut self.rows_seen, news.rows.len());
            news.rows[seen..].to_vec()
        };
        let own = context.best.clone().map(|best| {
            let rank = [context.value, context.objective.size_of(&best)];
            (best, rank)
        });
        let other = news.best.clone().filter(|other| own.as_ref().is_none_or(|own| own.0 != other.0));
        if own.as_ref().is_some_and(|own| news.best.as_ref().is_none_or(|other| own.1 < other.1)) {
            news.best.clone_from(&own);
        }
        drop(news);

        rows.into_iter().for_each(|row| context.pool.add(row));
        if let Some((sites, rank)) = other {
            if own.as_ref().is_none_or(|own| rank < own.1) {
                (context.best, context.value) = (Some(sites.clone()), rank[0]);
            }
            // Both have changed the plan, and in a large network most likely in different places.
            if let Some((own, _)) = own.filter(|own| own.0 != self.base && sites != self.base && !self.base.is_empty())
            {
                let [base, own, other] = [&self.base, &own, &sites].map(|sites| context.instance.shares(sites));
                let merged = (0..base.len()).map(|it| if own[it] == base[it] { other[it] } else { own[it] });
                checker.reset(&merged.collect::<Vec<_>>());
                context.consider(checker);
            }
        }
        self.base = context.best.clone().unwrap_or_default();
    }
}
