//! What differs from one notation to the next, as plain data, so that the core never asks which it serves.

use crate::fs::Symbol;

/// How trees are counted. An exported grammar keeps the way of the grammar that it came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counting {
    /// The notation whose tool counts like this, for the first line of an export.
    pub counts_as: &'static str,
    /// Whether subsumption is on unless the user says otherwise.
    pub subsumption: bool,
    /// Rules and entries that compile to the same each add their parses.
    pub keeps_repeats: bool,
    /// Two rules count once where binding their variables makes them the same.
    pub merges_twins: bool,
    /// A tree goes round a cycle only while that gives something new, so every count is finite.
    pub cuts_cycles: bool,
    /// Where words make up a form such as `New York`, the longest match is their only reading.
    pub takes_longest_form: bool,
    /// An entry is no sentence until some rule has applied to it, even if it fits the start category.
    pub needs_a_rule: bool,
}

impl Counting {
    /// Each different derivation counts once.
    pub const fn of_derivations(counts_as: &'static str) -> Self {
        Counting {
            counts_as,
            subsumption: false,
            keeps_repeats: false,
            merges_twins: false,
            cuts_cycles: false,
            takes_longest_form: false,
            needs_a_rule: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conventions {
    /// The name of the notation of the rules, which descriptions typed in the shell follow too.
    pub notation: &'static str,
    pub counting: Counting,
    /// Names a rule by what it calls its mother and its daughters.
    pub name_rule: fn(&str, &[&str]) -> String,
    /// If there is one, daughters are matched by symbol first, and only this symbol takes a category without a name.
    pub wildcard: Option<&'static str>,
    /// Whether a node of a tree is labelled by what was known when it was built, and not by what the whole tree says.
    pub labels_bottom_up: bool,
    /// The features that may hold a category's meaning, which `rec` then reports.
    pub meaning_features: &'static [&'static str],
    /// The features that serve the machinery more than the reader, which views leave out unless asked.
    pub bookkeeping: &'static [&'static str],
    /// The features that lead to what a reader looks for first. They stay when a category is cut to fit a screen.
    pub spine: &'static [&'static str],
    /// The files that come with a toolkit, which writers use and do not edit.
    pub library_files: &'static [&'static str],
    /// The documentation in the text of a definition.
    pub docstrings_in: fn(&str) -> Vec<String>,
    /// The features that hold a category's name and a word's gloss, where the grammar says which.
    pub category_feature: Option<Symbol>,
    pub gloss_feature: Option<Symbol>,
}

impl Conventions {
    pub const fn usual(notation: &'static str) -> Self {
        Conventions {
            notation,
            counting: Counting::of_derivations(notation),
            name_rule: |mother, daughters| [&[mother, "->"], daughters].concat().join(" "),
            wildcard: None,
            labels_bottom_up: false,
            meaning_features: &[],
            bookkeeping: &[],
            spine: &[],
            library_files: &[],
            docstrings_in: |_| Vec::new(),
            category_feature: None,
            gloss_feature: None,
        }
    }
}
