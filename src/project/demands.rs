//! Changes to the traffic between pairs of towers.

use super::edit::Edit;
use super::field::parse_number;
use super::{Change, Project, Refusal};
use crate::network::{Bandwidth, Demand};

impl Project {
    /// Changes the demand at `index`, or with none, adds one at the end. `texts` are its ends and its traffic.
    pub fn set_demand(&self, index: Option<usize>, texts: [&str; 3]) -> Result<Change, Refusal> {
        let demand = Demand::new(self.id_called(texts[0])?, self.id_called(texts[1])?, parse_traffic(texts[2])?);
        let demands = &self.network().demands;
        Ok(match index {
            _ if demand.from == demand.to => return Err("A demand must join two different towers.".into()),
            Some(index) if demands[index] == demand => Change::new("Change demand", []),
            Some(index) => Change::new("Change demand", [Edit::Demands(index..index + 1, vec![demand])]),
            None => Change::new("Add demand", [Edit::Demands(demands.len()..demands.len(), vec![demand])]),
        })
    }

    /// `indices` are in rising order.
    pub fn delete_demands(&self, indices: &[usize]) -> Change {
        let demands = self.network().demands.iter().enumerate();
        let kept = demands.filter(|(index, _)| indices.binary_search(index).is_err()).map(|(_, demand)| demand.clone());
        self.replace_demands(&super::changes::label("Delete", indices.len(), "demand"), kept.collect())
    }

    pub fn replace_demands(&self, label: &str, demands: Vec<Demand>) -> Change {
        Change::new(label, [Edit::demands(&self.network().demands, demands)])
    }

    /// The tower with this id, or else the only one with this name.
    fn id_called(&self, text: &str) -> Result<&str, Refusal> {
        let (towers, bare) = (&self.network().towers, text.trim());
        let by_id = [text, bare].into_iter().find_map(|id| towers.iter().find(|tower| tower.id == id));
        let mut named = towers.iter().filter(|tower| tower.label().to_lowercase() == bare.to_lowercase());
        match by_id.or_else(|| named.next().filter(|_| named.next().is_none())) {
            Some(tower) => Ok(&tower.id),
            None if bare.is_empty() => Err("A demand needs a tower at each end.".into()),
            None => Err(format!("No tower has the id {bare:?}.")),
        }
    }
}

pub(super) fn parse_traffic(text: &str) -> Result<Bandwidth, Refusal> {
    let mbps = parse_number(text)?;
    Bandwidth::from_mbps(mbps).map_err(|fault| format!("Traffic {mbps} {fault}."))
}
