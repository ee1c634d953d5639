//! Spellings for formats that split their lines at white space and have no quotes.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::automata::Alphabet;

/// Each word stays one token, and no two words become the same.
#[derive(Default)]
pub(super) struct Tokens {
    respelt: BTreeMap<String, String>,
}

/// The name of label 0, which OpenFst reads as no word at all.
pub(super) const EPSILON: &str = "<eps>";

impl Tokens {
    pub fn new(alphabet: &Alphabet) -> Self {
        let splits = |character: char| character.is_whitespace() || character.is_control();
        let mut taken: FxHashSet<String> = alphabet.all_words().chain(["", EPSILON]).map(str::to_owned).collect();
        let awkward = alphabet.all_words().filter(|&word| word.is_empty() || word == EPSILON || word.contains(splits));
        let respell = |word: &str| {
            let mut token = word.replace(splits, "_");
            while !taken.insert(token.clone()) {
                token.push('_');
            }
            (word.to_owned(), token)
        };
        Tokens { respelt: awkward.map(respell).collect() }
    }

    pub fn of<'a>(&'a self, word: &'a str) -> &'a str {
        self.respelt.get(word).map_or(word, String::as_str)
    }

    pub fn into_respelt(self) -> Vec<(String, String)> {
        self.respelt.into_iter().collect()
    }
}
