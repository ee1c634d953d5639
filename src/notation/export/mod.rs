//! Writes a compiled grammar in another notation, so that it gives the same counts there.
//!
//! What the target lacks is first [encoded](encode) in what it has. What cannot be is an error, or
//! is left out if the caller will take a more lenient grammar.

mod encode;
pub(super) mod kinds;
pub(super) mod layout;
pub(super) mod names;
pub(super) mod plain;
pub(super) mod sharing;

use super::counting::header;
use super::table::NOTATIONS;
use crate::fs::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::grammar::{Grammar, Rule};
use crate::limits::Limits;
use crate::source::{Diagnostic, Span};

/// A kind of file that a notation can write.
#[derive(Debug)]
pub(crate) struct Target {
    pub(super) extensions: &'static [&'static str],
    /// For messages.
    pub(super) name: &'static str,
    pub(super) has: &'static [Construct],
    /// Takes the text of the first line's comment.
    pub(super) write: fn(&mut Draft, &str) -> Result<Files, Diagnostic>,
}

/// What not every target has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construct {
    Terms,
    /// Lambda terms, tuples and sets.
    ComputedValues,
    /// A structure without features that is still no atom.
    EmptyStructures,
    /// Priority unions, logical constraints and wildcard symbols.
    Procedures,
    Probabilities,
    /// Its own program drops subsumed edges.
    Subsumption,
    /// Its own program counts two rules once where their variables make them the same.
    MergedTwins,
}

impl Target {
    /// Each extension that can be written, with its target.
    pub fn all() -> Vec<(&'static str, &'static Target)> {
        let mut all = Vec::new();
        for target in NOTATIONS.iter().flat_map(|notation| notation.write) {
            all.extend(target.extensions.iter().map(|&extension| (extension, target)));
        }
        all
    }

    pub(super) fn has(&self, construct: Construct) -> bool {
        self.has.contains(&construct)
    }
}

/// The text of each file, with its extension if that need not be the one that was asked for.
pub(crate) type Files = Vec<(Option<&'static str>, String)>;

pub(crate) struct Export {
    pub files: Files,
    pub warnings: Vec<Diagnostic>,
}

/// A rule, or an entry as a rule whose only daughter is a word.
pub(super) struct Production<'g> {
    /// As [`Rule::fs`], but an entry has no root for its word.
    pub fs: Fs,
    /// For each daughter, the word that it is.
    pub words: Vec<Option<&'g str>>,
    pub rule: Option<&'g Rule>,
    pub span: Span,
}

impl Production<'_> {
    /// The mother, and the daughters that are no words.
    pub fn categories(&self) -> impl Iterator<Item = Value> {
        let daughters = (1..).zip(&self.words).filter(|(_, word)| word.is_none()).map(|(root, _)| root);
        [0].into_iter().chain(daughters).map(|root| self.fs.root(root))
    }

    pub fn extra(&self) -> Option<Value> {
        self.fs.roots().nth(1 + self.words.len())
    }
}

/// The grammar on its way to the target.
pub(super) struct Draft<'g> {
    pub grammar: &'g Grammar,
    pub target: &'static Target,
    is_lenient: bool,
    pub symbols: Symbols,
    pub productions: Vec<Production<'g>>,
    /// The alternatives of the start category.
    pub start: Option<Vec<Fs>>,
    /// The feature that names a term which has become a map.
    functor: Option<Symbol>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(crate) struct ExportOptions {
    pub target: &'static Target,
    /// The setting under which the counts are to stay the same.
    pub subsumption: bool,
    pub is_lenient: bool,
    pub limits: Limits,
}

pub(crate) fn export(grammar: &Grammar, options: ExportOptions) -> Result<Export, Diagnostic> {
    let ExportOptions { target, subsumption, is_lenient, limits } = options;
    let mut draft = Draft::of(grammar, target, is_lenient)?;
    encode::encode(&mut draft, limits)?;
    // Without twins, merging them changes nothing, and the plainest way of counting will do.
    let counting = grammar.conventions.counting;
    let is_plain = counting.merges_twins && !draft.has_twins() && !target.has(Construct::MergedTwins);
    let counts_as = if is_plain { NOTATIONS[0].name() } else { counting.counts_as };
    let files = (target.write)(&mut draft, &header(counts_as, subsumption))?;

    let has_features = !draft.productions.iter().all(|production| production.fs.is_atomic());
    if subsumption && has_features && !target.has(Construct::Subsumption) {
        let message =
            format!("{} itself drops no subsumed edge, so it will count as with `set subsumption off`", target.name);
        draft.warnings.push(Diagnostic::warning(message));
    }
    let has_probabilities = draft.productions.iter().any(|production| draft.probability(production.span).is_some());
    if has_probabilities && !target.has(Construct::Probabilities) {
        draft.warnings.push(Diagnostic::warning("the probabilities are left out"));
    }
    if grammar.extensions.morphology.as_ref().is_some_and(|morphology| !morphology.transducers.is_empty()) {
        let warning = Diagnostic::warning("the morphology is left out, so the words of the export are stems and tags");
        draft.warnings.push(warning.help("load the same morphology beside it for the same counts".to_owned()));
    }
    Ok(Export { files, warnings: draft.warnings })
}

impl<'g> Draft<'g> {
    fn of(grammar: &'g Grammar, target: &'static Target, is_lenient: bool) -> Result<Self, Diagnostic> {
        let (symbols, start) =
            (Symbols::extending(&grammar.symbols), grammar.start.as_ref().map(|start| start.alternatives.clone()));
        let mut draft = Draft {
            grammar,
            target,
            is_lenient,
            symbols,
            productions: Vec::new(),
            start,
            functor: None,
            warnings: Vec::new(),
        };
        if grammar.is_typed() {
            return Err(draft.refusal("types, with the constraints that they bring to each unification, have", None));
        }
        if grammar.extensions.functional.is_some() {
            return Err(draft.refusal("LFG's sets, semantic forms, completeness and coherence have", None));
        }
        let (lexicon, mut workspace) = (&grammar.lexicon, Workspace::default());
        for rule in grammar.rules.iter() {
            let fs = match draft.keeps_extra(rule)? {
                true => rule.fs.clone(),
                false => workspace.select(&rule.fs, &(0..=rule.arity).collect::<Vec<_>>()).to_fs(),
            };
            let words =
                (0..rule.arity).map(|daughter| rule.terminal(daughter).map(|word| lexicon.spelling(word))).collect();
            draft.productions.push(Production { fs, words, rule: Some(rule), span: rule.span });
        }
        draft.productions.extend(lexicon.entries().iter().map(|entry| Production {
            fs: grammar.category_of(entry),
            words: vec![Some(lexicon.spelling(entry.word))],
            rule: None,
            span: entry.span,
        }));
        if draft.productions.is_empty() {
            return Err(Diagnostic::error("the grammar has no rule or entry to export"));
        }
        Ok(draft)
    }

    /// Whether the rule does more than unify, and the target can do that too.
    fn keeps_extra(&mut self, rule: &Rule) -> Result<bool, Diagnostic> {
        let (fs, has_procedures) = (&rule.fs, self.target.has(Construct::Procedures));
        let name = self.grammar.conventions.category_feature.and_then(|feature| fs.follow(fs.root(0), &[feature]));
        if !has_procedures && rule.arity == 0 && name.is_some_and(|name| matches!(fs.node(name), Node::Variable)) {
            self.leave_out("the matching of an empty X by its symbol has", Some(rule.span))?;
        }
        let Some(extra) = rule.extra_root().filter(|_| !rule.has_witness()).map(|root| fs.node(fs.root(root))) else {
            return Ok(false);
        };
        let is_string = |job: Value| matches!(fs.node(job).name(), Some(Symbol::STRING | Symbol::SPACE));
        let (construct, is_kept) = match rule.jobs() {
            Some(_) if extra.children().any(is_string) => ("the concatenation of strings has", false),
            Some(_) => ("lambda terms, tuples and sets have", self.target.has(Construct::ComputedValues)),
            None => ("priority unions and logical constraints have", has_procedures),
        };
        if !is_kept {
            self.leave_out(construct, Some(rule.span))?;
        }
        Ok(is_kept)
    }

    pub fn has_twins(&self) -> bool {
        self.grammar.rules.iter().any(Rule::has_witness)
    }

    pub fn probability(&self, production: Span) -> Option<f64> {
        self.grammar.extensions.probabilities.as_ref()?.written_at(production)
    }

    /// The error for what the target cannot write. `construct` is the start of a sentence, up to and with its verb.
    pub fn refusal(&self, construct: &str, span: Option<Span>) -> Diagnostic {
        self.placed(Diagnostic::error(format!("{construct} no equivalent in {}", self.target.name)), span)
    }

    pub fn placed(&self, error: Diagnostic, span: Option<Span>) -> Diagnostic {
        span.into_iter().fold(error, |error, span| error.at(self.grammar.sources.locate(span)))
    }

    /// Refuses a construct, or with `--lenient` warns of it. Leaving it out must only let more sentences parse.
    fn leave_out(&mut self, construct: &str, span: Option<Span>) -> Result<(), Diagnostic> {
        if self.warnings.iter().any(|warning| warning.message.starts_with(construct)) {
            return Ok(());
        }
        let refusal = self.refusal(construct, span);
        if !self.is_lenient {
            return Err(refusal.help("`export --lenient` leaves that out, which may let more sentences in".to_owned()));
        }
        let message = format!("{}, so the export may accept more", refusal.message);
        self.warnings.push(Diagnostic { location: refusal.location, ..Diagnostic::warning(message) });
        Ok(())
    }

    /// Every structure with its categories, those of the start category too.
    pub fn structures(&self) -> impl Iterator<Item = (&Fs, Vec<Value>)> {
        let goals = self.start.iter().flatten().map(|goal| (goal, vec![goal.root(0)]));
        self.productions.iter().map(|production| (&production.fs, production.categories().collect())).chain(goals)
    }

    /// A symbol that the grammar does not use.
    fn fresh(&mut self, wanted: &str) -> Symbol {
        let name = names::first_free(wanted, |name| self.grammar.symbols.get(name).is_none());
        self.symbols.intern(&name)
    }
}
