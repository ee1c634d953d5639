//! The regular expressions of the tokeniser and of chart mapping. Each is compiled when it is first used, as most
//! never meet a text that they could match.

use std::ops::Range;
use std::sync::OnceLock;

use fancy_regex::{Expr, Regex};

use super::boost::{Translation, translate};
use crate::source::Diagnostic;

#[derive(Debug)]
pub(crate) struct Pattern {
    translation: Translation,
    /// Characters of which a match must have at least one, if that is plain to see.
    needed: Option<Vec<char>>,
    /// For a whole text, and for what follows a match.
    compiled: [OnceLock<Option<Regex>>; 2],
}

const NOT_COMPILED: &str = "this regular expression cannot be compiled";

impl Pattern {
    /// The error says what is wrong with it.
    pub fn new(written: &str) -> Result<Pattern, String> {
        let translation = translate(written);
        let tree =
            Expr::parse_tree(&translation.regex).map_err(|error| format!("this is no regular expression: {error}"))?;
        Ok(Pattern { needed: needed(&tree.expr), translation, compiled: Default::default() })
    }

    /// `None` if it cannot match this text.
    pub fn for_text(&self, text: &str) -> Result<Option<&Regex>, &'static str> {
        if self.needed.as_ref().is_some_and(|needed| !text.contains(&needed[..])) {
            return Ok(None);
        }
        self.compiled[0].get_or_init(|| Regex::new(&self.translation.regex).ok()).as_ref().map(Some).ok_or(NOT_COMPILED)
    }

    /// Shows `visit` the groups of each match, the whole first. As in ACE, each search sees only the text after the
    /// last match, so a word boundary or a look-behind finds nothing before that.
    pub fn for_each_match(
        &self,
        text: &str,
        mut visit: impl FnMut(&[Option<Range<usize>>]) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let Some(mut regex) = self.for_text(text).map_err(Diagnostic::error)? else { return Ok(()) };
        let (mut from, mut groups) = (0, Vec::new());
        loop {
            let mut hidden = 0;
            if let Some(for_rest) = self.translation.for_rest.as_ref().filter(|_| from > 0) {
                let compiled = self.compiled[1].get_or_init(|| Regex::new(for_rest).ok());
                (regex, hidden) = (compiled.as_ref().ok_or_else(|| Diagnostic::error(NOT_COMPILED))?, from);
            }
            let found = regex.captures_from_pos(&text[hidden..], from - hidden);
            let Some(found) = found.map_err(|error| Diagnostic::error(error.to_string()))? else { return Ok(()) };
            groups.clear();
            groups.extend(found.iter().map(|group| group.map(|group| hidden + group.start()..hidden + group.end())));
            // `\K` in a look-behind could put the start before what has been passed.
            let whole = groups[0].clone().map_or(from..from, |whole| whole.start.max(from)..whole.end.max(from));
            groups[0] = Some(whole.clone());
            visit(&groups)?;
            from = if whole.is_empty() { text.ceil_char_boundary(whole.end + 1) } else { whole.end };
            if from >= text.len() {
                return Ok(());
            }
        }
    }
}

fn needed(expression: &Expr) -> Option<Vec<char>> {
    let is_common = |characters: &Vec<char>| {
        characters.iter().filter(|character| character.is_ascii_lowercase() || **character == ' ').count()
    };
    match expression {
        Expr::Literal { val, casei: false } => val.chars().map(|character| vec![character]).min_by_key(is_common),
        Expr::Concat(parts) => parts.iter().filter_map(needed).min_by_key(is_common),
        Expr::Alt(choices) => Some(choices.iter().map(needed).collect::<Option<Vec<_>>>()?.concat()),
        Expr::Group(inner) => needed(inner),
        Expr::Repeat { child, lo: 1.., .. } => needed(child),
        _ => None,
    }
}
