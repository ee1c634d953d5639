//! What the notations whose clauses end in a full stop have in common.

use std::convert::Infallible;

use lalrpop_util::ParseError;
use logos::Logos;

use crate::source::{At, Diagnostic};

/// Where lalrpop gave up on a clause.
pub(super) struct SyntaxStop {
    /// The index of the token that it could not take, or the number of tokens.
    pub place: usize,
    /// The terminals that it could have taken.
    pub expected: Vec<String>,
}

impl SyntaxStop {
    pub fn new<T>(error: ParseError<usize, T, Infallible>, tokens: &[(usize, T, usize)]) -> Self {
        let (place, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => {
                (tokens.partition_point(|other| other.2 <= token.0), expected)
            }
            ParseError::UnrecognizedEof { expected, .. } => (tokens.len(), expected),
            _ => (tokens.len() - 1, Vec::new()),
        };
        SyntaxStop { place, expected: expected.iter().map(|terminal| terminal.trim_matches('"').to_owned()).collect() }
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    /// The error for a clause that ends here.
    pub fn missing_stop<T>(&self, tokens: &[(usize, T, usize)]) -> (At, Diagnostic) {
        let end = tokens[self.place - 1].2;
        (At(end, end), Diagnostic::error("this clause lacks its full stop"))
    }

    /// The token that could not be taken, which is empty at the end of the text.
    pub fn found<T>(&self, tokens: &[(usize, T, usize)]) -> At {
        let last_end = tokens[tokens.len() - 1].2;
        tokens.get(self.place).map_or(At(last_end, last_end), |token| At(token.0, token.2))
    }

    /// The expected terminals in a grammar writer's words, without those that `is_noise`.
    pub fn choices(&self, is_noise: impl Fn(&str) -> bool) -> String {
        let terminals = self.expected.iter().filter(|terminal| !is_noise(terminal));
        let is_kind = |terminal: &str| ["name", "variable", "word", "string"].contains(&terminal);
        let mut names: Vec<String> = terminals
            .map(|terminal| if is_kind(terminal) { format!("a {terminal}") } else { format!("`{terminal}`") })
            .collect();
        let last = names.pop().unwrap_or_else(|| "nothing more".to_owned());
        if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
    }
}

pub(super) fn unexpected(choices: &str, found: &str) -> Diagnostic {
    let help = found.chars().next().and_then(crate::source::pasted_character_help);
    let found = if found.is_empty() { "the end".to_owned() } else { format!("`{found}`") };
    Diagnostic::error(format!("expected {choices}, found {found}")).help(help)
}

/// The tokens of `text` from byte `from` on, each between its offsets, with `invalid` for what is no token.
pub(super) fn spanned_tokens<'a, T>(text: &'a str, from: usize, invalid: T) -> impl Iterator<Item = (usize, T, usize)>
where
    T: Logos<'a, Source = str, Extras = ()> + Copy,
{
    let lexer = T::lexer(&text[from..]).spanned();
    lexer.map(move |(token, span)| (from + span.start, token.unwrap_or(invalid), from + span.end))
}
