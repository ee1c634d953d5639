//! Puts equations on a tree, one local tree at a time from the words up.

mod fragments;
mod local;
mod select;
mod words;

use std::sync::Arc;

use fragments::Finder;
use rustc_hash::FxHashMap;
use select::{Proposal, Selection};

use super::templates::{Alignment, Body, Function, Link, Mark, NodeFacts, Relation};
use super::{Annotated, Annotation, Source, Templates};
use crate::equations::{Designator, Equation, Operand, Root, Stated};
use crate::limits::{Budget, Limit, Stop};
use crate::treebank::Tree;

/// The function of a daughter that no template annotates.
const DEFAULT_FUNCTION: &str = "ADJUNCT";
/// Daughters of the local trees that are remembered, so that memory does not grow with the file.
const REMEMBERED: usize = 60_000;

pub(crate) struct Annotator {
    templates: Arc<Templates>,
    /// By the features of the daughters and then the mother.
    known: FxHashMap<Vec<NodeFacts>, Arc<Selection>>,
    remembered: usize,
    default: Function,
}

/// A template in the flat notation, and the nodes that it names.
type FlatMatch<'a> = (usize, &'a [Relation], Alignment);

/// `parent` is the node that the path starts from, if that is not the mother.
fn equation(function: &Function, parent: Option<usize>, is_sole: bool) -> Option<Equation> {
    let own = || Designator { root: Root::Down, path: function.part.clone() };
    let mut choices = function.paths.iter().map(|path| {
        let place = Designator { root: parent.map_or(Root::Up, Root::Node), path: path.clone() };
        match function.link {
            Link::Member if is_sole && !path.is_empty() => Equation::SoleMember(own(), place),
            Link::Member => Equation::Member(own(), place),
            Link::Equal | Link::Open => Equation::Define(place, Operand::Place(own())),
        }
    });
    match function.paths.len() {
        _ if function.link == Link::Open => None,
        1 => choices.next(),
        _ => Some(Equation::Any(choices.map(|choice| vec![choice]).collect())),
    }
}

/// The mother and the daughter, if a conclusion of a flat template is about one local tree.
fn local_pair(conclusion: &Relation, nodes: &Alignment, parents: &[Option<usize>]) -> Option<(usize, usize)> {
    let (parent, child) = (nodes[conclusion.parent], nodes[conclusion.child]);
    let pairs = [(parent, child)].into_iter().chain(conclusion.function.is_head().then_some((child, parent)));
    pairs.into_iter().find(|&(mother, daughter)| parents[daughter] == Some(mother))
}

impl Annotator {
    pub fn new(templates: Arc<Templates>) -> Self {
        let default = Function { paths: vec![vec![DEFAULT_FUNCTION.into()]], link: Link::Member, part: Vec::new() };
        Annotator { templates, known: FxHashMap::default(), default, remembered: 0 }
    }

    /// A Penn tree is converted first.
    pub fn annotate(&mut self, tree: Tree, budget: &mut Budget) -> Result<Annotated, Stop> {
        budget.limits.check(Limit::Words, tree.words().count())?;
        let tree = tree.in_collins_style();
        let tree = if self.templates.sees_traces { tree } else { tree.without_empty_elements() };
        let (templates, parents) = (self.templates.clone(), tree.parents());
        let (mut features, lexical) = words::leaves(&templates, &tree);
        let mut selections = vec![None; tree.nodes.len()];
        for mother in (0..tree.nodes.len()).rev() {
            selections[mother] = self.select(&tree, mother, &mut features, Vec::new(), budget)?;
        }

        // Flat templates come second, as they may ask about heads anywhere in the tree.
        let mut matches: Vec<FlatMatch> = Vec::new();
        for (index, template) in templates.templates.iter().enumerate() {
            let Body::Flat(fragment) = &template.body else { continue };
            let found = Finder { tree: &tree, parents: &parents, features: &features }.matches(fragment, budget)?;
            matches.extend(found.into_iter().map(|nodes| (index, &fragment.conclusions[..], nodes)));
        }
        for (mother, proposals) in flat_proposals(&matches, &tree, &parents) {
            features[mother].head_word = [None; 2];
            selections[mother] = self.select(&tree, mother, &mut features, proposals, budget)?;
        }
        let mut nodes: Vec<Annotation> =
            lexical.into_iter().map(|lexical| Annotation { lexical, ..Annotation::default() }).collect();
        let mut used = self.add_flat_equations(&matches, &tree, &parents, &selections, &mut nodes);
        for (mother, selection) in selections.iter().enumerate() {
            used.extend(selection.iter().flat_map(|selection| &selection.templates));
            self.write_rule(&tree, mother, selection.as_deref(), &mut nodes);
        }
        Ok(Annotated { tree, nodes, used })
    }

    /// Adds the lexical equations to a tree whose daughters have theirs.
    pub fn with_equations(&self, tree: Tree, equations: Vec<Vec<Stated>>) -> Annotated {
        let annotation = |(equations, lexical)| Annotation { equations, lexical, ..Annotation::default() };
        let nodes = equations.into_iter().zip(words::leaves(&self.templates, &tree).1).map(annotation).collect();
        Annotated { tree, nodes, used: Vec::new() }
    }

    /// Passes the head's word up to the mother. `None` if the mother has no two daughters to choose between.
    fn select(
        &mut self,
        tree: &Tree,
        mother: usize,
        features: &mut [NodeFacts],
        others: Vec<Proposal>,
        budget: &mut Budget,
    ) -> Result<Option<Arc<Selection>>, Stop> {
        let children = &tree.nodes[mother].children;
        let mut content = children.iter().filter(|&&child| !features[child].is(Mark::Punctuation));
        if let (lone, None) = (content.next(), content.next()) {
            lone.into_iter().for_each(|&lone| features[mother].head_word = features[lone].head_word);
            return Ok(None);
        }
        let key: Vec<NodeFacts> = children.iter().chain([&mother]).map(|&node| features[node]).collect();
        let is_plain = others.is_empty();
        let selection = match self.known.get(&key).filter(|_| is_plain) {
            Some(known) => known.clone(),
            None => {
                let daughters = &key[..children.len()];
                let selection =
                    Arc::new(local::selection(&self.templates, features[mother], daughters, others, budget)?);
                if self.remembered > REMEMBERED {
                    (self.known, self.remembered) = Default::default();
                }
                self.remembered += key.len();
                self.known.extend(is_plain.then(|| (key, selection.clone())));
                selection
            }
        };
        selection.head.into_iter().for_each(|head| features[mother].head_word = features[children[head]].head_word);
        Ok(Some(selection))
    }

    /// What flat templates say beyond one local tree, for those whose local conclusions were chosen.
    /// Returns those templates.
    fn add_flat_equations(
        &self,
        matches: &[FlatMatch],
        tree: &Tree,
        parents: &[Option<usize>],
        selections: &[Option<Arc<Selection>>],
        annotations: &mut [Annotation],
    ) -> Vec<usize> {
        let mut used = Vec::new();
        for (template, conclusions, nodes) in matches {
            let is_chosen = |conclusion: &Relation| {
                let Some((mother, daughter)) = local_pair(conclusion, nodes, parents) else { return true };
                let Some(selection) = &selections[mother] else { return conclusion.function.is_head() };
                let chosen = &selection.daughters[position(tree, mother, daughter)].function;
                chosen.as_ref().is_some_and(|(function, _)| function.agrees_with(&conclusion.function))
            };
            if !conclusions.iter().all(is_chosen) {
                continue;
            }
            used.push(*template);
            for conclusion in conclusions.iter().filter(|conclusion| local_pair(conclusion, nodes, parents).is_none()) {
                let distant = equation(&conclusion.function, Some(nodes[conclusion.parent]), false);
                let annotation = &mut annotations[nodes[conclusion.child]];
                annotation.equations.extend(distant.map(|equation| Stated::new(equation, conclusion.span)));
                annotation.source = Source::Template;
            }
            for (variable, extra) in &self.templates.templates[*template].extras {
                let equations = &mut annotations[nodes[*variable]].equations;
                if equations.iter().all(|known| known.equation != extra.equation) {
                    equations.push(extra.clone());
                }
            }
        }
        used
    }

    /// Gives each daughter the equation of its function, by default if need be, and then its others.
    fn write_rule(&self, tree: &Tree, mother: usize, selection: Option<&Selection>, annotations: &mut [Annotation]) {
        let children = &tree.nodes[mother].children;
        let Some(selection) = selection else {
            if let Some(&lone) = children.iter().find(|&&child| !tree.nodes[child].is_punctuation()) {
                annotations[lone].equations.insert(0, Stated::new(Equation::HEAD, None));
                annotations[lone].source = Source::Lone;
            }
            return;
        };
        annotations[mother].is_unmatched = !selection.is_matched;
        let functions = selection.daughters.iter().zip(children).map(|(daughter, &child)| {
            let is_left_over = annotations[child].source == Source::None && !tree.nodes[child].is_punctuation();
            let chosen = daughter.function.as_ref().map(|(function, span)| (function, Some(*span)));
            chosen.or(is_left_over.then_some((&self.default, None)))
        });
        let functions: Vec<_> = functions.collect();
        for ((daughter, &child), chosen) in selection.daughters.iter().zip(children).zip(&functions) {
            let mut own = None;
            if let Some((function, span)) = chosen {
                let alike = functions.iter().flatten().filter(|(other, _)| other.paths == function.paths);
                let is_sole = !self.templates.has_explicit_sets && alike.count() == 1;
                own = equation(function, None, is_sole).map(|equation| Stated::new(equation, *span));
                annotations[child].source = if span.is_some() { Source::Template } else { Source::Default };
            }
            annotations[child].equations.splice(0..0, own.into_iter().chain(daughter.extras.iter().cloned()));
        }
    }
}

fn position(tree: &Tree, mother: usize, daughter: usize) -> usize {
    tree.nodes[mother].children.partition_point(|&child| child < daughter)
}

/// What flat templates propose for each mother.
fn flat_proposals(matches: &[FlatMatch], tree: &Tree, parents: &[Option<usize>]) -> FxHashMap<usize, Vec<Proposal>> {
    let mut all: FxHashMap<usize, Vec<Proposal>> = FxHashMap::default();
    for (template, conclusions, nodes) in matches {
        let mut own: FxHashMap<usize, Vec<_>> = FxHashMap::default();
        for conclusion in *conclusions {
            let Some((mother, daughter)) = local_pair(conclusion, nodes, parents) else { continue };
            own.entry(mother).or_default().push((
                position(tree, mother, daughter),
                conclusion.function.clone(),
                conclusion.span,
            ));
        }
        for (mother, functions) in own {
            all.entry(mother).or_default().push(Proposal { template: *template, functions, extras: Vec::new() });
        }
    }
    all
}
