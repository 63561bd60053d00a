//! A backbone's trunks along roads.

use std::collections::HashMap;

use super::listed;
use crate::network::{Link, Position};
use crate::planning::{Backbone, Evaluation};

/// By their towers, the courses of trunks.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrunkCourses(HashMap<[usize; 2], Vec<Position>>);

impl TrunkCourses {
    pub fn of<'a>(plans: impl IntoIterator<Item = &'a Evaluation>) -> Self {
        let trunks = plans.into_iter().filter(|plan| plan.backbone().is_some()).flat_map(|plan| &plan.network.links);
        let course = |trunk: &Link| (!trunk.course.is_empty()).then(|| ([trunk.from, trunk.to], trunk.course.clone()));
        Self(trunks.filter_map(course).collect())
    }

    /// The vertices between two towers, in that direction.
    pub fn bends(&self, [from, to]: [usize; 2]) -> impl DoubleEndedIterator<Item = Position> {
        let inner = |ends: [usize; 2]| self.0.get(&ends).map(|course| course[1..course.len() - 1].iter().copied());
        let forwards = inner([from, to]);
        let backwards = inner([to, from]).filter(|_| forwards.is_none());
        forwards.into_iter().flatten().chain(backwards.into_iter().flatten().rev())
    }
}

impl Backbone {
    /// How its trunks run, as the end of a sentence.
    pub(crate) fn way_in_words(&self) -> String {
        let map = self.problem.network().estimates.roads.as_ref().filter(|_| self.roads.is_some());
        map.map_or("in a straight line".into(), |map| format!("by the shortest way along the roads of {}", map.source))
    }

    pub(crate) fn off_road_in_words(&self) -> Option<String> {
        let (towers, off_road) = (&self.problem.network().towers, &self.roads.as_ref()?.off_road);
        let names = listed(off_road.iter().map(|&tower| towers[tower].label().to_owned()));
        (!off_road.is_empty())
            .then(|| format!("No road joins these sites to all others, so a straight line does: {names}."))
    }
}
