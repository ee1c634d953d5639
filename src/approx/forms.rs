//! With morphology the automaton is first built over stems and tags. Here each path that spells a form becomes an arc.

use std::collections::{BTreeMap, BTreeSet};

use crate::automata::{Alphabet, Dfa, Label, Meter, Nfa, minimal};
use crate::grammar::morphology::Coverage;
use crate::grammar::{Grammar, WordForms};
use crate::limits::Stop;
use crate::source::Diagnostic;

/// All the forms that the grammar can take. An automaton that left one out would not be sound.
pub(super) fn list(grammar: &Grammar, meter: &mut Meter) -> Result<WordForms, Diagnostic> {
    let known =
        grammar.known_forms(None, usize::MAX, &mut meter.budget).map_err(|stop| stop.blame("listing the forms"))?;
    if known.coverage == Coverage::Whole {
        return Ok(known);
    }
    let error = "this grammar cannot be approximated: an automaton lists its words, and these have too many forms";
    Err(Diagnostic::error(error)
        .help("the usual causes are `*number*`, `*stem*` and a cycle in the morphology".to_owned()))
}

/// `over_parts` reads the classes of `parts`.
pub(super) fn spell_out(
    grammar: &Grammar,
    forms: &WordForms,
    (over_parts, parts): (&Dfa, &Alphabet),
    meter: &mut Meter,
) -> Result<(Dfa, Alphabet), Stop> {
    let mut readings: BTreeMap<&str, BTreeSet<Vec<Label>>> = BTreeMap::new();
    for (form, words) in &forms.forms {
        let spellings: Vec<&str> = words.iter().map(|&word| grammar.lexicon.spelling(word)).collect();
        readings.entry(form).or_default().extend(parts.look_up(&spellings).into_iter().collect::<Option<Vec<_>>>());
    }
    // Forms that have the same readings are one class, but a word in a form such as `in spite of` has its own.
    let phrases: Vec<&str> = readings.keys().copied().filter(|form| form.contains(' ')).collect();
    let mut alphabet = Alphabet::default();
    for word in phrases.iter().flat_map(|phrase| phrase.split(' ')).collect::<BTreeSet<_>>() {
        alphabet.add(word, alphabet.class_count() as Label);
    }
    let (mut classes, mut paths) = (BTreeMap::new(), Vec::new());
    for (form, readings) in &readings {
        if let Some(path) =
            alphabet.look_up(&form.split(' ').collect::<Vec<_>>()).into_iter().collect::<Option<Vec<_>>>()
        {
            paths.push((path, readings));
            continue;
        }
        let fresh = alphabet.class_count() as Label;
        let class = *classes.entry(readings).or_insert(fresh);
        alphabet.add(form, class);
        if class == fresh {
            paths.push((vec![class], readings));
        }
    }
    let mut nfa = Nfa::with_states(over_parts.len());
    let exit = nfa.add_states(1);
    if over_parts.is_empty() {
        return Ok((Dfa::default(), alphabet));
    }
    for state in over_parts.states() {
        if over_parts.is_accepting(state) {
            nfa.add_empty_arc(state, exit);
        }
        for (path, readings) in &paths {
            meter.spend(readings.len())?;
            for reading in *readings {
                if let Some(target) = reading.iter().try_fold(state, |state, &part| over_parts.target(state, part)) {
                    nfa.add_path(state, path, target);
                }
            }
        }
    }
    Ok((minimal(&nfa, (0, exit), meter)?, alphabet))
}
