//! Edits that take the parses of a sentence away: a value or a coreference in one of the writer's definitions, a type
//! that is more particular, or a rule or an entry fewer.
//!
//! A tree shows what every path of its rules and entries came to. Any usual constraint that it breaks is a candidate,
//! in the rule or entry and in each type above it. These are thousands, so they are judged without loading them: a
//! constraint rules a tree out if a node that would inherit it breaks it. The trees of other sentences show in the same
//! way what else it would cost.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::TypedContext;
use super::paths::{PathModel, ResolvedPath};
use crate::chart::Parser;
use crate::explain::repair::cues::{Cue, Cues, damped};
use crate::explain::repair::{Change, Context, Fault, likeliest_first, parse};
use crate::explain::trace::clause_of;
use crate::forest::{Count, Counts, Forest, Tree, TreeNode};
use crate::fs::{Fs, Path, Symbol, View};
use crate::grammar::Clause;
use crate::grammar::typed::definition::{Defined, ListType};
use crate::grammar::typed::describer::Describer;
use crate::grammar::typed::signature::dotted;
use crate::limits::Budget;
use crate::notation::Splice;

const TREES_OF_THE_SENTENCE: usize = 12;
const TREES_OF_ANOTHER: usize = 3;
const MOST_VALUES: usize = 70;
const MOST_COREFERENCES: usize = 15;
const MOST_FOR_A_DEFINITION: usize = 3;
const MOST_RELATIVES: usize = 40;
/// A path of about this log probability is as usual as most that are written.
const USUAL: f32 = -7.0;
/// A prime, so that its multiples spread over any number of trees.
const STRIDE: u64 = 1_000_003;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constraint {
    Value(Path, Symbol),
    Coreference(Path, Path),
    /// The rule or entry is taken out.
    Never,
}

/// A tree in which each rule has its daughters in it, so that paths are as they are written.
struct ResolvedTree {
    nodes: Vec<(Clause, (usize, usize))>,
    /// Has a root for each node.
    categories: Fs,
}

/// Some trees of one sentence.
type Trees = Vec<ResolvedTree>;

struct Search<'a> {
    cx: TypedContext<'a>,
    model: PathModel,
    /// What the definition of each rule and entry in a tree describes.
    wholes: FxHashMap<Clause, Fs>,
    own: Trees,
    /// Those of other sentences: that should keep a parse, and that should not.
    good: Vec<Trees>,
    bad: Vec<Trees>,
}

fn view(fs: &Fs, root: usize) -> View<'_> {
    View::of(fs, fs.root(root))
}

pub(in super::super) fn add(context: &Context, parses: (&Forest, &Counts), budget: &mut Budget) -> Vec<Change> {
    let cx = TypedContext::of(context);
    let entries = cx.entry_classes(budget).into_iter().map(|class| class.model);
    let model = PathModel::of(cx, cx.signature.definitions.iter().chain(&cx.typed.rules).chain(entries));
    let (wholes, own, good, bad) = Default::default();
    let mut search = Search { cx, model, wholes, own, good, bad };
    search.own = search.trees(parses, TREES_OF_THE_SENTENCE, budget);
    search.parse_others(&mut budget.within(0.4));

    let (mut changes, mut seen) = (Vec::new(), FxHashSet::default());
    let Some(tree) = search.own.first() else { return changes };
    for (index, &(clause, words)) in tree.nodes.iter().enumerate() {
        let constraints = search.broken_constraints(tree, index);
        let instance = cx.typed.definition_of(cx.grammar, clause);
        for defined in cx.lineage(instance) {
            let is_new =
                |(constraint, _): &&(Constraint, f32)| seen.insert((defined.parts[0].span(), constraint.clone()));
            let own = search.best_for(
                defined,
                constraints.iter().filter(is_new),
                (clause, view(&tree.categories, index)),
                budget,
            );
            changes.extend(own.into_iter().map(|change| Change { words, ..change }));
        }
        if let Clause::Entry(_) = clause {
            changes.extend(other_types(cx, instance).into_iter().map(|change| Change { words, ..change }));
        }
    }
    changes
}

/// For an entry, the types below its own and beside it that other entries have.
fn other_types(cx: TypedContext, entry: &Defined) -> Vec<Change> {
    let Some(own) = cx.signature.parents_of(entry).next() else { return Vec::new() };
    let mut others: Vec<Symbol> = cx.signature.subtypes(own).chain(cx.signature.siblings(own)).collect();
    others.retain(|&other| cx.grammar.lexicon.categories().iter().any(|fs| view(fs, 0).sort == other));
    let (old, choices, mut changes) = (cx.grammar.symbols.name(own), damped(others.len()), Vec::new());
    for other in others {
        let new = cx.grammar.symbols.name(other);
        let message =
            format!("The entry {} has the type {old}, where {new} would keep it out of these words.", cx.name(entry));
        let cues = Cues::of(Cue::Retyped)
            .with(Cue::Similarity, strsim::normalized_levenshtein(old, new) as f32 - 1.0)
            .with(Cue::Choices, choices);
        changes.extend(
            cx.editor
                .with_first_type(entry, other)
                .map(|splice| cx.change(Fault::Category, entry, splice, message, cues)),
        );
    }
    likeliest_first(&mut changes);
    changes.truncate(2);
    changes
}

impl<'a> Search<'a> {
    fn parse_others(&mut self, budget: &mut Budget) {
        let context = self.cx.context;
        let (mut good, mut bad): (Vec<&[String]>, Vec<&[String]>) =
            (context.samples.accepted.iter().map(Vec::as_slice).collect(), Vec::new());
        if let Some(corpus) = &context.corpus {
            good.extend(corpus.accepted().map(|line| &line.forms[..]));
            bad.extend(
                corpus
                    .failures()
                    .filter(|line| line.expected == Some(Count::zero()))
                    .map(|line| &line.forms[..])
                    .take(12),
            );
        }
        let mut parser = Parser::new(self.cx.grammar.clone(), context.mode);
        for (is_good, forms) in
            bad.into_iter().map(|forms| (false, forms)).chain(good.into_iter().map(|forms| (true, forms)))
        {
            let Some(counts) = parse(&mut parser, forms, budget).filter(|_| !budget.is_late()) else { return };
            let trees = self.trees((parser.forest(), &counts), TREES_OF_ANOTHER, budget);
            if is_good { &mut self.good } else { &mut self.bad }.extend(Some(trees).filter(|trees| !trees.is_empty()));
        }
    }

    fn trees(&mut self, (forest, counts): (&Forest, &Counts), most: usize, budget: &Budget) -> Trees {
        let total = counts.unpackable();
        let numbers =
            (0..most).map(BigUint::from).take_while(|number| *number < total).map(|number| number * STRIDE % &total);
        let derivations = numbers.filter_map(|number| Tree::derivation(forest, counts, number, &budget.limits).ok()?);
        derivations.filter_map(|nodes| self.resolve(&nodes, budget)).collect()
    }

    fn resolve(&mut self, tree: &[TreeNode], budget: &Budget) -> Option<ResolvedTree> {
        let (cx, mut nodes, mut roots) = (self.cx, Vec::new(), Vec::new());
        let mut workspace = cx.signature.workspace();
        for node in tree {
            let clause = clause_of(node.way)?;
            if let std::collections::hash_map::Entry::Vacant(place) = self.wholes.entry(clause) {
                place.insert(Describer::new(cx.signature).whole(cx.typed.definition_of(cx.grammar, clause)).ok()?);
            }
            roots.push(workspace.load(&self.wholes[&clause]).root(0));
            nodes.push((clause, (node.start, node.end)));
        }
        for (node, &mother) in tree.iter().zip(&roots) {
            for (root, child) in (1..).zip(node.children.clone()) {
                let daughter = workspace.descend(mother, &cx.typed.path_to_root(root))?;
                workspace.unify(daughter, roots[child]).ok()?;
            }
        }
        budget.charge(workspace.size());
        Some(ResolvedTree { nodes, categories: workspace.extract(&roots).ok()?.to_fs() })
    }

    /// The likeliest constraints that a node breaks though its clause alone does not, each with its log probability.
    fn broken_constraints(&self, tree: &ResolvedTree, index: usize) -> Vec<(Constraint, f32)> {
        let (cx, types, clause) = (self.cx, &self.cx.signature.types, tree.nodes[index].0);
        let ([first, _], arguments) = (cx.signature.list_features(), cx.signature.feature_named("ARGS"));
        // An edge forgets its daughters, so only the rule that takes them can constrain them.
        let is_daughters = |feature| cx.grammar.symbols.name(feature).ends_with("DTR") || Some(feature) == arguments;
        let allowed = |path: &[Symbol], feature: Symbol| match cx.grammar.symbols.name(feature) {
            _ if is_daughters(feature) => path.is_empty() && matches!(clause, Clause::Rule(_)),
            name if name != "INFLECTED" && cx.grammar.conventions.bookkeeping.contains(&name) => false,
            _ => {
                feature != cx.typed.orth_path[0]
                    && (feature != first || path.iter().filter(|&&own| own == first).count() < 2)
            }
        };
        let mut paths = self.model.paths(cx, [view(&self.wholes[&clause], 0), view(&tree.categories, index)], allowed);
        paths.sort_by(|left, right| right.log_probability.total_cmp(&left.log_probability));

        let mut values = Vec::new();
        for ResolvedPath { path, own, found, log_probability } in paths.iter().filter(|path| path.own != path.found) {
            let written = self.model.values_of(path[path.len() - 1]).iter();
            let broken =
                written.filter(|(sort, _)| types.meet(*sort, *own).is_some() && types.meet(*sort, *found).is_none());
            values.extend(
                broken
                    .take(4)
                    .map(|&(sort, share)| (Constraint::Value(path.clone(), sort), log_probability + 0.5 * share.ln())),
            );
        }
        values.sort_by(|left, right| right.1.total_cmp(&left.1));
        values.truncate(MOST_VALUES);

        // Only like features are linked, and only those with plain values, as agreement has.
        paths.retain(|path| {
            types.constrained_like(path.found).is_none() && Some(path.found) != cx.signature.list_type(ListType::Null)
        });
        paths.truncate(300);
        let mut links = Vec::new();
        for (index, right) in paths.iter().enumerate() {
            for left in paths[..index].iter().filter(|left| left.path.last() == right.path.last()) {
                let is_open = types.meet(left.own, right.own).is_some();
                if is_open && types.meet(left.found, right.found).is_none() {
                    let log_probability = 0.6 * (left.log_probability + right.log_probability);
                    links.push((Constraint::Coreference(left.path.clone(), right.path.clone()), log_probability));
                }
            }
        }
        links.sort_by(|left, right| right.1.total_cmp(&left.1));
        links.truncate(MOST_COREFERENCES);
        [values, links, vec![(Constraint::Never, USUAL)]].concat()
    }

    /// The type at a path. The outer `None` says that a node on the way cannot have its feature, and the inner that it
    /// does not have it yet.
    fn type_at<'v>(&'v self, mut node: View<'v>, path: &[Symbol]) -> Option<Option<Symbol>> {
        let (signature, types) = (self.cx.signature, &self.cx.signature.types);
        for &feature in path {
            match types.child(node, feature) {
                Some(child) => node = child,
                None => {
                    let introducer = signature.introducers[feature.index() - signature.first_feature.index()]?;
                    return types.meet(node.sort, types.symbol(introducer)).map(|_| None);
                }
            }
        }
        Some(Some(node.sort))
    }

    fn breaks(&self, node: View, constraint: &Constraint) -> bool {
        let ends = match constraint {
            Constraint::Value(path, sort) => self.type_at(node, path).zip(Some(Some(*sort))),
            Constraint::Coreference(left, right) => self.type_at(node, left).zip(self.type_at(node, right)),
            Constraint::Never => None,
        };
        ends.is_none_or(|(left, right)| {
            left.zip(right).is_some_and(|(left, right)| self.cx.signature.types.meet(left, right).is_none())
        })
    }

    fn constraint_of(&self, sort: Symbol) -> Option<View<'a>> {
        let types = &self.cx.signature.types;
        Some(view(types.constraint(types.constrained_like(sort)?).ok()?, 0))
    }

    /// The best few of some constraints as edits of a definition, which the `clause` at a `node` of the tree inherits.
    fn best_for<'c>(
        &self,
        defined: &'a Defined,
        constraints: impl Iterator<Item = &'c (Constraint, f32)>,
        (clause, node): (Clause, View),
        budget: &Budget,
    ) -> Vec<Change> {
        let (cx, signature, sort) = (self.cx, self.cx.signature, self.cx.sort_of(defined));
        let inherits = |other: &Clause| {
            sort.map_or(*other == clause, |sort| signature.types.subsumes(sort, view(&self.wholes[other], 0).sort))
        };
        // By sentence and tree: the nodes that would inherit a constraint.
        let [own, good, bad] = [std::slice::from_ref(&self.own), &self.good, &self.bad].map(|sentences| {
            let in_tree = |tree| heirs_in(tree, &inherits);
            let sentences = sentences.iter().map(|trees| trees.iter().map(in_tree).collect::<Vec<_>>());
            sentences.filter(|trees| trees.iter().all(|nodes| !nodes.is_empty())).collect::<Vec<_>>()
        });
        if own.is_empty() {
            return Vec::new();
        }
        // A constraint that a subtype or an instance contradicts would not load.
        let mut below: Vec<Symbol> = sort.into_iter().collect();
        for next in 0..MOST_RELATIVES {
            let Some(&sort) = below.get(next) else { break };
            below.extend(signature.subtypes(sort));
        }
        let mut heirs: Vec<View> = below.into_iter().filter_map(|sort| self.constraint_of(sort)).collect();
        heirs.extend(self.wholes.iter().filter(|(other, _)| inherits(other)).map(|(_, whole)| view(whole, 0)));
        let instances = if sort.is_none() { self.sibling_instances(defined) } else { Vec::new() };
        let siblings = sort
            .into_iter()
            .flat_map(|sort| signature.siblings(sort))
            .take(MOST_RELATIVES)
            .filter_map(|sort| self.constraint_of(sort));
        let siblings: Vec<View> = siblings.chain(instances.iter().map(|fs| view(fs, 0))).collect();

        let mut scored: Vec<(&Constraint, Cues)> = Vec::new();
        for (constraint, log_probability) in constraints {
            budget.charge(50 * (heirs.len() + good.len() + siblings.len()));
            let ruled_out = |sentences: &[Vec<Vec<View>>]| {
                sentences
                    .iter()
                    .filter(|trees| trees.iter().all(|nodes| nodes.iter().any(|&node| self.breaks(node, constraint))))
                    .count()
            };
            let is_possible = match constraint {
                Constraint::Never => sort.is_none(),
                _ => !heirs.iter().any(|&heir| self.breaks(heir, constraint)),
            };
            if !is_possible || ruled_out(&own) == 0 {
                continue;
            }
            let mut cues = match constraint {
                Constraint::Value(path, value) => {
                    let own = self.type_at(view(&self.wholes[&clause], 0), path).flatten();
                    let theirs = siblings.iter().filter_map(|&sibling| self.type_at(sibling, path)?);
                    let general = own.or_else(|| signature.most_general_value(path[path.len() - 1]));
                    let stricter: Vec<Symbol> = theirs
                        .filter(|&other| {
                            general.is_some_and(|own| own != other && signature.types.subsumes(own, other))
                        })
                        .collect();
                    let share = |count: usize| count as f32 / (siblings.len() + 1) as f32;
                    let is_of_own_sign = !path.contains(&signature.list_features()[0]);
                    Cues::of(Cue::TypeConstrained)
                        .with(Cue::Categorial, is_of_own_sign && signature.types.constrained_like(*value).is_some())
                        .with(Cue::Siblings, share(stricter.len()))
                        .with(Cue::SameValue, share(stricter.iter().filter(|&other| other == value).count()))
                }
                Constraint::Coreference(path, _) => {
                    let feature = cx.grammar.symbols.name(path[path.len() - 1]);
                    Cues::of(Cue::Coreferenced).with(Cue::Categorial, cx.grammar.conventions.spine.contains(&feature))
                }
                Constraint::Never => Cues::of(Cue::Removed),
            };
            cues.set(Cue::UsualPath, log_probability - USUAL);
            let lost = ruled_out(&good);
            cues.set(Cue::Sweeping, (lost as f32 + 0.5) / (good.len() + 1) as f32);
            // The trial will put what really happens in the place of these estimates.
            match &cx.context.corpus {
                Some(corpus) => {
                    cues.set(Cue::Broken, damped(lost));
                    cues.set(Cue::Unmended, damped(corpus.faults().saturating_sub(2 * ruled_out(&bad))));
                }
                None => cues.set(Cue::LostByConstraint, damped(lost)),
            }
            scored.push((constraint, cues));
        }
        scored.sort_by(|left, right| right.1.score().total_cmp(&left.1.score()));
        // Several paths lead to one node, so one constraint for each feature is enough.
        let mut features = FxHashSet::default();
        scored.retain(|(constraint, _)| match constraint {
            Constraint::Value(path, _) => features.insert((path.last(), false)),
            Constraint::Coreference(path, _) => features.insert((path.last(), true)),
            Constraint::Never => true,
        });
        let best = scored.into_iter().take(MOST_FOR_A_DEFINITION);
        best.filter_map(|(constraint, cues)| self.written(defined, (clause, node), constraint, cues)).collect()
    }

    /// What some other rules or entries of the same type describe.
    fn sibling_instances(&self, instance: &Defined) -> Vec<Fs> {
        let (cx, sort) = (self.cx, self.cx.signature.parents_of(instance).next());
        let all = cx.typed.rules.iter().chain(cx.typed.entries.iter().map(|entry| &entry.defined));
        let others = all.filter(|other| other.name != instance.name && cx.signature.parents_of(other).next() == sort);
        others.take(MOST_RELATIVES / 2).filter_map(|other| Describer::new(cx.signature).whole(other).ok()).collect()
    }

    fn written(
        &self,
        defined: &Defined,
        (clause, node): (Clause, View),
        constraint: &Constraint,
        cues: Cues,
    ) -> Option<Change> {
        let (cx, instance) = (self.cx, self.cx.typed.definition_of(self.cx.grammar, clause));
        let (name, user) = (cx.name(defined), cx.context.name_of(clause));
        let owner = if std::ptr::eq(defined, instance) { user } else { format!("{name}, which {user} inherits from") };
        let found = |path: &Path| Some(cx.editor.value(self.type_at(node, path)??));
        let path_name = |path: &Path| dotted(&cx.grammar.symbols, path);
        let (fault, splice, message) = match constraint {
            Constraint::Value(path, sort) => (
                Fault::MissingValue,
                cx.editor.with_value(defined, path, *sort)?,
                format!("In {owner}, {} is left open, so it can be {} here.", path_name(path), found(path)?),
            ),
            Constraint::Coreference(left, right) => (
                Fault::MissingLink,
                cx.editor.with_coreference(defined, [left, right])?,
                format!(
                    "In {owner}, nothing links {} ({}) to {} ({}).",
                    path_name(left),
                    found(left)?,
                    path_name(right),
                    found(right)?
                ),
            ),
            Constraint::Never => (
                Fault::Surplus,
                Splice::new(defined.parts[0].span(), ""),
                format!("Every parse needs {owner}, which may be one too many."),
            ),
        };
        let rule = if let Clause::Rule(_) = clause { Some(cx.name(instance).to_owned()) } else { None };
        let see = (!std::ptr::eq(defined, instance)).then(|| instance.parts[0].name_span()).into_iter().collect();
        Some(Change { rule, see, ..cx.change(fault, defined, splice, message, cues) })
    }
}

fn heirs_in<'t>(tree: &'t ResolvedTree, inherits: &impl Fn(&Clause) -> bool) -> Vec<View<'t>> {
    let heirs = tree.nodes.iter().enumerate().filter(|(_, (clause, _))| inherits(clause));
    heirs.map(|(index, _)| view(&tree.categories, index)).collect()
}
