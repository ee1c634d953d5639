//! Lambda terms, for meanings.
//!
//! A term is stored with de Bruijn indices, so that terms that differ only in the names of bound
//! variables are equal, and substitution can capture nothing. It is taken out of the structure to
//! be reduced or printed.
//!
//! A free variable is a feature variable with its name beside it. So each use of a word has its own,
//! and it is still printed as it was written.

mod printer;

pub(super) use printer::Printer;

use rustc_hash::FxHashSet;

use super::{Fs, Node, Symbol, Value, Workspace};
use crate::limits::deeper;

/// A term with no normal form, or a vast one, is left as it is after this many nodes.
const MOST_NODES: usize = 50_000;

pub(crate) const BINDERS: [&str; 4] = ["\\", "all", "exists", "iota"];
const SORTS: [Sort; 3] = [Sort::Individual, Sort::Event, Sort::Function];
pub(crate) const NEGATION: &str = "-";

/// What a variable ranges over, which its name says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Individual,
    Event,
    Function,
}

impl Sort {
    /// A variable is one letter and any digits. `None` for a constant.
    pub fn of(name: &str) -> Option<Sort> {
        match name.trim_end_matches(|last: char| last.is_ascii_digit()).as_bytes() {
            b"e" => Some(Sort::Event),
            [b'a'..=b'z'] => Some(Sort::Individual),
            [b'A'..=b'Z'] => Some(Sort::Function),
            _ => None,
        }
    }

    fn letters(self) -> &'static str {
        ["xyz", "e", "PQR"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TermId(usize);

/// Connectives and negation are constants that are applied to their operands.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    Constant(Symbol),
    /// The number of binders between it and its own.
    Bound(usize),
    /// A feature variable that has no value, with the name that it was written with: `?n`, or `x` for
    /// a free variable. One that is to get a new name at each use (`@x`) has none.
    Open(Value, Option<Symbol>),
    Apply(TermId, TermId),
    /// One of [`BINDERS`], by its index.
    Bind(usize, Sort, TermId),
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
            Node::Term(Symbol::LOGIC, parts) if parts.len() == 2 && matches!(node_of(parts.get(0)), Node::Variable) => {
                Term::Open(parts.get(0), node_of(parts.get(1)).name())
            }
            Node::Term(Symbol::LOGIC, parts) => return inner(parts.get(0)),
            Node::Term(Symbol::APPLY, parts) if parts.len() == 2 => {
                Term::Apply(inner(parts.get(0))?, inner(parts.get(1))?)
            }
            Node::Term(Symbol::BIND, parts) if (1..=BINDERS.len() * SORTS.len()).contains(&parts.len()) => {
                let kind = parts.len() - 1;
                Term::Bind(kind % BINDERS.len(), SORTS[kind / BINDERS.len()], inner(parts.get(0))?)
            }
            Node::Term(Symbol::BOUND, parts) => Term::Bound(parts.len()),
            node @ (Node::Atom(_) | Node::Set(_)) => node.name().map_or(Term::Open(value, None), Term::Constant),
            _ => Term::Open(value, None),
        };
        self.add(term)
    }

    fn write_body(&self, term: TermId, workspace: &mut Workspace) -> Value {
        let mut inner = |term: TermId| deeper(|| self.write_body(term, workspace));
        let tally = |count: usize| std::iter::repeat_n(Value::atom(Symbol::NIL), count);
        let (functor, parts): (Symbol, Vec<Value>) = match self.0[term.0] {
            Term::Constant(name) => return Value::atom(name),
            Term::Open(value, None) => return value,
            Term::Open(value, Some(name)) => (Symbol::LOGIC, vec![value, Value::atom(name)]),
            Term::Bound(index) => (Symbol::BOUND, tally(index).collect()),
            Term::Apply(function, argument) => (Symbol::APPLY, vec![inner(function), inner(argument)]),
            Term::Bind(binder, sort, body) => {
                let kind = binder + BINDERS.len() * sort as usize;
                (Symbol::BIND, [inner(body)].into_iter().chain(tally(kind)).collect())
            }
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
            Term::Bind(binder, sort, body) => Some(Term::Bind(binder, sort, self.replace(body, depth + 1, by)?)),
            leaf => Some(leaf),
        })?;
        self.add(copy)
    }

    /// Beta reduction, to the normal form.
    fn reduce(&mut self, mut term: TermId) -> Option<TermId> {
        loop {
            let reduced = match self.0[term.0] {
                Term::Bind(binder, sort, body) => Term::Bind(binder, sort, deeper(|| self.reduce(body))?),
                Term::Apply(function, argument) => {
                    let function = deeper(|| self.reduce(function))?;
                    if let Term::Bind(0, _, body) = self.0[function.0] {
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
            Term::Bind(_, _, body) => self.is_applied(body, index + 1),
            _ => false,
        })
    }
}

impl Fs {
    /// The written names of the variables that occur in lambda terms alone, where nothing can bind them.
    /// The roots from `categories` on are jobs, which bind nothing either.
    pub fn variables_only_in_terms(&self, categories: usize) -> Vec<Symbol> {
        let (mut seen, mut named) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<(Value, bool)> =
            self.roots().enumerate().map(|(at, root)| (root, at < categories)).collect();
        while let Some((value, can_bind)) = pending.pop() {
            if value.is_atom() || !seen.insert((value, can_bind)) {
                continue;
            }
            let node = self.node(value);
            if let Node::Term(Symbol::LOGIC, parts) = node
                && parts.len() == 2
            {
                named.push((parts.get(0), parts.get(1)));
            }
            pending.extend(node.children().map(|inner| (inner, can_bind && node.name() != Some(Symbol::LOGIC))));
        }
        named.retain(|&(variable, _)| !seen.contains(&(variable, true)));
        named.into_iter().filter_map(|(_, name)| self.node(name).name()).collect()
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
