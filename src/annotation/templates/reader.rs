//! Reads the statements of a template file. A slip whose meaning is plain is a warning.

use rustc_hash::FxHashMap;

use super::Templates;
use super::syntax::{Body, HeadRule, MOTHER, Template, Variable, WordRule};
use super::test::Test;
use super::{lint, relations};
use crate::equations::{EquationReader, Misread, Name, Scanner, Stated};
use crate::limits::Limits;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

const VERSION: usize = 1;
const OPTIONS: [&str; 2] = ["traces", "explicit-sets"];
/// Past this many problems the file is not templates with mistakes but something else.
const MOST_PROBLEMS: usize = 500;

pub(super) struct TemplateReader<'a> {
    pub equations: EquationReader<'a>,
    pub templates: &'a mut Templates,
    pub classes: FxHashMap<Name, Test>,
    /// Those of the statement that is being read.
    pub variables: Vec<Name>,
    /// The labels that stand for their daughters, in a template whose mother has no variable.
    pub labels_as_variables: Vec<&'a str>,
    /// Each label that has been read, with its place.
    pub labels: Vec<(Name, Span)>,
    pub problems: Vec<Misread>,
}

impl<'a> AsMut<Scanner<'a>> for TemplateReader<'a> {
    fn as_mut(&mut self) -> &mut Scanner<'a> {
        &mut self.equations.scanner
    }
}

/// Adds a file's statements to `templates`, and returns its problems.
pub(super) fn read(templates: &mut Templates, file: FileId, limits: Limits) -> Vec<Misread> {
    let (source, first) = (templates.sources.get(file).clone(), templates.templates.len());
    let equations = EquationReader::new(Scanner::new(&source.text, file, limits), Default::default());
    let mut reader = TemplateReader {
        equations,
        templates,
        classes: Default::default(),
        variables: Vec::new(),
        labels_as_variables: Vec::new(),
        labels: Vec::new(),
        problems: Vec::new(),
    };
    while !reader.scanner().rest().is_empty() {
        let start = reader.scanner().position();
        if reader.problems.len() >= MOST_PROBLEMS {
            let error = Diagnostic::error(format!("stopped reading after {MOST_PROBLEMS} problems"));
            reader.problems.push((Span::new(file, start, start), error));
            break;
        }
        if let Err(problem) = reader.statement(start) {
            reader.problems.push(problem);
            reader.scanner().recover(start);
        }
    }
    let mut problems = reader.problems;
    problems.extend(lint::odd_labels(&reader.labels));
    problems.extend(lint::misspelt_attributes(&reader.equations.attributes));
    problems.extend(lint::duplicates(&templates.templates[first..], &templates.sources));
    problems
}

impl<'a> TemplateReader<'a> {
    pub fn scanner(&mut self) -> &mut Scanner<'a> {
        self.as_mut()
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<Option<String>>) {
        self.problems.push((span, Diagnostic::warning(message).help(help)));
    }

    fn statement(&mut self, start: usize) -> Result<(), Misread> {
        self.variables.clear();
        self.labels_as_variables.clear();
        self.equations.begin_statement();
        if self.scanner().eat_keyword("version") {
            self.scanner().version(VERSION)?;
        } else if self.scanner().eat_keyword("option") {
            self.option()?;
        } else if self.scanner().eat_keyword("let") {
            self.equations.abbreviation()?;
        } else if self.scanner().eat_keyword("class") {
            self.class()?;
        } else if self.scanner().eat_keyword("head") {
            self.head_rule(start)?;
        } else if self.scanner().eat_keyword("word") {
            let test = self.tests(",")?;
            self.scanner().expect("@")?;
            let equations = self.equations.disjunction()?;
            self.templates.words.push(WordRule { test, equations });
        } else {
            let body = if self.sees_condition() { Body::Flat(self.fragment()?) } else { self.local_body()? };
            let extras = self.extras()?;
            let span = self.scanner().since(start);
            self.templates.templates.push(Template { body, extras, span });
        }
        if self.scanner().eat(".") {
            return Ok(());
        } else if !self.scanner().starts_line() && !self.scanner().rest().is_empty() {
            return Err(self.scanner().expected("a full stop"));
        }
        let span = self.scanner().after_last();
        self.warn(span, "this statement lacks its full stop", None);
        Ok(())
    }

    fn option(&mut self) -> Result<(), Misread> {
        let (name, span) = self.spanned_name("an option")?;
        match OPTIONS.iter().position(|option| **option == *name) {
            Some(0) => self.templates.sees_traces = true,
            Some(_) => self.templates.has_explicit_sets = true,
            None => {
                let help = format!("the options are `{}`", OPTIONS.join("` and `"));
                return Err((span, Diagnostic::error(format!("unknown option `{name}`")).help(help)));
            }
        }
        Ok(())
    }

    fn class(&mut self) -> Result<(), Misread> {
        let name = self.scanner().name("the name of a class")?;
        self.scanner().expect("=")?;
        let test = self.tests("|")?;
        self.classes.insert(name, test);
        Ok(())
    }

    fn head_rule(&mut self, start: usize) -> Result<(), Misread> {
        let mother = self.tests(",")?;
        self.arrow()?;
        let pattern = self.pattern()?;
        if self.variables.len() != 1 {
            let error = Diagnostic::error("the pattern of a head rule has one variable, which names the head");
            return Err((self.scanner().since(start), error));
        }
        self.templates.heads.push(HeadRule { mother, pattern });
        Ok(())
    }

    fn arrow(&mut self) -> Result<(), Misread> {
        if self.scanner().eat_any(&["->", "\u{2192}"]) { Ok(()) } else { self.scanner().expect(">") }
    }

    fn local_body(&mut self) -> Result<Body, Misread> {
        let statement = self.scanner().rest();
        let mother = self.tests(",")?;
        let variable = if self.scanner().eat(":") {
            self.scanner().name("the mother's variable")?
        } else {
            self.labels_as_variables = related_names(statement);
            let labels = &statement[..statement.len() - self.scanner().rest().len()];
            let used = labels.split(',').map(str::trim).find(|label| self.labels_as_variables.contains(label));
            used.unwrap_or(labels.trim()).into()
        };
        self.variables.push(variable);
        self.arrow()?;
        let pattern = self.pattern()?;
        self.scanner().expect("@")?;
        let written = self.bracketed(Self::relation)?;
        let relations = relations::resolve(written.into_iter().flatten().collect(), self)?;
        Ok(Body::Local { mother, pattern, relations })
    }

    fn bracketed<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Misread>) -> Result<Vec<T>, Misread> {
        self.scanner().expect("[")?;
        let mut items = Vec::new();
        while !self.scanner().eat("]") {
            if !items.is_empty() && !self.scanner().eat(",") {
                return Err(self.scanner().expected("`,` or `]`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn extras(&mut self) -> Result<Vec<(Variable, Stated)>, Misread> {
        let (mut extras, mut parts) = (Vec::new(), 0);
        while self.scanner().eat("@") {
            parts += 1;
            if parts > 1 {
                let span = self.scanner().after_last();
                self.warn(
                    span,
                    "a template has two `@` parts at most",
                    "this one is read as more of the second".to_owned(),
                );
            }
            let groups = self.bracketed(|reader| {
                let variable = reader.known_variable()?;
                reader.scanner().expect(":")?;
                let equations = reader.equations.disjunction()?;
                Ok(equations.into_iter().filter_map(move |stated| Some((variable?, stated))))
            })?;
            extras.extend(groups.into_iter().flatten());
            while self.scanner().eat("]") {
                let span = self.scanner().after_last();
                self.warn(span, "this bracket closes nothing", None);
            }
        }
        Ok(extras)
    }

    pub fn spanned_name(&mut self, what: &str) -> Result<(Name, Span), Misread> {
        let start = self.scanner().position();
        Ok((self.scanner().name(what)?, self.scanner().since(start)))
    }

    pub fn new_variable(&mut self) -> Result<Variable, Misread> {
        let name = self.scanner().name("a variable")?;
        let known = self.variables.iter().position(|known| *known == name);
        Ok(known.unwrap_or_else(|| {
            self.variables.push(name);
            self.variables.len() - 1
        }))
    }

    /// `None`, after a warning, for a variable that the template has not introduced.
    pub fn known_variable(&mut self) -> Result<Option<Variable>, Misread> {
        let (name, span) = self.spanned_name("a variable")?;
        let known = self.variables.iter().position(|known| *known == name);
        if known.is_none() {
            let near = did_you_mean(&name, self.variables.iter().map(|known| &**known));
            let help = near.unwrap_or_else(|| format!("this template has `{}`", self.variables[MOTHER..].join("`, `")));
            self.warn(span, format!("the variable `{name}` is not defined, so this is left out"), help);
        }
        Ok(known)
    }
}

/// The names that the statement at the start of a text relates: `VP` and `NP` in `@ [VP:SUBJ===NP]`.
fn related_names(text: &str) -> Vec<&str> {
    let statement = text.split_once("].").or(text.split_once("] .")).map_or(text, |(statement, _)| statement);
    let relations = statement.split_once('@').map_or("", |(_, relations)| relations);
    let mut names = Vec::new();
    for relation in relations.split(['[', ']', ',']) {
        names.extend(relation.split("===").filter_map(|side| side.split(':').next()).map(str::trim));
    }
    names
}
