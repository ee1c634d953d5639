//! What a rule does once it has all its daughters, beyond unifying with them.
//!
//! The rule's structure then has one more root, with whatever that step works on. A tool that
//! ignores the root sees a more lenient grammar. Some tests must hold again when the whole tree is
//! known. They travel up as further roots of a category, while it shares something that they look at.

use rustc_hash::FxHashSet;

use super::procedures::{Finished, follow};
use super::{Grammar, Procedures, Rule, open_nodes};
use crate::fs::{Fs, Node, Value, Workspace};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Finishing {
    /// When two rules build the same mother from the same daughters and these roots come out equal,
    /// that is one derivation.
    Witness,
    /// The root lists values to be worked out: concatenations and beta reductions.
    Compute,
    /// The root names the rule's [`Procedures`].
    Procedures,
    /// The root lists the checks of [well-formedness](super::Functional).
    Checks,
}

impl Grammar {
    /// Carries out a rule's finishing step on its extra root. `None` if the rule fails outright.
    pub fn finish(&self, workspace: &mut Workspace, rule: &Rule, mother: Value, extra: Value) -> Option<Finished<'_>> {
        let holds = match (rule.finishing, &self.extensions.functional) {
            (Some(Finishing::Procedures), _) => return self.run_procedures(workspace, extra),
            (Some(Finishing::Compute), _) => workspace.work_out(extra),
            (Some(Finishing::Checks), Some(checks)) => checks.finish(workspace, &self.symbols, mother, extra),
            _ => true,
        };
        holds.then_some(Finished { mother, failed: Vec::new(), again: None })
    }

    /// Runs the procedures that a term names on its arguments. `None` if those have a cycle.
    pub fn run_procedures(&self, workspace: &mut Workspace, term: Value) -> Option<Finished<'_>> {
        let procedures = self.procedures_named_by(workspace, term)?;
        workspace.extract_dropping(&[], &[term]).ok()?;
        Some(procedures.run(workspace, term))
    }

    fn procedures_named_by(&self, workspace: &Workspace, term: Value) -> Option<&Procedures> {
        Some(self.extensions.procedures.get(&workspace.node(term).name()?)?)
    }

    /// `roots` is the mother, the rule's extra root if it has one, and the daughters' waiting tests. It
    /// becomes the mother and the tests that still wait. Returns how many failed, or `None` if the rule does.
    pub fn finish_roots(&self, workspace: &mut Workspace, rule: &Rule, roots: &mut Vec<Value>) -> Option<usize> {
        if roots.len() == 1 {
            return Some(0);
        } else if rule.ends_in_witness() {
            if rule.jobs().is_some() && !workspace.work_out(roots.remove(1)) {
                return None;
            }
            roots[1] = workspace.with_parts_unshared(roots[1])?;
            return Some(0);
        }
        let mut failures = 0;
        if rule.extra_root().is_some() {
            let extra = roots.remove(1);
            let finished = self.finish(workspace, rule, roots[0], extra)?;
            roots[0] = finished.mother;
            failures = finished.failed.len();
            roots.extend(finished.again);
        }
        let waiting = roots.split_off(1);
        if waiting.is_empty() {
            return Some(failures);
        }
        let open = open_nodes(workspace, roots.clone());
        for tests in waiting {
            if self.tests_any(workspace, tests, &open) {
                // Round a cycle of rules the same tests come again, and must not pile up.
                let is_known = |&known: &Value| {
                    workspace.node(known).name() == workspace.node(tests).name()
                        && self.tested_nodes(workspace, known) == self.tested_nodes(workspace, tests)
                };
                if !roots[1..].iter().any(is_known) {
                    roots.push(tests);
                }
            } else {
                failures += self.run_procedures(workspace, tests)?.failed.len();
            }
        }
        Some(failures)
    }

    /// How many of the tests that wait in a spanning category fail.
    pub fn last_failures(&self, workspace: &mut Workspace, category: &Fs) -> usize {
        if self.extensions.functional.is_none() && category.root_count() == 1 {
            return 0;
        }
        workspace.clear();
        let loaded = workspace.load(category);
        if let Some(checks) = &self.extensions.functional {
            return usize::from(!checks.accepts(workspace, &self.symbols, loaded.root(0)));
        }
        let mut failures = 0;
        for tests in loaded.roots().skip(1) {
            failures += self.run_procedures(workspace, tests).map_or(0, |finished| finished.failed.len());
        }
        failures
    }

    /// Whether the waiting tests look at any of these nodes.
    fn tests_any(&self, workspace: &Workspace, tests: Value, nodes: &FxHashSet<Value>) -> bool {
        let tested = self.tested_nodes(workspace, tests).into_iter().map(|(_, node)| node).collect();
        !open_nodes(workspace, tested).is_disjoint(nodes)
    }

    /// For each waiting test, how much of its path there is so far, and the node at the end of that.
    fn tested_nodes(&self, workspace: &Workspace, tests: Value) -> Vec<(usize, Value)> {
        let Some(procedures) = self.procedures_named_by(workspace, tests) else { return Vec::new() };
        let Some(mother) = workspace.node(tests).children().next() else { return Vec::new() };
        let mut deepest = Vec::new();
        for step in &procedures.steps {
            let reached = |depth| Some((depth, workspace.resolve(follow(workspace, mother, &step.place.1[..depth])?)));
            deepest.extend((0..=step.place.1.len()).rev().find_map(reached));
        }
        deepest
    }

    /// Where daughters are matched by symbol first, a category without a name fills only a wildcard.
    pub fn refuses_nameless(&self, rule: &Rule, daughter: usize, found: &Fs) -> bool {
        let (Some(wildcard), Some(feature)) = (self.conventions.wildcard, self.conventions.category_feature) else {
            return false;
        };
        let Some(&symbol) = rule.names.get(daughter + 1) else { return false };
        let name = found.follow(found.root(0), &[feature]);
        name.is_some_and(|name| matches!(found.node(name), Node::Variable))
            && self.symbols.name(symbol).split('_').next() != Some(wildcard)
    }

    /// Whether some rule does more than unify, so that only parsing tells if a sentence is good.
    pub fn is_procedural(&self) -> bool {
        self.conventions.wildcard.is_some()
            || self.typed.is_some()
            || self.conventions.counting.takes_longest_form
            || self.rules.iter().any(|rule| rule.extra_root().is_some() && !rule.has_witness())
    }
}
