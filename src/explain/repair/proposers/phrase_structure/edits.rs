//! How likely a [plan](Plan) to change the phrase structure is, and its text.

use super::neighbours::Neighbours;
use super::new_rules::new_rule;
use super::planner::{ANYTHING, Plan};
use crate::explain::repair::context::MAY_REVIVE;
use crate::explain::repair::cues::{Cue, Cues};
use crate::explain::repair::ngrams::{Label, RuleModel};
use crate::explain::repair::proposers::values::{is_near, other_values};
use crate::explain::repair::{Change, Context, Fault};
use crate::fs::Step;
use crate::grammar::{Clause, RuleId, Site};
use crate::notation::names::{constraints_in, is_described, is_in_name, places_of};
use crate::notation::{Editor, Sketch, Splice};
use crate::source::Span;

fn stem(name: &str) -> &str {
    name.trim_end_matches(|character: char| character.is_ascii_digit() || character == '_')
}

/// Whether two labels suggest a head and its phrase, as `V` and `VP` do, or `noun` and `np`.
fn is_head_of(daughter: &str, mother: &str) -> bool {
    let initial = |label: &str| label.chars().next().map(|first| first.to_ascii_lowercase());
    let [daughter, mother] = [daughter, mother].map(|label| label.split('/').next().unwrap_or(label));
    initial(daughter) == initial(mother) || mother.len() > 3 && daughter.to_lowercase().contains(&mother.to_lowercase())
}

/// `old` is the shape of the plan's rule, which `shapes` does not count just now.
pub(super) fn weigh(
    context: &Context,
    plan: &Plan,
    old: &[Label],
    shapes: &RuleModel,
    neighbours: &Neighbours,
) -> Cues {
    let mut cues = Cues::of(match *plan {
        Plan::NewRule(ref shape) => {
            return Cues::of(Cue::RuleAdded)
                .with(
                    Cue::Headed,
                    shape[1..].iter().any(|&label| is_head_of(shapes.name(label), shapes.name(shape[0]))),
                )
                .with(Cue::Undefined, shapes.undefined.contains(&shape[0]))
                .with(Cue::Recursive, shape[1..].contains(&shape[0]))
                .with(Cue::Long, shape.len().saturating_sub(3) as f32)
                .with(Cue::ShapeFit, shapes.fit(shape))
                .with(Cue::Variant, shapes.times_written(shape) > 0);
        }
        Plan::Rename(Clause::Entry(_), ..) => Cue::EntryRelabelled,
        Plan::Rename(..) => Cue::Relabelled,
        Plan::Swap(..) => Cue::Swapped,
        Plan::Drop(..) => Cue::DaughterDropped,
        Plan::Add(..) => Cue::DaughterAdded,
    });
    if let Plan::Swap(_, left, right) = *plan {
        cues.set(Cue::Apart, right > left + 1);
    }
    if !old.is_empty() {
        let gain = shapes.log_probability(&plan.applied_to(old)) - shapes.log_probability(old);
        cues.set(Cue::ShapeGain, gain.clamp(-12.0, 12.0));
    }
    if let Plan::Rename(clause, root, label) = *plan {
        let name = context.label_of(clause, root);
        if root == 0 {
            cues.set(Cue::Neighbours, neighbours.of_neighbours(clause, [&name, shapes.name(label)]));
            cues.set(Cue::OtherForms, neighbours.of_other_forms(clause, [&name, shapes.name(label)]));
        }
        let is_unique = name.chars().all(is_in_name) && context.text.times_written(&name) == 1;
        cues.set(Cue::Undefined, root > 0 && !shapes.given.contains(&old[root]));
        cues.set(
            Cue::NearSpelling,
            is_unique && (is_near(&name, shapes.name(label)) || name.len() > 4 && name.starts_with(shapes.name(label))),
        );
    }
    if let Plan::Add(rule, _, label) | Plan::Rename(Clause::Rule(rule), _, label) = *plan {
        cues.set(Cue::Mentioned, orphan_like(context, rule, shapes.name(label)).is_some());
    }
    cues.with(Cue::Changed, plan.clause().is_some_and(|clause| context.is_changed(context.grammar.span_of(clause))))
}

/// The [promise](Change::promise) of a plan that defines a label which nothing does, or uses one which nothing does.
pub(super) fn promise_of_labels(plan: &Plan, shapes: &RuleModel) -> f32 {
    let is_idle = |label: &Label| !shapes.taken.contains(label) || shapes.idle.contains(label);
    let may_revive = match plan {
        Plan::NewRule(shape) => !shapes.given.contains(&shape[0]) || shape[1..].iter().any(is_idle),
        Plan::Rename(_, 0, label) => !shapes.given.contains(label),
        Plan::Rename(_, _, label) | Plan::Add(_, _, label) => !shapes.taken.contains(label),
        Plan::Swap(..) | Plan::Drop(..) => false,
    };
    0.75 * MAY_REVIVE * f32::from(may_revive)
}

/// For each label that only a dead rule has, those that are spelt almost the same.
pub(super) fn respellings(context: &Context, shapes: &RuleModel) -> Vec<Plan> {
    const MOST_LABELS: usize = 20;
    let dead = context.grammar.rule_ids().filter(|&rule| context.dead.contains(&context.grammar.rule(rule).span));
    let places =
        dead.flat_map(|rule| (0..).zip(&shapes.of_rules[rule.index()]).map(move |(root, &own)| (rule, root, own)));
    let unique = places.filter(|&(_, _, own)| context.text.times_written(shapes.name(own)) == 1);
    let mut plans = Vec::new();
    for (rule, root, own) in unique.take(MOST_LABELS) {
        let others = if root == 0 { &shapes.taken } else { &shapes.given };
        let near = others.iter().filter(|&&other| other != own && is_near(shapes.name(own), shapes.name(other)));
        plans.extend(near.map(|&other| Plan::Rename(Clause::Rule(rule), root, other)));
    }
    plans
}

fn orphan_like<'a>(context: &'a Context, rule: RuleId, label: &str) -> Option<&'a String> {
    let orphans = context.orphans.get(&context.grammar.rule(rule).span)?;
    orphans.iter().find(|orphan| label == ANYTHING || stem(orphan).eq_ignore_ascii_case(stem(label)))
}

/// `like` gives a category of some rule that has a label.
pub(super) fn write(
    context: &Context,
    plan: &Plan,
    shapes: &RuleModel,
    like: &dyn Fn(Label) -> Option<(RuleId, usize)>,
    cues: Cues,
) -> Vec<Change> {
    let sketch = |label: Label| Sketch { label: shapes.name(label).to_owned(), like: like(label) };
    let change = match (plan, context.editor) {
        (&Plan::Rename(clause, root, label), _) => return rename(context, clause, root, &sketch(label), cues),
        (_, None) => None,
        (&Plan::Add(rule, place, label), Some(editor)) => {
            return add_daughter(context, editor, rule, place, sketch(label), cues);
        }
        (&Plan::Swap(rule, left, right), Some(editor)) => swap(context, editor, rule, [left, right], cues),
        (&Plan::Drop(rule, root), Some(editor)) => drop_daughter(context, editor, rule, root, cues),
        (Plan::NewRule(shape), Some(editor)) => new_rule(context, editor, shapes, shape, &sketch, cues),
    };
    change.into_iter().collect()
}

/// Where the constraints of a rule speak of one of its categories.
fn mentions(context: &Context, rule: RuleId, layout: &[Span], root: usize) -> Option<Vec<Span>> {
    let rule = context.grammar.rule(rule);
    let name = context.grammar.symbols.name(*rule.names.get(root)?);
    let body = Span { start: layout.iter().map(|span| span.end).max()?, ..rule.span };
    Some(places_of(context.grammar, body, name))
}

fn rename(context: &Context, clause: Clause, root: usize, new: &Sketch, cues: Cues) -> Vec<Change> {
    let (grammar, old, label) = (context.grammar, context.label_of(clause, root), &*new.label);
    let fs = context.structure_of(clause);
    let naming = grammar.naming_features().find(|&feature| fs.follow(fs.root(root), &[feature]).is_some());
    let site = Site::category(root).then(naming.map(Step::Feature).as_slice());
    let name = label.split('/').next().unwrap_or(label);
    let mut edits: Vec<_> = other_values(context, clause, &site, name).into_iter().map(|change| change.edit).collect();
    if let Clause::Rule(rule) = clause
        && let Some(editor) = context.editor
        && let Some(layout) = editor.layout(grammar, rule).filter(|layout| !layout[root].range().is_empty())
    {
        // Where a rule's name for a category is what gives it, the constraints must follow.
        let is_named_in_head = edits.first().is_none_or(|edit| layout[root].holds(edit[0].span));
        let mentions = mentions(context, rule, &layout, root);
        if let Some(orphan) = orphan_like(context, rule, label) {
            edits = vec![vec![Splice::new(layout[root], orphan)]];
        } else if let Some(mentions) = mentions.as_ref().filter(|_| is_named_in_head && !edits.is_empty()) {
            let is_taken = layout.iter().any(|&span| grammar.sources.text(span) == name);
            let name = if is_taken { format!("{name}_{}", layout.len()) } else { name.to_owned() };
            edits = vec![[&layout[root]].into_iter().chain(mentions).map(|&span| Splice::new(span, &name)).collect()];
        } else if mentions.is_none()
            && (edits.is_empty() || new.word().is_some() || label.contains('/') != old.contains('/'))
        {
            edits =
                editor.written(grammar, new).map(|text| vec![Splice::new(layout[root], text)]).into_iter().collect();
        }
    }
    let label = if label == ANYTHING { edits.first().map_or(label, |edit| &edit[0].text) } else { label };
    let message = match clause {
        Clause::Entry(_) => format!("In {} the category is {old}, where {label} would fit.", context.name_of(clause)),
        _ if root == 0 => format!("In {} the mother is {old}, where {label} would fit.", context.name_of(clause)),
        _ => format!("In {} the daughter {old} stands where {label} would fit.", context.name_of(clause)),
    };
    let change = |edit| context.change(Fault::Category, clause, edit, message.clone(), cues.clone());
    edits.into_iter().map(change).collect()
}

fn swap(context: &Context, editor: &dyn Editor, rule: RuleId, roots: [usize; 2], mut cues: Cues) -> Option<Change> {
    let (layout, clause) = (editor.layout(context.grammar, rule)?, Clause::Rule(rule));
    let [left, right] = roots.map(|root| {
        mentions(context, rule, &layout, root)?.into_iter().find(|&name| is_described(context.grammar, name))
    });
    if let (Some(left), Some(right)) = (left, right) {
        cues.set(Cue::InOrder, if right < left { 1.0f32 } else { -1.0 });
    }
    let [left, right] = roots.map(|root| layout[root]);
    let edit = [(left, right), (right, left)].map(|(at, other)| Splice::new(at, context.grammar.sources.text(other)));
    let [left, right] = roots.map(|root| context.category_name(clause, root));
    let message = format!("In {}, {left} and {right} are in the wrong order for these words.", context.name_of(clause));
    Some(context.change(Fault::Order, clause, edit.into(), message, cues))
}

fn drop_daughter(context: &Context, editor: &dyn Editor, rule: RuleId, root: usize, cues: Cues) -> Option<Change> {
    let (layout, clause) = (editor.layout(context.grammar, rule)?, Clause::Rule(rule));
    let weight = |root: usize| match mentions(context, rule, &layout, root) {
        Some(mentions) => mentions.len(),
        None => constraints_in(context.grammar.sources.text(layout[root])),
    };
    let is_bare = weight(root) == 0 && (0..layout.len()).filter(|&other| weight(other) > 0).count() > 1;
    let edit = editor.without_daughter(context.grammar, rule, root)?;
    let message = format!(
        "In {}, the daughter {} is one too many for these words.",
        context.name_of(clause),
        context.category_name(clause, root)
    );
    Some(context.change(Fault::ExtraDaughter, clause, edit, message, cues.with(Cue::Unconstrained, is_bare)))
}

fn add_daughter(
    context: &Context,
    editor: &dyn Editor,
    rule: RuleId,
    place: usize,
    mut new: Sketch,
    cues: Cues,
) -> Vec<Change> {
    let clause = Clause::Rule(rule);
    let position =
        if place == 0 { "at its start".to_owned() } else { format!("after {}", context.category_name(clause, place)) };
    if let Some(orphan) = orphan_like(context, rule, &new.label) {
        new.label.clone_from(orphan);
    }
    let message = format!("A daughter {} is missing from {}, {position}.", new.label, context.name_of(clause));
    let edits = editor.with_daughter(context.grammar, rule, place, &new).into_iter();
    edits.map(|edit| context.change(Fault::MissingDaughter, clause, edit, message.clone(), cues.clone())).collect()
}
