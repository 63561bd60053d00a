//! How much of a network is stated, estimated or assumed, and so what a plan still lacks.

use crate::network::{Figure, Network, Provenance, Role};

/// The counts of one figure, over the towers or links at which a plan could depend on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Census {
    pub figure: Figure,
    pub all: usize,
    pub estimated: usize,
    pub assumed: usize,
    /// The number that stands in for the assumed ones, if they all have the same.
    pub default: Option<f64>,
}

impl Census {
    pub fn of(network: &Network, figure: Figure) -> Self {
        let mut census = Self { figure, all: 0, estimated: 0, assumed: 0, default: None };
        for owner in figure.owners(network).filter(|it| it.bears_on_plans(figure)) {
            let provenance = owner.provenance(figure);
            if provenance == Provenance::Assumed {
                census.default = owner.figure(figure).filter(|&own| census.assumed == 0 || census.default == Some(own));
            }
            census.all += 1;
            census.estimated += usize::from(provenance == Provenance::Estimated);
            census.assumed += usize::from(provenance == Provenance::Assumed);
        }
        census
    }

    pub fn count(self, provenance: Provenance) -> usize {
        match provenance {
            Provenance::Stated => self.all - self.estimated - self.assumed,
            Provenance::Estimated => self.estimated,
            Provenance::Assumed => self.assumed,
        }
    }
}

/// Something that decides a plan, and that the network does not have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lack {
    /// No tower has fibre, and there is no map of it.
    Fibre,
    Links,
    /// Some of these figures are assumed.
    Figures(Census),
}

/// Whether a tower has fibre, or there is a map of it.
pub(crate) fn knows_fibre(network: &Network) -> bool {
    network.estimates.fibre.is_some() || network.towers.iter().any(|tower| tower.role == Role::Existing)
}

/// In the order in which they are best supplied: prices follow from the fibre.
pub(crate) fn lacks(network: &Network) -> Vec<Lack> {
    if network.towers.len() < 2 {
        return Vec::new();
    }
    let censuses = [Figure::Load, Figure::Capacity, Figure::Cost].map(|figure| Census::of(network, figure));
    let figures = censuses.into_iter().filter(|census| census.assumed > 0).map(Lack::Figures);
    let mut lacks: Vec<Lack> = network.links.is_empty().then_some(Lack::Links).into_iter().chain(figures).collect();
    // A made-up network has no fibre on purpose.
    if !knows_fibre(network) && (!network.synthetic || !lacks.is_empty()) {
        lacks.insert(0, Lack::Fibre);
    }
    lacks
}

pub(crate) const NO_PRIZES: &str = "no customer has a prize, so there is no profit to work out";

/// Whether no customer has a prize, so that a profit would count Mbit/s as money.
pub(crate) fn lacks_prizes(network: &Network) -> bool {
    let census = Census::of(network, Figure::Prize);
    census.all > 0 && census.assumed == census.all
}
