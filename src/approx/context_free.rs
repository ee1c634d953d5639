//! The context-free grammar that an approximation starts from, with its words spelt out, for exports that keep recursion.

use super::cfg::{Cfg, Symbol};
use super::{Approximation, Dropped, Options, TypedOrigin, derive};
use crate::automata::{Alphabet, Meter};
use crate::grammar::Grammar;
use crate::notation::{PlainDaughter, PlainGrammar, PlainRule, PlainSymbol};
use crate::source::Diagnostic;

pub(crate) struct ContextFree {
    pub grammar: PlainGrammar,
    pub dropped: Vec<Dropped>,
    /// It has just the sentences of the grammar that it came from.
    pub is_exact: bool,
    pub typed: Option<TypedOrigin>,
}

impl ContextFree {
    pub fn of(grammar: &Grammar, options: &Options, meter: &mut Meter) -> Result<Self, Diagnostic> {
        if grammar.extensions.morphology.is_some() {
            let error = Diagnostic::error(
                "the rules of this grammar take stems and tags, and not the words that are spoken or written",
            );
            return Err(error.help("`approx save` writes an automaton over whole words".to_owned()));
        }
        let derived = derive::derive(grammar, options, meter)?;
        let is_exact = derived.cfg.is_empty() || derived.is_exact;
        Ok(ContextFree {
            grammar: spelt_out(&derived.cfg.without_silent_phrases(), &derived.alphabet),
            dropped: derived.dropped,
            is_exact,
            typed: derived.typed,
        })
    }
}

impl Approximation {
    pub fn context_free(&self) -> PlainGrammar {
        spelt_out(&self.cfg, &self.alphabet)
    }
}

fn spelt_out(cfg: &Cfg, alphabet: &Alphabet) -> PlainGrammar {
    let mut plain = PlainGrammar::default();
    let mut of_class: Vec<Vec<Vec<PlainDaughter>>> = Vec::new();
    for class in 0..alphabet.class_count() {
        let first = plain.words.len();
        plain.words.extend_from_slice(alphabet.words(class as u32));
        of_class.push((first..plain.words.len()).map(|word| vec![PlainSymbol::Word(word).into()]).collect());
    }
    // A start that only leads to one phrase is that phrase.
    let start = match &cfg.bodies[cfg.start as usize][..] {
        [only] if let [Symbol::Phrase(phrase)] = only[..] => phrase,
        _ => cfg.start,
    } as usize;
    let number = |phrase: usize| {
        if phrase == start {
            0
        } else if phrase == 0 {
            start
        } else {
            phrase
        }
    };
    let mut names: Vec<Option<String>> = cfg.names.iter().map(|name| name.as_deref().map(str::to_owned)).collect();
    names[start].get_or_insert_with(|| "any".to_owned());
    plain.rules = vec![PlainRule::default(); cfg.bodies.len()];
    for (phrase, body) in cfg.productions() {
        let part = |symbol: &Symbol| match *symbol {
            Symbol::Phrase(used) => PlainSymbol::Rule(number(used as usize)).into(),
            // Only a word that is a class by itself stands beside other symbols.
            Symbol::Class(class) => of_class[class as usize][0][0],
        };
        let bodies = &mut plain.rules[number(phrase as usize)].bodies;
        match body {
            [Symbol::Class(class)] => bodies.extend_from_slice(&of_class[*class as usize]),
            _ => bodies.push(body.iter().map(part).collect()),
        }
    }
    // One without a name is a choice of phrases, or the beginning of a rule, and is called after how it ends.
    for (phrase, bodies) in cfg.bodies.iter().enumerate() {
        let last = bodies
            .iter()
            .filter_map(|body| super::cfg::phrases_in(body).last())
            .find_map(|last| names[last as usize].as_deref());
        let lead = if bodies.iter().all(|body| body.len() == 1) { "some" } else { "to" };
        let name = names[phrase].clone().unwrap_or_else(|| format!("{lead}-{}", last.unwrap_or("words")));
        plain.rules[number(phrase)].name = name;
    }
    plain
}
