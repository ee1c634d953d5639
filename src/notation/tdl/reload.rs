//! What a load takes over from the one before: files whose text is the same, and constraints that no edit reaches.
//!
//! It starts from the earlier load's names, so that the same words give the same symbols.

use std::sync::Arc;

use super::Language;
use super::signature::Signature;
use super::syntax::{Defined, Names, Parsed};
use crate::fs::TypeId;
use crate::grammar::Grammar;
use crate::source::Source;

impl Language {
    pub fn names(&self) -> Names {
        let Signature { defined_names, feature_names, string_names, .. } = &*self.signature;
        Names {
            defined: defined_names.duplicate(),
            features: feature_names.duplicate(),
            strings: string_names.duplicate(),
        }
    }

    pub fn reading_of(&self, grammar: &Grammar, source: &Source, is_config: bool) -> Option<Arc<Parsed>> {
        let is_same = |old: &Source| old.path == source.path && old.text == source.text;
        let found = self
            .files
            .iter()
            .find(|(file, was_config, _)| *was_config == is_config && is_same(grammar.sources.get(*file)));
        found.map(|(.., parsed)| parsed.clone())
    }
}

fn says_the_same(left: &Defined, right: &Defined) -> bool {
    let [left, right] = [left, right].map(|defined| {
        defined.parts.iter().map(|part| part.code().iter().map(|instruction| instruction.op).collect::<Vec<_>>())
    });
    left.eq(right)
}

impl Signature {
    /// A constraint stays if neither its type nor any type in it is at or below one whose definition has changed.
    pub fn take_constraints_from(&self, earlier: &Signature) {
        let (types, hierarchy) = (&self.types, &self.types.hierarchy);
        if !self.is_laid_out_like(earlier) {
            return;
        }
        let ids = 0..hierarchy.len() as TypeId;
        let is_edited = |&id: &TypeId| {
            let pair = self.definitions.get(id as usize).zip(earlier.definitions.get(id as usize));
            let sort = types.symbol(id);
            pair.is_some_and(|(new, old)| !says_the_same(new, old))
                || types.is_atom(sort) != earlier.types.is_atom(sort)
        };
        let edited: Vec<TypeId> = ids.clone().filter(is_edited).collect();
        let is_stale: Vec<bool> =
            ids.clone().map(|id| edited.iter().any(|&above| hierarchy.subsumes(above, id))).collect();
        for id in ids.filter(|&id| !is_stale[id as usize]) {
            let Some(Some(constraint)) = earlier.types.known_constraint(id) else { continue };
            if edited.is_empty()
                || !constraint.symbols().any(|sort| types.id(sort).is_some_and(|inner| is_stale[inner as usize]))
            {
                types.give_constraint(id, Some(constraint.clone()));
            }
        }
    }
}
