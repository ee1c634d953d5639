//! Reads the MRS off a sign, and checks its idioms.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::definition::Defined;
use super::describer::Describer;
use super::encoding::Vocabulary;
use super::rewriting::{RewriteRule, Rewriter};
use super::signature::{Signature, items_of, text_of};
use crate::fs::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::limits::Budget;
use crate::semantics::{Argument, Constraint, Mrs, Predication, Vpm, quoted};

#[derive(Debug)]
pub(crate) struct Semantics {
    /// From the sign.
    pub path: Option<Vec<Symbol>>,
    /// From there: the hook, and the lists of relations, handle constraints and individual constraints.
    pub parts: [Option<Vec<Symbol>>; 4],
    pub individual_roles: [String; 2],
    pub deleted_roles: Vec<String>,
    pub variable_type: Option<Symbol>,
    pub handle_kind: String,
    /// Whether the top is a handle of its own, and how that is tied to the grammar's.
    pub invented_top: Option<String>,
    /// Whether predicates lose their quotes and their `_rel`, as with a SEM-I.
    pub has_plain_predicates: bool,
    pub has_positions: bool,
    pub vpm: Vpm,
    /// What a sentence without idioms unifies with.
    pub non_idiom_root: Option<Fs>,
    pub idioms: Vec<Defined>,
    pub built_idioms: OnceLock<Vec<RewriteRule>>,
}

impl Semantics {
    fn part(&self, workspace: &mut Workspace, sign: Value, part: usize) -> Option<Value> {
        let semantics = workspace.descend(sign, self.path.as_ref()?)?;
        workspace.descend(semantics, self.parts[part].as_ref()?)
    }

    fn list(&self, signature: &Signature, workspace: &mut Workspace, sign: Value, part: usize) -> Vec<Value> {
        self.part(workspace, sign, part).map_or(Vec::new(), |list| items_of(signature, workspace, list))
    }

    /// The sign is the first root.
    pub fn mrs(&self, signature: &Signature, symbols: &Symbols, fs: &Fs) -> Mrs {
        self.mrs_under(&self.vpm, signature, symbols, fs)
    }

    fn mrs_under(&self, vpm: &Vpm, signature: &Signature, symbols: &Symbols, fs: &Fs) -> Mrs {
        let mut workspace = signature.workspace();
        let sign = workspace.load(fs).root(0);
        let hook = self.part(&mut workspace, sign, 0);
        let [relations, handles, individuals] = [1, 2, 3].map(|part| self.list(signature, &mut workspace, sign, part));
        let mut builder = MrsBuilder {
            semantics: self,
            vpm,
            signature,
            symbols,
            workspace,
            numbers: FxHashMap::default(),
            mrs: Mrs::default(),
        };
        if let Some(hook) = hook {
            let invented = self.invented_top.as_ref().map(|relation| (builder.new_handle(), relation));
            let own_top = builder.role(hook, "LTOP");
            if let (Some((top, relation)), Some(own_top)) = (&invented, &own_top)
                && !["", "none"].contains(&relation.as_str())
            {
                builder.mrs.handle_constraints.push((top.clone(), relation.to_string(), own_top.clone()));
            }
            let roles = [("LTOP", invented.map(|(top, _)| top).or(own_top)), ("INDEX", builder.role(hook, "INDEX"))];
            builder.mrs.hook = roles.into_iter().filter_map(|(role, value)| Some((role.to_owned(), value?))).collect();
        }
        builder.mrs.predications = relations.into_iter().map(|relation| builder.predication(relation)).collect();
        let handles: Vec<Constraint> =
            handles.into_iter().filter_map(|node| builder.constraint(node, ["HARG", "LARG"])).collect();
        builder.mrs.handle_constraints.extend(handles);
        let roles = self.individual_roles.each_ref().map(String::as_str);
        let individuals = individuals.into_iter().filter_map(|node| builder.constraint(node, roles)).collect();
        builder.mrs.individual_constraints = self.parts[3].is_some().then_some(individuals);
        builder.mrs
    }

    /// Whether each idiomatic predicate is matched by some idiom. `None` if the relations have been elided.
    pub fn has_whole_idioms(&self, signature: &Signature, symbols: &Symbols, category: &Fs) -> Option<bool> {
        let mut workspace = signature.workspace();
        if self.non_idiom_root.as_ref().is_none_or(|root| workspace.compatible(root, category)) {
            return Some(true);
        }
        workspace.clear();
        let sign = workspace.load(category).root(0);
        let relations = self.list(signature, &mut workspace, sign, 1);
        if relations.iter().any(|&relation| workspace.sort(relation) == Symbol::NIL) {
            return None;
        }
        let vocabulary = Vocabulary { signature, symbols, semantics: self, interface: None };
        let meaning = vocabulary.encode(self.mrs_under(&Vpm::default(), signature, symbols, category), &|_| None);
        let is_idiomatic = |name: &str| name.ends_with("_i") || name.ends_with("-i");
        let mut is_unmatched: Vec<bool> =
            meaning.predications.iter().map(|own| is_idiomatic(&own.predicate.name)).collect();
        let idioms = self.built_idioms.get_or_init(|| {
            let (mut describer, mut patterns) = (Describer::new(signature), Default::default());
            let compile = |idiom: &Defined| {
                RewriteRule::compile(
                    vocabulary,
                    &mut describer,
                    (signature.defined_names.name(idiom.name), idiom),
                    &mut patterns,
                )
                .ok()
            };
            self.idioms.iter().filter_map(compile).collect()
        });
        let (rewriter, mut budget) = (Rewriter { vocabulary, meaning: &meaning }, Budget::unlimited());
        for idiom in idioms {
            for predication in rewriter.licensed(idiom, &mut budget).unwrap_or_default() {
                is_unmatched[predication] = false;
            }
        }
        Some(!is_unmatched.contains(&true))
    }

    pub fn is_variable(&self, signature: &Signature, sort: Symbol) -> bool {
        self.variable_type.is_some_and(|variable| signature.types.subsumes(variable, sort))
    }
}

fn features_of(workspace: &mut Workspace, node: Value) -> Vec<(Symbol, Value)> {
    _ = workspace.expand(node);
    let Node::Map(features) = workspace.node(node) else { return Vec::new() };
    features.iter().skip(1).collect()
}

/// A type, or a string with its quotes.
pub(super) fn printed(signature: &Signature, symbols: &Symbols, sort: Symbol) -> String {
    if signature.types.id(sort).is_some() { symbols.name(sort).to_owned() } else { quoted(text_of(symbols, sort)) }
}

/// The values in a variable, each with its path.
pub(super) fn properties_of(
    signature: &Signature,
    symbols: &Symbols,
    workspace: &mut Workspace,
    variable: Value,
) -> Vec<(String, String)> {
    let outermost = features_of(workspace, variable).into_iter().rev();
    let mut pending: Vec<(String, Value)> =
        outermost.map(|(feature, value)| (symbols.name(feature).to_owned(), value)).collect();
    let mut values = Vec::new();
    while let Some((path, value)) = pending.pop() {
        if path.ends_with("INSTLOC") {
            continue;
        }
        let features = features_of(workspace, value);
        pending.extend(
            features.iter().rev().map(|&(feature, value)| (format!("{path}.{}", symbols.name(feature)), value)),
        );
        if features.is_empty() {
            values.push((path, printed(signature, symbols, workspace.sort(value))));
        }
    }
    values
}

struct MrsBuilder<'a> {
    semantics: &'a Semantics,
    vpm: &'a Vpm,
    signature: &'a Signature,
    symbols: &'a Symbols,
    workspace: Workspace,
    numbers: FxHashMap<Value, usize>,
    mrs: Mrs,
}

impl MrsBuilder<'_> {
    fn new_handle(&mut self) -> Argument {
        self.mrs.add_variable(self.semantics.handle_kind.clone(), Vec::new())
    }

    fn child(&mut self, node: Value, name: &str) -> Option<Value> {
        self.workspace.child(node, self.signature.feature_named(name)?)
    }

    fn role(&mut self, node: Value, name: &str) -> Option<Argument> {
        self.child(node, name).map(|value| self.argument(value))
    }

    fn printed(&self, node: Value) -> String {
        printed(self.signature, self.symbols, self.workspace.sort(node))
    }

    fn argument(&mut self, node: Value) -> Argument {
        let sort = self.workspace.sort(node);
        if !self.semantics.is_variable(self.signature, sort) {
            return Argument::Constant(self.printed(node));
        }
        // Expanding moves a node, so it comes before the node is looked up.
        _ = self.workspace.expand(node);
        if let Some(&known) = self.numbers.get(&self.workspace.resolve(node)) {
            return Argument::Variable(known);
        }
        let values = properties_of(self.signature, self.symbols, &mut self.workspace, node);
        let subsumes = |general: &str, specific: &str| {
            let pair = self
                .signature
                .type_named(general)
                .zip(self.signature.type_named(specific).or_else(|| self.symbols.get(specific)));
            pair.is_some_and(|(general, specific)| self.signature.types.subsumes(general, specific))
        };
        let (kind, properties) = self.vpm.apply(self.symbols.name(sort), values, &subsumes);
        self.numbers.insert(self.workspace.resolve(node), self.mrs.variables.len());
        self.mrs.add_variable(kind, properties)
    }

    fn predication(&mut self, node: Value) -> Predication {
        let mut predicate = self.child(node, "PRED").map_or("*top*".to_owned(), |name| self.printed(name));
        let plain = predicate.trim_matches('"');
        if self.semantics.has_plain_predicates && !plain.contains([' ', '"', '<', '>', '[', ']']) {
            // That is ACE's name for any predicate of a SEM-I.
            predicate =
                if plain == "predsort" { "semi-predicate" } else { plain.strip_suffix("_rel").unwrap_or(plain) }
                    .to_owned();
        }
        // PyDelphin ends a bare name after a field that starts like a part of speech, and then stumbles.
        let field = predicate.strip_prefix('_').and_then(|name| name.split('_').nth(1));
        if field.is_some_and(|field| {
            field.len() > 1 && field != "rel" && field.starts_with(|first| "nvajrscpqxud".contains(first))
        }) {
            predicate = quoted(&predicate);
        }
        let mut roles = vec![("LBL".to_owned(), self.role(node, "LBL").unwrap_or_else(|| self.new_handle()))];
        for (feature, value) in features_of(&mut self.workspace, node) {
            let role = self.symbols.name(feature);
            if !["LBL", "PRED"].contains(&role) && !self.semantics.deleted_roles.iter().any(|deleted| deleted == role) {
                roles.push((role.to_owned(), self.argument(value)));
            }
        }
        let [from, to] = ["CFROM", "CTO"].map(|end| {
            let value = self.child(node, end).filter(|_| self.semantics.has_positions)?;
            text_of(self.symbols, self.workspace.sort(value)).parse().ok()
        });
        Predication { predicate, characters: from.zip(to).map(<[usize; 2]>::from), roles }
    }

    fn constraint(&mut self, node: Value, [left, right]: [&str; 2]) -> Option<Constraint> {
        Some((self.role(node, left)?, self.printed(node), self.role(node, right)?))
    }
}
