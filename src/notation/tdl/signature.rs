//! The types of a grammar: from their definitions to a hierarchy, and from names to symbols.

use std::sync::Arc;

use petgraph::graph::DiGraph;

use super::config::Config;
use super::gather::Definitions;
use super::syntax::{Defined, ListType, Names, Op};
use crate::fs::{Declarations, Hierarchy, Symbol, Symbols, TypeId, Types, Value, View, Workspace};
use crate::limits::Budget;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, did_you_mean};

const LIST_TYPES: [(&str, [&str; 2]); 4] = [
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
    list_types: [Option<TypeId>; 4],
    pub string: Symbol,
    /// By type: its definition has a mistake that has been reported.
    pub is_broken: Vec<bool>,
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
        let string = names.defined.intern("string");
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
        let mut is_broken = vec![false; definitions.len()];
        let parents = parents_of(loader, &names, &definitions, &ids, &mut is_broken);
        let is_same = |earlier: &&Arc<Hierarchy>| {
            earlier.declared() == parents.len() && (0..).zip(&parents).all(|(id, own)| earlier.parents(id) == *own)
        };
        let hierarchy = match earlier.filter(is_same) {
            Some(earlier) => earlier.clone(),
            None => match Hierarchy::new(parents, &mut Budget::timed(loader.reading.limits, &loader.reading.cancel)) {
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
            has_own_constraint: &|id| is_broken[id as usize] || has_features(id),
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
            is_broken,
        };
        signature.find_introducers(loader);
        Some(signature)
    }

    /// A feature belongs to the most general type that has it at its top, and there must be one such type.
    fn find_introducers(&mut self, loader: &mut Loader) {
        let hierarchy = self.types.hierarchy.clone();
        let mut spans = vec![None; self.introducers.len()];
        for id in hierarchy.children_first().into_iter().rev() {
            for (part, instruction) in self.definitions[id as usize].outermost() {
                let Op::Enter(feature) = instruction.op else { continue };
                let first = *self.introducers[feature.index()].get_or_insert(id);
                let (span, first_span) =
                    (part.span_of(instruction), *spans[feature.index()].get_or_insert(part.span_of(instruction)));
                if hierarchy.subsumes(first, id) || self.is_broken[id as usize] || self.is_broken[first as usize] {
                    continue;
                }
                self.is_broken[id as usize] = true;
                // One that is below the second to introduce it says nothing new.
                if hierarchy.parents(id).iter().any(|&parent| self.is_broken[parent as usize]) {
                    continue;
                }
                let [own, other] = [id, first].map(|id| self.defined_names.name(self.definitions[id as usize].name));
                let (name, place) = (self.feature_names.name(feature), loader.sources.locate(first_span));
                let error = format!(
                    "the feature {name} is introduced twice: by `{own}` here, and by `{other}` at {}:{}",
                    place.file, place.line
                );
                let help = format!("rename one, or introduce {name} on a type that both inherit from");
                loader.report(span, Diagnostic::error(error).help(help));
            }
        }
    }

    /// Whether every type and feature has the same symbol and the same place as in another.
    pub fn is_laid_out_like(&self, other: &Signature) -> bool {
        Arc::ptr_eq(&self.types.hierarchy, &other.types.hierarchy)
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

    /// Whether a type at the end of a path is more than any value of that last feature is.
    pub fn says_more_than_its_feature(&self, path: &[Symbol], sort: Symbol) -> bool {
        let general = || {
            let feature = *path.last()?;
            let constraint =
                self.types.constraint(self.introducers[feature.index() - self.first_feature.index()]?).ok()?;
            Some(self.types.child(View::of(constraint, constraint.root(0)), feature)?.sort)
        };
        general() != Some(sort)
    }

    pub fn has_patterns(&self, sort: Symbol) -> bool {
        self.with_patterns.iter().any(|&above| self.types.subsumes(above, sort))
    }

    pub fn definition_of(&self, sort: Symbol) -> Option<&Defined> {
        self.definitions.get(self.types.id(sort)? as usize)
    }

    pub fn knows_all_names(&self, defined: &Defined) -> bool {
        defined.instructions().all(|(_, instruction)| match instruction.op {
            Op::Type(_) | Op::List(_) => self.type_in(instruction.op).is_some(),
            Op::Enter(feature) => self.introducer(feature).is_some(),
            _ => true,
        })
    }

    /// Reports each type and feature that a definition uses and nothing defines. Returns whether all is well.
    pub fn check_names(&self, loader: &mut Loader, defined: &Defined) -> bool {
        let mut is_whole = defined.parts.iter().all(|part| !part.definition().is_misread);
        for (part, instruction) in defined.instructions() {
            let error = match instruction.op {
                Op::Type(name) if self.type_in(instruction.op).is_none() => {
                    undefined(self.defined_names.name(name), &self.defined_names, &self.definitions)
                }
                Op::List(kind) if self.type_in(instruction.op).is_none() => {
                    let (key, [usual, _]) = LIST_TYPES[kind as usize];
                    Diagnostic::error("a list needs a type that is not defined")
                        .help(format!("define `{usual}`, or name another in `{key}`"))
                }
                Op::Enter(feature) if self.introducer(feature).is_none() => {
                    let name = self.feature_names.name(feature);
                    let known = self.feature_names.iter().filter(|&(other, _)| self.introducer(other).is_some());
                    Diagnostic::error(format!("no type introduces the feature {name}"))
                        .help(did_you_mean(name, known.map(|(_, name)| name)))
                }
                _ => continue,
            };
            is_whole = false;
            if !loader.should_give_up() {
                loader.report_once(part.span_of(instruction), error);
            }
        }
        is_whole
    }
}

fn undefined(name: &str, names: &Symbols, types: &[Defined]) -> Diagnostic {
    let help = did_you_mean(name, types.iter().map(|defined| names.name(defined.name)));
    Diagnostic::error(format!("undefined type `{name}`")).help(help)
}

/// A type whose parents are undefined, or lead back to it, is put below the top and marked as broken.
fn parents_of(
    loader: &mut Loader,
    names: &Names,
    definitions: &[Defined],
    ids: &[Option<TypeId>],
    is_broken: &mut [bool],
) -> Vec<Vec<TypeId>> {
    let mut parents = vec![Vec::new(); definitions.len()];
    for (id, defined) in definitions.iter().enumerate().skip(1) {
        for (part, instruction) in defined.outermost() {
            let Op::Type(name) = instruction.op else { continue };
            match ids[name.index()] {
                Some(parent) if parents[id].contains(&parent) => {}
                Some(parent) => parents[id].push(parent),
                None if loader.should_give_up() => {}
                None => {
                    loader.report_once(
                        part.span_of(instruction),
                        undefined(names.defined.name(name), &names.defined, definitions),
                    );
                    is_broken[id] = true;
                }
            }
        }
        is_broken[id] |= defined.parts.iter().any(|part| part.definition().is_misread);
    }
    let arcs = (0..).zip(&parents).flat_map(|(id, own)| own.iter().map(move |&parent| (id, parent)));
    for Tangle { members, cycle } in tangles(arcs) {
        let cited = describe_cycle(loader, &names.defined, definitions, &cycle, "is below");
        loader.report(
            definitions[cycle[0] as usize].parts[0].name_span(),
            Diagnostic::error(format!("a cycle in the hierarchy: {cited}")),
        );
        for &id in &members {
            parents[id as usize].retain(|parent| members.binary_search(parent).is_err());
            is_broken[id as usize] = true;
        }
    }
    for own in parents.iter_mut().skip(1).filter(|own| own.is_empty()) {
        own.push(0);
    }
    parents
}

/// Types that all lead to each other.
pub(super) struct Tangle {
    /// Sorted.
    pub members: Vec<TypeId>,
    /// A shortest cycle through the first.
    pub cycle: Vec<TypeId>,
}

pub(super) fn tangles(arcs: impl Iterator<Item = (TypeId, TypeId)>) -> Vec<Tangle> {
    let graph: DiGraph<(), ()> = DiGraph::from_edges(arcs);
    let mut found = Vec::new();
    for mut component in petgraph::algo::kosaraju_scc(&graph) {
        component.sort_unstable();
        let first = component[0];
        if component.len() == 1 && !graph.contains_edge(first, first) {
            continue;
        }
        if let Some((_, cycle)) =
            petgraph::algo::astar(&graph, first, |node| graph.contains_edge(node, first), |_| 1, |_| 0)
        {
            let [members, cycle] =
                [component, cycle].map(|nodes| nodes.iter().map(|node| node.index() as TypeId).collect());
            found.push(Tangle { members, cycle });
        }
    }
    found
}

/// "`a` (file:1) is below `b` (file:2), which is below `a`".
pub(super) fn describe_cycle(
    loader: &Loader,
    names: &Symbols,
    definitions: &[Defined],
    cycle: &[TypeId],
    verb: &str,
) -> String {
    let name = |id: TypeId| format!("`{}`", names.name(definitions[id as usize].name));
    let mut text = format!("{} {verb} ", name(cycle[0]));
    for &id in &cycle[1..] {
        let place = loader.sources.locate(definitions[id as usize].parts[0].name_span());
        text += &format!("{} ({}:{}), which {verb} ", name(id), place.file, place.line);
    }
    text + &name(cycle[0])
}
