//! Xerox's regular expressions, as a lexc file has them in `< >` and under `Definitions`.
//!
//! `?` stands for every letter of the whole lexicon, and for those that it does not mention. So an expression is split
//! into tokens where it stands, and compiled once all files have been read. Rewrite rules are not supported.

use rustc_hash::FxHashMap;

use super::builder::{ArcSymbol, TransducerBuilder};
use super::relation::Relation;
use crate::limits::{Budget, Limit, Stop, deeper};
use crate::source::{Diagnostic, Span};

const COMPILE: &str =
    "compile the file with `foma -e 'read lexc FILE.lexc' -e 'write att FILE.att' -s`, and load FILE.att";

/// The longest first. Those that nothing below takes are here so that an error can name them.
const OPERATORS: [&str; 38] = [
    "(->)", ".o.", ".x.", ".O.", ".P.", ".p.", "./.", ".#.", "@->", "<->", "<=>", "->", "<-", "=>", "<>", "||", "$.",
    "$?", ".r", ".i", ".u", ".l", "[", "]", "(", ")", "|", "&", "-", "/", "~", "\\", "$", "*", "+", ":", "?", "_",
];
const RESERVED: &str = "-|<>!,.^:\";@~\\&?$+*/_(){}[]";

pub(super) enum RegexError {
    Syntax(Span, Diagnostic),
    Stop(Stop),
}

impl From<Stop> for RegexError {
    fn from(stop: Stop) -> Self {
        RegexError::Stop(stop)
    }
}

fn syntax_error<T>(span: Span, message: String, help: &str) -> Result<T, RegexError> {
    Err(RegexError::Syntax(span, Diagnostic::error(message).help(help.to_owned())))
}

#[derive(Clone, PartialEq)]
enum RegexToken {
    Operator(&'static str),
    /// One symbol, or the letters of `{abc}`.
    Symbols(Vec<ArcSymbol>),
    Defined(String),
    /// `^2`, `^>2`, `^<2` or `^{2,4}`: the least and the most times.
    Times(usize, Option<usize>),
    Weight(f32),
}

pub(super) struct Regex {
    tokens: Vec<(RegexToken, Span)>,
    pub span: Span,
}

/// The length of the escaped character, quoted symbol, `{string}` or comment that a text starts with.
fn opaque_length(text: &str) -> Option<usize> {
    let through = |close: char| text[1..].find([close, '\n']).filter(|&at| text[1 + at..].starts_with(close));
    match text.as_bytes().first()? {
        b'%' => Some(text.ceil_char_boundary(2.min(text.len()))),
        b'"' if text.starts_with(r#""\"""#) => Some(4),
        b'"' => through('"').map(|at| at + 2),
        b'{' => through('}').map(|at| at + 2),
        b'!' => Some(text.find('\n').unwrap_or(text.len())),
        _ => None,
    }
}

/// Where the expression at the start of a text ends: at a `;`, or at a `>` that is no part of an operator.
pub(super) fn end_of_regex(text: &str) -> usize {
    let mut at = 0;
    while let Some(next) = text[at..].chars().next() {
        let is_operator = ["->", "=>", "^>", "<>"].iter().any(|operator| text[at..].starts_with(operator));
        match next {
            ';' | '>' => break,
            _ if is_operator => at += 2,
            _ => at += opaque_length(&text[at..]).unwrap_or(next.len_utf8()),
        }
    }
    at
}

/// What follows `^`, and its length.
fn times(text: &str) -> Option<(RegexToken, usize)> {
    let number = |from: usize| {
        let end = from + text.get(from..)?.bytes().take_while(u8::is_ascii_digit).count();
        Some((text[from..end].parse::<usize>().ok()?, end))
    };
    let mark = text.chars().next().filter(|mark| "<>{".contains(*mark));
    let (first, end) = number(usize::from(mark.is_some()))?;
    let (last, end) = if text[end..].starts_with(',') { number(end + 1)? } else { (first, end) };
    match mark {
        Some('>') => Some((RegexToken::Times(first.saturating_add(1), None), end)),
        Some('<') => Some((RegexToken::Times(0, Some(first.checked_sub(1)?)), end)),
        Some(_) => text[end..].starts_with('}').then_some((RegexToken::Times(first, Some(last)), end + 1)),
        None => Some((RegexToken::Times(first, Some(last)), end)),
    }
}

fn unquoted(inside: &str) -> String {
    let coded = inside.strip_prefix("\\u").and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?));
    coded.map_or_else(|| inside.replace("\\t", "\t").replace("\\\"", "\"").replace("\\\\", "\\"), String::from)
}

impl Regex {
    /// `span` is that of the text.
    pub fn read(
        text: &str,
        span: Span,
        is_defined: impl Fn(&str) -> bool,
        builder: &mut TransducerBuilder,
    ) -> Result<Regex, RegexError> {
        let (mut tokens, mut at) = (Vec::new(), 0);
        while let Some(first) = text[at..].chars().next() {
            let (rest, opaque) = (&text[at..], opaque_length(&text[at..]));
            let mut symbol = |name: &str, length: usize| builder.symbol(name, span.part(at..at + length));
            let (token, length) = if first.is_ascii_whitespace() || first == '!' {
                at += opaque.unwrap_or(1);
                continue;
            } else if let ('"', Some(length)) = (first, opaque) {
                (RegexToken::Symbols(vec![symbol(&unquoted(&rest[1..length - 1]), length)]), length)
            } else if let ('{', Some(length)) = (first, opaque) {
                let letters = rest[1..length - 1].chars().map(|letter| symbol(&letter.to_string(), length));
                (RegexToken::Symbols(letters.collect()), length)
            } else if let Some((token, length)) = rest.strip_prefix('^').and_then(times) {
                (token, 1 + length)
            } else if let Some(after) = rest.strip_prefix("::")
                && let Some(digits) = after.split(|next: char| !next.is_ascii_digit() && !".-".contains(next)).next()
                && let Ok(weight) = digits.parse()
            {
                (RegexToken::Weight(weight), 2 + digits.len())
            } else if let Some(operator) = OPERATORS.into_iter().find(|operator| rest.starts_with(operator)) {
                (RegexToken::Operator(operator), operator.len())
            } else if RESERVED.contains(first) {
                let help = format!("as a letter it is written `%{first}`");
                return syntax_error(span.part(at..at + 1), format!("`{first}` has no meaning here"), &help);
            } else {
                let ends = |next: char| next.is_ascii_whitespace() || RESERVED.contains(next);
                let written = &rest[..super::lexc::find_unescaped(rest, ends).unwrap_or(rest.len())];
                let token = match written {
                    "0" => RegexToken::Symbols(vec![ArcSymbol::Epsilon]),
                    _ if is_defined(written) => RegexToken::Defined(written.to_owned()),
                    _ => RegexToken::Symbols(vec![symbol(&super::lexc::unescaped(written), written.len())]),
                };
                (token, written.len())
            };
            tokens.push((token, span.part(at..at + length)));
            at += length;
        }
        Ok(Regex { tokens, span })
    }

    /// `any` is the relation of `?`.
    pub fn compile(
        &self,
        any: &Relation,
        definitions: &FxHashMap<&str, Relation>,
        budget: &mut Budget,
    ) -> Result<Relation, RegexError> {
        let end = self.span.part(self.span.range().len()..self.span.range().len());
        let mut compiler = RegexCompiler { rest: &self.tokens, end, any, definitions, depth: 0, budget };
        let relation = compiler.composition()?;
        if compiler.rest.is_empty() { Ok(relation) } else { compiler.expected("the end of the expression") }
    }
}

/// Recursive descent, with a method for each level of precedence, the loosest first.
struct RegexCompiler<'a> {
    rest: &'a [(RegexToken, Span)],
    end: Span,
    any: &'a Relation,
    definitions: &'a FxHashMap<&'a str, Relation>,
    depth: usize,
    budget: &'a mut Budget,
}

type Compiling = Result<Relation, RegexError>;

impl<'a> RegexCompiler<'a> {
    fn peek(&self) -> Option<&'a RegexToken> {
        self.rest.first().map(|(token, _)| token)
    }

    fn take(&mut self, wanted: &[&str]) -> Option<&'static str> {
        let Some(&RegexToken::Operator(operator)) = self.peek() else { return None };
        wanted.contains(&operator).then(|| self.rest = &self.rest[1..]).map(|()| operator)
    }

    fn expected(&self, wanted: &str) -> Compiling {
        match self.rest.first() {
            Some(&(RegexToken::Operator(operator), span)) if operator.len() > 1 || operator == "_" => {
                syntax_error(span, format!("the operator `{operator}` cannot be read here"), COMPILE)
            }
            next => {
                let span = next.map_or(self.end, |&(_, span)| span);
                syntax_error(span, format!("expected {wanted}"), "`%` makes a letter of the character after it")
            }
        }
    }

    fn nested(&mut self, level: fn(&mut Self) -> Compiling) -> Compiling {
        self.depth += 1;
        self.budget.limits.check(Limit::Nesting, self.depth)?;
        let relation = deeper(|| level(self));
        self.depth -= 1;
        relation
    }

    fn composition(&mut self) -> Compiling {
        let mut left = self.choice()?;
        while let Some(operator) = self.take(&[".o.", ".x."]) {
            let right = self.choice()?;
            left = if operator == ".o." { left.compose(&right, self.budget)? } else { left.cross(right, self.budget)? };
        }
        Ok(left)
    }

    fn choice(&mut self) -> Compiling {
        let mut left = self.sequence()?;
        while let Some(operator) = self.take(&["|", "&", "-"]) {
            let right = self.sequence()?;
            left = match operator {
                "|" => left.union(&right, self.budget)?,
                _ => left.filter(&right, operator == "&", self.budget)?,
            };
        }
        Ok(left)
    }

    fn sequence(&mut self) -> Compiling {
        let mut parts = vec![self.ignoring()?];
        while let Some(
            RegexToken::Symbols(_) | RegexToken::Defined(_) | RegexToken::Operator("[" | "(" | "?" | "~" | "\\" | "$"),
        ) = self.peek()
        {
            parts.push(self.ignoring()?);
        }
        Ok(Relation::sequence(&Vec::from_iter(&parts), self.budget)?)
    }

    fn ignoring(&mut self) -> Compiling {
        let mut left = self.prefixed()?;
        while self.take(&["/"]).is_some() {
            left = left.ignoring(&self.prefixed()?, self.budget)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Compiling {
        let Some(operator) = self.take(&["~", "$"]) else { return self.suffixed() };
        let (operand, anything) = (self.nested(Self::prefixed)?, self.any.repeated(0, None, self.budget)?);
        Ok(match operator {
            "~" => anything.filter(&operand, false, self.budget)?,
            _ => Relation::sequence(&[&anything, &operand, &anything], self.budget)?,
        })
    }

    fn suffixed(&mut self) -> Compiling {
        let mut operand = self.pair()?;
        let alone = |symbol| [if symbol == ArcSymbol::Unknown { ArcSymbol::Identity } else { symbol }; 2];
        loop {
            self.budget.spend(64)?;
            operand = match self.peek() {
                Some(RegexToken::Operator("*")) => operand.repeated(0, None, self.budget)?,
                Some(RegexToken::Operator("+")) => operand.repeated(1, None, self.budget)?,
                Some(RegexToken::Operator(".r")) => operand.reversed(),
                Some(RegexToken::Operator(".i")) => operand.relabelled(|[upper, lower]| [lower, upper]),
                Some(RegexToken::Operator(".u")) => operand.relabelled(|[upper, _]| alone(upper)),
                Some(RegexToken::Operator(".l")) => operand.relabelled(|[_, lower]| alone(lower)),
                Some(&RegexToken::Times(least, most)) => operand.repeated(least, most, self.budget)?,
                Some(&RegexToken::Weight(weight)) => operand.weighted(weight),
                _ => return Ok(operand),
            };
            self.rest = &self.rest[1..];
        }
    }

    fn pair(&mut self) -> Compiling {
        if self.take(&["\\"]).is_some() {
            let excluded = self.nested(Self::pair)?;
            return Ok(self.any.filter(&excluded, false, self.budget)?);
        }
        let upper = self.atom()?;
        if self.take(&[":"]).is_none() {
            return Ok(upper);
        }
        let lower = self.atom()?;
        Ok(upper.cross(lower, self.budget)?)
    }

    fn atom(&mut self) -> Compiling {
        if let Some(opening) = self.take(&["[", "("]) {
            let closing = if opening == "[" { "]" } else { ")" };
            if self.take(&[closing]).is_some() {
                return Ok(Relation::sequence(&[], self.budget)?);
            }
            let inner = self.nested(Self::composition)?;
            return match self.take(&[closing]) {
                None => self.expected(&format!("`{closing}`")),
                Some("]") => Ok(inner),
                Some(_) => Ok(inner.repeated(0, Some(1), self.budget)?),
            };
        }
        let letters: Vec<Relation>;
        let parts = match self.peek() {
            Some(RegexToken::Operator("?")) => vec![self.any],
            // A definition that had an error is missing, and stands for the empty string.
            Some(RegexToken::Defined(name)) => Vec::from_iter(self.definitions.get(name.as_str())),
            Some(RegexToken::Symbols(symbols)) => {
                letters = symbols.iter().map(|&symbol| Relation::one_of([[symbol; 2]])).collect();
                letters.iter().collect()
            }
            _ => return self.expected("a symbol or a bracket"),
        };
        self.rest = &self.rest[1..];
        Ok(Relation::sequence(&parts, self.budget)?)
    }
}
