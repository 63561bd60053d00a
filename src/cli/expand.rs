//! `backhaul expand`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::Failure;
use super::conditions::parse_percent;
use super::output::{self, grouped, printable};
use super::requirements::LossArgs;
use super::running::{SolverArgs, algorithms, parse_amount};
use super::solve::parse_model_file;
use crate::estimate::{self, NO_PRIZES};
use crate::expansion::{Bound, Brief, Goal, Problem};
use crate::formats;
use crate::milp::FileFormat;
use crate::network::{Figure, LinkClass, Network};
use crate::planning::{Evaluation, Purchases, Question, Request, Trench};
use crate::report::figures;
use crate::report::radios::Bought;
use crate::search::{Status, gap};

const NO_CHOICE: &str = "it does not offer both fibre and radio, so there is nothing to compare; \
    add routes and hops with convert (--propose-routes, --propose-hops)";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Choose customers that hold this share of all prizes, instead of serving every load. With --profit, the most
    /// profitable such plan
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    cover: Option<f64>,
    /// Choose customers for the most profit. Those that are not on fibre pay their legacy prize
    #[arg(long)]
    profit: bool,
    /// Choose the customers that hold the most prizes for this money. A prize is the load, unless one is stated
    #[arg(long, value_name = "MONEY", value_parser = parse_amount, conflicts_with_all = ["cover", "profit"])]
    budget: Option<f64>,
    /// Solve with fibre only, with radio only and with both, and compare the plans. They share the time limit
    #[arg(long, conflicts_with_all = ["only", "name"])]
    compare: bool,
    #[command(flatten)]
    rules: RuleArgs,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithms(Question::Links(Brief::default())))]
    algorithm: String,
    /// Where the bound comes from. Any but the default is reported alone, to show what its model proves
    #[arg(long, value_name = "NAME", default_value_t = Bound::default(), value_parser = bounds())]
    bound: Bound,
    /// Do not solve: write the MILP of --bound to this .lp or .mps file, for another solver. For cut-set it is the
    /// single-commodity model, and for benders that with the cuts found
    #[arg(long, value_name = "FILE", value_parser = parse_model_file, help_heading = "Output")]
    #[arg(conflicts_with_all = ["json", "out", "compare", "max_loss", "algorithm"])]
    write_model: Option<(PathBuf, FileFormat)>,
    #[command(flatten)]
    loss: LossArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

/// What a plan of links may buy.
#[derive(Debug, clap::Args)]
pub(super) struct RuleArgs {
    /// Buy only fibre, or only radios and other legacy links
    #[arg(long, value_name = "CLASS", value_parser = ["fibre", "radio"])]
    only: Option<String>,
    /// Let fibre feed legacy links, but never the reverse
    #[arg(long)]
    ordering: bool,
    /// Let new fibre sites, each at its tower's cost, compete with the links
    #[arg(long)]
    new_sinks: bool,
}

impl RuleArgs {
    pub fn request(&self, goal: Goal) -> Request {
        let mut request = Request::new(Question::Links(self.brief(goal)));
        request.options.only =
            self.only.as_ref().map(|it| if it == "fibre" { LinkClass::Fibre } else { LinkClass::Legacy });
        request
    }

    fn brief(&self, goal: Goal) -> Brief {
        Brief { goal, ordering: self.ordering, new_sinks: self.new_sinks }
    }

    /// The figures that play no part, so that assuming them needs no warning.
    pub fn unused(&self) -> &'static [Figure] {
        &[Figure::Cost, Figure::Value, Figure::Potential][usize::from(self.new_sinks)..]
    }
}

fn bounds() -> impl TypedValueParser<Value = Bound> {
    let names = Bound::ALL.iter().map(|bound| PossibleValue::new(bound.name()).help(bound.description()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Bound>())
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let goal = match (args.cover, args.budget) {
        (Some(percent), _) if args.profit => Goal::ProfitCovering { percent },
        (Some(percent), _) => Goal::Cover { percent },
        (_, Some(money)) => Goal::Budget { money },
        _ if args.profit => Goal::Profit,
        _ => Goal::ServeAll,
    };
    let mut request = Request { algorithm: args.algorithm.clone(), ..args.rules.request(goal) };
    if request.question.algorithms().iter().all(|it| it.0 != args.algorithm) {
        return Err(Failure::Usage(format!("the algorithm {} takes no budget; choose auto or milp", args.algorithm)));
    }
    request.options.bound = args.bound;
    request.options.requirements = args.loss.requirements();
    if args.algorithm != "auto" && !request.options.requirements.is_empty() {
        return Err(Failure::Usage(format!("the algorithm {} takes no --max-loss; choose auto", args.algorithm)));
    }
    let unused = args.rules.unused();
    let check = |network: &Network| {
        let cause = match args.profit && estimate::lacks_prizes(network) {
            true => format!("{NO_PRIZES}; say what each Mbit/s earns (--price-per-mbps MONEY)"),
            false if args.compare && !network.offers_fibre_and_radio() => NO_CHOICE.into(),
            false => return Ok(()),
        };
        Err(Failure::Input(cause).about(&args.solver.input.network))
    };
    if let Some((path, format)) = &args.write_model {
        let (input, settings) = (&args.solver.input, args.solver.limits.settings());
        output::check_folder(path)?;
        let network = input.open_ignoring(unused)?.network;
        check(&network)?;
        let conditions = args.solver.conditions.conditions(&network, request.conditions)?;
        let network = conditions.apply(network).map_err(|fault| input.failure(fault))?;
        let problem = Problem::buying_only(network, args.rules.brief(goal), request.options.only);
        let model =
            problem.and_then(|it| it.bounded_by(args.bound).model(&settings)).map_err(|it| input.failure(it))?;
        formats::write_atomically(path, |out| format.write(&model, out))?;
        return output::print(|out| writeln!(out, "Wrote the model for {} to {}", args.bound, path.display()));
    }
    match args.compare {
        true => args.solver.compare(request.fibre_against_radio().into(), unused, check),
        false => args.solver.solve(request, unused, |_, network, _| {
            if network.estimates.roads.is_some() && network.road_routes_m().is_none() {
                super::output::remark("note", "the roads are not on offer; offer them with convert --propose-routes");
            }
            check(network)
        }),
    }
}

pub(super) fn summarise(purchases: &Purchases, evaluation: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Purchases { problem, plan, .. } = purchases;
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
    if let Goal::ProfitCovering { percent } = brief.goal {
        let (covered, asked) = (figures::percent(problem.coverage(plan)), figures::rounded(percent, 4));
        writeln!(out, "Covered         customers with {covered} of the prizes, where {asked}% is the least")?;
    }
    if brief.goal.seeks_profit() {
        writeln!(out, "Profit          {}", money(plan.profit()))?;
    }
    if let Some(bound) = record.bound {
        let proof = match (record.status, gap(plan.measure(brief.goal), bound)) {
            (Status::Optimal, _) => ", proven optimal".into(),
            (_, gap) if gap.is_finite() => format!(", a gap of {:.3}%", (1e5 * gap).ceil() / 1e3),
            _ => String::new(),
        };
        let claim = match brief.goal {
            goal if goal.seeks_profit() => format!("a profit of at most {}", money(bound)),
            Goal::Budget { money: budget } => format!("prizes of at most {} for {}", grouped(bound), money(budget)),
            _ => format!("at least {}", money(bound)),
        };
        writeln!(out, "Bound           {claim}{proof}")?;
    }
    let [served, total] = [plan.served_load(), network.total_load()].map(|load| grouped(load.mbps()));
    let customers = network.towers.iter().filter(|tower| tower.offered_load().kbps() > 0).count();
    let legacy = Some(plan.on_legacy.len()).filter(|&count| count > 0).map(|count| format!(", {count} on legacy"));
    writeln!(out, "Traffic served  {served} of {total} Mbit/s")?;
    writeln!(out, "Customers       {} of {customers}{}", plan.customers.len(), legacy.unwrap_or_default())?;
    if problem.is_ordered() {
        writeln!(out, "Rule            fibre may feed legacy, never the reverse")?;
    }
    if let Some(class) = problem.only() {
        writeln!(out, "Rule            only {} is bought", if class == LinkClass::Fibre { "fibre" } else { "radio" })?;
    }
    output::write_circumstances(evaluation, out)?;
    if let Some(weather) = purchases.radio_weather() {
        writeln!(out, "Radios          {weather}; interference is not modelled")?;
    }
    let quantities = purchases.quantities();
    if !quantities.is_empty() {
        writeln!(out, "Quantities      {}", purchases.contents())?;
    }
    for row in quantities {
        let amount = row.count.map(|count| format!("{count} ×")).or(row.km.map(|km| format!("{km:.2} km")));
        writeln!(
            out,
            "  {:>12}  {:>10}  {}",
            grouped(row.cost.round()),
            amount.unwrap_or_default(),
            printable(&row.item)
        )?;
    }
    let label = |tower: usize| network.towers[tower].label();
    if brief.new_sinks {
        let sinks = plan.new_sinks.iter().map(|&sink| (network.towers[sink].cost, label(sink).to_owned()));
        list("New fibre sites", sinks.collect(), out)?;
    }
    let trenches = purchases.trenches();
    if !trenches.is_empty() {
        let line = |it: &Trench| (it.cost.round(), format!("{}, {}", it.name(network), figures::length(it.metres())));
        list("Trenches", trenches.iter().map(line).collect(), out)?;
    }
    let others = plan.bought.iter().filter(|purchase| !network.links[purchase.link].follows_roads());
    if others.clone().next().is_none() && !trenches.is_empty() {
        return Ok(());
    }
    let bought = others.map(|purchase| {
        let link = &network.original().links[purchase.link];
        let option = link.options[purchase.option];
        let size = option.added.map_or("unlimited".into(), |added| format!("+{} Mbit/s", grouped(added.mbps())));
        let radio =
            Bought::new(network.original(), *purchase).map(|it| format!(": {}", it.in_words())).unwrap_or_default();
        (option.price, format!("{} to {}, {size}{radio}", label(link.from), label(link.to)))
    });
    list("Links to buy", bought.collect(), out)
}

/// Prices and what they buy, the dearest first.
fn list(heading: &str, mut items: Vec<(f64, String)>, out: &mut dyn Write) -> io::Result<()> {
    items.sort_by(|a, b| b.0.total_cmp(&a.0));
    output::write_list(heading, "", items.iter().map(|(price, what)| format!("{:>12}  {what}", grouped(*price))), out)
}
