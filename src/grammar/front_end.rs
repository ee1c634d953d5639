//! What a notation supplies if its words are more than keys of a lexicon.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use super::{EntryId, Fact, Grammar, Lattice, RuleId, Site, Subject, TypeAt};
use crate::fs::{Fs, Restrictor, Symbol, Value, Workspace};
use crate::limits::Budget;
use crate::semantics::Mrs;
use crate::source::{Diagnostic, Span};

pub(crate) trait FrontEnd: Any + Debug + Send + Sync {
    /// Splits, analyses and looks up the words of a sentence. The rules of each analysis may have so many `clashes`.
    fn lattice(
        &self,
        grammar: &Grammar,
        words: &[&str],
        clashes: u8,
        budget: &mut Budget,
    ) -> Result<Lattice, Diagnostic>;

    /// A word as it might be written: an entry, taken through some lexical rules. `None` if this attempt gives none.
    fn random_word(&self, grammar: &Grammar, random: &mut fastrand::Rng) -> Option<String>;

    /// An entry's whole category. The lexicon has only a more general one, which many entries share.
    fn category_of(&self, entry: &super::Entry) -> Fs;

    /// As it was written.
    fn name_of<'a>(&self, grammar: &'a Grammar, entry: EntryId) -> &'a str;

    /// A type's definition and then what adds to it, each with its documentation.
    fn definitions_of(&self, grammar: &Grammar, sort: Symbol) -> Vec<(Span, Vec<String>)>;

    /// The names of the entries, and of the rules, that are defined by a type or by one below it.
    fn users_of(&self, sort: Symbol) -> [Vec<&str>; 2];

    /// The type of the lists that have no items.
    fn empty_list(&self) -> Option<Symbol>;

    /// What the definitions of a rule, an entry or a root say of the node at one site.
    fn facts(&self, grammar: &Grammar, subject: Subject, site: &Site, type_at: TypeAt) -> Vec<Fact>;

    /// The name of the definition that some text stands in.
    fn definition_at(&self, span: Span) -> Option<&str>;

    /// The meaning of the first root.
    fn mrs(&self, grammar: &Grammar, sign: &Fs) -> Mrs;

    fn label(&self, fs: &Fs, category: Value) -> Option<&str>;

    /// What a tree adds to that label for a gap, such as `/NP`.
    fn gap_label(&self, fs: &Fs, category: Value) -> Option<String>;

    /// Whether a lexical rule applies only where a word's spelling shows it.
    fn changes_spelling(&self, rule: RuleId) -> bool;

    /// The tokens that an entry's spelling is split into, if that keeps the entry from ever being found.
    fn split_stem(&self, grammar: &Grammar, entry: EntryId, budget: &mut Budget) -> Option<Vec<String>>;

    /// Whether a spanning category that fits the start is a sentence. `None` if that depends on what has been elided.
    fn accepts(&self, grammar: &Grammar, category: &Fs) -> Option<bool>;
}

impl Grammar {
    /// The longest entry that is spelt like part of a word and that the tokeniser splits, with its tokens.
    pub fn split_stem_in(&self, word: &str, budget: &mut Budget) -> Option<(EntryId, Vec<String>)> {
        let (front_end, word) = (self.front_end.as_ref()?, word.to_lowercase());
        let spelling = |id: EntryId| self.lexicon.spelling(self.lexicon.entry(id).word);
        let entries = (0..self.lexicon.entries().len() as u32).map(EntryId);
        // An entry that is only a punctuation mark explains no other word.
        let is_in_word = |stem: String| stem == word || word.contains(&stem) && stem.contains(char::is_alphanumeric);
        let inside = entries.filter(|&id| is_in_word(spelling(id).to_lowercase()));
        inside
            .filter_map(|id| Some((id, front_end.split_stem(self, id, budget)?)))
            .max_by_key(|(id, _)| spelling(*id).len())
    }
}

/// A token that the front end has taken through an entry and lexical rules.
pub(crate) trait Analysis: Debug + Send + Sync {
    fn form(&self) -> &Arc<str>;

    fn entry(&self) -> EntryId;

    /// In the order of their application.
    fn rules(&self) -> &[RuleId];

    /// Those that were forgiven in applying them.
    fn clashes(&self) -> u8;

    /// The last category, under the [restrictor for packing](Packing::restrictor).
    fn restricted(&self) -> &Fs;

    /// The category of the entry, and that after each rule.
    fn categories(&self, grammar: &Grammar) -> Vec<Fs>;
}

/// How a typed grammar's edges are made to pack. No result depends on it.
#[derive(Debug)]
pub(crate) struct Packing {
    /// The first stage parses with only what this leaves.
    pub restrictor: Restrictor,
    /// The paths of the lists that rules only append to, such as the relations of a meaning.
    pub appended_lists: Vec<Vec<Symbol>>,
    /// The features of a list's item and of its rest.
    pub list_features: [Symbol; 2],
}

impl Packing {
    /// Leaves out the items of the appended lists.
    pub fn elide(&self, workspace: &mut Workspace, category: Value) {
        for path in &self.appended_lists {
            if let Some(list) = path.iter().try_fold(category, |value, &feature| workspace.node(value).feature(feature))
            {
                workspace.elide_list(list, self.list_features);
            }
        }
    }

    pub fn elided(&self, category: &Fs, workspace: &mut Workspace) -> Fs {
        workspace.clear();
        let root = workspace.load(category).root(0);
        self.elide(workspace, root);
        workspace.extract(&[root]).expect("leaving out adds no cycle").to_fs()
    }
}
