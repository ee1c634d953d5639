//! OpenFst's text form of an acceptor, and its symbol table.

use super::AutomatonWriter;
use super::tokens::{EPSILON, Tokens};
use crate::automata::Alphabet;
use crate::limits::Stop;

pub(super) fn write(writer: &mut AutomatonWriter, tokens: &Tokens) -> Result<(), Stop> {
    for state in writer.dfa.states() {
        for (word, to) in writer.arcs(state) {
            writer.line(format!("{state}\t{to}\t{}", tokens.of(word)))?;
        }
        if writer.dfa.is_accepting(state) {
            writer.line(state.to_string())?;
        }
    }
    Ok(())
}

pub(super) fn symbols(alphabet: &Alphabet, tokens: &Tokens) -> String {
    let symbols = [EPSILON].into_iter().chain(alphabet.all_words().map(|word| tokens.of(word)));
    symbols.enumerate().map(|(number, symbol)| format!("{symbol}\t{number}\n")).collect()
}
