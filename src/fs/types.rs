//! The types of a typed grammar: their hierarchy, and the constraint that each puts on its nodes.
//!
//! A typed node is a map whose first feature, [`Symbol::TYPE`], holds its type. Types and strings are
//! symbols. Three things keep structures small:
//!
//! - A string, or a leaf type without features, is an atom.
//! - A node that says no more than its type does is *bare*: it has no other feature, and stands for the
//!   type's whole constraint. It is expanded only when something has to go inside it.
//! - A type that adds nothing to its parent shares the parent's constraint.

use std::sync::{Arc, OnceLock};

use super::cell::body_len;
use super::{Fs, Hierarchy, Restrictor, Symbol, TypeId, Value, Workspace};

/// Why a type's constraint cannot be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoConstraint {
    /// The grammar is still loading, and has not yet come to this type.
    NotYet(Symbol),
    Unsatisfiable(Symbol),
}

#[derive(Clone, Copy, Debug)]
struct TypeInfo {
    /// The type whose constraint this one has. For a type without features that is the top.
    like: TypeId,
    is_atom: bool,
    takes_strings: bool,
}

#[derive(Debug)]
pub(crate) struct Types {
    pub hierarchy: Arc<Hierarchy>,
    /// The symbol of the top. The other types follow it, and every later symbol is a string.
    top: Symbol,
    traits: Vec<TypeInfo>,
    constraints: Vec<OnceLock<Option<Fs>>>,
    /// The types whose constraints these are, once restricted.
    whole: Option<(Arc<Types>, Restrictor)>,
}

/// What a notation says of its declared types, besides their order.
pub(crate) struct Declarations<'a> {
    pub top: Symbol,
    /// The type that all strings are below.
    pub string: TypeId,
    /// Whether a type's own definition says anything but its parents.
    pub has_own_constraint: &'a dyn Fn(TypeId) -> bool,
    /// Whether the nodes of a type must be told apart even if they have no features.
    pub needs_identity: &'a dyn Fn(TypeId) -> bool,
}

/// A node of a finished structure, or of the constraint that a bare node above it stands for.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) fs: &'a Fs,
    pub(super) value: Value,
    pub sort: Symbol,
}

impl<'a> View<'a> {
    #[inline]
    pub fn of(fs: &'a Fs, value: Value) -> Self {
        let sort = match value.is_atom() {
            true => value,
            false if body_len(fs.0[value.offset()]) == 0 => Value::atom(Symbol::NIL),
            false => Value(fs.0[value.offset() + 2]),
        };
        View { fs, value, sort: sort.symbol() }
    }

    /// Whether it has features of its own, and is neither bare nor an atom.
    #[inline]
    pub fn is_expanded(self) -> bool {
        !self.value.is_atom() && body_len(self.fs.0[self.value.offset()]) > 2
    }
}

/// The features of a node that have not been passed yet.
pub(crate) struct Arcs<'a> {
    fs: &'a Fs,
    pairs: &'a [[u32; 2]],
}

impl<'a> Arcs<'a> {
    /// The value of a feature. Features must be asked for in the order of their symbols.
    #[inline]
    pub fn seek(&mut self, feature: Symbol) -> Option<View<'a>> {
        let wanted = Value::atom(feature).0;
        while let [[own, value], rest @ ..] = self.pairs
            && *own <= wanted
        {
            self.pairs = rest;
            if *own == wanted {
                return Some(View::of(self.fs, Value(*value)));
            }
        }
        None
    }
}

impl Types {
    /// The constraints of declared types are still to be [given](Self::give_constraint).
    pub fn new(hierarchy: Arc<Hierarchy>, declarations: &Declarations) -> Self {
        let own_traits =
            |own| TypeInfo { like: own, is_atom: false, takes_strings: hierarchy.subsumes(own, declarations.string) };
        let mut traits: Vec<TypeInfo> = (0..hierarchy.len() as TypeId).map(own_traits).collect();
        for own in hierarchy.children_first().into_iter().rev().skip(1) {
            let mut likes: Vec<TypeId> =
                hierarchy.parents(own).iter().map(|&parent| traits[parent as usize].like).collect();
            likes.retain(|&like| like != 0);
            likes.dedup();
            let traits = &mut traits[own as usize];
            if likes.len() <= 1 && !(declarations.has_own_constraint)(own) {
                traits.like = likes.pop().unwrap_or(0);
            }
            traits.is_atom = traits.like == 0
                && hierarchy.children(own).is_empty()
                && !traits.takes_strings
                && !(declarations.needs_identity)(own);
        }
        let constraints = (0..hierarchy.len()).map(|_| OnceLock::new()).collect();
        Types { hierarchy, top: declarations.top, traits, constraints, whole: None }
    }

    /// The same types with weaker constraints, each restricted when it is first needed.
    pub fn restricted(self: &Arc<Self>, restrictor: Restrictor) -> Types {
        Types {
            hierarchy: self.hierarchy.clone(),
            top: self.top,
            traits: self.traits.clone(),
            constraints: self.traits.iter().map(|_| OnceLock::new()).collect(),
            whole: Some((self.clone(), restrictor)),
        }
    }

    pub fn symbol(&self, id: TypeId) -> Symbol {
        Symbol(self.top.0 + id)
    }

    /// `None` for a string.
    #[inline]
    pub fn id(&self, sort: Symbol) -> Option<TypeId> {
        Some(sort.0.wrapping_sub(self.top.0)).filter(|&id| (id as usize) < self.traits.len())
    }

    pub fn first_string(&self) -> Symbol {
        self.symbol(self.traits.len() as TypeId)
    }

    #[inline]
    pub fn is_atom(&self, sort: Symbol) -> bool {
        self.id(sort).is_none_or(|id| self.traits[id as usize].is_atom)
    }

    /// The type whose constraint this one has, or `None` if it has no features.
    #[inline]
    pub fn constrained_like(&self, sort: Symbol) -> Option<TypeId> {
        Some(self.traits[self.id(sort)? as usize].like).filter(|&like| like != 0)
    }

    /// The greatest lower bound of two types or strings.
    #[inline]
    pub fn meet(&self, left: Symbol, right: Symbol) -> Option<Symbol> {
        match (self.id(left), self.id(right)) {
            _ if left == right => Some(left),
            (Some(left), Some(right)) => Some(self.symbol(self.hierarchy.meet(left, right)?)),
            (Some(general), None) => self.traits[general as usize].takes_strings.then_some(right),
            (None, Some(general)) => self.traits[general as usize].takes_strings.then_some(left),
            (None, None) => None,
        }
    }

    #[inline]
    pub fn subsumes(&self, general: Symbol, specific: Symbol) -> bool {
        self.meet(general, specific) == Some(specific)
    }

    /// Types or strings whose masks have no bit in common do not unify.
    #[inline]
    pub fn mask(&self, sort: Symbol) -> u64 {
        match self.id(sort) {
            Some(id) if self.traits[id as usize].takes_strings => u64::MAX,
            Some(id) => self.hierarchy.mask(id),
            None if sort < self.top => u64::MAX,
            None => 1 << (sort.0 % 64),
        }
    }

    /// `None` says that nothing satisfies the type.
    pub fn give_constraint(&self, id: TypeId, constraint: Option<Fs>) {
        _ = self.constraints[id as usize].set(constraint);
    }

    pub fn known_constraint(&self, id: TypeId) -> Option<&Option<Fs>> {
        self.constraints[id as usize].get()
    }

    /// The constraint of a type that is [like itself](Self::constrained_like).
    #[inline]
    pub fn constraint(&self, like: TypeId) -> Result<&Fs, NoConstraint> {
        let known = match self.constraints[like as usize].get() {
            Some(known) => known,
            None => self.work_out_constraint(like)?,
        };
        known.as_ref().ok_or(NoConstraint::Unsatisfiable(self.symbol(like)))
    }

    /// Most generated types are never met, so their constraints wait until they are.
    #[cold]
    fn work_out_constraint(&self, like: TypeId) -> Result<&Option<Fs>, NoConstraint> {
        let mut workspace = Workspace::default();
        let constraint = match &self.whole {
            Some((whole, restrictor)) => Some(restrictor.apply(whole.constraint(like)?, &mut workspace)),
            None if (like as usize) < self.hierarchy.declared() => return Err(NoConstraint::NotYet(self.symbol(like))),
            None => workspace.constraint_of_generated(self, like)?,
        };
        Ok(self.constraints[like as usize].get_or_init(|| constraint))
    }

    /// The node's features and their values, whether or not it is bare.
    #[inline]
    fn body<'a>(&'a self, view: View<'a>) -> (&'a Fs, &'a [[u32; 2]]) {
        let pairs =
            |fs: &'a Fs, value: Value| fs.0[value.offset() + 1..][..body_len(fs.0[value.offset()])].as_chunks().0;
        if view.value.is_atom() {
            return (view.fs, &[]);
        }
        match pairs(view.fs, view.value) {
            [_] => match self.constrained_like(view.sort).and_then(|like| self.constraint(like).ok()) {
                Some(constraint) => (constraint, &pairs(constraint, constraint.root(0))[1..]),
                None => (view.fs, &[]),
            },
            all => (view.fs, all.get(1..).unwrap_or_default()),
        }
    }

    #[inline]
    pub fn child<'a>(&'a self, view: View<'a>, feature: Symbol) -> Option<View<'a>> {
        let (fs, pairs) = self.body(view);
        pairs.iter().find(|pair| pair[0] == Value::atom(feature).0).map(|pair| View::of(fs, Value(pair[1])))
    }

    #[inline]
    pub fn arcs<'a>(&'a self, view: View<'a>) -> Arcs<'a> {
        let (fs, pairs) = self.body(view);
        Arcs { fs, pairs }
    }

    /// The value that a node of some type would get along with a feature, if its type has any say in that.
    #[inline]
    pub fn implied(&self, sort: Symbol, feature: Symbol, introducer: Symbol) -> Option<View<'_>> {
        let lower = self.meet(sort, introducer).filter(|&lower| lower != sort && lower != introducer)?;
        let constraint = self.constraint(self.constrained_like(lower)?).ok()?;
        self.child(View::of(constraint, constraint.root(0)), feature)
    }

    #[inline]
    pub fn children<'a>(&'a self, view: View<'a>) -> impl Iterator<Item = (Symbol, View<'a>)> {
        let (fs, pairs) = self.body(view);
        pairs.iter().map(move |pair| (Value(pair[0]).symbol(), View::of(fs, Value(pair[1]))))
    }

    #[inline]
    pub fn follow<'a>(&'a self, view: View<'a>, path: &[Symbol]) -> Option<View<'a>> {
        path.iter().try_fold(view, |view, &feature| self.child(view, feature))
    }
}
