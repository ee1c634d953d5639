//! What can be wrong with an f-structure, and the checks of one that is whole.

use rustc_hash::FxHashSet;

use super::state::{Context, Posting, SolverState};
use crate::equations::{Equation, Fault, PRED, Stated, mismatch, summary};
use crate::fs::{Node, Value};

/// One equation on one node.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub stated: Stated,
    pub node: usize,
    pub is_lexical: bool,
}

impl Use {
    pub(super) fn of(step: Posting) -> Use {
        Use {
            stated: Stated::new(step.equation.clone(), step.stated.span),
            node: step.node,
            is_lexical: step.is_lexical,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Problem {
    /// `equations` cannot all hold, and any fewer can. They meet at `place`, and `path` starts at its root.
    Clash { place: Use, path: Vec<String>, values: [String; 2], equations: Vec<Use> },
    /// A constraint does not hold. `found` is the value at its first path, if there is one.
    Constraint { place: Use, found: Option<String> },
    /// `node` is the highest whose f-structure this is, or is in. `predicate` has the form and what gave it,
    /// and `giver` is what gave the function.
    Ungrammatical { fault: Fault, node: usize, predicate: Option<(String, Use)>, giver: Option<Use>, is_present: bool },
}

impl Problem {
    /// Whether two clashes come of the same equations on daughters, and differ only in the words' features.
    pub(super) fn has_cause_of(&self, other: &Problem) -> bool {
        let (Problem::Clash { equations: own, .. }, Problem::Clash { equations: others, .. }) = (self, other) else {
            return false;
        };
        let [own, others] = [own, others]
            .map(|all| all.iter().filter(|used| !used.is_lexical).map(|used| (used.node, &used.stated.equation)));
        let own: Vec<_> = own.collect();
        own.iter().filter(|(_, equation)| ***equation != Equation::HEAD).count() > 1 && others.eq(own)
    }

    /// What is the same when two trees have the same problem at different nodes.
    pub fn gist(&self) -> (String, Vec<String>) {
        match self {
            Problem::Clash { path, values, .. } => (path.last().cloned().unwrap_or_default(), values.to_vec()),
            Problem::Constraint { place, found } => (place.stated.to_string(), found.iter().cloned().collect()),
            Problem::Ungrammatical { fault, predicate, .. } => {
                (format!("{fault:?}"), predicate.iter().map(|(form, _)| form.clone()).collect())
            }
        }
    }
}

/// Distributes over conjuncts, and then checks constraints, completeness and coherence.
pub(super) fn find(context: &Context, state: &mut SolverState) -> Vec<Problem> {
    let mut problems = Vec::new();
    context.frames.distribute(
        &mut state.workspace,
        &context.symbols,
        &state.memberships,
        |workspace, index, functions| {
            let member = state.memberships[index].member;
            let Some((path, values)) = mismatch(workspace, &context.symbols, member, functions) else { return true };
            let place = Use::of(state.joinings[index]);
            problems.push(Problem::Clash { equations: vec![place.clone()], place, path, values });
            false
        },
    );
    let checker = context.checker(state);
    for &step in
        state.constraints.iter().filter(|step| !checker.holds(step.equation, context.scope(&state.nodes, **step)))
    {
        let mut places = Vec::new();
        step.equation.each_place(|place| places.push(checker.at(place, context.scope(&state.nodes, step))));
        let found = places.first().copied().flatten().map(|value| summary(checker.workspace, checker.symbols, value));
        problems.push(Problem::Constraint { place: Use::of(step), found });
    }
    if !context.frames.can_fault() {
        return problems;
    }
    let mut seen = FxHashSet::default();
    let own: FxHashSet<Value> = state.nodes.iter().map(|&value| state.workspace.resolve(value)).collect();
    for (node, &value) in state.nodes.iter().enumerate() {
        let mut pending = vec![state.workspace.resolve(value)];
        while let Some(structure) = pending.pop() {
            if !matches!(state.workspace.node(structure), Node::Map(_)) || !seen.insert(structure) {
                continue;
            }
            let faults = checker.faults(structure);
            // A function that has only been mentioned, as by control, is just missing. What is inside it is no news.
            let is_unvisited = |&(name, value): &(&str, Value)| {
                !own.contains(&value) && !faults.contains(&Fault::Incomplete(name.into()))
            };
            pending.extend(checker.attributes(structure).filter(is_unvisited).map(|(_, value)| value));
            problems.extend(faults.into_iter().map(|fault| {
                let (Fault::Incomplete(function) | Fault::Incoherent(function)) = &fault;
                let (value, form) = (checker.get(structure, function), checker.get(structure, PRED));
                let predicate =
                    form.and_then(|form| Some((checker.form(form)?.to_string(), giver(context, state, PRED, form)?)));
                let giver = value.and_then(|value| giver(context, state, function, value));
                Problem::Ungrammatical {
                    fault,
                    node,
                    predicate,
                    giver,
                    is_present: value.is_some_and(|value| own.contains(&value)),
                }
            }));
        }
    }
    problems
}

/// The first equation that puts `value` under `attribute`.
fn giver(context: &Context, state: &SolverState, attribute: &str, value: Value) -> Option<Use> {
    let gives_it = |step: &&Posting| {
        let (Equation::Define(place, _) | Equation::Member(_, place) | Equation::SoleMember(_, place)) = step.equation
        else {
            return false;
        };
        place.path.last().is_some_and(|last| **last == *attribute)
            && context.checker(state).at(place, context.scope(&state.nodes, **step)) == Some(value)
    };
    state.applied.iter().find(gives_it).map(|&step| Use::of(step))
}
