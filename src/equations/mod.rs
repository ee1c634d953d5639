//! The functional equations of LFG: their syntax, and what they mean for feature structures.
//!
//! Templates and `.lfg` grammars share all of this, and so do the solver and the chart parser.

mod checks;
mod definitions;
mod reader;
mod scanner;

use std::fmt::{self, Display, Write};
use std::sync::Arc;

pub(crate) use checks::{ABSENT, Checker, Fault, Frames, GOVERNABLE, summary};
pub(crate) use definitions::{Definer, Definition, Membership, Scope, mismatch};
pub(crate) use reader::{Abbreviations, EquationReader};
pub(crate) use scanner::{Misread, Scanner, quoted_name};

use crate::limits::{Limit, Limits, Stop, deeper};
use crate::source::Span;

pub(crate) type Name = Arc<str>;

/// In a `.lfg` rule, the daughter that has equations and no words.
pub(crate) const EMPTY_DAUGHTER: &str = "e";
/// The attribute whose values are semantic forms.
pub(crate) const PRED: &str = "PRED";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// `^`, the mother's f-structure, or in a lexical entry the word's.
    Up,
    /// `!`, the daughter's.
    Down,
    /// That of some other node of a tree, such as a trace's antecedent.
    Node(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Designator {
    pub root: Root,
    pub path: Vec<Name>,
}

/// What a predicate governs: `<XCOMP>SUBJ` has one thematic function and one other.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Frame {
    pub thematic: Vec<Name>,
    pub others: Vec<Name>,
}

/// A value in single quotes. As a `PRED` it is instantiated: no two uses are the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub name: Name,
    pub frame: Option<Frame>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Place(Designator),
    Atom(Name),
    Form(Form),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Equation {
    Define(Designator, Operand),
    /// The member and then the set.
    Member(Designator, Designator),
    /// The same, but printed `^ PATH = !`, as the thesis prints the only member of a set.
    SoleMember(Designator, Designator),
    Constrain(Designator, Operand),
    Exists(Designator),
    Not(Vec<Equation>),
    Any(Vec<Vec<Equation>>),
}

/// An equation and where it was written. One that a default supplied has no place.
#[derive(Clone, Debug)]
pub(crate) struct Stated {
    pub equation: Arc<Equation>,
    pub span: Option<Span>,
}

impl Stated {
    pub fn new(equation: Equation, span: impl Into<Option<Span>>) -> Self {
        Stated { equation: Arc::new(equation), span: span.into() }
    }
}

impl Designator {
    pub const UP: Designator = Designator { root: Root::Up, path: Vec::new() };
    pub const DOWN: Designator = Designator { root: Root::Down, path: Vec::new() };
}

impl Frame {
    pub fn functions(&self) -> impl Iterator<Item = &Name> {
        self.thematic.iter().chain(&self.others)
    }
}

impl Equation {
    /// `^ = !`.
    pub const HEAD: Equation = Equation::Define(Designator::UP, Operand::Place(Designator::DOWN));

    /// Shows `visit` this equation and each one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Equation)) {
        visit(self);
        let inner = match self {
            Equation::Not(inner) => std::slice::from_ref(inner),
            Equation::Any(alternatives) => alternatives,
            _ => &[],
        };
        inner.iter().flatten().for_each(|equation| deeper(|| equation.walk(visit)));
    }

    pub fn each_place(&self, mut visit: impl FnMut(&Designator)) {
        self.walk(&mut |equation| match equation {
            Equation::Define(left, Operand::Place(right))
            | Equation::Constrain(left, Operand::Place(right))
            | Equation::Member(left, right)
            | Equation::SoleMember(left, right) => [left, right].into_iter().for_each(&mut visit),
            Equation::Define(place, _) | Equation::Constrain(place, _) | Equation::Exists(place) => visit(place),
            Equation::Not(_) | Equation::Any(_) => {}
        });
    }

    pub fn mentions(&self, is_wanted: impl Fn(Root) -> bool) -> bool {
        let mut is_found = false;
        self.each_place(|place| is_found |= is_wanted(place.root));
        is_found
    }

    /// A copy with `change` made to each equation that holds no other.
    pub fn rewritten(&self, change: &impl Fn(&Equation) -> Option<Equation>) -> Equation {
        let all =
            |equations: &Vec<Equation>| deeper(|| equations.iter().map(|inner| inner.rewritten(change)).collect());
        match self {
            Equation::Not(inner) => Equation::Not(all(inner)),
            Equation::Any(alternatives) => Equation::Any(alternatives.iter().map(all).collect()),
            plain => change(plain).unwrap_or_else(|| plain.clone()),
        }
    }

    /// The equation in a form whose text reads back as the same.
    pub fn explicit(&self) -> Equation {
        self.rewritten(&|equation| match equation {
            Equation::SoleMember(member, set) => Some(Equation::Member(member.clone(), set.clone())),
            _ => None,
        })
    }
}

/// The lists without disjunctions that a list of equations stands for.
pub(crate) fn alternatives(equations: &[Stated], limits: &Limits) -> Result<Vec<Vec<Stated>>, Stop> {
    let mut lists = vec![Vec::new()];
    for stated in equations {
        let Equation::Any(choices) = &*stated.equation else {
            lists.iter_mut().for_each(|list| list.push(stated.clone()));
            continue;
        };
        let mut endings = Vec::new();
        for choice in choices {
            let choice: Vec<Stated> = choice.iter().map(|inner| Stated::new(inner.clone(), stated.span)).collect();
            endings.extend(deeper(|| alternatives(&choice, limits))?);
            limits.check(Limit::Solutions, lists.len() * endings.len())?;
        }
        lists = lists.iter().flat_map(|list| endings.iter().map(move |ending| [&list[..], ending].concat())).collect();
    }
    Ok(lists)
}

/// `a, b, c`.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut text = String::with_capacity(32);
    for (index, item) in items.into_iter().enumerate() {
        _ = write!(text, "{}{item}", if index == 0 { "" } else { separator });
    }
    text
}

impl Display for Designator {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.root {
            Root::Up => formatter.write_str("^")?,
            Root::Down => formatter.write_str("!")?,
            Root::Node(node) => write!(formatter, "f{node}")?,
        }
        self.path.iter().try_for_each(|attribute| write!(formatter, " {}", quoted_name(attribute)))
    }
}

impl Display for Frame {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.functions().next().is_none() {
            return Ok(());
        }
        write!(formatter, "<{}>{}", self.thematic.join(","), self.others.join(","))
    }
}

/// Without its quotes.
impl Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)?;
        self.frame.iter().try_for_each(|frame| frame.fmt(formatter))
    }
}

impl Display for Operand {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Operand::Place(place) => place.fmt(formatter),
            Operand::Atom(atom) => formatter.write_str(&quoted_name(atom)),
            Operand::Form(form) => {
                let name = form.name.replace('\\', "\\\\").replace('\'', "\\'").replace('<', "\\<");
                write!(formatter, "'{}'", Form { name: name.into(), frame: form.frame.clone() })
            }
        }
    }
}

impl Display for Equation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let group = |equations: &Vec<Equation>| format!("[{}]", deeper(|| listed(equations, " & ")));
        match self {
            Equation::Define(left, right) => write!(formatter, "{left} = {right}"),
            Equation::Member(member, set) => write!(formatter, "{member} $ {set}"),
            Equation::SoleMember(member, set) => write!(formatter, "{set} = {member}"),
            Equation::Constrain(left, right) => write!(formatter, "{left} =c {right}"),
            Equation::Exists(place) => place.fmt(formatter),
            Equation::Not(inner) => match &inner[..] {
                [Equation::Exists(place)] => write!(formatter, "~{place}"),
                [Equation::Constrain(left, right)] => write!(formatter, "{left} ~= {right}"),
                _ => write!(formatter, "~{}", group(inner)),
            },
            Equation::Any(alternatives) => formatter.write_str(&listed(alternatives.iter().map(group), " || ")),
        }
    }
}

impl Display for Stated {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.equation.fmt(formatter)
    }
}
