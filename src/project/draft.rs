//! Changes to fields, checked one by one and gathered into a single step.

use std::collections::{BTreeMap, HashMap};

use super::edit::Edit;
use super::field::{parse_choice, parse_number, parse_role};
use super::{AUTOMATIC, Change, Field, Item, Project, Refusal, ShownPlanEdit};
use crate::formats::import::parse_options;
use crate::formats::wkt;
use crate::network::{Attributes, HasFigures, InvalidValue, Link, Network, OfferedRadio, Position, Provenance, Tower};

/// Columns that files use for something else, so that an attribute of that name would not come back.
const RESERVED: &str = "id name role load cost value potential x y lon lat sink required forbidden junction assumed estimated from to capacity position";

/// What a typed figure does to the figure that is there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Adjustment {
    #[default]
    Set,
    Add,
    /// By a percentage: 10 is a tenth more, -10 a tenth less.
    Scale,
}

/// The towers and links that differ from a project's. Indices past its own are new ones.
pub(crate) struct Draft<'a> {
    project: &'a Project,
    network: &'a Network,
    towers: BTreeMap<usize, Tower>,
    links: BTreeMap<usize, Link>,
    /// East and north are set one at a time, and checked together at the end.
    positions: BTreeMap<usize, [Option<f64>; 2]>,
    /// Built when an id is first looked up.
    ids: Option<HashMap<String, usize>>,
}

impl<'a> Draft<'a> {
    pub fn new(project: &'a Project) -> Self {
        let (towers, links, positions) = Default::default();
        Self { project, network: project.network(), towers, links, positions, ids: None }
    }

    /// One step that changes one field of all these items, or the first reason why it cannot.
    pub fn change_all(
        project: &'a Project,
        items: &[Item],
        field: &Field,
        adjustment: Adjustment,
        text: &str,
    ) -> Result<Change, Refusal> {
        let mut draft = Self::new(project);
        for &item in items {
            let outcome = draft.adjust(item, field, adjustment, text);
            // Setting fails for all alike; anything else fails for one, which is worth naming.
            outcome.map_err(|cause| match adjustment {
                Adjustment::Add | Adjustment::Scale if text_amount(text).is_ok() => draft.blame(item, &cause),
                _ => cause,
            })?;
        }
        draft.finish(format!("Change {}", field.key(project.network().coordinates).replace('_', " ")))
    }

    pub fn tower_with_id(&mut self, id: &str) -> Option<usize> {
        self.ids().get(id).copied()
    }

    /// Its id must be free.
    pub fn add_tower(&mut self, tower: Tower) -> usize {
        let index = next_index(&self.towers, self.network.towers.len());
        self.ids().insert(tower.id.clone(), index);
        self.towers.insert(index, tower);
        index
    }

    pub fn add_link(&mut self, link: Link) -> usize {
        let index = next_index(&self.links, self.network.links.len());
        self.links.insert(index, link);
        index
    }

    pub fn tower(&mut self, index: usize) -> &mut Tower {
        self.towers.entry(index).or_insert_with(|| self.network.towers[index].clone())
    }

    pub fn link(&mut self, index: usize) -> &mut Link {
        self.links.entry(index).or_insert_with(|| self.network.links[index].clone())
    }

    pub fn set(&mut self, item: Item, field: &Field, text: &str) -> Result<(), Refusal> {
        let bare = text.trim();
        match (field, item) {
            (Field::Other(key), _) => return self.set_attribute(item, key, text),
            (Field::Id, Item::Tower(tower)) => return self.rename(tower, bare),
            (Field::Name, Item::Tower(tower)) => self.tower(tower).name = (!bare.is_empty()).then(|| bare.into()),
            (Field::Role, Item::Tower(tower)) => self.tower(tower).role = parse_role(text)?,
            (Field::East, Item::Tower(tower)) if bare.is_empty() => self.position(tower)[0] = None,
            (Field::North, Item::Tower(tower)) if bare.is_empty() => self.position(tower)[1] = None,
            (Field::Position, Item::Tower(tower)) => {
                let figures = bare.split([',', ';', ' ']).filter(|figure| !figure.is_empty());
                *self.position(tower) = match figures.map(parse_number).collect::<Result<Vec<_>, _>>()?[..] {
                    [] => [None; 2],
                    [east, north] => [Some(east), Some(north)],
                    _ => return Err("A position is two numbers: east, then north.".into()),
                };
            }
            (Field::Attribute(it), _) if bare.is_empty() && !field.needs_a_value() => self.owner(item).unset(it),
            (Field::Attribute(it), _) if !field.is_number() => match parse_choice(it, bare)? {
                Some(number) => return self.set_number(item, field, number),
                None => self.owner(item).unset(it),
            },
            (Field::Options, Item::Link(link)) => {
                self.link(link).options = parse_options(text).map_err(|cause| format!("In the options, {cause}."))?;
            }
            (Field::Radio, Item::Link(link)) => {
                let name = Some(bare).filter(|name| !name.is_empty() && *name != AUTOMATIC);
                self.link(link).edit_equipment(|it| it.radio = name.map(String::from));
            }
            (Field::OptionRadios, Item::Link(link)) => {
                let offered = OfferedRadio::parse_all(bare).map_err(|cause| format!("{cause}."))?;
                self.link(link).edit_equipment(|it| it.offered = offered);
            }
            (Field::Course, Item::Link(link)) => {
                let line =
                    if bare.is_empty() { Some(Vec::new()) } else { wkt::parse(bare).map(|it| it.lines.concat()) };
                let line = line.filter(|line| line.iter().all(|&at| self.network.coordinates.check(at).is_ok()));
                self.link(link).course =
                    line.ok_or("A line is WKT in the network's coordinates, as in LINESTRING (0 0, 5 1, 9 0).")?;
            }
            (Field::From, Item::Link(link)) => self.link(link).from = self.end(text)?,
            (Field::To, Item::Link(link)) => self.link(link).to = self.end(text)?,
            _ => return self.set_number(item, field, parse_number(text)?),
        }
        Ok(())
    }

    /// The step, with saved plans and demands following any id that changed.
    pub fn finish(mut self, label: impl Into<String>) -> Result<Change, Refusal> {
        self.settle_positions()?;
        if self.links.values().any(|link| link.from == link.to) {
            return Err("A link must join two different towers.".into());
        }
        let network = self.network;
        let new_towers = self.towers.split_off(&network.towers.len());
        let new_links = self.links.split_off(&network.links.len());
        self.towers.retain(|&index, tower| *tower != network.towers[index]);
        self.links.retain(|&index, link| *link != network.links[index]);
        let ids = self.towers.iter().map(|(&index, tower)| (&network.towers[index].id, &tower.id));
        let renamed = ids.filter(|(old, new)| old != new).map(|(old, new)| (old.clone(), new.clone())).collect();
        let edits = [
            Edit::Towers(self.towers.into_iter().collect()),
            Edit::InsertTowers(new_towers.into_iter().collect()),
            Edit::Links(self.links.into_iter().collect()),
            Edit::InsertLinks(new_links.into_iter().collect()),
        ];
        Ok(Change::new(label, edits.into_iter().chain(following_ids(self.project, renamed))))
    }

    fn adjust(&mut self, item: Item, field: &Field, adjustment: Adjustment, text: &str) -> Result<(), Refusal> {
        let number = match (adjustment, field.number(self.network, item)) {
            (Adjustment::Add, Some(old)) => old + text_amount(text)?,
            (Adjustment::Scale, Some(old)) => old * (1.0 + text_amount(text)? / 100.0),
            _ => return self.set(item, field, text),
        };
        // Keeps 0.1 + 0.2 from showing as 0.30000000000000004.
        self.set_number(item, field, format!("{number:.9}").parse::<f64>().unwrap_or(number) + 0.0)
    }

    fn set_number(&mut self, item: Item, field: &Field, number: f64) -> Result<(), Refusal> {
        let name = field.label(self.network.coordinates);
        let refusal = |fault: InvalidValue| format!("{name} {number} {fault}.");
        match (field, item) {
            (Field::East, Item::Tower(tower)) => self.position(tower)[0] = Some(number),
            (Field::North, Item::Tower(tower)) => self.position(tower)[1] = Some(number),
            (Field::Attribute(it), _) if matches!(item, Item::Link(_)) == it.is_of_links() => {
                self.owner(item).set(it, number, Provenance::Stated).map_err(refusal)?;
            }
            (.., Item::Tower(_)) => return Err(format!("A tower has no {name}.")),
            (.., Item::Link(_)) => return Err(format!("A link has no {name}.")),
        }
        Ok(())
    }

    pub fn owner(&mut self, item: Item) -> &mut dyn HasFigures {
        match item {
            Item::Tower(tower) => self.tower(tower),
            Item::Link(link) => self.link(link),
        }
    }

    /// No text takes the attribute away.
    fn set_attribute(&mut self, item: Item, key: &str, text: &str) -> Result<(), Refusal> {
        let attributes: &mut Attributes = match item {
            Item::Tower(tower) => &mut self.tower(tower).attributes,
            Item::Link(link) => &mut self.link(link).attributes,
        };
        let is_reserved = RESERVED.split(' ').any(|reserved| reserved.eq_ignore_ascii_case(key));
        let is_towers_only = matches!(item, Item::Link(_)) && ["id", "name", "cost"].contains(&key);
        if text.is_empty() {
            attributes.remove(key);
        } else if key.is_empty() {
            return Err("An attribute needs a name.".into());
        } else if is_reserved && !is_towers_only && !attributes.contains_key(key) {
            return Err(format!("{key:?} cannot be used here: it names one of Backhaul's own columns."));
        } else {
            attributes.insert(key.into(), text.into());
        }
        Ok(())
    }

    fn rename(&mut self, tower: usize, id: &str) -> Result<(), Refusal> {
        if id.is_empty() {
            return Err("A tower needs an id.".into());
        } else if self.tower_with_id(id).is_some_and(|other| other != tower) {
            return Err(format!("Another tower has the id {id:?}."));
        }
        let old = std::mem::replace(&mut self.tower(tower).id, id.into());
        self.ids().remove(&old);
        self.ids().insert(id.into(), tower);
        Ok(())
    }

    pub fn end(&mut self, id: &str) -> Result<usize, Refusal> {
        let found = self.tower_with_id(id).or_else(|| self.tower_with_id(id.trim()));
        found.ok_or_else(|| format!("No tower has the id {id:?}."))
    }

    fn ids(&mut self) -> &mut HashMap<String, usize> {
        self.ids.get_or_insert_with(|| self.network.towers.iter().map(|tower| tower.id.clone()).zip(0..).collect())
    }

    fn position(&mut self, tower: usize) -> &mut [Option<f64>; 2] {
        let old = self.tower(tower).position;
        self.positions.entry(tower).or_insert([old.map(|at| at.x), old.map(|at| at.y)])
    }

    pub(super) fn settle_positions(&mut self) -> Result<(), Refusal> {
        for (tower, figures) in std::mem::take(&mut self.positions) {
            let position = match figures {
                [Some(x), Some(y)] => Some(Position { x, y }),
                [None, None] => None,
                _ => {
                    return Err(
                        self.blame(Item::Tower(tower), "A position needs both figures; the inspector takes both.")
                    );
                }
            };
            if let Some(Err(fault)) = position.map(|at| self.network.coordinates.check(at)) {
                return Err(self.blame(Item::Tower(tower), &format!("The position {fault}.")));
            }
            self.tower(tower).position = position;
        }
        Ok(())
    }

    fn blame(&mut self, item: Item, cause: &str) -> Refusal {
        match item {
            Item::Tower(tower) => format!("{}: {cause}", self.tower(tower).label()),
            Item::Link(link) => format!("Link {}: {cause}", link + 1),
        }
    }
}

fn text_amount(text: &str) -> Result<f64, Refusal> {
    parse_number(text.trim().trim_end_matches('%'))
}

fn next_index<T>(drafted: &BTreeMap<usize, T>, existing: usize) -> usize {
    drafted.last_key_value().map_or(0, |(&last, _)| last + 1).max(existing)
}

/// The edits that carry new ids into all that names towers by id.
fn following_ids(project: &Project, renamed: Vec<(String, String)>) -> Vec<Edit> {
    if renamed.is_empty() {
        return Vec::new();
    }
    let new_ids: HashMap<&String, &String> = renamed.iter().map(|(old, new)| (old, new)).collect();
    let follow = |id: &mut String| new_ids.get(id).into_iter().for_each(|new| id.clone_from(new));
    let (mut plans, mut demands) = (project.plans().to_vec(), project.network().demands.clone());
    plans.iter_mut().flat_map(|plan| plan.ids_mut()).for_each(follow);
    demands.iter_mut().flat_map(|demand| [&mut demand.from, &mut demand.to]).for_each(follow);
    let sketch = renamed.iter().filter_map(|(old, new)| Some((new.clone(), Some(*project.content.sketch.get(old)?))));
    let mut edits = vec![Edit::Sketch(sketch.collect())];
    edits.extend((plans != project.plans()).then_some(Edit::Plans(plans)));
    edits.push(Edit::demands(&project.network().demands, demands));
    edits.push(Edit::ShownPlan(ShownPlanEdit::Renamed(renamed)));
    edits
}
