//! Edits that take a parse away: a link between values that differ, or a value that a clause leaves open.
//!
//! A tree shows what every feature came to. A constraint that its categories break is a candidate, and
//! is the likelier the more of the clause's siblings have it.

use rustc_hash::FxHashSet;

use super::customs::{Customs, role};
use super::evidence::{Evidence, Sign, damped};
use super::values::{atoms_in, macro_at, suggests};
use super::{Change, Fault, Proposer};
use crate::explain::trace::clause_of;
use crate::forest::Tree;
use crate::fs::{Fs, Node, Path, Step, Symbol, Value, Workspace, summary};
use crate::grammar::{Anchor, Clause, RuleId, Says, Site};
use crate::notation::{Editor, Holder};
use crate::source::Span;

const FEW_PATHS: usize = 16;
/// A place in a rule's part of a tree, where a link might end.
struct End {
    root: usize,
    path: Path,
    value: Value,
    /// What the rule itself has there.
    written: Option<Value>,
    /// Its category has so few features that any of them might be meant.
    is_small: bool,
}

impl Customs {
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
        let are_near = left.path.len() + right.path.len() <= 3 || ends.iter().all(|end| end.written.is_some());
        left.path.last() == right.path.last()
            || left.is_small && are_near
            || self.links_anywhere.contains_key(&ends.map(|end| end.path.clone()))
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

impl<'a> Proposer<'a> {
    pub(super) fn forbid(&mut self, editor: &dyn Editor, customs: &Customs, tree: &Tree) -> Vec<Change> {
        let mut changes = Vec::new();
        for (index, node) in tree.nodes.iter().enumerate() {
            let Some(clause) = clause_of(node.way) else { continue };
            let first = changes.len();
            let nodes: Vec<usize> = [index].into_iter().chain(node.children.clone()).collect();
            for (root, &node) in nodes.iter().enumerate() {
                changes.extend(self.missing_values(editor, customs, clause, root, &tree.categories, node));
            }
            if let Clause::Rule(rule) = clause {
                changes.extend(self.missing_links(editor, customs, rule, &tree.categories, &nodes));
            }
            changes[first..].iter_mut().for_each(|change| change.words = (node.start, node.end));
        }
        changes
    }

    fn names_of(&self, path: &[Symbol]) -> Vec<&'a str> {
        path.iter().map(|&feature| self.grammar.symbols.name(feature)).collect()
    }

    /// Whether a variable stands at a site, and nowhere else in its clause.
    fn is_lonely(&mut self, clause: Clause, root: usize, path: &Path) -> bool {
        let provenance = self.provenances.of(clause);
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
        &mut self,
        editor: &dyn Editor,
        customs: &Customs,
        rule: RuleId,
        tree: &Fs,
        nodes: &[usize],
    ) -> Vec<Change> {
        let (mut workspace, mut changes) = (Workspace::default(), Vec::new());
        let local = workspace.select(tree, nodes).to_fs();
        let mut ends: Vec<End> = Vec::new();
        for (root, category) in local.roots().enumerate() {
            let paths = local.paths_in(category);
            let is_small = paths.len() < FEW_PATHS;
            for (path, value) in paths {
                let own = &self.grammar.rule(rule).fs;
                let written = own.follow(own.root(root), &path);
                ends.push(End { root, path, value, written, is_small });
            }
        }
        for (index, right) in ends.iter().enumerate() {
            for left in ends[..index].iter().filter(|left| left.root < right.root && left.value != right.value) {
                if customs.could_link(&local, left, right) && differ(&local, &mut workspace, [left, right]) {
                    changes.extend(self.link(editor, customs, rule, &local, [left, right]));
                }
            }
        }
        changes
    }

    fn link(
        &mut self,
        editor: &dyn Editor,
        customs: &Customs,
        rule: RuleId,
        local: &Fs,
        ends: [&End; 2],
    ) -> Option<Change> {
        let (grammar, clause, [left, right]) = (self.grammar, Clause::Rule(rule), ends);
        let names = ends.map(|end| self.names_of(&end.path));
        let edit = editor
            .with_link(grammar, rule, [(left.root, &names[0]), (right.root, &names[1])])
            .filter(|edit| !edit.is_empty())?;
        let [this, that] = ends.map(|end| {
            let owner = if end.root == 0 { "the mother".to_owned() } else { self.label_of(clause, end.root) };
            let place = format!("the {} of {owner}", grammar.symbols.path(&end.path));
            match local.node(end.value) {
                Node::Map(_) => place,
                _ => format!("{place} ({})", summary(local, end.value, &grammar.symbols)),
            }
        });
        let message = format!("In {}, nothing links {this} to {that}, and they differ.", self.name_of(clause));
        let (pair, paths) = (ends.map(|end| role(grammar, clause, end.root)), ends.map(|end| end.path.clone()));
        let anywhere = customs.links_anywhere.get(&paths).copied().unwrap_or(0);
        let siblings = customs.links.get(&(pair.clone(), paths)).copied().unwrap_or(0);
        let evidence = Evidence::of(Sign::LinkAdded)
            .with(Sign::Siblings, siblings as f32 / customs.pairs.get(&pair).map_or(1.0, |&all| all as f32))
            .with(Sign::Customary, damped(anywhere).min(3.0))
            .with(Sign::SameFeature, left.path.last() == right.path.last())
            .with(Sign::Sisters, left.root > 0)
            .with(Sign::Unheld, !self.has_link(rule, left.root, right.root))
            .with(Sign::Lonely, ends.iter().any(|end| self.is_lonely(clause, end.root, &end.path)));
        Some(self.change(Fault::MissingLink, clause, edit, message, evidence))
    }

    /// Whether a rule links anything in two of its categories.
    fn has_link(&self, rule: RuleId, left: usize, right: usize) -> bool {
        let fs = &self.grammar.rule(rule).fs;
        let nodes: FxHashSet<Value> = fs.paths_in(fs.root(left)).into_iter().map(|(_, value)| value).collect();
        fs.paths_in(fs.root(right)).iter().any(|(_, value)| !value.is_atom() && nodes.contains(value))
    }

    fn missing_values(
        &mut self,
        editor: &dyn Editor,
        customs: &Customs,
        clause: Clause,
        root: usize,
        tree: &Fs,
        node: usize,
    ) -> Vec<Change> {
        let (grammar, mut changes) = (self.grammar, Vec::new());
        let (own, holder, kind) = match clause {
            Clause::Rule(rule) => (&grammar.rule(rule).fs, Holder::Rule(rule, root), Sign::ValueAdded),
            Clause::Entry(entry) => {
                let entry = grammar.lexicon.entry(entry);
                (grammar.lexicon.category(entry), Holder::Entry(entry.span), Sign::ValueAddedToEntry)
            }
        };
        let role = role(grammar, clause, root);
        let macros = self.macros_at(clause, root);
        for (path, value) in tree.paths_in(tree.root(node)) {
            let Node::Atom(atom) = tree.node(value) else { continue };
            if own
                .follow(own.root(root), &path)
                .is_some_and(|value| !matches!(own.node(value), Node::Variable | Node::Set(_)))
            {
                continue;
            }
            let players = customs.players.get(&role).map_or(1.0, |&players| players as f32);
            let valued: usize =
                customs.values.get(&(role.clone(), path.clone())).map_or(0, |values| values.values().sum());
            let is_linked = own.follow(own.root(root), &path).is_some() && !self.is_lonely(clause, root, &path);
            for (siblings, other) in customs.other_values(&role, &path, atom) {
                let (names, wanted) = (
                    path.iter().map(|&feature| grammar.symbols.name(feature)).collect::<Vec<_>>(),
                    grammar.symbols.name(other),
                );
                let outcome =
                    format!("{} open, so it can be {} here.", grammar.symbols.path(&path), grammar.symbols.name(atom));
                let evidence = |kind| {
                    Evidence::of(kind)
                        .with(Sign::Siblings, valued as f32 / players)
                        .with(Sign::SameValue, siblings as f32 / players)
                        .with(Sign::Linked, is_linked)
                };
                let of = if root > 0 { format!("{}'s ", self.label_of(clause, root)) } else { "its ".to_owned() };
                if let Some(edit) = editor.with_value(grammar, holder, &names, wanted) {
                    let message = format!("{} leaves {of}{outcome}", capitalised(&self.name_of(clause)));
                    changes.push(self.change(Fault::MissingValue, clause, edit, message, evidence(kind)));
                }
                for &(name, span) in &macros {
                    let Some(edit) = editor.with_value(grammar, Holder::Macro(span), &names, wanted) else { continue };
                    let message = format!("The macro {name}, which {} uses, leaves {outcome}", self.name_of(clause));
                    let evidence = evidence(Sign::ValueAddedToMacro).with(Sign::Named, suggests(name, wanted));
                    changes.push(self.change(Fault::MissingValue, clause, edit, message, evidence));
                }
            }
        }
        changes
    }

    /// The names and definitions of the macros that describe a whole category of a clause.
    fn macros_at(&mut self, clause: Clause, root: usize) -> Vec<(&'a str, Span)> {
        let (grammar, mut macros) = (self.grammar, Vec::new());
        for fact in self.provenances.of(clause).facts.iter().filter(|fact| fact.site.anchor == Anchor::Category(root)) {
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
}

fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
