//! A transducer, with its surface side known.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Side;
use super::flags::Flag;
use crate::source::Span;

pub(super) type State = u32;
pub(super) const START: State = 0;

/// What a transition takes of a form. Those that take nothing sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Surface {
    Nothing,
    /// An index into [`Transducer::flags`].
    Flag(u32),
    Letter(char),
    /// Any letter that is not in the alphabet.
    Other,
}

/// What a transition gives to an analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ArcOutput {
    Nothing,
    Letter(char),
    /// A `+` or `<` that the form does not have. It begins a tag that is spelt letter by letter.
    Mark(char),
    /// An index into [`Transducer::tags`].
    Tag(u32),
    /// The letter that [`Surface::Other`] took.
    Same,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub surface: Surface,
    pub output: ArcOutput,
    pub target: State,
    pub weight: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Transducer {
    /// Sorted by their state, and then by their surface.
    pub(super) transitions: Vec<Transition>,
    /// Where each state's transitions start, and then their total.
    pub(super) starts: Vec<u32>,
    /// The weight of ending in each state.
    pub(super) finals: Vec<Option<f32>>,
    pub(super) tags: Vec<(String, Span)>,
    pub(super) marks: Vec<char>,
    pub(super) flags: Vec<Flag>,
    pub(super) flag_features: usize,
    pub(super) alphabet: FxHashSet<char>,
    /// Whether a combining accent is a letter.
    pub(super) has_accents: bool,
    /// The side that spells the forms, for a format that leaves this open.
    pub surface: Option<Side>,
}

impl Transducer {
    pub(super) fn leaving(&self, state: State) -> &[Transition] {
        &self.transitions[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// One of the shortest forms that it takes, flags aside. `None` if it takes no word.
    pub fn example_form(&self) -> Option<String> {
        // A node of the search is twice a state, plus one once a letter has been read.
        let mut reached_by: Vec<Option<(u32, Surface)>> = vec![None; 2 * self.state_count()];
        let mut pending = VecDeque::from([2 * START]);
        let mut node = loop {
            let node = pending.pop_front()?;
            if node % 2 == 1 && self.finals[node as usize / 2].is_some() {
                break node;
            }
            for &Transition { surface, target, .. } in self.leaving(node / 2) {
                let next =
                    2 * target + u32::from(node % 2 == 1 || matches!(surface, Surface::Letter(_) | Surface::Other));
                if next != 2 * START && reached_by[next as usize].is_none() {
                    reached_by[next as usize] = Some((node, surface));
                    pending.push_back(next);
                }
            }
        };
        let mut backwards = Vec::new();
        while let Some((before, surface)) = reached_by[node as usize] {
            match surface {
                Surface::Letter(letter) => backwards.push(letter),
                Surface::Other => backwards.push('?'),
                Surface::Nothing | Surface::Flag(_) => {}
            }
            node = before;
        }
        Some(backwards.into_iter().rev().collect())
    }

    /// A space is never such a letter, or a guesser would take several words for one.
    pub(super) fn is_other(&self, letter: char) -> bool {
        letter != ' ' && !self.alphabet.contains(&letter)
    }
}
