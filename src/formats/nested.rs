//! JSON that follows no standard: lists under keys of its own, and trees of `children`.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::import::{Kind, classify_keys, kind_by_name};

type Record = Map<String, Value>;

/// An object with the `nodes` and `links` that are still lacking, if `whole` has any.
pub(super) fn lists(whole: Value, has_nodes: bool, has_links: bool) -> Option<Value> {
    if !has_links && let Some(roots) = roots(&whole) {
        let mut tree = Tree::default();
        tree.add_all(roots.clone(), None);
        if !tree.links.is_empty() {
            return Some(json!({"nodes": tree.nodes, "links": tree.links}));
        }
    }
    let mut found = Vec::new();
    find_lists("", &whole, &mut found);
    let mut lists = Record::new();
    for (key, kind, _) in
        [("nodes", Kind::Towers, has_nodes), ("links", Kind::Links, has_links)].into_iter().filter(|own| !own.2)
    {
        let fitting = found.iter().filter(|list| list.kind == kind && (list.is_named || !has_nodes && !has_links));
        if let Some(best) = fitting.max_by_key(|list| (list.is_named, list.records.len())) {
            lists.insert(key.into(), best.records.into());
        }
    }
    (!lists.is_empty()).then_some(lists.into())
}

struct List<'a> {
    records: &'a [Value],
    kind: Kind,
    /// Its key says what its records' keys say.
    is_named: bool,
}

fn find_lists<'a>(key: &str, value: &'a Value, found: &mut Vec<List<'a>>) {
    match value {
        Value::Object(members) => members.iter().for_each(|(key, value)| find_lists(key, value, found)),
        Value::Array(records) if records.iter().all(Value::is_object) && kind_by_name(key) != Some(Kind::Demands) => {
            if let Some(Value::Object(first)) = records.first() {
                let kind = classify_keys(first.keys().map(String::as_str));
                found.push(List { records, kind, is_named: kind_by_name(key) == Some(kind) });
            }
        }
        _ => {}
    }
}

fn has_children(value: &Value) -> bool {
    value.get("children").is_some_and(|children| children.is_array() || children.is_object())
}

/// The outermost record with children, or the list or the object that holds such records.
fn roots(value: &Value) -> Option<&Value> {
    match value {
        _ if has_children(value) => Some(value),
        Value::Array(items) => items.iter().any(has_children).then_some(value),
        Value::Object(members) if members.values().any(has_children) => Some(value),
        Value::Object(members) => members.values().find_map(roots),
        _ => None,
    }
}

#[derive(Default)]
struct Tree {
    nodes: Vec<Record>,
    links: Vec<Record>,
    /// How many nodes with no id have had each name.
    namesakes: HashMap<String, usize>,
}

impl Tree {
    /// `records` is one record, a list of them, or an object of them by name.
    fn add_all(&mut self, records: Value, parent: Option<&Value>) {
        match records {
            _ if parent.is_none() && has_children(&records) => self.add(None, records, None),
            Value::Array(items) => items.into_iter().for_each(|record| self.add(None, record, parent)),
            Value::Object(members) => {
                members
                    .into_iter()
                    .filter(|(_, record)| record.is_object())
                    .for_each(|(key, record)| self.add(Some(key), record, parent));
            }
            _ => {}
        }
    }

    fn add(&mut self, key: Option<String>, record: Value, parent: Option<&Value>) {
        let mut link = Record::from_iter(parent.map(|parent| ("source".into(), parent.clone())));
        let Value::Object(mut node) = record else {
            // A child that is only an id has its record elsewhere.
            link.insert("target".into(), record);
            return self.links.extend(parent.map(|_| link));
        };
        let children = node.shift_remove("children");
        let own = |name: &str| {
            node.iter().find(|(key, value)| key.eq_ignore_ascii_case(name) && !value.is_null()).map(|own| own.1.clone())
        };
        let name = own("name").filter(|_| parent.is_none()).or(key.map(Value::from)).or_else(|| own("name"));
        // A node has one parent, so a name that comes again is another node's.
        let id = own("id").or_else(|| {
            let name = name?;
            let text = name.as_str().map_or_else(|| name.to_string(), String::from);
            let count = self.namesakes.entry(text.clone()).and_modify(|count| *count += 1).or_insert(1);
            Some(if *count == 1 { name } else { format!("{text} #{count}").into() })
        });
        let id = id.unwrap_or_else(|| format!("Tower #{}", self.nodes.len() + 1).into());
        node.retain(|key, _| !key.eq_ignore_ascii_case("id"));
        link.insert("target".into(), id.clone());
        // In a tree, a node's capacity is that of the link to its parent.
        let is_capacity = |key: &str| ["capacity", "bandwidth"].iter().any(|word| key.to_lowercase().contains(word));
        link.extend(node.iter().filter(|(key, _)| is_capacity(key)).map(|(key, value)| (key.clone(), value.clone())));
        self.links.extend(parent.map(|_| link));
        node.insert("id".into(), id.clone());
        self.nodes.push(node);
        children.into_iter().for_each(|children| self.add_all(children, Some(&id)));
    }
}
