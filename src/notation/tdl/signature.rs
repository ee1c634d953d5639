//! The types of a grammar: from their definitions to a hierarchy, and from names to symbols.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::gather::Definitions;
use super::leniency::report_passable;
use super::supertypes::supertypes;
use super::syntax::{Defined, Dialect, ListType, Names, Op};
use crate::fs::{Declarations, Hierarchy, Symbol, Symbols, TypeId, Types, Value, View, Workspace};
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span, counted};

/// By [`ListType`]: the setting that names the type, and its usual names.
pub(super) const LIST_TYPES: [(&str, [&str; 2]); 4] = [
    ("list-type", ["list", "*list*"]),
    ("cons-type", ["cons", "*cons*"]),
    ("null-type", ["null", "*null*"]),
    ("diff-list-type", ["diff-list", "*diff-list*"]),
];

#[derive(Debug)]
pub(super) struct Signature {
    pub types: Arc<Types>,
    pub defined_names: Arc<Symbols>,
    pub feature_names: Arc<Symbols>,
    pub string_names: Arc<Symbols>,
    /// By type. Generated types have none.
    pub definitions: Vec<Defined>,
    /// By the number of a defined name.
    ids: Vec<Option<TypeId>>,
    first_feature: Symbol,
    /// By the number of a feature: the most general type that has it.
    introducers: Vec<Option<TypeId>>,
    /// For a feature that several unrelated types introduce: all of them, in the order of their definitions.
    rival_introducers: FxHashMap<Symbol, Vec<TypeId>>,
    list_types: [Option<TypeId>; 4],
    pub dialect: Dialect,
    pub string: Symbol,
    /// The types that a mistake has cost some of their supertypes, sorted.
    pub misplaced: Vec<TypeId>,
    /// The types that have a regular expression in their own definition.
    with_patterns: Vec<Symbol>,
}

impl Signature {
    /// Its constraints are yet to be [worked out](super::expansion). `earlier` is used if it has the same parents.
    pub fn new(
        loader: &mut Loader,
        mut names: Names,
        config: &Config,
        types: Definitions,
        earlier: Option<&Arc<Hierarchy>>,
    ) -> Option<Self> {
        let top = names.defined.intern(&config.value("top-type").unwrap_or("*top*").to_lowercase());
        let string = names.defined.intern(config.value("lkb-string-type").unwrap_or("string"));
        let mut definitions = vec![Defined { name: top, parts: Vec::new() }];
        definitions.extend(types.all.into_iter().filter(|defined| defined.name != top));
        if !types.by_name.contains_key(&string) {
            definitions.push(Defined { name: string, parts: Vec::new() });
        }
        let mut ids = vec![None; names.defined.len()];
        for (id, defined) in (0..).zip(&definitions) {
            ids[defined.name.index()] = Some(id);
        }
        let id_named = |name: &str| ids[names.defined.get(&name.to_lowercase())?.index()];
        let list_types = LIST_TYPES.map(|(key, usual)| match config.value(key) {
            Some(name) => id_named(name),
            None => usual.into_iter().find_map(id_named),
        });
        let (parents, misplaced) = supertypes(loader, &names.defined, &definitions, &ids);
        let is_same = |earlier: &&Arc<Hierarchy>| {
            earlier.declared() == parents.len() && (0..).zip(&parents).all(|(id, own)| earlier.parents(id) == *own)
        };
        let hierarchy = match earlier.filter(is_same) {
            Some(earlier) => earlier.clone(),
            None => match Hierarchy::new(parents, &mut loader.budget()) {
                Ok(hierarchy) => Arc::new(hierarchy),
                Err(stop) => {
                    loader.report_stop(config.span("grammar-top"), stop, "this type hierarchy");
                    return None;
                }
            },
        };

        let symbols = &mut loader.builder.symbols;
        let first_feature = Symbol::TYPE.after(symbols.len());
        let generated = (1..=hierarchy.len() - hierarchy.declared()).map(|number| format!("glbtype{number}"));
        for (_, name) in names.features.iter() {
            symbols.add_distinct(name);
        }
        for defined in &definitions {
            symbols.add_distinct(names.defined.name(defined.name));
        }
        for name in generated {
            symbols.add_distinct(&name);
        }
        for (_, string) in names.strings.iter() {
            symbols.add_distinct(string);
        }

        let variable = id_named(config.value("semarg-type").unwrap_or("semarg"));
        let string = ids[string.index()].expect("it has been added");
        let has_features = |id: TypeId| {
            definitions[id as usize].outermost().any(|(_, instruction)| matches!(instruction.op, Op::Enter(_)))
        };
        let declarations = Declarations {
            top: first_feature.after(names.features.len()),
            string,
            has_own_constraint: &|id| misplaced.binary_search(&id).is_ok() || has_features(id),
            needs_identity: &|id| variable.is_some_and(|variable| hierarchy.subsumes(variable, id)),
        };
        let types = Arc::new(Types::new(hierarchy.clone(), &declarations));
        let has_pattern =
            |defined: &Defined| defined.instructions().any(|(_, instruction)| matches!(instruction.op, Op::Pattern(_)));
        let with_patterns = (0..)
            .zip(&definitions)
            .filter(|(_, defined)| has_pattern(defined))
            .map(|(id, _)| types.symbol(id))
            .collect();
        let mut signature = Signature {
            with_patterns,
            string: types.symbol(string),
            types,
            introducers: vec![None; names.features.len()],
            defined_names: Arc::new(names.defined),
            feature_names: Arc::new(names.features),
            string_names: Arc::new(names.strings),
            definitions,
            ids,
            first_feature,
            list_types,
            misplaced,
            rival_introducers: FxHashMap::default(),
            dialect: names.dialect,
        };
        signature.find_introducers(loader);
        // A list type that has none of the usual names is told by its features.
        for (kind, feature) in [(ListType::Cons, 0), (ListType::Difference, 2)] {
            signature.list_types[kind as usize] = list_types[kind as usize].or(signature.introducers[feature]);
        }
        Some(signature)
    }

    /// A feature belongs to the most general type that has it at its top, and there should be one such type.
    fn find_introducers(&mut self, loader: &mut Loader) {
        let hierarchy = self.types.hierarchy.clone();
        let is_placed = |id: &TypeId| !self.misplaced.iter().any(|&above| hierarchy.subsumes(above, *id));
        let (placed, unplaced): (Vec<TypeId>, Vec<TypeId>) =
            hierarchy.children_first().into_iter().rev().partition(is_placed);
        let mut most_general: Vec<Vec<(TypeId, Span)>> = vec![Vec::new(); self.introducers.len()];
        for (ids, are_placed) in [(placed, true), (unplaced, false)] {
            for id in ids {
                for (part, instruction) in self.definitions[id as usize].outermost() {
                    let Op::Enter(feature) = instruction.op else { continue };
                    let known = &mut most_general[feature.index()];
                    // A type that has lost a supertype may well have had the feature from there.
                    if known.is_empty() || are_placed && !known.iter().any(|&(other, _)| hierarchy.subsumes(other, id))
                    {
                        known.push((id, part.span_of(instruction)));
                    }
                }
            }
        }
        for ((feature, name), mut types) in self.feature_names.iter().zip(most_general) {
            types.sort_unstable();
            self.introducers[feature.index()] = types.first().map(|&(id, _)| id);
            let [(first, first_span), (second, span), ref others @ ..] = types[..] else { continue };
            self.rival_introducers.insert(feature, types.iter().map(|&(id, _)| id).collect());
            if self.misplaced.iter().any(|&id| self.definitions[id as usize].is_misread()) {
                continue;
            }
            let [own, other] = [second, first].map(|id| self.defined_names.name(self.definitions[id as usize].name));
            let place = loader.sources.locate(first_span);
            let mut error = format!(
                "the feature {name} is introduced twice: by `{own}` here, and by `{other}` at {}:{}",
                place.file, place.line
            );
            if !others.is_empty() {
                error += &format!(", and by {}", counted(others.len(), "more type", "more types"));
            }
            let help = format!("rename one, or introduce {name} on a type that both inherit from");
            report_passable(loader, span, Diagnostic::error(error).help(help), "each type keeps it");
        }
    }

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

    /// The path that a setting gives. `None` if it is empty, or the grammar lacks one of its features.
    pub fn path(&self, config: &Config, key: &str, default: &str) -> Option<Vec<Symbol>> {
        let path: Option<Vec<Symbol>> =
            config.features(key, default).iter().map(|name| self.feature_named(name)).collect();
        path.filter(|path| !path.is_empty())
    }

    pub fn introducer(&self, name: Symbol) -> Option<Symbol> {
        self.introducers.get(name.index())?.map(|id| self.types.symbol(id))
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
