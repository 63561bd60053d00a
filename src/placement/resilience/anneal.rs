//! Simulated annealing, for the questions that let traffic go unserved.
//!
//! A state may break the question's limit and the requirements, each at a price that rises while it is broken and
//! falls while it is kept. A move is judged by its objective first, so most moves need no check of the failures.

use super::check::Checker;
use super::context::{Context, Planner};
use super::objective::Goal;
use crate::placement::Evaluator;

/// The moves between two changes of the prices.
const BATCH: u64 = 50;
/// What a price rises or falls by after a batch, and the most that it is. The end of a cooling must reach a plan, and
/// so has a steeper step and no limit.
const PRICE_STEPS: [f64; 2] = [1.03, 1.25];
const MOST_PRICES: [f64; 2] = [4.0, 1e6];
const END_OF_COOLING: f64 = 0.7;
/// The first and the last of a cooling.
const TEMPERATURES: [f64; 2] = [0.1, 0.005];
/// The moves of the first cooling, for each site. Each later one is longer by half.
const FIRST_COOLING: u64 = 100;

/// The three parts of a state's energy.
#[derive(Clone, Copy, Debug, Default)]
struct Terms {
    value: f64,
    /// In typical sites: by how much the limit is passed, and the requirements are missed.
    faults: [f64; 2],
}

pub(super) struct Anneal<'a> {
    checker: Checker<'a>,
    /// Only a score needs one.
    evaluator: Option<Evaluator<'a>>,
    open: Vec<usize>,
    size: f64,
    terms: Terms,
    /// The mean change of the value in a move. Temperatures and prices are multiples of it.
    scale: f64,
    prices: [f64; 2],
    /// Where the next coolings begin. The later ones begin at the best plan.
    starts: Vec<Vec<usize>>,
    /// Towers at which one more site would mend something.
    wanted: Vec<usize>,
    moves: u64,
    cooling: u64,
}

impl<'a> Anneal<'a> {
    /// Each start is a list of free towers in order, which keeps k if there is one. There must be a start.
    pub fn new(context: &mut Context<'a>, mut starts: Vec<Vec<usize>>) -> Self {
        starts.reverse();
        let first = starts.pop().unwrap_or_default();
        let mut anneal = Self {
            checker: Checker::new(context.instance, context.instance.shares(&first)),
            evaluator: None,
            open: Vec::new(),
            size: 0.0,
            terms: Terms::default(),
            scale: 1.0,
            prices: [1.0; 2],
            wanted: Vec::new(),
            moves: 0,
            cooling: FIRST_COOLING * (first.len() as u64 + 5),
            starts,
        };
        anneal.go_to(context, first);
        let changes: Vec<f64> =
            (0..BATCH).filter_map(|_| anneal.try_move(context, None)).filter(|&it| it > 0.0).collect();
        let least = if context.objective.goal == Goal::Score { 1e-6 } else { 1e-3 };
        anneal.scale = (changes.iter().sum::<f64>() / changes.len().max(1) as f64).max(least);
        anneal
    }

    fn go_to(&mut self, context: &mut Context<'a>, chosen: Vec<usize>) {
        let objective = context.objective;
        self.checker.reset(&context.instance.shares(&chosen));
        self.evaluator =
            (objective.goal == Goal::Score).then(|| Planner::new(objective.problem).evaluator(&chosen).clone());
        (self.size, self.open) = (objective.size_of(&chosen), chosen);
        self.terms = self.cheap_terms(context, self.size);
        self.terms.faults[1] = self.checker.penalty(f64::INFINITY);
        self.checker.commit();
        context.account_for(&mut self.checker);
    }

    /// All but the requirements.
    fn cheap_terms(&self, context: &Context, size: f64) -> Terms {
        let (instance, objective, lost) = (context.instance, context.objective, self.checker.fair.lost);
        let (value, over) = match objective.goal {
            Goal::Score => (-self.evaluator.as_ref().map_or(0.0, Evaluator::score), 0.0),
            Goal::Budget(_) => (lost as f64, (size - objective.most_size()) / context.typical_size),
            Goal::Serve { .. } => (size, (lost - instance.may_lose.unwrap_or(lost)) as f64 / instance.unit),
        };
        Terms { value, faults: [if over > 0.0 { over + 0.01 } else { 0.0 }, 0.0] }
    }

    fn energy(&self, terms: Terms) -> f64 {
        terms.value + self.scale * (self.prices[0] * terms.faults[0] + self.prices[1] * terms.faults[1])
    }

    /// One batch of moves.
    pub fn step(&mut self, context: &mut Context<'a>) {
        if self.moves >= self.cooling {
            (self.moves, self.cooling) = (0, self.cooling + self.cooling / 2);
            let best = context.best.clone().filter(|best| best.len() < context.instance.free.len());
            let mut start = self.starts.pop().or(best).unwrap_or_else(|| self.open.clone());
            start.sort_unstable();
            self.go_to(context, start);
        }
        let [hot, cold] = TEMPERATURES;
        let temperature = self.scale * hot * (cold / hot).powf(self.moves as f64 / self.cooling as f64);
        self.wanted.clear();
        if self.terms.faults[1] > 0.0 {
            for breach in self.checker.breaches(4, context.rng.usize(..)) {
                self.wanted.extend(breach.towers().iter().map(|&tower| tower as usize));
            }
            self.terms.faults[1] = self.checker.penalty(f64::INFINITY);
            self.checker.commit();
        }
        for _ in 0..BATCH {
            if !(context.stop)() {
                self.try_move(context, Some(temperature));
            }
        }
        self.moves += BATCH;
        let phase = usize::from(self.moves as f64 > END_OF_COOLING * self.cooling as f64);
        let (step, most) = (PRICE_STEPS[phase], MOST_PRICES[phase]);
        for (price, fault) in self.prices.iter_mut().zip(self.terms.faults) {
            *price = (*price * if fault > 0.0 { step } else { step.recip() }).clamp(0.01, most);
        }
    }

    /// The end of a random walk.
    fn near(context: &mut Context, tower: usize, steps: usize) -> usize {
        (0..steps).fold(tower, |at, _| {
            context.rng.choice(context.instance.graph.halves_from(at)).map_or(at, |it| it.to as usize)
        })
    }

    /// A tower to open, a site to close, or both.
    fn propose(&self, context: &mut Context) -> [Option<usize>; 2] {
        let (instance, objective, shares) = (context.instance, context.objective, self.checker.shares());
        let is_closed = |&tower: &usize| instance.is_free(tower) && shares[tower] == 0.0;
        let mut closing = context.rng.choice(&self.open).copied();
        let (kind, tries) = (context.rng.f64(), context.rng.usize(1..=6));
        let is_mending = !self.wanted.is_empty() && context.rng.bool();
        let draws = std::iter::repeat_with(|| match closing {
            _ if is_mending => context.rng.choice(&self.wanted).copied(),
            Some(site) if kind < 0.65 => {
                let steps = context.rng.usize(1..=6);
                Some(Self::near(context, site, steps))
            }
            _ => context.rng.choice(&instance.free).copied(),
        });
        let price =
            |tower: usize| objective.problem.network().towers[tower].cost / (instance.fibre[tower] as f64 + 1.0);
        let opening = draws
            .take(4 * tries)
            .flatten()
            .filter(is_closed)
            .take(tries)
            .min_by(|&a, &b| price(a).total_cmp(&price(b)));
        if let Some(tower) = opening.filter(|_| is_mending && kind < 0.5) {
            let walk = std::iter::successors(Some(tower), |&at| Some(Self::near(context, at, 1)));
            closing = walk.take(40).find(|&at| instance.is_free(at) && shares[at] > 0.0).or(closing);
        }
        if !is_mending && context.rng.bool() {
            let wanted = std::iter::repeat_with(|| context.rng.choice(&self.wanted).copied()).take(20).flatten();
            closing = wanted.filter(|&at| instance.is_free(at)).find(|&at| shares[at] > 0.0).or(closing);
        }
        match context.rng.u8(..8) {
            _ if objective.goal == Goal::Score => {
                [opening.filter(|_| closing.is_some()), closing.filter(|_| opening.is_some())]
            }
            0 => [opening, None],
            1 => [None, closing],
            _ => [opening, closing],
        }
    }

    /// Returns the size of the change in value, if there was a move. With no temperature, none is kept.
    fn try_move(&mut self, context: &mut Context<'a>, temperature: Option<f64>) -> Option<f64> {
        let [opening, closing] = self.propose(context);
        context.spend(300);
        let changes: Vec<(usize, f64)> = opening.zip(Some(1.0)).into_iter().chain(closing.zip(Some(0.0))).collect();
        changes.first()?;
        let size = changes.iter().fold(self.size, |size, it| size + (2.0 * it.1 - 1.0) * context.objective.size[it.0]);
        let most =
            temperature.map_or(f64::INFINITY, |it| self.energy(self.terms) - it * context.rng.f64().max(1e-300).ln());
        let (mut trial, mut is_kept) = (None, true);
        if let Some(evaluator) = &mut self.evaluator {
            let before = evaluator.simplex().work();
            trial = Some(evaluator.begin());
            changes.iter().for_each(|change| evaluator.switch(change.0));
            is_kept = evaluator.solve_above(-most, || false);
            context.spend(3 * evaluator.simplex().work().saturating_sub(before));
        }
        if is_kept {
            self.checker.set(&changes);
        }
        let mut terms = self.cheap_terms(context, size);
        is_kept &= temperature.is_some() && self.energy(terms) <= most;
        if is_kept {
            terms.faults[1] = self.checker.penalty((most - self.energy(terms)) / (self.scale * self.prices[1]));
            is_kept = self.energy(terms) <= most;
        }
        if let Some((evaluator, trial)) = self.evaluator.as_mut().zip(trial) {
            if is_kept { evaluator.keep(trial) } else { evaluator.undo(trial) }
        }
        let change = (terms.value - self.terms.value).abs();
        if is_kept {
            self.open.retain(|&site| Some(site) != closing);
            self.open.extend(opening);
            (self.terms, self.size) = (terms, size);
            if terms.faults == [0.0; 2] && terms.value < context.value {
                context.consider(&mut self.checker);
            }
            self.checker.commit();
        } else {
            self.checker.roll_back();
        }
        context.account_for(&mut self.checker);
        Some(change)
    }
}
