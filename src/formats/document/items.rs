//! Towers and links in a document. Their attributes are written and read by the table of attributes.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, MapAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::formats::Error;
use crate::network::{
    Attribute, Bandwidth, Fallback, Figure, HasFigures, Link, LinkOption, Network, OfferedRadio, Position, Provenance,
    Role, Stretch, Tower,
};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Role", rename = "Role")]
enum RoleNames {
    Candidate,
    Existing,
    Required,
    Forbidden,
    Junction,
}

#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct RoleRecord(#[serde(with = "RoleNames")] Role);

/// A bare word: a key, or the name of a choice.
struct Word<'a>(&'a str);

impl Serialize for Word<'static> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit_variant("Word", 0, self.0)
    }
}

impl<'de> Deserialize<'de> for Word<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct WordVisitor;
        impl<'de> Visitor<'de> for WordVisitor {
            type Value = Word<'de>;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a word")
            }

            fn visit_borrowed_str<E>(self, word: &'de str) -> Result<Word<'de>, E> {
                Ok(Word(word))
            }
        }
        deserializer.deserialize_identifier(WordVisitor)
    }
}

/// A tower or a link to write.
pub(super) struct Written<'a, T>(pub &'a T, pub &'a Network);

/// Writes the attributes that are in a group, or those that are in none.
fn write_attributes<R: SerializeStruct>(record: &mut R, owner: &dyn HasFigures, grouped: bool) -> Result<(), R::Error> {
    let own = Attribute::of_towers().chain(Attribute::of_links()).filter(|it| it.group.is_some() == grouped);
    own.filter_map(|it| Some((it, it.written(owner)?))).try_for_each(|(it, number)| match it.choice(number) {
        Some(choice) => record.serialize_field(it.name, &Word(choice)),
        None => record.serialize_field(it.name, &number),
    })
}

fn write_unless_default<R, T>(record: &mut R, key: &'static str, value: &T) -> Result<(), R::Error>
where
    R: SerializeStruct,
    T: Serialize + Default + PartialEq,
{
    if *value == T::default() { Ok(()) } else { record.serialize_field(key, value) }
}

impl Serialize for Written<'_, Tower> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (tower, mut record) = (self.0, serializer.serialize_struct(Tower::RECORD, 1)?);
        record.serialize_field("id", &tower.id)?;
        write_unless_default(&mut record, "name", &tower.name)?;
        write_unless_default(&mut record, "at", &tower.position.map(|at| (at.x, at.y)))?;
        write_attributes(&mut record, tower, false)?;
        if tower.role != Role::default() {
            record.serialize_field("role", &RoleRecord(tower.role))?;
        }
        write_attributes(&mut record, tower, true)?;
        write_unless_default(&mut record, "assumed", &tower.figures(Provenance::Assumed))?;
        write_unless_default(&mut record, "estimated", &tower.figures(Provenance::Estimated))?;
        write_unless_default(&mut record, "attributes", &tower.attributes)?;
        record.end()
    }
}

impl Serialize for Written<'_, Link> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (&Self(link, network), mut record) = (self, serializer.serialize_struct(Link::RECORD, 1)?);
        record.serialize_field("from", &network.towers[link.from].id)?;
        record.serialize_field("to", &network.towers[link.to].id)?;
        write_attributes(&mut record, link, false)?;
        write_unless_default(&mut record, "assumed", &link.capacity_assumed)?;
        write_unless_default(&mut record, "estimated", &link.figures(Provenance::Estimated))?;
        write_attributes(&mut record, link, true)?;
        write_unless_default(&mut record, "radio", &link.equipment().radio)?;
        let options = link.options.iter().map(|own| (own.added.map_or(f64::INFINITY, Bandwidth::mbps), own.price));
        write_unless_default(&mut record, "options", &options.collect::<Vec<_>>())?;
        // Also those whose options were edited away, which name their options again if the edit is taken back.
        let offered: Vec<String> = link.equipment().offered.iter().map(ToString::to_string).collect();
        write_unless_default(&mut record, OfferedRadio::COLUMN, &offered.join("|"))?;
        write_unless_default(&mut record, "course", &link.course.iter().map(|at| (at.x, at.y)).collect::<Vec<_>>())?;
        write_unless_default(&mut record, Stretch::COLUMN, &Stretch::text(&link.stretches))?;
        write_unless_default(&mut record, "attributes", &link.attributes)?;
        record.end()
    }
}

/// A tower or a link that was read.
pub(super) struct Read<T> {
    item: T,
    /// The ids of a link's ends.
    pub ends: [String; 2],
    assumed: Vec<Figure>,
    estimated: Vec<Figure>,
    /// The first figure that is out of range, which is told with the number of its record.
    fault: Option<String>,
}

impl<T: Item> Read<T> {
    pub fn finish(mut self) -> Result<T, Error> {
        self.assumed.iter().for_each(|&figure| self.item.mark(figure, Provenance::Assumed));
        self.estimated.iter().for_each(|&figure| self.item.mark(figure, Provenance::Estimated));
        self.fault.map_or(Ok(self.item), |cause| Err(Error::invalid(cause)))
    }

    fn read_attribute<'de, M: MapAccess<'de>>(&mut self, it: &Attribute, map: &mut M) -> Result<(), M::Error> {
        let choice =
            |Word(word)| it.choice_named(word).ok_or_else(|| de::Error::custom(format!("{word} is no {}", it.name)));
        let number = match it.choices() {
            [] if it.fallback == Fallback::Assumed => Some(map.next_value()?),
            [] => map.next_value()?,
            _ => map.next_value::<Option<Word>>()?.map(choice).transpose()?,
        };
        let fault = number.and_then(|number| self.item.set(it, number, Provenance::Stated).err());
        self.fault = self.fault.take().or(fault.map(|fault| format!("{} {fault}", it.label.to_lowercase())));
        Ok(())
    }
}

/// What differs between the records of towers and of links.
pub(super) trait Item: HasFigures + Sized {
    const RECORD: &str;
    const REQUIRED: &[&str];

    fn blank() -> Self;

    /// Returns whether it knows the key.
    fn read_key<'de, M: MapAccess<'de>>(read: &mut Read<Self>, key: &str, map: &mut M) -> Result<bool, M::Error>;

    fn table() -> impl Iterator<Item = &'static Attribute>;
}

impl Item for Tower {
    const RECORD: &str = "TowerRecord";
    const REQUIRED: &[&str] = &["id"];

    fn blank() -> Self {
        Self::new("")
    }

    fn read_key<'de, M: MapAccess<'de>>(read: &mut Read<Self>, key: &str, map: &mut M) -> Result<bool, M::Error> {
        match key {
            "id" => read.item.id = map.next_value()?,
            "name" => read.item.name = map.next_value()?,
            "at" => read.item.position = map.next_value::<Option<_>>()?.map(|(x, y)| Position { x, y }),
            "role" => read.item.role = map.next_value::<RoleRecord>()?.0,
            "assumed" => read.assumed = map.next_value()?,
            "attributes" => read.item.attributes = map.next_value()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn table() -> impl Iterator<Item = &'static Attribute> {
        Attribute::of_towers()
    }
}

impl Item for Link {
    const RECORD: &str = "LinkRecord";
    const REQUIRED: &[&str] = &["from", "to"];

    fn blank() -> Self {
        Self::with_default_capacity(0, 0)
    }

    fn read_key<'de, M: MapAccess<'de>>(read: &mut Read<Self>, key: &str, map: &mut M) -> Result<bool, M::Error> {
        match key {
            "from" => read.ends[0] = map.next_value()?,
            "to" => read.ends[1] = map.next_value()?,
            "assumed" => read.assumed.extend(map.next_value::<bool>()?.then_some(Figure::Capacity)),
            "attributes" => read.item.attributes = map.next_value()?,
            "radio" => {
                let radio = map.next_value()?;
                read.item.edit_equipment(|it| it.radio = radio);
            }
            OfferedRadio::COLUMN => {
                let offered = OfferedRadio::parse_all(&map.next_value::<String>()?).map_err(de::Error::custom)?;
                read.item.edit_equipment(|it| it.offered = offered);
            }
            "course" => {
                read.item.course = map.next_value::<Vec<_>>()?.into_iter().map(|(x, y)| Position { x, y }).collect()
            }
            Stretch::COLUMN => {
                let stretches = Stretch::parse(&map.next_value::<String>()?);
                read.item.stretches = stretches.ok_or_else(|| de::Error::custom("a stretch is CLASS:METRES:COST"))?;
            }
            "options" => {
                for (mbps, price) in map.next_value::<Vec<(f64, f64)>>()? {
                    match (mbps != f64::INFINITY).then(|| Bandwidth::from_mbps(mbps)).transpose() {
                        Ok(added) => read.item.options.push(LinkOption::new(added, price)),
                        Err(fault) => read.fault = Some(format!("an option's capacity {fault}")),
                    }
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn table() -> impl Iterator<Item = &'static Attribute> {
        Attribute::of_links()
    }
}

impl<'de, T: Item> Deserialize<'de> for Read<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(T::RECORD, &[], ItemVisitor(PhantomData))
    }
}

struct ItemVisitor<T>(PhantomData<T>);

impl<'de, T: Item> Visitor<'de> for ItemVisitor<T> {
    type Value = Read<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a record in round brackets")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Read<T>, M::Error> {
        let (ends, assumed, estimated, fault) = Default::default();
        let (mut read, mut keys) = (Read { item: T::blank(), ends, assumed, estimated, fault }, Vec::with_capacity(16));
        while let Some(Word(key)) = map.next_key()? {
            if keys.contains(&key) {
                return Err(de::Error::custom(format!("{key} is given twice")));
            } else if let Some(attribute) = T::table().find(|it| it.name == key) {
                read.read_attribute(attribute, &mut map)?;
            } else if key == "estimated" {
                read.estimated = map.next_value()?;
            } else if !T::read_key(&mut read, key, &mut map)? {
                return Err(de::Error::custom(format!("the key {key} is unknown")));
            }
            keys.push(key);
        }
        let missing = T::REQUIRED.iter().find(|key| !keys.contains(key));
        missing.map_or(Ok(read), |key| Err(de::Error::missing_field(key)))
    }
}
