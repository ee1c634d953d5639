//! The f-structures of a tree's nodes, as far as some equations have described them.

use crate::annotation::Annotated;
use crate::equations::{Checker, Definer, Equation, Frames, Membership, Scope, Stated};
use crate::fs::{Symbols, Value, Workspace};

/// One equation on one node.
#[derive(Clone, Copy)]
pub(super) struct Posting<'a> {
    /// `stated`, or a part of it.
    pub equation: &'a Equation,
    pub stated: &'a Stated,
    pub node: usize,
    pub is_lexical: bool,
}

impl<'a> Posting<'a> {
    pub fn all(annotated: &'a Annotated, is_lexical: bool) -> impl Iterator<Item = Posting<'a>> {
        annotated.nodes.iter().enumerate().flat_map(move |(node, annotation)| {
            let equations = if is_lexical { &annotation.lexical } else { &annotation.equations };
            equations.iter().map(move |stated| Posting { equation: &stated.equation, stated, node, is_lexical })
        })
    }
}

/// What all the states of one search share.
pub(super) struct Context<'a> {
    pub annotated: &'a Annotated,
    parents: Vec<Option<usize>>,
    pub symbols: Symbols,
    pub frames: Frames,
}

impl<'a> Context<'a> {
    pub fn new(annotated: &'a Annotated, frames: Frames) -> Self {
        Context { annotated, parents: annotated.tree.parents(), symbols: Symbols::with_reserved(), frames }
    }

    pub fn checker<'b>(&'b self, state: &'b SolverState) -> Checker<'b> {
        Checker { workspace: &state.workspace, symbols: &self.symbols, frames: &self.frames }
    }

    pub fn scope<'b>(&self, nodes: &'b [Value], step: Posting) -> Scope<'b> {
        let up = self.parents[step.node].filter(|_| !step.is_lexical).unwrap_or(step.node);
        Scope { up: nodes[up], down: nodes[step.node], nodes }
    }
}

#[derive(Clone)]
pub(super) struct SolverState<'a> {
    pub workspace: Workspace,
    pub nodes: Vec<Value>,
    pub memberships: Vec<Membership>,
    /// The step of each membership.
    pub joinings: Vec<Posting<'a>>,
    /// Each use of a semantic form: its mark, and the word that it belongs to, if it is lexical.
    pub instances: Vec<(Value, Option<usize>)>,
    pub applied: Vec<Posting<'a>>,
    pub constraints: Vec<Posting<'a>>,
}

impl<'a> SolverState<'a> {
    pub fn new(context: &Context) -> Self {
        let count = context.annotated.nodes.len();
        let mut workspace = Workspace::with_capacity(64 * count);
        let nodes = (0..count).map(|_| workspace.map(&mut [])).collect();
        let (memberships, instances, applied) = (Vec::new(), Vec::new(), Vec::with_capacity(4 * count));
        SolverState { workspace, nodes, memberships, joinings: Vec::new(), instances, applied, constraints: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        4 * self.workspace.size() + size_of_val(&self.applied[..])
    }

    /// Returns false if the step clashes, which spoils the state.
    pub fn apply(&mut self, context: &mut Context, step: Posting<'a>) -> bool {
        self.apply_with(context, step, |workspace, _, left, right| workspace.unify(left, right).is_ok())
    }

    pub fn apply_with(
        &mut self,
        context: &mut Context,
        step: Posting<'a>,
        mut unify: impl FnMut(&mut Workspace, &Symbols, Value, Value) -> bool,
    ) -> bool {
        let scope = context.scope(&self.nodes, step);
        let mut definer =
            Definer { workspace: &mut self.workspace, symbols: &mut context.symbols, frames: &mut context.frames };
        let Some(definition) = definer.define(step.equation, scope) else {
            self.constraints.push(step);
            return true;
        };
        // A number of its own keeps this use of a form from unifying with any other.
        let marking = definition.instance.map(|instance| {
            let mark = Value::atom(context.symbols.intern(&self.instances.len().to_string()));
            self.instances.push((mark, step.is_lexical.then_some(step.node)));
            (instance, mark)
        });
        let mut pairs = marking.into_iter().chain(definition.pairs);
        if !pairs.all(|(left, right)| unify(&mut self.workspace, &context.symbols, left, right)) {
            return false;
        }
        self.memberships.extend(definition.membership);
        self.joinings.extend(definition.membership.map(|_| step));
        self.applied.push(step);
        true
    }
}
