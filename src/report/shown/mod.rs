//! Categories as the user's [`Lens`] shows them. Every view prints what comes out of here.

mod graph;

use std::sync::LazyLock;

use graph::Graph;
pub(super) use graph::{CUT, Typing};

use super::matrix::Matrices;
use super::{Style, Text};
use crate::fs::{Fs, Node, Symbol, Symbols, Value};
use crate::grammar::typed::definition::ListType;
use crate::grammar::{Grammar, Lens, NamePath};

/// The features that one typed category prints by default, and the least that each of several does.
const FEATURES_ALONE: usize = 110;
const FEATURES_EACH: usize = 12;
const SCREENS_WHEN_FOLDING: usize = 10;
const NOTE_COLUMNS: usize = 80;

pub(crate) struct Shown<'a> {
    pub fs: Fs,
    /// What was left out unasked, and how to get it back.
    pub note: Option<String>,
    /// Whether anything was left out, asked or not.
    pub is_abbreviated: bool,
    symbols: &'a Symbols,
    lens: &'a Lens,
    typing: Option<Typing<'a>>,
    /// The roots that lack the path that is zoomed in on.
    lacking: Vec<usize>,
}

fn typing(grammar: &Grammar) -> Option<Typing<'_>> {
    Some(Typing {
        types: grammar.types()?,
        list_features: grammar.typed.as_ref()?.signature.list_features(),
        empty_list: grammar.typed.as_ref()?.signature.list_type(ListType::Null),
        keeps_own_features: false,
        spine: grammar.conventions.spine,
    })
}

/// The notation's bookkeeping, unless the user has chosen what to hide, or asked for some of it by name.
fn hidden(lens: &Lens, bookkeeping: &[&str]) -> Vec<NamePath> {
    if let Some(chosen) = &lens.hide {
        return chosen.clone();
    }
    let is_asked_for =
        |name: &str| lens.show.iter().flatten().chain(&lens.zoom).any(|own| own.eq_ignore_ascii_case(name));
    bookkeeping.iter().filter(|name| !is_asked_for(name)).map(|&name| vec![name.to_owned()]).collect()
}

impl<'a> Shown<'a> {
    /// The first `roots` roots of a structure. Stored transcripts hold all of an untyped one, its bookkeeping too.
    pub fn of(grammar: &'a Grammar, fs: &Fs, roots: usize) -> Self {
        let bookkeeping = if grammar.is_typed() { grammar.conventions.bookkeeping } else { &[] };
        Shown::new(&grammar.preferences.lens, fs, roots, &grammar.symbols, typing(grammar), bookkeeping, 1)
    }

    pub fn without_bookkeeping(grammar: &'a Grammar, fs: &Fs, roots: usize) -> Self {
        Shown::new(
            &grammar.preferences.lens,
            fs,
            roots,
            &grammar.symbols,
            typing(grammar),
            grammar.conventions.bookkeeping,
            1,
        )
    }

    /// The constraint of a type. What the type itself introduces is kept, although that is each feature's default.
    pub fn of_type(grammar: &'a Grammar, fs: &Fs) -> Self {
        let typing = typing(grammar).map(|typing| Typing { keeps_own_features: true, ..typing });
        Shown::new(&grammar.preferences.lens, fs, 1, &grammar.symbols, typing, &[], 1)
    }

    /// For a reader who can fold structures, and so has room for more.
    pub fn for_folding(grammar: &'a Grammar, fs: &Fs) -> Self {
        let bookkeeping = grammar.conventions.bookkeeping;
        Shown::new(
            &grammar.preferences.lens,
            fs,
            fs.root_count(),
            &grammar.symbols,
            typing(grammar),
            bookkeeping,
            SCREENS_WHEN_FOLDING,
        )
    }

    /// With nothing left out, whatever the user has chosen to see.
    pub fn whole(grammar: &'a Grammar, fs: &Fs, roots: usize) -> Self {
        static EVERYTHING: LazyLock<Lens> = LazyLock::new(|| Lens { depth: Some(usize::MAX), ..Lens::default() });
        Shown::new(&EVERYTHING, fs, roots, &grammar.symbols, typing(grammar), &[], 1)
    }

    /// For a structure that has symbols of its own.
    pub fn through(lens: &'a Lens, fs: &Fs, symbols: &'a Symbols) -> Self {
        Shown::new(lens, fs, fs.root_count(), symbols, None, &[], 1)
    }

    fn new(
        lens: &'a Lens,
        fs: &Fs,
        roots: usize,
        symbols: &'a Symbols,
        typing: Option<Typing<'a>>,
        bookkeeping: &[&str],
        screens: usize,
    ) -> Self {
        let mut shown =
            Shown { fs: fs.clone(), note: None, is_abbreviated: false, symbols, lens, typing, lacking: Vec::new() };
        let (hidden, looks_inside) =
            (hidden(lens, bookkeeping), !lens.show.is_empty() || !lens.zoom.is_empty() || lens.depth.is_some());
        if typing.is_none() && hidden.is_empty() && !looks_inside {
            return shown;
        }
        let mut graph = Graph::new(fs, roots, symbols, typing, looks_inside);
        let arcs = graph.arc_count();
        graph.hide(&hidden);
        if !lens.show.is_empty() {
            graph.show(&lens.show);
        }
        if !lens.zoom.is_empty() {
            shown.lacking = graph.zoom(&lens.zoom);
        }
        let mut lifted_by = Vec::new();
        if lens.depth != Some(usize::MAX) {
            graph.drop_defaults();
        }
        if let Some(depth) = lens.depth {
            graph.cut(depth);
        } else if typing.is_some() {
            // What was asked for by its path may lie anywhere.
            if lens.show.is_empty() && graph.cut_to_fit(screens * FEATURES_ALONE.max(FEATURES_EACH * roots)) {
                graph.drop_defaults();
                lifted_by.push("outlying features (`set depth N`)".to_owned());
            }
            lifted_by.push("what types imply (`set depth all`)".to_owned());
            lifted_by.extend(
                (lens.hide.is_none() && !hidden.is_empty()).then(|| "bookkeeping (`set hide none`)".to_owned()),
            );
            shown.note = Some(format!("Left out: {}. --path zooms in.", lifted_by.join(", ")));
        }
        shown.is_abbreviated = shown.note.is_some() || graph.arc_count() < arcs;
        shown.fs = graph.to_fs();
        shown
    }

    /// A printer for the first so many roots.
    pub fn matrices(&self, roots: usize) -> Matrices<'_> {
        let mut matrices = Matrices::new(&self.fs, self.symbols, self.fs.roots().take(roots));
        matrices.is_sorted = self.lens.is_sorted;
        matrices.list_features = self.typing.map(|typing| typing.list_features);
        matrices
    }

    pub fn write_root(&self, text: &mut Text, matrices: &mut Matrices, root: usize) {
        if self.lacking.contains(&root) {
            text.line(Style::Faint, format!("(no {})", self.lens.zoom.join(":")));
        } else {
            matrices.write(text, self.fs.root(root));
        }
    }

    pub fn write_note(&self, text: &mut Text) {
        if let Some(note) = &self.note {
            text.wrapped(Style::Faint, note, NOTE_COLUMNS);
        }
    }

    /// Prints the first root.
    pub fn write(&self, text: &mut Text) {
        self.write_root(text, &mut self.matrices(1), 0);
        self.write_note(text);
    }
}

/// The same category without bare nodes.
pub(crate) fn opened(grammar: &Grammar, fs: &Fs) -> Fs {
    let typing = typing(grammar).map(|typing| Typing { empty_list: None, ..typing });
    Graph::new(fs, 1, &grammar.symbols, typing, true).to_fs()
}

/// A category for comparing with another: whole but for what is hidden, and with no bare nodes.
pub(crate) fn comparable(grammar: &Grammar, fs: &Fs) -> Fs {
    let typing = typing(grammar).map(|typing| Typing { empty_list: None, ..typing });
    let mut graph = Graph::new(fs, 1, &grammar.symbols, typing, true);
    graph.hide(&hidden(&grammar.preferences.lens, grammar.conventions.bookkeeping));
    if !grammar.preferences.lens.show.is_empty() {
        graph.show(&grammar.preferences.lens.show);
    }
    graph.to_fs()
}

/// For each root, the values that the lens adds to its label.
pub(super) fn label_values(grammar: &Grammar, fs: &Fs) -> Vec<Vec<String>> {
    if grammar.preferences.lens.labels.is_empty() {
        return Vec::new();
    }
    let graph = Graph::new(fs, fs.root_count(), &grammar.symbols, typing(grammar), true);
    let mut values = vec![Vec::new(); graph.roots.len()];
    for path in &grammar.preferences.lens.labels {
        let found: Vec<_> = graph.roots.iter().map(|&root| graph.find(root, path)).collect();
        // In a typed sign, a place that is deeper than at other nodes belongs to something else, such as a verb's subject.
        let usual = found.iter().flatten().map(|&(level, _)| level).min();
        for (own, found) in values.iter_mut().zip(found) {
            let Some((_, part)) = found.filter(|&(level, _)| graph.typing.is_none() || Some(level) == usual) else {
                continue;
            };
            let (part, name_of) = (&graph.parts[part], |symbol| grammar.symbols.name(symbol));
            match (part.node, part.sort.or(part.node.name()).map(name_of)) {
                (Node::Set(members), _) => own.push(members.iter().map(name_of).collect::<Vec<_>>().join(";")),
                // A sign says nothing without its feature.
                (_, Some(sign @ ("+" | "-"))) => own.push(format!("{sign}{}", path[path.len() - 1])),
                (_, name) => own.extend(name.map(str::to_owned)),
            }
        }
    }
    values
}

/// The name of a map whose features were elided, if it is one.
pub(super) fn cut_name(fs: &Fs, value: Value) -> Option<Option<Symbol>> {
    fs.node(value).feature(CUT)?;
    Some(fs.follow(value, &[Symbol::TYPE]).and_then(|name| fs.node(name).name()))
}
