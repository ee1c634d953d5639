//! Says what each constraint of a rule puts where. A feature that a rule leaves alone has its declared values.

use super::reader;
use super::syntax::{At, Category, Clause, Daughter};
use super::token::word;
use crate::fs::{Step, Symbol};
use crate::grammar::{self, Site, Tracer};

pub(super) fn trace(tracer: &mut Tracer) {
    let text = tracer.text_around(tracer.span);
    let mut declarations = Vec::new();
    let mut own = None;
    for (at, clause) in reader::clauses(text).into_iter().flatten() {
        match clause {
            Clause::Declaration(category) => declarations.push(category),
            Clause::Rule { mother, alternatives } if at.span(tracer.span.file) == tracer.span => {
                own = Some((mother, alternatives));
            }
            _ => {}
        }
    }
    let Some((mother, alternatives)) = own else { return };
    trace_category(tracer, &mother, 0, &declarations);
    let grammar::Clause::Rule(rule) = tracer.clause else { return };
    let (rule, lexicon) = (tracer.grammar.rule(rule), &tracer.grammar.lexicon);
    let is_like = |(position, daughter): (usize, &Daughter)| match (daughter, rule.terminal(position)) {
        (Daughter::Word(at), Some(terminal)) => word(at.text(text)) == lexicon.spelling(terminal),
        (Daughter::Category(_), None) => true,
        _ => false,
    };
    for daughters in &alternatives {
        if daughters.len() != rule.arity || !daughters.iter().enumerate().all(is_like) {
            continue;
        }
        tracer.disjunct(|tracer| {
            for (root, daughter) in (1..).zip(daughters) {
                if let Daughter::Category(category) = daughter {
                    trace_category(tracer, category, root, &declarations);
                }
            }
        });
    }
}

fn trace_category(tracer: &mut Tracer, category: &Category, root: usize, declarations: &[Category]) {
    let (text, file) = (tracer.text_around(tracer.span), tracer.span.file);
    let (site, name) = (Site::category(root), category.name.text(text));
    tracer.value(&site.then(&[Step::Feature(Symbol::TYPE)]), name, category.name.span(file));
    trace_constraints(tracer, category, &site);
    if let Some(declared) = declarations.iter().find(|declared| declared.name.text(text) == name) {
        tracer.through(category.name.span(file), |tracer| trace_constraints(tracer, declared, &site));
    }
}

fn trace_constraints(tracer: &mut Tracer, category: &Category, site: &Site) {
    let (text, file) = (tracer.text_around(tracer.span), tracer.span.file);
    for constraint in &category.constraints {
        let feature = constraint.feature.text(text);
        let own = tracer.feature(site, feature);
        match constraint.values.as_deref() {
            Some(values @ [first, ..]) => {
                let names: Vec<&str> = values.iter().map(|value| value.text(text)).collect();
                tracer.one_of(&own, &names, At(first.0, values[values.len() - 1].1).span(file));
            }
            _ => tracer.link(&own, &tracer.feature(&Site::category(0), feature), constraint.feature.span(file)),
        }
    }
}
