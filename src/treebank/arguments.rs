//! Which daughters of a Penn phrase are arguments: by function tags, or by position in a tree that
//! has none.

use super::{Node, Tree};

/// Nouns that make an adverbial without a preposition, in the singular.
const TIMES: &str = "yesterday today tomorrow tonight morning afternoon evening night day week weekend month quarter \
                     year decade century season spring summer fall autumn winter time monday tuesday wednesday thursday \
                     friday saturday sunday jan. feb. march april june july aug. sept. oct. nov. dec.";
const COMPLEMENTISERS: [&str; 3] = ["that", "whether", "for"];

pub(super) struct ClauseFinder<'a> {
    tree: &'a Tree,
    spans: Vec<(usize, usize)>,
    has_tags: bool,
}

fn is_verb(node: &Node) -> bool {
    node.word.is_some() && (node.name().starts_with("VB") || matches!(node.name(), "MD" | "TO" | "AUX"))
}

impl<'a> ClauseFinder<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        ClauseFinder { tree, spans: tree.spans(), has_tags: tree.nodes.iter().any(|node| node.label.functions != 0) }
    }

    fn name(&self, node: usize) -> &str {
        self.tree.nodes[node].name()
    }

    pub fn arguments(&self, phrase: usize) -> Vec<usize> {
        let node = &self.tree.nodes[phrase];
        let daughters = node.children.iter().copied();
        match node.name() {
            "S" => self.subject(phrase).into_iter().collect(),
            "VP" => self.complements(node),
            "SBAR" if !self.tree.is_coordination(node) => daughters.filter(|&child| self.name(child) == "S").collect(),
            "PP" => {
                let after = daughters.skip_while(|&child| self.tree.nodes[child].word.is_none());
                let mut phrases = after.filter(|&child| self.tree.nodes[child].word.is_none());
                let is_conjunct = |&child: &usize| self.name(child) == "PP" && self.tree.is_coordination(node);
                phrases
                    .find(|&child| self.name(child) != "PRN")
                    .filter(|child| !is_conjunct(child))
                    .into_iter()
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn lacks_subject(&self, clause: usize) -> bool {
        let has_verb_phrase = self.tree.nodes[clause].children.iter().any(|&child| self.name(child) == "VP");
        match self.subject(clause) {
            Some(subject) => self.spans[subject].0 == self.spans[subject].1,
            None => has_verb_phrase,
        }
    }

    fn subject(&self, clause: usize) -> Option<usize> {
        let daughters = &self.tree.nodes[clause].children;
        if self.has_tags {
            return daughters.iter().copied().rfind(|&child| self.tree.nodes[child].label.has("SBJ"));
        }
        let Some(predicate) = daughters.iter().position(|&child| self.name(child) == "VP") else {
            // A small clause has its subject first.
            let first = daughters.iter().position(|&child| self.name(child) == "NP")?;
            let is_predicate =
                |&child: &usize| matches!(self.name(child), "NP" | "ADJP" | "PP" | "ADVP" | "UCP" | "SBAR");
            return daughters[first + 1..].iter().any(is_predicate).then_some(daughters[first]);
        };
        let before = || daughters[..predicate].iter().copied();
        let nominals = || before().filter(|&child| self.name(child) == "NP");
        let clausal = || {
            let last = before().rfind(|&child| !matches!(self.name(child), "ADVP" | "RB" | "PRN" | "''" | "``"))?;
            matches!(self.name(last), "S" | "SBAR" | "SBARQ" | "UCP").then_some(last)
        };
        // Of "Yesterday prices" the last is the subject, and of "prices yesterday" the one that is no time.
        let nominal = nominals().rfind(|&child| !self.is_time(child));
        nominal
            .or_else(|| clausal().filter(|_| nominals().all(|child| self.is_set_off(daughters, child))))
            .or(nominals().next_back())
    }

    fn is_set_off(&self, sisters: &[usize], node: usize) -> bool {
        sisters.windows(2).any(|pair| pair[0] == node && self.name(pair[1]) == ",")
    }

    fn complements(&self, phrase: &Node) -> Vec<usize> {
        let Some(verb) = phrase.children.iter().position(|&child| is_verb(&self.tree.nodes[child])) else {
            return Vec::new();
        };
        let (mut found, mut is_set_off) = (Vec::new(), false);
        for (place, &child) in phrase.children[verb + 1..].iter().enumerate() {
            let is_argument = match self.name(child) {
                "VP" => !phrase.children[verb + 1..][..place].iter().any(|&before| self.name(before) == "CC"),
                "NP" | "S" | "SBAR" | "SBARQ" | "SQ" | "SINV" if self.has_tags => {
                    !self.tree.nodes[child].label.is_adverbial()
                }
                "NP" => !is_set_off && !self.is_time(child),
                "S" | "SBARQ" | "SQ" | "SINV" => {
                    !is_set_off || place <= 2 && found.is_empty() && !self.lacks_subject(child)
                }
                "SBAR" => self.is_complement_clause(child, is_set_off),
                _ => false,
            };
            found.extend(is_argument.then_some(child));
            is_set_off |= matches!(self.name(child), "," | ":");
        }
        found
    }

    fn is_complement_clause(&self, clause: usize, is_set_off: bool) -> bool {
        let Some(first) = self.tree.nodes[clause].children.first().map(|&first| &self.tree.nodes[first]) else {
            return false;
        };
        match &first.word {
            Some(word) => COMPLEMENTISERS.contains(&word.to_lowercase().as_str()),
            None => matches!(first.name(), "S" | "SBAR") || first.name() == "WHNP" && !is_set_off,
        }
    }

    /// Whether a noun phrase is headed by a word for a time.
    fn is_time(&self, mut phrase: usize) -> bool {
        while let Some(&first) = self.tree.nodes[phrase].children.first().filter(|&&first| self.name(first) == "NP")
            && self.tree.nodes[phrase].children.iter().all(|&child| !self.name(child).starts_with("NN"))
        {
            phrase = first;
        }
        let mut daughters = self.tree.nodes[phrase].children.iter().map(|&child| &self.tree.nodes[child]);
        let noun = daughters.rfind(|node| node.name().starts_with("NN")).and_then(Node::overt_word);
        noun.is_some_and(|noun| TIMES.split(' ').any(|time| time.eq_ignore_ascii_case(noun)))
    }
}
