//! The figures of one plan, worked out once for every table and file.

use std::io;
use std::sync::Arc;

use super::Answer;
use super::style::{Symbol, Usage};
use super::works::{Backbone, Works};
use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Plan, Problem};
use crate::planning::analysis::caveats::Caveat;
use crate::planning::analysis::{self, Assessment, Cause};
use crate::search::Outcome;

/// How each tower and link fares in a plan.
pub(crate) struct Reading {
    pub assessment: Assessment,
    pub symbols: Vec<Symbol>,
    pub usage: Vec<Usage>,
}

impl Reading {
    pub fn new(network: &Network, plan: &Arc<Plan>, works: Option<&Works>) -> Self {
        let mut assessment = Assessment::new(network, plan.clone());
        let towers = network.towers.iter().zip(&assessment.is_sink).zip(&plan.served);
        let mut symbols = towers.map(|((tower, &is_sink), &served)| Symbol::of(tower, is_sink, Some(served))).collect();
        match works {
            Some(Works::Links(it)) if it.chooses_customers() => {
                let left_out = assessment.causes.iter_mut().zip(&plan.served).filter(|it| *it.1 == Bandwidth::ZERO);
                left_out.for_each(|(cause, _)| *cause = cause.and(Some(Cause::NotChosen)));
            }
            Some(Works::Backbone(it)) => {
                symbols = it.symbols();
                assessment.causes.fill(None);
                (assessment.short_towers, assessment.unserved_count) = (Vec::new(), 0);
            }
            _ => {}
        }
        let usage = network.links.iter().zip(&plan.flow).map(|(link, &flow)| Usage::of(flow, link.capacity)).collect();
        Self { assessment, symbols, usage }
    }
}

pub(crate) struct Digest<'a> {
    pub answer: Answer<'a>,
    pub network: &'a Network,
    pub plan: &'a Plan,
    pub assessment: Assessment,
    pub symbols: Vec<Symbol>,
    pub usage: Vec<Usage>,
    /// For each tower, the traffic that its fibre takes, its own included.
    pub taken: Vec<Bandwidth>,
    /// For each tower, how many towers send most of their traffic to it, itself included.
    pub customers: Vec<usize>,
    pub caveats: Vec<Caveat>,
}

impl<'a> Digest<'a> {
    pub fn new(answer: &Answer<'a>) -> Self {
        let (network, plan) = (&**answer.problem.network(), &*answer.outcome.best);
        let Reading { assessment, symbols, usage } = Reading::new(network, &answer.outcome.best, answer.works());
        let (taken, mut customers) = (assessment.taken(network), vec![0; network.towers.len()]);
        for tower in 0..network.towers.len() {
            let site = if assessment.is_sink[tower] { Some(tower) } else { assessment.routes.main_sink(tower) };
            site.into_iter().for_each(|site| customers[site] += 1);
        }
        Self { answer: *answer, network, plan, assessment, symbols, usage, taken, customers, caveats: answer.caveats() }
    }

    /// Hands `read` today's network and then each plan. Today's flow follows the first plan's weights.
    pub fn after_today<R>(answers: &[Answer], read: impl FnOnce(&[Digest]) -> io::Result<R>) -> io::Result<R> {
        let first = answers.first().ok_or_else(|| io::Error::other("there is no plan to compare"))?;
        let network =
            analysis::without_requirements(first.works().map_or(first.problem.network(), Works::network).clone());
        let problem = Problem::new(network, 0, first.problem.weights()).map_err(io::Error::other)?;
        let outcome = Outcome::given(problem.evaluate(&[]).map_err(io::Error::other)?.into());
        let today = Answer { name: "Today", points: first.points, ..Answer::new(&problem, "", &outcome) };
        read(&[&today].into_iter().chain(answers).map(Digest::new).collect::<Vec<_>>())
    }

    pub fn name(&self) -> &'a str {
        if self.answer.name.is_empty() { "This plan" } else { self.answer.name }
    }

    pub fn works(&self) -> Option<&'a Works> {
        self.answer.works()
    }

    pub fn backbone(&self) -> Option<&'a Backbone> {
        self.works()?.backbone()
    }

    /// What it builds, as in "3 new fibre sites".
    pub fn contents(&self) -> String {
        self.works()
            .map_or_else(|| super::figures::counted(self.plan.new_sinks.len(), "new fibre site"), Works::contents)
    }

    /// Junctions are not towers to serve.
    pub fn tower_count(&self) -> usize {
        self.network.towers.iter().filter(|tower| tower.role != Role::Junction).count()
    }

    pub fn fully_served(&self) -> usize {
        self.tower_count() - self.assessment.short_towers.len()
    }

    pub fn partly_served(&self) -> usize {
        self.assessment.short_towers.len() - self.assessment.unserved_count
    }

    pub fn lost(&self, tower: usize) -> Bandwidth {
        self.network.towers[tower].offered_load() - self.plan.served[tower]
    }

    /// Whether both allow for the same headroom and forecast, without which their figures do not compare.
    pub fn shares_conditions_with(&self, other: &Digest) -> bool {
        self.network.conditions() == other.network.conditions()
    }

    /// `None` unless the plan serves more than `today`, of the same traffic.
    pub fn cost_per_added_mbps(&self, today: &Digest) -> Option<f64> {
        let added = self.plan.served_load - today.plan.served_load;
        (added > Bandwidth::ZERO && self.shares_conditions_with(today)).then(|| self.plan.cost / added.mbps())
    }

    /// Whether the score is what its sites are judged by.
    pub fn has_score(&self) -> bool {
        self.answer.question.is_scored() && !self.plan.new_sinks.is_empty()
    }

    /// How far from its figure the best possible one may lie, as a share.
    pub fn gap(&self) -> Option<f64> {
        self.answer.standing().gap()
    }

    /// The most traffic that one failure loses, under a maximum flow.
    pub fn worst_outage(&self) -> Option<Bandwidth> {
        if !self.answer.question.allows_any_flow() {
            return None;
        }
        let study = analysis::Study::new(self.answer.problem.network().clone(), &self.plan.new_sinks).ok()?;
        Some(analysis::outages::worst(&study))
    }
}
