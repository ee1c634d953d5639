//! The lexc language: lexicons of entries, each with its continuation class.
//!
//! What HFST and foma compile is read, and where they differ HFST is followed. Large public lexicons have slips that both
//! pass over, such as a continuation class that is never defined, so those are only warnings.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{ArcSymbol, Side, TransducerBuilder};
use super::flags::read_flag;
use super::regex::{Regex, RegexError, end_of_regex};
use super::relation::Relation;
use super::transducer::{START, State};
use super::{Problems, Transducer};
use crate::limits::{Budget, Stop};
use crate::source::{Diagnostic, FileId, Span, counted, did_you_mean};

/// Undefined continuation classes that get a warning each.
const MOST_UNDEFINED: usize = 10;

/// What stands between spaces, a quoted gloss, or `;`.
#[derive(Clone, Copy)]
struct LexcToken<'a> {
    text: &'a str,
    span: Span,
}

struct LexcScanner<'a> {
    file: FileId,
    text: &'a str,
    position: usize,
}

impl<'a> LexcScanner<'a> {
    /// Moves past space and comments. A space that is not ASCII is a letter.
    fn rest(&mut self) -> &'a str {
        let mut rest = self.text[self.position..].trim_ascii_start();
        while rest.starts_with('!') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_ascii_start();
        }
        self.position = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, length: usize) -> LexcToken<'a> {
        let span = Span::new(self.file, self.position, self.position + length);
        self.position += length;
        LexcToken { text: &self.text[span.range()], span }
    }

    fn token(&mut self) -> Option<LexcToken<'a>> {
        let rest = self.rest();
        let length = match rest.chars().next()? {
            ';' => 1,
            '"' => rest[1..].find(['"', '\n']).map_or(rest.len(), |at| at + 2),
            _ => {
                let end = find_unescaped(rest, |next| next.is_ascii_whitespace() || matches!(next, ';' | '!'));
                let word = &rest[..end.unwrap_or(rest.len())];
                // A gloss may follow its continuation class without a space.
                let is_gloss = |&at: &usize| {
                    let closed = rest[at + 1..].split('\n').next().and_then(|line| line.split_once('"'));
                    closed.is_some_and(|(_, after)| after.trim_start().starts_with(';'))
                };
                find_unescaped(word, |next| next == '"').filter(is_gloss).unwrap_or(word.len())
            }
        };
        Some(self.take(length))
    }

    fn begins_line(&self, token: LexcToken) -> bool {
        let before = self.text[..token.span.range().start].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    /// The regular expression that starts here, if the right character closes it.
    fn regex(&mut self, closing: char) -> Option<LexcToken<'a>> {
        let regex = self.take(end_of_regex(&self.text[self.position..]));
        self.text[self.position..].starts_with(closing).then(|| self.take(1)).map(|_| regex)
    }
}

/// Each letter with its offset, and whether a `%` stands before it.
fn letters(text: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let mut rest = text.char_indices();
    std::iter::from_fn(move || match rest.next()? {
        (at, '%') => Some((at, rest.next().map_or('%', |(_, letter)| letter), true)),
        (at, letter) => Some((at, letter, false)),
    })
}

pub(super) fn find_unescaped(text: &str, is_wanted: impl Fn(char) -> bool) -> Option<usize> {
    letters(text).find(|&(_, letter, is_escaped)| !is_escaped && is_wanted(letter)).map(|(at, ..)| at)
}

pub(super) fn unescaped(text: &str) -> String {
    letters(text).map(|(_, letter, _)| letter).collect()
}

/// Whether a file has a `LEXICON Root`. One that has none goes on from another.
pub(crate) fn has_root(text: &str) -> bool {
    text.lines().any(|line| {
        let mut words = line.split('!').next().unwrap_or_default().split_ascii_whitespace();
        matches!((words.next(), words.next()), (Some("LEXICON" | "Lexicon"), Some("Root")))
    })
}

/// The number in a gloss such as `"weight: 2.5"`.
fn weight_of(gloss: &str) -> f32 {
    let after = gloss.split_once("weight:").map_or("", |(_, after)| after.trim_start());
    let number = after.split(|next: char| !next.is_ascii_digit() && !".-".contains(next)).next();
    number.and_then(|number| number.parse().ok()).unwrap_or(0.0)
}

#[derive(Clone, Copy)]
enum LexcSection {
    None,
    Symbols,
    /// HFST's list of lexicons that it should compile in another way, which changes no analysis.
    NoFlags,
    Definitions,
    Lexicon(State),
}

struct LexcReader<'a> {
    builder: TransducerBuilder,
    /// The symbols of several letters.
    declared: FxHashMap<String, Span>,
    /// The lengths that those have, by their first letter, the longest first.
    lengths: FxHashMap<char, Vec<usize>>,
    lexicons: FxHashMap<&'a str, State>,
    defined: Vec<&'a str>,
    /// The first use of each continuation class.
    uses: Vec<LexcToken<'a>>,
    definitions: Vec<(&'a str, Regex)>,
    /// Each with its lexicon, its continuation class and its weight.
    regex_entries: Vec<(State, Regex, State, f32)>,
    undeclared_flags: FxHashSet<String>,
    /// The entries with a flag that only their analysis has.
    with_idle_flags: Vec<Span>,
    problems: &'a mut Problems,
    budget: &'a mut Budget,
}

/// Reads the files as one.
pub(crate) fn read_lexc<'a>(
    files: &[(FileId, &'a str)],
    problems: &'a mut Problems,
    budget: &'a mut Budget,
) -> Result<Transducer, Stop> {
    let mut reader = LexcReader {
        builder: TransducerBuilder::default(),
        declared: FxHashMap::default(),
        lengths: FxHashMap::default(),
        lexicons: FxHashMap::default(),
        defined: Vec::new(),
        uses: Vec::new(),
        definitions: Vec::new(),
        regex_entries: Vec::new(),
        undeclared_flags: FxHashSet::default(),
        with_idle_flags: Vec::new(),
        problems,
        budget,
    };
    let end = reader.lexicon("#");
    reader.builder.accept(end, 0.0);
    for &(file, text) in files {
        reader.file(LexcScanner { file, text, position: 0 })?;
    }
    match reader.defined.iter().find(|&&name| name == "Root").or(reader.defined.first()) {
        Some(root) => reader.builder.arc(START, [ArcSymbol::Epsilon; 2], reader.lexicons[root], 0.0),
        None if reader.problems.has_errors() => {}
        None => reader.problems.add(Span::new(files[0].0, 0, 0), Diagnostic::error("this file has no `LEXICON Root`")),
    }
    reader.compile_regexes()?;
    reader.warn_of_undefined_classes();
    if let Some(&first) = reader.with_idle_flags.first() {
        let entries = counted(reader.with_idle_flags.len(), "entry has", "entries have");
        let warning = Diagnostic::warning(format!("{entries} a flag only in the analysis, where it is not obeyed"));
        reader.problems.add(first, warning.help("write it on both sides of the `:`".to_owned()));
    }
    reader.builder.finish(Side::Right, reader.budget)
}

impl<'a> LexcReader<'a> {
    fn error(&mut self, span: Span, message: &str, help: &str) {
        self.problems.add(span, Diagnostic::error(message).help(help.to_owned()));
    }

    fn lexicon(&mut self, name: &'a str) -> State {
        *self.lexicons.entry(name).or_insert_with(|| self.builder.state())
    }

    fn file(&mut self, mut scanner: LexcScanner<'a>) -> Result<(), Stop> {
        let (mut section, mut entry, mut regex) = (LexcSection::None, Vec::new(), None);
        while !self.problems.is_full()
            && let Some(token) = scanner.token()
        {
            self.budget.spend(16 * token.text.len())?;
            let is_first = entry.is_empty() && regex.is_none();
            // An entry may have a keyword as its word or its continuation class.
            let may_be_keyword = |scanner: &mut LexcScanner| is_first && !scanner.rest().starts_with(';');
            let is_in_lexicon = matches!(section, LexcSection::Lexicon(_));
            match (token.text, section) {
                ("END", _) if may_be_keyword(&mut scanner) => break,
                ("LEXICON" | "Lexicon", _)
                    if token.text == "LEXICON" || !is_in_lexicon || is_first && names_lexicon(&scanner, token) =>
                {
                    self.expect_no_entry(&entry);
                    (entry, regex) = Default::default();
                    let Some(name) = scanner.token().filter(|name| name.text != ";") else {
                        self.error(token.span, "this lexicon has no name", "the first is `LEXICON Root`");
                        return Ok(());
                    };
                    self.defined.push(name.text);
                    section = LexcSection::Lexicon(self.lexicon(name.text));
                }
                ("Multichar_Symbols" | "MULTICHAR_SYMBOLS", _) if is_first => section = LexcSection::Symbols,
                ("Alphabets" | "ALPHABETS", _) if !is_in_lexicon => section = LexcSection::Symbols,
                ("NOFLAGS" | "NoFlags", _) if !is_in_lexicon => section = LexcSection::NoFlags,
                ("Definitions" | "DEFINITIONS" | "Declarations" | "DECLARATIONS", _) if !is_in_lexicon => {
                    section = LexcSection::Definitions;
                }
                (_, LexcSection::None) => {
                    self.error(token.span, "expected `Multichar_Symbols` or `LEXICON`", "a comment starts with `!`");
                    return Ok(());
                }
                (_, LexcSection::Symbols) => self.declare(token),
                (_, LexcSection::NoFlags) => {}
                (_, LexcSection::Definitions) => self.definition(token, &mut scanner)?,
                (";", LexcSection::Lexicon(state)) => {
                    self.entry(state, regex.take(), &entry, token.span)?;
                    entry.clear();
                }
                (text, _) if is_first && text.starts_with('<') && self.declared_at(text).is_none() => {
                    scanner.position = token.span.range().start + 1;
                    regex = scanner.regex('>');
                    if regex.is_none() {
                        self.error(
                            token.span.part(0..1),
                            "this regular expression has no `>`",
                            "the letter is written `%<`",
                        );
                        scanner.token();
                    }
                }
                (_, LexcSection::Lexicon(_)) => entry.push(token),
            }
        }
        self.expect_no_entry(&Vec::from_iter(regex.into_iter().chain(entry)));
        Ok(())
    }

    fn expect_no_entry(&mut self, entry: &[LexcToken]) {
        if let Some(last) = entry.last() {
            self.error(last.span, "expected `;` after this", "an entry is `analysis:form Continuation ;`");
        }
    }

    fn declare(&mut self, token: LexcToken) {
        let name = unescaped(token.text);
        if let Some(first) = name.chars().next().filter(|first| first.len_utf8() < name.len()) {
            let lengths = self.lengths.entry(first).or_default();
            if let Err(position) = lengths.binary_search_by(|known| name.len().cmp(known)) {
                lengths.insert(position, name.len());
            }
            self.declared.entry(name).or_insert(token.span);
        }
    }

    /// The longest declared symbol that a text starts with.
    fn declared_at<'t>(&self, text: &'t str) -> Option<(&'t str, Span)> {
        let mut names = self.lengths.get(&text.chars().next()?)?.iter().filter_map(|&length| text.get(..length));
        names.find_map(|name| Some((name, *self.declared.get(name)?)))
    }

    /// `Name = expression ;`, of which the first token has been taken.
    fn definition(&mut self, first: LexcToken<'a>, scanner: &mut LexcScanner<'a>) -> Result<(), Stop> {
        let name = &first.text[..find_unescaped(first.text, |next| next == '=').unwrap_or(first.text.len())];
        scanner.position = first.span.range().start + name.len();
        let has_sign = scanner.rest().starts_with('=');
        scanner.position += usize::from(has_sign);
        match scanner.regex(';').filter(|_| has_sign) {
            Some(written) => {
                let regex = self.regex(written)?;
                self.definitions.extend(regex.map(|regex| (name, regex)));
            }
            None => self.error(first.span, "expected a definition", "one is written `Vowel = a | e | i ;`"),
        }
        Ok(())
    }

    fn regex(&mut self, written: LexcToken) -> Result<Option<Regex>, Stop> {
        self.budget.check_room(64 * written.text.len())?;
        let is_defined = |wanted: &str| self.definitions.iter().any(|(name, _)| *name == wanted);
        let regex = Regex::read(written.text, written.span, is_defined, &mut self.builder);
        self.reported(regex, written.span)
    }

    /// `None` once a mistake has been reported.
    fn reported<T>(&mut self, result: Result<T, RegexError>, whole: Span) -> Result<Option<T>, Stop> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(RegexError::Syntax(span, error)) => self.problems.add(span, error),
            Err(RegexError::Stop(stop)) => {
                self.problems.stopped_at = Some(whole);
                return Err(stop);
            }
        }
        Ok(None)
    }

    fn compile_regexes(&mut self) -> Result<(), Stop> {
        if self.regex_entries.is_empty() {
            return Ok(());
        }
        // Without the space, or one analysis would take in the words that follow.
        let letters =
            self.builder.complete_alphabet().into_iter().filter(|&letter| letter != ' ').map(ArcSymbol::Letter);
        let any = Relation::one_of(letters.chain([ArcSymbol::Identity]).map(|symbol| [symbol; 2]));
        let mut definitions = FxHashMap::default();
        for (name, regex) in std::mem::take(&mut self.definitions) {
            let compiled = regex.compile(&any, &definitions, self.budget);
            definitions.extend(self.reported(compiled, regex.span)?.map(|relation| (name, relation)));
        }
        for (from, regex, to, weight) in std::mem::take(&mut self.regex_entries) {
            let compiled = regex.compile(&any, &definitions, self.budget);
            if let Some(relation) = self.reported(compiled, regex.span)? {
                self.budget.check_room(relation.bytes())?;
                relation.weighted(weight).add_to(&mut self.builder, from, to);
            }
        }
        Ok(())
    }

    fn warn_of_undefined_classes(&mut self) {
        let defined: FxHashSet<&str> = self.defined.iter().copied().collect();
        self.uses.retain(|class| !defined.contains(class.text));
        for (index, &LexcToken { text, span }) in self.uses.iter().enumerate().take(MOST_UNDEFINED) {
            let advice = match self.uses.len() - MOST_UNDEFINED.min(self.uses.len()) {
                more @ 1.. if index + 1 == MOST_UNDEFINED => {
                    format!("{} undefined too", counted(more, "more class is", "more classes are"))
                }
                _ => did_you_mean(text, self.defined.iter().copied())
                    .unwrap_or_else(|| "an entry ends with its continuation class, or `#`".to_owned()),
            };
            let warning = Diagnostic::warning(format!("there is no `LEXICON {text}`, so no word goes on from here"));
            self.problems.add(span, warning.help(advice));
        }
    }

    fn entry(
        &mut self,
        from: State,
        regex: Option<LexcToken>,
        mut tokens: &[LexcToken<'a>],
        end: Span,
    ) -> Result<(), Stop> {
        let mut weight = 0.0;
        if let [others @ .., gloss] = tokens
            && gloss.text.starts_with('"')
        {
            (tokens, weight) = (others, weight_of(gloss.text));
        }
        let [strings @ .., class] = tokens else {
            self.error(end, "this entry has no continuation class", "`#` ends a word");
            return Ok(());
        };
        if let Some(written) = regex {
            self.expect_no_entry(&strings[..strings.len().min(1)]);
            let (regex, to) = (self.regex(written)?, self.continuation(*class));
            self.regex_entries.extend(regex.map(|regex| (from, regex, to, weight)));
        } else if let Some(sides) = self.sides(strings) {
            let (span, to) = (strings.first().unwrap_or(class).span, self.continuation(*class));
            self.budget.check_room(128 * (sides[0].len() + sides[1].len()))?;
            let [analysis, form] = sides.map(|side| self.symbols(side, span));
            if analysis.iter().any(|&symbol| self.builder.is_flag(symbol) && !form.contains(&symbol)) {
                self.with_idle_flags.push(span);
            }
            self.builder.path(from, [&analysis, &form], to, weight);
        }
        Ok(())
    }

    fn continuation(&mut self, class: LexcToken<'a>) -> State {
        if !self.lexicons.contains_key(class.text) {
            self.uses.push(class);
        }
        self.lexicon(class.text)
    }

    /// The analysis and the form of an entry, as written. `None` once a mistake has been reported.
    fn sides(&mut self, strings: &[LexcToken<'a>]) -> Option<[&'a str; 2]> {
        let colon_in = |text: &str| find_unescaped(text, |letter| letter == ':');
        let sides = match *strings {
            [] => ["", ""],
            [both] => colon_in(both.text).map_or([both.text; 2], |at| [&both.text[..at], &both.text[at + 1..]]),
            [left, colon, right] if colon.text == ":" => [left.text, right.text],
            [left, right] if colon_in(left.text) == Some(left.text.len() - 1) => {
                [&left.text[..left.text.len() - 1], right.text]
            }
            [left, right] if right.text.starts_with(':') => [left.text, &right.text[1..]],
            [first, second, ..] => {
                let is_class = |token: LexcToken| self.lexicons.contains_key(token.text);
                let span = if is_class(first) && !is_class(second) { first.span } else { second.span };
                self.error(span, "expected `;` after this", "a space inside a word is written `% `");
                return None;
            }
        };
        if colon_in(sides[1]).is_some() {
            self.error(strings[0].span, "this entry has a second `:`", "a colon in a word is written `%:`");
            return None;
        }
        Some(sides)
    }

    fn symbols(&mut self, written: &str, span: Span) -> Vec<ArcSymbol> {
        let (text, mut symbols) = (unescaped(written), Vec::new());
        let (mut at, mut taken) = (0, 0);
        for (_, letter, is_escaped) in letters(written) {
            let (start, rest) = (at, &text[at..]);
            at += letter.len_utf8();
            if start < taken {
                continue;
            }
            if let Some((name, span)) = self.declared_at(rest) {
                taken = start + name.len();
                symbols.push(self.builder.named(name, span));
            } else if rest.starts_with("@0@") {
                taken = start + "@0@".len();
                symbols.push(ArcSymbol::Epsilon);
            } else {
                if letter == '@' {
                    self.warn_of_undeclared_flag(rest, span);
                }
                symbols.push(if letter == '0' && !is_escaped { ArcSymbol::Epsilon } else { ArcSymbol::Letter(letter) });
            }
        }
        symbols
    }

    fn warn_of_undeclared_flag(&mut self, text: &str, span: Span) {
        if let Some(flag) = text[1..].find('@').map(|end| &text[..end + 2]).filter(|flag| read_flag(flag).is_some())
            && self.undeclared_flags.insert(flag.to_owned())
        {
            let warning = Diagnostic::warning(format!("the flag `{flag}` is not declared, so it is read as letters"));
            self.problems.add(span, warning.help("list it after `Multichar_Symbols`".to_owned()));
        }
    }
}

/// Whether `Lexicon`, which may also be a word, stands on a line of its own with a name.
fn names_lexicon(scanner: &LexcScanner, keyword: LexcToken) -> bool {
    let line = scanner.text[scanner.position..].split(['\n', '!']).next().unwrap_or_default();
    scanner.begins_line(keyword) && line.split_ascii_whitespace().count() == 1 && !line.contains(';')
}
