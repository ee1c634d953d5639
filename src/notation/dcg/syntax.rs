//! Prolog's terms, as they are written.

use crate::notation::clause::At;

pub(super) struct Term {
    pub at: At,
    pub form: Form,
}

pub(super) enum Form {
    /// Numbered within its clause.
    Variable(usize),
    Atom(String),
    /// In its shortest spelling.
    Number(String),
    /// `0'a`, which is a number, and as a terminal a character.
    Code(char),
    /// In double quotes or back quotes.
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
            Form::Atom(name) => Some((name, &[])),
            Form::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The name of its atom in a structure, which keeps `1`, `'1'` and `"1"` apart.
    pub fn constant(&self) -> Option<String> {
        match &self.form {
            Form::Atom(name) if name.parse::<f64>().is_ok() && !name.starts_with(char::is_alphabetic) => {
                Some(format!("'{name}'"))
            }
            Form::Atom(name) | Form::Number(name) => Some(name.clone()),
            Form::Code(character) => Some(u32::from(*character).to_string()),
            Form::Text(text) => Some(format!("\"{text}\"")),
            _ => None,
        }
    }
}

/// The word that a constant stands for as a terminal.
pub(super) fn word_of(constant: &str) -> &str {
    let unquoted = |quote| constant.strip_prefix(quote)?.strip_suffix(quote);
    unquoted('\'').filter(|number| number.parse::<f64>().is_ok()).or(unquoted('"')).unwrap_or(constant)
}

pub(super) struct Clause {
    pub at: At,
    pub term: Term,
    pub variables: usize,
}
