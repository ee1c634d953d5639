//! Takes forms such as `new york` apart, since a sentence has them as several words.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::approx::cfg::{Cfg, Symbol};
use crate::automata::{Alphabet, Label, words_of};

/// Whether taking the longest form wherever one starts could hide another way to read the words.
pub(super) fn may_overlap(alphabet: &Alphabet) -> bool {
    let forms: Vec<Vec<&str>> = alphabet.all_words().map(words_of).collect();
    let inner: FxHashSet<&str> =
        forms.iter().flat_map(|words| &words[usize::from(words.len() > 1)..]).copied().collect();
    let mut firsts = FxHashSet::default();
    forms.iter().filter(|words| words.len() > 1).any(|words| inner.contains(words[0]) || !firsts.insert(words[0]))
}

/// Each word of such a form gets a class of its own. An old class that is no longer one becomes a nonterminal.
pub(super) fn taken_apart(mut cfg: Cfg, old: Alphabet) -> (Cfg, Alphabet) {
    let (mut alphabet, mut own_classes) = (Alphabet::default(), FxHashMap::default());
    for word in old.all_words().filter(|&form| words_of(form) != [form]).flat_map(words_of) {
        own_classes.entry(word).or_insert_with(|| {
            alphabet.add(word, alphabet.class_count() as Label);
            Symbol::Class(alphabet.class_count() as Label - 1)
        });
    }
    if own_classes.is_empty() {
        return (cfg, old);
    }
    let (known, mut symbols) = (cfg.bodies.len(), Vec::new());
    for class in 0..old.class_count() as Label {
        let (rest, mut bodies) = (alphabet.class_count() as Label, Vec::new());
        for form in old.words(class) {
            match words_of(form).iter().map(|word| own_classes.get(word).copied()).collect() {
                Some(body) => bodies.push(body),
                None => alphabet.add(form, rest),
            }
        }
        if bodies.is_empty() {
            symbols.push(Symbol::Class(rest));
            continue;
        }
        bodies.extend((alphabet.class_count() > rest as usize).then(|| vec![Symbol::Class(rest)]));
        let phrase = cfg.add_phrase(None);
        cfg.bodies[phrase as usize] = bodies;
        symbols.push(Symbol::Phrase(phrase));
    }
    for symbol in cfg.bodies[..known].iter_mut().flatten().flatten() {
        if let Symbol::Class(class) = *symbol {
            *symbol = symbols[class as usize];
        }
    }
    cfg.classes = alphabet.class_count();
    (cfg.reduced(), alphabet)
}
