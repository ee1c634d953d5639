//! Edits of the phrase structure: those that make a rule or an entry meet a [need](super::needs).

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::evidence::{Evidence, Sign};
use super::habits::{Label, Shapes};
use super::needs::{Found, Positions, Sides, Spans, each};
use super::values::macro_at;
use super::{Change, Proposer};
use crate::chart::Parser;
use crate::explain::trace::clause_of;
use crate::forest::Way;
use crate::generate::Slot;
use crate::grammar::{Clause, RuleId};
use crate::limits::{Budget, Stop};

/// How many plans are written out as text, and how many of them for one clause.
const MOST_PLANS: usize = 400;
const MOST_PLANS_FOR_A_CLAUSE: usize = 12;
const MOST_NEW_RULES: usize = 40;
const LONGEST_NEW_RULE: usize = 4;
/// How many beginnings of a new rule are kept for each position.
const BEAM: usize = 4;
/// A grammar with more rules is searched for new ones only where one use is enough.
const FEW_RULES: usize = 400;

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
#[derive(Default)]
struct Met {
    is_exact: bool,
    is_fresh: bool,
    has_left: bool,
    has_right: bool,
    words: (usize, usize),
    /// A slot that the new category fits.
    slot: Option<usize>,
}

/// One table of needs. Fresh ones are those that no edge seems to meet already.
#[derive(Clone, Copy)]
struct Pass {
    sides: Sides,
    is_fresh: bool,
}

struct Planner<'a> {
    found: &'a Found,
    /// The spans of the edges that have each label.
    by_label: BTreeMap<Label, Spans>,
    slots_of_label: FxHashMap<Label, Vec<usize>>,
    anything: Label,
    pass: Pass,
    plans: FxHashMap<Plan, Met>,
}

impl Planner<'_> {
    fn note(&mut self, plan: Plan, words: (usize, usize), slot: Option<usize>) {
        let met = self.plans.entry(plan).or_insert(Met { words, slot, ..Met::default() });
        match self.pass.sides {
            Sides::Both => (met.is_exact, met.is_fresh) = (true, met.is_fresh || self.pass.is_fresh),
            Sides::Left => met.has_left = true,
            Sides::Right => met.has_right = true,
        }
    }

    /// The edits of one daughter, or of the order of two, by which a rule spans from `start` to one of the `ends`.
    fn near_misses(&mut self, rule: RuleId, has_orphans: bool, shape: &[Label], start: usize, ends: Positions) {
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
            for (&label, spans) in self
                .by_label
                .iter()
                .filter(|&(&label, _)| rights[dot] | next != 0 && (has_orphans || label != self.anything))
            {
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
    fn new_rules(&mut self, shapes: &Shapes, mother: Label, start: usize, ends: Positions) {
        let reachable = Positions::MAX >> ends.leading_zeros();
        let mut begun: Vec<(usize, f32, Vec<Label>)> = vec![(start, 0.0, vec![mother])];
        if ends >> start & 1 == 1 {
            self.note(Plan::NewRule(vec![mother]), (start, start), None);
        }
        for _ in 0..LONGEST_NEW_RULE {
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
            for (end, _, shape) in begun.iter().filter(|(end, _, shape)| ends >> end & 1 == 1 && shape[1..] != [mother])
            {
                self.note(Plan::NewRule(shape.clone()), (start, *end), None);
            }
        }
    }
}

impl<'a> Proposer<'a> {
    /// What a category without a name can go by.
    fn first_macro(&mut self, clause: Clause) -> Option<&'a str> {
        let provenance = self.provenances.of(clause);
        let using = provenance.facts.iter().find(|fact| fact.spans.len() > 1)?.spans[0];
        Some(&macro_at(self.grammar, using)?.0.name)
    }

    /// `chart` holds every edge of the sentence.
    pub(super) fn mend_structure(&mut self, chart: &Parser, budget: &mut Budget) -> Result<Vec<Change>, Stop> {
        let (grammar, fillers) = (self.grammar, self.fillers);
        let found = Found::in_chart(grammar, fillers, chart, budget)?;
        let mut shapes = Shapes::of(grammar);
        // A daughter that has each slot.
        let mut models: Vec<Option<(RuleId, usize)>> = vec![None; found.by_slot.len()];
        for rule in grammar.rule_ids() {
            for (root, &slot) in (1..).zip(&found.daughters[rule.index()]) {
                models[slot].get_or_insert((rule, root));
            }
        }
        let mut labels: Vec<Option<Label>> =
            models.iter().map(|model| model.map(|(rule, root)| shapes.of_rules[rule.index()][root])).collect();
        for &slot in &fillers.start {
            let goal = &fillers.slots[slot].category;
            let first_mother = fillers.slots[slot].rules.first().map(|rule| shapes.of_rules[rule.index()][0]);
            labels[slot] = grammar.label(goal, goal.root(0)).map(|name| shapes.label(&name)).or(first_mother);
        }

        let is_open = |slot: &Slot| grammar.label(&slot.category, slot.category.root(0)).is_none();
        let is_open: Vec<bool> = fillers.slots.iter().map(is_open).collect();
        // A slot without a name of its own needs any of the categories that fit it.
        let mut needed_as: Vec<Vec<Label>> = labels.iter().map(|label| label.iter().copied().collect()).collect();
        for (index, slot) in fillers.slots.iter().enumerate().filter(|&(index, _)| is_open[index]) {
            let clauses =
                slot.rules.iter().copied().map(Clause::Rule).chain(slot.lexical.iter().copied().map(Clause::Entry));
            let names = clauses.map(|clause| self.structure_of(clause)).filter_map(|fs| grammar.label(fs, fs.root(0)));
            let named: BTreeSet<Label> = names.map(|name| shapes.label(&name)).collect();
            if !named.is_empty() {
                needed_as[index] = named.into_iter().collect();
            }
        }

        let pass = Pass { sides: Sides::Both, is_fresh: true };
        let (by_label, slots_of_label, plans) = Default::default();
        let mut planner =
            Planner { found: &found, anything: shapes.label(ANYTHING), by_label, slots_of_label, pass, plans };
        let mut built: Vec<(Clause, Label, usize, usize)> = Vec::new();
        for (edge, slots) in chart.forest().constituents().iter().zip(&found.slots_of_edges) {
            let ways = || chart.forest().ways(edge.node);
            if ways().next() == Some(Way::Terminal) {
                continue;
            }
            let own = grammar.label(&edge.category, edge.category.root(0)).map(|name| shapes.label(&name));
            let borrowed = slots.iter().filter(|&&slot| models[slot].is_some() && (own.is_none() || is_open[slot]));
            let mut known_as: Vec<Label> = own.into_iter().chain(borrowed.filter_map(|&slot| labels[slot])).collect();
            if known_as.is_empty() {
                known_as.extend(
                    ways()
                        .filter_map(clause_of)
                        .find_map(|clause| self.first_macro(clause))
                        .map(|name| shapes.label(name)),
                );
            }
            for label in known_as.into_iter().chain([planner.anything]) {
                planner.by_label.entry(label).or_insert_with(|| Spans::none(found.words)).0
                    [edge.vertices[0] as usize] |= 1 << edge.vertices[1];
            }
            built.extend(own.into_iter().flat_map(|own| {
                ways()
                    .filter_map(clause_of)
                    .map(move |clause| (clause, own, edge.vertices[0] as usize, edge.vertices[1] as usize))
            }));
        }
        built.sort_unstable();
        built.dedup();
        for (slot, label) in labels.iter().enumerate().filter_map(|(slot, label)| Some((slot, (*label)?))) {
            planner.slots_of_label.entry(label).or_default().push(slot);
            if slot >= fillers.slots.len() && found.by_slot[slot].0.iter().any(|&ends| ends != 0) {
                planner.by_label.insert(label, found.by_slot[slot].clone());
            }
        }

        // What has been found when the time is up is still worth trying.
        for sides in [Sides::Both, Sides::Left, Sides::Right] {
            let Ok(needs) = found.needs(fillers, sides, budget) else { break };
            for is_fresh in [true, false].into_iter().filter(|&is_fresh| is_fresh || sides == Sides::Both) {
                planner.pass = Pass { sides, is_fresh };
                _ = self.plan(&mut planner, &shapes, &needs, &needed_as, &built, budget);
            }
        }
        budget.check_cancel()?;

        let mut changes = Vec::new();
        for (plan, met, evidence) in self.likeliest(planner.plans, &mut shapes, found.words) {
            let like = |label: Label| {
                let slots = planner.slots_of_label.get(&label).into_iter().flatten().copied();
                let first_mother = || grammar.rule_ids().find(|rule| shapes.of_rules[rule.index()][0] == label);
                let model = met.slot.into_iter().chain(slots).find_map(|slot| models[slot]);
                model.or_else(|| Some((first_mother()?, 0)))
            };
            for mut change in self.write(&plan, &shapes, &like, evidence) {
                change.words = chart.lattice().positions(met.words.0, met.words.1);
                change.is_partial = !(met.is_exact || met.has_left && met.has_right);
                changes.push(change);
            }
        }
        Ok(changes)
    }

    fn plan(
        &self,
        planner: &mut Planner,
        shapes: &Shapes,
        needs: &[Spans],
        needed_as: &[Vec<Label>],
        built: &[(Clause, Label, usize, usize)],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (found, pass) = (planner.found, planner.pass);
        let mut by_rule = vec![Spans::none(found.words); self.grammar.rules.len()];
        let mut by_label: BTreeMap<Label, Spans> = BTreeMap::new();
        for (index, slot) in self.fillers.slots.iter().enumerate() {
            for (start, &ends) in needs[index].0.iter().enumerate() {
                let ends = if pass.is_fresh { ends & !found.by_slot[index].0[start] } else { ends };
                if ends != 0 {
                    slot.rules.iter().for_each(|rule| by_rule[rule.index()].0[start] |= ends);
                    for &label in &needed_as[index] {
                        by_label.entry(label).or_insert_with(|| Spans::none(found.words)).0[start] |= ends;
                    }
                }
            }
        }
        let is_small = self.grammar.rules.len() <= FEW_RULES;
        let is_searched = |clause| is_small || pass.sides == Sides::Both || self.is_suspect(clause);
        for &(clause, own, start, end) in built.iter().filter(|(clause, ..)| is_searched(*clause)) {
            budget.spend(by_label.len())?;
            for (&label, _) in by_label.iter().filter(|&(&label, spans)| label != own && spans.has(start, end)) {
                planner.note(Plan::Rename(clause, 0, label), (start, end), None);
            }
        }
        for (rule, spans) in self.grammar.rule_ids().zip(&by_rule).filter(|(rule, _)| is_searched(Clause::Rule(*rule)))
        {
            for (start, &ends) in spans.0.iter().enumerate().filter(|(_, ends)| **ends != 0) {
                budget.spend(32 * planner.by_label.len())?;
                let has_orphans =
                    self.orphans.get(&self.grammar.rule(rule).span).is_some_and(|orphans| !orphans.is_empty());
                planner.near_misses(rule, has_orphans, &shapes.of_rules[rule.index()], start, ends);
            }
        }
        for (&mother, spans) in by_label.iter().filter(|_| is_small || pass.sides == Sides::Both && pass.is_fresh) {
            for (start, &ends) in spans.0.iter().enumerate().filter(|(_, ends)| **ends != 0) {
                budget.spend(1_000 * found.words)?;
                planner.new_rules(shapes, mother, start, ends);
            }
        }
        Ok(())
    }

    fn likeliest(&self, plans: FxHashMap<Plan, Met>, shapes: &mut Shapes, words: usize) -> Vec<(Plan, Met, Evidence)> {
        let mut plans: Vec<(Plan, Met)> = plans.into_iter().collect();
        plans.sort_unstable_by(|left, right| (left.0.clause(), &left.0).cmp(&(right.0.clause(), &right.0)));
        let mut kept: Vec<(f32, usize, Evidence)> = Vec::new();
        let mut first = 0;
        for group in plans.chunk_by(|left, right| left.0.clause() == right.0.clause()) {
            let clause = group[0].0.clause();
            let old =
                if let Some(Clause::Rule(rule)) = clause { shapes.of_rules[rule.index()].clone() } else { Vec::new() };
            let weigh_all = |shapes: &Shapes| {
                let weigh = |(index, (plan, met)): (usize, &(Plan, Met))| {
                    let evidence = self
                        .weigh(plan, &old, shapes)
                        .with(Sign::Indirect, !met.is_exact)
                        .with(Sign::Fresh, met.is_fresh || !met.is_exact)
                        .with(Sign::Width, (met.words.1 - met.words.0) as f32 / words.max(1) as f32);
                    let is_partial = !(met.is_exact || met.has_left && met.has_right);
                    (evidence.score() - if is_partial { 4.0 } else { 0.0 }, index, evidence)
                };
                (first..).zip(group).map(weigh).collect::<Vec<_>>()
            };
            let mut weighed = if old.is_empty() { weigh_all(shapes) } else { shapes.without(&old, weigh_all) };
            weighed.sort_by(|left, right| right.0.total_cmp(&left.0));
            weighed.truncate(if clause.is_some() { MOST_PLANS_FOR_A_CLAUSE } else { MOST_NEW_RULES });
            kept.extend(weighed);
            first += group.len();
        }
        kept.sort_by(|left, right| right.0.total_cmp(&left.0));
        let kept = kept.into_iter().take(MOST_PLANS);
        kept.map(|(_, index, evidence)| (plans[index].0.clone(), std::mem::take(&mut plans[index].1), evidence))
            .collect()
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
}
