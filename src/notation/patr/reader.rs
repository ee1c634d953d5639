//! Reads PC-PATR's statements by recursive descent.

use super::scanner::{Mistake, Scanner};
use super::syntax::{Description, Equation, EquationForm, Form, Logic, Part, Statement};
use crate::grammar::Connective;
use crate::limits::{Limit, Limits, deeper};
use crate::notation::clause::At;

type Read<T> = Result<T, Mistake>;

const OPERATORS: [(&str, Connective); 4] =
    [("&", |p, q| p && q), ("/", |p, q| p || q), ("->", |p, q| !p || q), ("<->", |p, q| p == q)];

pub(super) struct Reader<'t> {
    pub scanner: Scanner<'t>,
    limits: Limits,
    depth: usize,
}

impl<'t> Reader<'t> {
    pub fn new(scanner: Scanner<'t>, limits: Limits) -> Self {
        Reader { scanner, limits, depth: 0 }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let here = At(self.scanner.position, self.scanner.position);
        self.limits.check(Limit::Nesting, self.depth + 1).map_err(|stop| (here, stop.blame("this statement")))?;
        self.depth += 1;
        let result = deeper(|| read(self));
        self.depth -= 1;
        result
    }

    fn until<T>(
        &mut self,
        is_over: impl Fn(&Scanner) -> bool,
        mut read: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        std::iter::from_fn(|| (!is_over(&self.scanner)).then(|| read(self))).collect()
    }

    /// The next statement that matters, with its place.
    pub fn statement(&mut self) -> Option<Read<(At, Statement)>> {
        loop {
            while self.scanner.eat(".") {}
            let (start, keyword) = (self.scanner.position, self.scanner.keyword());
            if self.scanner.at_end() || keyword == Some("end") {
                return None;
            }
            let stranger = self.scanner.expected("Rule, Let, Define, Constraint or Parameter");
            self.scanner.name("");
            let statement = match keyword {
                Some("rule") => self.rule(),
                Some("let") => self.heading("be").and_then(|name| Ok(Statement::Let { name, items: self.items()? })),
                Some("define") => {
                    self.heading("as").and_then(|name| Ok(Statement::Define { name, assignments: self.equations()? }))
                }
                Some("constraint") => {
                    self.heading("is").and_then(|name| Ok(Statement::Constraint { name, logic: self.logic()? }))
                }
                Some("parameter") => self.parameter(),
                Some(_) => {
                    self.scanner.skip_statement();
                    continue;
                }
                None => Err(stranger),
            };
            let place = At(start, self.scanner.taken_to);
            let ended = statement.and_then(|statement| match self.scanner.at_statement_end() {
                true => Ok((place, statement)),
                false => Err(self.scanner.expected("the end of the statement")),
            });
            return Some(ended.inspect_err(|_| self.scanner.skip_statement()));
        }
    }

    fn heading(&mut self, verb: &str) -> Read<At> {
        let name = self.scanner.required_name("", "a name")?;
        if self.scanner.eat_word(verb) { Ok(name) } else { Err(self.scanner.expected(&format!("`{verb}`"))) }
    }

    fn parameter(&mut self) -> Read<Statement> {
        self.scanner.eat(":");
        let mut name = String::new();
        while !self.scanner.eat_word("is") {
            name += &self.scanner.required_name("", "`is`")?.text(self.scanner.text).to_lowercase();
        }
        let value = self.scanner.name("");
        self.until(
            |scanner| scanner.at_statement_end(),
            |reader| {
                if reader.scanner.sees("<") {
                    reader.path().map(drop)
                } else {
                    reader.scanner.required_name("", "a name").map(drop)
                }
            },
        )?;
        Ok(Statement::Parameter { name, value })
    }

    fn rule(&mut self) -> Read<Statement> {
        self.scanner.label()?;
        let mother = self.scanner.required_name("/", "a symbol")?;
        if !self.scanner.eat("->") && !self.scanner.eat("=") {
            return Err(self.scanner.expected("`->`"));
        }
        let daughters = self.right_side()?;
        self.scanner.eat(":");
        Ok(Statement::Rule { mother, daughters, equations: self.equations()? })
    }

    fn right_side(&mut self) -> Read<Part> {
        let deepest = self.limits.get(Limit::Nesting);
        let is_over = |scanner: &Scanner| {
            let mut ahead = *scanner;
            (0..=deepest).all(|_| ahead.eat("{"));
            scanner.at_statement_end() || ahead.sees("<") || ["/", ")", "}", ":"].iter().any(|end| scanner.sees(end))
        };
        let mut choices = vec![Part::Sequence(self.until(is_over, Self::part)?)];
        while self.scanner.eat("/") {
            choices.push(Part::Sequence(self.until(is_over, Self::part)?));
        }
        Ok(Part::Choice(choices))
    }

    fn part(&mut self) -> Read<Part> {
        if self.scanner.eat("(") {
            let inner = self.nested(Self::right_side)?;
            self.scanner.expect(")").map(|()| Part::Choice(vec![inner, Part::Sequence(Vec::new())]))
        } else if self.scanner.eat("{") {
            self.nested(Self::right_side).and_then(|inner| self.scanner.expect("}").map(|()| inner))
        } else {
            self.scanner.required_name("/", "a symbol").map(Part::Symbol)
        }
    }

    fn equations(&mut self) -> Read<Vec<Equation>> {
        self.until(|scanner| !scanner.sees("<") && !scanner.sees("{"), Self::equation)
    }

    fn equation(&mut self) -> Read<Equation> {
        let start = self.scanner.position;
        let form = if self.scanner.eat("{") {
            let mut choices = vec![self.nested(Self::equations)?];
            while self.scanner.eat("/") {
                choices.push(self.nested(Self::equations)?);
            }
            self.scanner.expect("}").map(|()| EquationForm::Choice(choices))?
        } else {
            let path = self.path()?;
            if self.scanner.eat("==") {
                EquationForm::Test(path, self.logic()?)
            } else if self.scanner.eat("<=") {
                EquationForm::Overlay(path, self.value("/")?)
            } else if self.scanner.eat("=>") || self.scanner.eat("=") {
                EquationForm::Equal(path, self.value("/")?)
            } else {
                return Err(self.scanner.expected("`=`, `<=` or `==`"));
            }
        };
        Ok(Equation { at: At(start, self.scanner.taken_to), form })
    }

    fn path(&mut self) -> Read<Vec<At>> {
        self.scanner.expect("<")?;
        let path = self.until(
            |scanner| scanner.sees(">") || scanner.at_line_with_keyword() && scanner.keyword() == Some("rule"),
            |reader| reader.scanner.name_or_sign(">", "a feature or `>`"),
        )?;
        self.limits.check(Limit::Nesting, path.len()).map_err(|stop| (path[0], stop.blame("this path")))?;
        self.scanner.expect(">").map(|()| path)
    }

    fn placed(&mut self, read: impl FnOnce(&mut Self) -> Read<Form>) -> Read<Description> {
        let start = self.scanner.position;
        let form = self.nested(read)?;
        Ok(Description { at: At(start + usize::from(matches!(form, Form::Default)), self.scanner.taken_to), form })
    }

    /// What a template or an entry's features consist of.
    pub fn items(&mut self) -> Read<Vec<Description>> {
        self.until(|scanner| scanner.at_statement_end(), Self::item)
    }

    pub fn item(&mut self) -> Read<Description> {
        self.placed(|reader| match () {
            () if reader.scanner.sees("<") => {
                let path = reader.path()?;
                reader.scanner.expect("=")?;
                Ok(Form::Feature(path, Box::new(reader.value("")?)))
            }
            () if reader.scanner.sees("[") => reader.structure(),
            () if reader.scanner.eat("{") => reader.alternatives(Self::item),
            () => reader.scanner.required_name("", "a template or a path").map(|_| Form::Template),
        })
    }

    fn alternatives(&mut self, mut read: impl FnMut(&mut Self) -> Read<Description>) -> Read<Form> {
        let choices =
            self.until(|scanner| scanner.sees("}"), |reader| read(reader).inspect(|_| _ = reader.scanner.eat("/")))?;
        self.scanner.expect("}").map(|()| Form::Any(choices))
    }

    fn value(&mut self, ends: &'static str) -> Read<Description> {
        self.placed(|reader| match () {
            () if reader.scanner.sees("<") => reader.path().map(Form::Path),
            () if reader.scanner.sees("[") => reader.structure(),
            () if reader.scanner.eat("{") => reader.alternatives(|reader| reader.value(ends)),
            () => Ok(match reader.scanner.name_or_sign(ends, "a value")?.text(reader.scanner.text).as_bytes() {
                [b'!', _, ..] => Form::Default,
                [b'^', digit @ b'1'..=b'9'] => Form::Binding(digit - b'0'),
                _ => Form::Atom,
            }),
        })
    }

    /// `[f: v  template]`.
    fn structure(&mut self) -> Read<Form> {
        self.scanner.expect("[")?;
        let entry = |reader: &mut Self| {
            let mut ahead = reader.scanner;
            let Some(feature) = ahead.name("").filter(|_| ahead.eat(":")) else { return reader.item() };
            reader.placed(|reader| {
                reader.scanner = ahead;
                Ok(Form::Feature(vec![feature], Box::new(reader.value("")?)))
            })
        };
        let entries = self.until(|scanner| scanner.sees("]"), entry)?;
        self.scanner.expect("]").map(|()| Form::All(entries))
    }

    /// There is no precedence, so a second operator needs brackets.
    fn logic(&mut self) -> Read<Logic> {
        let left = self.factor()?;
        let mut ahead = self.scanner;
        let is_next_choice = ahead.eat("/") && ahead.sees("<");
        match OPERATORS.iter().find(|(written, _)| !is_next_choice && self.scanner.eat(written)) {
            Some(&(_, operator)) => Ok(Logic::Binary(operator, Box::new([left, self.factor()?]))),
            None => Ok(left),
        }
    }

    fn factor(&mut self) -> Read<Logic> {
        self.nested(|reader| match () {
            () if reader.scanner.eat("~") => Ok(Logic::Not(Box::new(reader.factor()?))),
            () if reader.scanner.eat("(") => {
                reader.logic().and_then(|inner| reader.scanner.expect(")").map(|()| inner))
            }
            () if reader.scanner.sees("[") => reader.placed(Self::structure).map(Logic::Structure),
            () => reader.scanner.required_name("/&~", "a structure or a constraint's name").map(Logic::Named),
        })
    }
}
