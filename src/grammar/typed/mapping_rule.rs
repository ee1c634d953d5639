//! A chart-mapping rule, compiled: what it takes from a lattice, what it must find there, and what it puts back.

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use crate::fs::{Fs, Symbol, Types, View};
use crate::source::Span;

/// One side of a constraint on positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    /// An input, or after those a context.
    Slot(usize),
    Output(usize),
    Start,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Meets,
    Precedes,
    Covers,
}

/// What one input or context must be like.
#[derive(Debug)]
pub(crate) struct EdgePattern {
    /// The types at its ends, which rule most edges out without a unification.
    pub probes: Vec<(Vec<Symbol>, Symbol)>,
    /// Each with the symbol that tells it from others.
    pub patterns: Vec<(Vec<Symbol>, Symbol, Pattern)>,
}

#[derive(Debug)]
pub(crate) enum OutputPiece {
    Text(String),
    /// A slot, one of its patterns, a group of that, and a change of letter case.
    Capture(usize, usize, usize, fn(&str) -> String),
}

#[derive(Debug)]
pub(crate) struct MappingRule {
    pub name: Symbol,
    pub span: Span,
    /// Its roots are the slots, and then the outputs.
    pub fs: Fs,
    pub inputs: usize,
    pub slots: Vec<EdgePattern>,
    /// False only for a filter whose slots share nothing, since each of those is unified with an edge beforehand.
    pub needs_unifying: bool,
    pub positions: Vec<(Operand, Placement, Operand)>,
    /// The strings of the outputs that are to be filled in from what the patterns matched.
    pub templates: FxHashMap<Symbol, Vec<OutputPiece>>,
    /// The name of the rule to go on with after this one has applied, if not itself.
    pub jump: Option<String>,
}

impl MappingRule {
    pub fn outputs(&self) -> usize {
        self.fs.root_count() - self.slots.len()
    }
}

impl EdgePattern {
    pub fn may_take(&self, types: &Types, fs: &Fs) -> bool {
        let view = View::of(fs, fs.root(0));
        let allows = |(path, sort): &(Vec<Symbol>, Symbol)| {
            types.follow(view, path).is_none_or(|found| types.meet(found.sort, *sort).is_some())
        };
        self.probes.iter().all(allows)
    }
}
