//! Cuts a file into statements and parses each alone, so that one mistake hides no other.

use super::parser::StatementParser;
use super::syntax::{At, Statement};
use super::token::{Spanned, Token, tokens};
use crate::limits::{Limit, Limits};
use crate::notation::clause::{SyntaxStop, unexpected};
use crate::source::Diagnostic;

const KEYWORDS: [(&str, Token); 6] = [
    ("auto", Token::Auto),
    ("enum", Token::Enum),
    ("struct", Token::Struct),
    ("category", Token::Category),
    ("restrictor", Token::Restrictor),
    ("start", Token::Start),
];

pub(super) struct Statements<'a> {
    text: &'a str,
    limits: &'a Limits,
    chunk: Vec<Spanned>,
    /// Where the next statement starts.
    pub position: usize,
    /// The deepest bracket of the statement, and how deep it is.
    deepest: (usize, At),
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        Statements { text, limits, chunk: Vec::new(), position: 0, deepest: (0, At(0, 0)) }
    }

    /// The tokens of the next statement: up to a semicolon outside all brackets.
    pub fn advance(&mut self) -> Option<&[Spanned]> {
        self.chunk.clear();
        self.deepest.0 = 0;
        let mut depth = 0usize;
        for (start, token, end) in tokens(self.text, self.position) {
            self.chunk.push((start, token, end));
            self.position = end;
            match token {
                Token::Open | Token::OpenList | Token::OpenBrace => depth += 1,
                Token::Close | Token::CloseList | Token::CloseBrace => depth = depth.saturating_sub(1),
                Token::Semicolon if depth == 0 => break,
                _ => {}
            }
            if depth > self.deepest.0 {
                self.deepest = (depth, At(start, end));
            }
        }
        Some(&self.chunk[..]).filter(|chunk| !chunk.is_empty())
    }

    /// Parses what [`advance`](Self::advance) returned.
    pub fn parse(&mut self) -> Result<Statement, (At, Diagnostic)> {
        self.limits
            .check(Limit::Nesting, self.deepest.0)
            .map_err(|stop| (self.deepest.1, stop.blame("this statement")))?;
        let (text, chunk) = (self.text, &mut self.chunk);
        let written = |token: &Spanned| &text[token.0..token.2];
        match chunk.get(1).map(|second| (second.1, written(second))) {
            Some((Token::Name, "incorporates")) => chunk[1].1 = Token::Incorporates,
            Some((Token::Name | Token::Plus | Token::Minus, _)) => {
                chunk[0].1 = KEYWORDS
                    .iter()
                    .find(|(name, _)| *name == written(&chunk[0]))
                    .map_or(chunk[0].1, |&(_, keyword)| keyword);
            }
            _ => {}
        }
        let impasse = match StatementParser::new().parse(chunk.iter().copied()) {
            Ok(statement) => return Ok(statement),
            Err(error) => SyntaxStop::new(error, chunk),
        };
        // A missing bracket or semicolon has run this statement into the next, which starts a line.
        let starts_line =
            |token: &&Spanned| matches!(token.1, Token::Name | Token::Text) && text[..token.0].ends_with('\n');
        let next = chunk.iter().skip(impasse.place.max(1)).find(starts_line).map(|token| token.0);
        self.position = next.unwrap_or(self.position);
        let found = impasse.found(chunk);
        if impasse.expects(";") && (impasse.place == chunk.len() || next == Some(found.0)) {
            return Err((impasse.missing_stop(chunk).0, Diagnostic::error("a semicolon is missing here")));
        }
        let choices = if impasse.place == 0 {
            "a declaration, a rule or an entry".to_owned()
        } else {
            impasse.choices(|_| false)
        };
        let error = unexpected(&choices, found.text(text));
        let is_head_mark = found.text(text).starts_with(['\'', '‘', '’', '´']) && impasse.expects("`");
        Err((found, if is_head_mark { error.help("the head is marked with a backquote, `".to_owned()) } else { error }))
    }
}
