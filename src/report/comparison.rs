//! The table that sets plans side by side. The window, the command line and the reports all show this one.

use std::collections::BTreeSet;

pub(crate) use super::measures::Group;
use super::measures::{Better, MEASURES, Measure, Needs, Scope};
use super::section::Unit;
use super::style::Usage;
use crate::hierarchy::Level::{Primary, Secondary};
use crate::planning::Evaluation;

/// The bands of [`Column::spread`], each with a usage that lies in it.
pub(crate) const BANDS: [(&str, Usage); 6] = [
    ("Idle", Usage::Idle),
    ("Up to 25%", Usage::Part(0.05)),
    ("25–50%", Usage::Part(0.35)),
    ("50–75%", Usage::Part(0.65)),
    ("Over 75%", Usage::Part(0.95)),
    ("Full", Usage::Full),
];

/// The first column is today's network, and each plan has one after it.
pub(crate) struct Comparison {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// False if all the plans are backbones, which today's network says nothing about.
    pub is_of_traffic: bool,
    /// What a reader must know to read it rightly.
    pub remarks: Vec<String>,
}

pub(crate) struct Column {
    pub name: String,
    pub chosen: bool,
    /// Where it lies in the [trade-off](Comparison::trade_off), if it has a place there.
    pub point: Option<[f64; 2]>,
    /// How many links lie in each of the [`BANDS`] of utilisation.
    pub spread: [usize; BANDS.len()],
}

pub(crate) struct Row {
    pub measure: &'static Measure,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub figure: Option<f64>,
    /// The figure less today's.
    pub change: Option<f64>,
    /// Among the plans. Today's network is never ranked, nor is a row in which all plans are level.
    pub is_best: bool,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Money => "Money and traffic",
            Self::Service => "Towers and links",
            Self::Score => "Score",
            Self::Run => "Search",
        }
    }
}

impl Comparison {
    /// `plans` starts with [today's network](super::after_today).
    pub fn of(plans: &[Evaluation]) -> Self {
        let of_sites: Vec<_> = plans[1..].iter().filter(|it| !it.builds_links()).collect();
        let same_k = of_sites.iter().all(|it| it.new_sinks.len() == of_sites[0].new_sinks.len());
        let same_weights = of_sites.iter().all(|it| it.record.weights == of_sites[0].record.weights);
        let backbones: Vec<_> =
            plans.iter().filter(|it| it.backbone().is_some()).map(|it| &it.record.options.sites).collect();
        let is_of_traffic = backbones.len() + 1 < plans.len();
        let same_task = backbones.iter().all(|it| !is_of_traffic && *it == backbones[0]);
        let same_conditions = plans.iter().all(|plan| plan.shares_conditions_with(&plans[0]));
        let row = |measure: &'static Measure| {
            let is_ranked = match measure.needs {
                _ if !same_task && !matches!(measure.scope, Scope::Traffic | Scope::IfKnown) => false,
                _ if !same_conditions => measure.key == "cost" || measure.group == Group::Run,
                Needs::Nothing => true,
                Needs::SameK => same_k,
                Needs::SameKAndWeights => same_k && same_weights,
            };
            Row::new(measure, plans, if is_ranked { measure.better } else { Better::Neither })
        };
        let mut remarks = Vec::new();
        if !same_task {
            remarks.push("The plans do not join the same sites, so their costs are not ranked.".into());
        }
        if !same_conditions {
            remarks.push(format!(
                "The plans differ in their headroom or forecast, so what they serve is not ranked. Today is under those of {}.",
                plans[1].name()
            ));
        }
        if !same_k && plans.iter().any(|it| it.scored().is_some()) {
            remarks.push("The plans differ in their number of sites, so their scores are not ranked.".into());
        }
        if !same_weights {
            remarks.push(format!(
                "The plans differ in their weights, so their scores are not ranked. Today's flow follows the weights of {}.",
                plans[1].name()
            ));
        }
        let of_one_class = || plans[1..].iter().filter(|it| it.record.options.only.is_some());
        let most = plans[1..].iter().map(|it| it.served_load).max().filter(|_| same_conditions);
        remarks.extend(
            of_one_class().filter(|it| Some(it.served_load) < most && !it.record.question.is_maximised()).map(|it| {
                format!(
                    "{} serves only {} of the traffic, so its cost buys less.",
                    it.name(),
                    super::figures::percent(it.served_share())
                )
            }),
        );
        let assumed: BTreeSet<_> = plans.iter().filter_map(Evaluation::backbone).flat_map(|it| it.caveats()).collect();
        remarks.extend(assumed);
        for plan in &plans[1..] {
            let edit = plan.predates_edit.then_some("Made before an edit, and evaluated on the network as it is.");
            let notes = edit.into_iter().chain(plan.notes.iter().map(String::as_str));
            let conditions = super::questions::conditions_in_words(&plan.record.conditions);
            let requirements = plan.requirements_in_words();
            let notes = notes.chain(conditions.iter().chain(&requirements).map(String::as_str));
            remarks.extend(notes.map(|note| format!("{}: {note}", plan.name())));
        }
        // Plans of sites alone always have the same rows, since programs read them.
        let is_fixed =
            |row: &Row| of_sites.len() + 1 == plans.len() && matches!(row.measure.scope, Scope::All | Scope::Traffic);
        let rows =
            MEASURES.iter().map(row).filter(|row| is_fixed(row) || row.cells[1..].iter().any(|it| it.figure.is_some()));
        let columns = plans.iter().map(|plan| Column::new(plan, is_of_traffic)).collect();
        Self { columns, rows: rows.collect(), is_of_traffic, remarks }
    }

    /// The title and the axes of the plot on which each plan is a point.
    pub fn trade_off(&self) -> (&'static str, [(&'static str, Unit); 2]) {
        match self.is_of_traffic {
            true => ("Traffic served against cost", [("Cost", Unit::Money), ("Traffic served", Unit::Share)]),
            false => ("Flow cost against set-up cost", [("Set-up cost", Unit::Money), ("Flow cost", Unit::Money)]),
        }
    }

    /// Runs of rows that share a group.
    pub fn groups(&self) -> impl Iterator<Item = (Group, &[Row])> {
        self.rows.chunk_by(|a, b| a.measure.group == b.measure.group).map(|rows| (rows[0].measure.group, rows))
    }
}

impl Column {
    fn new(plan: &Evaluation, is_of_traffic: bool) -> Self {
        let mut spread = [0; BANDS.len()];
        for (usage, _) in plan.usages().zip(&plan.network.links).filter(|(_, link)| !link.follows_roads()) {
            spread[match usage {
                Usage::Idle => 0,
                Usage::Part(share) => (share * 4.0).ceil() as usize,
                Usage::Full => BANDS.len() - 1,
            }] += 1;
        }
        let point = match plan.backbone().map(|backbone| &backbone.design) {
            Some(design) => {
                let setup = design.setup_cost(Primary) + design.setup_cost(Secondary);
                (!is_of_traffic).then_some([setup, design.cost - setup])
            }
            None => is_of_traffic.then(|| [plan.cost, plan.served_share()]),
        };
        Self { name: plan.name().into(), chosen: plan.record.chosen, point, spread }
    }
}

impl Row {
    fn new(measure: &'static Measure, plans: &[Evaluation], better: Better) -> Self {
        // Adding zero turns the -0 of an empty sum into 0.
        let figure = |plan: &Evaluation| match measure.scope {
            Scope::Traffic if plan.backbone().is_some() => None,
            _ => (measure.figure)(plan, &plans[0]).map(|figure| figure + 0.0),
        };
        let figures: Vec<Option<f64>> = plans.iter().map(figure).collect();
        let merit = |figure: &Option<f64>| match better {
            // Times closer than this are noise.
            Better::Lower if measure.unit == Unit::Seconds => figure.map(|seconds| -(100.0 * seconds).round().max(1.0)),
            Better::Higher => *figure,
            Better::Lower => figure.map(|figure| -figure),
            Better::Neither => None,
        };
        let best = figures[1..].iter().filter_map(merit).reduce(f64::max);
        let is_top = |figure| merit(figure).zip(best).is_some_and(|(own, best)| best - own <= 1e-9 * best.abs());
        // A plan with no proof loses on its gap, but in any other row, one with no figure is no rival.
        let is_level = figures[1..].iter().filter(|it| it.is_some() || measure.unit == Unit::Gap).all(is_top);
        // Today's sites and cost are zero, so a difference would only repeat the figure.
        let baseline = figures[0].filter(|_| !matches!(measure.key, "new_sinks" | "cost"));
        let cell = |(column, figure): (usize, _)| Cell {
            is_best: column > 0 && !is_level && is_top(figure),
            change: figure
                .zip(baseline)
                .filter(|_| column > 0 && plans[column].shares_conditions_with(&plans[0]))
                .map(|(figure, today)| figure - today),
            figure: *figure,
        };
        Self { measure, cells: figures.iter().enumerate().map(cell).collect() }
    }

    pub fn heading(&self, currency: &str) -> String {
        self.measure.unit.heading(self.measure.name, currency)
    }

    /// A cell's figure, and its difference from today's, which may be empty.
    pub fn words(&self, cell: &Cell) -> [String; 2] {
        let unit = self.measure.unit;
        [
            cell.figure.map_or("–".into(), |figure| unit.show(figure)),
            cell.change.map(|change| unit.show_change(change)).unwrap_or_default(),
        ]
    }
}
