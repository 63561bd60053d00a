//! A two-level design: its figures, its tables and its look.

use std::cmp::Reverse;

use super::{Fact, Marking, group_colours};
use crate::hierarchy::{Brief, Group, Level, Trunk, TrunkStatus};
use crate::network::projection::Projection;
use crate::network::{Link, Network};
use crate::planning::Backbone;
use crate::report::figures::{self, counted, money, rounded, sentence, traffic};
use crate::report::section::{Section, Table, Unit};
use crate::report::style::{Palette, Rgb, Stroke, Symbol, Usage};

impl Backbone {
    fn label(&self, tower: usize) -> &str {
        self.problem.network().towers[tower].label()
    }

    pub fn trunk_name(&self, trunk: &Trunk) -> String {
        format!(
            "{} – {}{}",
            self.label(trunk.from),
            self.label(trunk.to),
            if trunk.standby { " (standby)" } else { "" }
        )
    }

    pub fn usage(&self, trunk: &Trunk) -> Usage {
        Usage::of(trunk.load, self.problem.capacity(trunk.level))
    }

    pub fn utilisation(&self, trunk: &Trunk) -> f64 {
        trunk.load.share_of(self.problem.capacity(trunk.level)).unwrap_or_default()
    }

    pub fn group_of(&self, tower: usize) -> Option<&Group> {
        self.design.group_of(tower).map(|group| &self.design.groups[group])
    }

    pub fn site_count(&self) -> usize {
        self.design.groups.iter().map(|group| group.members.len()).sum()
    }

    pub fn length_m(&self) -> f64 {
        self.design.trunks.iter().map(|trunk| trunk.length_m).sum()
    }

    pub fn contents(&self) -> String {
        format!("{} in {}", counted(self.site_count(), "site"), counted(self.design.groups.len(), "group"))
    }

    pub fn facts(&self) -> Vec<Fact> {
        let (design, sum) = (&self.design, |amount| money(amount, &self.problem.network().currency));
        let count = |count: usize| rounded(count as f64, 0);
        let primary = design.trunks_of(Level::Primary).count();
        let concentrators = Some(design.concentrator_cost).filter(|&cost| cost > 0.0);
        let concentrators = concentrators.map(|cost| ("Concentrators", sum(cost), String::new()));
        let facts = [
            ("Total cost", sum(design.cost), String::new()),
            ("Groups", count(design.groups.len()), format!("for {}", counted(self.site_count(), "site"))),
            ("Trunks", count(design.trunks.len()), format!("({} primary)", count(primary))),
            ("Length", figures::length(self.length_m()), String::new()),
            ("Primary set-up", sum(design.setup_cost(Level::Primary)), String::new()),
            ("Primary flow", sum(design.flow_cost(Level::Primary)), String::new()),
            ("Secondary set-up", sum(design.setup_cost(Level::Secondary)), String::new()),
            ("Secondary flow", sum(design.flow_cost(Level::Secondary)), String::new()),
        ];
        facts.into_iter().chain(concentrators).chain(self.protection_fact()).collect()
    }

    /// What the design adds to each trunk, in its own order.
    pub fn trunk_results(&self) -> Table {
        let trunks = || self.design.trunks.iter();
        let table = Table::default()
            .texts("Level", trunks().map(|trunk| trunk.level.name()))
            .numbers("Length", Unit::Metres, trunks().map(|trunk| trunk.length_m))
            .numbers("Traffic", Unit::Traffic, trunks().map(|trunk| trunk.load.mbps()))
            .numbers("Utilisation", Unit::Share, trunks().map(|trunk| self.utilisation(trunk)))
            .numbers("Set-up cost", Unit::Money, trunks().map(|trunk| trunk.setup_cost))
            .numbers("Flow cost", Unit::Money, trunks().map(|trunk| trunk.flow_cost));
        let status = |trunk: &Trunk| if trunk.standby { "standby" } else { trunk.status.name() };
        let are_all_new = trunks().all(|trunk| !trunk.standby && trunk.status == TrunkStatus::New);
        if are_all_new { table } else { table.texts("Status", trunks().map(status)) }
    }

    pub fn bill(&self) -> Section {
        let (network, trunks) = (self.problem.network(), || self.design.trunks.iter());
        let table = Table::default()
            .texts("From", trunks().map(|trunk| &network.towers[trunk.from].id))
            .texts("To", trunks().map(|trunk| &network.towers[trunk.to].id))
            .texts("Name", trunks().map(|trunk| self.trunk_name(trunk)))
            .beside(self.trunk_results());
        let (design, sum) = (&self.design, |amount| money(amount, &network.currency));
        let concentrators = (design.concentrator_cost > 0.0).then(|| {
            format!(", and {} for {}", counted(design.groups.len(), "concentrator"), sum(design.concentrator_cost))
        });
        let (trunks, cost) = (counted(table.rows(), "trunk"), sum(design.cost - design.concentrator_cost));
        let total = format!("In all: {trunks} for {cost}{}.", concentrators.unwrap_or_default());
        Section { title: "Trunks to build", sentences: vec![total], table, plot: None }
    }

    /// The cost by level, the groups, and the demands with their paths.
    pub fn sections(&self) -> [Section; 3] {
        let (design, groups) = (&self.design, || self.design.groups.iter());
        let costs = Table::default()
            .texts("Level", Level::ALL.map(|level| sentence(level.name())))
            .numbers("Trunks", Unit::Count, Level::ALL.map(|level| design.trunks_of(level).count() as f64))
            .numbers("Capacity", Unit::Traffic, Level::ALL.map(|level| self.problem.capacity(level).mbps()))
            .numbers("Set-up cost", Unit::Money, Level::ALL.map(|level| design.setup_cost(level)))
            .numbers("Flow cost", Unit::Money, Level::ALL.map(|level| design.flow_cost(level)))
            .numbers("Cost", Unit::Money, Level::ALL.map(|level| design.setup_cost(level) + design.flow_cost(level)));
        let names =
            |towers: &[usize], joint| towers.iter().map(|&tower| self.label(tower)).collect::<Vec<_>>().join(joint);
        let members = Table::default()
            .texts("Concentrator", groups().map(|group| self.label(group.concentrator)))
            .numbers("Sites", Unit::Count, groups().map(|group| group.members.len() as f64))
            .texts("Members", groups().map(|group| names(&group.members, ", ")));
        const MOST_DEMANDS: usize = 5000;
        let mut demands: Vec<_> = self.problem.demands().collect();
        demands.sort_by_key(|demand| Reverse(demand.2));
        let cut = (demands.len() > MOST_DEMANDS).then(|| {
            format!(
                "Of {}, the largest {} are listed.",
                counted(demands.len(), "demand"),
                rounded(MOST_DEMANDS as f64, 0)
            )
        });
        demands.truncate(MOST_DEMANDS);
        let paths = Table::default()
            .numbers("Traffic", Unit::Traffic, demands.iter().map(|demand| demand.2.mbps()))
            .texts("Path", demands.iter().map(|&(from, to, _)| names(&design.path(from, to), " – ")));
        let section = |title, sentences, table| Section { title, sentences, table, plot: None };
        [
            section("Cost by level", Vec::from_iter(self.concentrator_price()), costs),
            section("Groups", Vec::new(), members),
            section("Demands and their paths", cut.into_iter().collect(), paths),
        ]
    }

    fn concentrator_price(&self) -> Option<String> {
        let price = Some(self.problem.prices().concentrator).filter(|&price| price > 0.0)?;
        Some(format!("Each group's concentrator costs {} besides.", money(price, &self.problem.network().currency)))
    }

    /// How many quotes there are, and how many of the trunks that exist it takes.
    pub fn quotes_in_words(&self) -> Option<String> {
        let quotes = Some(&self.problem.prices().quotes).filter(|quotes| !quotes.is_empty())?;
        let [new, existing, barred] =
            TrunkStatus::ALL.map(|it| quotes.iter().filter(|quote| quote.status == it).count());
        let taken = self.design.trunks.iter().filter(|trunk| trunk.status == TrunkStatus::Existing).count();
        let parts = [
            (new > 0).then(|| counted(new, "quoted price")),
            (barred > 0).then(|| counted(barred, "barred pair")),
            (existing > 0).then(|| format!("{}, of which it uses {taken}", counted(existing, "existing trunk"))),
        ];
        Some(format!("It allows for {}.", figures::joined(&Vec::from_iter(parts.into_iter().flatten()))?))
    }

    pub fn rules(&self) -> Vec<String> {
        let (brief, currency) = (self.problem.brief(), &self.problem.network().currency);
        let prices = Level::ALL.into_iter().zip([brief.primary, brief.secondary]).map(|(level, tariff)| {
            let fixed = Some(self.problem.prices().fixed(level)).filter(|&price| price > 0.0);
            format!(
                "A {} trunk costs {}{} for each km, and {} for each Mbit/s and km. It carries at most {}{}.",
                level.name(),
                fixed.map(|price| format!("{}, plus ", money(price, currency))).unwrap_or_default(),
                money(tariff.setup_per_km, currency),
                money(tariff.flow_per_km, currency),
                traffic(self.problem.capacity(level).mbps()),
                if tariff.capacity.is_none() { ", which was fitted to the demands" } else { "" },
            )
        });
        let model = format!(
            "Any two sites may be joined, {}. Primary trunks join concentrators, secondary trunks stay inside a group, \
             and each demand takes one path.",
            self.way_in_words()
        );
        let size = brief.largest_group.map(|most| format!("A group has at most {}.", counted(most, "site")));
        [model]
            .into_iter()
            .chain(prices)
            .chain(self.concentrator_price())
            .chain(self.quotes_in_words())
            .chain(size)
            .collect()
    }

    /// What a reader must know before trusting its figures.
    pub fn caveats(&self) -> Vec<String> {
        let (brief, usual) = (self.problem.brief(), Brief::default());
        let prices = |brief: Brief| [brief.primary, brief.secondary].map(|it| [it.setup_per_km, it.flow_per_km]);
        let defaults = match self.problem.prices().quotes.is_empty() {
            true => "The trunks' prices are defaults, not your own.",
            false => "Where there is no quote, the trunks' prices are defaults, not your own.",
        };
        let caveats = [
            (self.problem.demands_assumed(), "The demands are assumed, by a gravity model on the sites' traffic."),
            (prices(brief) == prices(usual), defaults),
        ];
        caveats
            .into_iter()
            .filter(|caveat| caveat.0)
            .map(|caveat| caveat.1.into())
            .chain(self.off_road_in_words())
            .chain(self.shared_roads_in_words())
            .collect()
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = vec![Symbol::Plain; self.problem.network().towers.len()];
        for group in &self.design.groups {
            group.members.iter().for_each(|&member| symbols[member] = Symbol::Member);
            symbols[group.concentrator] = Symbol::Concentrator;
        }
        symbols
    }

    fn group_colours(&self, palette: &Palette) -> Vec<Rgb> {
        let (network, projection) = (self.problem.network(), Projection::of(self.problem.network()));
        let place = |&tower: &usize| network.towers[tower].position.map(|at| projection.to_map(at));
        let places: Vec<_> =
            self.design.groups.iter().map(|it| it.members.iter().filter_map(place).collect()).collect();
        group_colours::choose(&places, &palette.categories).into_iter().map(|index| palette.categories[index]).collect()
    }

    /// In the colour of its use.
    pub fn stroke(&self, trunk: &Trunk, palette: &Palette) -> Stroke {
        let (width, layer) = if trunk.level == Level::Primary { (1.9, 2) } else { (1.0, 0) };
        Stroke { ends: [trunk.from, trunk.to], colour: palette.link(self.usage(trunk).coarse()), width, layer }
    }

    pub fn marking(&self, palette: &Palette) -> Marking {
        let outside = self.symbols().into_iter().enumerate().filter(|tower| tower.1 == Symbol::Plain);
        let mut towers: Vec<_> = outside.map(|(tower, _)| (tower, palette.idle_link, 0.8)).collect();
        let (groups, colours) = (&self.design.groups, self.group_colours(palette));
        for (group, &colour) in groups.iter().zip(&colours) {
            let size = |member| if member == group.concentrator { 1.25 } else { 0.8 };
            towers.extend(group.members.iter().map(|&member| (member, colour, size(member))));
        }
        let mut trunks = Vec::new();
        for (place, trunk) in self.design.trunks.iter().enumerate() {
            let (by_use, is_full) = (self.stroke(trunk, palette), self.usage(trunk) == Usage::Full);
            let doubling = if self.design.trunks.get(place + 1).is_some_and(|next| next.standby) { 1.5 } else { 0.0 };
            let own = self.design.group_of(trunk.from).filter(|_| groups.len() > 1 && !is_full);
            match trunk.level {
                // A gap down the middle of its twin makes two lines of it.
                _ if trunk.standby => {
                    trunks.push(Stroke { colour: palette.background, width: 0.8, layer: 3, ..by_use })
                }
                Level::Primary => trunks.extend([
                    Stroke { colour: palette.ink, width: 3.1 + doubling, layer: 1, ..by_use },
                    Stroke { width: by_use.width + doubling, ..by_use },
                ]),
                Level::Secondary => {
                    let colour = own.map_or(by_use.colour, |group| colours[group]);
                    trunks.push(Stroke { colour, width: 1.4 + doubling, ..by_use });
                }
            }
        }
        trunks.sort_by_key(|stroke| stroke.layer);
        let keys = [
            (groups.len() > 1).then_some((palette.ink, "Primary")),
            (1 < groups.len() && groups.len() < self.site_count()).then(|| (colours[0], "Secondary")),
        ];
        let keys = keys.into_iter().flatten();
        Marking { towers, links: Vec::new(), trunks: Some(trunks), keys: keys.collect() }
    }

    /// The sites and the trunks as a network of their own, with each site's index among all towers.
    pub fn as_network(&self) -> (Network, Vec<usize>) {
        let source = self.problem.network();
        let mut sites: Vec<usize> = self.design.groups.iter().flat_map(|group| group.members.clone()).collect();
        sites.sort_unstable();
        let place = |tower: usize| sites.partition_point(|&site| site < tower);
        let link = |link: Link| Link { from: place(link.from), to: place(link.to), ..link };
        let network = Network {
            name: source.name.clone(),
            synthetic: source.synthetic,
            currency: source.currency.clone(),
            coordinates: source.coordinates,
            towers: sites.iter().map(|&site| source.towers[site].clone()).collect(),
            links: self.links().into_iter().map(link).collect(),
            ..Network::default()
        };
        (network, sites)
    }
}
