//! The signature: the types with their definitions, which type introduces each feature, and the symbols of names.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::{Defined, Dialect, ListType, Op};
use crate::fs::{Symbol, Symbols, TypeId, Types, Value, View, Workspace};

#[derive(Debug)]
pub(crate) struct Signature {
    pub types: Arc<Types>,
    pub defined_names: Arc<Symbols>,
    pub feature_names: Arc<Symbols>,
    pub string_names: Arc<Symbols>,
    /// By type. Generated types have none.
    pub definitions: Vec<Defined>,
    /// By the number of a defined name.
    pub ids: Vec<Option<TypeId>>,
    pub first_feature: Symbol,
    /// By the number of a feature: the most general type that has it.
    pub introducers: Vec<Option<TypeId>>,
    /// For a feature that several unrelated types introduce: all of them, in the order of their definitions.
    pub rival_introducers: FxHashMap<Symbol, Vec<TypeId>>,
    pub list_types: [Option<TypeId>; 4],
    pub dialect: Dialect,
    pub string: Symbol,
    /// The types that a mistake has cost some of their supertypes, sorted.
    pub misplaced: Vec<TypeId>,
    /// The types that have a regular expression in their own definition.
    pub with_patterns: Vec<Symbol>,
}

impl Signature {
    /// Whether a type may lack some of the supertypes or subtypes that its writer meant it to have.
    pub fn is_near_misplaced(&self, sort: Symbol) -> bool {
        let is_related = |other| self.types.subsumes(other, sort) || self.types.subsumes(sort, other);
        self.misplaced.iter().any(|&id| is_related(self.types.symbol(id)))
    }

    pub fn has_rival_introducers(&self, name: Symbol) -> bool {
        self.rival_introducers.contains_key(&name)
    }

    /// The type that a node gets from having a feature. Among rivals it is the first that the node is, or else can be.
    pub fn introducer_for(&self, name: Symbol, sort: Symbol) -> Option<Symbol> {
        let Some(rivals) = self.rival_introducers.get(&name) else { return self.introducer(name) };
        let rivals = || rivals.iter().map(|&id| self.types.symbol(id));
        (rivals().find(|&rival| self.types.subsumes(rival, sort)))
            .or_else(|| rivals().find(|&rival| self.types.meet(rival, sort).is_some()))
            .or_else(|| self.introducer(name))
    }

    /// Whether every type and feature has the same symbol and the same place as in another.
    pub fn is_laid_out_like(&self, other: &Signature) -> bool {
        Arc::ptr_eq(&self.types.hierarchy, &other.types.hierarchy)
            && self.rival_introducers.is_empty()
            && other.rival_introducers.is_empty()
            && self
                .definitions
                .iter()
                .map(|defined| defined.name)
                .eq(other.definitions.iter().map(|defined| defined.name))
            && (self.first_feature, &self.introducers, self.list_types)
                == (other.first_feature, &other.introducers, other.list_types)
    }

    pub fn workspace(&self) -> Workspace {
        Workspace::for_types(Some(&self.types))
    }

    /// The type that an instruction names. `None` if it names none, or one that is not defined.
    pub fn type_in(&self, op: Op) -> Option<Symbol> {
        let id = match op {
            Op::Type(name) => *self.ids.get(name.index())?,
            Op::List(kind) => self.list_types[kind as usize],
            _ => None,
        };
        id.map(|id| self.types.symbol(id))
    }

    pub fn list_type(&self, kind: ListType) -> Option<Symbol> {
        self.type_in(Op::List(kind))
    }

    pub fn type_named(&self, name: &str) -> Option<Symbol> {
        self.type_in(Op::Type(self.defined_names.get(&name.to_lowercase())?))
    }

    /// The grammar's symbol for a feature of the [`Names`].
    pub fn feature(&self, name: Symbol) -> Symbol {
        self.first_feature.after(name.index())
    }

    pub fn feature_named(&self, name: &str) -> Option<Symbol> {
        self.feature_names.get(name).filter(|&name| self.introducer(name).is_some()).map(|name| self.feature(name))
    }

    pub fn string(&self, name: Symbol) -> Symbol {
        self.types.first_string().after(name.index())
    }

    /// The strings that some definitions have.
    pub fn strings_in<'d>(&self, definitions: impl Iterator<Item = &'d Defined>) -> FxHashSet<Symbol> {
        let string = |op| if let Op::Text(name) = op { Some(self.string(name)) } else { None };
        definitions.flat_map(Defined::instructions).filter_map(|(_, instruction)| string(instruction.op)).collect()
    }

    /// FIRST and REST.
    pub fn list_features(&self) -> [Symbol; 2] {
        [self.first_feature, self.first_feature.after(1)]
    }

    /// LIST, which holds the items of a difference list.
    pub fn difference_list_feature(&self) -> Symbol {
        self.first_feature.after(2)
    }

    /// A list of these items, which ends in `end` or else is closed.
    pub fn list_of(&self, workspace: &mut Workspace, items: &[Value], end: Option<Value>) -> Option<Value> {
        let mut list = end.or_else(|| Some(workspace.typed(self.list_type(ListType::Null)?)))?;
        for &item in items.iter().rev() {
            let cell = workspace.typed(self.list_type(ListType::Cons)?);
            for (feature, value) in self.list_features().into_iter().zip([item, list]) {
                let place = workspace.child(cell, feature)?;
                workspace.unify(place, value).ok()?;
            }
            list = cell;
        }
        Some(list)
    }

    pub fn introducer(&self, name: Symbol) -> Option<Symbol> {
        self.introducers.get(name.index())?.map(|id| self.types.symbol(id))
    }

    /// The type that a node must be below to have one of the grammar's features, if there is one such type.
    pub fn sole_introducer(&self, feature: Symbol) -> Option<Symbol> {
        let name = Symbol::TYPE.after(feature.index().checked_sub(self.first_feature.index())?);
        self.introducer(name).filter(|_| !self.has_rival_introducers(name))
    }

    /// The type that a feature's value has where the feature is introduced.
    pub fn most_general_value(&self, feature: Symbol) -> Option<Symbol> {
        let constraint = self.types.constraint(self.introducers[feature.index() - self.first_feature.index()]?).ok()?;
        Some(self.types.child(View::of(constraint, constraint.root(0)), feature)?.sort)
    }

    /// Whether a type at the end of a path is more than any value of that last feature is.
    pub fn says_more_than_its_feature(&self, path: &[Symbol], sort: Symbol) -> bool {
        path.last().and_then(|&last| self.most_general_value(last)) != Some(sort)
    }

    pub fn has_patterns(&self, sort: Symbol) -> bool {
        self.with_patterns.iter().any(|&above| self.types.subsumes(above, sort))
    }

    pub fn definition_of(&self, sort: Symbol) -> Option<&Defined> {
        self.definitions.get(self.types.id(sort)? as usize)
    }

    /// Whether the type or feature that an instruction names, if any, is defined.
    pub fn knows(&self, op: Op) -> bool {
        match op {
            Op::Type(_) | Op::List(_) => self.type_in(op).is_some(),
            Op::Enter(feature) => self.introducer(feature).is_some(),
            _ => true,
        }
    }

    pub fn knows_all_names(&self, defined: &Defined) -> bool {
        defined.instructions().all(|(_, instruction)| self.knows(instruction.op))
    }
}

/// The items of a list, as far as they are known.
pub(crate) fn items_of(signature: &Signature, workspace: &mut Workspace, mut list: Value) -> Vec<Value> {
    let ([first, rest], mut items) = (signature.list_features(), Vec::new());
    // A list can be no longer than its workspace, unless it has a cycle.
    while items.len() < workspace.size()
        && let Some((item, next)) = workspace.child(list, first).zip(workspace.child(list, rest))
    {
        items.push(item);
        list = next;
    }
    items
}

/// A string without its quotes, or else the name of a type.
pub(crate) fn text_of(symbols: &Symbols, sort: Symbol) -> &str {
    let name = symbols.name(sort);
    name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name)
}

pub(crate) fn dotted(symbols: &Symbols, path: &[Symbol]) -> String {
    path.iter().map(|&feature| symbols.name(feature)).collect::<Vec<_>>().join(".")
}
