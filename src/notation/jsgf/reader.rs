//! From the text of one file to its declarations.

use crate::limits::{Limit, Limits};
use crate::notation::clause::At;
use crate::source::Diagnostic;

pub(super) enum Kind {
    Word(String),
    /// Its name, without the angle brackets.
    Reference(At),
    Group(Vec<Alternative>),
    Optional(Vec<Alternative>),
    /// With `+` it must come once.
    Repeat {
        item: Box<Item>,
        is_needed: bool,
    },
}

pub(super) struct Item {
    pub kind: Kind,
    pub at: At,
}

pub(super) struct Alternative {
    pub weight: Option<f64>,
    /// At least one.
    pub items: Vec<Item>,
    pub at: At,
}

pub(super) struct Definition {
    pub name: At,
    pub is_public: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Default)]
pub(super) struct Parsed {
    /// The encoding that the header names.
    pub encoding: Option<At>,
    pub name: Option<At>,
    pub imports: Vec<At>,
    pub definitions: Vec<Definition>,
    pub errors: Vec<(At, Diagnostic)>,
}

type Read<T> = Result<T, (At, Diagnostic)>;

struct Reader<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    limits: &'a Limits,
}

pub(super) fn read(text: &str, limits: &Limits) -> Parsed {
    let (mut reader, mut parsed) = (Reader { text, at: 0, depth: 0, limits }, Parsed::default());
    loop {
        let outcome = match reader.skip_space() {
            Ok(()) if reader.rest().is_empty() => return parsed,
            skipped => skipped.and_then(|()| reader.declaration(&mut parsed)),
        };
        if let Err(error) = outcome {
            parsed.errors.push(error);
            // A declaration ends with a semicolon, most often at the end of a line.
            reader.at += reader.rest().find(";\n").map_or(reader.rest().len(), |end| end + 1);
        }
    }
}

/// The items from an offset to the end of their alternative, and the offset after the last tag.
pub(super) fn sequence(text: &str, start: usize) -> Option<(Vec<Item>, usize)> {
    let (mut reader, mut items) = (Reader { text, at: start, depth: 0, limits: &Limits::highest() }, Vec::new());
    let mut end = start;
    while let Some(item) = reader.item().ok()? {
        let has_tag = text[item.at.1..reader.at].trim_end().ends_with('}');
        end = if has_tag { reader.at } else { item.at.1 };
        items.push(item);
    }
    Some((items, end))
}

impl<'a> Reader<'a> {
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

    fn declaration(&mut self, parsed: &mut Parsed) -> Read<()> {
        self.depth = 0;
        let keyword = self.token()?;
        match keyword.text(self.text) {
            "#JSGF" => {
                let [_version, encoding, _locale] = [self.token()?, self.token()?, self.token()?];
                parsed.encoding = (encoding.0 < encoding.1).then_some(encoding);
            }
            "grammar" => {
                let name = self.token()?;
                parsed.name = Some(if name.0 < name.1 { name } else { self.expected("the grammar's name")? });
            }
            "import" => parsed.imports.push(self.rule_name()?),
            word @ ("public" | "") => {
                let name = self.rule_name()?;
                // Whatever else is wrong, the rule is there for others to use.
                parsed.definitions.push(Definition { name, is_public: word == "public", alternatives: Vec::new() });
                self.expect('=', "`=`")?;
                let alternatives = self.alternatives()?;
                parsed.definitions.last_mut().expect("it has just been added").alternatives = alternatives;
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
        self.limits.check(Limit::Nesting, self.depth).map_err(|stop| (self.here(), stop.blame("this rule")))?;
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
        let weight = written
            .trim()
            .trim_end_matches(['f', 'F'])
            .parse()
            .ok()
            .filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
        weight.map(Some).ok_or((At(start, self.at), Diagnostic::error("a weight is a number that is not negative")))
    }

    /// With its operators. Tags are passed over, as they do not bear on what can be said.
    fn item(&mut self) -> Read<Option<Item>> {
        self.skip_space()?;
        let start = self.at;
        let kind = if self.rest().starts_with('<') {
            Kind::Reference(self.rule_name()?)
        } else if self.take('"')? {
            Kind::Word(self.up_to('"', "quote")?)
        } else if self.take('(')? {
            let group = Kind::Group(self.alternatives()?);
            self.expect(')', "`|` or `)`").map(|()| group)?
        } else if self.take('[')? {
            let option = Kind::Optional(self.alternatives()?);
            self.expect(']', "`|` or `]`").map(|()| option)?
        } else {
            match self.token()?.text(self.text) {
                "" => return Ok(None),
                word => Kind::Word(word.to_owned()),
            }
        };
        let mut item = Item { kind, at: At(start, self.at) };
        loop {
            let is_needed = self.take('+')?;
            if is_needed || self.take('*')? {
                if matches!(item.kind, Kind::Repeat { .. }) {
                    return Err((
                        At(self.at - 1, self.at),
                        Diagnostic::error("this repeats a repeat; put brackets round the first"),
                    ));
                }
                item = Item { kind: Kind::Repeat { item: Box::new(item), is_needed }, at: At(start, self.at) };
            } else if self.take('{')? {
                self.up_to('}', "tag")?;
            } else {
                return Ok(Some(item));
            }
        }
    }
}
