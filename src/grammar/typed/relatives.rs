//! How types are related to each other and to their instances, for the tools that advise a writer.

use rustc_hash::FxHashSet;

use super::Typed;
use super::definition::Defined;
use super::signature::Signature;
use crate::fs::{Symbol, View};
use crate::grammar::{AnalysedToken, Grammar, Lexeme, Token};

impl Signature {
    /// The types that a definition names at its top: the supertypes of a type, or the types of an instance.
    pub fn parents_of<'a>(&'a self, defined: &'a Defined) -> impl Iterator<Item = Symbol> + 'a {
        defined.outermost().filter_map(|(_, instruction)| self.type_in(instruction.op))
    }

    /// Some types and all the declared types above them, the nearest first.
    pub fn ancestors(&self, sorts: impl IntoIterator<Item = Symbol>) -> Vec<Symbol> {
        let mut ids: Vec<_> = sorts.into_iter().filter_map(|sort| self.types.id(sort)).collect();
        let mut seen: FxHashSet<_> = ids.iter().copied().collect();
        let mut next = 0;
        while let Some(&id) = ids.get(next) {
            ids.extend(self.types.hierarchy.parents(id).into_iter().filter(|&parent| seen.insert(parent)));
            next += 1;
        }
        ids.into_iter().map(|id| self.types.symbol(id)).collect()
    }

    /// The types directly below one.
    pub fn subtypes(&self, sort: Symbol) -> impl Iterator<Item = Symbol> {
        let children = self.types.id(sort).map_or(&[][..], |id| self.types.hierarchy.children(id));
        children.iter().map(|&id| self.types.symbol(id))
    }

    /// The other types that have a parent in common with one.
    pub fn siblings(&self, sort: Symbol) -> Vec<Symbol> {
        let parents = self.definition_of(sort).into_iter().flat_map(|defined| self.parents_of(defined));
        let mut seen = FxHashSet::from_iter([sort]);
        parents.flat_map(|parent| self.subtypes(parent)).filter(|&other| seen.insert(other)).collect()
    }

    /// What a type asks of its daughters. It is empty unless it is the type of a rule, whose ARGS is a closed list.
    pub fn daughters_of(&self, sort: Symbol) -> Vec<View<'_>> {
        let (types, [first, rest]) = (&self.types, self.list_features());
        let constraint = types.constrained_like(sort).and_then(|like| types.constraint(like).ok());
        let arguments = constraint.zip(self.feature_named("ARGS"));
        let mut list = arguments.and_then(|(fs, arguments)| types.child(View::of(fs, fs.root(0)), arguments));
        let mut daughters = Vec::new();
        while let Some(daughter) = list.and_then(|list| types.child(list, first)) {
            daughters.push(daughter);
            list = list.and_then(|list| types.child(list, rest));
        }
        let null = self.list_type(super::definition::ListType::Null);
        let is_closed = list.zip(null).is_some_and(|(end, null)| types.subsumes(null, end.sort));
        if is_closed { daughters } else { Vec::new() }
    }
}

impl Typed {
    /// What a token is, unless that comes from a generic entry.
    pub fn listed_analysis<'t>(&self, grammar: &Grammar, token: &'t Token) -> Option<&'t AnalysedToken> {
        let Lexeme::Analysis(analysis) = &token.lexeme else { return None };
        (!self.entry_at(grammar.lexicon.entry(analysis.entry()).span).is_generic).then_some(analysis)
    }

    /// The types that have neither subtypes nor rules nor entries.
    pub fn unused_leaf_types(&self) -> Vec<(Symbol, &Defined)> {
        let signature = &*self.signature;
        let instances = self.rules.iter().chain(self.entries.iter().map(|entry| &entry.defined));
        let used: FxHashSet<Symbol> = instances.flat_map(|defined| signature.parents_of(defined)).collect();
        let all = (0..).map(|id| signature.types.symbol(id)).zip(&signature.definitions);
        all.filter(|(sort, defined)| {
            !defined.parts.is_empty() && !used.contains(sort) && signature.subtypes(*sort).next().is_none()
        })
        .collect()
    }

    /// Those of them that describe a rule, and are the writer's own.
    pub fn rule_types_without_instance(&self, grammar: &Grammar) -> Vec<(Symbol, &Defined)> {
        let mut unused = self.unused_leaf_types();
        unused.retain(|&(sort, defined)| {
            !grammar.is_in_library(defined.parts[0].span()) && !self.signature.daughters_of(sort).is_empty()
        });
        unused
    }
}
