//! Templates as they have been read.

use super::pattern::Pattern;
use super::test::Test;
use crate::equations::{Name, Stated};
use crate::source::Span;

/// Numbers a template's variables from 0. In a template with a pattern, 0 is the mother.
pub(in crate::annotation) type Variable = usize;

pub(in crate::annotation) const MOTHER: Variable = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::annotation) enum Link {
    Equal,
    /// `$`.
    Member,
    /// `_`: the second part of the template says what the relation is.
    Open,
}

/// What a daughter is to its mother.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::annotation) struct Function {
    /// From the mother. There are several where the template has a `/`.
    pub paths: Vec<Vec<Name>>,
    pub link: Link,
    /// From the daughter, if only a part of it is passed on.
    pub part: Vec<Name>,
}

impl Function {
    pub fn is_head(&self) -> bool {
        self.link == Link::Equal && self.part.is_empty() && self.paths == [Vec::new()]
    }

    /// Being a set's member refines being its value, so those two do not clash.
    pub fn agrees_with(&self, other: &Function) -> bool {
        (&self.paths, &self.part, self.link == Link::Open) == (&other.paths, &other.part, other.link == Link::Open)
    }
}

/// `parent:PATH===child`, with its path still from the parent.
#[derive(Clone, Debug)]
pub(in crate::annotation) struct Relation {
    pub parent: Variable,
    pub child: Variable,
    pub function: Function,
    pub span: Span,
}

/// A relation with its path from the mother.
#[derive(Clone, Debug)]
pub(in crate::annotation) struct Resolved {
    pub daughter: Variable,
    pub function: Function,
    /// Optional variables that must have matched for this to apply.
    pub needs: Vec<Variable>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::annotation) enum Condition {
    /// The first is the mother of the second.
    Dominates(Variable, Variable),
    Precedes(Variable, Variable),
}

/// A template in the flat notation, which describes any fragment of a tree.
#[derive(Debug)]
pub(in crate::annotation) struct Fragment {
    /// By variable.
    pub tests: Vec<Test>,
    pub conditions: Vec<Condition>,
    pub conclusions: Vec<Relation>,
}

#[derive(Debug)]
pub(in crate::annotation) enum Body {
    Local { mother: Test, pattern: Pattern, relations: Vec<Resolved> },
    Flat(Fragment),
}

#[derive(Debug)]
pub(in crate::annotation) struct Template {
    pub body: Body,
    /// The second part: equations that are copied onto a node.
    pub extras: Vec<(Variable, Stated)>,
    pub span: Span,
}

/// Says which daughter is `HEAD`: the one that its pattern names.
#[derive(Debug)]
pub(in crate::annotation) struct HeadRule {
    pub mother: Test,
    pub pattern: Pattern,
}

/// The lexical equations of the words that pass a test.
#[derive(Debug)]
pub(in crate::annotation) struct WordRule {
    pub test: Test,
    pub equations: Vec<Stated>,
}
