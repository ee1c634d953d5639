//! Cuts a file into clauses at its full stops and parses each alone, so that one mistake hides no
//! other and a large lexicon is never in memory as a tree.

use super::parser::ClauseParser;
use super::syntax::{At, Clause};
use super::token::{Spanned, Token, tokens};
use crate::limits::{Limit, Limits};
use crate::notation::clause::{SyntaxStop, unexpected};
use crate::source::Diagnostic;
use crate::source::pasted_character_help;

pub(super) struct ClauseError {
    pub at: At,
    pub error: Diagnostic,
    /// The macro that the clause was to define, whose uses are then no further errors.
    pub macro_name: Option<At>,
}

pub(super) type Parsed = Result<(At, Clause), ClauseError>;

/// The clauses of a text. Each can be looked at as tokens before it is parsed or passed over.
pub(super) struct Clauses<'a> {
    text: &'a str,
    limits: &'a Limits,
    /// Tokens up to a full stop: one clause, or several if full stops are missing.
    chunk: Vec<Spanned>,
    next: usize,
    read_up_to: usize,
}

impl<'a> Clauses<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        Clauses { text, limits, chunk: Vec::new(), next: 0, read_up_to: 0 }
    }

    /// The tokens from the next clause on up to a full stop, of which there is at least one.
    pub fn peek(&mut self) -> Option<&[Spanned]> {
        if self.next == self.chunk.len() {
            self.chunk.clear();
            self.next = 0;
            for (start, token, end) in tokens(self.text, self.read_up_to) {
                self.chunk.push((start, token, end));
                self.read_up_to = end;
                // A quote that is not closed has swallowed the full stop.
                if token == Token::Stop || token == Token::Invalid && self.text[start..end].trim_end().ends_with('.') {
                    break;
                }
            }
        }
        Some(&self.chunk[self.next..]).filter(|rest| !rest.is_empty())
    }

    /// Passes over what [`peek`](Self::peek) showed.
    pub fn skip(&mut self) {
        self.next = self.chunk.len();
    }

    /// `offset` must be between clauses.
    pub fn jump_to(&mut self, offset: usize) {
        self.skip();
        self.read_up_to = offset;
    }

    /// Parses the clause that [`peek`](Self::peek) showed.
    pub fn parse(&mut self) -> Parsed {
        if self.next == 0 {
            check_nesting(&self.chunk, self.limits).inspect_err(|_| self.skip())?;
        }
        let (parsed, used) = parse(self.text, &mut self.chunk[self.next..]);
        self.next += used;
        parsed
    }
}

/// Parses a whole text as a description, by way of a `start` clause.
pub(super) fn description(text: &str, limits: &Limits) -> Parsed {
    let mut chunk: Vec<Spanned> = [(0, Token::Start, 0)].into_iter().chain(tokens(text, 0)).collect();
    if chunk[chunk.len() - 1].1 != Token::Stop {
        chunk.push((text.len(), Token::Stop, text.len()));
    }
    check_nesting(&chunk, limits)?;
    parse(text, &mut chunk).0
}

/// Bounds the depth of the tree before it is built: brackets, and operators within a term.
fn check_nesting(chunk: &[Spanned], limits: &Limits) -> Result<(), ClauseError> {
    if chunk.len() <= limits.get(Limit::Nesting) {
        return Ok(());
    }
    let (mut outer, mut base, mut depth) = (Vec::new(), 0, 0);
    for &(start, token, end) in chunk {
        match token {
            Token::Open | Token::OpenList => {
                outer.push((base, depth));
                (base, depth) = (depth + 1, depth + 1);
            }
            Token::Close | Token::CloseList => (base, depth) = outer.pop().unwrap_or_default(),
            Token::Comma | Token::Semicolon => depth = base,
            Token::Sign | Token::Times | Token::Caret => depth += 1,
            _ => {}
        }
        limits.check(Limit::Nesting, depth).map_err(|stop| ClauseError {
            at: At(start, end),
            error: stop.blame("this description"),
            macro_name: None,
        })?;
    }
    Ok(())
}

/// If the tokens begin as a clause does, the place and kind of its keyword or arrow.
fn head(text: &str, chunk: &[Spanned]) -> Option<(usize, Token)> {
    let kind = |index: usize| chunk.get(index).map(|token| token.1);
    let is = |index: usize, name: &str| chunk.get(index).is_some_and(|&(start, _, end)| &text[start..end] == name);
    let skip_list = |from: usize| {
        (from..).step_by(2).find(|&index| kind(index + 1) != Some(Token::Comma)).map_or(from, |last| last + 1)
    };
    let after_names = if kind(0) == Some(Token::OpenList) { 2 } else { skip_list(0) };
    let after_parameters = if kind(1) == Some(Token::Open) { skip_list(2) + 1 } else { 1 };
    if let Some(arrow @ (Token::EntryArrow | Token::WrongArrow)) = kind(1) {
        Some((1, arrow))
    } else if kind(after_names) == Some(Token::RuleArrow) {
        Some(if is(after_names + 2, "if") { (after_names + 2, Token::If) } else { (after_names, Token::RuleArrow) })
    } else if is(after_parameters, "macro") && kind(0) != Some(Token::Start) {
        Some((after_parameters, Token::Macro))
    } else {
        [("start", Token::Start), ("include", Token::Include)]
            .into_iter()
            .find(|(name, _)| is(0, name))
            .map(|(_, token)| (0, token))
    }
}

/// Parses the clause that the tokens begin with, and returns how many it took.
fn parse(text: &str, chunk: &mut [Spanned]) -> (Parsed, usize) {
    let mut macro_name = None;
    if let Some((place, keyword)) = head(text, chunk) {
        chunk[place].1 = keyword;
        macro_name = (keyword == Token::Macro && chunk[0].1 != Token::Invalid).then_some(At(chunk[0].0, chunk[0].2));
    }
    let impasse = match ClauseParser::new().parse(chunk.iter().copied()) {
        Ok(clause) => return (Ok((At(chunk[0].0, chunk[chunk.len() - 1].2), clause)), chunk.len()),
        Err(error) => SyntaxStop::new(error, chunk),
    };
    let place = impasse.place;
    if impasse.expects(".") && (place == chunk.len() || head(text, &chunk[place..]).is_some()) {
        let (at, error) = impasse.missing_stop(chunk);
        return (Err(ClauseError { at, error, macro_name }), place);
    }
    let starts_a_line = |index: usize| text[..chunk[index].0].ends_with('\n');
    let resume =
        (place.max(1)..chunk.len()).find(|&index| starts_a_line(index) && head(text, &chunk[index..]).is_some());
    let mistake = ClauseError { at: impasse.found(chunk), error: syntax_error(text, chunk, &impasse), macro_name };
    (Err(mistake), resume.unwrap_or(chunk.len()))
}

fn syntax_error(text: &str, chunk: &[Spanned], impasse: &SyntaxStop) -> Diagnostic {
    let (place, found) = (impasse.place, impasse.found(chunk).text(text));
    let token = chunk.get(place).map_or(Token::Stop, |token| token.1);
    let first = found.chars().next().unwrap_or_default();
    match token {
        Token::OpenComment => Diagnostic::error("this comment is never closed"),
        Token::Invalid if matches!(first, '\'' | '"') => Diagnostic::error("this quote is not closed on its line"),
        Token::Invalid if first == '#' => {
            Diagnostic::error("unexpected `#`").help("comments start with `%`".to_owned())
        }
        Token::Invalid if found == "=" => Diagnostic::error("unexpected `=`")
            .help("two paths are made equal by `==`, and a feature gets its value by `:`".to_owned()),
        Token::Invalid => Diagnostic::error(format!("unexpected `{found}`")).help(pasted_character_help(first)),
        _ => {
            let near = [place, place.saturating_sub(1)].into_iter().filter_map(|index| chunk.get(index));
            let help = match (token, near.into_iter().find(|token| token.1 == Token::Variable)) {
                (Token::WrongArrow, _) => {
                    Some("entries are written `word ---> ...` and rules `a, b ===> c if ...`".to_owned())
                }
                (_, Some(&(start, _, end))) if place == 0 || token == Token::Colon || impasse.expected.len() <= 3 => {
                    Some(format!("a capital letter makes a variable; the constant is written '{}'", &text[start..end]))
                }
                _ => None,
            };
            unexpected(&expectation(impasse), found).help(help)
        }
    }
}

fn expectation(impasse: &SyntaxStop) -> String {
    if impasse.place == 0 {
        return "an entry, a rule or a macro".to_owned();
    } else if impasse.expects("_") {
        return "a description".to_owned();
    }
    let may_end = [";", "]", ")"].iter().any(|end| impasse.expects(end));
    impasse.choices(|terminal| {
        matches!(terminal, "quoted" | "number" | "sign" | "times" | "^" | "(" | "|") || terminal == ":" && may_end
    })
}
