//! NLTK and PC-PATR want a name on each category, and a name for the start. A grammar in which
//! some category has none gets one name for all.

use std::collections::BTreeSet;

use super::names::Names;
use super::sharing::Sharing;
use super::{Draft, Production};
use crate::fs::{Fs, Node, Symbol, Value, Workspace};
use crate::source::{Diagnostic, Span};

pub(in crate::notation) enum Constituent<'g> {
    Word(&'g str),
    /// A name, and its features. A value without a feature is the category itself.
    Category(String, Vec<(Option<Symbol>, Value)>),
}

impl Constituent<'_> {
    pub fn name(&self) -> &str {
        match self {
            Constituent::Word(word) => word,
            Constituent::Category(name, _) => name,
        }
    }

    pub fn features(&self) -> &[(Option<Symbol>, Value)] {
        if let Constituent::Category(_, features) = self { features } else { &[] }
    }
}

/// A mother and her daughters.
pub(in crate::notation) struct Clause<'d> {
    pub fs: Fs,
    pub items: Vec<Constituent<'d>>,
    /// `None` for a rule that only leads to the start category.
    pub production: Option<&'d Production<'d>>,
}

impl Clause<'_> {
    pub fn span(&self) -> Option<Span> {
        self.production.map(|production| production.span)
    }
}

#[derive(Clone, Copy)]
pub(in crate::notation) enum Layout {
    /// PC-PATR's own, in which this feature is the name, and `X` stands for any.
    Native(Symbol),
    Other {
        is_named: bool,
        naming_feature: Option<Symbol>,
        /// Holds each whole category, if one is shared or is no structure.
        wrapper: Option<Symbol>,
    },
}

impl Layout {
    pub fn of(draft: &mut Draft) -> Layout {
        let all = |test: &dyn Fn(Node) -> bool| {
            draft.structures().all(|(fs, roots)| roots.iter().all(|&root| test(fs.node(root))))
        };
        let names = |feature: Option<Symbol>| {
            all(&|node| {
                matches!(node, Node::Atom(_))
                    || feature.and_then(|feature| node.feature(feature)).is_some_and(Value::is_atom)
            })
        };
        let candidates = draft.grammar.naming_features().chain(draft.functor).map(Some);
        let naming = [None].into_iter().chain(candidates).find(|&feature| names(feature));
        let is_shared = draft.structures().any(|(fs, roots)| {
            let sharing = Sharing::of(fs, roots.iter().copied());
            roots.iter().any(|&root| sharing.uses(root) > 1)
        });
        let is_wrapped = is_shared || naming.is_none() && !all(&|node| matches!(node, Node::Map(_)));
        Layout::Other {
            is_named: naming.is_some(),
            naming_feature: naming.flatten(),
            wrapper: is_wrapped.then(|| draft.fresh("value")),
        }
    }

    fn category(self, fs: &Fs, root: Value, draft: &Draft, names: &mut Names) -> Constituent<'static> {
        let node = fs.node(root);
        let under = |feature: Symbol| fs.node(node.feature(feature)?).name();
        match self {
            Layout::Native(feature) => {
                Constituent::Category(under(feature).map_or("X".to_owned(), |name| names.of(name)), vec![(None, root)])
            }
            Layout::Other { is_named, naming_feature, wrapper } => {
                let name = match (node, naming_feature.and_then(under)) {
                    (Node::Atom(atom), _) if is_named && naming_feature.is_some() => {
                        names.keyed(&format!("\0atom {}", atom.index()), draft.symbols.name(atom))
                    }
                    (Node::Atom(name), _) | (_, Some(name)) if is_named => names.of(name),
                    _ => names.keyed("\0any", "C"),
                };
                let features = match node {
                    Node::Atom(_) if is_named => Vec::new(),
                    Node::Map(features) if wrapper.is_none() => features
                        .iter()
                        .map(|(feature, value)| (Some(feature), value))
                        .filter(|pair| pair.0 != naming_feature)
                        .collect(),
                    _ => vec![(wrapper, root)],
                };
                Constituent::Category(name, features)
            }
        }
    }

    /// The name of the start category, and every clause.
    pub fn clauses<'d>(self, draft: &'d Draft, names: &mut Names) -> Result<(String, Vec<Clause<'d>>), Diagnostic> {
        let clause = |production: &'d Production| {
            let fs = production.fs.clone();
            let item = |(root, word): (usize, &Option<&'d str>)| match word {
                Some(word) => Constituent::Word(word),
                None => self.category(&fs, fs.root(root), draft, names),
            };
            let items = [&None].into_iter().chain(&production.words).enumerate().map(item).collect();
            Clause { fs, items, production: Some(production) }
        };
        let mut clauses: Vec<Clause> = draft.productions.iter().map(clause).collect();
        let mut goals: Vec<(Fs, Constituent)> = match &draft.start {
            Some(goals) => {
                goals.iter().map(|goal| (goal.clone(), self.category(goal, goal.root(0), draft, names))).collect()
            }
            None => {
                let mothers: BTreeSet<&str> = clauses.iter().map(|clause| clause.items[0].name()).collect();
                let is_open = matches!(self, Layout::Native(_)) && mothers.contains("X");
                let mothers = if is_open { ["X"].into() } else { mothers };
                mothers
                    .into_iter()
                    .map(|name| (Fs::atom(Symbol::NIL), Constituent::Category(name.to_owned(), Vec::new())))
                    .collect()
            }
        };
        if let [(fs, goal)] = &goals[..] {
            let is_bare = match goal.features() {
                [] => true,
                [(feature, whole)] if self.holds_whole(*feature) => self.is_only_a_name(fs.node(*whole)),
                _ => false,
            };
            let is_mother = |clause: &Clause| {
                clause.items[0].name() == goal.name() && clause.production.is_some_and(|own| own.rule.is_some())
            };
            if is_bare && clauses.iter().any(is_mother) {
                return Ok((goal.name().to_owned(), clauses));
            }
        }
        if draft.start.is_some() && self.goals_overlap(draft, &goals) {
            return Err(draft.refusal("a start category whose alternatives can fit the same phrase has", None));
        }
        let start = names.keyed("\0start", "START");
        let leading = goals.drain(..).map(|(fs, goal)| Clause {
            fs,
            items: vec![Constituent::Category(start.clone(), Vec::new()), goal],
            production: None,
        });
        clauses.splice(..0, leading);
        Ok((start, clauses))
    }

    fn holds_whole(self, feature: Option<Symbol>) -> bool {
        feature.is_none() || matches!(self, Layout::Other { wrapper, .. } if wrapper == feature)
    }

    fn is_only_a_name(self, category: Node) -> bool {
        let has_name = match self {
            Layout::Native(feature) => category.feature(feature).is_some_and(Value::is_atom),
            Layout::Other { is_named, .. } => is_named,
        };
        has_name && category.children().count() == 1
    }

    /// A parse that fits two alternatives counts once, but would with a rule for each count twice.
    fn goals_overlap(self, draft: &Draft, goals: &[(Fs, Constituent)]) -> bool {
        let mut workspace = Workspace::default();
        let mut is_doubled = |production: &Production| {
            goals.iter().filter(|(goal, _)| workspace.compatible(goal, &production.fs)).count() > 1
        };
        draft.productions.iter().any(&mut is_doubled)
    }
}
