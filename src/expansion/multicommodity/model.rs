//! Putz's three flow models (§3.3.1, §3.4.1 and §3.4.2), as columns and rows.
//!
//! **Model.** The binary x buys a *module*: one step of an edge, in one direction. Free capacity is a module of no
//! cost, and an edge has at most one. The flow g of a commodity k is a share of its demand d. Modules that share their
//! flows form a *bundle*: all those of an arc, or under DMCF each by itself. For each bundle,
//!
//! ```text
//! capacity    Σ_k d_k·g_k ≤ Σ_m u_m·x_m
//! coupling    g_k ≤ Σ_m x_m               for each k
//! ```
//!
//! SCF has one commodity, and the others one for each customer. Some optimum has no cycle of flow, so a commodity has
//! no flow out of its customer, into the root, or where it cannot reach its customer.

use std::ops::Range;

use crate::expansion::instance::{Arc, Instance, ROOT};
use crate::milp::{Entry, Row};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// SCF.
    Single,
    /// MCF.
    Multi,
    /// DMCF.
    Disaggregated,
}

pub(super) struct Module {
    pub arc: Arc,
    pub level: usize,
    /// At most the total demand.
    capacity: i64,
}

pub(super) struct Flow {
    bundle: usize,
    pub commodity: usize,
}

/// The columns are the modules, which are the same under every [`Kind`], and then the flows. All are from 0 to 1.
pub(super) struct FlowModel<'a> {
    pub instance: &'a Instance,
    pub kind: Kind,
    pub modules: Vec<Module>,
    bundles: Vec<Range<usize>>,
    /// For each commodity.
    pub demands: Vec<i64>,
    pub flows: Vec<Flow>,
    /// Inflow less outflow at a node, each with its commodity.
    pub balances: Vec<(Row, usize)>,
}

impl<'a> FlowModel<'a> {
    /// `None` if it has more than `most_flows`.
    pub fn new(instance: &'a Instance, kind: Kind, most_flows: usize) -> Option<Self> {
        let (modules, bundles, demands, flows, balances) = Default::default();
        let mut model = Self { instance, kind, modules, bundles, demands, flows, balances };
        let total = instance.total_demand();
        let bundles_of: Vec<_> = instance.arcs().map(|arc| model.add_modules(arc, total)).collect();
        let terminals: Vec<usize> = instance.terminals().collect();
        for customers in terminals.chunks(if kind == Kind::Single { usize::MAX } else { 1 }) {
            model.add_commodity(customers, &bundles_of);
            if model.flows.len() > most_flows {
                return None;
            }
        }
        Some(model)
    }

    /// Gives the arc's bundles.
    fn add_modules(&mut self, arc: Arc, total: i64) -> Range<usize> {
        let (first, first_bundle) = (self.modules.len(), self.bundles.len());
        if self.instance.allows(arc) && self.instance.ends(arc)[1] != ROOT {
            let steps = self.instance.edges[arc.edge()].steps.iter().enumerate();
            let modules = steps.map(|(level, step)| Module { arc, level, capacity: step.capacity.min(total) });
            self.modules.extend(modules.filter(|module| module.capacity > 0));
        }
        let own = first..self.modules.len();
        match self.kind {
            Kind::Disaggregated => self.bundles.extend(own.map(|module| module..module + 1)),
            _ => self.bundles.extend(Some(own).filter(|own| !own.is_empty())),
        }
        first_bundle..self.bundles.len()
    }

    /// Searches backwards from the customers.
    fn add_commodity(&mut self, customers: &[usize], bundles_of: &[Range<usize>]) {
        let (instance, commodity) = (self.instance, self.demands.len());
        let demand: i64 = customers.iter().map(|&node| instance.demand[node]).sum();
        self.demands.push(demand);
        let balance = |least: f64| (Row { entries: Vec::new(), least, is_equation: true }, commodity);
        let (mut row_of, mut reached) = (vec![None; instance.node_count()], customers.to_vec());
        for &node in customers {
            row_of[node] = Some(self.balances.len());
            self.balances.push(balance(instance.demand[node] as f64 / demand as f64));
        }
        while let Some(node) = reached.pop() {
            for (arc, from) in instance.entering(node).filter(|&(_, from)| from != node && customers != [from]) {
                for bundle in bundles_of[arc.index()].clone() {
                    if from != ROOT && row_of[from].is_none() {
                        row_of[from] = Some(self.balances.len());
                        self.balances.push(balance(0.0));
                        reached.push(from);
                    }
                    let column = self.column(self.flows.len());
                    self.flows.push(Flow { bundle, commodity });
                    for (row, sign) in [(row_of[node], 1.0), (row_of[from], -1.0)] {
                        row.into_iter().for_each(|row| self.balances[row].0.entries.push((column, sign)));
                    }
                }
            }
        }
    }

    pub fn column(&self, flow: usize) -> u32 {
        (self.modules.len() + flow) as u32
    }

    /// Those that carry a flow.
    pub fn modules_of(&self, flow: usize) -> Range<usize> {
        self.bundles[self.flows[flow].bundle].clone()
    }

    /// For each module, what it adds to the objective and to the coverage row.
    pub fn coefficients(&self) -> impl Iterator<Item = [f64; 2]> {
        let instance = self.instance;
        self.modules.iter().map(|module| instance.coefficients(&instance.edges[module.arc.edge()], module.level))
    }

    /// At most one module on each edge.
    pub fn choices(&self) -> Vec<Row> {
        let (columns, edge) = (Vec::from_iter(0..self.modules.len()), |module: usize| self.modules[module].arc.edge());
        let rivals = columns.chunk_by(|&a, &b| edge(a) == edge(b)).filter(|rivals| rivals.len() > 1);
        rivals.map(|rivals| Row::at_least(rivals.iter().map(|&module| (module as u32, -1.0)).collect(), -1.0)).collect()
    }

    pub fn coverage(&self) -> Option<Row> {
        let terms = || (0..).zip(self.coefficients().map(|[_, row]| row)).filter(|term| term.1 > 0.0);
        let largest = terms().map(|term| term.1).reduce(f64::max)?;
        let entries = terms().map(|(module, row)| (module, -row / largest)).collect();
        Some(Row::at_least(entries, -self.instance.row_limit() / largest))
    }

    /// Those that the coupling implies are left out.
    pub fn capacities(&self) -> Vec<Row> {
        let mut carried: Vec<Vec<(u32, i64)>> = vec![Vec::new(); self.bundles.len()];
        for (index, flow) in self.flows.iter().enumerate() {
            carried[flow.bundle].push((self.column(index), self.demands[flow.commodity]));
        }
        let row = |(bundle, carried): (&Range<usize>, Vec<(u32, i64)>)| {
            let [least, most] = [bundle.start, bundle.end - 1].map(|module| self.modules[module].capacity);
            let is_implied = self.kind != Kind::Single && carried.iter().map(|flow| flow.1).sum::<i64>() <= least;
            let bought = bundle.clone().map(|module| (module as u32, self.modules[module].capacity));
            let terms = bought.chain(carried.into_iter().map(|(column, demand)| (column, -demand)));
            let entries = terms.map(|(column, amount)| (column, amount as f64 / most as f64));
            (!is_implied).then(|| Row::at_least(entries.collect(), 0.0))
        };
        self.bundles.iter().zip(carried).filter_map(row).collect()
    }

    pub fn coupling(&self, flow: usize) -> Row {
        let bought = self.modules_of(flow).map(|module| (module as u32, 1.0));
        Row::at_least(bought.chain([(self.column(flow), -1.0)]).collect::<Vec<Entry>>(), 0.0)
    }
}
