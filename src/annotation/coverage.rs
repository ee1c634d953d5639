//! What the templates miss in a treebank, and which of them it never uses.

use rustc_hash::FxHashMap;

use super::{Analysis, Annotated, Source};

#[derive(Default)]
pub(crate) struct Tally {
    pub trees: usize,
    pub connected: usize,
    /// Trees that were malformed or reached a limit, and are not among `trees`.
    pub errors: usize,
    /// Those that have a sister other than punctuation, and are not punctuation.
    pub daughters: usize,
    pub defaults: usize,
}

impl Tally {
    pub fn of(analysis: &Analysis) -> Tally {
        let count = |source: Source| analysis.annotated.nodes.iter().filter(|node| node.source == source).count();
        let (connected, defaults) = (usize::from(analysis.is_connected()), count(Source::Default));
        Tally { trees: 1, connected, errors: 0, daughters: count(Source::Template) + defaults, defaults }
    }

    pub fn add(&mut self, other: &Tally) {
        self.trees += other.trees;
        self.connected += other.connected;
        self.daughters += other.daughters;
        self.defaults += other.defaults;
    }
}

/// A kind of local tree that templates did not fully annotate.
pub(crate) struct Miss {
    pub rule: String,
    /// The positions of the daughters that only the default annotated.
    pub defaults: Vec<usize>,
    /// Whether any template matched it at all.
    pub is_matched: bool,
    pub count: usize,
    /// Where the first is: its tree's line, and its words.
    pub line: usize,
    pub words: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Coverage {
    misses: FxHashMap<(String, Vec<usize>), Miss>,
    /// How often each template took effect, as far as the last that did.
    uses: Vec<usize>,
}

impl Coverage {
    pub fn add(&mut self, annotated: &Annotated) {
        for &template in &annotated.used {
            self.uses.resize(self.uses.len().max(template + 1), 0);
            self.uses[template] += 1;
        }
        let tree = &annotated.tree;
        for mother in annotated.phrases() {
            let children = &tree.nodes[mother].children;
            let defaults: Vec<usize> =
                (0..children.len()).filter(|&at| annotated.nodes[children[at]].source == Source::Default).collect();
            if defaults.is_empty() {
                continue;
            }
            let first = |(rule, defaults): &(String, Vec<usize>)| {
                let (start, end) = tree.spans()[mother];
                Miss {
                    rule: rule.clone(),
                    defaults: defaults.clone(),
                    is_matched: !annotated.nodes[mother].is_unmatched,
                    count: 0,
                    line: tree.line,
                    words: tree.words().take(end).skip(start).map(str::to_owned).collect(),
                }
            };
            self.misses.entry((annotated.rule(mother), defaults)).or_insert_with_key(first).count += 1;
        }
    }

    /// The commonest first.
    pub fn misses(&self) -> Vec<&Miss> {
        let mut misses: Vec<&Miss> = self.misses.values().collect();
        misses.sort_by_key(|miss| (std::cmp::Reverse(miss.count), miss.line, &miss.rule, &miss.defaults));
        misses
    }

    pub fn is_used(&self, template: usize) -> bool {
        self.uses.get(template).is_some_and(|&uses| uses > 0)
    }
}
