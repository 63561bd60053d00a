//! How much of a route lies on each class of road.

use super::RoadClass;
use crate::network::{Link, check_money};

/// All of a route that lies on one class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub class: RoadClass,
    pub metres: f64,
    /// On a link, its part of the first option's price. A site's fixed price counts with its drop.
    pub cost: f64,
}

impl Stretch {
    /// The column of a table, and the key in a document.
    pub const COLUMN: &str = "stretches";

    /// One for each class, in the order of the classes.
    pub fn totals(stretches: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut totals: Vec<Self> = Vec::new();
        for stretch in stretches {
            match totals.binary_search_by_key(&stretch.class, |total| total.class) {
                Ok(at) => {
                    (totals[at].metres, totals[at].cost) =
                        (totals[at].metres + stretch.metres, totals[at].cost + stretch.cost)
                }
                Err(at) => totals.insert(at, stretch),
            }
        }
        totals
    }

    /// As in `track:1200.5:18007.5|drop:40:600`: the class, the metres and the cost.
    pub fn text(stretches: &[Self]) -> String {
        let text = |it: &Self| format!("{}:{}:{}", it.class.name(), it.metres, it.cost);
        stretches.iter().map(text).collect::<Vec<_>>().join("|")
    }

    pub fn parse(text: &str) -> Option<Vec<Self>> {
        let one = |text: &str| {
            let (class, figures) = text.split_once(':')?;
            let (metres, cost) = figures.split_once(':')?;
            let [metres, cost] = [metres, cost].map(|figure| check_money(figure.parse().ok()?).ok());
            Some(Self { class: RoadClass::named(class)?, metres: metres?, cost: cost? })
        };
        text.split('|').map(one).collect()
    }
}

impl Link {
    /// Whether it is a route along roads.
    pub(crate) fn follows_roads(&self) -> bool {
        !self.stretches.is_empty()
    }

    /// Its stretches, with `price` shared among them in proportion to their costs, or else to their lengths.
    pub(crate) fn stretches_at(&self, price: f64) -> impl Iterator<Item = Stretch> {
        let [cost, metres] = self.stretches.iter().fold([0.0; 2], |sum, it| [sum[0] + it.cost, sum[1] + it.metres]);
        let share = move |it: &Stretch| match (cost > 0.0, metres > 0.0) {
            (true, _) => it.cost / cost,
            (_, true) => it.metres / metres,
            _ => 1.0 / self.stretches.len() as f64,
        };
        self.stretches.iter().map(move |it| Stretch { cost: price * share(it), ..*it })
    }
}
