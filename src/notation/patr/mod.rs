//! PATR-II as PC-PATR reads it: grammar files (.grm), lexicon files (.lex) and analysis files (.ana).
//!
//! The aim is PC-PATR's own counts on grammars that were written for it. So its accidents are followed too, at some cost
//! in simplicity, and each is noted for `lint` as a *quirk*.

mod analysed_entries;
mod describe;
mod differences;
mod edit;
mod empties;
mod formulas;
mod lexical_rules;
mod lexicon;
mod optionals;
mod provenance;
mod reader;
mod records;
mod rules;
mod scanner;
mod settings;
mod syntax;
mod take_file;
mod write;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_analysed_text;
use describe::{PartialStructure, PatrDescriber, Template};
use lexical_rules::LexicalRule;
use lexicon::Entries;
use reader::PatrReader;
use rules::{RuleCompiler, category_of};
use scanner::{Scanner, detect_comment};
use settings::Field;
pub(crate) use settings::{SETTINGS, Settings};
use syntax::{Description, Statement};
pub(super) use take_file::translate;

use super::loader::Loader;
use super::recipe::Parts;
use super::table::{Evidence, Notation};
use crate::fs::{Fs, Symbol, Value, Workspace};
use crate::grammar::{Action, Conventions, Counting, Formula, Grammar, Macro, Start};
use crate::limits::Stop;
use crate::source::At;
use crate::source::{Diagnostic, FileId, Source, Span};

/// The features that an entry gets from its fields.
#[derive(Clone, Copy)]
struct EntryFeatures {
    category: Symbol,
    word: Option<Symbol>,
    gloss: Symbol,
    root_gloss: Option<Symbol>,
}

#[derive(Default)]
struct Definitions {
    templates: FxHashMap<String, Template>,
    lexical_rules: FxHashMap<String, LexicalRule>,
    constraints: FxHashMap<String, Formula>,
    /// The defaults that stay open in a rule or an entry, each with its last feature.
    defaults: Vec<(Span, Symbol)>,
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
    trace: provenance::trace,
    editor: Some(&edit::PatrEditor),
    write: write::TARGETS,
    ..Notation::new("patr", &["grm", "lex", "ana", "and"], load, describe)
};

fn recognise(line: &str) -> Option<Evidence> {
    let mut words = line.split_whitespace();
    let (first, second) = (words.next()?, words.next()?);
    let keyword = first.trim_start_matches('\\').to_lowercase();
    let is_keyword =
        ["rule", "let", "define", "constraint", "parameter", "parameter:", "w"].contains(&&*keyword) && first != "w";
    (is_keyword && !second.ends_with('>') && second != "macro").then_some(Evidence::Keyword)
}

struct File {
    id: FileId,
    parts: Parts,
    source: Arc<Source>,
    /// How it counts, if `export` wrote it.
    exported: Option<Counting>,
}

struct Placed<'f> {
    file: &'f File,
    at: At,
    statement: Statement,
}

fn has_field(source: &Source, marker: &str) -> bool {
    source.text.lines().any(|line| line.strip_prefix(marker).is_some_and(|rest| rest.starts_with([' ', '\t'])))
}

fn is_lexicon(source: &Source, settings: &Settings) -> bool {
    super::table::extension(source) == "lex" || has_field(source, settings.marker(Field::Word))
}

/// AMPLE's and FLEx's analyses of a text have `\w` fields too.
fn is_analysis(source: &Source, settings: &Settings) -> bool {
    is_analysed_text(&source.path)
        || has_field(source, "\\a") && has_field(source, "\\w") && !has_field(source, settings.marker(Field::Category))
}

fn load(loader: &mut Loader, files: &[(FileId, Parts)]) {
    let settings = &loader.reading.settings;
    let (mut grammars, mut lexicons, mut analyses) = (Vec::new(), Vec::new(), Vec::new());
    for &(id, parts) in files {
        let source = loader.sources.get(id).clone();
        let file = File { id, parts, exported: super::counting::declared_in(&source).ok().flatten(), source };
        if is_analysis(&file.source, settings) {
            analyses.push(file);
        } else if is_lexicon(&file.source, settings) {
            lexicons.push(file);
        } else {
            grammars.push(file);
        }
    }
    let all = || grammars.iter().chain(&lexicons);
    let comment = settings.comment.unwrap_or_else(|| detect_comment(all().map(|file| file.source.text.as_str())));
    let mut statements = Vec::new();
    for file in &grammars {
        read_statements(loader, file, comment, &mut statements);
    }
    let mut features = features(loader, &statements);
    // In a grammar from another notation, a feature that only entries have would change what subsumes what.
    if all().filter_map(|file| file.exported).any(|counting| counting.subsumption && !counting.keeps_repeats) {
        features.word = None;
    }
    (loader.builder.category_feature, loader.builder.gloss_feature) = (Some(features.category), Some(features.gloss));

    // Rules come last, so that they can use what is defined below it.
    let mut definitions = Definitions::default();
    let (rules, others): (Vec<_>, Vec<_>) =
        statements.iter().partition(|placed| matches!(placed.statement, Statement::Rule { .. }));
    for placed in others.into_iter().chain(rules) {
        if loader.should_give_up() {
            return;
        }
        if let Err(stop) = lower(loader, &mut definitions, placed, features) {
            loader.report_stop(placed.at.span(placed.file.id), stop, "this statement");
        }
    }
    set_start(loader, &statements, features.category);
    for file in lexicons.iter().filter(|file| file.parts.lexicon) {
        let describer = &mut PatrDescriber::new(loader, &definitions.templates, file.id, &file.source.text);
        let (lexical_rules, defaults) = (&definitions.lexical_rules, &mut definitions.defaults);
        Entries { describer, lexical_rules, features, comment, is_exported: file.exported.is_some(), defaults }.read();
    }
    let mut origins = analysed_entries::EntryOrigins::default();
    for file in analyses.iter().filter(|file| file.parts.lexicon) {
        let describer = &mut PatrDescriber::new(loader, &definitions.templates, file.id, &file.source.text);
        let (lexical_rules, defaults) = (&definitions.lexical_rules, &mut definitions.defaults);
        Entries { describer, lexical_rules, features, comment, is_exported: false, defaults }
            .read_analyses(&mut origins);
    }
    for template in &mut loader.builder.macros {
        template.is_used |= definitions.templates.get(&template.name).is_some_and(|template| template.is_used.get());
    }
    let mut places = FxHashMap::default();
    for Placed { file, at, statement } in &statements {
        if let Statement::Let { name, .. } | Statement::Define { name, .. } = statement {
            places.insert(name.text(&file.source.text).to_owned(), at.span(file.id));
        }
    }
    let notes =
        provenance::Notes { settings: settings.clone(), comment, features, definitions: places, analyses: origins };
    loader.builder.trace_notes = Some(Arc::new(notes));
    warn_of_tested_defaults(loader, &definitions.defaults);
    if all().all(|file| file.exported.is_none()) {
        warn_of_empties(loader);
    }
}

fn warn_of_empties(loader: &mut Loader) {
    let rules: Vec<_> = loader.builder.rules.iter().filter(|rule| !rule.names.is_empty()).collect();
    let category = |&name: &Symbol| category_of(loader.builder.symbols.name(name), false);
    let outlines: Vec<Vec<&str>> = rules.iter().map(|rule| rule.names.iter().map(category).collect()).collect();
    if let Some(found) = empties::joining_empties(&outlines) {
        loader.report(rules[found].span, Diagnostic::warning(empties::LOST_PARSES));
    }
}

fn read_statements<'f>(loader: &mut Loader, file: &'f File, comment: char, statements: &mut Vec<Placed<'f>>) {
    let mut reader = PatrReader::new(Scanner::new(&file.source.text, 0, comment), loader.reading.limits);
    while !loader.should_give_up()
        && let Some(read) = reader.statement()
    {
        match read {
            Ok((_, Statement::Rule { .. })) if !file.parts.rules => {}
            Ok((at, statement)) => statements.push(Placed { file, at, statement }),
            Err((at, error)) => loader.report(at.span(file.id), error),
        }
    }
    for (at, warning) in reader.warnings {
        loader.report(at.span(file.id), warning);
    }
}

fn parameter<'f>(statements: &[Placed<'f>], wanted: &str) -> Option<(&'f str, Span)> {
    for placed in statements.iter().rev() {
        if let Statement::Parameter { name, value: Some(value) } = &placed.statement
            && name == wanted
        {
            return Some((value.text(&placed.file.source.text), value.span(placed.file.id)));
        }
    }
    None
}

fn features(loader: &mut Loader, statements: &[Placed]) -> EntryFeatures {
    let has_root_glosses = loader.reading.settings.has_root_glosses();
    let mut named = |name: &str, usual: &str| {
        loader.builder.symbols.intern(parameter(statements, name).map_or(usual, |(value, _)| value))
    };
    EntryFeatures {
        category: named("categoryfeature", "cat"),
        word: Some(named("lexicalfeature", "lex")),
        gloss: named("glossfeature", "gloss"),
        root_gloss: if has_root_glosses { Some(named("rootglossfeature", "rootgloss")) } else { None },
    }
}

/// Without the parameter, the start is the left side of the first rule.
fn set_start(loader: &mut Loader, statements: &[Placed], category_feature: Symbol) {
    let mut mothers = Vec::new();
    for Placed { file, statement, .. } in statements {
        if let Statement::Rule { mother, .. } = statement {
            mothers.push(category_of(mother.text(&file.source.text), file.exported.is_some()));
        }
    }
    let declared = parameter(statements, "startsymbol");
    if let Some((name, span)) = declared
        && !mothers.is_empty()
        && !mothers.contains(&name)
    {
        loader.report(span, Diagnostic::error(format!("the start symbol `{name}` is not the left side of any rule")));
    }
    let Some(name) = declared.map(|(name, _)| name).or(mothers.first().copied()) else { return };
    let start = Start { text: name.to_owned(), alternatives: vec![symbol_category(loader, category_feature, name)] };
    loader.builder.start = Some(if declared.is_some() { start } else { start.by_default() });
}

/// An open default is an unknown value here, but PC-PATR's tests and priority unions see its atom.
fn warn_of_tested_defaults(loader: &mut Loader, defaults: &[(Span, Symbol)]) {
    if defaults.is_empty() {
        return;
    }
    let mut watched = FxHashSet::default();
    for step in loader.builder.procedures.values().flat_map(|procedures| &procedures.steps) {
        match &step.action {
            Action::Test(formula, _) => formula.collect_features(&mut watched),
            Action::Overlay((_, path)) => watched.extend(path.last()),
            Action::OverlayAtom(_) => {}
        }
    }
    for &(span, feature) in defaults {
        if watched.remove(&feature) {
            let feature = loader.builder.symbols.name(feature);
            let message =
                format!("PC-PATR's `==` and `<=` see the default of `{feature}` as a value; here they do not");
            loader.report(span, Diagnostic::warning(message));
        }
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
    placed: &Placed,
    features: EntryFeatures,
) -> Result<(), Stop> {
    let (file, text) = (placed.file.id, placed.file.source.text.as_str());
    if let Statement::Let { name, .. } | Statement::Define { name, .. } | Statement::Constraint { name, .. } =
        placed.statement
    {
        let written = name.text(text);
        if definitions.templates.contains_key(written)
            || definitions.lexical_rules.contains_key(written)
            || definitions.constraints.contains_key(written)
        {
            let message = format!("`{written}` is defined twice, which PC-PATR does not allow");
            loader.report(name.span(file), Diagnostic::warning(message));
        }
    }
    let mut describer = PatrDescriber::new(loader, &definitions.templates, file, text);
    describer.is_in_rule = true;
    match &placed.statement {
        Statement::Rule { mother, daughters, equations } => {
            let mut rules = RuleCompiler {
                describer: &mut describer,
                constraints: &definitions.constraints,
                category_feature: features.category,
                is_exported: placed.file.exported.is_some(),
                defaults: &mut definitions.defaults,
            };
            rules.rule(placed.at, *mother, daughters, equations)?;
        }
        Statement::Constraint { name, logic } => {
            let formula = formulas::Formulas::compile(&mut describer, &definitions.constraints, logic)?;
            definitions.constraints.insert(name.text(text).to_owned(), formula);
        }
        Statement::Define { name, assignments } => {
            let rule = LexicalRule::new(&mut describer, assignments, features.category);
            definitions.lexical_rules.insert(name.text(text).to_owned(), rule);
        }
        Statement::Let { name, items } => define_template(loader, &mut definitions.templates, placed, *name, items)?,
        Statement::Parameter { .. } => {}
    }
    Ok(())
}

fn define_template(
    loader: &mut Loader,
    templates: &mut FxHashMap<String, Template>,
    placed: &Placed,
    name: At,
    items: &[Description],
) -> Result<(), Stop> {
    let (file, text) = (placed.file.id, placed.file.source.text.as_str());
    let written = name.text(text).to_owned();
    // Within its own definition a template is known, and says nothing.
    let nothing =
        Template { solutions: PartialStructure::new().solution().into_iter().collect(), ..Template::default() };
    templates.entry(written.clone()).or_insert(nothing);
    let (mut describer, mut drafts) =
        (PatrDescriber::new(loader, templates, file, text), vec![PartialStructure::new()]);
    for item in items {
        describer.item(&mut drafts, item)?;
    }
    let mut shown = Vec::new();
    for mut draft in drafts.iter().cloned() {
        draft.promote_defaults();
        shown.extend(draft.solution().map(|solution| solution.fs));
    }
    loader.builder.macros.push(Macro {
        name: written.clone(),
        parameters: Vec::new(),
        solutions: shown.into_iter().collect(),
        span: placed.at.span(file),
        is_used: false,
        is_used_by_entries: false,
    });
    let solutions = drafts.into_iter().filter_map(PartialStructure::solution).collect();
    templates.insert(written, Template { solutions, name: Some(name.span(file)), ..Template::default() });
    Ok(())
}

/// A symbol alone, or what a template can hold.
fn describe(loader: &mut Loader, grammar: &Grammar, file: FileId) -> Vec<Fs> {
    let source = loader.sources.get(file).clone();
    let text = source.text.trim_start_matches('@');
    let is_symbol = !text.contains(['<', '[', '{', ' ']) && !source.text.starts_with('@');
    let mothers = grammar.rules.iter().filter_map(|rule| grammar.label(&rule.fs, rule.fs.root(0)));
    if let Some(feature) = grammar.conventions.category_feature.filter(|_| is_symbol)
        && (mothers.into_iter().any(|mother| mother == text)
            || grammar.written.macros.iter().all(|template| template.name != text))
    {
        return vec![symbol_category(loader, feature, text)];
    }
    let templates = grammar
        .written
        .macros
        .iter()
        .map(|template| (template.name.clone(), Template::of(&template.solutions)))
        .collect();
    let items =
        PatrReader::new(Scanner::new(&source.text, source.text.len() - text.len(), '\0'), loader.reading.limits)
            .items();
    let (mut describer, mut drafts) =
        (PatrDescriber::new(loader, &templates, file, &source.text), vec![PartialStructure::new()]);
    match items.map(|items| items.iter().try_for_each(|item| describer.item(&mut drafts, item))) {
        Ok(Ok(())) => {}
        Ok(Err(stop)) => loader.report_in(file, stop.blame("this description")),
        Err((at, error)) => loader.report(at.span(file), error),
    }
    drafts.into_iter().filter_map(|draft| Some(draft.solution()?.fs)).collect()
}
