//! Annotates one local tree: its head, and the templates that match it.

use super::select::{Proposal, Selection, select};
use crate::annotation::Templates;
use crate::annotation::templates::{Alignment, Body, MOTHER, Mark, NodeFacts, UNBOUND};
use crate::limits::{Budget, Stop};

/// `others` are proposals from templates in the flat notation.
pub(super) fn selection(
    templates: &Templates,
    mut mother: NodeFacts,
    daughters: &[NodeFacts],
    mut others: Vec<Proposal>,
    budget: &mut Budget,
) -> Result<Selection, Stop> {
    let mut daughters = daughters.to_vec();
    let head = head(templates, &mother, &daughters, budget)?;
    if let Some(head) = head {
        daughters[head].mark(Mark::Head, true);
        mother.head_word = daughters[head].head_word;
    }
    let mut proposals = Vec::new();
    for (index, template) in templates.templates.iter().enumerate() {
        let Body::Local { mother: test, pattern, relations } = &template.body else { continue };
        if !test.holds(&mother) {
            continue;
        }
        for alignment in pattern.alignments(&daughters, budget)? {
            let applying =
                relations.iter().filter(|relation| relation.needs.iter().all(|&need| alignment[need] != UNBOUND));
            let functions =
                applying.map(|relation| (alignment[relation.daughter], relation.function.clone(), relation.span));
            let extras = template
                .extras
                .iter()
                .filter_map(|(variable, extra)| Some((carrier(&alignment, *variable)?, extra.clone())));
            proposals.push(Proposal { template: index, functions: functions.collect(), extras: extras.collect() });
        }
    }
    proposals.append(&mut others);
    proposals.sort_by_key(|proposal| proposal.template);
    let mut selection = select(&proposals, daughters.len(), budget)?;
    let annotated_head = selection
        .daughters
        .iter()
        .rposition(|daughter| daughter.function.as_ref().is_some_and(|(function, _)| function.is_head()));
    selection.head = head.or(annotated_head);
    Ok(selection)
}

/// The daughter that gets a variable's equations. The mother's go on the first that is named.
fn carrier(alignment: &Alignment, variable: usize) -> Option<usize> {
    match variable {
        MOTHER => Some(alignment.iter().copied().filter(|&daughter| daughter != UNBOUND).min().unwrap_or(0)),
        _ => Some(alignment[variable]).filter(|&daughter| daughter != UNBOUND),
    }
}

fn head(
    templates: &Templates,
    mother: &NodeFacts,
    daughters: &[NodeFacts],
    budget: &mut Budget,
) -> Result<Option<usize>, Stop> {
    for rule in templates.heads.iter().filter(|rule| rule.mother.holds(mother)) {
        let first = rule.pattern.alignments(daughters, budget)?.first().map(|alignment| alignment[0]);
        if first.is_some_and(|daughter| daughter != UNBOUND) {
            return Ok(first);
        }
    }
    Ok(None)
}
