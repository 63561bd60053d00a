//! What OpenStreetMap's tags, and the columns that are made from them, say about a way.

use crate::network::RoadClass::{self, *};
use crate::network::roads::Way;

/// What a value of `highway` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Highway {
    Class(RoadClass),
    /// It is not built, or is nothing to dig along.
    NoRoad,
    Unknown,
}

impl Highway {
    pub fn of(value: &str) -> Self {
        // Geofabrik's shapefiles add a track's grade.
        let value = value.strip_suffix("_link").unwrap_or(value).split("_grade").next().unwrap_or(value);
        match value {
            "footway" | "cycleway" | "bridleway" | "pedestrian" | "steps" => Self::Class(Path),
            "busway" => Self::Class(Service),
            "unknown" => Self::Class(Road),
            "proposed" | "planned" | "construction" | "abandoned" | "razed" | "disused" | "no" | "platform"
            | "raceway" | "corridor" | "elevator" | "via_ferrata" | "services" | "rest_area" | "bus_stop"
            | "bus_guideway" | "escape" | "emergency_bay" => Self::NoRoad,
            _ => RoadClass::named(value).filter(|class| class.is_road()).map_or(Self::Unknown, Self::Class),
        }
    }
}

/// The tags of one way, as they come.
#[derive(Default)]
pub(super) struct Tags {
    pub class: Option<RoadClass>,
    structure: Option<RoadClass>,
}

impl Tags {
    pub fn add(&mut self, key: &str, value: &str) {
        // A passage under a building and a pipe under a road are dug like the road.
        let is_set = || !matches!(value, "" | "no" | "n" | "f" | "false" | "0" | "building_passage" | "culvert");
        match key {
            "highway" => self.class = if let Highway::Class(class) = Highway::of(value) { Some(class) } else { None },
            "bridge" if is_set() => self.structure = Some(Bridge),
            "tunnel" if is_set() => self.structure = Some(Tunnel),
            _ => {}
        }
    }

    pub fn way(&self) -> Option<Way> {
        Some(Way { class: self.class?, structure: self.structure })
    }
}
