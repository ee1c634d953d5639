//! What a load takes over from the one before: the definitions, constraints and checks that no edit reaches.
//!
//! It starts from the earlier load's names, so that the same words give the same symbols.

use std::path::Path;
use std::sync::Arc;

use super::reader::read_file;
use crate::fs::TypeId;
use crate::grammar::Grammar;
use crate::grammar::Typed;
use crate::grammar::typed::definition::Shapes;
use crate::grammar::typed::definition::{Defined, Definition, Instruction, Names, Op, ParsedFile, Statement};
use crate::grammar::typed::signature::Signature;
use crate::limits::Limits;
use crate::source::At;

impl Typed {
    pub fn names(&self) -> Names {
        let Signature { defined_names, feature_names, string_names, dialect, .. } = &*self.signature;
        Names {
            defined: defined_names.duplicate(),
            features: feature_names.duplicate(),
            strings: string_names.duplicate(),
            dialect: dialect.clone(),
        }
    }

    /// The text that a file had, and how that was read.
    pub fn reading_of<'a>(
        &'a self,
        grammar: &'a Grammar,
        path: &Path,
        is_config: bool,
    ) -> Option<(&'a str, &'a Arc<ParsedFile>)> {
        let found = self
            .files
            .iter()
            .find(|(file, was_config, _)| *was_config == is_config && grammar.sources.get(*file).path == path);
        found.map(|(file, _, parsed)| (&*grammar.sources.get(*file).text, parsed))
    }
}

/// Reads only the definitions of a file that an edit has touched. `None` unless the file is all definitions, and stays so.
pub(super) fn read_again(
    text: &str,
    (old_text, old): (&str, &Arc<ParsedFile>),
    names: &mut Names,
    limits: &Limits,
) -> Option<Arc<ParsedFile>> {
    if text == old_text {
        return Some(old.clone());
    }
    let is_plain = |parsed: &ParsedFile| {
        parsed.diagnostics.is_empty()
            && parsed.statements.len() == parsed.definitions.len()
            && parsed.definitions.iter().all(|definition| definition.affix.is_none())
    };
    let same_before = text.bytes().zip(old_text.bytes()).take_while(|(new, old)| new == old).count();
    let same_after = text.as_bytes()[same_before..]
        .iter()
        .rev()
        .zip(old_text.as_bytes()[same_before..].iter().rev())
        .take_while(|(new, old)| new == old)
        .count();
    let before = &old.definitions[..old.definitions.partition_point(|definition| definition.end < same_before)];
    let after = &old.definitions
        [old.definitions.partition_point(|definition| definition.name_at.0 <= old_text.len() - same_after)..];
    let start = before.last().map_or(0, |last| last.end);
    let end = after.first().map_or(text.len(), |first| text.len() + first.name_at.0 - old_text.len());
    // A comment at the end of the part would go on into what follows.
    (is_plain(old) && (after.is_empty() || text[..end].ends_with('\n'))).then_some(())?;
    let middle = Some(read_file(&text[start..end], false, names, limits)).filter(is_plain)?;

    let mut parsed =
        ParsedFile { code: Vec::with_capacity(old.code.len() + middle.code.len()), ..ParsedFile::default() };
    let growth = text.len() as isize - old_text.len() as isize;
    for (from, definitions, shift) in
        [(&**old, before, 0), (&middle, &middle.definitions[..], start as isize), (&**old, after, growth)]
    {
        let moved = |offset: usize| offset.wrapping_add_signed(shift);
        for definition in definitions {
            let first = parsed.code.len();
            parsed.code.extend(from.code[definition.code.clone()].iter().map(|own| Instruction {
                start: moved(own.start as usize) as u32,
                end: moved(own.end as usize) as u32,
                ..*own
            }));
            let (name_at, end) = (At(moved(definition.name_at.0), moved(definition.name_at.1)), moved(definition.end));
            parsed.statements.push(Statement::Define(parsed.definitions.len()));
            parsed.definitions.push(Definition { name_at, end, code: first..parsed.code.len(), ..definition.clone() });
        }
    }
    Some(Arc::new(parsed))
}

fn says_the_same(left: &Defined, right: &Defined) -> bool {
    let [left, right] = [left, right].map(|defined| {
        defined.parts.iter().map(|part| part.code().iter().map(|instruction| instruction.op).collect::<Vec<_>>())
    });
    left.eq(right)
}

impl Signature {
    /// A constraint stays if neither its type nor any type in it is at or below one whose definition has changed.
    /// Returns the shapes of instances that are still known to be sound.
    pub fn take_over(&self, typed: &Typed) -> Shapes {
        let earlier = &*typed.signature;
        let (types, hierarchy) = (&self.types, &self.types.hierarchy);
        if !self.is_laid_out_like(earlier) {
            return Shapes::default();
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
        let mut pending = edited.clone();
        for id in ids.filter(|&id| !is_stale[id as usize]) {
            let Some(Some(constraint)) = earlier.types.known_constraint(id) else { continue };
            if edited.is_empty()
                || !constraint.symbols().any(|sort| types.id(sort).is_some_and(|inner| is_stale[inner as usize]))
            {
                types.give_constraint(id, Some(constraint.clone()));
            } else {
                pending.push(id);
            }
        }
        let mut is_touched = vec![false; hierarchy.len()];
        while let Some(id) = pending.pop() {
            // Unification can arrive at a type with two parents though nothing names it.
            if hierarchy.parents(id).len() > 1 {
                return Shapes::default();
            } else if !std::mem::replace(&mut is_touched[id as usize], true) {
                pending.extend(hierarchy.children(id));
            }
        }
        let is_safe = |&op: &Op| {
            let sort = if let Op::Enter(feature) = op { self.introducer(feature) } else { self.type_in(op) };
            !sort.and_then(|sort| types.id(sort)).is_some_and(|id| is_touched[id as usize])
        };
        typed.sound_shapes.iter().filter(|shape| shape.iter().all(is_safe)).cloned().collect()
    }
}
