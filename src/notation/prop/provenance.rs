//! Says what each part of a clause puts where, following macros to their definitions.

use rustc_hash::FxHashMap;

use super::reader::Clauses;
use super::solve::features_of;
use super::syntax::{At, Clause, Wff, WffKind};
use crate::grammar::{Site, Tracer};
use crate::limits::{Limits, deeper};
use crate::source::prolog::unquote;
use crate::source::{FileId, Span};

const CONS: &str = "[|]";

pub(super) fn trace(tracer: &mut Tracer) {
    let site = if tracer.rule().is_some() { Site::RULE } else { Site::category(0) };
    trace_clause(tracer, tracer.span, &site, &[]);
}

/// `arguments` stand for the parameters, if the clause is a macro.
fn trace_clause(tracer: &mut Tracer, span: Span, site: &Site, arguments: &[Site]) {
    let text = &tracer.text_around(span)[..span.end as usize];
    let limits = Limits::highest();
    let mut clauses = Clauses::new(text, &limits);
    clauses.jump_to(span.start as usize);
    if clauses.peek().is_none() {
        return;
    }
    let mut scope = Scope { file: span.file, text, variables: FxHashMap::default() };
    match clauses.parse() {
        Ok((_, Clause::Entry { body, .. } | Clause::Rule { body, .. })) => scope.visit(tracer, &body, site),
        Ok((_, Clause::Macro { parameters, body, .. })) => {
            for (parameter, argument) in parameters.iter().zip(arguments) {
                scope.variables.insert(parameter.text(text), argument.clone());
            }
            scope.visit(tracer, &body, site);
        }
        _ => {}
    }
}

struct Scope<'a> {
    file: FileId,
    text: &'a str,
    variables: FxHashMap<&'a str, Site>,
}

impl Scope<'_> {
    fn visit(&mut self, tracer: &mut Tracer, wff: &Wff, site: &Site) {
        let (text, span) = (self.text, wff.at.span(self.file));
        match &wff.form {
            WffKind::Bottom => {}
            WffKind::Atom => tracer.value(site, &unquote(wff.at.text(text)), span),
            WffKind::Variable => {
                let variable = self.variables.entry(wff.at.text(text)).or_insert_with(|| tracer.variable());
                tracer.link(site, variable, span);
            }
            WffKind::Term { functor, arguments } => {
                let functor = unquote(functor.text(text));
                tracer.value(site, &functor, span);
                for (position, argument) in arguments.iter().enumerate() {
                    let site = tracer.argument(site, &functor, position);
                    deeper(|| self.visit(tracer, argument, &site));
                }
            }
            WffKind::List { items, tail } => {
                let mut rest = site.clone();
                for item in items {
                    tracer.value(&rest, CONS, span);
                    let first = tracer.argument(&rest, CONS, 0);
                    deeper(|| self.visit(tracer, item, &first));
                    rest = tracer.argument(&rest, CONS, 1);
                }
                match tail {
                    Some(tail) => deeper(|| self.visit(tracer, tail, &rest)),
                    None => tracer.value(&rest, "[]", span),
                }
            }
            WffKind::Features { reversed, value } => {
                let site = self.follow(tracer, site, reversed.iter().rev().copied());
                deeper(|| self.visit(tracer, value, &site));
            }
            WffKind::Equation(sides) => {
                let [left, right] = [&sides[0], &sides[1]].map(|side| {
                    self.follow(tracer, site, features_of(side).unwrap_or_default().iter().map(|feature| feature.at))
                });
                tracer.link(&left, &right, span);
            }
            WffKind::Macro { name, arguments } => self.visit_macro(tracer, *name, arguments, site, span),
            WffKind::All(parts) => {
                for part in parts {
                    deeper(|| self.visit(tracer, part, site));
                }
            }
            WffKind::Any(parts) => {
                for part in parts {
                    tracer.disjunct(|tracer| self.visit(tracer, part, site));
                }
            }
        }
    }

    fn visit_macro(&mut self, tracer: &mut Tracer, name: At, arguments: &[Wff], site: &Site, span: Span) {
        let mut parameters = Vec::new();
        for argument in arguments {
            let parameter = tracer.variable();
            deeper(|| self.visit(tracer, argument, &parameter));
            parameters.push(parameter);
        }
        let name = unquote(name.text(self.text));
        let mut macros = tracer.grammar.written.macros.iter();
        let Some(used) = macros.find(|used| used.name == name && used.parameters.len() == arguments.len()) else {
            return;
        };
        let definitions = tracer.grammar.definitions_of(used);
        tracer.through(span, |tracer| {
            for definition in definitions {
                tracer.disjunct(|tracer| trace_clause(tracer, definition, site, &parameters));
            }
        });
    }

    fn follow(&self, tracer: &Tracer, from: &Site, features: impl Iterator<Item = At>) -> Site {
        let mut site = from.clone();
        for feature in features {
            site = tracer.feature(&site, &unquote(feature.text(self.text)));
        }
        site
    }
}
