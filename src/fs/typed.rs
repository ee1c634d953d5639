//! Unification of [typed](super::types) nodes, in the same workspace and cells as untyped ones.
//!
//! Both sides satisfy the constraints of their types, and so does the result: where a type is refined,
//! the new type's constraint is unified in. This recurses, unlike the untyped unifier, so that a
//! failure can note its path on the way out at no cost to a success.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::cell::{self, MAP, VARIABLE, body_len};
use super::workspace::Clash;
use super::{Fs, NoConstraint, Symbol, TypeId, Types, Value, Workspace, steps};
use crate::limits::{LEVELS_PER_CHECK, deeper};

/// Constraints can call for each other without end. No real unification comes near this many cells.
const MOST_CELLS: usize = 1 << 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// That of the left side, and that of the right.
    Types(Symbol, Symbol),
    Lack(NoConstraint),
    /// Something was asked of a part that has been [left out](Workspace::elide_list).
    Elided,
    Endless,
}

/// What is known of the typed unifications in a workspace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failure {
    /// The features that lead to the last failure, the innermost first.
    pub upward_path: Vec<Symbol>,
    pub cause: Option<Cause>,
    /// These stay set, as a failure of either kind is no verdict on the grammar.
    pub has_met_elided: bool,
    pub has_met_endless: bool,
    /// How many more clashes are passed over.
    pub(super) forgivable: u8,
}

impl Failure {
    /// The unifier puts the larger node first. This gives the two types back the sides that they came from.
    fn unswap(&mut self, is_swapped: bool) -> Clash {
        if let (Some(Cause::Types(left, right)), true) = (&mut self.cause, is_swapped) {
            std::mem::swap(left, right);
        }
        Clash
    }

    pub fn path(&self) -> Vec<Symbol> {
        self.upward_path.iter().rev().copied().collect()
    }
}

/// The cells of a bare node, after its header.
const BARE: usize = 2;

impl Workspace {
    /// Runs `work` with the types that the workspace was made for.
    pub(super) fn with_types<T>(&mut self, work: impl FnOnce(&mut Self, &Types) -> T) -> T {
        let types = self.types.take().expect("only a typed grammar has typed nodes");
        let result = work(self, &types);
        self.types = Some(types);
        result
    }

    /// A node that is of this type, or is this string, and says no more.
    pub fn typed(&mut self, sort: Symbol) -> Value {
        if self.types.as_ref().is_some_and(|types| types.is_atom(sort)) { Value::atom(sort) } else { self.bare(sort) }
    }

    fn bare(&mut self, sort: Symbol) -> Value {
        self.cells.extend([cell::header(MAP, BARE), Value::atom(Symbol::TYPE).0, Value::atom(sort).0]);
        Value::at(self.cells.len() - 1 - BARE)
    }

    /// The type of a node, or its string.
    pub fn sort(&self, value: Value) -> Symbol {
        match self.resolve(value) {
            atom if atom.is_atom() => atom.symbol(),
            node if body_len(self.cells[node.offset()]) < BARE => Symbol::NIL,
            node => Value(self.cells[node.offset() + 2]).symbol(),
        }
    }

    /// The value of a feature, with the node expanded if it is bare. `None` if it has no such feature.
    pub fn child(&mut self, value: Value, feature: Symbol) -> Option<Value> {
        self.expand(value).ok()?;
        self.node(value).feature(feature)
    }

    pub fn descend(&mut self, from: Value, path: &[Symbol]) -> Option<Value> {
        path.iter().try_fold(from, |value, &feature| self.child(value, feature))
    }

    /// Gives a bare node the features of its type.
    pub fn expand(&mut self, value: Value) -> Result<(), Clash> {
        let value = self.resolve(value);
        if value.is_atom() || self.cells[value.offset()] != cell::header(MAP, BARE) {
            return Ok(());
        }
        self.with_types(|workspace, types| workspace.expand_by(types, value))
    }

    fn expand_by(&mut self, types: &Types, node: Value) -> Result<(), Clash> {
        let (sort, is_bare) = (self.sort(node), self.cells[node.offset()] == cell::header(MAP, BARE));
        if let Some(like) = types.constrained_like(sort).filter(|_| is_bare) {
            self.cells[node.offset()] = self.load_constraint(types, like, sort)?.0;
        }
        Ok(())
    }

    /// The root of a new type's constraint, with what it inherits from one parent. Its own features are still to come.
    pub fn inherited(&mut self, sort: Symbol, parent: Symbol) -> Result<Option<Value>, Clash> {
        self.with_types(|workspace, types| {
            types.constrained_like(parent).map(|like| workspace.load_constraint(types, like, sort)).transpose()
        })
    }

    fn load_constraint(&mut self, types: &Types, like: TypeId, sort: Symbol) -> Result<Value, Clash> {
        if self.cells.len() > MOST_CELLS {
            return Err(self.fail(Cause::Endless));
        }
        let constraint = types.constraint(like).map_err(|lack| self.fail(Cause::Lack(lack)))?;
        let root = self.load(constraint).root(0);
        self.cells[root.offset() + 2] = Value::atom(sort).0;
        Ok(root)
    }

    /// What the parents of a generated type say together. `None` if they clash.
    pub(super) fn constraint_of_generated(&mut self, types: &Types, own: TypeId) -> Result<Option<Fs>, NoConstraint> {
        thread_local! {
            static OPEN: RefCell<Vec<TypeId>> = const { RefCell::new(Vec::new()) };
        }
        let sort = types.symbol(own);
        // A constraint that needs itself would be infinite.
        if OPEN.with_borrow(|open| open.contains(&own)) {
            return Err(NoConstraint::Unsatisfiable(sort));
        }
        OPEN.with_borrow_mut(|open| open.push(own));
        let mut root = self.bare(sort);
        let mut likes =
            types.hierarchy.parents(own).into_iter().filter_map(|parent| types.constrained_like(types.symbol(parent)));
        let outcome = likes.try_for_each(|like| {
            let inherited = deeper(|| self.load_constraint(types, like, sort))?;
            let earlier = std::mem::replace(&mut root, inherited);
            self.unify_typed(types, earlier, inherited, 0)
        });
        OPEN.with_borrow_mut(Vec::pop);
        match (outcome, self.failure.cause) {
            (Ok(()), _) => Ok(self.extract(&[root]).ok().map(|fs| fs.to_fs())),
            (Err(_), Some(Cause::Lack(lack @ NoConstraint::NotYet(_)))) => Err(lack),
            (Err(_), _) => Ok(None),
        }
    }

    #[cold]
    fn fail(&mut self, cause: Cause) -> Clash {
        self.failure.upward_path.clear();
        self.failure.cause = Some(cause);
        self.failure.has_met_elided |= cause == Cause::Elided;
        self.failure.has_met_endless |= cause == Cause::Endless;
        Clash
    }

    /// The length of a resolved value's body, and its type. An atom has no body.
    #[inline]
    fn shape(&self, value: Value) -> Option<(usize, Symbol)> {
        if value.is_atom() {
            return Some((0, value.symbol()));
        }
        let length = body_len(self.cells[value.offset()]);
        (length >= BARE).then(|| (length, Value(self.cells[value.offset() + 2]).symbol()))
    }

    pub(super) fn unify_typed(&mut self, types: &Types, left: Value, right: Value, depth: u32) -> Result<(), Clash> {
        let (mut left, mut right) = (self.resolve(left), self.resolve(right));
        if left == right {
            return Ok(());
        }
        let (Some(mut larger), Some(mut smaller)) = (self.shape(left), self.shape(right)) else {
            return self.unify_untyped(left, right);
        };
        let Some(sort) = types.meet(larger.1, smaller.1) else {
            return self.clash(types, [left, right], Cause::Types(larger.1, smaller.1), depth);
        };
        let is_swapped = larger.0 < smaller.0;
        if is_swapped {
            std::mem::swap(&mut left, &mut right);
            std::mem::swap(&mut larger, &mut smaller);
        }
        if smaller.0 == 0 || sort != larger.1 && types.is_atom(sort) {
            for node in [left, right].into_iter().filter(|value| !value.is_atom()) {
                self.cells[node.offset()] = Value::atom(sort).0;
            }
            return Ok(());
        }
        self.cells[left.offset() + 2] = Value::atom(sort).0;
        if smaller.0 == BARE {
            self.cells[right.offset()] = left.0;
        } else if depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1 {
            deeper(|| self.unify_features(types, (left, larger.0), (right, smaller.0), depth))
                .map_err(|_| self.failure.unswap(is_swapped))?;
        } else {
            self.unify_features(types, (left, larger.0), (right, smaller.0), depth)
                .map_err(|_| self.failure.unswap(is_swapped))?;
        }
        if larger.0 == BARE || sort == larger.1 {
            return Ok(());
        }
        let like = types.constrained_like(sort);
        if like == types.constrained_like(larger.1) || smaller.0 > BARE && like == types.constrained_like(smaller.1) {
            return Ok(());
        }
        let Some(like) = like else { return Ok(()) };
        let constraint = self.load_constraint(types, like, sort)?;
        deeper(|| self.unify_typed(types, left, constraint, depth)).map_err(|_| self.failure.unswap(is_swapped))
    }

    /// Makes two expanded nodes one, and then unifies the values of the features that both have.
    #[inline]
    fn unify_features(
        &mut self,
        types: &Types,
        larger: (Value, usize),
        smaller: (Value, usize),
        depth: u32,
    ) -> Result<(), Clash> {
        let (left, right) = (larger.0.offset(), smaller.0.offset());
        let (lefts, rights) = (&self.cells[left + 3..=left + larger.1], &self.cells[right + 3..=right + smaller.1]);
        let (lefts, rights) = (lefts.as_chunks::<2>().0, rights.as_chunks::<2>().0);
        // Most nodes that meet have the very same features.
        if lefts.len() == rights.len() && lefts.iter().zip(rights).all(|(own, other)| own[0] == other[0]) {
            self.cells[right] = larger.0.0;
            for at in (2..=larger.1 / 2).map(|pair| 2 * pair) {
                self.unify_values(types, left + at, right + at, depth)?;
            }
            return Ok(());
        }
        let mut features = lefts.iter();
        if rights.iter().all(|wanted| features.any(|own| own[0] == wanted[0])) {
            self.cells[right] = larger.0.0;
        } else {
            self.unite(larger, smaller);
        }
        // A node that has been merged into another keeps its body, so both can still be read.
        let (mut own, own_end) = (left + 3, left + larger.1);
        for other in (right + 3..right + smaller.1).step_by(2) {
            let feature = self.cells[other];
            while own < own_end && self.cells[own] < feature {
                own += 2;
            }
            if own < own_end && self.cells[own] == feature {
                self.unify_values(types, own + 1, other + 1, depth)?;
            }
        }
        Ok(())
    }

    /// Unifies the values in two cells, which follow the same feature.
    #[inline(always)]
    fn unify_values(&mut self, types: &Types, own: usize, other: usize, depth: u32) -> Result<(), Clash> {
        let (left, right) = (self.resolve(Value(self.cells[own])), self.resolve(Value(self.cells[other])));
        if left == right {
            return Ok(());
        }
        // The commonest case by far needs no call: one side is bare, and says nothing new.
        for (bare, kept) in [(right, left), (left, right)] {
            if let (Some((BARE, general)), Some((_, sort))) = (self.shape(bare), self.shape(kept))
                && general == sort
            {
                self.cells[bare.offset()] = kept.0;
                return Ok(());
            }
        }
        self.unify_typed(types, left, right, depth + 1)
            .inspect_err(|_| self.failure.upward_path.push(Value(self.cells[own - 1]).symbol()))
    }

    /// Merges two nodes into a new one that has the features of both, and the type of the first.
    fn unite(&mut self, first: (Value, usize), second: (Value, usize)) {
        let union = self.cells.len();
        self.cells.push(0);
        let (mut own, own_end) = (first.0.offset() + 1, first.0.offset() + first.1);
        let (mut other, other_end) = (second.0.offset() + 1, second.0.offset() + second.1);
        while own < own_end || other < other_end {
            let features =
                [(own, own_end), (other, other_end)].map(|(at, end)| if at < end { self.cells[at] } else { u32::MAX });
            let from = if features[0] <= features[1] { own } else { other };
            self.cells.extend([self.cells[from], self.cells[from + 1]]);
            own += if features[0] <= features[1] { 2 } else { 0 };
            other += if features[1] <= features[0] { 2 } else { 0 };
        }
        self.cells[union] = cell::header(MAP, self.cells.len() - union - 1);
        self.cells[first.0.offset()] = Value::at(union).0;
        self.cells[second.0.offset()] = Value::at(union).0;
    }

    /// One of the two is a variable, which takes anything, or stands for something elided, which takes nothing.
    #[cold]
    fn unify_untyped(&mut self, left: Value, right: Value) -> Result<(), Clash> {
        for (variable, other) in [(left, right), (right, left)] {
            if !variable.is_atom() && self.cells[variable.offset()] == VARIABLE {
                self.cells[variable.offset()] = other.0;
                return Ok(());
            }
        }
        Err(self.fail(Cause::Elided))
    }

    /// Where a clash is forgiven, the nodes lose their types and keep their features, which must still unify.
    #[cold]
    fn clash(&mut self, types: &Types, values: [Value; 2], cause: Cause, depth: u32) -> Result<(), Clash> {
        if self.failure.forgivable == 0 {
            return Err(self.fail(cause));
        }
        self.failure.forgivable -= 1;
        for node in values.into_iter().filter(|value| !value.is_atom()) {
            self.expand_by(types, node)?;
            let node = self.resolve(node);
            self.cells[node.offset() + 2] = Value::atom(types.symbol(0)).0;
        }
        if values.iter().any(|value| value.is_atom()) {
            Ok(())
        } else {
            self.unify_typed(types, values[0], values[1], depth)
        }
    }

    /// Features that lead from a node into a cycle and once round it. Empty if there is no cycle.
    pub fn path_of_cycle(&self, root: Value) -> Vec<Symbol> {
        let mut is_open = FxHashMap::from_iter([(self.resolve(root), true)]);
        let (mut path, mut open) = (Vec::new(), vec![(self.resolve(root), steps(self.node(root)))]);
        while let Some((node, arcs)) = open.last_mut() {
            let Some((step, child)) = arcs.pop() else {
                is_open.insert(*node, false);
                open.pop();
                path.pop();
                continue;
            };
            let child = self.resolve(child);
            match is_open.get(&child) {
                Some(true) => return [path, vec![step.symbol()]].concat(),
                Some(false) => {}
                None => {
                    is_open.insert(child, true);
                    open.push((child, steps(self.node(child))));
                    path.push(step.symbol());
                }
            }
        }
        Vec::new()
    }

    /// Leaves out the items of a list, so that lists which differ only in those come out equal.
    ///
    /// Each cell of the list stays, as other nodes may point to it, but leads straight to the open
    /// end. That is all that appending needs. Whatever asks for more fails with [`Cause::Elided`].
    pub fn elide_list(&mut self, list: Value, [first, rest]: [Symbol; 2]) {
        let place_of = |cells: &[u32], node: Value, feature: Symbol| {
            let body = node.offset() + 1..node.offset() + body_len(cells[node.offset()]);
            body.step_by(2).find(|&at| cells[at] == Value::atom(feature).0).map(|at| at + 1)
        };
        let (mut end, mut places) = (self.resolve(list), Vec::new());
        // A cyclic list would have more items than there are cells. Extraction refuses it later.
        while !end.is_atom()
            && places.len() < self.cells.len()
            && let Some((item, next)) = place_of(&self.cells, end, first).zip(place_of(&self.cells, end, rest))
        {
            places.push((item, next));
            end = self.resolve(Value(self.cells[next]));
        }
        for (item, next) in places {
            self.cells[item] = self.map(&mut []).0;
            self.cells[next] = end.0;
        }
    }
}
