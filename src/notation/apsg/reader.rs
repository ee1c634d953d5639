//! Parses each clause of a file alone, so that one mistake hides no other.

use super::parser::ClauseParser;
use super::syntax::{At, Clause};
use super::token::Token;
use crate::notation::clause::{SyntaxStop, spanned_tokens, unexpected};
use crate::source::Diagnostic;

pub(super) type Parsed = Result<(At, Clause), (At, Diagnostic)>;
type Spanned = (usize, Token, usize);

fn tokens(text: &str) -> impl Iterator<Item = Spanned> {
    spanned_tokens(text, 0, Token::Invalid)
}

pub(super) fn clauses(text: &str) -> Vec<Parsed> {
    let tokens: Vec<Spanned> = tokens(text).collect();
    let mut clauses = Vec::new();
    for mut rest in tokens.split_inclusive(|token| token.1 == Token::Stop) {
        while !rest.is_empty() {
            let (parsed, used) = parse(text, rest);
            clauses.push(parsed);
            rest = &rest[used..];
        }
    }
    clauses
}

/// Parses a whole text as a category, by way of a `start` clause.
pub(super) fn category(text: &str) -> Parsed {
    let text = text.trim_end_matches('.');
    let clause: Vec<Spanned> =
        [(0, Token::Start, 0)].into_iter().chain(tokens(text)).chain([(text.len(), Token::Stop, text.len())]).collect();
    parse(text, &clause).0
}

/// Parses the clause that the tokens begin with, and returns how many it took.
fn parse(text: &str, tokens: &[Spanned]) -> (Parsed, usize) {
    let impasse = match ClauseParser::new().parse(tokens.iter().copied()) {
        Ok(clause) => return (Ok((At(tokens[0].0, tokens[tokens.len() - 1].2), clause)), tokens.len()),
        Err(error) => SyntaxStop::new(error, tokens),
    };
    let found = impasse.found(tokens);
    let begins_clause = tokens.get(impasse.place).is_none_or(|token| {
        matches!(token.1, Token::Name | Token::Start | Token::Cat)
            && text[..found.0].trim_end_matches([' ', '\t']).ends_with('\n')
    });
    if impasse.expects(".") && begins_clause {
        return (Err(impasse.missing_stop(tokens)), impasse.place);
    }
    (
        Err((found, unexpected(&impasse.choices(|terminal| matches!(terminal, "start" | "cat")), found.text(text)))),
        tokens.len(),
    )
}
