//! GBNF describes characters, so the words are joined by one space.

use super::{PlainDaughter, PlainGrammar, PlainSymbol};
use crate::automata::{GBNF_OF_NOTHING, gbnf_literal};
use crate::notation::export::names::keeping;

/// llguidance makes one token of each rule that reaches no recursion, and never gives back what a token has taken.
/// It would then read `new yams` as the start of `new york`.
const SPACE: &str = "# `never` has no end, so it matches nothing. It keeps llguidance from making one token of several words.\n\
                     sp ::= \" \" | never\nnever ::= \"\\x01\" never\n";

pub(super) fn write(grammar: &PlainGrammar, mark: &str) -> String {
    let mut text = format!("# {mark}\n");
    if grammar.rules[0].bodies.is_empty() {
        return text + if grammar.has_empty_sentence { "root ::= \"\"" } else { GBNF_OF_NOTHING } + "\n";
    }
    let respell = |name: &str| {
        let name = keeping(&name.to_lowercase(), |character| character.is_ascii_alphanumeric()).replace('_', "-");
        if name.starts_with(|first: char| first.is_ascii_digit()) { format!("r{name}") } else { name }
    };
    let names = grammar.names(&["root", "start", "sp", "never"], respell);
    let item = |(place, item): (usize, &PlainDaughter)| {
        let own = match item.part {
            PlainSymbol::Word(word) => gbnf_literal(&grammar.words[word]),
            PlainSymbol::Rule(rule) => names[rule].clone(),
        };
        match (place, item.is_optional) {
            (0, _) => own,
            (_, false) => format!(" sp {own}"),
            (_, true) => format!(" (sp {own})?"),
        }
    };
    text += &format!("root ::= {}{}\n", names[0], if grammar.has_empty_sentence { "?" } else { "" });
    for (rule, name) in grammar.rules.iter().zip(&names) {
        let bodies: Vec<String> = rule.bodies.iter().map(|body| body.iter().enumerate().map(item).collect()).collect();
        text += &format!("{name} ::= {}\n", bodies.join(" | "));
    }
    text + SPACE
}
