//! The surface tree of the typed notation.

pub(crate) use crate::source::At;

pub(crate) enum Statement {
    Auto(Vec<At>),
    Enum {
        name: At,
        values: Vec<At>,
    },
    Record {
        is_category: bool,
        name: At,
        fields: Vec<TypedNames>,
    },
    Incorporates {
        category: At,
        paths: Vec<Vec<At>>,
    },
    Restrictor {
        keeps: bool,
        name: At,
        category: At,
        features: Vec<At>,
    },
    Variables(TypedNames),
    Start(Node),
    Rule {
        mother: Node,
        daughters: Vec<Daughter>,
    },
    Template {
        name: At,
        body: Node,
    },
    /// Its word is the statement's first token.
    Entry(Node),
}

/// A type, and the features or variables that have it.
pub(crate) struct TypedNames {
    pub kind: At,
    pub names: Vec<At>,
}

/// A category or template with constraints: `NP {Agr.Case=nom;}=np`.
pub(crate) struct Node {
    pub name: At,
    pub equations: Vec<Equation>,
    pub variables: Vec<At>,
}

pub(crate) struct Daughter {
    pub head_mark: Option<At>,
    pub is_trace: bool,
    pub node: Node,
}

pub(crate) struct Equation {
    pub path: Vec<At>,
    pub value: Expression,
}

pub(crate) struct Expression {
    pub at: At,
    pub form: ExpressionKind,
}

pub(crate) enum ExpressionKind {
    /// A variable, or a value of an enumeration.
    Name,
    Text,
    /// `*`.
    Any,
    Choice(Vec<At>),
    List {
        items: Vec<Expression>,
        tail: Option<Box<Expression>>,
    },
    Node(Node),
    Structure(Vec<Equation>),
    Concatenation(Vec<Expression>),
}
