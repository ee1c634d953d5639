//! Says where the types and links of a rule or entry were written, through its supertypes.

use super::Language;
use super::origins::{Origins, Use};
use super::syntax::Defined;
use crate::fs::{Fs, Node, Step, Symbol, View};
use crate::grammar::{About, Clause, Grammar, NodePlace, Site, SortAt, Statement, Tracer};
use crate::source::Span;

/// The files that the Grammar Matrix gives every grammar.
const OF_THE_MATRIX: [&str; 2] = ["matrix.tdl", "head-types.tdl"];

fn spans_of(uses: &[Use]) -> Vec<Span> {
    uses.iter().map(|used| used.span).collect()
}

impl Language {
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

    pub fn statements_about(
        &self,
        grammar: &Grammar,
        about: About,
        (root, path): &NodePlace,
        sort_at: SortAt,
    ) -> Option<(Vec<Statement>, Vec<NodePlace>)> {
        let (defined, roots) = match about {
            About::Clause(clause @ Clause::Rule(rule)) => {
                (self.definition_of(grammar, clause), grammar.rule(rule).arity + 1)
            }
            About::Clause(clause) => (self.definition_of(grammar, clause), 1),
            About::Start(number) => (self.instance(grammar.start.as_ref()?.text.split_whitespace().nth(number)?)?, 1),
        };
        let sort_on = |path: &[Symbol]| {
            let (root, rest) = self.root_on(path, roots);
            sort_at(root, rest)
        };
        let origins = self.signature.origins(defined, &[&self.path_to_root(*root)[..], path].concat(), &sort_on);
        let statement = |sort, span: Span, within, brought_by| {
            let file = grammar.sources.get(span.file).path.file_name();
            let is_borrowed = file.is_some_and(|file| OF_THE_MATRIX.iter().any(|name| file == *name));
            Statement {
                sort,
                span,
                within: self.signature.defined_names.name(within).to_owned(),
                is_borrowed,
                is_inferred: false,
                brought_by,
            }
        };
        let statements = origins.values.iter().map(|origin| {
            let values = origin.uses.iter().rev().filter(|used| used.is_value);
            let brought_by = values.map(|used| statement(used.sort, used.span, used.within, Vec::new())).collect();
            Statement {
                is_inferred: origin.is_inferred,
                ..statement(origin.sort, origin.span, origin.within, brought_by)
            }
        });
        let places =
            origins.paths.iter().map(|path| self.root_on(path, roots)).map(|(root, rest)| (root, rest.to_vec()));
        Some((statements.collect(), places.collect()))
    }

    /// `fs` has the categories that the definition gives, and the path starts at one of them.
    pub fn origins_in(&self, defined: &Defined, fs: &Fs, root: usize, path: &[Symbol]) -> Origins {
        let sort_at = |path: &[Symbol]| {
            let (root, rest) = self.root_on(path, fs.root_count());
            Some(self.signature.types.follow(View::of(fs, fs.root(root)), rest)?.sort)
        };
        self.signature.origins(defined, &[&self.path_to_root(root)[..], path].concat(), &sort_at)
    }
}

/// Each node of the compiled clause is looked up once, by its shortest path.
pub(super) fn trace(tracer: &mut Tracer) {
    let (grammar, fs) = (tracer.grammar, tracer.structure().clone());
    let Some(language) = Language::of(grammar) else { return };
    let defined = language.definition_of(grammar, tracer.clause);
    let site = |root: usize, path: &[Symbol]| {
        Site::category(root).then(&path.iter().map(|&feature| Step::Feature(feature)).collect::<Vec<_>>())
    };
    let site_of = |path: &[Symbol]| {
        let (root, rest) = language.root_on(path, fs.root_count());
        site(root, rest)
    };
    let (mut seen, mut visited) = (rustc_hash::FxHashSet::default(), rustc_hash::FxHashSet::default());
    let mut pending: std::collections::VecDeque<_> =
        fs.roots().enumerate().map(|(root, value)| (root, Vec::new(), value)).collect();
    while let Some((root, path, value)) = pending.pop_front() {
        let origins = language.origins_in(defined, &fs, root, &path);
        let sort_site =
            if value.is_atom() { site(root, &path) } else { site(root, &path).then(&[Step::Feature(Symbol::TYPE)]) };
        for origin in origins.most_telling(&language.signature.types) {
            tracer.inside(&spans_of(&origin.uses), |tracer| tracer.whatever_is_at(&sort_site, origin.span));
        }
        for link in origins.links.iter().filter(|link| seen.insert((link.spans, link.paths.clone()))) {
            tracer.inside(&spans_of(&link.uses), |tracer| {
                tracer.link(&site_of(&link.paths[0]), &site_of(&link.paths[1]), link.spans[0])
            });
        }
        if let Node::Map(features) = fs.node(value) {
            for (feature, child) in features.iter().skip(1) {
                if child.is_atom() || visited.insert(child) {
                    pending.push_back((root, [&path[..], &[feature]].concat(), child));
                }
            }
        }
    }
}
