//! How likely a [plan](Plan) to change the phrase structure is, and its text.

use super::evidence::{Evidence, Sign};
use super::habits::{Label, Shapes, is_in_name};
use super::kin::Company;
use super::planner::{ANYTHING, Plan};
use super::values::{is_near, places_of};
use super::{Change, Fault, Proposer};
use crate::fs::Step;
use crate::grammar::{Clause, RuleId, Site};
use crate::notation::{Editor, Notation, Sketch, Splice};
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

impl Proposer<'_> {
    /// `old` is the shape of the plan's rule, which `shapes` does not count just now.
    pub(super) fn weigh(&self, plan: &Plan, old: &[Label], shapes: &Shapes, company: &Company) -> Evidence {
        let mut new = old.to_vec();
        let mut evidence = Evidence::of(match *plan {
            Plan::NewRule(ref shape) => {
                let is_idle = |label: &Label| !shapes.taken.contains(label) || shapes.idle.contains(label);
                return Evidence::of(Sign::RuleAdded)
                    .with(Sign::Stranded, !shapes.given.contains(&shape[0]) || shape[1..].iter().any(is_idle))
                    .with(
                        Sign::Headed,
                        shape[1..].iter().any(|&label| is_head_of(shapes.name(label), shapes.name(shape[0]))),
                    )
                    .with(Sign::Starved, shapes.starved.contains(&shape[0]))
                    .with(Sign::Long, shape.len().saturating_sub(3) as f32)
                    .with(Sign::ShapeFit, shapes.log_probability(shape) + 8.0)
                    .with(Sign::Variant, shapes.times_written(shape) > 0);
            }
            Plan::Rename(Clause::Entry(_), ..) => Sign::EntryRenamed,
            Plan::Rename(_, root, label) => {
                new[root] = label;
                if root == 0 { Sign::MotherRenamed } else { Sign::DaughterRenamed }
            }
            Plan::Swap(_, left, right) => {
                new.swap(left, right);
                Sign::Swapped
            }
            Plan::Drop(_, root) => {
                new.remove(root);
                Sign::DaughterDropped
            }
            Plan::Add(_, place, label) => {
                new.insert(place + 1, label);
                Sign::DaughterAdded
            }
        });
        match *plan {
            Plan::Swap(_, left, right) => evidence.set(Sign::Apart, right > left + 1),
            Plan::Rename(_, 0, label) => evidence.set(Sign::Stranded, !shapes.given.contains(&label)),
            Plan::Rename(_, _, label) | Plan::Add(_, _, label) => {
                evidence.set(Sign::Stranded, !shapes.taken.contains(&label))
            }
            _ => {}
        }
        if !old.is_empty() {
            let gain = shapes.log_probability(&new) - shapes.log_probability(old);
            evidence.set(Sign::ShapeGain, gain.clamp(-12.0, 12.0));
            evidence.set(Sign::NewTwin, shapes.times_written(&new) > 0);
            evidence.set(Sign::OldTwin, shapes.times_written(old) > 1);
        }
        if let Plan::Rename(clause, root, label) = *plan {
            let (name, fs) = (self.label_of(clause, root), self.structure_of(clause));
            evidence.set(Sign::Belongs, shapes.belonging(fs.node(fs.root(root)), &name, label));
            if root == 0 {
                evidence.set(Sign::Neighbours, company.of_neighbours(clause, [&name, shapes.name(label)]));
                evidence.set(Sign::Kin, company.of_kin(clause, [&name, shapes.name(label)]));
            }
            let is_foreign = name.chars().all(is_in_name) && self.text.times_written(&name) == 1;
            evidence.set(Sign::Foreign, is_foreign);
            evidence.set(Sign::NearSpelling, is_foreign && is_near(&name, shapes.name(label)));
        }
        if let Plan::Add(rule, _, label) | Plan::Rename(Clause::Rule(rule), _, label) = *plan {
            evidence.set(Sign::Orphan, self.orphan_like(rule, shapes.name(label)).is_some());
        }
        plan.clause().iter().for_each(|&clause| self.weigh_clause(clause, &mut evidence));
        evidence
    }

    /// For each label that only a dead rule has, those that are spelt almost the same.
    pub(super) fn respellings(&self, shapes: &Shapes) -> Vec<Plan> {
        const MOST_STRANGERS: usize = 20;
        let dead = self.grammar.rule_ids().filter(|&rule| self.survey.dead.contains(&self.grammar.rule(rule).span));
        let places =
            dead.flat_map(|rule| (0..).zip(&shapes.of_rules[rule.index()]).map(move |(root, &own)| (rule, root, own)));
        let strangers = places.filter(|&(_, _, own)| self.text.times_written(shapes.name(own)) == 1);
        let mut plans = Vec::new();
        for (rule, root, own) in strangers.take(MOST_STRANGERS) {
            let others = if root == 0 { &shapes.taken } else { &shapes.given };
            let near = others.iter().filter(|&&other| other != own && is_near(shapes.name(own), shapes.name(other)));
            plans.extend(near.map(|&other| Plan::Rename(Clause::Rule(rule), root, other)));
        }
        plans
    }

    fn orphan_like(&self, rule: RuleId, label: &str) -> Option<&String> {
        let orphans = self.orphans.get(&self.grammar.rule(rule).span)?;
        orphans.iter().find(|orphan| label == ANYTHING || stem(orphan).eq_ignore_ascii_case(stem(label)))
    }

    /// `like` gives a category of some rule that has a label.
    pub(super) fn write(
        &mut self,
        plan: &Plan,
        shapes: &Shapes,
        like: &dyn Fn(Label) -> Option<(RuleId, usize)>,
        evidence: Evidence,
    ) -> Vec<Change> {
        let sketch = |label: Label| Sketch { label: shapes.name(label).to_owned(), like: like(label) };
        let change = match (plan, Notation::editor_of(self.grammar)) {
            (&Plan::Rename(clause, root, label), _) => return self.rename(clause, root, &sketch(label), evidence),
            (_, None) => None,
            (&Plan::Add(rule, place, label), Some(editor)) => {
                return self.add(editor, rule, place, sketch(label), evidence);
            }
            (&Plan::Swap(rule, left, right), Some(editor)) => self.swap(editor, rule, [left, right], evidence),
            (&Plan::Drop(rule, root), Some(editor)) => self.drop(editor, rule, root, evidence),
            (Plan::NewRule(shape), Some(editor)) => self.new_rule(editor, shapes, shape, &sketch, evidence),
        };
        change.into_iter().collect()
    }

    /// Where the constraints of a rule speak of one of its categories.
    fn mentions(&self, rule: RuleId, layout: &[Span], root: usize) -> Option<Vec<Span>> {
        let rule = self.grammar.rule(rule);
        let name = self.grammar.symbols.name(*rule.names.get(root)?);
        let body = Span { start: layout.iter().map(|span| span.end).max()?, ..rule.span };
        Some(places_of(self.grammar, body, name))
    }

    fn rename(&mut self, clause: Clause, root: usize, new: &Sketch, evidence: Evidence) -> Vec<Change> {
        let (grammar, old, label) = (self.grammar, self.label_of(clause, root), &*new.label);
        let fs = self.structure_of(clause);
        let naming = grammar.naming_features().find(|&feature| fs.follow(fs.root(root), &[feature]).is_some());
        let site = Site::category(root).then(naming.map(Step::Feature).as_slice());
        let name = label.split('/').next().unwrap_or(label);
        let mut edits: Vec<_> = self.other_values(clause, &site, name).into_iter().map(|change| change.edit).collect();
        if let Clause::Rule(rule) = clause
            && let Some(editor) = Notation::editor_of(grammar)
            && let Some(layout) = editor.layout(grammar, rule).filter(|layout| !layout[root].range().is_empty())
        {
            // Where a rule's name for a category is what gives it, the constraints must follow.
            let is_named_in_head = edits.first().is_none_or(|edit| layout[root].holds(edit[0].span));
            let mentions = self.mentions(rule, &layout, root);
            if let Some(orphan) = self.orphan_like(rule, label) {
                edits = vec![vec![Splice::new(layout[root], orphan)]];
            } else if let Some(mentions) = mentions.as_ref().filter(|_| is_named_in_head && !edits.is_empty()) {
                let is_taken = layout.iter().any(|&span| grammar.sources.text(span) == name);
                let name = if is_taken { format!("{name}_{}", layout.len()) } else { name.to_owned() };
                edits =
                    vec![[&layout[root]].into_iter().chain(mentions).map(|&span| Splice::new(span, &name)).collect()];
            } else if mentions.is_none()
                && (edits.is_empty() || new.word().is_some() || label.contains('/') != old.contains('/'))
            {
                edits = editor
                    .written(grammar, new)
                    .map(|text| vec![Splice::new(layout[root], text)])
                    .into_iter()
                    .collect();
            }
        }
        let label = if label == ANYTHING { edits.first().map_or(label, |edit| &edit[0].text) } else { label };
        let message = match clause {
            Clause::Entry(_) => format!("In {} the category is {old}, where {label} would fit.", self.name_of(clause)),
            _ if root == 0 => format!("In {} the mother is {old}, where {label} would fit.", self.name_of(clause)),
            _ => format!("In {} the daughter {old} stands where {label} would fit.", self.name_of(clause)),
        };
        let change = |edit| self.change(Fault::Category, clause, edit, message.clone(), evidence.clone());
        edits.into_iter().map(change).collect()
    }

    fn swap(&mut self, editor: &dyn Editor, rule: RuleId, roots: [usize; 2], mut evidence: Evidence) -> Option<Change> {
        let (layout, clause) = (editor.layout(self.grammar, rule)?, Clause::Rule(rule));
        let [left, right] = roots.map(|root| {
            let is_description =
                |span: &Span| self.grammar.sources.get(span.file).text[span.range().end..].starts_with(':');
            self.mentions(rule, &layout, root)?.into_iter().find(is_description)
        });
        if let (Some(left), Some(right)) = (left, right) {
            evidence.set(Sign::InOrder, if right < left { 1.0f32 } else { -1.0 });
        }
        let [left, right] = roots.map(|root| layout[root]);
        let edit = [(left, right), (right, left)].map(|(at, other)| Splice::new(at, self.grammar.sources.text(other)));
        let [left, right] = roots.map(|root| self.label_of(clause, root));
        let message =
            format!("In {}, {left} and {right} are in the wrong order for these words.", self.name_of(clause));
        Some(self.change(Fault::Order, clause, edit.into(), message, evidence))
    }

    fn drop(&mut self, editor: &dyn Editor, rule: RuleId, root: usize, evidence: Evidence) -> Option<Change> {
        let (layout, clause) = (editor.layout(self.grammar, rule)?, Clause::Rule(rule));
        let weight = |root: usize| match self.mentions(rule, &layout, root) {
            Some(mentions) => mentions.len(),
            None => self.grammar.sources.text(layout[root]).matches(['=', '+', '-']).count(),
        };
        let is_bare = weight(root) == 0 && (0..layout.len()).any(|other| weight(other) > 0);
        let edit = editor.without_daughter(self.grammar, rule, root)?;
        let message = format!(
            "In {}, the daughter {} is one too many for these words.",
            self.name_of(clause),
            self.label_of(clause, root)
        );
        Some(self.change(Fault::ExtraDaughter, clause, edit, message, evidence.with(Sign::Bare, is_bare)))
    }

    fn add(
        &mut self,
        editor: &dyn Editor,
        rule: RuleId,
        place: usize,
        mut new: Sketch,
        evidence: Evidence,
    ) -> Vec<Change> {
        let clause = Clause::Rule(rule);
        let position =
            if place == 0 { "at its start".to_owned() } else { format!("after {}", self.label_of(clause, place)) };
        if let Some(orphan) = self.orphan_like(rule, &new.label) {
            new.label.clone_from(orphan);
        }
        let message = format!("A daughter {} is missing from {}, {position}.", new.label, self.name_of(clause));
        let edits = editor.with_daughter(self.grammar, rule, place, &new).into_iter();
        edits.map(|edit| self.change(Fault::MissingDaughter, clause, edit, message.clone(), evidence.clone())).collect()
    }
}
