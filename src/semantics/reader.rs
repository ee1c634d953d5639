//! Reads SimpleMRS, as ACE, the LKB and PyDelphin write it.
//!
//! They differ in letter case, in `TOP` against `LTOP`, in how they quote predicates, and in what they say of the
//! sentence. Surface strings, and links other than character positions, are passed over.

use rustc_hash::FxHashMap;

use super::{Argument, Constraint, Mrs, Predication, Variable, quoted};

/// The byte offset of a mistake, and what was expected there.
pub(crate) type Expected = (usize, &'static str);

impl Mrs {
    /// The text must be one MRS and no more.
    pub fn read(text: &str) -> Result<Mrs, Expected> {
        let mut reader = MrsReader { text, at: 0, mrs: Mrs::default(), numbers: FxHashMap::default() };
        reader.whole()?;
        if reader.rest().is_empty() { Ok(reader.mrs) } else { Err((reader.at, "nothing more after the MRS")) }
    }

    /// The MRSs of a text, one after another. After a mistake it goes on at the next line that starts with `[`.
    pub fn read_each(text: &str) -> impl Iterator<Item = Result<Mrs, Expected>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let mut reader = MrsReader { text, at, mrs: Mrs::default(), numbers: FxHashMap::default() };
            let start = text.len() - Some(reader.rest().len()).filter(|&left| left > 0)?;
            let outcome = reader.whole();
            at = match outcome {
                Ok(()) => reader.at,
                Err(_) => text[start..].find("\n[").map_or(text.len(), |line| start + line),
            };
            Some(outcome.map(|()| reader.mrs))
        })
    }
}

struct MrsReader<'a> {
    text: &'a str,
    at: usize,
    mrs: Mrs,
    numbers: FxHashMap<String, usize>,
}

/// The length of the link that the text starts with: `<0:3>`, `<0#1>`, `<@2>` or `<1 2>`.
fn link_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('<')?;
    let length = inside.find(|mark| !"-0123456789:#@ ".contains(mark))?;
    (inside[length..].starts_with('>') && !inside[..length].trim().is_empty()).then_some(length + 2)
}

impl<'a> MrsReader<'a> {
    /// What is left, after white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    fn eat(&mut self, mark: char) -> bool {
        let is_there = self.rest().starts_with(mark);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, mark: char, expected: &'static str) -> Result<(), Expected> {
        if self.eat(mark) { Ok(()) } else { Err((self.at, expected)) }
    }

    fn word(&mut self, expected: &'static str) -> Result<&'a str, Expected> {
        let rest = self.rest();
        match rest.find(|mark: char| mark.is_whitespace() || "[]<>:\"".contains(mark)).unwrap_or(rest.len()) {
            0 => Err((self.at, expected)),
            length => Ok(self.take(length)),
        }
    }

    /// A name and its colon.
    fn key(&mut self, expected: &'static str) -> Result<String, Expected> {
        let key = self.word(expected)?.to_uppercase();
        self.expect(':', "`:`")?;
        Ok(key)
    }

    /// A string with its quotes, if one comes next.
    fn string(&mut self) -> Result<Option<&'a str>, Expected> {
        let rest = self.rest().as_bytes();
        if rest.first() != Some(&b'"') {
            return Ok(None);
        }
        let mut length = 1;
        loop {
            match rest.get(length) {
                None => return Err((self.at, "the quote that closes this string")),
                Some(b'"') => return Ok(Some(self.take(length + 1))),
                Some(b'\\') => length += 2,
                Some(_) => length += 1,
            }
        }
    }

    /// The link and the surface string that an MRS or a predication may have. Returns the character positions.
    fn surface(&mut self) -> Result<Option<[usize; 2]>, Expected> {
        let link = link_length(self.rest()).map(|length| self.take(length));
        self.string()?;
        let ends = link.and_then(|link| link.trim_matches(['<', '>']).split_once(':'));
        Ok(ends.and_then(|(from, to)| Some([from.parse().ok()?, to.parse().ok()?])))
    }

    fn whole(&mut self) -> Result<(), Expected> {
        self.expect('[', "the `[` that begins an MRS")?;
        self.surface()?;
        while !self.eat(']') {
            match self.key("LTOP, INDEX, RELS, HCONS, ICONS or `]`")?.as_str() {
                "RELS" => self.predications()?,
                "HCONS" => self.mrs.handle_constraints = self.constraints()?,
                "ICONS" => self.mrs.individual_constraints = Some(self.constraints()?),
                role => {
                    let value = self.argument()?;
                    self.mrs.hook.push((if role == "TOP" { "LTOP" } else { role }.to_owned(), value));
                }
            }
        }
        Ok(())
    }

    fn predications(&mut self) -> Result<(), Expected> {
        self.expect('<', "`<`")?;
        while !self.eat('>') {
            self.expect('[', "a predication in `[ ]`, or `>`")?;
            let (predicate, characters) = (self.predicate()?, self.surface()?);
            let mut roles = Vec::new();
            while !self.eat(']') {
                let role = self.key("a role such as `ARG0:`, or `]`")?;
                let place = if role == "LBL" { 0 } else { roles.len() };
                roles.insert(place, (role, self.argument()?));
            }
            self.mrs.predications.push(Predication { predicate, characters, roles });
        }
        Ok(())
    }

    /// A bare predicate may have any character but a space, since one for an unknown word is made of that word.
    fn predicate(&mut self) -> Result<String, Expected> {
        if let Some(string) = self.string()? {
            return Ok(string.to_owned());
        }
        let rest = self.rest();
        let is_end = |&(at, mark): &(usize, char)| mark.is_whitespace() || link_length(&rest[at..]).is_some();
        let name = &rest[..rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at)];
        if name.is_empty() || name.ends_with(':') || name == "]" {
            return Err((self.at, "a predicate"));
        }
        self.take(name.len());
        // The LKB may write a string as a quoted Lisp symbol.
        Ok(name.strip_prefix('\'').map_or_else(|| name.to_owned(), quoted))
    }

    fn constraints(&mut self) -> Result<Vec<Constraint>, Expected> {
        self.expect('<', "`<`")?;
        let mut constraints = Vec::new();
        while !self.eat('>') {
            let (left, relation) = (self.argument()?, self.word("a relation such as `qeq`")?.to_lowercase());
            constraints.push((left, relation, self.argument()?));
        }
        Ok(constraints)
    }

    fn argument(&mut self) -> Result<Argument, Expected> {
        if let Some(string) = self.string()? {
            return Ok(Argument::Constant(string.to_owned()));
        }
        let name = self.word("a variable or a string")?.to_lowercase();
        let sort = name.trim_end_matches(|mark: char| mark.is_ascii_digit()).to_owned();
        if sort.is_empty() || sort == name {
            return Ok(Argument::Constant(name));
        }
        let number = *self.numbers.entry(name.clone()).or_insert(self.mrs.variables.len());
        if number == self.mrs.variables.len() {
            self.mrs.variables.push(Variable { name, sort, properties: Vec::new() });
        }
        if self.eat('[') {
            self.properties(number)?;
        }
        Ok(Argument::Variable(number))
    }

    fn properties(&mut self, variable: usize) -> Result<(), Expected> {
        let mut is_first = true;
        while !self.eat(']') {
            let property = self.word("a property such as `NUM:`, or `]`")?.to_uppercase();
            // The sort may be repeated before the properties.
            if std::mem::take(&mut is_first) && !self.rest().starts_with(':') {
                continue;
            }
            self.expect(':', "`:`")?;
            let value = match self.string()? {
                Some(string) => string.to_owned(),
                None => self.word("the property's value")?.to_lowercase(),
            };
            let known = &mut self.mrs.variables[variable].properties;
            if !known.iter().any(|(own, said)| (own, said) == (&property, &value)) {
                known.push((property, value));
            }
        }
        Ok(())
    }
}
