//! The table that sets plans side by side. The window, the command line and the reports all show this one.

use std::io;

use super::section::Unit;
use super::style::Usage;
use super::{Answer, Digest};

/// What one row measures.
pub(crate) struct Measure {
    /// Its key in JSON. Never rename one.
    pub key: &'static str,
    pub group: Group,
    pub name: &'static str,
    pub unit: Unit,
    pub explanation: &'static str,
    better: Better,
    needs: Needs,
    /// From a plan, and today's network.
    figure: fn(&Digest, &Digest) -> Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Money,
    Service,
    Score,
    Run,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Better {
    Higher,
    Lower,
    Neither,
}

/// What plans must have in common for a row to rank them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    Nothing,
    SameK,
    SameKAndWeights,
}

const fn measure(
    (group, key, name): (Group, &'static str, &'static str),
    (unit, better): (Unit, Better),
    explanation: &'static str,
    figure: fn(&Digest, &Digest) -> Option<f64>,
) -> Measure {
    Measure { key, group, name, unit, explanation, better, needs: Needs::Nothing, figure }
}

#[rustfmt::skip]
static MEASURES: &[Measure] = {
    use Better::{Higher, Lower, Neither};
    use Group::{Money, Run, Score, Service};
    &[
    measure((Money, "new_sinks", "New fibre sites"), (Unit::Count, Neither),
        "The towers that get fibre.", |it, _| Some(it.plan.new_sinks.len() as f64)),
    measure((Money, "cost", "Upgrade cost"), (Unit::Money, Lower),
        "The price of fibre to all the new sites.", |it, _| Some(it.plan.cost)),
    measure((Money, "served_load", "Traffic served"), (Unit::Traffic, Higher),
        "The peak traffic that reaches fibre.", |it, _| Some(it.plan.served_load.mbps())),
    measure((Money, "served_share", "Share of all traffic"), (Unit::Share, Higher),
        "The traffic served, over all that the towers offer.", |it, _| Some(it.plan.served_share())),
    measure((Money, "cost_per_added_mbps", "Cost per added Mbit/s"), (Unit::MoneyPerTraffic, Lower),
        "The upgrade cost, over the traffic that is served beyond today's.", |it, today| it.cost_per_added_mbps(today)),
    measure((Service, "towers_fully_served", "Towers served fully"), (Unit::Count, Higher),
        "All their traffic reaches fibre.", |it, _| Some(it.fully_served() as f64)),
    measure((Service, "towers_partly_served", "Towers served partly"), (Unit::Count, Lower),
        "Some of their traffic reaches fibre.", |it, _| Some(it.partly_served() as f64)),
    measure((Service, "towers_unserved", "Towers not served"), (Unit::Count, Lower),
        "None of their traffic reaches fibre.", |it, _| Some(it.assessment.unserved_count as f64)),
    measure((Service, "full_links", "Full links"), (Unit::Count, Lower),
        "Links with no capacity left.", |it, _| Some(it.assessment.full_count as f64)),
    measure((Service, "worst_outage", "Worst outage"), (Unit::Traffic, Lower),
        "The most traffic that one failed tower, link or fibre loses, after rerouting by a maximum flow.", |it, _| Some(it.worst_outage()?.mbps())),
    measure((Service, "mean_hops", "Hops to fibre, mean"), (Unit::Number, Lower),
        "How many links the served traffic crosses, on average.", |it, _| it.assessment.routes.mean_hops()),
    Measure { needs: Needs::SameKAndWeights, ..measure((Score, "score", "Score"), (Unit::Score, Higher),
        "The weighted sum of the terms below.", |it, _| it.has_score().then_some(it.plan.score)) },
    Measure { needs: Needs::SameK, ..measure((Score, "term_cost", "Term: low cost"), (Unit::Score, Higher),
        "The money saved against as many of the dearest towers.", |it, _| it.has_score().then_some(it.plan.terms.cost)) },
    measure((Score, "term_served", "Term: towers served"), (Unit::Score, Higher),
        "The mean share of a tower's load that is served.", |it, _| Some(it.plan.terms.served)),
    measure((Score, "term_potential", "Term: customer potential"), (Unit::Score, Higher),
        "The same, weighted by customer potential.", |it, _| Some(it.plan.terms.potential)),
    measure((Score, "term_value", "Term: customer value"), (Unit::Score, Higher),
        "The same, weighted by customer value.", |it, _| Some(it.plan.terms.value)),
    measure((Score, "term_utilisation", "Term: spare capacity"), (Unit::Score, Higher),
        "The mean share of a link's capacity that stays free.", |it, _| Some(it.plan.terms.utilisation)),
    measure((Score, "term_traffic", "Term: traffic served"), (Unit::Score, Higher),
        "The share of all traffic that is served.", |it, _| Some(it.plan.terms.traffic)),
    measure((Run, "gap", "Proven gap"), (Unit::Gap, Lower),
        "No plan for the same question is better by more than this.", |it, _| it.gap()),
    measure((Run, "seconds", "Time to solve"), (Unit::Seconds, Lower),
        "How long its run took.", |it, _| it.answer.seed.map(|_| it.answer.outcome.elapsed.as_secs_f64())),
    ]
};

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
    /// What a reader must know to read it rightly.
    pub remarks: Vec<String>,
}

pub(crate) struct Column {
    pub name: String,
    pub chosen: bool,
    pub cost: f64,
    pub served_share: f64,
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
    /// The plans must be of one network, and there must be one at least.
    pub fn new(answers: &[Answer]) -> io::Result<Self> {
        Digest::after_today(answers, |digests| Ok(Self::of(digests)))
    }

    /// `digests` starts with today's.
    pub(super) fn of(digests: &[Digest]) -> Self {
        let problems = || digests[1..].iter().map(|digest| digest.answer.problem);
        let same_k = problems().all(|problem| problem.k() == digests[1].answer.problem.k());
        let same_weights = problems().all(|problem| problem.weights() == digests[1].answer.problem.weights());
        let same_conditions = digests.iter().all(|digest| digest.shares_conditions_with(&digests[0]));
        let row = |measure: &'static Measure| {
            let is_ranked = match measure.needs {
                _ if !same_conditions => measure.key == "cost" || measure.group == Group::Run,
                Needs::Nothing => true,
                Needs::SameK => same_k,
                Needs::SameKAndWeights => same_k && same_weights,
            };
            Row::new(measure, digests, if is_ranked { measure.better } else { Better::Neither })
        };
        let mut remarks = Vec::new();
        if !same_conditions {
            remarks.push(format!(
                "The plans differ in their headroom or forecast, so what they serve is not ranked. Today is under those of {}.",
                digests[1].name()
            ));
        }
        if !same_k && digests.iter().any(Digest::has_score) {
            remarks.push("The plans differ in their number of sites, so their scores are not ranked.".into());
        }
        if !same_weights {
            remarks.push(format!(
                "The plans differ in their weights, so their scores are not ranked. Today's flow follows the weights of {}.",
                digests[1].name()
            ));
        }
        for digest in &digests[1..] {
            let edit =
                digest.answer.predates_edit.then_some("Made before an edit, and evaluated on the network as it is.");
            let notes = edit.into_iter().chain(digest.answer.outcome.notes.iter().map(String::as_str));
            let conditions = super::questions::conditions_in_words(&digest.network.conditions());
            let notes = notes.chain(conditions.iter().map(String::as_str));
            remarks.extend(notes.map(|note| format!("{}: {note}", digest.name())));
        }
        Self { columns: digests.iter().map(Column::new).collect(), rows: MEASURES.iter().map(row).collect(), remarks }
    }

    /// Runs of rows that share a group.
    pub fn groups(&self) -> impl Iterator<Item = (Group, &[Row])> {
        self.rows.chunk_by(|a, b| a.measure.group == b.measure.group).map(|rows| (rows[0].measure.group, rows))
    }
}

impl Column {
    fn new(digest: &Digest) -> Self {
        let mut spread = [0; BANDS.len()];
        for usage in &digest.usage {
            spread[match usage {
                Usage::Idle => 0,
                Usage::Part(share) => (share * 4.0).ceil() as usize,
                Usage::Full => BANDS.len() - 1,
            }] += 1;
        }
        let (cost, served_share) = (digest.plan.cost, digest.plan.served_share());
        Self { name: digest.name().into(), chosen: digest.answer.chosen, cost, served_share, spread }
    }
}

impl Row {
    fn new(measure: &'static Measure, digests: &[Digest], better: Better) -> Self {
        // Adding zero turns the -0 of an empty sum into 0.
        let figure = |digest| (measure.figure)(digest, &digests[0]).map(|figure| figure + 0.0);
        let figures: Vec<Option<f64>> = digests.iter().map(figure).collect();
        let merit = |figure: &Option<f64>| match better {
            // Times closer than this are noise.
            Better::Lower if measure.unit == Unit::Seconds => figure.map(|seconds| -(100.0 * seconds).round().max(1.0)),
            Better::Higher => *figure,
            Better::Lower => figure.map(|figure| -figure),
            Better::Neither => None,
        };
        let best = figures[1..].iter().filter_map(merit).reduce(f64::max);
        let is_top = |figure| merit(figure).zip(best).is_some_and(|(own, best)| best - own <= 1e-9 * best.abs());
        let is_level = figures[1..].iter().all(is_top);
        // Today's sites and cost are zero, so a difference would only repeat the figure.
        let baseline = figures[0].filter(|_| !matches!(measure.key, "new_sinks" | "cost"));
        let cell = |(column, figure): (usize, _)| Cell {
            is_best: column > 0 && !is_level && is_top(figure),
            change: figure
                .zip(baseline)
                .filter(|_| column > 0 && digests[column].shares_conditions_with(&digests[0]))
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
