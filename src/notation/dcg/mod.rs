//! Prolog's definite clause grammars. A nonterminal is a category that is a term, and the goals in
//! braces are [solved as the grammar loads](unfold). So the chart needs no Prolog, at the price that a goal cannot
//! wait for what a daughter binds.

mod directives;
mod edit;
mod operators;
mod predicate;
mod program;
mod provenance;
mod reader;
mod syntax;
mod token;
mod unfold;

use std::collections::BTreeSet;
use std::sync::Arc;

use operators::Operators;
use program::{Program, PrologClause};
use reader::PrologReader;
use syntax::{Term, TermKind};
use unfold::{ANY_WORD, Unfolder, value_of};

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, Symbol, Value, Workspace};
use crate::grammar::{Conventions, Counting, Grammar, Start};
use crate::limits::{Budget, Limit, Stop};
use crate::source::{FileId, Span};

pub(super) static NOTATION: Notation = Notation {
    conventions: Conventions {
        counting: Counting { keeps_repeats: true, ..Counting::of_derivations("dcg") },
        ..Conventions::usual("dcg")
    },
    recognise,
    trace: provenance::trace,
    editor: Some(&edit::DcgEditor),
    ..Notation::new("dcg", &["pl", "dcg"], load, describe)
};

/// A rule that looks up a word may have a solution for each word of a lexicon, so this many count as one.
const RULES_PER_SOLUTION: usize = 16;

/// A rule, a directive, or a fact, of which a file that is only a lexicon is made.
fn recognise(line: &str) -> Option<Evidence> {
    let code = line.split('%').next()?.trim_end();
    let is_name = |name: &str| {
        name.starts_with(char::is_lowercase) && name.chars().all(|next| next.is_alphanumeric() || next == '_')
    };
    let is_fact =
        code.ends_with(").") && code.split_once('(').is_some_and(|(name, _)| is_name(name)) && !code.contains('>');
    let is_rule = code.contains("-->") && !code.contains("--->");
    (is_rule || is_fact || code.starts_with(":-")).then_some(Evidence::Punctuation)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let ids: Vec<FileId> = files.iter().map(|&(file, _)| file).collect();
    let mut program = match Program::read(&loader.sources, &ids, &mut loader.budget()) {
        Ok(program) => program,
        Err((span, stop)) => return loader.report_stop(span, stop, "reading this file"),
    };
    loader.builder.trace_notes = Some(Arc::new(provenance::Notes(ids)));
    for (span, problem) in std::mem::take(&mut program.problems) {
        loader.report(span, problem);
    }
    let parts_of =
        |rule: &PrologClause| files.iter().find(|file| file.0 == rule.span.file).expect("it was read from one").1;
    let (mut takes_any_word, budget) = (None, loader.budget());
    for rule in &program.rules {
        if loader.should_give_up() {
            return;
        }
        match lower(loader, &program, rule, parts_of(rule), &budget) {
            Ok(true) => takes_any_word = takes_any_word.or(Some(rule)),
            Ok(false) => {}
            // All rules share the clock, so the others would only say the same.
            Err(stop @ Stop::Limit(Limit::Seconds, _)) => return loader.report_stop(rule.span, stop, "this rule"),
            Err(stop) => loader.report_stop(rule.span, stop, "this rule"),
        }
    }
    if let Some(rule) = takes_any_word {
        add_every_word(loader, &program, rule.span, parts_of(rule));
    }
    if let Some((name, arguments)) =
        program.rules.iter().find(|rule| parts_of(rule).rules).and_then(|rule| rule.head.callable())
    {
        let text = if arguments.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", vec!["_"; arguments.len()].join(","))
        };
        let category = open_term(loader.builder.symbols.intern(name), arguments.len());
        loader.builder.start = Some(Start { text, alternatives: vec![category] }.by_default());
    }
}

/// Returns whether the rule has a terminal that can be any word.
fn lower(
    loader: &mut Loader,
    program: &Program,
    rule: &PrologClause,
    parts: Parts,
    budget: &Budget,
) -> Result<bool, Stop> {
    let limits = loader.reading.limits;
    let mut unfolder = Unfolder::new(program, rule, &mut loader.builder.symbols, budget.clone());
    let (mut productions, mut rules) = (Vec::new(), 0);
    while let Some(mut production) = unfolder.next()? {
        rules += usize::from(production.roots.len() != 2 || production.words.len() != 1);
        limits.check(Limit::Solutions, rules / RULES_PER_SOLUTION)?;
        limits.check(Limit::Size, productions.len())?;
        let roots = production.workspace.extract(&production.roots).expect("each unification was checked for cycles");
        productions.push((roots.to_fs(), production.words));
    }
    let Unfolder { problems, uses_any_word, .. } = unfolder;
    for (span, problem) in problems {
        loader.report_once(span, problem);
    }
    let (mut workspace, mut budget) = (Workspace::default(), budget.clone());
    for (fs, words) in productions {
        workspace.clear();
        let roots: Vec<Value> = workspace.load(&fs).roots().collect();
        budget.spend(64 + workspace.size())?;
        loader.add_production(&mut workspace, &roots, None, &words, rule.span, parts);
    }
    Ok(uses_any_word)
}

/// Makes each constant of the program a word that a variable terminal takes.
fn add_every_word(loader: &mut Loader, program: &Program, span: Span, parts: Parts) {
    let definitions = program.rules.iter().chain(program.predicates.values().flat_map(|predicate| &predicate.clauses));
    let mut pending: Vec<&Term> =
        definitions.flat_map(|definition| definition.body.iter().chain([&definition.head])).collect();
    let mut constants = BTreeSet::new();
    while let Some(term) = pending.pop() {
        match &term.form {
            TermKind::Compound(_, parts) | TermKind::Chain(_, parts) => pending.extend(parts),
            TermKind::List(items, tail) => pending.extend(items.iter().chain(tail.as_deref())),
            TermKind::Text(text) => constants.extend(text.chars().map(String::from)),
            _ => constants.extend(term.constant()),
        }
    }
    let (functor, mut workspace) = (loader.builder.symbols.intern(ANY_WORD), Workspace::default());
    for constant in constants {
        workspace.clear();
        let category = workspace.term(functor, &[Value::atom(loader.builder.symbols.intern(&constant))]);
        loader.add_production(
            &mut workspace,
            &[category, Value::atom(Symbol::NIL)],
            None,
            &[(0, program.word_for(&constant))],
            span,
            parts,
        );
    }
}

fn open_term(name: Symbol, arity: usize) -> Fs {
    let mut workspace = Workspace::default();
    let arguments: Vec<Value> = (0..arity).map(|_| workspace.variable()).collect();
    let term = if arity == 0 { Value::atom(name) } else { workspace.term(name, &arguments) };
    workspace.extract(&[term]).expect("a flat term has no cycle").to_fs()
}

/// A term, `np//1`, or a name alone for the nonterminals of that name.
fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let read = PrologReader::new(&source.text, &mut Operators::standard(), &mut loader.budget()).description();
    let clause = match read {
        Ok(clause) => clause,
        Err((at, error)) => {
            loader.report(at.span(file), error);
            return Vec::new();
        }
    };
    let (name, arity) = match clause.term.callable() {
        Some(("//", [name, arity])) => (name.constant(), arity.constant()),
        _ => (clause.term.constant(), None),
    };
    if let Some(name) = name.and_then(|name| grammar.symbols.get(&name)) {
        let mut arities = BTreeSet::new();
        for mother in grammar.rules.iter().map(|rule| &rule.fs).chain(grammar.lexicon.categories().iter()) {
            let node = mother.node(mother.root(0));
            let own = node.children().count();
            if node.name() == Some(name) && arity.as_ref().is_none_or(|arity| *arity == own.to_string()) {
                arities.insert(own);
            }
        }
        if !arities.is_empty() {
            return arities.into_iter().map(|arity| open_term(name, arity)).collect();
        }
    }
    let mut workspace = Workspace::default();
    let variables: Vec<Value> = (0..clause.variables).map(|_| workspace.variable()).collect();
    let term = value_of(&clause.term, &variables, &mut workspace, &mut loader.builder.symbols);
    vec![workspace.extract(&[term]).expect("a written term has no cycle").to_fs()]
}
