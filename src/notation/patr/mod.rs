//! PATR-II as PC-PATR reads it: grammar files (.grm) and lexicon files (.lex).

mod describe;
mod formulas;
mod lexicon;
mod reader;
mod rules;
mod scanner;
mod syntax;

use rustc_hash::FxHashMap;

use describe::{Describer, Draft, Template};
use lexicon::{Entries, LexicalRule};
use reader::Reader;
use rules::{Rules, without_index};
use scanner::{Scanner, detect_comment};
use syntax::Statement;

use super::clause::At;
use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Notation, Sign};
use crate::fs::{Fs, Symbol, Value, Workspace};
use crate::grammar::{Conventions, Counting, Formula, Grammar, Macro, Start};
use crate::limits::Stop;
use crate::source::{Diagnostic, FileId, Source};

/// The features that every entry gets.
#[derive(Clone, Copy)]
struct Features {
    category: Symbol,
    word: Symbol,
    gloss: Symbol,
}

#[derive(Default)]
struct Definitions {
    templates: FxHashMap<String, Template>,
    lexical_rules: FxHashMap<String, LexicalRule>,
    constraints: FxHashMap<String, Formula>,
}

fn is_lexicon(source: &Source) -> bool {
    super::table::extension(source) == "lex" || source.text.lines().any(|line| line.starts_with("\\w "))
}

pub(super) static NOTATION: Notation = Notation {
    conventions: Conventions {
        counting: Counting {
            keeps_repeats: true,
            cuts_cycles: true,
            takes_longest_form: true,
            ..Counting::of_derivations("patr")
        },
        wildcard: Some("X"),
        ..Conventions::usual("patr")
    },
    recognise,
    ..Notation::new("patr", &["grm", "lex"], load, describe)
};

fn recognise(line: &str) -> Option<Sign> {
    let mut words = line.split_whitespace();
    let (first, second) = (words.next()?, words.next()?);
    let keyword = first.trim_start_matches('\\').to_lowercase();
    let is_keyword = ["rule", "let", "parameter", "parameter:", "w"].contains(&&*keyword) && first != "w";
    (is_keyword && !second.ends_with('>') && second != "macro").then_some(Sign::Keyword)
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let sources: Vec<_> = files.iter().map(|&(file, parts)| (file, parts, loader.sources.get(file).clone())).collect();
    if sources.is_empty() {
        return;
    }
    let comment = loader
        .reading
        .comment
        .unwrap_or_else(|| detect_comment(sources.iter().map(|(_, _, source)| source.text.as_str())));
    let (lexicons, grammars): (Vec<_>, Vec<_>) = sources.iter().partition(|(_, _, source)| is_lexicon(source));
    let mut statements = Vec::new();
    for &(file, parts, source) in &grammars {
        let mut reader = Reader::new(Scanner::new(&source.text, 0, comment), loader.reading.limits);
        while let Some(read) = reader.statement().filter(|_| !loader.should_give_up()) {
            match read {
                Ok((at, statement)) => statements.push((*file, *parts, source.text.as_str(), at, statement)),
                Err((at, error)) => loader.report(at.span(*file), error),
            }
        }
    }
    let parameter = |wanted: &str| {
        statements.iter().rev().find_map(|(file, _, text, _, statement)| match statement {
            Statement::Parameter { name, value } if name == wanted => value.map(|at| (at.text(text), at.span(*file))),
            _ => None,
        })
    };
    let named = [("categoryfeature", "cat"), ("lexicalfeature", "lex"), ("glossfeature", "gloss")];
    let [category, word, gloss] =
        named.map(|(name, usual)| loader.builder.symbols.intern(parameter(name).map_or(usual, |(value, _)| value)));
    // In a grammar from another notation, a feature that only entries have would change what subsumes what.
    let mut declared = sources.iter().filter_map(|(_, _, source)| super::counting::declared_in(source).ok()?);
    let word = if declared.any(|counting| counting.subsumption && !counting.keeps_repeats) { category } else { word };
    let features = Features { category, word, gloss };
    (loader.builder.category_feature, loader.builder.gloss_feature) = (Some(category), Some(gloss));

    // Rules come last, so that they can use a template that is defined below them.
    let mut definitions = Definitions::default();
    let (rules, others): (Vec<_>, Vec<_>) =
        statements.iter().partition(|statement| matches!(statement.4, Statement::Rule { .. }));
    let rules: Vec<_> = rules.into_iter().filter(|(_, parts, ..)| parts.rules).collect();
    for &&(file, _, text, at, ref statement) in others.iter().chain(&rules) {
        if loader.should_give_up() {
            return;
        } else if let Err(stop) = lower(loader, &mut definitions, (file, text, at), statement, features) {
            loader.report_stop(at.span(file), stop, "this statement");
        }
    }
    let mothers = rules.iter().filter_map(|(_, _, text, _, rule)| {
        if let Statement::Rule { mother, .. } = rule { Some(without_index(mother.text(text))) } else { None }
    });
    let start = parameter("startsymbol");
    if let Some((name, span)) =
        start.filter(|(name, _)| !rules.is_empty() && mothers.clone().all(|mother| mother != *name))
    {
        loader.report(span, Diagnostic::error(format!("the start symbol `{name}` is not the left side of any rule")));
    }
    if let Some(name) = start.map(|(name, _)| name).or(mothers.clone().next()) {
        let found = Start { text: name.to_owned(), alternatives: vec![symbol_category(loader, category, name)] };
        loader.builder.start = Some(if start.is_some() { found } else { found.by_default() });
    }
    for (file, _, source) in lexicons.into_iter().filter(|(_, parts, _)| parts.lexicon) {
        let mut describer =
            Describer { loader, templates: &definitions.templates, file: *file, text: &source.text, clash: None };
        Entries { describer: &mut describer, lexical_rules: &definitions.lexical_rules, features, comment }.read();
    }
    for template in &mut loader.builder.macros {
        template.is_used |= definitions.templates.get(&template.name).is_some_and(|template| template.is_used.get());
    }
}

fn symbol_category(loader: &mut Loader, feature: Symbol, name: &str) -> Fs {
    let mut workspace = Workspace::default();
    let name = if name == "X" { workspace.variable() } else { Value::atom(loader.builder.symbols.intern(name)) };
    let root = workspace.map(&mut [(feature, name)]);
    workspace.extract(&[root]).expect("a flat map has no cycle").to_fs()
}

fn lower(
    loader: &mut Loader,
    definitions: &mut Definitions,
    (file, text, at): (FileId, &str, At),
    statement: &Statement,
    features: Features,
) -> Result<(), Stop> {
    if let Statement::Let { name, .. } = statement {
        // Within its own definition a template is known, and says nothing.
        let nothing = || Template { solutions: Draft::new().solution().into_iter().collect(), ..Template::default() };
        definitions.templates.entry(name.text(text).to_owned()).or_insert_with(nothing);
    }
    let mut describer = Describer { loader, templates: &definitions.templates, file, text, clash: None };
    match statement {
        Statement::Rule { mother, daughters, equations } => {
            let (describer, constraints) = (&mut describer, &definitions.constraints);
            Rules { describer, constraints, category_feature: features.category }
                .rule(at, *mother, daughters, equations)?
        }
        Statement::Constraint { name, logic } => {
            let formula = formulas::Formulas::compile(&mut describer, &definitions.constraints, logic)?;
            definitions.constraints.insert(name.text(text).to_owned(), formula);
        }
        Statement::Define { name, assignments } => {
            definitions
                .lexical_rules
                .insert(name.text(text).to_owned(), LexicalRule::new(&mut describer, assignments, features));
        }
        Statement::Let { name, items } => {
            let mut drafts = vec![Draft::new()];
            items.iter().try_for_each(|item| describer.item(&mut drafts, item))?;
            let shown = drafts.iter().cloned().filter_map(|mut draft| {
                draft.promote_defaults();
                Some(draft.solution()?.fs)
            });
            let name = name.text(text).to_owned();
            let definition = Macro {
                name: name.clone(),
                parameters: Vec::new(),
                solutions: shown.collect(),
                span: at.span(file),
                is_used: false,
                is_used_by_entries: false,
            };
            loader.builder.macros.push(definition);
            definitions.templates.insert(
                name,
                Template { solutions: drafts.into_iter().filter_map(Draft::solution).collect(), ..Template::default() },
            );
        }
        Statement::Parameter { name, .. } => {
            let known = [
                "startsymbol",
                "restrictor",
                "attributeorder",
                "categoryfeature",
                "lexicalfeature",
                "glossfeature",
                "rootglossfeature",
            ];
            if !known.contains(&name.as_str()) {
                describer.warn(at, "unknown parameter".to_owned(), None);
            }
        }
    }
    Ok(())
}

/// A symbol alone, or what a template can hold.
fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let text = source.text.trim_start_matches('@');
    let is_symbol = !text.contains(['<', '[', '{', ' ']) && !source.text.starts_with('@');
    let mothers = grammar.rules.iter().filter_map(|rule| grammar.label(&rule.fs, rule.fs.root(0)));
    if let Some(feature) = grammar.category_feature.filter(|_| is_symbol)
        && (mothers.into_iter().any(|mother| mother == text)
            || grammar.macros.iter().all(|template| template.name != text))
    {
        return vec![symbol_category(loader, feature, text)];
    }
    let templates =
        grammar.macros.iter().map(|template| (template.name.clone(), Template::of(&template.solutions))).collect();
    let items =
        Reader::new(Scanner::new(&source.text, source.text.len() - text.len(), '\0'), loader.reading.limits).items();
    let (mut describer, mut drafts) =
        (Describer { loader, templates: &templates, file, text: &source.text, clash: None }, vec![Draft::new()]);
    match items.map(|items| items.iter().try_for_each(|item| describer.item(&mut drafts, item))) {
        Ok(Ok(())) => {}
        Ok(Err(stop)) => loader.report_in(file, stop.blame("this description")),
        Err((at, error)) => loader.report(at.span(file), error),
    }
    drafts.into_iter().filter_map(|draft| Some(draft.solution()?.fs)).collect()
}
