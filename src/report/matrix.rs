//! Feature structure matrices: `|atom|` for an atom, and `(n)` for
//! a shared value, which is spelt out only where it first appears.

use rustc_hash::FxHashMap;

use super::shown::cut_name;
use super::text::width;
use super::{Style, Text};
use crate::annotation::SET;
use crate::fs::{Fs, Node, Symbol, Symbols, Value, Writer};
use crate::limits::deeper;
use crate::source::prolog::quote_atom;

/// Terms are values and need no tags, but a large one that recurs is not worth repeating.
const LARGEST_REPEATED_TERM: usize = 24;
/// Deeper values continue at this column, or the output would be the square of their size.
const DEEPEST_INDENT: usize = 400;

#[derive(Clone, Copy, Default)]
struct Facts {
    /// How often the node would be printed, up to 2.
    appearances: u8,
    /// For a term, how many nodes it prints as, saturating.
    size: usize,
    holds_map: bool,
    tag: Option<usize>,
    /// The round in which its content was last spelt out.
    spelt_in: Option<usize>,
}

/// The title of a value that is set out in rows, and the name and value of each row.
type Rows = (Option<String>, Vec<(String, Value)>);

fn list_rows((items, tail): (Vec<Value>, Option<Value>)) -> Rows {
    let rows = (1..).zip(items).map(|(number, item)| (format!("[{number}]"), item));
    (None, rows.chain(tail.map(|tail| ("[|]".to_owned(), tail))).collect())
}

/// Prints parts of one structure, with tags that hold across them.
pub(crate) struct Matrices<'a> {
    pub(super) fs: &'a Fs,
    pub(super) symbols: &'a Symbols,
    pub(super) is_sorted: bool,
    /// For a typed structure, the features of a list's item and of its rest.
    pub(super) list_features: Option<[Symbol; 2]>,
    facts: FxHashMap<Value, Facts>,
    tags: usize,
    writer: Writer<'a>,
    round: usize,
}

impl<'a> Matrices<'a> {
    /// `shown` is the values that will be printed.
    pub fn new(fs: &'a Fs, symbols: &'a Symbols, shown: impl IntoIterator<Item = Value>) -> Self {
        let mut matrices = Matrices {
            fs,
            symbols,
            is_sorted: false,
            list_features: None,
            facts: FxHashMap::default(),
            tags: 0,
            round: 0,
            writer: Writer::new(symbols),
        };
        shown.into_iter().for_each(|value| matrices.count(value));
        matrices
    }

    /// Adds a value to those shown, unless it is a part of one.
    pub fn include(&mut self, value: Value) {
        if !self.facts.contains_key(&value) {
            self.count(value);
        }
    }

    fn count(&mut self, shown: Value) {
        self.measure(shown);
        let mut pending = vec![shown];
        while let Some(value) = pending.pop() {
            let (node, is_repeated) = (self.fs.node(value), self.is_repeated(value));
            let Some(facts) = self.facts.get_mut(&value).filter(|facts| facts.appearances < 2) else { continue };
            facts.appearances += 1;
            if (facts.appearances == 1 || is_repeated) && !node.is_computed() {
                pending.extend(node.children());
            }
        }
    }

    fn measure(&mut self, value: Value) -> Facts {
        if let Some(&known) = self.facts.get(&value) {
            return known;
        }
        let node = self.fs.node(value);
        let mut facts = Facts { size: 1, holds_map: matches!(node, Node::Map(_) | Node::Set(_)), ..Facts::default() };
        for child in node.children().filter(|_| !node.is_computed()) {
            let child = deeper(|| self.measure(child));
            facts.size = facts.size.saturating_add(child.size);
            facts.holds_map |= child.holds_map;
        }
        if !value.is_atom() {
            self.facts.insert(value, facts);
        }
        facts
    }

    fn is_repeated(&self, value: Value) -> bool {
        matches!(self.fs.node(value), Node::Term(..))
            && !self.facts[&value].holds_map
            && self.facts[&value].size <= LARGEST_REPEATED_TERM
    }

    pub(super) fn is_tagged(&self, value: Value) -> bool {
        self.facts.get(&value).is_some_and(|facts| facts.appearances > 1) && !self.is_repeated(value)
    }

    /// Whether its tag alone will stand for it.
    pub(super) fn is_spelt(&self, value: Value) -> bool {
        self.facts.get(&value).is_some_and(|facts| facts.spelt_in == Some(self.round))
    }

    /// Keeps the tags, and has each shared value spelt out once more.
    pub fn spell_again(&mut self) {
        self.round += 1;
    }

    /// The value's tag if it has one, and whether its content is to follow.
    pub fn tag(&mut self, value: Value) -> (Option<usize>, bool) {
        if !self.is_tagged(value) {
            return (None, true);
        }
        let facts = self.facts.entry(value).or_default();
        self.tags += usize::from(facts.tag.is_none());
        let is_first = facts.spelt_in.replace(self.round) != Some(self.round);
        (Some(*facts.tag.get_or_insert(self.tags)), is_first && !matches!(self.fs.node(value), Node::Variable))
    }

    pub(super) fn write_tag(&mut self, text: &mut Text, value: Value) -> bool {
        let (tag, has_content) = self.tag(value);
        if let Some(tag) = tag {
            text.push(Style::Tag, format!("({tag})")).push(Style::Plain, if has_content { " " } else { "" });
        }
        has_content
    }

    /// Writes a value from the current column on, and ends its last line.
    pub fn write(&mut self, text: &mut Text, value: Value) {
        if self.list_features.is_some() {
            self.write_outline(text, value, text.column());
        } else if !self.write_tag(text, value) || matches!(self.fs.node(value), Node::Variable) {
            text.end_line();
        } else if cut_name(self.fs, value).is_some() {
            self.write_inline(text, value);
            text.end_line();
        } else if let Some((title, rows)) = self.rows(value) {
            self.write_rows(text, title.as_deref(), rows);
        } else {
            self.write_inline(text.push(Style::Atom, "|"), value);
            text.line(Style::Atom, "|");
        }
    }

    /// The items and the open tail of a list that is typed or holds structures.
    pub fn items(&self, value: Value) -> Option<(Vec<Value>, Option<Value>)> {
        match self.fs.node(value) {
            Node::Term(Symbol::CONS, pair) if pair.len() == 2 && self.facts[&value].holds_map => Some(self.list(value)),
            _ => self.typed_list(value),
        }
    }

    /// `None` for a value that goes on one line.
    pub fn rows(&self, value: Value) -> Option<Rows> {
        if cut_name(self.fs, value).is_some() || self.list_features.is_some() && self.is_flat(value) {
            return None;
        }
        if let Some(list) = self.items(value) {
            return Some(list_rows(list));
        }
        match self.fs.node(value) {
            node @ Node::Map(features) => {
                let name =
                    node.feature(Symbol::TYPE).filter(|name| name.is_atom()).and_then(|name| self.fs.node(name).name());
                let is_implied = |&(feature, value): &(Symbol, Value)| {
                    feature == Symbol::TYPE && name.is_some()
                        || feature == Symbol::SLASH && value == Value::atom(Symbol::MINUS)
                };
                let rows = features
                    .iter()
                    .filter(|pair| !is_implied(pair))
                    .map(|(feature, value)| (self.symbols.name(feature).to_owned(), value));
                let mut rows: Vec<(String, Value)> = rows.collect();
                if self.is_sorted {
                    rows.sort_by_cached_key(|(feature, _)| feature.to_lowercase());
                }
                Some((name.map(|name| self.symbols.name(name).to_owned()), rows))
            }
            node @ Node::Term(functor, _) if self.facts[&value].holds_map && self.symbols.name(functor) == SET => {
                Some((None, node.children().map(|member| (SET.to_owned(), member)).collect()))
            }
            node @ Node::Term(functor, _) if self.facts[&value].holds_map => {
                let rows = (1..).zip(node.children()).map(|(number, argument)| (number.to_string(), argument));
                Some((Some(format!("{}(…)", self.symbols.name(functor))), rows.collect()))
            }
            _ => None,
        }
    }

    /// Writes a value that has no rows.
    pub fn write_inline(&mut self, text: &mut Text, value: Value) {
        if self.list_features.is_some() {
            return self.write_flat(text, value);
        }
        if let Some(name) = cut_name(self.fs, value) {
            text.push(Style::Name, name.map_or("", |name| self.symbols.name(name))).push(Style::Faint, "[…]");
            return;
        }
        match self.fs.node(value) {
            Node::Atom(atom) => _ = text.push(Style::Atom, self.symbols.name(atom)),
            Node::Set(members) => {
                let members: Vec<&str> = members.iter().map(|member| self.symbols.name(member)).collect();
                text.push(Style::Atom, members.join(" ; "));
            }
            _ => self.write_term(text, value, usize::MAX),
        }
    }

    fn write_rows(&mut self, text: &mut Text, title: Option<&str>, rows: Vec<(String, Value)>) {
        let indent = text.column().min(DEEPEST_INDENT);
        if title.is_some() || rows.is_empty() {
            text.line(Style::Name, title.unwrap_or("[]"));
        }
        let longest = rows.iter().map(|(feature, _)| width(feature)).max().unwrap_or(0);
        for (feature, value) in rows {
            text.pad_to(indent).push(Style::Feature, feature).pad_to(indent + longest).push(Style::Faint, " : ");
            deeper(|| self.write(text, value));
        }
    }

    /// The items of a list, and its tail unless that is `[]`.
    fn list(&self, mut list: Value) -> (Vec<Value>, Option<Value>) {
        let mut items = Vec::new();
        while let Node::Term(Symbol::CONS, pair) = self.fs.node(list)
            && pair.len() == 2
            && (items.is_empty() || !self.is_tagged(list))
        {
            items.push(pair.get(0));
            list = pair.get(1);
        }
        (items, Some(list).filter(|&tail| tail != Value::atom(Symbol::NIL)))
    }

    fn write_argument(&mut self, text: &mut Text, value: Value, loosest: usize) {
        if self.write_tag(text, value) {
            deeper(|| self.write_term(text, value, loosest));
        }
    }

    /// Writes a term on one line. Operators that bind more loosely than `loosest` get brackets.
    fn write_term(&mut self, text: &mut Text, value: Value, loosest: usize) {
        if self.fs.node(value).is_computed() {
            text.push(Style::Atom, self.writer.write(&|value| self.fs.node(value), value));
            return;
        }
        let Node::Term(functor, arguments) = self.fs.node(value) else {
            text.push(
                Style::Atom,
                match self.fs.node(value).name() {
                    Some(Symbol::NIL) => "[]".into(),
                    Some(atom) => quote_atom(self.symbols.name(atom)),
                    None => "_".into(),
                },
            );
            return;
        };
        let name = self.symbols.name(functor);
        let binding =
            [&["^"][..], &["*", "/", "\\"], &["+", "-"]].iter().position(|operators| operators.contains(&name));
        if let (Some(binding), 2) = (binding.map(|binding| binding + 1), arguments.len()) {
            let (open, close) = if binding > loosest { ("(", ")") } else { ("", "") };
            let groups_right = usize::from(name == "^");
            self.write_argument(text.push(Style::Atom, open), arguments.get(0), binding - groups_right);
            self.write_argument(text.push(Style::Atom, name), arguments.get(1), binding + groups_right - 1);
            text.push(Style::Atom, close);
            return;
        }
        let (open, (items, tail), close) = match functor == Symbol::CONS && arguments.len() == 2 {
            true => ("[".to_owned(), self.list(value), "]"),
            false => (format!("{}(", quote_atom(name)), (self.fs.node(value).children().collect(), None), ")"),
        };
        for (index, item) in items.into_iter().enumerate() {
            self.write_argument(text.push(Style::Atom, if index == 0 { &open } else { "," }), item, usize::MAX);
        }
        tail.into_iter().for_each(|tail| self.write_argument(text.push(Style::Atom, "|"), tail, usize::MAX));
        text.push(Style::Atom, close);
    }
}
