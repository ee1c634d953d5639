//! The Java Speech Grammar Format: a right-linear rule for each state.

use super::{Page, quoted};
use crate::limits::Stop;

pub(super) fn write(page: &mut Page, name: &str) -> Result<(), Stop> {
    page.line(format!("#JSGF V1.0 UTF-8;\ngrammar {name};\n"))?;
    let dfa = page.dfa;
    page.line(format!("public <sentence> = {};", if dfa.is_empty() { "<VOID>" } else { "<s0>" }))?;
    for state in dfa.states().filter(|&state| state == 0 || !dfa.arcs(state).is_empty()) {
        let mut alternatives = page.alternatives(state, token, |to| format!("<s{to}>"));
        alternatives.extend(dfa.is_accepting(state).then(|| "<NULL>".to_owned()));
        page.line(format!("<s{state}> = {};", alternatives.join("\n    | ")))?;
    }
    Ok(())
}

/// Quoted only if it must be, since PocketSphinx takes the quotes for part of the word.
fn token(word: &str) -> String {
    let is_special = |character: char| character.is_whitespace() || ";=|*+<>()[]{}/\\\"".contains(character);
    if word.is_empty() || word.contains(is_special) { quoted(word) } else { word.to_owned() }
}
