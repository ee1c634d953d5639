//! Lambda terms, as NLTK's semantics has them.
//!
//! A term is stored with de Bruijn indices, so that terms that differ only in the names of bound
//! variables are equal, and substitution can capture nothing. It is taken out of the structure to
//! be reduced or printed.

use super::{Node, Symbol, Symbols, Value, Workspace};
use crate::limits::deeper;

/// A term with no normal form, or a vast one, is left as it is after this many nodes.
const MOST_NODES: usize = 50_000;

pub(crate) const BINDERS: [&str; 4] = ["\\", "all", "exists", "iota"];
const CONNECTIVES: [&str; 5] = ["&", "|", "->", "<->", "="];
pub(crate) const NEGATION: &str = "-";

#[derive(Clone, Copy)]
pub(crate) struct TermId(usize);

/// Connectives and negation are constants that are applied to their operands.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    Constant(Symbol),
    /// The number of binders between it and its own.
    Bound(usize),
    /// A feature variable that has no value, or a variable that is new at each use (`@x`).
    Open(Value),
    Apply(TermId, TermId),
    /// One of [`BINDERS`], by its index.
    Bind(usize, TermId),
}

#[derive(Default)]
pub(crate) struct Terms(Vec<Term>);

impl Terms {
    pub fn add(&mut self, term: Term) -> Option<TermId> {
        self.0.push(term);
        (self.0.len() < MOST_NODES).then(|| TermId(self.0.len() - 1))
    }

    /// Numbers are stored as that many arguments, since the parser can make no new symbols.
    fn read<'a>(&mut self, node_of: &dyn Fn(Value) -> Node<'a>, value: Value) -> Option<TermId> {
        let mut inner = |value: Value| deeper(|| self.read(node_of, value));
        let term = match node_of(value) {
            Node::Term(Symbol::LOGIC, parts) => return inner(parts.get(0)),
            Node::Term(Symbol::APPLY, parts) if parts.len() == 2 => {
                Term::Apply(inner(parts.get(0))?, inner(parts.get(1))?)
            }
            Node::Term(Symbol::BIND, parts) if parts.len() <= BINDERS.len() => {
                Term::Bind(parts.len() - 1, inner(parts.get(0))?)
            }
            Node::Term(Symbol::BOUND, parts) => Term::Bound(parts.len()),
            node @ (Node::Atom(_) | Node::Set(_)) => node.name().map_or(Term::Open(value), Term::Constant),
            _ => Term::Open(value),
        };
        self.add(term)
    }

    fn write_body(&self, term: TermId, workspace: &mut Workspace) -> Value {
        let mut inner = |term: TermId| deeper(|| self.write_body(term, workspace));
        let tally = |count: usize| std::iter::repeat_n(Value::atom(Symbol::NIL), count);
        let (functor, parts): (Symbol, Vec<Value>) = match self.0[term.0] {
            Term::Constant(name) => return Value::atom(name),
            Term::Open(value) => return value,
            Term::Bound(index) => (Symbol::BOUND, tally(index).collect()),
            Term::Apply(function, argument) => (Symbol::APPLY, vec![inner(function), inner(argument)]),
            Term::Bind(binder, body) => (Symbol::BIND, [inner(body)].into_iter().chain(tally(binder)).collect()),
        };
        workspace.term(functor, &parts)
    }

    pub fn write(&self, term: TermId, workspace: &mut Workspace) -> Value {
        let body = self.write_body(term, workspace);
        workspace.term(Symbol::LOGIC, &[body])
    }

    /// A copy with each variable that is bound outside `depth` binders replaced.
    fn replace(
        &mut self,
        term: TermId,
        depth: usize,
        by: &dyn Fn(&mut Terms, usize, usize) -> Option<TermId>,
    ) -> Option<TermId> {
        let copy = deeper(|| match self.0[term.0] {
            Term::Bound(index) if index >= depth => by(self, index, depth).map(|term| self.0[term.0]),
            Term::Apply(function, argument) => {
                Some(Term::Apply(self.replace(function, depth, by)?, self.replace(argument, depth, by)?))
            }
            Term::Bind(binder, body) => Some(Term::Bind(binder, self.replace(body, depth + 1, by)?)),
            leaf => Some(leaf),
        })?;
        self.add(copy)
    }

    /// Beta reduction, to the normal form.
    fn reduce(&mut self, mut term: TermId) -> Option<TermId> {
        loop {
            let reduced = match self.0[term.0] {
                Term::Bind(binder, body) => Term::Bind(binder, deeper(|| self.reduce(body))?),
                Term::Apply(function, argument) => {
                    let function = deeper(|| self.reduce(function))?;
                    if let Term::Bind(0, body) = self.0[function.0] {
                        term = self.replace(body, 0, &|terms, index, depth| match index == depth {
                            true => {
                                terms.replace(argument, 0, &|terms, index, _| terms.add(Term::Bound(index + depth)))
                            }
                            false => terms.add(Term::Bound(index - 1)),
                        })?;
                        continue;
                    }
                    Term::Apply(function, deeper(|| self.reduce(argument))?)
                }
                _ => return Some(term),
            };
            return self.add(reduced);
        }
    }

    /// The function at the bottom of some applications, and its arguments.
    fn spine(&self, mut term: TermId) -> (TermId, Vec<TermId>) {
        let mut arguments = Vec::new();
        while let Term::Apply(function, argument) = self.0[term.0] {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }

    fn is_applied(&self, term: TermId, index: usize) -> bool {
        deeper(|| match self.0[term.0] {
            Term::Apply(function, argument) => {
                matches!(self.0[function.0], Term::Bound(bound) if bound == index)
                    || self.is_applied(function, index)
                    || self.is_applied(argument, index)
            }
            Term::Bind(_, body) => self.is_applied(body, index + 1),
            _ => false,
        })
    }
}

impl Workspace {
    /// The normal form of a term, with the values that its feature variables now have.
    pub(super) fn reduced(&mut self, value: Value) -> Value {
        let mut terms = Terms::default();
        let read = terms.read(&|value| self.node(value), value);
        read.and_then(|term| terms.reduce(term)).map_or(value, |term| terms.write(term, self))
    }
}

/// Writes terms as NLTK does.
pub(super) struct Printer<'a> {
    symbols: &'a Symbols,
    terms: Terms,
    bound: Vec<String>,
    /// Open variables are numbered as they are met.
    open: Vec<Value>,
    /// Unless they have a name here.
    pub names: Vec<(Value, String)>,
}

impl<'a> Printer<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Printer { symbols, terms: Terms::default(), bound: Vec::new(), open: Vec::new(), names: Vec::new() }
    }

    pub fn print<'n>(&mut self, node_of: &dyn Fn(Value) -> Node<'n>, value: Value) -> String {
        self.terms.0.clear();
        self.terms.read(node_of, value).map_or("\u{2026}".to_owned(), |term| self.term(term))
    }

    /// A name that is neither bound here nor a constant of the term.
    fn fresh(&self, letters: &str) -> String {
        let is_constant = |name: &str| {
            self.terms
                .0
                .iter()
                .any(|term| matches!(term, Term::Constant(constant) if self.symbols.name(*constant) == name))
        };
        let numbered = (1..).map(|number| format!("{}{number}", &letters[..1]));
        letters
            .chars()
            .map(String::from)
            .chain(numbered)
            .find(|name| !self.bound.contains(name) && !is_constant(name))
            .unwrap_or_default()
    }

    fn term(&mut self, term: TermId) -> String {
        deeper(|| match self.terms.0[term.0] {
            Term::Constant(name) => self.symbols.name(name).to_owned(),
            Term::Bound(index) => self.bound.iter().rev().nth(index).cloned().unwrap_or_default(),
            Term::Open(value) => {
                if let Some((_, name)) = self.names.iter().find(|(named, _)| *named == value) {
                    return name.clone();
                }
                self.open.extend((!self.open.contains(&value)).then_some(value));
                format!("z{}", self.open.iter().take_while(|&&other| other != value).count() + 1)
            }
            Term::Bind(binder, _) => {
                let (outer, mut body) = (self.bound.len(), term);
                while let Term::Bind(same, inner) = self.terms.0[body.0]
                    && same == binder
                {
                    self.bound.push(self.fresh(if self.terms.is_applied(inner, 0) { "PQR" } else { "xyz" }));
                    body = inner;
                }
                let text = format!(
                    "{}{}{}.{}",
                    BINDERS[binder],
                    if binder == 0 { "" } else { " " },
                    self.bound[outer..].join(" "),
                    self.term(body)
                );
                self.bound.truncate(outer);
                text
            }
            Term::Apply(..) => self.application(term),
        })
    }

    fn constant(&self, term: TermId) -> &'a str {
        if let Term::Constant(name) = self.terms.0[term.0] { self.symbols.name(name) } else { "" }
    }

    fn application(&mut self, term: TermId) -> String {
        let (function, arguments) = self.terms.spine(term);
        let name = self.constant(function);
        let mut parts: Vec<String> = arguments.iter().map(|&argument| self.term(argument)).collect();
        match parts.len() {
            1 if name == NEGATION => format!("-{}", parts[0]),
            2 if CONNECTIVES.contains(&name) => {
                // A run of the same `&` or `|` has one pair of brackets.
                for (part, &argument) in parts.iter_mut().zip(&arguments).filter(|_| name == "&" || name == "|") {
                    let (inner, operands) = self.terms.spine(argument);
                    if self.constant(inner) == name && operands.len() == 2 {
                        *part = part[1..part.len() - 1].to_owned();
                    }
                }
                format!("({} {name} {})", parts[0], parts[1])
            }
            _ if matches!(self.terms.0[function.0], Term::Bind(..)) => {
                format!("({})({})", self.term(function), parts.join(","))
            }
            _ => format!("{}({})", self.term(function), parts.join(",")),
        }
    }
}
