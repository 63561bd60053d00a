//! The three MILPs (§3.2, §4.2).
//!
//! Every variable runs from 0 to 1: traffic is a share of the load or the capacity that limits it. That keeps the
//! objective's coefficients above the solvers' tolerances. No limit counts for more than the network's whole load.
//!
//! **Departures.** In formula 3.7 a sink's arc holds its links' capacities; here it holds its own load too. The "large"
//! M is a tower's load and link capacity, and N a link's capacity. A link has one direction variable, not two. The
//! program of §4.2 never demands that all load is served; ours does.

use crate::milp::{Column, Model, Relation, Sense, Variable};
use crate::network::{Bandwidth, Role};
use crate::placement::{Plan, Problem};

/// Builds a model, whose start is the plan if there is one.
pub(in crate::placement::algorithms) type Formulate = fn(&Problem, Option<&Plan>) -> Formulation;

/// A model, and how to read a choice from its solutions.
pub(in crate::placement::algorithms) struct Formulation {
    pub model: Model,
    /// Each free tower, and the variable that makes it a sink.
    pub choices: Vec<(usize, Variable)>,
}

/// Model 1: a supersource feeds each tower its load, and only a sink has an arc to the supersink.
pub(in crate::placement::algorithms) fn model1(problem: &Problem, start: Option<&Plan>) -> Formulation {
    let mut builder = Builder::new(problem, start, Sense::Maximise);
    builder.add_supersink();
    builder.add_count();
    builder.finish("Model 1: the objective is the score")
}

/// Model 2: a sink's balance is lifted by a big M, and each link has one direction.
pub(in crate::placement::algorithms) fn model2(problem: &Problem, start: Option<&Plan>) -> Formulation {
    let mut builder = Builder::new(problem, start, Sense::Maximise);
    builder.add_big_m_balances();
    builder.add_directions();
    builder.add_count();
    builder.finish("Model 2: the objective is the score")
}

/// Model 1 with every load served in full, and the number of new sinks to minimise.
pub(in crate::placement::algorithms) fn fewest_sinks(problem: &Problem, start: Option<&Plan>) -> Formulation {
    let mut builder = Builder::new(problem, start, Sense::Minimise);
    builder.add_supersink();
    builder.finish("Fewest sinks: the objective is the number of new sinks that serve every load")
}

fn mbps(kbps: i64) -> f64 {
    Bandwidth::from_kbps(kbps).mbps()
}

/// The variables that all three models have. Names count towers and links from 1, in the network's order.
struct Builder<'a> {
    problem: &'a Problem,
    start: Option<&'a Plan>,
    model: Model,
    total_load: i64,
    /// For each tower that is or may be a sink.
    sink: Vec<Option<Variable>>,
    /// For each tower that has a load.
    served: Vec<Option<Variable>>,
    /// For each half-edge.
    flow: Vec<Variable>,
}

impl<'a> Builder<'a> {
    /// To maximise is to seek the score; to minimise is to serve everything with few sinks.
    fn new(problem: &'a Problem, start: Option<&'a Plan>, sense: Sense) -> Self {
        let (graph, scored) = (&problem.graph, sense == Sense::Maximise);
        let mut model = Model::new(sense);
        if scored {
            model.constant = problem.perfect_score() - problem.earning.iter().sum::<f64>();
        }
        let total_load: i64 = graph.loads().iter().sum();

        let sink = (0..graph.node_count()).map(|tower| {
            let fixed = problem.is_fixed_sink(tower);
            let count = f64::from(problem.role(tower) != Role::Existing);
            let objective = if scored { -problem.opening[tower] } else { count };
            let open = start.is_some_and(|plan| plan.new_sinks.binary_search(&tower).is_ok());
            let column = Column::binary(format!("sink_{}", tower + 1), objective, open).full_if(fixed);
            (fixed || problem.is_free(tower)).then(|| model.add_column(column))
        });
        let sink = sink.collect();
        let served = graph.loads().iter().enumerate().map(|(tower, &load)| {
            let share = start.map_or(0.0, |plan| plan.served[tower].kbps() as f64 / load as f64);
            let objective = if scored { problem.earning[tower] } else { 0.0 };
            let column = Column::share(format!("served_{}", tower + 1), objective, share).full_if(!scored);
            (load > 0).then(|| model.add_column(column))
        });
        let served = served.collect();
        let flow = graph.halves().iter().enumerate().map(|(index, half)| {
            let (link, limit) = (half.arc.edge(), half.capacity().min(total_load) as f64);
            let name = if half.arc.is_along() { "forward" } else { "backward" };
            let objective = if scored { -problem.link_rate[link] * limit } else { 0.0 };
            let share = start_flow(problem, start, index).max(0) as f64 / limit.max(1.0);
            model.add_column(Column::share(format!("{name}_{}", link + 1), objective, share))
        });
        let flow = flow.collect();
        Self { problem, start, model, total_load, sink, served, flow }
    }

    /// The most that a tower can take as a sink, in Mbit/s: formula 3.7 with its own load and any limit, and Model 2's M.
    fn intake(&self, tower: usize) -> f64 {
        mbps(self.problem.graph.intake(tower).min(self.total_load))
    }

    /// The traffic on a half-edge, in Mbit/s.
    fn traffic(&self, half: usize) -> (Variable, f64) {
        (self.flow[half], mbps(self.problem.graph.halves()[half].capacity().min(self.total_load)))
    }

    /// What a tower feeds in and receives, less what it sends, in Mbit/s.
    fn surplus(&self, tower: usize) -> Vec<(Variable, f64)> {
        let graph = &self.problem.graph;
        let mut terms: Vec<_> =
            self.served[tower].map(|share| (share, mbps(graph.loads()[tower]))).into_iter().collect();
        for half in graph.half_range(tower) {
            let (outflow, limit) = self.traffic(half);
            terms.extend([self.traffic(graph.twin(&graph.halves()[half])), (outflow, -limit)]);
        }
        terms
    }

    fn add_supersink(&mut self) {
        for (tower, number) in (0..self.sink.len()).zip(1..) {
            let mut balance = self.surplus(tower);
            if let Some(sink) = self.sink[tower] {
                let sent = self.problem.graph.half_range(tower).map(|half| start_flow(self.problem, self.start, half));
                let taken = self.start.map_or(0, |plan| plan.served[tower].kbps() - sent.sum::<i64>());
                let share = if taken > 0 { mbps(taken) / self.intake(tower) } else { 0.0 };
                let fibre = self.model.add_column(Column::share(format!("fibre_{number}"), 0.0, share));
                balance.push((fibre, -self.intake(tower)));
                self.model.add_row(format!("open_{number}"), [(fibre, 1.0), (sink, -1.0)], Relation::AtMost, 0.0);
            }
            self.model.add_row(format!("balance_{number}"), balance, Relation::Equal, 0.0);
        }
    }

    fn add_big_m_balances(&mut self) {
        for (tower, number) in (0..self.sink.len()).zip(1..) {
            let (surplus, big_m) = (self.surplus(tower), self.intake(tower));
            let Some(sink) = self.sink[tower] else {
                self.model.add_row(format!("balance_{number}"), surplus, Relation::Equal, 0.0);
                continue;
            };
            let lifted = |by: f64| surplus.iter().copied().chain([(sink, by)]);
            self.model.add_row(format!("surplus_{number}"), lifted(-big_m), Relation::AtMost, 0.0);
            if self.problem.graph.binding_limit(tower).is_some() {
                // A sink whose fibre is full must pass traffic on, which the thesis's rows forbid.
                self.model.add_row(format!("shortfall_{number}"), surplus.iter().copied(), Relation::AtLeast, 0.0);
                continue;
            }
            self.model.add_row(format!("shortfall_{number}"), lifted(big_m), Relation::AtLeast, 0.0);
            let outflow = self.problem.graph.half_range(tower).map(|half| self.traffic(half));
            let outflow: Vec<_> = outflow.chain([(sink, big_m)]).collect();
            self.model.add_row(format!("outflow_{number}"), outflow, Relation::AtMost, big_m);
        }
    }

    /// The thesis's N is the link's capacity, which is a share of 1.
    fn add_directions(&mut self) {
        let graph = &self.problem.graph;
        for (link, number) in (0..graph.edge_count()).zip(1..) {
            let Some(half) = graph.forward_half(link) else { continue };
            let (forward, backward) = (self.flow[half], self.flow[graph.twin(&graph.halves()[half])]);
            let runs_forward = start_flow(self.problem, self.start, half) > 0;
            let way = self.model.add_column(Column::binary(format!("direction_{number}"), 0.0, runs_forward));
            self.model.add_row(format!("along_{number}"), [(forward, 1.0), (way, -1.0)], Relation::AtMost, 0.0);
            self.model.add_row(format!("against_{number}"), [(backward, 1.0), (way, 1.0)], Relation::AtMost, 1.0);
        }
    }

    fn add_count(&mut self) {
        let new_sinks = self.problem.free.iter().chain(&self.problem.required).filter_map(|&tower| self.sink[tower]);
        self.model.add_row("count".into(), new_sinks.map(|sink| (sink, 1.0)), Relation::Equal, self.problem.k() as f64);
    }

    fn finish(mut self, title: &str) -> Formulation {
        let network = self.problem.network();
        self.model.comments = vec![
            format!("{title}. Written by Backhaul for the network \"{}\".", network.name),
            "sink_N is 1 if tower N has fibre, and served_N is the share of its load that is served.".into(),
            "forward_N and backward_N are the traffic on link N, as a share of its capacity".into(),
            "or of the network's whole load, whichever is less. The towers' ids:".into(),
        ];
        self.model
            .comments
            .extend(network.towers.iter().zip(1..).map(|(tower, number)| format!("{number} {}", tower.id)));
        let choices = self.problem.free.iter().filter_map(|&tower| Some((tower, self.sink[tower]?))).collect();
        Formulation { model: self.model, choices }
    }
}

/// The start's traffic along a half-edge, in kbit/s; negative if it runs the other way.
fn start_flow(problem: &Problem, start: Option<&Plan>, half: usize) -> i64 {
    let arc = problem.graph.halves()[half].arc;
    start.map_or(0, |plan| arc.sign() * plan.flow[arc.edge()].kbps())
}
