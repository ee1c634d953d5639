//! What a typed grammar needs only to go from meanings to sentences, or from meanings to meanings.
//!
//! None of it is read or built at the load. The notation leaves a function that does so on first use.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashSet;

use super::encoding::{Predicate, Vocabulary};
use super::mapping::{LatticeEdge, Mappable, MappedLattice, Mapper, Matcher};
use super::mapping_rule::MappingRule;
use super::rewriting::RewriteRule;
use super::semantic_index::{SemanticIndex, relations_at};
use super::signature::text_of;
use super::{MappingRules, Typed};
use crate::fs::{Fs, Restrictor, Symbol, Types, Value, Workspace};
use crate::grammar::{Grammar, Rule, RuleId};
use crate::limits::Budget;
use crate::semantics::{SemanticInterface, Vpm};
use crate::source::{Diagnostic, FileId, Sources, Span};

type ReadGeneration = Box<dyn Fn(&Grammar, &Typed) -> Result<Generation, Diagnostic> + Send + Sync>;

pub(crate) struct DeferredGeneration {
    /// The files that will be read, so that an edit of one can be noticed.
    pub files: Vec<PathBuf>,
    read: ReadGeneration,
    outcome: OnceLock<Result<Generation, Diagnostic>>,
}

impl DeferredGeneration {
    pub fn new(files: Vec<PathBuf>, read: ReadGeneration) -> Self {
        DeferredGeneration { files, read, outcome: OnceLock::new() }
    }
}

impl std::fmt::Debug for DeferredGeneration {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_list().entries(&self.files).finish()
    }
}

pub(crate) struct Generation {
    /// The grammar's files, and after them those that were read for this.
    pub sources: Sources,
    pub interface: Option<SemanticInterface>,
    /// The property mapping in reverse, and the file that has it.
    pub vpm: Vpm,
    pub vpm_file: Option<FileId>,
    pub fixups: Vec<RewriteRule>,
    pub triggers: Vec<RewriteRule>,
    pub trigger_file: Option<FileId>,
    /// The names of the entries and rules that are not to be generated, each with its line in the list.
    pub blocked: rustc_hash::FxHashMap<String, Span>,
    /// The generic entries that stand in for a constant which no entry has.
    pub generic_names: FxHashSet<String>,
    /// `None` where they are the roots for parsing.
    pub roots: Option<GenerationRoots>,
    /// Whether even a loose search drops an edge that hides a variable which is still needed.
    pub always_filters_indexes: bool,
    pub post_mapping: MappingRules,
    /// The path to an entry's relations.
    pub entry_relations: Vec<Symbol>,
    pub index: SemanticIndex,
    pub restricted: RestrictedGrammar,
    /// The paths at which unifications have often failed. No result depends on them.
    pub telling_paths: Mutex<Vec<Vec<Symbol>>>,
    /// Only for a transfer grammar.
    pub transfer: Option<TransferGrammar>,
}

pub(crate) struct GenerationRoots {
    pub alternatives: Vec<Fs>,
    pub span: Span,
    /// The start category that the files give. If the user has set another, that counts instead.
    pub declared_start: Option<String>,
}

pub(crate) struct TransferGrammar {
    pub rules: Vec<RewriteRule>,
    pub input_vpm: Vpm,
    pub output_vpm: Vpm,
    /// Put before each predicate of the input, so that rules can tell the two languages apart.
    pub prefix: Option<String>,
}

/// The rules and types without what only records a derivation, so that edges pack.
pub(crate) struct RestrictedGrammar {
    pub restrictor: Restrictor,
    pub types: Arc<Types>,
    /// Strings that no grammar has, one for each variable of an input. The restrictor keeps them.
    pub skolems: Vec<Symbol>,
    /// By rule.
    pub rules: Vec<KeyFirstRule>,
}

pub(crate) struct KeyFirstRule {
    /// Its key daughter comes first, and the others follow in their order.
    pub rule: Rule,
    /// The same roots, and after them the relations that the rule itself adds.
    pub with_relations: Fs,
    pub predicates: Vec<Predicate>,
}

const SKOLEMS: usize = 512;

impl RestrictedGrammar {
    /// `restrictor` must not drop strings. Those go too, unless they are `asked_for`.
    pub fn new(
        grammar: &Grammar,
        vocabulary: Vocabulary,
        (restrictor, mut asked_for): (Restrictor, FxHashSet<Symbol>),
        rule_relations: Option<&[Symbol]>,
    ) -> Self {
        let (signature, semantics) = (vocabulary.signature, vocabulary.semantics);
        let skolems: Vec<Symbol> =
            (0..SKOLEMS).map(|number| grammar.symbols.intern_late(&format!("\"variable {number}\""))).collect();
        asked_for.extend(&skolems);
        // The marks of the rule filter are strings that were added after all others.
        asked_for.extend(
            grammar
                .rules
                .iter()
                .flat_map(|rule| rule.fs.symbols())
                .filter(|&symbol| symbol >= signature.types.first_string()),
        );
        let restrictor = restrictor.dropping_atoms_from(signature.types.first_string(), asked_for);
        let of_sign =
            [semantics.path.as_deref().unwrap_or_default(), semantics.parts[1].as_deref().unwrap_or_default()].concat();
        let (mut workspace, pred, mut rules) = (signature.workspace(), signature.feature_named("PRED"), Vec::new());
        for rule in grammar.rules.iter() {
            workspace.clear();
            let mut roots: Vec<Value> = workspace.load(&rule.fs).roots().collect();
            roots[1..=1 + rule.key_daughter].rotate_right(1);
            let relations = match rule_relations.filter(|path| workspace.descend(roots[0], path).is_some()) {
                Some(path) => relations_at(vocabulary, &mut workspace, roots[0], path),
                None => added_relations(vocabulary, &mut workspace, &roots, &of_sign),
            };
            let sort_of = |&relation: &Value| {
                let predicate = pred.and_then(|pred| workspace.child(relation, pred));
                predicate.map_or(signature.types.symbol(0), |predicate| workspace.sort(predicate))
            };
            let predicates = relations.iter().map(sort_of).map(|sort| vocabulary.predicate_of(sort)).collect();
            let whole = workspace.extract(&[&roots[..], &relations].concat()).expect("a rule has no cycle").to_fs();
            let with_relations = restrictor.apply(&whole, &mut workspace);
            let fs = workspace.select(&with_relations, &(0..roots.len()).collect::<Vec<_>>()).to_fs();
            rules.push(KeyFirstRule { rule: Rule { fs, ..rule.clone() }, with_relations, predicates });
        }
        RestrictedGrammar {
            types: Arc::new(signature.types.restricted(restrictor.clone())),
            restrictor,
            skolems,
            rules,
        }
    }

    pub fn workspace(&self) -> Workspace {
        Workspace::for_types(Some(&self.types))
    }
}

/// For a rule that has no place for its own relations: those of its mother that no daughter has.
fn added_relations(vocabulary: Vocabulary, workspace: &mut Workspace, roots: &[Value], path: &[Symbol]) -> Vec<Value> {
    let mut lists: Vec<Vec<Value>> =
        roots.iter().map(|&root| relations_at(vocabulary, workspace, root, path)).collect();
    let mut added = lists.remove(0);
    added.retain(|&own| lists.iter().flatten().all(|&other| workspace.resolve(other) != workspace.resolve(own)));
    added
}

struct WordMatcher<'a> {
    grammar: &'a Grammar,
    types: &'a Types,
    matcher: &'a mut Matcher,
}

impl Mappable<Fs> for WordMatcher<'_> {
    fn fits(&mut self, _: usize, rule: &MappingRule, slot: usize, word: &Fs) -> bool {
        self.matcher.slot_takes((self.types, &self.grammar.symbols), rule, slot, word)
    }

    fn structure(&self, word: &Fs) -> Fs {
        word.clone()
    }

    fn output(&self, word: Fs) -> Option<Fs> {
        Some(word)
    }
}

impl Typed {
    /// The error is the first mistake in the files.
    pub fn generation(&self, grammar: &Grammar) -> Result<&Generation, Diagnostic> {
        self.deferred.outcome.get_or_init(|| (self.deferred.read)(grammar, self)).as_ref().map_err(Diagnostic::clone)
    }

    pub fn vocabulary<'a>(&'a self, grammar: &'a Grammar, interface: Option<&'a SemanticInterface>) -> Vocabulary<'a> {
        Vocabulary { signature: &self.signature, symbols: &grammar.symbols, semantics: &self.semantics, interface }
    }

    /// In lower case.
    pub fn rule_name(&self, rule: RuleId) -> &str {
        self.signature.defined_names.name(self.rules[rule.index()].name)
    }

    /// What the post-generation rules make of the lexical signs of a sentence.
    pub fn map_words(
        &self,
        grammar: &Grammar,
        (rules, jumps): &MappingRules,
        signs: Vec<Fs>,
        budget: &mut Budget,
    ) -> Result<String, Diagnostic> {
        let (types, end) = (&*self.signature.types, signs.len());
        let edges = signs.into_iter().enumerate().map(|(from, item)| LatticeEdge { from, to: from + 1, item });
        let mut graph = MappedLattice::new(edges.collect(), end);
        let outcome = self.with_scratch(grammar, |scratch| {
            let mut mapper = Mapper {
                types,
                symbols: &grammar.symbols,
                workspace: &mut scratch.advancer.workspace,
                budget,
                bytes: 0,
            };
            mapper.run(rules, jumps, &mut graph, &mut WordMatcher { grammar, types, matcher: &mut scratch.matcher })
        });
        outcome.map_err(|(stop, rule)| self.blame_mapping(grammar, stop, &rules[rule]))?;
        graph.sort();
        graph.edges.sort_by_key(|edge| edge.from);
        graph.edges.dedup_by_key(|edge| edge.from);
        let words = graph.edges.iter().filter_map(|edge| self.words_of(&edge.item)).flat_map(|(words, _)| words);
        Ok(words.map(|word| text_of(&grammar.symbols, word)).collect::<Vec<_>>().join(" "))
    }
}
