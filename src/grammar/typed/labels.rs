//! The short names of nodes in a tree, such as NP or S/NP. A sign has the first label that it unifies with.
//!
//! Most labels are ruled out by the types at a few paths, so only the likely ones are unified.

use std::sync::OnceLock;

use super::signature::Signature;
use crate::fs::{Fs, Node, Symbol, TypedSubsumption, Value, View, Workspace};

/// Bounds on the paths that are looked at before unifying.
const DEEPEST_PROBE: usize = 14;
const MOST_PROBED_NODES: usize = 2_000;

#[derive(Debug, Default)]
pub(crate) struct Labels {
    pub plain: Vec<(String, LabelPattern)>,
    /// The labels that add a gap's label to another, each with what goes before and after that.
    pub meta: Vec<([String; 2], LabelPattern)>,
    /// Where a sign has its gap, and where a label has what a gap is compared with.
    pub gap_paths: Option<[Vec<Symbol>; 2]>,
    /// The LKB's simple labels are the names of their instances, and must subsume a sign.
    pub are_simple: bool,
}

#[derive(Debug)]
pub(crate) struct LabelPattern {
    pub fs: Fs,
    /// The types at those paths where it says more than any sign does, found when it is first tried.
    pub probes: OnceLock<Vec<(Vec<Symbol>, Symbol)>>,
}

impl LabelPattern {
    /// A label's own type, and the features that hold its text, say nothing of a sign.
    pub fn new(signature: &Signature, label: &Fs, own_features: &[Symbol]) -> Option<LabelPattern> {
        let (types, mut workspace) = (&signature.types, signature.workspace());
        let root = workspace.load(label).root(0);
        let Node::Map(features) = workspace.node(root) else { return None };
        let is_kept = |(feature, _): &(Symbol, Value)| *feature != Symbol::TYPE && !own_features.contains(feature);
        let mut features: Vec<_> = features.iter().filter(is_kept).collect();
        features.push((Symbol::TYPE, Value::atom(types.symbol(0))));
        let root = workspace.map(&mut features);
        Some(LabelPattern { fs: workspace.extract(&[root]).ok()?.to_fs(), probes: OnceLock::new() })
    }

    fn find_probes(&self, signature: &Signature) -> Vec<(Vec<Symbol>, Symbol)> {
        let (types, fs) = (&signature.types, &self.fs);
        let (mut probes, mut pending) = (Vec::new(), vec![(Vec::new(), View::of(fs, fs.root(0)))]);
        for _ in 0..MOST_PROBED_NODES {
            let Some((path, view)) = pending.pop() else { break };
            for (feature, child) in types.children(view) {
                let path = [&path[..], &[feature]].concat();
                if signature.says_more_than_its_feature(&path, child.sort) {
                    probes.push((path.clone(), child.sort));
                }
                if child.is_expanded() && path.len() < DEEPEST_PROBE {
                    pending.push((path, child));
                }
            }
        }
        probes
    }

    fn may_unify(&self, signature: &Signature, sign: View) -> bool {
        let types = &signature.types;
        let allows = |(path, sort): &(Vec<Symbol>, Symbol)| {
            types.follow(sign, path).is_none_or(|found| types.meet(found.sort, *sort).is_some())
        };
        self.probes.get_or_init(|| self.find_probes(signature)).iter().all(allows)
    }
}

impl Labels {
    /// `category` is one of the roots of `fs`.
    pub fn name(&self, signature: &Signature, fs: &Fs, category: Value) -> Option<&str> {
        let found = self.plain.iter().find(|(_, pattern)| self.fits(signature, pattern, fs, category));
        found.map(|(name, _)| name.as_str())
    }

    /// The `/NP` of `S/NP`.
    pub fn gap(&self, signature: &Signature, fs: &Fs, category: Value) -> Option<String> {
        let [in_sign, in_label] = self.gap_paths.as_ref()?;
        signature.types.follow(View::of(fs, category), in_sign)?;
        let ([prefix, suffix], _) =
            self.meta.iter().find(|(_, pattern)| self.fits(signature, pattern, fs, category))?;
        let fits_gap = |pattern: &LabelPattern| {
            let (mut workspace, label, sign) = side_by_side(signature, pattern, fs, category)?;
            let (label, gap) = (workspace.descend(label, in_label)?, workspace.descend(sign, in_sign)?);
            workspace.unify(label, gap).ok()
        };
        let name = self.plain.iter().find(|(_, pattern)| fits_gap(pattern).is_some()).map_or("?", |(name, _)| name);
        Some(format!("{prefix}{name}{suffix}"))
    }

    fn fits(&self, signature: &Signature, pattern: &LabelPattern, fs: &Fs, category: Value) -> bool {
        if !pattern.may_unify(signature, View::of(fs, category)) {
            return false;
        }
        if self.are_simple {
            let (mut subsumption, label) = (TypedSubsumption::default(), View::of(&pattern.fs, pattern.fs.root(0)));
            subsumption.ignores_missing = true;
            return subsumption.holds(&signature.types, label, View::of(fs, category));
        }
        side_by_side(signature, pattern, fs, category)
            .is_none_or(|(mut workspace, label, sign)| workspace.unify(label, sign).is_ok())
    }
}

fn side_by_side(
    signature: &Signature,
    pattern: &LabelPattern,
    fs: &Fs,
    category: Value,
) -> Option<(Workspace, Value, Value)> {
    let (mut workspace, root) = (signature.workspace(), (0..fs.root_count()).find(|&root| fs.root(root) == category)?);
    let (label, sign) = (workspace.load(&pattern.fs).root(0), workspace.load(fs).root(root));
    Some((workspace, label, sign))
}
