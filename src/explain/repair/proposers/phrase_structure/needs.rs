//! The second pass of Mellish's diagnosis: over the bottom-up chart, what is needed from the top down.
//!
//! A category is needed over some words if the sentence would parse with it there. Each daughter is
//! judged alone, as in [`Fillers`], so a need is a daughter's slot and two positions, and the cost is
//! polynomial whatever the features do. Needs only suggest edits, and the parser then tries those.

use rustc_hash::FxHashMap;

use crate::chart::Parser;
use crate::forest::Way;
use crate::fs::{Fs, Workspace};
use crate::generate::Fillers;
use crate::grammar::{ByKey, Grammar, Lexeme, RuleId, Word};
use crate::limits::{Budget, Stop};

/// A set of positions.
pub(super) type Positions = u128;
pub(super) const MOST_WORDS: usize = Positions::BITS as usize - 1;

pub(super) fn each(mut positions: Positions) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (positions != 0).then(|| positions.trailing_zeros() as usize)?;
        positions &= positions - 1;
        Some(first)
    })
}

/// For each start, the ends.
#[derive(Clone)]
pub(super) struct Spans(pub Vec<Positions>);

impl Spans {
    pub fn none(words: usize) -> Self {
        Spans(vec![0; words + 1])
    }

    pub fn has(&self, start: usize, end: usize) -> bool {
        self.0[start] >> end & 1 == 1
    }

    pub fn after(&self, starts: Positions) -> Positions {
        each(starts).fold(0, |ends, start| ends | self.0[start])
    }

    pub fn before(&self, ends: Positions) -> Positions {
        let starts = self.0.iter().enumerate().filter(|(_, own)| *own & ends != 0);
        starts.fold(0, |starts, (start, _)| starts | 1 << start)
    }
}

/// The words that a need must fit in with. A rule that is wrong and is used twice meets no need that
/// has both sides, but its first use has a good left side and its last a good right side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sides {
    Both,
    Left,
    Right,
    /// For a rule that is wrong within itself, or beside another mistake.
    Neither,
}

/// The chart, by the slots that its edges fit.
pub(super) struct Found {
    pub words: usize,
    /// Those of the fillers, and then one for each word in a rule.
    pub by_slot: Vec<Spans>,
    pub daughters: Vec<Vec<usize>>,
    /// For each constituent of the forest.
    pub slots_of_edges: Vec<Vec<usize>>,
}

impl Found {
    pub fn in_chart(grammar: &Grammar, fillers: &Fillers, chart: &Parser, budget: &mut Budget) -> Result<Self, Stop> {
        let words = chart.lattice().last();
        let mut by_slot = vec![Spans::none(words); fillers.slots.len()];
        let mut wanted = ByKey::default();
        for (index, slot) in fillers.slots.iter().enumerate() {
            let (fs, root) = (&slot.category, slot.category.root(0));
            wanted.add(grammar.indexes.backbone.key(fs, root), (index, grammar.indexes.quick_check.refused(fs, root)));
        }
        let (mut workspace, mut slots_of_edges) = (Workspace::default(), Vec::new());
        let mut fitting: FxHashMap<&Fs, Vec<usize>> = FxHashMap::default();
        for edge in chart.forest().constituents() {
            if chart.forest().ways(edge.node).next() == Some(Way::Terminal) {
                slots_of_edges.push(Vec::new());
                continue;
            }
            let fs = &edge.category;
            budget.spend(4 * fs.size())?;
            let slots = fitting.entry(fs).or_insert_with(|| {
                let held = grammar.indexes.quick_check.held(fs, fs.root(0));
                let slots = wanted.matching(grammar, grammar.indexes.backbone.key(fs, fs.root(0)));
                let slots = slots.filter(|(_, refused)| !refused.meets(&held)).map(|&(slot, _)| slot);
                slots.filter(|&slot| workspace.compatible(&fillers.slots[slot].category, fs)).collect()
            });
            slots.iter().for_each(|&slot| by_slot[slot].0[edge.vertices[0] as usize] |= 1 << edge.vertices[1]);
            slots_of_edges.push(slots.clone());
        }

        let mut terminals: FxHashMap<Word, usize> = FxHashMap::default();
        let mut slot_of_word = |word: Word| {
            *terminals.entry(word).or_insert_with(|| {
                let ends = |start| {
                    chart
                        .lattice()
                        .starting_at(start)
                        .iter()
                        .filter(|token| matches!(token.lexeme, Lexeme::Word(own) if own == word))
                };
                by_slot
                    .push(Spans((0..=words).map(|at| ends(at).fold(0, |ends, token| ends | 1 << token.end)).collect()));
                by_slot.len() - 1
            })
        };
        let mut daughters = Vec::new();
        for rule in grammar.rule_ids() {
            let slots = fillers.daughters(rule).iter().enumerate();
            let slots =
                slots.filter_map(|(at, slot)| slot.or_else(|| grammar.rule(rule).terminal(at).map(&mut slot_of_word)));
            daughters.push(slots.collect());
        }
        Ok(Found { words, by_slot, daughters, slots_of_edges })
    }

    /// For each dot, where the daughters before it can end, and where those after it can start.
    pub fn around_dots(&self, rule: RuleId, start: usize, ends: Positions) -> (Vec<Positions>, Vec<Positions>) {
        let slots = &self.daughters[rule.index()];
        let (mut lefts, mut rights) = (vec![1 << start; slots.len() + 1], vec![ends; slots.len() + 1]);
        for (dot, &slot) in slots.iter().enumerate() {
            lefts[dot + 1] = self.by_slot[slot].after(lefts[dot]);
        }
        for (dot, &slot) in slots.iter().enumerate().rev() {
            rights[dot] = if rights[dot + 1] == 0 { 0 } else { self.by_slot[slot].before(rights[dot + 1]) };
        }
        (lefts, rights)
    }

    /// The positions from one on.
    fn from(&self, start: usize) -> Positions {
        (Positions::MAX >> (MOST_WORDS - self.words)) >> start << start
    }

    /// The needs, by slot.
    pub fn needs(&self, fillers: &Fillers, sides: Sides, budget: &mut Budget) -> Result<Vec<Spans>, Stop> {
        if sides == Sides::Neither {
            return Ok(vec![Spans((0..=self.words).map(|start| self.from(start)).collect()); self.by_slot.len()]);
        }
        let mut needs = vec![Spans::none(self.words); self.by_slot.len()];
        let mut by_rule = vec![Spans::none(self.words); self.daughters.len()];
        let mut pending: Vec<(usize, usize, Positions)> = Vec::new();
        let mut add = |pending: &mut Vec<_>, slot: usize, starts: Positions, ends: Positions| {
            let starts = if sides == Sides::Right { self.from(0) } else { starts };
            let ends = if sides == Sides::Left { self.from(0) } else { ends };
            for start in each(starts) {
                let new = ends & self.from(start) & !needs[slot].0[start];
                needs[slot].0[start] |= new;
                pending.extend((new != 0).then_some((slot, start, new)));
            }
        };
        fillers.start.iter().for_each(|&slot| add(&mut pending, slot, 1, 1 << self.words));
        while let Some((slot, start, ends)) = pending.pop() {
            for &rule in fillers.slots.get(slot).map_or(&[][..], |slot| &slot.rules) {
                let new = ends & !by_rule[rule.index()].0[start];
                if new == 0 {
                    continue;
                }
                by_rule[rule.index()].0[start] |= new;
                budget.spend(2 * self.words)?;
                let (lefts, rights) = self.around_dots(rule, start, new);
                for (dot, &daughter) in self.daughters[rule.index()].iter().enumerate() {
                    if (lefts[dot] != 0 || sides == Sides::Right) && (rights[dot + 1] != 0 || sides == Sides::Left) {
                        add(&mut pending, daughter, lefts[dot], rights[dot + 1]);
                    }
                }
            }
        }
        Ok(needs)
    }
}
