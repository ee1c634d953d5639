//! The two ways of typing a command: `rec uther feasted` and `rec([uther,feasted]).`

use std::str::FromStr;

use super::commands::Command;
use crate::source::prolog::read_arguments;
use crate::source::{Diagnostic, did_you_mean};

#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    /// The rest of the line, or what is between the brackets of a query.
    text: &'a str,
    is_query: bool,
    usage: &'a str,
}

fn split_name(typed: &str) -> (&str, &str) {
    let typed = typed.trim();
    let length =
        typed.find(|character: char| character.is_whitespace() || "(.".contains(character)).unwrap_or(typed.len());
    typed.split_at(length)
}

/// Where the bracket that `text` starts with is closed.
fn closing_bracket(text: &str) -> Option<usize> {
    let (mut depth, mut quote, mut previous) = (0usize, None, ' ');
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' if quote.is_some() => _ = characters.next(),
            _ if quote == Some(character) => quote = characters.next_if(|&(_, next)| next == character).and(quote),
            _ if quote.is_some() => {}
            '\'' | '"' if !previous.is_alphanumeric() => quote = Some(character),
            '(' => depth += 1,
            ')' if depth == 1 => return Some(at),
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = character;
    }
    None
}

/// Whether a query has been opened and goes on in the next line. An empty line gives up on it.
pub(super) fn is_unfinished(typed: &str) -> bool {
    let rest = split_name(typed).1;
    let last_line = typed.rsplit('\n').next().unwrap_or_default().trim();
    rest.starts_with('(')
        && !is_comment(typed)
        && !last_line.is_empty()
        && !last_line.ends_with(").")
        && closing_bracket(rest).is_none()
}

fn is_comment(typed: &str) -> bool {
    matches!(typed.trim_start().chars().next(), None | Some('#' | '%'))
}

/// Joins lines into one command.
pub(super) fn next_command(mut next_line: impl FnMut() -> Option<String>) -> Option<String> {
    /// Past this a bracket has been forgotten, and rescanning for it would take long.
    const MOST_LINES: usize = 2_000;
    let mut command = next_line()?;
    for _ in 1..MOST_LINES {
        let Some(line) = is_unfinished(&command).then(&mut next_line).flatten() else { break };
        command = command + "\n" + &line;
    }
    Some(command)
}

impl<'a> Arguments<'a> {
    /// The name and arguments of a command, or `None` for a comment.
    pub fn of_command(typed: &'a str) -> Result<Option<(&'a str, Self)>, Diagnostic> {
        if is_comment(typed) || typed.trim() == "." {
            return Ok(None);
        }
        let (name, rest) = split_name(typed);
        Ok(Some((name, Self::after_name(rest)?)))
    }

    fn after_name(rest: &'a str) -> Result<Self, Diagnostic> {
        let is_end = |rest: &str| is_comment(rest.trim_start().strip_prefix('.').unwrap_or(rest));
        let arguments = |text: &'a str, is_query| Ok(Arguments { text: text.trim(), is_query, usage: "" });
        let spaced = rest.trim_start();
        if rest.starts_with('(') || spaced.starts_with("([") && spaced.ends_with(").") {
            match closing_bracket(spaced) {
                Some(close) if is_end(&spaced[close + 1..]) => arguments(&spaced[1..close], true),
                Some(close) => Err(Diagnostic::error(format!(
                    "unexpected `{}` after the command",
                    spaced[close + 1..].trim_start_matches(['.', ' '])
                ))),
                None => Err(Diagnostic::error("a bracket or quote of this command is not closed")),
            }
        } else {
            arguments(if rest.starts_with('.') && is_end(rest) { "" } else { rest }, false)
        }
    }

    pub fn of(self, command: &'a Command) -> Self {
        Arguments { usage: command.usage, ..self }
    }

    pub fn misuse(&self, problem: impl Into<String>) -> Diagnostic {
        Diagnostic::error(problem).help(format!("usage: {}", self.usage))
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn with_text(&self, text: &'a str) -> Self {
        Arguments { text: text.trim(), ..*self }
    }

    pub fn is_query(&self) -> bool {
        self.is_query
    }

    /// The first argument, and the rest as it was typed.
    pub fn split_first(&self) -> (&'a str, Self) {
        let (first, rest) = self
            .text
            .split_once(|character: char| character.is_whitespace() || self.is_query && character == ',')
            .unwrap_or((self.text, ""));
        let rest = if self.is_query { rest.trim_start().trim_start_matches(',') } else { rest };
        (first, Arguments { text: rest.trim(), ..*self })
    }

    /// A sentence. Typed plainly, it is split at white space and otherwise taken as it is.
    pub fn words(&self) -> Result<Vec<String>, Diagnostic> {
        if !self.is_query {
            return Ok(self.text.split_whitespace().map(str::to_owned).collect());
        }
        read_arguments(self.text)
            .map_err(|(at, problem)| self.misuse(format!("{problem} after `{}`", &self.text[..at])))
    }

    /// Names, numbers and options, which may be quoted.
    pub fn list(&self) -> Result<List<'a>, Diagnostic> {
        let items = if self.is_query {
            self.words()?
        } else {
            split_quoted(self.text).ok_or_else(|| self.misuse("a quote is not closed"))?
        };
        Ok(List { items, options: Vec::new(), arguments: *self })
    }

    /// The options that stand first, of which those `with_value` take the next item, and then the
    /// rest. `--` ends the options.
    pub fn split_options(&self, with_value: &[&str]) -> Result<(List<'a>, Self), Diagnostic> {
        let (mut rest, mut items) = (*self, Vec::new());
        while rest.text.starts_with("--") {
            let (option, after) = rest.split_first();
            rest = after;
            if option == "--" {
                break;
            }
            items.push(option.to_owned());
            if with_value.contains(&option) && !rest.text.is_empty() {
                let (value, after) = first_item(rest.text).ok_or_else(|| self.misuse("a quote is not closed"))?;
                items.push(value);
                rest.text = after.trim_start();
            }
        }
        Ok((List { items, options: Vec::new(), arguments: *self }, rest))
    }

    pub fn none(&self) -> Result<(), Diagnostic> {
        self.list()?.finish(0..=0).map(drop)
    }
}

fn split_quoted(text: &str) -> Option<Vec<String>> {
    let mut items = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (item, after) = first_item(rest)?;
        items.push(item);
        rest = after.trim_start();
    }
    Some(items)
}

/// An item ends at white space, unless quotes or a backslash before the space keep it together.
fn first_item(text: &str) -> Option<(String, &str)> {
    if let Some(quote @ ('\'' | '"')) = text.chars().next() {
        return text[1..].split_once(quote).map(|(item, after)| (item.to_owned(), after));
    }
    let is_end = |&(at, character): &(usize, char)| character.is_whitespace() && !text[..at].ends_with('\\');
    let (item, after) = text.split_at(text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at));
    Some((item.replace("\\ ", " "), after))
}

/// An item as [`Arguments::list`] reads it back.
pub(super) fn quoted(item: &str) -> String {
    match item {
        _ if !item.is_empty()
            && !item.contains(|character: char| character.is_whitespace() || "'\"".contains(character)) =>
        {
            item.to_owned()
        }
        _ if item.contains('\'') => format!("\"{item}\""),
        _ => format!("'{item}'"),
    }
}

/// A command takes its options out of this, and then the rest.
#[derive(Clone)]
pub(super) struct List<'a> {
    items: Vec<String>,
    options: Vec<&'static str>,
    arguments: Arguments<'a>,
}

impl List<'_> {
    pub fn items(self) -> Vec<String> {
        self.items
    }

    pub fn flag(&mut self, name: &'static str) -> bool {
        self.options.push(name);
        let before = self.items.len();
        self.items.retain(|item| item != name);
        self.items.len() < before
    }

    /// What follows an option, as in `--seed 7` or `--seed=7`. A repeated option gives its last.
    pub fn value(&mut self, name: &'static str) -> Result<Option<String>, Diagnostic> {
        Ok(self.values(name)?.pop())
    }

    pub fn values(&mut self, name: &'static str) -> Result<Vec<String>, Diagnostic> {
        self.options.push(name);
        let mut values = Vec::new();
        let mut items = std::mem::take(&mut self.items).into_iter();
        while let Some(item) = items.next() {
            match item.strip_prefix(name) {
                Some("") => {
                    values.push(items.next().ok_or_else(|| self.arguments.misuse(format!("{name} needs a value")))?)
                }
                Some(rest) if rest.starts_with('=') => values.push(rest[1..].to_owned()),
                _ => self.items.push(item),
            }
        }
        Ok(values)
    }

    pub fn number<T: FromStr>(&mut self, name: &'static str) -> Result<Option<T>, Diagnostic> {
        self.value(name)?.as_deref().map(number).transpose()
    }

    /// The arguments that are no options, of which there must be `count`.
    pub fn finish(self, count: std::ops::RangeInclusive<usize>) -> Result<Vec<String>, Diagnostic> {
        if let Some(option) = self.items.iter().find(|item| item.starts_with("--")) {
            let error = self.arguments.misuse(format!("unknown option `{option}`"));
            return Err(did_you_mean(option, self.options).into_iter().fold(error, Diagnostic::help));
        }
        match self.items.get(*count.end()) {
            Some(extra) => Err(self.arguments.misuse(format!("unexpected argument `{extra}`"))),
            None if self.items.len() < *count.start() => Err(self.arguments.misuse("an argument is missing")),
            None => Ok(self.items),
        }
    }
}

pub(super) fn number<T: FromStr>(typed: &str) -> Result<T, Diagnostic> {
    typed
        .trim_end_matches('.')
        .replace('_', "")
        .parse()
        .map_err(|_| Diagnostic::error(format!("expected a number, found `{typed}`")))
}
