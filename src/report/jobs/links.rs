//! A plan of link upgrades and routes: its figures, its bill and its look.

use super::{Fact, Marking};
use crate::expansion::{Goal, Purchase};
use crate::network::{Bandwidth, LinkClass, LinkOption, Network};
use crate::planning::{Purchases, Trench};
use crate::report::figures::{self, counted, money, percent, rounded};
use crate::report::questions::link_name;
use crate::report::section::{Section, Table, Unit};
use crate::report::style::{Palette, Stroke};

/// A row of the bill.
#[derive(Default)]
struct Line<'a> {
    item: String,
    ends: [&'a str; 2],
    name: String,
    length_m: Option<f64>,
    added: Option<f64>,
    traffic: Option<f64>,
    cost: f64,
}

/// What a purchase builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A piece of one, along roads.
    Trench,
    Route,
    Hop,
    Upgrade,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Trench, Self::Route, Self::Hop, Self::Upgrade];

    /// For one, and for several.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Trench => ["Trench", "Trenches"],
            Self::Route => ["New route", "New routes"],
            Self::Hop => ["Radio hop", "Radio hops"],
            Self::Upgrade => ["Link upgrade", "Link upgrades"],
        }
    }
}

impl Purchases {
    /// The network as its file has it, with no headroom taken off.
    pub(super) fn network(&self) -> &Network {
        self.problem.network().original()
    }

    pub fn option_on(&self, link: usize) -> Option<LinkOption> {
        self.plan.bought.iter().find(|purchase| purchase.link == link).map(|&purchase| self.option(purchase))
    }

    pub(super) fn kind(&self, purchase: Purchase) -> Kind {
        match &self.network().links[purchase.link] {
            link if link.follows_roads() => Kind::Trench,
            link if link.capacity > Bandwidth::ZERO => Kind::Upgrade,
            link if link.offered_radio(purchase.option).is_some() => Kind::Hop,
            _ => Kind::Route,
        }
    }

    fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Purchase> + Clone {
        self.plan.bought.iter().copied().filter(move |&purchase| self.kind(purchase) == kind)
    }

    /// The length of all its trenches; `None` if it has none.
    pub fn trench_m(&self) -> Option<f64> {
        let stretches = self.of_kind(Kind::Trench).flat_map(|piece| &self.network().links[piece.link].stretches);
        stretches.map(|stretch| stretch.metres).reduce(|sum, metres| sum + metres)
    }

    pub fn hop_count(&self) -> usize {
        self.of_kind(Kind::Hop).count()
    }

    pub fn contents(&self) -> String {
        let counts = Kind::ALL[1..].iter().map(|&kind| (self.of_kind(kind).count(), kind.words()[0].to_lowercase()));
        let counts = counts.chain([(self.plan.new_sinks.len(), "fibre site".into())]).filter(|part| part.0 > 0);
        let trenches = self.trench_m().map(|metres| format!("{} of trench", figures::length(metres)));
        let parts: Vec<String> = trenches.into_iter().chain(counts.map(|part| counted(part.0, &part.1))).collect();
        figures::joined(&parts).unwrap_or("nothing".into())
    }

    /// Each trench and each other purchase, the dearest first: a link to show for it, its name and its price. A name is
    /// made only when its item is reached.
    pub fn items(&self) -> impl ExactSizeIterator<Item = (usize, String, f64)> {
        let network = self.network();
        let trenches = self.trenches().iter().map(|it| (it.pieces[0].link, Some(it), it.cost));
        let others = self.plan.bought.iter().filter(|&&purchase| self.kind(purchase) != Kind::Trench);
        let mut items: Vec<_> = trenches.chain(others.map(|&it| (it.link, None, self.option(it).price))).collect();
        items.sort_by(|a, b| b.2.total_cmp(&a.2));
        items.into_iter().map(move |(link, trench, price)| {
            (link, trench.map_or_else(|| link_name(network, link), |it| it.name(network)), price)
        })
    }

    pub fn facts(&self) -> Vec<Fact> {
        let (plan, network, goal) = (&self.plan, self.network(), self.problem.brief().goal);
        let (sum, count) = (|amount| money(amount, &network.currency), |count: usize| rounded(count as f64, 0));
        let mut facts = Vec::new();
        if goal.seeks_profit() {
            facts.push(("Profit", sum(plan.profit()), format!("from prizes of {}", sum(plan.prize))));
        }
        facts.push((
            "Total cost",
            sum(plan.cost),
            goal.budget().map(|it| format!("of {}", sum(it))).unwrap_or_default(),
        ));
        for kind in Kind::ALL.into_iter().filter(|&kind| self.of_kind(kind).next().is_some()) {
            let length = self.trench_m().filter(|_| kind == Kind::Trench).map(figures::length);
            let cost = self.of_kind(kind).map(|purchase| self.option(purchase).price).sum();
            facts.push((
                kind.words()[1],
                length.unwrap_or(count(self.of_kind(kind).count())),
                format!("for {}", sum(cost)),
            ));
        }
        if !plan.new_sinks.is_empty() {
            facts.push(("New fibre sites", count(plan.new_sinks.len()), format!("for {}", sum(plan.sink_cost))));
        }
        if self.chooses_customers() {
            let all = network.towers.iter().filter(|tower| tower.offered_load() > Bandwidth::ZERO).count();
            facts.push(("Customers", count(plan.customers.len()), format!("of {}", count(all))));
        }
        facts.extend(
            (!plan.on_legacy.is_empty()).then(|| ("Left on legacy", count(plan.on_legacy.len()), String::new())),
        );
        if goal.share().or(goal.budget()).is_some() {
            facts.push(("Prizes covered", percent(self.problem.coverage(plan)), String::new()));
        }
        facts.extend((plan.setup_cost > 0.0).then(|| ("Customer set-up", sum(plan.setup_cost), String::new())));
        facts
    }

    fn lines(&self) -> Vec<Line<'_>> {
        let (plan, network) = (&self.plan, self.network());
        let id = |tower: usize| network.towers[tower].id.as_str();
        let at_tower = |item: &str, tower: usize, cost| Line {
            item: String::from(item),
            ends: [id(tower), ""],
            name: network.towers[tower].label().into(),
            cost,
            ..Line::default()
        };
        let of_link = |&purchase: &Purchase| {
            let (link, option) = (&network.links[purchase.link], self.option(purchase));
            Line {
                item: format!("{}{}", self.kind(purchase).words()[0], option.added.map_or(", unlimited", |_| "")),
                ends: [id(link.from), id(link.to)],
                name: link_name(network, purchase.link),
                length_m: network.link_length_m(link),
                added: option.added.map(Bandwidth::mbps),
                traffic: Some(plan.flow[purchase.link].abs().mbps()),
                cost: option.price,
            }
        };
        let of_trench = |trench: &Trench| {
            let added = trench.pieces.iter().filter_map(|&piece| self.option(piece).added).min();
            Line {
                item: Kind::Trench.words()[0].into(),
                ends: trench.ends.map(id),
                name: trench.name(network),
                length_m: Some(trench.metres()),
                added: added.map(Bandwidth::mbps),
                traffic: trench.pieces.iter().map(|piece| plan.flow[piece.link].abs()).max().map(Bandwidth::mbps),
                cost: trench.cost,
            }
        };
        let sites = plan.new_sinks.iter().map(|&site| at_tower("Fibre site", site, network.towers[site].cost));
        let links = plan.bought.iter().filter(|&&purchase| self.kind(purchase) != Kind::Trench).map(of_link);
        let mut lines: Vec<Line> = sites.chain(links).chain(self.trenches().iter().map(of_trench)).collect();
        lines.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let connected = plan.customers.iter().copied().filter(|_| plan.setup_cost > 0.0);
        let set_up = connected.map(|tower| at_tower("Customer set-up", tower, network.towers[tower].setup_cost));
        lines.extend(set_up.filter(|line| line.cost > 0.0));
        lines
    }

    pub fn bill(&self) -> Section {
        let lines = self.lines();
        let table = Table::default()
            .texts("Item", lines.iter().map(|line| &line.item))
            .texts("From", lines.iter().map(|line| line.ends[0]))
            .texts("To", lines.iter().map(|line| line.ends[1]))
            .texts("Name", lines.iter().map(|line| &line.name))
            .numbers("Length", Unit::Metres, lines.iter().map(|line| line.length_m))
            .numbers("Added", Unit::Traffic, lines.iter().map(|line| line.added))
            .numbers("Traffic", Unit::Traffic, lines.iter().map(|line| line.traffic))
            .numbers("Cost", Unit::Money, lines.iter().map(|line| line.cost));
        let total = format!("In all: {} for {}.", self.contents(), money(self.plan.cost, &self.network().currency));
        Section { title: "What to buy", sentences: vec![total], table, plot: None }
    }

    pub fn rules(&self) -> Vec<String> {
        let rules = [
            (true, "At most one option is bought on a link, and it adds to the link's capacity."),
            (
                self.problem.is_ordered(),
                "On the way from a fibre site, fibre may feed legacy links, but never the reverse.",
            ),
            (self.chooses_customers(), "A customer is served in full, or not at all."),
            (
                self.problem.brief().goal.budget().is_some(),
                "A customer's prize is its load in Mbit/s, unless one is stated.",
            ),
            (
                matches!(self.problem.brief().goal, Goal::ProfitCovering { .. }),
                "A customer counts towards the share with its whole prize, even if it pays less on legacy.",
            ),
            (self.problem.only() == Some(LinkClass::Fibre), "Only fibre may be bought."),
            (self.problem.only() == Some(LinkClass::Legacy), "Only radio and other legacy links may be bought."),
        ];
        rules.into_iter().filter(|rule| rule.0).map(|rule| rule.1.into()).collect()
    }

    pub fn marking(&self, palette: &Palette) -> Marking {
        let colour =
            |kind| if matches!(kind, Kind::Trench | Kind::Route) { palette.new_fibre } else { palette.upgrade };
        let stroke = |&purchase: &Purchase| {
            let link = &self.network().links[purchase.link];
            (
                purchase.link,
                Stroke { ends: [link.from, link.to], colour: colour(self.kind(purchase)), width: 1.7, layer: 2 },
            )
        };
        let used = Kind::ALL.into_iter().filter(|&kind| self.of_kind(kind).next().is_some());
        let mut keys: Vec<_> = used.map(|kind| (colour(kind), kind.words()[0])).collect();
        keys.dedup_by(|later, first| {
            let both = if first.0 == palette.upgrade { "Radio hop or upgrade" } else { "Trench or new route" };
            (later.0 == first.0).then(|| first.1 = both).is_some()
        });
        Marking { links: self.plan.bought.iter().map(stroke).collect(), keys, ..Marking::default() }
    }
}
