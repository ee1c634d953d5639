//! LFG grammars: rules and a lexicon that are annotated with functional equations.
//!
//! Optional parts and disjunctions are multiplied out, and a starred part becomes a category of its
//! own. Defining equations are unified into the rule; [`Functional`] has what waits until later.

mod provenance;
mod reader;

use std::sync::Arc;

use reader::{RightSidePart, Statement};
use rustc_hash::FxHashMap;

use super::loader::{CYCLE, Loader};
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::equations::{
    Abbreviations, Definer, EMPTY_DAUGHTER, Equation, EquationReader, Name, Scanner, Scope, Stated, alternatives,
    listed, mismatch,
};
use crate::fs::{Fs, Symbol, Symbols, Value, Workspace};
use crate::grammar::{AnnotatedDaughter, Conventions, Finishing, Functional, Grammar, Rule, Start};
use crate::limits::{Limit, Stop, deeper};
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

pub(super) static NOTATION: Notation = Notation {
    recognise,
    trace: provenance::trace,
    conventions: Conventions { bookkeeping: &["waits"], ..Conventions::usual("lfg") },
    ..Notation::new("lfg", &["lfg"], load, describe)
};

/// A file may well start with a rule that NLTK could have, so any line decides.
fn recognise(line: &str) -> Option<Evidence> {
    if line.contains('\u{2192}') && line.contains(['\u{2191}', '\u{2193}']) {
        return Some(Evidence::Decisive);
    }
    let after_colon = line.split_once(':').filter(|_| !line.contains(['@', '"']) && !line.contains("--->"));
    let is_annotated = line.contains(['>', '\u{2192}'])
        && after_colon.is_some_and(|(_, rest)| {
            rest.trim_start_matches([' ', '(']).starts_with(['^', '!', '\u{2191}', '\u{2193}'])
        });
    let ends_in_stop = line
        .strip_suffix('.')
        .is_some_and(|rest| rest.ends_with(|last: char| last.is_alphanumeric() || ")}*".contains(last)));
    let is_plain_rule = ends_in_stop && line.split_whitespace().nth(1) == Some("->");
    let is_abbreviation = line.starts_with("let ") && line.split_whitespace().nth(2) == Some("=");
    (is_annotated || is_plain_rule || is_abbreviation).then_some(Evidence::Decisive)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let functional = Functional::new(&mut loader.builder.symbols);
    let mut lowering = Lowering {
        loader,
        functional,
        workspace: Workspace::default(),
        repeated: FxHashMap::default(),
        first_mother: None,
    };
    let mut abbreviations = Abbreviations::default();
    for &(file, parts) in files {
        let source = lowering.loader.sources.get(file).clone();
        let mut reader =
            EquationReader::new(Scanner::new(&source.text, file, lowering.loader.reading.limits), abbreviations);
        while !reader.scanner.rest().is_empty() && !lowering.loader.should_give_up() {
            let start = reader.scanner.position();
            match reader::statement(&mut reader) {
                Ok((statement, span)) => lowering.statement(statement, span, parts),
                Err((span, error)) => {
                    lowering.loader.report(span, error);
                    reader.scanner.recover(start);
                }
            }
            reader.attributes.clear();
        }
        abbreviations = reader.into_abbreviations();
    }
    let Lowering { loader, functional, first_mother, .. } = lowering;
    loader.builder.start = loader.builder.start.take().or(first_mother);
    loader.builder.functional = Some(Arc::new(functional));
}

/// A description is a label.
fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let label = loader.sources.get(file).text.trim().trim_matches('"').to_owned();
    let mothers = grammar.rules.iter().map(|rule| &rule.fs);
    let categories = mothers.chain(grammar.lexicon.entries().iter().map(|entry| grammar.lexicon.category(entry)));
    let known: std::collections::BTreeSet<String> = categories.filter_map(|fs| grammar.label(fs, fs.root(0))).collect();
    if !known.contains(&label) {
        let help = did_you_mean(&label, known.iter().map(String::as_str));
        loader.report_in(file, Diagnostic::error("no rule or word has this label").help(help));
    }
    start(&label, &mut loader.builder.symbols).alternatives
}

fn start(label: &str, symbols: &mut Symbols) -> Start {
    let mut workspace = Workspace::default();
    let category = workspace.map(&mut [(Symbol::TYPE, Value::atom(symbols.intern(label)))]);
    Start {
        text: label.to_owned(),
        alternatives: workspace.extract(&[category]).map(|fs| fs.to_fs()).into_iter().collect(),
    }
}

struct Lowering<'a, 'b> {
    loader: &'a mut Loader<'b>,
    functional: Functional,
    workspace: Workspace,
    /// How many starred parts start with each label.
    repeated: FxHashMap<Name, usize>,
    first_mother: Option<Start>,
}

/// Why an alternative describes nothing.
type Unsatisfiable = String;

impl Lowering<'_, '_> {
    fn statement(&mut self, statement: Statement, span: Span, parts: Parts) {
        let lowered = match statement {
            Statement::Start(label) if parts.rules => {
                self.loader.builder.start = Some(start(&label, &mut self.loader.builder.symbols));
                return;
            }
            Statement::Rule(mother, items) if parts.rules => {
                self.first_mother.get_or_insert_with(|| start(&mother, &mut self.loader.builder.symbols).by_default());
                self.expand(&items, span).map(|bodies| vec![self.add_rules(&mother, bodies, span)])
            }
            Statement::Entry(word, readings) if parts.lexicon => {
                readings.iter().map(|(label, equations)| self.add_entries(&word, label, equations, span)).collect()
            }
            _ => return,
        };
        match lowered.map(|outcomes: Vec<_>| outcomes.into_iter().find_map(Result::err)) {
            Ok(Some(reason)) => {
                self.loader.report(span, Diagnostic::warning(format!("this can never apply: {reason}")))
            }
            Ok(None) => {}
            Err(stop) => self.loader.report_stop(span, stop, "this statement"),
        }
    }

    /// The plain sequences of daughters that some items stand for.
    fn expand(&mut self, items: &[RightSidePart], span: Span) -> Result<Vec<Vec<AnnotatedDaughter>>, Stop> {
        let limits = self.loader.reading.limits;
        let mut bodies = vec![Vec::new()];
        for item in items {
            self.loader.reading.cancel.check()?;
            let mut endings: Vec<Vec<AnnotatedDaughter>> = Vec::new();
            match item {
                RightSidePart::Daughter(label, equations) => {
                    let daughter =
                        |equations| vec![AnnotatedDaughter { label: label.clone(), equations, is_spliced: false }];
                    endings.extend(alternatives(equations, &limits)?.into_iter().map(daughter));
                }
                RightSidePart::Choice(choices) => {
                    for choice in choices {
                        endings.extend(deeper(|| self.expand(choice, span))?);
                        limits.check(Limit::Solutions, endings.len())?;
                    }
                }
                RightSidePart::Repeated(inner) => endings.push(vec![deeper(|| self.repetition(inner, span))?]),
            }
            limits.check(Limit::Solutions, bodies.len() * endings.len())?;
            limits.check(Limit::Size, endings.len() * bodies.iter().map(Vec::len).sum::<usize>())?;
            match &endings[..] {
                [only] => bodies.iter_mut().for_each(|body| body.extend_from_slice(only)),
                _ => {
                    bodies = bodies
                        .iter()
                        .flat_map(|body| endings.iter().map(move |ending| [&body[..], ending].concat()))
                        .collect()
                }
            }
        }
        Ok(bodies)
    }

    /// Adds the rules of a category that is one or more of `items`.
    fn repetition(&mut self, items: &[RightSidePart], span: Span) -> Result<AnnotatedDaughter, Stop> {
        let mut once = self.expand(items, span)?;
        once.retain(|body| body.iter().any(|daughter| daughter.label.is_some()));
        let first = once.iter().flatten().find_map(|daughter| daughter.label.clone()).unwrap_or_default();
        let count = self.repeated.entry(first.clone()).and_modify(|count| *count += 1).or_insert(1);
        let label: Name = if *count == 1 { format!("{first}*") } else { format!("{first}*{count}") }.into();
        let whole = AnnotatedDaughter {
            label: Some(label.clone()),
            equations: vec![Stated::new(Equation::HEAD, None)],
            is_spliced: true,
        };
        let again: Vec<_> = once.iter().map(|body| [std::slice::from_ref(&whole), body].concat()).collect();
        if let Err(reason) = self.add_rules(&label, [once, again].concat(), span) {
            self.loader
                .report(span, Diagnostic::warning(format!("a starred part of this rule can never apply: {reason}")));
        }
        Ok(whole)
    }

    /// Fails if no alternative is of any use. A phrase has at least one word.
    fn add_rules(
        &mut self,
        mother: &str,
        bodies: Vec<Vec<AnnotatedDaughter>>,
        span: Span,
    ) -> Result<(), Unsatisfiable> {
        let with_words = bodies.into_iter().filter(|body| body.iter().any(|daughter| daughter.label.is_some()));
        let outcomes = with_words.map(|body| self.add_rule(mother, body, span));
        outcomes.reduce(Result::or).unwrap_or_else(|| Err("it has no daughter but `e`".to_owned()))
    }

    fn add_rule(&mut self, mother: &str, body: Vec<AnnotatedDaughter>, span: Span) -> Result<(), Unsatisfiable> {
        self.workspace.clear();
        let (up, waits) = (self.workspace.map(&mut []), self.workspace.variable());
        let (mut roots, mut checks) = (vec![self.category(mother, up, waits)], Vec::new());
        for daughter in &body {
            let (down, waits) = (self.workspace.map(&mut []), self.workspace.variable());
            if let Some(label) = &daughter.label {
                roots.push(self.category(label, down, waits));
                checks.push(waits);
            }
            self.describe(&daughter.equations, Scope { up, down, nodes: &[] }, &mut checks)?;
            if self.workspace.resolve(down) != self.workspace.resolve(up) {
                checks.push(self.functional.whole(&mut self.workspace, down));
            }
        }
        // The text tells apart rules that differ only in the members of their sets.
        let text = body.iter().map(|daughter| {
            format!("{}: {}", daughter.label.as_deref().unwrap_or(EMPTY_DAUGHTER), listed(&daughter.equations, ", "))
        });
        let name = self.loader.builder.symbols.intern(&format!("{mother} -> {}", listed(text, "; ")));
        let arity = roots.len() - 1;
        roots.push(self.workspace.term(name, &checks));
        let fs = self.workspace.extract(&roots).map_err(|_| CYCLE.to_owned())?.to_fs();
        self.loader.builder.rules.push(Rule { finishing: Some(Finishing::Checks), ..Rule::new(fs, arity, span) });
        self.functional.rules.entry(name).or_insert(body);
        Ok(())
    }

    fn add_entries(
        &mut self,
        word: &str,
        label: &str,
        equations: &[Stated],
        span: Span,
    ) -> Result<Result<(), Unsatisfiable>, Stop> {
        let choices = alternatives(equations, &self.loader.reading.limits)?;
        Ok(choices
            .into_iter()
            .map(|equations| self.add_entry(word, label, equations, span))
            .reduce(Result::or)
            .unwrap_or(Ok(())))
    }

    fn add_entry(&mut self, word: &str, label: &str, equations: Vec<Stated>, span: Span) -> Result<(), Unsatisfiable> {
        self.workspace.clear();
        let (own, mut checks) = (self.workspace.map(&mut []), Vec::new());
        self.describe(&equations, Scope { up: own, down: own, nodes: &[] }, &mut checks)?;
        let waits = self.functional.waiting(&mut self.workspace, &checks);
        let category = self.category(label, own, waits);
        let builder = &mut self.loader.builder;
        let category = builder.categories.intern(self.workspace.extract(&[category]).map_err(|_| CYCLE.to_owned())?);
        builder.add_entry(word, category, span);
        self.functional.entries.entry((builder.word(word), category)).or_insert(equations);
        Ok(())
    }

    fn category(&mut self, label: &str, structure: Value, waits: Value) -> Value {
        let label = self.loader.builder.symbols.intern(label);
        self.functional.category(&mut self.workspace, label, structure, waits)
    }

    /// Unifies what the equations define, and adds to `checks` what they leave for later.
    fn describe(&mut self, equations: &[Stated], scope: Scope, checks: &mut Vec<Value>) -> Result<(), Unsatisfiable> {
        let (workspace, symbols, functional) =
            (&mut self.workspace, &mut self.loader.builder.symbols, &mut self.functional);
        for stated in equations {
            let Some(definition) =
                Definer { workspace, symbols, frames: &mut functional.frames }.define(&stated.equation, scope)
            else {
                checks.push(functional.constraint(workspace, symbols, &stated.equation, scope));
                continue;
            };
            if let Some((path, [first, second])) =
                definition.pairs.iter().find_map(|&(left, right)| mismatch(workspace, symbols, left, right))
            {
                return Err(format!(
                    "{} would be both {first} and {second}",
                    path.last().map_or("a value", String::as_str)
                ));
            }
            checks.extend(functional.watching(workspace, &definition));
        }
        Ok(())
    }
}
