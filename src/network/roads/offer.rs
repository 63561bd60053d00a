//! The routes along roads that a network offers, and the towers at their ends.

use crate::network::{Assumed, Bandwidth, Coordinates, Network, Position, Role, Tower};

impl Tower {
    /// `role` is that of a junction, or of existing fibre. The id is the position, so that a saved plan finds the same
    /// point after the routes have been made again.
    pub(crate) fn road_point(role: Role, at: Position, coordinates: Coordinates, near: &str) -> Self {
        let [first, second] = if coordinates == Coordinates::Degrees { [at.y, at.x] } else { [at.x, at.y] };
        let (mark, noun) =
            if role == Role::Existing { ("F@", "fibre") } else { (super::ROAD_JUNCTION_PREFIX, "junction") };
        Self {
            name: Some(format!("{noun} near {near}")),
            position: Some(at),
            load: Bandwidth::ZERO,
            cost: 0.0,
            value: 0.0,
            potential: 0.0,
            role,
            assumed: Assumed::default(),
            ..Self::new(format!("{mark}{first}/{second}"))
        }
    }
}

impl Network {
    /// The routes along roads that are not built, and the points of roads that no other link needs. Both are in order.
    pub(crate) fn road_offer(&self) -> [Vec<usize>; 2] {
        let mut is_spare: Vec<bool> = self.towers.iter().map(Tower::is_road_point).collect();
        let mut links = Vec::new();
        for (index, link) in self.links.iter().enumerate() {
            match link.follows_roads() && link.capacity == Bandwidth::ZERO {
                true => links.push(index),
                false => [link.from, link.to].into_iter().for_each(|end| is_spare[end] = false),
            }
        }
        [links, (0..is_spare.len()).filter(|&tower| is_spare[tower]).collect()]
    }

    /// Removes what [`Self::road_offer`] lists.
    pub(crate) fn withdraw_road_offer(&mut self) {
        fn remove<T>(items: &mut Vec<T>, indices: &[usize]) {
            let mut index = 0..;
            items.retain(|_| index.next().is_some_and(|index| indices.binary_search(&index).is_err()));
        }
        let [links, towers] = self.road_offer();
        remove(&mut self.links, &links);
        remove(&mut self.towers, &towers);
        for end in self.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            *end -= towers.partition_point(|removed| removed < end);
        }
    }
}
