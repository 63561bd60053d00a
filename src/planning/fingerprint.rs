//! Tells whether a network has changed since a plan was made for it.

use super::Question;
use crate::estimate::weather::capacities_in_rain;
use crate::network::{Attribute, HasFigures, Network, Proofs, Requirements, Role, Tower, Unit};

/// A hash of the figures that a plan was made for. Names and other columns do not change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) u64);

impl Fingerprint {
    const EMPTY: Self = Self(0xcbf2_9ce4_8422_2325);

    pub(crate) fn hex(self) -> String {
        format!("{:016x}", self.0)
    }

    /// It is FNV-1a, since saved files need a hash that never changes.
    fn add(&mut self, word: u64) {
        let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        self.0 = word.to_le_bytes().iter().fold(self.0, step);
    }

    /// An attribute that is newer than a saved fingerprint must leave it as it was, and so counts only once it is given.
    fn add_attributes(&mut self, owner: &impl HasFigures, table: &[&Attribute]) {
        for (attribute, value) in table.iter().map(|it| (it, owner.value(it))) {
            if attribute.since_format > 2 && !value.is_given() {
                continue;
            } else if attribute.since_format > 2 {
                attribute.name.bytes().for_each(|byte| self.add(byte.into()));
            }
            self.add(match attribute.unit {
                Unit::Mbps => (1e3 * value.or_zero()).round() as i64 as u64,
                Unit::Choice(_) => value.or_zero() as u64,
                _ => (value.or_zero() + 0.0).to_bits(),
            });
        }
    }

    /// It takes in all that the answer to `question` depends on.
    pub(crate) fn for_question(question: Question, network: &Network) -> Self {
        match question {
            Question::Links(_) => Self::of(network).with_offers(network),
            Question::Backbone(_) => Self::of_sites(network),
            _ => Self::of(network),
        }
    }

    /// With the capacities in rain and the peaks, if a requirement rests on either.
    pub(crate) fn under(self, requirements: &Requirements, network: &Network) -> Self {
        if requirements.rain_percent.is_some() || requirements.peaks > 0 {
            self.with_rain_and_peaks(network)
        } else {
            self
        }
    }

    pub(crate) fn with_rain_and_peaks(mut self, network: &Network) -> Self {
        let network = network.original();
        let figures = capacities_in_rain(network).into_iter().chain(network.towers.iter().map(Tower::peak_load));
        figures.for_each(|figure| self.add(figure.kbps() as u64));
        self
    }

    /// With the options, the classes and the prizes.
    pub(crate) fn with_offers(mut self, network: &Network) -> Self {
        let network = network.original();
        let [of_towers, of_links] = bearing_on(Proofs::OfLinkPlans);
        network.towers.iter().for_each(|tower| self.add_attributes(tower, &of_towers));
        for link in &network.links {
            self.add_attributes(link, &of_links);
            self.add(link.options.len() as u64);
            for option in &link.options {
                self.add(option.added.map_or(u64::MAX, |added| added.kbps() as u64));
                self.add((option.price + 0.0).to_bits());
            }
        }
        self
    }

    /// That of the towers' places and loads, of the demands, and of any roads.
    pub(crate) fn of_sites(network: &Network) -> Self {
        let (network, mut hash) = (network.original(), Self::EMPTY);
        let mut add = |id: &str, words: &[u64]| {
            let letters = id.bytes().map(u64::from).chain([id.len() as u64]);
            letters.chain(words.iter().copied()).for_each(|word| hash.add(word));
        };
        for tower in network.towers.iter().filter(|tower| !tower.is_road_point()) {
            let [x, y] = tower.position.map_or([u64::MAX; 2], |at| [at.x, at.y].map(|figure| (figure + 0.0).to_bits()));
            add(&tower.id, &[x, y, tower.load.kbps() as u64, u64::from(tower.role == Role::Junction)]);
        }
        for demand in &network.demands {
            add(&demand.from, &[]);
            add(&demand.to, &[demand.traffic.kbps() as u64]);
        }
        network.estimates.roads.iter().for_each(|roads| add("", &[roads.hash(network.estimates.fibre.as_deref())]));
        hash
    }

    /// That of all that a score depends on.
    pub fn of(network: &Network) -> Self {
        let (network, mut hash) = (network.original(), Self::EMPTY);
        let [of_towers, of_links] = bearing_on(Proofs::All);
        hash.add(network.towers.len() as u64);
        for tower in &network.towers {
            hash.add_attributes(tower, &of_towers);
            hash.add(match tower.role {
                Role::Candidate => 0,
                Role::Existing => 1,
                Role::Required => 2,
                Role::Forbidden => 3,
                Role::Junction => 4,
            });
            hash.add(tower.id.len() as u64);
            tower.id.bytes().for_each(|byte| hash.add(byte.into()));
        }
        for link in &network.links {
            [link.from, link.to].into_iter().for_each(|end| hash.add(end as u64));
            hash.add_attributes(link, &of_links);
        }
        hash
    }
}

/// The attributes of towers, and of links, on which these proofs rest.
fn bearing_on(proofs: Proofs) -> [Vec<&'static Attribute>; 2] {
    let bears = |attribute: &&Attribute| attribute.proofs == Some(proofs);
    [Attribute::of_towers().filter(bears).collect(), Attribute::of_links().filter(bears).collect()]
}
