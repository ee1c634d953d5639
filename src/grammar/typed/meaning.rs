//! Reads the MRS off a sign, and checks its idioms.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::definition::Defined;
use super::describer::Describer;
use super::signature::{Signature, items_of, text_of};
use crate::fs::{Fs, Node, Symbol, Symbols, Value, Workspace};
use crate::limits::deeper;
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
    pub built_idioms: OnceLock<Vec<Fs>>,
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
        let mut workspace = signature.workspace();
        let sign = workspace.load(fs).root(0);
        let hook = self.part(&mut workspace, sign, 0);
        let [relations, handles, individuals] = [1, 2, 3].map(|part| self.list(signature, &mut workspace, sign, part));
        let mut builder = MrsBuilder {
            semantics: self,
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
        let Some(pred) = signature.feature_named("PRED") else { return Some(true) };
        let mut variables = Vec::new();
        let mut is_unmatched = Vec::new();
        for &relation in &relations {
            let name = workspace.child(relation, pred).map_or("", |name| text_of(symbols, workspace.sort(name)));
            is_unmatched
                .push(["_i", "-i"].iter().any(|ending| name.strip_suffix("_rel").unwrap_or(name).ends_with(ending)));
            variables.extend(
                workspace.node(relation).children().filter(|&value| self.is_variable(signature, workspace.sort(value))),
            );
        }
        let idioms = self.built_idioms.get_or_init(|| {
            self.idioms.iter().filter_map(|idiom| Describer::new(signature).whole(idiom).ok()).collect()
        });
        for idiom in idioms {
            let mut workspace = workspace.clone();
            let root = workspace.load(idiom).root(0);
            let [input, context] = ["INPUT", "CONTEXT"].map(|part| {
                let list = signature.feature_named(part).and_then(|part| workspace.child(root, part));
                let list = list.zip(self.parts[1].as_ref()).and_then(|(part, path)| workspace.descend(part, path));
                list.map_or(Vec::new(), |list| items_of(signature, &mut workspace, list))
            });
            let mut search = IdiomSearch {
                wanted: [&input[..], &context].concat(),
                relations: &relations,
                variables: &variables,
                pred,
                chosen: Vec::new(),
            };
            search.extend(&mut workspace, &mut |chosen| {
                chosen[..input.len()].iter().for_each(|&relation| is_unmatched[relation] = false)
            });
        }
        Some(!is_unmatched.contains(&true))
    }

    fn is_variable(&self, signature: &Signature, sort: Symbol) -> bool {
        self.variable_type.is_some_and(|variable| signature.types.subsumes(variable, sort))
    }
}

/// Matches the relations of one idiom with different relations of a sign.
struct IdiomSearch<'a> {
    wanted: Vec<Value>,
    relations: &'a [Value],
    variables: &'a [Value],
    pred: Symbol,
    chosen: Vec<usize>,
}

impl IdiomSearch<'_> {
    fn extend(&mut self, workspace: &mut Workspace, found: &mut dyn FnMut(&[usize])) {
        let Some(&wanted) = self.wanted.get(self.chosen.len()) else { return found(&self.chosen) };
        let distinct = |workspace: &Workspace| {
            self.variables
                .iter()
                .map(|&variable| workspace.resolve(variable))
                .collect::<rustc_hash::FxHashSet<_>>()
                .len()
        };
        for (index, &relation) in self.relations.iter().enumerate() {
            let names =
                [wanted, relation].map(|node| workspace.child(node, self.pred).map(|name| workspace.resolve(name)));
            let are_other_atoms =
                matches!(names, [Some(left), Some(right)] if left.is_atom() && right.is_atom() && left != right);
            if are_other_atoms || self.chosen.contains(&index) {
                continue;
            }
            let mut trial = workspace.clone();
            // An idiom finds that two variables are the same, and does not make them so.
            if trial.unify(wanted, relation).is_ok() && distinct(&trial) == distinct(workspace) {
                self.chosen.push(index);
                deeper(|| self.extend(&mut trial, found));
                self.chosen.pop();
            }
        }
    }
}

struct MrsBuilder<'a> {
    semantics: &'a Semantics,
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

    fn features(&mut self, node: Value) -> Vec<(Symbol, Value)> {
        _ = self.workspace.expand(node);
        let Node::Map(features) = self.workspace.node(node) else { return Vec::new() };
        features.iter().skip(1).collect()
    }

    /// A string has its quotes.
    fn printed(&self, node: Value) -> String {
        let sort = self.workspace.sort(node);
        if self.signature.types.id(sort).is_some() {
            self.symbols.name(sort).to_owned()
        } else {
            quoted(text_of(self.symbols, sort))
        }
    }

    fn argument(&mut self, node: Value) -> Argument {
        let sort = self.workspace.sort(node);
        if !self.semantics.is_variable(self.signature, sort) {
            return Argument::Constant(self.printed(node));
        }
        let mut pending: Vec<(String, Value)> = self
            .features(node)
            .into_iter()
            .rev()
            .map(|(feature, value)| (self.symbols.name(feature).to_owned(), value))
            .collect();
        if let Some(&known) = self.numbers.get(&self.workspace.resolve(node)) {
            return Argument::Variable(known);
        }
        let mut values = Vec::new();
        while let Some((path, value)) = pending.pop() {
            let features = self.features(value);
            if path.ends_with("INSTLOC") {
                continue;
            } else if features.is_empty() {
                values.push((path.clone(), self.printed(value)));
            }
            pending.extend(
                features
                    .into_iter()
                    .rev()
                    .map(|(feature, value)| (format!("{path}.{}", self.symbols.name(feature)), value)),
            );
        }
        let subsumes = |general: &str, specific: &str| {
            let pair = self
                .signature
                .type_named(general)
                .zip(self.signature.type_named(specific).or_else(|| self.symbols.get(specific)));
            pair.is_some_and(|(general, specific)| self.signature.types.subsumes(general, specific))
        };
        let (kind, properties) = self.semantics.vpm.apply(self.symbols.name(sort), values, &subsumes);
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
        for (feature, value) in self.features(node) {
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
