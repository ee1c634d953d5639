//! The clashes in one tree, each with the rules and entries that its two values come from.
//!
//! The tree's rules and entries are loaded with their atoms pinned, so that each value is a node of
//! its own. When two nodes clash, the values that have been merged into each are its origins. Types cannot be
//! pinned, so their origins are left to be [traced](super::trace).

use rustc_hash::FxHashSet;

use crate::forest::{TreeNode, Way};
use crate::fs::{Cause, Conflict, Fs, Node, Step, Symbol, Value, Workspace, steps};
use crate::grammar::{Action, Clause, EntryId, Fact, Grammar, Procedure, Rule, RuleId};
use crate::source::Span;

/// What brings a value to a clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contributor {
    /// An entry, and the position of its word.
    Entry(EntryId, usize),
    /// A rule, and which of its categories: 0 for the mother.
    Rule(RuleId, usize),
    Start,
}

#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub contributor: Contributor,
    /// The place of the contributor among the nodes of its tree.
    pub(super) node: usize,
    /// Where the value is in the contributor's category.
    pub steps: Vec<Step>,
    /// The features among those steps.
    pub path: Vec<Symbol>,
    /// The atom or functor.
    pub name: Option<Symbol>,
    /// For a type, the words that give it.
    pub fact: Option<Fact>,
    /// For a type, the position of the word whose entry or lexical rule gives it.
    pub word: Option<usize>,
    /// For a type, the links that carry it to the clash.
    pub(super) route: Vec<(Clause, Fact)>,
}

impl Origin {
    /// The contributor as a whole.
    pub(super) fn of(contributor: Contributor, node: usize) -> Self {
        Origin {
            contributor,
            node,
            steps: Vec::new(),
            path: Vec::new(),
            name: None,
            fact: None,
            word: None,
            route: Vec::new(),
        }
    }
}

impl Contributor {
    /// The mother (0) or a daughter of the rule or entry at a node.
    pub(super) fn at(node: &TreeNode, root: usize) -> Contributor {
        match node.way {
            Way::Rule(rule, _) => Contributor::Rule(rule, root),
            Way::Entry(entry) => Contributor::Entry(entry, node.start),
            Way::Terminal | Way::Extension(..) => Contributor::Start,
        }
    }
}

/// What the rule asks of the daughter that does not fit.
#[derive(Clone, Debug)]
pub(crate) enum Want {
    /// The first `depth` features of the clash's path lead to the same value as `path` in another daughter.
    Same {
        depth: usize,
        daughter: usize,
        path: Vec<Symbol>,
    },
    Value,
    /// The logical constraint that is written here.
    Test(Span),
}

#[derive(Clone, Debug)]
pub(crate) struct Clash {
    /// The rule and its daughter, from 1; `None` where a whole parse clashes with the start category.
    pub place: Option<(RuleId, usize)>,
    pub span: (usize, usize),
    /// The value that is wanted comes first, and then the one that is found.
    pub conflict: Conflict,
    pub origins: [Vec<Origin>; 2],
    pub want: Want,
    /// The two categories, where they are terms and an argument clashes.
    pub terms: Option<[String; 2]>,
    /// What carries the two values to each other.
    pub links: Vec<(Clause, Fact)>,
    /// The two values, if they are types.
    pub(super) types: Option<[Symbol; 2]>,
}

impl Clash {
    /// Clashes that agree in this are one mistake, seen in different trees.
    pub(super) fn identity(&self) -> impl PartialEq {
        (
            self.origins.each_ref().map(|origins| origins.first().map(|origin| origin.contributor)),
            &self.conflict.values,
            self.conflict.path.last(),
        )
    }
}

/// A value of a rule or entry, before anything has been unified.
struct Pinned {
    value: Value,
    name: Option<Symbol>,
    contributor: Contributor,
    node: usize,
    /// The value above, and the feature that leads here from it.
    parent: Option<(usize, Step)>,
}

/// The values below some roots, each once.
fn collect_values(
    workspace: &Workspace,
    roots: impl Iterator<Item = (Value, Contributor)>,
    node: usize,
    pinned: &mut Vec<Pinned>,
) {
    if workspace.is_typed() {
        return;
    }
    let mut seen = FxHashSet::default();
    let mut next = pinned.len();
    pinned.extend(roots.map(|(value, contributor)| Pinned { value, name: None, contributor, node, parent: None }));
    while let Some(&Pinned { value, contributor, .. }) = pinned.get(next) {
        let content = workspace.node(value);
        pinned[next].name = content.name();
        let below = if content.is_computed() { Vec::new() } else { steps(content) };
        let below = below
            .into_iter()
            .filter(|&(_, value)| !matches!(workspace.node(value), Node::Variable) && seen.insert(value));
        pinned.extend(below.map(|(feature, value)| Pinned {
            value,
            name: None,
            contributor,
            node,
            parent: Some((next, feature)),
        }));
        next += 1;
    }
}

fn origin_of(pinned: &[Pinned], own: &Pinned) -> Origin {
    let upwards = std::iter::successors(own.parent, |&(above, _)| pinned[above].parent);
    let mut steps: Vec<Step> = upwards.map(|(_, step)| step).collect();
    steps.reverse();
    let path = steps.iter().filter(|step| matches!(step, Step::Feature(_))).map(|step| step.symbol()).collect();
    Origin { steps, path, name: own.name, ..Origin::of(own.contributor, own.node) }
}

fn origins_of(workspace: &Workspace, pinned: &[Pinned], value: Value) -> Vec<Origin> {
    let merged = pinned.iter().filter(|own| workspace.resolve(own.value) == value);
    let mut origins: Vec<Origin> = merged.map(|own| origin_of(pinned, own)).collect();
    // Entries first, and from the right, where the head of a phrase usually is.
    origins.sort_by_key(|origin| {
        if let Contributor::Entry(_, position) = origin.contributor { usize::MAX - 1 - position } else { usize::MAX }
    });
    origins.dedup_by_key(|origin| origin.contributor);
    origins
}

/// Unifies a daughter with what fills it, or the start category with the whole tree, and describes each clash.
fn unify(
    grammar: &Grammar,
    workspace: &mut Workspace,
    pinned: &[Pinned],
    pair: [Value; 2],
    (nodes, index): (&[TreeNode], usize),
    place: Option<(RuleId, usize)>,
) -> Vec<Clash> {
    let are_terms = pair.iter().all(|&value| matches!(workspace.node(value), Node::Term(..)));
    let terms = are_terms.then(|| pair.map(|value| workspace.summary(value, &grammar.symbols)));
    let (node, mut clashes) = (&nodes[index], Vec::new());
    Conflict::each(workspace, &grammar.symbols, pair[0], pair[1], |workspace, conflict, values| {
        let span = (node.start, node.end);
        let (origins, links) = Default::default();
        let mut clash =
            Clash { place, span, conflict, origins, want: Want::Value, terms: terms.clone(), links, types: None };
        if workspace.is_typed() {
            let filler = place.map_or(0, |(_, daughter)| node.children.start + daughter - 1);
            let asking = place.map_or(Contributor::Start, |(rule, daughter)| Contributor::Rule(rule, daughter));
            clash.origins =
                [vec![Origin::of(asking, index)], vec![Origin::of(Contributor::at(&nodes[filler], 0), filler)]];
            if let Some(Cause::Types(wanted, found)) = workspace.failure.cause {
                clash.types = Some([wanted, found]);
            }
        } else {
            clash.origins = values.map(|value| origins_of(workspace, pinned, value));
            let shared = place.and_then(|(rule, daughter)| sharing(grammar.rule(rule), daughter, &clash.conflict.path));
            clash.want = shared.unwrap_or(Want::Value);
        }
        clashes.push(clash);
        true
    });
    clashes
}

fn failed_test(
    grammar: &Grammar,
    workspace: &Workspace,
    pinned: &[Pinned],
    (test, value): (&Procedure, Value),
    rule: RuleId,
    node: &TreeNode,
) -> Clash {
    let written = if let Action::Test(_, written) = &test.action { written } else { "" };
    let values = [written.to_owned(), workspace.summary(value, &grammar.symbols)];
    let origins = [Vec::new(), origins_of(workspace, pinned, workspace.resolve(value))];
    let conflict = Conflict { path: test.place.1.clone(), values };
    Clash {
        place: Some((rule, 0)),
        span: (node.start, node.end),
        conflict,
        origins,
        want: Want::Test(test.span),
        terms: None,
        types: None,
        links: Vec::new(),
    }
}

/// A tree with all its unifications done, and their clashes forgiven.
pub(super) struct ForgivenTree {
    pub clashes: Vec<Clash>,
    pub workspace: Workspace,
    /// By node: its mother and its daughters.
    pub roots: Vec<Vec<Value>>,
    /// The alternative of the start that fits best.
    pub goal: Option<usize>,
}

/// Works bottom-up and from the left, as the parser does, so that a clash is met where it met it.
pub(super) fn in_tree(grammar: &Grammar, nodes: &[TreeNode]) -> ForgivenTree {
    let (mut workspace, mut pinned) = (grammar.workspace(), Vec::new());
    let mut roots: Vec<Vec<Value>> = Vec::new();
    for node in nodes {
        let (fs, count): (Fs, usize) = match node.way {
            Way::Rule(rule, _) => (grammar.rule(rule).fs.clone(), 1 + grammar.rule(rule).arity),
            Way::Entry(entry) => (grammar.category_of(grammar.lexicon.entry(entry)), 1),
            Way::Terminal | Way::Extension(..) => {
                roots.push(vec![workspace.variable()]);
                continue;
            }
        };
        let own: Vec<Value> = workspace.load_pinned(&fs).roots().collect();
        let categories = own.iter().take(count).enumerate().map(|(root, &value)| (value, Contributor::at(node, root)));
        collect_values(&workspace, categories, roots.len(), &mut pinned);
        roots.push(own);
    }
    let mut goals = Vec::new();
    for goal in grammar.goals() {
        goals.push(workspace.load_pinned(goal).root(0));
        collect_values(&workspace, goals.last().map(|&goal| (goal, Contributor::Start)).into_iter(), 0, &mut pinned);
    }

    let (mut clashes, mut waiting) = (Vec::new(), Vec::new());
    for (index, node) in nodes.iter().enumerate().rev() {
        let Way::Rule(rule, _) = node.way else { continue };
        for (daughter, child) in (1..).zip(node.children.clone()) {
            let pair = [roots[index][daughter], roots[child][0]];
            clashes.extend(unify(grammar, &mut workspace, &pinned, pair, (nodes, index), Some((rule, daughter))));
        }
        let extra = grammar.rule(rule).extra_root().map(|extra| roots[index][extra]);
        if let Some(finished) =
            extra.and_then(|extra| grammar.finish(&mut workspace, grammar.rule(rule), roots[index][0], extra))
        {
            roots[index][0] = finished.mother;
            clashes.extend(
                finished.failed.into_iter().map(|failed| failed_test(grammar, &workspace, &pinned, failed, rule, node)),
            );
            waiting.extend(finished.again.map(|again| (again, rule, node)));
        }
    }
    for (again, rule, node) in waiting {
        let failed = grammar.run_procedures(&mut workspace, again).map_or(Vec::new(), |finished| finished.failed);
        clashes.extend(failed.into_iter().map(|failed| failed_test(grammar, &workspace, &pinned, failed, rule, node)));
    }
    let clashes_with =
        |&goal: &usize| workspace.clone().unify_leniently(goals[goal], roots[0][0], u8::MAX).unwrap_or(u8::MAX);
    let goal = if goals.len() == 1 { Some(0) } else { (0..goals.len()).min_by_key(clashes_with) };
    if let Some(goal) = goal {
        clashes.extend(unify(grammar, &mut workspace, &pinned, [goals[goal], roots[0][0]], (nodes, 0), None));
    }
    clashes.sort_by_key(|clash| (clash.span.1, std::cmp::Reverse(clash.span.0)));
    ForgivenTree { clashes, workspace, roots, goal }
}

/// Whether the rule makes a value on the daughter's path the same as one in an earlier daughter.
fn sharing(rule: &Rule, daughter: usize, path: &[Symbol]) -> Option<Want> {
    let fs = &rule.fs;
    let on_path: Vec<Value> =
        (0..=path.len()).map_while(|depth| fs.follow(fs.root(daughter), &path[..depth])).collect();
    if on_path.len() > path.len() && fs.node(on_path[path.len()]).name().is_some() {
        return None;
    }
    (1..daughter).rev().find_map(|other| {
        let mut pending = std::collections::VecDeque::from([(fs.root(other), Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((value, path)) = pending.pop_front() {
            if let Some(depth) = on_path.iter().position(|&shared| shared == value && !value.is_atom()) {
                return Some(Want::Same { depth, daughter: other, path });
            }
            match fs.node(value) {
                _ if !seen.insert(value) => {}
                Node::Map(features) => {
                    pending.extend(features.iter().map(|(feature, value)| (value, [&path[..], &[feature]].concat())))
                }
                node => pending.extend(node.children().map(|value| (value, path.clone()))),
            }
        }
        None
    })
}
