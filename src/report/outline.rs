//! Typed structures, which are too deep for a matrix: a type, and its features indented below it.
//! What fits the rest of its line stays there, as `noun [ CASE acc, MOD < > ]`.

use super::matrix::Matrices;
use super::shown::CUT;
use super::text::width;
use super::{Style, Text};
use crate::fs::{Node, Symbol, Value};
use crate::limits::deeper;

const COLUMNS: usize = 79;
const INDENT: usize = 2;
const TAG_WIDTH: usize = 5;

/// The items of a list, and what follows them unless the list ends.
type List = (Vec<Value>, Option<Value>);

impl Matrices<'_> {
    pub(super) fn typed_list(&self, mut list: Value) -> Option<List> {
        let [first, rest] = self.list_features?;
        let mut items = Vec::new();
        while let Some(item) = self.fs.node(list).feature(first)
            && (items.is_empty() || !self.is_tagged(list))
        {
            items.push(item);
            let Some(next) = self.fs.node(list).feature(rest) else { return Some((items, None)) };
            list = next;
        }
        let is_ended = list == Value::atom(Symbol::NIL);
        (is_ended || !items.is_empty()).then_some((items, (!is_ended).then_some(list)))
    }

    fn sort_name(&self, value: Value) -> &str {
        let named = self.fs.follow(value, &[Symbol::TYPE]).unwrap_or(value);
        self.fs.node(named).name().map_or("", |sort| self.symbols.name(sort))
    }

    fn features(&self, value: Value) -> Vec<(Symbol, Value)> {
        let Node::Map(features) = self.fs.node(value) else { return Vec::new() };
        let mut features: Vec<_> =
            features.iter().filter(|&(feature, _)| feature != Symbol::TYPE && feature != CUT).collect();
        if self.is_sorted {
            features.sort_by_cached_key(|&(feature, _)| self.symbols.name(feature).to_lowercase());
        }
        features
    }

    /// Whether it is a type alone, or a list of such.
    pub(super) fn is_flat(&self, value: Value) -> bool {
        match self.typed_list(value) {
            Some((items, tail)) => items.into_iter().chain(tail).all(|item| self.features(item).is_empty()),
            None => self.features(value).is_empty(),
        }
    }

    /// The room that is left after a value on one line, at the least.
    fn room_after(&self, value: Value, room: usize) -> Option<usize> {
        let room = room.checked_sub(if self.is_tagged(value) { TAG_WIDTH } else { 0 })?;
        if self.is_spelt(value) { Some(room) } else { self.room_after_content(value, room) }
    }

    fn room_after_content(&self, value: Value, room: usize) -> Option<usize> {
        if let Some((items, tail)) = self.typed_list(value) {
            return items
                .into_iter()
                .chain(tail)
                .try_fold(room.checked_sub(3)?, |room, item| self.room_after(item, room.checked_sub(3)?));
        }
        let mut room = room.checked_sub(width(self.sort_name(value)) + 3)?;
        for (feature, value) in self.features(value) {
            room = self.room_after(value, room.checked_sub(width(self.symbols.name(feature)) + 3)?)?;
        }
        Some(room)
    }

    /// Writes a value whose tag has been written, on one line.
    pub(super) fn write_flat(&mut self, text: &mut Text, value: Value) {
        if let Some((items, tail)) = self.typed_list(value) {
            text.push(Style::Faint, "<");
            for (index, item) in items.into_iter().enumerate() {
                self.write_flat_part(text.push(Style::Faint, if index == 0 { " " } else { ", " }), item);
            }
            if let Some(tail) = tail {
                self.write_flat_part(text.push(Style::Faint, " . "), tail);
            }
            text.push(Style::Faint, " >");
            return;
        }
        let (name, features) = (self.sort_name(value), self.features(value));
        text.push(if features.is_empty() { Style::Atom } else { Style::Name }, name);
        if self.fs.node(value).feature(CUT).is_some() {
            text.push(Style::Faint, if name.is_empty() { "…" } else { " …" });
        }
        for (index, &(feature, value)) in features.iter().enumerate() {
            text.push(Style::Faint, if index == 0 { " [ " } else { ", " })
                .push(Style::Feature, self.symbols.name(feature));
            self.write_flat_part(text.push(Style::Plain, " "), value);
        }
        text.push(Style::Faint, if features.is_empty() { "" } else { " ]" });
    }

    fn write_flat_part(&mut self, text: &mut Text, value: Value) {
        if self.write_tag(text, value) {
            self.write_flat(text, value);
        }
    }

    /// Writes a value in a line that is indented by `margin`, and ends its last line.
    pub(super) fn write_outline(&mut self, text: &mut Text, value: Value, margin: usize) {
        if !self.write_tag(text, value) {
            text.end_line();
            return;
        }
        let (list, features, inner) = (self.typed_list(value), self.features(value), margin + INDENT);
        if features.is_empty() || self.room_after_content(value, COLUMNS.saturating_sub(text.column())).is_some() {
            self.write_flat(text, value);
            text.end_line();
        } else if let Some((items, tail)) = list {
            text.line(Style::Faint, "<");
            for item in items {
                deeper(|| self.write_outline(text.pad_to(inner), item, inner));
            }
            if let Some(tail) = tail {
                deeper(|| self.write_outline(text.pad_to(inner).push(Style::Faint, ". "), tail, inner));
            }
            text.pad_to(margin).line(Style::Faint, ">");
        } else {
            text.line(Style::Name, self.sort_name(value));
            for (feature, value) in features {
                text.pad_to(inner).push(Style::Feature, self.symbols.name(feature)).push(Style::Plain, " ");
                deeper(|| self.write_outline(text, value, inner));
            }
        }
    }
}
