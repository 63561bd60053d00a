//! A two-level design: its figures, its tables and its look.

use std::cmp::Reverse;

use super::{Fact, Marking};
use crate::hierarchy::{Brief, Group, Level, Trunk};
use crate::network::{Link, Network};
use crate::planning::Backbone;
use crate::report::figures::{self, counted, money, rounded, sentence, traffic};
use crate::report::section::{Section, Table, Unit};
use crate::report::style::{Palette, Stroke, Symbol, Usage};

impl Backbone {
    fn label(&self, tower: usize) -> &str {
        self.problem.network().towers[tower].label()
    }

    pub fn trunk_name(&self, trunk: &Trunk) -> String {
        format!("{} – {}", self.label(trunk.from), self.label(trunk.to))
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
        vec![
            ("Total cost", sum(design.cost), String::new()),
            ("Groups", count(design.groups.len()), format!("for {}", counted(self.site_count(), "site"))),
            ("Trunks", count(design.trunks.len()), format!("({} primary)", count(primary))),
            ("Length", figures::length(self.length_m()), String::new()),
            ("Primary set-up", sum(design.setup_cost(Level::Primary)), String::new()),
            ("Primary flow", sum(design.flow_cost(Level::Primary)), String::new()),
            ("Secondary set-up", sum(design.setup_cost(Level::Secondary)), String::new()),
            ("Secondary flow", sum(design.flow_cost(Level::Secondary)), String::new()),
        ]
    }

    /// What the design adds to each trunk, in its own order.
    pub fn trunk_results(&self) -> Table {
        let trunks = || self.design.trunks.iter();
        Table::default()
            .texts("Level", trunks().map(|trunk| trunk.level.name()))
            .numbers("Length", Unit::Metres, trunks().map(|trunk| trunk.length_m))
            .numbers("Traffic", Unit::Traffic, trunks().map(|trunk| trunk.load.mbps()))
            .numbers("Utilisation", Unit::Share, trunks().map(|trunk| self.utilisation(trunk)))
            .numbers("Set-up cost", Unit::Money, trunks().map(|trunk| trunk.setup_cost))
            .numbers("Flow cost", Unit::Money, trunks().map(|trunk| trunk.flow_cost))
    }

    pub fn bill(&self) -> Section {
        let (network, trunks) = (self.problem.network(), || self.design.trunks.iter());
        let table = Table::default()
            .texts("From", trunks().map(|trunk| &network.towers[trunk.from].id))
            .texts("To", trunks().map(|trunk| &network.towers[trunk.to].id))
            .texts("Name", trunks().map(|trunk| self.trunk_name(trunk)))
            .beside(self.trunk_results());
        let total =
            format!("In all: {} for {}.", counted(table.rows(), "trunk"), money(self.design.cost, &network.currency));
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
            section("Cost by level", Vec::new(), costs),
            section("Groups", Vec::new(), members),
            section("Demands and their paths", cut.into_iter().collect(), paths),
        ]
    }

    pub fn rules(&self) -> Vec<String> {
        let (brief, currency) = (self.problem.brief(), &self.problem.network().currency);
        let prices = Level::ALL.into_iter().zip([brief.primary, brief.secondary]).map(|(level, tariff)| {
            format!(
                "A {} trunk costs {} for each km, and {} for each Mbit/s and km. It carries at most {}{}.",
                level.name(),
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
        [model].into_iter().chain(prices).chain(size).collect()
    }

    /// What a reader must know before trusting its figures.
    pub fn caveats(&self) -> Vec<String> {
        let (brief, usual) = (self.problem.brief(), Brief::default());
        let prices = |brief: Brief| [brief.primary, brief.secondary].map(|it| [it.setup_per_km, it.flow_per_km]);
        let caveats = [
            (self.problem.demands_assumed(), "The demands are assumed, by a gravity model on the sites' traffic."),
            (prices(brief) == prices(usual), "The trunks' prices are defaults, not your own."),
        ];
        caveats
            .into_iter()
            .filter(|caveat| caveat.0)
            .map(|caveat| caveat.1.into())
            .chain(self.off_road_in_words())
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

    /// For each group, one of `count` colours: the one whose nearest other use is the farthest away.
    fn group_colours(&self, count: usize) -> Vec<usize> {
        let (network, groups) = (self.problem.network(), &self.design.groups);
        let at = |group: &Group| network.towers[group.concentrator].position;
        let mut colours: Vec<usize> = Vec::new();
        for group in groups {
            let mut nearest = vec![f64::INFINITY; count];
            for (other, &colour) in groups.iter().zip(&colours) {
                let distance = at(group).zip(at(other)).map(|(from, to)| network.coordinates.distance_m(from, to));
                nearest[colour] = nearest[colour].min(distance.unwrap_or_default());
            }
            colours.extend((0..count).rev().max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])));
        }
        colours
    }

    pub fn stroke(&self, trunk: &Trunk, palette: &Palette) -> Stroke {
        let (width, layer) = if trunk.level == Level::Primary { (1.9, 2) } else { (1.0, 0) };
        Stroke { ends: [trunk.from, trunk.to], colour: palette.link(self.usage(trunk).coarse()), width, layer }
    }

    pub fn marking(&self, palette: &Palette) -> Marking {
        let outside = self.symbols().into_iter().enumerate().filter(|tower| tower.1 == Symbol::Plain);
        let mut towers: Vec<_> = outside.map(|(tower, _)| (tower, palette.idle_link, 0.8)).collect();
        for (group, colour) in self.design.groups.iter().zip(self.group_colours(palette.categories.len())) {
            let size = |member| if member == group.concentrator { 1.25 } else { 0.8 };
            towers.extend(group.members.iter().map(|&member| (member, palette.categories[colour], size(member))));
        }
        let mut trunks: Vec<Stroke> = self.design.trunks.iter().map(|trunk| self.stroke(trunk, palette)).collect();
        let casings = trunks.iter().filter(|stroke| stroke.layer == 2);
        let casings: Vec<_> =
            casings.map(|&core| Stroke { colour: palette.ink, width: 3.1, layer: 1, ..core }).collect();
        trunks.extend(casings);
        trunks.sort_by_key(|stroke| stroke.layer);
        let keys = (self.design.groups.len() > 1).then_some((palette.ink, "Primary trunk (wide, outlined)"));
        Marking { towers, links: Vec::new(), trunks: Some(trunks), keys: keys.into_iter().collect() }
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
