//! Finds the ways in which a rule, changed or new, could span the words where it is [needed](super::needs).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::needs::{Found, Positions, Sides, Spans, each};
use crate::explain::repair::ngrams::{Label, RuleModel};
use crate::grammar::{Clause, RuleId};

/// How many beginnings of a new rule are kept for each position.
const BEAM: usize = 4;
/// Thousands of labels give millions of plans. Those that meet a need exactly come first, and may be more.
const MOST_EXACT_PLANS: usize = 150_000;
const MOST_PLANS: usize = 80_000;

/// The label of any edge at all, for a daughter that a rule still describes.
pub(super) const ANYTHING: &str = "*";

/// An edit, before it has any text. A root is 0 for the mother, and counts the daughters from 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Plan {
    Rename(Clause, usize, Label),
    Swap(RuleId, usize, usize),
    Drop(RuleId, usize),
    /// After so many daughters.
    Add(RuleId, usize, Label),
    /// The mother first.
    NewRule(Vec<Label>),
}

/// Which needs a plan meets.
#[derive(Clone, Default)]
pub(super) struct Met {
    pub is_exact: bool,
    pub has_left: bool,
    pub has_right: bool,
    pub words: (usize, usize),
    /// A slot that the new category fits.
    pub slot: Option<usize>,
}

impl Met {
    /// A rule that is wrong in each of its uses meets no need exactly.
    pub fn is_partial(&self) -> bool {
        !(self.is_exact || self.has_left && self.has_right)
    }

    pub fn is_loose(&self) -> bool {
        !(self.is_exact || self.has_left || self.has_right)
    }
}

/// The labels that the daughters of an edited rule may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Labels {
    Own,
    OfEdges,
    /// Those and [`ANYTHING`].
    Any,
}

/// One table of needs. Fresh ones are those that no edge seems to meet already.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub sides: Sides,
    pub is_fresh: bool,
}

pub(super) struct Planner<'a> {
    pub found: &'a Found,
    /// The spans of the edges that have each label.
    pub by_label: BTreeMap<Label, Spans>,
    pub slots_of_label: FxHashMap<Label, Vec<usize>>,
    pub anything: Label,
    pub pass: Pass,
    pub plans: FxHashMap<Plan, Met>,
}

impl Planner<'_> {
    pub fn note(&mut self, plan: Plan, words: (usize, usize), slot: Option<usize>) {
        let most = if self.pass.sides == Sides::Both { MOST_EXACT_PLANS } else { MOST_PLANS };
        if self.plans.len() >= most && !self.plans.contains_key(&plan) {
            return;
        }
        let met = self.plans.entry(plan).or_insert(Met { words, slot, ..Met::default() });
        match self.pass.sides {
            Sides::Both => met.is_exact = true,
            Sides::Left => met.has_left = true,
            Sides::Right => met.has_right = true,
            Sides::Neither => {}
        }
    }

    /// The edits of one daughter, or of the order of two, by which a rule spans from `start` to one of the `ends`.
    pub fn near_misses(&mut self, rule: RuleId, labels: Labels, shape: &[Label], start: usize, ends: Positions) {
        let (found, slots) = (self.found, &self.found.daughters[rule.index()]);
        let (lefts, rights) = found.around_dots(rule, start, ends);
        let mut plans = Vec::new();
        // Each plan comes with the positions at which it rejoins the rule, and the dot there.
        let mut offer = |plan: Plan, reached: Positions, dot: usize, slot: Option<usize>| {
            if reached & rights[dot] != 0 {
                let last = slots[dot..].iter().fold(reached, |at, &slot| found.by_slot[slot].after(at)) & ends;
                plans.push((plan, (start, last.trailing_zeros() as usize), slot));
            }
        };
        for dot in (0..=slots.len()).take_while(|&dot| lefts[dot] != 0) {
            let next = rights.get(dot + 1).copied().unwrap_or(0);
            let others = Some(&self.by_label).filter(|_| labels != Labels::Own && rights[dot] | next != 0);
            for (&label, spans) in others.into_iter().flatten() {
                if label == self.anything && labels != Labels::Any {
                    continue;
                }
                let reached = spans.after(lefts[dot]);
                if reached & rights[dot] != 0 {
                    let fits = |slot: &usize| found.by_slot[*slot].after(lefts[dot]) & rights[dot] != 0;
                    let slot = self.slots_of_label.get(&label).and_then(|slots| slots.iter().copied().find(fits));
                    offer(Plan::Add(rule, dot, label), reached, dot, slot);
                }
                if next != 0 && label != shape[dot + 1] {
                    offer(Plan::Rename(Clause::Rule(rule), dot + 1, label), reached, dot + 1, None);
                }
            }
            if dot < slots.len() && slots.len() > 1 {
                offer(Plan::Drop(rule, dot + 1), lefts[dot], dot + 1, None);
            }
            for other in (dot + 1..slots.len()).filter(|&other| slots[other] != slots[dot] && rights[other + 1] != 0) {
                let order = [&slots[other]].into_iter().chain(&slots[dot + 1..other]).chain([&slots[dot]]);
                let reached = order.fold(lefts[dot], |at, &slot| found.by_slot[slot].after(at));
                offer(Plan::Swap(rule, dot + 1, other + 1), reached, other + 1, None);
            }
        }
        plans.into_iter().for_each(|(plan, words, slot)| self.note(plan, words, slot));
    }

    /// The likeliest sequences of edges from `start` to one of the `ends`, as the daughters of a new rule.
    pub fn new_rules(&mut self, shapes: &RuleModel, mother: Label, longest: usize, start: usize, ends: Positions) {
        let reachable = Positions::MAX >> ends.leading_zeros();
        let mut begun: Vec<(usize, f32, Vec<Label>)> = vec![(start, 0.0, vec![mother])];
        if ends >> start & 1 == 1 {
            self.note(Plan::NewRule(vec![mother]), (start, start), None);
        }
        for _ in 0..longest {
            let mut longer: Vec<(usize, f32, usize, Label)> = Vec::new();
            for (index, (at, score, shape)) in begun.iter().enumerate() {
                for (&label, spans) in self
                    .by_label
                    .iter()
                    .filter(|&(&label, spans)| spans.0[*at] & reachable != 0 && label != self.anything)
                {
                    let score = score + shapes.going_on(shape, label);
                    longer.extend(each(spans.0[*at] & reachable).map(|end| (end, score, index, label)));
                }
            }
            longer.sort_by(|left, right| left.0.cmp(&right.0).then(right.1.total_cmp(&left.1)));
            let kept = longer.chunk_by(|left, right| left.0 == right.0).flat_map(|same| same.iter().take(BEAM));
            begun = kept
                .map(|&(end, score, index, label)| (end, score, [&begun[index].2[..], &[label]].concat()))
                .collect();
            for (end, _, shape) in
                begun.iter().filter(|(end, _, shape)| ends >> end & 1 == 1 && *end > start && shape[1..] != [mother])
            {
                self.note(Plan::NewRule(shape.clone()), (start, *end), None);
            }
        }
    }
}

impl Plan {
    pub fn clause(&self) -> Option<Clause> {
        match *self {
            Plan::Rename(clause, ..) => Some(clause),
            Plan::Swap(rule, ..) | Plan::Drop(rule, _) | Plan::Add(rule, ..) => Some(Clause::Rule(rule)),
            Plan::NewRule(_) => None,
        }
    }

    /// The labels that a rule has after it.
    pub fn applied_to(&self, shape: &[Label]) -> Vec<Label> {
        let mut new = shape.to_vec();
        match *self {
            Plan::Rename(_, root, label) => new[root] = label,
            Plan::Swap(_, left, right) => new.swap(left, right),
            Plan::Drop(_, root) => _ = new.remove(root),
            Plan::Add(_, place, label) => new.insert(place + 1, label),
            Plan::NewRule(ref shape) => new.clone_from(shape),
        }
        new
    }

    /// Plans of one kind have the same number.
    pub fn kind(&self) -> usize {
        match self {
            Plan::Rename(Clause::Entry(_), ..) => 0,
            Plan::Rename(_, 0, _) => 1,
            Plan::Rename(..) => 2,
            Plan::Swap(..) => 3,
            Plan::Drop(..) => 4,
            Plan::Add(..) => 5,
            Plan::NewRule(_) => 6,
        }
    }
}
