//! The entries by their first words and by their types, worked out when a word is first looked up.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Typed;
use crate::fs::{Fs, Symbol};
use crate::grammar::{EntryId, Grammar};

#[derive(Debug, Default)]
pub(crate) struct Index {
    /// In lower case.
    pub by_first_word: FxHashMap<String, Vec<EntryId>>,
    turns: OnceLock<Vec<usize>>,
    pub by_type: Vec<Vec<EntryId>>,
    /// Each with what it asks of its token.
    pub generic: Vec<(EntryId, Option<Fs>)>,
}

impl Typed {
    pub fn index(&self, grammar: &Grammar) -> &Index {
        self.cache.index.get_or_init(|| {
            let mut index = Index { by_type: vec![Vec::new(); grammar.lexicon.categories().len()], ..Index::default() };
            for (id, entry) in (0..).map(EntryId).zip(grammar.lexicon.entries()) {
                let written = self.entry_at(entry.span);
                if written.is_generic {
                    index.generic.push((id, self.first_token_of(&grammar.category_of(entry))));
                    continue;
                }
                index.by_first_word.entry(lowered(grammar, written.words[0])).or_default().push(id);
                index.by_type[entry.category.index()].push(id);
            }
            index.by_type.retain(|entries| !entries.is_empty());
            index
        })
    }

    fn first_token_of(&self, category: &Fs) -> Option<Fs> {
        let mut workspace = self.signature.workspace();
        let root = workspace.load(category).root(0);
        let list = workspace.descend(root, self.token_paths.as_ref()?.list.as_ref()?)?;
        let token = workspace.child(list, self.signature.list_features()[0])?;
        Some(workspace.extract(&[token]).ok()?.to_fs())
    }

    pub fn turns(&self, grammar: &Grammar) -> &[usize] {
        let index = self.index(grammar);
        index.turns.get_or_init(|| turns(self, grammar, index))
    }
}

/// By entry: when ACE comes to it among those of its word. It sorts all entries by word and name, bisects until it
/// hits one of the word, and goes first forwards from there and then backwards. Generic entries come last.
fn turns(typed: &Typed, grammar: &Grammar, index: &Index) -> Vec<usize> {
    let mut words: Vec<(String, &Vec<EntryId>)> =
        index.by_first_word.iter().map(|(word, entries)| (format!("{word}\""), entries)).collect();
    words.sort_unstable();
    let (count, mut first) = (words.iter().map(|(_, entries)| entries.len()).sum::<usize>(), 0);
    let mut turns = vec![usize::MAX; grammar.lexicon.entries().len()];
    for (_, entries) in words {
        let (own, mut low, mut high) = (first..first + entries.len(), 0_usize, count - 1);
        while !own.contains(&low.midpoint(high)) {
            if low.midpoint(high) < first { low = low.midpoint(high) + 1 } else { high = low.midpoint(high) - 1 }
        }
        let mut entries = entries.clone();
        entries.sort_by_key(|&entry| typed.entry_name(grammar, entry));
        let (before, after) = entries.split_at(usize::midpoint(low, high) - first);
        after.iter().chain(before.iter().rev()).enumerate().for_each(|(turn, entry)| turns[entry.0 as usize] = turn);
        first = own.end;
    }
    turns
}

pub(crate) fn lowered(grammar: &Grammar, string: Symbol) -> String {
    super::signature::text_of(&grammar.symbols, string).to_lowercase()
}
