//! Values that are computed and not unified: strings, tuples, sets and reduced lambda terms.
//!
//! Each is a term. A string's arguments are its characters, so the parser can make new ones without
//! new symbols. A rule lists its *jobs* under one more root, and they are worked out once it has all
//! its daughters. A job is a term of its result and then its parts, whose functor says what to make.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cell::{self, TERM};
use super::logic::Printer;
use super::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::limits::deeper;

/// Nodes of one value that are written out, since sharing can make them exponentially many.
const MOST_WRITTEN: usize = 5_000;

impl Symbols {
    /// Interns the characters of a string.
    pub fn characters(&mut self, string: &str) -> Vec<Value> {
        string.chars().map(|character| Value::atom(self.intern(character.encode_utf8(&mut [0; 4])))).collect()
    }
}

impl Node<'_> {
    pub fn is_computed(self) -> bool {
        matches!(self, Node::Term(Symbol::STRING | Symbol::LOGIC | Symbol::TUPLE | Symbol::COLLECTION, _))
    }
}

/// Writes values on one line.
pub(crate) struct Writer<'a> {
    symbols: &'a Symbols,
    logic: Printer<'a>,
    written: usize,
}

impl<'a> Writer<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Writer { symbols, logic: Printer::new(symbols), written: 0 }
    }

    /// With names for the open variables of lambda terms.
    pub fn naming(symbols: &'a Symbols, names: Vec<(Value, String)>) -> Self {
        let mut writer = Self::new(symbols);
        writer.logic.names = names;
        writer
    }

    pub fn write<'n>(&mut self, node_of: &dyn Fn(Value) -> Node<'n>, value: Value) -> String {
        self.written = 0;
        self.part(node_of, value)
    }

    fn part<'n>(&mut self, node_of: &dyn Fn(Value) -> Node<'n>, value: Value) -> String {
        self.written += 1;
        let (node, symbols, is_spent) = (node_of(value), self.symbols, self.written > MOST_WRITTEN);
        let mut part = |value: Value| deeper(|| self.part(node_of, value));
        match node {
            _ if is_spent => "\u{2026}".to_owned(),
            Node::Term(Symbol::LOGIC, _) => self.logic.print(node_of, value),
            Node::Term(Symbol::STRING, _) => format!(
                "\"{}\"",
                node.children()
                    .filter_map(|letter| node_of(letter).name())
                    .map(|letter| symbols.name(letter))
                    .collect::<String>()
            ),
            Node::Term(Symbol::COLLECTION, members) if members.len() == 0 => "{/}".to_owned(),
            Node::Term(Symbol::COLLECTION, _) => {
                let mut members: Vec<String> = node.children().map(part).collect();
                members.sort_unstable();
                format!("{{{}}}", members.join(", "))
            }
            Node::Term(..) => format!("({})", node.children().map(part).collect::<Vec<_>>().join(", ")),
            Node::Map(features) => {
                let pairs = features.iter().filter(|&(feature, _)| feature != Symbol::SLASH).map(|(feature, value)| {
                    let brackets = if node_of(value).name() == Some(Symbol::LOGIC) { ["<", ">"] } else { ["", ""] };
                    format!("{}={}{}{}", symbols.name(feature), brackets[0], part(value), brackets[1])
                });
                format!("[{}]", pairs.collect::<Vec<_>>().join(", "))
            }
            // A string that looks like a number keeps its quotes in its symbol.
            _ => node
                .name()
                .map_or("_", |name| {
                    symbols
                        .name(name)
                        .strip_prefix('\'')
                        .and_then(|name| name.strip_suffix('\''))
                        .unwrap_or(symbols.name(name))
                })
                .to_owned(),
        }
    }
}

impl Fs {
    /// The structure with `word` in place of the string [`Symbol::SPELLING`], if it has that.
    pub fn spelled(&self, word: &str, symbols: &Symbols) -> Option<Fs> {
        let placeholder = [cell::header(TERM, 2), Value::atom(Symbol::STRING).0, Value::atom(Symbol::SPELLING).0];
        let offset = self.node_cells().windows(3).position(|cells| cells == placeholder)?;
        let characters = word.chars().map(|character| symbols.get(character.encode_utf8(&mut [0; 4])).map(Value::atom));
        let mut workspace = Workspace::default();
        let root = workspace.load(self).root(0);
        workspace.cells[offset] = workspace.term(Symbol::STRING, &characters.collect::<Option<Vec<_>>>()?).0;
        workspace.extract(&[root]).ok().map(|spelled| spelled.to_fs())
    }
}

impl Workspace {
    /// Works out the jobs below `jobs`, and returns false if a result does not unify. A string whose
    /// parts are not all known constrains nothing.
    pub fn work_out(&mut self, jobs: Value) -> bool {
        let mut waiting: Vec<Value> = self.node(jobs).children().collect();
        if self.extract_dropping(&[], &[jobs]).is_err() {
            return false;
        }
        // A tuple, set or lambda term that has variables is no pattern: it matches no value.
        let is_matched = |&job: &Value| match self.node(job) {
            Node::Term(Symbol::LOGIC | Symbol::TUPLE | Symbol::COLLECTION, parts) => {
                !matches!(self.node(parts.get(0)), Node::Variable)
            }
            _ => false,
        };
        if waiting.iter().any(is_matched) {
            return false;
        }
        while let Some((index, value)) =
            (0..waiting.len()).find_map(|index| Some((index, self.value_of(waiting[index])?)))
        {
            let result = self.node(waiting.remove(index)).children().next();
            if result.is_some_and(|result| self.unify(result, value).is_err()) {
                return false;
            }
        }
        true
    }

    fn value_of(&mut self, job: Value) -> Option<Value> {
        let (kind, parts): (Symbol, Vec<Value>) = (self.node(job).name()?, self.node(job).children().skip(1).collect());
        if kind == Symbol::LOGIC {
            return Some(self.reduced(parts[0]));
        }
        let functor = if kind == Symbol::SPACE { Symbol::STRING } else { kind };
        let mut items = Vec::new();
        for part in parts {
            match self.node(part) {
                inner @ Node::Term(name, others) if name == functor => {
                    items.extend(
                        (kind == Symbol::SPACE && others.len() > 0 && !items.is_empty()).then_some(Value::atom(kind)),
                    );
                    items.extend(inner.children());
                }
                _ if functor == Symbol::STRING => return None,
                _ => items.push(part),
            }
        }
        if kind == Symbol::COLLECTION {
            let mut members: BTreeMap<Vec<cell::Cell>, Vec<Value>> = BTreeMap::new();
            for item in items {
                let (key, twice) = (self.extract(&[item]).ok()?.0.to_vec(), self.extract(&[item, item]).ok()?.to_fs());
                // Look-alikes with different variables, as two uses of one word have, are different members.
                let alike = members.entry(key).or_default();
                let is_map = matches!(self.node(item), Node::Map(_));
                if !alike
                    .iter()
                    .any(|&other| is_map || self.extract(&[item, other]).is_ok_and(|both| both.to_fs() == twice))
                {
                    alike.push(item);
                }
            }
            items = members.into_values().flatten().collect();
        }
        Some(self.term(functor, &items))
    }
}

impl Workspace {
    /// A copy of a term whose arguments share only variables, with each other and with all else.
    /// `None` if it has a cycle.
    pub fn with_parts_unshared(&mut self, term: Value) -> Option<Value> {
        self.extract_dropping(&[], &[term]).ok()?;
        let (functor, parts): (Symbol, Vec<Value>) = (self.node(term).name()?, self.node(term).children().collect());
        let copies: Vec<Value> = parts.into_iter().map(|part| self.copy(part, &mut FxHashMap::default())).collect();
        Some(self.term(functor, &copies))
    }

    fn copy(&mut self, value: Value, copies: &mut FxHashMap<Value, Value>) -> Value {
        let value = self.resolve(value);
        if let Some(&copy) = copies.get(&value) {
            return copy;
        }
        let copy = match self.node(value) {
            Node::Map(features) => {
                let mut features: Vec<(Symbol, Value)> = features.iter().collect();
                for (_, inner) in &mut features {
                    *inner = deeper(|| self.copy(*inner, copies));
                }
                self.map(&mut features)
            }
            node @ Node::Term(functor, _) => {
                let mut arguments: Vec<Value> = node.children().collect();
                for inner in &mut arguments {
                    *inner = deeper(|| self.copy(*inner, copies));
                }
                self.term(functor, &arguments)
            }
            _ => return value,
        };
        copies.insert(value, copy);
        copy
    }
}
