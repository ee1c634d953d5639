//! Subsumption of typed structures, without expanding their bare nodes.
//!
//! A bare node of the general structure says only its type. One of the specific structure stands for a copy of its
//! type's constraint, so the walk goes on into that, and tells the copies apart by the bare node that each belongs to.

use rustc_hash::FxHashMap;

use super::{Types, Value, View};

/// A node of the specific structure: the copy of a constraint that it lies in, or 0, and its value there.
type Image = (u32, Value);

/// Reusable buffers for subsumption tests.
#[derive(Debug, Default)]
pub(crate) struct TypedSubsumption {
    /// Whether the specific structure may lack a feature altogether, as a mother lacks its deleted daughters.
    pub ignores_missing: bool,
    images: Vec<Option<Image>>,
    copies: FxHashMap<Image, u32>,
}

impl TypedSubsumption {
    /// Whether `general` says nothing that `specific` does not.
    pub fn holds(&mut self, types: &Types, general: View, specific: View) -> bool {
        self.images.clear();
        self.images.resize(general.fs.size(), None);
        self.copies.clear();
        let mut pending = vec![(general, specific, 0)];
        while let Some((general, specific, copy)) = pending.pop() {
            let image = (if specific.value.is_atom() { 0 } else { copy }, specific.value);
            if !general.value.is_atom()
                && let Some(known) = self.images[general.value.offset()].replace(image)
            {
                if known != image {
                    return false;
                }
                continue;
            }
            if !types.subsumes(general.sort, specific.sort) {
                return false;
            }
            if !general.is_expanded() {
                continue;
            }
            let next = self.copies.len() as u32 + 1;
            let copy = if specific.is_expanded() { copy } else { *self.copies.entry(image).or_insert(next) };
            let mut arcs = types.arcs(specific);
            for (feature, child) in types.children(general) {
                match arcs.seek(feature) {
                    Some(other) => pending.push((child, other, copy)),
                    None if self.ignores_missing => {}
                    None => return false,
                }
            }
        }
        true
    }
}
