//! Says where the types and links of a rule or entry were written, through its supertypes.

use super::Typed;
use super::definition::Defined;
use crate::fs::Symbol;
use crate::grammar::{Anchor, Clause, Fact, Grammar, Says, Site, Subject, TypeAt};
use crate::source::Span;

impl Typed {
    pub fn definition_of(&self, grammar: &Grammar, clause: Clause) -> &Defined {
        match clause {
            Clause::Rule(rule) => &self.rules[rule.index()],
            Clause::Entry(entry) => &self.entry_at(grammar.lexicon.entry(entry).span).defined,
        }
    }

    /// The path in a rule's definition to its mother (0) or to a daughter.
    pub fn path_to_root(&self, root: usize) -> Vec<Symbol> {
        let [first, rest] = self.signature.list_features();
        match (root, self.signature.feature_named("ARGS")) {
            (1.., Some(arguments)) => [vec![arguments], vec![rest; root - 1], vec![first]].concat(),
            _ => Vec::new(),
        }
    }

    /// The root that a path of a definition leads into, and the rest of the path.
    pub fn root_on<'a>(&self, path: &'a [Symbol], roots: usize) -> (usize, &'a [Symbol]) {
        (1..roots).find_map(|root| Some((root, path.strip_prefix(&self.path_to_root(root)[..])?))).unwrap_or((0, path))
    }

    /// What the definitions of a rule, an entry or a root say of the node at one site.
    pub fn facts_at(&self, grammar: &Grammar, subject: Subject, site: &Site, type_at: TypeAt) -> Option<Vec<Fact>> {
        let (defined, roots) = match subject {
            Subject::Clause(clause @ Clause::Rule(rule)) => {
                (self.definition_of(grammar, clause), grammar.rule(rule).arity + 1)
            }
            Subject::Clause(clause) => (self.definition_of(grammar, clause), 1),
            Subject::Start(number) => (self.instance(grammar.start.as_ref()?.text.split_whitespace().nth(number)?)?, 1),
        };
        let Anchor::Category(root) = site.anchor else { return None };
        let mut path = self.path_to_root(root);
        path.extend(site.path.iter().map(|step| step.symbol()));
        let origins = self.signature.origins(defined, &path, &|path| {
            let (root, rest) = self.root_on(path, roots);
            type_at(root, rest)
        });
        let site_of = |path: &[Symbol]| {
            let (root, rest) = self.root_on(path, roots);
            Site::at(root, rest)
        };
        let mut facts = Vec::new();
        for origin in origins.values {
            let spans = [&origin.uses[..], &[origin.span]].concat();
            facts.push(Fact {
                site: site.clone(),
                says: Says::Type(origin.sort),
                spans,
                is_inferred: origin.is_inferred,
            });
        }
        for link in origins.links {
            let [site, other] = link.paths.each_ref().map(|path| site_of(path));
            facts.push(Fact { site, says: Says::Same(other), spans: vec![link.spans[0]], is_inferred: false });
        }
        Some(facts)
    }

    pub fn definition_at(&self, span: Span) -> Option<&str> {
        let entry = self.entries[..self.entries.partition_point(|entry| {
            entry.span.start <= span.start && entry.span.file == span.file || entry.span.file < span.file
        })]
            .last();
        let mut all = entry
            .map(|entry| &entry.defined)
            .into_iter()
            .chain(&self.rules)
            .chain(&self.instances.all)
            .chain(&self.signature.definitions);
        let defined = all.find(|defined| defined.parts.iter().any(|part| part.span().holds(span)))?;
        Some(self.signature.defined_names.name(defined.name))
    }
}
