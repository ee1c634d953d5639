//! The fundamental rule of chart parsing, on structures: a dotted rule moves over its next daughter.
//!
//! The chart and the sentence-free closure differ in which pairs they try and in what they keep of
//! the result. What happens when a pair meets is here, once.

use super::{Grammar, Rule};
use crate::fs::{Extracted, Fs, Value, Workspace};

/// A rule that has found its first `dot` daughters.
#[derive(Clone, Copy)]
pub(crate) struct DottedRule<'a> {
    pub rule: &'a Rule,
    pub dot: usize,
    /// Root 0 is the mother. The daughters still to be found start at root `next`.
    pub fs: &'a Fs,
    pub next: usize,
}

/// Scratch space for [`advance`](Self::advance).
#[derive(Default)]
pub(crate) struct Advancer {
    pub workspace: Workspace,
    /// Whether a finished mother loses the items of the grammar's [appended lists](super::typed::Packing).
    pub elides: bool,
    /// Whether a cycle goes unnoticed if it lies only in the daughters, as a later stage will find it.
    pub skips_cycle_check: bool,
    /// After a failure: which of the categories did not unify, if one is to blame.
    pub culprit: Option<usize>,
    roots: Vec<Value>,
}

impl Advancer {
    pub fn new(grammar: &Grammar) -> Self {
        Advancer { workspace: grammar.workspace(), ..Advancer::default() }
    }

    /// What is left of the rule once it has taken `found`, which is `None` for a terminal: the mother
    /// and the later daughters. After the last daughter, the rule's finishing step is run too.
    ///
    /// With `may_forgive`, up to that many clashes are passed over. Their number comes second.
    pub fn advance(
        &mut self,
        grammar: &Grammar,
        dotted: DottedRule,
        found: Option<&Fs>,
        may_forgive: Option<u8>,
    ) -> Option<(Extracted<'_>, u8)> {
        self.advance_over(grammar, dotted, [(0, found)], may_forgive)
    }

    /// The same for the next `N` daughters at once. Each category comes with its daughter's distance
    /// from the dot, and they are unified in the order given.
    #[inline]
    pub fn advance_over<const N: usize>(
        &mut self,
        grammar: &Grammar,
        dotted: DottedRule,
        found: [(usize, Option<&Fs>); N],
        may_forgive: Option<u8>,
    ) -> Option<(Extracted<'_>, u8)> {
        let Advancer { workspace, roots, .. } = self;
        workspace.clear();
        let load = if may_forgive.is_some() { Workspace::load_pinned } else { Workspace::load };
        let wanting = load(workspace, dotted.fs);
        let daughters = found.map(|(distance, _)| wanting.root(dotted.next + distance));
        roots.clear();
        roots.push(wanting.root(0));
        roots.extend((dotted.next + N..dotted.fs.root_count()).map(|root| wanting.root(root)));

        let mut forgiven = 0;
        for (daughter, (distance, found)) in daughters.into_iter().zip(found) {
            let Some(found) = found.map(|found| load(workspace, found)) else { continue };
            self.culprit = Some(distance);
            match may_forgive {
                None => workspace.unify(daughter, found.root(0)).ok()?,
                Some(allowed) => forgiven += workspace.unify_leniently(daughter, found.root(0), allowed - forgiven)?,
            }
            roots.extend(found.roots().skip(1));
        }
        self.culprit = None;
        if dotted.dot + N == dotted.rule.arity {
            let failures = grammar.finish_roots(workspace, dotted.rule, roots)?;
            if failures > usize::from(may_forgive.unwrap_or(0) - forgiven) {
                return None;
            }
            forgiven += failures as u8;
            if self.elides
                && let Some(typed) = &grammar.typed
            {
                typed.packing.elide(workspace, roots[0]);
            }
        }
        Some((workspace.extract_dropping(roots, if self.skips_cycle_check { &[] } else { &daughters }).ok()?, forgiven))
    }
}
