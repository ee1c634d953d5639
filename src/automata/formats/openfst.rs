//! OpenFst's text form of an acceptor, and its symbol table.

use super::AutomatonWriter;
use super::tokens::{EPSILON, Tokens};
use crate::automata::Alphabet;
use crate::limits::Stop;

pub(super) fn write(writer: &mut AutomatonWriter, tokens: &Tokens) -> Result<(), Stop> {
    for state in writer.dfa.states() {
        let weights = writer.weights_at(state);
        for (word, to) in writer.arcs(state) {
            writer.line(format!("{state}\t{to}\t{}{}", tokens.of(word), cost(weights.map(|own| own.of(word)))))?;
        }
        if writer.dfa.is_accepting(state) {
            writer.line(format!("{state}{}", cost(weights.map(|own| own.end))))?;
        }
    }
    Ok(())
}

/// The last field of a line: the negative logarithm of its probability, if it has one.
fn cost(probability: Option<f64>) -> String {
    probability.map_or(String::new(), |probability| format!("\t{}", 0.0 - probability.ln() as f32))
}

pub(super) fn symbols(alphabet: &Alphabet, tokens: &Tokens) -> String {
    let symbols = [EPSILON].into_iter().chain(alphabet.all_words().map(|word| tokens.of(word)));
    symbols.enumerate().map(|(number, symbol)| format!("{symbol}\t{number}\n")).collect()
}
