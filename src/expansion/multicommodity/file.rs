//! A flow model for another solver. It is that of the whole instance, so each binary stands for one purchase.

use super::model::{FlowModel, Kind, Module};
use super::{Bound, Effort, MOST_FLOWS, benders};
use crate::expansion::formulation::{EdgeKind, Formulation};
use crate::expansion::problem::cheapest_option;
use crate::expansion::{Error, Plan, Problem};
use crate::milp::{Column, Model, Relation, Row, Sense};
use crate::search::{Run, Settings};

/// A file with more flow variables than this would take gigabytes to make.
const MOST_WRITTEN: usize = 2_000_000;

impl Problem {
    /// The MILP behind its bound, whose objective is [`Plan::measure`].
    ///
    /// Cut-sets are too many to list, so for them it is SCF, whose relaxation equals theirs before rounding. For
    /// Benders cuts it is SCF with those that are found within the settings.
    pub(crate) fn model(&self, settings: &Settings) -> Result<Model, Error> {
        if self.loss_limit.is_some() {
            return Err(Error::Method("the flow models take no limit on a failure's loss".into()));
        }
        let formulation = Formulation::of(self);
        let build = |kind: Kind, most: usize| {
            FlowModel::new(&formulation.instance, kind, most).ok_or_else(|| {
                Error::Method(format!(
                    "the model for the bound {} would take more than {most} flow variables",
                    self.bound
                ))
            })
        };
        let kind = match self.bound {
            Bound::CutSet | Bound::Benders => Kind::Single,
            Bound::Mcf => Kind::Multi,
            Bound::Dmcf => Kind::Disaggregated,
        };
        let (flows, mut cuts) = (build(kind, MOST_WRITTEN)?, Vec::new());
        if self.bound == Bound::Benders {
            let run = Run::<Plan>::new(settings, &|_| {});
            let stop = || run.should_stop();
            let effort = &mut Effort::new(&stop, settings.time_limit.is_some());
            cuts = benders::solve(&flows, &build(Kind::Disaggregated, MOST_FLOWS)?, effort, &mut |_| {}).1;
        }
        Ok(self.written(&formulation, &flows, cuts))
    }

    fn written(&self, formulation: &Formulation, flows: &FlowModel, cuts: Vec<Row>) -> Model {
        let goal = self.brief().goal;
        let (sense, sign) = if goal.is_maximised() { (Sense::Maximise, -1.0) } else { (Sense::Minimise, 1.0) };
        let mut model = Model::new(sense);
        model.constant = goal.budget().map_or(sign * flows.instance.fixed_objective(), |_| self.total_prize());
        let (name, figure) =
            (self.bound, if goal.seeks_profit() { "profit" } else { goal.budget().map_or("cost", |_| "prizes") });
        model.comments = vec![
            format!("Backhaul: the links to buy, for the bound {name}. The objective is the {figure}."),
            "x_A_S buys step S on arc A. f_A_S_K is a share of the demand of commodity K, at that step or above."
                .into(),
        ];
        let name = |module: &Module| format!("{}_{}", module.arc.index(), module.level);
        let mut variables = Vec::new();
        for (module, [objective, _]) in flows.modules.iter().zip(flows.coefficients()) {
            model.comments.extend(self.meaning(formulation, module).map(|it| format!("x_{}: {it}", name(module))));
            variables.push(model.add_column(Column::binary(format!("x_{}", name(module)), sign * objective, false)));
        }
        for (index, flow) in flows.flows.iter().enumerate() {
            let name = format!("f_{}_{}", name(&flows.modules[flows.modules_of(index).start]), flow.commodity);
            variables.push(model.add_column(Column::share(name, 0.0, 0.0)));
        }
        let mut add = |name: &str, rows: &mut dyn Iterator<Item = Row>| {
            for (index, Row { entries, least, is_equation }) in rows.enumerate() {
                let terms = entries.into_iter().map(|(column, factor)| (variables[column as usize], factor));
                let relation = if is_equation { Relation::Equal } else { Relation::AtLeast };
                model.add_row(format!("{name}_{index}"), terms, relation, least);
            }
        };
        let coupled = if flows.kind == Kind::Single { 0 } else { flows.flows.len() };
        add("balance", &mut flows.balances.iter().map(|(row, _)| row.clone()));
        add("capacity", &mut flows.capacities().into_iter());
        add("coupling", &mut (0..coupled).map(|flow| flows.coupling(flow)));
        add("choice", &mut flows.choices().into_iter());
        add("limit", &mut flows.coverage().into_iter());
        add("cut", &mut cuts.into_iter());
        model
    }

    /// What a plan records of a module, if anything.
    fn meaning(&self, formulation: &Formulation, module: &Module) -> Option<String> {
        let (network, edge) = (self.network(), module.arc.edge());
        let id = |tower: usize| &network.towers[tower].id;
        Some(match formulation.edge_kinds[edge] {
            EdgeKind::Link(index) => {
                let link = &network.links[index];
                let option = cheapest_option(link, formulation.instance.edges[edge].steps[module.level].capacity)?;
                format!("option {option} of link {index}, between {:?} and {:?}", id(link.from), id(link.to))
            }
            EdgeKind::Sink(tower) => format!("fibre at {:?}", id(tower)),
            EdgeKind::Skip(tower) => format!("{:?} is not served", id(tower)),
            _ => return None,
        })
    }
}
