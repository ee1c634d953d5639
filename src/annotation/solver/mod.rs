//! Finds the f-structure that a tree's equations describe, or says which of them stand in the way.
//!
//! Defining equations are unified first, then disjunctions are searched in their written order, and
//! each whole choice is checked. An equation that clashes is explained and left out, so that there
//! is always a structure to look at.

mod clash;
mod problem;
mod state;

pub(crate) use problem::{Problem, Use};
use state::{Context, Posting, SolverState};

use super::{Annotated, FStructure};
use crate::equations::{Equation, Frames};
use crate::limits::{Budget, Limit, Stop, deeper};

/// Further clashes are left out without an explanation.
const MOST_EXPLAINED: usize = 10;

/// A tree, its equations, and what they describe.
pub(crate) struct Analysis {
    pub annotated: Annotated,
    pub structure: FStructure,
    pub problems: Vec<Problem>,
    /// The parts of disjunctions that were taken.
    chosen: Vec<Use>,
}

impl Analysis {
    /// `frames` says how to take a predicate without a frame, and which functions are governable.
    pub fn of(annotated: Annotated, frames: Frames, budget: &mut Budget) -> Result<Analysis, Stop> {
        let (structure, problems, chosen) = solve(&annotated, frames, budget)?;
        Ok(Analysis { annotated, structure, problems, chosen })
    }

    /// A node's equations, with each disjunction replaced by the alternative that was taken.
    pub fn chosen(&self, node: usize, is_lexical: bool) -> impl Iterator<Item = Equation> {
        let own = if is_lexical { &self.annotated.nodes[node].lexical } else { &self.annotated.nodes[node].equations };
        let plain = own.iter().filter(|stated| !matches!(*stated.equation, Equation::Any(_)));
        let taken = self.chosen.iter().filter(move |used| (used.node, used.is_lexical) == (node, is_lexical));
        plain.chain(taken.map(|used| &used.stated)).map(|stated| stated.equation.explicit())
    }
}

fn solve(
    annotated: &Annotated,
    frames: Frames,
    budget: &mut Budget,
) -> Result<(FStructure, Vec<Problem>, Vec<Use>), Stop> {
    let mut context = Context::new(annotated, frames);
    // Functions come before words, so that a clash costs a feature and leaves the words linked.
    let mut steps: Vec<Posting> =
        [false, true].into_iter().flat_map(|is_lexical| Posting::all(annotated, is_lexical)).collect();
    let mut clashes = Vec::new();
    loop {
        let mut search = EquationSearch { context: &mut context, budget, failures: 0, best: None, furthest: None };
        let start = SolverState::new(search.context);
        search.run(start, &steps, Vec::new(), 0)?;
        let EquationSearch { best, furthest, .. } = search;
        if let Some((state, problems)) = best {
            let structure = FStructure::read(
                annotated,
                context.checker(&state),
                &state.nodes,
                &state.memberships,
                &state.instances,
            );
            clashes.extend(problems);
            let held = state.applied.iter().chain(&state.constraints);
            let chosen =
                held.filter(|step| matches!(*step.stated.equation, Equation::Any(_))).map(|&step| Use::of(step));
            return Ok((structure, clashes, chosen.collect()));
        }
        let (_, applied, failing) = furthest.expect("a search without a result has met a clash");
        if clashes.len() < MOST_EXPLAINED {
            let clash = clash::explain(&mut context, &applied, failing, budget)?;
            let is_new = !clashes.iter().any(|known| clash.has_cause_of(known));
            clashes.extend(is_new.then_some(clash));
        }
        steps.retain(|step| !std::ptr::eq(step.stated, failing.stated));
    }
}

struct EquationSearch<'a, 'b> {
    context: &'b mut Context<'a>,
    budget: &'b mut Budget,
    failures: usize,
    /// The whole choice with the fewest problems.
    best: Option<(SolverState<'a>, Vec<Problem>)>,
    /// The clash that came after the most choices: their number, what had been unified, and what then failed.
    furthest: Option<(usize, Vec<Posting<'a>>, Posting<'a>)>,
}

impl<'a> EquationSearch<'a, '_> {
    /// Applies `steps`, and then chooses for each disjunction. `open` has the next one last. Returns
    /// whether it found a solution without problems.
    fn run(
        &mut self,
        mut state: SolverState<'a>,
        steps: &[Posting<'a>],
        mut open: Vec<Posting<'a>>,
        chosen: usize,
    ) -> Result<bool, Stop> {
        self.budget.spend(16 * steps.len() + state.workspace.size() / 8)?;
        let is_choice = |step: &&Posting| matches!(step.equation, Equation::Any(_));
        open.extend(steps.iter().rev().filter(is_choice));
        for &step in steps.iter().filter(|step| !is_choice(step)) {
            if !state.apply(self.context, step) {
                if self.furthest.as_ref().is_none_or(|furthest| furthest.0 < chosen) {
                    self.furthest = Some((chosen, state.applied, step));
                }
                return self.fail();
            }
        }
        self.budget.limits.check(Limit::Memory, (chosen * state.bytes()) >> 20)?;
        let Some(choice @ Posting { equation: Equation::Any(alternatives), .. }) = open.pop() else {
            let problems = problem::find(self.context, &mut state);
            let is_solved = problems.is_empty();
            if self.best.as_ref().is_none_or(|(_, fewest)| problems.len() < fewest.len()) {
                self.best = Some((state, problems));
            }
            return if is_solved { Ok(true) } else { self.fail() };
        };
        for alternative in alternatives {
            let steps: Vec<Posting> = alternative.iter().map(|equation| Posting { equation, ..choice }).collect();
            if deeper(|| self.run(state.clone(), &steps, open.clone(), chosen + 1))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fail(&mut self) -> Result<bool, Stop> {
        self.failures += 1;
        self.budget.limits.check(Limit::Solutions, self.failures).map(|()| false)
    }
}
