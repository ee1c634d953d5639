//! Orders relaxations that are equally small by how likely each is to be the mistake.

use rustc_hash::{FxHashMap, FxHashSet};

use super::relax::Candidate;
use super::trace::Provenances;
use super::{Clash, Contributor, Origin, Relaxation};
use crate::chart::{Mode, Parser};
use crate::fs::{Node, Symbol};
use crate::grammar::{EntryId, Fact, Grammar, Lattice, Word};
use crate::limits::Budget;

const MOST_RELAXATIONS: usize = 40;
/// How many other forms of a word are tried in its place.
const MOST_FORMS: usize = 12;

// What each feature adds to a relaxation's cost. A path that tells categories apart weighs up to 1.
const PER_CLASH: f64 = 2.0;
const PER_NODE: f64 = 0.02;
const BETWEEN_RULES: f64 = 0.3;
const REPAIRED: f64 = -0.6;
/// For each type of a clash that only library files speak of.
const IN_LIBRARY: f64 = 0.7;
const SECONDS_FOR_TRACING: f32 = 0.3;

pub(super) fn best_first(
    grammar: &Grammar,
    words: &[Option<Word>],
    candidates: Vec<Candidate>,
    tries_forms: bool,
    budget: &mut Budget,
) -> Vec<Relaxation> {
    if candidates.is_empty() {
        return Vec::new();
    }
    let distinguishing = grammar.distinguishing_paths();
    let parser = Parser::new(grammar.clone(), Mode::PRUNED);
    let mut forms = Forms { parser, words, fitting: FxHashMap::default() };
    let mut ranked = Vec::new();
    for Candidate { clashes, tree, mut other_form, discount } in candidates {
        if tries_forms && !grammar.is_typed() {
            other_form = clashes.iter().find_map(|clash| forms.repair(clash, budget));
        }
        let cost_of = |clash: &Clash| {
            let from_entry =
                clash.origins.iter().flatten().any(|origin| matches!(origin.contributor, Contributor::Entry(..)));
            PER_CLASH
                + distinguishing.get(&clash.conflict.path).unwrap_or(&0.0)
                + if from_entry || clash.types.is_some() { 0.0 } else { BETWEEN_RULES }
        };
        let cost = clashes.iter().map(cost_of).sum::<f64>()
            + PER_NODE * tree.len() as f64
            + if other_form.is_some() { REPAIRED } else { 0.0 }
            - discount;
        ranked.push((Relaxation { clashes, other_form, repair: None, cost }, tree));
    }
    ranked.sort_by(|left, right| left.0.cost.total_cmp(&right.0.cost));
    let (provenances, tracing) = (Provenances::new(grammar), budget.unhurried().within(SECONDS_FOR_TRACING));
    let (mut traced, mut seen) = (Vec::new(), FxHashSet::default());
    for (mut relaxation, tree) in ranked {
        if traced.len() == MOST_RELAXATIONS || !traced.is_empty() && tracing.is_late() {
            break;
        }
        provenances.trace(&mut relaxation.clashes, &tree, &tracing);
        let of_types = relaxation.clashes.iter().filter(|clash| clash.types.is_some());
        let origins: Vec<&Origin> = of_types.flat_map(|clash| clash.origins.iter().map(|side| &side[0])).collect();
        relaxation.cost += IN_LIBRARY * origins.iter().filter(|origin| origin.is_in_library(grammar)).count() as f64;
        // The same two types clash in many trees, and by many rules.
        let mut causes: Vec<_> = origins.iter().map(|origin| origin.fact.as_ref().map(Fact::span)).collect();
        causes.sort_unstable();
        causes.dedup();
        if causes.first().is_none_or(Option::is_none) || seen.insert(causes) {
            traced.push(relaxation);
        }
    }
    traced.sort_by(|left, right| left.cost.total_cmp(&right.cost));
    traced
}

/// Tries other forms of a word: those spelt most like it.
struct Forms<'a> {
    parser: Parser,
    words: &'a [Option<Word>],
    /// For each position tried, the forms with which the sentence parses.
    fitting: FxHashMap<usize, Vec<Word>>,
}

impl Forms<'_> {
    /// A form that mends the sentence, and does so by not having the value that clashes.
    fn repair(&mut self, clash: &Clash, budget: &mut Budget) -> Option<(usize, String)> {
        let grammar = self.parser.grammar().clone();
        [1, 0].into_iter().find_map(|side| {
            clash.origins[side].iter().find_map(|origin| {
                let Contributor::Entry(entry, position) = origin.contributor else { return None };
                let wanted = clash.origins[1 - side].first()?.name?;
                let has_wanted = |other: EntryId| takes_instead(&grammar, entry, other, &origin.path, wanted);
                let form = self
                    .fitting(position, budget)
                    .iter()
                    .find(|&&form| grammar.lexicon.entries_of(form).any(has_wanted))?;
                Some((position, grammar.lexicon.spelling(*form).to_owned()))
            })
        })
    }

    fn fitting(&mut self, position: usize, budget: &mut Budget) -> &[Word] {
        self.fitting.entry(position).or_insert_with(|| {
            let lexicon = self.parser.grammar().lexicon.clone();
            let written = self.words[position].map_or("", |word| lexicon.spelling(word));
            let mut forms: Vec<(usize, &str)> =
                lexicon.spellings().filter_map(|form| Some((distance_as_form(written, form)?, form))).collect();
            forms.sort_by_key(|&(distance, _)| distance);
            let mut words = self.words.to_vec();
            let parses = |form: &Word| {
                words[position] = Some(*form);
                self.parser
                    .parse(Lattice::of_words(words.iter().copied()), budget, None)
                    .is_ok_and(|counts| !counts.roots().is_empty())
            };
            forms.into_iter().take(MOST_FORMS).filter_map(|(_, form)| lexicon.word(form)).filter(parses).collect()
        })
    }
}

/// The letters that two words have after their common stem, if they could be forms of one word.
fn distance_as_form(word: &str, other: &str) -> Option<usize> {
    let stem = word.chars().zip(other.chars()).take_while(|(left, right)| left == right).count();
    let endings = [word, other].map(|word| word.chars().count() - stem);
    (word != other
        && stem >= 2
        && endings.iter().all(|&ending| ending <= 4)
        && endings.iter().any(|&ending| ending <= stem))
    .then_some(endings[0] + endings[1])
}

/// The few words that are spelt most like forms of this one.
pub(super) fn similar_forms(grammar: &Grammar, word: &str) -> Vec<Word> {
    let spellings = grammar.lexicon.spellings();
    let mut forms: Vec<(usize, &str)> =
        spellings.filter_map(|form| Some((distance_as_form(word, form)?, form))).collect();
    forms.sort_unstable();
    let nearest = forms.iter().take_while(|(distance, _)| *distance <= forms[0].0 + 1);
    nearest.take(4).filter_map(|(_, form)| grammar.lexicon.word(form)).collect()
}

/// From 0 to 1: the share of their members that two sets have in common.
pub(super) fn overlap<T: PartialEq>(left: &[T], right: &[T]) -> f32 {
    let common = left.iter().filter(|member| right.contains(member)).count().min(right.len());
    if left.is_empty() && right.is_empty() { 1.0 } else { common as f32 / (left.len() + right.len() - common) as f32 }
}

/// Whether `other` is an entry of the same category as `entry`, which allows `wanted` at `path`.
fn takes_instead(grammar: &Grammar, entry: EntryId, other: EntryId, path: &[Symbol], wanted: Symbol) -> bool {
    let [entry, other] = [entry, other].map(|entry| grammar.lexicon.category(grammar.lexicon.entry(entry)));
    let value = other.follow(other.root(0), path).map(|value| other.node(value));
    grammar.label(entry, entry.root(0)) == grammar.label(other, other.root(0))
        && value.is_none_or(|value| matches!(value, Node::Variable | Node::Set(_)) || value.name() == Some(wanted))
}
