//! Reads one file of TDL, or of ACE's configuration, which shares its comments and directives.
//!
//! After a mistake, reading goes on at the next line that starts a definition, so that one hides no other.

use super::comments::{block_length, depth_after_line_comment, docstring_length, starts_docstring};
use crate::fs::Symbol;
use crate::grammar::typed::definition::{
    Affix, Definition, Environment, Instruction, ListType, Names, Op, ParsedFile, Statement,
};
use crate::limits::{Limit, Limits, deeper};
use crate::notation::clause::unexpected;
use crate::source::At;
use crate::source::{Diagnostic, counted};

type Read<T = ()> = Result<T, (At, Diagnostic)>;

/// `is_config` says whether the file starts among settings.
pub(super) fn read_file(text: &str, is_config: bool, names: &mut Names, limits: &Limits) -> ParsedFile {
    let mut reader = TdlReader::new(text, names, limits);
    let mut in_config = vec![is_config];
    loop {
        reader.skip_space();
        while reader.peek() == Some(b'.') {
            reader.warn(At(reader.at, reader.at + 1), "this full stop ends nothing, and is passed over");
            reader.take(".");
        }
        let (start, definitions) = (reader.at, reader.parsed.definitions.len());
        match reader.statement(in_config.last() == Some(&true)) {
            Ok(None) => return reader.parsed,
            Ok(Some(statement)) => {
                match &statement {
                    Statement::Begin(environment, _) => in_config.push(*environment == Environment::Config),
                    Statement::End(_) if in_config.len() > 1 => _ = in_config.pop(),
                    _ => {}
                }
                reader.parsed.statements.push(statement);
            }
            Err(error) => {
                reader.at = start;
                reader.recover();
                reader.parsed.diagnostics.push(error);
                if let Some(misread) = reader.parsed.definitions.get_mut(definitions) {
                    misread.end = reader.at;
                }
            }
        }
    }
}

/// A description that stands alone, as the only definition of a file.
pub(super) fn read_description(text: &str, names: &mut Names, limits: &Limits) -> Read<ParsedFile> {
    let mut reader = TdlReader::new(text.trim_end_matches('.'), names, limits);
    reader.conjunction()?;
    if let Some(problem) = reader.parsed.diagnostics.pop() {
        return Err(problem);
    }
    if reader.at < reader.text.len() {
        return Err(reader.expected("`&` or nothing more"));
    }
    let (name, code) = (reader.names.defined.intern("*description*"), 0..reader.parsed.code.len());
    reader.parsed.definitions.push(Definition { end: reader.at, code, ..Definition::new(name, At(0, 0)) });
    Ok(reader.parsed)
}

struct TdlReader<'a> {
    text: &'a str,
    at: usize,
    names: &'a mut Names,
    limits: &'a Limits,
    parsed: ParsedFile,
    /// The tags of the definition. The ends of difference lists have tags without a name.
    tags: Vec<&'a str>,
    depth: usize,
    buffer: String,
    list_features: [Symbol; 4],
}

fn ends_name(byte: u8) -> bool {
    matches!(byte, b'<' | b'>' | b'[' | b']' | b',' | b'.' | b'&' | b'#' | b'"' | b':' | b';' | b'!' | ..=b' ')
}

impl<'a> TdlReader<'a> {
    fn new(text: &'a str, names: &'a mut Names, limits: &'a Limits) -> Self {
        let list_features = names.dialect.list_features.each_ref().map(|name| names.features.intern(name));
        TdlReader {
            text,
            at: 0,
            names,
            limits,
            parsed: ParsedFile::default(),
            tags: Vec::new(),
            depth: 0,
            buffer: String::new(),
            list_features,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn warn(&mut self, at: At, message: impl Into<String>) {
        self.parsed.diagnostics.push((at, Diagnostic::warning(message)));
    }

    fn skip_space(&mut self) {
        loop {
            match self.peek() {
                Some(..=b' ') => self.at += 1,
                Some(b';') => self.skip_line_comment(),
                Some(b'#') if self.rest().starts_with("#|") => self.skip_block_comment(),
                Some(0xc2 | 0xe3) if self.rest().starts_with(char::is_whitespace) => {
                    self.at += self.rest().chars().next().map_or(1, char::len_utf8);
                }
                _ => return,
            }
        }
    }

    fn skip_line_comment(&mut self) {
        let line = At(self.at, self.at + self.rest().find('\n').unwrap_or(self.rest().len()));
        self.at = line.1;
        let depth = depth_after_line_comment(line.text(self.text));
        if depth == 0 || self.names.dialect.is_lkb {
            return;
        }
        let length = block_length(self.rest(), depth);
        let hidden = &self.rest()[..length.unwrap_or(self.rest().len())];
        self.at += hidden.len();
        if length.is_none() || hidden.lines().any(|line| !line.trim().is_empty() && !line.trim_start().starts_with(';'))
        {
            let lines = counted(hidden.lines().count().saturating_sub(1), "line", "lines");
            self.warn(
                line,
                format!("as in ACE, `#|` and `|#` count even after `;`, so this makes a comment of the next {lines}"),
            );
        }
    }

    fn skip_block_comment(&mut self) {
        let mark = At(self.at, self.at + 2);
        self.at = block_length(&self.text[mark.1..], 1).map_or_else(
            || {
                self.parsed.diagnostics.push((mark, Diagnostic::error("this comment is never closed")));
                self.text.len()
            },
            |length| mark.1 + length,
        );
    }

    /// Takes the text, and the space after it, if it comes next.
    fn take(&mut self, wanted: &str) -> bool {
        let is_next = self.rest().starts_with(wanted);
        if is_next {
            self.at += wanted.len();
            self.skip_space();
        }
        is_next
    }

    fn expected(&self, choices: &str) -> (At, Diagnostic) {
        let length = self.name_length().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let found = At(self.at, self.at + length);
        (found, unexpected(choices, found.text(self.text)))
    }

    fn expect(&mut self, wanted: &str, choices: &str) -> Read {
        if self.take(wanted) { Ok(()) } else { Err(self.expected(choices)) }
    }

    fn name_length(&self) -> usize {
        self.rest().bytes().position(ends_name).unwrap_or(self.rest().len())
    }

    fn name(&mut self, what: &str) -> Read<At> {
        let name = At(self.at, self.at + self.name_length());
        if name.0 == name.1 {
            return Err(self.expected(what));
        }
        self.at = name.1;
        self.skip_space();
        Ok(name)
    }

    fn defined_name(&mut self, at: At) -> Symbol {
        let written = at.text(self.text);
        if written.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
            return self.names.defined.intern(written);
        }
        self.names.defined.intern(&written.to_lowercase())
    }

    /// Leaves the string in the buffer, without its escapes but with its quotes.
    fn string(&mut self) -> Read<At> {
        let (start, mut characters) = (self.at, self.rest().char_indices().skip(1));
        self.buffer.clear();
        self.buffer.push('"');
        while let Some((offset, character)) = characters.next() {
            self.buffer.extend(if character == '\\' {
                characters.next().map(|(_, escaped)| escaped)
            } else {
                Some(character)
            });
            if character == '"' {
                self.at += offset + 1;
                let at = At(start, self.at);
                self.skip_space();
                return Ok(at);
            }
        }
        Err((At(start, start + 1), Diagnostic::error("this string is never closed")))
    }

    fn unquoted(&mut self) -> Read<(String, At)> {
        let at = self.string()?;
        Ok((self.buffer[1..self.buffer.len() - 1].to_owned(), at))
    }

    fn starts_definition(line: &str) -> bool {
        let after_name =
            line.trim_start_matches(|character: char| !character.is_ascii() || !ends_name(character as u8));
        let operators = [":=", ":+", ":<"];
        after_name.len() < line.len() && operators.iter().any(|operator| after_name.trim_start().starts_with(operator))
    }

    /// Goes on to the next line that starts a statement, and is in no comment.
    fn recover(&mut self) {
        while let Some(length) = self.rest().find('\n') {
            let before_comment = self.rest()[..length].split(';').next().unwrap_or_default();
            if let Some(inside) = before_comment.find("#|").map(|mark| self.at + mark + 2)
                && let Some(comment) = block_length(&self.text[inside..], 1)
            {
                self.at = inside + comment;
                continue;
            }
            self.at += length + 1;
            let line = self.rest().trim_start_matches([' ', '\t']);
            if TdlReader::starts_definition(line)
                || [":begin", ":end", ":include", "%("].iter().any(|start| line.starts_with(start))
            {
                return;
            }
        }
        self.at = self.text.len();
    }

    fn statement(&mut self, is_config: bool) -> Read<Option<Statement>> {
        Ok(Some(match self.peek() {
            None => return Ok(None),
            Some(b':') => self.directive()?,
            Some(b'%') => self.letters()?,
            Some(_) if is_config => self.setting()?,
            Some(_) => self.definition()?,
        }))
    }

    fn keyword(&mut self) -> Read<(String, At)> {
        self.expect(":", "a keyword such as `:type`")?;
        let at = self.name("a keyword")?;
        Ok((at.text(self.text).to_lowercase(), At(at.0 - 1, at.1)))
    }

    fn directive(&mut self) -> Read<Statement> {
        let (keyword, at) = self.keyword()?;
        let statement = match &*keyword {
            "include" if self.peek() == Some(b'"') => {
                let (file, at) = self.unquoted()?;
                Statement::Include(file, at)
            }
            "include" => return Err(self.expected("the name of a file in double quotes")),
            "end" => self.keyword().map(|_| Statement::End(at))?,
            "begin" => Statement::Begin(
                match self.keyword()? {
                    (kind, _) if kind == "type" => Environment::Types,
                    (kind, _) if kind == "config" => Environment::Config,
                    (kind, _) if kind == "instance" && self.take(":status") => {
                        Environment::Instances(self.name("a status")?.text(self.text).to_lowercase())
                    }
                    (kind, _) if kind == "instance" => Environment::Instances(String::new()),
                    (_, at) => return Err((at, unexpected("`:type`, `:instance` or `:config`", at.text(self.text)))),
                },
                at,
            ),
            _ => return Err((at, unexpected("`:begin`, `:end` or `:include`", at.text(self.text)))),
        };
        self.expect(".", "a full stop")?;
        Ok(statement)
    }

    /// The values end at a full stop before white space, as a file's name has stops of its own.
    fn setting(&mut self) -> Read<Statement> {
        let key = self.name("the name of a setting")?;
        let is_addendum = self.take(":+");
        if !is_addendum {
            self.expect(":=", "`:=`")?;
        }
        let name = key.text(self.text).to_lowercase();
        let mut values = Vec::new();
        while self.peek().is_some() && !TdlReader::starts_definition(self.rest()) {
            if self.peek() == Some(b'"') {
                values.push(self.unquoted()?);
                continue;
            }
            let word = self
                .rest()
                .split(|character: char| character.is_whitespace() || character == ';')
                .next()
                .unwrap_or_default();
            let value = word.strip_suffix('.').unwrap_or(word);
            if !value.is_empty() {
                values.push((value.to_owned(), At(self.at, self.at + value.len())));
            }
            self.at += word.len().max(self.rest().chars().next().map_or(0, char::len_utf8));
            self.skip_space();
            if value.len() < word.len() {
                return Ok(Statement::Setting { key: name, at: key, values, is_addendum });
            }
        }
        if self.peek().is_none() {
            return Ok(Statement::Setting { key: name, at: key, values, is_addendum });
        }
        Err((key, Diagnostic::error("this setting lacks its full stop")))
    }

    /// Up to a space or a closing bracket that has no backslash before it.
    fn letters_up_to_space(&mut self, may_have_spaces: bool) -> At {
        let (start, mut characters) = (self.at, self.rest().char_indices());
        self.at = self.text.len();
        while let Some((offset, character)) = characters.next() {
            if character == '\\' {
                characters.next();
            } else if character == ')' || character == '\n' || character.is_ascii_whitespace() && !may_have_spaces {
                self.at = start + offset;
                break;
            }
        }
        At(start, self.at)
    }

    /// A semicolon is a letter here, so comments are not skipped.
    fn skip_blanks(&mut self) {
        self.at = self.text.len() - self.rest().trim_ascii_start().len();
    }

    fn letters(&mut self) -> Read<Statement> {
        self.expect("%", "`%`")?;
        self.expect("(", "`(letter-set` or `(wild-card`")?;
        let sigil = if self.take("letter-set") {
            '!'
        } else {
            self.expect("wild-card", "`letter-set` or `wild-card`").map(|()| '?')?
        };
        self.expect("(", "`(`")?;
        let name = self.letters_up_to_space(false);
        let [first, letter] = name.text(self.text).chars().collect::<Vec<_>>()[..] else {
            return Err((name, unexpected(&format!("`{sigil}` and one letter"), name.text(self.text))));
        };
        if first != sigil {
            return Err((name, unexpected(&format!("`{sigil}` and one letter"), name.text(self.text))));
        }
        self.skip_blanks();
        let members = self.letters_up_to_space(true).text(self.text).trim_end().to_owned();
        self.expect(")", "`)`")?;
        self.expect(")", "`)`")?;
        self.take(".");
        Ok(Statement::Letters([sigil, letter], members))
    }

    fn affix(&mut self) -> Read<Affix> {
        let is_prefix = self.take("%prefix");
        if !is_prefix {
            self.expect("%suffix", "`%prefix` or `%suffix`")?;
        }
        let mut subrules = Vec::new();
        while self.peek() == Some(b'(') {
            self.at += 1;
            self.skip_blanks();
            let stem = self.letters_up_to_space(false);
            self.skip_blanks();
            let word = self.letters_up_to_space(true);
            let word = At(word.0, word.0 + word.text(self.text).trim_end().len());
            if stem.0 == stem.1 || word.0 == word.1 {
                return Err((At(stem.0, word.1), Diagnostic::error("a spelling change has two parts, as in `(* s)`")));
            }
            self.expect(")", "`)`")?;
            subrules.push([stem, word]);
        }
        if subrules.is_empty() {
            Err(self.expected("a spelling change such as `(* s)`"))
        } else {
            Ok(Affix { is_prefix, subrules })
        }
    }

    fn definition(&mut self) -> Read<Statement> {
        let name_at = self.name("a definition")?;
        let is_addendum = self.take(":+");
        if !is_addendum && !self.take(":<") {
            self.expect(":=", "`:=`")?;
        }
        let (name, first) = (self.defined_name(name_at), self.parsed.code.len());
        let mut definition = Definition { is_addendum, code: first..first, ..Definition::new(name, name_at) };
        let outcome = self.body(&mut definition);
        if outcome.is_err() {
            // Its name and its place in the hierarchy stay, so that each use of it is not one more error.
            let supertypes = self.parsed.code[first..].iter().take_while(|read| matches!(read.op, Op::Type(_))).count();
            self.parsed.code.truncate(first + supertypes);
            definition.is_misread = true;
        }
        definition.code.end = self.parsed.code.len();
        self.parsed.definitions.push(definition);
        let statement = Statement::Define(self.parsed.definitions.len() - 1);
        if let Err(error) = outcome {
            self.parsed.statements.push(statement);
            return Err(error);
        }
        Ok(statement)
    }

    fn body(&mut self, definition: &mut Definition) -> Read {
        self.tags.clear();
        self.depth = 0;
        if self.peek() == Some(b'%') {
            definition.affix = Some(Box::new(self.affix()?));
        }
        self.docstrings()?;
        if !definition.is_addendum || self.peek() != Some(b'.') {
            self.conjunction()?;
        }
        if self.names.dialect.is_lkb && self.take(",") {
            // The LKB's older grammars give a definition a status, which it ignores.
            self.expect("status", "`status:`")?;
            self.expect(":", "`:`")?;
            self.name("a status")?;
        }
        if self.peek() != Some(b'.') && (self.peek().is_none() || TdlReader::starts_definition(self.rest())) {
            let end = self.text[..self.at].trim_end().len();
            return Err((At(end, end), Diagnostic::error("this definition lacks its full stop")));
        }
        definition.end = self.at + 1;
        self.expect(".", "`&` or a full stop")
    }

    fn docstrings(&mut self) -> Read {
        while starts_docstring(self.rest()) {
            let never_closed = || (At(self.at, self.at + 3), Diagnostic::error("this docstring is never closed"));
            self.at += docstring_length(self.rest()).ok_or_else(never_closed)?;
            self.skip_space();
        }
        Ok(())
    }

    fn emit(&mut self, op: Op, at: At) {
        self.parsed.code.push(Instruction { op, start: at.0 as u32, end: at.1 as u32 });
    }

    fn conjunction(&mut self) -> Read {
        self.depth += 1;
        let here = At(self.at, self.at);
        self.limits.check(Limit::Nesting, self.depth).map_err(|stop| (here, stop.blame("this description")))?;
        loop {
            self.docstrings()?;
            if self.depth == 1 && self.peek() == Some(b'"') {
                // The older kind of docstring: a plain string at the top, which needs no `&` before the features.
                self.string()?;
                if self.peek() == Some(b'[') {
                    continue;
                }
            } else {
                deeper(|| self.term())?;
            }
            self.docstrings()?;
            if !self.take("&") {
                self.depth -= 1;
                return Ok(());
            }
        }
    }

    fn term(&mut self) -> Read {
        let start = self.at;
        let (op, at) = match self.peek() {
            Some(b'[') => return self.features(),
            Some(b'<') => return self.list(),
            Some(b'"') => {
                let at = self.string()?;
                (Op::Text(self.names.strings.intern(&self.buffer)), at)
            }
            Some(b'^') => self.pattern()?,
            Some(b'/') => {
                return Err((
                    At(start, start + 1),
                    Diagnostic::error("default values (`/`) are not supported, as in ACE"),
                ));
            }
            Some(b'\'') => {
                self.at += 1;
                let at = self.name("a symbol")?;
                let string = format!("\"{}\"", at.text(self.text).to_uppercase());
                (Op::Text(self.names.strings.intern(&string)), At(start, at.1))
            }
            Some(b'#') => {
                self.at += 1;
                let at = self.name("the name of a tag")?;
                (Op::Tag(self.tag(at)), At(start, at.1))
            }
            _ => {
                let at = self.name("a type, a string, a tag, `[` or `<`")?;
                (Op::Type(self.defined_name(at)), at)
            }
        };
        self.emit(op, at);
        Ok(())
    }

    /// Letter case tells tags apart in ACE, but not in the LKB.
    fn tag(&mut self, at: At) -> u32 {
        let name = at.text(self.text);
        let Some(similar) = self.tags.iter().position(|tag| tag.eq_ignore_ascii_case(name)) else {
            return self.new_tag(name);
        };
        if self.names.dialect.is_lkb {
            return similar as u32;
        }
        if let Some(same) = self.tags[similar..].iter().position(|&tag| tag == name) {
            return (similar + same) as u32;
        }
        self.warn(at, format!("`#{name}` and `#{}` are different tags, as in ACE", self.tags[similar]));
        self.new_tag(name)
    }

    fn new_tag(&mut self, name: &'a str) -> u32 {
        self.tags.push(name);
        self.tags.len() as u32 - 1
    }

    fn pattern(&mut self) -> Read<(Op, At)> {
        let (start, mut characters) = (self.at, self.rest().char_indices());
        while let Some((offset, character)) = characters.next() {
            let ends_term = |next: u8| next.is_ascii_whitespace() || b",&]>.".contains(&next);
            if character == '\\' {
                characters.next();
            } else if character == '$'
                && self.text.as_bytes().get(start + offset + 1).is_none_or(|&next| ends_term(next))
            {
                let at = At(start, start + offset + 1);
                self.at = at.1;
                self.skip_space();
                return Ok((Op::Pattern(self.names.strings.intern(at.text(self.text))), at));
            } else if character == '\n' {
                break;
            }
        }
        Err((At(start, start + 1), Diagnostic::error("this regular expression lacks its `$`")))
    }

    fn features(&mut self) -> Read {
        self.take("[");
        while !self.take("]") {
            if self.take(",") {
                continue;
            }
            let mut steps = 0;
            while steps == 0 || self.take(".") {
                let at = self.name("a feature")?;
                let written = at.text(self.text);
                let feature = match written.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_lowercase()) {
                    true => self.names.features.intern(written),
                    false => self.names.features.intern(&written.to_uppercase()),
                };
                self.emit(Op::Enter(feature), at);
                steps += 1;
                self.limits.check(Limit::Nesting, self.depth + steps).map_err(|stop| (at, stop.blame("this path")))?;
            }
            self.conjunction()?;
            self.leave(steps);
            if self.peek() != Some(b']') {
                self.expect(",", "`,` or `]`")?;
            }
        }
        Ok(())
    }

    fn leave(&mut self, steps: usize) {
        for _ in 0..steps {
            self.emit(Op::Leave, At(self.at, self.at));
        }
    }

    fn list(&mut self) -> Read {
        let [first, rest, list, last] = self.list_features;
        let is_difference = self.rest().starts_with("<!");
        let (open, close) = if is_difference { ("<!", "!>") } else { ("<", ">") };
        let at = At(self.at, self.at + open.len());
        self.take(open);
        if is_difference {
            self.emit(Op::List(ListType::Difference), at);
            self.emit(Op::Enter(list), at);
        }
        let (mut items, mut has_open_end) = (0, false);
        while !self.rest().starts_with(close) && !self.rest().starts_with('.') {
            let item = At(self.at, self.at);
            self.emit(Op::List(ListType::Cons), if items == 0 { at } else { item });
            self.emit(Op::Enter(first), item);
            self.conjunction()?;
            self.leave(1);
            self.emit(Op::Enter(rest), item);
            items += 1;
            let comma = At(self.at, self.at + 1);
            if !self.take(",") {
                break;
            }
            if self.rest().starts_with(close) && !self.names.dialect.is_lkb {
                self.warn(comma, "as in ACE, this comma makes the list go on, with at least one more item");
                self.emit(Op::List(ListType::Cons), comma);
                has_open_end = true;
            }
        }
        let end = At(self.at, self.at + usize::from(self.peek().is_some_and(|byte| byte.is_ascii())));
        if is_difference {
            self.take("...");
            let tag = Op::Tag(self.new_tag(""));
            self.emit(tag, end);
            self.leave(items + 1);
            self.emit(Op::Enter(last), end);
            self.emit(tag, end);
            self.leave(1);
        } else {
            if has_open_end || self.take("...") {
                self.emit(Op::List(ListType::List), end);
            } else if items > 0 && self.take(".") {
                self.conjunction()?;
            } else {
                self.emit(Op::List(ListType::Null), if items == 0 { At(at.0, end.1) } else { end });
            }
            self.leave(items);
        }
        self.expect(close, &format!("`,` or `{close}`"))
    }
}
