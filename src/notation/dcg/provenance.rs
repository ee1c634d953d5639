//! Says what each term of a rule puts where, following its goals to the clauses that answered them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::Program;
use super::syntax::{Term, TermKind};
use super::unfold::{Activation, TermInstance, UnfoldedRule, Unfolder};
use crate::fs::Symbols;
use crate::grammar::{Clause, Site, Tracer};
use crate::limits::{Budget, deeper};
use crate::source::{FileId, Span};

const CONS: &str = "[|]";

/// The files that make up the program.
pub(super) struct Notes(pub Vec<FileId>);

/// Unfolds the rule again, as far as the production that is asked about.
pub(super) fn trace(tracer: &mut Tracer) {
    let grammar = tracer.grammar;
    let Some(Notes(files)) = grammar.written.trace_notes.as_deref().and_then(|notes| notes.downcast_ref()) else {
        return;
    };
    let Ok(program) = Program::read(&grammar.sources, files, &mut Budget::unlimited()) else { return };
    let Some(rule) = program.rules.iter().find(|rule| rule.span == tracer.span) else { return };
    let (fs, words) = match tracer.clause {
        Clause::Rule(rule) => (grammar.rule(rule).fs.clone(), grammar.rule(rule).terminals.to_vec()),
        Clause::Entry(entry) => {
            let entry = grammar.lexicon.entry(entry);
            (grammar.category_of(entry), vec![(0, entry.word)])
        }
    };
    let words: Vec<(usize, String)> =
        words.iter().map(|&(at, word)| (at, grammar.lexicon.spelling(word).to_owned())).collect();
    let mut symbols = Symbols::extending(&grammar.symbols);
    let mut unfolder = Unfolder::new(&program, rule, &mut symbols, Budget::unlimited());
    while let Ok(Some(mut production)) = unfolder.next() {
        let roots = if tracer.rule().is_some() { &production.roots[..] } else { &production.roots[..1] };
        if production.words == words && production.workspace.extract(roots).is_ok_and(|found| found.to_fs() == fs) {
            return Sites::default().production(tracer, &production);
        }
    }
}

/// The site of each variable of each frame.
#[derive(Default)]
struct Sites(FxHashMap<(*const Activation, usize), Site>);

impl Sites {
    fn production(&mut self, tracer: &mut Tracer, production: &UnfoldedRule) {
        for (root, term) in &production.terms {
            self.called(tracer, term, &Site::category(*root));
        }
        for sides in &production.unified {
            let meeting = tracer.variable();
            sides.iter().for_each(|side| self.called(tracer, side, &meeting));
        }
    }

    /// Visits a term by way of the goals that led to its clause.
    fn called(&mut self, tracer: &mut Tracer, used: &TermInstance, site: &Site) {
        let mut goals = Vec::new();
        let mut frame = &used.frame;
        while let Some((goal, caller)) = &frame.caller {
            goals.push(*goal);
            frame = caller;
        }
        self.through(tracer, &goals, used, site);
    }

    fn through(&mut self, tracer: &mut Tracer, goals: &[Span], used: &TermInstance, site: &Site) {
        match goals.split_last() {
            Some((&outermost, rest)) => tracer.through(outermost, |tracer| self.through(tracer, rest, used, site)),
            None => self.visit(tracer, &used.frame, used.term, site),
        }
    }

    fn visit(&mut self, tracer: &mut Tracer, frame: &Rc<Activation>, term: &Term, site: &Site) {
        let span = term.at.span(frame.file);
        let (functor, items, last) = match &term.form {
            TermKind::Variable(number) => {
                let variable = self.0.entry((Rc::as_ptr(frame), *number)).or_insert_with(|| tracer.variable());
                return tracer.link(site, variable, span);
            }
            TermKind::Compound(name, arguments) => {
                tracer.value(site, name, span);
                for (position, argument) in arguments.iter().enumerate() {
                    let site = tracer.argument(site, name, position);
                    deeper(|| self.visit(tracer, frame, argument, &site));
                }
                return;
            }
            TermKind::Chain(name, parts) => (*name, &parts[..parts.len() - 1], parts.last()),
            TermKind::List(items, tail) => (CONS, &items[..], tail.as_deref()),
            _ => return tracer.value(site, &term.constant().unwrap_or_default(), span),
        };
        let mut rest = site.clone();
        for item in items {
            tracer.value(&rest, functor, span);
            let first = tracer.argument(&rest, functor, 0);
            deeper(|| self.visit(tracer, frame, item, &first));
            rest = tracer.argument(&rest, functor, 1);
        }
        match last {
            Some(last) => deeper(|| self.visit(tracer, frame, last, &rest)),
            None => tracer.value(&rest, "[]", span),
        }
    }
}
