//! Counts the rules and words of a treebank.
//!
//! A plain treebank grammar assumes too much independence, so a symbol also says what its mother
//! is (parent annotation), and a little about its head. Long rules are binarised into steps that remember only
//! the daughter before (horizontal Markovisation), so that a rule which was never seen whole can still be built.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::model::{Counts, Meaning, START};
use super::viterbi::PcfgSymbol;
use crate::treebank::{Label, Node, Tree};

/// The function tags that tell a parser something, or that templates need.
const KEPT_TAGS: [&str; 3] = ["TMP", "PRD", "CLR"];
const BE: &str = "am is are was were be been being 're 'm";
const HAVE: &str = "have has had having 've";

pub(crate) struct Trainer {
    numbers: FxHashMap<String, PcfgSymbol>,
    meanings: Vec<Option<Meaning>>,
    rules: BTreeMap<Vec<PcfgSymbol>, u64>,
    words: BTreeMap<(String, PcfgSymbol), u64>,
    is_integrated: bool,
    trees: usize,
}

/// A tag, with the auxiliaries and a few other words that behave unlike the rest set apart.
fn word_class(node: &Node) -> String {
    let word = node.word.as_deref().unwrap_or_default().to_lowercase();
    let is_in = |words: &str| words.split(' ').any(|known| known == word);
    let kind = match node.name() {
        verb if verb.starts_with("VB") => {
            [BE, HAVE].into_iter().find(|forms| is_in(forms)).map_or("", |forms| &forms[..2])
        }
        "IN" if is_in("of that") => &word,
        "CC" if is_in("but &") => &word,
        "NN" if word == "%" => &word,
        _ => "",
    };
    format!("{}{}{kind}", node.name(), if kind.is_empty() { "" } else { "/" })
}

/// What a phrase's own daughters say of it: the form of its verb, or that it is a possessor.
fn head_annotation<'a>(tree: &'a Tree, node: &'a Node) -> &'a str {
    let mut names = node.children.iter().map(|&child| tree.nodes[child].name());
    match node.label.category() {
        "VP" => match names.find(|name| name.starts_with("VB") || matches!(*name, "TO" | "MD")) {
            Some("VBD" | "VBP" | "VBZ" | "MD") => "finite",
            form => form.unwrap_or_default(),
        },
        "SG" => {
            names.position(|name| name == "VP").map_or("", |at| head_annotation(tree, &tree.nodes[node.children[at]]))
        }
        "NPB" => names.next_back().filter(|&last| last == "POS").unwrap_or_default(),
        "NP" if node.children.len() == 1 => "base",
        _ => "",
    }
}

impl Trainer {
    /// In an integrated model, symbols carry the equations of their nodes.
    pub fn new(is_integrated: bool) -> Self {
        let (rules, words) = Default::default();
        let numbers = FxHashMap::from_iter([(String::new(), START)]);
        Trainer { numbers, meanings: vec![None], rules, words, is_integrated, trees: 0 }
    }

    fn symbol(&mut self, name: String, meaning: impl FnOnce() -> Option<Meaning>) -> PcfgSymbol {
        *self.numbers.entry(name).or_insert_with(|| {
            self.meanings.push(meaning());
            self.meanings.len() - 1
        })
    }

    /// The tree is in Collins's style, without empty elements. `equations` is by node, and may be empty.
    pub fn add(&mut self, tree: &Tree, equations: &[String]) {
        if tree.words().next().is_none() {
            return;
        }
        self.trees += 1;
        let (parents, mut contexts, mut symbols) = (tree.parents(), Vec::new(), Vec::new());
        for (index, node) in tree.nodes.iter().enumerate() {
            let tags = node.label.function_tags().filter(|tag| KEPT_TAGS.contains(tag) && !node.name().contains(tag));
            let written = tags.fold(node.name().to_owned(), |label, tag| format!("{label}-{tag}"));
            let label = if node.word.is_some() {
                Label::named(node.name())
            } else {
                Label { name: node.name().to_owned(), ..Label::read(&written, false) }
            };
            let mother = parents[index].map_or("", |mother| tree.nodes[mother].label.category());
            let class = node.word.as_ref().map(|_| word_class(node));
            let context = format!("{} {mother} {}", class.as_ref().unwrap_or(&written), head_annotation(tree, node));
            let equations = equations.get(index).cloned().unwrap_or_default();
            symbols.push(self.symbol(format!("{context} {equations}"), || Some(Meaning { label, equations, class })));
            contexts.push(context);
        }
        *self.rules.entry(vec![START, symbols[0]]).or_default() += 1;
        for (index, node) in tree.nodes.iter().enumerate() {
            if let Some(word) = &node.word {
                *self.words.entry((word.clone(), symbols[index])).or_default() += 1;
            }
            let (mut mother, mut rest) = (symbols[index], &node.children[..]);
            while let [first, _, _, ..] = rest {
                let step =
                    self.symbol(format!("@ {} {}", contexts[index], tree.nodes[*first].label.category()), || None);
                *self.rules.entry(vec![mother, symbols[*first], step]).or_default() += 1;
                (mother, rest) = (step, &rest[1..]);
            }
            if !rest.is_empty() {
                *self
                    .rules
                    .entry([mother].into_iter().chain(rest.iter().map(|&child| symbols[child])).collect())
                    .or_default() += 1;
            }
        }
    }

    pub fn finish(self) -> Counts {
        let words = self.words.into_iter().map(|((word, tag), count)| (word, tag, count)).collect();
        Counts {
            is_integrated: self.is_integrated,
            trees: self.trees,
            meanings: self.meanings,
            rules: self.rules.into_iter().collect(),
            words,
        }
    }
}
