//! Compares the chart, with each optimisation on and off, with a naive enumerator that shares no
//! code with it, on random grammars with variables, empty rules, cycles and nameless categories.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::{Mode, Parser};
use crate::forest::{Count, Tree};
use crate::limits::{Budget, Cancel, Limits};
use crate::testing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Atom(u8),
    Variable(u8),
}

/// The values of the features `c`, `f` and `g`.
type Category = [Slot; 3];
/// The mother first.
type Rule = Vec<Category>;
/// The number of trees for each category over a span.
type Cell = BTreeMap<Category, u64>;

const INFINITE: u64 = u64::MAX;

/// Numbers the variables in order, so that variants are equal.
fn normal(categories: &[Category]) -> Rule {
    let mut seen = Vec::new();
    let mut rename = |slot| match slot {
        Slot::Atom(_) => slot,
        Slot::Variable(_) => {
            seen.extend((!seen.contains(&slot)).then_some(slot));
            Slot::Variable(seen.iter().position(|&other| other == slot).unwrap() as u8)
        }
    };
    categories.iter().map(|category| category.map(&mut rename)).collect()
}

/// The rule after its last daughter has been unified with `found` and removed.
fn consume(rule: &Rule, found: Category) -> Option<Rule> {
    let apart = found.map(|slot| if let Slot::Variable(number) = slot { Slot::Variable(100 + number) } else { slot });
    let mut all = [&rule[..], &[apart]].concat();
    for feature in 0..3 {
        let (old, new) = match (all[rule.len() - 1][feature], all[rule.len()][feature]) {
            (variable @ Slot::Variable(_), other) | (other, variable @ Slot::Variable(_)) => (variable, other),
            (left, right) if left == right => continue,
            _ => return None,
        };
        all.iter_mut().flatten().filter(|slot| **slot == old).for_each(|slot| *slot = new);
    }
    Some(normal(&all[..rule.len() - 1]))
}

fn subsumes(general: Category, specific: Category) -> bool {
    consume(&vec![general, general], specific) == Some(vec![specific])
}

struct Naive<'a> {
    rules: &'a BTreeSet<Rule>,
    cells: BTreeMap<(usize, usize), Cell>,
}

impl Naive<'_> {
    fn apply(&self, rule: &Rule, (start, end): (usize, usize), trees: u64, into: &mut Cell) {
        if rule.len() == 1 && start == end {
            let count = into.entry(rule[0]).or_default();
            *count = count.saturating_add(trees);
        }
        for middle in (start..=end).filter(|_| rule.len() > 1) {
            for (&found, &below) in self.cells.get(&(middle, end)).into_iter().flatten() {
                consume(rule, found)
                    .inspect(|rest| self.apply(rest, (start, middle), trees.saturating_mul(below), into));
            }
        }
    }

    /// Recounts until nothing changes. A count that grows for longer than a tree can be tall never stops.
    fn settle(&mut self, span: (usize, usize), lexical: &Cell, allowed: impl Fn(&Category) -> bool) {
        self.cells.remove(&span);
        for round in 0.. {
            let mut cell = lexical.clone();
            self.rules.iter().for_each(|rule| self.apply(rule, span, 1, &mut cell));
            cell.retain(|category, _| allowed(category));
            let old = self.cells.remove(&span).unwrap_or_default();
            if round > cell.len() + 1 {
                cell.iter_mut()
                    .filter(|(category, count)| old.get(*category) != Some(count))
                    .for_each(|(_, count)| *count = INFINITE);
            }
            self.cells.insert(span, cell.clone());
            if cell == old {
                return;
            }
        }
    }

    fn parse(
        rules: &BTreeSet<Rule>,
        lexicon: &[BTreeSet<Category>],
        words: &[usize],
        subsumption: bool,
    ) -> BTreeMap<(usize, usize), Cell> {
        let mut naive = Naive { rules, cells: BTreeMap::new() };
        for (length, start) in
            (0..=words.len()).flat_map(|length| (0..=words.len() - length).map(move |start| (length, start)))
        {
            let span = (start, start + length);
            let mut lexical: Cell = words[start..span.1]
                .iter()
                .filter(|_| length == 1)
                .flat_map(|&word| &lexicon[word])
                .map(|&entry| (entry, 1))
                .collect();
            naive.settle(span, &lexical, |_| true);
            if subsumption {
                let all: Vec<Category> = naive.cells[&span].keys().copied().collect();
                let survives = |category: &Category| {
                    all.contains(category) && !all.iter().any(|other| other != category && subsumes(*other, *category))
                };
                naive.settle(span, &lexical, survives);
                // A survivor that was built only from what it subsumes lies on a cycle.
                lexical.extend(
                    all.iter()
                        .filter(|category| !naive.cells[&span].contains_key(*category))
                        .map(|&category| (category, INFINITE)),
                );
                naive.settle(span, &lexical, survives);
            }
        }
        naive.cells
    }
}

fn description(category: &Category) -> String {
    let [c, f, g] = category.map(|slot| match slot {
        Slot::Atom(atom) => format!("a{atom}"),
        Slot::Variable(variable) => format!("V{variable}"),
    });
    format!("(c:{c}, f:{f}, g:{g})")
}

fn as_prop(rules: &BTreeSet<Rule>, lexicon: &[BTreeSet<Category>], goal: Option<Category>) -> String {
    let mut text: String = goal.iter().map(|goal| format!("start {}.\n", description(goal))).collect();
    for rule in rules {
        let daughters: Vec<String> = (1..rule.len()).map(|index| format!("n{index}")).collect();
        let parts: Vec<String> =
            rule.iter().enumerate().map(|(index, category)| format!("n{index}:{}", description(category))).collect();
        text += &format!(
            "{} ===> n0 if {}.\n",
            if daughters.is_empty() { "[]".to_owned() } else { daughters.join(",") },
            parts.join(", ")
        );
    }
    for (word, entries) in lexicon.iter().enumerate() {
        text.extend(entries.iter().map(|entry| format!("w{word} ---> {}.\n", description(entry))));
    }
    text
}

fn category() -> impl Strategy<Value = Category> {
    let slot = |atoms: u8, weight| prop_oneof![weight => (0..atoms).prop_map(Slot::Atom), 2 => (0..3u8).prop_map(Slot::Variable)];
    (slot(3, 30), slot(2, 1), slot(2, 1)).prop_map(|(c, f, g)| [c, f, g])
}

fn rules() -> impl Strategy<Value = BTreeSet<Rule>> {
    let length = prop_oneof![1 => Just(1usize), 3 => Just(2), 8 => Just(3), 2 => Just(4)];
    prop::collection::btree_set(
        length.prop_flat_map(|length| prop::collection::vec(category(), length)).prop_map(|rule| normal(&rule)),
        3..9,
    )
}

proptest! {
    #![proptest_config(testing::seeded(120))]

    #[test]
    fn the_chart_agrees_with_a_naive_enumerator(
        rules in rules(),
        lexicon in prop::collection::vec(prop::collection::btree_set(category().prop_map(|entry| normal(&[entry])[0]), 1..4), 2),
        goal in prop::option::of(category()),
        sentences in prop::collection::vec(prop::collection::vec(0..2usize, 0..5), 2),
        subsumption: bool,
    ) {
        let text = as_prop(&rules, &lexicon, goal);
        let grammar = testing::grammar("prop", &text);
        let charts: Vec<_> = sentences.iter().map(|words| Naive::parse(&rules, &lexicon, words, subsumption)).collect();
        for [prune, quick_check, staged] in [0, 1, 2, 3, 4, 7].map(|bits| [1, 2, 4].map(|bit| bits & bit != 0)) {
            let mut parser = Parser::new(grammar.clone(), Mode { subsumption, prune, quick_check, staged });
            for (words, chart) in sentences.iter().zip(&charts) {
                let known: Vec<_> = words.iter().map(|word| grammar.lexicon.word(&format!("w{word}"))).collect();
                let counts = parser.parse(&known, &mut Budget::untimed(Limits::default(), &Cancel::default()), None).unwrap();
                let is_goal = |found: Category| goal.is_none_or(|goal| consume(&vec![goal], found).is_some());
                let parses: Vec<u64> = chart[&(0, words.len())].iter().filter(|(found, _)| is_goal(**found)).map(|(_, &trees)| trees).collect();
                let total = parses.iter().fold(0, |total: u64, &trees| total.saturating_add(trees));
                let expected = if total == INFINITE { Count::Infinite } else { Count::Finite(total.into()) };
                prop_assert_eq!((counts.total(), counts.roots().len()), (expected, parses.len()), "{:?} in\n{}", words, text);

                for (&(start, end), cell) in chart.iter().filter(|_| !prune && !staged) {
                    let edges = parser.inactive(start, end).filter(|&edge| !parser.forest().is_dropped(edge));
                    prop_assert_eq!(edges.count(), cell.len(), "the whole chart from {} to {} in\n{}", start, end, text);
                }

                let unpack = |number: u64| Tree::unpack(&grammar, parser.forest(), &counts, &[], number.into(), &Limits::default()).unwrap();
                let trees: BTreeSet<String> = (0..20).filter_map(unpack).map(|tree| format!("{:?}", tree.nodes)).collect();
                prop_assert!(if total == INFINITE { !trees.is_empty() } else { trees.len() as u64 == total.min(20) }, "{}", text);
            }
        }
    }
}
