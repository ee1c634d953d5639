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
use crate::fs::Workspace;
use crate::limits::{Stop, deeper};

/// The use of a category as a whole sentence.
const GOAL: (u32, u32) = (u32::MAX, u32::MAX);

pub(super) fn read_off(fixpoint: &Fixpoint, meter: &mut Meter) -> Result<(Cfg, Alphabet), Stop> {
    let mut cfg = Cfg::default();
    cfg.start = cfg.add_phrase(None);
    let mut by_uses: FxHashMap<Vec<(u32, u32)>, Phrase> = FxHashMap::default();
    let mut phrases = Vec::new();
    for (mut uses, fs) in uses(fixpoint, meter)?.into_iter().zip(fixpoint.categories.iter()) {
        uses.sort_unstable();
        phrases.push((!uses.is_empty()).then(|| {
            *by_uses.entry(uses).or_insert_with_key(|uses| {
                let phrase = cfg.add_phrase(fixpoint.clauses.grammar.label(fs, fs.root(0)).map(Arc::from));
                if uses.last() == Some(&GOAL) {
                    cfg.add(cfg.start, vec![Symbol::Phrase(phrase)]);
                }
                phrase
            })
        }));
    }
    let (alphabet, terminals) = classify(fixpoint, &phrases, &mut cfg);
    let (choices, beginnings) = Default::default();
    let mut reader = Reader { fixpoint, cfg, phrases, terminals, choices, beginnings };
    for &(dotted, mother) in &fixpoint.finished {
        meter.spend(16 * fixpoint.sources[dotted as usize].len())?;
        let Some(phrase) = reader.phrases[mother.index()] else { continue };
        let rule = fixpoint.clauses.rules[fixpoint.dotted[dotted as usize].clause].0;
        let name = &mut reader.cfg.names[phrase as usize];
        *name = name.take().or_else(|| fixpoint.clauses.grammar.role_label(rule, 0).map(Arc::from));
        reader.ways(dotted).into_iter().for_each(|way| reader.cfg.add(phrase, way));
    }
    Ok((reader.cfg.reduced(), alphabet))
}

/// For each category, the moves of the dot that it makes on the way to some sentence.
fn uses(fixpoint: &Fixpoint, meter: &mut Meter) -> Result<Vec<Vec<(u32, u32)>>, Stop> {
    let mut builders = vec![Vec::new(); fixpoint.categories.len()];
    fixpoint.finished.iter().for_each(|&(dotted, mother)| builders[mother.index()].push(dotted));
    let (mut uses, mut pending) = (vec![Vec::new(); builders.len()], Vec::new());
    let mut workspace = Workspace::default();
    for (index, category) in fixpoint.categories.iter().enumerate() {
        meter.spend(16 * fixpoint.clauses.goals.len())?;
        if fixpoint.clauses.goals.iter().any(|goal| workspace.compatible(goal, category)) {
            uses[index].push(GOAL);
            pending.append(&mut builders[index]);
        }
    }
    let mut is_seen = vec![false; fixpoint.dotted.len()];
    while let Some(dotted) = pending.pop() {
        if std::mem::replace(&mut is_seen[dotted as usize], true) {
            continue;
        }
        for &(source, category) in &fixpoint.sources[dotted as usize] {
            pending.push(source);
            if let Some(category) = category {
                uses[category.index()].push((source, dotted));
                pending.append(&mut builders[category.index()]);
            }
        }
    }
    Ok(uses)
}

/// Sorts the words into classes, and adds the lexical productions. Also returns each word's class.
fn classify(fixpoint: &Fixpoint, phrases: &[Option<Phrase>], cfg: &mut Cfg) -> (Alphabet, Vec<Label>) {
    let grammar = fixpoint.clauses.grammar;
    let mut of_category = vec![Vec::new(); grammar.lexicon.categories().len()];
    for ((index, _), category) in fixpoint.clauses.entries.iter().zip(&fixpoint.lexical) {
        of_category[*index].extend(phrases[category.index()]);
    }
    let mut of_word: Vec<Vec<Phrase>> = vec![Vec::new(); grammar.lexicon.word_count()];
    grammar
        .lexicon
        .entries()
        .iter()
        .for_each(|entry| of_word[entry.word.index()].extend(&of_category[entry.category.index()]));
    let in_rules = crate::approx::words_in_rules(grammar);

    let (mut alphabet, mut classes) = (Alphabet::default(), FxHashMap::default());
    let classify = |(index, (mut own, spelling)): (usize, (Vec<Phrase>, &str))| {
        own.sort_unstable();
        own.dedup();
        let fresh = classes.len() as Label;
        let class = *classes.entry((own, in_rules[index].then_some(index))).or_insert_with_key(|(own, _)| {
            own.iter().for_each(|&phrase| cfg.add(phrase, vec![Symbol::Class(fresh)]));
            fresh
        });
        alphabet.add(spelling, class);
        class
    };
    let terminals = of_word.into_iter().zip(grammar.lexicon.spellings()).enumerate().map(classify).collect();
    cfg.classes = alphabet.class_count();
    (alphabet, terminals)
}

struct Reader<'a> {
    fixpoint: &'a Fixpoint<'a>,
    cfg: Cfg,
    /// The nonterminal of each category that has a use.
    phrases: Vec<Option<Phrase>>,
    terminals: Vec<Label>,
    choices: FxHashMap<Vec<Symbol>, Phrase>,
    beginnings: FxHashMap<u32, Vec<Symbol>>,
}

impl Reader<'_> {
    /// The sequences of symbols that bring a rule to where this dotted rule is.
    fn ways(&mut self, dotted: u32) -> Vec<Vec<Symbol>> {
        let fixpoint = self.fixpoint;
        let state = fixpoint.dotted[dotted as usize];
        let Some(last) = state.found.checked_sub(1) else { return vec![Vec::new()] };
        let word = fixpoint.clauses.rules[state.clause].0.terminal(last);
        let word = word.map(|word| Symbol::Class(self.terminals[word.index()]));
        let mut by_source: BTreeMap<u32, Vec<Symbol>> = BTreeMap::new();
        for &(source, category) in &fixpoint.sources[dotted as usize] {
            let phrase = category.and_then(|category| self.phrases[category.index()]).map(Symbol::Phrase);
            by_source.entry(source).or_default().extend(phrase.or(word));
        }
        let way = |(source, fillers)| {
            let mut way = deeper(|| self.beginning(source));
            way.push(self.choice(fillers));
            way
        };
        by_source.into_iter().map(way).collect()
    }

    fn beginning(&mut self, dotted: u32) -> Vec<Symbol> {
        if let Some(known) = self.beginnings.get(&dotted) {
            return known.clone();
        }
        let beginning = match <[_; 1]>::try_from(self.ways(dotted)) {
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
