//! Where PC-PATR itself may count an export otherwise than we do.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::empties::{Categories, LOST_PARSES, RuleCategories, is_among, joining_empties, maybe_empty};
use super::write::{is_wildcard, rewrites_to_itself};
use crate::fs::Workspace;
use crate::notation::export::Draft;
use crate::notation::export::kinds::Kinds;
use crate::notation::export::layout::{Clause, Constituent};
use crate::notation::export::sharing::Sharing;
use crate::source::Diagnostic;

pub(super) fn differences<'c>(
    draft: &Draft,
    clauses: &'c [Clause],
    comment: char,
    has_wildcard: bool,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut warn = |clause: Option<&Clause>, message: &str| {
        if let Some(clause) = clause {
            warnings.push(draft.placed(Diagnostic::warning(message), clause.span()));
        }
    };
    let any_word = |clause: &Clause, sign: char| {
        clause.items.iter().any(|item| matches!(item, Constituent::Word(word) if word.contains(sign)))
    };
    let with_semicolon = clauses.iter().find(|clause| any_word(clause, ';'));
    warn(with_semicolon, &format!("as a word has a `;`, PC-PATR needs `set comment {comment}` before it loads this"));
    if !draft.grammar.conventions.counting.takes_longest_form {
        let multiword = clauses.iter().find(|clause| any_word(clause, ' '));
        warn(multiword, "PC-PATR takes only the longest form that matches, so it may find fewer parses with this one");
    }
    if has_wildcard {
        let refused = clauses.iter().find(|clause| rewrites_to_itself(clause));
        warn(refused, "PC-PATR will not load the export, as this rule has its own category as its only daughter");
        if clauses[0].production.is_none() {
            warn(
                clauses.first(),
                "the export has a rule for the start, and as an `X` can take that too it may count more",
            );
        }
    }
    let open = clauses.iter().find(|clause| is_wildcard(&clause.items[0]));
    warn(open, "PC-PATR may lose parses in which an `X` is a mother; `set top-down-filter off` there saves most");
    // No category has the empty name, so it can stand for a word.
    let outline = |clause: &'c Clause| {
        clause
            .items
            .iter()
            .map(|item| if let Constituent::Category(name, _) = item { name.as_str() } else { "" })
            .collect()
    };
    let outlines: Vec<RuleCategories> = clauses.iter().map(outline).collect();
    warn(joining_empties(&outlines).map(|found| &clauses[found]), LOST_PARSES);
    if !draft.grammar.conventions.counting.cuts_cycles {
        let cyclic = in_cycle(clauses, &maybe_empty(&outlines));
        warn(cyclic, "this rule may be in a cycle, and PC-PATR counts only the trees that go round it once");
    }
    if Kinds::of(draft.structures()).is_recursive() {
        let shares = |clause: &&Clause| {
            clause.items.iter().any(|item| Sharing::of(&clause.fs, item.features().iter().map(|pair| pair.1)).is_any())
        };
        let message = "if a value shared here comes to contain itself, PC-PATR accepts the phrase, and we do not";
        warn(clauses.iter().find(shares), message);
    }
    if draft.has_twins() {
        warnings.push(Diagnostic::warning(
            "PC-PATR itself counts two rules twice where their variables make them the same",
        ));
    }
    warnings
}

fn is_empty(item: &Constituent, empty: &Categories) -> bool {
    matches!(item, Constituent::Category(name, _) if is_among(name, empty))
}

/// A rule that may, by way of others, be its own daughter over the same words.
fn in_cycle<'c>(clauses: &'c [Clause<'c>], empty: &Categories) -> Option<&'c Clause<'c>> {
    // The daughters that can cover all the words of their mother, each with its clause.
    let mut spanning = Vec::new();
    let mut by_mother: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for clause in clauses.iter().filter(|clause| clause.production.is_some()) {
        let solid = clause.items[1..].iter().filter(|item| !is_empty(item, empty)).count();
        for (root, item) in clause.items.iter().enumerate().skip(1) {
            if matches!(item, Constituent::Category(..)) && solid == usize::from(!is_empty(item, empty)) {
                by_mother.entry(clause.items[0].name()).or_default().push(spanning.len());
                spanning.push((clause, root));
            }
        }
    }
    let (mut graph, mut workspace) = (DiGraph::<(), ()>::new(), Workspace::default());
    spanning.iter().for_each(|_| _ = graph.add_node(()));
    for (above, &(clause, root)) in spanning.iter().enumerate() {
        let (daughter, item) = (workspace.select(&clause.fs, &[root]).to_fs(), &clause.items[root]);
        let candidates: Vec<usize> = match is_wildcard(item) {
            true => (0..spanning.len()).collect(),
            false => [item.name(), "X"].iter().filter_map(|name| by_mother.get(name)).flatten().copied().collect(),
        };
        for below in candidates {
            if workspace.compatible(&daughter, &spanning[below].0.fs) {
                graph.add_edge(NodeIndex::new(above), NodeIndex::new(below), ());
            }
        }
    }
    let cycles =
        kosaraju_scc(&graph).into_iter().filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    cycles.flatten().min().map(|node| spanning[node.index()].0)
}
