//! A plan of link upgrades and routes: its figures, its bill and its look.

use super::{Fact, Marking};
use crate::expansion::{Goal, Purchase};
use crate::network::{Bandwidth, LinkOption, Network};
use crate::planning::Purchases;
use crate::report::figures::{self, counted, money, percent, rounded};
use crate::report::questions::link_name;
use crate::report::section::{Section, Table, Unit};
use crate::report::style::{Palette, Stroke};

/// A row of the bill.
#[derive(Default)]
struct Line<'a> {
    item: &'static str,
    ends: [&'a str; 2],
    name: String,
    length_m: Option<f64>,
    added: Option<f64>,
    traffic: Option<f64>,
    cost: f64,
}

impl Purchases {
    /// The network as its file has it, with no headroom taken off.
    fn network(&self) -> &Network {
        self.problem.network().original()
    }

    pub fn option_on(&self, link: usize) -> Option<LinkOption> {
        self.plan.bought.iter().find(|purchase| purchase.link == link).map(|&purchase| self.option(purchase))
    }

    fn is_route(&self, link: usize) -> bool {
        self.network().links[link].capacity == Bandwidth::ZERO
    }

    /// How many new routes, and how many upgrades.
    fn counts(&self) -> [usize; 2] {
        let routes = self.plan.bought.iter().filter(|purchase| self.is_route(purchase.link)).count();
        [routes, self.plan.bought.len() - routes]
    }

    pub fn contents(&self) -> String {
        let [routes, upgrades] = self.counts();
        let parts = [(routes, "new route"), (upgrades, "link upgrade"), (self.plan.new_sinks.len(), "fibre site")];
        let parts: Vec<String> = parts.iter().filter(|part| part.0 > 0).map(|part| counted(part.0, part.1)).collect();
        figures::joined(&parts).unwrap_or("nothing".into())
    }

    pub fn facts(&self) -> Vec<Fact> {
        let (plan, network, goal) = (&self.plan, self.network(), self.problem.brief().goal);
        let (sum, count) = (|amount| money(amount, &network.currency), |count: usize| rounded(count as f64, 0));
        let mut facts = Vec::new();
        if goal == Goal::Profit {
            facts.push(("Profit", sum(plan.profit()), format!("from prizes of {}", sum(plan.prize))));
        }
        facts.push(("Total cost", sum(plan.cost), String::new()));
        let price_of = |is_route: bool| {
            let bought = plan.bought.iter().filter(|purchase| self.is_route(purchase.link) == is_route);
            bought.map(|&purchase| self.option(purchase).price).sum::<f64>()
        };
        let [routes, upgrades] = self.counts();
        let parts = [
            ("New routes", routes, price_of(true)),
            ("Link upgrades", upgrades, price_of(false)),
            ("New fibre sites", plan.new_sinks.len(), plan.sink_cost),
        ];
        let parts = parts.into_iter().filter(|part| part.1 > 0);
        facts.extend(parts.map(|(name, number, cost)| (name, count(number), format!("for {}", sum(cost)))));
        if self.chooses_customers() {
            let all = network.towers.iter().filter(|tower| tower.offered_load() > Bandwidth::ZERO).count();
            facts.push(("Customers", count(plan.customers.len()), format!("of {}", count(all))));
        }
        facts.extend(
            (!plan.on_legacy.is_empty()).then(|| ("Left on legacy", count(plan.on_legacy.len()), String::new())),
        );
        if let Goal::Cover { .. } = goal {
            let all: f64 = self.problem.total_prize();
            facts.push(("Prizes covered", percent(if all > 0.0 { plan.prize / all } else { 1.0 }), String::new()));
        }
        facts.extend((plan.setup_cost > 0.0).then(|| ("Customer set-up", sum(plan.setup_cost), String::new())));
        facts
    }

    fn lines(&self) -> Vec<Line<'_>> {
        let (plan, network) = (&self.plan, self.network());
        let id = |tower: usize| network.towers[tower].id.as_str();
        let at_tower = |item, tower: usize, cost| Line {
            item,
            ends: [id(tower), ""],
            name: network.towers[tower].label().into(),
            cost,
            ..Line::default()
        };
        let of_link = |&purchase: &Purchase| {
            let (link, option) = (&network.links[purchase.link], self.option(purchase));
            Line {
                item: match (self.is_route(purchase.link), option.added) {
                    (true, Some(_)) => "New route",
                    (true, None) => "New route, unlimited",
                    (false, Some(_)) => "Link upgrade",
                    (false, None) => "Link upgrade, unlimited",
                },
                ends: [id(link.from), id(link.to)],
                name: link_name(network, purchase.link),
                length_m: network.link_length_m(link),
                added: option.added.map(Bandwidth::mbps),
                traffic: Some(plan.flow[purchase.link].abs().mbps()),
                cost: option.price,
            }
        };
        let sites = plan.new_sinks.iter().map(|&site| at_tower("Fibre site", site, network.towers[site].cost));
        let mut lines: Vec<Line> = sites.chain(plan.bought.iter().map(of_link)).collect();
        lines.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let connected = plan.customers.iter().copied().filter(|_| plan.setup_cost > 0.0);
        let set_up = connected.map(|tower| at_tower("Customer set-up", tower, network.towers[tower].setup_cost));
        lines.extend(set_up.filter(|line| line.cost > 0.0));
        lines
    }

    pub fn bill(&self) -> Section {
        let lines = self.lines();
        let table = Table::default()
            .texts("Item", lines.iter().map(|line| line.item))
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
        ];
        rules.into_iter().filter(|rule| rule.0).map(|rule| rule.1.into()).collect()
    }

    pub fn marking(&self, palette: &Palette) -> Marking {
        let colour = |is_route: bool| if is_route { palette.new_fibre } else { palette.upgrade };
        let stroke = |&Purchase { link, .. }: &Purchase| {
            let ends = [self.network().links[link].from, self.network().links[link].to];
            (link, Stroke { ends, colour: colour(self.is_route(link)), width: 1.7, layer: 2 })
        };
        let keys = [(colour(true), "New route"), (colour(false), "Link upgrade")].into_iter().zip(self.counts());
        let keys = keys.filter(|key| key.1 > 0).map(|key| key.0).collect();
        Marking { links: self.plan.bought.iter().map(stroke).collect(), keys, ..Marking::default() }
    }
}
