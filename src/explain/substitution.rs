//! Finds the clashes of a typed grammar by way of a sentence that parses and differs in one word.
//!
//! Forgiving any one clash lets a large grammar build far too much, and most of it is absurd. But if "Him arrived" parses
//! with "He", then that tree with "him" put back in shows the clash that a reader sees. The substitutes are the word's
//! other inflections, the entries that are most like its own, and a word of each neighbouring lexical type.

use std::collections::VecDeque;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::clashes::in_tree;
use super::rank::overlap;
use super::relax::Candidate;
use crate::chart::{Mode, Parser};
use crate::forest::{Counts, Tree, TreeNode, Way};
use crate::fs::{Fs, Symbol, View};
use crate::grammar::typed::definition::ListType;
use crate::grammar::{AnalysedToken, EntryId, Grammar, Lattice, RuleId, Token, Typed};
use crate::limits::Budget;

const MOST_ANALYSES: usize = 8;
const MOST_INFLECTIONS: usize = 4;
const MOST_NEAR_ENTRIES: usize = 16;
const MOST_NEAR_TYPES: usize = 30;
const MOST_STAND_INS: usize = 6;
/// A lexical type with no more entries is a closed class, whose words may be forms of each other.
const CLOSED_CLASS: usize = 15;
const MOST_TREES: usize = 40;
const TREES_TRIED: usize = 3;
/// A wrong form may clash in several features, and is still one mistake. It is told by the clash with the shortest path.
const MOST_CLASHES: usize = 6;
const PER_CLASH: f64 = 0.4;
/// What a clash costs less if another form of a word removes it, and if another word does.
const DISCOUNTS: [f64; 2] = [2.0, 1.0];
/// What it costs more for each root before the one that its tree fits. Later roots are for fragments and the like.
const PER_ROOT: f64 = 0.4;

/// A word to put in the place of another, the nearest first.
struct Substitute {
    word: String,
    entry: EntryId,
    distance: f32,
}

struct Substitution<'a> {
    grammar: &'a Grammar,
    typed: &'a Typed,
    lattice: Lattice,
    parser: Parser,
    /// The types above each rule, and above each class of entries.
    of_rules: Vec<Vec<Symbol>>,
    of_classes: Vec<Vec<Symbol>>,
}

pub(super) fn search(grammar: &Grammar, forms: &[String], mode: Mode, budget: &mut Budget) -> Vec<Candidate> {
    let (Some(typed), mut candidates) = (grammar.typed.as_deref(), Vec::new()) else { return Vec::new() };
    let signature = &typed.signature;
    let mut search = Substitution {
        grammar,
        typed,
        lattice: grammar.lattice(forms),
        parser: Parser::new(grammar.clone(), mode),
        of_rules: typed.rules.iter().map(|rule| signature.ancestors(signature.parents_of(rule))).collect(),
        of_classes: Vec::new(),
    };
    search.of_classes = typed.index(grammar).by_type.iter().map(|class| search.ancestors(class[0])).collect();
    let lattice = search.lattice.clone();
    for are_forms in [true, false] {
        for same_place in lattice.tokens().chunk_by(|left, right| (left.start, left.end) == (right.start, right.end)) {
            let (start, end) = lattice.positions(same_place[0].start, same_place[0].end);
            let own: Vec<&AnalysedToken> =
                same_place.iter().filter_map(|token| typed.listed_analysis(grammar, token)).collect();
            if end != start + 1
                || budget.is_late()
                || !own.first().is_some_and(|first| first.form().contains(char::is_alphabetic))
            {
                continue;
            }
            let substitutes = search.substitutes(&own, are_forms, budget);
            for (substitute, mut candidate) in
                search.try_all(&same_place[0], &own, &substitutes, &mut budget.within(0.5))
            {
                candidate.discount += DISCOUNTS[usize::from(!are_forms)];
                if are_forms {
                    candidate.discount -= PER_CLASH * (candidate.clashes.len() - 1) as f64;
                    candidate.clashes.sort_by_key(|clash| clash.conflict.path.len());
                    candidate.clashes.truncate(1);
                } else if candidate.clashes.len() > 2 {
                    continue;
                }
                candidate.other_form =
                    are_forms.then(|| (start, in_place_of(&forms[start], own[0].form(), &substitute)));
                candidates.push(candidate);
            }
        }
        // Another word is a weaker hint than another form, and dearer to find.
        if candidates.iter().any(|found| found.clashes.len() == 1 && found.discount > DISCOUNTS[1]) {
            break;
        }
    }
    candidates
}

/// A word as it was typed, with its capital and its punctuation, but with another form for its token.
fn in_place_of(typed: &str, token: &str, other: &str) -> String {
    let word = typed.to_lowercase().replacen(&token.to_lowercase(), other, 1);
    let mut letters = word.chars();
    match typed.starts_with(char::is_uppercase) && typed != "I" {
        true => letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect(),
        false => word,
    }
}

impl Substitution<'_> {
    fn ancestors(&self, entry: EntryId) -> Vec<Symbol> {
        let defined = &self.typed.entry_at(self.grammar.lexicon.entry(entry).span).defined;
        self.typed.signature.ancestors(self.typed.signature.parents_of(defined))
    }

    fn spelt(&self, entry: EntryId, rules: &[RuleId], distance: f32) -> Option<Substitute> {
        let mut word = self.grammar.lexicon.spelling(self.grammar.lexicon.entry(entry).word).to_owned();
        for rule in rules.iter().filter_map(|rule| self.typed.orthography.rules.get(rule)) {
            word = rule.inflect(&word)?;
        }
        (!word.contains(' ')).then_some(Substitute { word, entry, distance })
    }

    /// Other forms of a word, or else words of other types.
    fn substitutes(&self, own: &[&AnalysedToken], are_forms: bool, budget: &Budget) -> Vec<Substitute> {
        let (mut simplest, mut seen) = (own.to_vec(), FxHashSet::default());
        simplest.sort_by_key(|analysis| analysis.rules().len());
        simplest.retain(|analysis| {
            seen.insert((self.grammar.lexicon.entry(analysis.entry()).category, analysis.rules().first()))
        });
        simplest.truncate(MOST_ANALYSES);
        budget.charge(simplest.len() * 300 * self.of_classes.len());
        let nearest = |find: &dyn Fn(&AnalysedToken) -> Vec<Substitute>, most: usize| {
            let mut all: Vec<Substitute> = simplest.iter().flat_map(|analysis| find(analysis)).collect();
            all.sort_by(|left, right| left.distance.total_cmp(&right.distance));
            let mut words = vec![own[0].form().to_lowercase()];
            all.retain(|other| {
                let word = other.word.to_lowercase();
                let place = words.iter().position(|known| *known == word).unwrap_or(words.len());
                words.extend((place == words.len()).then_some(word));
                (1..=most).contains(&place)
            });
            all
        };
        if !are_forms {
            return nearest(&|analysis| self.stand_ins(analysis), MOST_STAND_INS);
        }
        let mut forms = nearest(&|analysis| self.inflections(analysis), MOST_INFLECTIONS);
        forms.extend(nearest(&|analysis| self.near_entries(analysis), MOST_NEAR_ENTRIES));
        forms
    }

    /// The same entry, with one lexical rule replaced by one like it.
    fn inflections(&self, analysis: &AnalysedToken) -> Vec<Substitute> {
        let (typed, grammar, mut found) = (self.typed, self.grammar, Vec::new());
        let categories = analysis.categories(grammar);
        for (index, own) in analysis.rules().iter().enumerate() {
            for &other in typed.orthography.order.iter().chain(&typed.plain_lexical_rules) {
                let distance = 1.0 - overlap(&self.of_rules[own.index()], &self.of_rules[other.index()]);
                if distance < 0.7
                    && typed
                        .with_scratch(grammar, |scratch| {
                            typed.try_lexical_rule(grammar, scratch, other, &categories[index])
                        })
                        .is_some()
                {
                    let mut rules = analysis.rules().to_vec();
                    rules[index] = other;
                    found.extend(self.spelt(analysis.entry(), &rules, distance));
                }
            }
        }
        found
    }

    /// The classes of entries that are most like that of one, each with its distance.
    fn near_classes(&self, entry: EntryId) -> Vec<(f32, &[EntryId])> {
        let (own, classes) = (self.ancestors(entry), &self.typed.index(self.grammar).by_type);
        let mut near: Vec<_> = self
            .of_classes
            .iter()
            .zip(classes)
            .map(|(other, class)| (1.0 - overlap(&own, other), &class[..]))
            .collect();
        near.sort_by(|left, right| left.0.total_cmp(&right.0));
        near
    }

    /// In a closed class, the entries that differ in the fewest values, as "he" does from "him".
    fn near_entries(&self, analysis: &AnalysedToken) -> Vec<Substitute> {
        let (near, mut found) = (self.near_classes(analysis.entry()), Vec::new());
        let category = |entry: EntryId| self.grammar.category_of(self.grammar.lexicon.entry(entry));
        let own = category(analysis.entry());
        let closed = near
            .iter()
            .take(MOST_NEAR_TYPES)
            .filter(|(distance, class)| *distance < 0.6 && class.len().max(near[0].1.len()) <= CLOSED_CLASS);
        for &other in closed.flat_map(|(_, class)| *class) {
            let differences = self.differences(&own, &category(other)).filter(|&count| count > 0);
            found.extend(
                differences.and_then(|count| self.spelt(other, analysis.rules(), (0.2 + 0.03 * count as f32).min(1.0))),
            );
        }
        found
    }

    /// The number of nodes at which two categories have different types. `None` if they differ in their
    /// number of complements, and so are different words.
    fn differences(&self, left: &Fs, right: &Fs) -> Option<usize> {
        let (signature, types) = (&self.typed.signature, &self.typed.signature.types);
        let (null, mut seen) = (signature.list_type(ListType::Null), FxHashSet::default());
        let complements = [signature.feature_named("COMPS"), Some(signature.list_features()[1])];
        let mut pending = VecDeque::from([[left, right].map(|fs| (Symbol::NIL, View::of(fs, fs.root(0))))]);
        for _ in 0..1_500 {
            let Some([(feature, left), (_, right)]) = pending.pop_front() else { break };
            if types.meet(left.sort, right.sort).is_none() {
                if [Some(left.sort), Some(right.sort)].contains(&null) && complements.contains(&Some(feature)) {
                    return None;
                }
                seen.insert((feature, left.sort, right.sort));
            }
            let children =
                types.children(left).filter(|_| left.is_expanded() || right.is_expanded() || left.sort != right.sort);
            pending.extend(
                children.filter_map(|(feature, own)| Some([(feature, own), (feature, types.child(right, feature)?)])),
            );
        }
        Some(seen.len())
    }

    /// A word of each common type near that of an entry, inflected alike.
    fn stand_ins(&self, analysis: &AnalysedToken) -> Vec<Substitute> {
        let near =
            self.near_classes(analysis.entry()).into_iter().filter(|(distance, _)| (0.001..0.7).contains(distance));
        let spelt = |(distance, class): (f32, &[EntryId])| {
            class.iter().take(8).find_map(|&entry| {
                self.spelt(entry, analysis.rules(), distance + 0.3 - 0.06 * (class.len() as f32).ln())
            })
        };
        near.filter_map(spelt).collect()
    }

    /// Parses with all the substitutes in the place of a token at once. Each result comes with the word that gave it.
    fn try_all(
        &mut self,
        place: &Token,
        own: &[&AnalysedToken],
        substitutes: &[Substitute],
        budget: &mut Budget,
    ) -> Vec<(String, Candidate)> {
        let (grammar, typed) = (self.grammar, self.typed);
        let is_elsewhere = |token: &&Token| token.end <= place.start || place.end <= token.start;
        let mut tokens: Vec<Token> = self.lattice.tokens().iter().filter(is_elsewhere).cloned().collect();
        for substitute in substitutes {
            budget.charge(100 * grammar.rules.len());
            let Ok(alone) = grammar.lattice_within(&[&substitute.word], budget) else { continue };
            let is_meant = |token: &&Token| {
                typed.listed_analysis(grammar, token).is_some_and(|found| found.entry() == substitute.entry)
            };
            tokens.extend(
                alone
                    .over(0, alone.last())
                    .filter(is_meant)
                    .map(|token| Token { lexeme: token.lexeme.clone(), ..place.clone() }),
            );
        }
        let Some((root, mut trees)) = self.trees(Lattice::new(tokens, self.lattice.last()), budget) else {
            return Vec::new();
        };
        let is_word = |node: &TreeNode| node.given.is_some() && node.vertices == [place.start as u32, place.end as u32];
        let substitute_in = |tree: &[TreeNode]| {
            let leaf = tree.iter().rfind(|node| is_word(node))?;
            substitutes.iter().find(|other| {
                leaf.way == Way::Entry(other.entry) && leaf.text(&[]).to_lowercase() == other.word.to_lowercase()
            })
        };
        let cost = |tree: &[TreeNode]| {
            substitute_in(tree).map_or(f32::INFINITY, |found| found.distance + 0.05 * tree.len() as f32)
        };
        trees.sort_by(|left, right| cost(left).total_cmp(&cost(right)));
        let mut found = Vec::new();
        for tree in trees.iter().take(TREES_TRIED) {
            let (Some(substitute), Some(top)) = (substitute_in(tree), tree.iter().position(is_word)) else { continue };
            if let Some(mut candidate) = self.put_back(tree, top, own, budget) {
                candidate.discount = -PER_ROOT * root as f64 - f64::from(substitute.distance);
                found.push((substitute.word.clone(), candidate));
            }
        }
        found
    }

    /// Some trees that fit the first root that any does, and the number of that root.
    fn trees(&mut self, lattice: Lattice, budget: &mut Budget) -> Option<(usize, Vec<Vec<TreeNode>>)> {
        let counts = self.parser.parse(lattice, budget, None).ok()?;
        let (forest, mut workspace) = (self.parser.forest(), self.grammar.workspace());
        let mut root_of = |edge| {
            self.grammar.goals().iter().position(|goal| workspace.compatible(goal, &forest.constituent(edge).category))
        };
        let edges: Vec<_> = counts.roots().iter().map(|&edge| (root_of(edge).unwrap_or(0), edge)).collect();
        let first = edges.iter().map(|&(root, _)| root).min()?;
        let counts = Counts::new(
            forest,
            edges.iter().filter(|(root, _)| *root == first).map(|&(_, edge)| edge).collect(),
            budget,
        )
        .ok()?;
        let step = counts.unpackable() / MOST_TREES + 1u8;
        let tree =
            |number: usize| Tree::derivation(forest, &counts, BigUint::from(number) * &step, &budget.limits).ok()?;
        Some((first, (0..MOST_TREES).map_while(tree).collect()))
    }

    /// The tree with the word's own analysis at the node `top`: whichever is like the substitute's and has the fewest clashes.
    fn put_back(&self, tree: &[TreeNode], top: usize, own: &[&AnalysedToken], budget: &Budget) -> Option<Candidate> {
        let types_of = |way: Way| match way {
            Way::Rule(rule, _) => self.of_rules[rule.index()].clone(),
            Way::Entry(entry) => self.ancestors(entry),
            _ => Vec::new(),
        };
        let chain = std::iter::successors(Some(&tree[top]), |node| tree.get(node.children.clone().next()?));
        let theirs: Vec<Symbol> = chain.flat_map(|node| types_of(node.way)).collect();
        let mut chains: Vec<(f32, Vec<Way>)> = Vec::new();
        for analysis in own {
            let ways: Vec<Way> = analysis
                .rules()
                .iter()
                .rev()
                .map(|&rule| Way::Rule(rule, None))
                .chain([Way::Entry(analysis.entry())])
                .collect();
            chains.push((overlap(&theirs, &ways.iter().flat_map(|&way| types_of(way)).collect::<Vec<_>>()), ways));
        }
        chains.sort_by(|left, right| right.0.total_cmp(&left.0));
        let with_chain = |(_, ways): (f32, Vec<Way>)| {
            // The nodes of the substitute stay in the list, with nothing above them.
            let (mut nodes, mut place) = (tree.to_vec(), top);
            for way in ways {
                let has_daughter = matches!(way, Way::Rule(..));
                (nodes[place].way, nodes[place].children) = (way, nodes.len()..nodes.len() + usize::from(has_daughter));
                place = nodes.len();
                nodes.extend(has_daughter.then(|| tree[top].clone()));
            }
            for node in &mut nodes {
                (node.start, node.end) = self.lattice.positions(node.vertices[0] as usize, node.vertices[1] as usize);
            }
            let forgiven = in_tree(self.grammar, &nodes);
            budget.charge(4 * forgiven.workspace.size());
            Candidate::new(forgiven.clashes, nodes)
        };
        let candidates = chains
            .into_iter()
            .take(2)
            .map(with_chain)
            .filter(|found| (1..=MOST_CLASHES).contains(&found.clashes.len()));
        candidates.min_by_key(|found| found.clashes.len())
    }
}
