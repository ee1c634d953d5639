//! Builds the signature from the definitions of types: their hierarchy, and the type that introduces each feature.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::leniency::report_passable;
use super::supertypes::supertypes;
use crate::fs::{Declarations, Hierarchy, Symbol, TypeId, Types};
use crate::grammar::typed::definition::{Defined, Definitions, ListType, Names, Op};
use crate::grammar::typed::signature::Signature;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, Span, counted};

/// By [`ListType`]: the setting that names the type, and its usual names.
pub(super) const LIST_TYPES: [(&str, [&str; 2]); 4] = [
    ("list-type", ["list", "*list*"]),
    ("cons-type", ["cons", "*cons*"]),
    ("null-type", ["null", "*null*"]),
    ("diff-list-type", ["diff-list", "*diff-list*"]),
];

impl Signature {
    /// Its constraints are yet to be [worked out](super::expansion). `earlier` is used if it has the same parents.
    pub(super) fn new(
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

    /// The path that a setting gives. `None` if it is empty, or the grammar lacks one of its features.
    pub(super) fn path(&self, config: &Config, key: &str, default: &str) -> Option<Vec<Symbol>> {
        let path: Option<Vec<Symbol>> =
            config.features(key, default).iter().map(|name| self.feature_named(name)).collect();
        path.filter(|path| !path.is_empty())
    }
}
