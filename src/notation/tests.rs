//! What every row of the table must do.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{NOTATIONS, Reading, Recipe, load};
use crate::fs::{Fs, Node, Step, Symbol, steps};
use crate::grammar::{Clause, EntryId, Grammar, Site};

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
    load(&Recipe::whole(&files), &Reading::default(), &mut Default::default()).0.unwrap()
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
            let provenance = grammar.provenance(clause);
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
                    Node::Atom(atom) => {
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
                            assert!(provenance.of_link(&site, &first).is_some(), "{what} and {first:?}");
                            links += 1;
                        }
                    },
                }
            }
        }
        assert!(atoms > 0 && links > 0, "{files:?}");
    }
}

fn below(site: &Site, node: Node) -> Vec<(Site, crate::fs::Value)> {
    steps(node).into_iter().map(|(step, value)| (site.then(&[step]), value)).collect()
}

fn source_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { source_files(&path, found) } else { found.push(path) }
    }
}

/// The commands for annotating treebanks are the one place outside this folder that serves a notation.
/// Tests must write their grammars in some notation, and the names of example files have an extension.
#[test]
fn no_file_outside_this_folder_names_a_notation() {
    let mut files = Vec::new();
    source_files(Path::new("src"), &mut files);
    let is_test = |path: &Path| {
        ["differential", "properties", "testing", "laws"].iter().any(|stem| path.file_stem().unwrap() == *stem)
    };
    files.retain(|path| {
        !path.starts_with("src/notation") && !path.starts_with("src/shell/commands/lfg") && !is_test(path)
    });
    // "typed" is an everyday word too, and JSGF is also one of the formats that an automaton is saved in.
    let names: Vec<&str> =
        NOTATIONS.iter().map(|notation| notation.name()).filter(|&name| name != "typed" && name != "jsgf").collect();
    let mut mentions = Vec::new();
    for path in files {
        for (number, line) in (1..).zip(std::fs::read_to_string(&path).unwrap().lines()) {
            let words =
                line.split_whitespace().filter(|word| !word.contains("grammars/") && !word.contains("sessions/"));
            // The shell has to name the module of those commands.
            let is_module = |word: &&str| {
                path.starts_with("src/shell") && ["lfg::", "lfg;", "lfg};"].iter().any(|end| word.contains(end))
            };
            let mut parts = words
                .filter(|word| !is_module(word))
                .flat_map(|word| word.split(|character: char| !character.is_alphanumeric()));
            if parts.any(|part| names.contains(&&*part.to_lowercase())) {
                mentions.push(format!("{}:{number}: {}", path.display(), line.trim()));
            }
        }
    }
    assert!(mentions.is_empty(), "{}", mentions.join("\n"));
}
