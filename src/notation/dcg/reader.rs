//! Reads Prolog's clauses by operator precedence. A file can declare operators, so there is no fixed grammar.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::{Operator, Operators};
use super::syntax::{Clause, Term, TermKind};
use super::token::{Token, token_at, unescape};
use crate::limits::{Budget, Limit, Stop, deeper};
use crate::notation::clause::unexpected;
use crate::source::At;
use crate::source::Diagnostic;

pub(super) type SyntaxError = (At, Diagnostic);

const CLAUSE: u32 = 1200;
const ARGUMENT: u32 = 999;

/// What text in quotes is read as: the values of the flag `double_quotes`.
#[derive(Clone, Copy)]
pub(super) enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
}

pub(super) struct PrologReader<'a> {
    text: &'a str,
    pub operators: &'a mut Operators,
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    /// The characters that have been read as codes.
    pub codes: FxHashSet<char>,
    /// Where the budget ran out. The last clause is then no more than an error.
    pub stopped: Option<(At, Stop)>,
    budget: &'a mut Budget,
    next: Option<(Token, usize, usize)>,
    /// Where the last token that was taken ends.
    taken_to: usize,
    variables: FxHashMap<&'a str, usize>,
    variable_count: usize,
    depth: usize,
}

impl<'a> PrologReader<'a> {
    pub fn new(text: &'a str, operators: &'a mut Operators, budget: &'a mut Budget) -> Self {
        let start = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        let (next, variables) = (token_at(text, start), FxHashMap::default());
        PrologReader {
            text,
            operators,
            double_quotes: Quotes::String,
            back_quotes: Quotes::Codes,
            codes: FxHashSet::default(),
            stopped: None,
            budget,
            next,
            taken_to: start,
            variables,
            variable_count: 0,
            depth: 0,
        }
    }

    fn here(&self) -> At {
        self.next.map_or(At(self.taken_to, self.taken_to), |(_, start, end)| At(start, end))
    }

    fn token(&self) -> Option<Token> {
        self.next.map(|(token, ..)| token)
    }

    fn written(&self) -> &'a str {
        self.here().text(self.text)
    }

    fn advance(&mut self) {
        self.taken_to = self.here().1;
        self.next = token_at(self.text, self.taken_to);
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.written() == mark;
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let error = match self.written() {
            "'" | "\"" | "`" | "/*" => Diagnostic::error("this is never closed"),
            found => unexpected(what, found),
        };
        (self.here(), error)
    }

    fn expect(&mut self, mark: &str) -> Result<(), SyntaxError> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    /// After a mistake, reading goes on after the next full stop.
    pub fn clause(&mut self) -> Option<Result<Clause, SyntaxError>> {
        let (_, start, _) = self.next?;
        self.variables.clear();
        (self.variable_count, self.depth) = (0, 0);
        let mut term = self.term(CLAUSE);
        if term.is_ok() && self.token() != Some(Token::End) {
            term = Err(self.expected("an operator or a full stop"));
        }
        while self.token().is_some_and(|token| token != Token::End) {
            self.advance();
        }
        self.advance();
        Some(term.map(|term| Clause { at: At(start, self.taken_to), term, variables: self.variable_count }))
    }

    /// A term that is all of the text.
    pub fn description(&mut self) -> Result<Clause, SyntaxError> {
        let term = self.term(CLAUSE)?;
        if self.token().is_some() && !self.eat(".") {
            return Err(self.expected("the end"));
        }
        Ok(Clause { at: term.at, term, variables: self.variable_count })
    }

    fn descend(&mut self) -> Result<(), SyntaxError> {
        self.depth += 1;
        let spent = self.budget.spend(64).inspect_err(|&stop| self.stopped = Some((self.here(), stop)));
        spent
            .and(self.budget.limits.check(Limit::Nesting, self.depth))
            .map_err(|stop| (self.here(), stop.blame("this clause")))
    }

    fn ending_here(&self, start: usize, form: TermKind) -> Term {
        Term { at: At(start, self.taken_to), form }
    }

    fn term(&mut self, highest: u32) -> Result<Term, SyntaxError> {
        let (start, depth) = (self.here().0, self.depth);
        self.descend()?;
        let (mut left, mut priority) = deeper(|| self.operand(highest))?;
        while matches!(self.token(), Some(Token::Name | Token::Punctuation)) {
            let name = self.written();
            let fits = |operator: &&Operator| operator.priority <= highest && priority <= operator.left;
            let form = if let Some(&operator) = self.operators.infix.get(name).filter(fits) {
                priority = operator.priority;
                self.infix(left, operator.left, operator.right)?
            } else if let Some(&operator) = self.operators.postfix.get(name).filter(fits) {
                priority = operator.priority;
                self.advance();
                TermKind::Compound(name.to_owned(), vec![left])
            } else {
                break;
            };
            left = self.ending_here(start, form);
            self.descend()?;
        }
        self.depth = depth;
        Ok(left)
    }

    /// The operator is next.
    fn infix(&mut self, left: Term, highest_left: u32, highest_right: u32) -> Result<TermKind, SyntaxError> {
        let (name, mut parts) = (self.written(), vec![left]);
        if name == "," {
            while self.eat(",") {
                parts.push(self.term(highest_left)?);
            }
            return Ok(TermKind::Chain(",", parts));
        }
        if name == ";" || name == "|" {
            while self.eat(";") || self.eat("|") {
                parts.push(self.term(highest_left)?);
            }
            return Ok(TermKind::Chain(";", parts));
        }
        self.advance();
        parts.push(self.term(highest_right)?);
        Ok(TermKind::Compound(name.to_owned(), parts))
    }

    fn arguments(&mut self) -> Result<Vec<Term>, SyntaxError> {
        let mut arguments = vec![self.argument()?];
        while self.eat(",") {
            arguments.push(self.argument()?);
        }
        Ok(arguments)
    }

    /// SWI-Prolog lets an argument have any operator but the comma and the bar, as in `f(a :- b)`.
    fn argument(&mut self) -> Result<Term, SyntaxError> {
        let (start, left) = (self.here().0, self.term(ARGUMENT)?);
        let name = self.written();
        if self.token() != Some(Token::Name)
            || self.operators.infix.get(name).is_none_or(|operator| operator.priority <= ARGUMENT)
        {
            return Ok(left);
        }
        self.advance();
        self.descend()?;
        let right = deeper(|| self.argument())?;
        self.depth -= 1;
        Ok(self.ending_here(start, TermKind::Compound(name.to_owned(), vec![left, right])))
    }

    /// A term without an operator after it, and its priority.
    fn operand(&mut self, highest: u32) -> Result<(Term, u32), SyntaxError> {
        let (start, written) = (self.here().0, self.written());
        let inner = || unescape(&written[1..written.len() - 1], written.as_bytes()[0].into());
        let form = match self.token() {
            Some(Token::Name) => return self.named(written.to_owned(), highest),
            Some(Token::Quoted) => return self.named(inner(), 0),
            Some(Token::Punctuation) if "([{".contains(written) => return Ok((self.bracketed()?, 0)),
            Some(Token::Variable) => TermKind::Variable(self.variable(written)),
            Some(Token::Number) => TermKind::Number(number(written)),
            Some(Token::Code) => self.code(unescape(&written[2..], '\'').chars().next().unwrap_or_default()),
            Some(Token::Text) => {
                self.quoted_text(inner(), if written.starts_with('"') { self.double_quotes } else { self.back_quotes })
            }
            _ => return Err(self.expected("a term")),
        };
        self.advance();
        Ok((self.ending_here(start, form), 0))
    }

    fn code(&mut self, character: char) -> TermKind {
        self.codes.insert(character);
        TermKind::Code(character)
    }

    /// The token is next. Each character of a list has the place of the whole.
    fn quoted_text(&mut self, text: String, quotes: Quotes) -> TermKind {
        let at = self.here();
        let characters: Vec<TermKind> = match quotes {
            Quotes::String => return TermKind::Text(text),
            Quotes::Atom => return TermKind::Atom(text),
            Quotes::Chars => text.chars().map(|character| TermKind::Atom(character.into())).collect(),
            Quotes::Codes => text.chars().map(|character| self.code(character)).collect(),
        };
        TermKind::List(characters.into_iter().map(|form| Term { at, form }).collect(), None)
    }

    fn variable(&mut self, name: &'a str) -> usize {
        if name == "_" || !self.variables.contains_key(name) {
            self.variables.insert(name, self.variable_count);
            self.variable_count += 1;
        }
        self.variables[name]
    }

    /// An atom, a compound term, a negative number, or a prefix operator with its operand.
    fn named(&mut self, name: String, highest: u32) -> Result<(Term, u32), SyntaxError> {
        let start = self.here().0;
        self.advance();
        let is_adjacent = self.here().0 == self.taken_to;
        if is_adjacent && self.eat("(") {
            // SWI-Prolog calls `s()` as it calls `s`.
            if self.eat(")") {
                return Ok((self.ending_here(start, TermKind::Atom(name)), 0));
            }
            let arguments = self.arguments()?;
            self.expect(")")?;
            return Ok((self.ending_here(start, TermKind::Compound(name, arguments)), 0));
        }
        if is_adjacent && name == "-" && self.token() == Some(Token::Number) {
            let negative = format!("-{}", number(self.written()));
            self.advance();
            return Ok((self.ending_here(start, TermKind::Number(negative)), 0));
        }
        let has_operand = match self.token() {
            None | Some(Token::End) => false,
            Some(Token::Punctuation) => "([{".contains(self.written()),
            Some(Token::Name) => {
                !self.operators.infix.contains_key(self.written()) || self.operators.prefix.contains_key(self.written())
            }
            Some(_) => true,
        };
        match self.operators.prefix.get(&name).copied() {
            Some(operator) if has_operand && highest > 0 => {
                let operand = self.term(operator.right.min(highest))?;
                Ok((self.ending_here(start, TermKind::Compound(name, vec![operand])), operator.priority.min(highest)))
            }
            _ => Ok((self.ending_here(start, TermKind::Atom(name)), 0)),
        }
    }

    fn bracketed(&mut self) -> Result<Term, SyntaxError> {
        let (start, opening) = (self.here().0, self.written());
        self.advance();
        let form = match opening {
            "(" => {
                let inner = self.term(CLAUSE)?;
                self.expect(")")?;
                inner.form
            }
            "{" if self.eat("}") => TermKind::Atom("{}".to_owned()),
            "{" => {
                let inner = self.term(CLAUSE)?;
                self.expect("}")?;
                TermKind::Compound("{}".to_owned(), vec![inner])
            }
            _ if self.eat("]") => TermKind::List(Vec::new(), None),
            _ => {
                let items = self.arguments()?;
                let tail = if self.eat("|") { Some(self.argument()?) } else { None };
                self.expect("]")?;
                match tail {
                    Some(Term { form: TermKind::List(more, tail), .. }) => {
                        TermKind::List(items.into_iter().chain(more).collect(), tail)
                    }
                    tail => TermKind::List(items, tail.map(Box::new)),
                }
            }
        };
        Ok(self.ending_here(start, form))
    }
}

fn number(written: &str) -> String {
    let written = &written.replace('_', "");
    let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| written.starts_with(prefix));
    let integer = radix.map_or_else(|| written.parse(), |(_, radix)| u128::from_str_radix(&written[2..], radix));
    match (integer, written.parse::<f64>()) {
        (Ok(integer), _) => integer.to_string(),
        (_, Ok(float)) if written.contains(['.', 'e', 'E']) => format!("{float:?}"),
        _ => written.clone(),
    }
}
