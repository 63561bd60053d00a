//! Tells whether a network has changed since a plan was made for it.

use super::Question;
use crate::network::{LinkClass, Network, Role};

/// A hash of the figures that a plan was made for. Names and other columns do not change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(super) u64);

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

    /// It takes in all that the answer to `question` depends on.
    pub(crate) fn for_question(question: Question, network: &Network) -> Self {
        match question {
            Question::Links(_) => Self::of(network).with_offers(network),
            Question::Backbone(_) => Self::of_sites(network),
            _ => Self::of(network),
        }
    }

    /// With the options, the classes and the prizes.
    pub(crate) fn with_offers(mut self, network: &Network) -> Self {
        let network = network.original();
        let prizes = network.towers.iter().flat_map(|tower| [tower.prize(), tower.legacy_prize(), tower.setup_cost]);
        prizes.for_each(|figure| self.add((figure + 0.0).to_bits()));
        for link in &network.links {
            self.add(u64::from(link.class() == LinkClass::Fibre));
            self.add(link.options.len() as u64);
            for option in &link.options {
                self.add(option.added.map_or(u64::MAX, |added| added.kbps() as u64));
                self.add((option.price + 0.0).to_bits());
            }
        }
        self
    }

    /// That of the towers' places and loads, and of the demands.
    pub(crate) fn of_sites(network: &Network) -> Self {
        let (network, mut hash) = (network.original(), Self::EMPTY);
        let mut add = |id: &str, words: &[u64]| {
            let letters = id.bytes().map(u64::from).chain([id.len() as u64]);
            letters.chain(words.iter().copied()).for_each(|word| hash.add(word));
        };
        for tower in &network.towers {
            let [x, y] = tower.position.map_or([u64::MAX; 2], |at| [at.x, at.y].map(|figure| (figure + 0.0).to_bits()));
            add(&tower.id, &[x, y, tower.load.kbps() as u64, u64::from(tower.role == Role::Junction)]);
        }
        for demand in &network.demands {
            add(&demand.from, &[]);
            add(&demand.to, &[demand.traffic.kbps() as u64]);
        }
        hash
    }

    /// That of all that a score depends on.
    pub fn of(network: &Network) -> Self {
        let (network, mut hash) = (network.original(), Self::EMPTY);
        let mut add = |word: u64| hash.add(word);
        add(network.towers.len() as u64);
        for tower in &network.towers {
            add(tower.load.kbps() as u64);
            [tower.cost, tower.value, tower.potential].iter().for_each(|figure| add((figure + 0.0).to_bits()));
            add(match tower.role {
                Role::Candidate => 0,
                Role::Existing => 1,
                Role::Required => 2,
                Role::Forbidden => 3,
                Role::Junction => 4,
            });
            add(tower.id.len() as u64);
            tower.id.bytes().for_each(|byte| add(byte.into()));
        }
        for link in &network.links {
            [link.from as u64, link.to as u64, link.capacity.kbps() as u64].into_iter().for_each(&mut add);
        }
        hash
    }
}
