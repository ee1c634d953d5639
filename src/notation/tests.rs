//! What every row of the table must do.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::{ReadOptions, Recipe, load};
use crate::fs::{Fs, Node, Step, Symbol, View, steps};
use crate::grammar::{Clause, EntryId, Grammar, Provenance, Says, Site, Subject};

const EXAMPLES: &[&[&str]] = &[
    &["grammars/english.prop"],
    &["grammars/garden.pl"],
    &["grammars/home.apsg"],
    &["grammars/esperanto"],
    &["grammars/meaning.fcfg"],
    &["grammars/typed-english.yap"],
    &["grammars/patr/spanish.grm", "grammars/patr/spanish.lex"],
];

fn example(files: &[&str]) -> Grammar {
    let files: Vec<PathBuf> = files.iter().map(PathBuf::from).collect();
    load(&Recipe::whole(&files), &ReadOptions::default(), &mut Default::default()).0.unwrap()
}

fn clauses(grammar: &Grammar) -> Vec<(Clause, Fs, usize)> {
    let rules = grammar.rule_ids().filter(|&id| grammar.rule(id).arity > 0);
    let rules = rules.map(|id| (Clause::Rule(id), grammar.rule(id).fs.clone(), grammar.rule(id).arity + 1));
    let entries = (0..).zip(grammar.lexicon.entries()).step_by(7);
    rules.chain(entries.map(|(id, entry)| (Clause::Entry(EntryId(id)), grammar.category_of(entry), 1))).collect()
}

#[test]
fn every_atom_and_every_link_of_the_examples_has_a_span() {
    for files in EXAMPLES {
        let grammar = example(files);
        let (mut atoms, mut links) = (0, 0);
        for (clause, fs, roots) in clauses(&grammar) {
            let type_at =
                |root: usize, path: &[Symbol]| Some(grammar.types()?.follow(View::of(&fs, fs.root(root)), path)?.sort);
            let provenance_at = |site: &Site| grammar.provenance_at(Subject::Clause(clause), site, &type_at);
            let place = grammar.sources.locate(grammar.span_of(clause));
            let mut first_sites = FxHashMap::default();
            let mut pending: Vec<_> = (0..roots).map(|root| (Site::category(root), fs.root(root))).collect();
            while let Some((site, value)) = pending.pop() {
                let path: Vec<String> = site.path.iter().map(|step| step.name(&grammar.symbols)).collect();
                let what = format!("{:?} {path:?} at {}:{}", site.anchor, place.file, place.line);
                match fs.node(value) {
                    // A terminal's placeholder, and the absence of a slash, are written nowhere.
                    Node::Atom(_)
                        if site.path.is_empty() || site.path.last() == Some(&Step::Feature(Symbol::SLASH)) => {}
                    Node::Atom(atom) if grammar.is_typed() => {
                        let mut node = site.clone();
                        node.path.pop_if(|step| *step == Step::Feature(Symbol::TYPE));
                        assert_eq!(meet_of_facts(&grammar, &provenance_at(&node)), Some(atom), "{what}");
                        atoms += 1;
                    }
                    Node::Atom(atom) => {
                        let provenance = provenance_at(&site);
                        let trails = provenance.of_value(&site);
                        let span = *trails.first().unwrap_or_else(|| panic!("{what}")).fact.spans.last().unwrap();
                        let (text, name) =
                            (&grammar.sources.get(span.file).text[span.range()], grammar.symbols.name(atom));
                        let is_implied = atom == Symbol::NIL
                            || text.ends_with('>')
                            || site.path.last() == Some(&Step::Feature(Symbol::TYPE));
                        assert!(is_implied || text.contains(name), "{what}: {text}");
                        atoms += 1;
                    }
                    node if node.is_computed() => {}
                    node @ Node::Term(..) => pending.extend(below(&site, node)),
                    node => match first_sites.insert(value, site.clone()) {
                        None => pending.extend(below(&site, node)),
                        Some(first) => {
                            assert!(provenance_at(&site).of_link(&site, &first).is_some(), "{what} and {first:?}");
                            links += 1;
                        }
                    },
                }
            }
        }
        assert!(atoms > 0 && links > 0, "{files:?}");
    }
}

/// The type that all the facts of a provenance give together.
fn meet_of_facts(grammar: &Grammar, provenance: &Provenance) -> Option<Symbol> {
    let types = grammar.types()?;
    provenance.facts.iter().try_fold(types.symbol(0), |so_far, fact| match fact.says {
        Says::Type(sort) => types.meet(so_far, sort),
        _ => Some(so_far),
    })
}

fn below(site: &Site, node: Node) -> Vec<(Site, crate::fs::Value)> {
    steps(node).into_iter().map(|(step, value)| (site.then(&[step]), value)).collect()
}
