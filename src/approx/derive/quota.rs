//! Keeps all the features of the categories that short phrases have, where there is no room for those of every category.
//!
//! Features rule out little one by one and much together, so dropping any of them everywhere costs dearly. Most of the
//! categories that they multiply into are rare, though. Those give way to a more general one, which loses no sentence.

use rustc_hash::FxHashMap;

use super::paths::{Path, restrictor, walk};
use crate::automata::Meter;
use crate::fs::{Fs, PathFilter, Restrictor, Subsumption, Workspace};
use crate::grammar::{Grammar, Key};
use crate::limits::Stop;

/// Single words have this many times the quota, as the lexicon says just which of their categories there are.
const FOR_WORDS: usize = 10;

struct KeptCategory {
    category: Fs,
    outline: PathFilter,
    values: usize,
}

pub(super) struct Quota<'a> {
    grammar: &'a Grammar,
    /// The categories of each name that are kept whole.
    most: usize,
    pub is_exceeded: bool,
    used: FxHashMap<Key, usize>,
    coarse: Restrictor,
    /// The categories that are kept whole, by their restrictions.
    kept: FxHashMap<Fs, Vec<KeptCategory>>,
    stand_ins: FxHashMap<Fs, Fs>,
    workspace: Workspace,
    subsumption: Subsumption,
}

impl<'a> Quota<'a> {
    /// At worst, a category loses the `dropped` paths.
    pub fn new(grammar: &'a Grammar, most: usize, dropped: &[Path]) -> Self {
        let (used, kept, stand_ins, workspace, subsumption) = Default::default();
        Quota {
            grammar,
            most,
            is_exceeded: false,
            used,
            coarse: restrictor(dropped),
            kept,
            stand_ins,
            workspace,
            subsumption,
        }
    }

    /// The category itself, or the closest that subsumes it. Categories must come in the order of their fewest `words`.
    pub fn stand_in(&mut self, category: Fs, words: usize, meter: &mut Meter) -> Result<Fs, Stop> {
        if let Some(known) = self.stand_ins.get(&category) {
            return Ok(known.clone());
        }
        let (coarse, outline) = (self.coarse.apply(&category, &mut self.workspace), PathFilter::of(&category));
        let alike = self.kept.entry(coarse.clone()).or_default();
        let used = self.used.entry(self.grammar.indexes.backbone.key(&category, category.root(0))).or_default();
        let allowed = if words <= 1 { FOR_WORDS * self.most } else { self.most };
        meter.spend(2 * category.size() + alike.len() / 4)?;
        let stand_in = if *used < allowed {
            let mut values = 0;
            walk(&category, category.root(0), meter, |_, value| {
                values += usize::from(category.node(value).name().is_some())
            })?;
            *used += 1;
            alike.insert(
                alike.partition_point(|kept| kept.values >= values),
                KeptCategory { category: category.clone(), outline, values },
            );
            category.clone()
        } else {
            self.is_exceeded = true;
            let mut candidates = alike.iter().filter(|kept| kept.outline.may_subsume(&outline));
            candidates
                .find(|kept| self.subsumption.holds(&kept.category, &category))
                .map_or(coarse, |kept| kept.category.clone())
        };
        self.stand_ins.insert(category, stand_in.clone());
        Ok(stand_in)
    }
}
