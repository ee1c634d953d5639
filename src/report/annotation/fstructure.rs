//! An f-structure as a matrix, as JSON and as triples.

use std::cell::{Cell, RefCell};

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::annotation::{Content, FStructure, MEMBERS, Triple};
use crate::grammar::Lens;
use crate::limits::deeper;
use crate::report::shown::Shown;
use crate::report::{Column, Style, Table, Text};

pub(crate) fn matrix(structure: &FStructure, lens: &Lens) -> Text {
    let (mut text, (fs, symbols)) = (Text::default(), structure.to_fs(&[0]));
    Shown::through(lens, &fs, &symbols).write(&mut text);
    text
}

pub(crate) fn triples(triples: &[Triple], words: &[&str], columns: usize) -> Text {
    let mut table = Table::new(["head", "function", "dependent"].map(Column::text));
    for (head, function, dependent) in triples {
        let word = |&position: &usize| format!("{} {position}", words[position]);
        table.add(Style::Plain, [word(head), function.clone(), word(dependent)]);
    }
    table.draw(columns)
}

/// A set is an array. A shared part has an `@id` where it first appears, and is `{"@ref": id}` after that.
pub(crate) struct Json<'a> {
    structure: &'a FStructure,
    /// How many places hold each part.
    holders: Vec<usize>,
    ids: RefCell<Vec<Option<usize>>>,
    last_id: Cell<usize>,
}

impl<'a> Json<'a> {
    pub fn new(structure: &'a FStructure) -> Self {
        let mut holders = vec![0; structure.parts.len()];
        let reached = structure.parts.iter().zip(structure.reached_from(0)).filter(|(_, is_reached)| *is_reached);
        reached.flat_map(|(part, _)| part.inner()).chain([0]).for_each(|part| holders[part] += 1);
        Json { structure, ids: RefCell::new(vec![None; holders.len()]), holders, last_id: Cell::new(0) }
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        PartJson(self, 0).serialize(serializer)
    }
}

struct PartJson<'a>(&'a Json<'a>, usize);

impl Serialize for PartJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let PartJson(json, index) = *self;
        let (part, is_shared) = (&json.structure.parts[index], json.holders[index] > 1);
        if let Some(id) = json.ids.borrow()[index] {
            return serializer.collect_map([("@ref", id)]);
        }
        let members: Vec<PartJson> = part.members.iter().map(|&member| PartJson(json, member)).collect();
        if index > 0 && part.attributes.is_empty() && !members.is_empty() && !is_shared {
            return deeper(|| members.serialize(serializer));
        }
        let mut map = serializer.serialize_map(None)?;
        if is_shared {
            json.last_id.set(json.last_id.get() + 1);
            json.ids.borrow_mut()[index] = Some(json.last_id.get());
            map.serialize_entry("@id", &json.last_id.get())?;
        }
        for (attribute, content) in &part.attributes {
            match content {
                Content::Atom(atom) => map.serialize_entry(attribute, atom)?,
                Content::Form(form) => map.serialize_entry(attribute, &form.to_string())?,
                Content::Part(inner) => deeper(|| map.serialize_entry(attribute, &PartJson(json, *inner)))?,
            }
        }
        if !members.is_empty() {
            deeper(|| map.serialize_entry(MEMBERS, &members))?;
        }
        map.end()
    }
}
