//! Synthetic networks, after section 6.1 of O. Hubmer's thesis (TU Wien, 2017).

mod hubs;
mod mesh;

use std::f64::consts::TAU;

use fastrand::Rng;

use super::{Assumed, Bandwidth, Link, Network, Position, Tower};

const MAX_TOWERS: usize = 5_000_000;
/// The square grows with the towers, so that each has four square kilometres.
const SPACING_M: f64 = 2000.0;

/// The shape of a synthetic network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// A spanning tree of neighbouring towers, and a share of the other links between neighbours.
    #[default]
    Mesh,
    /// Hubs with spokes, equal costs and some fibre, like the Austrian network that Hubmer describes.
    Hubs,
}

/// The settings of a synthetic network. The same settings always give the same network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generator {
    /// Its shape.
    pub family: Family,
    /// How many towers it has.
    pub towers: usize,
    /// The share of the links outside the spanning tree that stay, from 0 to 1.
    pub keep: f64,
    /// The same share for the links between two city towers, which Hubmer thins less. `None` is `keep`.
    pub city_keep: Option<f64>,
    /// Decides every random choice.
    pub seed: u64,
    /// The share of the towers that lie in cities, from 0 to 1.
    pub city_share: f64,
    /// How many cities there are. `None` is 2 up to 1,000 towers, else 4.
    pub cities: Option<usize>,
}

/// A setting of a [`Generator`] that is out of range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidGenerator(String);

/// Where a tower will stand.
#[derive(Clone, Copy)]
struct Site {
    at: Position,
    in_city: bool,
}

impl Generator {
    /// A mesh of that many towers, a third of them in cities, with a tenth of the spare links.
    pub fn new(towers: usize) -> Self {
        Self { family: Family::Mesh, towers, keep: 0.1, city_keep: None, seed: 0, city_share: 0.33, cities: None }
    }

    /// A connected network with positions in metres, marked as synthetic.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn generate(&self) -> Result<Network, InvalidGenerator> {
        self.check()?;
        let mut rng = Rng::with_seed(self.seed);
        let (family, (towers, links)) = match self.family {
            Family::Mesh => ("mesh", mesh::generate(self, &mut rng)),
            Family::Hubs => ("hub-and-spoke network", hubs::generate(self, &mut rng)),
        };
        let in_cities = self.city_keep.map(|share| format!(" ({share} in cities)")).unwrap_or_default();
        Ok(Network {
            name: format!("Synthetic {family} of {} towers", self.towers),
            description: format!("Generated with keep {}{in_cities} and seed {}.", self.keep, self.seed),
            synthetic: true,
            towers,
            links,
            ..Network::default()
        })
    }

    fn check(&self) -> Result<(), InvalidGenerator> {
        let city_keep = ("keep in cities", self.city_keep.unwrap_or(0.0));
        for (name, share) in [("keep", self.keep), city_keep, ("the city share", self.city_share)] {
            if !(0.0..=1.0).contains(&share) {
                return Err(InvalidGenerator(format!("{name} is {share}, but must be from 0 to 1")));
            }
        }
        for (name, count) in [("towers", self.towers), ("cities", self.cities.unwrap_or(0))] {
            if count > MAX_TOWERS {
                return Err(InvalidGenerator(format!("{count} {name} are too many; the most is {MAX_TOWERS}")));
            }
        }
        Ok(())
    }

    /// `count` sites in the network's square: some around the cities, the others anywhere.
    fn scatter(&self, count: usize, rng: &mut Rng) -> Vec<Site> {
        let side = SPACING_M * (self.towers as f64).sqrt();
        let point = |rng: &mut Rng, margin: f64| {
            let mut along = || side * between(rng, margin, 1.0 - margin);
            Position { x: along(), y: along() }
        };
        let cities = self.cities.unwrap_or(if self.towers <= 1000 { 2 } else { 4 });
        let centres: Vec<Position> = (0..cities).map(|_| point(rng, 0.15)).collect();
        let site = |_| {
            if centres.is_empty() || rng.f64() >= self.city_share {
                return Site { at: point(rng, 0.0), in_city: false };
            }
            let centre = centres[rng.usize(..cities)];
            let normal_distance = 0.05 * side * (-2.0 * (1.0 - rng.f64()).ln()).sqrt();
            Site { at: step(centre, rng.f64() * TAU, normal_distance), in_city: true }
        };
        (0..count).map(site).collect()
    }
}

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

fn step(from: Position, angle: f64, distance: f64) -> Position {
    Position { x: from.x + distance * angle.cos(), y: from.y + distance * angle.sin() }
}

fn whole_mbps(mbps: f64) -> Bandwidth {
    Bandwidth::from_kbps(mbps.round() as i64 * 1000)
}

fn random_tower(index: usize, site: Site, rng: &mut Rng) -> Tower {
    let mut draw = |low, high| between(rng, low, high) * if site.in_city { 1.25 } else { 1.0 };
    Tower {
        // Adding zero turns a rounded -0 into 0.
        position: Some(Position { x: site.at.x.round() + 0.0, y: site.at.y.round() + 0.0 }),
        load: whole_mbps(draw(10.0, 100.0)),
        cost: draw(10.0, 100.0).round() * 1000.0,
        value: draw(0.0, 80.0).round() / 100.0,
        potential: draw(0.0, 80.0).round() / 100.0,
        assumed: Assumed::default(),
        ..Tower::new(format!("T{}", index + 1))
    }
}

fn random_link([from, to]: [usize; 2], sites: &[Site], rng: &mut Rng) -> Link {
    let boost = if sites[from].in_city && sites[to].in_city { 1.5 } else { 1.0 };
    Link::new(from, to, whole_mbps(between(rng, 100.0, 700.0) * boost))
}

#[cfg(test)]
mod tests {
    use petgraph::graph::UnGraph;

    use super::*;
    use crate::network::Role;

    #[test]
    fn every_size_and_family_is_valid_connected_and_repeatable() {
        for family in [Family::Mesh, Family::Hubs] {
            for (towers, keep) in (0..40).chain([500]).flat_map(|towers| [(towers, 0.0), (towers, 0.4)]) {
                let generator = Generator { family, keep, seed: towers as u64, ..Generator::new(towers) };
                let network = generator.generate().unwrap();
                network.validate().unwrap();
                assert_eq!(network.towers.len(), towers);
                assert_eq!(network, generator.generate().unwrap());
                let ends = network.links.iter().map(|link| (link.from as u32, link.to as u32));
                let graph = UnGraph::<(), ()>::from_edges(ends);
                assert!(
                    towers < 2 || graph.node_count() == towers && petgraph::algo::connected_components(&graph) == 1
                );
                assert!(keep > 0.0 || network.links.len() == towers.saturating_sub(1));
            }
        }
    }

    #[test]
    fn keep_runs_from_a_tree_to_a_triangulation() {
        let links = |keep| Generator { keep, ..Generator::new(1000) }.generate().unwrap().links.len();
        assert!((1700..1900).contains(&links(0.4)));
        assert!((2950..=2994).contains(&links(1.0)));
        assert!(Generator { keep: f64::NAN, ..Generator::new(5) }.generate().is_err());
    }

    #[test]
    fn cities_may_be_thinned_less_than_the_country() {
        let generate = |city_share, keep, city_keep| {
            let network = Generator { city_share, keep, city_keep, ..Generator::new(300) }.generate().unwrap();
            (network.towers, network.links)
        };
        assert_eq!(generate(0.33, 0.4, Some(0.4)), generate(0.33, 0.4, None));
        assert_eq!(generate(1.0, 0.0, Some(0.7)), generate(1.0, 0.7, None));
        assert_eq!(generate(0.0, 0.1, Some(0.7)), generate(0.0, 0.1, None));
        // A third of the towers have about a third of the 600 spare links among them.
        assert!((140..230).contains(&(generate(0.33, 0.0, Some(1.0)).1.len() - 299)));
        assert!(Generator { city_keep: Some(1.5), ..Generator::new(5) }.generate().is_err());
    }

    #[test]
    fn hubs_bear_the_marks_of_the_austrian_network() {
        let network = Generator { family: Family::Hubs, keep: 0.0, ..Generator::new(5264) }.generate().unwrap();
        let mut degree = vec![0; 5264];
        network.links.iter().flat_map(|link| [link.from, link.to]).for_each(|end| degree[end] += 1);
        let mut near_hub = vec![false; 5264];
        for link in network.links.iter().filter(|link| degree[link.from].max(degree[link.to]) >= 3) {
            (near_hub[link.from], near_hub[link.to]) = (true, true);
        }
        let percent = |count: usize| count as f64 / 52.64;
        assert!((percent(degree.iter().filter(|&&links| links >= 3).count()) - 19.4).abs() < 0.1);
        assert!((percent(near_hub.iter().filter(|&&near| near).count()) - 81.0).abs() < 0.1);
        assert!((2..10).contains(&degree.iter().filter(|&&links| links >= 100).count()));
        assert!(network.towers.iter().all(|tower| tower.cost == network.towers[0].cost));
        assert!(network.towers.iter().any(|tower| tower.role == Role::Existing));
    }
}
