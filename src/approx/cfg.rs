//! A context-free grammar whose terminals are classes of words.

use std::sync::Arc;

use crate::automata::Label;
use crate::fs::Fs;

/// A nonterminal.
pub(super) type Phrase = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Symbol {
    Class(Label),
    Phrase(Phrase),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cfg {
    pub classes: usize,
    pub start: Phrase,
    /// The right-hand sides of each nonterminal.
    pub bodies: Vec<Vec<Vec<Symbol>>>,
    /// What the grammar calls each. Those that only join others have no name.
    pub names: Vec<Option<Arc<str>>>,
    /// The categories that they stand for.
    pub categories: Vec<(Phrase, Fs)>,
}

pub(super) fn phrases_in(body: &[Symbol]) -> impl Iterator<Item = Phrase> {
    body.iter().filter_map(|symbol| match *symbol {
        Symbol::Phrase(phrase) => Some(phrase),
        Symbol::Class(_) => None,
    })
}

impl Cfg {
    pub fn add_phrase(&mut self, name: Option<Arc<str>>) -> Phrase {
        self.bodies.push(Vec::new());
        self.names.push(name);
        self.bodies.len() as Phrase - 1
    }

    pub fn add(&mut self, phrase: Phrase, body: Vec<Symbol>) {
        self.bodies[phrase as usize].push(body);
    }

    pub fn productions(&self) -> impl Iterator<Item = (Phrase, &[Symbol])> {
        (0..).zip(&self.bodies).flat_map(|(phrase, bodies)| bodies.iter().map(move |body| (phrase, &body[..])))
    }

    /// Whether a reduced grammar has no sentence.
    pub fn is_empty(&self) -> bool {
        self.bodies[self.start as usize].is_empty()
    }

    /// Without the productions that are in no derivation of a sentence, and without repeated ones.
    pub fn reduced(mut self) -> Self {
        let is_productive = self.closure(|body| phrases_in(body).count());
        let mut reached = vec![Vec::new(); self.bodies.len()];
        let mut pending = vec![self.start];
        while let Some(phrase) = pending.pop() {
            let mut bodies = std::mem::take(&mut self.bodies[phrase as usize]);
            bodies.retain(|body| phrases_in(body).all(|phrase| is_productive[phrase as usize]));
            bodies.sort_unstable();
            bodies.dedup();
            pending.extend(bodies.iter().flat_map(|body| phrases_in(body)));
            reached[phrase as usize].append(&mut bodies);
        }
        Cfg { bodies: reached, ..self }
    }

    /// Without the nonterminals that cover no word in any derivation. Anything that then stands
    /// beside a recursive call can put words there.
    pub fn without_silent_phrases(mut self) -> Self {
        let has_words = self.closure(|body| usize::from(phrases_in(body).count() == body.len()));
        for body in self.bodies.iter_mut().flatten() {
            body.retain(|symbol| !matches!(*symbol, Symbol::Phrase(phrase) if !has_words[phrase as usize]));
        }
        self.reduced()
    }

    /// The least set of nonterminals that have a body with as many members as it `needs`.
    fn closure(&self, needs: impl Fn(&[Symbol]) -> usize) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.bodies.len()];
        let mut lacking = Vec::new();
        for (phrase, body) in self.productions() {
            phrases_in(body).for_each(|used| users[used as usize].push(lacking.len()));
            lacking.push((phrase, needs(body)));
        }
        let mut pending: Vec<Phrase> =
            lacking.iter().filter(|(_, lack)| *lack == 0).map(|&(phrase, _)| phrase).collect();
        let mut is_member = vec![false; self.bodies.len()];
        while let Some(phrase) = pending.pop() {
            is_member[phrase as usize] = true;
            for user in std::mem::take(&mut users[phrase as usize]) {
                let (owner, lack) = &mut lacking[user];
                pending.extend((*lack == 1).then_some(*owner));
                *lack = lack.saturating_sub(1);
            }
        }
        is_member
    }
}
