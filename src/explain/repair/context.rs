//! What is known of a grammar before any edit is proposed, and how proposers make a [`Change`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::cues::{Cue, Cues, damped};
use super::ngrams::{TextModel, label_in};
use super::samples::Samples;
use super::{Change, CorpusCheck, Fault, health};
use crate::chart::Mode;
use crate::explain::Question;
use crate::explain::trace::Provenances;
use crate::fs::Fs;
use crate::generate::Fillers;
use crate::grammar::{Clause, Grammar};
use crate::limits::{Budget, Stop};
use crate::notation::{Edit, Editor, Files, Notation, Splice};
use crate::source::{Diagnostic, Sources, Span};

const SECONDS_FOR_THE_CORPUS: f32 = 0.5;
/// How much earlier an edit of a dead clause is tried, as it may bring that back into use.
pub(super) const MAY_REVIVE: f32 = 3.9;
/// How much later one is tried for each factor of e in the lines of the corpus that rely on its clause.
const MAY_BREAK: f32 = 0.7;

pub(in crate::explain) struct Context<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) forms: &'a [String],
    pub(super) mode: Mode,
    /// As they were loaded.
    pub(super) files: Option<Files>,
    pub(super) editor: Option<&'static dyn Editor>,
    pub(super) provenances: Provenances<'a>,
    pub(super) corpus: Option<CorpusCheck>,
    pub(super) samples: Samples,
    /// What differs from the grammar that was loaded before.
    changed: Vec<Span>,

    // The rest is empty for a typed grammar, whose proposers go by its types.
    pub(super) fillers: Fillers,
    pub(super) dead: FxHashSet<Span>,
    pub(super) text: TextModel,
    /// What the load warned of.
    pub(super) warnings: Vec<Diagnostic>,
    /// By the text of a rule: the names that its constraints mention, and that are none of its categories.
    pub(super) orphans: FxHashMap<Span, Vec<String>>,
}

impl<'a> Context<'a> {
    pub fn new(
        grammar: &'a Grammar,
        forms: &'a [String],
        question: &Question,
        mode: Mode,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let (samples, fillers, dead, text, warnings, orphans) = Default::default();
        let mut context = Context {
            grammar,
            forms,
            mode,
            files: question.files.as_ref().map(|files| files.as_loaded(grammar)),
            editor: Notation::editor_of(grammar),
            provenances: Provenances::new(grammar),
            corpus: None,
            changed: question.earlier.as_ref().map_or(Vec::new(), |earlier| changes_since(&grammar.sources, earlier)),
            samples,
            fillers,
            dead,
            text,
            warnings,
            orphans,
        };
        if !question.corpus.is_empty() {
            context.corpus =
                Some(CorpusCheck::new(grammar, &question.corpus, mode, &mut budget.within(SECONDS_FOR_THE_CORPUS))?);
        }
        if !grammar.is_typed() {
            context.fillers = Fillers::new(grammar, budget)?;
            context.dead = health::dead_clauses(grammar, &context.fillers);
            context.text = TextModel::of(grammar);
            let loaded = context.files.as_ref().and_then(|files| files.load_edited(grammar, &[]));
            context.warnings = loaded.map_or(Vec::new(), |(_, warnings)| warnings);
        }
        for rule in grammar.rule_ids().filter(|&rule| !grammar.rule(rule).names.is_empty()) {
            let Some(editor) = context.editor else { break };
            context.orphans.entry(grammar.rule(rule).span).or_insert_with(|| editor.orphans(grammar, rule));
        }
        if context.files.is_some() {
            context.samples = Samples::new(&context, &question.parsed_earlier, budget);
        }
        Ok(context)
    }

    /// A change of a rule or an entry, or of a macro that it uses, with the cues that any such change has.
    pub(super) fn change(&self, fault: Fault, clause: Clause, edit: Edit, message: String, mut cues: Cues) -> Change {
        let span = self.grammar.span_of(clause);
        let is_in_macro = !span.holds(edit[0].span);
        cues.set(Cue::TextGain, self.text.gain(self.grammar, &edit));
        cues.set(Cue::InMacro, is_in_macro);
        cues.set(Cue::Dead, self.dead.contains(&span));
        cues.set(Cue::Changed, self.is_changed(if is_in_macro { edit[0].span } else { span }));
        let rule = match clause {
            Clause::Rule(rule) => Some(self.grammar.rule_name(self.grammar.rule(rule))),
            Clause::Entry(_) => None,
        };
        Change { rule, promise: self.promise_of(clause), ..Change::new(fault, Some(span), edit, message, cues) }
    }

    /// See [`Change::promise`].
    pub(super) fn promise_of(&self, clause: Clause) -> f32 {
        let users = self.corpus.as_ref().map_or(0, |corpus| corpus.lines_using(clause));
        MAY_REVIVE * f32::from(self.dead.contains(&self.grammar.span_of(clause))) - MAY_BREAK * damped(users)
    }

    /// The same change in a copy of its clause, so that all that parses now still does.
    pub(super) fn in_a_copy(&self, clause: Clause, change: &Change, daughters: Option<Vec<String>>) -> Option<Change> {
        let (span, mother) = (self.grammar.span_of(clause), self.label_of(clause, 0));
        let edit =
            self.editor.filter(|_| !change.cues.has(Cue::InMacro))?.with_copy(self.grammar, clause, &change.edit)?;
        let (fault, kind, message) = match clause {
            Clause::Rule(rule) => {
                let own = || (1..=self.grammar.rule(rule).arity).map(|root| self.label_of(clause, root)).collect();
                let message = format!("A variant of {} is missing, to stand beside it.", self.name_of(clause));
                (Fault::MissingRule { mother, daughters: daughters.unwrap_or_else(own) }, Cue::RuleCopied, message)
            }
            Clause::Entry(entry) => {
                let word = self.grammar.lexicon.spelling(self.grammar.lexicon.entry(entry).word).to_owned();
                let message = format!("The word \"{word}\" needs a second entry for this use.");
                (Fault::MissingEntry { word, category: mother }, Cue::EntryCopied, message)
            }
        };
        let mut cues = Cues::of(kind);
        for cue in [Cue::Indirect, Cue::Loose, Cue::Width, Cue::TextGain] {
            cues.set(cue, change.cues.get(cue).min(1.0));
        }
        // A clause that is of no use as it stands is wrong, and not one of two.
        let is_in_use = !self.dead.contains(&span);
        is_in_use.then(|| Change {
            words: change.words,
            see: vec![span],
            ..Change::new(fault, None, edit, message, cues)
        })
    }

    /// The same change of an entry for its own word alone, if others are written with it.
    pub(super) fn for_one_word(&self, clause: Clause, change: &Change) -> Option<Change> {
        let (Clause::Entry(_), false, Some(editor)) = (clause, change.cues.has(Cue::InMacro), self.editor) else {
            return None;
        };
        let own = self.grammar.span_of(clause);
        let mut spans = self.grammar.lexicon.entries().iter().map(|entry| entry.span);
        spans.find(|&span| (span.file, span.start) == (own.file, own.start) && span != own)?;
        let edit: Vec<Splice> =
            [editor.without_clause(self.grammar, clause)?, editor.with_copy(self.grammar, clause, &change.edit)?]
                .concat();
        Some(Change { edit, ..change.clone() })
    }

    pub(super) fn is_changed(&self, span: Span) -> bool {
        !self.changed.is_empty() && {
            let lines = self.grammar.sources.whole_lines(span);
            self.changed.iter().any(|&changed| lines.holds(changed))
        }
    }

    /// Whether there is a reason to doubt a clause, whatever the sentence.
    pub(super) fn is_suspect(&self, clause: Clause) -> bool {
        let span = self.grammar.span_of(clause);
        self.dead.contains(&span)
            || self.orphans.get(&span).is_some_and(|orphans| !orphans.is_empty())
            || self.is_changed(span)
            || self.corpus.as_ref().is_some_and(|corpus| corpus.lines_using(clause) == 0)
    }

    pub(super) fn name_of(&self, clause: Clause) -> String {
        match clause {
            Clause::Rule(rule) => format!("the rule {}", self.grammar.rule_name(self.grammar.rule(rule))),
            Clause::Entry(entry) => {
                format!("the entry for \"{}\"", self.grammar.lexicon.spelling(self.grammar.lexicon.entry(entry).word))
            }
        }
    }

    pub(super) fn structure_of(&self, clause: Clause) -> &'a Fs {
        match clause {
            Clause::Rule(rule) => &self.grammar.rule(rule).fs,
            Clause::Entry(entry) => self.grammar.lexicon.category(self.grammar.lexicon.entry(entry)),
        }
    }

    /// The label of the mother (0) or of a daughter.
    pub(super) fn label_of(&self, clause: Clause, root: usize) -> String {
        match clause {
            Clause::Rule(rule) => label_in(self.grammar, self.grammar.rule(rule), root),
            Clause::Entry(_) => {
                let fs = self.structure_of(clause);
                self.grammar.label(fs, fs.root(0)).unwrap_or_default()
            }
        }
    }

    /// What a message calls it: as the rule does, where rules name their categories.
    pub(super) fn category_name(&self, clause: Clause, root: usize) -> String {
        let name = if let Clause::Rule(rule) = clause { self.grammar.rule(rule).names.get(root) } else { None };
        name.map_or_else(|| self.label_of(clause, root), |&name| self.grammar.symbols.name(name).to_owned())
    }
}

/// The lines that are new, and the breaks between lines that were not neighbours.
fn changes_since(sources: &Sources, earlier: &Sources) -> Vec<Span> {
    let mut changed = Vec::new();
    for (file, source) in sources.with_ids() {
        let Some(old) = earlier.iter().find(|old| old.path == source.path && old.text != source.text) else { continue };
        let [old, new] =
            [old, source].map(|source| [""].into_iter().chain(source.text.split('\n')).chain([""]).collect::<Vec<_>>());
        let neighbours: FxHashSet<&[&str]> = old.windows(2).collect();
        let mut start = 0;
        for lines in new.windows(3) {
            let end = start + lines[1].len();
            match [&lines[..2], &lines[1..]].map(|pair| neighbours.contains(pair)) {
                [false, false] => changed.push(Span::new(file, start, end)),
                [true, false] => changed.push(Span::new(file, end, end + 1)),
                _ => {}
            }
            start = end + 1;
        }
    }
    changed
}
