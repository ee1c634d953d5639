//! Reads patterns, and the tests in them.

use super::pattern::{Element, Pattern};
use super::reader::TemplateReader;
use super::syntax::{MOTHER, Variable};
use super::test::{Mark, Test};
use crate::equations::{Misread, Name, Scanner};
use crate::limits::Limit;
use crate::source::{Diagnostic, Span};
use crate::treebank::{Label, standard_tag};

fn joined(mut tests: Vec<Test>, join: fn(Vec<Test>) -> Test) -> Test {
    if tests.len() == 1 { tests.remove(0) } else { join(tests) }
}

impl TemplateReader<'_> {
    pub fn pattern(&mut self) -> Result<Pattern, Misread> {
        let mut steps = Vec::new();
        loop {
            let start = self.scanner().position();
            if self.scanner().eat("*") {
                steps.push(Element::Anything);
            } else if self.scanner().eat("?") {
                let span = self.scanner().after_last();
                self.warn(
                    span,
                    "`?` means nothing in a pattern, and is passed over",
                    "round brackets make a part optional".to_owned(),
                );
            } else if self.scanner().eat("[") {
                steps.extend(Pattern::choice(self.alternatives("]")?).0);
            } else if self.scanner().eat("(") {
                steps.extend(Pattern::choice([self.alternatives(")")?, vec![Pattern::default()]].concat()).0);
            } else if self.scanner().eat("{") {
                let repeated = Pattern::choice(self.alternatives("}")?).repeated();
                if repeated.0.iter().any(|step| matches!(step, Element::Daughter(_, Some(_)))) {
                    return Err((
                        self.scanner().since(start),
                        Diagnostic::error("a repeated part cannot have a variable"),
                    ));
                }
                steps.extend(repeated.0);
            } else if self.scanner().sees_name()
                || ["~", "/", "$"].iter().any(|start| self.equations.scanner.sees(start))
            {
                let text = self.scanner().rest();
                let test = self.test()?;
                let span = self.scanner().since(start);
                let variable = if self.scanner().eat(":") {
                    Some(self.new_variable()?)
                } else {
                    self.label_as_variable(&text[..span.range().len()], span)?
                };
                steps.push(Element::Daughter(test, variable));
            } else {
                return Ok(Pattern(steps));
            }
        }
    }

    fn label_as_variable(&mut self, label: &str, span: Span) -> Result<Option<Variable>, Misread> {
        let known = self.variables.iter().position(|known| **known == *label);
        if !self.labels_as_variables.contains(&label) || known == Some(MOTHER) {
            return Ok(None);
        } else if known.is_some() {
            let error = Diagnostic::error(format!("two daughters are `{label}`, so the label cannot stand for one"));
            return Err((span, error.help(format!("give it a variable, as in `{label}:x`"))));
        }
        self.variables.push(label.into());
        Ok(Some(self.variables.len() - 1))
    }

    fn alternatives(&mut self, closing: &str) -> Result<Vec<Pattern>, Misread> {
        let start = self.scanner().position();
        let mut alternatives = vec![Scanner::nested(self, Self::pattern)?];
        while self.scanner().eat("|") {
            alternatives.push(Scanner::nested(self, Self::pattern)?);
        }
        if alternatives.len() > 1 && alternatives.iter().any(|alternative| alternative.0 == [Element::Anything]) {
            let span = self.scanner().since(start);
            self.warn(
                span,
                "`*` is one of the choices, so the others need never match",
                "write `* (LABEL:x)`".to_owned(),
            );
        }
        self.scanner().expect(closing).map(|()| alternatives)
    }

    /// Tests between separators, of which a node must pass one.
    pub fn tests(&mut self, separator: &str) -> Result<Test, Misread> {
        let start = self.scanner().position();
        let mut tests = vec![self.test()?];
        while self.scanner().eat(separator) {
            tests.push(self.test()?);
        }
        let (test, scanner) = (joined(tests, Test::OneOf), self.scanner());
        let (size, depth) = test.measure();
        let within = scanner.limits.check(Limit::Solutions, size).and(scanner.limits.check(Limit::Nesting, depth));
        within.map(|()| test).map_err(|stop| (scanner.since(start), stop.blame("this test")))
    }

    pub fn test(&mut self) -> Result<Test, Misread> {
        let mut tests = Vec::new();
        while tests.is_empty() || self.scanner().eat("&") {
            let is_negated = self.scanner().eat("~");
            let test = self.simple_test()?;
            tests.push(if is_negated { Test::Not(Box::new(test)) } else { test });
        }
        Ok(joined(tests, Test::All))
    }

    /// `NP`, `NP-`, `NP-TMP`, `-TMP`, `PP/by`, `/by`, a class or a mark.
    fn simple_test(&mut self) -> Result<Test, Misread> {
        let mut tests = Vec::new();
        if !self.scanner().sees("/") {
            let start = self.scanner().position();
            let mut name = if self.scanner().sees("$") { Name::from("") } else { self.scanner().name("a label")? };
            if (name.is_empty() || self.scanner().is_adjacent()) && self.scanner().eat("$") {
                name = format!("{name}$").into();
            }
            let span = self.scanner().since(start);
            tests.push(self.named_test(name, span));
        }
        if (tests.is_empty() || self.scanner().is_adjacent()) && self.scanner().eat("/") {
            let word = self.scanner().name("a lemma or a tag")?;
            tests.push(Test::HeadWord(self.templates.vocabulary.head_words.intern(standard_tag(&word))));
        }
        Ok(joined(tests, Test::All))
    }

    fn named_test(&mut self, name: Name, span: Span) -> Test {
        if let Some(class) = self.classes.get(&name) {
            return class.clone();
        } else if let Some(&(_, mark)) = Mark::NAMED.iter().find(|(known, _)| **known == *name) {
            return Test::Marked(mark);
        } else if &*name == "ANY" {
            return Test::ANY;
        }
        let vocabulary = &mut self.templates.vocabulary;
        if let Some(category) = name.strip_suffix('-').filter(|_| !name.starts_with('-')) {
            return Test::Category(vocabulary.labels.intern(category));
        }
        let tags = Label::read(&format!("X{name}"), false);
        vocabulary.functions |= tags.functions;
        if tags.name == "X" && tags.functions != 0 {
            return Test::Functions(tags.functions);
        }
        self.labels.push((name.clone(), span));
        match &tags.name[1..] {
            _ if tags.functions == 0 => Test::Label(vocabulary.labels.intern(standard_tag(&name))),
            category if !category.contains('-') => {
                Test::All(vec![Test::Category(vocabulary.labels.intern(category)), Test::Functions(tags.functions)])
            }
            marked => Test::All(vec![Test::Label(vocabulary.labels.intern(marked)), Test::Functions(tags.functions)]),
        }
    }
}
