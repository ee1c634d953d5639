//! Says with features and atoms what the target has no way to write.
//!
//! A choice of atoms cannot be multiplied out, as that would multiply parses. Instead the atoms of
//! its kind are put in order, and a feature `upto_x` says whether the value is `x` or an earlier
//! one. Leaving an atom out makes two neighbouring features equal, so choices intersect by unification.

use rustc_hash::FxHashMap;

use super::kinds::{Kinds, ValueKind};
use super::sharing::{is_flat_term, variables};
use super::{Construct, Draft};
use crate::fs::{Fs, Node, Symbol, Value, Workspace, Writer, steps};
use crate::limits::{Limit, Limits, deeper};
use crate::source::{Diagnostic, Span};

pub(super) fn encode(draft: &mut Draft, limits: Limits) -> Result<(), Diagnostic> {
    let kinds = Kinds::of(draft.structures());
    let encoded = |draft: &mut Draft, fs: &Fs, is_category: &dyn Fn(usize) -> bool, span: Option<Span>| {
        let mut encoder = Encoder {
            draft,
            kinds: &kinds,
            fs,
            span,
            limits,
            depth: 0,
            workspace: Workspace::default(),
            copies: FxHashMap::default(),
        };
        let root = |(index, root): (usize, Value)| encoder.value(root, is_category(index).then_some(Kinds::CATEGORY));
        let roots = fs.roots().enumerate().map(root).collect::<Result<Vec<_>, _>>()?;
        Ok::<_, Diagnostic>(encoder.workspace.extract(&roots).expect("a copy adds no cycle").to_fs())
    };
    let mut productions = std::mem::take(&mut draft.productions);
    for production in &mut productions {
        let is_category = |root: usize| root == 0 || production.words.get(root - 1) == Some(&None);
        production.fs = encoded(draft, &production.fs, &is_category, Some(production.span))?;
    }
    draft.productions = productions;
    let goals =
        draft.start.take().map(|goals| goals.iter().map(|goal| encoded(draft, goal, &|_| true, None)).collect());
    draft.start = goals.transpose()?;
    Ok(())
}

struct Encoder<'a, 'g> {
    draft: &'a mut Draft<'g>,
    kinds: &'a Kinds,
    fs: &'a Fs,
    span: Option<Span>,
    limits: Limits,
    depth: usize,
    workspace: Workspace,
    copies: FxHashMap<Value, Value>,
}

impl Encoder<'_, '_> {
    /// A value without a kind is copied as it is.
    fn value(&mut self, value: Value, kind: Option<usize>) -> Result<Value, Diagnostic> {
        if let Some(&copy) = self.copies.get(&value) {
            return Ok(copy);
        }
        // What is deeper than this would not load again.
        self.limits
            .check(Limit::Nesting, self.depth)
            .map_err(|stop| self.draft.placed(stop.blame("this category"), self.span))?;
        self.depth += 1;
        let copy = deeper(|| self.copy(value, kind))?;
        self.depth -= 1;
        if !value.is_atom() && !is_flat_term(self.fs, value) {
            self.copies.insert(value, copy);
        }
        Ok(copy)
    }

    fn copy(&mut self, value: Value, kind: Option<usize>) -> Result<Value, Diagnostic> {
        let (kinds, node, target) = (self.kinds, self.fs.node(value), self.draft.target);
        if node.is_computed() && (!target.has(Construct::ComputedValues) || node.name() == Some(Symbol::STRING)) {
            return self.spelt_out(value);
        }
        let kind = kind.filter(|_| !node.is_computed());
        let own = kind.map(|kind| kinds.get(kind));
        let child = |(step, child)| Ok((step, self.value(child, kind.and_then(|kind| kinds.below(kind, step)))?));
        let children = steps(node).into_iter().map(child).collect::<Result<Vec<_>, Diagnostic>>()?;
        let lacks_terms = !target.has(Construct::Terms) && own.is_some_and(|own| own.has_term);
        Ok(match (node, own.filter(|own| own.has_set)) {
            (Node::Atom(atom), Some(own)) => self.choice(own, |other| other == atom),
            (Node::Set(members), Some(own)) => self.choice(own, |other| members.contains(other)),
            (Node::Atom(_), None) => value,
            (Node::Variable | Node::Set(_), _) => self.workspace.variable(),
            (Node::Term(functor, arguments), _) if lacks_terms => {
                let name = self.draft.symbols.name(functor);
                let marker = self.functor(&format!("{name}_{}", arguments.len()));
                let argument = |(number, (_, value))| (self.draft.fresh(&format!("arg{number}")), value);
                let mut features: Vec<_> = (1..).zip(children).map(argument).chain([marker]).collect();
                self.workspace.map(&mut features)
            }
            (Node::Term(functor, _), _) => {
                self.workspace.term(functor, &children.iter().map(|child| child.1).collect::<Vec<_>>())
            }
            (Node::Map(_), _) => {
                let mut features: Vec<_> = children.into_iter().map(|(step, value)| (step.symbol(), value)).collect();
                features.retain(|&(feature, _)| feature != Symbol::SLASH || kinds.has_slash);
                if lacks_terms {
                    features.push(self.functor("none"));
                } else if features.is_empty() && !target.has(Construct::EmptyStructures) {
                    // Elsewhere only a feature keeps a structure from unifying with an atom.
                    features.push((self.draft.fresh("structure"), self.workspace.variable()));
                }
                self.workspace.map(&mut features)
            }
        })
    }

    fn functor(&mut self, name: &str) -> (Symbol, Value) {
        let feature = self.draft.fresh("functor");
        (*self.draft.functor.insert(feature), Value::atom(self.draft.symbols.intern(name)))
    }

    /// A string, a lambda term, a tuple or a set as an atom.
    fn spelt_out(&mut self, value: Value) -> Result<Value, Diagnostic> {
        let (fs, symbols) = (self.fs, &self.draft.symbols);
        let written = || Writer::new(symbols).write(&|value| fs.node(value), value);
        let text = match fs.node(value) {
            Node::Term(Symbol::STRING, _) => written(),
            _ if variables(fs, value).is_empty() => format!("<{}>", written()),
            _ => {
                return self
                    .draft
                    .leave_out("lambda terms, tuples and sets have", self.span)
                    .map(|()| self.workspace.variable());
            }
        };
        Ok(Value::atom(self.draft.symbols.intern(&text)))
    }

    fn choice(&mut self, kind: &ValueKind, is_member: impl Fn(Symbol) -> bool) -> Value {
        let last = kind.atoms.iter().copied().rfind(|&atom| is_member(atom));
        let (mut answer, mut features) = (Value::atom(Symbol::MINUS), Vec::new());
        for &atom in kind.atoms.iter().take(kind.atoms.len() - 1) {
            if is_member(atom) {
                answer = if Some(atom) == last { Value::atom(Symbol::PLUS) } else { self.workspace.variable() };
            }
            let name = format!("upto_{}", self.draft.symbols.name(atom));
            features.push((self.draft.fresh(&name), answer));
        }
        self.workspace.map(&mut features)
    }
}
