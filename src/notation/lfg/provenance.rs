//! Says what each defining equation of a rule or entry puts where.

use crate::equations::{Designator, Equation, Operand, Root, Stated};
use crate::fs::{Step, Symbol};
use crate::grammar::{Clause, Site, Tracer};

pub(super) fn trace(tracer: &mut Tracer) {
    let grammar = tracer.grammar;
    let Some(functional) = &grammar.extensions.functional else { return };
    let up = structure_of(tracer, 0);
    match tracer.clause {
        Clause::Entry(entry) => {
            let entry = grammar.lexicon.entry(entry);
            for stated in functional.entries.get(&(entry.word, entry.category)).into_iter().flatten() {
                trace_equation(tracer, stated, &up, &up);
            }
        }
        Clause::Rule(rule) => {
            let mut root = 0;
            for daughter in functional.body_of(grammar.rule(rule)) {
                root += usize::from(daughter.label.is_some());
                let down = if daughter.label.is_some() { structure_of(tracer, root) } else { tracer.variable() };
                for stated in &daughter.equations {
                    trace_equation(tracer, stated, &up, &down);
                }
            }
        }
    }
}

/// Notes a category's label, and returns the site of its f-structure.
fn structure_of(tracer: &mut Tracer, root: usize) -> Site {
    let category = Site::category(root);
    tracer.whatever_is_at(&category.then(&[Step::Feature(Symbol::TYPE)]), tracer.span);
    tracer.feature(&category, "f")
}

fn trace_equation(tracer: &mut Tracer, stated: &Stated, up: &Site, down: &Site) {
    let Equation::Define(place, operand) = &*stated.equation else { return };
    let span = stated.span.unwrap_or(tracer.span);
    let site_of = |tracer: &Tracer, place: &Designator| {
        let mut site = if place.root == Root::Up { up.clone() } else { down.clone() };
        for attribute in &place.path {
            site = tracer.feature(&site, attribute);
        }
        site
    };
    let site = site_of(tracer, place);
    match operand {
        Operand::Place(other) => tracer.link(&site, &site_of(tracer, other), span),
        Operand::Atom(atom) => tracer.value(&site, atom, span),
        Operand::Form(_) => tracer.whatever_is_at(&site, span),
    }
}
