//! Says what each constraint of a rule or entry puts where, through templates.
//!
//! What the head shares with the mother by default is put there by the backquote that marks the head.

use rustc_hash::FxHashMap;

use super::reader::Statements;
use super::syntax::{At, Equation, Expression, ExpressionKind, Node, Statement};
use crate::fs::{Step, Symbol};
use crate::grammar::{Grammar, Site, Tracer};
use crate::limits::{Limits, deeper};
use crate::source::{FileId, Span};

pub(super) fn trace(tracer: &mut Tracer) {
    let mut scope = Scope::of(tracer, tracer.span);
    match read(tracer.grammar, tracer.span) {
        Some(Statement::Entry(node)) => scope.node(tracer, &node, &Site::category(0)),
        Some(Statement::Rule { mother, daughters }) if tracer.rule().is_some_and(|rule| rule.arity > 0) => {
            scope.node(tracer, &mother, &Site::category(0));
            for (root, daughter) in (1..).zip(&daughters) {
                scope.node(tracer, &daughter.node, &Site::category(root));
                if let Some(mark) = daughter.head_mark {
                    tracer.whatever_is_shared(&Site::category(0), &Site::category(root), mark.span(scope.file));
                }
            }
        }
        _ => {}
    }
}

pub(super) fn read(grammar: &Grammar, span: Span) -> Option<Statement> {
    let limits = Limits::highest();
    let mut statements = Statements::new(&grammar.sources.get(span.file).text, &limits);
    statements.position = span.start as usize;
    statements.advance()?;
    statements.parse().ok()
}

struct Scope<'a> {
    file: FileId,
    text: &'a str,
    /// Where each variable first stands.
    variables: FxHashMap<&'a str, (Site, At)>,
}

impl<'a> Scope<'a> {
    fn of(tracer: &Tracer<'a>, span: Span) -> Self {
        Scope { file: span.file, text: tracer.text_around(span), variables: FxHashMap::default() }
    }

    fn node(&mut self, tracer: &mut Tracer<'a>, node: &Node, site: &Site) {
        let (name, span) = (node.name.text(self.text), node.name.span(self.file));
        let template = tracer.grammar.written.macros.iter().find(|template| template.name == name);
        match template.and_then(|template| Some((template.span, read(tracer.grammar, template.span)?))) {
            Some((defined, Statement::Template { body, .. })) => {
                tracer.through(span, |tracer| Scope::of(tracer, defined).node(tracer, &body, site));
            }
            _ => tracer.whatever_is_at(&site.then(&[Step::Feature(Symbol::TYPE)]), span),
        }
        self.equations(tracer, &node.equations, site);
        for &variable in &node.variables {
            self.variable(tracer, variable, site);
        }
    }

    /// A restrictor's variable shares only some features, so the compiled clause says which.
    fn variable(&mut self, tracer: &mut Tracer, at: At, site: &Site) {
        let (first, first_at) = self.variables.entry(at.text(self.text)).or_insert_with(|| (site.clone(), at));
        if *first_at != at {
            tracer.whatever_is_shared(site, first, at.span(self.file));
        }
    }

    fn equations(&mut self, tracer: &mut Tracer<'a>, equations: &[Equation], site: &Site) {
        for equation in equations {
            let mut inner = site.clone();
            for feature in &equation.path {
                inner = tracer.feature(&inner, feature.text(self.text));
            }
            deeper(|| self.expression(tracer, &equation.value, &inner));
        }
    }

    fn expression(&mut self, tracer: &mut Tracer<'a>, expression: &Expression, site: &Site) {
        let (written, span) = (expression.at.text(self.text), expression.at.span(self.file));
        match &expression.form {
            ExpressionKind::Any => {}
            ExpressionKind::Name if tracer.name_at(site) == Some(written) => tracer.value(site, written, span),
            ExpressionKind::Name => {
                // A variable for a category also says which category that is.
                tracer.whatever_is_at(&site.then(&[Step::Feature(Symbol::TYPE)]), span);
                self.variable(tracer, expression.at, site);
            }
            ExpressionKind::Text | ExpressionKind::Concatenation(_) => tracer.whatever_is_at(site, span),
            ExpressionKind::Choice(values) => {
                let names: Vec<&str> = values.iter().map(|value| value.text(self.text)).collect();
                tracer.one_of(site, &names, span);
            }
            ExpressionKind::Node(node) => self.node(tracer, node, site),
            ExpressionKind::Structure(equations) => self.equations(tracer, equations, site),
            ExpressionKind::List { items, tail } => {
                let mut rest = site.clone();
                for item in items {
                    tracer.whatever_is_at(&rest, span);
                    deeper(|| self.expression(tracer, item, &rest.then(&[Step::Argument(Symbol::CONS, 0)])));
                    rest = rest.then(&[Step::Argument(Symbol::CONS, 1)]);
                }
                match tail {
                    Some(tail) => deeper(|| self.expression(tracer, tail, &rest)),
                    None => tracer.whatever_is_at(&rest, span),
                }
            }
        }
    }
}
