//! Respells the names that a notation cannot write, and keeps different names different.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Symbol, Symbols};

/// `wanted`, or else that with the lowest number that is free.
pub(in crate::notation) fn first_free(wanted: &str, is_free: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{wanted}{number}"));
    [wanted.to_owned()].into_iter().chain(numbered).find(|name| is_free(name)).unwrap_or_default()
}

/// The name with `_` for each run of other characters than these.
pub(in crate::notation) fn keeping(name: &str, is_allowed: impl Fn(char) -> bool) -> String {
    let parts: Vec<&str> = name.split(|character| !is_allowed(character)).filter(|part| !part.is_empty()).collect();
    if parts.is_empty() { "mark".to_owned() } else { parts.join("_") }
}

pub(in crate::notation) struct Names<'s> {
    symbols: &'s Symbols,
    pub respell: fn(&str) -> String,
    given: FxHashMap<String, String>,
    taken: FxHashSet<String>,
}

impl<'s> Names<'s> {
    pub fn new(symbols: &'s Symbols, reserved: &[&str], respell: fn(&str) -> String) -> Self {
        Names {
            symbols,
            respell,
            given: FxHashMap::default(),
            taken: reserved.iter().map(|&name| name.to_owned()).collect(),
        }
    }

    pub fn of(&mut self, symbol: Symbol) -> String {
        let name = self.symbols.name(symbol);
        let wanted = match symbol {
            Symbol::TYPE => "cat",
            Symbol::SLASH => "slash",
            _ => name,
        };
        self.keyed(name, wanted)
    }

    /// The same for the same key. A respelt name does not take the spelling of another.
    pub fn keyed(&mut self, key: &str, wanted: &str) -> String {
        let new = || {
            let is_free = |name: &str| !self.taken.contains(name) && (name == key || self.symbols.get(name).is_none());
            let name = first_free(&(self.respell)(wanted), is_free);
            self.taken.insert(name.clone());
            name
        };
        self.given.entry(key.to_owned()).or_insert_with(new).clone()
    }
}
