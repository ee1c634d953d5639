//! Cuts a file into clauses at its full stops and parses each alone, so that one mistake hides no
//! other and a large lexicon is never in memory as a tree.

use lalrpop_util::ParseError;

use super::parser::ClauseParser;
use super::syntax::{At, Clause};
use super::token::{Spanned, Token, tokens};
use crate::limits::{Limit, Limits};
use crate::notation::loader::pasted_character_help;
use crate::source::Diagnostic;

pub(super) struct Mistake {
    pub at: At,
    pub error: Diagnostic,
    /// The macro that the clause was to define, whose uses are then no further errors.
    pub macro_name: Option<At>,
}

pub(super) type Parsed = Result<(At, Clause), Mistake>;

/// The clauses of `text`. Those without a token that `is_wanted` are passed over.
pub(super) fn clauses<'a>(
    text: &'a str,
    limits: &'a Limits,
    is_wanted: impl Fn(&str) -> bool + 'a,
) -> impl Iterator<Item = Parsed> + 'a {
    let mut stream = tokens(text, 0);
    let mut chunk: Vec<Spanned> = Vec::new();
    let mut next = 0;
    std::iter::from_fn(move || {
        while next == chunk.len() {
            chunk.clear();
            for token in stream.by_ref() {
                chunk.push(token);
                // A quote that is not closed has swallowed the full stop.
                if token.1 == Token::Stop
                    || token.1 == Token::Invalid && text[token.0..token.2].trim_end().ends_with('.')
                {
                    break;
                }
            }
            chunk.first()?;
            next = if chunk.iter().any(|&(start, _, end)| is_wanted(&text[start..end])) { 0 } else { chunk.len() };
            if let (0, Err(problem)) = (next, check_nesting(&chunk, limits)) {
                next = chunk.len();
                return Some(Err(problem));
            }
        }
        let (parsed, used) = parse(text, &mut chunk[next..]);
        next += used;
        Some(parsed)
    })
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
fn check_nesting(chunk: &[Spanned], limits: &Limits) -> Result<(), Mistake> {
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
        limits.check(Limit::Nesting, depth).map_err(|stop| Mistake {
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
    let (place, expected) = match ClauseParser::new().parse(chunk.iter().copied()) {
        Ok(clause) => return (Ok((At(chunk[0].0, chunk[chunk.len() - 1].2), clause)), chunk.len()),
        Err(ParseError::UnrecognizedToken { token, expected }) => {
            (chunk.partition_point(|other| other.2 <= token.0), expected)
        }
        Err(ParseError::UnrecognizedEof { expected, .. }) => (chunk.len(), expected),
        Err(_) => (chunk.len() - 1, Vec::new()),
    };
    let could_stop = expected.iter().any(|terminal| terminal == "\".\"");
    if could_stop && (place == chunk.len() || head(text, &chunk[place..]).is_some()) {
        let end = chunk[place - 1].2;
        return (
            Err(Mistake { at: At(end, end), error: Diagnostic::error("this clause lacks its full stop"), macro_name }),
            place,
        );
    }
    let starts_a_line = |index: usize| text[..chunk[index].0].ends_with('\n');
    let resume =
        (place.max(1)..chunk.len()).find(|&index| starts_a_line(index) && head(text, &chunk[index..]).is_some());
    let (at, error) = syntax_error(text, chunk, place, &expected);
    (Err(Mistake { at, error, macro_name }), resume.unwrap_or(chunk.len()))
}

fn syntax_error(text: &str, chunk: &[Spanned], place: usize, expected: &[String]) -> (At, Diagnostic) {
    let last_end = chunk[chunk.len() - 1].2;
    let (start, token, end) = chunk.get(place).copied().unwrap_or((last_end, Token::Stop, last_end));
    let found = &text[start..end];
    let first = found.chars().next().unwrap_or_default();
    let error = match token {
        Token::OpenComment => Diagnostic::error("this comment is never closed"),
        Token::Invalid if matches!(first, '\'' | '"') => Diagnostic::error("this quote is not closed on its line"),
        Token::Invalid if first == '#' => {
            Diagnostic::error("unexpected `#`").help("comments start with `%`".to_owned())
        }
        Token::Invalid => Diagnostic::error(format!("unexpected `{found}`")).help(pasted_character_help(first)),
        _ => {
            let found = if found.is_empty() { "the end".to_owned() } else { format!("`{found}`") };
            let variable = [place, place.saturating_sub(1)]
                .into_iter()
                .filter_map(|index| chunk.get(index))
                .find(|token| token.1 == Token::Variable);
            let help = match (token, variable) {
                (Token::WrongArrow, _) => {
                    Some("entries are written `word ---> ...` and rules `a, b ===> c if ...`".to_owned())
                }
                (_, Some(&(start, _, end))) if place == 0 || token == Token::Colon || expected.len() <= 3 => {
                    Some(format!("a capital letter makes a variable; the constant is written '{}'", &text[start..end]))
                }
                _ => None,
            };
            Diagnostic::error(format!("expected {}, found {found}", expectation(expected, place))).help(help)
        }
    };
    (At(start, end), error)
}

/// lalrpop's list of terminals, in a grammar writer's words.
fn expectation(expected: &[String], place: usize) -> String {
    let terminals: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    if place == 0 {
        return "an entry, a rule or a macro".to_owned();
    } else if terminals.contains(&"_") {
        return "a description".to_owned();
    }
    let may_end = terminals.contains(&";") || terminals.contains(&"]") || terminals.contains(&")");
    let mut names: Vec<String> = terminals
        .into_iter()
        .filter_map(|terminal| match terminal {
            "name" | "variable" => Some(format!("a {terminal}")),
            "quoted" | "number" | "sign" | "times" | "^" | "(" | "|" => None,
            ":" if may_end => None,
            _ => Some(format!("`{terminal}`")),
        })
        .collect();
    let last = names.pop().unwrap_or_else(|| "nothing more".to_owned());
    if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) }
}
