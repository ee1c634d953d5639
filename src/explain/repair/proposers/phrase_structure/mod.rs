//! Edits of the phrase structure: another label, order or number of daughters, or a new rule.
//!
//! This follows Mellish. The chart says what has been found, and [`needs`] what would complete a parse. The [`planner`]
//! finds the rules that nearly meet a need, and [`edits`] and [`new_rules`] score and write what it plans.

mod edits;
mod needs;
mod neighbours;
mod new_rules;
mod planner;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Failure;
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::ngrams::{Label, RuleModel};
use crate::explain::repair::{Change, Context, Fault};
use crate::explain::trace::clause_of;
use crate::forest::Way;
use crate::generate::Slot;
use crate::grammar::{Clause, RuleId};
use crate::limits::{Budget, Stop};
use crate::notation::names::{macro_at, names_in};
use edits::{promise_of_labels, respellings, weigh, write};
use needs::{Found, Sides, Spans};
use neighbours::Neighbours;
use planner::{ANYTHING, Labels, Met, Pass, Plan, Planner};

/// How many plans of a kind are written out as text, and how many for one clause or for new rules of one mother.
const MOST_OF_A_KIND: usize = 80;
const MOST_FOR_A_CLAUSE: usize = 12;
const MOST_FOR_A_MOTHER: usize = 8;
/// What a plan loses in that choice if it is unlikely to be enough.
const PARTIAL: f32 = 4.0;
/// The seconds for each table of needs.
const FOR_EXACT_NEEDS: f32 = 0.2;
const FOR_OTHER_NEEDS: f32 = 0.08;
const LONGEST_NEW_RULE: usize = 4;
/// In a grammar with more rules, fewer edits are sought that must mend several uses.
const FEW_RULES: usize = 400;

/// What a category without a name can go by.
fn first_macro<'a>(context: &Context<'a>, clause: Clause) -> Option<&'a str> {
    let provenance = context.provenances.of(clause);
    let using = provenance.facts.iter().find(|fact| fact.spans.len() > 1)?.spans[0];
    Some(&macro_at(context.grammar, using)?.0.name)
}

pub(super) fn meet_needs(context: &Context, failure: &Failure, budget: &mut Budget) -> Vec<Change> {
    let (grammar, fillers, chart) = (context.grammar, &context.fillers, failure.chart);
    if chart.lattice().last() > needs::MOST_WORDS {
        return Vec::new();
    }
    let Ok(found) = Found::in_chart(grammar, fillers, chart, budget) else { return Vec::new() };
    let mut shapes = RuleModel::of(grammar);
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
        if let (None, Some(start)) = (labels[slot], &grammar.start) {
            labels[slot] = names_in(&start.text).last().map(|(_, name)| shapes.label(name));
        }
    }

    let is_open = |slot: &Slot| grammar.label(&slot.category, slot.category.root(0)).is_none();
    let is_open: Vec<bool> = fillers.slots.iter().map(is_open).collect();
    // A slot without a name of its own needs any of the categories that fit it.
    let mut needed_as: Vec<Vec<Label>> = labels.iter().map(|label| label.iter().copied().collect()).collect();
    for (index, slot) in fillers.slots.iter().enumerate().filter(|&(index, _)| is_open[index]) {
        let clauses =
            slot.rules.iter().copied().map(Clause::Rule).chain(slot.lexical.iter().copied().map(Clause::Entry));
        let names = clauses.map(|clause| context.structure_of(clause)).filter_map(|fs| grammar.label(fs, fs.root(0)));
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
                    .find_map(|clause| first_macro(context, clause))
                    .map(|name| shapes.label(name)),
            );
        }
        for label in known_as.into_iter().chain([planner.anything]) {
            planner.by_label.entry(label).or_insert_with(|| Spans::none(found.words)).0[edge.vertices[0] as usize] |=
                1 << edge.vertices[1];
        }
        built.extend(own.into_iter().flat_map(|own| {
            ways()
                .filter_map(clause_of)
                .map(move |clause| (clause, own, edge.vertices[0] as usize, edge.vertices[1] as usize))
        }));
    }
    for (edge, slots) in chart.forest().constituents().iter().zip(&found.slots_of_edges) {
        let is_dead = |clause| context.dead.contains(&grammar.span_of(clause));
        if !slots.iter().any(|&slot| models[slot].is_some())
            && chart.forest().ways(edge.node).filter_map(clause_of).any(is_dead)
            && let Some(name) = grammar.label(&edge.category, edge.category.root(0))
        {
            let label = shapes.label(&name);
            shapes.idle.insert(label);
        }
    }
    let empty = fillers.slots.iter().zip(&labels).filter(|(slot, _)| slot.rules.is_empty() && slot.lexical.is_empty());
    shapes.undefined.extend(empty.filter_map(|(_, label)| *label));
    built.sort_unstable();
    built.dedup();
    for (slot, label) in labels.iter().enumerate().filter_map(|(slot, label)| Some((slot, (*label)?))) {
        planner.slots_of_label.entry(label).or_default().push(slot);
        if slot >= fillers.slots.len() && found.by_slot[slot].0.iter().any(|&ends| ends != 0) {
            planner.by_label.insert(label, found.by_slot[slot].clone());
        }
    }

    // What has been found when the time is up is still worth trying.
    for sides in [Sides::Both, Sides::Left, Sides::Right, Sides::Neither] {
        let budget = &mut budget.within(if sides == Sides::Both { FOR_EXACT_NEEDS } else { FOR_OTHER_NEEDS });
        let Ok(needs) = found.needs(fillers, sides, budget) else { continue };
        for is_fresh in [true, false].into_iter().filter(|&is_fresh| is_fresh || sides == Sides::Both) {
            planner.pass = Pass { sides, is_fresh };
            _ = plan_edits(context, &mut planner, &shapes, &needs, &needed_as, &built, budget);
        }
    }

    for plan in respellings(context, &shapes) {
        planner.plans.entry(plan).or_insert(Met { words: (0, found.words), ..Met::default() });
    }

    let (mut changes, neighbours) = (Vec::new(), Neighbours::of(grammar, context.forms));
    for (plan, met, cues) in likeliest(context, planner.plans, &mut shapes, &neighbours, found.words) {
        let like = |label: Label| {
            let slots = planner.slots_of_label.get(&label).into_iter().flatten().copied();
            let first_mother = || grammar.rule_ids().find(|rule| shapes.of_rules[rule.index()][0] == label);
            let model = met.slot.into_iter().chain(slots).find_map(|slot| models[slot]);
            model.or_else(|| Some((first_mother()?, 0)))
        };
        for mut change in write(context, &plan, &shapes, &like, cues) {
            change.words = chart.lattice().positions(met.words.0, met.words.1);
            change.is_partial = met.is_partial();
            change.promise += promise_of_labels(&plan, &shapes);
            if let (Fault::MissingRule { mother, .. }, true) = (&change.fault, change.cues.has(Cue::Variant)) {
                // Such a rule gets round a clash in the one that has the same labels.
                let is_mother = |(rule, _)| context.label_of(Clause::Rule(rule), 0) == *mother;
                change.relaxation = failure.single_clash(|clash| clash.place.is_some_and(is_mother));
            }
            if let Some(clause @ Clause::Rule(rule)) = plan.clause()
                && met.is_exact
                && !matches!(plan, Plan::Rename(_, 0, _))
            {
                let shape = plan.applied_to(&shapes.of_rules[rule.index()]);
                let daughters = shape[1..].iter().map(|&label| shapes.name(label).to_owned()).collect();
                let copy =
                    context.in_a_copy(clause, &change, Some(daughters)).filter(|_| !grammar.rule(rule).fs.is_atomic());
                changes.extend(copy.map(|mut copy| {
                    copy.cues.set(Cue::ShapeFit, shapes.fit(&shape));
                    copy.cues.set(Cue::Recursive, shape[1..].contains(&shape[0]));
                    copy.cues.set(Cue::Long, shape.len().saturating_sub(3) as f32);
                    copy
                }));
            }
            changes.push(change);
        }
    }
    changes
}

fn plan_edits(
    context: &Context,
    planner: &mut Planner,
    shapes: &RuleModel,
    needs: &[Spans],
    needed_as: &[Vec<Label>],
    built: &[(Clause, Label, usize, usize)],
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (found, pass) = (planner.found, planner.pass);
    let mut by_rule = vec![Spans::none(found.words); context.grammar.rules.len()];
    let mut by_label: BTreeMap<Label, Spans> = BTreeMap::new();
    for (index, slot) in context.fillers.slots.iter().enumerate() {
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
    let is_small = context.grammar.rules.len() <= FEW_RULES;
    let is_searched = |clause| is_small || pass.sides == Sides::Both || context.is_suspect(clause);
    for &(clause, own, start, end) in built.iter().filter(|(clause, ..)| is_searched(*clause)) {
        if pass.sides == Sides::Neither && !(is_small && context.is_suspect(clause)) {
            continue;
        }
        budget.spend(by_label.len())?;
        for (&label, _) in by_label.iter().filter(|&(&label, spans)| label != own && spans.has(start, end)) {
            planner.note(Plan::Rename(clause, 0, label), (start, end), None);
        }
    }
    let longest = match pass.sides {
        Sides::Neither => 0,
        Sides::Both if pass.is_fresh => LONGEST_NEW_RULE,
        _ if is_small => LONGEST_NEW_RULE,
        _ => 2,
    };
    for (&mother, spans) in by_label.iter().filter(|_| longest > 0) {
        for (start, &ends) in spans.0.iter().enumerate().filter(|(_, ends)| **ends != 0) {
            budget.spend(longest * longest * (20 * found.words + 4 * planner.by_label.len()))?;
            planner.new_rules(shapes, mother, longest, start, ends);
        }
    }
    for (rule, spans) in context.grammar.rule_ids().zip(&by_rule) {
        let orphans = context.orphans.get(&context.grammar.rule(rule).span);
        let labels = match is_searched(Clause::Rule(rule)) {
            true if orphans.is_some_and(|orphans| !orphans.is_empty()) => Labels::Any,
            true => Labels::OfEdges,
            false => Labels::Own,
        };
        for (start, &ends) in spans.0.iter().enumerate().filter(|(_, ends)| **ends != 0) {
            budget.spend(found.words + if labels == Labels::Own { 0 } else { 2 * planner.by_label.len() })?;
            planner.near_misses(rule, labels, &shapes.of_rules[rule.index()], start, ends);
        }
    }
    Ok(())
}

fn likeliest(
    context: &Context,
    plans: FxHashMap<Plan, Met>,
    shapes: &mut RuleModel,
    neighbours: &Neighbours,
    words: usize,
) -> Vec<(Plan, Met, Cues)> {
    let mut plans: Vec<(Plan, Met)> = plans.into_iter().collect();
    plans.sort_unstable_by(|left, right| (left.0.clause(), &left.0).cmp(&(right.0.clause(), &right.0)));
    let are_rivals = |left: &(Plan, Met), right: &(Plan, Met)| match (&left.0, &right.0) {
        (Plan::NewRule(left), Plan::NewRule(right)) => left[0] == right[0],
        (left, right) => left.clause() == right.clause(),
    };
    let mut kept: Vec<(f32, &(Plan, Met), Cues)> = Vec::new();
    for group in plans.chunk_by(are_rivals) {
        let clause = group[0].0.clause();
        let old =
            if let Some(Clause::Rule(rule)) = clause { shapes.of_rules[rule.index()].clone() } else { Vec::new() };
        let weigh_all = |shapes: &RuleModel| {
            let mut weighed = Vec::new();
            for planned @ (plan, met) in group {
                let cues = weigh(context, plan, &old, shapes, neighbours)
                    .with(Cue::Indirect, !met.is_exact)
                    .with(Cue::Loose, met.is_loose())
                    .with(Cue::Width, (met.words.1 - met.words.0) as f32 / words.max(1) as f32);
                let promise = promise_of_labels(plan, shapes) + clause.map_or(0.0, |clause| context.promise_of(clause));
                weighed.push((cues.score() + promise - if met.is_partial() { PARTIAL } else { 0.0 }, planned, cues));
            }
            weighed
        };
        let mut weighed = if old.is_empty() { weigh_all(shapes) } else { shapes.without(&old, weigh_all) };
        weighed.sort_by(|left, right| right.0.total_cmp(&left.0));
        weighed.truncate(if clause.is_some() { MOST_FOR_A_CLAUSE } else { MOST_FOR_A_MOTHER });
        kept.extend(weighed);
    }
    kept.sort_by(|left, right| right.0.total_cmp(&left.0));
    let mut by_kind: FxHashMap<usize, usize> = FxHashMap::default();
    kept.retain(|(_, (plan, _), _)| {
        let count = by_kind.entry(plan.kind()).or_default();
        *count += 1;
        *count <= MOST_OF_A_KIND
    });
    kept.into_iter().map(|(_, (plan, met), cues)| (plan.clone(), met.clone(), cues)).collect()
}
