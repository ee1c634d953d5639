//! Schmid's typed formalism.
//!
//! A first pass reads everything but the entries, so that declarations may come in any order. A
//! second lowers each entry as it is read.

mod check;
mod edit;
mod lower;
mod provenance;
mod reader;
mod syntax;
mod token;
mod types;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/notation/typed/parser.rs"
);

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use check::Checker;
use reader::Statements;
use syntax::{At, Node, Statement};
use token::{Token, unquote};
use types::{Declarations, Type};

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, FsId};
use crate::grammar::{Grammar, Macro, Start};
use crate::source::{Diagnostic, FileId, Source, Span};

/// The start category, if the grammar has it and names no other.
const TOP: &str = "TOP";

/// Everything of a grammar but its entries.
struct Head {
    declarations: Declarations,
    statements: Vec<(Span, Statement)>,
    /// The strings that constraints mention.
    literals: FxHashSet<String>,
}

fn read_head(loader: &mut Loader, files: &[FileId]) -> Head {
    let (mut statements, mut literals) = (Vec::new(), FxHashSet::default());
    for &file in files {
        let source = loader.sources.get(file).clone();
        let mut reader = Statements::new(&source.text, &loader.reading.limits);
        while let Some(tokens) = reader.advance().filter(|_| !loader.should_give_up()) {
            let strings = tokens[1..].iter().filter(|token| token.1 == Token::Text);
            let mentioned: Vec<String> =
                strings.map(|&(start, _, end)| unquote(&source.text[start..end]).into_owned()).collect();
            // An entry that has run into the next statement has a second colon or an arrow.
            let is_entry = tokens[0].1 == Token::Text
                && tokens.iter().filter(|token| matches!(token.1, Token::Colon | Token::Arrow)).count() == 1;
            let span = Span::new(file, tokens[0].0, tokens[tokens.len() - 1].2);
            literals.extend(mentioned);
            match (!is_entry).then(|| reader.parse()) {
                Some(Ok(statement)) => statements.push((span, statement)),
                Some(Err((at, error))) => loader.report_once(at.span(file), error),
                None => {}
            }
        }
    }
    let mut declarations = Declarations::new(loader, &statements);
    for (span, template) in statements.extract_if(.., |(_, statement)| matches!(statement, Statement::Template { .. }))
    {
        let Statement::Template { name: at, body } = template else { continue };
        let name = at.text(&loader.sources.get(span.file).text).to_owned();
        if declarations.types.contains_key(&name)
            || declarations.templates.insert(name.clone(), (span, Rc::new(body))).is_some()
        {
            loader.report(at.span(span.file), Diagnostic::error(format!("`{name}` is declared twice")));
        }
    }
    Head { declarations, statements, literals }
}

pub(super) static NOTATION: Notation = Notation {
    recognise,
    trace: provenance::trace,
    editor: Some(&edit::TypedEditor),
    ..Notation::new("typed", &["yap"], load, describe)
};

fn recognise(line: &str) -> Option<Evidence> {
    let declares = matches!(line.split_whitespace().next()?, "auto" | "enum" | "struct" | "category");
    (declares && line.contains([';', '{']) && !line.contains("->")).then_some(Evidence::Keyword)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let head = read_head(loader, &files.iter().map(|&(file, _)| file).collect::<Vec<_>>());
    let mut used = FxHashSet::default();
    let mut traces = FxHashSet::default();
    let mut default_start = None;
    for (span, statement) in
        head.statements.iter().filter(|(span, _)| files.iter().any(|&(file, parts)| file == span.file && parts.rules))
    {
        let mut checker = Checker::new(loader, &head.declarations, span.file);
        let whole = At(span.start as usize, span.end as usize);
        match statement {
            _ if checker.loader.should_give_up() => return,
            Statement::Start(node) => checker.loader.builder.start = start(&mut checker, node),
            Statement::Rule { mother, daughters } => {
                let rules = checker.rule(whole, mother, daughters).unwrap_or_default();
                checker
                    .loader
                    .builder
                    .rules
                    .extend(rules.into_iter().filter(|rule| rule.arity > 0 || traces.insert(rule.fs.clone())));
                default_start = default_start.or(Some((span.file, mother.name)));
            }
            Statement::Record { name, .. }
                if checker.text(*name) == TOP && matches!(head.declarations.types[TOP], Type::Category(_)) =>
            {
                default_start = Some((span.file, *name));
            }
            _ => {}
        }
        used.extend(checker.used);
    }
    if let (Some((file, name)), None) = (default_start, &loader.builder.start) {
        let node = Node { name, equations: Vec::new(), variables: Vec::new() };
        loader.builder.start = start(&mut Checker::new(loader, &head.declarations, file), &node);
    }
    for &(file, _) in files.iter().filter(|(_, parts)| parts.lexicon) {
        read_entries(loader, &head, file, &mut used);
    }
    add_templates(loader, &head.declarations, used);
    loader.builder.incorporated.extend(head.declarations.incorporated);
}

fn start(checker: &mut Checker, node: &Node) -> Option<Start> {
    let constraints = if node.equations.is_empty() { "" } else { " {\u{2026}}" };
    Some(Start { text: checker.text(node.name) + constraints, alternatives: vec![checker.lone(node)?] })
}

/// Words share their category unless a constraint mentions the word or the entry concatenates.
/// The shared one has a placeholder that equals no mentioned string, so tools that never fill it in
/// still judge every such constraint rightly.
fn read_entries(loader: &mut Loader, head: &Head, file: FileId, used: &mut FxHashSet<String>) {
    let source = loader.sources.get(file).clone();
    let mut reader = Statements::new(&source.text, &loader.reading.limits);
    let mut shared: FxHashMap<&str, FsId> = FxHashMap::default();
    let mut characters = FxHashSet::default();
    while let Some(tokens) = reader.advance().filter(|_| !loader.should_give_up()) {
        let ((start, first, word_end), end) = (tokens[0], tokens[tokens.len() - 1].2);
        if first != Token::Text {
            // This moves past a mistake as the first pass did.
            _ = reader.parse();
            continue;
        }
        let (word, body) = (unquote(&source.text[start..word_end]), &source.text[word_end..end]);
        let is_mentioned = head.literals.contains(&*word);
        let category = shared.get(body).copied().filter(|_| !is_mentioned).or_else(|| {
            let parsed = reader.parse().map_err(|(at, error)| loader.report_once(at.span(file), error));
            let Ok(Statement::Entry(node)) = parsed else { return None };
            let mut checker = Checker::new(loader, &head.declarations, file);
            let category = checker.entry(&node, is_mentioned.then_some(&word));
            let concatenates = !checker.jobs.is_empty();
            used.extend(checker.used);
            let category = if concatenates {
                Checker::new(loader, &head.declarations, file).entry(&node, Some(&word))
            } else {
                category
            };
            let category = loader.builder.categories.intern_fs(&category?);
            shared.extend((!is_mentioned && !concatenates).then_some((body, category)));
            Some(category)
        });
        for character in word.chars().filter(|&character| characters.insert(character)) {
            loader.builder.symbols.characters(character.encode_utf8(&mut [0; 4]));
        }
        category
            .into_iter()
            .for_each(|category| loader.builder.add_entry(&word, category, Span::new(file, start, end)));
    }
}

/// Templates are checked even if nothing uses them, and `macro` shows them.
fn add_templates(loader: &mut Loader, declarations: &Declarations, mut used: FxHashSet<String>) {
    let mut templates: Vec<_> = declarations.templates.iter().collect();
    templates.sort_by_key(|(_, (span, _))| *span);
    let mut macros = Vec::new();
    for (name, (span, body)) in templates {
        if loader.should_give_up() {
            return;
        }
        let mut checker = Checker::new(loader, declarations, span.file);
        let solutions = checker.lone(body).into_iter().collect();
        used.extend(checker.used);
        macros.push(Macro {
            name: name.clone(),
            parameters: Vec::new(),
            solutions,
            span: *span,
            is_used: false,
            is_used_by_entries: false,
        });
    }
    loader
        .builder
        .macros
        .extend(macros.into_iter().map(|template| Macro { is_used: used.contains(&template.name), ..template }));
}

fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let statement = format!("start {};", loader.sources.get(file).text.trim_end_matches(';').trim_start_matches('@'));
    let file = loader.sources.add(Source::new("description", statement.clone()));
    let files: Vec<FileId> = grammar
        .sources
        .iter()
        .map(|source| loader.sources.add(Source::new(&source.path, source.text.clone())))
        .collect();
    let head = read_head(loader, &files);
    let mut reader = Statements::new(&statement, &loader.reading.limits);
    reader.advance();
    match reader.parse() {
        Ok(Statement::Start(node)) => {
            return Checker::new(loader, &head.declarations, file).lone(&node).into_iter().collect();
        }
        Ok(_) => loader.report_in(file, Diagnostic::error("expected a category")),
        Err((at, error)) => loader.report(at.span(file), error),
    }
    Vec::new()
}
