//! The compiled grammar that every notation lowers to. It is immutable, and cheap to clone.

mod backbone;
mod builder;
mod forms;
mod functional;
mod key_set;
mod label;
mod lexicon;
mod path_census;
mod procedures;
mod quick_check;

use std::sync::Arc;

pub(crate) use backbone::{Backbone, Key};
pub(crate) use builder::Builder;
pub(crate) use forms::Leniency;
pub(crate) use functional::{Daughter, Functional};
pub(crate) use key_set::KeySet;
pub(crate) use lexicon::{Entry, EntryId, Lexicon, Word};
pub(crate) use procedures::{Action, Connective, Formula, Place, Procedure, Procedures, assign, open_nodes};
pub(crate) use quick_check::{QuickCheck, Signature};

use crate::fs::{Fs, Symbol, Symbols};
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// Root 0 is the mother, and the daughters follow. A terminal's root is a placeholder.
    ///
    /// There may be one more root: the rule's [procedures], or else its witness. When two rules build the same mother
    /// from the same daughters and their witnesses come out equal, that is one derivation.
    pub fs: Fs,
    pub arity: usize,
    /// The daughters that are words, by their position from 0.
    pub terminals: Box<[(usize, Word)]>,
    /// What the writer called the mother and the daughters, in notations that name them.
    pub names: Box<[Symbol]>,
    pub span: Span,
}

impl Rule {
    pub fn terminal(&self, daughter: usize) -> Option<Word> {
        let found = self.terminals.binary_search_by_key(&daughter, |&(position, _)| position);
        found.ok().map(|index| self.terminals[index].1)
    }

    pub fn extra_root(&self) -> Option<usize> {
        Some(self.arity + 1).filter(|&root| root < self.fs.root_count())
    }

    fn extra_root_named(&self, name: Symbol) -> Option<usize> {
        self.extra_root().filter(|&root| self.fs.node(self.fs.root(root)).name() == Some(name))
    }

    pub fn has_witness(&self) -> bool {
        self.extra_root_named(Symbol::NIL).is_some()
    }

    /// The root that lists the values to be computed once all daughters are found.
    pub fn jobs(&self) -> Option<usize> {
        self.extra_root_named(Symbol::JOBS)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Macro {
    pub name: String,
    pub parameters: Vec<String>,
    /// Root 0 is what the macro describes, and the parameters follow.
    pub solutions: Vec<Fs>,
    pub span: Span,
    /// Whether another clause names it.
    pub is_used: bool,
    pub is_used_by_entries: bool,
}

/// A rule or entry that was left out because it compiles to the same as an earlier one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeat {
    /// `None` for a rule.
    pub word: Option<Word>,
    pub span: Span,
    pub original: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// As it was written.
    pub text: String,
    pub alternatives: Vec<Fs>,
}

impl Start {
    /// Says where it came from wherever it is shown, since the writer may not have meant it.
    pub fn by_default(self) -> Self {
        Start { text: self.text + " (from the first rule)", ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Prop,
    Nltk,
    Apsg,
    Typed,
    Patr,
    Lfg,
}

#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    /// The notation of the rules, which descriptions typed in the shell follow too.
    pub notation: Notation,
    /// The notation whose tool's way of counting is followed. It differs only in an exported grammar.
    pub counts_as: Notation,
    /// Whether subsumption is on unless the user says otherwise.
    pub subsumption: bool,
    pub sources: Sources,
    pub symbols: Arc<Symbols>,
    pub rules: Arc<[Rule]>,
    pub lexicon: Arc<Lexicon>,
    pub macros: Arc<[Macro]>,
    pub repeats: Arc<[Repeat]>,
    /// For each category that has a declaration, its most general form.
    pub declared: Arc<rustc_hash::FxHashMap<Symbol, Fs>>,
    /// For a category's name, the paths whose values the staged parser compiles into its backbone.
    pub incorporated: Arc<rustc_hash::FxHashMap<Symbol, Vec<Vec<Symbol>>>>,
    pub procedures: Arc<rustc_hash::FxHashMap<Symbol, Procedures>>,
    /// The equations and checks of a `.lfg` grammar.
    pub functional: Option<Arc<Functional>>,
    /// The places that rely on an oddity of the tool that the notation comes from.
    pub quirks: Arc<[(Span, &'static str)]>,
    /// The features that hold a category's name and a word's gloss, where the grammar says which.
    pub category_feature: Option<Symbol>,
    pub gloss_feature: Option<Symbol>,
    pub start: Option<Start>,
    pub leniency: Leniency,
    pub backbone: Arc<Backbone>,
    pub quick_check: Arc<QuickCheck>,
}

impl Grammar {
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// An entry's category, with its word filled in if the stored one leaves a place for that.
    pub fn category_of(&self, entry: &Entry) -> Fs {
        let stored = self.lexicon.category(entry);
        stored.spelled(self.lexicon.spelling(entry.word), &self.symbols).unwrap_or_else(|| stored.clone())
    }

    /// The alternatives of the start category, and none if there is no such category.
    pub fn goals(&self) -> &[Fs] {
        self.start.as_ref().map_or(&[], |start| &start.alternatives)
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }
}
