//! Subsumption of typed structures, without expanding their bare nodes.
//!
//! A bare node of the general structure says only its type. One of the specific structure stands for a copy of its
//! type's constraint, so the walk goes on into that, and tells the copies apart by the bare node that each belongs to.

use rustc_hash::FxHashMap;

use super::{Symbol, Types, Value, View};
use crate::limits::{LEVELS_PER_CHECK, deeper};

/// A node of the specific structure: the copy of a constraint that it lies in, or 0, and its value there.
type Image = (u32, Value);

/// Reusable buffers for subsumption tests.
#[derive(Debug, Default)]
pub(crate) struct TypedSubsumption {
    /// Whether the specific structure may lack a feature altogether, as a mother lacks its deleted daughters.
    pub ignores_missing: bool,
    /// After a failure that two types caused: the features that lead to them, the innermost first.
    pub upward_path: Option<Vec<Symbol>>,
    /// By the offset of a general node. Only those that are marked with the present `round` count.
    images: Vec<(u64, Image)>,
    round: u64,
    copies: FxHashMap<Image, u32>,
}

impl TypedSubsumption {
    /// Whether `general` says nothing that `specific` does not.
    pub fn holds(&mut self, types: &Types, general: View, specific: View) -> bool {
        self.round += 1;
        self.images.resize(self.images.len().max(general.fs.size()), (0, (0, general.value)));
        self.copies.clear();
        self.upward_path = None;
        self.compare(types, general, (specific, 0), 0)
    }

    fn compare(&mut self, types: &Types, general: View, (specific, copy): (View, u32), depth: u32) -> bool {
        let image = (if specific.value.is_atom() { 0 } else { copy }, specific.value);
        if !general.value.is_atom() {
            let (round, known) = std::mem::replace(&mut self.images[general.value.offset()], (self.round, image));
            if round == self.round {
                return known == image;
            }
        }
        if general.sort != specific.sort && !types.subsumes(general.sort, specific.sort) {
            self.upward_path = Some(Vec::new());
            return false;
        }
        if !general.is_expanded() {
            return true;
        }
        let next = self.copies.len() as u32 + 1;
        let copy = if specific.is_expanded() { copy } else { *self.copies.entry(image).or_insert(next) };
        let mut others = types.arcs(specific);
        for (feature, child) in types.children(general) {
            let holds = match others.seek(feature) {
                None => self.ignores_missing,
                Some(other) if child.value.is_atom() && child.value == other.value => true,
                Some(other) if depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1 => {
                    deeper(|| self.compare(types, child, (other, copy), depth + 1))
                }
                Some(other) => self.compare(types, child, (other, copy), depth + 1),
            };
            if !holds {
                self.upward_path.iter_mut().for_each(|path| path.push(feature));
                return false;
            }
        }
        true
    }
}
