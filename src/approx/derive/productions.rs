//! Reads a context-free grammar off the fixpoint, without multiplying out its rules.
//!
//! Categories that serve the same rules in the same way become one nonterminal, and words that have
//! the same nonterminals become one class. A daughter that several nonterminals can fill, and the
//! start of a rule that can be found in several ways, each get a nonterminal of their own. A rule
//! without features stays as it was written.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fixpoint::Fixpoint;
use crate::approx::cfg::{Cfg, Phrase, Symbol};
use crate::automata::{Alphabet, Label, Meter};
use crate::closure::{PhraseId, PhraseKind, Way};
use crate::limits::{Stop, deeper};

/// The use of a category as a whole sentence.
const GOAL: (u32, u32) = (u32::MAX, u32::MAX);

pub(super) struct LexicalForm<'a> {
    pub spelling: &'a str,
    pub categories: Vec<PhraseId>,
    pub is_in_rules: bool,
}

/// The words of a grammar that lists them, in their own order.
pub(super) fn forms_of_lexicon<'a>(fixpoint: &Fixpoint<'a>) -> impl Iterator<Item = LexicalForm<'a>> + use<'a> {
    let (grammar, lexicon) = (fixpoint.clauses.grammar, &fixpoint.clauses.grammar.lexicon);
    let mut of_category = vec![Vec::new(); lexicon.categories().len()];
    for ((index, _), &category) in fixpoint.clauses.entries.iter().zip(&fixpoint.lexical) {
        of_category[*index].push(category);
    }
    let mut of_word: Vec<Vec<PhraseId>> = vec![Vec::new(); lexicon.word_count()];
    for entry in lexicon.entries() {
        of_word[entry.word.index()].extend(&of_category[entry.category.index()]);
    }
    let words = lexicon.spellings().zip(of_word).zip(crate::approx::words_in_rules(grammar));
    words.map(|((spelling, categories), is_in_rules)| LexicalForm { spelling, categories, is_in_rules })
}

pub(super) fn read_off<'a>(
    fixpoint: &Fixpoint,
    forms: impl Iterator<Item = LexicalForm<'a>>,
    meter: &mut Meter,
) -> Result<(Cfg, Alphabet), Stop> {
    let mut cfg = Cfg::default();
    cfg.start = cfg.add_phrase(None);
    let mut by_uses: FxHashMap<Vec<(u32, u32)>, Phrase> = FxHashMap::default();
    let mut phrases = Vec::new();
    let closure = &fixpoint.closure;
    for (id, mut uses) in (0..).zip(uses(fixpoint, meter)?) {
        let Some(fs) = closure.category(id).filter(|_| !uses.is_empty()) else {
            phrases.push(None);
            continue;
        };
        uses.sort_unstable();
        let phrase = by_uses.entry(uses).or_insert_with_key(|uses| {
            let phrase = cfg.add_phrase(fixpoint.clauses.grammar.label(fs, fs.root(0)).map(Arc::from));
            if uses.last() == Some(&GOAL) {
                cfg.add(cfg.start, vec![Symbol::Phrase(phrase)]);
            }
            phrase
        });
        phrases.push(Some(*phrase));
        cfg.categories.push((*phrase, fs.clone()));
    }
    let (alphabet, terminals) = classify(forms, &phrases, &mut cfg);
    let (choices, beginnings) = Default::default();
    let mut reader = CfgBuilder { fixpoint, cfg, phrases, terminals, choices, beginnings };
    for (id, mother) in closure.phrases.iter().enumerate() {
        let Some(phrase) = reader.phrases[id] else { continue };
        for way in &mother.ways {
            let Way::Finished(item) = *way else { continue };
            meter.spend(16 * closure.phrases[item as usize].ways.len())?;
            let name = &mut reader.cfg.names[phrase as usize];
            if name.is_none()
                && let Some(item) = closure.item(item)
            {
                *name = fixpoint.clauses.grammar.role_label(fixpoint.clauses.rules[item.rule].0, 0).map(Arc::from);
            }
            for body in reader.bodies(item) {
                reader.cfg.add(phrase, body);
            }
        }
    }
    Ok((reader.cfg.reduced(), alphabet))
}

/// For each category, the moves of the dot that it makes on the way to some sentence.
fn uses(fixpoint: &Fixpoint, meter: &mut Meter) -> Result<Vec<Vec<(PhraseId, PhraseId)>>, Stop> {
    let closure = &fixpoint.closure;
    let (mut uses, mut pending) = (vec![Vec::new(); closure.phrases.len()], Vec::new());
    let mut workspace = fixpoint.clauses.grammar.workspace();
    for id in 0..closure.phrases.len() as PhraseId {
        let Some(category) = closure.category(id) else { continue };
        meter.spend(16 * fixpoint.clauses.goals.len())?;
        if fixpoint.clauses.goals.iter().any(|goal| workspace.compatible(goal, category)) {
            uses[id as usize].push(GOAL);
            pending.push(id);
        }
    }
    let mut is_seen = vec![false; closure.phrases.len()];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_seen[id as usize], true) {
            continue;
        }
        for way in &closure.phrases[id as usize].ways {
            match *way {
                Way::Finished(item) => pending.push(item),
                Way::Pair(item, found) => {
                    uses[found as usize].push((item, id));
                    pending.extend([item, found]);
                }
                Way::Empty | Way::Word(_) => {}
            }
        }
    }
    Ok(uses)
}

/// Sorts the words into classes, and adds the lexical productions. Also returns each word's class.
fn classify<'a>(
    forms: impl Iterator<Item = LexicalForm<'a>>,
    phrases: &[Option<Phrase>],
    cfg: &mut Cfg,
) -> (Alphabet, Vec<Label>) {
    let (mut alphabet, mut classes) = (Alphabet::default(), FxHashMap::default());
    let classify = |(index, form): (usize, LexicalForm)| {
        let mut own: Vec<Phrase> = form.categories.iter().filter_map(|&category| phrases[category as usize]).collect();
        own.sort_unstable();
        own.dedup();
        let fresh = classes.len() as Label;
        let class = *classes.entry((own, form.is_in_rules.then_some(index))).or_insert_with_key(|(own, _)| {
            own.iter().for_each(|&phrase| cfg.add(phrase, vec![Symbol::Class(fresh)]));
            fresh
        });
        alphabet.add(form.spelling, class);
        class
    };
    let terminals = forms.enumerate().map(classify).collect();
    cfg.classes = alphabet.class_count();
    (alphabet, terminals)
}

struct CfgBuilder<'a> {
    fixpoint: &'a Fixpoint<'a>,
    cfg: Cfg,
    /// The nonterminal of each category that has a use.
    phrases: Vec<Option<Phrase>>,
    terminals: Vec<Label>,
    choices: FxHashMap<Vec<Symbol>, Phrase>,
    beginnings: FxHashMap<u32, Vec<Symbol>>,
}

impl CfgBuilder<'_> {
    /// The sequences of symbols that bring a rule to where this dotted rule is.
    fn bodies(&mut self, item: PhraseId) -> Vec<Vec<Symbol>> {
        let phrases = &self.fixpoint.closure.phrases;
        let mut by_source: BTreeMap<PhraseId, Vec<Symbol>> = BTreeMap::new();
        for way in &phrases[item as usize].ways {
            let Way::Pair(source, found) = *way else { return vec![Vec::new()] };
            let filler = match phrases[found as usize].kind {
                PhraseKind::Terminal(word) => Some(Symbol::Class(self.terminals[word.index()])),
                _ => self.phrases[found as usize].map(Symbol::Phrase),
            };
            by_source.entry(source).or_default().extend(filler);
        }
        let mut bodies = Vec::new();
        for (source, fillers) in by_source {
            let mut body = deeper(|| self.beginning(source));
            body.push(self.choice(fillers));
            bodies.push(body);
        }
        bodies
    }

    fn beginning(&mut self, dotted: u32) -> Vec<Symbol> {
        if let Some(known) = self.beginnings.get(&dotted) {
            return known.clone();
        }
        let beginning = match <[_; 1]>::try_from(self.bodies(dotted)) {
            Ok([only]) => only,
            Err(ways) => {
                let phrase = self.cfg.add_phrase(None);
                ways.into_iter().for_each(|way| self.cfg.add(phrase, way));
                vec![Symbol::Phrase(phrase)]
            }
        };
        self.beginnings.insert(dotted, beginning.clone());
        beginning
    }

    fn choice(&mut self, mut fillers: Vec<Symbol>) -> Symbol {
        fillers.sort_unstable();
        fillers.dedup();
        if let [only] = fillers[..] {
            return only;
        }
        Symbol::Phrase(*self.choices.entry(fillers).or_insert_with_key(|fillers| {
            let phrase = self.cfg.add_phrase(None);
            fillers.iter().for_each(|&filler| self.cfg.add(phrase, vec![filler]));
            phrase
        }))
    }
}
