//! `backhaul expand`.

use std::io::{self, Write};

use super::Failure;
use super::conditions::parse_percent;
use super::output::{self, grouped, printable};
use super::running::{SolverArgs, algorithms};
use crate::estimate::{self, NO_PRIZES};
use crate::expansion::{Brief, Goal};
use crate::network::Figure;
use crate::planning::{Evaluation, Purchases, Question, Request};
use crate::report::caveats;
use crate::search::{Status, gap};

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
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithms(Question::Links(Brief::default())))]
    algorithm: String,
    #[command(flatten)]
    solver: SolverArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let unless_cover = if args.profit { Goal::Profit } else { Goal::ServeAll };
    let goal = args.cover.map_or(unless_cover, |percent| Goal::Cover { percent });
    let question = Question::Links(Brief { goal, ordering: args.ordering, new_sinks: args.new_sinks });
    let request = Request { algorithm: args.algorithm.clone(), ..Request::new(question) };
    let unused = &[Figure::Cost, Figure::Value, Figure::Potential][usize::from(args.new_sinks)..];
    args.solver.solve(request, unused, |_, network, _| match args.profit && estimate::lacks_prizes(network) {
        true => {
            let cause = format!("{NO_PRIZES}; say what each Mbit/s earns (--price-per-mbps MONEY)");
            Err(Failure::Input(cause).about(&args.solver.input.network))
        }
        false => Ok(()),
    })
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
    items.sort_by(|a, b| b.0.total_cmp(&a.0));
    output::write_list(heading, "", items.iter().map(|(price, what)| format!("{:>12}  {what}", grouped(*price))), out)
}
