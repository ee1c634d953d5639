//! Writes repairs in PATR-II.

use super::provenance::Notes;
use super::reader::PatrReader;
use super::records::{records, words};
use super::scanner::Scanner;
use super::settings::Field;
use super::syntax::{DescriptionKind, Equation, EquationForm, RightSide, Statement};
use crate::grammar::{Grammar, RuleId};
use crate::limits::{Limits, deeper};
use crate::notation::editing::{Edit, Editor, Holder, RulePath, Sketch, Splice, among_daughters, fresh_name};
use crate::source::At;
use crate::source::Span;

#[derive(Debug)]
pub(super) struct PatrEditor;

fn notes(grammar: &Grammar) -> Option<&Notes> {
    grammar.written.trace_notes.as_deref()?.downcast_ref()
}

fn statement(grammar: &Grammar, span: Span) -> Option<Statement> {
    let scanner = Scanner::new(&grammar.sources.get(span.file).text, span.range().start, notes(grammar)?.comment);
    Some(PatrReader::new(scanner, Limits::highest()).statement()?.ok()?.1)
}

/// A rule's symbols, the mother first and those of every expansion, and its equations.
fn written(grammar: &Grammar, rule: RuleId) -> Option<(Vec<Span>, Vec<Equation>)> {
    let span = grammar.rule(rule).span;
    let Statement::Rule { mother, daughters, equations } = statement(grammar, span)? else { return None };
    let mut symbols = vec![mother];
    add_symbols(&daughters, &mut symbols);
    Some((symbols.into_iter().map(|symbol| symbol.span(span.file)).collect(), equations))
}

fn add_symbols(part: &RightSide, symbols: &mut Vec<At>) {
    deeper(|| match part {
        RightSide::Symbol(symbol) => symbols.push(*symbol),
        RightSide::Optional(inner) => add_symbols(inner, symbols),
        RightSide::Sequence(parts) | RightSide::Choice(parts) => {
            parts.iter().for_each(|part| add_symbols(part, symbols))
        }
    })
}

/// One more equation, on a line of its own after the last.
fn after_item(grammar: &Grammar, last: Span, equation: &str) -> Edit {
    let line = grammar.sources.text(grammar.sources.whole_lines(last));
    let indent = &line[..line.len() - line.trim_start().len()];
    vec![Splice::after(last, format!("\n{}{equation}", if indent.is_empty() { "    " } else { indent }))]
}

fn with_equation(grammar: &Grammar, rule: RuleId, equation: &str) -> Option<Edit> {
    let (symbols, equations) = written(grammar, rule)?;
    let last = *symbols.last()?;
    let closing =
        grammar.sources.get(last.file).text[last.range().end..].chars().take_while(|&next| ")}:".contains(next));
    let head_end = Span { end: last.end + closing.count() as u32, ..last };
    Some(after_item(grammar, equations.last().map_or(head_end, |equation| equation.at.span(last.file)), equation))
}

fn path_in(grammar: &Grammar, rule: RuleId, (root, path): RulePath) -> Option<String> {
    Some(format!("<{} {}>", grammar.symbols.name(*grammar.rule(rule).names.get(root)?), path.join(" ")))
}

impl Editor for PatrEditor {
    fn telltales(&self) -> Option<&'static [&'static str]> {
        Some(&[])
    }

    fn layout(&self, grammar: &Grammar, rule: RuleId) -> Option<Vec<Span>> {
        let mut symbols = written(grammar, rule)?.0.into_iter();
        let names = grammar.rule(rule).names.iter().map(|&name| grammar.symbols.name(name));
        let layout: Option<Vec<Span>> =
            names.map(|name| symbols.find(|&symbol| grammar.sources.text(symbol) == name)).collect();
        layout.filter(|layout| layout.len() == grammar.rule(rule).arity + 1)
    }

    fn orphans(&self, grammar: &Grammar, rule: RuleId) -> Vec<String> {
        let Some((symbols, equations)) = written(grammar, rule) else { return Vec::new() };
        let mut subjects: Vec<&At> = Vec::new();
        for equation in &equations {
            match &equation.form {
                EquationForm::Equal(left, right) | EquationForm::Overlay(left, right) => {
                    subjects.extend(left.first());
                    if let DescriptionKind::Path(path) = &right.form {
                        subjects.extend(path.first());
                    }
                }
                EquationForm::Test(path, ..) => subjects.extend(path.first()),
                EquationForm::Overwrite(..) | EquationForm::Choice(_) => {}
            }
        }
        let names = subjects.into_iter().map(|at| grammar.sources.text(at.span(symbols[0].file)));
        let is_orphan = |name: &&str| symbols.iter().all(|&symbol| grammar.sources.text(symbol) != *name);
        names.filter(is_orphan).map(str::to_owned).collect()
    }

    fn with_daughter(&self, grammar: &Grammar, rule: RuleId, place: usize, daughter: &Sketch) -> Vec<Edit> {
        let (Some(layout), Some((symbols, _))) = (self.layout(grammar, rule), written(grammar, rule)) else {
            return Vec::new();
        };
        let is_taken = |name: &str| symbols.iter().any(|&symbol| grammar.sources.text(symbol) == name);
        let name = fresh_name(&daughter.label, "_", is_taken);
        // Beside an optional daughter, only one of the two places is outside its brackets.
        let before_next = layout.get(place + 1).filter(|_| place > 0);
        let before_next = before_next.map(|&next| vec![Splice::before(next, format!("{name} "))]);
        let is_closed = grammar.sources.get(layout[0].file).text[layout[place].range().end..].starts_with([')', '}']);
        before_next.filter(|_| is_closed).or_else(|| among_daughters(&layout, place, &name, " ")).into_iter().collect()
    }

    fn new_rule(&self, _: &Grammar, categories: &[Sketch], links: &[[RulePath; 2]]) -> Option<String> {
        let mut names: Vec<String> = Vec::new();
        for category in categories {
            names.push(fresh_name(&category.label, "_", |name| names.iter().any(|taken| taken == name)));
        }
        let mut rule = format!("Rule {} -> {}", names[0], names[1..].join(" "));
        for ends in links {
            let [left, right] = ends.map(|(root, path)| format!("<{} {}>", names[root], path.join(" ")));
            rule += &format!("\n    {left} = {right}");
        }
        (names.len() > 1).then_some(rule)
    }

    fn with_value(&self, grammar: &Grammar, holder: Holder, path: &[&str], value: &str) -> Option<Edit> {
        let equation = format!("<{}> = {value}", path.join(" "));
        match holder {
            Holder::Rule(rule, root) => {
                with_equation(grammar, rule, &format!("{} = {value}", path_in(grammar, rule, (root, path))?))
            }
            Holder::Macro(span) => {
                let Statement::Let { items, .. } = statement(grammar, span)? else { return None };
                Some(after_item(grammar, items.last()?.at.span(span.file), &equation))
            }
            Holder::Entry(span) => {
                let (notes, text) = (notes(grammar)?, &grammar.sources.get(span.file).text[..span.range().end]);
                let marker = notes.settings.marker(Field::Features);
                let record = records(text, span.range().start, &notes.settings).pop()?;
                let Some(field) = record.field(marker) else {
                    return Some(vec![Splice::after(span, format!("\n{marker} {equation}"))]);
                };
                let last = words(text, field, notes.comment).pop().unwrap_or(At(field.0, field.0));
                Some(vec![Splice::after(last.span(span.file), format!(" {equation}"))])
            }
        }
    }

    fn with_link(&self, grammar: &Grammar, rule: RuleId, ends: [RulePath; 2]) -> Option<Edit> {
        let [left, right] = ends.map(|end| path_in(grammar, rule, end));
        with_equation(grammar, rule, &format!("{} = {}", left?, right?))
    }
}
