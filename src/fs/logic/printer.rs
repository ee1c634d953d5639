//! Writes terms in the syntax that they are read in, so that they read back the same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BINDERS, NEGATION, Sort, Term, TermId, Terms};
use crate::fs::{Node, Symbol, Symbols, Value};
use crate::limits::deeper;

const CONNECTIVES: [&str; 5] = ["&", "|", "->", "<->", "="];

pub(in crate::fs) struct Printer<'a> {
    symbols: &'a Symbols,
    terms: Terms,
    bound: Vec<String>,
    /// The name of each open variable. It lasts from term to term, as they may share variables.
    open: FxHashMap<Value, String>,
    /// The constants and open variables so far, whose names no other variable may take.
    taken: FxHashSet<String>,
    /// Names for feature variables, in place of those that they were written with.
    pub names: Vec<(Value, String)>,
}

impl<'a> Printer<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        let (open, taken) = Default::default();
        Printer { symbols, terms: Terms::default(), bound: Vec::new(), open, taken, names: Vec::new() }
    }

    pub fn print<'n>(&mut self, node_of: &dyn Fn(Value) -> Node<'n>, value: Value) -> String {
        self.terms.0.clear();
        let Some(read) = self.terms.read(node_of, value) else { return "\u{2026}".to_owned() };
        self.name_open_variables();
        // A variable that a higher rule has bound may have left something to reduce.
        let size = self.terms.0.len();
        let term = self.terms.reduce(read).unwrap_or_else(|| {
            self.terms.0.truncate(size);
            read
        });
        self.term(term)
    }

    fn name_open_variables(&mut self) {
        let mut unnamed: Vec<(Value, Option<Symbol>)> = Vec::new();
        for &term in &self.terms.0 {
            match term {
                Term::Constant(name) => _ = self.taken.insert(self.symbols.name(name).to_owned()),
                Term::Open(value, written) => unnamed.push((value, written)),
                _ => {}
            }
        }
        // First those that can keep their names, so that no new name displaces one.
        for &(value, written) in &unnamed {
            let written = written.map(|name| self.symbols.name(name));
            let given = self.names.iter().find(|(named, _)| *named == value).map(|(_, name)| name);
            let name = match (written, given) {
                (Some(written), Some(given)) if written.starts_with('?') => given.replace('@', "?"),
                (Some(written), _) => written.to_owned(),
                (None, Some(given)) => given.clone(),
                (None, None) => continue,
            };
            if !self.open.contains_key(&value) && self.taken.insert(name.clone()) {
                self.open.insert(value, name);
            }
        }
        let mut next_numbers: FxHashMap<&str, usize> = FxHashMap::default();
        for (value, written) in unnamed {
            let stem = written.map_or("z", |name| self.symbols.name(name).trim_end_matches(char::is_numeric));
            let number = next_numbers.entry(stem).or_insert(if written.is_some() { 2 } else { 1 });
            while !self.open.contains_key(&value) {
                let name = format!("{stem}{number}");
                *number += 1;
                if self.taken.insert(name.clone()) {
                    self.open.insert(value, name);
                }
            }
        }
    }

    /// A name for a bound variable that captures nothing.
    fn fresh(&self, sort: Sort) -> String {
        let letters = sort.letters();
        let numbered = (1..).map(|number| format!("{}{number}", &letters[..1]));
        let mut names = letters.chars().map(String::from).chain(numbered);
        names.find(|name| !self.bound.contains(name) && !self.taken.contains(name)).unwrap_or_default()
    }

    fn term(&mut self, term: TermId) -> String {
        deeper(|| match self.terms.0[term.0] {
            Term::Constant(name) => self.symbols.name(name).to_owned(),
            Term::Bound(index) => self.bound.iter().rev().nth(index).cloned().unwrap_or_default(),
            Term::Open(value, _) => self.open[&value].clone(),
            Term::Bind(binder, ..) => self.binding(binder, term),
            Term::Apply(..) => self.application(term),
        })
    }

    fn binding(&mut self, binder: usize, mut body: TermId) -> String {
        let outer = self.bound.len();
        while let Term::Bind(same, sort, inner) = self.terms.0[body.0]
            && same == binder
        {
            // The syntax lets only a function variable take arguments.
            self.bound.push(self.fresh(if self.terms.is_applied(inner, 0) { Sort::Function } else { sort }));
            body = inner;
        }
        let (space, variables) = (if binder == 0 { "" } else { " " }, self.bound[outer..].join(" "));
        let text = format!("{}{space}{variables}.{}", BINDERS[binder], self.term(body));
        self.bound.truncate(outer);
        text
    }

    fn constant(&self, term: TermId) -> &'a str {
        if let Term::Constant(name) = self.terms.0[term.0] { self.symbols.name(name) } else { "" }
    }

    /// Whether a term ends in the scope of a quantifier, which would take in a following `=`.
    fn ends_in_quantifier(&self, mut term: TermId) -> bool {
        loop {
            match self.terms.0[term.0] {
                Term::Bind(0, _, body) => term = body,
                Term::Bind(..) => return true,
                Term::Apply(function, argument) if self.constant(function) == NEGATION => term = argument,
                _ => return false,
            }
        }
    }

    fn application(&mut self, term: TermId) -> String {
        let (function, arguments) = self.terms.spine(term);
        let name = self.constant(function);
        let mut parts: Vec<String> = arguments.iter().map(|&argument| self.term(argument)).collect();
        let (head, operands) = match (&mut parts[..], &arguments[..]) {
            ([operand, ..], _) if name == NEGATION => (format!("-{operand}"), 1),
            ([left, right, ..], &[first, second, ..]) if CONNECTIVES.contains(&name) => {
                if name == "=" && self.ends_in_quantifier(first) {
                    *left = format!("({left})");
                }
                (format!("({} {name} {})", self.operand(name, first, left), self.operand(name, second, right)), 2)
            }
            _ => (self.term(function), 0),
        };
        let rest = parts[operands..].join(",");
        let may_take_arguments = match self.terms.0[function.0] {
            _ if operands == parts.len() => return head,
            Term::Bind(0, ..) => return format!("({head})({rest})"),
            Term::Bind(..) => false,
            Term::Open(..) => matches!(Sort::of(&head), None | Some(Sort::Function)),
            _ => operands == 0,
        };
        if may_take_arguments {
            return format!("{head}({rest})");
        }
        // The syntax has no direct way to write that a formula or an individual is applied to something.
        let is_used = |name: &String| rest.contains(name) || self.bound.contains(name);
        let name = (1..).map(|number| format!("F{number}")).find(|name| !is_used(name)).unwrap_or_default();
        format!("(\\{name}.{name}({rest}))({head})")
    }

    /// A run of the same `&` or `|` has one pair of brackets.
    fn operand<'t>(&self, connective: &str, operand: TermId, text: &'t str) -> &'t str {
        let (inner, operands) = self.terms.spine(operand);
        let is_run = matches!(connective, "&" | "|") && self.constant(inner) == connective && operands.len() == 2;
        if is_run { &text[1..text.len() - 1] } else { text }
    }
}
