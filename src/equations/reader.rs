//! Reads equations. `||` binds more loosely than `&`, and a comma more loosely than either.

use rustc_hash::FxHashMap;

use super::scanner::{find_unescaped, unescaped};
use super::{Designator, Equation, Form, Frame, Misread, Name, Operand, Root, Scanner, Stated};
use crate::limits::Limit;
use crate::source::{Diagnostic, Span, did_you_mean, is_name_character};

const CELLS_PER_EQUATION: usize = 8;

/// What `@name` stands for: its equations, and their number with all those inside them.
#[derive(Default)]
pub(crate) struct Abbreviations(FxHashMap<Name, (Vec<Stated>, usize)>);

pub(crate) struct EquationReader<'a> {
    pub scanner: Scanner<'a>,
    /// Each attribute that has been read, with its place.
    pub attributes: Vec<(Name, Span)>,
    abbreviations: Abbreviations,
    /// The equations that abbreviations have added to this statement.
    expanded: usize,
}

impl<'a> AsMut<Scanner<'a>> for EquationReader<'a> {
    fn as_mut(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }
}

fn bare(equations: Vec<Stated>) -> Vec<Equation> {
    equations.into_iter().map(|stated| std::sync::Arc::unwrap_or_clone(stated.equation)).collect()
}

fn depth_of(equation: &Equation) -> usize {
    let deepest = |inner: &Vec<Equation>| crate::limits::deeper(|| inner.iter().map(depth_of).max().unwrap_or(0));
    match equation {
        Equation::Not(inner) => 1 + deepest(inner),
        Equation::Any(alternatives) => 1 + alternatives.iter().map(deepest).max().unwrap_or(0),
        _ => 0,
    }
}

impl<'a> EquationReader<'a> {
    pub fn new(scanner: Scanner<'a>, abbreviations: Abbreviations) -> Self {
        EquationReader { scanner, attributes: Vec::new(), abbreviations, expanded: 0 }
    }

    pub fn into_abbreviations(self) -> Abbreviations {
        self.abbreviations
    }

    /// The rest of `let NAME = EQUATIONS`.
    pub fn abbreviation(&mut self) -> Result<(), Misread> {
        let start = self.scanner.position();
        let name = self.scanner.name("a name")?;
        self.scanner.expect("=")?;
        let equations = self.list()?;
        let mut size = 0;
        equations.iter().for_each(|stated| stated.equation.walk(&mut |_| size += 1));
        let depth = equations.iter().map(|stated| depth_of(&stated.equation)).max().unwrap_or(0);
        let within = self.scanner.limits.check(Limit::Nesting, depth);
        within.map_err(|stop| (self.scanner.since(start), stop.blame(&format!("`{name}`"))))?;
        self.abbreviations.0.insert(name, (equations, size));
        Ok(())
    }

    /// Equations between commas.
    pub fn list(&mut self) -> Result<Vec<Stated>, Misread> {
        let mut equations = self.disjunction()?;
        while self.scanner.eat(",") {
            equations.extend(self.disjunction()?);
        }
        Ok(equations)
    }

    pub fn disjunction(&mut self) -> Result<Vec<Stated>, Misread> {
        let start = self.scanner.position();
        let first = self.conjunction()?;
        if !self.scanner.sees("||") {
            return Ok(first);
        }
        let mut alternatives = vec![bare(first)];
        while self.scanner.eat("||") {
            alternatives.push(bare(self.conjunction()?));
        }
        Ok(vec![Stated::new(Equation::Any(alternatives), self.scanner.since(start))])
    }

    fn conjunction(&mut self) -> Result<Vec<Stated>, Misread> {
        let mut equations = self.group()?;
        while self.scanner.eat("&") {
            equations.extend(self.group()?);
        }
        Ok(equations)
    }

    fn group(&mut self) -> Result<Vec<Stated>, Misread> {
        let start = self.scanner.position();
        if self.scanner.eat("[") {
            let inner = if self.scanner.sees("]") { Vec::new() } else { Scanner::nested(self, Self::list)? };
            return self.scanner.expect("]").map(|()| inner);
        } else if self.scanner.eat("@") {
            return self.expand(start);
        }
        let equation = if self.scanner.eat_any(&["~", "\u{ac}"]) { self.negation(start)? } else { self.equation()? };
        Ok(vec![Stated::new(equation, self.scanner.since(start))])
    }

    fn expand(&mut self, start: usize) -> Result<Vec<Stated>, Misread> {
        let name = self.scanner.name("a name")?;
        let span = self.scanner.since(start);
        let Some((equations, size)) = self.abbreviations.0.get(&name) else {
            let help = did_you_mean(&name, self.abbreviations.0.keys().map(|known| &**known));
            return Err((span, Diagnostic::error(format!("no `let` above defines `{name}`")).help(help)));
        };
        self.expanded += size;
        let within = self.scanner.limits.check(Limit::Size, self.expanded * CELLS_PER_EQUATION);
        within.map_err(|stop| (span, stop.blame(&format!("`@{name}`"))))?;
        Ok(equations.clone())
    }

    pub fn begin_statement(&mut self) {
        self.expanded = 0;
    }

    fn negation(&mut self, start: usize) -> Result<Equation, Misread> {
        let inner = bare(Scanner::nested(self, Self::group)?);
        let mut has_member = false;
        inner.iter().for_each(|inner| inner.walk(&mut |inner| has_member |= matches!(inner, Equation::Member(..))));
        if has_member {
            return Err((self.scanner.since(start), Diagnostic::error("set membership cannot be negated")));
        }
        Ok(Equation::Not(inner))
    }

    fn equation(&mut self) -> Result<Equation, Misread> {
        let left = self.place()?.ok_or_else(|| self.scanner.expected("an equation, which starts with `^` or `!`"))?;
        let rest = self.scanner.rest();
        let is_constraint = ["=c", "=C"].iter().filter_map(|sign| rest.strip_prefix(sign)).any(|after| {
            !after.starts_with(|next| is_name_character(next) || next == '-')
                && !after.trim_start().starts_with([',', ';', '.', ']', ')', '&', '|'])
        });
        Ok(if is_constraint {
            self.scanner.advance(2);
            Equation::Constrain(left, self.operand()?)
        } else if self.scanner.eat("=") {
            Equation::Define(left, self.operand()?)
        } else if self.scanner.eat_any(&["~=", "\u{2260}"]) {
            Equation::Not(vec![Equation::Constrain(left, self.operand()?)])
        } else if self.scanner.eat_any(&["$", "\u{2208}"]) {
            Equation::Member(left, self.place()?.ok_or_else(|| self.scanner.expected("a set, such as `^ ADJUNCT`"))?)
        } else if left.path.is_empty() {
            return Err(self.scanner.expected("an attribute, `=` or `$`"));
        } else {
            Equation::Exists(left)
        })
    }

    /// `^ SUBJ NUM`, or the same in round brackets.
    fn place(&mut self) -> Result<Option<Designator>, Misread> {
        let mut ahead = self.scanner.clone();
        let is_bracketed = ahead.eat("(");
        let root = match () {
            () if ahead.eat_any(&["^", "\u{2191}"]) => Root::Up,
            () if ahead.eat_any(&["!", "\u{2193}"]) => Root::Down,
            () => return Ok(None),
        };
        self.scanner = ahead;
        let path = self.path()?;
        if is_bracketed {
            self.scanner.expect(")")?;
        }
        Ok(Some(Designator { root, path }))
    }

    pub fn path(&mut self) -> Result<Vec<Name>, Misread> {
        let mut path = Vec::new();
        // A name that starts a line begins the next statement, if a full stop has been forgotten.
        while self.scanner.sees_name() && !self.scanner.starts_line() {
            let start = self.scanner.position();
            path.push(self.scanner.name("an attribute")?);
            self.attributes.push((path[path.len() - 1].clone(), self.scanner.since(start)));
            let within = self.scanner.limits.check(Limit::Nesting, path.len());
            within.map_err(|stop| (self.scanner.since(start), stop.blame("this path")))?;
        }
        Ok(path)
    }

    fn operand(&mut self) -> Result<Operand, Misread> {
        if self.scanner.sees("'") {
            return self.form().map(Operand::Form);
        }
        match self.place()? {
            Some(place) => Ok(Operand::Place(place)),
            None => self.scanner.name("a value").map(Operand::Atom),
        }
    }

    fn form(&mut self) -> Result<Form, Misread> {
        let start = self.scanner.position();
        let text = self.scanner.quoted('\'')?;
        let Some(open) = find_unescaped(text, &['<']) else {
            return Ok(Form { name: unescaped(text).into(), frame: None });
        };
        let Some((thematic, others)) = text[open + 1..].split_once('>') else {
            return Err((self.scanner.since(start), Diagnostic::error("the `<` of this semantic form is not closed")));
        };
        let functions = |list: &str| {
            let names = list.split(|character| !is_name_character(character) && character != '-');
            names.filter(|name| !name.is_empty()).map(Name::from).collect()
        };
        let frame = Frame { thematic: functions(thematic), others: functions(others) };
        Ok(Form { name: unescaped(text[..open].trim_end()).into(), frame: Some(frame) })
    }
}
