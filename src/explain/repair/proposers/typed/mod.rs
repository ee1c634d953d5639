//! The proposers for typed grammars, and what they have in common.
//!
//! Loading an edit takes a hundred times as long here as in a small untyped grammar. So they sift their candidates
//! first, by unifying, or by loading many at once and looking which are in a parse.

pub(super) mod clashes;
pub(super) mod constraints;
pub(super) mod entries;
pub(super) mod instances;
mod paths;

use rustc_hash::FxHashMap;

use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::loading::load_whole;
use crate::explain::repair::{Change, Context, Fault};
use crate::fs::{Symbol, View};
use crate::grammar::typed::definition::{Defined, LexicalEntry, Op};
use crate::grammar::typed::look_up::{LookUp, positions};
use crate::grammar::typed::signature::Signature;
use crate::grammar::{Grammar, Lattice, Reach, Typed};
use crate::limits::{Budget, Limit};
use crate::notation::{Splice, TdlEditor};

/// The context of a question about a typed grammar.
#[derive(Clone, Copy)]
struct TypedContext<'a> {
    context: &'a Context<'a>,
    grammar: &'a Grammar,
    typed: &'a Typed,
    signature: &'a Signature,
    editor: TdlEditor<'a>,
}

/// A token of the sentence, as the tokeniser gives it.
struct WordToken {
    form: String,
    position: usize,
    /// What it could come from by the spelling rules, itself first.
    stems: Vec<String>,
    /// Whether the lexicon and the lexical rules give it, generic entries aside.
    is_analysed: bool,
}

/// Entries that differ only in their strings.
struct EntryClass<'a> {
    model: &'a Defined,
    size: usize,
}

/// What a definition says, with all its strings the same.
fn shape_of(defined: &Defined) -> Vec<Op> {
    defined
        .instructions()
        .map(|(_, own)| if matches!(own.op, Op::Text(_)) { Op::Text(Symbol::NIL) } else { own.op })
        .collect()
}

impl<'a> TypedContext<'a> {
    fn of(context: &'a Context<'a>) -> Self {
        let (grammar, typed) = (context.grammar, context.grammar.typed.as_deref().expect("the table says so"));
        TypedContext { context, grammar, typed, signature: &typed.signature, editor: TdlEditor { grammar, typed } }
    }

    fn name(self, defined: &Defined) -> &'a str {
        self.grammar.sources.text(defined.parts[0].name_span())
    }

    fn is_own(self, defined: &Defined) -> bool {
        defined.parts.first().is_some_and(|part| !self.grammar.is_in_library(part.span()))
    }

    /// The type that a definition defines. `None` for an instance.
    fn sort_of(self, defined: &Defined) -> Option<Symbol> {
        let sort = self.signature.type_in(Op::Type(defined.name))?;
        std::ptr::eq(self.signature.definition_of(sort)?, defined).then_some(sort)
    }

    fn ancestors(self, defined: &'a Defined) -> Vec<Symbol> {
        self.signature.ancestors(self.signature.parents_of(defined))
    }

    /// A definition and those that it inherits from, the nearest first, as far as they are the writer's own.
    fn lineage(self, defined: &'a Defined) -> Vec<&'a Defined> {
        let above = self.ancestors(defined).into_iter().filter_map(|sort| self.signature.definition_of(sort));
        [defined].into_iter().chain(above).filter(|defined| self.is_own(defined)).collect()
    }

    /// The entries of one word, in classes, the largest first.
    fn entry_classes(self, budget: &Budget) -> Vec<EntryClass<'a>> {
        let mut classes: FxHashMap<Vec<Op>, EntryClass> = FxHashMap::default();
        for entry in self.typed.entries.iter().filter(|entry| !entry.is_generic && entry.words.len() == 1) {
            classes.entry(shape_of(&entry.defined)).or_insert(EntryClass { model: &entry.defined, size: 0 }).size += 1;
        }
        budget.charge(20 * self.typed.entries.len());
        let mut classes: Vec<EntryClass> = classes.into_values().collect();
        classes.sort_unstable_by_key(|class| (std::cmp::Reverse(class.size), class.model.parts[0].span()));
        classes
    }

    /// The entries of one word that have this stem.
    fn entries_of(self, stem: &str) -> Vec<&'a LexicalEntry> {
        let ids = self.typed.index(self.grammar).by_first_word.get(&stem.to_lowercase()).into_iter().flatten();
        ids.map(|&id| self.typed.entry_at(self.grammar.lexicon.entry(id).span))
            .filter(|entry| entry.words.len() == 1)
            .collect()
    }

    fn stems_of(self, form: &str, budget: &mut Budget) -> Vec<String> {
        budget.charge(30 * self.typed.orthography.order.len());
        self.typed.orthography.analyse(&form.to_lowercase(), budget).map_or(Vec::new(), |spellings| spellings.forms)
    }

    /// Each different token that has a letter, those without an analysis first.
    fn tokens(self, lattice: &Lattice, budget: &mut Budget) -> Vec<WordToken> {
        let (typed, grammar) = (self.typed, self.grammar);
        let words: Vec<&str> = self.context.forms.iter().map(String::as_str).collect();
        let found = typed
            .with_scratch(grammar, |scratch| LookUp { typed, grammar, scratch, clashes: 0, budget }.tokens(&words));
        let Ok(found) = found else { return Vec::new() };
        let (positions, mut tokens) = (positions(&found, &words), Vec::<WordToken>::new());
        for edge in found.edges.iter().filter(|edge| edge.item.form.contains(char::is_alphabetic)) {
            let form = edge.item.form.to_lowercase();
            if tokens.iter().all(|token| token.form != form) {
                let mut over = lattice.tokens().iter().filter(|token| token.start <= edge.from && edge.to <= token.end);
                let is_analysed = over.any(|token| typed.listed_analysis(grammar, token).is_some());
                let position = positions[edge.from][0].min(words.len() - 1);
                tokens.push(WordToken { stems: self.stems_of(&form, budget), form, position, is_analysed });
            }
        }
        tokens.sort_by_key(|token| token.is_analysed);
        tokens
    }

    /// The grammar with many candidates added at once, and the sentence's lattice in it.
    fn with_all(self, edit: &[Splice], budget: &Budget) -> Option<(Grammar, Lattice)> {
        let files = self.context.files.as_ref().filter(|_| !edit.is_empty() && !budget.is_late())?;
        let edited = load_whole(self.grammar, files, edit, budget)?.grammar;
        let mut small = budget.clone();
        small.limits.set(Limit::Growth, budget.limits.get(Limit::Growth).min(30));
        let lattice = edited.lattice_within(self.context.forms, &mut small).ok()?;
        Some((edited, lattice))
    }

    /// The cues for where an edit is.
    fn cues_of(self, defined: &Defined) -> Cues {
        let (types, sort, span) = (&self.signature.types, self.sort_of(defined), defined.parts[0].span());
        let inherits =
            |fs: &crate::fs::Fs| sort.is_some_and(|sort| types.subsumes(sort, View::of(fs, fs.root(0)).sort));
        let rules: Vec<_> = self.grammar.rules.iter().filter(|rule| rule.span == span || inherits(&rule.fs)).collect();
        let lexical_types = self.grammar.lexicon.categories().iter().filter(|fs| inherits(fs)).count();
        Cues::default()
            .with(Cue::InLibrary, !self.is_own(defined))
            .with(Cue::InEntry, sort.is_none() && rules.is_empty())
            .with(Cue::InPhrase, rules.iter().any(|rule| rule.reach != Reach::Lexical))
            .with(Cue::Heirs, damped((rules.len() + lexical_types).saturating_sub(1)))
            .with(Cue::Length, damped(defined.instructions().count()) - 3.0)
    }

    /// A change of a definition, with the cues that any such change has.
    fn change(self, fault: Fault, defined: &Defined, splice: Splice, message: String, mut cues: Cues) -> Change {
        cues.add(&self.cues_of(defined));
        cues.set(Cue::InLibrary, self.grammar.is_in_library(splice.span));
        cues.set(Cue::Changed, self.context.is_changed(splice.span));
        let part = defined.parts.iter().find(|part| part.span().holds(splice.span)).unwrap_or(&defined.parts[0]);
        Change::new(fault, Some(part.span()), vec![splice], message, cues)
    }
}
