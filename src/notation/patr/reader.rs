//! Reads PC-PATR's statements by recursive descent.

use rustc_hash::FxHashSet;

use super::scanner::{PUNCTUATION, ScanError, Scanner};
use super::syntax::{Description, DescriptionKind, Equation, EquationForm, Logic, RightSide, Statement};
use crate::grammar::Connective;
use crate::limits::{Limit, Limits, deeper};
use crate::source::At;
use crate::source::Diagnostic;

type Read<T> = Result<T, ScanError>;

const OPERATORS: [(&str, Connective); 4] =
    [("&", |p, q| p && q), ("/", |p, q| p || q), ("->", |p, q| !p || q), ("<->", |p, q| p == q)];

const PARAMETERS: [&str; 8] = [
    "start symbol",
    "restrictor",
    "attribute order",
    "category feature",
    "lexical feature",
    "gloss feature",
    "rootgloss feature",
    "translation",
];

pub(super) struct PatrReader<'t> {
    pub scanner: Scanner<'t>,
    pub warnings: Vec<ScanError>,
    limits: Limits,
    depth: usize,
    /// Whether the last statement was a `Comment`, which runs on to the next keyword.
    is_in_comment: bool,
    /// A slash ends a value or a feature in a rule, but not in other statements.
    value_ends: &'static str,
}

impl<'t> PatrReader<'t> {
    pub fn new(scanner: Scanner<'t>, limits: Limits) -> Self {
        PatrReader { scanner, warnings: Vec::new(), limits, depth: 0, is_in_comment: false, value_ends: "" }
    }

    fn warn(&mut self, at: At, message: impl Into<String>) {
        self.warnings.push((at, Diagnostic::warning(message.into())));
    }

    fn text(&self, at: At) -> &'t str {
        at.text(self.scanner.text)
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
        let mut all = Vec::new();
        while !is_over(&self.scanner) {
            all.push(read(self)?);
        }
        Ok(all)
    }

    /// The next statement that matters, with its place.
    pub fn statement(&mut self) -> Option<Read<(At, Statement)>> {
        while !self.scanner.at_end() {
            let (first, is_amid_comment) = (self.scanner.next(), self.is_in_comment && !self.scanner.starts_line());
            let Some(keyword) = self.scanner.opening() else {
                if self.is_in_comment || self.scanner.at_full_stop() {
                    self.scanner.skip_token();
                    continue;
                }
                let stranger = self.scanner.expected("Rule, Let, Define, Constraint or Parameter");
                self.scanner.skip_statement();
                return Some(Err(stranger));
            };
            if is_amid_comment && keyword != "comment" {
                let message = "in PC-PATR this word ends the comment, and starts a statement".to_owned();
                let help = "start the line with `Comment`, or with the comment character".to_owned();
                self.warnings.push((first, Diagnostic::warning(message).help(help)));
            }
            self.is_in_comment = false;
            match keyword {
                "end" => return None,
                "comment" => self.comment(),
                "lexicon" | "word" => self.skip_to_full_stop(),
                _ => {
                    let (before, warnings) = (self.scanner, self.warnings.len());
                    match self.after_keyword(keyword) {
                        Ok(statement) => return Some(Ok((At(first.0, self.scanner.taken_to), statement))),
                        // It was prose after all.
                        Err(_) if is_amid_comment => {
                            (self.scanner, self.is_in_comment) = (before, true);
                            self.warnings.truncate(warnings);
                            self.scanner.skip_token();
                        }
                        Err(mistake) => {
                            self.scanner.skip_statement();
                            return Some(Err(mistake));
                        }
                    }
                }
            }
        }
        None
    }

    fn comment(&mut self) {
        let keyword = self.scanner.next();
        self.scanner.skip_line();
        self.is_in_comment = true;
        // PC-PATR has used up the line break in finding the end of the keyword, and skips one more line.
        let after = &self.scanner.text[keyword.1..self.scanner.position];
        if after.starts_with('\n') && !after[1..].contains('\n') {
            if self.scanner.keyword().is_some() {
                self.warn(self.scanner.next(), "PC-PATR skips this line, as the `Comment` above has no text");
            } else {
                self.scanner.skip_line();
            }
        }
    }

    fn skip_to_full_stop(&mut self) {
        let opening = self.text(self.scanner.next());
        self.scanner.skip_token();
        while !self.scanner.at_end() && !self.scanner.at_full_stop() {
            if self.scanner.starts_line() && self.scanner.keyword().is_some_and(|keyword| keyword != "end") {
                let message = format!("this is skipped, as in PC-PATR: the `{opening}` above runs on to a full stop");
                self.warn(self.scanner.next(), message);
            }
            self.scanner.skip_token();
        }
    }

    fn after_keyword(&mut self, keyword: &str) -> Read<Statement> {
        self.scanner.skip_token();
        self.value_ends = if keyword == "rule" { "/" } else { "" };
        let statement = match keyword {
            "rule" => self.rule()?,
            "let" => Statement::Let { name: self.heading("be")?, items: self.items()? },
            "define" => Statement::Define { name: self.heading("as")?, assignments: self.equations()? },
            "constraint" => Statement::Constraint { name: self.heading("is")?, logic: self.logic()? },
            _ => self.parameter()?,
        };
        if self.scanner.at_statement_end() || self.scanner.opening().is_some() {
            Ok(statement)
        } else {
            Err(self.scanner.expected("the end of the statement"))
        }
    }

    fn heading(&mut self, verb: &str) -> Read<At> {
        let name = self.scanner.required_name("", "a name")?;
        if self.scanner.eat_word(verb) { Ok(name) } else { Err(self.scanner.expected(&format!("`{verb}`"))) }
    }

    fn parameter(&mut self) -> Read<Statement> {
        self.scanner.eat(":");
        let (start, mut words) = (self.scanner.position, Vec::new());
        while !self.scanner.eat_word("is") && !self.scanner.eat_word("at") {
            let word = self.scanner.required_name("", "`is`")?;
            words.push(self.text(word).to_lowercase());
        }
        let name = words.join(" ");
        if !PARAMETERS.iter().any(|known| known.replace(' ', "") == words.concat()) {
            self.warn(At(start, self.scanner.taken_to), "unknown parameter");
        }
        let value = self.scanner.name("");
        while !self.scanner.at_statement_end() {
            if self.scanner.sees("<") {
                self.path()?;
            } else {
                self.scanner.skip_token();
            }
        }
        if name == "translation" && !self.scanner.at_full_stop() && !self.scanner.at_end() {
            self.warn(self.scanner.next(), "PC-PATR skips from here to a full stop, as the parameter above has none");
        }
        Ok(Statement::Parameter { name: words.concat(), value })
    }

    fn rule(&mut self) -> Read<Statement> {
        self.scanner.label()?;
        let mother = self.scanner.required_name("", "a symbol")?;
        if self.text(mother).contains('/') {
            self.warn(mother, "no rule can use this symbol, as on a right side `/` separates choices");
        }
        if !self.scanner.eat("->") && !self.scanner.eat("=") {
            return Err(self.scanner.expected("`->`"));
        }
        let daughters = self.right_side()?;
        self.scanner.eat(":");
        Ok(Statement::Rule { mother, daughters, equations: self.equations()? })
    }

    fn right_side(&mut self) -> Read<RightSide> {
        let deepest = self.limits.get(Limit::Nesting);
        let is_over = |scanner: &Scanner| {
            let mut ahead = *scanner;
            (0..=deepest).all(|_| ahead.eat("{"));
            scanner.at_statement_end() || ahead.sees("<") || ["/", ")", "}", ":"].iter().any(|end| scanner.sees(end))
        };
        let mut choices = vec![RightSide::Sequence(self.until(is_over, Self::part)?)];
        while self.scanner.eat("/") {
            choices.push(RightSide::Sequence(self.until(is_over, Self::part)?));
        }
        Ok(RightSide::Choice(choices))
    }

    fn part(&mut self) -> Read<RightSide> {
        if self.scanner.eat("(") {
            let inner = self.nested(Self::right_side)?;
            self.scanner.expect(")").map(|()| RightSide::Optional(Box::new(inner)))
        } else if self.scanner.eat("{") {
            self.nested(Self::right_side).and_then(|inner| self.scanner.expect("}").map(|()| inner))
        } else {
            let symbol = self.scanner.token("/", "a symbol")?;
            let written = self.text(symbol);
            if written.contains(|next| PUNCTUATION.contains(next)) {
                self.warn(symbol, format!("`{written}` is taken as a symbol, as in PC-PATR"));
            }
            Ok(RightSide::Symbol(symbol))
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
            // PC-PATR passes over a doubled `<` here, and published grammars have some.
            let mut ahead = self.scanner;
            if ahead.eat("<") && ahead.sees("<") {
                self.scanner = ahead;
            }
            let path = self.path()?;
            if self.scanner.eat("==") {
                let start = self.scanner.position;
                EquationForm::Test(path, self.logic()?, At(start, self.scanner.taken_to))
            } else if self.scanner.eat("<=") {
                EquationForm::Overlay(path, self.value(self.value_ends)?)
            } else if self.scanner.eat("=>") {
                EquationForm::Overwrite(path, self.value(self.value_ends)?)
            } else if self.scanner.eat("=") {
                EquationForm::Equal(path, self.value(self.value_ends)?)
            } else {
                return Err(self.scanner.expected("`=`, `<=` or `==`"));
            }
        };
        Ok(Equation { at: At(start, self.scanner.taken_to), form })
    }

    /// A path that lacks its `>` runs on to the next one, and published grammars have some.
    fn path(&mut self) -> Read<Vec<At>> {
        let opening = self.scanner.next();
        if self.scanner.sees("<-") {
            self.warn(opening, "PC-PATR takes `<-` for an arrow: put a space after the `<`");
        }
        self.scanner.expect("<")?;
        if self.scanner.sees(">") {
            self.warn(opening, "at an empty path PC-PATR skips to the next statement, and misreads that");
        }
        let (mut path, mut stray) = (Vec::new(), None);
        while !self.scanner.eat(">") {
            let is_new_statement = self.scanner.starts_line()
                && self.scanner.keyword().is_some_and(|keyword| keyword == "rule" || stray.is_some());
            if is_new_statement || self.scanner.at_end() {
                return Err(stray.unwrap_or_else(|| self.scanner.expected("a feature or `>`")));
            }
            if stray.is_none() && ["(", ")", "[", "]", "{", "}"].iter().any(|sign| self.scanner.sees(sign)) {
                stray = Some(self.scanner.expected("a feature or `>`"));
            }
            if self.value_ends == "/" && self.scanner.sees("/") {
                self.warn(self.scanner.next(), "in a rule, `/` is a feature of its own, as in PC-PATR");
            }
            path.push(self.scanner.token(if self.value_ends == "/" { ">/" } else { ">" }, "a feature or `>`")?);
            self.limits.check(Limit::Nesting, path.len()).map_err(|stop| (path[0], stop.blame("this path")))?;
        }
        Ok(path)
    }

    fn placed(&mut self, read: impl FnOnce(&mut Self) -> Read<DescriptionKind>) -> Read<Description> {
        let start = self.scanner.position;
        let form = self.nested(read)?;
        Ok(Description {
            at: At(start + usize::from(matches!(form, DescriptionKind::Default)), self.scanner.taken_to),
            form,
        })
    }

    /// What a template consists of.
    pub fn items(&mut self) -> Read<Vec<Description>> {
        self.until(|scanner| scanner.at_statement_end(), Self::item)
    }

    fn item(&mut self) -> Read<Description> {
        self.placed(|reader| {
            if reader.scanner.sees("<") {
                reader.assignment()
            } else if reader.scanner.sees("[") {
                reader.structure()
            } else if reader.scanner.eat("{") {
                reader.alternatives(Self::alternative_item)
            } else {
                reader.scanner.token("", "a template or a path")?;
                Ok(DescriptionKind::Template)
            }
        })
    }

    /// `<path> = value`.
    fn assignment(&mut self) -> Read<DescriptionKind> {
        let start = self.scanner.position;
        let path = self.path()?;
        if self.scanner.sees("==") || self.scanner.sees("=>") || !self.scanner.eat("=") {
            let message = "no `=` follows this path, so the rest of the template is left out; \
                           PC-PATR also reads the next statement as part of it";
            self.warn(At(start, self.scanner.taken_to), message);
            while !self.scanner.at_statement_end() {
                self.scanner.skip_token();
            }
            return Ok(DescriptionKind::All(Vec::new()));
        }
        Ok(DescriptionKind::Feature(path, Box::new(self.value("")?)))
    }

    fn alternative_item(&mut self) -> Read<Description> {
        if self.scanner.sees("[") {
            return self.item();
        }
        let next = self.scanner.next();
        if self.scanner.sees("<") || self.scanner.sees("{") {
            self.warn(next, "PC-PATR reads only atoms and structures between braces, and will misread this");
            return self.item();
        }
        let name = self.text(next);
        if name != "/" {
            let message = format!("between braces `{name}` is an atom, as in PC-PATR, and gives no features");
            self.warnings
                .push((next, Diagnostic::warning(message).help(format!("for the template, write `[{name}]`"))));
        }
        self.value("")
    }

    fn alternatives(&mut self, mut read: impl FnMut(&mut Self) -> Read<Description>) -> Read<DescriptionKind> {
        let mut choices = Vec::new();
        while !self.scanner.eat("}") {
            if self.scanner.at_end() || self.scanner.starts_line() && self.scanner.keyword() == Some("rule") {
                return Err(self.scanner.expected("`}`"));
            }
            if self.scanner.sees("]") || self.scanner.sees(">") || self.scanner.sees("=") {
                self.warn(self.scanner.next(), "this sign is skipped, as in PC-PATR");
                self.scanner.skip_token();
                continue;
            }
            let choice = read(self)?;
            if self.text(choice.at) == "/" {
                self.warn(choice.at, "among values in braces, `/` is one more value, as in PC-PATR");
            }
            choices.push(choice);
        }
        Ok(DescriptionKind::Any(choices))
    }

    fn value(&mut self, ends: &'static str) -> Read<Description> {
        self.placed(|reader| {
            if reader.scanner.sees("<") {
                return reader.path().map(DescriptionKind::Path);
            } else if reader.scanner.sees("[") {
                return reader.structure();
            } else if reader.scanner.eat("{") {
                return reader.alternatives(|reader| reader.value(ends));
            } else if reader.scanner.at_full_stop() {
                return Err(reader.scanner.expected("a value"));
            }
            let atom = reader.scanner.token(ends, "a value")?;
            Ok(match reader.text(atom).as_bytes() {
                [b'!', _, ..] => DescriptionKind::Default,
                [b'^', digit @ b'1'..=b'9'] => DescriptionKind::Binding(digit - b'0'),
                [b'.', ..] => {
                    reader.warn(atom, "PC-PATR takes the full stop at the start of this for a token of its own");
                    DescriptionKind::Atom
                }
                _ => DescriptionKind::Atom,
            })
        })
    }

    /// The feature that comes next, if a colon follows it, and the scanner after that colon.
    fn label(&self) -> Option<(At, Scanner<'t>)> {
        let mut ahead = self.scanner;
        let feature = ahead.name("")?;
        if ahead.eat(":") { Some((feature, ahead)) } else { None }
    }

    /// `[f: v  template]`.
    fn structure(&mut self) -> Read<DescriptionKind> {
        self.scanner.expect("[")?;
        let (mut entries, mut features) = (Vec::new(), FxHashSet::default());
        while !self.scanner.eat("]") {
            let Some((feature, after_colon)) = self.label() else {
                entries.push(self.bare_entry()?);
                continue;
            };
            if !features.insert(self.text(feature)) {
                self.warn(feature, "this feature is here twice: the values are unified, which PC-PATR does not do");
            }
            entries.push(self.placed(|reader| {
                reader.scanner = after_colon;
                let value = if reader.scanner.sees("]") || reader.label().is_some() {
                    Description { at: feature, form: DescriptionKind::All(Vec::new()) }
                } else {
                    reader.value("")?
                };
                Ok(DescriptionKind::Feature(vec![feature], Box::new(value)))
            })?);
        }
        Ok(DescriptionKind::All(entries))
    }

    /// What stands in a structure without a feature before it.
    fn bare_entry(&mut self) -> Read<Description> {
        let next = self.scanner.next();
        if self.scanner.at_end() || self.scanner.starts_line() && self.scanner.keyword().is_some() {
            return Err(self.scanner.expected("`]`"));
        }
        if self.scanner.sees("[") || self.scanner.sees("<") {
            self.warn(next, "PC-PATR expects a feature or a template here, and skips to the next statement");
        }
        self.item()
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
        self.nested(|reader| {
            if reader.scanner.eat("~") {
                Ok(Logic::Not(Box::new(reader.factor()?)))
            } else if reader.scanner.eat("(") {
                let inner = reader.logic()?;
                reader.scanner.expect(")")?;
                Ok(inner)
            } else if reader.scanner.sees("[") {
                reader.placed(Self::structure).map(Logic::Structure)
            } else {
                reader.scanner.required_name("/&~", "a structure or a constraint's name").map(Logic::Named)
            }
        })
    }
}
