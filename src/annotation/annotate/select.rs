//! Chooses among the templates that match a local tree: the consistent group that annotates the
//! most daughters, and of those the one with the earliest templates and the leftmost alignments.

use crate::annotation::templates::{Function, Link};
use crate::equations::Stated;
use crate::limits::{Budget, Stop, deeper};
use crate::source::Span;

/// What one alignment of one template would do.
pub(super) struct Proposal {
    pub template: usize,
    /// By the daughter's position.
    pub functions: Vec<(usize, Function, Span)>,
    pub extras: Vec<(usize, Stated)>,
}

#[derive(Clone, Default)]
pub(super) struct DaughterAnnotation {
    pub function: Option<(Function, Span)>,
    pub extras: Vec<Stated>,
}

#[derive(Clone, Default)]
pub(super) struct Selection {
    pub daughters: Vec<DaughterAnnotation>,
    /// The templates of the group, each once.
    pub templates: Vec<usize>,
    pub is_matched: bool,
    pub head: Option<usize>,
}

type FunctionChoice<'a> = Vec<Option<&'a Function>>;

impl Proposal {
    fn agrees_with(&self, assignment: &FunctionChoice) -> bool {
        let agrees = |(daughter, function, _): &(usize, Function, Span)| {
            assignment[*daughter].is_none_or(|given| given.agrees_with(function))
        };
        self.functions.iter().all(agrees)
    }

    fn adds_to(&self, assignment: &FunctionChoice) -> bool {
        self.functions.iter().any(|&(daughter, ..)| assignment[daughter].is_none())
    }
}

fn coverage(assignment: &FunctionChoice) -> usize {
    assignment.iter().flatten().count()
}

/// Branch and bound. It takes a proposal before it tries doing without, so the first best is the earliest.
fn search<'a>(
    proposals: &'a [Proposal],
    given: &FunctionChoice<'a>,
    best: &mut FunctionChoice<'a>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if coverage(given) > coverage(best) {
        best.clone_from(given);
    }
    budget.spend(4 * proposals.len())?;
    let useful: Vec<usize> = (0..proposals.len())
        .filter(|&index| proposals[index].agrees_with(given) && proposals[index].adds_to(given))
        .collect();
    // For each daughter without a function, the last proposal that could still give it one.
    let mut last_chance = vec![None; given.len()];
    for &index in &useful {
        proposals[index].functions.iter().for_each(|&(daughter, ..)| last_chance[daughter] = Some(index));
    }
    for index in useful {
        let is_possible = |&daughter: &usize| given[daughter].is_some() || last_chance[daughter] >= Some(index);
        if (0..given.len()).filter(is_possible).count() <= coverage(best) {
            break;
        }
        let mut more = given.clone();
        proposals[index]
            .functions
            .iter()
            .for_each(|(daughter, function, _)| _ = more[*daughter].get_or_insert(function));
        deeper(|| search(&proposals[index + 1..], &more, best, budget))?;
    }
    Ok(())
}

pub(super) fn select(proposals: &[Proposal], arity: usize, budget: &mut Budget) -> Result<Selection, Stop> {
    let mut best = vec![None; arity];
    search(proposals, &vec![None; arity], &mut best, budget)?;
    let mut selection = Selection {
        daughters: vec![DaughterAnnotation::default(); arity],
        is_matched: !proposals.is_empty(),
        ..Selection::default()
    };
    for proposal in proposals.iter().filter(|proposal| proposal.agrees_with(&best) && !proposal.adds_to(&best)) {
        selection.templates.push(proposal.template);
        for (daughter, function, span) in &proposal.functions {
            let DaughterAnnotation { function: chosen, extras } = &mut selection.daughters[*daughter];
            match chosen {
                // One template has given it two functions.
                Some((first, _)) if !first.agrees_with(function) => {
                    extras.extend(super::equation(function, None, false).map(|equation| Stated::new(equation, *span)));
                }
                Some((first, _)) if first.link == Link::Member || function.link != Link::Member => {}
                _ => *chosen = Some((function.clone(), *span)),
            }
        }
        for (daughter, extra) in &proposal.extras {
            selection.daughters[*daughter].extras.push(extra.clone());
        }
    }
    selection.templates.dedup();
    for daughter in &mut selection.daughters {
        let mut seen = rustc_hash::FxHashSet::default();
        daughter.extras.retain(|extra| seen.insert(extra.equation.clone()));
    }
    Ok(selection)
}
