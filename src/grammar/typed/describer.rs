//! Builds the structure that a definition describes, by running its code in a workspace.

use super::definition::{Defined, DefinitionPart, Op};
use super::signature::Signature;
use crate::fs::{Cause, Clash, Fs, Symbol, TypeId, Value, Workspace};
use crate::limits::deeper;
use crate::source::Span;

/// Why a definition describes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    pub span: Span,
    pub path: Vec<Symbol>,
    pub kind: MistakeKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum MistakeKind {
    Failure(Cause),
    /// The feature, and the type of the node that it was written on.
    WrongType(Symbol, Symbol),
    Cyclic,
}

pub(crate) struct Describer<'a> {
    signature: &'a Signature,
    pub workspace: Workspace,
    /// Gives the symbol of a string, by its number in the text.
    pub string: Box<dyn FnMut(Symbol) -> Symbol + 'a>,
    /// If it is there, it gets each regular expression with its node, those of the types used included.
    pub patterns: Option<Vec<(Value, Symbol)>>,
    /// Whether a feature gives its node the type that introduces it.
    infers_types: bool,
}

impl<'a> Describer<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Describer {
            signature,
            workspace: signature.workspace(),
            string: Box::new(|name| signature.string(name)),
            patterns: None,
            infers_types: true,
        }
    }

    /// For roots and labels. In ACE, though not in the LKB, a feature in one of them binds only those nodes that have it.
    pub fn of_tests(signature: &'a Signature) -> Self {
        Describer { infers_types: signature.dialect.is_lkb, ..Describer::new(signature) }
    }

    /// The root of an instance, in a cleared workspace. Its names must have been checked.
    pub fn instance(&mut self, defined: &Defined) -> Result<Value, Mistake> {
        self.workspace.clear();
        let root = self.workspace.typed(self.signature.types.symbol(0));
        for part in &defined.parts {
            self.run(part, root, None)?;
        }
        Ok(root)
    }

    pub fn whole(&mut self, defined: &Defined) -> Result<Fs, Mistake> {
        let root = self.instance(defined)?;
        self.extract(defined, &[root])
    }

    /// Whether an instance describes something.
    pub fn check(&mut self, defined: &Defined) -> Result<(), Mistake> {
        let root = self.instance(defined)?;
        if self.workspace.extract_dropping(&[], &[root]).is_err() {
            return Err(self.cyclic(defined, root));
        }
        Ok(())
    }

    pub fn extract(&mut self, defined: &Defined, roots: &[Value]) -> Result<Fs, Mistake> {
        match self.workspace.extract(roots) {
            Ok(fs) => Ok(fs.to_fs()),
            Err(_) => Err(self.cyclic(defined, roots[0])),
        }
    }

    pub fn cyclic(&self, defined: &Defined, root: Value) -> Mistake {
        Mistake {
            span: defined.parts[0].name_span(),
            path: self.workspace.path_of_cycle(root),
            kind: MistakeKind::Cyclic,
        }
    }

    /// What a type's parents and its own definition say together.
    pub fn constraint(&mut self, id: TypeId) -> Result<Fs, Mistake> {
        let (defined, sort) = (&self.signature.definitions[id as usize], self.signature.types.symbol(id));
        self.workspace.clear();
        let root = self.workspace.typed(sort);
        for (part, instruction) in defined.outermost() {
            let Some(parent) = self.signature.type_in(instruction.op) else { continue };
            let inherited = self.workspace.inherited(sort, parent);
            let unified = inherited.and_then(|inherited| self.workspace.unify(root, inherited.unwrap_or(root)));
            unified.map_err(|_| self.failure(part.span_of(instruction), &[]))?;
        }
        for part in &defined.parts {
            self.run(part, root, Some(sort))?;
        }
        self.extract(defined, &[root])
    }

    fn failure(&self, span: Span, above: &[Symbol]) -> Mistake {
        let failure = &self.workspace.failure;
        Mistake {
            span,
            path: [above, &failure.path()].concat(),
            kind: MistakeKind::Failure(failure.cause.expect("something has failed")),
        }
    }

    /// `defining` is the type whose constraint the root is to become.
    fn run(&mut self, part: &DefinitionPart, root: Value, defining: Option<Symbol>) -> Result<(), Mistake> {
        let (mut nodes, mut path, mut tags) = (vec![root], Vec::new(), Vec::new());
        for instruction in part.code() {
            let (node, span) = (nodes[path.len()], part.span_of(instruction));
            let defining = defining.filter(|_| path.is_empty());
            let outcome = match instruction.op {
                Op::Leave => {
                    nodes.pop();
                    path.pop();
                    Ok(())
                }
                Op::Enter(name) => {
                    let (feature, sort) = (self.signature.feature(name), self.workspace.sort(node));
                    let introducer = self.signature.introducer_for(name, sort).expect("names have been checked");
                    let entered = match self.workspace.node(node).feature(feature) {
                        Some(child) => Ok(child),
                        None if !self.infers_types => self.give_feature(node, feature, sort),
                        None if self.signature.types.meet(sort, introducer).is_none() => {
                            return Err(Mistake { span, path, kind: MistakeKind::WrongType(name, sort) });
                        }
                        None if defining.is_some() => self.add_feature(node, feature),
                        None => self.give_feature(node, feature, introducer),
                    };
                    entered.map(|child| {
                        nodes.push(child);
                        path.push(feature);
                    })
                }
                Op::Type(_) if defining.is_some() => Ok(()),
                Op::Type(_) | Op::List(_) => {
                    let sort = self.signature.type_in(instruction.op).expect("names have been checked");
                    self.constrain(node, sort).map_err(|_| self.failure(span, &path))?;
                    self.collect_patterns(node, sort)?;
                    Ok(())
                }
                Op::Text(name) => {
                    let string = (self.string)(name);
                    self.constrain(node, string)
                }
                Op::Pattern(name) => {
                    self.patterns.iter_mut().for_each(|patterns| patterns.push((node, self.signature.string(name))));
                    self.constrain(node, self.signature.string)
                }
                Op::Tag(tag) => {
                    tags.resize(tags.len().max(tag as usize + 1), None);
                    self.workspace.unify(*tags[tag as usize].get_or_insert(node), node)
                }
            };
            outcome.map_err(|_| self.failure(span, &path))?;
        }
        Ok(())
    }

    fn constrain(&mut self, node: Value, sort: Symbol) -> Result<(), Clash> {
        let typed = self.workspace.typed(sort);
        self.workspace.unify(node, typed)
    }

    fn give_feature(&mut self, node: Value, feature: Symbol, introducer: Symbol) -> Result<Value, Clash> {
        self.constrain(node, introducer)?;
        self.workspace.expand(node)?;
        match self.workspace.node(node).feature(feature) {
            Some(child) => Ok(child),
            None => self.add_feature(node, feature),
        }
    }

    /// For the type that introduces the feature.
    fn add_feature(&mut self, node: Value, feature: Symbol) -> Result<Value, Clash> {
        let (sort, child) = (self.workspace.sort(node), self.workspace.typed(self.signature.types.symbol(0)));
        let with_feature = self.workspace.map(&mut [(Symbol::TYPE, Value::atom(sort)), (feature, child)]);
        self.workspace.unify(node, with_feature).map(|()| child)
    }

    /// A constraint keeps no regular expressions, so the definitions that have some are run again on the node.
    fn collect_patterns(&mut self, node: Value, sort: Symbol) -> Result<(), Mistake> {
        let Some(defined) = self.signature.definition_of(sort).filter(|_| self.patterns.is_some()) else {
            return Ok(());
        };
        if !self.signature.has_patterns(sort) {
            return Ok(());
        }
        defined.parts.iter().try_for_each(|part| deeper(|| self.run(part, node, None)))
    }
}
