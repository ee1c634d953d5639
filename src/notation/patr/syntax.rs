//! The surface tree of PC-PATR's grammar files.

use crate::grammar::Connective;
use crate::source::At;

pub(super) enum Statement {
    Rule { mother: At, daughters: RightSide, equations: Vec<Equation> },
    Let { name: At, items: Vec<Description> },
    Define { name: At, assignments: Vec<Equation> },
    Constraint { name: At, logic: Logic },
    Parameter { name: String, value: Option<At> },
}

/// RightSide of a rule's right side.
pub(super) enum RightSide {
    Symbol(At),
    Sequence(Vec<RightSide>),
    Choice(Vec<RightSide>),
    Optional(Box<RightSide>),
}

pub(super) struct Equation {
    pub at: At,
    pub form: EquationForm,
}

pub(super) enum EquationForm {
    Equal(Vec<At>, Description),
    /// `=>`, in a lexical rule.
    Overwrite(Vec<At>, Description),
    Overlay(Vec<At>, Description),
    /// With the place of the logic.
    Test(Vec<At>, Logic, At),
    Choice(Vec<Vec<Equation>>),
}

pub(super) struct Description {
    pub at: At,
    pub form: DescriptionKind,
}

pub(super) enum DescriptionKind {
    Atom,
    /// `!atom`; the place is the atom's.
    Default,
    Template,
    /// `^1`.
    Binding(u8),
    /// The value at a path, which starts at the outermost bracket around it, or else at the root.
    Path(Vec<At>),
    Feature(Vec<At>, Box<Description>),
    /// `[ ]`.
    All(Vec<Description>),
    /// `{ }`.
    Any(Vec<Description>),
}

pub(super) enum Logic {
    Structure(Description),
    Named(At),
    Not(Box<Logic>),
    Binary(Connective, Box<[Logic; 2]>),
}
