//! The clashes in one tree of a typed grammar, each with the definitions that its two types come from.
//!
//! Signs are too large to survey, and equal types share no node. So a clash is traced by its path: through
//! the tags of each rule and entry, and from each daughter to what fills it.

use rustc_hash::FxHashSet;

use super::relax::Candidate;
use super::trace::clause_of;
use super::{Clash, Giver, Origin, Relaxation, Want};
use crate::forest::{TreeNode, Way};
use crate::fs::{Cause, Conflict, Fs, Symbol, Types, Value, View, Workspace};
use crate::grammar::{About, Grammar, NodePlace, Statement};
use crate::limits::Budget;

const MOST_RELAXATIONS: usize = 40;
const MOST_LOOKUPS: usize = 120;
const LONGEST_PATH: usize = 24;

// What each sign adds to a relaxation's cost.
const PER_CLASH: f64 = 2.0;
const PER_NODE: f64 = 0.05;
/// For each side of a clash that only borrowed files speak of.
const BORROWED: f64 = 0.7;

/// A tree with all its unifications done, and their clashes forgiven.
struct Built<'a> {
    grammar: &'a Grammar,
    nodes: &'a [TreeNode],
    workspace: Workspace,
    /// By node: its mother and its daughters.
    roots: Vec<Vec<Value>>,
    /// The alternative of the start that fits best.
    goal: Option<usize>,
    /// Each with the node and the root where it was met, and the two types.
    clashes: Vec<(Clash, usize, usize, Option<[Symbol; 2]>)>,
}

impl<'a> Built<'a> {
    fn new(grammar: &'a Grammar, nodes: &'a [TreeNode]) -> Self {
        let mut built = Built {
            grammar,
            nodes,
            workspace: grammar.workspace(),
            roots: Vec::new(),
            goal: None,
            clashes: Vec::new(),
        };
        for node in nodes {
            let fs = match node.way {
                Way::Rule(rule, _) => grammar.rule(rule).fs.clone(),
                Way::Entry(entry) => grammar.category_of(grammar.lexicon.entry(entry)),
                Way::Terminal | Way::Extension(..) => unreachable!("a typed tree has only rules and entries"),
            };
            built.roots.push(built.workspace.load(&fs).roots().collect());
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            for (daughter, child) in (1..).zip(node.children.clone()) {
                built.unify([built.roots[index][daughter], built.roots[child][0]], index, daughter);
            }
        }
        let clashes_with = |goal: &Fs| {
            let mut workspace = built.workspace.clone();
            let goal = workspace.load(goal).root(0);
            workspace.unify_leniently(goal, built.roots[0][0], u8::MAX).unwrap_or(u8::MAX)
        };
        built.goal = (0..grammar.goals().len()).min_by_key(|&goal| clashes_with(&grammar.goals()[goal]));
        if let Some(goal) = built.goal {
            let goal = built.workspace.load(&grammar.goals()[goal]).root(0);
            built.unify([goal, built.roots[0][0]], 0, 0);
        }
        built.clashes.sort_by_key(|(clash, ..)| (clash.span.1, std::cmp::Reverse(clash.span.0)));
        built
    }

    /// Root 0 stands for the start category.
    fn unify(&mut self, [wanted, found]: [Value; 2], index: usize, root: usize) {
        let node = &self.nodes[index];
        let place = if let (Way::Rule(rule, _), 1..) = (node.way, root) { Some((rule, root)) } else { None };
        let below = if root == 0 { 0 } else { node.children.start + root - 1 };
        let givers = [place.map_or(Giver::Start, |(rule, root)| Giver::Rule(rule, root)), giver(&self.nodes[below], 0)];
        Conflict::each(&mut self.workspace, &self.grammar.symbols, wanted, found, |workspace, conflict, _| {
            let sorts =
                if let Some(Cause::Types(left, right)) = workspace.failure.cause { Some([left, right]) } else { None };
            let origins = givers.map(|giver| vec![Origin::of(giver, index, None)]);
            let clash = Clash {
                place,
                span: (node.start, node.end),
                conflict,
                origins,
                want: Want::Value,
                terms: None,
                links: Vec::new(),
            };
            self.clashes.push((clash, index, root, sorts));
            true
        });
    }

    /// Everything that is said of the node at a place, the nearest first.
    fn said_of(&self, types: &Types, whole: Option<&Fs>, first: (usize, NodePlace)) -> Vec<Origin> {
        let front_end = self.grammar.front_end.as_deref().expect("a typed grammar has one");
        let (mut said, mut seen) = (Vec::new(), FxHashSet::default());
        // `None` is the start category.
        let mut pending = std::collections::VecDeque::from([(Some(first.0), first.1)]);
        for _ in 0..MOST_LOOKUPS {
            let mut unseen = std::iter::from_fn(|| pending.pop_front())
                .filter(|next| next.1.1.len() <= LONGEST_PATH && !seen.contains(next));
            let Some((node, place)) = unseen.next() else { break };
            let about = node.and_then(|node| clause_of(self.nodes[node].way)).map(About::Clause);
            let Some(about) = about.or(self.goal.map(About::Start)) else { continue };
            let first_root: usize = self.roots[..node.unwrap_or(0)].iter().map(Vec::len).sum();
            let sort_at = |root: usize, path: &[Symbol]| {
                Some(types.follow(View::of(whole?, whole?.root(first_root + root)), path)?.sort)
            };
            let (statements, places) = front_end.statements(self.grammar, about, &place, &sort_at);
            let giver = node.map_or(Giver::Start, |node| giver(&self.nodes[node], place.0));
            said.extend(statements.into_iter().map(|statement| Origin::of(giver, node.unwrap_or(0), Some(statement))));
            for (root, path) in places.into_iter().chain([place]) {
                let (other, other_root) = self.across(node, root);
                pending.push_back((other, (other_root, path.clone())));
                seen.insert((node, (root, path)));
            }
        }
        said
    }

    /// The root that one has been unified with.
    fn across(&self, node: Option<usize>, root: usize) -> (Option<usize>, usize) {
        match (node, root) {
            (None, _) => (Some(0), 0),
            (Some(node), 1..) => (Some(self.nodes[node].children.start + root - 1), 0),
            (Some(node), 0) => match self.nodes.iter().position(|parent| parent.children.contains(&node)) {
                Some(parent) => (Some(parent), 1 + node - self.nodes[parent].children.start),
                None => (None, 0),
            },
        }
    }

    fn traced(mut self, types: &Types) -> Vec<Clash> {
        let whole = self.workspace.extract(&self.roots.concat()).ok().map(|fs| fs.to_fs());
        let mut clashes = Vec::new();
        for (mut clash, node, root, sorts) in std::mem::take(&mut self.clashes) {
            let said = self.said_of(types, whole.as_ref(), (node, (root, clash.conflict.path.clone())));
            for (side, [own, other]) in
                sorts.into_iter().flat_map(|[left, right]| [[left, right], [right, left]]).enumerate()
            {
                let origins = behind(types, &said, own, other);
                if !origins.is_empty() {
                    clash.origins[side] = origins;
                }
            }
            clashes.push(clash);
        }
        clashes
    }
}

/// The statements that make a node `own` and keep it from being `other`: each by itself if any does, or else together.
fn behind(types: &Types, said: &[Origin], own: Symbol, other: Symbol) -> Vec<Origin> {
    let sort = |origin: &Origin| origin.statement.as_ref().map_or(own, |statement| statement.sort);
    let mut origins: Vec<&Origin> = said
        .iter()
        .filter(|origin| types.subsumes(sort(origin), own) && !types.subsumes(sort(origin), other))
        .collect();
    if origins.iter().any(|origin| types.meet(sort(origin), other).is_none()) {
        origins.retain(|origin| types.meet(sort(origin), other).is_none());
    }
    origins.sort_by_key(|origin| origin.statement.as_ref().map(|own| (own.is_wholly_borrowed(), own.is_inferred)));
    let mut seen = FxHashSet::default();
    origins
        .into_iter()
        .filter(|origin| seen.insert(origin.statement.as_ref().map(|statement| (&statement.within, statement.sort))))
        .cloned()
        .collect()
}

fn giver(node: &TreeNode, root: usize) -> Giver {
    match node.way {
        Way::Rule(rule, _) => Giver::Rule(rule, root),
        Way::Entry(entry) => Giver::Entry(entry, node.start),
        Way::Terminal | Way::Extension(..) => Giver::Start,
    }
}

impl Origin {
    fn of(giver: Giver, node: usize, statement: Option<Statement>) -> Self {
        Origin { giver, node, steps: Vec::new(), path: Vec::new(), name: None, statement }
    }
}

impl Statement {
    fn is_wholly_borrowed(&self) -> bool {
        self.is_borrowed && self.brought_by.iter().all(|above| above.is_borrowed)
    }
}

/// Their origins are only the rule that meets them, and what fills its daughter.
pub(super) fn in_tree(grammar: &Grammar, nodes: &[TreeNode]) -> Vec<Clash> {
    Built::new(grammar, nodes).clashes.into_iter().map(|(clash, ..)| clash).collect()
}

/// Traces the smallest candidates while time lasts, and keeps one of those that have the same causes.
pub(super) fn best_first(
    grammar: &Grammar,
    types: &Types,
    mut candidates: Vec<Candidate>,
    budget: &Budget,
) -> Vec<Relaxation> {
    candidates.sort_by_key(|candidate| (candidate.clashes.len(), candidate.tree.len()));
    let (mut ranked, mut seen) = (Vec::new(), FxHashSet::default());
    for Candidate { tree, .. } in candidates {
        if ranked.len() == MOST_RELAXATIONS || !ranked.is_empty() && budget.is_late() {
            break;
        }
        let clashes = Built::new(grammar, &tree).traced(types);
        let firsts = |clash: &Clash| clash.origins.each_ref().map(|side| side[0].statement.clone());
        let mut causes: Vec<_> = clashes.iter().flat_map(firsts).map(|first| first.map(|first| first.span)).collect();
        causes.sort();
        causes.dedup();
        let borrowed = clashes
            .iter()
            .flat_map(firsts)
            .filter(|first| first.as_ref().is_none_or(Statement::is_wholly_borrowed))
            .count();
        let cost = PER_CLASH * clashes.len() as f64 + PER_NODE * tree.len() as f64 + BORROWED * borrowed as f64;
        if causes.contains(&None) || seen.insert(causes) {
            ranked.push(Relaxation { clashes, other_form: None, repair: None, cost });
        }
    }
    ranked.sort_by(|left, right| left.cost.total_cmp(&right.cost));
    ranked
}

/// The position of a word that has no edge, if it is not the only word.
pub(super) fn first_unbuilt(grammar: &Grammar, forms: &[String]) -> Option<usize> {
    let lattice = (grammar.types.is_some() && forms.len() > 1).then(|| grammar.lattice(forms))?;
    let covered: Vec<(usize, usize)> =
        lattice.tokens().iter().map(|token| lattice.positions(token.start, token.end)).collect();
    let is_bare = |&position: &usize| !covered.iter().any(|&(start, end)| (start..end).contains(&position));
    // The preprocessor may have dropped a word, which is then no fault.
    (0..forms.len()).filter(is_bare).find(|&position| grammar.lattice(&forms[position..=position]).last() > 0)
}
