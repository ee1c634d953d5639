//! The short names of nodes in a tree, such as NP or S/NP. A sign has the first label that it unifies with.
//!
//! Most labels are ruled out by the types at a few paths, so only the likely ones are unified.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::describer::Describer;
use super::gather::Definitions;
use super::instances::Compiler;
use super::mapping_rule::text_of;
use super::signature::Signature;
use super::syntax::{Defined, Op};
use crate::fs::{Fs, Node, Symbol, Types, Value, View, Workspace};
use crate::limits::deeper;
use crate::source::Diagnostic;

/// Bounds on the paths that are looked at before unifying.
const DEEPEST_PROBE: usize = 14;
const MOST_PROBED_NODES: usize = 2_000;

#[derive(Debug, Default)]
pub(super) struct Labels {
    plain: Vec<(String, Template)>,
    /// The labels that add a gap's label to another, each with what goes before and after that.
    meta: Vec<([String; 2], Template)>,
    /// Where a sign has its gap, and where a label has what a gap is compared with.
    gap_paths: Option<[Vec<Symbol>; 2]>,
    /// The LKB's simple labels are the names of their instances, and must subsume a sign.
    are_simple: bool,
}

#[derive(Debug)]
struct Template {
    fs: Fs,
    /// The types at those paths where it says more than any sign does, found when it is first tried.
    probes: OnceLock<Vec<(Vec<Symbol>, Symbol)>>,
}

impl Template {
    /// A label's own type, and the features that hold its text, say nothing of a sign.
    fn new(signature: &Signature, label: &Fs, own_features: &[Symbol]) -> Option<Template> {
        let (types, mut workspace) = (&signature.types, signature.workspace());
        let root = workspace.load(label).root(0);
        let Node::Map(features) = workspace.node(root) else { return None };
        let is_kept = |(feature, _): &(Symbol, Value)| *feature != Symbol::TYPE && !own_features.contains(feature);
        let mut features: Vec<_> = features.iter().filter(is_kept).collect();
        features.push((Symbol::TYPE, Value::atom(types.symbol(0))));
        let root = workspace.map(&mut features);
        Some(Template { fs: workspace.extract(&[root]).ok()?.to_fs(), probes: OnceLock::new() })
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
        let found = self.plain.iter().find(|(_, template)| self.fits(signature, template, fs, category));
        found.map(|(name, _)| name.as_str())
    }

    /// The `/NP` of `S/NP`.
    pub fn gap(&self, signature: &Signature, fs: &Fs, category: Value) -> Option<String> {
        let [in_sign, in_label] = self.gap_paths.as_ref()?;
        signature.types.follow(View::of(fs, category), in_sign)?;
        let ([prefix, suffix], _) =
            self.meta.iter().find(|(_, template)| self.fits(signature, template, fs, category))?;
        let fits_gap = |template: &Template| {
            let (mut workspace, label, sign) = side_by_side(signature, template, fs, category)?;
            let (label, gap) = (workspace.descend(label, in_label)?, workspace.descend(sign, in_sign)?);
            workspace.unify(label, gap).ok()
        };
        let name = self.plain.iter().find(|(_, template)| fits_gap(template).is_some()).map_or("?", |(name, _)| name);
        Some(format!("{prefix}{name}{suffix}"))
    }

    fn fits(&self, signature: &Signature, template: &Template, fs: &Fs, category: Value) -> bool {
        if !template.may_unify(signature, View::of(fs, category)) {
            return false;
        }
        let Some((mut workspace, label, sign)) = side_by_side(signature, template, fs, category) else { return true };
        if self.are_simple {
            subsumes(&signature.types, &mut workspace, [label, sign], &mut FxHashMap::default())
        } else {
            workspace.unify(label, sign).is_ok()
        }
    }
}

fn side_by_side(
    signature: &Signature,
    template: &Template,
    fs: &Fs,
    category: Value,
) -> Option<(Workspace, Value, Value)> {
    let (mut workspace, root) = (signature.workspace(), (0..fs.root_count()).find(|&root| fs.root(root) == category)?);
    let (label, sign) = (workspace.load(&template.fs).root(0), workspace.load(fs).root(root));
    Some((workspace, label, sign))
}

/// `seen` has the node that each node of the general structure has been matched with.
fn subsumes(
    types: &Types,
    workspace: &mut Workspace,
    [general, specific]: [Value; 2],
    seen: &mut FxHashMap<Value, Value>,
) -> bool {
    if !types.subsumes(workspace.sort(general), workspace.sort(specific)) {
        return false;
    }
    let general = workspace.resolve(general);
    let Node::Map(features) = workspace.node(general) else { return true };
    let features: Vec<_> = features.iter().filter(|&(feature, _)| feature != Symbol::TYPE).collect();
    if let Some(earlier) = seen.insert(general, specific) {
        return workspace.resolve(earlier) == workspace.resolve(specific);
    }
    // A mother lacks its deleted daughters.
    features.into_iter().all(|(feature, value)| {
        workspace
            .child(specific, feature)
            .is_none_or(|other| deeper(|| subsumes(types, workspace, [value, other], seen)))
    })
}

impl Compiler<'_, '_> {
    /// Other instances may be for other programs, so only those that give a label are built.
    pub fn labels(&mut self, instances: &Definitions) -> Labels {
        let (signature, config) = (self.signature, self.config);
        let path = |key, default| signature.path(config, key, default);
        let name_path = path("label-path", "LABEL-NAME").or_else(|| path("label-path", "LNAME")).unwrap_or_default();
        let affixes = ["META-PREFIX", "META-SUFFIX"].map(|name| signature.feature_named(name));
        let own_features: Vec<Symbol> =
            name_path.first().into_iter().chain(affixes.iter().flatten()).copied().collect();
        let in_sign = path("recursive-label-path-in-sign", "SYNSEM NONLOC SLASH LIST FIRST");
        let mut labels = Labels {
            gap_paths: in_sign.zip(path("recursive-label-path-in-label", "SYNSEM LOCAL")).map(Into::into),
            are_simple: config.switch("lkb-simple-labels") == Some(true),
            ..Labels::default()
        };
        for defined in &instances.all {
            let is_own = |op| matches!(op, Op::Enter(name) if own_features.contains(&signature.feature(name)));
            if !labels.are_simple && !defined.outermost().any(|(_, instruction)| is_own(instruction.op)) {
                continue;
            }
            let Some(fs) = self.build_label(defined) else { continue };
            let text_at = |path: &[Symbol]| {
                let sort = signature.types.follow(View::of(&fs, fs.root(0)), path)?.sort;
                signature.types.id(sort).is_none().then(|| text_of(&self.loader.builder.symbols, sort).to_owned())
            };
            let [prefix, suffix] = affixes.map(|feature| text_at(&[feature?]));
            if labels.are_simple {
                let name = signature.defined_names.name(defined.name).to_uppercase();
                labels.plain.push((name, Template { fs, probes: OnceLock::new() }));
            } else if let Some(template) = Template::new(signature, &fs, &own_features) {
                match prefix {
                    Some(prefix) => labels.meta.push(([prefix, suffix.unwrap_or_default()], template)),
                    None => labels.plain.extend(text_at(&name_path).map(|name| (name, template))),
                }
            }
        }
        labels
    }

    fn build_label(&mut self, defined: &Defined) -> Option<Fs> {
        let is_known = self.signature.knows_all_names(defined);
        let built = is_known.then(|| Describer::of_tests(self.signature).whole(defined).ok()).flatten();
        if built.is_none() && !self.loader.has_errors() {
            let warning = "this label has an unknown name or a clash in it, so no node gets it";
            self.loader.report(defined.parts[0].name_span(), Diagnostic::warning(warning));
        }
        built
    }
}
