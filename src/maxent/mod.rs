//! Log-linear ("maximum entropy") models that rank the readings of a typed grammar, as ACE and the LKB use them.
//!
//! A feature is a local tree below up to three ancestors (Toutanova and others), and a reading's score is the sum
//! of its features' weights. A model knows rules and lexical types by name alone, so it outlives edits of its grammar.
//!
//! The chains of ancestors are kept in a trie, like the histories of an n-gram model. A chain that no feature has
//! is cut back to one that some feature has, which keeps the number of contexts of a forest's node small.

mod file;

use rustc_hash::FxHashMap;

pub(crate) use file::is_ours;

/// The most ancestors that a feature can have.
pub(crate) const MOST_ANCESTORS: usize = 3;

/// A rule, a lexical type, or a token in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(u32);

impl LabelId {
    /// In place of a second daughter.
    pub const NONE: LabelId = LabelId(0);
    /// The ancestor of a tree's root.
    pub const TOP: LabelId = LabelId(1);
    const UNKNOWN: LabelId = LabelId(u32::MAX);
}

/// The label of a node, and then as many of its ancestors' as matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ContextId(u32);

impl ContextId {
    const EMPTY: ContextId = ContextId(0);
}

#[derive(Clone, Copy, Debug)]
struct Chain {
    labels: [LabelId; MOST_ANCESTORS + 1],
    length: usize,
    /// The same without its last ancestor.
    shorter: ContextId,
}

/// A local tree by names: its mother and that one's ancestors, the nearest first, and its first two daughters.
#[derive(Clone, Debug)]
pub(crate) struct NamedFeature<'a> {
    pub chain: &'a [&'a str],
    pub daughters: [&'a str; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Maxent {
    names: Vec<Box<str>>,
    labels: FxHashMap<Box<str>, LabelId>,
    /// By context.
    chains: Vec<Chain>,
    longer: FxHashMap<(ContextId, LabelId), ContextId>,
    features: FxHashMap<(ContextId, [LabelId; 2]), u32>,
    /// By feature.
    pub weights: Vec<f32>,
    /// The most ancestors that one of its features has.
    ancestors: usize,
}

impl Maxent {
    /// A model that scores every reading 0.
    pub fn empty() -> Self {
        let chains = vec![Chain { labels: [LabelId::NONE; MOST_ANCESTORS + 1], length: 0, shorter: ContextId::EMPTY }];
        let (names, labels, longer, features, weights) = Default::default();
        let mut model = Maxent { names, labels, chains, longer, features, weights, ancestors: 0 };
        model.add_label("");
        model.add_label("^");
        model
    }

    pub fn ancestors(&self) -> usize {
        self.ancestors
    }

    /// Rules and types are named in lower case.
    pub fn label(&self, name: &str) -> LabelId {
        self.labels.get(name).copied().unwrap_or(LabelId::UNKNOWN)
    }

    pub fn has_label(&self, name: &str) -> bool {
        self.labels.contains_key(name)
    }

    fn add_label(&mut self, name: &str) -> LabelId {
        if let Some(&known) = self.labels.get(name) {
            return known;
        }
        let label = LabelId(self.names.len() as u32);
        self.names.push(name.into());
        self.labels.insert(name.into(), label);
        label
    }

    /// The number of a feature. A new one has the weight 0.
    pub fn add_feature(&mut self, feature: &NamedFeature) -> usize {
        let mut chain = [LabelId::NONE; MOST_ANCESTORS + 1];
        for (label, name) in chain.iter_mut().zip(feature.chain) {
            *label = self.add_label(name);
        }
        self.ancestors = self.ancestors.max(feature.chain.len() - 1);
        let key = (self.add_chain(&chain[..feature.chain.len()]), feature.daughters.map(|name| self.add_label(name)));
        *self.features.entry(key).or_insert_with(|| {
            self.weights.push(0.0);
            self.weights.len() as u32 - 1
        }) as usize
    }

    fn add_chain(&mut self, labels: &[LabelId]) -> ContextId {
        let Some((&last, nearer)) = labels.split_last() else { return ContextId::EMPTY };
        let shorter = self.add_chain(nearer);
        if let Some(&known) = self.longer.get(&(shorter, last)) {
            return known;
        }
        let (context, mut chain) = (ContextId(self.chains.len() as u32), self.chain(shorter));
        chain.labels[chain.length] = last;
        self.chains.push(Chain { length: labels.len(), shorter, ..chain });
        self.longer.insert((shorter, last), context);
        // The mother has to remember these ancestors for its daughter.
        self.add_chain(&labels[1..]);
        context
    }

    fn chain(&self, context: ContextId) -> Chain {
        self.chains[context.0 as usize]
    }

    /// What a tree's root stands below.
    pub fn top(&self) -> ContextId {
        self.longer.get(&(ContextId::EMPTY, LabelId::TOP)).copied().unwrap_or(ContextId::EMPTY)
    }

    /// As much of a node's context as its daughters' features can see.
    pub fn for_daughters(&self, context: ContextId) -> ContextId {
        let chain = self.chain(context);
        if chain.length > self.ancestors { chain.shorter } else { context }
    }

    /// The context of a daughter with this label.
    pub fn below(&self, mother: ContextId, label: LabelId) -> ContextId {
        let (chain, mut context) = (self.chain(mother), ContextId::EMPTY);
        for label in [&label].into_iter().chain(&chain.labels[..chain.length]) {
            let Some(&longer) = self.longer.get(&(context, *label)) else { break };
            context = longer;
        }
        context
    }

    /// The sum over a local tree's features: with no ancestor, with one, and so on.
    pub fn weight(&self, mut context: ContextId, daughters: [LabelId; 2]) -> f32 {
        let mut sum = 0.0;
        while context != ContextId::EMPTY {
            sum += self.features.get(&(context, daughters)).map_or(0.0, |&feature| self.weights[feature as usize]);
            context = self.chain(context).shorter;
        }
        sum
    }
}
