//! What a typed grammar has beyond rules and entries. This is the one place where it differs from the others.
//!
//! Its entries are built from their definitions only when a word is looked up, which keeps a load short and a large
//! lexicon small. What a word gives is then kept for later sentences.
//!
//! | job | files |
//! | --- | --- |
//! | types and instances | `definition`, `signature`, `relatives`, and `describer` to build what a definition describes |
//! | a sentence's tokens | `repp`, `tokens`, `mapping` and `mapping_rule`, with `pattern` and `boost` for regular expressions |
//! | a token's lexical edges | `look_up`, `index`, `spelling`, `lexical` |
//! | words without a sentence | `all_forms`, `random_words` |
//! | parsing and its results | `packing`, `labels`, `meaning` |
//! | from meanings | `generation`, `encoding`, `semantic_index`, and `rewriting` for transfer, trigger and idiom rules |
//! | where a value was written | `origins`, `provenance` |

mod all_forms;
mod boost;
pub(crate) mod definition;
pub(crate) mod describer;
pub(crate) mod encoding;
pub(crate) mod generation;
mod index;
pub(crate) mod labels;
mod lexical;
pub(crate) mod look_up;
mod mapping;
pub(crate) mod mapping_rule;
pub(crate) mod meaning;
pub(crate) mod origins;
mod packing;
pub(crate) mod pattern;
mod provenance;
mod random_words;
mod relatives;
pub(crate) mod repp;
pub(crate) mod rewriting;
pub(crate) mod semantic_index;
pub(crate) mod signature;
pub(crate) mod spelling;
pub(crate) mod tokens;

use std::sync::Arc;

pub(crate) use all_forms::AllForms;
use definition::{Defined, Definitions, LexicalEntry, ParsedFiles, Shapes};
use describer::Describer;
use generation::DeferredGeneration;
use labels::Labels;
use look_up::Cache;
use mapping_rule::MappingRule;
use meaning::Semantics;
pub(crate) use packing::Packing;
use repp::Repp;
use rustc_hash::FxHashMap;
use signature::Signature;
use spelling::Orthography;
use tokens::TokenPaths;

use super::{Entry, EntryId, Grammar, Rule, RuleId};
use crate::fs::{Fs, Symbol, Types, Value};
use crate::maxent::Maxent;
use crate::semantics::Mrs;
use crate::source::Span;

/// Rules, and for each the one to go on with after it has applied.
pub(crate) type MappingRules = (Vec<MappingRule>, Vec<usize>);

#[derive(Debug)]
pub(crate) struct Typed {
    pub signature: Arc<Signature>,
    /// These two let a reload skip what no edit reaches.
    pub files: ParsedFiles,
    pub sound_shapes: Shapes,
    /// Sorted by span.
    pub entries: Vec<LexicalEntry>,
    /// By rule.
    pub rules: Vec<Defined>,
    /// Roots and labels.
    pub instances: Definitions,
    pub orth_path: Vec<Symbol>,
    pub repp: Repp,
    /// Only with token mapping.
    pub token_paths: Option<TokenPaths>,
    pub token_mapping: MappingRules,
    pub orthography: Orthography,
    /// The lexical rules, each with its mother's orthography as a second daughter.
    pub respelling_rules: FxHashMap<RuleId, Rule>,
    /// The lexical rules that change no spelling.
    pub plain_lexical_rules: Vec<RuleId>,
    pub generics_take_spelling: bool,
    /// An edge that has the first path needs some edge with a type at the second that unifies with it.
    pub chart_dependencies: Vec<[Vec<Symbol>; 2]>,
    pub lexical_filtering: MappingRules,
    pub packing: Packing,
    pub semantics: Semantics,
    pub labels: Labels,
    pub configured_model: Option<ConfiguredModel>,
    pub deferred: DeferredGeneration,
    pub cache: Cache,
}

/// The model that a grammar's configuration names, with what tells whether its file has changed.
#[derive(Clone, Debug)]
pub(crate) struct ConfiguredModel {
    pub path: std::path::PathBuf,
    pub modified: Option<std::time::SystemTime>,
    pub model: Arc<Maxent>,
}

impl Typed {
    /// A root or a label.
    pub fn instance(&self, name: &str) -> Option<&Defined> {
        Some(
            &self.instances.all
                [*self.instances.by_name.get(&self.signature.defined_names.get(&name.to_lowercase())?)?],
        )
    }

    pub fn entry_at(&self, span: Span) -> &LexicalEntry {
        &self.entries[self.entries.partition_point(|entry| entry.span < span)]
    }

    /// As it was written.
    pub fn entry_name<'a>(&self, grammar: &'a Grammar, entry: EntryId) -> &'a str {
        let span = self.entry_at(grammar.lexicon.entry(entry).span).defined.parts[0].name_span();
        &grammar.sources.get(span.file).text[span.range()]
    }

    /// An entry's whole category. The lexicon has only its type, which many entries share.
    pub fn category_of(&self, entry: &Entry) -> Fs {
        Describer::new(&self.signature).whole(&self.entry_at(entry.span).defined).expect("the load has checked it")
    }

    /// The same types, with their constraints under the restrictor for packing.
    pub fn restricted_types(&self) -> &Arc<Types> {
        let restrict = || Arc::new(self.signature.types.restricted(self.packing.restrictor.clone()));
        self.cache.restricted_types.get_or_init(restrict)
    }

    /// The names of the entries, and of the rules, that are defined by a type or by one below it.
    pub fn users_of(&self, sort: Symbol) -> [Vec<&str>; 2] {
        let signature = &self.signature;
        let name_if_below = |defined: &Defined| {
            let mut own = defined.outermost().filter_map(|(_, instruction)| signature.type_in(instruction.op));
            own.any(|own| signature.types.subsumes(sort, own)).then(|| signature.defined_names.name(defined.name))
        };
        let entries = self.entries.iter().filter_map(|entry| name_if_below(&entry.defined));
        [entries.collect(), self.rules.iter().filter_map(name_if_below).collect()]
    }

    /// The meaning of the first root.
    pub fn mrs(&self, grammar: &Grammar, sign: &Fs) -> Mrs {
        self.semantics.mrs(&self.signature, &grammar.symbols, sign)
    }

    /// Whether a spanning category that fits the start is a sentence. `None` if that depends on what has been elided.
    pub fn accepts(&self, grammar: &Grammar, category: &Fs) -> Option<bool> {
        self.semantics.has_whole_idioms(&self.signature, &grammar.symbols, category)
    }

    pub fn label(&self, fs: &Fs, category: Value) -> Option<&str> {
        self.labels.name(&self.signature, fs, category)
    }

    /// What a tree adds to that label for a gap, such as `/NP`.
    pub fn gap_label(&self, fs: &Fs, category: Value) -> Option<String> {
        self.labels.gap(&self.signature, fs, category)
    }

    /// Whether a lexical rule applies only where a word's spelling shows it.
    pub fn changes_spelling(&self, rule: RuleId) -> bool {
        self.orthography.rules.contains_key(&rule)
    }
}
