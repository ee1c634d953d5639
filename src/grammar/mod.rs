//! The compiled grammar that every notation lowers to. It is immutable, and cheap to clone.

mod advance;
mod backbone;
mod builder;
mod by_key;
mod conventions;
mod finishing;
mod forms;
mod functional;
mod graft;
mod inflection;
mod key_set;
mod label;
mod lattice;
mod lens;
mod lexicon;
pub(crate) mod morphology;
mod path_census;
mod probabilities;
mod procedures;
mod provenance;
mod quick_check;
pub(crate) mod typed;
mod word_forms;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use advance::{Advancer, DottedRule};
pub(crate) use backbone::{Backbone, Key};
pub(crate) use builder::Builder;
pub(crate) use by_key::ByKey;
pub(crate) use conventions::{Conventions, Counting};
pub(crate) use finishing::Finishing;
pub(crate) use forms::Leniency;
pub(crate) use functional::{AnnotatedDaughter, Functional};
pub(crate) use inflection::{ANY_NUMBER, ANY_STEM};
pub(crate) use key_set::KeySet;
pub(crate) use lattice::{Lattice, Lexeme, Token};
pub(crate) use lens::{Lens, NamePath, read_path};
pub(crate) use lexicon::{Entry, EntryId, Lexicon, Word};
pub(crate) use probabilities::Probabilities;
pub(crate) use procedures::{Action, ArgumentPath, Connective, Formula, Procedure, Procedures, assign, open_nodes};
pub(crate) use provenance::{Anchor, Clause, Fact, Provenance, Says, Site, Subject, Trace, Tracer, TypeAt};
pub(crate) use quick_check::{QuickCheck, ValueBits};
pub(crate) use typed::Typed;
pub(crate) use typed::look_up::AnalysedToken;
pub(crate) use word_forms::{Choice, SOME_STEMS, Wanted, WordForms};

use crate::fs::{Fs, Subsumption, Symbol, Symbols, TypedSubsumption, Types, View, Workspace};
use crate::maxent::Maxent;
use crate::source::{Sources, Span};
use morphology::Morphology;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a rule applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Anywhere,
    /// Only over the whole sentence.
    Spanning,
    /// Only to words, while they are looked up.
    Lexical,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// Root 0 is the mother, and the daughters follow. A terminal's root is a placeholder.
    ///
    /// A rule that has a finishing step has one more root for it.
    pub fs: Fs,
    pub arity: usize,
    /// The daughters that are words, by their position from 0.
    pub terminals: Box<[(usize, Word)]>,
    /// What the writer called the mother and the daughters, in notations that name them.
    pub names: Box<[Symbol]>,
    pub finishing: Option<Finishing>,
    /// In notations whose rules have a name of their own.
    pub name: Option<Symbol>,
    pub reach: Reach,
    /// The daughter, from 0, that is best unified first. No result depends on it.
    pub key_daughter: usize,
    pub span: Span,
}

impl Rule {
    /// A rule that only unifies, and has neither terminals nor names.
    pub fn new(fs: Fs, arity: usize, span: Span) -> Self {
        Rule {
            fs,
            arity,
            terminals: Box::default(),
            names: Box::default(),
            finishing: None,
            name: None,
            reach: Reach::Anywhere,
            key_daughter: 0,
            span,
        }
    }

    pub fn terminal(&self, daughter: usize) -> Option<Word> {
        let found = self.terminals.binary_search_by_key(&daughter, |&(position, _)| position);
        found.ok().map(|index| self.terminals[index].1)
    }

    pub fn extra_root(&self) -> Option<usize> {
        Some(self.arity + 1).filter(|&root| root < self.fs.root_count())
    }

    /// The mother and the daughters alone. The mother leaves open whatever a finishing step may change,
    /// so this allows at least what the rule does.
    pub fn without_finishing(&self, workspace: &mut Workspace) -> Fs {
        match self.extra_root() {
            Some(extra) => workspace.select(&self.fs, &(0..extra).collect::<Vec<_>>()).to_fs(),
            None => self.fs.clone(),
        }
    }

    pub fn has_witness(&self) -> bool {
        self.finishing == Some(Finishing::Witness) && self.extra_root().is_some()
    }

    /// Whether its last root is a witness. A rule that computes values has that after its jobs.
    pub fn ends_in_witness(&self) -> bool {
        self.has_witness() || self.jobs().is_some_and(|jobs| jobs + 1 < self.fs.root_count())
    }

    /// The root that lists the values to be computed once all daughters are found.
    pub fn jobs(&self) -> Option<usize> {
        self.extra_root().filter(|_| self.finishing == Some(Finishing::Compute))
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

#[derive(Clone, Debug)]
pub(crate) struct Grammar {
    pub conventions: Conventions,
    pub sources: Sources,
    pub symbols: Arc<Symbols>,
    pub rules: Arc<[Rule]>,
    pub lexicon: Arc<Lexicon>,
    pub start: Option<Start>,
    pub typed: Option<Arc<Typed>>,
    /// Whether this is the copy that the parser's first stage uses, whose rules and types have lost some features.
    pub is_restricted: bool,
    pub extensions: Extensions,
    pub written: Written,
    pub indexes: Indexes,
    pub preferences: Preferences,
}

/// What some formalisms have beyond rules and entries that unify.
#[derive(Clone, Debug)]
pub(crate) struct Extensions {
    /// `None` unless some production has one.
    pub probabilities: Option<Arc<Probabilities>>,
    /// It ranks the readings of a typed grammar.
    pub model: Option<Arc<Maxent>>,
    /// For each category that has a declaration, its most general form.
    pub declared: Arc<FxHashMap<Symbol, Fs>>,
    /// For a category's name, the paths whose values the staged parser compiles into its backbone.
    pub incorporated: Arc<FxHashMap<Symbol, Vec<Vec<Symbol>>>>,
    pub procedures: Arc<FxHashMap<Symbol, Arc<Procedures>>>,
    pub functional: Option<Arc<Functional>>,
    /// There is one, if only an empty one, wherever a form may be more than a word of the lexicon.
    pub morphology: Option<Arc<Morphology>>,
}

/// How the grammar was written, for the tools that talk about its text. The parser needs none of it.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub macros: Arc<[Macro]>,
    /// Where a macro is first defined, and where again.
    pub redefinitions: Arc<[(Span, Span)]>,
    pub repeats: Arc<[Repeat]>,
    /// The places that rely on an oddity of the tool that the notation comes from.
    pub quirks: Arc<[(Span, String)]>,
    /// For each source, what says where the values and links of its clauses were written.
    pub tracers: Arc<[Option<Trace>]>,
    /// What a notation has kept for its tracer, such as the settings that its files were read with.
    pub trace_notes: Option<Arc<dyn std::any::Any + Send + Sync>>,
}

/// What lets the parser skip unifications that would fail. No result depends on these.
#[derive(Clone, Debug)]
pub(crate) struct Indexes {
    pub backbone: Arc<Backbone>,
    pub quick_check: Arc<QuickCheck>,
}

/// What the user has chosen, and the files do not say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Preferences {
    pub leniency: Leniency,
    pub lens: Arc<Lens>,
}

impl Grammar {
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    pub fn is_typed(&self) -> bool {
        self.typed.is_some()
    }

    pub fn types(&self) -> Option<&Arc<Types>> {
        let typed = self.typed.as_ref()?;
        Some(if self.is_restricted { typed.restricted_types() } else { &typed.signature.types })
    }

    /// A workspace that unifies as this grammar does.
    pub fn workspace(&self) -> Workspace {
        Workspace::for_types(self.types())
    }

    /// Whether one category says nothing that another does not.
    pub fn subsumes(&self, general: &Fs, specific: &Fs) -> bool {
        let Some(types) = self.types() else { return Subsumption::default().holds(general, specific) };
        let [general, specific] = [general, specific].map(|fs| View::of(fs, fs.root(0)));
        TypedSubsumption::default().holds(types, general, specific)
    }

    /// An entry's category, with its word filled in if the stored one leaves a place for that.
    pub fn category_of(&self, entry: &Entry) -> Fs {
        if let Some(typed) = &self.typed {
            return typed.category_of(entry);
        }
        let stored = self.lexicon.category(entry);
        stored.spelled(self.lexicon.spelling(entry.word), &self.symbols).unwrap_or_else(|| stored.clone())
    }

    /// An entry's own name, where entries have names.
    pub fn entry_name(&self, entry: EntryId) -> Option<&str> {
        Some(self.typed.as_ref()?.entry_name(self, entry))
    }

    /// The name of the definition that some text stands in, where definitions have names.
    pub fn definition_at(&self, span: Span) -> Option<&str> {
        self.typed.as_ref()?.definition_at(span)
    }

    /// The alternatives of the start category, and none if there is no such category.
    pub fn goals(&self) -> &[Fs] {
        self.start.as_ref().map_or(&[], |start| &start.alternatives)
    }

    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }
}
