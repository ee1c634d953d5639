//! GBNF, for constrained decoding: a right-linear rule for each state.
//!
//! It describes characters, so the words are joined by one space. The root rule is the start state
//! over again, without the space that every other word has before it.

use super::{AutomatonWriter, quoted};
use crate::automata::State;
use crate::limits::Stop;

/// The grammar of the empty language, as a rule that never ends. llguidance refuses an empty class of characters.
pub(crate) const OF_NOTHING: &str = r#"root ::= " " root"#;

pub(super) fn write(writer: &mut AutomatonWriter) -> Result<(), Stop> {
    let dfa = writer.dfa;
    if dfa.is_empty() {
        return writer.line(OF_NOTHING);
    }
    writer.line(format!("root ::= {}", body(writer, 0, "")))?;
    let start_recurs = dfa.states().any(|state| dfa.arcs(state).iter().any(|arc| arc.1 == 0));
    for state in dfa.states().filter(|&state| !dfa.arcs(state).is_empty() && (state != 0 || start_recurs)) {
        writer.line(format!("s{state} ::= {}", body(writer, state, "\" \" ")))?;
    }
    Ok(())
}

fn body(writer: &AutomatonWriter, state: State, space: &str) -> String {
    let alternatives = writer.alternatives(state, literal, |to| format!("s{to}"));
    let words = match &alternatives[..] {
        [] => return literal(""),
        [only] => format!("{space}{only}"),
        _ => format!("{space}({})", alternatives.join(" | ")),
    };
    if writer.dfa.is_accepting(state) { format!("({words})?") } else { words }
}

pub(crate) fn literal(word: &str) -> String {
    let escape = |character: char| match character.is_control() {
        true => format!("\\x{:02X}", character as u32),
        false => character.to_string(),
    };
    quoted(word).chars().map(escape).collect()
}
