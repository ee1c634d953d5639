//! Reads Lisp as data, for the LKB's scripts and parameter files. Nothing is run.

use super::comments::block_length;
use crate::limits::{Limit, Limits, deeper};
use crate::source::At;
use crate::source::Diagnostic;

/// What `#+` and `#-` take this Lisp to have.
const FEATURES: [&str; 5] = ["lkb", "mrs", "common-lisp", "ansi-cl", "ics"];

#[derive(Debug)]
pub(super) struct LispForm {
    pub at: At,
    pub datum: Datum,
}

#[derive(Debug)]
pub(super) enum Datum {
    /// Or a number. It is in lower case, without its package or the colon of a keyword.
    Symbol(String),
    /// A string or a character.
    Text(String),
    List(Vec<LispForm>),
    Quoted(Box<LispForm>),
    /// After a comma, inside a backquote.
    Unquoted(Box<LispForm>),
}

impl LispForm {
    pub fn symbol(&self) -> Option<&str> {
        if let Datum::Symbol(name) = &self.datum { Some(name) } else { None }
    }

    /// The name of the function and its arguments.
    pub fn call(&self) -> Option<(&str, &[LispForm])> {
        let Datum::List(forms) = &self.datum else { return None };
        let (function, arguments) = forms.split_first()?;
        Some((function.symbol()?, arguments))
    }

    fn is_feature(&self) -> bool {
        match self.call() {
            Some(("and", features)) => features.iter().all(LispForm::is_feature),
            Some(("or", features)) => features.iter().any(LispForm::is_feature),
            Some(("not", features)) => !features.iter().any(LispForm::is_feature),
            _ => self.symbol().is_some_and(|name| FEATURES.contains(&name)),
        }
    }
}

type Read<T> = Result<T, (At, Diagnostic)>;

/// The forms up to the first error, and that error.
pub(super) fn read(text: &str, limits: &Limits) -> (Vec<LispForm>, Option<(At, Diagnostic)>) {
    let (mut reader, mut forms) = (LispReader { text, at: 0, limits }, Vec::new());
    while reader.at < text.len() {
        match reader.form(0) {
            Ok(Some(form)) => forms.push(form),
            // Lisp ignores a closing bracket too many.
            Ok(None) => _ = reader.take(")"),
            Err(error) => return (forms, Some(error)),
        }
    }
    (forms, None)
}

struct LispReader<'a> {
    text: &'a str,
    at: usize,
    limits: &'a Limits,
}

impl<'a> LispReader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, wanted: &str) -> bool {
        let is_next = self.rest().starts_with(wanted);
        self.at += if is_next { wanted.len() } else { 0 };
        is_next
    }

    /// The next form, past comments and forms for other Lisps. `None` before a closing bracket and at the end.
    fn form(&mut self, depth: usize) -> Read<Option<LispForm>> {
        loop {
            self.at = self.text.len() - self.rest().trim_start().len();
            let start = self.at;
            let here = At(start, start + 1);
            let error = |message: &str| (here, Diagnostic::error(message));
            if self.rest().is_empty() || self.rest().starts_with(')') {
                return Ok(None);
            }
            self.limits.check(Limit::Nesting, depth).map_err(|stop| (here, stop.blame("this form")))?;
            let operand = |reader: &mut Self| {
                deeper(|| reader.form(depth + 1))?.map(Box::new).ok_or_else(|| error("a form must follow this"))
            };
            let datum = if self.take(";") {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
                continue;
            } else if self.take("#|") {
                self.at += block_length(self.rest(), 1).ok_or_else(|| error("this comment is never closed"))?;
                continue;
            } else if self.take("#+") || self.take("#-") {
                let wants_feature = self.text[..self.at].ends_with('+');
                if operand(self)?.is_feature() != wants_feature {
                    deeper(|| self.form(depth + 1))?;
                }
                continue;
            } else if self.take("(") {
                let mut forms = Vec::new();
                while let Some(form) = deeper(|| self.form(depth + 1))? {
                    forms.push(form);
                }
                self.take(")").then_some(Datum::List(forms)).ok_or_else(|| error("this bracket is never closed"))?
            } else if self.take("'") || self.take("`") || self.take("#'") {
                Datum::Quoted(operand(self)?)
            } else if self.take(",@") || self.take(",") {
                Datum::Unquoted(operand(self)?)
            } else if self.take("\"") || self.take("#p\"") || self.take("#P\"") {
                Datum::Text(self.up_to('"').ok_or_else(|| error("this string is never closed"))?)
            } else if self.take("|") {
                Datum::Symbol(self.up_to('|').ok_or_else(|| error("this symbol is never closed"))?.to_lowercase())
            } else if self.take("#\\") {
                Datum::Text(self.token().to_owned())
            } else {
                Datum::Symbol(self.token().rsplit(':').next().unwrap_or_default().to_lowercase())
            };
            return Ok(Some(LispForm { at: At(start, self.at), datum }));
        }
    }

    /// One character, whatever it is, and those after it up to a delimiter.
    fn token(&mut self) -> &'a str {
        let rest = self.rest();
        let is_delimiter = |&(_, character): &(usize, char)| character.is_whitespace() || "()\";'".contains(character);
        let length = rest.char_indices().skip(1).find(is_delimiter).map_or(rest.len(), |(offset, _)| offset);
        self.at += length;
        &rest[..length]
    }

    fn up_to(&mut self, closer: char) -> Option<String> {
        let (mut text, mut characters) = (String::new(), self.rest().chars());
        loop {
            match characters.next()? {
                '\\' => text.push(characters.next()?),
                character if character == closer => break,
                character => text.push(character),
            }
        }
        self.at = self.text.len() - characters.as_str().len();
        Some(text)
    }
}
