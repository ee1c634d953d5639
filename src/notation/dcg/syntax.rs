//! Prolog's terms, as they are written.

use crate::limits::deeper;
use crate::source::At;

#[derive(Clone)]
pub(super) struct Term {
    pub at: At,
    pub form: TermKind,
}

#[derive(Clone)]
pub(super) enum TermKind {
    /// Numbered within its clause.
    Variable(usize),
    Atom(String),
    /// In its shortest spelling.
    Number(String),
    /// `0'a`, which is a number, and as a terminal a character.
    Code(char),
    /// A string, which is what double quotes give unless a flag says otherwise.
    Text(String),
    Compound(String, Vec<Term>),
    /// `a, b, c` or `a ; b ; c`. These nest to the right, but may be too long to be kept that way.
    Chain(&'static str, Vec<Term>),
    List(Vec<Term>, Option<Box<Term>>),
}

impl Term {
    /// The name and the arguments, if this can be a head or a goal.
    pub fn callable(&self) -> Option<(&str, &[Term])> {
        match &self.form {
            TermKind::Atom(name) => Some((name, &[])),
            TermKind::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The term after any prefixes such as `lists:`.
    pub fn without_module(&self) -> &Term {
        let mut term = self;
        while let Some((":", [Term { form: TermKind::Atom(_), .. }, inner])) = term.callable() {
            term = inner;
        }
        term
    }

    pub fn has_variable(&self) -> bool {
        let has_one = |term: &Term| deeper(|| term.has_variable());
        match &self.form {
            TermKind::Variable(_) => true,
            TermKind::Compound(_, parts) | TermKind::Chain(_, parts) => parts.iter().any(has_one),
            TermKind::List(elements, tail) => elements.iter().chain(tail.as_deref()).any(has_one),
            _ => false,
        }
    }

    /// The name of its atom in a structure, which keeps `1`, `'1'`, `"1"` and `'"1"'` apart.
    pub fn constant(&self) -> Option<String> {
        match &self.form {
            TermKind::Atom(name) if needs_quotes(name) => Some(format!("'{name}'")),
            TermKind::Atom(name) | TermKind::Number(name) => Some(name.clone()),
            TermKind::Code(character) => Some(u32::from(*character).to_string()),
            TermKind::Text(text) => Some(format!("\"{text}\"")),
            _ => None,
        }
    }
}

/// Whether an atom's name would pass for that of a number, a string, or another such atom.
fn needs_quotes(name: &str) -> bool {
    let is_number = name.parse::<f64>().is_ok() && !name.starts_with(char::is_alphabetic);
    is_number || word_of(name) != name
}

/// The word that a constant stands for as a terminal.
pub(super) fn word_of(constant: &str) -> &str {
    let unquoted = |quote| constant.strip_prefix(quote)?.strip_suffix(quote);
    unquoted('\'').or(unquoted('"')).unwrap_or(constant)
}

pub(super) struct Clause {
    pub at: At,
    pub term: Term,
    pub variables: usize,
}
