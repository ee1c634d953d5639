//! What is usual in a grammar: n-gram models of its text and of the labels in its rules.
//!
//! A mistake makes a clause unlike its siblings, so the edit that undoes it makes the grammar more
//! predictable. The clause under judgment is first taken out of the counts, or it would vouch for itself.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::fs::{Node, Symbol};
use crate::grammar::{Grammar, Rule};
use crate::notation::names::names_in;
use crate::notation::{Splice, spliced};
use crate::source::Span;

/// Of each file, this much is enough to learn from.
const MOST_BYTES: usize = 2 << 20;
/// The tokens before one that may bear on it.
const MEMORY: usize = 4;
const UNSEEN: f32 = 0.002;
const USUAL_SURPRISE: f32 = 2.0;

fn hash(thing: impl Hash) -> u64 {
    FxBuildHasher.hash_one(thing).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

/// An outcome, and what it may depend on, from the least to the most.
type Event = (u64, [u64; 4]);

/// Witten and Bell's estimate.
#[derive(Default)]
struct Model {
    outcomes: FxHashMap<(u64, u64), i32>,
    /// For each context, its events and how many different ones there are.
    contexts: FxHashMap<u64, (i32, i32)>,
}

impl Model {
    fn count(&mut self, events: &[Event], times: i32) {
        for &(outcome, contexts) in events {
            for context in contexts {
                let count = self.outcomes.entry((context, outcome)).or_default();
                let (total, kinds) = self.contexts.entry(context).or_default();
                *kinds += i32::from(*count + times > 0) - i32::from(*count > 0);
                *total += times;
                *count += times;
            }
        }
    }

    fn log_probability(&self, &(outcome, contexts): &Event) -> f32 {
        let mut probability = UNSEEN;
        for context in contexts {
            let Some(&(total, kinds)) = self.contexts.get(&context).filter(|&&(total, kinds)| total > 0 && kinds > 0)
            else {
                break;
            };
            let count = self.outcomes.get(&(context, outcome)).map_or(0, |&count| count.max(0));
            probability = (count as f32 + kinds as f32 * probability) / (total + kinds) as f32;
        }
        probability.ln()
    }

    fn sum(&self, events: &[Event]) -> f32 {
        events.iter().map(|event| self.log_probability(event)).sum()
    }
}

/// Names, and the signs that are values. Other punctuation would only crowd the contexts.
fn tokens(text: &str) -> Vec<u64> {
    let (mut tokens, mut done) = (Vec::new(), 0);
    for (at, name) in names_in(text).chain([(text.len(), "")]) {
        let between = &text[done..at];
        // A sign that stands before its feature is counted after it, as other values are.
        let mut signs = between.match_indices(['+', '-']).filter(|&(at, _)| !between[at..].starts_with("->"));
        let sign = signs.next().map(|(_, sign)| hash(sign));
        let is_prefix = between.ends_with(['+', '-']);
        tokens.extend(sign.filter(|_| !is_prefix));
        tokens.extend((!name.is_empty()).then(|| hash(name)));
        tokens.extend(sign.filter(|_| is_prefix));
        done = at + name.len();
    }
    tokens
}

fn text_events(tokens: &[u64], positions: std::ops::Range<usize>) -> Vec<Event> {
    let context = |at: usize, length: usize| hash((length, &tokens[at.saturating_sub(length)..at]));
    positions.map(|at| (tokens[at], [0, 1, 2, MEMORY].map(|length| context(at, length)))).collect()
}

#[derive(Default)]
pub(super) struct TextModel {
    model: RefCell<Model>,
}

impl TextModel {
    pub fn of(grammar: &Grammar) -> Self {
        let mut model = Model::default();
        for source in grammar.sources.iter() {
            let tokens = tokens(&source.text[..source.text.floor_char_boundary(MOST_BYTES)]);
            model.count(&text_events(&tokens, 0..tokens.len()), 1);
        }
        TextModel { model: model.into() }
    }

    pub fn times_written(&self, name: &str) -> usize {
        let anywhere = text_events(&[hash(name)], 0..1)[0].1[0];
        self.model.borrow().outcomes.get(&(anywhere, hash(name))).map_or(0, |&count| count as usize)
    }

    /// How unlikely the least likely token of a span is.
    pub fn surprise_at(&self, grammar: &Grammar, span: Span) -> f32 {
        const BEFORE: usize = 60;
        let text = &grammar.sources.get(span.file).text;
        let start = text.floor_char_boundary(span.range().start.saturating_sub(BEFORE));
        let [before, all] = [span.range().start, span.range().end].map(|end| tokens(&text[start..end]));
        let events = text_events(&all, before.len()..all.len());
        let mut model = self.model.borrow_mut();
        model.count(&events, -1);
        let surprise = events.iter().map(|event| -model.log_probability(event)).fold(0.0, f32::max);
        model.count(&events, 1);
        surprise
    }

    /// How much more usual the text becomes around an edit's first splice.
    pub fn gain(&self, grammar: &Grammar, edit: &[Splice]) -> f32 {
        const AROUND: usize = 90;
        let (span, text) = (edit[0].span, &grammar.sources.get(edit[0].span.file).text);
        let start = text.floor_char_boundary(span.range().start.saturating_sub(AROUND));
        let window = Span::new(span.file, start, text.floor_char_boundary(span.range().end + AROUND));
        let [old, new] = [&[][..], &edit[..1]].map(|edit| tokens(&spliced(&grammar.sources, window, edit)));
        let before = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
        let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(|(old, new)| old == new);
        let untouched = after.count().saturating_sub(MEMORY);
        let is_substitution = old.len() == new.len();
        let [old, new] = [&old, &new].map(|tokens| text_events(tokens, before..tokens.len() - untouched));

        let mut model = self.model.borrow_mut();
        model.count(&old, -1);
        let gain = model.sum(&new) - model.sum(&old) + USUAL_SURPRISE * (new.len() as f32 - old.len() as f32);
        model.count(&old, 1);
        // Texts of different lengths compare only roughly.
        let trust = match old.len().abs_diff(new.len()) {
            _ if is_substitution => 1.0,
            ..=2 if edit.len() == 1 => 0.6,
            _ => 0.0,
        };
        trust * gain.clamp(-12.0, 12.0)
    }
}

/// The number of a name that categories go by. A word in a rule has one too.
pub(super) type Label = usize;

/// The labels of each rule, the mother first.
#[derive(Default)]
pub(super) struct RuleModel {
    names: Vec<String>,
    numbers: FxHashMap<String, Label>,
    pub of_rules: Vec<Vec<Label>>,
    written: FxHashMap<Vec<Label>, usize>,
    /// The labels of mothers and entries, and of daughters.
    pub given: FxHashSet<Label>,
    pub taken: FxHashSet<Label>,
    /// The labels of the edges that nothing can use, and of the daughters that nothing can fill.
    pub idle: FxHashSet<Label>,
    pub undefined: FxHashSet<Label>,
    /// The features that categories with each label have.
    features: FxHashSet<(Label, Symbol)>,
    model: Model,
}

/// What a category of a rule goes by: its own name, or else the rule's name for it.
pub(super) fn label_in(grammar: &Grammar, rule: &Rule, root: usize) -> String {
    if let Some(word) = root.checked_sub(1).and_then(|daughter| rule.terminal(daughter)) {
        let word = grammar.lexicon.spelling(word);
        return if word.contains('\'') { format!("\"{word}\"") } else { format!("'{word}'") };
    }
    let label = grammar.label(&rule.fs, rule.fs.root(root)).or_else(|| grammar.role_label(rule, root));
    label.unwrap_or_else(|| "_".to_owned())
}

impl RuleModel {
    pub fn of(grammar: &Grammar) -> Self {
        let (mut shapes, mut seen) = (RuleModel::default(), FxHashSet::default());
        for rule in grammar.rules.iter() {
            let shape: Vec<Label> = (0..=rule.arity).map(|root| shapes.label(&label_in(grammar, rule, root))).collect();
            if seen.insert((rule.span, shape.clone())) {
                shapes.model.count(&shape_events(&shape), 1);
                *shapes.written.entry(shape.clone()).or_default() += 1;
            }
            for (&label, root) in shape.iter().zip(rule.fs.roots()) {
                shapes.note_features(label, rule.fs.node(root));
            }
            shapes.given.insert(shape[0]);
            shapes.taken.extend(&shape[1..]);
            shapes.of_rules.push(shape);
        }
        for fs in grammar.lexicon.categories().iter() {
            if let Some(label) = grammar.label(fs, fs.root(0)).map(|name| shapes.label(&name)) {
                shapes.note_features(label, fs.node(fs.root(0)));
                shapes.given.insert(label);
            }
        }
        shapes
    }

    fn note_features(&mut self, label: Label, category: Node) {
        if let Node::Map(features) = category {
            self.features.extend(features.iter().map(|(feature, _)| (label, feature)));
        }
    }

    pub fn has_feature(&self, label: Label, feature: Symbol) -> bool {
        self.features.contains(&(label, feature))
    }

    pub fn label(&mut self, name: &str) -> Label {
        if let Some(&known) = self.numbers.get(name) {
            return known;
        }
        self.numbers.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.names.len() - 1
    }

    pub fn name(&self, label: Label) -> &str {
        &self.names[label]
    }

    pub fn times_written(&self, shape: &[Label]) -> usize {
        self.written.get(shape).copied().unwrap_or(0)
    }

    pub fn log_probability(&self, shape: &[Label]) -> f32 {
        self.model.sum(&shape_events(shape))
    }

    /// The same, as 0 for a rule that is about as likely as most.
    pub fn fit(&self, shape: &[Label]) -> f32 {
        (self.log_probability(shape) + 8.0).max(-10.0)
    }

    /// The logarithm of the probability that a rule which begins so goes on with `next`.
    pub fn going_on(&self, begun: &[Label], next: Label) -> f32 {
        /// An edge that nothing can use suggests that its rule is missing.
        const IDLE: f32 = 4.0;
        self.model.log_probability(&shape_event(begun, next)) + if self.idle.contains(&next) { IDLE } else { 0.0 }
    }

    /// Does some work while a rule is left out of the counts.
    pub fn without<T>(&mut self, shape: &[Label], work: impl FnOnce(&Self) -> T) -> T {
        let events = shape_events(shape);
        self.model.count(&events, -1);
        let result = work(self);
        self.model.count(&events, 1);
        result
    }
}

const END: Label = Label::MAX;

fn shape_event(begun: &[Label], next: Label) -> Event {
    let Some((mother, daughters)) = begun.split_first() else { return (next as u64, [1, 2, 2, 2]) };
    let last = |length: usize| &daughters[daughters.len().saturating_sub(length)..];
    let contexts = [0, hash((1, last(1))), hash((2, mother, last(1))), hash((3, mother, last(2)))];
    (next as u64, contexts)
}

fn shape_events(shape: &[Label]) -> Vec<Event> {
    (0..=shape.len()).map(|at| shape_event(&shape[..at], shape.get(at).copied().unwrap_or(END))).collect()
}
