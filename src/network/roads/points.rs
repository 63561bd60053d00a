//! The points that routes along roads add to a network's towers. Their ids tell them, in every format.

use crate::network::{Network, Role, Tower};

pub(crate) const ROAD_JUNCTION_PREFIX: &str = "J@";
const ROAD_CREDIT: &str = "Roads © OpenStreetMap contributors";

impl Tower {
    /// Whether it is a place where roads meet. Maps, tables and counts leave those out.
    pub(crate) fn is_road_junction(&self) -> bool {
        self.role == Role::Junction && self.id.starts_with(ROAD_JUNCTION_PREFIX)
    }

    /// The same, or the sink that stands for a piece of the map of fibre.
    pub(crate) fn is_road_point(&self) -> bool {
        self.is_road_junction() || (self.role == Role::Existing && self.id.starts_with("F@"))
    }
}

impl Network {
    /// The towers and the links that do not belong to the roads.
    pub(crate) fn counts_without_roads(&self) -> [usize; 2] {
        let towers = self.towers.iter().filter(|tower| !tower.is_road_point());
        [towers.count(), self.links.iter().filter(|link| !link.follows_roads()).count()]
    }

    /// The length of all routes along roads, in metres; `None` if there are none.
    pub(crate) fn road_routes_m(&self) -> Option<f64> {
        self.links.iter().flat_map(|link| &link.stretches).map(|it| it.metres).reduce(|sum, metres| sum + metres)
    }

    /// What the licence of its roads asks for, if anything.
    pub(crate) fn road_credit(&self) -> Option<&'static str> {
        let is_kept = self.estimates.roads.as_ref().is_some_and(|map| map.from_openstreetmap);
        (is_kept || self.description.contains(ROAD_CREDIT)).then_some(ROAD_CREDIT)
    }

    /// What a map's legend calls its roads, where routes do not stand for them or they need a credit.
    pub(crate) fn road_key(&self) -> Option<&'static str> {
        self.road_credit()
            .or_else(|| (self.estimates.roads.is_some() && self.road_routes_m().is_none()).then_some("Road"))
    }

    /// Routes carry the credit in the description, since only a document keeps their roads.
    pub(crate) fn set_route_credit(&mut self, is_asked: bool) {
        let sentence = format!("{ROAD_CREDIT}.");
        if is_asked && !self.description.contains(ROAD_CREDIT) {
            self.description = format!("{} {sentence}", self.description).trim_start().into();
        } else if let Some(rest) = self.description.strip_suffix(&sentence).filter(|_| !is_asked) {
            self.description = rest.trim_end().into();
        }
    }
}
