//! The lexc language, without regular expressions: lexicons of entries, each with its continuation class.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Side, Symbol};
use super::flags::read_flag;
use super::transducer::{START, State};
use super::{MOST_PROBLEMS, Problems, Transducer};
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

const COMPILE: &str =
    "compile the file with `foma -e 'read lexc FILE.lexc' -e 'write att FILE.att' -s`, and load FILE.att";

/// What stands between spaces, a quoted string, or `;`.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    span: Span,
}

fn tokens(file: FileId, text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('!') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let length = match rest.chars().next()? {
            ';' => 1,
            '"' => rest[1..].find(['"', '\n']).map_or(rest.len(), |at| at + 2),
            _ => find_unescaped(rest, |next| next.is_whitespace() || matches!(next, ';' | '!')).unwrap_or(rest.len()),
        };
        let start = text.len() - rest.len();
        let token = Token { text: &rest[..length], span: Span::new(file, start, start + length) };
        rest = &rest[length..];
        Some(token)
    })
}

/// Each letter with its offset, and whether a `%` stands before it.
fn letters(text: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let mut rest = text.char_indices();
    std::iter::from_fn(move || match rest.next()? {
        (at, '%') => Some((at, rest.next().map_or('%', |(_, letter)| letter), true)),
        (at, letter) => Some((at, letter, false)),
    })
}

fn find_unescaped(text: &str, is_wanted: impl Fn(char) -> bool) -> Option<usize> {
    letters(text).find(|&(_, letter, is_escaped)| !is_escaped && is_wanted(letter)).map(|(at, ..)| at)
}

fn unescaped(text: &str) -> String {
    letters(text).map(|(_, letter, _)| letter).collect()
}

/// Whether a file has a `LEXICON Root`. One that has none goes on from another.
pub(crate) fn has_root(text: &str) -> bool {
    text.lines()
        .any(|line| line.split(['!', ' ', '\t']).filter(|word| !word.is_empty()).take(2).eq(["LEXICON", "Root"]))
}

#[derive(Clone, Copy)]
enum Section {
    None,
    Symbols,
    /// Only regular expressions could use these.
    Definitions,
    Lexicon(State),
}

struct Reader<'a> {
    builder: Builder,
    /// The symbols of several letters by their first, the longest first.
    declared: FxHashMap<char, Vec<(String, Span)>>,
    lexicons: FxHashMap<&'a str, State>,
    defined: Vec<&'a str>,
    /// The first use of each continuation class.
    uses: Vec<Token<'a>>,
    problems: &'a mut Problems,
}

/// Reads the files as one.
pub(crate) fn read_lexc<'a>(files: &[(FileId, &'a str)], problems: &'a mut Problems) -> Transducer {
    let mut reader = Reader {
        builder: Builder::default(),
        declared: FxHashMap::default(),
        lexicons: FxHashMap::default(),
        defined: Vec::new(),
        uses: Vec::new(),
        problems,
    };
    let end = reader.lexicon("#");
    reader.builder.accept(end, 0.0);
    for &(file, text) in files {
        reader.file(file, text);
    }
    match reader.defined.iter().find(|&&name| name == "Root").or(reader.defined.first()) {
        Some(root) => reader.builder.arc(START, [Symbol::Epsilon; 2], reader.lexicons[root], 0.0),
        None if reader.problems.is_empty() => {
            reader.problems.push((Span::new(files[0].0, 0, 0), Diagnostic::error("this file has no `LEXICON Root`")));
        }
        None => {}
    }
    let defined: FxHashSet<&str> = reader.defined.iter().copied().collect();
    for Token { text, span } in reader.uses {
        if !defined.contains(text) && reader.problems.len() < MOST_PROBLEMS {
            let advice = did_you_mean(text, reader.defined.iter().copied());
            let advice = advice.unwrap_or_else(|| "an entry ends with its continuation class, or `#`".to_owned());
            reader.problems.push((span, Diagnostic::error(format!("there is no `LEXICON {text}`")).help(advice)));
        }
    }
    reader.builder.finish(Side::Right)
}

impl<'a> Reader<'a> {
    fn error(&mut self, span: Span, message: &str, help: &str) {
        self.problems.push((span, Diagnostic::error(message).help(help.to_owned())));
    }

    fn lexicon(&mut self, name: &'a str) -> State {
        *self.lexicons.entry(name).or_insert_with(|| self.builder.state())
    }

    fn file(&mut self, file: FileId, text: &'a str) {
        let (mut tokens, mut section, mut entry) = (tokens(file, text), Section::None, Vec::new());
        while self.problems.len() < MOST_PROBLEMS
            && let Some(token) = tokens.next()
        {
            match (token.text, section) {
                // A continuation class may be called END too.
                ("END", _) if entry.is_empty() && !text[token.span.range().end..].trim_start().starts_with(';') => {
                    break;
                }
                ("LEXICON", _) | ("Lexicon", Section::None | Section::Symbols) => {
                    self.expect_no_entry(&mut entry);
                    let Some(name) = tokens.next().filter(|name| name.text != ";") else {
                        return self.error(token.span, "this lexicon has no name", "the first is `LEXICON Root`");
                    };
                    self.defined.push(name.text);
                    section = Section::Lexicon(self.lexicon(name.text));
                }
                ("Multichar_Symbols" | "MULTICHAR_SYMBOLS", _) if entry.is_empty() => section = Section::Symbols,
                ("Definitions", Section::None | Section::Symbols) => section = Section::Definitions,
                (_, Section::None) => {
                    let help = "a comment starts with `!`";
                    return self.error(token.span, "expected `Multichar_Symbols` or `LEXICON`", help);
                }
                (_, Section::Symbols) => self.declare(token),
                (_, Section::Definitions) => {}
                (";", Section::Lexicon(state)) => {
                    self.entry(state, &entry, token.span);
                    entry.clear();
                }
                (_, Section::Lexicon(_)) => entry.push(token),
            }
        }
        self.expect_no_entry(&mut entry);
    }

    fn expect_no_entry(&mut self, entry: &mut Vec<Token>) {
        if let Some(last) = entry.last() {
            self.error(last.span, "expected `;` after this", "an entry is `analysis:form Continuation ;`");
        }
        entry.clear();
    }

    fn declare(&mut self, token: Token) {
        let name = unescaped(token.text);
        if let Some(first) = name.chars().next().filter(|first| first.len_utf8() < name.len()) {
            let known = self.declared.entry(first).or_default();
            known.insert(known.partition_point(|(other, _)| other.len() >= name.len()), (name, token.span));
        }
    }

    fn entry(&mut self, from: State, mut tokens: &[Token<'a>], end: Span) {
        if let Some(first) = tokens.first().filter(|first| first.text.starts_with('<'))
            && !self.declared.get(&'<').is_some_and(|known| known.iter().any(|(name, _)| first.text.starts_with(name)))
        {
            return self.error(first.span, "a regular expression cannot be read here", COMPILE);
        }
        let mut weight = 0.0;
        if let [others @ .., gloss] = tokens
            && gloss.text.starts_with('"')
        {
            let written = gloss.text.trim_matches('"').trim().strip_prefix("weight:");
            (tokens, weight) = (others, written.and_then(|number| number.trim().parse().ok()).unwrap_or(0.0));
        }
        let [strings @ .., class] = tokens else {
            return self.error(end, "this entry has no continuation class", "`#` ends a word");
        };
        let sides = match *strings {
            [] => ["", ""],
            [both] => match find_unescaped(both.text, |letter| letter == ':') {
                Some(colon) => [&both.text[..colon], &both.text[colon + 1..]],
                None => [both.text; 2],
            },
            [left, colon, right] if colon.text == ":" => [left.text, right.text],
            [left, right] if left.text.ends_with(':') => [&left.text[..left.text.len() - 1], right.text],
            [left, right] if right.text.starts_with(':') => [left.text, &right.text[1..]],
            [first, second, ..] => {
                let is_class = |token: Token| self.lexicons.contains_key(token.text);
                let span = if is_class(first) && !is_class(second) { first.span } else { second.span };
                return self.error(span, "expected `;` after this", "a space inside a word is written `% `");
            }
        };
        if find_unescaped(sides[1], |letter| letter == ':').is_some() {
            return self.error(strings[0].span, "this entry has a second `:`", "a colon in a word is written `%:`");
        }
        if !self.lexicons.contains_key(class.text) {
            self.uses.push(*class);
        }
        let to = self.lexicon(class.text);
        let span = strings.first().unwrap_or(class).span;
        let [analysis, form] = sides.map(|side| self.symbols(side, span));
        self.builder.path(from, [&analysis, &form], to, weight);
    }

    fn symbols(&mut self, written: &str, span: Span) -> Vec<Symbol> {
        let (text, mut symbols) = (unescaped(written), Vec::new());
        let (mut at, mut taken) = (0, 0);
        for (_, letter, is_escaped) in letters(written) {
            let rest = &text[at..];
            at += letter.len_utf8();
            if at <= taken {
                continue;
            }
            let mut declared = self.declared.get(&letter).into_iter().flatten();
            if let Some((name, span)) = declared.find(|(name, _)| rest.starts_with(name)) {
                taken = text.len() - rest.len() + name.len();
                symbols.push(self.builder.named(name, *span));
                continue;
            }
            if letter == '@'
                && let Some(flag) =
                    rest[1..].find('@').map(|end| &rest[..end + 2]).filter(|flag| read_flag(flag).is_some())
                && self.problems.last().is_none_or(|(last, _)| *last != span)
            {
                let message = format!("the flag `{flag}` is not declared");
                self.error(span, &message, "list it after `Multichar_Symbols`, or it would be read as letters");
            }
            symbols.push(if letter == '0' && !is_escaped { Symbol::Epsilon } else { Symbol::Letter(letter) });
        }
        symbols
    }
}
