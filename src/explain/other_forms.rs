//! Other inflected forms of a sentence's words with which it parses.

use super::{Finding, Relaxation};
use crate::chart::Parser;
use crate::grammar::{Grammar, Word};
use crate::limits::Budget;

/// How many forms are tried in the place of one word.
const MOST_FORMS: usize = 200;

/// The forms that have a stem of this one, those with the fewest other tags first.
fn paradigm(grammar: &Grammar, form: &str, budget: &mut Budget) -> Vec<String> {
    let (mut others, mut stems) = (Vec::new(), Vec::new());
    let analyses = grammar.analyses_or_none(form);
    let mut own: Vec<Vec<Word>> = Vec::new();
    for analysis in &analyses {
        own.push(analysis.parts().filter_map(|(part, is_tag)| grammar.word_of_part(part, is_tag)).collect());
        stems.extend(analysis.parts().find(|(_, is_tag)| !is_tag).map(|(stem, _)| stem));
    }
    stems.sort_unstable();
    stems.dedup();
    for stem in stems {
        let Ok(found) = grammar.known_forms(Some(stem), 1, budget) else { break };
        for (other, parts) in found.forms {
            let lacking = |some: &[Word], others: &[Word]| some.iter().filter(|part| !others.contains(part)).count();
            let distance = own.iter().map(|own| lacking(own, &parts) + lacking(&parts, own)).min();
            others.push((distance, other));
        }
    }
    others.sort_unstable();
    let mut seen = rustc_hash::FxHashSet::default();
    let others = others.into_iter().map(|(_, other)| other);
    others.filter(|other| other != form && seen.insert(other.clone())).take(MOST_FORMS).collect()
}

/// For each position that has one, the nearest form that mends the sentence. The last position is first.
pub(super) fn mending_forms(parser: &mut Parser, forms: &[String], budget: &mut Budget) -> Vec<(usize, String)> {
    let (grammar, mut found) = (parser.grammar().clone(), Vec::new());
    if grammar.extensions.morphology.is_none() {
        return found;
    }
    for position in (0..forms.len()).rev() {
        let mut changed = forms.to_vec();
        for other in paradigm(&grammar, &forms[position], budget) {
            if budget.is_late() {
                return found;
            }
            changed[position] = other;
            if parser.parse(grammar.lattice(&changed), budget, None).is_ok_and(|counts| !counts.roots().is_empty()) {
                found.push((position, changed.swap_remove(position)));
                break;
            }
        }
    }
    found
}

/// Gives each relaxation a form from among the words of its clashes. Where none takes any, they are findings.
pub(super) fn share_out(mending: Vec<(usize, String)>, relaxations: &mut [Relaxation]) -> Vec<Finding> {
    let mut is_taken = false;
    for relaxation in relaxations {
        let is_within =
            |position: usize| relaxation.clashes.iter().any(|clash| (clash.span.0..clash.span.1).contains(&position));
        if let Some(found) = mending.iter().find(|(position, _)| is_within(*position)) {
            (relaxation.other_form, is_taken) = (Some(found.clone()), true);
        }
    }
    let left = mending.into_iter().filter(|_| !is_taken);
    left.map(|(position, form)| Finding::OtherForm { position, form }).collect()
}
