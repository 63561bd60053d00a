//! Caveats on a plan, and the rules behind estimates, in words.

use super::figures::{counted, joined, money, percent, rounded};
use crate::estimate::{Census, Summary};
use crate::network::{Figure, Network, Provenance, Rule};
use crate::planning::Evaluation;
use crate::planning::analysis::caveats::Caveat;

impl Caveat {
    /// One word, to head its line in a summary, and to name its kind in JSON.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Figures(Provenance::Assumed, _) => "Assumed",
            Self::Figures(..) => "Estimated",
            Self::GenericRadios(_) => "Assumed",
            Self::OutdatedHops => "Outdated",
            Self::NoLinks => "Links",
            Self::Arbitrary { .. } => "Arbitrary",
            Self::MoreTrafficForTheMoney { .. } => "Weights",
        }
    }

    pub fn is_assumption(&self) -> bool {
        matches!(self, Self::Figures(Provenance::Assumed, _) | Self::GenericRadios(_))
    }

    /// The figures that it is about, as in "all loads (50 Mbit/s)". The other caveats have none.
    fn figures(&self, network: &Network) -> Vec<String> {
        match *self {
            Self::Figures(provenance, ref censuses) => {
                censuses.iter().map(|&census| in_brief(census, provenance, network)).collect()
            }
            Self::GenericRadios(count) => vec![format!("the prices of generic radios on {}", counted(count, "link"))],
            _ => Vec::new(),
        }
    }

    pub fn sentence(&self, network: &Network) -> String {
        match *self {
            Self::Figures(..) | Self::GenericRadios(_) => listing(self.label(), &self.figures(network)),
            Self::OutdatedHops => {
                "Towers, their heights or the clutter have changed since the hops were proposed. Some \
                                   may now be blocked or slower, so propose them again."
                    .into()
            }
            Self::NoLinks => "No link carries traffic, so each site serves only itself.".into(),
            Self::Arbitrary { swappable, chosen, example } => {
                let [site, other] = example.map(|tower| network.towers[tower].label());
                let (extent, which) = match chosen {
                    1 => ("", "its site".into()),
                    _ if swappable == chosen => ("", format!("each of its {}", counted(chosen, "site"))),
                    _ => ("partly ", format!("at least {swappable} of its {}", counted(chosen, "site"))),
                };
                format!(
                    "The choice is {extent}arbitrary: {which} could give way to another tower at no loss, such as {site} \
                     to {other}. The figures do not tell them apart."
                )
            }
            Self::MoreTrafficForTheMoney { served, could_serve, cost } => {
                let [served, could] =
                    [served, could_serve].map(|it| percent(it.share_of(network.total_load()).unwrap_or(1.0)));
                format!(
                    "The same money could serve at least {could} of the traffic, against {served} here, since the \
                     weights value more than traffic. For the most traffic, ask for a budget of {}.",
                    money(cost.ceil(), &network.currency)
                )
            }
        }
    }
}

/// A line of a summary.
pub(crate) struct Line {
    pub label: &'static str,
    pub sentence: String,
    /// An estimate is worth knowing of, but is no reason for doubt.
    pub is_warning: bool,
}

impl Line {
    /// For a summary that has the label in a column of its own.
    pub fn after_label(&self) -> &str {
        self.sentence.strip_prefix(self.label).and_then(|rest| rest.strip_prefix(": ")).unwrap_or(&self.sentence)
    }
}

impl Evaluation {
    /// Its caveats, with all that is assumed in the first line.
    pub(crate) fn caveat_lines(&self) -> Vec<Line> {
        let network = &*self.network;
        let (assumptions, others): (Vec<_>, Vec<_>) = self.caveats.iter().partition(|it| it.is_assumption());
        let figures: Vec<String> = assumptions.iter().flat_map(|it| it.figures(network)).collect();
        let line = |caveat: &Caveat, sentence| {
            let is_warning = !matches!(caveat, Caveat::Figures(Provenance::Estimated, _));
            Line { label: caveat.label(), sentence, is_warning }
        };
        let assumed = assumptions.first().map(|first| line(first, listing(first.label(), &figures)));
        assumed.into_iter().chain(others.into_iter().map(|it| line(it, it.sentence(network)))).collect()
    }
}

fn listing(label: &str, figures: &[String]) -> String {
    format!("{label}: {}.", joined(figures).unwrap_or_default())
}

/// As in "12 of 40 loads (50 Mbit/s)".
fn in_brief(census: Census, provenance: Provenance, network: &Network) -> String {
    let [count, all] = [census.count(provenance), census.all].map(|count| rounded(count as f64, 0));
    let which = if count == all { "all".into() } else { format!("{count} of {all}") };
    let default = census.default.filter(|_| provenance == Provenance::Assumed);
    let default = default.map(|it| format!(" ({})", money(it, unit_of(census.figure, network)))).unwrap_or_default();
    format!("{which} {}{default}", plural(census.figure))
}

/// As in "the loads of 12 of 40 towers".
pub(crate) fn share_of_figure(census: Census, provenance: Provenance) -> String {
    let (count, all) = (census.count(provenance), counted(census.all, census.figure.owner()));
    let name = if count == 1 { census.figure.name() } else { plural(census.figure) };
    match count {
        1 if census.all == 1 => format!("the {name} of {all}"),
        _ if count == census.all => format!("the {name} of all {all}"),
        _ => format!("the {name} of {} of {all}", rounded(count as f64, 0)),
    }
}

pub(crate) fn plural(figure: Figure) -> &'static str {
    match figure {
        Figure::Load => "loads",
        Figure::Cost => "costs",
        Figure::Value => "values",
        Figure::Potential => "potentials",
        Figure::Prize => "prizes",
        Figure::Capacity => "capacities",
    }
}

/// What follows a claim of proof, so that it is not read alone. It may be empty.
pub(crate) fn qualification(caveats: &[Caveat]) -> &'static str {
    let is_assumed = caveats.iter().any(Caveat::is_assumption);
    let is_arbitrary =
        caveats.iter().any(|it| matches!(it, Caveat::Arbitrary { swappable, chosen, .. } if swappable == chosen));
    match (is_assumed, is_arbitrary) {
        (true, true) => ", but an arbitrary choice on assumed figures",
        (true, false) => " on assumed figures",
        (false, true) => ", but an arbitrary choice",
        (false, false) => "",
    }
}

/// The unit of a figure, which may be empty.
pub(crate) fn unit_of(figure: Figure, network: &Network) -> &str {
    figure.attribute().unit_name(&network.currency)
}

/// How the network's estimates of this figure were made, as in `2.5 Mbit/s times the column "homes"`.
pub(crate) fn rule_in_words(network: &Network, figure: Figure) -> String {
    let amount = |amount: f64| format!("{} {}", rounded(amount, 9), unit_of(figure, network)).trim_end().to_owned();
    match network.estimates.rule_for(figure) {
        None => "by a rule that the file does not give".into(),
        Some(Rule::Scaled { column, rate, .. }) => format!("as {} times the column \"{column}\"", amount(*rate)),
        Some(Rule::Radios) => {
            let weather = super::radio_words::weather(&network.estimates.radio);
            format!("as what the radio carries for {weather}; interference is not modelled")
        }
        Some(Rule::PrizePerMbps { price }) => format!("as {} for each Mbit/s of load", amount(*price)),
        Some(&Rule::RoadDistance { fixed, per_km }) => {
            format!(
                "as {} plus {} for each km, {}",
                amount(fixed),
                amount(per_km),
                super::roads::rule_in_words(network)
            )
        }
        Some(&Rule::FibreDistance { fixed, per_km, detour }) => {
            let map = network.estimates.fibre.as_ref().map(|map| format!(", at a tower or in {}", map.source));
            format!(
                "as {} plus {} for each km, along {detour} times the straight line to the nearest fibre{}",
                amount(fixed),
                amount(per_km),
                map.unwrap_or_default()
            )
        }
    }
}

/// What an estimate did, or would do.
pub(crate) fn summary_in_words(summary: Summary, figure: Figure, network: &Network) -> String {
    let owners = |count| counted(count, figure.owner());
    let range = summary.range.map(|[least, most]| {
        let most = money(most, unit_of(figure, network));
        let range = format!("from {} to {most}", super::figures::brief(least));
        format!("Estimated {} for {}: {range}.", plural(figure), owners(summary.estimated))
    });
    let basis = match network.estimates.rule_for(figure) {
        Some(Rule::Scaled { .. }) => "number",
        Some(Rule::Radios) => "frequency, a position or a line of sight",
        Some(Rule::RoadDistance { .. }) => "route",
        _ => "position",
    };
    let sentences = [
        range.or_else(|| Some(format!("No {} is estimated.", figure.name()))),
        (summary.stated > 0).then(|| format!("Stated, and kept: {}.", owners(summary.stated))),
        (summary.assumed > 0).then(|| format!("Still assumed, for want of a {basis}: {}.", owners(summary.assumed))),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
