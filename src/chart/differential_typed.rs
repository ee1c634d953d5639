//! Compares the parser, under every strategy and with each optimisation on and off, with a naive enumerator that
//! shares no code with it. The random grammars have multiple inheritance, constraints that a lower bound brings
//! in, shared values, a feature that the first stage does not see, and rules that ask how many daughters a daughter has.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::chart::{Mode, Parser, Strategy};
use crate::forest::{Tree, TreeNode, Way};
use crate::grammar::Grammar;
use crate::limits::{Budget, Cancel, Limits};
use crate::maxent::Maxent;
use crate::notation::{ReadOptions, Recipe, load};
use crate::source::Source;

/// The declared types at or below one. The lower bound of two is then their intersection.
type Below = u32;

const TYPES: usize = 7;
const WORDS: usize = 3;
/// B holds a box, and the others a value. R is restricted.
const PATHS: [&str; 4] = ["A", "B", "B.F", "R"];
const BOX: usize = 1;

/// For each path a type and a tag, where the first type says nothing.
type Sign = [(usize, Option<u8>); 4];
/// For each path what it may be, and the first path that has the same node.
type Category = [(Below, usize); 4];

/// The number of trees for each category and number of daughters, which is 0 for an entry.
type Trees = BTreeMap<(Category, usize), u64>;

struct Hierarchy {
    parents: Vec<Vec<usize>>,
}

impl Hierarchy {
    fn below(&self, own: usize) -> Below {
        (own..self.parents.len())
            .filter(|&child| self.parents[child].contains(&own))
            .fold(1 << own, |below, child| below | self.below(child))
    }

    fn add(&mut self, random: &mut Rng, may_join: impl Fn(usize, usize) -> bool) {
        let [first, second] = [(); 2].map(|()| random.usize(..self.parents.len()));
        self.parents.push(if first != second && may_join(first, second) { vec![first, second] } else { vec![first] });
    }

    fn definition(&self, prefix: char, own: usize) -> String {
        let parents: Vec<String> = self.parents[own].iter().map(|parent| format!("{prefix}{parent}")).collect();
        format!("{prefix}{own} := {}", parents.join(" & "))
    }
}

struct Model {
    values: Hierarchy,
    boxes: Hierarchy,
    /// By box: the value that its own definition gives F.
    contents: Vec<usize>,
    /// The mother first.
    rules: Vec<Vec<Sign>>,
    /// By rule: how many daughters its first daughter must have, unless that is an entry.
    granddaughters: Vec<Option<usize>>,
    entries: Vec<Sign>,
    root: Sign,
}

fn random_sign(random: &mut Rng) -> Sign {
    [(); 4]
        .map(|()| (if random.u8(..3) == 0 { random.usize(..TYPES) } else { 0 }, random.bool().then(|| random.u8(..3))))
}

impl Model {
    fn random(random: &mut Rng) -> Self {
        let [mut values, mut boxes] = [(); 2].map(|()| Hierarchy { parents: vec![Vec::new()] });
        (1..TYPES).for_each(|_| values.add(random, |_, _| true));
        let (mut contents, mut allowed) = (vec![0], vec![values.below(0)]);
        for own in 1..TYPES {
            boxes.add(random, |first, second| allowed[first] & allowed[second] != 0);
            let inherited = boxes.parents[own].iter().fold(Below::MAX, |all, &parent| all & allowed[parent]);
            contents
                .push(Some(random.usize(..TYPES)).filter(|&value| inherited & values.below(value) != 0).unwrap_or(0));
            allowed.push(inherited & values.below(contents[own]));
        }
        let mut model = Model {
            values,
            boxes,
            contents,
            rules: Vec::new(),
            granddaughters: Vec::new(),
            entries: Vec::new(),
            root: Sign::default(),
        };
        while model.rules.len() < 5 {
            let rule: Vec<Sign> = (0..[2, 3, 3, 3, 4][random.usize(..5)]).map(|_| random_sign(random)).collect();
            model.rules.extend(model.solve(&rule, &[]).map(|_| rule));
        }
        while model.entries.len() < 2 * WORDS {
            let entry = random_sign(random);
            model.entries.extend(model.solve(&[entry], &[]).map(|_| entry));
        }
        model.root[0].0 = random.usize(..3);
        model.granddaughters = model.rules.iter().map(|_| (random.u8(..4) == 0).then(|| random.usize(1..=3))).collect();
        model
    }

    /// The first sign's category, once the last ones have been unified with these.
    fn solve(&self, signs: &[Sign], found: &[Category]) -> Option<Category> {
        let slots: Vec<(usize, Option<u8>)> = signs.concat();
        let hierarchy = |slot: usize| if slot % 4 == BOX { &self.boxes } else { &self.values };
        let mut allowed: Vec<Below> =
            slots.iter().enumerate().map(|(slot, &(sort, _))| hierarchy(slot).below(sort)).collect();
        let mut nodes: Vec<usize> = (0..slots.len()).collect();
        let mut join = |left: usize, right: usize| {
            for step in 0..=usize::from(left % 4 == BOX) {
                let (from, to) = (nodes[left + step], nodes[right + step]);
                nodes.iter_mut().filter(|node| **node == from).for_each(|node| *node = to);
            }
        };
        for (slot, (_, tag)) in slots.iter().enumerate().filter(|(_, (_, tag))| tag.is_some()) {
            join(slot, (0..=slot).find(|&first| slots[first].1 == *tag && (first % 4 == BOX) == (slot % 4 == BOX))?);
        }
        for (sign, category) in (signs.len() - found.len()..).zip(found) {
            for (path, &(below, same)) in category.iter().enumerate() {
                allowed[4 * sign + path] &= below;
                join(4 * sign + path, 4 * sign + same);
            }
        }
        let at = |allowed: &[Below], slot: usize| {
            (0..slots.len())
                .filter(|&other| nodes[other] == nodes[slot])
                .fold(Below::MAX, |all, other| all & allowed[other])
        };
        for slot in (BOX..slots.len()).step_by(4) {
            let own = at(&allowed, slot);
            for above in (0..TYPES).filter(|&above| own & !self.boxes.below(above) == 0) {
                allowed[slot + 1] &= self.values.below(self.contents[above]);
            }
        }
        let first_alike = |slot: usize| nodes.iter().position(|&node| node == nodes[slot]).unwrap();
        (0..slots.len())
            .all(|slot| at(&allowed, slot) != 0)
            .then(|| [0, 1, 2, 3].map(|slot| (at(&allowed, slot), first_alike(slot))))
    }

    /// A unary rule does not apply to what another has built.
    fn trees(&self, words: &[usize], with_unary: bool, known: &mut BTreeMap<(Vec<usize>, bool), Trees>) -> Trees {
        if let Some(known) = known.get(&(words.to_vec(), with_unary)) {
            return known.clone();
        }
        let mut trees = BTreeMap::new();
        if let [word] = *words {
            self.entries[2 * word..][..2]
                .iter()
                .for_each(|&entry| *trees.entry((self.solve(&[entry], &[]).unwrap(), 0)).or_default() += 1);
        }
        for (rule, wanted) in
            self.rules.iter().zip(&self.granddaughters).filter(|(rule, _)| with_unary || rule.len() > 2)
        {
            let mut begun = vec![(0, Vec::new(), 1)];
            for still_to_come in (0..rule.len() - 1).rev() {
                for (start, found, count) in std::mem::take(&mut begun) {
                    for end in (start + 1..=words.len().saturating_sub(still_to_come))
                        .filter(|&end| still_to_come > 0 || end == words.len())
                    {
                        let mut next = self.trees(&words[start..end], rule.len() > 2, known);
                        next.retain(|&(_, arity), _| {
                            start > 0 || arity == 0 || wanted.is_none_or(|wanted| wanted == arity)
                        });
                        begun.extend(
                            next.into_iter()
                                .map(|((category, _), ways)| (end, [&found[..], &[category]].concat(), count * ways)),
                        );
                    }
                }
            }
            for (_, found, count) in begun {
                self.solve(rule, &found)
                    .into_iter()
                    .for_each(|mother| *trees.entry((mother, rule.len() - 1)).or_default() += count);
            }
        }
        known.insert((words.to_vec(), with_unary), trees.clone());
        trees
    }

    fn compiled(&self) -> Grammar {
        const CONFIG: &str = "grammar-top := \"g.tdl\". parsing-roots := root. deleted-daughters := ARGS. parsing-packing-restrictor := R.";
        let texts = vec![("config.tdl".into(), CONFIG.into()), ("g.tdl".into(), self.as_text().into())];
        let (grammar, diagnostics) = load(
            &Recipe::whole(&["config.tdl".into()]),
            &ReadOptions { texts, ..ReadOptions::default() },
            &mut Default::default(),
        );
        grammar.unwrap_or_else(|| panic!("{}\n{diagnostics:#?}", self.as_text()))
    }

    fn as_text(&self) -> String {
        let described = |sign: &Sign| {
            let part = |(path, (sort, tag)): (usize, &(usize, Option<u8>))| {
                let prefix = if path == BOX { 'b' } else { 'v' };
                format!(
                    "{} {prefix}{sort}{}",
                    PATHS[path],
                    tag.map(|tag| format!(" & #{prefix}{tag}")).unwrap_or_default()
                )
            };
            sign.iter().enumerate().map(part).collect::<Vec<_>>().join(", ")
        };
        let mut text =
            "list := *top*. null := list. cons := list & [ FIRST *top*, REST list ]. yes := *top*. no := *top*.\n\
                        sign := *top* & [ ORTH list, A v0, B b0, R v0, UNARY *top*, ARGS list ].\n\
                        v0 := *top*. b0 := *top* & [ F v0 ].\n"
                .to_owned();
        for own in 1..TYPES {
            text += &format!(
                "{}.\n{} & [ F v{} ].\n",
                self.values.definition('v', own),
                self.boxes.definition('b', own),
                self.contents[own]
            );
        }
        text += ":begin :instance :status rule.\n";
        for (number, rule) in self.rules.iter().enumerate() {
            let (own, below) = if rule.len() == 2 { ("yes", "no") } else { ("no", "*top*") };
            let mut daughters: Vec<String> =
                rule[1..].iter().map(|sign| format!("[ UNARY {below}, {} ]", described(sign))).collect();
            if let Some(wanted) = self.granddaughters[number] {
                daughters[0] += &format!(" & [ ARGS < {} > ]", vec!["sign"; wanted].join(", "));
            }
            text += &format!(
                "r{number} := sign & [ UNARY {own}, {}, ARGS < {} > ].\n",
                described(&rule[0]),
                daughters.join(", ")
            );
        }
        text += ":end :instance.\n:begin :instance :status lex-entry.\n";
        for (number, entry) in self.entries.iter().enumerate() {
            text += &format!("e{number} := sign & [ ORTH < \"w{}\" >, UNARY no, {} ].\n", number / 2, described(entry));
        }
        text + &format!(
            ":end :instance.\n:begin :instance.\nroot := sign & [ {} ].\n:end :instance.\n",
            described(&self.root)
        )
    }
}

/// Its words are `w0`, `w1` and `w2`.
pub(crate) fn random_grammar(seed: u64) -> Grammar {
    Model::random(&mut Rng::with_seed(seed)).compiled()
}

#[test]
fn the_parser_agrees_with_a_naive_enumerator() {
    let (mut parsed, mut refused) = (0, 0);
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let model = Model::random(random);
        let grammar = model.compiled();
        let modes =
            [(Strategy::Chart, false), (Strategy::Chart, true), (Strategy::Staged, false), (Strategy::Auto, true)];
        let mut parsers = modes.map(|(strategy, is_on)| {
            Parser::new(
                grammar.clone(),
                Mode { strategy, quick_check: is_on, prune: is_on, subsumption: false, few_categories: 2 },
            )
        });
        let mut known = BTreeMap::new();
        for _ in 0..8 {
            let words: Vec<usize> = (0..random.usize(2..=4)).map(|_| random.usize(..WORDS)).collect();
            let trees = model.trees(&words, true, &mut known);
            let expected: u64 = trees
                .iter()
                .filter(|((found, _), _)| model.solve(&[model.root], &[*found]).is_some())
                .map(|(_, count)| count)
                .sum();
            *if expected == 0 { &mut refused } else { &mut parsed } += 1;
            for parser in &mut parsers {
                let lattice = grammar.lattice(&words.iter().map(|word| format!("w{word}")).collect::<Vec<_>>());
                let counts =
                    parser.parse(lattice, &mut Budget::untimed(Limits::default(), &Cancel::default()), None).unwrap();
                assert_eq!(
                    counts.total().to_string(),
                    expected.to_string(),
                    "{words:?}, {:?}, in\n{}",
                    parser.mode(),
                    model.as_text()
                );
            }
        }
    }
    assert!(parsed > 100 && refused > 0, "{parsed} and {refused}");
}

/// Weights by the labels of a feature: ancestors, the mother, and one or two daughters.
type Weights = BTreeMap<(usize, Vec<String>), f64>;

/// Every feature of a tree. All entries have the type `sign`.
fn features_of(tree: &[TreeNode], index: usize, above: &[String], found: &mut Vec<(usize, Vec<String>)>) {
    let label =
        |node: &TreeNode| if let Way::Rule(rule, _) = node.way { format!("r{}", rule.0) } else { "sign".to_owned() };
    let (node, chain) = (&tree[index], [above, &[label(&tree[index])]].concat());
    let daughters: Vec<String> = match node.way {
        Way::Rule(..) => tree[node.children.clone()].iter().take(2).map(label).collect(),
        _ => vec![format!("\"{}\"", node.text(&[]))],
    };
    for ancestors in 0..chain.len().min(4) {
        found.push((ancestors, [&chain[chain.len() - 1 - ancestors..], &daughters].concat()));
    }
    node.children.clone().for_each(|child| features_of(tree, child, &chain, found));
}

#[test]
fn the_best_readings_are_those_that_scoring_every_tree_gives() {
    let (budget, mut compared) = (|| Budget::untimed(Limits::default(), &Cancel::default()), 0);
    for seed in 0..20 {
        let random = &mut Rng::with_seed(seed);
        let mut grammar = Model::random(random).compiled();
        let mode = Mode { strategy: Strategy::Auto, ..Mode::PRUNED };
        let words: Vec<String> = (0..random.usize(3..=4)).map(|_| format!("w{}", random.usize(..WORDS))).collect();
        let mut whole = Parser::new(grammar.clone(), Mode::WHOLE);
        let counts = whole.parse(grammar.lattice(&words), &mut budget(), None).unwrap();
        if counts.unpackable() > 3_000u32.into() {
            continue;
        }
        let (mut weights, mut scores) = (Weights::new(), Vec::new());
        for tree in (0u32..)
            .map_while(|number| Tree::derivation(whole.forest(), &counts, number.into(), &Limits::default()).unwrap())
        {
            let mut features = Vec::new();
            features_of(&tree, 0, &["^".to_owned()], &mut features);
            let mut weight = |feature| {
                *weights.entry(feature).or_insert_with(|| f64::from(random.i8(-40..40) * random.i8(0..2)) / 8.0)
            };
            scores.push(features.into_iter().map(&mut weight).sum::<f64>());
        }
        scores.sort_by(|left, right| right.total_cmp(left));
        let line = |((ancestors, labels), weight): (&(usize, Vec<String>), &f64)| {
            format!("(0) [1 ({ancestors}) {}] {weight}\n", labels.join(" "))
        };
        let text = ":begin :features\n".to_owned()
            + &weights.iter().filter(|(_, weight)| **weight != 0.0).map(line).collect::<String>();
        grammar.extensions.model = Some(Maxent::read(&Source::new("random.mem", text)).unwrap().into());
        for wanted in [1, 3, 40] {
            let mut parser = Parser::new(grammar.clone(), mode);
            let counts = parser.parse_best(grammar.lattice(&words), wanted, &mut budget()).unwrap();
            let best = (0..wanted)
                .map_while(|rank| Tree::derivation(parser.forest(), &counts, rank.into(), &Limits::default()).unwrap());
            assert_eq!(
                best.map(|tree| tree[0].score).collect::<Vec<_>>(),
                scores[..wanted.min(scores.len())],
                "seed {seed}"
            );
        }
        compared += usize::from(scores.len() > 5);
    }
    assert!(compared > 4, "{compared}");
}
