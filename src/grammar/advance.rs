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
    roots: Vec<Value>,
}

impl Advancer {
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
        let Advancer { workspace, roots } = self;
        workspace.clear();
        let load = if may_forgive.is_some() { Workspace::load_pinned } else { Workspace::load };
        let wanting = load(workspace, dotted.fs);
        let daughter = wanting.root(dotted.next);
        roots.clear();
        roots.push(wanting.root(0));
        roots.extend((dotted.next + 1..dotted.fs.root_count()).map(|root| wanting.root(root)));

        let mut forgiven = 0;
        if let Some(found) = found {
            let found = load(workspace, found);
            match may_forgive {
                None => workspace.unify(daughter, found.root(0)).ok()?,
                Some(allowed) => forgiven = workspace.unify_leniently(daughter, found.root(0), allowed)?,
            }
            roots.extend(found.roots().skip(1));
        }
        if dotted.dot + 1 == dotted.rule.arity {
            let failures = grammar.finish_roots(workspace, dotted.rule, roots)?;
            if failures > usize::from(may_forgive.unwrap_or(0) - forgiven) {
                return None;
            }
            forgiven += failures as u8;
        }
        Some((workspace.extract_dropping(roots, &[daughter]).ok()?, forgiven))
    }
}
