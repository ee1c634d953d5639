//! A transducer, with its surface side known.

use rustc_hash::FxHashSet;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Deep {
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
    pub deep: Deep,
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
}

impl Transducer {
    pub(super) fn leaving(&self, state: State) -> &[Transition] {
        &self.transitions[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// A space is never such a letter, or a guesser would take several words for one.
    pub(super) fn is_other(&self, letter: char) -> bool {
        letter != ' ' && !self.alphabet.contains(&letter)
    }
}
