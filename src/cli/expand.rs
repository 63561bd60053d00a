//! `backhaul expand`.

use std::io::{self, Write};
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::Failure;
use super::conditions::{ConditionArgs, parse_percent};
use super::input::InputArgs;
use super::output::{self, PlanOutput, grouped, printable};
use super::running::{self, RunArgs, cancel_on_ctrl_c};
use crate::estimate::{self, NO_PRIZES};
use crate::expansion::{Brief, Goal, Method};
use crate::network::{Conditions, Figure};
use crate::planning::{Evaluation, Purchases, Question, Request};
use crate::report::caveats;
use crate::search::{Status, gap};

/// The summary lists this many purchases of each kind at most.
const LISTED: usize = 30;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Choose customers that hold this share of all prizes, instead of serving every load
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, conflicts_with = "profit")]
    cover: Option<f64>,
    /// Choose customers for the most profit. Those that are not on fibre pay their legacy prize
    #[arg(long)]
    profit: bool,
    /// Let fibre feed legacy links, but never the reverse
    #[arg(long)]
    ordering: bool,
    /// Let new fibre sites, each at its tower's cost, compete with the links
    #[arg(long)]
    new_sinks: bool,
    /// How to search
    #[arg(long, value_name = "NAME", default_value_t, value_parser = methods())]
    algorithm: Method,
    #[command(flatten)]
    output: PlanOutput,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    input: InputArgs,
}

fn methods() -> impl TypedValueParser<Value = Method> {
    let values = Method::ALL.iter().map(|method| PossibleValue::new(method.name()).help(method.description()));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Method>())
}

impl Args {
    fn brief(&self) -> Brief {
        let unless_cover = if self.profit { Goal::Profit } else { Goal::ServeAll };
        let goal = self.cover.map_or(unless_cover, |percent| Goal::Cover { percent });
        Brief { goal, ordering: self.ordering, new_sinks: self.new_sinks }
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let (settings, brief) = (args.limits.settings(), args.brief());
    args.output.check()?;
    cancel_on_ctrl_c(&settings.cancel);
    let failure = |cause: String| Failure::Input(cause).about(&args.input.network);
    let unused: &[Figure] = if brief.new_sinks {
        &[Figure::Value, Figure::Potential]
    } else {
        &[Figure::Cost, Figure::Value, Figure::Potential]
    };
    let opened = args.input.open_ignoring(unused)?;
    let network = Arc::new(opened.network);
    args.output.check_for(&network)?;
    if brief.goal == Goal::Profit && estimate::lacks_prizes(&network) {
        return Err(failure(format!("{NO_PRIZES}; say what each Mbit/s earns (--price-per-mbps MONEY)")));
    }
    let conditions = args.conditions.conditions(&network, Conditions::default())?;
    let request = Request { conditions, algorithm: args.algorithm.to_string(), ..Request::new(Question::Links(brief)) };
    let plan = running::answer(&network, &request, &settings).map_err(|failure| failure.about(&args.input.network))?;
    args.output.deliver(plan, opened.plans)
}

pub(super) fn summarise(
    Purchases { problem, plan }: &Purchases,
    evaluation: &Evaluation,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (network, brief, record) = (problem.network(), problem.brief(), &evaluation.record);
    let money = |amount: f64| printable(format!("{} {}", grouped(amount), network.currency).trim_end());
    let parts = [("links", plan.link_cost), ("fibre sites", plan.sink_cost), ("set-up", plan.setup_cost)];
    let parts: Vec<_> =
        parts.iter().filter(|part| part.1 > 0.0).map(|(on, sum)| format!("{on} {}", grouped(*sum))).collect();
    let parts = if plan.cost > plan.link_cost { format!(" ({})", parts.join(", ")) } else { String::new() };
    writeln!(out, "Cost            {}{parts}", money(plan.cost))?;
    if brief.goal != Goal::ServeAll {
        writeln!(out, "Prizes          {} of {}", grouped(plan.prize), grouped(problem.total_prize()))?;
    }
    if brief.goal == Goal::Profit {
        writeln!(out, "Profit          {}", money(plan.profit()))?;
    }
    if let Some(bound) = record.bound {
        let proof = match (record.status, gap(plan.measure(brief.goal), bound)) {
            (Status::Optimal, _) => ", proven optimal".into(),
            (_, gap) if gap.is_finite() => format!(", a gap of {:.3}%", (1e5 * gap).ceil() / 1e3),
            _ => String::new(),
        };
        let side = if brief.goal == Goal::Profit { "a profit of at most" } else { "at least" };
        writeln!(out, "Bound           {side} {}{proof}{}", money(bound), caveats::qualification(&evaluation.caveats))?;
    }
    let [served, total] = [plan.served_load(), network.total_load()].map(|load| grouped(load.mbps()));
    let customers = network.towers.iter().filter(|tower| tower.offered_load().kbps() > 0).count();
    let legacy = Some(plan.on_legacy.len()).filter(|&count| count > 0).map(|count| format!(", {count} on legacy"));
    writeln!(out, "Traffic served  {served} of {total} Mbit/s")?;
    writeln!(out, "Customers       {} of {customers}{}", plan.customers.len(), legacy.unwrap_or_default())?;
    if problem.is_ordered() {
        writeln!(out, "Rule            fibre may feed legacy, never the reverse")?;
    }
    output::write_circumstances(evaluation, out)?;
    let label = |tower: usize| network.towers[tower].label();
    if brief.new_sinks {
        let sinks = plan.new_sinks.iter().map(|&sink| (network.towers[sink].cost, label(sink).to_owned()));
        list("New fibre sites", sinks.collect(), out)?;
    }
    let bought = plan.bought.iter().map(|purchase| {
        let link = &network.original().links[purchase.link];
        let option = link.options[purchase.option];
        let size = option.added.map_or("unlimited".into(), |added| format!("+{} Mbit/s", grouped(added.mbps())));
        (option.price, format!("{} to {}, {size}", label(link.from), label(link.to)))
    });
    list("Links to buy", bought.collect(), out)
}

/// Prices and what they buy, the dearest first.
fn list(heading: &str, mut items: Vec<(f64, String)>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{heading:<16}{}", items.len())?;
    items.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (price, what) in items.iter().take(LISTED) {
        writeln!(out, "  {:>12}  {}", grouped(*price), printable(what))?;
    }
    if items.len() > LISTED {
        writeln!(out, "  and {} more; --out or --json lists them all", items.len() - LISTED)?;
    }
    Ok(())
}
