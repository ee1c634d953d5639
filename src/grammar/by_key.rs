//! Things indexed by the backbone key of a category.

use rustc_hash::FxHashMap;

use super::{Grammar, Key};

pub(crate) struct ByKey<T>(FxHashMap<Key, Vec<T>>);

impl<T> Default for ByKey<T> {
    fn default() -> Self {
        ByKey(FxHashMap::default())
    }
}

impl<T> ByKey<T> {
    pub fn add(&mut self, key: Key, thing: T) {
        self.0.entry(key).or_default().push(thing);
    }

    /// Those whose category could unify with one that has this key.
    pub fn matching(&self, grammar: &Grammar, key: Key) -> impl Iterator<Item = &T> + use<'_, T> {
        let is_category = |key: Key| !grammar.indexes.backbone.is_terminal(key);
        let mut lists: Vec<&Vec<T>> = self.0.get(&key).into_iter().collect();
        if key == Key::ANY {
            for (&other, things) in &self.0 {
                if other != Key::ANY && is_category(other) {
                    lists.push(things);
                }
            }
        } else if is_category(key) {
            lists.extend(self.0.get(&Key::ANY));
        }
        lists.into_iter().flatten()
    }
}
