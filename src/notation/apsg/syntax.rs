//! The surface tree of APSG.

pub(crate) use crate::source::At;

pub(crate) enum Clause {
    Start(Category),
    Declaration(Category),
    Rule { mother: Category, alternatives: Vec<Vec<Daughter>> },
}

pub(crate) enum Daughter {
    Category(Category),
    Word(At),
}

pub(crate) struct Category {
    pub name: At,
    pub constraints: Vec<Constraint>,
}

pub(crate) struct Constraint {
    pub feature: At,
    /// `None` for `!`: the same as the mother's.
    pub values: Option<Vec<At>>,
}
