//! Runs a rule's procedures as it completes.
//!
//! Some tests must hold again once the whole tree is known. They travel up as further roots of a
//! category, for as long as the category shares something that they look at.

use crate::fs::{Fs, Value, Workspace};
use crate::grammar::{Grammar, Rule, open_nodes};

/// `roots` is the mother, the rule's extra root if it has one, and the daughters' waiting tests. It
/// becomes the mother and the tests that still wait. Returns how many failed, or `None` if the rule does.
pub(super) fn finish(
    grammar: &Grammar,
    rule: &Rule,
    workspace: &mut Workspace,
    roots: &mut Vec<Value>,
) -> Option<usize> {
    if roots.len() == 1 || rule.has_witness() {
        return Some(0);
    }
    let mut failures = 0;
    if rule.extra_root().is_some() {
        let finished = grammar.finish(workspace, roots[0], roots.remove(1))?;
        (roots[0], failures) = (finished.mother, finished.failed.len());
        roots.extend(finished.again);
    }
    let waiting = roots.split_off(1);
    let open = if waiting.is_empty() { Default::default() } else { open_nodes(workspace, roots.clone()) };
    for tests in waiting {
        if grammar.tests_any(workspace, tests, &open) {
            roots.push(tests);
        } else {
            failures += grammar.finish(workspace, tests, tests)?.failed.len();
        }
    }
    Some(failures)
}

/// How many of the tests that wait in a spanning category fail.
pub(super) fn last_failures(grammar: &Grammar, category: &Fs, workspace: &mut Workspace) -> usize {
    workspace.clear();
    if let Some(functional) = &grammar.functional {
        let category = workspace.load(category).root(0);
        return usize::from(!functional.accepts(workspace, &grammar.symbols, category));
    }
    let waiting: Vec<Value> =
        if category.root_count() > 1 { workspace.load(category).roots().skip(1).collect() } else { Vec::new() };
    waiting
        .into_iter()
        .filter_map(|tests| grammar.finish(workspace, tests, tests))
        .map(|finished| finished.failed.len())
        .sum()
}
