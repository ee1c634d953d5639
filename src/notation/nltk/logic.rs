//! Reads NLTK's logic syntax, which stands between `<` and `>`.

use super::cursor::{ReadError, TextCursor};
use crate::fs::{BINDERS, NEGATION, Sort, Symbols, Term, TermId, Terms, Value};
use crate::limits::{Limit, Limits, deeper};
use crate::source::Diagnostic;

/// Each spelling, with its constant and how loosely it binds. Longer spellings come first.
const OPERATORS: [(&str, &str, u8); 14] = [
    ("<->", "<->", 9),
    ("<=>", "<->", 9),
    ("iff", "<->", 9),
    ("->", "->", 8),
    ("=>", "->", 8),
    ("implies", "->", 8),
    ("|", "|", 7),
    ("or", "|", 7),
    ("&", "&", 6),
    ("^", "&", 6),
    ("and", "&", 6),
    ("!=", "=", 4),
    ("==", "=", 4),
    ("=", "=", 4),
];
const QUANTIFIERS: [(&str, &str); 6] = [
    ("all", "all"),
    ("forall", "all"),
    ("exists", "exists"),
    ("exist", "exists"),
    ("some", "exists"),
    ("iota", "iota"),
];

const LAMBDA_BODY: u8 = 1;
const NEGATED: u8 = 2;
const APPLICATION: u8 = 3;
const QUANTIFIED: u8 = 5;
const WHOLE: u8 = 10;

pub(super) struct LogicReader<'a, 't> {
    pub cursor: &'a mut TextCursor<'t>,
    pub symbols: &'a mut Symbols,
    /// The value of `?x`, `@x` or a free `x`.
    pub variable: &'a mut dyn FnMut(&'t str) -> Value,
    pub limits: &'a Limits,
    pub terms: Terms,
    pub bound: Vec<&'t str>,
}

impl<'t> LogicReader<'_, 't> {
    /// Reads up to and including the closing `>`.
    pub fn read(&mut self) -> Result<TermId, ReadError> {
        let term = match self.app_shorthand() {
            Some([function, argument]) => {
                let (function, argument) = (self.leaf(function)?, self.leaf(argument)?);
                self.add(Term::Apply(function, argument))?
            }
            None => self.expression(WHOLE, 0)?,
        };
        if self.eat(">") { Ok(term) } else { Err(self.cursor.expected("`>`")) }
    }

    /// `<app(?f,?a)>` is `<?f(?a)>`, but only as a whole value whose variables have only small letters.
    fn app_shorthand(&mut self) -> Option<[&'t str; 2]> {
        let mut ahead = *self.cursor;
        let inside = ahead.eat("app(").then(|| ahead.until(|next| next == ')'))?;
        let (function, argument) = inside.split_once(',')?;
        let names = [function.trim_end(), argument.trim_start()];
        let is_plain = |name: &&str| {
            name.len() > 1 && name.starts_with('?') && name.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
        };
        if !(names.iter().all(is_plain) && ahead.eat(")") && ahead.peek() == Some(b'>')) {
            return None;
        }
        *self.cursor = ahead;
        Some(names)
    }

    fn name(&mut self) -> &'t str {
        self.cursor.skip_space();
        self.cursor.until(|next| next.is_whitespace() || "-\\.(),!&^|>=<".contains(next))
    }

    fn eat(&mut self, token: &str) -> bool {
        self.cursor.skip_space();
        let before = *self.cursor;
        let found = if token.starts_with(char::is_alphabetic) { self.name() == token } else { self.cursor.eat(token) };
        *self.cursor = if found { *self.cursor } else { before };
        found
    }

    fn add(&mut self, term: Term) -> Result<TermId, ReadError> {
        self.terms.add(term).ok_or_else(|| {
            self.cursor.mistake_since(self.cursor.position(), Diagnostic::error("this expression is too long"))
        })
    }

    fn applied(&mut self, constant: &str, arguments: &[TermId]) -> Result<TermId, ReadError> {
        let constant = Term::Constant(self.symbols.intern(constant));
        arguments.iter().try_fold(self.add(constant)?, |function, &argument| self.add(Term::Apply(function, argument)))
    }

    /// An expression, and the operators after it that bind more tightly than `context`.
    fn expression(&mut self, context: u8, depth: usize) -> Result<TermId, ReadError> {
        let here = self.cursor.position();
        self.limits
            .check(Limit::Nesting, depth)
            .map_err(|stop| self.cursor.mistake_since(here, stop.blame("this expression")))?;
        let mut term = deeper(|| self.primary(depth + 1))?;
        loop {
            if APPLICATION <= context && self.eat("(") {
                term = self.arguments(term, depth + 1)?;
            } else if let Some(&(written, constant, binding)) =
                OPERATORS.iter().find(|(written, _, binding)| *binding < context && self.eat(written))
            {
                let right = deeper(|| self.expression(binding, depth + 1))?;
                term = self.applied(constant, &[term, right])?;
                term = if written == "!=" { self.applied(NEGATION, &[term])? } else { term };
            } else {
                return Ok(term);
            }
        }
    }

    fn arguments(&mut self, mut function: TermId, depth: usize) -> Result<TermId, ReadError> {
        loop {
            let argument = self.expression(WHOLE, depth)?;
            function = self.add(Term::Apply(function, argument))?;
            if self.eat(")") {
                return Ok(function);
            } else if !self.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
        }
    }

    fn primary(&mut self, depth: usize) -> Result<TermId, ReadError> {
        if self.eat("(") {
            let inner = self.expression(WHOLE, depth)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.cursor.expected("`)`")) };
        } else if ["-", "!", "not"].iter().any(|negation| self.eat(negation)) {
            return self.expression(NEGATED, depth).and_then(|inner| self.applied(NEGATION, &[inner]));
        } else if self.eat("\\") {
            return self.binding("\\", LAMBDA_BODY, depth);
        } else if let Some((_, quantifier)) = QUANTIFIERS.iter().find(|(written, _)| self.eat(written)) {
            return self.binding(quantifier, QUANTIFIED, depth);
        }
        let from = self.cursor.position();
        let name = self.name();
        if name.is_empty() {
            return Err(self.cursor.expected("an expression"));
        } else if name.starts_with('[') {
            let error = Diagnostic::error("this looks like a DRS, and DRSs are not supported");
            let help = "write the meaning in first-order logic, as `exists x.owl(x)`".to_owned();
            return Err(self.cursor.mistake_since(from, error.help(help)));
        }
        if !self.eat("(") {
            return self.leaf(name);
        }
        // NLTK refuses `p(x)`, since `p` is an individual variable. Its writer means a constant.
        let is_constant = matches!(Sort::of(name), Some(Sort::Individual | Sort::Event)) && !self.bound.contains(&name);
        let function = if is_constant { self.applied(name, &[])? } else { self.leaf(name)? };
        self.arguments(function, depth)
    }

    fn leaf(&mut self, name: &'t str) -> Result<TermId, ReadError> {
        let term = match self.bound.iter().rev().position(|&bound| bound == name) {
            Some(index) => Term::Bound(index),
            None if name.starts_with('@') => Term::Open((self.variable)(name), None),
            None if name.starts_with('?') || Sort::of(name).is_some() => {
                Term::Open((self.variable)(name), Some(self.symbols.intern(name)))
            }
            None => Term::Constant(self.symbols.intern(name)),
        };
        self.add(term)
    }

    fn binding(&mut self, binder: &str, context: u8, depth: usize) -> Result<TermId, ReadError> {
        let mut names = Vec::new();
        loop {
            let before = *self.cursor;
            let name = self.name();
            if name.is_empty() || name == "not" || QUANTIFIERS.iter().any(|&(written, _)| written == name) {
                *self.cursor = before;
                break;
            }
            names.push(name);
        }
        if names.is_empty() {
            return Err(self.cursor.expected("a variable"));
        }
        self.eat(".");
        self.bound.extend(&names);
        let mut body = self.expression(context, depth + names.len())?;
        self.bound.truncate(self.bound.len() - names.len());
        let binder = BINDERS.iter().position(|&known| known == binder).unwrap_or_default();
        for name in names.into_iter().rev() {
            body = self.add(Term::Bind(binder, Sort::of(name).unwrap_or(Sort::Individual), body))?;
        }
        Ok(body)
    }
}
