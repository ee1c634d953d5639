//! Reads NLTK's categories straight into a workspace.
//!
//! A category's name is the feature `*type*`, and what follows a slash is `*slash*`. NLTK takes a
//! missing slash to be false, so in a grammar that has slashes every map gets that default.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cursor::{NameCharacters, ReadError, TextCursor};
use super::logic::LogicReader;
use crate::fs::{Step, Symbol, Symbols, Terms, Value, Workspace};
use crate::limits::{Limit, Limits, deeper};
use crate::source::Diagnostic;

const PLAIN_NAME: NameCharacters = NameCharacters::with(b"/^<>-$+@");
const CATEGORY_NAME: NameCharacters = NameCharacters::with(b"-$");
const FEATURE_NAME: NameCharacters = NameCharacters::with(b"!#$%&*+./:;?@\\^`{|}~");
const WORD: NameCharacters = NameCharacters::with(b"");

#[derive(Clone, Copy, Default)]
pub(super) struct Dialect {
    /// The file is a feature grammar. In a plain one, `S/NP` is just a name.
    pub reads_features: bool,
    /// Some file of the grammar is, so plain names must be maps too.
    pub builds_maps: bool,
    pub has_slashes: bool,
    /// Some production has the treebank's tag `''` on its left, so that it is no empty word.
    pub defines_quote_tag: bool,
    /// Likewise for `#`, which then starts no comment after a production.
    pub defines_hash_tag: bool,
    /// The file is as NLTK prints a grammar: only spaces end a name, and words have Python's escapes.
    pub is_printed: bool,
}

impl Dialect {
    pub fn number(self) -> u8 {
        let Dialect { reads_features, builds_maps, has_slashes, defines_quote_tag, defines_hash_tag, is_printed } =
            self;
        let flags = [reads_features, builds_maps, has_slashes, defines_quote_tag, defines_hash_tag, is_printed];
        flags.into_iter().fold(0, |number, flag| number << 1 | u8::from(flag))
    }
}

/// The categories of one statement, which share their variables.
pub(super) struct Categories<'t> {
    pub workspace: Workspace,
    /// The values that wait for variables to be bound.
    pub jobs: Vec<Value>,
    pub dialect: Dialect,
    limits: Limits,
    variables: FxHashMap<&'t str, Value>,
    tags: FxHashMap<&'t str, Value>,
    /// The features of the maps that are open, the innermost last.
    features: Vec<(Symbol, Value)>,
    depth: usize,
    /// What has been read, if that is being traced.
    pub notes: Option<Vec<Note<'t>>>,
    /// From the category to the value being read.
    path: Vec<Step>,
}

/// What some text says of a place in its category.
pub(super) struct Note<'t> {
    pub path: Vec<Step>,
    pub at: Range<usize>,
    /// The variable or tag that it links the place to. Without one, it gives a value.
    pub link: Option<&'t str>,
}

impl<'t> Categories<'t> {
    pub fn new(dialect: Dialect, limits: Limits) -> Self {
        let (variables, tags) = Default::default();
        Categories {
            workspace: Workspace::default(),
            jobs: Vec::new(),
            dialect,
            limits,
            variables,
            tags,
            features: Vec::new(),
            depth: 0,
            notes: None,
            path: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.workspace.clear();
        self.variables.clear();
        self.tags.clear();
        self.jobs.clear();
        self.features.clear();
        self.path.clear();
        self.depth = 0;
    }

    fn note(&mut self, below: &[Step], at: Range<usize>, link: Option<&'t str>) {
        if let Some(notes) = &mut self.notes {
            notes.push(Note { path: [&self.path, below].concat(), at, link });
        }
    }

    /// Reads what stands one step further down.
    fn below<T>(&mut self, step: Step, read: impl FnOnce(&mut Self) -> T) -> T {
        self.path.push(step);
        let result = read(self);
        self.path.pop();
        result
    }

    pub fn read(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        if self.dialect.reads_features {
            return self.structure(cursor, symbols);
        }
        let from = cursor.position();
        let name = if self.dialect.is_printed { cursor.until(char::is_whitespace) } else { plain_name(cursor) };
        if name.is_empty() {
            return Err(cursor.expected("a category"));
        }
        let name = Value::atom(symbols.intern(name));
        if !self.dialect.builds_maps {
            self.note(&[], from..cursor.position(), None);
            return Ok(name);
        }
        self.note(&[Step::Feature(Symbol::TYPE)], from..cursor.position(), None);
        let mut features = [(Symbol::TYPE, name), (Symbol::SLASH, Value::atom(Symbol::MINUS))];
        Ok(self.workspace.map(&mut features[..1 + usize::from(self.dialect.has_slashes)]))
    }

    /// `(1)Name[features]/slash`, of which the name or the brackets must be there.
    fn structure(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let from = cursor.position();
        self.depth += 1;
        self.limits
            .check(Limit::Nesting, self.depth)
            .map_err(|stop| cursor.mistake_since(from, stop.blame("this category")))?;
        let tagged = tag(cursor).map(|tag| {
            let node = self.workspace.variable();
            self.tags.insert(tag, node);
            self.note(&[], from..from + tag.len() + 2, Some(tag));
            node
        });
        let first_feature = self.features.len();
        let name_start = cursor.position();
        let is_variable = cursor.eat("?");
        match cursor.name(&CATEGORY_NAME) {
            "" if is_variable || cursor.peek() != Some(b'[') => {
                return Err(cursor.expected("a category"));
            }
            "" => {}
            name => {
                let name = if is_variable {
                    self.variable(cursor.since(name_start))
                } else {
                    Value::atom(symbols.intern(name))
                };
                self.features.push((Symbol::TYPE, name));
                let link = is_variable.then(|| cursor.since(name_start));
                self.note(&[Step::Feature(Symbol::TYPE)], name_start..cursor.position(), link);
            }
        }
        let value = if self.features.len() == first_feature && opens_list(*cursor) {
            deeper(|| self.list(cursor, symbols))?
        } else {
            deeper(|| self.map(cursor, symbols, from, first_feature))?
        };
        if let Some(node) = tagged {
            self.workspace.unify(node, value).expect("a tag's node is still a variable");
        }
        self.depth -= 1;
        Ok(value)
    }

    fn map(
        &mut self,
        cursor: &mut TextCursor<'t>,
        symbols: &mut Symbols,
        from: usize,
        first_feature: usize,
    ) -> Result<Value, ReadError> {
        if cursor.eat("[") {
            self.items(cursor, |categories, cursor| {
                let feature = categories.feature(cursor, symbols)?;
                categories.features.push(feature);
                Ok(())
            })?;
        }
        let mut ahead = *cursor;
        ahead.skip_space();
        if ahead.eat("/") {
            *cursor = ahead;
            cursor.skip_space();
            let slash = self.below(Step::Feature(Symbol::SLASH), |own| own.structure(cursor, symbols))?;
            self.features.push((Symbol::SLASH, slash));
        } else if self.dialect.has_slashes
            && self.features[first_feature..].iter().all(|&(feature, _)| feature != Symbol::SLASH)
        {
            self.features.push((Symbol::SLASH, Value::atom(Symbol::MINUS)));
            self.note(&[Step::Feature(Symbol::SLASH)], from..cursor.position(), None);
        }
        let features = &mut self.features[first_feature..];
        let map = self.workspace.map(features);
        if let Some(pair) = features.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(cursor.mistake_since(
                from,
                Diagnostic::error(format!("the feature `{}` is given twice", symbols.name(pair[0].0))),
            ));
        }
        self.features.truncate(first_feature);
        Ok(map)
    }

    fn list(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let (mut items, outer) = (Vec::new(), self.path.len());
        cursor.eat("[");
        self.items(cursor, |own, cursor| {
            let from = cursor.position();
            items.push(own.below(Step::Argument(Symbol::CONS, 0), |own| match cursor.eat("->") {
                true => own.reference(cursor),
                false => own.value(cursor, symbols),
            })?);
            own.note(&[], from..cursor.position(), None);
            own.path.push(Step::Argument(Symbol::CONS, 1));
            Ok(())
        })?;
        self.note(&[], cursor.position() - 1..cursor.position(), None);
        self.path.truncate(outer);
        Ok(items
            .into_iter()
            .rfold(Value::atom(Symbol::NIL), |rest, item| self.workspace.term(Symbol::CONS, &[item, rest])))
    }

    /// Items between commas, up to and including `]`.
    fn items(
        &mut self,
        cursor: &mut TextCursor<'t>,
        mut item: impl FnMut(&mut Self, &mut TextCursor<'t>) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        loop {
            cursor.skip_space();
            if cursor.eat("]") {
                return Ok(());
            }
            item(self, cursor)?;
            cursor.skip_space();
            if !cursor.eat(",") && cursor.peek() != Some(b']') {
                return Err(cursor.expected("`,` or `]`"));
            }
        }
    }

    fn feature(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<(Symbol, Value), ReadError> {
        let from = cursor.position();
        let sign = if cursor.eat("+") { Some(Symbol::PLUS) } else { cursor.eat("-").then_some(Symbol::MINUS) };
        let feature = match cursor.name(&FEATURE_NAME) {
            "" => return Err(cursor.expected("a feature or `]`")),
            name => symbols.intern(name),
        };
        let step = Step::Feature(feature);
        if let Some(sign) = sign {
            self.note(&[step], from..cursor.position(), None);
            return Ok((feature, Value::atom(sign)));
        }
        cursor.skip_space();
        let is_reference = cursor.eat("->");
        if !is_reference && !cursor.eat("=") {
            return Err(cursor.expected("`=`"));
        }
        cursor.skip_space();
        let value = self.below(step, |own| match feature {
            _ if is_reference => own.reference(cursor),
            Symbol::SLASH => own.structure(cursor, symbols),
            _ => own.value(cursor, symbols),
        });
        Ok((feature, value?))
    }

    fn reference(&mut self, cursor: &mut TextCursor<'t>) -> Result<Value, ReadError> {
        cursor.skip_space();
        let from = cursor.position();
        let tag = tag(cursor).ok_or_else(|| cursor.expected("a tag such as `(1)`"))?;
        self.note(&[], from..cursor.position(), Some(tag));
        let undefined =
            || cursor.mistake_since(from, Diagnostic::error(format!("the tag ({tag}) has not been given a value")));
        self.tags.get(tag).copied().ok_or_else(undefined)
    }

    fn value(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let (from, earlier_notes) = (cursor.position(), self.notes.as_ref().map_or(0, Vec::len));
        let value = self.untraced_value(cursor, symbols)?;
        let written = cursor.since(from);
        if let Some(notes) = &mut self.notes {
            // A structure has noted its own parts. Those of a tuple or set have no paths.
            let is_sequence = written.starts_with(['(', '{']) && written.ends_with([')', '}']);
            if is_sequence || notes.len() == earlier_notes && !written.ends_with(']') {
                notes.truncate(earlier_notes);
                self.note(&[], from..cursor.position(), written.starts_with('?').then_some(written));
            }
        }
        Ok(value)
    }

    fn untraced_value(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let mut ahead = *cursor;
        let is_tagged = tag(&mut ahead).is_some();
        let is_variable = ahead.eat("?");
        let name = ahead.name(&CATEGORY_NAME);
        if ahead.peek() == Some(b'[') {
            return self.structure(cursor, symbols);
        }
        let is_string = matches!(ahead.peek(), Some(b'\'' | b'"')) && matches!(name, "" | "u" | "U" | "r" | "R");
        if is_tagged || name.is_empty() && !is_string {
            return match cursor.peek() {
                Some(b'<') => self.logic(cursor, symbols),
                Some(b'(' | b'{') => deeper(|| self.sequence(cursor, symbols)),
                _ => Err(cursor.expected("a value")),
            };
        }
        let written = ahead.since(cursor.position());
        *cursor = ahead;
        Ok(match name {
            _ if is_variable => self.variable(written),
            _ if is_string => Value::atom(symbols.intern(&string_atom(cursor.string(matches!(name, "r" | "R"))?))),
            _ if is_integer(name) => Value::atom(symbols.intern(&integer_atom(name))),
            "True" => Value::atom(Symbol::PLUS),
            "False" => Value::atom(Symbol::MINUS),
            _ => Value::atom(symbols.intern(name)),
        })
    }

    /// The value that a job will give. Without variables it is worked out at once.
    fn job(&mut self, kind: Symbol, parts: &[Value], text: &str) -> Value {
        let result = self.workspace.variable();
        let job = self.workspace.term(kind, &[&[result], parts].concat());
        if text.contains('?') {
            self.jobs.push(job);
        } else {
            let jobs = self.workspace.term(Symbol::JOBS, &[job]);
            self.workspace.work_out(jobs);
        }
        result
    }

    fn logic(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let (from, limits) = (cursor.position(), self.limits);
        cursor.eat("<");
        let variable = &mut |name| self.variable(name);
        let mut reader =
            LogicReader { cursor, symbols, variable, limits: &limits, terms: Terms::default(), bound: Vec::new() };
        let (term, terms) = (reader.read()?, reader.terms);
        let term = terms.write(term, &mut self.workspace);
        Ok(self.job(Symbol::LOGIC, &[term], cursor.since(from)))
    }

    /// `(a, b)` or `{a, b}`; with `+` between them, the parts are joined.
    fn sequence(&mut self, cursor: &mut TextCursor<'t>, symbols: &mut Symbols) -> Result<Value, ReadError> {
        let from = cursor.position();
        let (kind, close) =
            if cursor.eat("(") || !cursor.eat("{") { (Symbol::TUPLE, ")") } else { (Symbol::COLLECTION, "}") };
        self.depth += 1;
        self.limits
            .check(Limit::Nesting, self.depth)
            .map_err(|stop| cursor.mistake_since(from, stop.blame("this value")))?;
        cursor.skip_space();
        cursor.eat("/");
        let (mut parts, mut is_joined) = (Vec::new(), false);
        while !cursor.at_statement_end() && cursor.peek() != close.bytes().next() {
            parts.push(self.value(cursor, symbols)?);
            cursor.skip_space();
            if cursor.eat("+") {
                is_joined = true;
            } else if !cursor.eat(",") {
                break;
            }
        }
        if !cursor.eat(close) {
            return Err(cursor.expected(&format!("`,`, `+` or `{close}`")));
        }
        self.depth -= 1;
        let parts = if is_joined { parts } else { vec![self.workspace.term(kind, &parts)] };
        Ok(self.job(kind, &parts, cursor.since(from)))
    }

    fn variable(&mut self, name: &'t str) -> Value {
        *self.variables.entry(name).or_insert_with(|| self.workspace.variable())
    }
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// `07` is `7`, and `-0` is `0`.
fn integer_atom(written: &str) -> String {
    match written.trim_start_matches(['-', '0']) {
        "" => "0".to_owned(),
        digits if written.starts_with('-') => format!("-{digits}"),
        digits => digits.to_owned(),
    }
}

/// `'sg'` is `sg`, but `'3'` is not the number and `'+'` is not true, so those keep their quotes.
fn string_atom(string: String) -> String {
    let is_special = is_integer(string.strip_prefix('+').unwrap_or(&string))
        || matches!(&*string, "+" | "-" | "None" | "[]")
        || string.starts_with('\'');
    if is_special { format!("'{string}'") } else { string }
}

/// `(1)`, and the space after it.
fn tag<'t>(cursor: &mut TextCursor<'t>) -> Option<&'t str> {
    let mut ahead = *cursor;
    let tag = ahead.eat("(").then(|| ahead.name(&WORD))?;
    (!tag.is_empty() && tag.bytes().all(|byte| byte.is_ascii_digit()) && ahead.eat(")")).then(|| {
        ahead.skip_space();
        *cursor = ahead;
        tag
    })
}

/// Whether a bracket opens a list of values rather than of features.
fn opens_list(mut cursor: TextCursor) -> bool {
    cursor.eat("[");
    cursor.skip_space();
    if cursor.eat("->") {
        return true;
    } else if cursor.eat("]") || cursor.eat("+") {
        return false;
    } else if cursor.eat("-") {
        return cursor.peek().is_some_and(|next| next.is_ascii_digit());
    }
    cursor.name(&FEATURE_NAME);
    cursor.skip_space();
    !cursor.eat("=") && !cursor.eat("->")
}

/// A name in a grammar without features. NLTK's normal forms join names, the treebank's tags for
/// punctuation among them, as in `S|<NP-,>`, `NP^<S>` and `FRAG+.`.
fn plain_name<'t>(cursor: &mut TextCursor<'t>) -> &'t str {
    let from = cursor.position();
    let name = treebank_tag(cursor).unwrap_or_else(|| cursor.name(&PLAIN_NAME));
    let mut ahead = *cursor;
    let goes_on = match cursor.peek() {
        None | Some(b' ' | b'\n') => false,
        _ => ahead.eat("|<") || name.contains("^<") && !name.ends_with('>') || name.ends_with(['+', '@']),
    };
    if goes_on && !name.is_empty() {
        cursor.until(char::is_whitespace);
    }
    cursor.since(from)
}

/// The Penn Treebank's tags for punctuation, where they stand alone.
fn treebank_tag<'t>(cursor: &mut TextCursor<'t>) -> Option<&'t str> {
    let mut ahead = *cursor;
    let is_likely = matches!(cursor.peek()?, b'\'' | b'`' | b',' | b'.' | b':' | b'#');
    let tag = is_likely.then(|| ahead.until(char::is_whitespace))?;
    if !["''", "``", ",", ".", ":", "#"].contains(&tag) {
        return None;
    }
    *cursor = ahead;
    Some(tag)
}
