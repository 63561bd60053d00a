//! The figures of one plan, worked out once for every table and file.

use std::io;
use std::time::Duration;

use super::style::{Symbol, Usage};
use super::{Answer, proof};
use crate::analysis::{self, Assessment};
use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Plan, Problem};
use crate::search::{Outcome, Status};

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
}

impl<'a> Digest<'a> {
    pub fn new(answer: &Answer<'a>) -> Self {
        let (network, plan) = (&**answer.problem.network(), &*answer.outcome.best);
        let assessment = Assessment::new(network, answer.outcome.best.clone());
        let (mut taken, mut customers) = (plan.served.clone(), vec![0; network.towers.len()]);
        for (link, &flow) in network.links.iter().zip(&plan.flow) {
            taken[link.from] = taken[link.from] - flow;
            taken[link.to] = taken[link.to] + flow;
        }
        for tower in 0..network.towers.len() {
            let site = if assessment.is_sink[tower] { Some(tower) } else { assessment.routes.main_sink(tower) };
            site.into_iter().for_each(|site| customers[site] += 1);
        }
        let towers = network.towers.iter().zip(&assessment.is_sink).zip(&plan.served);
        let symbols = towers.map(|((tower, &is_sink), &served)| Symbol::of(tower, is_sink, Some(served))).collect();
        let usage = network.links.iter().zip(&plan.flow).map(|(link, &flow)| Usage::of(flow, link.capacity)).collect();
        Self { answer: *answer, network, plan, assessment, symbols, usage, taken, customers }
    }

    /// Hands `read` today's network and then each plan. Today's flow follows the first plan's weights.
    pub fn after_today<R>(answers: &[Answer], read: impl FnOnce(&[Digest]) -> io::Result<R>) -> io::Result<R> {
        let first = answers.first().ok_or_else(|| io::Error::other("there is no plan to compare"))?;
        let network = analysis::without_requirements(first.problem.network().clone());
        let problem = Problem::new(network, 0, first.problem.weights()).map_err(io::Error::other)?;
        let best = problem.evaluate(&[]).map_err(io::Error::other)?.into();
        let outcome =
            Outcome { best, bound: None, status: Status::Finished, elapsed: Duration::ZERO, notes: Vec::new() };
        let today = Answer { name: "Today", points: first.points, ..Answer::new(&problem, "", &outcome) };
        read(&[&today].into_iter().chain(answers).map(Digest::new).collect::<Vec<_>>())
    }

    pub fn name(&self) -> &'a str {
        if self.answer.name.is_empty() { "This plan" } else { self.answer.name }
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
        proof::proven_gap(self.answer.question, self.answer.outcome)
    }

    /// The most traffic that one failure loses, under a maximum flow.
    pub fn worst_outage(&self) -> Option<Bandwidth> {
        let study = analysis::Study::new(self.answer.problem.network().clone(), &self.plan.new_sinks).ok()?;
        Some(analysis::outages::worst(&study))
    }
}
