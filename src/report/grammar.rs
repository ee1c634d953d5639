//! Compiled entries, rules and macros.

use super::matrix::Matrices;
use super::{Style, Text, counted};
use crate::fs::Fs;
use crate::grammar::{Entry, Grammar, Macro, Rule};
use crate::source::Span;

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
    parts.extend((!grammar.macros.is_empty()).then(|| counted(grammar.macros.len(), "macro", "macros")));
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

pub(crate) fn entry(grammar: &Grammar, entry: &Entry) -> Text {
    let mut text = title(grammar, "WORD: ", Style::Word, grammar.lexicon.spelling(entry.word), entry.span);
    Matrices::write_alone(text.line(Style::Heading, "ENTRY:"), &grammar.category_of(entry), &grammar.symbols);
    text
}

pub(crate) fn rule(grammar: &Grammar, rule: &Rule) -> Text {
    let mut text = title(grammar, "RULE: ", Style::Name, &grammar.rule_name(rule), rule.span);
    local_tree(text.line(Style::Heading, "MOTHER:"), grammar, rule, 0, &rule.fs, "DAUGHTERS:");
    text
}

/// The mother and the daughters from `dot` on, which are the first roots of `fs`.
pub(super) fn local_tree(text: &mut Text, grammar: &Grammar, rule: &Rule, dot: usize, fs: &Fs, heading: &str) {
    let mut matrices = Matrices::new(fs, &grammar.symbols, fs.roots().take(1 + rule.arity - dot));
    matrices.write(text, fs.root(0));
    text.push(Style::Heading, heading).line(Style::Faint, if rule.arity == 0 { " none" } else { "" });
    for (daughter, value) in (dot..rule.arity).zip(fs.roots().skip(1)) {
        text.push(Style::Faint, "* ");
        match rule.terminal(daughter) {
            Some(word) => _ = text.line(Style::Word, format!("<{}>", grammar.lexicon.spelling(word))),
            None => matrices.write(text, value),
        }
    }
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
    let mut matrices = Matrices::new(solution, &grammar.symbols, solution.roots());
    matrices.write(&mut text, solution.root(0));
    for (parameter, value) in definition.parameters.iter().zip(solution.roots().skip(1)) {
        matrices.write(text.push(Style::Faint, "where ").push(Style::Name, parameter).push(Style::Faint, " = "), value);
    }
    text
}
