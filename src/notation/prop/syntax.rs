//! The surface tree of PROP. Names are ranges of the source, so reading copies no text.

pub(crate) use crate::source::At;

#[derive(Debug)]
pub(crate) enum Clause {
    Entry { word: At, body: Wff },
    Rule { daughters: Vec<At>, mother: At, body: Wff },
    Macro { name: At, parameters: Vec<At>, body: Wff },
    Start(Wff),
    Include(At),
}

/// A description: the manual's well-formed formula.
#[derive(Debug)]
pub(crate) struct Wff {
    pub at: At,
    pub form: WffKind,
}

#[derive(Debug)]
pub(crate) enum WffKind {
    Bottom,
    Atom,
    Variable,
    Term {
        functor: At,
        arguments: Vec<Wff>,
    },
    List {
        items: Vec<Wff>,
        tail: Option<Box<Wff>>,
    },
    /// `f:g:value`, with the innermost feature first.
    Features {
        reversed: Vec<At>,
        value: Box<Wff>,
    },
    /// Each side must turn out to be a list of atoms.
    Equation(Box<[Wff; 2]>),
    Macro {
        name: At,
        arguments: Vec<Wff>,
    },
    All(Vec<Wff>),
    Any(Vec<Wff>),
}

impl Wff {
    pub fn new(start: usize, form: WffKind, end: usize) -> Self {
        Wff { at: At(start, end), form }
    }

    pub fn joined(mut parts: Vec<Wff>, form: fn(Vec<Wff>) -> WffKind) -> Self {
        match &parts[..] {
            [first, .., last] => Wff { at: At(first.at.0, last.at.1), form: form(parts) },
            _ => parts.remove(0),
        }
    }

    pub fn infix(left: Wff, functor: At, right: Wff) -> Self {
        Wff { at: At(left.at.0, right.at.1), form: WffKind::Term { functor, arguments: vec![left, right] } }
    }

    pub fn under(self, feature: At) -> Self {
        let at = At(feature.0, self.at.1);
        let (mut reversed, value) = match self.form {
            WffKind::Features { reversed, value } => (reversed, value),
            _ => (Vec::new(), Box::new(self)),
        };
        reversed.push(feature);
        Wff { at, form: WffKind::Features { reversed, value } }
    }

    /// This description and all within it, in the order written.
    pub fn walk(&self) -> impl Iterator<Item = &Wff> {
        let mut pending = Vec::with_capacity(16);
        pending.push(self);
        std::iter::from_fn(move || {
            let wff = pending.pop()?;
            match &wff.form {
                WffKind::Bottom | WffKind::Atom | WffKind::Variable | WffKind::Equation(_) => {}
                WffKind::Term { arguments: parts, .. }
                | WffKind::Macro { arguments: parts, .. }
                | WffKind::All(parts)
                | WffKind::Any(parts) => {
                    pending.extend(parts.iter().rev());
                }
                WffKind::List { items, tail } => pending.extend(items.iter().chain(tail.as_deref()).rev()),
                WffKind::Features { value, .. } => pending.push(value),
            }
            Some(wff)
        })
    }
}
