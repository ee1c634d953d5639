//! Compiled entries, rules and macros.

pub(crate) mod analyses;

use serde_json::json;

use super::category_json::CategoryWriter;
use super::shown::Shown;
use super::{Record, Style, Text, counted};
use crate::fs::Fs;
use crate::grammar::{EntryId, Grammar, Macro, Rule};
use crate::source::{Diagnostic, Span};

pub(crate) fn summary(grammar: &Grammar) -> String {
    let lexicon = &grammar.lexicon;
    let mut parts = vec![
        counted(grammar.rules.len(), "rule", "rules"),
        format!(
            "{} for {}",
            counted(lexicon.entries().len(), "entry", "entries"),
            counted(lexicon.word_count(), "word", "words")
        ),
    ];
    parts
        .extend((!grammar.written.macros.is_empty()).then(|| counted(grammar.written.macros.len(), "macro", "macros")));
    for transducer in grammar.extensions.morphology.iter().flat_map(|morphology| &morphology.transducers) {
        let side = transducer.surface.map(|side| format!(" with its forms on the {}", side.name())).unwrap_or_default();
        parts.push(format!("a transducer of {}{side}", counted(transducer.state_count(), "state", "states")));
    }
    parts.extend(grammar.start.iter().map(|start| format!("start {}", start.text)));
    parts.join(", ")
}

fn title(grammar: &Grammar, heading: &str, style: Style, name: &str, span: Span) -> Text {
    let mut text = Text::default();
    let location = grammar.sources.locate(span);
    text.push(Style::Heading, heading)
        .push(style, name)
        .line(Style::Faint, format!("   {}:{}", location.file, location.line));
    text
}

fn record(grammar: &Grammar, kind: &str, span: Span) -> Record {
    let location = grammar.sources.locate(span);
    Record::new(kind).field("file", location.file).field("line", location.line)
}

/// In notations whose entries have names.
pub(crate) fn entry_name(grammar: &Grammar, entry: EntryId) -> Option<&str> {
    Some(grammar.typed.as_ref()?.entry_name(grammar, entry))
}

pub(crate) fn entry(grammar: &Grammar, id: EntryId) -> Text {
    let entry = grammar.lexicon.entry(id);
    let mut text = title(grammar, "WORD: ", Style::Word, grammar.lexicon.spelling(entry.word), entry.span);
    text.push(Style::Heading, "ENTRY: ").line(Style::Name, entry_name(grammar, id).unwrap_or_default());
    Shown::of(grammar, &grammar.category_of(entry), 1).write(&mut text);
    text
}

pub(crate) fn entry_json(grammar: &Grammar, id: EntryId) -> Result<Record, Diagnostic> {
    let entry = grammar.lexicon.entry(id);
    let record = record(grammar, "entry", entry.span).field("word", grammar.lexicon.spelling(entry.word));
    category_json(
        record.field("name", entry_name(grammar, id)),
        &Shown::without_bookkeeping(grammar, &grammar.category_of(entry), 1),
    )
}

pub(super) fn category_json(record: Record, shown: &Shown) -> Result<Record, Diagnostic> {
    let mut categories = CategoryWriter::new(shown, 1);
    let record = record.raw("category", &categories.root(0, &[json!("category")]));
    categories.finish(record)
}

pub(crate) fn rule(grammar: &Grammar, rule: &Rule) -> Text {
    let mut text = title(grammar, "RULE: ", Style::Name, &grammar.rule_name(rule), rule.span);
    local_tree(text.line(Style::Heading, "MOTHER:"), grammar, rule, 0, &rule.fs, "DAUGHTERS:");
    text
}

pub(crate) fn rule_json(grammar: &Grammar, rule: &Rule) -> Result<Record, Diagnostic> {
    let record = record(grammar, "rule", rule.span).field("name", grammar.rule_name(rule));
    local_tree_json(record, grammar, rule, 0, &rule.fs, ["mother", "daughters"])
}

/// The mother and the daughters from `dot` on, which are the first roots of `fs`.
pub(super) fn local_tree(text: &mut Text, grammar: &Grammar, rule: &Rule, dot: usize, fs: &Fs, heading: &str) {
    let roots = 1 + rule.arity - dot;
    let shown = Shown::of(grammar, fs, roots);
    let mut matrices = shown.matrices(roots);
    shown.write_root(text, &mut matrices, 0);
    text.push(Style::Heading, heading).line(Style::Faint, if rule.arity == 0 { " none" } else { "" });
    for (daughter, root) in (dot..rule.arity).zip(1..) {
        text.push(Style::Faint, "* ");
        match rule.terminal(daughter) {
            Some(word) => _ = text.line(Style::Word, format!("<{}>", grammar.lexicon.spelling(word))),
            None => shown.write_root(text, &mut matrices, root),
        }
    }
    shown.write_note(text);
}

/// The same under two keys. A daughter that is a word is that word, and `terminals` says which are.
pub(super) fn local_tree_json(
    record: Record,
    grammar: &Grammar,
    rule: &Rule,
    dot: usize,
    fs: &Fs,
    [mother_key, daughters_key]: [&str; 2],
) -> Result<Record, Diagnostic> {
    let roots = 1 + rule.arity - dot;
    let shown = Shown::without_bookkeeping(grammar, fs, roots);
    let mut categories = CategoryWriter::new(&shown, roots);
    let record = record.raw(mother_key, &categories.root(0, &[json!(mother_key)]));
    let (mut daughters, mut terminals) = (Vec::new(), Vec::new());
    for index in 0..rule.arity - dot {
        if let Some(word) = rule.terminal(dot + index) {
            terminals.push(index);
            daughters.push(json!(grammar.lexicon.spelling(word)).to_string());
        } else {
            daughters.push(categories.root(1 + index, &[json!(daughters_key), json!(index)]));
        }
    }
    categories.finish(record.raw(daughters_key, &format!("[{}]", daughters.join(","))).field("terminals", terminals))
}

/// One solution of a macro; `None` for a macro that has none.
pub(crate) fn macro_solution(grammar: &Grammar, definition: &Macro, solution: Option<&Fs>) -> Text {
    let parameters = if definition.parameters.is_empty() {
        String::new()
    } else {
        format!("({})", definition.parameters.join(", "))
    };
    let mut text = title(grammar, "MACRO: ", Style::Name, &format!("{}{parameters}", definition.name), definition.span);
    let Some(solution) = solution else {
        text.line(Style::Warning, "unsatisfiable");
        return text;
    };
    let shown = Shown::of(grammar, solution, solution.root_count());
    let mut matrices = shown.matrices(solution.root_count());
    shown.write_root(&mut text, &mut matrices, 0);
    for (parameter, root) in definition.parameters.iter().zip(1..solution.root_count()) {
        text.push(Style::Faint, "where ").push(Style::Name, parameter).push(Style::Faint, " = ");
        shown.write_root(&mut text, &mut matrices, root);
    }
    text
}

pub(crate) fn macro_json(grammar: &Grammar, definition: &Macro, solution: Option<&Fs>) -> Result<Record, Diagnostic> {
    let record = record(grammar, "macro", definition.span).field("name", &definition.name);
    let record = record.field("parameters", &definition.parameters);
    let Some(solution) = solution else {
        return Ok(record.raw("category", "null").raw("values", "[]").raw("shared", "[]"));
    };
    let shown = Shown::without_bookkeeping(grammar, solution, solution.root_count());
    let mut categories = CategoryWriter::new(&shown, solution.root_count());
    let record = record.raw("category", &categories.root(0, &[json!("category")]));
    let values: Vec<String> =
        (1..solution.root_count()).map(|root| categories.root(root, &[json!("values"), json!(root - 1)])).collect();
    categories.finish(record.raw("values", &format!("[{}]", values.join(","))))
}
