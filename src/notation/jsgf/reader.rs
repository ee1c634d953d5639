//! From the text of one file to its declarations, by recursive descent.
//!
//! Nearly any character may be part of a word, so a slip can easily pass for one. The likely slips get warnings.

use crate::limits::{Budget, Limit, Stop};
use crate::source::At;
use crate::source::Diagnostic;

pub(super) enum ExpansionKind {
    Word(String),
    /// Its name, without the angle brackets.
    Reference(At),
    Group(Vec<Alternative>),
    Optional(Vec<Alternative>),
    /// With `+` it must come once.
    Repeat {
        item: Box<Expansion>,
        is_needed: bool,
    },
}

/// The specification's word for a part of a rule's right side.
pub(super) struct Expansion {
    pub kind: ExpansionKind,
    pub at: At,
}

pub(super) struct Alternative {
    pub weight: Option<f64>,
    /// At least one.
    pub items: Vec<Expansion>,
    pub at: At,
}

pub(super) struct RuleDefinition {
    pub name: At,
    pub is_public: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Default)]
pub(super) struct JsgfFile {
    /// The encoding that the header names.
    pub encoding: Option<At>,
    pub name: Option<At>,
    pub imports: Vec<At>,
    pub definitions: Vec<RuleDefinition>,
    pub problems: Vec<(At, Diagnostic)>,
    /// Where the budget ran out.
    pub stopped: Option<(At, Stop)>,
}

type Read<T> = Result<T, (At, Diagnostic)>;

struct JsgfReader<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    budget: Budget,
    parsed: JsgfFile,
}

/// Past this many, the rest of a file is not read.
const MOST_ERRORS: usize = 200;

pub(super) fn read(text: &str, budget: Budget) -> JsgfFile {
    let (mut reader, mut errors) = (JsgfReader { text, at: 0, depth: 0, budget, parsed: JsgfFile::default() }, 0);
    while errors < MOST_ERRORS && reader.parsed.stopped.is_none() {
        let outcome = match reader.skip_space() {
            Ok(()) if reader.rest().is_empty() => break,
            skipped => skipped.and_then(|()| reader.declaration()),
        };
        if let Err(error) = outcome {
            reader.parsed.problems.push(error);
            errors += 1;
            // A declaration ends with a semicolon, most often at the end of a line.
            reader.at += reader.rest().find(";\n").map_or(reader.rest().len(), |end| end + 1);
        }
    }
    reader.parsed
}

fn read_weight(written: &str) -> Option<f64> {
    written.trim().trim_end_matches(['f', 'F']).parse().ok().filter(|weight: &f64| weight.is_finite() && *weight >= 0.0)
}

/// Whether the inside of quotes or of a tag holds the end of one rule and the start of the next.
fn swallows_a_rule(inside: &str) -> bool {
    inside.split(';').skip(1).any(|next| {
        let rule = next.trim_start().trim_start_matches("public").trim_start();
        rule.starts_with('<') && rule.split_once('>').is_some_and(|(_, after)| after.trim_start().starts_with('='))
    })
}

/// The items from an offset to the end of their alternative, and the offset after the last tag.
pub(super) fn sequence(text: &str, start: usize) -> Option<(Vec<Expansion>, usize)> {
    let mut reader = JsgfReader { text, at: start, depth: 0, budget: Budget::unlimited(), parsed: JsgfFile::default() };
    let (mut items, mut end) = (Vec::new(), start);
    while let Some(item) = reader.item().ok()? {
        let has_tag = text[item.at.1..reader.at].trim_end().ends_with('}');
        end = if has_tag { reader.at } else { item.at.1 };
        items.push(item);
    }
    Some((items, end))
}

impl<'a> JsgfReader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn here(&self) -> At {
        At(self.at, self.at + self.rest().chars().next().map_or(0, char::len_utf8))
    }

    fn expected<T>(&self, wanted: &str) -> Read<T> {
        let found = self.rest().chars().next().map_or("the end".to_owned(), |found| format!("`{found}`"));
        Err((self.here(), Diagnostic::error(format!("expected {wanted}, found {found}"))))
    }

    fn warn(&mut self, at: At, message: &str, help: &str) {
        self.parsed.problems.push((at, Diagnostic::warning(message).help(help.to_owned())));
    }

    fn skip_space(&mut self) -> Read<()> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            if self.rest().starts_with("//") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if self.rest().starts_with("/*") {
                let (start, length) = (self.here(), self.rest()[2..].find("*/").map(|end| end + 4));
                self.at += length.unwrap_or(self.rest().len());
                length.ok_or((start, Diagnostic::error("this comment is never closed")))?;
            } else {
                return Ok(());
            }
        }
    }

    fn take(&mut self, mark: char) -> Read<bool> {
        self.skip_space()?;
        let is_there = self.rest().starts_with(mark);
        self.at += usize::from(is_there);
        Ok(is_there)
    }

    fn expect(&mut self, mark: char, wanted: &str) -> Read<()> {
        if self.take(mark)? { Ok(()) } else { self.expected(wanted) }
    }

    /// An unquoted token, which may be empty.
    fn token(&mut self) -> Read<At> {
        self.skip_space()?;
        let (start, rest) = (self.at, self.rest());
        let ends = |&(at, character): &(usize, char)| {
            character.is_whitespace()
                || ";=|*+<>()[]{}\"".contains(character)
                || rest[at..].starts_with("//")
                || rest[at..].starts_with("/*")
        };
        self.at += rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        Ok(At(start, self.at))
    }

    /// What stands before `close`, with its escapes undone. The opening mark has been taken.
    fn up_to(&mut self, close: char, what: &str) -> Read<String> {
        let (mut content, mut characters) = (String::new(), self.rest().char_indices());
        while let Some((at, character)) = characters.next() {
            match character {
                _ if character == close => {
                    if swallows_a_rule(&content) {
                        let message = format!("this {what} runs on into the next rule");
                        self.warn(At(self.at - 1, self.at), &message, &format!("is its `{close}` missing?"));
                    }
                    self.at += at + 1;
                    return Ok(content);
                }
                '\\' if characters.as_str().starts_with([close, '\\']) => {
                    content.extend(characters.next().map(|(_, escaped)| escaped))
                }
                _ => content.push(character),
            }
        }
        Err((At(self.at - 1, self.at), Diagnostic::error(format!("this {what} is never closed"))))
    }

    fn rule_name(&mut self) -> Read<At> {
        self.expect('<', "a rule's name in angle brackets")?;
        let start = self.at;
        self.at += self
            .rest()
            .find(|character: char| character.is_whitespace() || "<>".contains(character))
            .unwrap_or(self.rest().len());
        if self.at == start || !self.rest().starts_with('>') {
            return self.expected(if self.at == start { "a rule's name" } else { "`>`" });
        }
        self.at += 1;
        Ok(At(start, self.at - 1))
    }

    fn declaration(&mut self) -> Read<()> {
        self.depth = 0;
        let keyword = self.token()?;
        match keyword.text(self.text) {
            "#JSGF" => {
                let [_version, encoding, _locale] = [self.token()?, self.token()?, self.token()?];
                self.parsed.encoding = (encoding.0 < encoding.1).then_some(encoding);
            }
            "grammar" => {
                let name = self.token()?;
                let name = if name.0 < name.1 { name } else { self.expected("the grammar's name")? };
                if self.parsed.name.replace(name).is_some() {
                    self.warn(
                        name,
                        "a file is one grammar, so all its rules get this name",
                        "give each grammar a file",
                    );
                }
            }
            "import" => {
                let imported = self.rule_name()?;
                self.parsed.imports.push(imported);
            }
            word @ ("public" | "") => {
                let name = self.rule_name()?;
                // Whatever else is wrong, the rule is there for others to use.
                self.parsed.definitions.push(RuleDefinition {
                    name,
                    is_public: word == "public",
                    alternatives: Vec::new(),
                });
                self.expect('=', "`=`")?;
                let alternatives = self.alternatives()?;
                self.parsed.definitions.last_mut().expect("it has just been added").alternatives = alternatives;
            }
            word => {
                return Err((
                    keyword,
                    Diagnostic::error(format!("expected a rule, `public`, `import` or `grammar`, found `{word}`")),
                ));
            }
        }
        self.expect(';', "`;`")
    }

    fn alternatives(&mut self) -> Read<Vec<Alternative>> {
        self.depth += 1;
        self.budget.limits.check(Limit::Nesting, self.depth).map_err(|stop| (self.here(), stop.blame("this rule")))?;
        let mut alternatives: Vec<Alternative> = Vec::new();
        while alternatives.is_empty() || self.take('|')? {
            let (weight, mut items) = (self.weight()?, Vec::new());
            while let Some(item) = crate::limits::deeper(|| self.item())? {
                items.push(item);
            }
            let Some(at) = items.first().zip(items.last()).map(|(first, last)| At(first.at.0, last.at.1)) else {
                return self.expected("a word, a rule or a group (`<NULL>` stands for no words)");
            };
            if alternatives.first().is_some_and(|first| first.weight.is_some() != weight.is_some()) {
                return Err((at, Diagnostic::error("either all alternatives have a weight, or none")));
            }
            alternatives.push(Alternative { weight, items, at });
        }
        if alternatives.iter().all(|alternative| alternative.weight == Some(0.0)) {
            return Err((alternatives[0].at, Diagnostic::error("some weight must be more than zero")));
        }
        self.depth -= 1;
        Ok(alternatives)
    }

    fn weight(&mut self) -> Read<Option<f64>> {
        if !self.take('/')? {
            return Ok(None);
        }
        let start = self.at - 1;
        let written = self.up_to('/', "weight")?;
        read_weight(&written)
            .map(Some)
            .ok_or((At(start, self.at), Diagnostic::error("a weight is a number that is not negative")))
    }

    /// PocketSphinx takes a weight before any word, and it has no bearing on what can be said.
    fn skip_stray_weights(&mut self) -> Read<()> {
        self.skip_space()?;
        while let Some((written, _)) = self.rest().strip_prefix('/').and_then(|rest| rest.split_once('/'))
            && read_weight(written).is_some()
        {
            let at = At(self.at, self.at + written.len() + 2);
            self.warn(at, "this weight is ignored, as it does not begin an alternative", "is a `|` missing before it?");
            self.at = at.1;
            self.skip_space()?;
        }
        Ok(())
    }

    /// With its operators. Tags are passed over, as they do not bear on what can be said.
    fn item(&mut self) -> Read<Option<Expansion>> {
        if let Err(stop) = self.budget.spend(64) {
            self.parsed.stopped = Some((self.here(), stop));
            return Err((self.here(), stop.blame("this rule")));
        }
        self.skip_stray_weights()?;
        let start = self.at;
        let kind = if self.rest().starts_with('<') {
            ExpansionKind::Reference(self.rule_name()?)
        } else if self.take('"')? {
            ExpansionKind::Word(self.up_to('"', "quote")?)
        } else if self.take('(')? {
            let group = ExpansionKind::Group(self.alternatives()?);
            self.expect(')', "`|` or `)`").map(|()| group)?
        } else if self.take('[')? {
            let option = ExpansionKind::Optional(self.alternatives()?);
            self.expect(']', "`|` or `]`").map(|()| option)?
        } else {
            match self.token()?.text(self.text) {
                "" => return Ok(None),
                word => {
                    let last = word.strip_suffix('/').and_then(|rest| rest.rsplit_once('/'));
                    if last.is_some_and(|(_, number)| read_weight(number).is_some()) || word == "#" {
                        let help = "a weight stands before its alternative, a comment starts with `//`, and quotes make a word";
                        self.warn(At(start, self.at), &format!("`{word}` is read as a word"), help);
                    }
                    ExpansionKind::Word(word.to_owned())
                }
            }
        };
        let mut item = Expansion { kind, at: At(start, self.at) };
        loop {
            let is_needed = self.take('+')?;
            if is_needed || self.take('*')? {
                if matches!(item.kind, ExpansionKind::Repeat { .. }) {
                    return Err((
                        At(self.at - 1, self.at),
                        Diagnostic::error("this repeats a repeat; put brackets round the first"),
                    ));
                }
                item = Expansion {
                    kind: ExpansionKind::Repeat { item: Box::new(item), is_needed },
                    at: At(start, self.at),
                };
            } else if self.take('{')? {
                self.up_to('}', "tag")?;
            } else {
                return Ok(Some(item));
            }
        }
    }
}
