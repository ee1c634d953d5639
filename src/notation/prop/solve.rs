//! Finds the minimal solutions of a description (Kasper and Rounds).
//!
//! The description is applied to a set of branches, each a partial solution. A disjunction
//! multiplies them, and those that another subsumes are dropped at once, so only real ambiguity
//! counts against the limit. Macros come in already solved.

use rustc_hash::FxHashMap;

use super::syntax::{At, Wff, WffKind};
use crate::fs::{Conflict, Fs, PathFilter, Subsumption, Symbol, Symbols, Value, Workspace};
use crate::limits::{Budget, Limit, Stop, deeper};
use crate::source::prolog::unquote;

/// The solutions of the macro with this name and number of arguments.
pub(super) type MacroLookup<'a> = dyn Fn(&str, usize) -> &'a [Fs] + 'a;

/// A cell takes four bytes, in a workspace with room to grow and again in copies of it.
const CELLS_PER_MEGABYTE: usize = 1 << 16;

/// What the roots of a solution are.
#[derive(Clone, Copy)]
pub(super) enum Roots<'a> {
    /// The node described, and then these variables.
    Whole(&'a [At]),
    /// The values of these features of the node described.
    Features(&'a [Symbol]),
}

/// Why the last branch failed.
pub(super) enum Failure {
    Clash(At, Conflict),
    Cycle,
    HopelessMacro(At),
}

pub(super) enum Solved {
    Solutions(Vec<Fs>),
    Unsatisfiable(Failure),
}

#[derive(Clone)]
struct Branch {
    workspace: Workspace,
    /// The clause's variables, and then a stack whose top is the node being described.
    values: Vec<Value>,
}

impl Branch {
    fn top(&self) -> Value {
        self.values[self.values.len() - 1]
    }
}

pub(super) struct Solver<'a> {
    text: &'a str,
    symbols: &'a mut Symbols,
    macros: &'a MacroLookup<'a>,
    budget: Budget,
    variables: FxHashMap<&'a str, usize>,
    /// The features that lead to the node being described.
    path: Vec<Symbol>,
    /// Finding out why unification fails is slow, so only a second attempt does.
    explaining: bool,
    failure: Failure,
}

impl<'a> Solver<'a> {
    pub fn new(text: &'a str, symbols: &'a mut Symbols, macros: &'a MacroLookup<'a>, budget: Budget) -> Self {
        let variables = FxHashMap::default();
        Solver {
            text,
            symbols,
            macros,
            budget,
            variables,
            path: Vec::new(),
            explaining: false,
            failure: Failure::Cycle,
        }
    }

    pub fn solve(mut self, wff: &Wff, roots: Roots) -> Result<Solved, Stop> {
        let parameters = if let Roots::Whole(parameters) = roots { parameters } else { &[] };
        let mentions = wff.walk().filter(|wff| matches!(wff.form, WffKind::Variable)).map(|wff| wff.at);
        for At(start, end) in parameters.iter().copied().chain(mentions) {
            let next = self.variables.len();
            self.variables.entry(&self.text[start..end]).or_insert(next);
        }
        let solutions = self.attempt(wff, roots)?;
        if !solutions.is_empty() {
            return Ok(Solved::Solutions(solutions));
        }
        self.explaining = true;
        self.attempt(wff, roots)?;
        Ok(Solved::Unsatisfiable(self.failure))
    }

    fn attempt(&mut self, wff: &Wff, roots: Roots) -> Result<Vec<Fs>, Stop> {
        // Room for a typical entry saves growing step by step.
        let mut branch = Branch { workspace: Workspace::with_capacity(200), values: Vec::with_capacity(16) };
        branch.values.extend((0..=self.variables.len()).map(|_| branch.workspace.variable()));
        let mut branches = vec![branch];
        if let Roots::Features(features) = roots {
            for &feature in features {
                self.descend(&mut branches, wff.at, feature)?;
                self.ascend(&mut branches, 1);
            }
        }
        self.describe(wff, &mut branches)?;
        let mut solutions = Vec::new();
        for Branch { mut workspace, values } in branches {
            let whole = values[values.len() - 1];
            let roots: Vec<Value> = match roots {
                Roots::Whole(parameters) => {
                    [whole].into_iter().chain(parameters.iter().map(|&at| values[self.variable(at)])).collect()
                }
                Roots::Features(features) => {
                    features.iter().filter_map(|&feature| workspace.node(whole).feature(feature)).collect()
                }
            };
            match workspace.extract_dropping(&roots, &values) {
                Ok(solution) => solutions.push(solution.to_fs()),
                Err(_) => self.failure = Failure::Cycle,
            }
        }
        self.minimal(solutions)
    }

    fn variable(&self, at: At) -> usize {
        self.variables[at.text(self.text)]
    }

    fn symbol(&mut self, at: At) -> Symbol {
        self.symbols.intern(&unquote(at.text(self.text)))
    }

    fn describe(&mut self, wff: &Wff, branches: &mut Vec<Branch>) -> Result<(), Stop> {
        let at = wff.at;
        match &wff.form {
            _ if branches.is_empty() => Ok(()),
            WffKind::Bottom => Ok(()),
            WffKind::Atom => {
                let atom = Value::atom(self.symbol(at));
                self.equate(branches, at, |_| atom)
            }
            WffKind::Variable => {
                let variable = self.variable(at);
                self.equate(branches, at, |branch| branch.values[variable])
            }
            WffKind::Term { functor, arguments } => {
                let functor = self.symbol(*functor);
                self.push_described(arguments, branches)?;
                self.equate(branches, at, |branch| {
                    let arguments = branch.values.split_off(branch.values.len() - arguments.len());
                    branch.workspace.term(functor, &arguments)
                })
            }
            WffKind::List { items, tail } => {
                self.push_described(items.iter().chain(tail.as_deref()), branches)?;
                self.equate(branches, at, |branch| {
                    let end = tail.as_ref().and_then(|_| branch.values.pop()).unwrap_or(Value::atom(Symbol::NIL));
                    let items = branch.values.split_off(branch.values.len() - items.len());
                    items.into_iter().rfold(end, |rest, item| branch.workspace.term(Symbol::CONS, &[item, rest]))
                })
            }
            WffKind::Features { reversed, value } => {
                for &feature in reversed.iter().rev() {
                    let symbol = self.symbol(feature);
                    self.descend(branches, feature, symbol)?;
                }
                deeper(|| self.describe(value, branches))?;
                self.ascend(branches, reversed.len());
                Ok(())
            }
            WffKind::Equation(sides) => self.equation(at, sides, branches),
            WffKind::Macro { name, arguments } => self.use_macro(at, *name, arguments, branches),
            WffKind::All(parts) => parts.iter().try_for_each(|part| deeper(|| self.describe(part, branches))),
            WffKind::Any(options) => {
                self.choose(options, branches, |solver, option, branches| deeper(|| solver.describe(option, branches)))
            }
        }
    }

    /// Pushes a new node for each description.
    fn push_described<'w>(
        &mut self,
        wffs: impl IntoIterator<Item = &'w Wff>,
        branches: &mut Vec<Branch>,
    ) -> Result<(), Stop> {
        wffs.into_iter().try_for_each(|wff| {
            branches.iter_mut().for_each(|branch| branch.values.push(branch.workspace.variable()));
            deeper(|| self.describe(wff, branches))
        })
    }

    fn equation(&mut self, at: At, sides: &[Wff; 2], branches: &mut Vec<Branch>) -> Result<(), Stop> {
        let [left, right] = sides.each_ref().map(|side| features_of(side).unwrap_or_default());
        let depth = self.path.len();
        for (side, features) in [left, right].into_iter().enumerate() {
            self.path.truncate(depth);
            branches.iter_mut().for_each(|branch| branch.values.push(branch.values[branch.values.len() - 1 - side]));
            for feature in features {
                let symbol = self.symbol(feature.at);
                self.descend(branches, feature.at, symbol)?;
                branches.iter_mut().for_each(|branch| _ = branch.values.swap_remove(branch.values.len() - 2));
            }
        }
        self.equate(branches, at, |branch| branch.values.remove(branch.values.len() - 2))?;
        branches.iter_mut().for_each(|branch| _ = branch.values.pop());
        self.path.truncate(depth);
        Ok(())
    }

    fn use_macro(&mut self, at: At, name: At, arguments: &[Wff], branches: &mut Vec<Branch>) -> Result<(), Stop> {
        let solutions = (self.macros)(&unquote(name.text(self.text)), arguments.len());
        if solutions.is_empty() {
            self.failure = Failure::HopelessMacro(at);
        }
        self.push_described(arguments, branches)?;
        self.choose(solutions, branches, |solver, solution, branches| {
            solver.retain(branches, |solver, branch| {
                let loaded = branch.workspace.load(solution);
                let described = branch.values.len() - arguments.len() - 1;
                // The arguments first, so that a clash is reported at its path in the whole.
                let unified = (0..=arguments.len()).rev().all(|root| {
                    solver.unify(&mut branch.workspace, at, branch.values[described + root], loaded.root(root))
                });
                branch.values.truncate(described + 1);
                unified
            })
        })
    }

    fn choose<T>(
        &mut self,
        options: &[T],
        branches: &mut Vec<Branch>,
        apply: impl Fn(&mut Self, &T, &mut Vec<Branch>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if let [only] = options {
            return apply(self, only, branches);
        }
        let before = std::mem::take(branches);
        let mut kept = 0;
        for (done, option) in (1..).zip(options) {
            let mut chosen = before.clone();
            apply(self, option, &mut chosen)?;
            branches.append(&mut chosen);
            if done == options.len() || branches.len() > kept + self.budget.limits.get(Limit::Solutions) {
                self.compact(branches)?;
                kept = branches.len();
            }
            let cells: usize = branches.iter().map(|branch| branch.workspace.size()).sum();
            self.budget.limits.check(Limit::Memory, cells / CELLS_PER_MEGABYTE)?;
        }
        Ok(())
    }

    /// Frees merged nodes, and drops the branches that are cyclic or not minimal.
    fn compact(&mut self, branches: &mut Vec<Branch>) -> Result<(), Stop> {
        let mut structures = Vec::new();
        for mut branch in branches.drain(..) {
            match branch.workspace.extract(&branch.values) {
                Ok(structure) => structures.push(structure.to_fs()),
                Err(_) => self.failure = Failure::Cycle,
            }
        }
        for structure in self.minimal(structures)? {
            self.budget.limits.check(Limit::Size, structure.size())?;
            let mut workspace = Workspace::default();
            let values = workspace.load(&structure).roots().collect();
            branches.push(Branch { workspace, values });
        }
        Ok(())
    }

    fn minimal(&mut self, structures: Vec<Fs>) -> Result<Vec<Fs>, Stop> {
        if structures.len() < 2 {
            return Ok(structures);
        }
        let mut subsumption = Subsumption::default();
        let mut kept: Vec<(PathFilter, Fs)> = Vec::new();
        for structure in structures {
            let new = (PathFilter::of(&structure), structure);
            let mut steps = kept.len();
            let mut subsumes = |general: &(PathFilter, Fs), specific: &(PathFilter, Fs)| {
                general.0.may_subsume(&specific.0) && {
                    steps += general.1.size();
                    subsumption.holds(&general.1, &specific.1)
                }
            };
            if !kept.iter().any(|old| subsumes(old, &new)) {
                kept.retain(|old| !subsumes(&new, old));
                kept.push(new);
            }
            self.budget.spend(steps)?;
        }
        self.budget.limits.check(Limit::Solutions, kept.len())?;
        Ok(kept.into_iter().map(|(_, structure)| structure).collect())
    }

    /// Pushes the value of a feature of the top node.
    fn descend(&mut self, branches: &mut Vec<Branch>, at: At, feature: Symbol) -> Result<(), Stop> {
        self.retain(branches, |solver, branch| {
            let top = branch.top();
            if let Some(value) = branch.workspace.node(top).feature(feature) {
                branch.values.push(value);
                return true;
            }
            let value = branch.workspace.variable();
            branch.values.push(value);
            let map = branch.workspace.map(&mut [(feature, value)]);
            solver.unify(&mut branch.workspace, at, top, map)
        })?;
        self.path.push(feature);
        Ok(())
    }

    fn ascend(&mut self, branches: &mut [Branch], levels: usize) {
        branches.iter_mut().for_each(|branch| branch.values.truncate(branch.values.len() - levels));
        self.path.truncate(self.path.len() - levels);
    }

    /// Unifies what is the top node after `make` has run with what it returns.
    fn equate(&mut self, branches: &mut Vec<Branch>, at: At, make: impl Fn(&mut Branch) -> Value) -> Result<(), Stop> {
        self.retain(branches, |solver, branch| {
            let (value, top) = (make(branch), branch.top());
            solver.unify(&mut branch.workspace, at, top, value)
        })
    }

    fn retain(
        &mut self,
        branches: &mut Vec<Branch>,
        survives: impl Fn(&mut Self, &mut Branch) -> bool,
    ) -> Result<(), Stop> {
        let (mut largest, mut cells) = (0, 0);
        let most_cells = self.budget.limits.get(Limit::Memory) * CELLS_PER_MEGABYTE;
        branches.retain_mut(|branch| {
            // Past the memory limit the remaining branches are skipped, and the check below reports it.
            let survives = cells < most_cells + CELLS_PER_MEGABYTE && survives(self, branch);
            largest = largest.max(branch.workspace.size());
            cells += branch.workspace.size();
            survives
        });
        self.budget.limits.check(Limit::Memory, cells / CELLS_PER_MEGABYTE)?;
        self.budget.spend(16 + cells / 16)?;
        if largest > self.budget.limits.get(Limit::Size) { self.compact(branches) } else { Ok(()) }
    }

    fn unify(&mut self, workspace: &mut Workspace, at: At, left: Value, right: Value) -> bool {
        if !self.explaining {
            return workspace.unify(left, right).is_ok();
        }
        let Some(mut conflict) = Conflict::find(workspace, self.symbols, left, right) else { return true };
        conflict.path.splice(0..0, self.path.iter().copied());
        self.failure = Failure::Clash(at, conflict);
        false
    }
}

/// The features of one side of an equation, or the part of it that is no feature.
pub(super) fn features_of(side: &Wff) -> Result<&[Wff], At> {
    match &side.form {
        WffKind::List { items, tail: None } => {
            items.iter().find(|item| !matches!(item.form, WffKind::Atom)).map_or(Ok(items), |item| Err(item.at))
        }
        _ => Err(side.at),
    }
}
