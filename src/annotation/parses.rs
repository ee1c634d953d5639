//! A parse by a `.lfg` grammar, as an annotated tree for the solver.

use num_bigint::BigUint;

use super::{Analysis, Annotated, Annotation};
use crate::equations::{EMPTY_DAUGHTER, Stated};
use crate::forest::{self, Counts, Forest, TreeNode, Way};
use crate::grammar::Functional;
use crate::grammar::Grammar;
use crate::limits::{Budget, Stop};
use crate::treebank::{Label, NONE, Tree};

impl Analysis {
    /// `None` unless the grammar is in the `.lfg` notation.
    pub fn of_parse(
        grammar: &Grammar,
        derivation: &[TreeNode],
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Option<Analysis>, Stop> {
        let Some(functional) = &grammar.extensions.functional else { return Ok(None) };
        Analysis::of(Annotated::of_parse(grammar, functional, derivation, words), functional.frames.emptied(), budget)
            .map(Some)
    }

    /// Those of the trees with these numbers, from 0, as far as there are such trees.
    pub fn of_parses(
        grammar: &Grammar,
        (forest, counts): (&Forest, &Counts),
        numbers: impl Iterator<Item = BigUint>,
        words: &[String],
        budget: &mut Budget,
    ) -> Result<Vec<Analysis>, Stop> {
        let mut analyses = Vec::new();
        for number in numbers.take_while(|_| grammar.extensions.functional.is_some()) {
            let Some(derivation) = forest::Tree::derivation(forest, counts, number, &budget.limits)? else { break };
            analyses.extend(Analysis::of_parse(grammar, &derivation, words, budget)?);
        }
        Ok(analyses)
    }
}

impl Annotated {
    /// The categories of starred parts leave no node.
    fn of_parse(grammar: &Grammar, functional: &Functional, derivation: &[TreeNode], words: &[String]) -> Annotated {
        let mut annotated =
            Annotated { tree: Tree { is_collins: true, ..Tree::default() }, nodes: Vec::new(), used: Vec::new() };
        // A node of the derivation, or none for `e`; its mother; and its equations, unless it is spliced out.
        let mut pending = vec![(Some(0), None, Some::<&[Stated]>(&[]))];
        while let Some((index, mother, equations)) = pending.pop() {
            let mut add = |label: Option<String>, word: Option<&str>, lexical: Option<&Vec<Stated>>| {
                let (equations, lexical) = (equations?.to_vec(), lexical.cloned().unwrap_or_default());
                annotated.nodes.push(Annotation { equations, lexical, ..Annotation::default() });
                Some(annotated.tree.add(mother, Label::named(label.unwrap_or_default()), word.map(str::to_owned)))
            };
            let Some(node) = index.map(|index| &derivation[index]) else {
                add(Some(NONE.to_owned()), Some(EMPTY_DAUGHTER), None);
                continue;
            };
            match node.way {
                Way::Entry(entry) => {
                    let entry = grammar.lexicon.entry(entry);
                    let category = grammar.lexicon.category(entry);
                    let lexical = functional.entries.get(&(entry.word, entry.category));
                    add(grammar.label(category, category.root(0)), Some(&node.text(words)), lexical);
                }
                Way::Rule(rule, _) => {
                    let (rule, mut children) = (grammar.rule(rule), node.children.clone());
                    let own = add(grammar.label(&rule.fs, rule.fs.root(0)), None, None).or(mother);
                    for daughter in functional.body_of(rule).iter().rev() {
                        let child = daughter.label.as_ref().and_then(|_| children.next_back());
                        pending.push((child, own, (!daughter.is_spliced).then_some(&daughter.equations)));
                    }
                    // A rule from a file in another notation has no equations.
                    pending.extend(children.rev().map(|child| (Some(child), own, Some(&[][..]))));
                }
                Way::Terminal | Way::Extension(..) => _ = add(None, Some(&node.text(words)), None),
            }
        }
        annotated
    }
}
