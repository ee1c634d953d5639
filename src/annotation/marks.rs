//! Scores triples against what people marked in a Penn treebank: function tags and traces.
//!
//! The annotator gets the tree without them. A mark says that a phrase has some function to the verbs
//! of its clause, and a triple bears it out if it gives that function to a word of the phrase.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Score, Triple};
use crate::treebank::{Node, Tree};

const SUBJECTS: &str = "-SBJ";
const ADVERBIALS: &str = "-TMP -LOC -ADV ...";
const TRACES: &str = "traces";

/// Each kind of mark, with its function tags and the functions that bear it out. The first that fits counts.
const KINDS: [(&str, &[&str], &[&str]); 5] = [
    (SUBJECTS, &["SBJ"], &["SUBJ"]),
    ("-PRD", &["PRD"], &["PREDLINK"]),
    ("-LGS", &["LGS"], &["OBL-AG"]),
    ("-DTV -CLR -PUT", &["DTV", "CLR", "PUT"], &["OBL"]),
    (ADVERBIALS, &["TMP", "LOC", "ADV", "MNR", "DIR", "PRP", "EXT", "BNF"], &["ADJUNCT", "XADJUNCT"]),
];

struct DependencyMark {
    kind: &'static str,
    functions: &'static [&'static str],
    dependent: Range<usize>,
    heads: Vec<usize>,
    is_found: bool,
}

struct Marked<'a> {
    tree: &'a Tree,
    spans: Vec<Range<usize>>,
    parents: Vec<Option<usize>>,
    /// The node of each word.
    leaves: Vec<usize>,
}

fn is_verbal(node: &Node) -> bool {
    matches!(node.label.category(), "VP" | "S" | "SINV" | "SQ")
}

impl Marked<'_> {
    fn node(&self, index: usize) -> &Node {
        &self.tree.nodes[index]
    }

    /// The words that could head a clause or verb phrase: those on its spine of verb phrases, or
    /// without such a spine those of its predicate.
    fn heads(&self, phrase: usize) -> Vec<usize> {
        let (mut heads, mut pending) = (Vec::new(), vec![phrase]);
        while let Some(phrase) = pending.pop() {
            for &daughter in &self.node(phrase).children {
                let node = self.node(daughter);
                if node.name() == "VP" {
                    pending.push(daughter);
                } else if node.word.is_some() || node.label.has("PRD") && self.node(phrase).name() == "S" {
                    heads.extend(self.spans[daughter].clone());
                }
            }
        }
        heads
    }

    /// Adverbs go untagged as often as not, so only for the rest does a missing tag say anything.
    fn could_be_tagged_adverbial(&self, phrase: usize) -> bool {
        matches!(self.node(phrase).label.category(), "PP" | "NP" | "SBAR" | "S")
            && self.parents[phrase].is_some_and(|mother| is_verbal(self.node(mother)))
    }

    /// The words that an empty phrase stands for, through any chain of traces.
    fn antecedent(&self, mut phrase: usize) -> Option<Range<usize>> {
        for _ in 0..self.spans.len() {
            if !self.spans[phrase].is_empty() {
                return Some(self.spans[phrase].clone());
            }
            let (kind, index) = self.node(*self.node(phrase).children.first()?).empty_element()?;
            phrase = if kind == "0" {
                // A relative clause without a pronoun is about the phrase that it follows.
                *self.node(self.parents[self.parents[phrase]?]?).children.first()?
            } else {
                index.and_then(|_| self.tree.nodes.iter().position(|node| node.label.index == index))?
            };
        }
        None
    }

    fn mark(&self, mut phrase: usize) -> Option<DependencyMark> {
        let label = &self.node(phrase).label;
        let (kind, functions, dependent) = if self.spans[phrase].is_empty() {
            let is_object =
                label.name == "NP" && label.functions == 0 && self.node(self.parents[phrase]?).name() == "VP";
            let functions: &[&str] = match label.has("SBJ") {
                true => &["SUBJ"],
                false if is_object => &["OBJ", "OBJ2"],
                false => return None,
            };
            (TRACES, functions, self.antecedent(phrase)?)
        } else {
            let &(kind, _, functions) = KINDS.iter().find(|(_, tags, _)| tags.iter().any(|tag| label.has(tag)))?;
            if kind == ADVERBIALS && !self.could_be_tagged_adverbial(phrase) {
                return None;
            } else if label.has("LGS") && label.name == "NP" {
                // The tag is on the object of "by".
                phrase = self.parents[phrase]?;
            }
            (kind, functions, self.spans[phrase].clone())
        };
        let mut heads = self.heads(self.parents[phrase]?);
        heads.retain(|head| !dependent.contains(head));
        Some(DependencyMark { kind, functions, dependent, heads, is_found: false })
    }

    /// The kind of mark that a triple wrongly claims, and for which phrase. `None` if the treebank would not have marked it.
    fn claim(
        &self,
        marks: &[DependencyMark],
        head: usize,
        function: &str,
        dependent: usize,
    ) -> Option<(&'static str, usize)> {
        if matches!(function, "OBJ" | "OBJ2") {
            let phrase = self.parents[self.leaves[head]]?;
            return (self.node(phrase).name() == "VP" && !self.spans[phrase].contains(&dependent))
                .then_some((TRACES, self.leaves[dependent]));
        }
        let &(kind, ..) = KINDS.iter().find(|(_, _, functions)| functions.contains(&function))?;
        let mut phrase = self.leaves[dependent];
        while let Some(mother) = self.parents[phrase].filter(|&mother| !self.spans[mother].contains(&head)) {
            phrase = mother;
        }
        let has_overt_subject = || marks.iter().any(|mark| mark.kind == SUBJECTS && mark.heads.contains(&head));
        match kind {
            ADVERBIALS if !self.could_be_tagged_adverbial(phrase) => None,
            SUBJECTS if !has_overt_subject() && self.node(phrase).label.has("SBJ") => Some((TRACES, phrase)),
            _ => Some((kind, phrase)),
        }
    }
}

/// By kind of mark. Several triples that bear out one mark, as with coordinated verbs, count once.
pub(super) fn score(tree: &Tree, triples: &[Triple]) -> BTreeMap<String, Score> {
    let spans = tree.spans().into_iter().map(|(start, end)| start..end).collect();
    let leaves = (0..tree.nodes.len()).filter(|&node| tree.nodes[node].overt_word().is_some()).collect();
    let marked = Marked { tree, spans, parents: tree.parents(), leaves };
    let mut marks: Vec<DependencyMark> = (0..tree.nodes.len()).filter_map(|phrase| marked.mark(phrase)).collect();
    let mut scores: BTreeMap<String, Score> = BTreeMap::new();
    let mut wrong = BTreeSet::new();
    for (head, path, dependent) in triples {
        let function = path.split(' ').next().unwrap_or_default();
        let mut is_right = false;
        for mark in &mut marks {
            if mark.functions.contains(&function) && mark.heads.contains(head) && mark.dependent.contains(dependent) {
                (mark.is_found, is_right) = (true, true);
            }
        }
        if !is_right
            && let Some((kind, phrase)) = marked.claim(&marks, *head, function, *dependent)
            && wrong.insert((kind, phrase, head))
        {
            scores.entry(kind.to_owned()).or_default().given += 1;
        }
    }
    for mark in marks {
        let found = usize::from(mark.is_found);
        scores.entry(mark.kind.to_owned()).or_default().add(Score { gold: 1, given: found, right: found });
    }
    scores
}
