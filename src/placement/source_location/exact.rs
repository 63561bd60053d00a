//! Branch and cut on one instance, with a restart on a smaller one whenever the root has fixed many sites.

use fastrand::Rng;

use super::aggregation::Aggregation;
use super::formulation::Formulation;
use super::greedy;
use super::instance::{Goal, Instance, Routing, Solution};
use super::near_tree::NearTree;
use super::separation::Separation;
use crate::milp::{BranchAndCut, Oracle, Program, Row, Stage};
use crate::search::Stop;

/// It restarts once this share of the sites is fixed: during the rounds of cuts at the root, and after them.
const RESTART_SHARES: [f64; 2] = [0.7, 0.4];

/// What the root's linear program says about a site.
#[derive(Clone, Copy, Debug)]
pub(super) struct Advice {
    pub id: u32,
    pub open: f64,
    /// Its reduced cost, as a share of a typical site's cost.
    pub reduced: f64,
}

pub(super) struct Exact<'a> {
    search: BranchAndCut,
    judge: Judge<'a>,
    /// No solution within the cutoff has a lower value.
    bound: f64,
    root_values: Vec<f64>,
    rounding_work: u64,
    restart_checked_at: f64,
    has_advice: bool,
    /// Whether other threads have parts of the tree. After a restart it has the whole again.
    is_split: bool,
}

/// The part that branch and cut calls back.
#[derive(Clone)]
struct Judge<'a> {
    instance: Instance,
    aggregation: Option<Aggregation>,
    /// Of the aggregation, if there is one.
    model: Formulation,
    goal: Goal,
    price: f64,
    best_value: f64,
    found: Option<Solution>,
    /// The values of the sites at the last separation.
    separated: Vec<f64>,
    rng: Rng,
    work: u64,
    stop: Stop<'a>,
}

fn modelled<'a>(instance: &'a Instance, aggregation: &'a Option<Aggregation>) -> &'a Instance {
    aggregation.as_ref().map_or(instance, |aggregation| &aggregation.coarse)
}

impl Judge<'_> {
    fn formulate(&mut self) -> Program {
        let instance = modelled(&self.instance, &self.aggregation);
        let program;
        (self.model, program) = Formulation::new(instance, &self.goal, self.price);
        self.work += 20 * instance.size();
        program
    }

    fn offer(&mut self, routing: &Routing) {
        self.work += routing.flow.work;
        let solution = routing.solution(&self.instance);
        if self.goal.value(&solution) < self.best_value {
            (self.best_value, self.found) = (self.goal.value(&solution), Some(solution));
        }
    }

    /// The greedy algorithm, with the sites cheaper as far as the linear program opens them.
    fn round(&mut self, values: &[f64]) {
        let mut shares = vec![0.0; self.instance.node_count()];
        self.instance.sites().zip(values).for_each(|((node, _), &share)| shares[node] = share);
        let open = |node: usize| shares[node];
        let mut sure: Vec<usize> = (0..shares.len()).filter(|&node| open(node) > 0.7).collect();
        sure.sort_by(|&a, &b| open(b).total_cmp(&open(a)));
        let mut routing = greedy::affordable(&self.instance, &self.goal, sure);
        greedy::complete(&self.instance, &self.goal, &mut routing, |node| 1.01 - open(node), self.stop);
        self.offer(&routing);
    }
}

impl Oracle for Judge<'_> {
    fn cutoff(&self) -> f64 {
        self.model.objective_of(self.goal.cutoff(self.best_value))
    }

    fn separate(&mut self, values: &[f64], stage: Stage) -> Vec<Row> {
        let may_lose = self.goal.most_lost - self.instance.settled.lost;
        let (cuts, work) = Separation::new(modelled(&self.instance, &self.aggregation), &self.model, values, may_lose)
            .run(stage, &mut self.separated, &mut self.rng, self.stop);
        self.work += work;
        cuts
    }

    fn accept(&mut self, binaries: &[f64]) {
        let open = self.instance.sites().zip(binaries).filter(|&(_, &open)| open > 0.5);
        self.offer(&Routing::new(&self.instance, open.map(|((node, _), _)| node)));
    }

    fn refine(&mut self, values: &[f64], stage: Stage) -> Option<Program> {
        let tolerance = match stage {
            Stage::Root(_) => (0.02 * self.model.unit) as i64,
            Stage::Node => return None,
            Stage::Integral => 0,
        };
        self.aggregation = self.aggregation.as_ref()?.refined(&self.instance, values, tolerance, &mut self.work)?;
        Some(self.formulate())
    }
}

impl<'a> Exact<'a> {
    /// It looks for solutions of a lower value than `best_value`. The instance must be reduced.
    pub fn new(instance: Instance, goal: Goal, price: f64, best_value: f64, rng: Rng, stop: Stop<'a>) -> Self {
        let aggregation = Aggregation::new(&instance);
        let (model, program) = Formulation::new(modelled(&instance, &aggregation), &goal, price);
        let search = BranchAndCut::new(program);
        let judge = Judge {
            work: 20 * instance.size(),
            instance,
            aggregation,
            model,
            goal,
            price,
            best_value,
            found: None,
            separated: Vec::new(),
            rng,
            stop,
        };
        let (bound, restart_checked_at) = (f64::NEG_INFINITY, f64::NAN);
        Self {
            search,
            judge,
            bound,
            root_values: Vec::new(),
            rounding_work: 0,
            restart_checked_at,
            has_advice: false,
            is_split: false,
        }
    }

    pub fn work(&self) -> u64 {
        self.search.work() + self.judge.work
    }

    pub fn is_at_root(&self) -> bool {
        self.search.is_at_root()
    }

    pub fn is_done(&self) -> bool {
        self.bound == f64::INFINITY || self.bound > self.judge.goal.cutoff(self.judge.best_value)
    }

    /// No solution has a lower value.
    pub fn bound(&self) -> f64 {
        if self.is_done() {
            self.judge.best_value
        } else {
            self.judge.goal.round_up(self.bound).min(self.judge.best_value)
        }
    }

    /// Tells it of a solution that was found elsewhere.
    pub fn beat(&mut self, value: f64) {
        self.judge.best_value = self.judge.best_value.min(value);
    }

    pub fn take_found(&mut self) -> Option<Solution> {
        self.judge.found.take()
    }

    /// For the sites that a better solution may open.
    pub fn take_advice(&mut self) -> Option<Vec<Advice>> {
        std::mem::take(&mut self.has_advice).then_some(())?;
        let (instance, reduced) = (&self.judge.instance, self.search.root().map_or(&[][..], |root| &root.reduced));
        let free = instance.sites().zip(self.root_values.iter().zip(reduced));
        let free = free.map(|((_, site), (&open, &reduced))| Advice { id: site.id, open, reduced });
        Some(free.chain(instance.settled.sites.iter().map(|&id| Advice { id, open: 1.0, reduced: -1.0 })).collect())
    }

    /// The bound before it is rounded.
    pub fn raw_bound(&self) -> f64 {
        self.bound
    }

    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// Gives away half of the tree, if that is large enough to be worth a copy.
    pub fn split(&mut self) -> Option<Self> {
        let search = self.search.split()?;
        self.is_split = true;
        let judge = Judge { rng: self.judge.rng.fork(), found: None, ..self.judge.clone() };
        Some(Self { search, judge, root_values: Vec::new(), has_advice: false, ..*self })
    }

    pub fn step(&mut self) {
        let was_at_root = self.search.is_at_root();
        let values = self.search.step(&mut self.judge);
        self.bound = self.bound.max(self.judge.model.value_of(self.search.bound()));
        let Some(values) = values.filter(|_| !self.is_done()) else { return };
        let has_left_root = was_at_root && !self.search.is_at_root();
        if has_left_root || self.rounding_work * if was_at_root { 12 } else { 30 } < self.work() {
            let before = self.judge.work;
            self.judge.round(&values);
            self.rounding_work += self.judge.work - before;
        }
        if was_at_root {
            (self.root_values, self.has_advice) = (values, true);
        }
        if was_at_root || self.restart_checked_at != self.judge.best_value {
            self.restart_checked_at = self.judge.best_value;
            let share = RESTART_SHARES[usize::from(!self.is_at_root())];
            let fixed = self.search.fixed(self.judge.cutoff());
            let is_worth_it = fixed.len() > 20 && fixed.iter().flatten().count() as f64 > share * fixed.len() as f64;
            if is_worth_it && !self.is_done() {
                self.restart();
            }
        }
    }

    /// The instance without the sites that the root has fixed. `None` if it has no solution.
    fn narrowed(&mut self) -> Option<Instance> {
        let judge = &mut self.judge;
        let mut decided = vec![None; judge.instance.node_count()];
        judge
            .instance
            .sites()
            .zip(self.search.fixed(judge.cutoff()))
            .for_each(|((node, _), &fixed)| decided[node] = fixed);
        judge.instance.reduced(&judge.goal, |node, _| decided[node], &mut judge.work, judge.stop)
    }

    /// Dynamic programming for the solutions within the cutoff, if they are those of a near-tree.
    pub fn near_tree(&mut self) -> Option<NearTree<'a>> {
        NearTree::new(self.narrowed()?, self.judge.goal, self.judge.price, self.judge.stop)
    }

    fn restart(&mut self) {
        let Some(instance) = self.narrowed() else {
            self.bound = f64::INFINITY;
            return;
        };
        if std::mem::take(&mut self.is_split) {
            self.bound = f64::NEG_INFINITY;
        }
        let judge = &mut self.judge;
        judge.work += self.search.work();
        (judge.aggregation, judge.instance) = (Aggregation::new(&instance), instance);
        (self.search, self.has_advice) = (BranchAndCut::new(judge.formulate()), false);
    }
}
