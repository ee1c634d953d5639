//! Edits that take a parse away: a link between values that differ, or a value that a clause leaves open.
//!
//! A tree shows what every feature came to. A constraint that its categories break is a candidate, and
//! is the likelier the more of the clause's siblings have it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Evidence, Sign, damped};
use super::habits::label_in;
use super::values::{atoms_in, macro_at, suggests};
use super::{Change, Fault, Proposer};
use crate::explain::trace::clause_of;
use crate::forest::Tree;
use crate::fs::{Fs, Node, Step, Symbol, Value, Workspace, summary};
use crate::grammar::{Anchor, Clause, EntryId, Grammar, RuleId, Says, Site};
use crate::notation::{Editor, Holder};
use crate::source::Span;

const DEEPEST: usize = 5;
const MOST_PATHS: usize = 300;
const MOST_ENTRIES: usize = 10_000;
const FEW_PATHS: usize = 16;
/// A feature with more values than this holds a word or a meaning, and constrains nothing.
const LARGEST_CLASS: usize = 60;
/// So does one whose values are words, each in no more entries than this.
const MOST_READINGS: usize = 6;
const MOST_VALUES: usize = 3;

type Path = Vec<Symbol>;

/// Each value in a category, with the features that lead to it, the nearest first.
fn paths_in(fs: &Fs, category: Value) -> Vec<(Path, Value)> {
    fs.paths_below(category, DEEPEST, MOST_PATHS)
}

/// The part that a category plays, which its siblings play too: its label, and whether it is an entry,
/// a mother or a daughter.
type Role = (String, usize);

fn role(grammar: &Grammar, clause: Clause, root: usize) -> Role {
    match clause {
        Clause::Rule(rule) => (label_in(grammar, grammar.rule(rule), root), 1 + root.min(1)),
        Clause::Entry(entry) => {
            let fs = grammar.lexicon.category(grammar.lexicon.entry(entry));
            // Entries without a name are told apart by the first macro that they use.
            let first_macro = || {
                let fact = grammar.provenance(clause).facts.into_iter().find(|fact| fact.spans.len() > 1)?;
                Some(macro_at(grammar, fact.spans[0])?.0.name.clone())
            };
            (grammar.label(fs, fs.root(0)).or_else(first_macro).unwrap_or_default(), 0)
        }
    }
}

/// The constraints that a grammar has, counted.
#[derive(Default)]
pub(super) struct Customs {
    players: FxHashMap<Role, usize>,
    values: FxHashMap<(Role, Path), FxHashMap<Symbol, usize>>,
    /// The features that hold a name, a word or a meaning.
    open: FxHashSet<Symbol>,
    classes: FxHashMap<Symbol, FxHashMap<Symbol, usize>>,
    pairs: FxHashMap<[Role; 2], usize>,
    links: FxHashMap<([Role; 2], [Path; 2]), usize>,
    links_anywhere: FxHashMap<[Path; 2], usize>,
}

impl Customs {
    pub fn of(grammar: &Grammar) -> Self {
        let mut customs = Customs::default();
        let mut seen = FxHashSet::default();
        for (id, entry) in
            (0..).zip(grammar.lexicon.entries()).filter(|(_, entry)| seen.insert(entry.category)).take(MOST_ENTRIES)
        {
            let fs = grammar.lexicon.category(entry);
            customs.count_values(role(grammar, Clause::Entry(EntryId(id)), 0), fs, &paths_in(fs, fs.root(0)));
        }
        for id in grammar.rule_ids().filter(|&rule| !grammar.rule(rule).fs.is_atomic()) {
            let (fs, roots) = (&grammar.rule(id).fs, 0..=grammar.rule(id).arity);
            let roles: Vec<Role> = roots.clone().map(|root| role(grammar, Clause::Rule(id), root)).collect();
            let paths: Vec<_> = roots.map(|root| paths_in(fs, fs.root(root))).collect();
            for (right, own) in paths.iter().enumerate() {
                customs.count_values(roles[right].clone(), fs, own);
                for left in 0..right {
                    let pair = [roles[left].clone(), roles[right].clone()];
                    for (path, value) in own.iter().filter(|(_, value)| !value.is_atom()) {
                        for (other, _) in paths[left].iter().filter(|(_, other)| other == value) {
                            let ends = [other.clone(), path.clone()];
                            *customs.links.entry((pair.clone(), ends.clone())).or_default() += 1;
                            *customs.links_anywhere.entry(ends).or_default() += 1;
                        }
                    }
                    *customs.pairs.entry(pair).or_default() += 1;
                }
            }
        }
        for (&feature, class) in &customs.classes {
            let words =
                class.keys().filter(|&&atom| grammar.lexicon.word(grammar.symbols.name(atom)).is_some()).count();
            if class.len() > LARGEST_CLASS
                || 4 * words > 3 * class.len() && class.values().all(|&uses| uses <= MOST_READINGS)
            {
                customs.open.insert(feature);
            }
        }
        let usual = grammar.conventions.meaning_features.iter().filter_map(|name| grammar.symbols.get(name));
        customs.open.extend(usual.chain(grammar.naming_features()).chain(grammar.gloss_feature));
        customs
    }

    fn count_values(&mut self, role: Role, fs: &Fs, paths: &[(Path, Value)]) {
        for (path, value) in paths {
            let (Node::Atom(atom), Some(&feature)) = (fs.node(*value), path.last()) else { continue };
            *self.values.entry((role.clone(), path.clone())).or_default().entry(atom).or_default() += 1;
            *self.classes.entry(feature).or_default().entry(atom).or_default() += 1;
        }
        *self.players.entry(role).or_default() += 1;
    }

    /// The atoms that a feature takes, other than this one, with how many of the siblings have each, the commonest first.
    fn other_values(&self, role: &Role, path: &Path, atom: Symbol) -> Vec<(usize, Symbol)> {
        let feature = path.last().filter(|feature| !self.open.contains(feature));
        let Some(class) = feature.and_then(|feature| self.classes.get(feature)) else { return Vec::new() };
        let own = self.values.get(&(role.clone(), path.clone()));
        let mut others: Vec<(usize, usize, Symbol)> = Vec::new();
        for (&other, &anywhere) in class.iter().filter(|(other, _)| **other != atom) {
            others.push((own.and_then(|own| own.get(&other)).copied().unwrap_or(0), anywhere, other));
        }
        others.sort_by_key(|&other| std::cmp::Reverse(other));
        others.into_iter().take(MOST_VALUES).map(|(siblings, _, other)| (siblings, other)).collect()
    }
}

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
            let paths = paths_in(&local, category);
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
        let nodes: FxHashSet<Value> = paths_in(fs, fs.root(left)).into_iter().map(|(_, value)| value).collect();
        paths_in(fs, fs.root(right)).iter().any(|(_, value)| !value.is_atom() && nodes.contains(value))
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
        for (path, value) in paths_in(tree, tree.root(node)) {
            let Node::Atom(atom) = tree.node(value) else { continue };
            if own.follow(own.root(root), &path).is_some_and(|value| !matches!(own.node(value), Node::Variable)) {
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
