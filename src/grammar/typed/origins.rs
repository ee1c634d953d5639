//! Finds the definitions that say something of one path of a type or an instance.
//!
//! A sign has thousands of facts, from a hundred supertypes. So this goes only where the path leads: up
//! through the supertypes, into the types of the nodes on the way, and across the tags on it.

use rustc_hash::FxHashSet;

use super::definition::{Defined, DefinitionPart, Op};
use super::signature::Signature;
use crate::fs::Symbol;
use crate::limits::deeper;
use crate::source::Span;

/// Tags can give one node exponentially many paths.
const MOST_PATHS: usize = 300;

/// A place where a type or a string is given to a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub sort: Symbol,
    pub span: Span,
    /// The name of the definition that it stands in.
    pub within: Symbol,
    /// No definition on the way names the type that it belongs to: unification has arrived at that.
    pub is_inferred: bool,
    /// The values further up whose types bring it, the outermost first.
    pub uses: Vec<Span>,
}

/// A tag that makes the node, or one above it, the same as another.
#[derive(Clone, Debug)]
pub(crate) struct Coreference {
    /// A path that was known to lead to the node, and the further one that the tag gives.
    pub paths: [Vec<Symbol>; 2],
    pub spans: [Span; 2],
}

#[derive(Default)]
pub(crate) struct Origins {
    /// The nearest first.
    pub values: Vec<Origin>,
    pub links: Vec<Coreference>,
}

impl Signature {
    /// `sort_at` gives the type that a path has in the end, where that is known. Its constraint counts
    /// even if no definition names it, as when it is the lower bound of two that do.
    pub fn origins(
        &self,
        defined: &Defined,
        path: &[Symbol],
        sort_at: &dyn Fn(&[Symbol]) -> Option<Symbol>,
    ) -> Origins {
        let mut search = OriginSearch {
            signature: self,
            paths: vec![path.to_vec()],
            seen: FxHashSet::default(),
            uses: Vec::new(),
            is_inferring: false,
            found: Origins::default(),
        };
        let mut next = 0;
        while let Some(path) = search.paths.get(next).cloned() {
            search.seen.clear();
            search.is_inferring = false;
            search.visit(defined, &path, 0);
            search.is_inferring = true;
            for depth in 0..path.len() {
                sort_at(&path[..depth]).into_iter().for_each(|sort| search.visit_type(sort, &path, depth, None));
            }
            next += 1;
        }
        search.found
    }
}

struct OriginSearch<'a> {
    signature: &'a Signature,
    /// The paths that lead to the node.
    paths: Vec<Vec<Symbol>>,
    /// The types that have been gone through for the current path, each with the depth that it stands at.
    seen: FxHashSet<(Symbol, usize)>,
    uses: Vec<Span>,
    is_inferring: bool,
    found: Origins,
}

impl OriginSearch<'_> {
    fn visit_type(&mut self, sort: Symbol, path: &[Symbol], depth: usize, used_at: Option<Span>) {
        let types = &self.signature.types;
        let Some(id) = types.id(sort).filter(|_| self.seen.insert((sort, depth))) else { return };
        let outer = self.uses.len();
        self.uses.extend(used_at);
        match self.signature.definition_of(sort) {
            Some(defined) => deeper(|| self.visit(defined, path, depth)),
            None => {
                for parent in types.hierarchy.parents(id) {
                    self.visit_type(types.symbol(parent), path, depth, None);
                }
            }
        }
        self.uses.truncate(outer);
    }

    /// The definition describes the node at the first `depth` features of the path.
    fn visit(&mut self, defined: &Defined, path: &[Symbol], depth: usize) {
        // A definition's own words come before those that it inherits.
        let mut types = Vec::new();
        for part in &defined.parts {
            self.visit_part(part, path, depth, &mut types);
        }
        for (sort, depth, as_value) in types {
            self.visit_type(sort, path, depth, as_value);
        }
    }

    /// `types` gets each type on the way, with its depth, and with its text if it is written as a value.
    fn visit_part(
        &mut self,
        part: &DefinitionPart,
        path: &[Symbol],
        depth: usize,
        types: &mut Vec<(Symbol, usize, Option<Span>)>,
    ) {
        let (mut here, mut tags) = (path[..depth].to_vec(), Vec::new());
        for instruction in part.code() {
            let (span, is_on_path) = (part.span_of(instruction), path.starts_with(&here));
            let sort = match instruction.op {
                Op::Enter(feature) => {
                    self.signature.introducer(feature).filter(|_| here.len() > depth || path.len() > depth)
                }
                Op::Text(string) => Some(self.signature.string(string)),
                Op::Tag(tag) => {
                    tags.push((tag, here.clone(), span));
                    None
                }
                op => self.signature.type_in(op),
            };
            match sort.filter(|_| is_on_path) {
                Some(sort) if here.len() < path.len() => {
                    let is_value = here.len() > depth && matches!(instruction.op, Op::Type(_));
                    types.push((sort, here.len(), is_value.then_some(span)));
                }
                Some(sort) if !self.found.values.iter().any(|known| (known.sort, known.span) == (sort, span)) => {
                    self.found.values.push(Origin {
                        sort,
                        span,
                        within: part.definition().name,
                        is_inferred: self.is_inferring,
                        uses: self.uses.clone(),
                    });
                }
                _ => {}
            }
            match instruction.op {
                Op::Enter(feature) => here.push(self.signature.feature(feature)),
                Op::Leave => _ = here.pop(),
                _ => {}
            }
        }
        for (tag, own, own_span) in tags.iter().filter(|(_, own, _)| path.starts_with(own)) {
            for (_, other, other_span) in tags.iter().filter(|(other_tag, other, _)| other_tag == tag && other != own) {
                let alias = [other, &path[own.len()..]].concat();
                if self.paths.len() < MOST_PATHS && !self.paths.contains(&alias) {
                    self.paths.push(alias.clone());
                    self.found
                        .links
                        .push(Coreference { paths: [path.to_vec(), alias], spans: [*own_span, *other_span] });
                }
            }
        }
    }
}
