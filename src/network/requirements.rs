//! What a plan must survive, besides answering its question.

use super::{Bandwidth, Network};

/// Limits that a plan must keep. The default asks for nothing. `docs/resilience.md` defines each.
///
/// ```
/// use backhaul::network::Bandwidth;
/// use backhaul::planning::{Question, Request};
///
/// let mut request = Request::new(Question::Serve { percent: 100.0, fewest: false });
/// request.options.requirements.max_loss = Some(Bandwidth::from_mbps(300.0)?);
/// request.options.requirements.failures.towers = true;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Requirements {
    /// The most traffic that any single failure may lose, after rerouting. Zero is full protection.
    pub max_loss: Option<Bandwidth>,
    /// The failures that this limit is about.
    pub failures: Failures,
    /// Every tower with a load is within this many links of fibre.
    pub max_hops: Option<usize>,
    /// The ids of the towers that have link-disjoint paths to two different fibre sites. A site is one of its own two.
    pub dual_homing: Vec<String>,
    /// How much of all traffic is carried while every link has its capacity in rain, from 0 to 100.
    pub rain_percent: Option<f64>,
    /// The plan holds while any this many towers are at their peak loads.
    pub peaks: usize,
}

/// The kinds of part that may fail, one part at a time. By default, links and fibre do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failures {
    /// A link carries nothing.
    pub links: bool,
    /// A site's fibre is cut, but its radios still work.
    pub fibre: bool,
    /// A tower goes dark, with its own traffic, its links and any fibre.
    pub towers: bool,
}

/// A part of the network that stops working.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fault {
    /// The tower's fibre is cut, but its radios still work.
    Fibre(usize),
    /// The link, or the trunk, carries nothing.
    Link(usize),
    /// The tower goes dark, with its own traffic, its links and any fibre.
    Tower(usize),
}

impl Default for Failures {
    fn default() -> Self {
        Self { links: true, fibre: true, towers: false }
    }
}

impl Failures {
    /// What flags and files call the kinds.
    pub(crate) const NAMES: [&str; 3] = ["links", "fibre", "towers"];

    pub(crate) fn named(names: &[impl AsRef<str>]) -> Result<Self, String> {
        if let Some(unknown) = names.iter().map(AsRef::as_ref).find(|name| !Self::NAMES.contains(name)) {
            return Err(format!("links, fibre and towers can fail, but not {unknown:?}"));
        }
        let [links, fibre, towers] = Self::NAMES.map(|kind| names.iter().any(|name| name.as_ref() == kind));
        Ok(Self { links, fibre, towers })
    }

    pub(crate) fn names(self) -> Vec<&'static str> {
        Self::NAMES.into_iter().zip([self.links, self.fibre, self.towers]).filter(|it| it.1).map(|it| it.0).collect()
    }
}

impl Requirements {
    /// Whether every plan meets them.
    pub fn is_empty(&self) -> bool {
        *self == Self { failures: self.failures, ..Self::default() }
    }

    /// Whether each figure is in its range.
    pub(crate) fn check(&self) -> Result<(), String> {
        match (self.max_loss, self.rain_percent) {
            (Some(loss), _) if !(Bandwidth::ZERO..=Bandwidth::MAX).contains(&loss) => {
                Err(format!("the limit on a failure's loss is {loss} Mbit/s, but must be from 0 to {}", Bandwidth::MAX))
            }
            (Some(_), _) if self.failures.names().is_empty() => {
                Err("there is a limit on a failure's loss, but nothing may fail".into())
            }
            (_, Some(percent)) if !(0.0..=100.0).contains(&percent) => {
                Err(format!("the share to carry in rain is {percent}%, but must be from 0 to 100"))
            }
            _ => Ok(()),
        }
    }

    /// The same, less the towers that `network` no longer has.
    pub(crate) fn fitted_to(mut self, network: &Network) -> Self {
        if !self.dual_homing.is_empty() {
            let known = network.tower_indices();
            self.dual_homing.retain(|id| known.contains_key(id.as_str()));
        }
        self
    }
}
