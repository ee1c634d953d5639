//! An MRS in the terms of a grammar: its variables as feature structures, and its predicates and roles as symbols.
//! This is the way back from [`meaning`](super::meaning), for realisation and for rewrite rules.

use super::meaning::Semantics;
use super::signature::{Signature, text_of};
use crate::fs::{Fs, Symbol, Symbols, Value, Workspace};
use crate::semantics::{Argument, Mrs, SemanticInterface, Variable, normal_predicate, sort_subsumes};

/// All that it takes to go between the names in an MRS and a grammar's symbols.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary<'a> {
    pub signature: &'a Signature,
    pub symbols: &'a Symbols,
    pub semantics: &'a Semantics,
    /// With one, it orders predicates and values, and the grammar's types do not.
    pub interface: Option<&'a SemanticInterface>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predicate {
    /// In [normal form](normal_predicate).
    pub name: String,
    /// A type or a string.
    pub sort: Symbol,
}

/// The type above all predicates, which no SEM-I lists.
const ANY_PREDICATE: &str = "predsort";

#[derive(Clone, Copy, Debug)]
pub(crate) enum RoleValue {
    Variable(usize),
    Constant(Symbol),
}

#[derive(Debug)]
pub(crate) struct EncodedPredication {
    pub predicate: Predicate,
    /// The most general type that has all its roles, if there is one.
    pub sort: Option<Symbol>,
    /// Those that the grammar has a feature for.
    pub roles: Vec<(Symbol, RoleValue)>,
}

/// A property that no variable of its sort can have in this grammar.
#[derive(Clone, Debug)]
pub(crate) struct RejectedProperty {
    pub variable: usize,
    pub path: String,
    pub value: String,
}

pub(crate) struct EncodedMrs {
    /// With the grammar's own sorts and paths, as a property mapping gives them in reverse.
    pub mrs: Mrs,
    pub variables: Vec<Fs>,
    /// By variable: its sort as an MRS would print it.
    pub printed_sorts: Vec<String>,
    pub hook: Vec<(Symbol, RoleValue)>,
    pub predications: Vec<EncodedPredication>,
    pub rejected: Vec<RejectedProperty>,
}

impl Vocabulary<'_> {
    pub fn predicate_of(&self, sort: Symbol) -> Predicate {
        Predicate { name: normal_predicate(text_of(self.symbols, sort)), sort }
    }

    /// In any of its spellings.
    pub fn predicate_named(&self, printed: &str) -> Predicate {
        let name = normal_predicate(printed);
        let is_string = printed.starts_with('"') && !self.semantics.has_plain_predicates;
        let as_type =
            || self.signature.type_named(&format!("{name}_rel")).or_else(|| self.signature.type_named(printed));
        let sort = if is_string { Some(self.symbols.intern_late(printed)) } else { as_type() };
        Predicate { sort: sort.unwrap_or_else(|| self.symbols.intern_late(&format!("\"{name}_rel\""))), name }
    }

    /// Whether some other predicate is below it.
    pub fn is_abstract(&self, predicate: &Predicate) -> bool {
        match self.interface {
            Some(interface) => predicate.name == ANY_PREDICATE || interface.predicates.has_descendants(&predicate.name),
            None => !self.signature.types.is_atom(predicate.sort),
        }
    }

    pub fn predicate_subsumes(&self, general: &Predicate, specific: &Predicate) -> bool {
        match self.interface {
            Some(interface) => {
                general.name == ANY_PREDICATE || interface.predicates.subsumes(&general.name, &specific.name)
            }
            None => self.signature.types.subsumes(general.sort, specific.sort) || general.name == specific.name,
        }
    }

    /// Whether one is at or above the other.
    pub fn are_related(&self, left: &Predicate, right: &Predicate) -> bool {
        self.predicate_subsumes(left, right) || self.predicate_subsumes(right, left)
    }

    pub fn are_compatible(&self, left: &Predicate, right: &Predicate) -> bool {
        match self.interface {
            Some(interface) => interface.predicates.are_compatible(&left.name, &right.name),
            None => self.signature.types.meet(left.sort, right.sort).is_some() || left.name == right.name,
        }
    }

    /// A type, even a generated one, or a string in its quotes.
    pub fn value_named(&self, name: &str) -> Option<Symbol> {
        if name.starts_with('"') {
            return Some(self.symbols.intern_late(name));
        }
        let generated = || self.symbols.get(name).filter(|&sort| self.signature.types.id(sort).is_some());
        self.signature.type_named(name).or_else(generated)
    }

    /// By the grammar's types, as in a property mapping.
    pub fn type_subsumes(&self, general: &str, specific: &str) -> bool {
        let sorts = || self.value_named(general).zip(self.value_named(specific));
        sort_subsumes(general, specific)
            || sorts().is_some_and(|(general, specific)| self.signature.types.subsumes(general, specific))
    }

    /// For the sorts and values that MRSs print.
    pub fn value_subsumes(&self, general: &str, specific: &str) -> bool {
        match self.interface {
            Some(interface) => interface.values.subsumes(general, specific),
            None => self.type_subsumes(general, specific),
        }
    }

    /// What an MRS calls a variable of this type.
    pub fn printed_sort(&self, sort: Symbol) -> String {
        self.semantics
            .vpm
            .sort(self.symbols.name(sort), &|general, specific| self.type_subsumes(general, specific))
            .to_owned()
    }

    /// The feature that tells the variables of an input apart. A grammar that has none for it gets a spare one.
    pub fn skolem_feature(&self) -> Symbol {
        self.signature.feature_named("INSTLOC").unwrap_or(Symbol::SLASH)
    }

    /// The value of a feature. A node that lacks it gets the type that introduces it. After `None` the workspace is spoilt.
    pub fn enter(&self, workspace: &mut Workspace, node: Value, feature: Symbol) -> Option<Value> {
        if let Some(child) = workspace.child(node, feature) {
            return Some(child);
        }
        let name = self.signature.feature_names.get(self.symbols.name(feature))?;
        let introducer = workspace.typed(self.signature.introducer_for(name, workspace.sort(node))?);
        workspace.unify(node, introducer).ok()?;
        workspace.child(node, feature)
    }

    /// `skolem` gives a variable a constant, so that it unifies with no variable that has another.
    pub fn encode(&self, mrs: Mrs, skolem: &dyn Fn(usize) -> Option<Symbol>) -> EncodedMrs {
        let (mut workspace, mut rejected) = (self.signature.workspace(), Vec::new());
        let (mut variables, mut printed_sorts) = (Vec::new(), Vec::new());
        for (number, variable) in mrs.variables.iter().enumerate() {
            let mut kept = variable.clone();
            let root = loop {
                match self.build_variable(&mut workspace, &kept) {
                    Ok(root) => break root,
                    Err(index) => {
                        let (path, value) = kept.properties.remove(index);
                        rejected.push(RejectedProperty { variable: number, path, value });
                    }
                }
            };
            let sort = workspace.sort(root);
            if let Some(skolem) = skolem(number).filter(|_| !root.is_atom()) {
                let marked = workspace
                    .map(&mut [(Symbol::TYPE, Value::atom(sort)), (self.skolem_feature(), Value::atom(skolem))]);
                _ = workspace.expand(root).and_then(|()| workspace.unify(root, marked));
            }
            printed_sorts.push(self.printed_sort(sort));
            variables.push(workspace.extract(&[root]).map_or_else(|_| Fs::atom(sort), |fs| fs.to_fs()));
        }
        let predications = mrs.predications.iter().map(|predication| EncodedPredication {
            predicate: self.predicate_named(&predication.predicate),
            sort: self.sort_with_roles(&predication.roles),
            roles: self.roles(&predication.roles),
        });
        let (hook, predications) = (self.roles(&mrs.hook), predications.collect());
        EncodedMrs { mrs, variables, printed_sorts, hook, predications, rejected }
    }

    /// Clears the workspace. The error is the index of a property that does not fit.
    fn build_variable(&self, workspace: &mut Workspace, variable: &Variable) -> Result<Value, usize> {
        let sort = self.value_named(&variable.sort).filter(|&sort| self.semantics.is_variable(self.signature, sort));
        workspace.clear();
        let root = workspace.typed(sort.or(self.semantics.variable_type).unwrap_or(self.signature.types.symbol(0)));
        for (index, (path, value)) in variable.properties.iter().enumerate() {
            let step =
                |node, name: &str| self.enter(workspace, node, self.signature.feature_named(&name.to_uppercase())?);
            let node = path.split('.').try_fold(root, step).ok_or(index)?;
            let value = workspace.typed(self.value_named(value).ok_or(index)?);
            workspace.unify(node, value).map_err(|_| index)?;
        }
        Ok(root)
    }

    fn roles(&self, roles: &[(String, Argument)]) -> Vec<(Symbol, RoleValue)> {
        let encoded = |(role, argument): &(String, Argument)| {
            let value = match argument {
                Argument::Variable(number) => RoleValue::Variable(*number),
                Argument::Constant(text) => RoleValue::Constant(self.constant(text)),
            };
            Some((self.signature.feature_named(role)?, value))
        };
        roles.iter().filter_map(encoded).collect()
    }

    /// An MRS escapes the quotes in a string, and a symbol does not.
    fn constant(&self, printed: &str) -> Symbol {
        let inside = printed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let string =
            |text: &str| self.symbols.intern_late(&format!("\"{}\"", text.replace("\\\"", "\"").replace(r"\\", "\\")));
        inside.map_or_else(|| self.value_named(printed).unwrap_or_else(|| string(printed)), string)
    }

    fn sort_with_roles(&self, roles: &[(String, Argument)]) -> Option<Symbol> {
        let Signature { types, feature_names, .. } = self.signature;
        let mut features = roles.iter().filter_map(|(role, _)| feature_names.get(role));
        features.try_fold(types.symbol(0), |sort, feature| match self.signature.introducer_for(feature, sort) {
            Some(introducer) => types.meet(sort, introducer),
            None => Some(sort),
        })
    }
}

impl EncodedMrs {
    /// A role's value in a workspace. `nodes` has the variables that are there already.
    pub fn load(&self, workspace: &mut Workspace, nodes: &mut [Option<Value>], value: RoleValue) -> Value {
        match value {
            RoleValue::Constant(sort) => workspace.typed(sort),
            RoleValue::Variable(number) => {
                *nodes[number].get_or_insert_with(|| workspace.load(&self.variables[number]).root(0))
            }
        }
    }
}
