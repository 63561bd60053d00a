//! How a plan falls short of its requirements.

use super::check::Checker;
use super::instance::Instance;
use crate::network::{Bandwidth, Fault, Network};

/// The names that a sentence lists.
const MOST_NAMES: usize = 5;

/// One requirement that is not met. Its `towers` are those in the way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shortfall {
    /// The worst failure.
    Outage {
        fault: Fault,
        lost: Bandwidth,
        towers: Vec<usize>,
    },
    Hops {
        towers: Vec<usize>,
    },
    Homing {
        towers: Vec<usize>,
    },
    Rain {
        carried: Bandwidth,
        towers: Vec<usize>,
    },
    Peaks {
        peaking: Vec<usize>,
        lost: Bandwidth,
        towers: Vec<usize>,
    },
    /// The target is missed before any load rises.
    PeaksOffTarget,
    /// There are too many ways to choose the towers at their peak.
    PeaksUndecided,
}

impl Instance {
    /// The plan that has fibre at these towers, and at the existing ones.
    fn checker(&self, sites: &[usize]) -> Checker<'_> {
        Checker::new(self, self.shares(sites))
    }

    /// Empty if these new sites meet every requirement. A missed target is not listed.
    pub fn shortfalls(&self, sites: &[usize]) -> Vec<Shortfall> {
        let mut checker = self.checker(sites);
        let indices = |towers: &[u32]| towers.iter().map(|&tower| tower as usize).collect::<Vec<_>>();
        let loaded = |towers: &[u32]| {
            let mut towers = indices(towers);
            towers.retain(|&tower| self.load[tower] + self.rise[tower] > 0);
            towers.sort_by_key(|&tower| (-self.load[tower], tower));
            towers
        };
        let outage = self.max_loss.and_then(|limit| checker.worst_outage(limit)).map(|loss| Shortfall::Outage {
            fault: loss.fault,
            lost: Bandwidth::from_kbps(loss.lost),
            towers: loaded(&loss.towers),
        });
        let far = Some(indices(&checker.too_far())).filter(|towers| !towers.is_empty());
        let single: Vec<usize> = checker.single_homed().iter().map(|set| set[0] as usize).collect();
        let rain = checker.rain.as_mut().zip(self.rain.as_ref()).filter(|(flow, rain)| flow.lost > rain.may_lose);
        let rain = rain.map(|(flow, _)| Shortfall::Rain {
            carried: Bandwidth::from_kbps(self.load.iter().sum::<i64>() - flow.lost),
            towers: loaded(&flow.starved(&self.graph)),
        });
        let peaks = checker.surges(1).pop().map(|surge| match surge.peaking.len() > self.peaks {
            true => Shortfall::PeaksUndecided,
            false => {
                let (peaking, towers) = (indices(&surge.peaking), loaded(&surge.towers));
                Shortfall::Peaks { peaking, lost: Bandwidth::from_kbps(surge.lost), towers }
            }
        });
        let is_off_target = self.peaks > 0 && self.may_lose.is_some_and(|may_lose| checker.fair.lost > may_lose);
        let peaks = peaks.or(is_off_target.then_some(Shortfall::PeaksOffTarget));
        let homing = (!single.is_empty()).then_some(Shortfall::Homing { towers: single });
        [outage, far.map(|towers| Shortfall::Hops { towers }), homing, rain, peaks].into_iter().flatten().collect()
    }

    /// The most that one failure of the kinds that may fail loses, with these new sites.
    pub fn worst_outage(&self, sites: &[usize]) -> Bandwidth {
        Bandwidth::from_kbps(self.checker(sites).worst_outage(0).map_or(0, |loss| loss.lost))
    }
}

fn names(network: &Network, towers: &[usize]) -> String {
    let listed: Vec<&str> = towers.iter().take(MOST_NAMES).map(|&tower| network.towers[tower].label()).collect();
    match towers.len() - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}

impl Shortfall {
    /// As a clause, such as "the failure of link A – B loses 80 Mbit/s at B".
    pub fn describe(&self, network: &Network) -> String {
        let name = |tower: usize| network.towers[tower].label();
        let verb = |towers: &[usize], one: &'static str, many| if towers.len() == 1 { one } else { many };
        match self {
            Self::Outage { fault, lost, towers } => {
                let part = match *fault {
                    Fault::Fibre(tower) => format!("the fibre at {}", name(tower)),
                    Fault::Link(link) => {
                        format!("link {} – {}", name(network.links[link].from), name(network.links[link].to))
                    }
                    Fault::Tower(tower) => format!("tower {}", name(tower)),
                };
                format!("the failure of {part} loses {lost} Mbit/s at {}", names(network, towers))
            }
            Self::Hops { towers } => {
                format!("{} {} too many hops from fibre", names(network, towers), verb(towers, "is", "are"))
            }
            Self::Homing { towers } => {
                format!(
                    "{} {} no separate paths to two fibre sites",
                    names(network, towers),
                    verb(towers, "has", "have")
                )
            }
            Self::Rain { carried, towers } => {
                let percent = (1e4 * carried.share_of(network.total_load()).unwrap_or(1.0)).floor() / 100.0;
                format!("rain leaves {percent}% of the traffic, for lack of capacity at {}", names(network, towers))
            }
            Self::Peaks { peaking, lost, towers } => {
                format!(
                    "the peak load of {} loses {lost} Mbit/s at {}",
                    names(network, peaking),
                    names(network, towers)
                )
            }
            Self::PeaksOffTarget => "the target is missed even with no tower at its peak".into(),
            Self::PeaksUndecided => "the towers can peak in too many ways to tell whether the plan holds".into(),
        }
    }
}
