//! Writes a grammar that has neither empty rules nor left recursion.

use crate::automata::{identifier, speech_token};
use crate::notation::export::names::keeping;
use crate::notation::export::plain::{PlainDaughter, PlainGrammar, PlainSymbol};

pub(in crate::notation) fn write(grammar: &PlainGrammar, name: &str, mark: &str) -> String {
    let names = grammar.names(&["sentence", "null", "void"], |name| {
        keeping(name, |character| character.is_alphanumeric() || character == '-')
    });
    let item = |item: &PlainDaughter| {
        let own = match item.part {
            PlainSymbol::Word(word) => speech_token(&grammar.words[word]),
            PlainSymbol::Rule(rule) => format!("<{}>", names[rule]),
        };
        if item.is_optional { format!("[{own}]") } else { own }
    };
    let start = match (grammar.rules[0].bodies.is_empty(), grammar.has_empty_sentence) {
        (true, true) => "<NULL>".to_owned(),
        (true, false) => "<VOID>".to_owned(),
        (false, is_optional) => item(&PlainDaughter { part: PlainSymbol::Rule(0), is_optional }),
    };
    let mut text =
        format!("#JSGF V1.0 UTF-8;\n// {mark}\ngrammar {};\n\npublic <sentence> = {start};\n", identifier(name));
    for (rule, name) in grammar.rules.iter().zip(&names).filter(|(rule, _)| !rule.bodies.is_empty()) {
        let bodies: Vec<String> =
            rule.bodies.iter().map(|body| body.iter().map(item).collect::<Vec<_>>().join(" ")).collect();
        let is_long =
            bodies.iter().map(String::len).sum::<usize>() > 80 && rule.bodies.iter().any(|body| body.len() > 1);
        text += &format!("<{name}> = {};\n", bodies.join(if is_long { "\n  | " } else { " | " }));
    }
    text
}
