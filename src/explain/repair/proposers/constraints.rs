//! Edits that take a parse away: a link between values that differ, a value that a clause leaves open, or a clause fewer.
//!
//! A tree shows what every feature came to. A constraint that its categories break is a candidate, and
//! is the likelier the more of the clause's siblings have it.

use super::constraint_counts::{ConstraintCounts, role};
use super::values::{atoms_in, suggests};
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::{Change, Context, Fault};
use crate::explain::trace::clause_of;
use crate::forest::{Counts, Forest, Tree};
use crate::fs::{Fs, Node, Path, Step, Symbol, Value, Workspace, summary};
use crate::grammar::{Anchor, Clause, RuleId, Says, Site};
use crate::limits::Budget;
use crate::notation::names::macro_at;
use crate::notation::{Editor, Holder};
use crate::source::Span;

/// A constraint must rule out every tree, so any one of them shows all that could.
fn first_tree(context: &Context, (forest, counts): (&Forest, &Counts), budget: &Budget) -> Option<Tree> {
    Tree::unpack(context.grammar, forest, counts, context.grammar.goals(), 0u8.into(), &budget.limits).ok()?
}

pub(super) fn add(context: &Context, parses: (&Forest, &Counts), budget: &mut Budget) -> Vec<Change> {
    let (Some(editor), Some(tree)) = (context.editor, first_tree(context, parses, budget)) else { return Vec::new() };
    let (counts, mut changes) = (&ConstraintCounts::of(context.grammar), Vec::new());
    for (index, node) in tree.nodes.iter().enumerate() {
        let Some(clause) = clause_of(node.way) else { continue };
        let (nodes, mut own): (Vec<usize>, _) =
            ([index].into_iter().chain(node.children.clone()).collect(), Vec::new());
        for (root, &node) in nodes.iter().enumerate() {
            own.extend(missing_values(context, editor, counts, clause, root, &tree.categories, node));
        }
        if let Clause::Rule(rule) = clause {
            own.extend(missing_links(context, editor, counts, rule, &tree.categories, &nodes));
        }
        changes.extend(own.into_iter().map(|change| Change { words: (node.start, node.end), ..change }));
    }
    changes
}

pub(super) fn remove_clauses(context: &Context, parses: (&Forest, &Counts), budget: &mut Budget) -> Vec<Change> {
    let (Some(editor), Some(tree)) = (context.editor, first_tree(context, parses, budget)) else { return Vec::new() };
    let mut changes = Vec::new();
    for node in &tree.nodes {
        let Some(clause) = clause_of(node.way) else { continue };
        let Some(edit) = editor.without_clause(context.grammar, clause) else { continue };
        let message =
            format!("{} lets these words in, and may be one too many.", capitalised(&context.name_of(clause)));
        let change = context.change(Fault::Surplus, clause, edit, message, Cues::of(Cue::Removed));
        changes.push(Change { words: (node.start, node.end), ..change });
    }
    changes
}

/// A place in a rule's part of a tree, where a link might end.
struct End {
    root: usize,
    path: Path,
    value: Value,
    /// What the rule itself has there.
    written: Option<Value>,
}

impl ConstraintCounts {
    fn could_link(&self, local: &Fs, left: &End, right: &End) -> bool {
        let ends = [left, right];
        let is_open = |end: &&End| end.path.last().is_some_and(|last| self.open.contains(last));
        // A spelling is filled in only when its word is read, so no class lists it.
        let is_spelling = |end: &&End| {
            local.node(end.value).name().is_some() && end.path.len() == 1 && !self.classes.contains_key(&end.path[0])
        };
        if ends.iter().all(is_open)
            || ends.iter().any(is_spelling)
            || ends.iter().all(|end| end.written.is_some_and(Value::is_atom))
        {
            return false;
        }
        // Unlike features are linked only where another rule does so.
        left.path.last() == right.path.last() || self.links_anywhere.contains_key(&ends.map(|end| end.path.clone()))
    }
}

/// Whether two values of a finished tree could not have been made one.
fn differ(fs: &Fs, workspace: &mut Workspace, [left, right]: [&End; 2]) -> bool {
    workspace.clear();
    let loaded = workspace.load(fs);
    let follow = |end: &End| {
        end.path.iter().try_fold(loaded.root(end.root), |value, &feature| workspace.node(value).feature(feature))
    };
    let (Some(left), Some(right)) = (follow(left), follow(right)) else { return false };
    workspace.unify(left, right).is_err()
}

fn names_of<'a>(context: &Context<'a>, path: &[Symbol]) -> Vec<&'a str> {
    path.iter().map(|&feature| context.grammar.symbols.name(feature)).collect()
}

/// Whether a variable stands at a site, and nowhere else in its clause.
fn is_lone_variable(context: &Context, clause: Clause, root: usize, path: &Path) -> bool {
    let provenance = context.provenances.of(clause);
    let site = Site::category(root).then(&path.iter().map(|&feature| Step::Feature(feature)).collect::<Vec<_>>());
    let links = || {
        provenance
            .facts
            .iter()
            .filter_map(|fact| if let Says::Same(other) = &fact.says { Some((&fact.site, other)) } else { None })
    };
    let mut variables = links().filter(|(own, other)| **own == site && matches!(other.anchor, Anchor::Variable(_)));
    variables.any(|(_, variable)| links().filter(|(_, other)| *other == variable).count() == 1)
}

/// `nodes` are the places in the tree of the rule's mother and daughters.
fn missing_links(
    context: &Context,
    editor: &dyn Editor,
    counts: &ConstraintCounts,
    rule: RuleId,
    tree: &Fs,
    nodes: &[usize],
) -> Vec<Change> {
    let (mut workspace, mut changes) = (Workspace::default(), Vec::new());
    let local = workspace.select(tree, nodes).to_fs();
    let mut ends: Vec<End> = Vec::new();
    for (root, category) in local.roots().enumerate() {
        for (path, value) in local.paths_in(category) {
            let own = &context.grammar.rule(rule).fs;
            let written = own.follow(own.root(root), &path);
            ends.push(End { root, path, value, written });
        }
    }
    for (index, right) in ends.iter().enumerate() {
        for left in ends[..index].iter().filter(|left| left.root < right.root && left.value != right.value) {
            if counts.could_link(&local, left, right) && differ(&local, &mut workspace, [left, right]) {
                changes.extend(link(context, editor, counts, rule, &local, [left, right]));
            }
        }
    }
    changes
}

fn link(
    context: &Context,
    editor: &dyn Editor,
    counts: &ConstraintCounts,
    rule: RuleId,
    local: &Fs,
    ends: [&End; 2],
) -> Option<Change> {
    let (grammar, clause, [left, right]) = (context.grammar, Clause::Rule(rule), ends);
    let names = ends.map(|end| names_of(context, &end.path));
    let edit = editor
        .with_link(grammar, rule, [(left.root, &names[0]), (right.root, &names[1])])
        .filter(|edit| !edit.is_empty())?;
    let [this, that] = ends.map(|end| {
        let owner = if end.root == 0 { "the mother".to_owned() } else { context.category_name(clause, end.root) };
        let place = format!("the {} of {owner}", grammar.symbols.path(&end.path));
        match local.node(end.value) {
            Node::Map(_) => place,
            _ => format!("{place} ({})", summary(local, end.value, &grammar.symbols)),
        }
    });
    let message = format!("In {}, nothing links {this} to {that}, and they differ.", context.name_of(clause));
    let (pair, paths) = (ends.map(|end| role(grammar, clause, end.root)), ends.map(|end| end.path.clone()));
    let anywhere = counts.links_anywhere.get(&paths).copied().unwrap_or(0);
    let siblings = counts.links.get(&(pair.clone(), paths)).copied().unwrap_or(0);
    let cues = Cues::of(Cue::LinkAdded)
        .with(Cue::Siblings, siblings as f32 / counts.pairs.get(&pair).map_or(1.0, |&all| all as f32))
        .with(Cue::Frequency, damped(anywhere).min(3.0))
        .with(Cue::LoneVariable, ends.iter().any(|end| is_lone_variable(context, clause, end.root, &end.path)));
    Some(context.change(Fault::MissingLink, clause, edit, message, cues))
}

fn missing_values(
    context: &Context,
    editor: &dyn Editor,
    counts: &ConstraintCounts,
    clause: Clause,
    root: usize,
    tree: &Fs,
    node: usize,
) -> Vec<Change> {
    let (grammar, mut changes) = (context.grammar, Vec::new());
    let (own, holder) = match clause {
        Clause::Rule(rule) => (&grammar.rule(rule).fs, Holder::Rule(rule, root)),
        Clause::Entry(entry) => {
            let entry = grammar.lexicon.entry(entry);
            (grammar.lexicon.category(entry), Holder::Entry(entry.span))
        }
    };
    let role = role(grammar, clause, root);
    let macros = macros_at(context, clause, root);
    for (path, value) in tree.paths_in(tree.root(node)) {
        let Node::Atom(atom) = tree.node(value) else { continue };
        if own
            .follow(own.root(root), &path)
            .is_some_and(|value| !matches!(own.node(value), Node::Variable | Node::Set(_)))
        {
            continue;
        }
        let categories = counts.categories.get(&role).map_or(1.0, |&categories| categories as f32);
        let valued: usize = counts.values.get(&(role.clone(), path.clone())).map_or(0, |values| values.values().sum());
        let is_linked = own.follow(own.root(root), &path).is_some() && !is_lone_variable(context, clause, root, &path);
        for (siblings, other) in counts.other_values(&role, &path, atom) {
            let (names, wanted) = (
                path.iter().map(|&feature| grammar.symbols.name(feature)).collect::<Vec<_>>(),
                grammar.symbols.name(other),
            );
            let outcome =
                format!("{} open, so it can be {} here.", grammar.symbols.path(&path), grammar.symbols.name(atom));
            let cues = Cues::of(Cue::ValueAdded)
                .with(Cue::Siblings, valued as f32 / categories)
                .with(Cue::SameValue, siblings as f32 / categories)
                .with(Cue::Linked, is_linked);
            let of = if root > 0 { format!("{}'s ", context.category_name(clause, root)) } else { "its ".to_owned() };
            if let Some(edit) = editor.with_value(grammar, holder, &names, wanted) {
                let message = format!("{} leaves {of}{outcome}", capitalised(&context.name_of(clause)));
                let change = context.change(Fault::MissingValue, clause, edit, message, cues.clone());
                changes.extend(context.for_one_word(clause, &change));
                changes.push(change);
            }
            for &(name, span) in &macros {
                let Some(edit) = editor.with_value(grammar, Holder::Macro(span), &names, wanted) else { continue };
                let message = format!("The macro {name}, which {} uses, leaves {outcome}", context.name_of(clause));
                let cues = cues.clone().with(Cue::Named, suggests(name, wanted));
                changes.push(context.change(Fault::MissingValue, clause, edit, message, cues));
            }
        }
    }
    changes
}

/// The names and definitions of the macros that describe a whole category of a clause.
fn macros_at<'a>(context: &Context<'a>, clause: Clause, root: usize) -> Vec<(&'a str, Span)> {
    let (grammar, mut macros) = (context.grammar, Vec::new());
    for fact in context.provenances.of(clause).facts.iter().filter(|fact| fact.site.anchor == Anchor::Category(root)) {
        let path: Path = fact.site.path.iter().map(|step| step.symbol()).collect();
        for (used, _) in fact.spans[..fact.spans.len() - 1].iter().filter_map(|&using| macro_at(grammar, using)) {
            let is_at_top = used.solutions.iter().any(|fs| atoms_in(fs).iter().any(|(own, _)| *own == path));
            if is_at_top && !macros.contains(&(&*used.name, used.span)) {
                macros.push((&*used.name, used.span));
            }
        }
    }
    macros
}

fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
