//! The Java Speech Grammar Format: a right-linear rule for each state.

use super::{AutomatonWriter, quoted};
use crate::automata::{State, StateWeights};
use crate::limits::Stop;

/// PocketSphinx expands a rule wherever it is used, and takes about a second for this many symbols in all.
pub(crate) const MOST_EXPANSION: usize = 20_000;

pub(super) fn write(writer: &mut AutomatonWriter, name: &str) -> Result<(), Stop> {
    writer.line(format!("#JSGF V1.0 UTF-8;\ngrammar {name};\n"))?;
    let dfa = writer.dfa;
    writer.line(format!("public <sentence> = {};", if dfa.is_empty() { "<VOID>" } else { "<s0>" }))?;
    for state in dfa.states().filter(|&state| state == 0 || !dfa.arcs(state).is_empty()) {
        let (mut alternatives, end) = match writer.weights_at(state) {
            Some(weights) => {
                (weighted_alternatives(writer, state, weights), format!("/{}/ <NULL>", weights.end as f32))
            }
            None => (writer.alternatives(state, token, |to| format!("<s{to}>")), "<NULL>".to_owned()),
        };
        alternatives.extend(dfa.is_accepting(state).then_some(end));
        writer.line(format!("<s{state}> = {};", alternatives.join("\n    | ")))?;
    }
    Ok(())
}

/// As `/0.5/ (/0.1/ a | /0.4/ b) <next>`. A reader makes the weights of each choice sum to one.
fn weighted_alternatives(writer: &AutomatonWriter, state: State, weights: &StateWeights) -> Vec<String> {
    let alternative = |(to, words): (State, Vec<&str>)| {
        let weighted = |word: &&str| format!("/{}/ {}", weights.of(word) as f32, token(word));
        let choice = match &words[..] {
            [only] => weighted(only),
            _ => {
                let sum: f64 = words.iter().map(|word| weights.of(word)).sum();
                format!("/{}/ ({})", sum as f32, words.iter().map(weighted).collect::<Vec<_>>().join(" | "))
            }
        };
        if writer.dfa.arcs(to).is_empty() { choice } else { format!("{choice} <s{to}>") }
    };
    writer.words_by_target(state).into_iter().map(alternative).collect()
}

/// Quoted only if it must be, since PocketSphinx takes the quotes for part of the word.
pub(crate) fn token(word: &str) -> String {
    let is_special = |character: char| character.is_whitespace() || ";=|*+<>()[]{}/\\\"".contains(character);
    if word.is_empty() || word.contains(is_special) { quoted(word) } else { word.to_owned() }
}

/// The symbols that the first rule expands to, counted to just past [`MOST_EXPANSION`]. Each rule is given as its
/// own symbols and the rules that it uses. One that is open already is not expanded again.
pub(crate) fn expansion(rules: &[(usize, Vec<usize>)]) -> usize {
    let Some(&(mut size, _)) = rules.first() else { return 0 };
    let (mut open, mut is_open) = (vec![(0, rules[0].1.iter())], vec![false; rules.len()]);
    is_open[0] = true;
    while let Some((rule, uses)) = open.last_mut().filter(|_| size <= MOST_EXPANSION) {
        match uses.next() {
            Some(&used) if !std::mem::replace(&mut is_open[used], true) => {
                size += rules[used].0;
                open.push((used, rules[used].1.iter()));
            }
            Some(_) => {}
            None => {
                is_open[*rule] = false;
                open.pop();
            }
        }
    }
    size
}

pub(super) fn expansion_of(writer: &AutomatonWriter) -> usize {
    let rule =
        |state| (writer.arcs(state).count(), writer.words_by_target(state).into_keys().map(|to| to as usize).collect());
    expansion(&writer.dfa.states().map(rule).collect::<Vec<_>>())
}
