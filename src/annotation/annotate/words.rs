//! The equations of words, and of empty elements.

use rustc_hash::FxHashMap;

use crate::annotation::Templates;
use crate::annotation::lemma::lemma;
use crate::annotation::templates::{Mark, NodeFacts};
use crate::equations::{Designator, Equation, Form, Name, Operand, Root, Stated};
use crate::treebank::Tree;

/// The traces whose antecedent has only been moved along, and has no function where it stands.
const MOVING: [&str; 4] = ["*ICH*", "*RNR*", "*PPA*", "*EXP*"];

/// What the tests see of each node before any head is known, and the equations of each leaf.
pub(super) fn leaves(templates: &Templates, tree: &Tree) -> (Vec<NodeFacts>, Vec<Vec<Stated>>) {
    let indexed: FxHashMap<u32, usize> =
        tree.nodes.iter().enumerate().rev().filter_map(|(index, node)| Some((node.label.index?, index))).collect();
    let (mut features, mut equations, mut moved) = (Vec::new(), Vec::new(), Vec::new());
    for node in &tree.nodes {
        let element = node.empty_element();
        let lemma = node
            .word
            .as_ref()
            .map(|word| element.map_or_else(|| lemma(word, node.name()), |(kind, _)| kind.to_owned()));
        let own = templates.vocabulary.features(node, lemma.as_deref());
        let antecedent = element.and_then(|(_, index)| indexed.get(&index?).copied());
        moved.extend(antecedent.filter(|_| element.is_some_and(|(kind, _)| MOVING.contains(&kind))));
        equations.push(match (antecedent, node.word.as_ref().zip(lemma)) {
            (Some(antecedent), _) => {
                let place = Designator { root: Root::Node(antecedent), path: Vec::new() };
                vec![Stated::new(Equation::Define(Designator::UP, Operand::Place(place)), None)]
            }
            (None, Some((word, lemma))) => {
                let rule = templates.words.iter().find(|rule| rule.test.matches(&own));
                rule.iter().flat_map(|rule| &rule.equations).map(|stated| filled_in(stated, word, &lemma)).collect()
            }
            (None, None) => Vec::new(),
        });
        features.push(own);
    }
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        let below = || node.children.iter().map(|&child| &features[child]);
        let is_empty = node.overt_word().is_none() && below().all(|child| child.is(Mark::Empty));
        let is_gapped = is_empty || below().any(|child| child.is(Mark::Gapped));
        features[index].mark(Mark::Empty, is_empty);
        features[index].mark(Mark::Gapped, is_gapped);
    }
    moved.into_iter().for_each(|node| features[node].mark(Mark::Moved, true));
    (features, equations)
}

/// Puts the word and its lemma in place of the values `WORD` and `LEMMA`.
fn filled_in(stated: &Stated, word: &str, lemma: &str) -> Stated {
    let value = |name: &str| match name {
        "LEMMA" => Some(Name::from(lemma)),
        "WORD" => Some(Name::from(word)),
        _ => None,
    };
    let change = |equation: &Equation| {
        let Equation::Define(place, operand) = equation else { return None };
        let filled = match operand {
            Operand::Atom(atom) => Operand::Atom(value(atom)?),
            Operand::Form(form) => Operand::Form(Form { name: value(&form.name)?, frame: form.frame.clone() }),
            Operand::Place(_) => return None,
        };
        Some(Equation::Define(place.clone(), filled))
    };
    let filled = match &*stated.equation {
        Equation::Any(_) => Some(stated.equation.rewritten(&change)),
        plain => change(plain),
    };
    filled.map_or_else(|| stated.clone(), |equation| Stated::new(equation, stated.span))
}
